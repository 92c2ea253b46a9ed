//! The linear mixed model with one random intercept, by restricted maximum likelihood (REML).
//!
//! Given the ratio of the two variances the rest has a closed form, so the fit is a search along one line. Groups enter
//! only through sums of products, taken once, which makes a step of the search independent of the number of rows.

use std::collections::BTreeMap;

use super::cholesky::Cholesky;
use super::eigen::eigenpairs;
use super::predictors::{Coefficients, DEPENDENT, Standardised, cross_products};
use super::{Test, dot, independent_columns, require};
use crate::recording::{Absent, Measure};

/// The search covers ratios of group variance to residual variance from e^-16 to e^16, and zero.
const LOG_RATIO_REACH: i32 = 16;

#[derive(Clone, Debug)]
pub(crate) struct Mixed {
    /// The fixed effects.
    pub coefficients: Coefficients,
    /// Zero where the groups differ no more than chance predicts, or where no group has two observations.
    pub group_variance: f64,
    pub residual_variance: f64,
    /// Satterthwaite's degrees of freedom for each slope's t-test, at least 1.
    pub df_slopes: Vec<f64>,
    /// The best linear unbiased prediction of each group's departure from the common intercept.
    pub intercepts: BTreeMap<usize, f64>,
    /// Wald's F-test that every slope is zero, on the observations less the fixed effects.
    pub slopes_test: Measure<Test>,
    uncertainty: Uncertainty,
}

/// How well the covariance of the fixed effects is known.
#[derive(Clone, Debug)]
struct Uncertainty {
    df_residual: f64,
    /// The covariance a step below and a step above the best ratio, and the criterion's curvature over those steps. They
    /// are absent if the ratio is zero.
    nearby: Option<([Vec<Vec<f64>>; 2], f64)>,
}

impl Uncertainty {
    /// Satterthwaite's, for a sum of the fixed effects at these positions with these weights. Its variance is uncertain
    /// through the residual variance, and through the ratio, whose own variance is 2 over the criterion's curvature.
    fn df(&self, positions: &[usize], weights: &[f64]) -> f64 {
        let Some(([below, above], curvature)) = &self.nearby else { return self.df_residual };
        if *curvature <= 0.0 {
            return 1.0;
        }
        let variance = |covariance: &Vec<Vec<f64>>| {
            let row = |&row: &usize| positions.iter().zip(weights).map(|(&at, own)| covariance[row][at] * own).sum();
            dot(&positions.iter().map(row).collect::<Vec<f64>>(), weights)
        };
        let rise = (variance(above) / variance(below)).ln() / 2.0;
        (1.0 / self.df_residual + rise * rise / curvature).recip().max(1.0)
    }
}

impl Mixed {
    /// `groups` gives each observation's group by any number.
    pub fn fit(predictors: &[&[f64]], response: &[f64], groups: &[usize]) -> Measure<Self> {
        let (rows, effects) = (response.len(), predictors.len() + 1);
        require(rows > effects, "too few observations for the number of predictors")?;
        require(groups.len() == rows, "the columns differ in length")?;
        let standardised = Standardised::new(predictors, rows)?;
        require(independent_columns(predictors)?.len() == predictors.len(), DEPENDENT)?;
        let outcome = Standardised::new(&[response], rows)?;
        let mut table = standardised.design(rows);
        table.iter_mut().zip(&outcome.columns[0]).for_each(|(row, &value)| row.push(value));
        let sums = Sums::new(table, groups);
        require(sums.groups.len() >= 2, "fewer than 2 groups")?;

        let ratio = if sums.groups.len() == rows { 0.0 } else { sums.best_ratio() };
        let fit = sums.fit(ratio).ok_or(Absent::new("the predictors leave no variation unexplained"))?;
        let mut estimates = fit.information.solve(&fit.moments);
        let scale = outcome.scales[0];
        let intercept = |group: &Group| {
            let residual = group.means[effects] - dot(&group.means[..effects], &estimates);
            scale * residual * group.size * ratio / (1.0 + group.size * ratio)
        };
        let intercepts = sums.groups.iter().map(|(&name, group)| (name, intercept(group))).collect();
        estimates.iter_mut().for_each(|estimate| *estimate *= scale);
        estimates[0] += outcome.means[0];
        let df_residual = sums.df_residual;
        let residual_variance = scale * scale * fit.squares / df_residual;
        let f = fit.explained_by_slopes / predictors.len() as f64 / (fit.squares / df_residual);
        let nearby = (ratio > 0.0).then(|| sums.nearby(ratio, &standardised).unwrap_or_default());
        let uncertainty = Uncertainty { df_residual, nearby };
        Ok(Self {
            coefficients: standardised.coefficients(&estimates, &fit.information, residual_variance),
            group_variance: ratio * residual_variance,
            residual_variance,
            df_slopes: (1..effects).map(|position| uncertainty.df(&[position], &[1.0])).collect(),
            intercepts,
            slopes_test: require(effects > 1, "the model has no slope")
                .map(|()| Test::f(f, predictors.len() as f64, df_residual)),
            uncertainty,
        })
    }

