//! Reads a file of any format, and joins it with the one that holds its breathing.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::files::{self, file_name};
use super::locate::{self, Format, Half, Located, Second};
use super::tables;
use super::{Input, MarkSettings, TableKind, edf, limits, marks, mat, wfdb};
use crate::recording::{Notes, Recording, Signal, Span};
use crate::{Error, Result};

/// Headers give the start to the second, so a smaller difference means nothing.
const SAME_START_S: f64 = 1.0;

/// What a reader makes of one file.
#[derive(Default)]
pub(super) struct Loaded {
    pub recording: Recording,
    /// The time of day at the start, where a header gives it.
    pub clock_s: Option<f64>,
    /// The signal files that a header names but that are not there.
    pub missing_files: Vec<PathBuf>,
}

impl From<Recording> for Loaded {
    fn from(recording: Recording) -> Self {
        Self { recording, ..Self::default() }
    }
}

/// One or two files as one recording.
pub(super) struct Joined {
    pub located: Located,
    pub recording: Recording,
    /// The signals of the file that should hold the ECG.
    pub ecg_side: Range<usize>,
    /// The signals of a file that was named, or is called, breathing.
    pub breathing_side: Range<usize>,
    /// The files that had headers but none of their signal files.
    pub without_signals: Vec<PathBuf>,
}

