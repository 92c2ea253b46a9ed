//! Counts as rates: negative binomial regression with a normal random intercept, by maximum likelihood.
//!
//! Each group's intercept is integrated out on a grid around its mode. The derivatives of the likelihood are moments on
//! the same grid, so Newton's method fits all parameters at once. The two variances enter as their square roots, which
//! makes a variance of zero an ordinary maximum.

use super::cholesky::Cholesky;
use super::clustered::{Contribution, Sandwich, df_between, members};
use super::predictors::{Standardised, check_column};
use super::{dot, require};
use crate::recording::{Absent, Measure};

const MOST_STEPS: usize = 200;
/// The grid's spacing in standard deviations of the intercept, and how far the log density falls before it ends.
const SPACING: f64 = 0.7;
const FALL: f64 = 16.0;
const MOST_NODES_A_SIDE: i32 = 200;
/// The fit has converged when a step promises less than this rise of the log likelihood.
const LEAST_RISE: f64 = 1e-9;
/// A rise this small is lost in the error of the integration.
const UNSEEN_RISE: f64 = 1e-4;
/// A slope on a standardised predictor whose standard error is larger than this is on its way to infinity.
const RUNAWAY: f64 = 30.0;
/// Small counts can agree exactly by chance, so the robust variance is at least this share of the model's.
const LEAST_VARIANCE: f64 = 0.25;
const NO_FIT: &str = "the events are too few for this model, whose fit did not converge";

/// The slopes of the logarithm of a rate, from `counts` in the times `exposures`, with their robust covariance. The
/// model's own is too small when the groups are few. There is no random intercept if no group has two counts.
pub(crate) fn fit_rates(
    predictors: &[&[f64]],
    counts: &[f64],
    exposures: &[f64],
    groups: &[usize],
) -> Measure<Sandwich> {
    let rows = groups.len();
    let standardised = Standardised::new(predictors, rows)?;
    let has_room = df_between(predictors, groups) >= 1.0 && rows > predictors.len() + 1;
    require(has_room, "too few groups for the number of predictors")?;
    check_column(counts, rows)?;
    check_column(exposures, rows)?;
    require(exposures.iter().all(|&time| time > 0.0), "a count has no time of observation")?;
    require(counts.iter().any(|&count| count > 0.0), "there was no event")?;
    let (design, rate) = (standardised.design(rows), counts.iter().sum::<f64>() / exposures.iter().sum::<f64>());
    let count = |&row: &usize| Count { count: counts[row], offset: (rate * exposures[row]).ln(), design: &design[row] };
    let groups: Vec<Vec<Count>> = members(groups).iter().map(|own| own.iter().map(count).collect()).collect();

    let size = predictors.len() + 1;
    let start = [vec![0.0; size], vec![if groups.len() < rows { 0.7 } else { 0.0 }, 0.5]].concat();
    let (estimates, parts) = maximise(&groups, start).ok_or(Absent::new(NO_FIT))?;
    let contribution = |part: &Likelihood| Contribution {
        information: (0..size).map(|row| (0..=row).map(|column| part.information(row, column)).collect()).collect(),
        score: part.score[..size].to_vec(),
    };
    let parts: Vec<Contribution> = parts.iter().map(contribution).collect();
    let sandwich = Sandwich::new(estimates[1..size].to_vec(), standardised.scales.clone(), &parts);
    let mut sandwich = sandwich.map_err(|_| Absent::new(NO_FIT))?;
    let is_finite = |(place, scale): (usize, &f64)| sandwich.model_error(place) * scale < RUNAWAY;
    require(standardised.scales.iter().enumerate().all(is_finite), NO_FIT)?;
    sandwich.least_variance = LEAST_VARIANCE;
    Ok(sandwich)
}

struct Count<'a> {
    count: f64,
    offset: f64,
    design: &'a [f64],
}

/// One group's log likelihood, and its derivatives by the coefficients, the intercepts' standard deviation and the
/// square root of the overdispersion.
#[derive(Clone)]
struct Likelihood {
    value: f64,
    score: Vec<f64>,
    /// Minus the second derivatives: a lower triangle, row after row.
    curvature: Vec<f64>,
}

