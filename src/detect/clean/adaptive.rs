//! The adaptive filter of Wessel et al. (2000).

use rand::RngExt;

use super::{Series, ascending};
use crate::dsp::describe::{mean, variance};
use crate::dsp::random::Random;

const BINOMIAL: [f64; 7] = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0];

settings! {
    struct AdaptiveSettings {
        /// RR intervals outside this range are rejected first.
        rr_ms: [f64; 2] = [200.0, 2000.0];
        /// Breath intervals outside this range are rejected first (our choice).
        breath_interval_s: [f64; 2] = [0.3, 20.0];
        /// The weight of each new interval in the running mean and variance.
        adaptation: f64 = 0.05, 0.001..=1.0;
        /// The percent filter allows a change of this proportion of the previous interval, plus `deviations` times the
        /// mean standard deviation.
        change: f64 = 0.1, 0.0..=10.0;
        /// The number of standard deviations that both filters allow.
        deviations: f64 = 3.0, 0.0..=100.0;
        /// The controlling filter allows this distance from the running mean, plus `deviations` standard deviations.
        allowance_ms: f64 = 20.0, 0.0..=10_000.0;
    }
    check = |filter| ascending("rr_ms", filter.rr_ms).and(ascending("breath_interval_s", filter.breath_interval_s));
}

/// The filter for one series, taken as far as its first random draw.
pub(super) struct Filter {
    plausible: [f64; 2],
    allowance: f64,
    settings: AdaptiveSettings,
    /// The places of the plausible intervals in the series, and their values.
    places: Vec<usize>,
    given: Vec<f64>,
    /// What the percent filter replaces, by position in `given`.
    suspects: Vec<(usize, Trend)>,
}

impl Filter {
    /// Rejects the implausible intervals. `plausible` and `allowance` are in the unit of the series.
    pub fn new(series: &mut Series, plausible: [f64; 2], allowance: f64, settings: &AdaptiveSettings) -> Option<Self> {
        series.limit(plausible, f64::INFINITY);
        let places: Vec<usize> = (0..series.intervals.len()).filter(|&index| series.is_accepted(index)).collect();
        if places.len() < 2 {
            return None;
        }
        let given: Vec<f64> = places.iter().map(|&index| series.intervals[index]).collect();
        let mut deviations = 0.0;
        follow_trend(&given, settings.adaptation, |_, trend| deviations += trend.deviation);
        let spread = settings.deviations * (deviations / given.len() as f64);
        let (mut accepted, mut suspects) = (given[0], Vec::new());
        follow_trend(&given, settings.adaptation, |index, trend| {
            let far_from = |other: f64| (given[index] - other).abs() > settings.change * other + spread;
            match index > 0 && far_from(given[index - 1]) && far_from(accepted) {
                true => suspects.push((index, trend)),
                false => accepted = given[index],
            }
        });
        Some(Self { plausible, allowance, settings: settings.clone(), places, given, suspects })
    }

    /// Gives `replace` the place and the new value of each interval that changes.
    pub fn run(&self, random: &mut Random, mut replace: impl FnMut(usize, f64)) {
        let mut values = self.given.clone();
        for (index, trend) in &self.suspects {
            let drawn = trend.mean + trend.deviation * (random.random::<f64>() - 0.5);
            // Among very uneven intervals the draw could reach below zero.
            values[*index] = drawn.clamp(self.plausible[0], self.plausible[1]);
        }
        follow_trend(&values, self.settings.adaptation, |index, trend| {
            let value = values[index];
            let stray = (value - trend.mean).abs() > self.settings.deviations * trend.deviation + self.allowance;
            let value = if stray { trend.smoothed } else { value };
            if value != self.given[index] {
                replace(self.places[index], value);
            }
        });
    }
}

/// An interval under the binomial filter, with the running mean and standard deviation of those before it.
struct Trend {
    smoothed: f64,
    mean: f64,
    deviation: f64,
}

fn follow_trend(values: &[f64], adaptation: f64, mut visit: impl FnMut(usize, Trend)) {
    let start: Vec<f64> = (0..BINOMIAL.len().min(values.len())).map(|index| smoothed(values, index)).collect();
    let (mut mean, mut variance) = (mean(&start), variance(&start));
    for index in 0..values.len() {
        let smoothed = smoothed(values, index);
        visit(index, Trend { smoothed, mean, deviation: variance.sqrt() });
        variance += adaptation * ((smoothed - mean).powi(2) - variance);
        mean += adaptation * (smoothed - mean);
    }
}

/// Beyond the ends, the end values repeat.
#[inline(always)]
fn smoothed(values: &[f64], index: usize) -> f64 {
    const REACH: usize = BINOMIAL.len() / 2;
    let inside = index.checked_sub(REACH).and_then(|first| values[first..].first_chunk()).copied();
    let around: [f64; BINOMIAL.len()] = inside.unwrap_or_else(|| {
        std::array::from_fn(|tap| values[(index + tap).saturating_sub(REACH).min(values.len() - 1)])
    });
    BINOMIAL.iter().zip(around).map(|(weight, value)| weight * value).sum::<f64>() / 64.0
}
