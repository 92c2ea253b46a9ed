//! What the regressions share: checked and standardised predictors, and coefficients back in the caller's units.

use super::cholesky::Cholesky;
use super::{Interval, dot, require};
use crate::dsp::describe::{mean, variance};
use crate::recording::Measure;

pub(super) const DEPENDENT: &str = "a predictor is constant or a linear combination of the others";

/// Columns with mean 0 and mean square 1, so that their units cannot spoil the arithmetic. A constant one is all 0.
pub(super) struct Standardised {
    pub columns: Vec<Vec<f64>>,
    pub means: Vec<f64>,
    pub scales: Vec<f64>,
}

impl Standardised {
    pub fn new(columns: &[impl AsRef<[f64]>], rows: usize) -> Measure<Self> {
        require(rows >= 2, "fewer than 2 observations")?;
        let mut standardised = Self { columns: Vec::new(), means: Vec::new(), scales: Vec::new() };
        for column in columns.iter().map(AsRef::as_ref) {
            check_column(column, rows)?;
            let (centre, spread) = (mean(column), (variance(column) * (rows - 1) as f64 / rows as f64).sqrt());
            // What varies only in its last digits is constant, and scaling would make a predictor of its rounding.
            let varies = spread > 1e-12 * centre.abs();
            let scaled = |value: &f64| if varies { (value - centre) / spread } else { 0.0 };
            standardised.columns.push(column.iter().map(scaled).collect());
            standardised.means.push(centre);
            standardised.scales.push(if varies { spread } else { 1.0 });
        }
        Ok(standardised)
    }

    /// The same with weighted means. `shares` are positive and sum to 1.
    pub fn weighted(columns: &[impl AsRef<[f64]>], shares: &[f64]) -> Measure<Self> {
        let mut standardised = Self::new(columns, shares.len())?;
        let Self { columns, means, scales } = &mut standardised;
        for ((column, mean), scale) in columns.iter_mut().zip(means).zip(scales) {
            let centre = dot(column, shares);
            let spread =
                column.iter().zip(shares).map(|(value, share)| share * (value - centre).powi(2)).sum::<f64>().sqrt();
            if spread > 0.0 {
                column.iter_mut().for_each(|value| *value = (*value - centre) / spread);
                (*mean, *scale) = (*mean + *scale * centre, *scale * spread);
            }
        }
        Ok(standardised)
    }

    /// The design matrix: each row is 1, for the intercept, and then the predictors.
    pub fn design(&self, rows: usize) -> Vec<Vec<f64>> {
        let row = |index: usize| [1.0].into_iter().chain(self.columns.iter().map(|column| column[index])).collect();
        (0..rows).map(row).collect()
    }

    /// Turns an intercept and slopes on these columns into those on the original ones.
    pub fn unscale(&self, estimates: &[f64]) -> Vec<f64> {
        let slopes: Vec<f64> = estimates[1..].iter().zip(&self.scales).map(|(slope, scale)| slope / scale).collect();
        [estimates[0] - dot(&slopes, &self.means)].into_iter().chain(slopes).collect()
    }

    /// The coefficients of the original columns, given `information` and the `dispersion` that scales its inverse.
    pub fn coefficients(&self, estimates: &[f64], information: &Cholesky, dispersion: f64) -> Coefficients {
        let half: Vec<Vec<f64>> = information.inverse().iter().map(|row| self.unscale(row)).collect();
        let column = |index: usize| half.iter().map(|row| row[index] * dispersion).collect::<Vec<_>>();
        let covariance = (0..half.len()).map(|index| self.unscale(&column(index))).collect();
        Coefficients { estimates: self.unscale(estimates), covariance }
    }
}

pub(super) fn check_column(column: &[f64], rows: usize) -> Measure<()> {
    require(column.len() == rows, "the columns differ in length")?;
    // Beyond this size, squares overflow.
    require(column.iter().all(|value| value.abs() < 1e100), "a value is missing or infinite")
}

/// The lower triangle of the sum of `weight(row index)` times each row's outer product with itself.
pub(super) fn cross_products(rows: &[Vec<f64>], weight: impl Fn(usize) -> f64) -> Vec<Vec<f64>> {
    let mut sums: Vec<Vec<f64>> = (1..=rows.first().map_or(0, Vec::len)).map(|length| vec![0.0; length]).collect();
    for (index, row) in rows.iter().enumerate() {
        let weight = weight(index);
        for (sums, first) in sums.iter_mut().zip(row) {
            sums.iter_mut().zip(row).for_each(|(sum, second)| *sum += weight * first * second);
        }
    }
    sums
}

/// The positions of the columns that are neither constant nor a combination of earlier ones.
pub(crate) fn independent_columns(columns: &[&[f64]]) -> Measure<Vec<usize>> {
    let Some(first) = columns.first() else { return Ok(Vec::new()) };
    let columns = Standardised::new(columns, first.len())?.columns;
    let (mut kept, mut factor) = (Vec::new(), Cholesky::default());
    for (index, column) in columns.iter().enumerate() {
        if factor.push(|place| dot(column, &columns[kept.get(place).copied().unwrap_or(index)])) {
            kept.push(index);
        }
    }
    Ok(kept)
}

/// A fitted intercept, at position 0, and then a slope for each predictor.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Coefficients {
    pub estimates: Vec<f64>,
    pub covariance: Vec<Vec<f64>>,
}

impl Coefficients {
    pub fn standard_error(&self, position: usize) -> f64 {
        self.covariance[position][position].sqrt()
    }

    /// The estimate at `position`, give or take `margin` standard errors.
    pub fn interval(&self, position: usize, margin: f64) -> Interval {
        let (estimate, reach) = (self.estimates[position], margin * self.standard_error(position));
        Interval { low: estimate - reach, high: estimate + reach }
    }

    /// The linear predictor for one value of each predictor.
    pub fn predict(&self, values: &[f64]) -> f64 {
        self.estimates[0] + dot(&self.estimates[1..], values)
    }

    /// The variance that the coefficients' uncertainty gives to [`predict`](Self::predict).
    pub fn prediction_variance(&self, values: &[f64]) -> f64 {
        let row = [&[1.0], values].concat();
        row.iter()
            .zip(&self.covariance)
            .map(|(value, covariances)| value * dot(covariances, &row))
            .sum::<f64>()
            .max(0.0)
    }

    /// Whether these are finite and of the shape that `predictors` need; a file may hold anything.
    pub fn fits(&self, predictors: usize) -> bool {
        let sound = |row: &Vec<f64>| check_column(row, predictors + 1).is_ok();
        sound(&self.estimates) && self.covariance.len() == predictors + 1 && self.covariance.iter().all(sound)
    }
}