impl Likelihood {
    fn zero(size: usize) -> Self {
        Self { value: 0.0, score: vec![0.0; size], curvature: vec![0.0; size * (size + 1) / 2] }
    }

    fn information(&self, row: usize, column: usize) -> f64 {
        self.curvature[row * (row + 1) / 2 + column]
    }
}

/// Adds `weight` times the lower triangle of the outer product of `vector` to the start of `triangle`.
fn add_outer(triangle: &mut [f64], vector: &[f64], weight: f64) {
    let mut at = 0;
    for row in 0..vector.len() {
        for column in 0..=row {
            triangle[at] += weight * vector[row] * vector[column];
            at += 1;
        }
    }
}

/// Newton's method, damped until a step is uphill.
fn maximise(groups: &[Vec<Count>], mut parameters: Vec<f64>) -> Option<(Vec<f64>, Vec<Likelihood>)> {
    let size = parameters.len();
    let held = (parameters[size - 2] == 0.0).then_some(size - 2);
    let evaluate = |parameters: &[f64]| groups.iter().map(|own| integrate(own, parameters)).collect::<Vec<_>>();
    let value = |parts: &[Likelihood]| parts.iter().map(|part| part.value).sum::<f64>();
    let (mut parts, mut damping) = (evaluate(&parameters), 0.0);
    for _ in 0..MOST_STEPS {
        let score: Vec<f64> = (0..size).map(|at| parts.iter().map(|part| part.score[at]).sum()).collect();
        let entry = |row: usize, column: usize| match held {
            Some(held) if row == held || column == held => f64::from(row == column),
            _ => parts.iter().map(|part| part.information(row, column)).sum::<f64>(),
        };
        let damped = Cholesky::of(size, |row, column| entry(row, column) + f64::from(row == column) * (damping + 1e-8));
        if let Some(step) = damped.map(|information| information.solve(&score)) {
            let (rise, length) = (dot(&step, &score) / 2.0, dot(&step, &step).sqrt());
            if rise < LEAST_RISE && damping == 0.0 {
                return Some((parameters, parts));
            }
            let trial: Vec<f64> =
                parameters.iter().zip(&step).map(|(own, step)| own + step / length.max(1.0)).collect();
            let found = evaluate(&trial);
            if value(&found) > value(&parts) - if rise < UNSEEN_RISE { UNSEEN_RISE } else { 0.0 } {
                (parameters, parts, damping) = (trial, found, if damping > 0.01 { damping / 10.0 } else { 0.0 });
                continue;
            }
        }
        damping = (4.0 * damping).max(0.01);
    }
    None
}

