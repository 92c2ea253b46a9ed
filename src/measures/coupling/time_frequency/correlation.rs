//! R2(t, f): the largest squared correlation, over delays, between two narrow-band series in a sliding window.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::TimeFrequencySettings;

/// The kernel works on this many frequencies at once, one in each vector lane.
pub(super) const LANES: usize = 8;

/// Cells at one time; NaN where either series is flat.
pub(super) type Cells = [f64; LANES];

/// The filters' outputs at this many times share the loading of each tap. No window is shorter.
const TIMES_AT_ONCE: usize = 4;

/// A window whose variance is below this share of the largest power so far holds only the running sums' rounding.
const SUM_ROUNDING: f64 = 1e-12;

/// A spread below this share of a series' largest magnitude is the rounding error of a constant.
const VALUE_ROUNDING: f64 = 1e-9;

/// The samples of x that meet as many of y. Unless y is shifted, they are the same.
#[derive(Clone, Debug)]
pub(super) struct Overlap {
    pub x: Range<usize>,
    pub first_of_y: usize,
}

impl Overlap {
    pub fn unshifted(length: usize) -> Self {
        Self { x: 0..length, first_of_y: 0 }
    }

    pub fn of<'a>(&self, [x, y]: [&'a [f64]; 2]) -> [&'a [f64]; 2] {
        [&x[self.x.clone()], &y[self.first_of_y..][..self.x.len()]]
    }
}

/// Where some cells belong.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub overlap: usize,
    pub first_frequency: usize,
}

/// The filters w(k) cos(2 pi f k / rate), and the lengths in samples.
pub(super) struct FilterBank {
    pub frequencies_hz: Vec<f64>,
    /// For each set of frequencies, from the middle tap outwards. The two halves are mirror images.
    taps: Vec<Vec<Cells>>,
    half_filter: usize,
    half_window: usize,
    pub longest_delay: usize,
    level: Level,
}

/// The filters that the settings come to, once their lengths are whole samples.
pub(crate) struct Filters {
    pub frequencies_hz: Vec<f64>,
    pub length_s: f64,
    pub window_s: f64,
    pub longest_delay_s: f64,
}

impl TimeFrequencySettings {
    pub fn filters(&self) -> Filters {
        let bank = FilterBank::new(self.rate_hz, self, crate::dsp::simd::level());
        let [length_s, window_s, longest_delay_s] = [2 * bank.half_filter, 2 * bank.half_window, bank.longest_delay]
            .map(|samples| samples as f64 / self.rate_hz);
        Filters { frequencies_hz: bank.frequencies_hz, length_s, window_s, longest_delay_s }
    }
}

impl FilterBank {
    /// The frequencies lie in the middle of each step, up to the top of the last band or half the rate.
    pub fn new(rate_hz: f64, settings: &TimeFrequencySettings, level: Level) -> Self {
        let samples = |duration_s: f64| (duration_s * rate_hz).round() as usize;
        let top_hz = settings.band_edges_hz.last().map_or(0.0, |top_hz| top_hz.min(rate_hz / 2.0));
        let frequencies = (0..).map(|step| (f64::from(step) + 0.5) * settings.frequency_step_hz);
        let frequencies_hz: Vec<f64> = frequencies.take_while(|&frequency_hz| frequency_hz < top_hz).collect();
        let half_filter = samples(settings.filter_s / 2.0).max(1);
        let tap = |frequency_hz: f64, k: usize| {
            let hamming = 0.54 + 0.46 * (TAU * k as f64 / (2 * half_filter) as f64).cos();
            hamming * (TAU * frequency_hz * k as f64 / rate_hz).cos()
        };
        let taps_of_set = |set: &[f64]| {
            (0..=half_filter).map(|k| std::array::from_fn(|lane| tap(set[lane.min(set.len() - 1)], k))).collect()
        };
        Self {
            taps: frequencies_hz.chunks(LANES).map(taps_of_set).collect(),
            frequencies_hz,
            half_filter,
            half_window: samples(settings.window_s / 2.0).max(2),
            longest_delay: samples(settings.longest_delay_s),
            level,
        }
    }

