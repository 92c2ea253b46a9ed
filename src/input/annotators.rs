//! The annotation files beside a record: finding them by name, and reading them at the right rate.

use std::path::{Path, PathBuf};

use super::Input;
use super::flags::read_with;
use super::locate::{Half, RecordingFiles};
use super::placement::place_annotations;
use crate::Result;
use crate::readers::files::{self, existing_with, extension, file_name};
pub(super) use crate::readers::wfdb::annotator::{BEAT_ANNOTATORS, BREATH_ANNOTATORS};
use crate::readers::{Feature, Format, MarkSettings, wfdb};
use crate::recording::{Annotations, Notes, Recording};

/// Whether an annotation file of this name lies beside either record of the input. No file is parsed.
pub(crate) fn has_annotator(input: &Input, name: &str) -> bool {
    let has_it = |record: &&Path| annotator_files(record).iter().any(|file| extension(file).eq_ignore_ascii_case(name));
    RecordingFiles::of(input).is_ok_and(|paths| paths.files_for(Half::Ecg).iter().any(has_it))
}

/// Whether the input is two records that each have their own file of this annotator. No file is parsed.
pub(crate) fn both_have_annotator(input: &Input, name: &str) -> bool {
    let Ok(paths) = RecordingFiles::of(input) else { return false };
    let files = [Half::Ecg, Half::Breathing].map(|half| first_annotator_file(&paths.files_for(half), name));
    files[0] != files[1]
}

/// Whether a record has an annotator whose name says that it marks breaths.
pub(super) fn has_breath_annotator(record: &Path) -> bool {
    BREATH_ANNOTATORS.iter().any(|name| annotator_file(record, name).is_some())
}

/// Every annotator of the WFDB record or EDF file at `record`. A damaged one costs a warning.
pub(super) fn read_all_beside(
    record: &Path,
    recording: &Recording,
    input: &Input,
    notes: &mut Notes,
) -> Vec<Annotations> {
    let read = |path: PathBuf| {
        let annotations = read_file(&path, recording, input, notes);
        annotations
            .inspect_err(|error| notes.warn(format!("skipped {}: {}", file_name(&path), error.without_path())))
            .ok()
    };
    annotator_files(record).into_iter().filter_map(read).collect()
}

/// What the names of a record's annotation files start with: `x` for `x.hea`; `x.edf` or `x` for `x.edf`.
fn bases(record: &Path) -> Vec<PathBuf> {
    match extension(record).as_str() {
        "hea" => vec![record.with_extension("")],
        _ => vec![record.to_owned(), record.with_extension("")],
    }
}

fn annotator_file(record: &Path, annotator: &str) -> Option<PathBuf> {
    bases(record).iter().filter_map(|base| existing_with(base, annotator)).find(|file| file != record)
}

pub(super) fn first_annotator_file(records: &[&Path], annotator: &str) -> Option<PathBuf> {
    records.iter().find_map(|record| annotator_file(record, annotator.trim_start_matches('.')))
}

pub(super) fn annotator_files(record: &Path) -> Vec<PathBuf> {
    if !Format::of(record).is_ok_and(|format| format.has(Feature::Annotators)) {
        return Vec::new();
    }
    let (bases, signal_files) = (bases(record), wfdb::named_files(record));
    let names =
        std::fs::read_dir(files::folder_of(record)).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let named_alike = names.filter(|name| bases.iter().any(|base| base.file_name() == Path::new(name).file_stem()));
    let mut found: Vec<PathBuf> = named_alike.map(|name| record.with_file_name(name)).collect();
    found.retain(|file| !signal_files.contains(file) && matches!(Format::of(file), Ok(Format::WfdbAnnotations)));
    found.sort();
    found
}

/// The annotation file at `path`, which belongs to `recording`.
pub(super) fn read_file(path: &Path, recording: &Recording, input: &Input, notes: &mut Notes) -> Result<Annotations> {
    read_with(&input.with_path(path), &MarkSettings::default(), notes, |request, notes| {
        let mut annotations = wfdb::annotator::read_marks(request, common_rate_hz(recording), notes)?;
        place_annotations(&mut annotations, recording, notes);
        Ok(annotations)
    })
}

/// The sampling rate, if all signals have the same.
pub(super) fn common_rate_hz(recording: &Recording) -> Option<f64> {
    let rate_hz = recording.signals.first()?.rate_hz;
    recording.signals.iter().all(|signal| signal.rate_hz == rate_hz).then_some(rate_hz)
}
