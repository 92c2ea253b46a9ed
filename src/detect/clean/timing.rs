//! Finds premature and misplaced beats by their timing alone.

use std::ops::Range;

use super::repair::RepairSettings;
use crate::dsp::describe::{mean, median, quantile};
use crate::recording::{Beats, Label};

/// The rhythm around a beat is sought within this many intervals on each side.
const REACH: usize = 30;
/// Of those, this many on each side give its rate, and this many its irregularity.
const NEAREST_FOR_RATE: usize = 3;
const NEAREST_FOR_IRREGULARITY: usize = 12;
/// Fewer intervals than this show no rhythm.
const FEWEST_INTERVALS: usize = 6;

settings! {
    struct EctopicSettings {
        /// A premature beat is early by at least this proportion of the usual interval. 1 disables labelling by timing.
        least_prematurity: f64 = 0.12, 0.02..=1.0;
        /// It must also be early by at least this many times the upper quartile of the surrounding beat-to-beat
        /// changes, so that the beats of an irregular rhythm are not labelled as premature.
        irregularity_factor: f64 = 4.0, 0.0..=100.0;
        /// The largest number of consecutive premature beats. A longer run is treated as a change of heart rate.
        longest_run: usize = 3, 1..=10;
        /// An interval under this proportion of the usual one is too short for a heartbeat.
        shortest_ratio: f64 = 0.35, 0.0..=0.8;
    }
}

/// What is wrong with the intervals that end at some beats.
pub(super) enum Finding {
    Premature(Range<usize>),
    /// No heart gives them: a beat was marked late, or an interval was cut short.
    Misplaced(Range<usize>),
}

/// The findings in time order. Extra beats are not among them, since the repair removes those.
pub(super) fn find(beats: &Beats, settings: &EctopicSettings, repair: &RepairSettings) -> Vec<Finding> {
    let mut finder = Finder { beats, settings, repair, disturbed: vec![false; beats.len() + 1] };
    let rises: Vec<usize> = (2..=beats.len()).filter(|&index| finder.rises_at(index)).collect();
    for &rise in &rises {
        let first = rise - finder.alike_before(rise);
        finder.disturbed[first..=rise].fill(true);
    }
    let mut findings = Vec::new();
    for rise in rises {
        let last_pause = match findings.last() {
            Some(Finding::Premature(run)) => run.end,
            _ => 0,
        };
        findings.extend(finder.judge(rise, last_pause));
    }
    findings
}

/// The rhythm that a beat is measured against.
struct Rhythm {
    usual_ms: f64,
    /// The upper quartile of the changes from one interval to the next.
    irregularity_ms: f64,
}

struct Finder<'a> {
    beats: &'a Beats,
    settings: &'a EctopicSettings,
    repair: &'a RepairSettings,
    /// The intervals that may belong to a premature beat, and so say nothing of the rhythm.
    disturbed: Vec<bool>,
}