impl Joined {
    /// The recording, with every annotator beside it.
    pub fn with_annotators(&self, input: &Input, notes: &mut Notes) -> Recording {
        let mut recording = self.recording.clone();
        for path in self.located.files_for(Half::Ecg) {
            let beside = marks::read_all_beside(path, &recording, input, notes);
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
pub(super) fn join(input: &Input, settings: &MarkSettings, notes: &mut Notes) -> Result<Joined> {
    if let Some(rate_hz) = input.rate_hz {
        limits::check_rate(Path::new("--rate"), rate_hz).map_err(|error| Error::Usage(error.to_string()))?;
    }
    let located = Located::of(input)?;
    if !located.wants_breathing && input.breaths.is_some() {
        return Err(Error::Usage("--resp none switches breathing off, so --breaths cannot be used with it".into()));
    }
    let mut main = load(&input.with_path(&located.main), settings, notes)?;
    let mut without_signals = Vec::from_iter(lacks_signal_files(&main).then(|| located.main.clone()));
    let main_count = main.recording.signals.len();

    if let Some(path) = located.second_path() {
        let kind = (!located.is_reversed()).then_some(TableKind::Waveform);
        // In a second file that is a list of beats, --ecg names the column.
        let ecg = input.ecg.clone().filter(|_| located.is_reversed());
        let options = Input { rate_hz: input.rate_hz, unit: input.unit, kind, ecg, ..Input::new(path) };
        match (load(&options, settings, notes), &located.second) {
            (Ok(second), _) => {
                without_signals.extend(lacks_signal_files(&second).then(|| path.to_owned()));
                let [first_s, second_s] = [&main, &second].map(|file| file.recording.duration_s);
                if input.rate_hz.is_some() && first_s.min(second_s) < 0.9 * first_s.max(second_s) {
                    notes.warn(format!(
                        "the two files last {first_s:.0} s and {second_s:.0} s, and --rate holds for both; \
                         if their rates differ, give {} a time column",
                        file_name(path)
                    ));
                }
                append(&mut main, second, notes);
            }
            (Err(error), Some(Second::Named(_))) => return Err(error),
            (Err(error), _) => notes.warn(format!("going on without {}: {}", file_name(path), without_path(&error))),
        }
    }
    let mut recording = main.recording;
    if let Some(Second::Partner { shared_name, .. }) = &located.second {
        recording.name.clone_from(shared_name);
    }
    let (first, second) = (0..main_count, main_count..recording.signals.len());
    let (ecg_side, breathing_side) = if located.is_reversed() { (second, first) } else { (first, second) };
    Ok(Joined { located, recording, ecg_side, breathing_side, without_signals })
}

/// The text of an error about a file, for a note that names the file itself.
pub(super) fn without_path(error: &Error) -> String {
    match error {
        Error::Input { message, .. } => message.clone(),
        Error::Io { source, .. } => source.to_string(),
        other => other.to_string(),
    }
}

fn lacks_signal_files(loaded: &Loaded) -> bool {
    let signals = &loaded.recording.signals;
    let is_bare_header =
        signals.is_empty() && loaded.recording.files.first().is_some_and(|file| files::extension(file) == "hea");
    is_bare_header || !loaded.missing_files.is_empty() && signals.iter().all(|signal| signal.stretches.is_empty())
}

fn load(input: &Input, settings: &MarkSettings, notes: &mut Notes) -> Result<Loaded> {
    let path = &input.path;
    let format = locate::format_of(path)?;
    if !matches!(format, Format::Table | Format::Mat) {
        tables::say_flags_unused(input, notes);
    }
    let loaded = match format {
        Format::Binary if input.ecg.is_some() && wfdb::annotations::has_end_mark(path) => {
            return Err(Error::input(path, "an annotation file has no channel for --ecg to name; leave it out"));
        }
        Format::Table => return Ok(tables::read(input, settings, notes)?.into()),
        Format::Binary => return Ok(marks::read_alone(input, notes)?.into()),
        Format::WfdbHeader => wfdb::read(path, input.rate_hz, notes)?,
        Format::Edf => edf::read(path, notes)?,
        Format::Mat => mat::read(input, settings, notes)?.into(),
    };
    let signals = &loaded.recording.signals;
    let is_unused = |&rate_hz: &f64| !signals.is_empty() && signals.iter().all(|signal| signal.rate_hz != rate_hz);
    if let Some(rate_hz) = input.rate_hz.filter(is_unused) {
        notes.say(format!("{} gives its own sampling rate, so --rate {rate_hz} does not apply to it", file_name(path)));
    }
    Ok(loaded)
}

fn append(main: &mut Loaded, second: Loaded, notes: &mut Notes) {
    let (into, mut from) = (&mut main.recording, second.recording);
    let name = from.files.first().map_or(from.name.clone(), |file| file_name(file));
    if let Some(lag_s) = main.clock_s.zip(second.clock_s).map(|(first_s, second_s)| second_s - first_s)
        && lag_s.abs() >= SAME_START_S
    {
        notes.warn(format!(
            "the start time in {name} differs by {lag_s:.0} s; the two files are taken to start together"
        ));
    }
    let starts_s = into.clock_start_s.zip(from.clock_start_s).or(into.bids_start_s.zip(from.bids_start_s));
    if let Some(lag_s) = starts_s.map(|(first_s, second_s)| second_s - first_s) {
        if (-from.duration_s..into.duration_s).contains(&lag_s) {
            if from.bids_start_s.is_some() && lag_s != 0.0 {
                notes.say(format!("by its StartTime, the first sample of {name} lies at {} s", lag_s as f32));
            }
            from.signals.iter_mut().for_each(|signal| shift(signal, lag_s));
            from.duration_s += lag_s;
        } else {
            notes.warn(format!(
                "the times in {name} lie outside the recording; the two files are taken to start together"
            ));
        }
    }
    into.duration_s = into.duration_s.max(from.duration_s);
    into.files.append(&mut from.files);
    into.signals.append(&mut from.signals);
    into.annotations.append(&mut from.annotations);
    into.beats = into.beats.take().or(from.beats);
    if into.states.is_empty() {
        into.states = from.states;
    }
}

fn shift(signal: &mut Signal, by_s: f64) {
    signal.stretches.iter_mut().for_each(|stretch| stretch.start_s += by_s);
    *signal = signal.cropped(Span::new(0.0, f64::INFINITY));
}
