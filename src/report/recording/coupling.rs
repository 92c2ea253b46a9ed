//! The coupling between heart and breathing over a whole recording, each measure beside its chance level.

use super::rhythms::small_p;
use super::variability::middle_half;
use super::{commonest_note, pick};
use crate::Table;
use crate::analysis::Analysis;
use crate::document::figure::{Figure, Heights, Plot, Sample};
use crate::document::readout::{self, number};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::{mean, median};
use crate::measures::coupling::information::MUTUAL;
use crate::measures::coupling::transfer_entropy::SERIES_NAMES;
use crate::measures::coupling::transfer_entropy::TRANSFER_ENTROPY;
use crate::recording::WallClock;

/// A box plot draws at most this many windows, evenly spaced.
const MOST_WINDOWS: usize = 2000;

pub(super) fn section(analysis: &Analysis) -> Section {
    let mut section = Section::new("Cardiorespiratory coupling");
    let transfer_entropy = analysis.transfer_entropy.as_ref();
    let bands = analysis.time_frequency.as_ref().and_then(bands);
    if let Some(table) = transfer_entropy {
        section = section.text(
            "These measures are above zero even for unrelated signals, so compare each with its \
             chance level, which is its value in surrogate data.",
        );
        section = match transfer_entropy_table(table) {
            Some(summary) => section.table(summary),
            None => section
                .text(format!("Transfer entropy could not be measured. {}", commonest_note(table, 0..table.len()))),
        };
    }
    section = section.figures(
        transfer_entropy
            .and_then(|table| transfer_entropy_boxes(table, analysis.physiology.clock))
            .into_iter()
            .chain(bands),
    );
    match &analysis.information {
        Some(table) => information(section, table),
        None => section,
    }
}

fn rows_where(table: &Table, column: &str, word: &str) -> Vec<usize> {
    let cells = table.column(column).unwrap_or_default().iter().enumerate();
    cells.filter(|(_, cell)| cell.as_str() == Some(word)).map(|(row, _)| row).collect()
}

