//! Time-frequency correlation, nonlinear regression and the peak frequency of breathing (Carrault 2009).

mod bands;
mod correlation;
mod map;
pub(super) mod regression;
mod table;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::{Breathing, complete_runs};
use crate::detect::resample::{Interpolation, tachogram};
use crate::dsp::butterworth::Butterworth;
use crate::dsp::interpolate::Curve;
use crate::recording::{Beats, Sampled, Span};
use crate::{Error, Result};
use correlation::Overlap;
pub use map::CorrelationMap;
pub(crate) use map::{map, pair_map};
pub(crate) use table::{BREATHING_PEAK, FAMILY, FRACTION_ABOVE, H2, MEAN_R2, SHARE_OF_ALL, pair_table, table};

/// Long series are correlated this many times at a go, which bounds the memory and the running sums' rounding.
const TIMES_IN_PIECE: usize = 2560;

/// A column at a higher rate is low-passed at this share of the new rate.
const LOW_PASS_SHARE: f64 = 0.45;
const LOW_PASS_ORDER: usize = 8;

/// Beats this far outside a span let the tachogram reach its ends, and settle the spline.
const BEAT_MARGIN_S: f64 = 30.0;

settings! {
    /// Time-frequency correlation and nonlinear regression between RR intervals and breathing (Carrault 2009).
    struct TimeFrequencySettings {
        /// The rate at which both series are sampled.
        rate_hz: f64 = 4.0, 0.5..=20.0;
        /// How RR intervals are put on that grid. Our choice.
        interpolation: Interpolation = Interpolation::Cubic;
        /// The longest gap in the RR intervals that is interpolated. Our choice.
        longest_bridge_s: f64 = 5.0, 0.0..=60.0;
        /// The length L of the Hamming window that makes each narrow-band filter. Our choice.
        filter_s: f64 = 8.0, 1.0..=200.0;
        /// The length H of the sliding window of the correlation. Our choice.
        window_s: f64 = 16.0, 2.0..=600.0;
        /// The longest delay, either way, over which R2 and h2 are maximised. Our choice.
        longest_delay_s: f64 = 2.0, 0.0..=30.0;
        /// The spacing of the filters' centre frequencies; the first is at half this value. Our choice.
        frequency_step_hz: f64 = 0.02, 0.005..=1.0;
        /// The ascending edges of the bands.
        band_edges_hz: Vec<f64> = vec![0.0, 0.02, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8];
        /// The table has rows for each of these levels of R2. The paper tried 0.6, 0.7, 0.8 and 0.9.
        thresholds: Vec<f64> = vec![0.9];
        /// Evenly spaced circular shifts of the breathing signal, for the chance levels. Our choice.
        chance_shifts: usize = 3, 1..=100;
        /// The number of bins, with equal counts, for the nonlinear regression coefficient h2. Our choice.
        regression_bins: usize = 10, 2..=100;
        /// Where the peak of the breathing spectrum is sought. Our choice.
        peak_band_hz: [f64; 2] = [0.25, 2.0];
        /// The length of the segments of that spectrum. Our choice.
        peak_segment_s: f64 = 32.0, 8.0..=600.0;
    }
    check = TimeFrequencySettings::problem;
}

impl TimeFrequencySettings {
    fn problem(&self) -> Result<(), String> {
        let ascends = |edges: &[f64]| edges.len() >= 2 && edges[0] >= 0.0 && edges.is_sorted_by(|a, b| a < b);
        if !ascends(&self.band_edges_hz) {
            return Err(format!(
                "band_edges_hz is {:?}; give two or more ascending edges from 0 up",
                self.band_edges_hz
            ));
        }
        if !ascends(&self.peak_band_hz) {
            return Err(format!("peak_band_hz is {:?}; give a lower and a higher frequency", self.peak_band_hz));
        }
        if self.thresholds.is_empty() || !self.thresholds.iter().all(|threshold| (0.0..1.0).contains(threshold)) {
            return Err(format!("thresholds is {:?}; give one or more from 0 up to 1", self.thresholds));
        }
        Ok(())
    }
}

/// Two series on the same grid points, with NaN where either has no value.
struct Paired {
    x: Sampled,
    y: Sampled,
}

