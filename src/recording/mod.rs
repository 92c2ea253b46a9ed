//! The nouns that every stage shares.
//!
//! A name carries its unit: `_s` is seconds from the start of the recording, `_ms` milliseconds, `_hz` hertz. Times are
//! `f64` and sample positions are integers, so the compiler keeps the two apart.

mod beats;
mod clock;
mod duration;
mod event;
mod measure;
mod moment;
mod note;
mod note_groups;
mod sampled;
mod signal;
mod span;
mod table;
mod timebase;
mod trend;
mod wall_clock;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub(crate) use beats::{Beats, Breaths, Label};
pub(crate) use clock::{Clock, DAY_S};
pub(crate) use duration::{describe_duration, parse_duration};
pub(crate) use event::{Decision, Event, EventKind, StateSpan, UNKNOWN_STATE, Verdict, state_runs};
pub(crate) use measure::{Absent, Measure, Measures};
pub use moment::ClockTime;
pub(crate) use moment::Moment;
pub use note::Note;
pub(crate) use note::Notes;
pub(crate) use note_groups::{NoteGroup, group_notes};
pub(crate) use sampled::Sampled;
pub(crate) use signal::{SampleSource, Signal, SourceHandle, Stretch};
pub(crate) use span::{Span, Spans};
pub(crate) use table::Row;
pub use table::{Cell, Table};
pub(crate) use timebase::{Timebase, describe_lag};
pub(crate) use trend::{Trend, Trends, Vital, is_gap, usual_step_s};
pub(crate) use wall_clock::WallClock;

/// What one input holds, before anything is detected. Waveforms stay on disk until they are read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recording {
    /// From the file's name, never from its header, which may name the patient.
    pub name: String,
    /// The format in a few words, such as `EDF+D`.
    pub format: String,
    /// Every file that the content rests on.
    pub files: Vec<PathBuf>,
    /// The signal files that a header names but that are not there.
    pub missing_files: Vec<PathBuf>,
    pub duration_s: f64,
    pub clock: Clock,
    /// The time of day of the start, where the user gave it.
    pub given_start_s: Option<f64>,
    /// The files that were joined to the first, each with the time at which it starts.
    pub placed_files: Vec<(PathBuf, f64)>,
    pub signals: Vec<Signal>,
    /// Where the file holds several recordings, as a struct array does: the one that each signal belongs to, by its label.
    pub elements: BTreeMap<String, String>,
    /// By label, the scalar that gave an array its rate and may have been meant for another; `None` is the user's rate.
    pub rate_sources: BTreeMap<String, Option<String>>,
    /// The beats of an input that is a list of intervals or beat times.
    pub beats: Option<Beats>,
    pub annotations: Vec<Annotations>,
    /// Sleep states that the file itself gives.
    pub states: Vec<StateSpan>,
}

impl Recording {
    pub fn timebase(&self) -> Timebase {
        Timebase { clock: self.clock, given_start_s: self.given_start_s, duration_s: self.duration_s }
    }
}

/// One annotator's marks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Annotations {
    /// The annotator, such as `qrsc`.
    pub name: String,
    pub file: PathBuf,
    /// The step of the clock that the marks were placed on; 0 if they are not on a grid.
    pub resolution_s: f64,
    pub marks: Vec<Mark>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Mark {
    pub time_s: f64,
    pub duration_s: f64,
    /// The WFDB annotation code; 0 in other formats.
    pub code: u8,
    pub is_beat: bool,
    pub text: Option<Box<str>>,
}
