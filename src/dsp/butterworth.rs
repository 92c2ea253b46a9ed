//! Butterworth filters as cascades of second-order sections.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

/// y(n) = b0 x(n) + b1 x(n-1) + b2 x(n-2) - a1 y(n-1) - a2 y(n-2), with `a` holding a1 and a2.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    pub b: [f64; 3],
    pub a: [f64; 2],
}

/// A filter designed by the bilinear transform. Every edge must lie between 0 and half the rate.
#[derive(Clone, Debug)]
pub(crate) struct Butterworth {
    pub sections: Vec<Section>,
}

impl Butterworth {
    pub fn low_pass(order: usize, edge_hz: f64, rate_hz: f64) -> Self {
        let edge = prewarp(edge_hz, rate_hz);
        let section = |pole: Complex64| match pole.im == 0.0 {
            true => bilinear([0.0, 0.0, edge], [0.0, 1.0, edge]),
            false => bilinear([0.0, 0.0, edge * edge], quadratic(pole * edge)),
        };
        Self { sections: prototype_poles(order).map(section).collect() }
    }

    /// Has `order` poles at each edge, as SciPy's `butter` does.
    pub fn band_pass(order: usize, low_hz: f64, high_hz: f64, rate_hz: f64) -> Self {
        let (low, high) = (prewarp(low_hz, rate_hz), prewarp(high_hz, rate_hz));
        let width = high - low;
        let mut denominators = Vec::new();
        for pole in prototype_poles(order) {
            if pole.im == 0.0 {
                denominators.push([1.0, width, low * high]);
            } else {
                let centre = pole * width / 2.0;
                let offset = (centre * centre - low * high).sqrt();
                denominators.extend([quadratic(centre + offset), quadratic(centre - offset)]);
            }
        }
        Self {
            sections: denominators.into_iter().map(|denominator| bilinear([0.0, width, 0.0], denominator)).collect(),
        }
    }

    /// Filters forwards and then backwards, which shifts nothing in time and squares the gain.
    ///
    /// Each pass starts as if its first sample had lasted for ever, so an offset leaves no transient.
    pub fn filter_both_ways(&self, samples: &mut [f64]) {
        for _ in 0..2 {
            // Each sample waits for the one before, so a second section runs in the time that the first leaves idle.
            let (pairs, odd) = self.sections.as_chunks::<2>();
            pairs.iter().for_each(|pair| filter(pair, samples));
            odd.iter().for_each(|&section| filter(&[section], samples));
            samples.reverse();
        }
    }
}

fn filter<const COUNT: usize>(sections: &[Section; COUNT], samples: &mut [f64]) {
    let Some(mut level) = samples.first().copied() else { return };
    let mut states = sections.map(|Section { b: [b0, b1, b2], a: [a1, a2] }| {
        let input = level;
        level = input * (b0 + b1 + b2) / (1.0 + a1 + a2);
        [level - b0 * input, b2 * input - a2 * level]
    });
    for sample in samples {
        for (&Section { b: [b0, b1, b2], a: [a1, a2] }, state) in sections.iter().zip(&mut states) {
            let output = b0 * *sample + state[0];
            *state = [b1 * *sample + state[1] - a1 * output, b2 * *sample - a2 * output];
            *sample = output;
        }
    }
}

fn prewarp(frequency_hz: f64, rate_hz: f64) -> f64 {
    (PI * frequency_hz / rate_hz).tan()
}

/// One pole of each conjugate pair, and the real pole of an odd order.
fn prototype_poles(order: usize) -> impl Iterator<Item = Complex64> {
    let angle = move |pair: usize| PI / 2.0 + PI * (2 * pair + 1) as f64 / (2 * order) as f64;
    let real = (order % 2 == 1).then_some(Complex64::new(-1.0, 0.0));
    (0..order / 2).map(move |pair| Complex64::cis(angle(pair))).chain(real)
}

/// The coefficients of s^2, s and 1 in (s - pole)(s - its conjugate).
fn quadratic(pole: Complex64) -> [f64; 3] {
    [1.0, -2.0 * pole.re, pole.norm_sqr()]
}

/// Puts s = (z - 1) / (z + 1) into a ratio of polynomials in s, of first or second order.
fn bilinear(numerator: [f64; 3], denominator: [f64; 3]) -> Section {
    let substitute = |[square, linear, constant]: [f64; 3]| match denominator[0] == 0.0 {
        true => [linear + constant, constant - linear, 0.0],
        false => [square + linear + constant, 2.0 * (constant - square), square - linear + constant],
    };
    let [a0, a1, a2] = substitute(denominator);
    Section { b: substitute(numerator).map(|b| b / a0), a: [a1 / a0, a2 / a0] }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_tone_comes_out_unshifted_at_the_closed_form_gain() {
        let warped = |hz| prewarp(hz, 100.0);
        for (order, hz) in (1..=5).flat_map(|order| [1.0, 5.0, 12.0, 20.0, 30.0].map(|hz| (order, hz))) {
            let off_band =
                (warped(hz).powi(2) - warped(5.0) * warped(20.0)) / (warped(hz) * (warped(20.0) - warped(5.0)));
            for (filter, prototype_frequency) in [
                (Butterworth::low_pass(order, 20.0, 100.0), warped(hz) / warped(20.0)),
                (Butterworth::band_pass(order, 5.0, 20.0, 100.0), off_band),
            ] {
                let tone = |index: usize| (2.0 * PI * hz * index as f64 / 100.0 + 0.3).cos();
                let mut samples: Vec<f64> = (0..2000).map(tone).collect();
                filter.filter_both_ways(&mut samples);
                assert_close(samples[1000], tone(1000) / (1.0 + prototype_frequency.powi(2 * order as i32)), 1e-9);
            }
        }
    }
}
