//! Analysis of variance on one or two crossed factors, with covariates and type III sums of squares.
//!
//! The model is fitted as one mean a cell, adjusted to the covariates' means. Every test is then a hypothesis on those
//! means against the pooled error, and a main effect weights its cells equally, which is what type III means.

use super::cholesky::Cholesky;
use super::multiple::bonferroni;
use super::predictors::{Standardised, check_column};
use super::{Test, dot, require};
use crate::recording::{Absent, Measure};

/// Bounds the work, which grows with the cube of the cells.
const MOST_CELLS: usize = 2000;

/// A number, or the indicator columns of a category.
pub(crate) struct Covariate {
    pub columns: Vec<Vec<f64>>,
}

impl Covariate {
    pub fn number(values: Vec<f64>) -> Self {
        Self { columns: vec![values] }
    }

    pub fn category<T: Ord>(labels: &[T]) -> Self {
        let levels: std::collections::BTreeSet<&T> = labels.iter().collect();
        let indicator = |level: &T| labels.iter().map(|label| f64::from(label == level)).collect();
        Self { columns: levels.into_iter().skip(1).map(indicator).collect() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Factor {
    First,
    Second,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Effect {
    pub sum_of_squares: f64,
    pub test: Test,
}

/// The difference between the adjusted means of two levels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contrast {
    pub levels: [usize; 2],
    /// The first level's mean less the second's.
    pub difference: f64,
    pub standard_error: f64,
    /// The t-test, uncorrected.
    pub test: Test,
    /// Corrected for all the pairs of the factor's levels.
    pub p_bonferroni: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Anova {
    levels: [usize; 2],
    /// By cell, the second factor running fastest.
    cells: Vec<CellMean>,
    /// The covariates' cross products within cells, for the columns that were kept.
    within: Cholesky,
    slopes: Vec<f64>,
    /// The covariate that each slope belongs to.
    owners: Vec<usize>,
    residual_variance: f64,
    df_residual: f64,
}

#[derive(Clone, Debug)]
struct CellMean {
    adjusted: f64,
    count: f64,
    covariates: Vec<f64>,
}

/// A weighted sum of cell means, as the cells that take part with their weights.
type Combination = Vec<(usize, f64)>;

impl Anova {
    /// `levels` numbers each observation's level from 0, leaving none out.
    pub fn one_way(response: &[f64], levels: &[usize], covariates: &[Covariate]) -> Measure<Self> {
        Self::two_way(response, levels, &vec![0; response.len()], covariates)
    }

    /// Both factors and their interaction. A covariate that the rest of the model explains is left out.
    pub fn two_way(response: &[f64], first: &[usize], second: &[usize], covariates: &[Covariate]) -> Measure<Self> {
        let rows = response.len();
        check_column(response, first.len())?;
        check_column(response, second.len())?;
        let levels = [first, second].map(|levels| levels.iter().max().map_or(1, |last| last.saturating_add(1)));
        require(levels[0].saturating_mul(levels[1]) <= MOST_CELLS, "too many levels")?;
        let cell_of: Vec<usize> = first.iter().zip(second).map(|(a, b)| a * levels[1] + b).collect();
        let mut counts = vec![0.0; levels[0] * levels[1]];
        cell_of.iter().for_each(|&cell| counts[cell] += 1.0);
        require(!counts.contains(&0.0), "a combination of levels has no observation")?;

        let (mut within, mut owners) = (Cholesky::default(), Vec::new());
        let mut kept: Vec<Split> = Vec::new();
        for (owner, covariate) in covariates.iter().enumerate() {
            for column in Standardised::new(&covariate.columns, rows)?.columns {
                let split = Split::new(&column, &cell_of, &counts);
                let product = |place: usize| dot(&split.deviations, &kept.get(place).unwrap_or(&split).deviations);
                if product(kept.len()) > 1e-11 * rows as f64 && within.push(product) {
                    kept.push(split);
                    owners.push(owner);
                }
            }
        }
        require(rows > counts.len() + kept.len(), "too few observations to estimate the error")?;

        let split = Split::new(response, &cell_of, &counts);
        let slopes = within.solve(&kept.iter().map(|x| dot(&x.deviations, &split.deviations)).collect::<Vec<_>>());
        let explained = |row: usize| kept.iter().zip(&slopes).map(|(x, slope)| slope * x.deviations[row]).sum::<f64>();
        let squares: f64 = (0..rows).map(|row| (split.deviations[row] - explained(row)).powi(2)).sum();
        require(squares > 1e-24 * dot(response, response), "the values do not vary within groups")?;
        let cell = |(cell, &count): (usize, &f64)| {
            let covariates: Vec<f64> = kept.iter().map(|x| x.means[cell]).collect();
            CellMean { adjusted: split.means[cell] - dot(&covariates, &slopes), count, covariates }
        };
        let cells = counts.iter().enumerate().map(cell).collect();
        let df_residual = (rows - counts.len() - kept.len()) as f64;
        Ok(Self { levels, cells, within, slopes, owners, residual_variance: squares / df_residual, df_residual })
    }

    /// The main effect of `factor` or, `at` one level of the other factor, its simple effect.
    pub fn effect(&self, factor: Factor, at: Option<usize>) -> Measure<Effect> {
        let others = 1..self.levels[factor as usize];
        self.test(&others.map(|level| self.difference(factor, [level, 0], at)).collect::<Measure<Vec<_>>>()?)
    }

    pub fn interaction(&self) -> Measure<Effect> {
        let width = self.levels[1];
        let twist = |a: usize, b: usize| vec![(a * width + b, 1.0), (a * width, -1.0), (b, -1.0), (0, 1.0)];
        self.test(&(1..self.levels[0]).flat_map(|a| (1..width).map(move |b| twist(a, b))).collect::<Vec<_>>())
    }

    /// The effect of the covariate at `index` among those given.
    pub fn covariate(&self, index: usize) -> Measure<Effect> {
        let places: Vec<usize> = (0..self.owners.len()).filter(|&place| self.owners[place] == index).collect();
        require(!places.is_empty(), "it is constant, or collinear with the rest of the model")?;
        let inverse = self.within.inverse();
        let slopes: Vec<f64> = places.iter().map(|&place| self.slopes[place]).collect();
        self.wald(&slopes, |row, column| inverse[places[row]][places[column]])
    }

    /// Every pair of the levels of `factor`, over all levels of the other factor or `at` one.
    pub fn contrasts(&self, factor: Factor, at: Option<usize>) -> Measure<Vec<Contrast>> {
        let count = self.levels[factor as usize];
        let contrast = |levels: [usize; 2]| {
            let combination = self.difference(factor, levels, at)?;
            let difference = self.estimate(&combination);
            let standard_error = (self.residual_variance * self.covariance(&combination, &combination)).sqrt();
            let test = Test::student(difference / standard_error, self.df_residual);
            let p_bonferroni = bonferroni(test.p_value, count * (count - 1) / 2);
            Ok(Contrast { levels, difference, standard_error, test, p_bonferroni })
        };
        (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b])).map(contrast).collect()
    }

    fn difference(&self, factor: Factor, levels: [usize; 2], at: Option<usize>) -> Measure<Combination> {
        let others = self.levels[1 - factor as usize];
        require(at.is_none_or(|level| level < others), "that level has no observation")?;
        let over = at.map_or(0..others, |level| level..level + 1);
        let weight = 1.0 / over.len() as f64;
        let cell = |level: usize, other: usize| match factor {
            Factor::First => level * self.levels[1] + other,
            Factor::Second => other * self.levels[1] + level,
        };
        Ok(over.flat_map(|other| [(cell(levels[0], other), weight), (cell(levels[1], other), -weight)]).collect())
    }

    fn estimate(&self, combination: &Combination) -> f64 {
        combination.iter().map(|&(cell, weight)| weight * self.cells[cell].adjusted).sum()
    }

    /// In units of the residual variance: what the shared cells give, and what the shared slopes give.
    fn covariance(&self, first: &Combination, second: &Combination) -> f64 {
        let shared = |&(cell, weight): &(usize, f64)| {
            let other = second.iter().find(|(other, _)| *other == cell);
            other.map_or(0.0, |(_, other_weight)| weight * other_weight / self.cells[cell].count)
        };
        let imbalance = |combination: &Combination| -> Vec<f64> {
            let sum = |place: usize| combination.iter().map(|&(cell, w)| w * self.cells[cell].covariates[place]).sum();
            (0..self.slopes.len()).map(sum).collect()
        };
        first.iter().map(shared).sum::<f64>() + dot(&imbalance(first), &self.within.solve(&imbalance(second)))
    }

    fn test(&self, combinations: &[Combination]) -> Measure<Effect> {
        require(!combinations.is_empty(), "a factor has only one level")?;
        let estimates: Vec<f64> = combinations.iter().map(|combination| self.estimate(combination)).collect();
        self.wald(&estimates, |row, column| self.covariance(&combinations[row], &combinations[column]))
    }

    fn wald(&self, estimates: &[f64], covariance: impl Fn(usize, usize) -> f64) -> Measure<Effect> {
        let factor = Cholesky::of(estimates.len(), covariance)
            .ok_or(Absent::new("this effect is confounded with a covariate"))?;
        let (sum_of_squares, df) = (factor.inverse_form(estimates), estimates.len() as f64);
        Ok(Effect { sum_of_squares, test: Test::f(sum_of_squares / df / self.residual_variance, df, self.df_residual) })
    }
}

/// A column as its mean in each cell and each value's distance from that mean.
struct Split {
    means: Vec<f64>,
    deviations: Vec<f64>,
}

impl Split {
    fn new(column: &[f64], cell_of: &[usize], counts: &[f64]) -> Self {
        let mut means = vec![0.0; counts.len()];
        column.iter().zip(cell_of).for_each(|(value, &cell)| means[cell] += value / counts[cell]);
        let deviations = column.iter().zip(cell_of).map(|(value, &cell)| value - means[cell]).collect();
        Self { means, deviations }
    }
}
