//! A typical map of R2 from each group.

use super::labels::band_name;
use crate::document::Section;
use crate::document::figure::{Axis, Curve, Figure, HeatMap, Plot};
use crate::studies::Context;
use crate::studies::groups::Group;
use crate::studies::sepsis_coupling::bands::FRACTION;
use crate::studies::sepsis_coupling::features::{BandAtThreshold, Infants};
use crate::studies::sepsis_coupling::map::CompactMap;

/// The paper's figures 2 and 3: from each group, the recording that lies in the middle at `place`.
pub(super) fn section(infants: &Infants, place: BandAtThreshold, context: &Context) -> Section {
    let example = |group: &Group| {
        let typical = infants.typical(group, |features| features.value(place, FRACTION))?;
        let title = format!("{}: {}", infants.groups.name(group), typical.member.name);
        Some(
            Figure::new(title, "Time (s)", "Frequency (Hz)", Plot::HeatMap(heat_map(&typical.features.map)))
                .basis("The map shows the local correlation (R²) between RR intervals and breathing in one recording."),
        )
    };
    let edges_hz = &context.analysis.coupling.time_frequency.band_edges_hz;
    let band = band_name([edges_hz[place.band], edges_hz[place.band + 1]]);
    let section = Section::new("Typical maps of R²").text(format!(
        "For each group, the map shows the middle of the analysed segment of the recording with \
         the median value at {band} Hz, which is the band with the smallest p-value."
    ));
    infants.groups.all().filter_map(example).fold(section, |section, figure| section.figures([figure]))
}

fn heat_map(map: &CompactMap) -> HeatMap {
    let curve = |(name, values): (&str, &Vec<Option<f64>>)| {
        Curve::new(name, map.times_s.iter().zip(values).map(|(&time_s, value)| (time_s, value.unwrap_or(f64::NAN))))
    };
    HeatMap {
        signals: ["RR (ms)", "Breathing"].into_iter().zip(&map.signals).map(curve).collect(),
        rows: map.r2_by_frequency(),
        x: map.cell_times_s(),
        y: map.frequencies_hz.clone(),
        colour: Axis::between("R²", 0.0, 1.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measures::coupling::time_frequency::CorrelationMap;

    #[test]
    fn a_kept_map_has_each_cell_at_its_time_and_frequency() {
        let times_s: Vec<f64> = (0..500).map(f64::from).collect();
        let r2 = times_s.iter().flat_map(|time_s| [time_s / 1000.0, f64::NAN, 1.0]).collect();
        let (x, y) = (times_s.clone(), vec![f64::NAN; 500]);
        let drawn =
            heat_map(&CompactMap::of(&CorrelationMap { times_s, frequencies_hz: vec![0.1, 0.2, 0.3], r2, x, y }));
        assert_eq!((drawn.rows.len(), drawn.rows[0].len(), drawn.x[100]), (3, 167, 300.0));
        assert_eq!([drawn.rows[0][100], drawn.rows[2][166], drawn.signals[0].y[499]], [0.3, 1.0, 499.0]);
        assert!(drawn.rows[1].iter().chain(&drawn.signals[1].y).all(|value| value.is_nan()));
    }
}
