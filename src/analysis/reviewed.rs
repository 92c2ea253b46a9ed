//! What a person's review does to the trends, and to the values that a rejected event rests on.

use std::sync::Arc;

use super::Physiology;
use crate::document::words::{counted, list};
use crate::events::Sieve;
use crate::input::edits::{Channel, Edit, Edits};
use crate::readers::files::file_name;
use crate::recording::{Beats, Breaths, Decision, Event, EventKind, Label, Notes, Span, Trend, Verdict};

/// A note names this many of the verdicts that match no event.
const MOST_NAMED: usize = 3;

impl Physiology {
    /// Keeps the edits that touch the time analysed, says so, and applies those of the trends.
    pub(super) fn take_edits(&mut self, edits: &Edits, notes: &mut Notes) {
        self.reviewed.edits = edits.touching(self.span).collect();
        let kinds = [
            (self.edit_count(Channel::Ecg), "beat edit"),
            (self.edit_count(Channel::Breathing), "breathing edit"),
            (self.edit_count(Channel::Spo2) + self.edit_count(Channel::HeartRate), "trend edit"),
            (edits.verdicts(self.span).count(), "event verdict"),
        ];
        let applied: Vec<_> = kinds.iter().filter(|kind| kind.0 > 0).map(|&(n, noun)| counted(n, noun)).collect();
        let applied = if applied.is_empty() { "no edits".to_owned() } else { list(applied) };
        let outside = match edits.list().len() - self.reviewed.edits.len() {
            0 => String::new(),
            count => format!("; {count} more outside the time analysed"),
        };
        if !edits.list().is_empty() {
            notes.say(format!("applied {applied} from {}{outside}", file_name(edits.path())));
        }
        blank(&mut self.trends.spo2, edits.marked_unreadable(Channel::Spo2).iter());
        blank(&mut self.trends.heart, edits.marked_unreadable(Channel::HeartRate).iter());
    }

    pub fn edit_count(&self, channel: Channel) -> usize {
        self.reviewed.edits.iter().filter(|edit| matches!(edit, Edit::Signal(edited, _) if *edited == channel)).count()
    }

    pub fn confirmed_count(&self) -> usize {
        self.events.iter().filter(|event| event.review == Decision::Confirmed).count()
    }

    /// A rejected event is an artefact, so no measure may take the values that made it.
    pub(super) fn take_verdicts(&mut self, sieve: Sieve, all_were_sought: bool) {
        for span in sieve.rejected_spans(EventKind::Bradycardia) {
            [Arc::make_mut(&mut self.raw_beats), &mut self.beats]
                .into_iter()
                .for_each(|beats| reject_intervals(beats, span));
        }
        for span in sieve.rejected_spans(EventKind::Apnoea) {
            self.raw_breaths.iter_mut().chain(&mut self.breaths).for_each(|breaths| reject_stop(breaths, span));
        }
        blank(&mut self.trends.spo2, sieve.rejected_spans(EventKind::Desaturation));
        blank(&mut self.trends.heart, sieve.rejected_spans(EventKind::TrendBradycardia));
        if self.trends.heart.is_none() && self.trends.spo2.is_none() {
            self.trends.breathing = None;
        }

        self.reviewed.unmatched = sieve.unmatched(all_were_sought);
        let cut = |event: Event| Event { span: event.span.intersect(self.span), ..event };
        self.reviewed.rejected = sieve.rejected.into_iter().map(cut).collect();
        let (confirmed, rejected) = (self.confirmed_count(), self.reviewed.rejected.len());
        if confirmed + rejected > 0 {
            let outcome = if rejected > 0 { "; a rejected event is in no count or rate of events" } else { "" };
            self.notes.say(format!("events confirmed in review: {confirmed}, and rejected: {rejected}{outcome}"));
        }
        warn_of_unmatched(&self.reviewed.unmatched, &mut self.notes);
        self.warn_of_standing_twins();
    }

    /// The beats and the monitor's trend can show one slowing as two events, and a verdict is on one of them.
    fn warn_of_standing_twins(&mut self) {
        let is_slowing = |event: &&Event| matches!(event.kind, EventKind::Bradycardia | EventKind::TrendBradycardia);
        let is_twin = |event: &&Event| {
            let mut rejected = self.reviewed.rejected.iter().filter(is_slowing);
            event.review != Decision::Confirmed && rejected.any(|other| !other.span.intersect(event.span).is_empty())
        };
        let twins = self.events.iter().filter(is_slowing).filter(is_twin);
        if let (Some(first), count) = (twins.clone().next(), twins.count()) {
            self.notes.warn(format!(
                "{} from {:.1} s on overlapped a rejected one that was found in the other signal (the beats or the heart \
                 rate trend), and still counted, also in combined events; confirm or reject each in review",
                counted(count, "bradycardia"),
                first.span.start_s
            ));
        }
    }
}

/// A trend that is left without a value is dropped.
fn blank(trend: &mut Option<Trend>, spans: impl Iterator<Item = Span>) {
    if let Some(trend) = trend {
        spans.for_each(|span| trend.blank(span));
    }
    trend.take_if(|trend| trend.valid_in(Span::ALL).next().is_none());
}

/// Those that lie in `span`, or that hold it before cleaning.
fn intervals_in(times_s: &[f64], span: Span) -> std::ops::Range<usize> {
    let inner = span.widen(-1e-6).select(times_s);
    inner.start.max(1)..(inner.end + 1).min(times_s.len())
}

fn reject_intervals(beats: &mut Beats, span: Span) {
    for index in intervals_in(&beats.times_s, span) {
        // The label of an ectopic beat also keeps the next interval out.
        match beats.labels[index] {
            Label::Ectopic => beats.rr_ms[index] = f64::NAN,
            _ => beats.labels[index] = Label::Rejected,
        }
    }
}

/// Breaths were missed there, so the interval is a gap.
fn reject_stop(breaths: &mut Breaths, span: Span) {
    for index in intervals_in(&breaths.times_s, span) {
        (breaths.intervals_s[index], breaths.labels[index]) = (f64::NAN, Label::Rejected);
    }
}

fn warn_of_unmatched(verdicts: &[Verdict], notes: &mut Notes) {
    let name = |Verdict { kind, span, decision }: &Verdict| {
        format!("the {decision} {} at {:.1} s", kind.name().replace('_', " "), span.start_s)
    };
    let others = (verdicts.len() > MOST_NAMED).then(|| format!("{} more", verdicts.len() - MOST_NAMED));
    if !verdicts.is_empty() {
        notes.warn(format!(
            "verdicts from the review match no event under the present edits and settings, so they stay in the file of \
             edits but have no effect: {}",
            list(verdicts.iter().take(MOST_NAMED).map(name).chain(others))
        ));
    }
}
