//! Which samples are bradycardic, and the two ways of drawing as many from the rest.

use std::ops::Range;

use rand::RngExt;

use crate::coupling::{complete_runs, runs_where};
use crate::dsp::random::Random;

/// Keeps an interval that equals the threshold but for rounding from falling below it.
const THRESHOLD_ALLOWANCE_S: f64 = 1e-9;

/// Random places tried for a run before all are searched.
const TRIES: usize = 100;

/// The instants at which both series have a value, closed up.
#[derive(Default)]
pub(super) struct Samples {
    pub rr_s: Vec<f64>,
    pub breath_s: Vec<f64>,
    /// The runs of bradycardic samples. No run, here or in `others`, spans a gap.
    pub bradycardic: Vec<Range<usize>>,
    pub others: Vec<Range<usize>>,
}

impl Samples {
    pub fn clear(&mut self) {
        self.rr_s.clear();
        self.breath_s.clear();
        self.bradycardic.clear();
        self.others.clear();
    }

    /// Adds a later part of the recording.
    ///
    /// Sample i is bradycardic if RR(i) reaches `threshold_s` and RR(i) + RR(i + 1) reaches twice that.
    pub fn append(&mut self, rr_s: &[f64], breath_s: &[f64], threshold_s: f64) {
        let threshold_s = threshold_s - THRESHOLD_ALLOWANCE_S;
        let is_bradycardic = |at: usize| {
            // Before a gap the next value is unknown, and the sample is judged alone.
            let next_s = rr_s.get(at + 1).filter(|next_s| next_s.is_finite()).unwrap_or(&rr_s[at]);
            rr_s[at] >= threshold_s && rr_s[at] + next_s >= 2.0 * threshold_s
        };
        for stretch in complete_runs([rr_s, breath_s]) {
            let offset = self.rr_s.len();
            let mut others_from = offset;
            for run in runs_where(stretch.len(), |at| is_bradycardic(stretch.start + at)) {
                self.add_others(others_from..offset + run.start);
                self.bradycardic.push(offset + run.start..offset + run.end);
                others_from = offset + run.end;
            }
            self.add_others(others_from..offset + stretch.len());
            self.rr_s.extend_from_slice(&rr_s[stretch.clone()]);
            self.breath_s.extend_from_slice(&breath_s[stretch]);
        }
    }

    fn add_others(&mut self, run: Range<usize>) {
        if !run.is_empty() {
            self.others.push(run);
        }
    }

    pub fn bradycardic_positions(&self) -> Vec<usize> {
        self.bradycardic.iter().cloned().flatten().collect()
    }

    /// `count` of the other samples, scattered, without replacement; `None` if there are fewer.
    pub fn draw_scattered(&self, count: usize, random: &mut Random) -> Option<Vec<usize>> {
        let available = self.others.iter().map(Range::len).sum();
        if count > available {
            return None;
        }
        let mut ranks = rand::seq::index::sample(random, available, count).into_vec();
        ranks.sort_unstable();
        let (mut run, mut before_run) = (0, 0);
        let position = |rank: usize| {
            while rank >= before_run + self.others[run].len() {
                before_run += self.others[run].len();
                run += 1;
            }
            self.others[run].start + rank - before_run
        };
        Some(ranks.into_iter().map(position).collect())
    }

    /// Runs of the other samples as long as the bradycardic runs, without overlap; `None` if they do not fit.
    pub fn draw_runs(&self, random: &mut Random) -> Option<Vec<usize>> {
        let mut lengths: Vec<usize> = self.bradycardic.iter().map(Range::len).collect();
        lengths.sort_unstable_by(|a, b| b.cmp(a));
        // The end of each free run, by its start.
        let mut free: std::collections::BTreeMap<usize, usize> =
            self.others.iter().map(|run| (run.start, run.end)).collect();
        let mut positions = Vec::new();
        for length in lengths {
            let fitting = |first: usize| {
                let (&start, &end) = free.range(..=first).next_back()?;
                (first + length <= end).then_some((start, first, end))
            };
            let at_random = (0..TRIES).find_map(|_| fitting(random.random_range(0..self.rr_s.len())));
            let (start, first, end) = at_random.or_else(|| free.keys().copied().find_map(fitting))?;
            free.remove(&start);
            free.extend([(start, first), (first + length, end)].into_iter().filter(|(start, end)| start < end));
            positions.extend(first..first + length);
        }
        positions.sort_unstable();
        Some(positions)
    }
}
