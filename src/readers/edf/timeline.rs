//! Places data records in time by their onsets.

use std::ops::Range;
use std::path::Path;

use super::header::{Header, Variant};
use crate::Result;
use crate::readers::limits::{self, MAX_STRETCHES};
use crate::recording::Notes;

/// Writers round onsets, so a step smaller than this, or than half a sample, is no gap.
const SMALLEST_GAP_S: f64 = 0.0011;

/// Records that follow each other with no gap.
pub(super) struct Run {
    pub start_s: f64,
    pub records: Range<u64>,
}

pub(super) struct Timeline {
    pub runs: Vec<Run>,
    /// The first record's onset on the file's clock, which is the recording's time 0.
    pub origin_s: f64,
    record_s: f64,
    tolerance_s: f64,
    /// The onset that the next record has if there is no gap before it.
    expected_s: Option<f64>,
    early_records: u64,
    untimed_records: u64,
}

impl Timeline {
    pub fn new(header: &Header) -> Self {
        let waveforms = header.signals.iter().filter(|signal| !signal.holds_annotations());
        let most_samples = waveforms.map(|signal| signal.per_record).max().unwrap_or(0);
        // Without signals, onsets place nothing.
        let half_sample_s = if most_samples == 0 { f64::INFINITY } else { header.record_s / most_samples as f64 / 2.0 };
        Self {
            runs: vec![Run { start_s: 0.0, records: 0..0 }],
            origin_s: 0.0,
            record_s: header.record_s,
            tolerance_s: half_sample_s.max(SMALLEST_GAP_S),
            expected_s: None,
            early_records: 0,
            untimed_records: 0,
        }
    }

    pub fn push(&mut self, path: &Path, onset_s: Option<f64>) -> Result<()> {
        let record = self.record_count();
        match (onset_s, self.expected_s) {
            (None, _) => self.untimed_records += 1,
            (Some(onset_s), None) => self.origin_s = onset_s - self.end_s(),
            (Some(onset_s), Some(expected_s)) if onset_s < expected_s - self.tolerance_s => self.early_records += 1,
            (Some(onset_s), Some(expected_s)) => {
                let start_s = onset_s - self.origin_s;
                if onset_s > expected_s + self.tolerance_s && start_s > self.end_s() {
                    limits::check_count(path, self.runs.len(), MAX_STRETCHES, "gaps or more")?;
                    self.runs.push(Run { start_s, records: record..record });
                }
            }
        }
        self.expected_s = onset_s.or(self.expected_s).map(|onset_s| onset_s + self.record_s);
        self.extend_to(record + 1);
        Ok(())
    }

    /// Lets the records up to `count` follow without a gap.
    pub fn extend_to(&mut self, count: u64) {
        if let Some(last) = self.runs.last_mut() {
            last.records.end = count;
        }
    }

    /// Settles what the onsets say against what the header says.
    pub fn finish(&mut self, variant: Variant, notes: &mut Notes) {
        let Self { early_records, untimed_records, .. } = *self;
        if variant == Variant::Discontinuous {
            if early_records > 0 {
                notes.warn(format!(
                    "{early_records} data records start before the previous one ends; they were placed after it"
                ));
            }
            if untimed_records > 0 {
                notes.warn(format!(
                    "{untimed_records} data records have no onset, so a gap before them would \
                     not be detected"
                ));
            }
        } else if early_records > 0 {
            notes.warn("the onsets of the data records are out of order; following the header, which says continuous");
            let count = self.record_count();
            self.runs.truncate(1);
            self.extend_to(count);
        } else if self.runs.len() > 1 {
            notes.warn("the header says continuous, but the onsets of the data records show gaps; keeping the gaps");
        }
    }

    pub fn end_s(&self) -> f64 {
        self.runs
            .last()
            .map_or(0.0, |last| last.start_s + (last.records.end - last.records.start) as f64 * self.record_s)
    }

    fn record_count(&self) -> u64 {
        self.runs.last().map_or(0, |last| last.records.end)
    }
}
