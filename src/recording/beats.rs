//! Beats and breaths, which keep their clock time whatever cleaning does to their intervals.

use std::ops::Range;

use super::{Cell, Span, Table};

choices! {
    /// What cleaning or review did to a beat or breath, and to the interval that ends at it.
    pub(crate) enum Label {
        Normal = "normal",
        /// Not seen, but placed between its neighbours.
        Inserted = "inserted",
        /// Seen, but its interval is not the one first measured.
        Replaced = "replaced",
        /// Its interval takes part in no measure.
        Rejected = "rejected",
        /// Added or moved in review.
        Manual = "manual",
        /// A premature beat, or one of another shape.
        Ectopic = "ectopic",
    }
}

impl Label {
    /// Whether cleaning changed it. An edit in review is no correction.
    pub fn is_corrected(self) -> bool {
        matches!(self, Self::Inserted | Self::Replaced | Self::Rejected)
    }

    /// [`Beats::is_beside_ectopic`] on the labels alone.
    pub fn is_beside_ectopic(labels: &[Self], index: usize) -> bool {
        labels[index.saturating_sub(1)..=index].contains(&Self::Ectopic)
    }
}

/// Heartbeats in ascending time. `times_s`, `rr_ms` and `labels` have one entry a beat.
#[derive(Clone, Debug, Default)]
pub(crate) struct Beats {
    pub times_s: Vec<f64>,
    /// The interval that ends at each beat; NaN at the first beat and after a gap.
    ///
    /// Kept beside the times, since differences of times would break the exact ties in intervals that a file gave.
    pub rr_ms: Vec<f64>,
    pub labels: Vec<Label>,
    /// The times of false beats that cleaning took out. The table lists them as rejected.
    pub removed_s: Vec<f64>,
    /// The step in which the intervals come; 0 for beats timed between samples.
    pub resolution_ms: f64,
}

