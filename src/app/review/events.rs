//! The events that the page shows and steps through.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::analysis::Physiology;
use crate::recording::{Decision, Event, EventKind, Span};

#[derive(Clone, Debug, Serialize)]
pub(super) struct Listed {
    pub kind: EventKind,
    #[serde(flatten)]
    pub span: Span,
    pub review: Decision,
    lowest_rate_bpm: Option<f64>,
    lowest_spo2_percent: Option<f64>,
    /// True for a verdict whose event is no longer found.
    is_unmatched: bool,
}

/// Every event, rejected or not, and every verdict without one; in order of their start, and then of their kind.
pub(super) fn list(physiology: &Physiology, has_heart: bool) -> Vec<Listed> {
    let listed = |event: &Event, is_unmatched| {
        let Event { kind, span, review, lowest_rate_bpm, lowest_spo2_percent, .. } = *event;
        Listed { kind, span, review, lowest_rate_bpm, lowest_spo2_percent, is_unmatched }
    };
    let found = physiology.events.iter().chain(&physiology.reviewed.rejected);
    let found = found.filter(|event| has_heart || event.kind != EventKind::UnreadableEcg);
    let unmatched = physiology.reviewed.unmatched.iter();
    let unmatched = unmatched.map(|it| listed(&Event { review: it.decision, ..Event::new(it.kind, it.span) }, true));
    let mut all: Vec<Listed> = found.map(|event| listed(event, false)).chain(unmatched).collect();
    all.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s).then(a.kind.cmp(&b.kind)));
    all
}

impl Listed {
    /// The names of the lists that hold it. Lost signal is only in that of its own kind.
    fn lists(&self) -> Vec<&'static str> {
        match (self.is_unmatched, self.kind.is_lost_signal(), self.review) {
            (true, ..) => vec!["unmatched"],
            (_, true, _) => vec![self.kind.name()],
            (.., decision) => vec!["all", decision.name(), self.kind.name()],
        }
    }

    pub fn is_in(&self, list: &str) -> bool {
        self.lists().contains(&list)
    }
}

/// The length of each list that is not empty.
pub(super) fn counts(events: &[Listed]) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    events.iter().flat_map(Listed::lists).for_each(|list| *counts.entry(list).or_default() += 1);
    counts
}

#[derive(Deserialize)]
pub(super) struct Search {
    list: String,
    from_s: f64,
    /// That of the event at `from_s`, if the search starts from one. Another may start at the same time.
    kind: Option<EventKind>,
    forward: bool,
}

/// The next or the previous event of a list, with its number there.
pub(super) fn step<'a>(events: &'a [Listed], search: &Search) -> Option<(usize, &'a Listed)> {
    let from = (search.from_s, search.kind);
    let place = |event: &Listed| (event.span.start_s, Some(event.kind));
    let mut numbered = (1..).zip(events.iter().filter(|event| event.is_in(&search.list)));
    match search.forward {
        true => numbered.find(|(_, event)| place(event) > from),
        false => numbered.take_while(|(_, event)| place(event) < from).last(),
    }
}
