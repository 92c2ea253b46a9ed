//! Which stops in breathing, bradycardias and desaturations came together, after Lee et al. (2012).

use std::collections::BTreeSet;

use super::exceeds;
use super::falls::{FallRule, falls};
use crate::recording::{Beats, Event, EventKind, Span, Spans, Trend, Trends};

settings! {
    struct CombinedSettings {
        /// A cessation of breathing is associated with a bradycardia if the heart rate falls below this, however
        /// briefly.
        below_bpm: f64 = 100.0, 2.0..=300.0;
        /// That fall must begin within the first of these times after the cessation begins, or within the second after
        /// it ends.
        bradycardia_within_s: [f64; 2] = [50.0, 25.0];
        /// A cessation of breathing is associated with a desaturation if SpO2 falls below this, however briefly.
        below_percent: f64 = 80.0, 2.0..=100.0;
        /// The same two time limits, for the fall in SpO2.
        desaturation_within_s: [f64; 2] = [55.0, 38.0];
        /// A bradycardia and a desaturation are associated if they overlap or are at most this far apart.
        together_within_s: f64 = 30.0, 0.0..=600.0;
    }
}

/// What shows the heart's rate and the oxygen, and where it does.
pub(crate) struct Witnesses<'a> {
    pub beats: &'a Beats,
    pub unreadable_ecg: &'a Spans,
    pub trends: &'a Trends,
    /// The time that was analysed.
    pub span: Span,
}

impl Witnesses<'_> {
    fn sees_heart(&self, span: Span) -> bool {
        let in_beats = self.beats.len() > 0 && span.end_s <= self.span.end_s && !self.unreadable_ecg.overlaps(span);
        in_beats || self.trends.heart.as_ref().is_some_and(|trend| trend.covers(span))
    }

    fn sees_oxygen(&self, span: Span) -> bool {
        self.trends.spo2.as_ref().is_some_and(|trend| trend.covers(span))
    }

    /// From the beats, which the monitor's average hides, and otherwise from its trend.
    fn lowest_bpm(&self, span: Span) -> Option<f64> {
        let seen = span.select(&self.beats.times_s).filter(|&index| index > 0);
        let seen = seen.filter(|&index| !self.unreadable_ecg.overlaps(self.beats.interval_span(index)));
        let longest_ms = seen.filter_map(|index| self.beats.accepted_ms(index)).reduce(f64::max);
        longest_ms.map(|rr_ms| 60_000.0 / rr_ms).or_else(|| self.trends.heart.as_ref()?.lowest(span))
    }

    fn lowest_spo2(&self, span: Span) -> Option<f64> {
        self.trends.spo2.as_ref()?.lowest(span)
    }
}

fn any_falls(trend: Option<&Trend>, threshold: f64) -> Vec<Span> {
    trend.iter().flat_map(|trend| falls(trend, FallRule::any_below(threshold))).map(|fall| fall.span).collect()
}

fn spans_of(events: &[Event], kinds: &[EventKind]) -> Vec<Span> {
    events.iter().filter(|event| kinds.contains(&event.kind)).map(|event| event.span).collect()
}

/// The time in which a fall must begin to count with `stop`.
fn reach(stop: Span, [after_start_s, after_end_s]: [f64; 2]) -> Span {
    Span::new(stop.start_s, (stop.start_s + after_start_s).max(stop.end_s + after_end_s))
}

/// Those of the time-ordered `falls` that begin inside `reach`, and not on its edges.
fn beginning_in(falls: &[Span], reach: Span) -> &[Span] {
    let first = falls.partition_point(|fall| !exceeds(fall.start_s, reach.start_s));
    &falls[first..falls.partition_point(|fall| exceeds(reach.end_s, fall.start_s)).max(first)]
}

/// A sign that was seen is certain. Its absence is so only if it could have been seen.
fn verdict(was_seen: bool, could_be_seen: bool) -> Option<bool> {
    (was_seen || could_be_seen).then_some(was_seen)
}

const DESATURATIONS: [EventKind; 2] = [EventKind::Desaturation, EventKind::SustainedDesaturation];
const BRADYCARDIAS: [EventKind; 2] = [EventKind::Bradycardia, EventKind::TrendBradycardia];