impl Beats {
    /// Normal beats at ascending times, with no gaps.
    pub fn from_times(times_s: Vec<f64>) -> Self {
        let rr_ms = differences(&times_s, 1000.0);
        Self { labels: vec![Label::Normal; times_s.len()], times_s, rr_ms, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.times_s.len()
    }

    pub fn push(&mut self, time_s: f64, rr_ms: f64, label: Label) {
        self.times_s.push(time_s);
        self.rr_ms.push(rr_ms);
        self.labels.push(label);
    }

    /// The interval that ends at beat `index`, unless it is a gap or was rejected.
    pub fn accepted_ms(&self, index: usize) -> Option<f64> {
        accepted(self.rr_ms[index], self.labels[index])
    }

    /// Whether the interval that ends at beat `index` starts or ends at an ectopic beat.
    pub fn is_beside_ectopic(&self, index: usize) -> bool {
        Label::is_beside_ectopic(&self.labels, index)
    }

    /// The normal-to-normal interval that ends at beat `index`: accepted, and with no ectopic beat at either end.
    ///
    /// Every measure of variability or coupling takes these. Heart rate and events take [`Self::accepted_ms`].
    pub fn normal_ms(&self, index: usize) -> Option<f64> {
        self.accepted_ms(index).filter(|_| !self.is_beside_ectopic(index))
    }

    /// Whether the measures get another value for an interval than was first measured, or none.
    pub fn is_corrected(&self, index: usize) -> bool {
        self.labels[index].is_corrected() || self.is_beside_ectopic(index)
    }

    pub fn count(&self, label: Label) -> usize {
        self.labels.iter().filter(|&&other| other == label).count()
    }

    /// The time from the beat before to beat `index`, which must not be the first.
    pub fn interval_span(&self, index: usize) -> Span {
        Span::new(self.times_s[index - 1], self.times_s[index])
    }

    /// The share of `span` that accepted intervals cover.
    pub fn usable_fraction(&self, span: Span) -> f64 {
        self.covered_fraction(span, Self::accepted_ms)
    }

    /// The share of `span` that normal-to-normal intervals cover.
    pub fn normal_fraction(&self, span: Span) -> f64 {
        self.covered_fraction(span, Self::normal_ms)
    }

    fn covered_fraction(&self, span: Span, interval_ms: impl Fn(&Self, usize) -> Option<f64>) -> f64 {
        let inside = span.select(&self.times_s);
        let touching = inside.start.max(1)..(inside.end + 1).min(self.len());
        let usable = touching.filter(|&index| interval_ms(self, index).is_some());
        let covered_s = usable.fold(0.0, |sum, index| sum + self.interval_span(index).intersect(span).duration_s());
        if span.is_empty() { 0.0 } else { (covered_s / span.duration_s()).min(1.0) }
    }

    /// Whether [`Self::cropped`] would change nothing.
    pub fn lie_whole_in(&self, span: Span) -> bool {
        [&self.times_s, &self.removed_s].iter().all(|times_s| span.select(times_s).len() == times_s.len())
            && self.rr_ms.first().is_none_or(|rr_ms| rr_ms.is_nan())
    }

    /// The beats in `span`; the first of them has no interval.
    pub fn cropped(&self, span: Span) -> Self {
        let kept = span.select(&self.times_s);
        Self {
            times_s: self.times_s[kept.clone()].to_vec(),
            rr_ms: without_first(&self.rr_ms[kept.clone()]),
            labels: self.labels[kept].to_vec(),
            removed_s: self.removed_s[span.select(&self.removed_s)].to_vec(),
            resolution_ms: self.resolution_ms,
        }
    }

    pub fn table(&self) -> Table {
        self.table_of(0..self.len())
    }

    /// [`Self::table`] in one or more parts.
    pub fn table_in_parts(&self, beats_in_part: usize) -> impl Iterator<Item = Table> {
        parts(self.len(), beats_in_part).map(|beats| self.table_of(beats))
    }

    /// These beats, each after the removed ones before it.
    fn table_of(&self, beats: Range<usize>) -> Table {
        let mut table = Table::with_columns(["time_s", "rr_ms", "label"]);
        let mut add = |time_s: f64, rr_ms: f64, label: Label| {
            table.push_cells([time_s.into(), rr_ms.into(), label.name().into()]);
        };
        let mut previous_s = beats.start.checked_sub(1).map_or(f64::NAN, |before| self.times_s[before]);
        let listed = self.removed_s.partition_point(|&removed_s| removed_s < previous_s);
        let mut removed = self.removed_s[listed..].iter().copied().peekable();
        for index in beats.start..beats.end + usize::from(beats.end == self.len()) {
            let time_s = self.times_s.get(index).copied().unwrap_or(f64::INFINITY);
            while let Some(removed_s) = removed.next_if(|&removed_s| removed_s < time_s) {
                add(removed_s, (removed_s - previous_s) * 1000.0, Label::Rejected);
                previous_s = removed_s;
            }
            if index < self.len() {
                add(time_s, self.rr_ms[index], self.labels[index]);
            }
            previous_s = time_s;
        }
        table
    }
}

/// Breaths in ascending time. Every vector has one entry a breath.
#[derive(Clone, Debug, Default)]
pub(crate) struct Breaths {
    /// The end of each inspiration.
    pub times_s: Vec<f64>,
    /// The start of each inspiration; NaN where only the peak is known.
    pub onsets_s: Vec<f64>,
    /// The interval that ends at each breath; NaN at the first breath and after a gap.
    pub intervals_s: Vec<f64>,
    pub labels: Vec<Label>,
}

impl Breaths {
    /// Normal breaths at ascending times, with unknown onsets and no gaps.
    pub fn from_times(times_s: Vec<f64>) -> Self {
        let count = times_s.len();
        let intervals_s = differences(&times_s, 1.0);
        Self { times_s, onsets_s: vec![f64::NAN; count], intervals_s, labels: vec![Label::Normal; count] }
    }

    pub fn len(&self) -> usize {
        self.times_s.len()
    }

    /// The interval that ends at breath `index`, unless it is a gap or was rejected.
    pub fn accepted_s(&self, index: usize) -> Option<f64> {
        accepted(self.intervals_s[index], self.labels[index])
    }

