//! The detectors against reference marks.

use std::path::Path;

use super::Output;
use super::Settings;
use super::single::open_and_prepare;
use crate::analysis::{Needs, Physiology, Source};
use crate::detect::score;
use crate::input::{self, Input};
use crate::readers::files::file_name;
use crate::recording::{Annotations, EventKind, Label, Mark, Notes, Row};
use crate::{Error, Progress, Result, Table};

/// The WFDB code under which PICS marks the onset of a bradycardia.
const BRADYCARDIA_CODE: u8 = 32;

choices! {
    /// What a reference marks.
    pub enum Marked {
        /// Heartbeats.
        Beats = "beats",
        /// The ends of inspirations.
        Breaths = "breaths",
        /// The onsets of bradycardias.
        Bradycardias = "bradycardias",
    }
}

/// One row for each thing that each reference marks. `marked` overrides the guess at what that is.
pub fn score(
    input: &Input,
    references: &[String],
    marked: Option<Marked>,
    settings: &Settings,
    progress: &Progress,
) -> Result<Output> {
    let (source, mut physiology) = open_and_prepare(input, settings, Needs::EVENTS, progress)?;
    let mut table = Table::default();
    for name in references {
        for (marked, reference) in read_reference(&source, name, marked, &mut physiology.notes)? {
            let mut row = Row::default().with("annotations", file_name(&reference.file));
            row.0.extend(compare(&source, &physiology, marked, &reference, settings)?.0);
            table.push(row);
        }
    }
    Ok(Output::new(table, physiology.notes))
}

/// An annotator that both records of a pair have gives beats and breaths.
fn read_reference(
    source: &Source,
    name: &str,
    marked: Option<Marked>,
    notes: &mut Notes,
) -> Result<Vec<(Marked, Annotations)>> {
    let (recording, input) = (&source.opened.recording, &source.opened.input);
    let mut read = |marked: Option<Marked>| {
        let reference = match marked {
            Some(Marked::Breaths) => input::read_breath_marks(recording, input, name, notes)?,
            _ => input::read_marks(recording, input, name, notes)?,
        };
        Ok((marked.unwrap_or_else(|| guess(&reference)), reference))
    };
    match marked {
        None if input::both_have_annotator(input, name) => {
            let of_heart = (!names_breathing(&input.path)).then_some(None);
            of_heart.into_iter().chain([Some(Marked::Breaths)]).map(read).collect()
        }
        marked => Ok(vec![read(marked)?]),
    }
}

fn has_word(path: &Path, starts: &[&str]) -> bool {
    let name = file_name(path).to_lowercase();
    name.split(|letter: char| !letter.is_alphabetic()).any(|word| starts.iter().any(|start| word.starts_with(start)))
}

fn names_breathing(path: &Path) -> bool {
    has_word(path, &["resp", "breath"])
}

fn guess(reference: &Annotations) -> Marked {
    let marks = &reference.marks;
    let has_onsets_only =
        marks.iter().any(|mark| mark.code == BRADYCARDIA_CODE) && !marks.iter().any(|mark| mark.is_beat);
    match &reference.file {
        file if names_breathing(file) => Marked::Breaths,
        file if has_word(file, &["beat", "qrs"]) => Marked::Beats,
        file if has_onsets_only || has_word(file, &["events", "onset"]) => Marked::Bradycardias,
        _ => Marked::Beats,
    }
}

fn compare(
    source: &Source,
    physiology: &Physiology,
    marked: Marked,
    reference: &Annotations,
    settings: &Settings,
) -> Result<Row> {
    let counts = |mark: &&Mark| match marked {
        Marked::Beats => mark.is_beat,
        Marked::Breaths => true,
        Marked::Bradycardias => {
            !mark.is_beat
                && !mark.text.as_deref().is_some_and(|kind| kind.starts_with(crate::events::REJECTED_PREFIX))
                && mark
                    .text
                    .as_deref()
                    .is_none_or(|kind| kind.parse().map_or(true, |kind: EventKind| kind == EventKind::Bradycardia))
        }
    };
    let times_s = reference.marks.iter().filter(counts).map(|mark| mark.time_s);
    let reference_s: Vec<f64> = times_s.filter(|&time_s| physiology.span.contains(time_s)).collect();
    let rules = &settings.analysis.score;
    Ok(match marked {
        Marked::Beats => {
            let beats = physiology.beats.times_s.iter().zip(&physiology.beats.labels);
            let seen_s: Vec<f64> =
                beats.filter(|(_, label)| **label != Label::Inserted).map(|(time_s, _)| *time_s).collect();
            score::beats(&seen_s, &reference_s, &physiology.unreadable_ecg, rules)
        }
        Marked::Breaths => {
            let problem = "there is no breathing signal to score; name it with --resp";
            let breaths =
                physiology.breaths.as_ref().ok_or_else(|| Error::input(&source.opened.input.path, problem))?;
            score::breaths(&breaths.times_s, &reference_s, &physiology.unreadable_breathing, rules)
        }
        Marked::Bradycardias => {
            let bradycardias = physiology.events.iter().filter(|event| event.kind == EventKind::Bradycardia);
            score::bradycardias(
                &bradycardias.map(|event| event.span.start_s).collect::<Vec<_>>(),
                &reference_s,
                &physiology.unreadable_ecg,
                rules,
            )
        }
    })
}
