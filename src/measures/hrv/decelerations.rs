//! Transient decelerations, by a plain rule of our own in place of the templates of Flower (2010).

use super::baseline::{Baseline, Centre, check_odd};
use crate::dsp::describe::median;
use crate::events::windows::Window;
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Beats, Measure, Measures};

const COUNT: Definition =
    Definition::new("deceleration_count", "Decelerations", "", "The number of transient decelerations in the window.")
        .only_in_tables()
        .on_request();
const RATE: Definition = Definition::new(
    "decelerations_per_30min",
    "Deceleration rate",
    "per 30 min",
    "The rate of transient decelerations, whether or not they meet the definition of bradycardia.",
)
.on_request();
const HEIGHT: Definition = Definition::new(
    "deceleration_height_ms",
    "Deceleration height",
    "ms",
    "The median height of the decelerations, measured from the baseline to the longest interval.",
)
.on_request();
const WIDTH: Definition =
    Definition::new("deceleration_width_s", "Deceleration width", "s", "The median duration of the decelerations.")
        .on_request();

pub(crate) const FAMILY: Family = Family { name: "decelerations", measures: &[COUNT, RATE, HEIGHT, WIDTH] };

/// What rounding in the beat times may add to an interval or take from it.
const ROUNDING_MS: f64 = 1e-5;

settings! {
    struct DecelerationSettings {
        /// The baseline is the centred median of this many beats (our choice).
        baseline_beats: usize = 201, 3..=10_001;
        /// A deceleration is a run of intervals that exceed the baseline by more than this (our choice).
        above_ms: f64 = 20.0, 0.0..=1000.0;
        /// The run must contain this many intervals (our choice).
        fewest_intervals: usize = 4, 1..=1000;
        /// Its peak must lie this far above the baseline (Flower 2010, unconfirmed).
        least_height_ms: f64 = 100.0, 0.0..=5000.0;
    }
    check = |settings| check_odd(settings.baseline_beats);
}

pub(super) fn add(
    measures: &mut Measures,
    beats: Measure<&Beats>,
    window: &Window,
    longest_bridge_s: f64,
    settings: &DecelerationSettings,
) {
    let normal_s = |beats: &Beats| window.beats.clone().filter_map(|index| beats.normal_ms(index)).sum::<f64>() / 1e3;
    let found = beats.map(|beats| (find(beats, window, longest_bridge_s, settings), normal_s(beats)));
    let found = || found.as_ref().map_err(Absent::clone);
    let typical = |values: &[f64]| match values {
        [] => Err(Absent::new("there is no deceleration")),
        values => Ok(median(values)),
    };
    measures.add(COUNT.column, found().map(|((heights_ms, _), _)| heights_ms.len() as f64));
    measures.add(RATE.column, found().map(|((heights_ms, _), normal_s)| 1800.0 * heights_ms.len() as f64 / normal_s));
    measures.add(HEIGHT.column, found().and_then(|((heights_ms, _), _)| typical(heights_ms)));
    measures.add(WIDTH.column, found().and_then(|((_, widths_s), _)| typical(widths_s)));
}

/// The heights and widths of the decelerations that peak in `window`.
fn find(
    beats: &Beats,
    window: &Window,
    longest_bridge_s: f64,
    settings: &DecelerationSettings,
) -> (Vec<f64>, Vec<f64>) {
    // With this margin, a deceleration on the window's edge is the same one to both its neighbours.
    let margin = 2 * settings.baseline_beats;
    let around = window.beats.start.saturating_sub(margin)..(window.beats.end + margin).min(beats.len());
    let baseline = Baseline { centre: Centre::Median, beats: settings.baseline_beats, longest_bridge_s };
    let excess_ms: Vec<(usize, f64)> = around.clone().zip(baseline.residuals_ms(beats, around)).collect();
    let runs = excess_ms.split(|&(_, ms)| ms.is_nan() || ms <= settings.above_ms + ROUNDING_MS);
    let describe = |run: &[(usize, f64)]| {
        let height_ms = run.iter().map(|&(_, ms)| ms).fold(0.0, f64::max);
        let &(peak, _) = run.iter().find(|&&(_, ms)| ms + ROUNDING_MS >= height_ms)?;
        let width_s = run.iter().map(|&(index, _)| beats.rr_ms[index]).sum::<f64>() / 1000.0;
        let counts = height_ms + ROUNDING_MS >= settings.least_height_ms && window.beats.contains(&peak);
        counts.then_some((height_ms, width_s))
    };
    runs.filter(|run| run.len() >= settings.fewest_intervals).filter_map(describe).unzip()
}