impl Paired {
    /// RR as x and breathing as y. `span` is finite.
    fn of_recording(beats: &Beats, breathing: Breathing, span: Span, settings: &TimeFrequencySettings) -> Result<Self> {
        let near = beats.cropped(span.widen(BEAT_MARGIN_S + settings.longest_bridge_s));
        let rr = tachogram(&near, settings.rate_hz, settings.interpolation, settings.longest_bridge_s);
        Ok(Self { x: rr.over(span), y: breathing.on_grid(span, settings.rate_hz)? })
    }

    /// Columns faster than the settings' rate are brought down to it; slower ones stay as they are.
    fn of_columns(values: [&[f64]; 2], rate_hz: f64, settings: &TimeFrequencySettings) -> Result<Self> {
        if !(1e-3..=1e6).contains(&rate_hz) {
            return Err(Error::Usage(format!("the sampling rate is {rate_hz} Hz; give one from 0.001 to 1000000")));
        }
        let [x, y] = values.map(|column| match rate_hz > settings.rate_hz * (1.0 + 1e-6) {
            true => lowered(column, &complete_runs(values), rate_hz, settings.rate_hz),
            false => Sampled { rate_hz, first_tick: 0, values: column.to_vec() },
        });
        Ok(Self { x, y })
    }

    fn runs(&self) -> Vec<Range<usize>> {
        complete_runs([&self.x.values, &self.y.values])
    }

    fn at(&self, positions: Range<usize>) -> [&[f64]; 2] {
        [&self.x.values[positions.clone()], &self.y.values[positions]]
    }
}

fn lowered(column: &[f64], runs: &[Range<usize>], from_hz: f64, to_hz: f64) -> Sampled {
    let filter = Butterworth::low_pass(LOW_PASS_ORDER, LOW_PASS_SHARE * to_hz, from_hz);
    let mut series = Sampled::blank(Span::new(0.0, column.len() as f64 / from_hz), to_hz);
    for run in runs.iter().filter(|run| run.len() >= 2) {
        let mut values = column[run.clone()].to_vec();
        filter.filter_both_ways(&mut values);
        let times_s: Vec<f64> = run.clone().map(|position| position as f64 / from_hz).collect();
        // Stopping short of the run's end leaves a hole even where the gap falls between two grid points.
        let covered = series.select(Span::new(times_s[0], times_s[run.len() - 1] - 1.0 / to_hz));
        let grid_s = covered.clone().map(|position| position as f64 / to_hz);
        let curve = Curve::spline(&times_s, &values);
        for (slot, value) in series.values[covered].iter_mut().zip(curve.at(grid_s)) {
            *slot = value;
        }
    }
    series
}

/// Overlapping parts of `length` samples, such that each time with `margin` samples on both sides has them in just one.
fn pieces(length: usize, margin: usize) -> impl Iterator<Item = Range<usize>> {
    let firsts = (0..length.saturating_sub(2 * margin)).step_by(TIMES_IN_PIECE);
    firsts.map(move |first| first..length.min(first + TIMES_IN_PIECE + 2 * margin))
}

/// Shift number `index` of `count` evenly spaced circular shifts of y, each of at least `least` samples.
///
/// It is cut in two where y wraps round, so the jump there reaches no measure. `None` if `length` is too short to shift.
fn shift(length: usize, least: usize, index: usize, count: usize) -> Option<[Overlap; 2]> {
    let shift = least + length.checked_sub(2 * least)? * (2 * index + 1) / (2 * count);
    Some([Overlap { x: 0..length - shift, first_of_y: shift }, Overlap { x: length - shift..length, first_of_y: 0 }])
}

/// What each [`shift`] makes of the stretches.
pub(super) fn shifted<'a>(stretches: &[[&'a [f64]; 2]], least: usize, count: usize) -> Vec<Vec<[&'a [f64]; 2]>> {
    let shift_all = |index: usize| {
        let shift_one =
            |&pair: &[&'a [f64]; 2]| Some(shift(pair[0].len(), least, index, count)?.map(|part| part.of(pair)));
        stretches.iter().filter_map(shift_one).flatten().collect()
    };
    (0..count).map(shift_all).collect()
}