    /// How many samples a cell needs on each side of its own.
    pub fn margin(&self) -> usize {
        self.half_filter + self.half_window + self.longest_delay
    }

    /// Gives `visit` the cells of each set of frequencies and each of `overlaps`, at every time that has its margins there.
    ///
    /// The series are finite and of one length, and are filtered once. Lanes past the last frequency repeat it.
    pub fn correlate(&self, pair: [&[f64]; 2], overlaps: &[Overlap], mut visit: impl FnMut(Place, &[Cells])) {
        if pair[0].len() <= 2 * self.margin() {
            return;
        }
        let [x, y] = pair.map(levelled);
        dispatch!(self.level, simd => self.correlate_sets(simd, [&x, &y], overlaps, &mut visit));
    }

    #[inline(always)]
    fn correlate_sets<S: Simd>(
        &self,
        simd: S,
        [x, y]: [&[f64]; 2],
        overlaps: &[Overlap],
        visit: &mut dyn FnMut(Place, &[Cells]),
    ) {
        let window = 2 * self.half_window + 1;
        let (mut of_x, mut of_y, mut cells) = (Filtered::new(), Filtered::new(), Vec::new());
        for (set, taps) in self.taps.iter().enumerate() {
            let taps: Vec<_> = taps.iter().map(|tap| f64x8::load_array_ref(simd, tap)).collect();
            of_x.fill(simd, x, &taps, window);
            of_y.fill(simd, y, &taps, window);
            for (number, overlap) in overlaps.iter().enumerate().filter(|(_, it)| it.x.len() > 2 * self.margin()) {
                self.correlate_set(simd, [&of_x, &of_y], overlap, &mut cells);
                visit(Place { overlap: number, first_frequency: set * LANES }, &cells);
            }
        }
    }

    #[inline(always)]
    fn correlate_set<S: Simd>(&self, simd: S, [x, y]: [&Filtered<S>; 2], overlap: &Overlap, cells: &mut Vec<Cells>) {
        let (window, delays) = (2 * self.half_window + 1, 2 * self.longest_delay + 1);
        let (zero, not_a_number) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, f64::NAN));
        let (first_of_x, first_of_y) = (overlap.x.start + self.longest_delay, overlap.first_of_y);
        let (x_windows, y_windows) = (&x.windows[first_of_x..], &y.windows[first_of_y..]);

        // For each delay, the sum of the products of deviations, less the step that the loop takes first.
        let (x_values, mut mean) = (&x.values[first_of_x..][..window], zero);
        for &value in x_values {
            mean = value.mul_add(1.0 / window as f64, mean);
        }
        let mut covariances = vec![zero; delays];
        for (&x, y) in x_values.iter().zip(y.values[first_of_y..].windows(delays)) {
            for (covariance, &y) in covariances.iter_mut().zip(y) {
                *covariance = (x - mean).mul_add(y, *covariance);
            }
        }
        for (covariance, y) in covariances.iter_mut().zip(y_windows) {
            *covariance -= x_windows[0].step(y, zero);
        }

        cells.resize(overlap.x.len() - 2 * self.margin(), [0.0; LANES]);
        for ((cell, &x), y) in cells.iter_mut().zip(x_windows).zip(y_windows.windows(delays)) {
            let mut best = zero;
            for (covariance, y) in covariances.iter_mut().zip(y) {
                *covariance = x.step(y, *covariance);
                best = best.max(covariance.abs() * y.scale);
            }
            let (defined, correlation) = ((x.scale * y[self.longest_delay].scale).simd_gt(zero), best * x.scale);
            *cell = defined.select((correlation * correlation).min(1.0), not_a_number).to_array();
        }
    }
}