/// The name and the rows of each direction of a transfer entropy table.
pub(super) fn directions(table: &Table) -> [(&'static str, Vec<usize>); 2] {
    let [heart, breathing] = SERIES_NAMES.map(|source| rows_where(table, "source", source));
    [("Breathing to heart", breathing), ("Heart to breathing", heart)]
}

fn known(table: &Table, column: &str, rows: &[usize]) -> Vec<f64> {
    pick(table, column, rows).into_iter().filter(|value| value.is_finite()).collect()
}

fn transfer_entropy_table(table: &Table) -> Option<DisplayTable> {
    let is_single = directions(table).iter().all(|(_, rows)| known(table, "te_nats", rows).len() <= 1);
    let heading = TRANSFER_ENTROPY.heading();
    let header = match is_single {
        true => &["Direction", &heading, "p"][..],
        false => &["Direction", "Median (nats)", "IQR", "Segments with p ≤ 0.05"],
    };
    let mut summary = DisplayTable::new("Transfer entropy", header.iter().copied()).caption(
        "Transfer entropy measures how much the past of one signal improves the prediction of \
         the other, beyond the other's own past. About 1 segment in 20 has p ≤ 0.05 by chance.",
    );
    for (name, rows) in directions(table) {
        let [values, p_values] = ["te_nats", "p_value"].map(|column| known(table, column, &rows));
        let rest =
            if is_single { vec![number(median(&p_values))] } else { vec![middle_half(&values), small_p(&p_values)] };
        if !values.is_empty() {
            summary.push([name.to_owned(), number(median(&values))].into_iter().chain(rest));
        }
    }
    (!summary.rows.is_empty()).then_some(summary)
}

fn transfer_entropy_boxes(table: &Table, clock: Option<WallClock>) -> Option<Figure> {
    let samples = directions(table).map(|(name, rows)| {
        let rows: Vec<usize> = rows.iter().copied().step_by(rows.len() / MOST_WINDOWS + 1).collect();
        let labels = pick(table, "start_s", &rows)
            .into_iter()
            .map(|start_s| format!("From {}", readout::moment(start_s, clock)));
        Sample { name: name.into(), values: pick(table, "te_nats", &rows), labels: labels.collect() }
    });
    samples.iter().any(|sample| sample.values.iter().filter(|value| value.is_finite()).count() > 1).then(|| {
        let plot = Plot::Boxes { samples: samples.into(), paired: false };
        Figure::new("Transfer entropy in each window", "", TRANSFER_ENTROPY.heading(), plot).caption(
            "Each point is one window. The value is 0 if no past value of the source \
                 improved the prediction.",
        )
    })
}

/// The share of the R² map that is above the highest threshold, band by band.
fn bands(table: &Table) -> Option<Figure> {
    let [thresholds, lows_hz, highs_hz] =
        [table.numbers("threshold")?, table.numbers("low_hz")?, table.numbers("high_hz")?];
    let threshold = thresholds.iter().copied().reduce(f64::max)?;
    let mut bands: Vec<Vec<usize>> = Vec::new();
    for row in (0..table.len()).filter(|&row| thresholds[row] == threshold) {
        match bands.iter_mut().find(|rows| lows_hz[rows[0]] == lows_hz[row]) {
            Some(rows) => rows.push(row),
            None => bands.push(vec![row]),
        }
    }
    let series = [("Observed", "fraction_above"), ("Chance level", "chance_fraction_above")].map(|(name, column)| {
        let heights = bands.iter().map(|rows| 100.0 * mean(&known(table, column, rows))).collect();
        Heights { name: name.into(), heights }
    });
    let windows = bands.iter().map(|rows| known(table, "fraction_above", rows).len()).max();
    series[0].heights.iter().any(|height| height.is_finite()).then(|| {
        let categories = bands.iter().map(|rows| format!("{}–{}", lows_hz[rows[0]], highs_hz[rows[0]])).collect();
        let plot = Plot::Bars { categories, series: series.into() };
        Figure::new(
            "Time-frequency correlation by band",
            "Band (Hz)",
            format!("Cells with R² above {threshold} (%)"),
            plot,
        )
        .caption(
            "Bars show the mean across windows. The chance level comes from surrogate data \
                 in which the breathing signal is shifted in time. Above half the heart rate, RR \
                 intervals carry no independent information.",
        )
        .basis(format!("The figure is based on {}.", words::counted(windows.unwrap_or(0), "window")))
    })
}

fn information(section: Section, table: &Table) -> Section {
    let rows = rows_where(table, "sampling", "matched");
    if known(table, "mi_bits", &rows).is_empty() {
        return section
            .text(format!("Coupling during bradycardia could not be measured. {}", commonest_note(table, rows)));
    }
    let header = ["Condition", "Samples", &MUTUAL.heading(), "Chance level (bits)", "Above chance (bits)"];
    let mut summary = DisplayTable::new("Coupling during bradycardia", header).caption(
        "The mutual information of RR and breath intervals is shown for bradycardias and for \
         runs of the same lengths far from any bradycardia. Compare the values in the last \
         column. The chance level comes from pairing each run with the breathing of another run \
         of the same condition. It therefore needs at least two bradycardias, and a change in \
         breathing that is the same in every bradycardia is not counted as coupling. The \
         published sampling, the entropies and the effect of cleaning on the breathing are in \
         information.csv.",
    );
    let bradycardic = rows_where(table, "condition", "B");
    for row in rows {
        let value = |column| pick(table, column, &[row])[0];
        let name = if bradycardic.contains(&row) { "In bradycardia" } else { "Outside bradycardia" };
        let measures = ["mi_bits", "mi_chance_bits", "mi_excess_bits"].map(|column| number(value(column)));
        summary.push([name.to_owned(), words::count(value("samples") as usize)].into_iter().chain(measures));
    }
    section.table(summary)
}
