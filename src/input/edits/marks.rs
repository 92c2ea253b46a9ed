//! What a run of changes makes of one signal's marks, be they beats or breaths.

use std::collections::BTreeMap;

use super::Change;
use crate::recording::{Label, Span, Spans};

/// A mark at the edge of a gap can be moved this far into it and keep its other interval.
const GAP_EDGE_S: f64 = 0.2;

/// Marks as they were detected or given.
#[derive(Clone, Copy, Default)]
pub(super) struct Found<'a> {
    pub times_s: &'a [f64],
    pub intervals: &'a [f64],
    pub labels: &'a [Label],
    /// The unit of `intervals`.
    pub per_second: f64,
    /// Two times this close name the same mark.
    pub same_s: f64,
}

impl Found<'_> {
    /// The gaps that a list has of its own, with no `hidden` span to account for them.
    pub fn unexplained_gaps(self, hidden: &Spans) -> Spans {
        let gaps = (1..self.times_s.len()).filter(|&index| self.intervals[index].is_nan());
        let gaps = gaps.map(|index| Span::new(self.times_s[index - 1], self.times_s[index]));
        let narrow = |gap: Span| gap.widen(-GAP_EDGE_S.min(gap.duration_s() / 4.0));
        gaps.filter(|&gap| !hidden.overlaps(gap)).map(narrow).collect()
    }
}

/// A mark after the changes.
pub(super) struct Mark {
    pub time_s: f64,
    pub interval: f64,
    pub label: Label,
    /// Its place among those that were found, unless a person put it here.
    pub place: Option<usize>,
    /// Whether the changes made its interval one that no infant has.
    pub is_impossible: bool,
}

/// Times in ascending order, found by nearness.
#[derive(Default)]
struct Times(BTreeMap<i64, f64>);

impl Times {
    fn microseconds(time_s: f64) -> i64 {
        (time_s * 1e6) as i64
    }

    fn insert(&mut self, time_s: f64, same_s: f64) {
        self.take_near(time_s, same_s);
        self.0.insert(Self::microseconds(time_s), time_s);
    }

    fn take_near(&mut self, time_s: f64, same_s: f64) -> Option<f64> {
        let near = self.0.range(Self::microseconds(time_s - same_s)..=Self::microseconds(time_s + same_s));
        let (&key, _) = near.min_by(|a, b| (a.1 - time_s).abs().total_cmp(&(b.1 - time_s).abs()))?;
        self.0.remove(&key)
    }

    fn contains(&self, time_s: f64) -> bool {
        self.0.contains_key(&Self::microseconds(time_s))
    }

    fn iter(&self) -> impl Iterator<Item = f64> + '_ {
        self.0.values().copied()
    }
}

/// A mark that a change took from its place.
struct Taken {
    time_s: f64,
    is_ectopic: bool,
}

#[derive(Default)]
pub(super) struct Outcome<'a> {
    found: Found<'a>,
    within: Span,
    /// One entry for each mark in `found`.
    kept: Vec<bool>,
    manual: Times,
    /// Those of `manual` that stand for an ectopic beat.
    ectopic: Times,
    deleted: Times,
    pub marked_unreadable: Spans,
    pub marked_readable: Spans,
}

impl<'a> Outcome<'a> {
    pub fn of(found: Found<'a>, within: Span, changes: impl Iterator<Item = Change>) -> Self {
        let mut outcome = Self { found, within, kept: vec![true; found.times_s.len()], ..Self::default() };
        changes.for_each(|change| outcome.record(change));
        outcome
    }

    fn record(&mut self, change: Change) {
        let within = self.within;
        let only = |start_s, end_s| [Span::new(start_s, end_s).intersect(within)].into_iter().collect::<Spans>();
        match change {
            Change::Add { time_s } => self.add(time_s, false),
            Change::Move { from_s, to_s } => {
                let is_ectopic = self.take(from_s).is_some_and(|taken| taken.is_ectopic);
                self.add(to_s, is_ectopic);
            }
            Change::Delete { time_s } => {
                let taken = self.take(time_s);
                self.deleted.insert(taken.map_or(time_s, |taken| taken.time_s), self.found.same_s);
            }
            Change::Unreadable { start_s, end_s } => {
                self.marked_unreadable = self.marked_unreadable.union(&only(start_s, end_s));
            }
            Change::Readable { start_s, end_s } => {
                self.marked_unreadable = self.marked_unreadable.without(&only(start_s, end_s));
                self.marked_readable = self.marked_readable.union(&only(start_s, end_s));
            }
        }
    }

