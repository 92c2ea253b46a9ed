//! The run of beats that is measured, and its windows.

use std::ops::Range;

use crate::Result;
use crate::recording::Beats;
use crate::studies::runs::sound_runs;

choices! {
    pub(crate) enum Runs {
        First = "first",
        All = "all",
    }
}

settings! {
    struct SegmentSettings {
        /// The number of successive intervals. A run has no gap.
        beats: usize = 4096, 64..=100_000;
        /// `first`: a recording gives its first run, as in the paper. `all`: the median over all its runs, which do not
        /// overlap. `--runs` sets it.
        runs: Runs = Runs::First;
        /// The largest proportion of them that cleaning may have inserted, replaced or rejected (our choice).
        most_corrected_fraction: f64 = 0.05, 0.0..=1.0;
        /// Distribution, time domain, entropies and alpha1 are medians over windows of this many intervals.
        window_beats: usize = 1024, 16..=100_000;
        /// The overlap between successive windows, as a proportion.
        window_overlap: f64 = 0.5, 0.0..=0.95;
    }
    check = |segment| match segment.window_beats <= segment.beats {
        true => Ok(()),
        false => Err(format!("window_beats ({}) must be at most beats ({})", segment.window_beats, segment.beats)),
    };
}

impl SegmentSettings {
    pub(super) fn find_runs(&self, beats: &Beats, step: usize) -> Result<Vec<Range<usize>>> {
        sound_runs(beats, self.beats, self.most_corrected_fraction, step)
    }

    /// The windows of a run, counted from its start.
    pub(super) fn windows(&self) -> impl Iterator<Item = Range<usize>> {
        let step = ((1.0 - self.window_overlap) * self.window_beats as f64).round().max(1.0) as usize;
        (0..=self.beats - self.window_beats).step_by(step).map(|start| start..start + self.window_beats)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recording::Label;

    #[test]
    fn a_run_starts_after_the_gap_and_after_too_many_corrections() {
        let settings = SegmentSettings { beats: 100, window_beats: 50, ..SegmentSettings::default() };
        let mut beats = Beats::from_times((0..400).map(f64::from).collect());
        assert_eq!(settings.find_runs(&beats, 150).unwrap(), [1..101, 151..251]);
        beats.rr_ms[90] = f64::NAN;
        beats.labels[100..108].fill(Label::Inserted);
        // From 103 on, five of the eight corrections are left.
        assert_eq!(settings.find_runs(&beats, 150).unwrap(), [103..203, 253..353]);
        beats.labels.fill(Label::Rejected);
        assert!(settings.find_runs(&beats, 1).unwrap_err().to_string().contains("more than 5 %"));
        let whole = SegmentSettings::default();
        assert!(whole.find_runs(&beats, 1).unwrap_err().to_string().ends_with("the longest has 309"));
        assert_eq!(
            whole.windows().map(|window| window.start).collect::<Vec<_>>(),
            [0, 512, 1024, 1536, 2048, 2560, 3072]
        );
    }
}
