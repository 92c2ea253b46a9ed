//! Upper tails and quantiles. An argument that makes no sense gives NaN.

use std::f64::consts::SQRT_2;

use statrs::function::{beta, erf, gamma};

use super::Interval;

pub(crate) fn normal_above(z: f64) -> f64 {
    0.5 * erf::erfc(z / SQRT_2)
}

/// The value below which `share` of a standard normal distribution lies.
pub(crate) fn normal_quantile(share: f64) -> f64 {
    -SQRT_2 * erf::erfc_inv(2.0 * share)
}

/// The half-width, in standard errors, of a normal interval with this `confidence` (such as 0.95).
pub(crate) fn normal_margin(confidence: f64) -> f64 {
    normal_quantile(0.5 + confidence / 2.0)
}

/// The half-width, in standard errors, of Student's interval with this `confidence`.
pub(crate) fn student_margin(confidence: f64, df: f64) -> f64 {
    let share = beta_quantile(confidence, 0.5, df / 2.0);
    (df * share / (1.0 - share)).sqrt()
}

pub(super) fn chi_square_above(statistic: f64, df: f64) -> f64 {
    if statistic <= 0.0 { 1.0 } else { gamma::checked_gamma_ur(df / 2.0, statistic / 2.0).unwrap_or(f64::NAN) }
}

pub(super) fn f_above(statistic: f64, df: f64, df_residual: f64) -> f64 {
    beta_below(df_residual / (df_residual + df * statistic.max(0.0)), df_residual / 2.0, df / 2.0)
}

/// The exact interval of Clopper and Pearson (1934) on the share `successes / trials`.
pub(crate) fn binomial_interval(successes: usize, trials: usize, confidence: f64) -> Interval {
    let (hits, misses, tail) = (successes as f64, (trials - successes) as f64, (1.0 - confidence) / 2.0);
    Interval {
        low: if successes == 0 { 0.0 } else { beta_quantile(tail, hits, misses + 1.0) },
        high: if successes == trials { 1.0 } else { beta_quantile(1.0 - tail, hits + 1.0, misses) },
    }
}

/// The exact interval of Garwood (1936) on the mean of a Poisson count, which need not be whole.
pub(crate) fn poisson_interval(count: f64, confidence: f64) -> Interval {
    let tail = (1.0 - confidence) / 2.0;
    let gamma_quantile = |share: f64, shape: f64| {
        let unbounded = |x: f64| shape * x / (1.0 - x);
        unbounded(quantile_below_one(share, |x| 1.0 - chi_square_above(2.0 * unbounded(x), 2.0 * shape)))
    };
    Interval {
        low: if count == 0.0 { 0.0 } else { gamma_quantile(tail, count) },
        high: gamma_quantile(1.0 - tail, count + 1.0),
    }
}

fn beta_below(x: f64, a: f64, b: f64) -> f64 {
    beta::checked_beta_reg(a, b, x).unwrap_or(f64::NAN)
}

fn beta_quantile(share: f64, a: f64, b: f64) -> f64 {
    quantile_below_one(share, |x| beta_below(x, a, b))
}

/// Of a distribution on 0 to 1. By bisection, which ends whatever its shape.
fn quantile_below_one(share: f64, below: impl Fn(f64) -> f64) -> f64 {
    if below(0.5).is_nan() {
        return f64::NAN;
    }
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..64 {
        let middle = (low + high) / 2.0;
        if below(middle) < share { low = middle } else { high = middle }
    }
    (low + high) / 2.0
}
