//! The table of the groups in each band, beside the paper's values.

use super::labels::{PERCENT, band_name, label_at};
use super::published::PUBLISHED;
use crate::document::DisplayTable;
use crate::measures::coupling::time_frequency::{FRACTION_ABOVE, MEAN_R2, SHARE_OF_ALL};
use crate::studies::sepsis_coupling::bands::{BandComparisons, EXCESS, FRACTION, MEAN, SHARE};
use crate::studies::sepsis_coupling::comparison::GroupComparison;
use crate::studies::sepsis_coupling::features::Infants;

/// One measure at one threshold, with a row for each band.
pub(super) fn table_at(
    bands: &BandComparisons,
    column: &str,
    level: usize,
    infants: &Infants,
    q_values: &[f64],
    significance: f64,
) -> DisplayTable {
    let threshold = bands.thresholds[level];
    let above = label_at(FRACTION_ABOVE, threshold);
    let (title, scale) = match column {
        FRACTION => (format!("{above} (% of the band)"), PERCENT),
        EXCESS => (format!("{above}, minus the chance level (% of the band)"), PERCENT),
        SHARE => (format!("{} (%)", label_at(SHARE_OF_ALL, threshold)), PERCENT),
        _ => (MEAN_R2.heading(), 1.0),
    };
    let mut table = GroupComparison::table(&format!("{title}: median (IQR)"), "Band (Hz)", infants);
    if column == FRACTION && level == bands.main_level {
        table = table.published(["Published: sepsis", "Published: no sepsis", "Published: p"]);
    }
    let at_floor = if column == MEAN { Vec::new() } else { bands.at_floor(level) };
    for (edges_hz, band) in bands.of(column, level) {
        let published =
            PUBLISHED.iter().filter(|(own, _)| *own == edges_hz).flat_map(|(_, cells)| cells.map(String::from));
        let name = band_name(edges_hz) + if at_floor.contains(&edges_hz) { " (floor)" } else { "" };
        table.push(band.cells(&name, scale, q_values).into_iter().chain(published));
        table.stress_if(band.p_value() < significance);
    }
    table
}
