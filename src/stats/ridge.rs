//! Weighted logistic regression with a ridge penalty.

use super::cholesky::Cholesky;
use super::dot;
use super::logistic::probability;
use super::predictors::cross_products;
use crate::recording::{Absent, Measure};

const MOST_STEPS: usize = 200;
const CONVERGED: f64 = 1e-9;

/// The intercept and the slopes that maximise the weighted log likelihood less `penalty / 2` times the sum of the
/// squared slopes. Each row of `design` starts with 1, and its other values should be standardised.
pub(crate) fn logistic(design: &[Vec<f64>], is_case: &[bool], weights: &[f64], penalty: f64) -> Measure<Vec<f64>> {
    let mut estimates = vec![0.0; design.first().map_or(0, Vec::len)];
    let penalty_at = |place: usize| if place == 0 { 0.0 } else { penalty };
    for _ in 0..MOST_STEPS {
        let fitted: Vec<f64> = design.iter().map(|row| probability(dot(row, &estimates))).collect();
        let mut score: Vec<f64> = estimates.iter().enumerate().map(|(place, at)| -penalty_at(place) * at).collect();
        for (index, row) in design.iter().enumerate() {
            let residual = weights[index] * (f64::from(is_case[index]) - fitted[index]);
            score.iter_mut().zip(row).for_each(|(sum, value)| *sum += residual * value);
        }
        let products = cross_products(design, |row| weights[row] * fitted[row] * (1.0 - fitted[row]));
        let entry = |row: usize, column: usize| products[row][column] + f64::from(row == column) * penalty_at(row);
        let Some(information) = Cholesky::of(estimates.len(), entry) else { break };
        let step = information.solve(&score);
        // Newton's method can overshoot from afar, so no step is longer than 1.
        let length = dot(&step, &step).sqrt();
        estimates.iter_mut().zip(&step).for_each(|(at, by)| *at += by / length.max(1.0));
        if length < CONVERGED {
            return Ok(estimates);
        }
    }
    Err(Absent::new("the logistic fit did not converge"))
}
