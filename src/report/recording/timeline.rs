//! The data behind the timeline and the list of events, as `assets/recording.js` reads them.

use serde_json::{Value, json};

use super::waveforms::{LONGEST_EVENT_S, event_margins_s};
use crate::Table;
use crate::analysis::{Analysis, Physiology};
use crate::document::words::significant;
use crate::events::{ACTIVE_STATE, BradycardiaRule, QUIET_STATE};
use crate::measures::coupling::transfer_entropy::TRANSFER_ENTROPY;
use crate::measures::trends::{correlation, levels};
use crate::measures::{Definition, catalogue};
use crate::recording::{Event, EventKind, Label, Span, UNKNOWN_STATE, state_runs};
use crate::report::packed::{Packed, Shape};

const LABELS: [Label; 6] =
    [Label::Normal, Label::Inserted, Label::Replaced, Label::Rejected, Label::Manual, Label::Ectopic];
const KINDS: [(EventKind, &str); 10] = [
    (EventKind::Bradycardia, "Bradycardia"),
    (EventKind::TrendBradycardia, "Trend bradycardia"),
    (EventKind::Desaturation, "Desaturation"),
    (EventKind::SustainedDesaturation, "Sustained desaturation"),
    (EventKind::Apnoea, "Apnoea"),
    (EventKind::Pause, "Pause"),
    (EventKind::PeriodicBreathing, "Periodic breathing"),
    (EventKind::Movement, "Movement"),
    (EventKind::UnreadableEcg, "Unreadable ECG"),
    (EventKind::UnreadableBreathing, "Unreadable breathing"),
];
/// Further sleep states share one lane.
const MOST_STATE_LANES: usize = 5;
/// Of more windows than this, the timeline gets evenly spaced ones.
const MOST_WINDOWS: usize = 10_000;

pub(super) fn data(analysis: &Analysis) -> Value {
    let Analysis { physiology, settings, .. } = analysis;
    let Physiology { beats, breaths, .. } = physiology;
    let bradycardia = &settings.events.bradycardia;
    let kinds = KINDS.map(|(kind, label)| {
        let is_gap = kind == EventKind::UnreadableEcg && physiology.ecg.is_none();
        json!({ "kind": kind, "label": if is_gap { "Gap in the beats" } else { label } })
    });
    // The page makes these entries from the beats' labels.
    let kinds = [&kinds[..], &[json!({ "kind": Label::Ectopic, "label": "Ectopic beats" })]].concat();
    let has_heart = super::expects_beats(physiology);
    let is_listed = |event: &&Event| has_heart || event.kind != EventKind::UnreadableEcg;
    let events = physiology.events.iter().filter(is_listed).map(|event| {
        let lowest_bpm = event.lowest_rate_bpm.map(|rate| significant(rate, 6));
        let [start_s, end_s] = [event.span.start_s, event.span.end_s].map(milliseconds);
        let lowest_spo2 = event.lowest_spo2_percent.map(|percent| significant(percent, 4));
        json!([event.kind, start_s, end_s, lowest_bpm, lowest_spo2, event.with_bradycardia, event.with_desaturation])
    });
    let mut measures = Measures::default();
    measures.add_table(&analysis.hrv, catalogue::reported_variability());
    let of_trends =
        || levels::FAMILY.measures.iter().chain(correlation::FAMILY.measures).filter(|term| term.is_reported);
    analysis.trends().into_iter().for_each(|table| measures.add_table(table, of_trends()));
    let (before_s, after_s) = event_margins_s(physiology);
    analysis.transfer_entropy.iter().for_each(|table| measures.add_transfer_entropy(table));
    json!({
        "name": physiology.name,
        "source": format!("Recording: {}.", physiology.name),
        "span": physiology.span,
        "clock": physiology.clock,
        "labels": LABELS,
        "beats": intervals(&beats.times_s, 0.001, &beats.rr_ms, 0.1, &beats.labels),
        "breaths": breaths.as_ref().map(|of| intervals(&of.times_s, 0.01, &of.intervals_s, 0.01, &of.labels)),
        "bradycardia_bpm": (bradycardia.rule == BradycardiaRule::Absolute).then(|| 60_000.0 / bradycardia.rr_above_ms),
        "has_heart": has_heart,
        "has_spo2": physiology.trends.spo2.is_some(),
        "trends": super::trends::timeline::data(analysis),
        "kinds": kinds,
        "events": events.collect::<Value>(),
        "event_view": { "before_s": before_s, "after_s": after_s, "longest_s": LONGEST_EVENT_S },
        "states": state_lanes(physiology),
        "tracks": measures.tracks,
        "measures": measures.measures,
    })
}

