//! Puts a second file on the time of the recording, by the clocks of the two.

use std::path::Path;

use crate::readers::files::{file_name, real_path};
use crate::readers::wfdb;
use crate::recording::{Annotations, Clock, Notes, Recording, Span, describe_lag};

/// Moves all that `second` holds to the time of `recording`, says by how much or why not, and gives that lag.
///
/// What lies before the start of the recording is dropped. What lies after its end is kept, and `second.duration_s`
/// becomes the time at which it ends.
pub(super) fn place(second: &mut Recording, recording: &Recording, notes: &mut Notes) -> f64 {
    let name = second.files.first().map_or(second.name.clone(), |file| file_name(file));
    let marks = second.annotations.iter().filter_map(extent);
    let content = match marks.reduce(|a, b| Span::new(a.start_s.min(b.start_s), a.end_s.max(b.end_s))) {
        Some(marked) if second.signals.is_empty() && second.beats.is_none() => marked,
        _ => Span::new(0.0, second.duration_s),
    };
    let lag_s = lag_s(&name, second.clock, content, recording, notes);
    if lag_s != 0.0 {
        shift(second, lag_s);
    }
    lag_s
}

/// Moves the marks of a WFDB annotation file, which count from the start of the record that it is named after.
pub(super) fn place_annotations(annotations: &mut Annotations, recording: &Recording, notes: &mut Notes) {
    let header = wfdb::annotator::header_beside(&annotations.file);
    let record = real_path(&annotations.file.with_extension(""));
    let is_owner = |file: &Path| [real_path(file), real_path(&file.with_extension(""))].contains(&record);
    let placed_s = recording.placed_files.iter().find(|(file, _)| is_owner(file)).map(|&(_, lag_s)| lag_s);
    let lag_s = match (placed_s, header, extent(annotations)) {
        (Some(lag_s), ..) => lag_s,
        _ if recording.files.iter().any(|file| is_owner(file)) => 0.0,
        (_, Some((_, clock)), Some(content)) if clock != Clock::Unknown => {
            lag_s(&file_name(&annotations.file), clock, content, recording, notes)
        }
        _ => 0.0,
    };
    shift_marks(annotations, lag_s);
}

fn extent(annotations: &Annotations) -> Option<Span> {
    let end_s = annotations.marks.iter().map(|mark| mark.time_s + mark.duration_s).reduce(f64::max)?;
    Some(Span::new(annotations.marks.first()?.time_s, end_s))
}

fn lag_s(name: &str, clock: Clock, content: Span, recording: &Recording, notes: &mut Notes) -> f64 {
    const TOGETHER: &str = "the two files are assumed to start together";
    let timebase = recording.timebase();
    let tells_time = |clock: Clock| clock.time_of_day_s().is_some() && !clock.is_placeholder();
    let Some(lag_s) = timebase.place(name, clock, content, notes) else {
        match timebase.distance_s(clock) {
            Some(distance_s) => notes.warn(format!(
                "{name} starts {} the recording, so its times lie outside the recording; check that they belong \
                 together. Here {TOGETHER}",
                describe_lag(distance_s)
            )),
            None if tells_time(clock) => notes.warn(format!(
                "{name} gives its time of day and the recording does not, so {TOGETHER}; if they \
                 do not, pass --start"
            )),
            None if tells_time(recording.clock) => notes.say(format!("{name} gives no time of day, so {TOGETHER}")),
            None => {}
        }
        return 0.0;
    };
    if lag_s != 0.0 {
        let by = match clock {
            Clock::Session(_) => "StartTime",
            Clock::TimeColumn(_) => "time column",
            _ => "clock",
        };
        notes.say(format!("by its {by}, {name} starts {} the recording, and is placed there", describe_lag(lag_s)));
    } else if matches!(clock, Clock::TimeColumn(_)) && tells_time(recording.clock) {
        notes.say(format!("{name} gives no time of day, so {TOGETHER}"));
    }
    lag_s
}

fn shift(recording: &mut Recording, by_s: f64) {
    const FROM_START: Span = Span::new(0.0, f64::INFINITY);
    for signal in &mut recording.signals {
        signal.stretches.iter_mut().for_each(|stretch| stretch.start_s += by_s);
        *signal = signal.cropped(FROM_START);
    }
    if let Some(beats) = &mut recording.beats {
        beats.times_s.iter_mut().chain(&mut beats.removed_s).for_each(|time_s| *time_s += by_s);
        *beats = beats.cropped(FROM_START);
    }
    recording.annotations.iter_mut().for_each(|annotations| shift_marks(annotations, by_s));
    for state in &mut recording.states {
        state.span = Span::new(state.span.start_s + by_s, state.span.end_s + by_s).intersect(FROM_START);
    }
    recording.states.retain(|state| !state.span.is_empty());
    recording.duration_s = (recording.duration_s + by_s).max(0.0);
}

fn shift_marks(annotations: &mut Annotations, by_s: f64) {
    if by_s != 0.0 {
        annotations.marks.iter_mut().for_each(|mark| mark.time_s += by_s);
        annotations.marks.retain(|mark| mark.time_s + mark.duration_s >= 0.0);
    }
}