/// Tells each of the time-ordered `events` what came with it, and its lowest heart rate and SpO2.
pub(crate) fn relate(events: &mut [Event], seen: &Witnesses, settings: &CombinedSettings) {
    let has_stops = events.iter().any(|event| matches!(event.kind, EventKind::Apnoea | EventKind::Pause));
    let heart_falls = any_falls(seen.trends.heart.as_ref().filter(|_| has_stops), settings.below_bpm);
    let oxygen_falls = any_falls(seen.trends.spo2.as_ref().filter(|_| has_stops), settings.below_percent);
    let from_beats = spans_of(events, &[EventKind::Bradycardia]);
    let [slow_beats, bradycardias, desaturations] = [&BRADYCARDIAS[..1], &BRADYCARDIAS, &DESATURATIONS]
        .map(|kinds| spans_of(events, kinds).into_iter().collect::<Spans>());
    // A fall is followed to its end, where its lowest value may lie.
    let through = |reach: Span, falls: &[Span]| {
        Span::new(reach.start_s, falls.iter().fold(reach.end_s, |end_s, fall| end_s.max(fall.end_s + 1e-6)))
    };

    for event in events {
        let near = event.span.widen(settings.together_within_s);
        let (touching, observed) = (near.widen(1e-6), Span::new(near.start_s.max(seen.span.start_s), near.end_s));
        match event.kind {
            EventKind::Apnoea | EventKind::Pause => {
                let for_heart = reach(event.span, settings.bradycardia_within_s);
                let slowings = [beginning_in(&heart_falls, for_heart), beginning_in(&from_beats, for_heart)].concat();
                // One that began just before the stop is what makes a short stop an apnoea.
                let is_slow = !slowings.is_empty() || slow_beats.overlaps(event.span);
                event.with_bradycardia = verdict(is_slow, seen.sees_heart(for_heart));
                event.lowest_rate_bpm = seen.lowest_bpm(through(for_heart, &slowings));

                let for_oxygen = reach(event.span, settings.desaturation_within_s);
                let dips = beginning_in(&oxygen_falls, for_oxygen);
                event.with_desaturation = verdict(!dips.is_empty(), seen.sees_oxygen(for_oxygen));
                event.lowest_spo2_percent = seen.lowest_spo2(through(for_oxygen, dips));
            }
            EventKind::Bradycardia | EventKind::TrendBradycardia => {
                event.with_desaturation = verdict(desaturations.overlaps(touching), seen.sees_oxygen(observed));
                event.lowest_spo2_percent = seen.lowest_spo2(near);
            }
            EventKind::Desaturation | EventKind::SustainedDesaturation => {
                event.with_bradycardia = verdict(bradycardias.overlaps(touching), seen.sees_heart(observed));
                event.lowest_rate_bpm = seen.lowest_bpm(near);
            }
            _ => {}
        }
    }
}

/// The episodes of bradycardia with desaturation. Each is the union of a chain of the two.
pub(crate) fn bradycardias_with_desaturation(events: &[Event], settings: &CombinedSettings) -> Vec<Span> {
    let is_part = |event: &&Event| match event.kind {
        kind if BRADYCARDIAS.contains(&kind) => event.with_desaturation == Some(true),
        kind => DESATURATIONS.contains(&kind) && event.with_bradycardia == Some(true),
    };
    let mut episodes: Vec<Span> = events.iter().filter(is_part).map(|event| event.span).collect();
    episodes.dedup_by(|next, kept| {
        let joins = !exceeds(next.start_s - kept.end_s, settings.together_within_s);
        if joins {
            kept.end_s = kept.end_s.max(next.end_s);
        }
        joins
    });
    episodes
}

/// The stops of at least `shortest_s` that came with both a bradycardia and a desaturation.
pub(crate) fn abd_events(events: &[Event], shortest_s: f64) -> impl Iterator<Item = &Event> {
    let has_both = |event: &&Event| (event.with_bradycardia, event.with_desaturation) == (Some(true), Some(true));
    events.iter().filter(has_both).filter(move |event| !exceeds(shortest_s, event.span.duration_s()))
}

/// How many falls of SpO2 were the first after one of `stops`. One fall may follow several.
pub(crate) fn distinct_falls<'a>(
    stops: impl Iterator<Item = &'a Event>,
    spo2: &Trend,
    settings: &CombinedSettings,
) -> usize {
    let all = any_falls(Some(spo2), settings.below_percent);
    let firsts = stops.filter_map(|stop| beginning_in(&all, reach(stop.span, settings.desaturation_within_s)).first());
    firsts.map(|fall| fall.start_s.to_bits()).collect::<BTreeSet<_>>().len()
}
