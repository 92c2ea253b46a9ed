//! The table of a recording's heart-rate variability.

use std::collections::BTreeMap;

use super::commonest_note;
use crate::Table;
use crate::analysis::Analysis;
use crate::document::readout::number;
use crate::document::words::{self, counted};
use crate::document::{DisplayTable, Section};
use crate::dsp::describe::{median, quantile};
use crate::events::windows::WindowLength;
use crate::measures::{Definition, catalogue};
use crate::recording::describe_duration;

pub(super) fn section(analysis: &Analysis) -> Section {
    let hrv = &analysis.hrv;
    let section = Section::new("Heart-rate variability");
    let measured = measured_rows(hrv).len();
    if hrv.is_empty() {
        return section.text(
            "The recording is shorter than the chosen window, so heart-rate variability was \
                 not measured.",
        );
    } else if !hrv.columns().any(|(name, _)| catalogue::is_measure(name)) {
        return section.text("No measure of heart-rate variability was chosen.");
    } else if measured == 0 {
        return section.text(format!("No window could be measured. {}", commonest_note(hrv, 0..hrv.len())));
    }

    let header = if measured > 1 { &["Measure", "Median", "IQR"][..] } else { &["Measure", "Value"] };
    let mut table = DisplayTable::new("", header.iter().copied().chain(["Description"]));
    let named = analysis.settings.measures.names().filter_map(catalogue::find).filter(|term| !term.is_reported);
    for term in catalogue::reported_variability().chain(named) {
        let Some(values) = hrv.numbers(term.column) else { continue };
        let spread = (measured > 1).then(|| middle_half(&values));
        let meaning = match count_values(&values) {
            0 => format!("Not measured: {}.", reason(hrv, term).unwrap_or("see the notes in hrv.csv")),
            count if count < measured => format!("{} (Based on {}.)", term.meaning, counted(count, "window")),
            _ => term.meaning.to_owned(),
        };
        table.push([term.heading(), number(median(&values))].into_iter().chain(spread).chain([meaning]));
    }
    let [low, lf, hf, top] = analysis.settings.hrv.bands.edges_hz();
    let bands =
        hrv.column("bands").map(|_| format!("VLF is {low} to {lf} Hz, LF {lf} to {hf} Hz and HF {hf} to {top} Hz. "));
    let table =
        table.caption(bands.unwrap_or_default() + "The values for every window, and further measures, are in hrv.csv.");
    remarks(hrv).into_iter().fold(section.text(introduction(analysis, measured)).table(table), Section::text)
}

/// The windows that have a value for any measure.
pub(super) fn measured_rows(hrv: &Table) -> Vec<usize> {
    let measures: Vec<_> = hrv.columns().filter(|(name, _)| catalogue::is_measure(name)).collect();
    (0..hrv.len()).filter(|&row| measures.iter().any(|(_, cells)| cells[row].as_f64().is_some())).collect()
}

/// Each kind of remark in the notes once, with the number of windows that carry it. Remarks name no column.
fn remarks(hrv: &Table) -> Vec<String> {
    let notes = measured_rows(hrv).into_iter().filter_map(|row| hrv.column("notes")?[row].as_str());
    let mut kinds: BTreeMap<String, (usize, &str)> = BTreeMap::new();
    for remark in notes.flat_map(|note| note.split("; ")).filter(|part| !part.contains(": ")) {
        kinds.entry(remark.replace(char::is_numeric, "")).or_insert((0, remark)).0 += 1;
    }
    let describe = |(count, remark): (usize, &str)| match count {
        _ if hrv.len() == 1 => words::sentence(remark),
        1 => format!("In one window, {remark}."),
        _ if remark.contains(char::is_numeric) => {
            format!("In {}, {remark} (the number is that of the first such window).", counted(count, "window"))
        }
        _ => format!("In {}, {remark}.", counted(count, "window")),
    };
    kinds.into_values().map(describe).collect()
}

fn count_values(values: &[f64]) -> usize {
    values.iter().filter(|value| value.is_finite()).count()
}

pub(super) fn middle_half(values: &[f64]) -> String {
    match count_values(values) {
        0 | 1 => words::MISSING.into(),
        _ => format!("{} to {}", number(quantile(values, 0.25)), number(quantile(values, 0.75))),
    }
}

/// Why the first window that gives a reason lacks this measure. Notes read `column, column: reason; ...`.
fn reason<'a>(hrv: &'a Table, term: &Definition) -> Option<&'a str> {
    let notes = hrv.column("notes")?.iter().filter_map(|cell| cell.as_str());
    let mut reasons = notes.flat_map(|note| note.split("; ")).filter_map(|part| part.split_once(": "));
    reasons.find(|(columns, _)| columns.split(", ").any(|column| column == term.column)).map(|(_, reason)| reason)
}

/// The windows in a few words, such as "24 windows of 5 min".
pub(super) fn describe_windows(analysis: &Analysis) -> String {
    let hrv = &analysis.hrv;
    let length = match analysis.settings.windows.length {
        _ if hrv.len() == 1 => {
            let [start_s, end_s] = ["start_s", "end_s"].map(|column| super::pick(hrv, column, &[0])[0]);
            return format!("one window of {}", describe_duration(end_s - start_s));
        }
        WindowLength::Seconds(seconds) => format!(" of {}", describe_duration(seconds)),
        WindowLength::Beats(beats) => format!(" of {}", counted(beats, "beat")),
        WindowLength::All => String::new(),
    };
    format!("{}{length}", counted(hrv.len(), "window"))
}

fn introduction(analysis: &Analysis, measured: usize) -> String {
    let left_out = match analysis.hrv.len() - measured {
        0 => String::new(),
        count => format!(", of which {} had too little usable signal", words::count(count)),
    };
    let counts = analysis.hrv.numbers("bradycardias").unwrap_or_default();
    let bradycardias = match measured_rows(&analysis.hrv).into_iter().filter(|&row| counts[row] > 0.0).count() {
        0 => String::new(),
        _ if analysis.settings.hrv.bradycardias.leave_out => " Bradycardias were excluded.".into(),
        count => format!(
            " A bradycardia, which can increase SDNN several-fold, occurs in {}.",
            counted(count, "measured window")
        ),
    };
    format!("Measured in {}{left_out}.{bradycardias}", describe_windows(analysis))
}
