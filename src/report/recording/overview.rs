//! The head of a recording's page: what was recorded, the key figures, and how far they can be trusted.

use serde_json::{Value, json};

use super::{expects_beats, trends};
use crate::analysis::{Analysis, Physiology};
use crate::document::readout::{self, percent};
use crate::document::words::{self, counted};
use crate::dsp::long_quantiles::long_quantiles;
use crate::recording::{Event, EventKind, Label, Signal, Spans, describe_duration};

/// A rate for each hour is given only from this much readable time on.
const LEAST_FOR_HOURLY_RATE_S: f64 = 1800.0;
/// A count from less than this share of the time says so.
const LEAST_FOR_PLAIN_COUNT: f64 = 0.9;

pub(super) fn subtitle(physiology: &Physiology) -> String {
    let channel = |kind: &str, signal: &Signal| {
        let label = if signal.label == kind { String::new() } else { format!(" “{}”", signal.label) };
        format!("{kind}{label} at {} Hz", words::significant(signal.rate_hz, 4))
    };
    let mut parts = vec![physiology.format.clone()];
    parts.extend(physiology.ecg.as_ref().map(|signal| channel("ECG", signal)));
    parts.extend(
        (!physiology.beats_detected && physiology.beats.len() > 0).then(|| "beats taken from a file".to_owned()),
    );
    parts.extend(match (&physiology.breathing, &physiology.breaths) {
        (Some(signal), _) => Some(channel("breathing", signal)),
        (None, Some(_)) => Some("breaths taken from a file".into()),
        (None, None) => expects_beats(physiology).then(|| "no breathing signal".into()),
    });
    parts.extend(trends::overview::subtitle(physiology));
    parts.join(" · ")
}

pub(super) fn key_figures(analysis: &Analysis) -> Value {
    let Analysis { physiology, settings, .. } = analysis;
    let Physiology { span, beats, breaths, .. } = physiology;
    let usable = beats.usable_fraction(*span);
    let heart_rates = (0..beats.len()).filter_map(|index| Some(60_000.0 / beats.accepted_ms(index)?));
    let mut figures = vec![json!({
        "label": "Time analysed",
        "value": describe_duration(span.duration_s()),
        "detail": format!("{} to {}", readout::moment(span.start_s, physiology.clock), readout::moment(span.end_s, physiology.clock)),
    })];
    if expects_beats(physiology) {
        figures.extend([
            json!({ "label": "Usable time", "value": percent(usable), "detail": counted(beats.len(), "beat") }),
            rate("Median heart rate", "bpm", heart_rates),
            ectopic_beats(physiology.ectopic_beats(settings), beats.len()),
            bradycardias(physiology, usable > 0.0),
        ]);
    }
    match breaths {
        Some(breaths) => {
            let rates = (0..breaths.len()).filter_map(|index| Some(60.0 / breaths.accepted_s(index)?));
            figures.extend([rate("Median breathing rate", "per minute", rates), apnoeas(physiology)]);
        }
        None if physiology.has_only_trends() => {}
        None => figures.push(not_assessed("Apnoeas", "no breathing signal")),
    }
    figures.extend(trends::overview::key_figures(analysis));
    figures.into()
}

fn not_assessed(label: &str, reason: &str) -> Value {
    json!({ "label": label, "value": words::MISSING, "detail": format!("not assessed: {reason}") })
}

fn rate(label: &str, unit: &str, rates: impl Iterator<Item = f64> + Clone) -> Value {
    let [low, median, high] = long_quantiles(rates, [0.05, 0.5, 0.95]);
    if median.is_nan() {
        return not_assessed(label, "nothing usable");
    }
    let detail = format!("90 % within {low:.0}–{high:.0}");
    json!({ "label": label, "value": format!("{median:.0}"), "unit": unit, "detail": detail })
}

fn ectopic_beats(count: Option<usize>, beats: usize) -> Value {
    let label = "Ectopic beats";
    let Some(count) = count else {
        return not_assessed(label, if beats == 0 { "nothing usable" } else { "the beats were not cleaned" });
    };
    let detail = (count > 0)
        .then(|| format!("{}\u{a0}% of the beats", words::significant(100.0 * count as f64 / beats as f64, 2)));
    json!({ "label": label, "value": words::count(count), "detail": detail.unwrap_or_default() })
}

fn events(physiology: &Physiology, kind: EventKind) -> impl Iterator<Item = &Event> {
    physiology.events.iter().filter(move |event| event.kind == kind)
}

