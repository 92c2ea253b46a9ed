//! The groups in each band, as bars and as boxes.

use super::labels::{PERCENT, band_name, label_at};
use crate::document::figure::{Figure, Heights, Plot};
use crate::measures::coupling::time_frequency::FRACTION_ABOVE;
use crate::studies::Infant;
use crate::studies::groups::Group;
use crate::studies::sepsis_coupling::bands::{BandComparisons, FRACTION, of_infant};
use crate::studies::sepsis_coupling::features::{BandAtThreshold, Features, Infants};

/// The paper's figure 4.
pub(super) fn bars(bands: &BandComparisons, level: usize, infants: &Infants) -> Figure {
    let medians = |name: String, among: Vec<&Infant<Features>>, column: &str| Heights {
        name,
        heights: bands.medians(column, level, &among).into_iter().map(|share| PERCENT * share).collect(),
    };
    let of_group = |group: &Group| medians(infants.groups.heading(group), infants.in_group(group).collect(), FRACTION);
    let chance = medians("chance level, all infants".into(), infants.all.iter().collect(), "chance_fraction_above");
    let plot = Plot::Bars {
        categories: bands.edges_hz.iter().copied().map(band_name).collect(),
        series: infants.groups.all().map(of_group).chain([chance]).collect(),
    };
    let title = format!("Median in each band at a threshold of {}", bands.thresholds[level]);
    Figure::new(title, "Band (Hz)", axis_label(bands, level), plot).basis("Each bar is the median over the infants.")
}

pub(super) fn boxes(bands: &BandComparisons, infants: &Infants) -> Vec<Figure> {
    let level = bands.main_level;
    let figure = |(band, &edges_hz): (usize, &[f64; 2])| {
        let value = of_infant(BandAtThreshold { level, band }, FRACTION);
        let plot = infants.boxes(|infant| PERCENT * value(infant));
        let has_values = infants.all.iter().any(|infant| !value(infant).is_nan());
        has_values.then(|| {
            Figure::new(format!("{} Hz", band_name(edges_hz)), "", axis_label(bands, level), plot)
                .basis("Each point is one infant.")
        })
    };
    bands.edges_hz.iter().enumerate().filter_map(figure).collect()
}

fn axis_label(bands: &BandComparisons, level: usize) -> String {
    format!("{} (%)", label_at(FRACTION_ABOVE, bands.thresholds[level]))
}