impl Finder<'_> {
    fn interval(&self, index: usize) -> Option<f64> {
        (index < self.beats.len()).then(|| self.beats.accepted_ms(index))?
    }

    fn is_shorter(&self, rr_ms: f64, other_ms: f64) -> bool {
        rr_ms < (1.0 - self.settings.least_prematurity) * other_ms
    }

    /// Whether short intervals could end just before `index`: it is abruptly longer, or it is missing after a fall.
    fn rises_at(&self, index: usize) -> bool {
        let other_ms = self.interval(index).or_else(|| self.interval(index - 2));
        self.interval(index - 1).zip(other_ms).is_some_and(|(rr_ms, other_ms)| self.is_shorter(rr_ms, other_ms))
    }

    /// The number of intervals between a fall and `rise`, or 1 if no fall is near.
    fn alike_before(&self, rise: usize) -> usize {
        let last_ms = self.beats.rr_ms[rise - 1];
        let is_alike = |&index: &usize| self.interval(index).is_some_and(|rr_ms| !self.is_shorter(last_ms, rr_ms));
        let count = (1..rise).rev().take(self.settings.longest_run + 1).take_while(is_alike).count();
        if count > self.settings.longest_run { 1 } else { count.max(1) }
    }

    fn rhythm(&self, rise: usize) -> Option<Rhythm> {
        let undisturbed = |indices: Range<usize>| -> Vec<f64> {
            indices.filter(|&index| !self.disturbed[index]).filter_map(|index| self.beats.normal_ms(index)).collect()
        };
        let before = undisturbed(rise.saturating_sub(REACH)..rise);
        let all = [&before[..], &undisturbed(rise..self.beats.len().min(rise + REACH))].concat();
        if all.len() < FEWEST_INTERVALS {
            return self.repeating_rhythm(rise);
        }
        let left = |count: usize| before.len().saturating_sub(count);
        let right = |count: usize| all.len().min(before.len() + count);
        let sides = [&before[left(NEAREST_FOR_RATE)..], &all[before.len()..right(NEAREST_FOR_RATE)]];
        // The fastest of the three, so that a return to the usual rate within or after a bradycardia is not early.
        let usual_ms = sides.into_iter().map(median).fold(median(&all), f64::min);
        let near = &all[left(NEAREST_FOR_IRREGULARITY)..right(NEAREST_FOR_IRREGULARITY)];
        let changes_ms: Vec<f64> = near.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
        Some(Rhythm { usual_ms, irregularity_ms: quantile(&changes_ms, 0.75) })
    }

    /// Bigeminy leaves no undisturbed interval, so each interval is compared with its like in the next cycle.
    fn repeating_rhythm(&self, rise: usize) -> Option<Rhythm> {
        let cycle = self.alike_before(rise) + 1;
        let change_ms = |index: usize| Some((self.interval(index + cycle)? - self.interval(index)?).abs());
        let near = rise.saturating_sub(NEAREST_FOR_IRREGULARITY)..rise + NEAREST_FOR_IRREGULARITY - cycle;
        let changes_ms: Vec<f64> = near.filter_map(change_ms).collect();
        let cycle_ms = (rise + 1 - cycle..=rise).map(|index| self.interval(index)).collect::<Option<Vec<f64>>>()?;
        (changes_ms.len() >= FEWEST_INTERVALS)
            .then(|| Rhythm { usual_ms: mean(&cycle_ms), irregularity_ms: quantile(&changes_ms, 0.75) })
    }

    /// The intervals before `rise` that are clearly shorter than the rhythm, if there are few.
    fn short_run(&self, rise: usize, rhythm: &Rhythm) -> Option<Range<usize>> {
        let is_short =
            |&index: &usize| self.interval(index).is_some_and(|rr_ms| self.is_shorter(rr_ms, rhythm.usual_ms));
        let count = (1..rise).rev().take(self.settings.longest_run + 1).take_while(is_short).count();
        let limit_ms = rhythm.usual_ms - self.settings.irregularity_factor * rhythm.irregularity_ms;
        let stands_out = self.beats.rr_ms[rise - count..rise].iter().all(|&rr_ms| rr_ms <= limit_ms);
        ((1..=self.settings.longest_run).contains(&count) && stands_out).then_some(rise - count..rise)
    }

    /// `last_pause` is the interval after the latest premature beat.
    fn judge(&self, rise: usize, last_pause: usize) -> Option<Finding> {
        let rhythm = self.rhythm(rise)?;
        let run = self.short_run(rise, &rhythm)?;
        // From here on, intervals are multiples of the usual one.
        let ratio = |index: usize| self.interval(index).map(|rr_ms| rr_ms / rhythm.usual_ms);
        let shorts: Vec<f64> = run.clone().filter_map(ratio).collect();
        let (before, after) = (ratio(run.start - 1), ratio(rise));
        let margin = self.settings.least_prematurity / 2.0;
        let has_pause = after.is_some_and(|after| after > 1.0 + margin);

        let labels = &self.beats.labels;
        let is_marked = labels[run.start - 1..rise].iter().any(|label| matches!(label, Label::Manual | Label::Ectopic));
        if is_marked && !has_pause && !labels[run.clone()].contains(&Label::Ectopic) {
            return None;
        }
        let is_late = |before: f64| before > 1.0 + margin && (before + shorts[0] - 2.0).abs() <= 2.0 * margin;
        let is_unexplained = last_pause != run.start - 1 && self.beats.normal_ms(run.start - 1).is_some();
        if shorts.len() == 1 && !has_pause && !is_marked && is_unexplained && before.is_some_and(is_late) {
            return Some(Finding::Misplaced(run.start - 1..rise));
        }

        let with_neighbours: Vec<f64> = before.into_iter().chain(shorts.iter().copied()).chain(after).collect();
        let adds_up = |within: f64| with_neighbours.windows(2).any(|pair| (pair[0] + pair[1] - 1.0).abs() <= within);
        let is_usual = |neighbour: Option<f64>| neighbour.is_none_or(|ratio| (ratio - 1.0).abs() <= margin);
        // Between two whole intervals, a short one is no part of either.
        let stands_alone = shorts.len() == 1 && is_usual(before) && is_usual(after);
        let could_be_extra = adds_up(if stands_alone { margin } else { self.repair.tolerance });
        let is_too_short = shorts.iter().any(|&short| short < self.settings.shortest_ratio);
        let is_cut_off = after.is_none() || before.is_none() && !has_pause;
        if is_too_short || is_cut_off {
            return (!could_be_extra && !is_marked).then_some(Finding::Misplaced(run));
        }
        // Two intervals that add up to one are a couplet only before a pause that no missed beat explains.
        let pauses = match could_be_extra {
            true => 1.0 + self.repair.tolerance..self.repair.missed_beat_ratio[0],
            false => 1.0 - margin..f64::INFINITY,
        };
        after.is_some_and(|after| pauses.contains(&after)).then_some(Finding::Premature(run))
    }
}
