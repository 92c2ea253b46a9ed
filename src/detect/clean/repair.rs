//! The default cleaning: repairs what a detector gets wrong, and leaves what a heart does.

use std::ops::Range;

use super::{ROUNDING, ascending};
use crate::dsp::describe::quantile_in_place;
use crate::recording::{Beats, Label, Spans};

/// Where an interval has a neighbour on one side only, its reference needs this many intervals.
const FEWEST_AT_AN_END: usize = 3;
/// A longer run of whole multiples is a rhythm of its own.
const LONGEST_MULTIPLE_RUN: usize = 100;

settings! {
    struct RepairSettings {
        /// The reference for an interval is the median of this many intervals on each side of it.
        reference_intervals: usize = 5, 1..=50;
        /// An interval within this proportion of the reference is normal.
        tolerance: f64 = 0.15, 0.01..=0.4;
        /// Between normal intervals, an interval in this range of multiples of the reference contains a missed beat,
        /// and a longer one is a gap. Neither rule applies where the ECG is clean.
        missed_beat_ratio: [f64; 2] = [1.8, 2.2];
        /// Up to this many consecutive intervals that are whole multiples of the surrounding intervals are treated as
        /// missed beats, and become a gap. This does not apply where the ECG is clean.
        longest_loss: usize = 3, 1..=LONGEST_MULTIPLE_RUN;
        /// Without an ECG, such an interval must lie within this proportion of a whole multiple.
        multiple_tolerance: f64 = 0.05, 0.0..=0.2;
        /// Any longer interval is a gap.
        longest_interval_s: f64 = 3.0, 0.5..=3600.0;
    }
    check = |repair| match repair.missed_beat_ratio[0] > 1.0 {
        true => ascending("missed_beat_ratio", repair.missed_beat_ratio),
        false => Err("missed_beat_ratio must start above 1".into()),
    };
}

/// Works in place, since weeks of beats are too many to hold several times over.
pub(super) fn repair(beats: &mut Beats, poor_ecg: Option<&Spans>, settings: &RepairSettings) {
    let reviewed_s = &beats.removed_s.clone();
    // Extra beats go first, since their short intervals would keep a missed beat nearby from being isolated.
    let [ectopic, extra] = Judge { beats, reviewed_s, poor_ecg, settings }.extra_beats();
    ectopic.into_iter().for_each(|index| beats.labels[index] = Label::Ectopic);
    for &index in &extra {
        beats.removed_s.push(beats.times_s[index]);
        beats.rr_ms[index + 1] += beats.rr_ms[index];
        beats.labels[index + 1] = Label::Replaced;
    }
    beats.removed_s.sort_by(f64::total_cmp);
    remove_at(&mut beats.times_s, &extra);
    remove_at(&mut beats.rr_ms, &extra);
    remove_at(&mut beats.labels, &extra);

    let [gaps, doubled] = Judge { beats, reviewed_s, poor_ecg, settings }.missed_beats();
    for index in gaps {
        beats.rr_ms[index] = f64::NAN;
        if !matches!(beats.labels[index], Label::Manual | Label::Ectopic) {
            beats.labels[index] = Label::Rejected;
        }
    }
    split_at(&mut beats.times_s, &doubled, |before_s, time_s| [0.5 * (before_s + time_s), time_s]);
    split_at(&mut beats.rr_ms, &doubled, |_, rr_ms| [rr_ms / 2.0; 2]);
    split_at(&mut beats.labels, &doubled, |_, _| [Label::Inserted, Label::Replaced]);
}

/// `places` ascend.
fn remove_at<T>(values: &mut Vec<T>, places: &[usize]) {
    let (mut all, mut places) = (0.., places.iter().copied().peekable());
    values.retain(|_| all.next().and_then(|place| places.next_if_eq(&place)).is_none());
}

/// Makes two values of the one at each of the ascending `places`, given the value before it and itself.
fn split_at<T: Copy>(values: &mut Vec<T>, places: &[usize], split: impl Fn(T, T) -> [T; 2]) {
    let mut end = values.len();
    values.reserve_exact(places.len());
    values.extend_from_within(..places.len());
    for (earlier, &place) in places.iter().enumerate().rev() {
        values.copy_within(place + 1..end, place + earlier + 2);
        [values[place + earlier], values[place + earlier + 1]] = split(values[place - 1], values[place]);
        end = place;
    }
}

