//! Asks before an edit is kept whose outcome no infant has, or that is probably a slip of the hand.

use super::marks::Marks;
use crate::analysis::{AnalysisSettings, Physiology};
use crate::dsp::describe::median;
use crate::input::edits::{Change, Channel};
use crate::recording::{Label, Span, describe_duration};

/// The usual RR interval is the median of those within this time.
const NEIGHBOURHOOD_S: f64 = 10.0;
/// An RR interval outside these multiples of the usual one suggests an extra beat, or a missing one.
const LIKELY_RATIOS: [f64; 2] = [0.6, 1.75];

/// The doubt about `change`, which turns `before` into `after`, with what keeping it would mean.
pub(super) fn about(
    channel: Channel,
    change: Change,
    [before, after]: [&Physiology; 2],
    settings: &AnalysisSettings,
) -> Option<String> {
    let trial = Trial { before: Marks::of(before, channel, settings)?, after: Marks::of(after, channel, settings)? };
    let usual_rr_s = |span: Span| {
        let near = span.widen(NEIGHBOURHOOD_S).select(&before.beats.times_s);
        median(&near.filter_map(|index| before.beats.accepted_ms(index)).collect::<Vec<_>>()) / 1000.0
    };
    match change {
        Change::Add { time_s } => trial.too_close(time_s).or_else(|| trial.in_gap(time_s)).or_else(|| {
            let is_new_beat = channel == Channel::Ecg && !trial.before.has_one_at(time_s);
            is_new_beat.then(|| trial.too_early(time_s, usual_rr_s(Span::new(time_s, time_s))))?
        }),
        Change::Move { to_s, .. } => trial.too_close(to_s).or_else(|| trial.in_gap(to_s)),
        Change::Delete { time_s } => trial.too_long(time_s),
        Change::Readable { start_s, end_s } => {
            let span = Span::new(start_s, end_s);
            let (longest_s, taken_for) = match channel {
                Channel::Ecg => (LIKELY_RATIOS[1] * usual_rr_s(span), "a slowing of the heart"),
                _ => (settings.events.stops.pause_s, "a stop in breathing"),
            };
            trial.lacks_marks(span, longest_s, taken_for)
        }
        Change::Unreadable { .. } => None,
    }
}

struct Trial<'a> {
    before: Marks<'a>,
    after: Marks<'a>,
}

impl Trial<'_> {
    /// From the mark at `time_s` to the nearest other.
    fn nearest_s(&self, time_s: f64) -> Option<f64> {
        let near = Span::new(time_s, time_s).widen(NEIGHBOURHOOD_S).select(self.after.raw_s);
        let distances_s = self.after.raw_s[near].iter().map(|other_s| (other_s - time_s).abs());
        distances_s.filter(|&distance_s| distance_s > 0.0).reduce(f64::min)
    }

    fn too_close(&self, time_s: f64) -> Option<String> {
        let Marks { noun, possible_s: [shortest_s, _], .. } = self.after;
        let interval_ms = 1000.0 * self.nearest_s(time_s).filter(|&interval_s| interval_s < shortest_s)?;
        Some(format!(
            "This {noun} would be {interval_ms:.0} ms from another, and two {noun}s cannot be less than {:.0} ms apart. \
             If you keep it, the intervals on both sides of it are rejected until you delete one of the two.",
            1000.0 * shortest_s
        ))
    }

    fn too_early(&self, time_s: f64, usual_s: f64) -> Option<String> {
        let interval_s = self.nearest_s(time_s).filter(|&interval_s| interval_s < LIKELY_RATIOS[0] * usual_s)?;
        Some(format!(
            "This beat would make an RR interval of {:.0} ms, where {:.0} ms is usual. If you keep it, it counts as a \
             true beat.",
            1000.0 * interval_s,
            1000.0 * usual_s
        ))
    }

    fn in_gap(&self, time_s: f64) -> Option<String> {
        let Marks { noun, signal, unreadable, times_s, labels, .. } = self.before;
        let gap = unreadable.iter().find(|gap| gap.contains(time_s)).filter(|_| !self.before.has_one_at(time_s))?;
        if signal.is_some_and(|signal| signal.gaps(gap).contains(time_s)) {
            return Some(format!(
                "No signal was recorded at this time, so no {noun} can be seen here. If you keep it, it makes no interval."
            ));
        }
        // Someone who fills in a gap is asked only once.
        let is_being_filled = labels[gap.widen(-1e-6).select(times_s)].contains(&Label::Manual);
        (!is_being_filled).then(|| {
            format!(
                "This {noun} would lie in a gap or an unreadable stretch. If you keep it, it makes no interval until you \
                 mark the stretch readable."
            )
        })
    }

    /// The intervals that reach into `span`.
    fn intervals(&self, span: Span) -> impl Iterator<Item = Span> + '_ {
        let times_s = self.after.raw_s;
        let inside = span.select(times_s);
        (inside.start.max(1)..(inside.end + 1).min(times_s.len())).map(|end| Span::new(times_s[end - 1], times_s[end]))
    }

    fn too_long(&self, time_s: f64) -> Option<String> {
        let Marks { noun, unreadable, possible_s: [_, longest_s], .. } = self.before;
        let is_too_long = |interval: &Span| interval.duration_s() > longest_s && !unreadable.overlaps(*interval);
        let interval = self.intervals(Span::new(time_s, time_s)).find(is_too_long)?;
        Some(format!(
            "Without this {noun} there would be none for {}, which is too long for one interval. If you keep the edit, \
             that time becomes a gap.",
            describe_duration(interval.duration_s())
        ))
    }

    fn lacks_marks(&self, span: Span, likely_s: f64, taken_for: &str) -> Option<String> {
        let Marks { noun, unreadable, possible_s: [_, longest_s], .. } = self.before;
        // At either end of the recording no mark closes the interval.
        let (first_s, last_s) = (self.after.raw_s.first(), self.after.raw_s.last());
        let ends = [
            Span::new(span.start_s, first_s.map_or(span.end_s, |first_s| first_s.min(span.end_s))),
            Span::new(last_s.map_or(span.start_s, |last_s| last_s.max(span.start_s)), span.end_s),
        ];
        let open_end =
            ends.into_iter().find(|&end| end.duration_s() >= likely_s.min(longest_s) && unreadable.overlaps(end));
        if let Some(end) = open_end {
            return Some(format!(
                "No {noun} is marked for {} of this stretch. If you keep the edit, that time counts as readable time \
                 without an event, which lowers the rates of events.",
                describe_duration(end.duration_s())
            ));
        }
        let opened = self.intervals(span).filter(|interval| unreadable.overlaps(interval.intersect(span)));
        let length_s = opened.map(Span::duration_s).reduce(f64::max).filter(|&it| it >= likely_s.min(longest_s))?;
        let outcome = if length_s > longest_s { "stays a gap".to_owned() } else { format!("can count as {taken_for}") };
        Some(format!(
            "No {noun} is marked for {} of this stretch. If {noun}s are missing there, add them first. If you keep the \
             edit, that time {outcome}.",
            describe_duration(length_s)
        ))
    }
}
