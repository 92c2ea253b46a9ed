//! Stops in breathing: pauses, apnoeas and periodic breathing.

use super::exceeds;
use crate::recording::{Breaths, Event, EventKind, Span, Spans};

settings! {
    struct StopSettings {
        /// A stop in breathing of at least this is a pause (our choice).
        pause_s: f64 = 5.0, 1.0..=600.0;
        /// A stop of at least this is an apnoea, whatever the heart does.
        apnoea_s: f64 = 20.0, 1.0..=600.0;
        /// A pause is an apnoea if a bradycardia overlaps it or starts within this time after it (our choice).
        bradycardia_within_s: f64 = 10.0, 0.0..=600.0;
        /// Periodic breathing is made of stops longer than this.
        periodic_stop_s: f64 = 3.0, 1.0..=600.0;
        /// The fewest stops in periodic breathing.
        fewest_periodic_stops: usize = 3, 2..=1000;
        /// The most breathing between two stops of periodic breathing.
        periodic_breathing_s: f64 = 20.0, 0.0..=600.0;
        /// Where breaths come from annotations, a longer time without a mark is a gap and not an apnoea (our choice).
        longest_unmarked_s: f64 = 60.0, 1.0..=60.0;
    }
}

/// The time between breaths that was not observed: gaps, and holes in annotations too long to be a stop.
pub(super) fn gaps<'a>(breaths: &'a Breaths, settings: &'a StopSettings) -> impl Iterator<Item = Span> + 'a {
    (1..breaths.len()).filter_map(|index| {
        let stop = stop_before(breaths, index);
        let is_hole = breaths.onsets_s[index].is_nan() && exceeds(stop.duration_s(), settings.longest_unmarked_s);
        (is_hole || !breaths.intervals_s[index].is_finite()).then_some(stop)
    })
}

/// Pauses, apnoeas and periodic breathing. `unobserved` holds the [`gaps`]; `bradycardias` are in time order.
///
/// Labels play no part: a cleaning rule that rejects a long interval does not undo the stop.
pub(super) fn find(
    breaths: &Breaths,
    unobserved: &Spans,
    bradycardias: &[Event],
    settings: &StopSettings,
) -> Vec<Event> {
    let stops = || (1..breaths.len()).map(|index| stop_before(breaths, index));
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

    let is_long = |stop: &Span| exceeds(stop.duration_s(), settings.periodic_stop_s) && !unobserved.overlaps(*stop);
    let long_stops: Vec<Span> = stops().filter(is_long).collect();
    let are_linked = |earlier: &Span, later: &Span| {
        let between = Span::new(earlier.end_s, later.start_s);
        !exceeds(between.duration_s(), settings.periodic_breathing_s) && !unobserved.overlaps(between)
    };
    let chains = long_stops.chunk_by(are_linked).filter(|chain| chain.len() >= settings.fewest_periodic_stops);
    let periodic = chains.map(|chain| {
        Event::new(EventKind::PeriodicBreathing, Span::new(chain[0].start_s, chain[chain.len() - 1].end_s))
    });
    stops().filter_map(classify).chain(periodic).collect()
}

/// From the end of the inspiration before to the onset of breath `index`, or to its peak if no onset is known.
fn stop_before(breaths: &Breaths, index: usize) -> Span {
    let onset_s = breaths.onsets_s[index];
    Span::new(breaths.times_s[index - 1], if onset_s.is_nan() { breaths.times_s[index] } else { onset_s })
}
