//! The quality overview of several recordings.

use serde_json::{Value, json};

use super::distributions;
use super::figure::Figures;
use super::page::{Page, Script};
use super::study::section;
use crate::document::{readout, words};
use crate::dsp::describe::median;
use crate::measures::catalogue;
use crate::recording::{Row, describe_duration};
use crate::{Result, Table};

/// The column of each rate, that of its count, and its heading.
type Rate = (&'static str, &'static str, &'static str);

/// The summary has no such column; it is worked out here.
const ECTOPIC_RATE: &str = "ectopic_beats_per_1000";
const RATES: [Rate; 6] = [
    (ECTOPIC_RATE, "ectopic_beats", "Ectopic beats per 1,000"),
    ("bradycardias_per_hour", "bradycardias", "Bradycardias per hour"),
    ("apnoeas_per_hour", "apnoeas", "Apnoeas per hour"),
    ("pauses_per_hour", "pauses", "Pauses per hour"),
    ("desaturations_per_day", "desaturations", "Desaturations per day"),
    ("trend_bradycardias_per_day", "trend_bradycardias", "Trend bradycardias per day"),
];
const MEDIANS: [&str; 6] = ["mean_rr_ms", "sdnn_ms", "rmssd_ms", "sampen", "hr_mean_bpm", "spo2_mean_percent"];

/// The overview of `summary`, which has a row for each recording. It links to `<recording>/report.html`.
///
/// `periods` has a row for each of their periods, and `sheet_columns` came from the cohort sheet.
pub(crate) fn cohort(summary: &Table, periods: &Table, sheet_columns: &[&str], script: Script) -> Result<String> {
    let with_ectopy = |row: Row| {
        let rate = 1000.0 * number(&row, "ectopic_beats") / number(&row, "beats");
        row.with(ECTOPIC_RATE, rate)
    };
    let in_order: Vec<Row> = summary.rows().map(with_ectopy).collect();
    let mut rows = in_order.clone();
    let usable = |row: &Row| number(row, "usable_fraction").min(number(row, "breathing_usable_fraction")).max(0.0);
    rows.sort_by(|a, b| severity(a).cmp(&severity(b)).then(usable(a).total_cmp(&usable(b))));

    let has = |column: &str| rows.iter().any(|row| number(row, column).is_finite());
    // Beats say the same about the heart, and better.
    let is_outdone = |column: &str| {
        matches!(column, "trend_bradycardias" | "hr_mean_bpm") && rows.iter().all(|row| number(row, "beats") != 0.0)
    };
    let is_shown = |column: &str| has(column) && !is_outdone(column);
    let rates: Vec<_> = RATES.into_iter().filter(|(_, count, _)| is_shown(count)).collect();
    let medians: Vec<_> = MEDIANS.into_iter().filter(|column| is_shown(column)).collect();
    let measures: Vec<_> = medians.iter().filter_map(|name| catalogue::find(name)).collect();
    let plotted = rates.iter().map(|&(column, _, heading)| (column, heading.to_owned()));
    let plotted: Vec<_> = plotted.chain(measures.iter().map(|term| (term.column, term.heading()))).collect();
    let mut figures = Figures::default();
    let periods: Vec<Row> = periods.rows().map(with_ectopy).collect();
    let cohort = distributions::Cohort { rows: &in_order, periods: &periods, sheet_columns };
    let sections: Vec<Value> =
        distributions::sections(&cohort, &plotted).iter().map(|part| section(part, &mut figures)).collect();
    let text = json!({
        "sections": sections,
        "title": words::counted(rows.len(), "recording"),
        "key_figures": key_figures(&rows),
        "count_headings": rates.iter().map(|(.., heading)| *heading).collect::<Value>(),
        "headings": measures.iter().map(|term| term.heading()).collect::<Value>(),
        "rows": rows.iter().map(|row| line(row, &rates, &medians)).collect::<Value>(),
        "terms": measures,
    });
    let data = json!({ "name": "cohort", "figures": figures.into_data() });
    Page { template: "cohort.html", text, data, plotting: (!sections.is_empty()).then_some(script) }.render()
}

fn number(row: &Row, column: &str) -> f64 {
    row.get(column).as_f64().unwrap_or(f64::NAN)
}

/// Lower is worse.
fn severity(row: &Row) -> usize {
    match row.get("status").as_str() {
        Some("ok") => 2,
        Some("warning") => 1,
        _ => 0,
    }
}

fn key_figures(rows: &[Row]) -> Value {
    let with_severity = |level| words::count(rows.iter().filter(|row| severity(row) == level).count());
    let column = |name| rows.iter().map(|row| number(row, name)).filter(|value| value.is_finite()).collect::<Vec<_>>();
    json!([
        { "label": "Without warnings", "value": with_severity(2) },
        { "label": "With warnings", "value": with_severity(1) },
        { "label": "Failed", "value": with_severity(0) },
        { "label": "Time analysed", "value": describe_duration(column("duration_s").iter().fold(0.0, |a, b| a + b)) },
        { "label": "Usable time", "value": readout::percent(median(&column("usable_fraction"))), "detail": "median" },
    ])
}

fn line(row: &Row, rates: &[Rate], medians: &[&str]) -> Value {
    let cell = |column: &str, show: fn(f64) -> String| {
        let value = row.get(column).as_f64();
        json!({ "value": value, "text": value.map_or(words::MISSING.into(), show) })
    };
    let with_count = |(rate, count, _): &Rate| {
        let mut shown = cell(rate, readout::number);
        if let Some(count) = row.get(count).as_f64().filter(|&count| count > 0.0) {
            shown["text"] = format!("{} ({})", readout::number(number(row, rate)), words::count(count as usize)).into();
        }
        shown
    };
    let counts: Vec<Value> = rates.iter().map(with_count).collect();
    let name = row.get("recording").as_str().unwrap_or_default();
    json!({
        "name": name,
        "link": (severity(row) > 0).then(|| format!("{}/report.html", path_segment(name))),
        "severity": severity(row),
        "message": words::sentence(row.get("message").as_str().unwrap_or_default()),
        "duration": cell("duration_s", describe_duration),
        "usable": cell("usable_fraction", readout::percent),
        "breathing": cell("breathing_usable_fraction", readout::percent),
        "counts": counts,
        "measures": medians.iter().map(|column| cell(column, readout::number)).collect::<Value>(),
    })
}

/// A folder's name as part of a URL, which no character in it can lead elsewhere.
fn path_segment(name: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    name.bytes().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_come_first_and_names_stay_text() {
        let mut summary = Table::default();
        for (name, status, usable) in
            [("good", "ok", 1.0), ("warned", "warning", 1.0), ("<b>a:#?", "ok", 0.4), ("broken", "failed", f64::NAN)]
        {
            summary.push(Row::default().with("recording", name).with("status", status).with("usable_fraction", usable));
        }
        let page = cohort(&summary, &Table::default(), &[], Script::Inline).unwrap();
        let places = [">broken<", ">warned<", ">&lt;b&gt;a:#?<", ">good<"].map(|name| page.find(name).unwrap());
        assert!(places.is_sorted());
        assert!(page.contains("href=\"%3Cb%3Ea%3A%23%3F") && !page.contains("href=\"broken"));
    }
}
