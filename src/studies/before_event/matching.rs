//! Finds, for each event, the time in each control that is most like it in age and in the data that precede it.

use std::collections::BTreeMap;

use super::settings::{Ahead, BeforeEvent};
use super::timeline::{Timeline, Timelines};

/// A moment in an infant's timeline: an event, or the time that stands for one in a control.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    pub infant: usize,
    pub timeline: usize,
    pub at_h: f64,
    /// Without ages, the time since the start of the timeline.
    pub age_h: f64,
}

pub(super) struct Event {
    pub anchor: Anchor,
    /// One for each control infant that reaches its age.
    pub controls: Vec<Anchor>,
}

pub(super) struct Matching {
    /// Those that have a window within the horizon.
    pub events: Vec<Event>,
    /// Each control once, with the place of the event that it is given to. The tests and the course use these.
    pub assigned: Vec<(usize, Anchor)>,
}

/// The hours with data in the horizon and the baseline before `at_h`. An event comes late in its recording, so a control
/// must have as many, or the time since the start and the lack of a baseline would tell the two apart.
pub(super) fn history_h(timeline: &Timeline, at_h: f64, study: &BeforeEvent) -> f64 {
    timeline.ending(at_h, Ahead { near_h: 0.0, ..study.baseline() }).len() as f64 * study.window_h
}

impl Matching {
    pub fn of(cohort: &Timelines, study: &BeforeEvent) -> Self {
        let anchor = |timeline: usize, at_h: f64| {
            let Timeline { infant, age_h, .. } = cohort.all[timeline];
            Anchor { infant, timeline, at_h, age_h: age_h + at_h }
        };
        let with_history = |anchor: Anchor| (anchor, history_h(&cohort.all[anchor.timeline], anchor.at_h, study));
        let (mut anchors, mut candidates) = (Vec::new(), BTreeMap::<usize, Vec<(Anchor, f64)>>::new());
        for (place, timeline) in cohort.all.iter().enumerate() {
            let with_data = timeline.events_h.iter().enumerate().filter(|&(event, &at_h)| {
                !timeline.continues_episode(event, study) && timeline.usable(at_h, study.horizon()).next().is_some()
            });
            anchors.extend(with_data.map(|(_, &at_h)| with_history(anchor(place, at_h))));
            if !cohort.infants[timeline.infant].is_case {
                let ends = timeline.windows.iter().map(|window| with_history(anchor(place, window.end_h)));
                candidates.entry(timeline.infant).or_default().extend(ends);
            }
        }
        let caliper_h = 24.0 * study.age_caliper_days;
        let matched = |(event, own_h): (Anchor, f64)| {
            let apart = |control: &Anchor| (control.age_h - event.age_h).abs() / caliper_h;
            let cost = |(control, hours): &&(Anchor, f64)| apart(control) + (hours - own_h).abs() / study.horizon_h;
            let best = |times: &Vec<(Anchor, f64)>| {
                let near = times.iter().filter(|(control, _)| cohort.age_column.is_none() || apart(control) <= 1.0);
                near.min_by(|a, b| cost(a).total_cmp(&cost(b))).map(|(control, _)| *control)
            };
            Event { anchor: event, controls: candidates.values().filter_map(best).collect() }
        };
        let events: Vec<Event> = anchors.into_iter().map(matched).collect();
        Self { assigned: assign(&events), events }
    }

    /// The events of each infant; only those that have a control, if `matched`.
    pub fn cases(&self, matched: bool) -> Vec<Vec<Anchor>> {
        let mut by_infant: BTreeMap<usize, Vec<Anchor>> = BTreeMap::new();
        for Event { anchor, .. } in self.events.iter().filter(|event| !matched || !event.controls.is_empty()) {
            by_infant.entry(anchor.infant).or_default().push(*anchor);
        }
        by_infant.into_values().collect()
    }

    /// In the form of [`cases`](Self::cases).
    pub fn controls(&self) -> Vec<Vec<Anchor>> {
        self.assigned.iter().map(|(_, control)| vec![*control]).collect()
    }
}

/// Spreads the controls evenly over the events, starting with those that suit the fewest.
fn assign(events: &[Event]) -> Vec<(usize, Anchor)> {
    let mut options: BTreeMap<usize, Vec<(usize, Anchor)>> = BTreeMap::new();
    for (place, event) in events.iter().enumerate() {
        event.controls.iter().for_each(|control| options.entry(control.infant).or_default().push((place, *control)));
    }
    let (mut options, mut counts): (Vec<_>, _) = (options.into_values().collect(), vec![0; events.len()]);
    options.sort_by_key(Vec::len);
    let apart_h = |(event, control): &(usize, Anchor)| (control.age_h - events[*event].anchor.age_h).abs();
    let choose = |own: Vec<(usize, Anchor)>| {
        let best =
            own.into_iter().min_by(|a, b| counts[a.0].cmp(&counts[b.0]).then(apart_h(a).total_cmp(&apart_h(b))))?;
        counts[best.0] += 1_usize;
        Some(best)
    };
    options.into_iter().filter_map(choose).collect()
}
