//! Lowers a sampling rate by a whole factor.

use std::f64::consts::PI;

use super::describe::dot;

/// How many output periods the kernel reaches to each side.
const REACH: usize = 4;

/// A Blackman-windowed sinc that shifts nothing in time.
///
/// Below 0.15 of the new rate the gain is within 0.1 % of one, and what would alias to there is at least 70 dB down.
#[derive(Clone, Debug)]
pub(crate) struct Decimator {
    factor: usize,
    kernel: Vec<f64>,
}

impl Decimator {
    /// `factor` is at least 1, which changes nothing.
    pub fn new(factor: usize) -> Self {
        let reach = if factor == 1 { 0 } else { REACH * factor };
        let weight = |tap: usize| {
            let angle = PI * (tap as f64 - reach as f64) / factor as f64;
            let window = 0.42 + 0.5 * (angle / REACH as f64).cos() + 0.08 * (2.0 * angle / REACH as f64).cos();
            if tap == reach { 1.0 } else { window * angle.sin() / angle }
        };
        let total: f64 = (0..=2 * reach).map(weight).sum();
        Self { factor, kernel: (0..=2 * reach).map(|tap| weight(tap) / total).collect() }
    }

    /// The number of input samples that an output needs on each side of its own.
    pub fn reach(&self) -> usize {
        self.kernel.len() / 2
    }

    /// The outputs at input positions `reach`, `reach + factor` and so on, as far as the input allows.
    pub fn apply<'a>(&'a self, input: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        input.windows(self.kernel.len()).step_by(self.factor).map(|window| dot(window, &self.kernel))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    #[test]
    fn a_slow_tone_passes_unshifted_and_its_aliases_do_not() {
        for (factor, cycles_per_output, gain) in
            [(1, 0.15, 1.0), (2, 0.15, 1.0), (20, 0.1, 1.0), (2, 0.86, 0.0), (20, 2.05, 0.0)]
        {
            let tone = |index: usize| (2.0 * PI * cycles_per_output * index as f64 / factor as f64).cos();
            let input: Vec<f64> = (0..600).map(tone).collect();
            let decimator = Decimator::new(factor);
            for (index, output) in decimator.apply(&input).enumerate() {
                assert_close(output, gain * tone(decimator.reach() + index * factor), 1e-3);
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn the_blocked_sum_is_the_plain_one(pairs in prop::collection::vec((-1.0..1.0, -1.0..1.0), 0..50)) {
            let (a, b): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
            assert_close(dot(&a, &b), pairs.iter().map(|(a, b)| a * b).sum(), 1e-12);
        }
    }
}
