//! Makes beats or breaths of the marks of an annotator.

use crate::readers::files::{file_name, quoted};
use crate::readers::{MarkSettings, beat_codes, limits};
use crate::recording::{Annotations, Beats, Breaths, Label, Notes};
use crate::{Error, Result};

/// The text of the mark that we write between two beats with a gap between them.
pub(crate) const GAP_TEXT: &str = "gap";

/// The distinct times of the marks that `keep` accepts; `things` names them in the plural.
fn times_s(annotations: &Annotations, keep: impl Fn(bool) -> bool, things: &str) -> Result<Vec<f64>> {
    let kept = annotations.marks.iter().filter(|mark| keep(mark.is_beat) && mark.time_s >= 0.0);
    let mut times_s: Vec<f64> = kept.map(|mark| mark.time_s).collect();
    times_s.dedup();
    let Some(&last_s) = times_s.last() else {
        let (name, count) = (quoted(&annotations.name), annotations.marks.len());
        return Err(Error::input(
            &annotations.file,
            format!("annotator {name} has no {things} among its {count} marks"),
        ));
    };
    limits::check_duration(&annotations.file, last_s)?;
    Ok(times_s)
}

/// Rounds intervals to whole steps of the annotations' clock, so that equal ones are exactly equal, and blanks holes.
fn tidy(intervals: &mut [f64], step: f64, longest: f64) -> usize {
    let mut holes = 0;
    for interval in intervals {
        if step > 0.0 {
            *interval = (*interval / step).round() * step;
        }
        if *interval > longest {
            (*interval, holes) = (f64::NAN, holes + 1);
        }
    }
    holes
}

fn say_taken(annotations: &Annotations, things: &str, holes: usize, longest_s: f64, notes: &mut Notes) {
    let holes = if holes == 0 {
        String::new()
    } else {
        format!("; intervals of over {longest_s} s are treated as gaps ({holes} found)")
    };
    notes.say(format!("{things} are taken from {}{holes}", file_name(&annotations.file)));
}

pub(super) fn beats_of(annotations: &Annotations, settings: &MarkSettings, notes: &mut Notes) -> Result<Beats> {
    let mut beats = Beats::from_times(times_s(annotations, |is_beat| is_beat, "beats")?);
    beats.resolution_ms = annotations.resolution_s * 1000.0;
    let holes = tidy(&mut beats.rr_ms, beats.resolution_ms, settings.longest_beat_interval_s * 1000.0);
    for gap in annotations.marks.iter().filter(|mark| !mark.is_beat && mark.text.as_deref() == Some(GAP_TEXT)) {
        if let Some(rr_ms) = beats.rr_ms.get_mut(beats.times_s.partition_point(|&time_s| time_s < gap.time_s)) {
            *rr_ms = f64::NAN;
        }
    }
    for mark in annotations.marks.iter().filter(|mark| mark.is_beat && beat_codes::is_ectopic(mark)) {
        if let Ok(index) = beats.times_s.binary_search_by(|time_s| time_s.total_cmp(&mark.time_s)) {
            beats.labels[index] = Label::Ectopic;
        }
    }
    say_taken(annotations, "beats", holes, settings.longest_beat_interval_s, notes);
    Ok(beats)
}

/// WFDB has no code for a breath, so every mark is one.
pub(super) fn breaths_of(annotations: &Annotations, settings: &MarkSettings, notes: &mut Notes) -> Result<Breaths> {
    let mut breaths = Breaths::from_times(times_s(annotations, |_| true, "breaths")?);
    let holes = tidy(&mut breaths.intervals_s, annotations.resolution_s, settings.longest_breath_interval_s);
    say_taken(annotations, "breaths", holes, settings.longest_breath_interval_s, notes);
    Ok(breaths)
}
