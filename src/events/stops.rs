//! Stops in breathing: pauses, apnoeas and periodic breathing.

use super::exceeds;
use crate::dsp::describe::quantile;
use crate::recording::{Breaths, Event, EventKind, Span, Spans};

/// The pace of breathing is taken over this many breaths to either side.
const PACE_BREATHS: usize = 10;

settings! {
    struct StopSettings {
        /// A cessation of breathing of at least this duration is a pause (our choice).
        pause_s: f64 = 5.0, 1.0..=600.0;
        /// A cessation of breathing of at least this duration is an apnoea, regardless of the heart rate.
        apnoea_s: f64 = 20.0, 1.0..=600.0;
        /// A pause is an apnoea if a bradycardia overlaps it or starts within this time after it (our choice).
        bradycardia_within_s: f64 = 10.0, 0.0..=600.0;
        /// Periodic breathing consists of cessations longer than this.
        periodic_stop_s: f64 = 3.0, 1.0..=600.0;
        /// Their breath interval must also be at least this many times the lower quartile of the surrounding intervals,
        /// so that slow breathing is not classed as periodic. 0 disables this rule (our choice).
        periodic_stop_ratio: f64 = 1.8, 0.0..=10.0;
        /// The minimum number of cessations in periodic breathing.
        fewest_periodic_stops: usize = 3, 2..=1000;
        /// The longest period of breathing between two cessations of periodic breathing.
        periodic_breathing_s: f64 = 20.0, 0.0..=600.0;
        /// Where breaths come from annotations, a longer time without a mark is a gap and not an apnoea (our choice).
        longest_unmarked_s: f64 = 60.0, 1.0..=60.0;
    }
}

/// The time between breaths that was not observed: gaps, and holes in annotations too long to be a stop.
pub(super) fn gaps<'a>(
    breaths: &'a Breaths,
    movement: &'a Spans,
    settings: &'a StopSettings,
) -> impl Iterator<Item = Span> + 'a {
    (1..breaths.len()).filter_map(|index| {
        let stop = stop_before(breaths, index);
        let is_marked = breaths.onsets_s[index].is_nan();
        let is_hole = is_marked && exceeds(stop.duration_s(), settings.longest_unmarked_s);
        // The detector leaves out the interval across a movement, and lists what it could not read beside one.
        let is_moving = !is_marked && movement.overlaps(Span::new(stop.start_s, breaths.times_s[index]));
        (is_hole || !breaths.intervals_s[index].is_finite() && !is_moving).then_some(stop)
    })
}

/// Pauses and apnoeas. `unobserved` holds the [`gaps`]; `bradycardias` are in time order.
///
/// Labels play no part: a cleaning rule that rejects a long interval does not undo the stop.
pub(super) fn single(
    breaths: &Breaths,
    unobserved: &Spans,
    movement: &Spans,
    bradycardias: &[Event],
    settings: &StopSettings,
) -> Vec<Event> {
    let has_bradycardia = |stop: Span| {
        let next = bradycardias.get(bradycardias.partition_point(|event| event.span.end_s <= stop.start_s));
        next.is_some_and(|event| !exceeds(event.span.start_s - stop.end_s, settings.bradycardia_within_s))
    };
    let classify = |stop: Span| {
        let lasts = |limit_s| !exceeds(limit_s, stop.duration_s());
        let is_apnoea = lasts(settings.apnoea_s) || lasts(settings.pause_s) && has_bradycardia(stop);
        let kind = if is_apnoea { EventKind::Apnoea } else { EventKind::Pause };
        ((is_apnoea || lasts(settings.pause_s)) && !unobserved.overlaps(stop)).then(|| Event::new(kind, stop))
    };
    (1..breaths.len()).flat_map(|index| still_before(breaths, index, movement, settings)).filter_map(classify).collect()
}

pub(super) fn periodic(breaths: &Breaths, unobserved: &Spans, movement: &Spans, settings: &StopSettings) -> Vec<Event> {
    let still_before = |index: usize| still_before(breaths, index, movement, settings);
    let is_long = |stop: &Span| exceeds(stop.duration_s(), settings.periodic_stop_s) && !unobserved.overlaps(*stop);
    let long_stops: Vec<Span> = (1..breaths.len())
        .flat_map(|index| still_before(index).into_iter().filter(is_long).map(move |stop| (index, stop)))
        .filter_map(|(index, stop)| breaks_the_pace(breaths, index, settings).then_some(stop))
        .collect();
    let are_linked = |earlier: &Span, later: &Span| {
        let between = Span::new(earlier.end_s, later.start_s);
        !exceeds(between.duration_s(), settings.periodic_breathing_s)
            && !unobserved.overlaps(between)
            && !movement.overlaps(between)
    };
    let chains = long_stops.chunk_by(are_linked).filter(|chain| chain.len() >= settings.fewest_periodic_stops);
    let periodic = chains.map(|chain| {
        Event::new(EventKind::PeriodicBreathing, Span::new(chain[0].start_s, chain[chain.len() - 1].end_s))
    });
    periodic.collect()
}

/// An apnoea often ends in a stir, or in a nurse's touch, and the still time before that counts.
fn still_before(breaths: &Breaths, index: usize, movement: &Spans, settings: &StopSettings) -> Vec<Span> {
    let stop = stop_before(breaths, index);
    let is_long = !exceeds(settings.pause_s.min(settings.apnoea_s).min(settings.periodic_stop_s), stop.duration_s());
    if is_long { movement.complement(stop).as_slice().to_vec() } else { Vec::new() }
}

/// Whether the interval before breath `index` stands out from those around it, which one of slow breathing does not.
fn breaks_the_pace(breaths: &Breaths, index: usize, settings: &StopSettings) -> bool {
    let around = index.saturating_sub(PACE_BREATHS).max(1)..breaths.len().min(index + PACE_BREATHS + 1);
    let interval_s = |index: usize| breaths.times_s[index] - breaths.times_s[index - 1];
    // The lower quartile is still the pace of breathing if every second interval holds a stop.
    let pace_s = quantile(&around.map(interval_s).collect::<Vec<_>>(), 0.25);
    interval_s(index) >= settings.periodic_stop_ratio * pace_s
}

/// From the end of the inspiration before to the onset of breath `index`, or to its peak if no onset is known.
fn stop_before(breaths: &Breaths, index: usize) -> Span {
    let onset_s = breaths.onsets_s[index];
    Span::new(breaths.times_s[index - 1], if onset_s.is_nan() { breaths.times_s[index] } else { onset_s })
}
