//! What a reader is asked to read, and what it is told that the file may leave open.

use std::path::PathBuf;
use std::sync::Arc;

use super::files::file_name;
use super::mentions::{KIND, UNIT};
use super::{HeldTable, MarkSettings};
use crate::recording::Notes;

choices! {
    /// What a table holds.
    #[non_exhaustive]
    pub enum TableKind {
        /// Evenly spaced samples, a column a signal.
        Waveform = "waveform",
        /// The intervals between heartbeats.
        Intervals = "rr",
        /// The times of heartbeats.
        BeatTimes = "beats",
        /// A monitor's heart rate, SpO2 and breathing rate, every second or so.
        Trends = "trends",
    }
}

choices! {
    /// The unit of a table's times or intervals.
    #[non_exhaustive]
    pub enum TimeUnit {
        /// Seconds.
        Seconds = "s",
        /// Milliseconds.
        Milliseconds = "ms",
        /// Sample indices, which need a sampling rate.
        Samples = "samples",
    }
}

#[derive(Clone, Default)]
pub(crate) struct ReadRequest {
    pub path: PathBuf,
    /// The table that `path` stands for, where that is no file.
    pub held: Option<Arc<HeldTable>>,
    /// The sampling rate, for a file that gives none.
    pub rate_hz: Option<f64>,
    pub kind: Option<TableKind>,
    pub unit: Option<TimeUnit>,
    /// In a list of RR intervals or beat times, the column to read.
    pub column: Option<String>,
    /// In a table of trends, the columns to read whatever their labels say.
    pub trend_columns: Vec<String>,
    /// Whether beats come from elsewhere, so that `kind` and `unit` may be meant for those.
    pub has_given_beats: bool,
    /// The same for breaths.
    pub has_given_breaths: bool,
    pub marks: MarkSettings,
}

impl ReadRequest {
    /// For a file whose format settles what `kind` and `unit` would.
    pub fn say_kind_and_unit_unused(&self, notes: &mut Notes) {
        let kind = self
            .kind
            .filter(|kind| !matches!(kind, TableKind::Waveform | TableKind::Trends))
            .map(|kind| format!("{KIND} {kind}"));
        let options = kind.into_iter().chain(self.unit.map(|unit| format!("{UNIT} {unit}")));
        for option in options.filter(|_| !self.has_given_beats && !self.has_given_breaths) {
            notes.say(format!(
                "{option} does not apply to {}, whose format already specifies this",
                file_name(&self.path)
            ));
        }
    }
}
