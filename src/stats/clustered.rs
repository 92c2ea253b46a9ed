//! Tests that do not rest on a model's variances: the cluster-robust sandwich with a correction for few groups.
//!
//! This is the estimator known as CR2, with Satterthwaite's degrees of freedom for one slope and an approximation by
//! Hotelling's T² for several. It is taken after the model's own covariance has been divided out, so a group enters
//! only through its information and its score.

use std::collections::BTreeMap;

use super::cholesky::Cholesky;
use super::eigen::eigenpairs;
use super::mixed::Mixed;
use super::predictors::{DEPENDENT, Standardised, cross_products};
use super::{Test, dot, require};
use crate::recording::{Absent, Measure};

/// A group that leaves the others less than this share of the information on a coefficient sets it alone.
const ALONE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slope {
    pub estimate: f64,
    pub standard_error: f64,
    /// Of its t-test.
    pub df: f64,
}

impl Slope {
    pub fn test(&self) -> Test {
        Test::student(self.estimate / self.standard_error, self.df)
    }
}

/// The groups, less the intercept and the predictors that never vary within a group; at least one is counted.
pub(crate) fn df_between(predictors: &[&[f64]], groups: &[usize]) -> f64 {
    let members = members(groups);
    let is_between = |own: &[f64]| members.iter().all(|rows| rows.iter().all(|&row| own[row] == own[rows[0]]));
    members.len() as f64 - 1.0 - predictors.iter().filter(|own| is_between(own)).count().max(1) as f64
}

/// The rows of each group.
pub(super) fn members(groups: &[usize]) -> Vec<Vec<usize>> {
    let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    groups.iter().enumerate().for_each(|(row, &group)| members.entry(group).or_default().push(row));
    members.into_values().collect()
}

/// What one group says about the intercept and the slopes of standardised predictors.
pub(super) struct Contribution {
    /// A lower triangle.
    pub information: Vec<Vec<f64>>,
    pub score: Vec<f64>,
}

/// A place counts the predictors from 0.
pub(crate) struct Sandwich {
    /// The slopes on the standardised predictors, and the predictors' scales.
    slopes: Vec<f64>,
    scales: Vec<f64>,
    /// For each slope, its direction in the coordinates in which the total information is the identity.
    directions: Vec<Vec<f64>>,
    groups: Vec<Group>,
    /// A robust variance is at least this share of the model's own.
    pub(super) least_variance: f64,
}

/// In those coordinates.
struct Group {
    /// The eigenvalues of its information, which are its shares of the total, and their vectors.
    leverages: Vec<(f64, Vec<f64>)>,
    score: Vec<f64>,
}

/// One group's part in one contrast.
struct Influence {
    /// The corrected score; the sum of their squares is the contrast's variance.
    score: f64,
    /// The corrected contrast, and the same times the group's information.
    corrected: Vec<f64>,
    weighted: Vec<f64>,
}

impl Group {
    fn influence(&self, contrast: &[f64]) -> Influence {
        let (mut corrected, mut weighted) = (vec![0.0; contrast.len()], vec![0.0; contrast.len()]);
        for (leverage, vector) in self.leverages.iter().filter(|(leverage, _)| 1.0 - leverage > ALONE) {
            let length = dot(vector, contrast) / (1.0 - leverage).sqrt();
            for (at, part) in vector.iter().enumerate() {
                corrected[at] += length * part;
                weighted[at] += length * part * leverage;
            }
        }
        Influence { score: dot(&corrected, &self.score), corrected, weighted }
    }
}

impl Sandwich {
    pub(super) fn new(slopes: Vec<f64>, scales: Vec<f64>, groups: &[Contribution]) -> Measure<Self> {
        let size = slopes.len() + 1;
        let total = Cholesky::of(size, |row, column| groups.iter().map(|own| own.information[row][column]).sum());
        let total = total.ok_or(Absent::new(DEPENDENT))?;
        let turned = |entry: &dyn Fn(usize, usize) -> f64| -> Vec<Vec<f64>> {
            (0..size).map(|row| total.forward(&(0..size).map(|at| entry(row, at)).collect::<Vec<_>>())).collect()
        };
        let group = |own: &Contribution| {
            let half = turned(&|row, column| own.information[row.max(column)][row.min(column)]);
            Group { leverages: eigenpairs(turned(&|row, column| half[column][row])), score: total.forward(&own.score) }
        };
        let directions = turned(&|row, column| f64::from(row == column)).split_off(1);
        Ok(Self { slopes, scales, directions, groups: groups.iter().map(group).collect(), least_variance: 1e-12 })
    }

