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
pub(crate) mod windows;

pub(crate) use bradycardia::{BradycardiaRule, BradycardiaSettings, bradycardias};
use combined::CombinedSettings;
pub(crate) use falls::{DesaturationRule, FallRule, TrendBradycardiaRule, falls};
use falls::{DesaturationSettings, TrendBradycardiaSettings};
pub(crate) use sleep::{ACTIVE_STATE, QUIET_STATE, SleepSettings, estimate_states};
use stops::StopSettings;

use crate::recording::{Beats, Breaths, Cell, Event, EventKind, Span, Spans, Table};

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
    let mut events = bradycardias(beats, unreadable_ecg, settings);
    let breath_gaps: Vec<Span> =
        breaths.iter().flat_map(|breaths| stops::gaps(breaths, movement, &settings.stops)).collect();
    if let Some(breaths) = breaths {
        let unobserved = unreadable_breathing.iter().chain(breath_gaps.iter().copied()).collect();
        events.extend(stops::find(breaths, &unobserved, movement, &events, &settings.stops));
    }
    events.extend(movement.iter().map(|span| Event::new(EventKind::Movement, span)));
    let is_gap = |rr_ms: f64| !rr_ms.is_finite() || exceeds(rr_ms, settings.bradycardia.longest_rr_ms);
    let beat_gaps =
        (1..beats.len()).filter(|&index| is_gap(beats.rr_ms[index])).map(|index| beats.interval_span(index));
    events.extend(unreadable_events(EventKind::UnreadableEcg, unreadable_ecg, beat_gaps));
    events.extend(unreadable_events(EventKind::UnreadableBreathing, unreadable_breathing, breath_gaps.into_iter()));
    sort(&mut events);
    events
}

/// By their start.
pub(crate) fn sort(events: &mut [Event]) {
    events.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s).then(a.kind.cmp(&b.kind)));
}

/// One row an event.
pub(crate) fn table(events: &[Event]) -> Table {
    type Column = (&'static str, fn(&Event) -> Cell);
    fn yes_or_no(answer: Option<bool>) -> Cell {
        answer.map(|answer| if answer { "yes" } else { "no" }).into()
    }
    let columns: [Column; 12] = [
        ("kind", |event| event.kind.name().into()),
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
    ];
    let mut table = Table::with_columns(columns.map(|(name, _)| name));
    events.iter().for_each(|event| table.push_cells(columns.iter().map(|(_, cell)| cell(event))));
    table
}

/// The unreadable spans, and the gaps that none of them explains.
fn unreadable_events(kind: EventKind, unreadable: &Spans, gaps: impl Iterator<Item = Span>) -> Vec<Event> {
    let spans: Spans = gaps.filter(|&gap| !unreadable.overlaps(gap)).chain(unreadable.iter()).collect();
    spans.iter().map(|span| Event::new(kind, span)).collect()
}

/// Whether a time is above a limit by more than the rounding in a difference of clock times, in seconds or milliseconds.
fn exceeds(value: f64, limit: f64) -> bool {
    value > limit + 1e-6
}
