//! Variability between and within the five-minute segments of a long window.

use crate::dsp::describe::{mean, standard_deviation};
use crate::events::windows::Window;
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Beats, Measure, Measures};

const SDANN: Definition = Definition::new(
    "sdann_ms",
    "SDANN",
    "ms",
    "Long-term variability: the standard deviation of the mean intervals of five-minute segments.",
)
.on_request();
const SDNN_INDEX: Definition =
    Definition::new("sdnn_index_ms", "SDNN index", "ms", "The mean of the SDNN of five-minute segments.").on_request();

pub(crate) const FAMILY: Family = Family { name: "long_term", measures: &[SDANN, SDNN_INDEX] };

settings! {
    struct LongTermSettings {
        /// The length of a segment.
        segment_s: f64 = 300.0, 10.0..=86400.0;
        /// A segment counts if its normal intervals cover this proportion of it (our choice).
        least_covered_fraction: f64 = 0.5, 0.0..=1.0;
        /// The measures need this many segments.
        fewest_segments: usize = 3, 2..=10_000;
    }
}

pub(super) fn add(measures: &mut Measures, beats: Measure<&Beats>, window: &Window, settings: &LongTermSettings) {
    let both = beats.and_then(|beats| {
        let normal = |index: usize| Some((beats.times_s[index], beats.normal_ms(index)?));
        let intervals: Vec<(f64, f64)> = window.beats.clone().filter_map(normal).collect();
        let start_s = intervals.first().map_or(0.0, |(time_s, interval_ms)| time_s - interval_ms / 1000.0);
        let segment = |(time_s, _): &(f64, f64)| ((time_s - start_s + 1e-7) / settings.segment_s).floor();
        let (mut means_ms, mut spreads_ms) = (Vec::new(), Vec::new());
        for part in intervals.chunk_by(|a, b| segment(a) == segment(b)) {
            let rr_ms: Vec<f64> = part.iter().map(|&(_, interval_ms)| interval_ms).collect();
            if rr_ms.len() > 1
                && rr_ms.iter().sum::<f64>() / 1000.0 >= settings.least_covered_fraction * settings.segment_s
            {
                means_ms.push(mean(&rr_ms));
                spreads_ms.push(standard_deviation(&rr_ms));
            }
        }
        let LongTermSettings { segment_s, fewest_segments, .. } = settings;
        if means_ms.len() < *fewest_segments {
            return Err(Absent::new(format!(
                "the window contains fewer than {fewest_segments} segments of {segment_s} s"
            )));
        }
        Ok([standard_deviation(&means_ms), mean(&spreads_ms)])
    });
    measures.add(SDANN.column, both.clone().map(|[between_ms, _]| between_ms));
    measures.add(SDNN_INDEX.column, both.map(|[_, within_ms]| within_ms));
}
