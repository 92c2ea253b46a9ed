//! Bradycardia, apnoea, desaturation, sleep states and analysis windows.

mod bradycardia;
pub(crate) mod combined;
mod falls;
mod sleep;
mod stops;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod trend_tests;
mod verdicts;
pub(crate) mod windows;

pub(crate) use bradycardia::{BradycardiaRule, BradycardiaSettings, bradycardias};
use combined::CombinedSettings;
pub(crate) use falls::{DesaturationRule, FallRule, TrendBradycardiaRule, falls};
use falls::{DesaturationSettings, TrendBradycardiaSettings};
pub(crate) use sleep::{ACTIVE_STATE, QUIET_STATE, SleepSettings, estimate_states};
use stops::StopSettings;
pub(crate) use verdicts::Sieve;
use verdicts::VerdictSettings;

use crate::recording::{Beats, Breaths, Cell, Decision, Event, EventKind, Span, Spans, Table};

settings! {
    struct EventSettings {
        /// What counts as a bradycardia.
        bradycardia: BradycardiaSettings = BradycardiaSettings::default();
        /// What counts as a pause, an apnoea and periodic breathing.
        stops: StopSettings = StopSettings::default();
        /// What counts as a desaturation.
        desaturation: DesaturationSettings = DesaturationSettings::default();
        /// What counts as a bradycardia in a monitor's trend of the heart rate.
        trend_bradycardia: TrendBradycardiaSettings = TrendBradycardiaSettings::default();
        /// When a cessation of breathing, a bradycardia and a desaturation count as associated (Lee et al. 2012).
        combined: CombinedSettings = CombinedSettings::default();
        /// How far an event may shift and keep the verdict that it was given in review.
        verdicts: VerdictSettings = VerdictSettings::default();
    }
}

/// Events of every kind, in order of their start. Unreadable spans and gaps are listed too, and no other event rests on one.
pub(crate) fn find(
    beats: &Beats,
    unreadable_ecg: &Spans,
    breaths: Option<&Breaths>,
    unreadable_breathing: &Spans,
    settings: &EventSettings,
) -> Vec<Event> {
    find_with_movement(beats, unreadable_ecg, breaths, unreadable_breathing, &Spans::default(), settings)
}

/// The same where `movement` drowns the breathing. It is listed, and a stop that runs into it ends there.
pub(crate) fn find_with_movement(
    beats: &Beats,
    unreadable_ecg: &Spans,
    breaths: Option<&Breaths>,
    unreadable_breathing: &Spans,
    movement: &Spans,
    settings: &EventSettings,
) -> Vec<Event> {
    find_reviewed(beats, unreadable_ecg, breaths, [unreadable_breathing, movement], settings, &mut Sieve::default())
}

/// The same without the events that `sieve` holds back. None of those makes an apnoea of a pause, or periodic breathing.
pub(crate) fn find_reviewed(
    beats: &Beats,
    unreadable_ecg: &Spans,
    breaths: Option<&Breaths>,
    [unreadable_breathing, movement]: [&Spans; 2],
    settings: &EventSettings,
    sieve: &mut Sieve,
) -> Vec<Event> {
    let mut events = sieve.sift(EventKind::Bradycardia, bradycardias(beats, unreadable_ecg, settings));
    let breath_gaps: Vec<Span> =
        breaths.iter().flat_map(|breaths| stops::gaps(breaths, movement, &settings.stops)).collect();
    if let Some(breaths) = breaths {
        let unobserved = unreadable_breathing.iter().chain(breath_gaps.iter().copied()).collect();
        let stops = stops::single(breaths, &unobserved, movement, &events, &settings.stops);
        events.extend(sieve.sift(EventKind::Apnoea, stops));
        let unobserved = unobserved.iter().chain(sieve.rejected_spans(EventKind::Apnoea)).collect();
        let periodic = stops::periodic(breaths, &unobserved, movement, &settings.stops);
        events.extend(sieve.sift(EventKind::PeriodicBreathing, periodic));
    }
    let is_gap = |rr_ms: f64| !rr_ms.is_finite() || exceeds(rr_ms, settings.bradycardia.longest_rr_ms);
    let beat_gaps =
        (1..beats.len()).filter(|&index| is_gap(beats.rr_ms[index])).map(|index| beats.interval_span(index));
    let mut list = |kind, spans: &Spans| {
        let listed = spans.iter().map(|span| Event::new(kind, span)).collect();
        // A call that looks for no breaths must not take the verdicts on them for unmatched.
        events.extend(if breaths.is_some() || kind == EventKind::UnreadableEcg {
            sieve.sift(kind, listed)
        } else {
            listed
        });
    };
    list(EventKind::Movement, movement);
    list(EventKind::UnreadableEcg, &with_unexplained(unreadable_ecg, beat_gaps));
    list(EventKind::UnreadableBreathing, &with_unexplained(unreadable_breathing, breath_gaps.into_iter()));
    sort(&mut events);
    events
}

/// By their start.
pub(crate) fn sort(events: &mut [Event]) {
    events.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s).then(a.kind.cmp(&b.kind)));
}

/// Stands before the kind of a rejected event, so that whoever counts rows by their kind leaves it out.
pub(crate) const REJECTED_PREFIX: &str = "rejected_";

/// One row an event.
pub(crate) fn table(events: &[Event]) -> Table {
    type Column = (&'static str, fn(&Event) -> Cell);
    fn yes_or_no(answer: Option<bool>) -> Cell {
        answer.map(|answer| if answer { "yes" } else { "no" }).into()
    }
    let columns: [Column; 13] = [
        ("kind", |event| match event.review {
            Decision::Rejected => format!("{REJECTED_PREFIX}{}", event.kind).into(),
            _ => event.kind.name().into(),
        }),
        ("start_s", |event| event.span.start_s.into()),
        ("end_s", |event| event.span.end_s.into()),
        ("duration_s", |event| event.span.duration_s().into()),
        ("lowest_rate_bpm", |event| event.lowest_rate_bpm.into()),
        ("mean_rr_ms", |event| event.mean_rr_ms.into()),
        ("lowest_spo2_percent", |event| event.lowest_spo2_percent.into()),
        ("with_bradycardia", |event| yes_or_no(event.with_bradycardia)),
        ("with_desaturation", |event| yes_or_no(event.with_desaturation)),
        ("area_percent_s", |event| event.area.filter(|_| event.kind != EventKind::TrendBradycardia).into()),
        ("area_bpm_s", |event| event.area.filter(|_| event.kind == EventKind::TrendBradycardia).into()),
        ("cut_short", |event| yes_or_no(event.is_cut_short)),
        ("review", |event| event.review.name().into()),
    ];
    let mut table = Table::with_columns(columns.map(|(name, _)| name));
    events.iter().for_each(|event| table.push_cells(columns.iter().map(|(_, cell)| cell(event))));
    table
}

/// The unreadable spans, and the gaps that none of them explains.
fn with_unexplained(unreadable: &Spans, gaps: impl Iterator<Item = Span>) -> Spans {
    gaps.filter(|&gap| !unreadable.overlaps(gap)).chain(unreadable.iter()).collect()
}

/// Whether a time is above a limit by more than the rounding in a difference of clock times, in seconds or milliseconds.
fn exceeds(value: f64, limit: f64) -> bool {
    value > limit + 1e-6
}
