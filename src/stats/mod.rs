//! Tests, ROC curves and regression. Knows nothing of infants.
//!
//! Data that cannot give a number gives an [`Absent`] with the reason. Tests on samples pass over NaN as missing;
//! regressions refuse it, since their caller has to know which rows were used. Predictors come as columns.

pub(crate) mod anova;
mod cholesky;
pub(crate) mod clustered;
pub(crate) mod contingency;
pub(crate) mod cross_validation;
pub(crate) mod distributions;
mod eigen;
pub(crate) mod folds;
pub(crate) mod lasso;
pub(crate) mod linear;
pub(crate) mod logistic;
pub(crate) mod marginal;
pub(crate) mod mixed;
pub(crate) mod multiple;
mod predictors;
pub(crate) mod ranks;
pub(crate) mod rates;
pub(crate) mod ridge;
pub(crate) mod roc;
pub(crate) mod stepwise;
#[cfg(test)]
mod tests;

pub(crate) use predictors::{Coefficients, independent_columns};

use crate::recording::{Absent, Measure};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Test {
    pub statistic: f64,
    pub p_value: f64,
    /// Of a t or chi-square, or of an F's numerator.
    pub df: Option<f64>,
    /// Of an F's denominator.
    pub df_residual: Option<f64>,
}

impl Test {
    fn new(statistic: f64, p_value: f64) -> Self {
        Self { statistic, p_value: p_value.clamp(0.0, 1.0), df: None, df_residual: None }
    }

    /// Two-sided, on a standard normal statistic.
    fn normal(z: f64) -> Self {
        Self::new(z, 2.0 * distributions::normal_above(z.abs()))
    }

    /// Two-sided.
    pub fn student(t: f64, df: f64) -> Self {
        Self { df: Some(df), ..Self::new(t, distributions::f_above(t * t, 1.0, df)) }
    }

    fn chi_square(statistic: f64, df: f64) -> Self {
        Self { df: Some(df), ..Self::new(statistic, distributions::chi_square_above(statistic, df)) }
    }

    fn f(statistic: f64, df: f64, df_residual: f64) -> Self {
        let p_value = distributions::f_above(statistic, df, df_residual);
        Self { df: Some(df), df_residual: Some(df_residual), ..Self::new(statistic, p_value) }
    }
}

choices! {
    /// How the first sample would differ from the second.
    pub(crate) enum Alternative {
        TwoSided = "two-sided",
        Less = "less",
        Greater = "greater",
    }
}

/// A confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

fn present(values: &[f64]) -> Vec<f64> {
    values.iter().copied().filter(|value| !value.is_nan()).collect()
}

fn require(condition: bool, otherwise: &'static str) -> Measure<()> {
    if condition { Ok(()) } else { Err(Absent::new(otherwise)) }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
