//! The beats, breaths or reference marks that the user gives: an annotator, or a file of times.

use std::path::Path;

use super::Input;
use super::annotated::{beats_of, breaths_of};
use super::annotators::{
    BEAT_ANNOTATORS, BREATH_ANNOTATORS, annotator_files, common_rate_hz, first_annotator_file, read_all_beside,
    read_file,
};
use super::flags::read_with;
use super::locate::{Half, RecordingFiles};
use super::placement::place;
use crate::readers::files::{extension, listed};
use crate::readers::{Format, MarkSettings, ReadRequest, TableKind, TimeUnit, edf, table};
use crate::recording::{Annotations, Beats, Breaths, Notes, Recording, StateSpan};
use crate::{Error, Result};

/// The marks in a file, or those of an annotator. Where both records of a pair have it, the ECG's are taken.
pub(crate) fn read_marks(recording: &Recording, input: &Input, name: &str, notes: &mut Notes) -> Result<Annotations> {
    Given::find(recording, input, name, Half::Ecg, notes)?.marks(recording, notes)
}

/// As [`read_marks`], but the breathing record's annotator is taken.
pub(crate) fn read_breath_marks(
    recording: &Recording,
    input: &Input,
    name: &str,
    notes: &mut Notes,
) -> Result<Annotations> {
    Given::find(recording, input, name, Half::Breathing, notes)?.marks(recording, notes)
}

/// The sleep states of a table, or of an EDF+ hypnogram.
pub(super) fn read_states(file: &Input, recording: &Recording, notes: &mut Notes) -> Result<Vec<StateSpan>> {
    let path = &file.path;
    if file.held.has(path) || Format::of(path)? != Format::Edf {
        let read = |request: &ReadRequest, notes: &mut _| table::read_states(request, recording.timebase(), notes);
        return read_with(file, &MarkSettings::default(), notes, read);
    }
    let states = read_placed_edf(path, recording, notes)?.states;
    if states.is_empty() { Err(Error::input(path, "its annotations contain no sleep stages")) } else { Ok(states) }
}

fn read_placed_edf(path: &Path, recording: &Recording, notes: &mut Notes) -> Result<Recording> {
    let read = |request: &_, notes: &mut _| Format::Edf.read(request, notes);
    let mut second = read_with(&Input::new(path), &MarkSettings::default(), notes, read)?;
    place(&mut second, recording, notes);
    Ok(second)
}

/// What `--beats`, `--breaths` or `--reference` names.
pub(super) enum Given {
    Annotations(Annotations),
    Table(Box<Input>),
}

impl Given {
    pub fn find(recording: &Recording, input: &Input, name: &str, half: Half, notes: &mut Notes) -> Result<Self> {
        if let Some(own) = recording.annotations.iter().find(|own| own.name == name && name == edf::ANNOTATOR) {
            return Ok(Self::Annotations(own.clone()));
        }
        let paths = RecordingFiles::of(input)?;
        let records = paths.files_for(half);
        let Some(path) = first_annotator_file(&records, name).or_else(|| input.named(&paths.main, name)) else {
            let mut known: Vec<String> =
                records.iter().flat_map(|record| annotator_files(record)).map(|file| extension(&file)).collect();
            known.sort();
            known.dedup();
            let known =
                if known.is_empty() { "it has none".to_owned() } else { format!("it has {}", listed(known, 20)) };
            return Err(Error::input(
                &paths.main,
                format!("'{name}' is neither a file nor an annotator of this recording; {known}"),
            ));
        };
        let is_held = input.held.has(&path);
        match if is_held { Format::Table } else { Format::of(&path)? } {
            Format::WfdbAnnotations => read_file(&path, recording, input, notes).map(Self::Annotations),
            // Named as an annotator, it is one, however damaged.
            Format::Unknown if extension(&path).eq_ignore_ascii_case(name.trim_start_matches('.')) => {
                read_file(&path, recording, input, notes).map(Self::Annotations)
            }
            Format::Table => {
                let indices_rate_hz =
                    common_rate_hz(recording).filter(|_| is_held || input.unit == Some(TimeUnit::Samples));
                let kind = input.kind.filter(|kind| !matches!(kind, TableKind::Waveform | TableKind::Trends));
                Ok(Self::Table(Box::new(Input {
                    rate_hz: input.rate_hz.or(indices_rate_hz),
                    unit: input.unit,
                    kind,
                    ..input.second(path)
                })))
            }
            Format::Edf => {
                let own = read_placed_edf(&path, recording, notes)?.annotations.pop();
                own.map(Self::Annotations).ok_or_else(|| Error::input(path, "the file has no annotations"))
            }
            _ => {
                let problem = "annotations are read from an annotation file, an EDF+ file or a table, and \
                     this file is none of these";
                Err(Error::input(&path, Format::advice(&path).unwrap_or(problem.to_owned())))
            }
        }
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::Annotations(annotations) => &annotations.file,
            Self::Table(input) => &input.path,
        }
    }

    fn marks(self, recording: &Recording, notes: &mut Notes) -> Result<Annotations> {
        match self {
            Self::Annotations(annotations) => Ok(annotations),
            Self::Table(input) => read_with(&input, &MarkSettings::default(), notes, |request, notes| {
                table::read_times(request, recording.timebase(), notes)
            }),
        }
    }

    pub fn beats(&self, recording: &Recording, settings: &MarkSettings, notes: &mut Notes) -> Result<Beats> {
        match self {
            Self::Annotations(annotations) => beats_of(annotations, settings, notes),
            Self::Table(input) => read_with(input, settings, notes, |request, notes| {
                table::read_beats(request, recording.timebase(), notes)
            }),
        }
    }

    pub fn breaths(&self, recording: &Recording, settings: &MarkSettings, notes: &mut Notes) -> Result<Breaths> {
        match self {
            Self::Annotations(annotations) => breaths_of(annotations, settings, notes),
            Self::Table(input) => read_with(input, settings, notes, |request, notes| {
                table::read_breaths(request, recording.timebase(), notes)
            }),
        }
    }

    /// The annotator that stands in for a record's missing signal file: a customary one, or else the fullest.
    pub fn standing_in(
        record: &Path,
        half: Half,
        recording: &Recording,
        input: &Input,
        notes: &mut Notes,
    ) -> Option<Self> {
        let (customary, of_other_half) = match half {
            Half::Ecg => (&BEAT_ANNOTATORS[..], &BREATH_ANNOTATORS[..]),
            Half::Breathing => (&BREATH_ANNOTATORS[..], &BEAT_ANNOTATORS[..]),
        };
        let count = |of: &Annotations| of.marks.iter().filter(|mark| mark.is_beat || half == Half::Breathing).count();
        let mut found = read_all_beside(record, recording, input, notes);
        found.retain(|of| count(of) > 1 && !of_other_half.contains(&&*of.name.to_lowercase()));
        let rank = |of: &Annotations| customary.iter().position(|name| of.name.eq_ignore_ascii_case(name));
        found
            .into_iter()
            .min_by_key(|of| (rank(of).unwrap_or(usize::MAX), std::cmp::Reverse(count(of))))
            .map(Self::Annotations)
    }
}
