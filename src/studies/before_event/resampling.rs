//! Intervals from bootstrap samples of whole infants, drawn within the cases and within the controls.

use rand::RngExt;

use crate::dsp::describe::{quantile, variance};
use crate::dsp::random::stream;
use crate::stats::Interval;
use crate::stats::distributions::{poisson_interval, student_margin};

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub value: f64,
    pub interval: Interval,
}

pub(super) struct Bootstrap {
    /// For each sample, how often it holds each infant.
    samples: Vec<Vec<f64>>,
    once_each: Vec<f64>,
    confidence: f64,
}

impl Bootstrap {
    pub fn new(is_case: &[bool], count: usize, confidence: f64, seed: u64) -> Self {
        let groups: (Vec<usize>, Vec<usize>) = (0..is_case.len()).partition(|&infant| is_case[infant]);
        let mut random = stream(seed, "before-event bootstrap", 0);
        let sample = |_| {
            let mut times = vec![0.0; is_case.len()];
            for group in [&groups.0, &groups.1] {
                (0..group.len()).for_each(|_| times[group[random.random_range(0..group.len())]] += 1.0);
            }
            times
        };
        Self { samples: (0..count).map(sample).collect(), once_each: vec![1.0; is_case.len()], confidence }
    }

    fn draws(&self, statistic: &impl Fn(&[f64]) -> f64) -> Vec<f64> {
        self.samples.iter().map(|times| statistic(times)).filter(|value| value.is_finite()).collect()
    }

    /// For each infant's count and time: the percentile interval of the rate. No resampling can show the uncertainty of a
    /// small count, least of all of zero, so the interval also covers the exact one for a Poisson count.
    pub fn rate(&self, parts: &[[f64; 2]]) -> Estimate {
        let (draws, tail) = (self.draws(&ratio(parts)), (1.0 - self.confidence) / 2.0);
        let [count, time] = [0, 1].map(|place| parts.iter().map(|own| own[place]).sum::<f64>());
        let exact = poisson_interval(count, self.confidence);
        let (low, high) = (quantile(&draws, tail), quantile(&draws, 1.0 - tail));
        let interval = match time > 0.0 {
            true => Interval { low: low.min(exact.low / time), high: high.max(exact.high / time) },
            false => Interval { low, high },
        };
        Estimate { value: count / time, interval }
    }

    /// For a share: Wilson's interval at the number of trials that has `widening` times the bootstrap's variance. Where
    /// all infants agree, that number is `infants`, so the interval keeps a width.
    ///
    /// A few infants may nearly agree because the sample missed those of another kind, which no resampling can show. The
    /// interval therefore also covers the largest share of those that could be missed, at either of the `unseen` values.
    pub fn share(
        &self,
        statistic: impl Fn(&[f64]) -> f64,
        infants: usize,
        widening: f64,
        unseen: [f64; 2],
    ) -> Estimate {
        let (value, infants) = (statistic(&self.once_each), infants.max(2) as f64);
        let spread = widening * variance(&self.draws(&statistic)) * infants / (infants - 1.0);
        let trials = if spread > 1e-12 { (value * (1.0 - value) / spread).min(infants * infants) } else { infants };
        let margin_squared = student_margin(self.confidence, 2.0 * (infants - 1.0)).powi(2);
        let (pull, missed) = (margin_squared / trials, margin_squared / (margin_squared + infants));
        let (middle, reach) = (value + pull / 2.0, (pull * value * (1.0 - value) + pull * pull / 4.0).sqrt());
        let [low, high] = [middle - reach, middle + reach].map(|end| (end / (1.0 + pull)).clamp(0.0, 1.0));
        let [lowest, highest] = unseen.map(|other| value + missed * (other - value));
        Estimate { value, interval: Interval { low: low.min(lowest), high: high.max(highest) } }
    }
}

/// The sum of the infants' numerators over that of their denominators, as a statistic of their weights.
pub(super) fn ratio(parts: &[[f64; 2]]) -> impl Fn(&[f64]) -> f64 {
    move |times| {
        let sum = |side: usize| parts.iter().zip(times).map(|(own, times)| own[side] * times).sum::<f64>();
        sum(0) / sum(1)
    }
}
