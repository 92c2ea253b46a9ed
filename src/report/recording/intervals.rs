//! The histogram and the Poincaré plot of one window's intervals, which have NaN at each gap.

use std::f64::consts::{SQRT_2, TAU};

use crate::document::figure::{Axis, Curve, Figure, Heights, Layer, Plot};
use crate::document::readout::number;
use crate::document::words::significant;
use crate::dsp::describe::{mean, standard_deviation};
use crate::measures::hrv::geometric;

const MOST_POINTS: usize = 3000;
const MOST_BARS: f64 = 250.0;
const ELLIPSE_POINTS: u32 = 72;

pub(super) fn thinned<T>(points: Vec<T>) -> impl Iterator<Item = T> {
    let stride = points.len().div_ceil(MOST_POINTS).max(1);
    points.into_iter().step_by(stride)
}

fn extremes(values: &[f64]) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick))
}

/// On the bins of the triangular index, unless far outliers would need too many of them.
pub(super) fn histogram(intervals_ms: &[f64], bin_ms: f64) -> Figure {
    let [shortest_ms, longest_ms] = extremes(intervals_ms);
    let bin_ms = bin_ms * ((longest_ms - shortest_ms) / bin_ms / MOST_BARS).ceil().max(1.0);
    let counts = geometric::histogram(intervals_ms, bin_ms);
    let [first, last] = [counts.keys().next(), counts.keys().next_back()].map(|bin| bin.copied().unwrap_or_default());
    let edges = (first..=last + 1).map(|bin| bin as f64 * bin_ms).collect();
    let heights = (first..=last).map(|bin| counts.get(&bin).copied().unwrap_or_default() as f64).collect();
    let plot = Plot::Histogram { edges, series: vec![Heights { name: String::new(), heights }] };
    Figure::new("RR histogram", "RR interval (ms)", Axis::whole("Number of intervals"), plot).caption(format!(
        "Normal-to-normal intervals are shown in bins of {} ms. Decelerations produce a tail on \
         the right.",
        significant(bin_ms, 3)
    ))
}

pub(super) fn poincare(intervals_ms: &[f64]) -> Figure {
    let pairs: Vec<[f64; 2]> = intervals_ms.array_windows().copied().filter(|[x, y]| !(x + y).is_nan()).collect();
    let diagonal = Layer::Guide(Curve::new("", extremes(intervals_ms).map(|end| (end, end))));
    let ellipse = (pairs.len() > 1).then(|| Layer::Line(ellipse(&pairs)));
    let points = Curve::new("Intervals", thinned(pairs).map(|[x, y]| (significant(x, 5), significant(y, 5))));
    let layers = [diagonal, Layer::Points { points, labels: Vec::new() }].into_iter().chain(ellipse).collect();
    Figure::new("Poincaré plot", "RR interval (ms)", "Next RR interval (ms)", Plot::Layers(layers)).caption(
        "Each RR interval is plotted against the next. The semi-axes of the ellipse are SD1, \
         across the diagonal, and SD2, along it. Outliers far from the diagonal suggest missed \
         or false beats.",
    )
}

fn ellipse(pairs: &[[f64; 2]]) -> Curve {
    let [(across_ms, sd1_ms), (along_ms, sd2_ms)] = [-1.0, 1.0].map(|sign| {
        let turned: Vec<f64> = pairs.iter().map(|[x, y]| (y + sign * x) / SQRT_2).collect();
        (mean(&turned), standard_deviation(&turned))
    });
    let point = |step: u32| {
        let (sine, cosine) = (TAU * f64::from(step) / f64::from(ELLIPSE_POINTS)).sin_cos();
        let (across, along) = (across_ms + sd1_ms * sine, along_ms + sd2_ms * cosine);
        (significant((along - across) / SQRT_2, 6), significant((along + across) / SQRT_2, 6))
    };
    Curve::new(format!("SD1 {} ms, SD2 {} ms", number(sd1_ms), number(sd2_ms)), (0..=ELLIPSE_POINTS).map(point))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_ellipse_has_the_widths_of_the_pairs_that_no_gap_parts() {
        let Plot::Layers(layers) = poincare(&[400.0, 403.0, f64::NAN, 500.0, 496.0]).plot else { panic!("no layers") };
        let Layer::Line(Curve { x, y, .. }) = &layers[2] else { panic!("no ellipse") };
        // The centre is (450, 449.5), and SD2 and SD1 are 96.5 and 3.5 ms.
        for (step, radius_ms) in [(0, 96.5), (18, 3.5)] {
            assert_close((x[step] - 450.0).hypot(y[step] - 449.5), radius_ms, 0.01);
        }
    }

    #[test]
    fn a_far_outlier_widens_the_bins_and_is_still_counted() {
        let Plot::Histogram { edges, series } = histogram(&[400.0, f64::NAN, 410.0, 9e7], 7.8125).plot else {
            panic!("no histogram")
        };
        assert!(edges.len() <= 253 && edges.len() == series[0].heights.len() + 1);
        assert_eq!(series[0].heights.iter().sum::<f64>(), 3.0);
    }
}