/// The trapezoidal rule, which for a smooth peak is exact to many digits.
fn integrate(counts: &[Count], parameters: &[f64]) -> Likelihood {
    let size = parameters.len();
    let (deviation, root) = (parameters[size - 2], parameters[size - 1]);
    let dispersion = root * root;
    let fixed: Vec<f64> = counts.iter().map(|own| own.offset + dot(own.design, parameters)).collect();
    let (mode, spread) = peak(counts, &fixed, deviation, dispersion);
    let (mut node, mut sum, mut row) = (Likelihood::zero(size), Likelihood::zero(size), vec![0.0; size - 1]);
    let last = node.curvature.len() - size;
    let (mut top, mut score_at_top) = (None, Vec::new());
    for (first, direction) in [(0, 1), (-1, -1)].into_iter().take(if deviation == 0.0 { 1 } else { 2 }) {
        for step in 0..if deviation == 0.0 { 1 } else { MOST_NODES_A_SIDE } {
            let intercept = mode + SPACING * spread * f64::from(first + direction * step);
            node.value = -intercept * intercept / 2.0;
            node.score.fill(0.0);
            node.curvature.fill(0.0);
            for (own, fixed) in counts.iter().zip(&fixed) {
                let terms = Terms::of(own.count, fixed + deviation * intercept, dispersion);
                row[..size - 2].copy_from_slice(own.design);
                row[size - 2] = intercept;
                node.value += terms.value;
                add_outer(&mut node.curvature, &row, terms.weight);
                for (at, value) in row.iter().enumerate() {
                    node.score[at] += terms.residual * value;
                    node.curvature[last + at] += 2.0 * root * terms.mixed * value;
                }
                node.score[size - 1] += 2.0 * root * terms.by_dispersion;
                node.curvature[last + size - 1] -=
                    2.0 * terms.by_dispersion + 4.0 * dispersion * terms.twice_by_dispersion;
            }
            let fall = *top.get_or_insert_with(|| {
                score_at_top.clone_from(&node.score);
                node.value
            }) - node.value;
            if fall.is_nan() || fall > FALL {
                break;
            }
            let weight = (-fall).exp();
            node.score.iter_mut().zip(&score_at_top).for_each(|(own, at_top)| *own -= at_top);
            add_outer(&mut node.curvature, &node.score, -1.0);
            sum.value += weight;
            sum.score.iter_mut().zip(&node.score).for_each(|(sum, own)| *sum += weight * own);
            sum.curvature.iter_mut().zip(&node.curvature).for_each(|(sum, own)| *sum += weight * own);
        }
    }
    let weight = sum.value;
    sum.score.iter_mut().chain(&mut sum.curvature).for_each(|own| *own /= weight);
    add_outer(&mut sum.curvature, &sum.score, 1.0);
    sum.score.iter_mut().zip(&score_at_top).for_each(|(own, at_top)| *own += at_top);
    sum.value = top.unwrap_or(f64::NAN) + (weight * spread).ln();
    // The ratio of gamma functions, which does not depend on the intercept.
    for earlier in counts.iter().flat_map(|own| 1..own.count as u64).map(|earlier| earlier as f64) {
        let slope = earlier / (1.0 + earlier * dispersion);
        sum.value += (earlier * dispersion).ln_1p();
        sum.score[size - 1] += 2.0 * root * slope;
        sum.curvature[last + size - 1] -= 2.0 * slope - 4.0 * dispersion * slope * slope;
    }
    sum
}

/// The most likely intercept, in standard deviations between groups, and its own standard deviation.
fn peak(counts: &[Count], fixed: &[f64], deviation: f64, dispersion: f64) -> (f64, f64) {
    let (mut mode, mut curvature, mut reach) = (0.0, 1.0, deviation.abs().recip());
    let mut last_step = 0.0;
    for _ in 0..MOST_STEPS {
        let mut slope = -mode;
        curvature = 1.0;
        for (own, fixed) in counts.iter().zip(fixed) {
            let terms = Terms::of(own.count, fixed + deviation * mode, dispersion);
            slope += deviation * terms.residual;
            curvature += deviation * deviation * terms.weight;
        }
        if slope * last_step < 0.0 {
            reach /= 2.0;
        }
        last_step = (slope / curvature).min(reach).max(-reach);
        mode += last_step;
        if slope * slope < 1e-4 * curvature {
            break;
        }
    }
    (mode, curvature.sqrt().recip())
}

/// The log probability of a count whose variance is m + a m², as far as it depends on the mean m, and its derivatives.
struct Terms {
    value: f64,
    /// The first by log m, and minus the second.
    residual: f64,
    weight: f64,
    /// Minus that by log m and a.
    mixed: f64,
    by_dispersion: f64,
    twice_by_dispersion: f64,
}

impl Terms {
    fn of(count: f64, log_mean: f64, dispersion: f64) -> Self {
        let mean = log_mean.exp();
        let x = dispersion * mean;
        let (log, share) = (x.ln_1p(), (1.0 + x).recip());
        // ln(1 + x) / x and its two derivatives, whose closed forms cancel near 0.
        let (ratio, first, second) = if x < 1e-4 {
            (1.0 - x / 2.0 + x * x / 3.0, -0.5 + 2.0 * x / 3.0 - 0.75 * x * x, 2.0 / 3.0 - 1.5 * x)
        } else {
            let first = (share - log / x) / x;
            (log / x, first, -(share * share + 2.0 * first) / x)
        };
        let (residual, damped) = ((count - mean) * share, mean * share);
        Self {
            value: count * (log_mean - log) - mean * ratio,
            residual,
            weight: damped * share * (1.0 + dispersion * count),
            mixed: damped * residual,
            by_dispersion: -count * damped - mean * mean * first,
            twice_by_dispersion: count * damped * damped - mean * mean * mean * second,
        }
    }
}
