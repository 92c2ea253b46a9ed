//! What the user says about one recording: where it is, and whatever the file leaves open.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::held::Held;
use crate::readers::{TableKind, TimeUnit};
use crate::recording::{ClockTime, Moment};

/// The value of an option that leaves its signal out.
pub(super) const NONE: &str = "none";

/// One recording to read. Every field but `path` overrides what would be found in the file.
///
/// ```
/// let mut input = neorhythm::Input::new("night.edf");
/// input.ecg = Some("II".into());
/// input.to_s = Some(3600.0);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Input {
    /// The file. A WFDB record is named by its header, with or without `.hea`.
    pub path: PathBuf,
    /// The ECG channel: a label, or an index from 0. In a list of RR intervals or beat times, the column to read.
    pub ecg: Option<String>,
    /// The breathing channel: a label, an index from 0, another file that holds it, or `none` to leave breathing out.
    pub resp: Option<String>,
    /// Beats to take in place of detection: a file, or a WFDB annotator such as `qrsc`.
    pub beats: Option<String>,
    /// Breaths to take in place of detection: a file, or a WFDB annotator such as `resp`.
    pub breaths: Option<String>,
    /// The SpO2 channel: a label, an index from 0, another file that holds it, or `none` to leave it out.
    pub spo2: Option<String>,
    /// The same for the monitor's trend of the heart rate or pulse rate.
    pub hr: Option<String>,
    /// A table of sleep states.
    pub states: Option<PathBuf>,
    /// The file of edits, where it is not beside the recording.
    pub edits: Option<PathBuf>,
    /// The sampling rate, for a file that gives none.
    pub rate_hz: Option<f64>,
    /// What a table holds.
    pub kind: Option<TableKind>,
    /// The unit of a table's times or intervals.
    pub unit: Option<TimeUnit>,
    /// Where analysis starts, from the start of the recording.
    pub from_s: Option<f64>,
    /// Where analysis ends, from the start of the recording.
    pub to_s: Option<f64>,
    /// Where analysis starts, by the time of day. It outranks `from_s`.
    pub from_clock: Option<ClockTime>,
    /// Where analysis ends, by the time of day. It outranks `to_s`.
    pub to_clock: Option<ClockTime>,
    /// The time of day of the first sample.
    pub start_time: Option<ClockTime>,
    /// Whether tables and reports show the time of day beside the time from the start.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub clock: bool,
    /// A table of named stretches, with the columns `period`, `from` and `to`. Only `analyze` uses it.
    pub periods: Option<PathBuf>,
    /// The words that begin those of the file's own annotations that `analyze` makes periods of, such as `Caffeine`.
    /// `Feed=30m` gives the 30 minutes before and after each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub annotations: Vec<String>,
    /// The data in memory that some of the paths above stand for.
    #[serde(skip)]
    pub(crate) held: Held,
}

impl Input {
    /// The recording at `path`, with everything else left to be found.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    /// Those of the given flags that say where the beats, breaths and states come from.
    pub(crate) fn choosing_flags(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--ecg", self.ecg.is_some()),
            ("--beats", self.beats.is_some()),
            ("--breaths", self.breaths.is_some()),
            ("--spo2", self.spo2.is_some()),
            ("--hr", self.hr.is_some()),
            ("--states", self.states.is_some()),
            ("--edits", self.edits.is_some()),
        ];
        flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag))
    }

    /// Where analysis starts and ends, as that was asked for.
    pub(crate) fn range(&self) -> [Option<Moment>; 2] {
        [(self.from_s, self.from_clock), (self.to_s, self.to_clock)]
            .map(|(time_s, time)| time.map(Moment::Clock).or(time_s.map(Moment::Elapsed)))
    }

    pub(crate) fn set_range(&mut self, range: [Option<Moment>; 2]) {
        [(self.from_s, self.from_clock), (self.to_s, self.to_clock)] = range.map(Moment::split);
    }

    /// A second file of this recording, with none of its options.
    pub(super) fn second(&self, path: impl Into<PathBuf>) -> Self {
        Self { held: self.held.clone(), ..Self::new(path) }
    }

    /// The same options for another file.
    pub(crate) fn with_path(&self, path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..self.clone() }
    }
}