pub(super) fn multiple_runs(beats: &Beats, settings: &RepairSettings) -> Vec<Range<usize>> {
    let judge = Judge { beats, reviewed_s: &beats.removed_s, poor_ecg: None, settings };
    (1..beats.len()).filter_map(|first| judge.multiple_run(first)).collect()
}

struct Judge<'a> {
    beats: &'a Beats,
    /// Beats that were taken out before this cleaning, by hand or by an earlier one.
    reviewed_s: &'a [f64],
    poor_ecg: Option<&'a Spans>,
    settings: &'a RepairSettings,
}

impl Judge<'_> {
    /// The beats that look extra: those that clean ECG shows, and the others.
    fn extra_beats(&self) -> [Vec<usize>; 2] {
        let (mut seen, mut extra, mut index) = (Vec::new(), Vec::new(), 0);
        while index < self.beats.len() {
            // A very short interval adds up with either neighbour; the better sum wins.
            let better_next = |miss: f64| self.extra_beat(index + 1).is_some_and(|next| next < miss);
            let looks_extra = self.extra_beat(index).is_some_and(|miss| !better_next(miss));
            if looks_extra && self.is_seen_clearly(index) {
                seen.push(index);
            } else if looks_extra {
                extra.push(index);
                index += 1;
            }
            index += 1;
        }
        [seen, extra]
    }

    /// If beat `index` looks extra, by what share its two intervals together miss the reference.
    fn extra_beat(&self, index: usize) -> Option<f64> {
        let (first, second) = (self.interval(index)?, self.interval(index + 1)?);
        let (sum, pair) = (first + second, index..index + 2);
        // Most pairs are twice as long as everything near them, which is quicker to see than a median.
        if !self.around(&pair).any(|other| other * (1.0 + self.settings.tolerance + ROUNDING) >= sum) {
            return None;
        }
        let reference = self.reference(&pair);
        // Beside an abrupt bradycardia the reference lies between the two rates, and two normal beats can add up to it.
        let sides = [self.median(self.before(index)), self.median(self.after(index + 2))];
        let too_long = sides.iter().any(|side| sum > side * (1.0 + 2.0 * self.settings.tolerance));
        let extra = self.is_ordinary(sum, reference)
            && !too_long
            && (!self.is_seen_clearly(index) || self.is_isolated(&pair, reference))
            && !self.beats.is_beside_ectopic(index + 1)
            && !pair.into_iter().any(|index| self.is_reviewed(index));
        extra.then(|| (sum / reference - 1.0).abs())
    }

    /// The intervals that are gaps, and those that have lost one beat.
    fn missed_beats(&self) -> [Vec<usize>; 2] {
        let [shortest, longest] = self.settings.missed_beat_ratio;
        let (mut gaps, mut doubled, mut lost_until) = (Vec::new(), Vec::new(), 0);
        for (index, &rr_ms) in self.beats.rr_ms.iter().enumerate() {
            let lost = self.multiple_run(index).filter(|run| run.len() <= self.settings.longest_loss);
            lost_until = lost_until.max(lost.map_or(0, |run| run.end));
            let ratio = self.isolated_ratio(index);
            let is_too_long = rr_ms > 1000.0 * self.settings.longest_interval_s;
            if index < lost_until || is_too_long || ratio.is_some_and(|ratio| ratio > longest + ROUNDING) {
                gaps.push(index);
            } else if ratio.is_some_and(|ratio| ratio >= shortest - ROUNDING) {
                doubled.push(index);
            }
        }
        [gaps, doubled]
    }

    /// An interval over its reference, if it is long, isolated and open to doubt.
    fn isolated_ratio(&self, index: usize) -> Option<f64> {
        let interval = self.interval(index)?;
        let neighbour = self.interval(index - 1).or_else(|| self.interval(index + 1))?;
        let least = self.settings.missed_beat_ratio[0] / (1.0 + self.settings.tolerance) - 2.0 * ROUNDING;
        if interval < least * neighbour || !self.could_hide_beats(index) {
            return None;
        }
        let reference = self.reference(&(index..index + 1));
        self.is_isolated(&(index..index + 1), reference).then_some(interval / reference)
    }

    /// The intervals from `first` on, if there are several and each is a whole multiple of the steady rhythm around them.
    /// Without this, two lost beats close together would pass for a bradycardia.
    fn multiple_run(&self, first: usize) -> Option<Range<usize>> {
        let is_long = |index: usize, usual: f64| self.interval(index).is_some_and(|interval| interval > 1.5 * usual);
        self.interval(first)?;
        // At the start of a list, the rhythm shows only after the run.
        let usual = self.interval(first - 1).or_else(|| {
            let later = (first..first + self.settings.longest_loss + 1).filter_map(|index| self.interval(index));
            later.reduce(f64::min)
        })?;
        let count = (first..first + LONGEST_MULTIPLE_RUN).take_while(|&index| is_long(index, usual)).count();
        let run = Some(first..first + count).filter(|_| count >= 2)?;
        let reference = self.reference(&run);
        let is_multiple = |index: usize| {
            let ratio = self.beats.rr_ms[index] / reference;
            let allowed = match self.poor_ecg {
                Some(_) => self.settings.tolerance,
                None => self.settings.multiple_tolerance * ratio.round(),
            };
            ratio > 1.5 && (ratio - ratio.round()).abs() <= allowed && self.could_hide_beats(index)
        };
        (run.clone().all(is_multiple) && self.is_isolated(&run, reference)).then_some(run)
    }

    fn interval(&self, index: usize) -> Option<f64> {
        let accepted = (1..self.beats.len()).contains(&index).then(|| self.beats.accepted_ms(index))?;
        accepted.filter(|&rr_ms| rr_ms <= 1000.0 * self.settings.longest_interval_s)
    }

    fn before(&self, index: usize) -> impl Iterator<Item = f64> {
        (index.saturating_sub(self.settings.reference_intervals)..index).filter_map(|other| self.interval(other))
    }

    fn after(&self, index: usize) -> impl Iterator<Item = f64> {
        (index..index + self.settings.reference_intervals).filter_map(|other| self.interval(other))
    }

    fn around(&self, run: &Range<usize>) -> impl Iterator<Item = f64> {
        self.before(run.start).chain(self.after(run.end))
    }

    fn median(&self, intervals: impl Iterator<Item = f64>) -> f64 {
        quantile_in_place(&mut intervals.collect::<Vec<_>>(), 0.5)
    }

    fn reference(&self, run: &Range<usize>) -> f64 {
        self.median(self.around(run))
    }

    fn is_ordinary(&self, interval: f64, reference: f64) -> bool {
        (interval - reference).abs() <= (self.settings.tolerance + ROUNDING) * reference
    }

    fn is_isolated(&self, run: &Range<usize>, reference: f64) -> bool {
        let fits = |index| match self.interval(index) {
            Some(interval) => self.is_ordinary(interval, reference),
            None => self.is_beyond_end(index) && self.around(run).count() >= FEWEST_AT_AN_END,
        };
        fits(run.start - 1) && fits(run.end)
    }

    /// Whether a list of beats, or an unbroken part of one, has no such interval. Beside unreadable ECG the heart may
    /// have slowed unseen, so that is no end.
    fn is_beyond_end(&self, index: usize) -> bool {
        !(1..self.beats.len()).contains(&index) || self.poor_ecg.is_none() && self.beats.rr_ms[index].is_nan()
    }

    /// Whether clean ECG shows beat `index` and both of its intervals.
    fn is_seen_clearly(&self, index: usize) -> bool {
        !self.could_mislead(index) && !self.could_mislead(index + 1)
    }

    /// Whether a long interval could be put down to lost beats. An ectopic beat explains one on either side of it.
    fn could_hide_beats(&self, index: usize) -> bool {
        self.could_mislead(index) && !self.beats.is_beside_ectopic(index) && !self.is_reviewed(index)
    }

    /// Whether there is no clean ECG to vouch for an interval.
    fn could_mislead(&self, index: usize) -> bool {
        self.poor_ecg.is_none_or(|poor| poor.overlaps(self.beats.interval_span(index)))
    }

    /// Whether a person has settled an interval.
    fn is_reviewed(&self, index: usize) -> bool {
        self.beats.labels[index - 1..=index].contains(&Label::Manual)
            || !self.beats.interval_span(index).select(self.reviewed_s).is_empty()
    }
}
