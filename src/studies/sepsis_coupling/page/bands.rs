//! The part of the page that compares the groups in each band.

use super::band_figures::{bars, boxes};
use super::band_findings::{caveats, differing, on_published_bands};
use super::band_table::table_at;
use super::thresholds;
use crate::document::Section;
use crate::studies::StudyResult;
use crate::studies::groups::Group;
use crate::studies::sepsis_coupling::bands::{BandComparisons, EXCESS, FRACTION, MEAN, SHARE};
use crate::studies::sepsis_coupling::features::Infants;

pub(super) fn report(
    bands: &BandComparisons,
    infants: &Infants,
    q_values: &[f64],
    significance: f64,
    result: &mut StudyResult,
) {
    let (level, threshold) = (bands.main_level, bands.thresholds[bands.main_level]);
    let [cases, controls] = [Group::Case, Group::Control].map(|group| infants.groups.name(&group));
    let [plain, less_chance] = [FRACTION, EXCESS].map(|column| differing(bands, column, level, q_values, significance));
    result.findings.extend([
        format!(
            "In {cases} versus {controls}, the proportion of time-frequency cells with R² above \
             {threshold} {plain}."
        ),
        format!("After subtraction of its chance level, this proportion {less_chance}."),
    ]);
    result.findings.extend(thresholds::floor_findings(bands, q_values, significance, &mut result.notes));
    result.findings.extend(on_published_bands(bands));

    let table = |column: &str| table_at(bands, column, level, infants, q_values, significance);
    let main = table(FRACTION).caption(
        "q is the Mann-Whitney p-value adjusted for the false discovery rate across the bands. A \
         band is marked (floor) if most infants in both groups have no cell above the threshold. \
         The published values are for a threshold of 0.9 and their scale is not stated, so \
         compare only the direction of a difference.",
    );
    let mut section = Section::new("Correlation by band").table(main);
    if let Some(caveats) = caveats(bands, infants) {
        section = section.text(caveats);
    }
    result.sections.extend([
        section.figures([bars(bands, level, infants)]).figures(boxes(bands, infants)),
        Section::new("Chance-corrected and alternative measures")
            .table(table(EXCESS).caption(
                "The chance level is the value in surrogate data, in which the breathing signal \
                 is shifted in time. A difference that disappears here is due to the rhythms of \
                 the individual signals rather than to their coupling.",
            ))
            .table(table(SHARE))
            .table(table(MEAN)),
        thresholds::section(bands, infants, q_values, significance),
    ]);
}