fn milliseconds(time_s: f64) -> f64 {
    (time_s * 1000.0).round() / 1000.0
}

fn intervals(times_s: &[f64], time_step: f64, intervals: &[f64], interval_step: f64, labels: &[Label]) -> Value {
    let code = |label| LABELS.iter().position(|known| known == label).unwrap_or_default() as f64;
    json!({
        "times": Packed::new(times_s.iter().copied(), time_step, Shape::Steady),
        "intervals": Packed::new(intervals.iter().copied(), interval_step, Shape::Smooth),
        "labels": Packed::new(labels.iter().map(code), 1.0, Shape::Unordered),
    })
}

fn state_lanes(physiology: &Physiology) -> Value {
    let mut lanes: Vec<(String, Vec<Span>)> = Vec::new();
    for run in state_runs(&physiology.states, physiology.span).into_iter().filter(|run| run.state != UNKNOWN_STATE) {
        let name = match run.state.as_str() {
            ACTIVE_STATE => "Active sleep",
            QUIET_STATE => "Quiet sleep",
            other => other,
        };
        let label = format!("{name}{}", if physiology.states_estimated { " (est.)" } else { "" });
        match lanes.iter().position(|(known, _)| *known == label) {
            Some(place) => lanes[place].1.push(run.span),
            None if lanes.len() < MOST_STATE_LANES => lanes.push((label, vec![run.span])),
            None if lanes.len() == MOST_STATE_LANES => lanes.push(("Other states".into(), vec![run.span])),
            None => lanes[MOST_STATE_LANES].1.push(run.span),
        }
    }
    lanes.sort_by(|a, b| a.0.cmp(&b.0));
    lanes.iter().map(|(label, spans)| json!({ "label": label, "spans": spans })).collect()
}

/// The measures that can be followed over time. Those that share their windows share a track.
#[derive(Default)]
struct Measures {
    tracks: Vec<Value>,
    measures: Vec<Value>,
}

impl Measures {
    fn add_table(&mut self, table: &Table, terms: impl Iterator<Item = &'static Definition>) {
        let Some((track, rows)) = self.add_track(table, (0..table.len()).collect()) else { return };
        for term in terms {
            self.add(term, series("", track, table, term.column, &rows));
        }
    }

    fn add_transfer_entropy(&mut self, table: &Table) {
        let mut directions = Vec::new();
        for (name, rows) in super::coupling::directions(table) {
            let Some((track, rows)) = self.add_track(table, rows) else { continue };
            directions.extend(series(name, track, table, TRANSFER_ENTROPY.column, &rows));
        }
        self.add(&TRANSFER_ENTROPY, directions);
    }

    /// The track's number and the rows that it holds. One window makes no course over time.
    fn add_track(&mut self, table: &Table, rows: Vec<usize>) -> Option<(usize, Vec<usize>)> {
        let [starts_s, ends_s] = [table.numbers("start_s")?, table.numbers("end_s")?];
        if rows.len() < 2 {
            return None;
        }
        let rows: Vec<usize> = rows.iter().copied().step_by(rows.len().div_ceil(MOST_WINDOWS)).collect();
        let pick = |times_s: Vec<f64>| rows.iter().map(|&row| milliseconds(times_s[row])).collect::<Value>();
        self.tracks.push(json!({ "start_s": pick(starts_s), "end_s": pick(ends_s) }));
        Some((self.tracks.len() - 1, rows))
    }

    fn add(&mut self, term: &Definition, series: impl IntoIterator<Item = Value>) {
        let series: Vec<Value> = series.into_iter().collect();
        if !series.is_empty() {
            let mut measure = json!(term);
            measure["series"] = series.into();
            self.measures.push(measure);
        }
    }
}

/// `None` if the column has no value in `rows`.
fn series(name: &str, track: usize, table: &Table, column: &str, rows: &[usize]) -> Option<Value> {
    let values: Vec<f64> = super::pick(table, column, rows).iter().map(|&value| significant(value, 4)).collect();
    values.iter().any(|value| value.is_finite()).then(|| json!({ "name": name, "track": track, "values": values }))
}
