//! Reads a file of any format, and joins it with the one that holds its breathing.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::flags::read_with;
use super::locate::{Half, RecordingFiles, Second};
use super::placement::place;
use super::{HeldFile, Input, annotators};
use crate::readers::files::{self, file_name};
use crate::readers::{Feature, Format, MarkSettings, TableKind, limits};
use crate::recording::{ClockTime, Notes, Recording};
use crate::{Error, Result};

/// One or two files as one recording.
pub(super) struct WholeRecording {
    pub paths: RecordingFiles,
    pub recording: Recording,
    /// The signals of the file that should hold the ECG.
    pub ecg_side: Range<usize>,
    /// The signals of a file that was named, or is called, breathing.
    pub breathing_side: Range<usize>,
    /// The files that had headers but none of their signal files.
    pub without_signals: Vec<PathBuf>,
}

impl WholeRecording {
    /// The recording, with every annotator beside it.
    pub fn with_annotators(&self, input: &Input, notes: &mut Notes) -> Recording {
        let mut recording = self.recording.clone();
        for path in self.paths.files_for(Half::Ecg) {
            let beside = annotators::read_all_beside(path, &recording, input, notes);
            recording.annotations.extend(beside);
        }
        recording
    }
}

/// Everything that an input holds, for its signals and annotations: a list of beats gets the default holes.
pub(crate) fn read(input: &Input, notes: &mut Notes) -> Result<Recording> {
    Ok(join(input, &MarkSettings::default(), notes)?.with_annotators(input, notes))
}

/// The signals, without the annotation files beside them.
pub(super) fn join(input: &Input, settings: &MarkSettings, notes: &mut Notes) -> Result<WholeRecording> {
    if let Some(rate_hz) = input.rate_hz {
        limits::check_rate(Path::new("--rate"), rate_hz).map_err(|error| Error::Usage(error.to_string()))?;
    }
    input.held.tell(notes);
    let paths = RecordingFiles::of(input)?;
    if !paths.wants_breathing && input.breaths.is_some() {
        return Err(Error::Usage("--resp none switches breathing off, so --breaths cannot be used with it".into()));
    }
    let mut main = load(&input.with_path(&paths.main), settings, notes)?;
    if input.held.has(&paths.main) {
        main.name.clone_from(&input.held.name);
    }
    main.given_start_s = input.start_time.map(ClockTime::as_start_s);
    let mut without_signals = Vec::from_iter(lacks_signal_files(&main).then(|| paths.main.clone()));
    let main_count = main.signals.len();

    if let Some(path) = paths.second_path() {
        let kind = (!paths.is_reversed()).then_some(TableKind::Waveform);
        // In a second file that is a list of beats, --ecg names the column.
        let ecg = input.ecg.clone().filter(|_| paths.is_reversed());
        let options = Input { rate_hz: input.rate_hz, unit: input.unit, kind, ecg, ..input.second(path) };
        match (load(&options, settings, notes), &paths.second) {
            (Ok(second), _) => {
                without_signals.extend(lacks_signal_files(&second).then(|| path.to_owned()));
                let [first_s, second_s] = [&main, &second].map(|file| file.duration_s);
                if input.rate_hz.is_some() && first_s.min(second_s) < 0.9 * first_s.max(second_s) {
                    notes.warn(format!(
                        "the two files last {first_s:.0} s and {second_s:.0} s, and --rate \
                         applies to both; if their rates differ, give {} a time column",
                        file_name(path)
                    ));
                }
                append(&mut main, second, paths.is_reversed(), notes);
            }
            (Err(error), Some(Second::Named(_))) => return Err(error),
            (Err(error), _) => notes.warn(format!("continuing without {}: {}", file_name(path), error.without_path())),
        }
    }
    if let Some(Second::Partner { shared_name, .. }) = &paths.second {
        main.name.clone_from(shared_name);
    }
    let (first, second) = (0..main_count, main_count..main.signals.len());
    let (ecg_side, breathing_side) = if paths.is_reversed() { (second, first) } else { (first, second) };
    Ok(WholeRecording { paths, recording: main, ecg_side, breathing_side, without_signals })
}

fn lacks_signal_files(Recording { signals, files, missing_files, .. }: &Recording) -> bool {
    let is_bare_header = signals.is_empty() && files.first().is_some_and(|file| files::extension(file) == "hea");
    is_bare_header || !missing_files.is_empty() && signals.iter().all(|signal| signal.stretches.is_empty())
}

/// The one file at `input.path`, with a note for each option that its format has no use for.
pub(super) fn load(input: &Input, settings: &MarkSettings, notes: &mut Notes) -> Result<Recording> {
    let path = &input.path;
    let format = match input.held.files.get(path) {
        Some(HeldFile::Signals(signals)) => return signals.read(path),
        Some(HeldFile::Table(_)) => Format::Table,
        None => Format::of(path)?,
    };
    let recording = read_with(input, settings, notes, |request, notes| {
        if !format.has(Feature::Lists) {
            request.say_kind_and_unit_unused(notes);
        }
        format.read(request, notes)
    })?;
    let signals = &recording.signals;
    let is_unused = |&rate_hz: &f64| !signals.is_empty() && signals.iter().all(|signal| signal.rate_hz != rate_hz);
    // A table says itself which rate it took.
    if let Some(rate_hz) = input.rate_hz.filter(|_| format != Format::Table).filter(is_unused) {
        notes.say(format!("{} gives its own sampling rate, so --rate {rate_hz} does not apply to it", file_name(path)));
    }
    Ok(recording)
}

/// Time 0 is the start of the file that holds the ECG, whichever of the two was named.
fn append(into: &mut Recording, mut from: Recording, is_reversed: bool, notes: &mut Notes) {
    from.given_start_s = into.given_start_s;
    let (moved, fixed) = if is_reversed { (&mut *into, &from) } else { (&mut from, &*into) };
    let (lag_s, clock) = (place(moved, fixed, notes), fixed.clock);
    let placed = moved.files.first().map(|file| (file.clone(), lag_s));
    into.placed_files.extend(placed);
    into.clock = clock;
    into.duration_s = into.duration_s.max(from.duration_s);
    into.files.append(&mut from.files);
    into.missing_files.append(&mut from.missing_files);
    into.signals.append(&mut from.signals);
    into.elements.append(&mut from.elements);
    into.annotations.append(&mut from.annotations);
    into.beats = into.beats.take().or(from.beats);
    if into.states.is_empty() {
        into.states = from.states;
    }
}
