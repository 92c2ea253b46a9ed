//! The comparisons by band in sentences.

use super::labels::{PERCENT, band_name};
use super::published::PUBLISHED_FINDINGS;
use crate::document::words;
use crate::studies::sepsis_coupling::bands::{BandComparisons, FRACTION};
use crate::studies::sepsis_coupling::comparison::GroupComparison;
use crate::studies::sepsis_coupling::features::Infants;

/// Such as `is lower at 1–1.2 Hz (of 10 bands tested, at q < 0.05)`.
pub(super) fn differing(
    bands: &BandComparisons,
    column: &str,
    level: usize,
    q_values: &[f64],
    significance: f64,
) -> String {
    let found = bands.of(column, level).filter(|(_, band)| q_values[band.test_row] < significance);
    let found =
        words::list(found.map(|(edges_hz, band)| format!("{} at {} Hz", band.direction(), band_name(edges_hz))));
    match (bands.tested(column, level).count(), found.is_empty()) {
        (0, _) => "could not be tested in any band".to_owned(),
        (tested, true) => format!(
            "does not differ significantly in any band (of {tested} tested, at q < \
             {significance})"
        ),
        (tested, false) => format!("is {found} (of {} tested, at q < {significance})", words::counted(tested, "band")),
    }
}

pub(super) fn on_published_bands(bands: &BandComparisons) -> Option<String> {
    let as_in_paper = |(edges_hz, band): ([f64; 2], &GroupComparison)| {
        let (_, direction) = PUBLISHED_FINDINGS.iter().find(|(own, _)| *own == edges_hz)?;
        Some(format!("{} Hz (published: {direction} with sepsis): {}", band_name(edges_hz), band.in_words(PERCENT)))
    };
    let found: Vec<String> = bands.of(FRACTION, bands.main_level).filter_map(as_in_paper).collect();
    (!found.is_empty()).then(|| {
        format!(
            "In the bands in which the paper found a difference, the percentages of cells above \
             the threshold are as follows. {}.",
            found.join(". ")
        )
    })
}

/// The bands that the method cannot speak for, from the remarks in their rows.
pub(super) fn caveats(bands: &BandComparisons, infants: &Infants) -> Option<String> {
    let remarked = |remark: &str| words::list(bands.with_remark(remark, infants).into_iter().map(band_name));
    let caveats = [
        ("cannot separate", "The filters are too short to separate these bands from their neighbours"),
        (
            "half the heart rate",
            "In some recordings these bands extend above half the heart rate (the Nyquist \
             frequency of the RR series), where RR intervals carry no independent information",
        ),
    ];
    let found =
        caveats.into_iter().map(|(remark, text)| (remarked(remark), text)).filter(|(bands, _)| !bands.is_empty());
    Some(found.map(|(bands, text)| format!("{text}: {bands} Hz.")).collect::<Vec<_>>().join(" "))
        .filter(|all| !all.is_empty())
}