    /// The breaths in `span`; the first of them has no interval.
    pub fn cropped(&self, span: Span) -> Self {
        let kept = span.select(&self.times_s);
        Self {
            times_s: self.times_s[kept.clone()].to_vec(),
            onsets_s: self.onsets_s[kept.clone()].to_vec(),
            intervals_s: without_first(&self.intervals_s[kept.clone()]),
            labels: self.labels[kept].to_vec(),
        }
    }

    pub fn table(&self) -> Table {
        self.table_of(0..self.len())
    }

    /// [`Self::table`] in one or more parts.
    pub fn table_in_parts(&self, breaths_in_part: usize) -> impl Iterator<Item = Table> {
        parts(self.len(), breaths_in_part).map(|breaths| self.table_of(breaths))
    }

    fn table_of(&self, breaths: Range<usize>) -> Table {
        let mut table = Table::with_columns(["time_s", "onset_s", "interval_s", "label"]);
        for index in breaths {
            let [time, onset, interval] =
                [&self.times_s, &self.onsets_s, &self.intervals_s].map(|of| Cell::from(of[index]));
            table.push_cells([time, onset, interval, self.labels[index].name().into()]);
        }
        table
    }
}

fn parts(count: usize, in_part: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count.max(1)).step_by(in_part).map(move |first| first..count.min(first + in_part))
}

fn accepted(interval: f64, label: Label) -> Option<f64> {
    (interval.is_finite() && label != Label::Rejected).then_some(interval)
}

fn differences(times_s: &[f64], scale: f64) -> Vec<f64> {
    let first = times_s.first().map(|_| f64::NAN);
    first.into_iter().chain(times_s.windows(2).map(|pair| (pair[1] - pair[0]) * scale)).collect()
}

fn without_first(intervals: &[f64]) -> Vec<f64> {
    intervals.iter().enumerate().map(|(index, &interval)| if index == 0 { f64::NAN } else { interval }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_and_rejected_intervals_are_not_usable() {
        let mut beats = Beats::from_times(vec![0.0, 1.0, 2.0, 3.0, 4.0]);
        beats.rr_ms[2] = f64::NAN;
        beats.labels[3] = Label::Rejected;
        assert_eq!(beats.usable_fraction(Span::new(0.5, 4.5)), 1.5 / 4.0);
    }

    #[test]
    fn the_intervals_beside_an_ectopic_beat_are_usable_but_not_normal() {
        let mut beats = Beats::from_times(vec![0.0, 1.0, 1.5, 3.0, 4.0]);
        beats.labels[2] = Label::Ectopic;
        let normal: Vec<_> = (0..5).map(|index| beats.normal_ms(index)).collect();
        assert_eq!(normal, [None, Some(1000.0), None, None, Some(1000.0)]);
        let whole = Span::new(0.0, 4.0);
        assert_eq!((beats.usable_fraction(whole), beats.normal_fraction(whole)), (1.0, 0.5));
    }

    #[test]
    fn the_parts_of_a_table_add_up_to_the_whole() {
        let beats = Beats { removed_s: vec![-1.0, 1.0, 1.25, 1.5, 9.0], ..Beats::from_times(vec![0.0, 1.0, 2.0, 3.0]) };
        for beats_in_part in 1..6 {
            let mut joined = Table::default();
            beats.table_in_parts(beats_in_part).for_each(|part| joined.append(&part));
            assert_eq!(joined.numbers("time_s").unwrap(), [-1.0, 0.0, 1.0, 1.0, 1.25, 1.5, 2.0, 3.0, 9.0]);
            assert_eq!(joined, beats.table());
        }
        assert_eq!(Beats::default().table_in_parts(5).count(), 1);
    }

    #[test]
    fn a_removed_beat_is_listed_in_its_place() {
        let beats = Beats { removed_s: vec![0.25], ..Beats::from_times(vec![0.0, 0.5]) };
        let table = beats.table();
        assert_eq!(table.column("rr_ms").unwrap(), [Cell::Empty, Cell::Number(250.0), Cell::Number(500.0)]);
        assert_eq!(table.column("label").unwrap()[1].as_str(), Some("rejected"));
    }
}