    fn add(&mut self, time_s: f64, mut is_ectopic: bool) {
        let same_s = self.found.same_s;
        if self.within.contains(time_s) {
            while let Some(taken) = self.take(time_s) {
                is_ectopic |= taken.is_ectopic;
            }
            if is_ectopic {
                self.ectopic.insert(time_s, same_s);
            }
            self.deleted.take_near(time_s, same_s);
            self.manual.insert(time_s, same_s);
        }
    }

    /// Takes out the mark at `time_s`, if there is one.
    fn take(&mut self, time_s: f64) -> Option<Taken> {
        let Found { times_s, labels, same_s, .. } = self.found;
        if let Some(time_s) = self.manual.take_near(time_s, same_s) {
            return Some(Taken { time_s, is_ectopic: self.ectopic.take_near(time_s, same_s).is_some() });
        }
        let distance = |index: &usize| (times_s[*index] - time_s).abs();
        let near = Span::new(time_s, time_s).widen(same_s).select(times_s).filter(|&index| self.kept[index]);
        let index = near.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        self.kept[index] = false;
        Some(Taken { time_s: times_s[index], is_ectopic: labels[index] == Label::Ectopic })
    }

    pub fn deleted_s(&self) -> impl Iterator<Item = f64> + '_ {
        self.deleted.iter()
    }

    /// What becomes of the spans that were found unreadable.
    pub fn revise(&self, unreadable: &Spans) -> Spans {
        unreadable.without(&self.marked_readable).union(&self.marked_unreadable)
    }

    /// The corrected marks. No new interval crosses `breaks`, and none outside `possible_s` is accepted.
    pub fn marks(&self, breaks: &Spans, [shortest_s, longest_s]: [f64; 2]) -> Vec<Mark> {
        let found = self.found;
        let kept = (0..self.kept.len()).filter(|&index| self.kept[index]);
        let all = kept.map(|index| (found.times_s[index], Some(index)));
        let all = all.chain(self.manual.iter().map(|time_s| (time_s, None)));
        let mut all: Vec<_> = all.filter(|&(time_s, _)| !self.marked_unreadable.contains(time_s)).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut marks: Vec<Mark> = Vec::with_capacity(all.len());
        let mut too_short = Vec::new();
        for (time_s, place) in all {
            let edited = if self.ectopic.contains(time_s) { Label::Ectopic } else { Label::Manual };
            let label = place.map_or(edited, |index| found.labels[index]);
            let mut mark = Mark { time_s, interval: f64::NAN, label, place, is_impossible: false };
            if let Some(previous) = marks.last() {
                let interval = Span::new(previous.time_s, time_s);
                let as_found = place.filter(|&index| previous.place.is_some_and(|before| before + 1 == index));
                match as_found.map(|index| found.intervals[index]) {
                    _ if self.marked_unreadable.overlaps(interval) => {}
                    Some(value) if value.is_finite() || !self.marked_readable.overlaps(interval) => {
                        mark.interval = value
                    }
                    _ if breaks.overlaps(interval) => {}
                    _ if interval.duration_s() > longest_s => {
                        mark.is_impossible = true;
                        mark.label = if place.is_some() && label != Label::Ectopic { Label::Rejected } else { label };
                    }
                    _ => {
                        mark.interval = interval.duration_s() * found.per_second;
                        too_short.extend((interval.duration_s() < shortest_s).then_some(marks.len()));
                    }
                }
            }
            marks.push(mark);
        }
        too_short.into_iter().for_each(|index| reject_around(&mut marks, index));
        marks
    }
}

/// One end of the interval that ends at `index` is false. If a person placed it, its other interval is false too.
fn reject_around(marks: &mut [Mark], index: usize) {
    let first = index - usize::from(marks[index - 1].place.is_none());
    let last = (index + usize::from(marks[index].place.is_none())).min(marks.len() - 1);
    marks[index].is_impossible = true;
    for mark in &mut marks[first..=last] {
        mark.label = Label::Rejected;
    }
}
