//! The periods and the sleep states, side by side and as lanes of the timeline.

use serde_json::{Value, json};

use crate::analysis::Analysis;
use crate::document::readout::{self, number, percent};
use crate::document::words::{self, MISSING};
use crate::document::{DisplayTable, Section};
use crate::events::{ACTIVE_STATE, QUIET_STATE};
use crate::measures::{Scale, catalogue};
use crate::recording::{Row, Span, Spans, UNKNOWN_STATE, describe_duration};

/// Further periods share one lane.
const MOST_LANES: usize = 6;
/// Further periods are left to `periods.csv`.
const MOST_COLUMNS: usize = 24;

type Show = fn(f64) -> String;

fn count(value: f64) -> String {
    words::count(value as usize)
}

const TIME_AND_EVENTS: [(&str, &str, Show); 17] = [
    ("duration_s", "Duration", describe_duration),
    ("usable_fraction", "Usable time", percent),
    ("median_heart_rate_bpm", "Median heart rate (bpm)", number),
    ("ectopic_beats", "Ectopic beats", count),
    ("beats_readable_s", "Time with readable beats", describe_duration),
    ("bradycardias", "Bradycardias", count),
    ("bradycardias_per_hour", "Bradycardias per hour", number),
    ("breathing_readable_s", "Time with readable breathing", describe_duration),
    ("apnoeas", "Apnoeas", count),
    ("apnoeas_per_hour", "Apnoeas per hour", number),
    ("pauses", "Pauses", count),
    ("pauses_per_hour", "Pauses per hour", number),
    ("spo2_valid_s", "Time with valid SpO2", describe_duration),
    ("desaturations", "Desaturations", count),
    ("hr_valid_s", "Time with valid monitor heart rate", describe_duration),
    ("trend_bradycardias", "Trend bradycardias", count),
    ("windows", "Windows measured", count),
];

pub(super) fn lanes(analysis: &Analysis) -> Value {
    let mut lanes: Vec<(&str, Spans)> = Vec::new();
    for period in analysis.periods.named.iter().filter(|period| period.spans.total_s() > 0.0) {
        match lanes.iter().position(|(name, _)| *name == period.name) {
            Some(place) => lanes[place].1 = lanes[place].1.union(&period.spans),
            None if lanes.len() < MOST_LANES => lanes.push((&period.name, period.spans.clone())),
            None if lanes.len() == MOST_LANES => lanes.push(("Other periods", period.spans.clone())),
            None => lanes[MOST_LANES].1 = lanes[MOST_LANES].1.union(&period.spans),
        }
    }
    lanes.iter().map(|(label, spans)| json!({ "label": label, "spans": spans.iter().collect::<Vec<Span>>() })).collect()
}

/// `None` where there is nothing to set side by side: no period, and one sleep state at most.
pub(super) fn section(analysis: &Analysis) -> Option<Section> {
    let (all, named) = (analysis.periods()?, analysis.periods.named.len());
    let title = match (named, all.len() - named) {
        (0, 1) => return None,
        (0, _) => "Sleep states",
        (_, 0) => "Periods",
        _ => "Periods and sleep states",
    };
    let rows: Vec<Row> = all.rows().take(MOST_COLUMNS).collect();
    let table = |title: &str| DisplayTable::new(title, [String::new()].into_iter().chain(rows.iter().map(heading)));
    let add = |table: &mut DisplayTable, label: String, column: &str, show: &dyn Fn(f64) -> String| {
        let values = || rows.iter().map(|row| row.get(column).as_f64());
        if values().any(|value| value.is_some()) {
            table.push([label].into_iter().chain(values().map(|value| value.map_or(MISSING.into(), show))));
        }
    };

    let mut events = table("Time and events");
    let moment = |time_s| readout::moment(time_s, analysis.physiology.clock);
    if rows.iter().any(|row| row.get("stretches").as_f64() > Some(1.0)) {
        add(&mut events, "Separate stretches".into(), "stretches", &count);
    }
    if named > 0 {
        add(&mut events, "Start".into(), "start_s", &moment);
        add(&mut events, "End".into(), "end_s", &moment);
    }
    TIME_AND_EVENTS.iter().for_each(|(column, label, show)| add(&mut events, (*label).into(), column, show));

    let mut measures = table("Measures");
    for (column, _) in all.columns() {
        if let Some(term) = catalogue::find(column).filter(|term| term.is_reported && term.column == column) {
            let show: Show = if term.scale == Scale::Share { percent } else { number };
            add(&mut measures, term.heading(), column, &show);
        }
    }

    let mut text =
        "An event counts where it begins, and its rate is for the time in which it could have been seen. The \
                    differences are not tested, and a rate that rests on a few events is uncertain."
            .to_owned();
    if analysis.physiology.states_estimated {
        text += " The sleep states are estimated from the regularity of breathing, so pauses, apnoeas and breathing \
                 variability differ between them by construction.";
    }
    if all.len() > rows.len() {
        text += &format!(" The first {} of {} are shown.", rows.len(), all.len());
    }
    let remarks = rows.iter().filter_map(|row| Some(format!(" {}: {}.", heading(row), row.get("notes").as_str()?)));
    let caption = "A measure that is taken in windows is the median over the windows that lie wholly inside the period. All \
                   measures are in periods.csv.";
    let section = Section::new(title).text(text + &remarks.collect::<String>()).table(events);
    Some(if measures.rows.is_empty() { section } else { section.table(measures.caption(caption)) })
}

/// The sentences of the methods paragraph.
pub(super) fn methods(analysis: &Analysis) -> Option<String> {
    let named = &analysis.periods.named;
    let parts = match (named.len(), analysis.periods()?.len() - named.len()) {
        (0, 1) => return None,
        (0, _) => "each sleep state".to_owned(),
        (count, states) => {
            let origin = match named.iter().filter(|period| period.origin == "annotations").count() {
                0 => "given by the investigators",
                all if all == count => "taken from the recording's annotations",
                _ => "given by the investigators or taken from the recording's annotations",
            };
            let periods = words::counted(count, "period");
            format!("{periods} ({origin}){}", if states > 0 { " and for each sleep state" } else { "" })
        }
    };
    Some(format!(
        "Results were also computed separately for {parts}, with windows that lay wholly within each. An event was \
         counted where it began, and its rate refers to the time in which the signal was readable."
    ))
}

fn heading(row: &Row) -> String {
    let text = |column| row.get(column).as_str().unwrap_or_default();
    match (text("kind"), text("period")) {
        ("state", UNKNOWN_STATE) => "Unknown state".to_owned(),
        ("state", state) => {
            let known = [(ACTIVE_STATE, "Active sleep"), (QUIET_STATE, "Quiet sleep")];
            let name = known.iter().find(|(own, _)| *own == state).map_or(state, |(_, name)| name);
            format!("{name}{}", if text("origin") == "estimated" { " (est.)" } else { "" })
        }
        (_, name) => name.to_owned(),
    }
}