fn bradycardias(physiology: &Physiology, has_beats: bool) -> Value {
    let count = events(physiology, EventKind::Bradycardia).count();
    if count == 0 && !has_beats {
        return not_assessed("Bradycardias", "nothing usable");
    }
    let readable_s = physiology.unreadable_ecg.complement(physiology.span).total_s();
    let hourly = (count > 0 && readable_s >= LEAST_FOR_HOURLY_RATE_S)
        .then(|| format!("{} per hour", words::significant(count as f64 * 3600.0 / readable_s, 2)));
    let lowest = events(physiology, EventKind::Bradycardia).filter_map(|event| event.lowest_rate_bpm).reduce(f64::min);
    let lowest = lowest.map(|rate| format!("lowest\u{a0}{rate:.0}\u{a0}bpm"));
    let details: Vec<String> =
        [hourly, lowest, only_in(physiology, &physiology.unreadable_ecg)].into_iter().flatten().collect();
    json!({ "label": "Bradycardias", "value": words::count(count), "detail": details.join("; ") })
}

fn apnoeas(physiology: &Physiology) -> Value {
    if physiology.breaths.as_ref().is_none_or(|breaths| breaths.len() < 2) {
        return not_assessed("Apnoeas", "no breaths found");
    }
    let [apnoeas, pauses] = [EventKind::Apnoea, EventKind::Pause].map(|kind| events(physiology, kind).count());
    let periodic_s: f64 = events(physiology, EventKind::PeriodicBreathing).map(|event| event.span.duration_s()).sum();
    let mut detail = format!("and {}", counted(pauses, "pause"));
    if periodic_s > 0.0 {
        detail += &format!("; periodic breathing for {}", describe_duration(periodic_s));
    }
    detail.extend(only_in(physiology, &physiology.unreadable_breathing).map(|part| format!("; {part}")));
    json!({ "label": "Apnoeas", "value": words::count(apnoeas), "detail": detail })
}

/// Qualifies a count, if much of the time could not be searched for events.
fn only_in(physiology: &Physiology, unreadable: &Spans) -> Option<String> {
    let readable_s = unreadable.complement(physiology.span).total_s();
    let is_partial = readable_s < LEAST_FOR_PLAIN_COUNT * physiology.span.duration_s();
    is_partial.then(|| format!("only {} could be assessed", describe_duration(readable_s)))
}

/// A bar and a sentence for each of the beats, the breaths and the trends that there are.
pub(super) fn quality(physiology: &Physiology) -> Value {
    let Physiology { span, beats, .. } = physiology;
    let lost = |kind: EventKind| {
        let cause = if kind == EventKind::Movement { " to movement" } else { "" };
        let total_s = events(physiology, kind).fold(0.0, |sum, event| sum + event.span.intersect(*span).duration_s());
        let places = counted(events(physiology, kind).count(), "place");
        let sentence = (total_s > 0.0).then(|| format!(" {} lost{cause}, in {places}.", describe_duration(total_s)));
        (total_s, sentence.unwrap_or_default())
    };
    let labelled = |label| beats.count(label);
    let changes = [
        (labelled(Label::Inserted), "beat", "inserted"),
        (beats.removed_s.len(), "beat", "removed"),
        (labelled(Label::Manual), "beat", "set in review"),
        (labelled(Label::Replaced), "interval", "replaced"),
        (labelled(Label::Rejected), "interval", "rejected"),
    ];
    let changes = changes.iter().filter(|change| change.0 > 0);
    let changes: Vec<String> = changes.map(|(count, noun, what)| format!("{} {what}", counted(*count, noun))).collect();
    let changes = if changes.is_empty() { "No beat was corrected".into() } else { changes.join(", ") };

    let usable = beats.usable_fraction(*span);
    let mut text = format!("{} usable.{} {changes}.", percent(usable), lost(EventKind::UnreadableEcg).1);
    if labelled(Label::Ectopic) > 0 {
        let ectopic = counted(labelled(Label::Ectopic), "ectopic beat");
        text += &format!(
            " The intervals before and after {ectopic} are excluded from the variability \
             measures."
        );
    }
    let mut lines = Vec::from_iter(
        expects_beats(physiology).then(|| json!({ "label": "Heartbeats", "share": usable, "text": text })),
    );
    if let Some(breaths) = physiology.breaths.as_ref().filter(|_| !span.is_empty()) {
        let (lost_s, where_lost) = lost(EventKind::UnreadableBreathing);
        let (moving_s, where_moving) = lost(EventKind::Movement);
        let share = if breaths.len() < 2 { 0.0 } else { (1.0 - (lost_s + moving_s) / span.duration_s()).max(0.0) };
        let text =
            format!("{} readable.{where_lost}{where_moving} {}.", percent(share), counted(breaths.len(), "breath"));
        lines.push(json!({ "label": "Breathing", "share": share, "text": text }));
    }
    lines.extend(trends::overview::quality(physiology));
    lines.into()
}
