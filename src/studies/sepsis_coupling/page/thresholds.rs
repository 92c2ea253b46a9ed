//! The bands whose measure is at its floor, and the results at the other thresholds.

use super::band_figures::bars;
use super::band_findings::differing;
use super::band_table::table_at;
use super::labels::band_name;
use super::published::is_published_finding;
use crate::document::{DisplayTable, Section, words};
use crate::recording::Notes;
use crate::studies::sepsis_coupling::bands::{BandComparisons, EXCESS, FRACTION};
use crate::studies::sepsis_coupling::comparison::GroupComparison;
use crate::studies::sepsis_coupling::features::Infants;

/// Says in which bands the study's own threshold leaves nothing to compare, and gives the findings on that.
pub(super) fn floor_findings(
    bands: &BandComparisons,
    q_values: &[f64],
    significance: f64,
    notes: &mut Notes,
) -> Vec<String> {
    let (level, at_floor) = (bands.main_level, bands.at_floor(bands.main_level));
    if at_floor.is_empty() {
        return Vec::new();
    }
    let (threshold, measured) = (bands.thresholds[level], bands.measured());
    let problem = format!(
        "proportion of cells above {threshold} shows a floor effect in {} of {measured} bands \
         ({} Hz): it is exactly zero in more than {} of the infants of each group",
        at_floor.len(),
        words::list(at_floor.iter().copied().map(band_name)),
        words::percent(bands.floor_fraction),
    );
    // The paper's own highest band is at its floor too, so a few such bands are no cause for alarm.
    let is_serious = 2 * at_floor.len() >= measured || at_floor.iter().copied().any(is_published_finding);
    notes.tell(is_serious, format!("the {problem}; the report also shows the results at other thresholds"));
    let mut findings = vec![format!(
        "The {problem}. Tests in these bands have little power, so a non-significant result is \
         not evidence that the groups are similar."
    )];
    let better = bands.level_off_the_floor().filter(|_| is_serious);
    findings.extend(better.map(|level| {
        format!(
            "At the lower threshold of {}, where {} of the bands show a floor effect, the \
             proportion {}. After subtraction of its chance level, it {}. This result is \
             exploratory, because the threshold was not prespecified.",
            bands.thresholds[level],
            match bands.at_floor(level).len() {
                0 => "none".to_owned(),
                count => count.to_string(),
            },
            differing(bands, FRACTION, level, q_values, significance),
            differing(bands, EXCESS, level, q_values, significance),
        )
    }));
    findings
}

pub(super) fn section(bands: &BandComparisons, infants: &Infants, q_values: &[f64], significance: f64) -> Section {
    let others: Vec<usize> = (0..bands.thresholds.len()).rev().filter(|&level| level != bands.main_level).collect();
    let section = Section::new("Other thresholds").table(overview(bands, q_values, significance));
    others.into_iter().fold(section, |section, level| {
        section
            .table(table_at(bands, FRACTION, level, infants, q_values, significance))
            .figures([bars(bands, level, infants)])
    })
}

fn overview(bands: &BandComparisons, q_values: &[f64], significance: f64) -> DisplayTable {
    let (with_p, with_q) = (format!("Bands with p < {significance}"), format!("Bands with q < {significance}"));
    let header = [
        "Threshold",
        "Bands with a floor effect",
        &with_p,
        &with_q,
        "Best band (Hz)",
        "p in that band",
        "AUC in that band",
    ];
    let mut table = DisplayTable::new("Which threshold separates the groups best?", header).caption(
        "The paper found that 0.9 discriminated best. A threshold or band selected from this \
         table will perform worse in other infants, so the threshold should be prespecified. An \
         AUC of 0.5 indicates no discrimination.",
    );
    for (level, threshold) in bands.thresholds.iter().enumerate() {
        let count = |p: &dyn Fn(&GroupComparison) -> f64| {
            bands.of(FRACTION, level).filter(|(_, it)| p(it) < significance).count().to_string()
        };
        let mut cells = vec![
            threshold.to_string(),
            bands.at_floor(level).len().to_string(),
            count(&GroupComparison::p_value),
            count(&|band| q_values[band.test_row]),
        ];
        if let Some((band, clearest)) = bands.clearest_at(level) {
            let area = format!("{:.2}", clearest.area.max(1.0 - clearest.area));
            cells.extend([band_name(bands.edges_hz[band]), words::p(clearest.p_value()), area]);
        }
        table.push(cells);
        table.stress_if(level == bands.main_level);
    }
    table
}
