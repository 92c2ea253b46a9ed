//! Stretches of time.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The time from `start_s` up to, but not including, `end_s`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Span {
    pub start_s: f64,
    pub end_s: f64,
}

impl Span {
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(start_s: f64, end_s: f64) -> Self {
        Self { start_s, end_s }
    }

    pub fn duration_s(self) -> f64 {
        (self.end_s - self.start_s).max(0.0)
    }

    pub fn is_empty(self) -> bool {
        self.duration_s() == 0.0
    }

    pub fn contains(self, time_s: f64) -> bool {
        self.start_s <= time_s && time_s < self.end_s
    }

    /// The time in both; empty if there is none.
    pub fn intersect(self, other: Self) -> Self {
        let start_s = self.start_s.max(other.start_s);
        Self::new(start_s, self.end_s.min(other.end_s).max(start_s))
    }

    pub fn widen(self, margin_s: f64) -> Self {
        Self::new(self.start_s - margin_s, self.end_s + margin_s)
    }

    /// The positions of the ascending `times_s` that lie in this span.
    pub fn select(self, times_s: &[f64]) -> Range<usize> {
        let first = times_s.partition_point(|&time| time < self.start_s);
        first..times_s.partition_point(|&time| time < self.end_s).max(first)
    }
}

/// A set of times, as ascending spans that do not touch. Collecting spans into it merges them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spans(Vec<Span>);

impl Spans {
    pub fn as_slice(&self) -> &[Span] {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = Span> + '_ {
        self.0.iter().copied()
    }

    pub fn total_s(&self) -> f64 {
        self.iter().fold(0.0, |sum, span| sum + span.duration_s())
    }

    pub fn contains(&self, time_s: f64) -> bool {
        self.0.get(self.0.partition_point(|span| span.end_s <= time_s)).is_some_and(|span| span.contains(time_s))
    }

    /// The parts of this set inside `within`.
    pub fn inside(&self, within: Span) -> impl Iterator<Item = Span> + '_ {
        let first = self.0.partition_point(|span| span.end_s <= within.start_s);
        let overlapping = self.0[first..].iter().take_while(move |span| span.start_s < within.end_s);
        overlapping.map(move |span| span.intersect(within))
    }

    pub fn overlaps(&self, span: Span) -> bool {
        self.inside(span).next().is_some()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    pub fn without(&self, cut: &Self) -> Self {
        self.iter().flat_map(|span| cut.complement(span).0).collect()
    }

    /// The parts of `within` that are not in this set.
    pub fn complement(&self, within: Span) -> Self {
        let starts = std::iter::once(within.start_s).chain(self.inside(within).map(|span| span.end_s));
        let ends = self.inside(within).map(|span| span.start_s).chain([within.end_s]);
        starts.zip(ends).map(|(start_s, end_s)| Span::new(start_s, end_s)).collect()
    }
}

impl FromIterator<Span> for Spans {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let mut spans: Vec<Span> = spans.into_iter().filter(|span| !span.is_empty()).collect();
        spans.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        spans.dedup_by(|next, kept| {
            let touches = next.start_s <= kept.end_s;
            if touches {
                kept.end_s = kept.end_s.max(next.end_s);
            }
            touches
        });
        Self(spans)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spans(edges: &[(f64, f64)]) -> Spans {
        edges.iter().map(|&(start, end)| Span::new(start, end)).collect()
    }

    #[test]
    fn overlapping_spans_merge_and_empty_ones_vanish() {
        let merged = spans(&[(5.0, 6.0), (0.0, 2.0), (1.0, 3.0), (3.0, 4.0), (9.0, 9.0)]);
        assert_eq!(merged.as_slice(), [Span::new(0.0, 4.0), Span::new(5.0, 6.0)]);
        assert_eq!(merged.complement(Span::new(1.0, 8.0)), spans(&[(4.0, 5.0), (6.0, 8.0)]));
    }

    #[test]
    fn a_span_holds_its_start_and_not_its_end() {
        let set = spans(&[(1.0, 2.0)]);
        assert!(set.contains(1.0) && !set.contains(2.0));
        assert!(!set.overlaps(Span::new(2.0, 3.0)) && set.overlaps(Span::new(1.9, 3.0)));
        assert_eq!(Span::new(1.0, 3.0).select(&[0.0, 1.0, 2.0, 3.0]), 1..3);
    }
}