    /// The F-test that the fixed effects at `positions` are all zero. Its degrees of freedom pool those of the
    /// uncorrelated combinations of them, as lmerTest's do.
    pub fn joint_test(&self, positions: &[usize]) -> Test {
        let Coefficients { estimates, covariance } = &self.coefficients;
        let at_positions = |all: &Vec<f64>| positions.iter().map(|&at| all[at]).collect::<Vec<_>>();
        let pairs = eigenpairs(positions.iter().map(|&row| at_positions(&covariance[row])).collect());
        let (estimates, count) = (at_positions(estimates), positions.len() as f64);
        let f = pairs.iter().map(|(variance, vector)| dot(vector, &estimates).powi(2) / variance).sum::<f64>() / count;
        let dfs: Vec<f64> = pairs.iter().map(|(_, vector)| self.uncertainty.df(positions, vector)).collect();
        let expected: f64 = dfs.iter().map(|df| df / (df - 2.0)).sum();
        let is_known = dfs.iter().all(|&df| df > 2.0);
        let fewest = dfs.iter().copied().fold(2.0, f64::min);
        Test::f(f, count, if is_known { 2.0 * expected / (expected - count) } else { fewest })
    }

    /// The fixed effects at `values`, plus the intercept of `group` if the fit has seen it.
    pub fn predict(&self, values: &[f64], group: usize) -> f64 {
        self.coefficients.predict(values) + self.intercepts.get(&group).unwrap_or(&0.0)
    }
}

struct Group {
    size: f64,
    means: Vec<f64>,
}

/// Lower triangles of sums of products of the intercept, the predictors and, last, the response.
struct Sums {
    groups: BTreeMap<usize, Group>,
    /// Of the distances from the group means.
    within: Vec<Vec<f64>>,
    /// Of the group means, for each size of group: the size, the number of such groups, the sums.
    between: Vec<(f64, f64, Vec<Vec<f64>>)>,
    df_residual: f64,
}

/// Generalised least squares at one ratio of the variances.
struct Fit {
    information: Cholesky,
    moments: Vec<f64>,
    squares: f64,
    explained_by_slopes: f64,
}

impl Sums {
    fn new(mut table: Vec<Vec<f64>>, group_of: &[usize]) -> Self {
        let width = table[0].len();
        let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
        for (row, &name) in table.iter().zip(group_of) {
            let group = groups.entry(name).or_insert_with(|| Group { size: 0.0, means: vec![0.0; width] });
            group.size += 1.0;
            group.means.iter_mut().zip(row).for_each(|(mean, value)| *mean += (value - *mean) / group.size);
        }
        for (row, name) in table.iter_mut().zip(group_of) {
            row.iter_mut().zip(&groups[name].means).for_each(|(value, mean)| *value -= mean);
        }
        let mut by_size: BTreeMap<usize, Vec<Vec<f64>>> = BTreeMap::new();
        groups.values().for_each(|group| by_size.entry(group.size as usize).or_default().push(group.means.clone()));
        let between =
            by_size.iter().map(|(&size, means)| (size as f64, means.len() as f64, cross_products(means, |_| 1.0)));
        let df_residual = (table.len() + 1 - width) as f64;
        Self { within: cross_products(&table, |_| 1.0), between: between.collect(), groups, df_residual }
    }

    fn fit(&self, ratio: f64) -> Option<Fit> {
        let mut products = self.within.clone();
        for (size, _, sums) in &self.between {
            let weight = size / (1.0 + size * ratio);
            for (row, sums) in products.iter_mut().zip(sums) {
                row.iter_mut().zip(sums).for_each(|(product, sum)| *product += weight * sum);
            }
        }
        let mut moments = products.pop()?;
        let total = moments.pop()?;
        let information = Cholesky::of(products.len(), |row, column| products[row][column])?;
        let explained = information.inverse_form(&moments);
        let (squares, explained_by_slopes) = (total - explained, explained - moments[0].powi(2) / products[0][0]);
        (squares > 1e-12 * total).then_some(Fit { information, moments, squares, explained_by_slopes })
    }

    /// Minus twice the restricted log likelihood, but for a constant.
    fn criterion(&self, ratio: f64) -> f64 {
        let of_groups: f64 = self.between.iter().map(|(size, count, _)| count * (size * ratio).ln_1p()).sum();
        let of_fit = |fit: Fit| fit.information.log_determinant() + self.df_residual * fit.squares.ln();
        of_groups + self.fit(ratio).map_or(f64::INFINITY, of_fit)
    }

    /// See [`Uncertainty::nearby`].
    fn nearby(&self, ratio: f64, standardised: &Standardised) -> Option<([Vec<Vec<f64>>; 2], f64)> {
        const STEP: f64 = 0.05;
        let [below, above] = [-STEP, STEP].map(|step| ratio * step.exp());
        let covariance = |ratio| {
            self.fit(ratio).map(|fit| standardised.coefficients(&fit.moments, &fit.information, fit.squares).covariance)
        };
        let curvature = self.criterion(above) + self.criterion(below) - 2.0 * self.criterion(ratio);
        Some(([covariance(below)?, covariance(above)?], curvature))
    }

    /// A coarse grid first, since small samples can have two minima, and then golden sections.
    fn best_ratio(&self) -> f64 {
        let point = |log_ratio: f64| (log_ratio, self.criterion(log_ratio.exp()));
        let grid = (-LOG_RATIO_REACH..=LOG_RATIO_REACH).map(|step| point(f64::from(step)));
        let mut best = grid.fold((0.0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best });
        let (mut near, mut far) = (best.0 - 1.0, best.0 + 1.0);
        while (far - near).abs() > 1e-7 {
            if (far - best.0).abs() < (near - best.0).abs() {
                std::mem::swap(&mut near, &mut far);
            }
            let trial = point(best.0 + 0.381_966 * (far - best.0));
            if trial.1 < best.1 { (near, best) = (best.0, trial) } else { far = trial.0 }
        }
        if best.1 < self.criterion(0.0) - 1e-9 { best.0.exp() } else { 0.0 }
    }
}