/// The series over its largest magnitude, less its first value: no correlation changes, and sums keep their digits.
fn levelled(series: &[f64]) -> Vec<f64> {
    let largest = series.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    let first = series[0] / largest;
    series.iter().map(|value| value / largest - first).collect()
}

/// One position of the sliding window on a filtered series.
#[derive(Clone, Copy)]
struct Window<S: Simd> {
    /// Half of the value that has entered, less that which has left.
    half_change: f64x8<S>,
    /// The sum of those two values' deviations, each from the mean of the window that holds it.
    deviations: f64x8<S>,
    /// 1 over the root of its sum of squared deviations, or 0 if it is flat.
    scale: f64x8<S>,
}

impl<S: Simd> Window<S> {
    /// The sum of the products of two windows' deviations, from that of the two windows before them.
    #[inline(always)]
    fn step(&self, other: &Self, before: f64x8<S>) -> f64x8<S> {
        self.half_change.mul_add(other.deviations, self.deviations.mul_add(other.half_change, before))
    }
}

/// One series under one set of filters. The vector type keeps each entry within a cache line.
struct Filtered<S: Simd> {
    values: Vec<f64x8<S>>,
    windows: Vec<Window<S>>,
}

impl<S: Simd> Filtered<S> {
    fn new() -> Self {
        Self { values: Vec::new(), windows: Vec::new() }
    }

    #[inline(always)]
    fn fill(&mut self, simd: S, series: &[f64], taps: &[f64x8<S>], window: usize) {
        let zero = f64x8::splat(simd, 0.0);
        let half_filter = taps.len() - 1;
        let count = series.len() - 2 * half_filter;
        self.values.resize(count, zero);
        for first in (0..count).step_by(TIMES_AT_ONCE).map(|first| first.min(count - TIMES_AT_ONCE)) {
            let middle = first + half_filter;
            let mut sums = [zero; TIMES_AT_ONCE];
            for time in 0..TIMES_AT_ONCE {
                sums[time] = taps[0] * series[middle + time];
            }
            let earlier = series[..middle + TIMES_AT_ONCE - 1].windows(TIMES_AT_ONCE).rev();
            for ((tap, earlier), later) in
                taps[1..].iter().zip(earlier).zip(series[middle + 1..].windows(TIMES_AT_ONCE))
            {
                for time in 0..TIMES_AT_ONCE {
                    sums[time] = tap.mul_add(f64x8::splat(simd, earlier[time]) + later[time], sums[time]);
                }
            }
            self.values[first..][..TIMES_AT_ONCE].copy_from_slice(&sums);
        }

        self.windows.resize(count + 1 - window, Window { half_change: zero, deviations: zero, scale: zero });
        let (mut sum, mut squares) = (zero, zero);
        for &value in &self.values[..window - 1] {
            (sum, squares) = (sum + value, squares + value * value);
        }
        let mut flat_below = f64x8::splat(simd, VALUE_ROUNDING * VALUE_ROUNDING * window as f64);
        // No step to the first window is ever kept, so any value will do for the one that has left it.
        let (mut left, mut left_deviation) = (self.values[0], zero);
        for ((summary, &oldest), &newest) in self.windows.iter_mut().zip(&self.values).zip(&self.values[window - 1..]) {
            (sum, squares) = (sum + newest, squares + newest * newest);
            flat_below = flat_below.max(squares * SUM_ROUNDING);
            let mean = sum * (1.0 / window as f64);
            let spread = squares - sum * mean;
            *summary = Window {
                half_change: (newest - left) * 0.5,
                deviations: newest - mean + left_deviation,
                scale: spread.simd_gt(flat_below).select(spread.sqrt().recip(), zero),
            };
            (left, left_deviation) = (oldest, oldest - mean);
            (sum, squares) = (sum - oldest, squares - oldest * oldest);
        }
    }
}
