//! Finds the event that each of a person's verdicts was meant for, though it may have shifted since.

use crate::recording::{Decision, Event, EventKind, Span, Verdict};

settings! {
    struct VerdictSettings {
        /// A verdict from the review holds for an event that shares at least this much of the time that either covers
        /// (our choice).
        least_overlap: f64 = 0.33, 0.01..=1.0;
        /// It also holds for one that overlaps it, if neither end has moved by more than this (our choice).
        largest_shift_s: f64 = 2.0, 0.0..=600.0;
    }
}

impl VerdictSettings {
    fn are_same(&self, one: Span, other: Span) -> bool {
        let shared_s = one.intersect(other).duration_s();
        let shift_s = (one.start_s - other.start_s).abs().max((one.end_s - other.end_s).abs());
        let covered_s = one.duration_s() + other.duration_s() - shared_s;
        shared_s > 0.0 && (shared_s >= self.least_overlap * covered_s || shift_s <= self.largest_shift_s)
    }
}

/// Takes the events of one family after another, so that a rejected one is gone before others are built on it.
#[derive(Default)]
pub(crate) struct Sieve {
    /// In the order they were given, each with whether it met an event; `None` until its family has come.
    verdicts: Vec<(Verdict, Option<bool>)>,
    /// The time that is analysed, which cuts events short.
    within: Span,
    settings: VerdictSettings,
    pub rejected: Vec<Event>,
}

impl Sieve {
    pub fn new(verdicts: impl Iterator<Item = Verdict>, within: Span, settings: &VerdictSettings) -> Self {
        let verdicts = verdicts.map(|verdict| (verdict, None)).collect();
        Self { verdicts, within, settings: settings.clone(), rejected: Vec::new() }
    }

    /// Gives each of `events` its latest verdict, and returns those that are not rejected. They follow each other in time.
    pub fn sift(&mut self, family: EventKind, mut events: Vec<Event>) -> Vec<Event> {
        for (verdict, has_met) in self.verdicts.iter_mut().filter(|(verdict, _)| verdict.kind.family() == family) {
            let span = verdict.span.intersect(self.within);
            let first = events.partition_point(|event| event.span.end_s <= span.start_s);
            *has_met = Some(false);
            for event in events[first..].iter_mut().take_while(|event| event.span.start_s < span.end_s) {
                if self.settings.are_same(event.span.intersect(self.within), span) {
                    (event.review, *has_met) = (verdict.decision, Some(true));
                }
            }
        }
        self.rejected.extend(events.extract_if(.., |event| event.review == Decision::Rejected));
        events
    }

    pub fn rejected_spans(&self, family: EventKind) -> impl Iterator<Item = Span> + '_ {
        self.rejected.iter().filter(move |event| event.kind.family() == family).map(|event| event.span)
    }

    /// The verdicts that met no event and were not overruled. Those of a family that never came count if `all_were_sought`.
    pub fn unmatched(&self, all_were_sought: bool) -> Vec<Verdict> {
        let is_unmatched = |&(place, &(verdict, has_met)): &(usize, &(Verdict, Option<bool>))| {
            let overrules = |(later, _): &(Verdict, _)| {
                later.kind.family() == verdict.kind.family() && self.settings.are_same(later.span, verdict.span)
            };
            !has_met.unwrap_or(!all_were_sought)
                && verdict.decision != Decision::NotReviewed
                && verdict.span.intersect(self.within) == verdict.span
                && !self.verdicts[place + 1..].iter().any(overrules)
        };
        self.verdicts.iter().enumerate().filter(is_unmatched).map(|(_, (verdict, _))| *verdict).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Decision::*;
    use EventKind::*;

    /// What becomes of one pause, and how many verdicts are left over.
    fn judged(pause: [f64; 2], within: Span, verdicts: &[(EventKind, [f64; 2], Decision)]) -> (Decision, usize) {
        let span = |[start_s, end_s]: [f64; 2]| Span::new(start_s, end_s);
        let verdicts = verdicts.iter().map(|&(kind, edges, decision)| Verdict { kind, span: span(edges), decision });
        let mut sieve = Sieve::new(verdicts, within, &VerdictSettings::default());
        let kept = sieve.sift(Apnoea, vec![Event::new(Pause, span(pause))]);
        assert_eq!(kept.len() + sieve.rejected.len(), 1);
        (kept.first().map_or(Rejected, |event| event.review), sieve.unmatched(false).len())
    }

    #[test]
    fn a_verdict_follows_a_shifted_event_and_no_other() {
        let rejected = [(Apnoea, [100.0, 121.0], Rejected)];
        assert_eq!(judged([103.0, 119.0], Span::ALL, &rejected), (Rejected, 0));
        assert_eq!(judged([118.0, 130.0], Span::ALL, &rejected), (NotReviewed, 1));
        assert_eq!(judged([118.0, 121.0], Span::new(118.0, 200.0), &rejected), (Rejected, 0));
        assert_eq!(judged([9.0, 12.5], Span::ALL, &[(Pause, [10.0, 11.0], Confirmed)]), (Confirmed, 0));
        assert_eq!(judged([100.0, 121.0], Span::ALL, &[(Desaturation, [100.0, 121.0], Rejected)]), (NotReviewed, 0));
    }

    #[test]
    fn the_latest_verdict_holds() {
        let [rejected, confirmed, reopened] = [Rejected, Confirmed, NotReviewed].map(|it| (Pause, [10.0, 20.0], it));
        assert_eq!(judged([10.0, 20.0], Span::ALL, &[rejected, confirmed]), (Confirmed, 0));
        assert_eq!(judged([10.0, 20.0], Span::ALL, &[rejected, reopened]), (NotReviewed, 0));
        assert_eq!(judged([50.0, 60.0], Span::ALL, &[rejected, confirmed]), (NotReviewed, 1));
        assert_eq!(judged([50.0, 60.0], Span::ALL, &[rejected, reopened]), (NotReviewed, 0));
    }
}