    /// For `mixed`, which was fitted to the same data.
    pub fn of_mixed(mixed: &Mixed, predictors: &[&[f64]], response: &[f64], groups: &[usize]) -> Measure<Self> {
        let standardised = Standardised::new(predictors, groups.len())?;
        let mut table = standardised.design(groups.len());
        for (row, values) in table.iter_mut().enumerate() {
            let fitted = mixed.coefficients.predict(&predictors.iter().map(|own| own[row]).collect::<Vec<_>>());
            values.push(response[row] - fitted);
        }
        let contribution = |rows: &Vec<usize>| {
            let (size, width) = (rows.len() as f64, predictors.len() + 2);
            let means: Vec<f64> = (0..width).map(|at| rows.iter().map(|&row| table[row][at] / size).sum()).collect();
            let centred = |&row: &usize| table[row].iter().zip(&means).map(|(value, mean)| value - mean).collect();
            let parts: Vec<Vec<f64>> = rows.iter().map(centred).chain([means.clone()]).collect();
            // The variance between groups lowers the weight of the mean, and leaves that of the departures from it.
            let of_mean = mixed.residual_variance / size + mixed.group_variance;
            let mut information =
                cross_products(&parts, |row| if row < rows.len() { mixed.residual_variance } else { of_mean }.recip());
            let mut score = information.pop().unwrap_or_default();
            score.pop();
            Contribution { information, score }
        };
        let slopes = mixed.coefficients.estimates[1..].iter().zip(&standardised.scales).map(|(own, scale)| own * scale);
        Self::new(
            slopes.collect(),
            standardised.scales.clone(),
            &members(groups).iter().map(contribution).collect::<Vec<_>>(),
        )
    }

    /// The standard error that the model itself gives.
    pub(super) fn model_error(&self, place: usize) -> f64 {
        dot(&self.directions[place], &self.directions[place]).sqrt() / self.scales[place]
    }

    pub fn slope(&self, place: usize) -> Measure<Slope> {
        let Scaled { covariance, df, .. } = self.scaled(&[place])?;
        let standard_error = self.model_error(place) * covariance[0][0].max(self.least_variance).sqrt();
        Ok(Slope { estimate: self.slopes[place] / self.scales[place], standard_error, df })
    }

    /// The F-test that all the slopes at `places` are zero.
    pub fn joint_test(&self, places: &[usize]) -> Measure<Test> {
        let (Scaled { estimates, covariance, df }, count) = (self.scaled(places)?, places.len() as f64);
        let along =
            |(variance, vector): (f64, Vec<f64>)| dot(&vector, &estimates).powi(2) / variance.max(self.least_variance);
        let (statistic, df_residual) = (eigenpairs(covariance).into_iter().map(along).sum::<f64>(), df - count + 1.0);
        require(df_residual > 0.0, "a group is too small for a test of all groups at once")?;
        Ok(Test::f(statistic * df_residual / (df * count), count, df_residual))
    }

    /// The slopes at `places`, turned so that the model gives them a variance of 1 and no covariance.
    fn scaled(&self, places: &[usize]) -> Measure<Scaled> {
        let (count, size) = (places.len(), self.slopes.len() + 1);
        let direction = |at: usize| &self.directions[places[at]];
        let model = Cholesky::of(count, |row, column| dot(direction(row), direction(column)));
        let model = model.ok_or(Absent::new(DEPENDENT))?;
        let turned = |part: &dyn Fn(usize) -> f64| model.forward(&(0..count).map(part).collect::<Vec<_>>());
        let contrasts: Vec<Vec<f64>> = (0..size).map(|part| turned(&|at| direction(at)[part])).collect();
        let of_contrast = |at: usize| {
            let contrast: Vec<f64> = contrasts.iter().map(|part| part[at]).collect();
            self.groups.iter().map(|group| group.influence(&contrast)).collect()
        };
        let influences: Vec<Vec<Influence>> = (0..count).map(of_contrast).collect();
        let product =
            |a: &Vec<Influence>, b: &Vec<Influence>| a.iter().zip(b).map(|(a, b)| a.score * b.score).sum::<f64>();
        let noise: f64 = influences.iter().flat_map(|a| influences.iter().map(move |b| noise(a, b))).sum();
        let expected = |own: &Influence| dot(&own.corrected, &own.weighted) - dot(&own.weighted, &own.weighted);
        let seen = influences.iter().flatten().map(expected).sum::<f64>() / count as f64;
        // Otherwise one group decides a slope, and no other can show how far it is off.
        require(seen > 0.5 && noise > 0.0, "the effect rests on a single subject")?;
        Ok(Scaled {
            estimates: turned(&|at| self.slopes[places[at]]),
            covariance: influences.iter().map(|a| influences.iter().map(|b| product(a, b) / seen).collect()).collect(),
            df: (count * (count + 1)) as f64 * seen * seen / noise,
        })
    }
}

struct Scaled {
    estimates: Vec<f64>,
    /// The robust one.
    covariance: Vec<Vec<f64>>,
    /// Of the Wishart distribution that resembles that of `covariance`.
    df: f64,
}

/// The variance of the estimated covariance of two contrasts, if the model's variances are right and errors are normal.
///
/// It is a sum over all pairs of groups, taken here through the sum of each group's own products.
fn noise(first: &[Influence], second: &[Influence]) -> f64 {
    let size = first.first().map_or(0, |own| own.weighted.len());
    let (mut products, mut noise) = (vec![0.0; size * size], 0.0);
    for (a, b) in first.iter().zip(second) {
        for (at, sum) in products.iter_mut().enumerate() {
            *sum += a.weighted[at / size] * b.weighted[at % size];
        }
        let [(own_a, shared_a), (own_b, shared_b), (own, shared)] =
            [(a, a), (b, b), (a, b)].map(|(a, b)| (dot(&a.corrected, &b.weighted), dot(&a.weighted, &b.weighted)));
        noise += own * (own - 2.0 * shared) + own_a * own_b - own_a * shared_b - shared_a * own_b;
    }
    let transposed = |at: usize| products[at % size * size + at / size];
    noise + products.iter().enumerate().map(|(at, sum)| sum * (sum + transposed(at))).sum::<f64>()
}
