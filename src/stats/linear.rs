//! Correlation, least squares and mediation.

use super::cholesky::Cholesky;
use super::predictors::{Coefficients, DEPENDENT, Standardised, check_column, cross_products};
use super::{Test, dot, require};
use crate::recording::{Absent, Measure};

/// The statistic is Pearson's r, tested two-sided on `df` degrees of freedom. Pairs with a NaN are passed over.
pub(crate) fn pearson(x: &[f64], y: &[f64]) -> Measure<Test> {
    require(x.len() == y.len(), "the samples are not paired")?;
    let (x, y): (Vec<f64>, Vec<f64>) = x.iter().zip(y).filter(|(x, y)| !x.is_nan() && !y.is_nan()).unzip();
    require(x.len() >= 3, "fewer than 3 complete pairs")?;
    let columns = Standardised::new(&[&x, &y], x.len())?.columns;
    require(columns.iter().all(|column| dot(column, column) > 0.0), "one of the two variables is constant")?;
    let (r, df) = ((dot(&columns[0], &columns[1]) / x.len() as f64).clamp(-1.0, 1.0), (x.len() - 2) as f64);
    Ok(Test { statistic: r, ..Test::student(r * (df / (1.0 - r * r)).sqrt(), df) })
}

/// Ordinary least squares, with an intercept.
#[derive(Clone, Debug)]
pub(crate) struct LeastSquares {
    pub coefficients: Coefficients,
    pub df_residual: f64,
}

impl LeastSquares {
    pub fn fit(predictors: &[&[f64]], response: &[f64]) -> Measure<Self> {
        let rows = response.len();
        require(rows > predictors.len() + 1, "too few observations for the number of predictors")?;
        check_column(response, rows)?;
        let standardised = Standardised::new(predictors, rows)?;
        let design = standardised.design(rows);
        let products = cross_products(&design, |_| 1.0);
        let factor = Cholesky::of(products.len(), |row, column| products[row][column]).ok_or(Absent::new(DEPENDENT))?;
        let moments: Vec<f64> =
            (0..products.len()).map(|place| design.iter().zip(response).map(|(row, y)| row[place] * y).sum()).collect();
        let estimates = factor.solve(&moments);
        let squares: f64 = design.iter().zip(response).map(|(row, y)| (y - dot(row, &estimates)).powi(2)).sum();
        require(squares > 1e-24 * dot(response, response), "the predictors leave no variation unexplained")?;
        let df_residual = (rows - estimates.len()) as f64;
        let residual_variance = squares / df_residual;
        let coefficients = standardised.coefficients(&estimates, &factor, residual_variance);
        Ok(Self { coefficients, df_residual })
    }

    /// The t-test of the coefficient at `position`; the first slope is at 1.
    pub fn test(&self, position: usize) -> Test {
        let t = self.coefficients.estimates[position] / self.coefficients.standard_error(position);
        Test::student(t, self.df_residual)
    }
}

/// How much of a cause's effect on an outcome passes through a mediator.
#[derive(Clone, Debug)]
pub(crate) struct Mediation {
    /// The slope of the outcome on the cause alone, and its t-test.
    pub total: f64,
    pub total_test: Test,
    /// The slope on the cause with the mediator held fixed.
    pub direct: f64,
    /// The rest of `total`; over `total` it is the share mediated.
    pub indirect: f64,
    /// Sobel's (1982) z-test of `indirect`.
    pub sobel: Test,
}

pub(crate) fn mediation(cause: &[f64], mediator: &[f64], outcome: &[f64]) -> Measure<Mediation> {
    let whole = LeastSquares::fit(&[cause], outcome)?;
    let first = LeastSquares::fit(&[cause], mediator)?.coefficients;
    let second = LeastSquares::fit(&[cause, mediator], outcome)?.coefficients;
    let (a, b) = (first.estimates[1], second.estimates[2]);
    let error = (b * first.standard_error(1)).hypot(a * second.standard_error(2));
    require(error > 0.0, "the mediator is related to neither the exposure nor the outcome")?;
    Ok(Mediation {
        total: whole.coefficients.estimates[1],
        total_test: whole.test(1),
        direct: second.estimates[1],
        indirect: a * b,
        sobel: Test::normal(a * b / error),
    })
}
