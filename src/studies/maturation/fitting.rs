//! Chooses features by repeated LASSO, and fits age to them.

use super::features::{Feature, Group};
use super::sample::{Sample, distinct, has_enough_repeats};
use crate::dsp::random::Random;
use crate::events::windows::Scheme;
use crate::recording::Measure;
use crate::stats::folds::{self, pick};
use crate::stats::lasso::{Lasso, PenaltyRule};
use crate::stats::marginal::{Marginal, group_weights};
use crate::stats::mixed::Mixed;
use crate::stats::{Coefficients, Test, independent_columns};

settings! {
    struct ModelSettings {
        /// How often the LASSO is run, each time with new folds.
        lasso_repeats: usize = 20, 1..=200;
        /// A feature is retained if it is selected in at least this proportion of those runs.
        least_chosen_fraction: f64 = 0.4, 0.01..=1.0;
        /// The number of cross-validation folds for choosing the LASSO penalty. All recordings of an infant are in the
        /// same fold (both our choice).
        lasso_folds: usize = 10, 3..=100;
        /// The rule by which cross-validation chooses the penalty (our choice).
        penalty: PenaltyRule = PenaltyRule::OneStandardError;
        /// The number of random splits into a training and a test set.
        splits: usize = 20, 1..=1000;
        /// The proportion of the recordings, or of the infants, in the test set.
        test_fraction: f64 = 0.3, 0.05..=0.5;
        /// A feature that is missing in more than this proportion of a scheme's recordings is not a candidate (our
        /// choice).
        most_missing_fraction: f64 = 0.1, 0.0..=0.9;
        /// A model counts as better than predicting the mean age only if its mean absolute error is lower by at least
        /// this proportion (our choice).
        least_gain_fraction: f64 = 0.1, 0.0..=0.9;
        /// The schemes whose models are saved. Among those for which a recording has windows, `predict` uses the one
        /// with the lowest cross-validated error, preferring models that are better than predicting the mean age (our
        /// choice).
        saved_schemes: Vec<Scheme> = super::SCHEMES.into();
    }
    check = |model| match model.saved_schemes.is_empty() {
        true => Err("saved_schemes is empty; name at least one of pb, bb and wb".into()),
        false => Ok(()),
    };
}

choices! {
    pub(super) enum Estimator {
        /// The paper's: every recording weighs the same, and every infant has an intercept.
        Mixed = "mixed",
        /// For new infants: every infant weighs the same, and none has an intercept that could absorb its age.
        Marginal = "marginal",
    }
}

pub(super) enum Fit {
    Mixed(Mixed),
    /// In place of the mixed model, where there are too few repeats for one.
    LeastSquares(Mixed),
    Marginal(Marginal),
}

impl Fit {
    pub fn coefficients(&self) -> &Coefficients {
        match self {
            Self::Mixed(fit) | Self::LeastSquares(fit) => &fit.coefficients,
            Self::Marginal(fit) => &fit.coefficients,
        }
    }

    pub fn slopes_test(&self) -> &Measure<Test> {
        match self {
            Self::Mixed(fit) | Self::LeastSquares(fit) => &fit.slopes_test,
            Self::Marginal(fit) => &fit.slopes_test,
        }
    }

    /// The variance of a new infant's age about its estimate, but for the coefficients' uncertainty.
    pub fn scatter(&self) -> f64 {
        match self {
            Self::Mixed(fit) | Self::LeastSquares(fit) => fit.group_variance + fit.residual_variance,
            Self::Marginal(fit) => fit.residual_variance,
        }
    }
}

/// The candidates of one scheme, and the recordings that have them all.
pub(super) struct TermValues<'a> {
    pub sample: Sample<'a>,
    pub candidates: Vec<Feature>,
    /// One for each candidate, with powers as logarithms.
    pub columns: Vec<Vec<f64>>,
    pub ages: Vec<f64>,
    pub infants: Vec<usize>,
    /// The features that too many recordings lack.
    pub scarce: Vec<String>,
    /// The recordings that lack a candidate.
    pub incomplete: usize,
}

/// Features are positions in [`TermValues::candidates`].
#[derive(Clone)]
pub(super) struct Selection {
    pub kept: Vec<usize>,
    /// For each feature that the LASSO was offered, the number of its runs that chose it.
    pub votes: Vec<(usize, usize)>,
}

impl<'a> TermValues<'a> {
    pub fn new(whole: &Sample<'a>, features: Vec<Feature>, settings: &ModelSettings) -> Self {
        let most_missing = settings.most_missing_fraction * whole.visits.len() as f64;
        let missing = |feature: &Feature| whole.values(&feature.term()).iter().filter(|value| value.is_nan()).count();
        let (candidates, scarce): (Vec<_>, Vec<_>) =
            features.into_iter().partition(|feature| missing(feature) as f64 <= most_missing + 1e-9);
        let terms: Vec<String> = candidates.iter().map(Feature::term).collect();
        let sample = whole.having(&terms);
        Self {
            columns: terms.iter().map(|term| sample.values(term)).collect(),
            ages: sample.ages(),
            infants: sample.infants(),
            scarce: scarce.into_iter().map(|feature| feature.name).collect(),
            incomplete: whole.visits.len() - sample.visits.len(),
            candidates,
            sample,
        }
    }

    pub fn all_rows(&self) -> Vec<usize> {
        (0..self.ages.len()).collect()
    }

    pub fn offered(&self, group: Group) -> Vec<usize> {
        (0..self.candidates.len()).filter(|&feature| self.candidates[feature].is_in(group)).collect()
    }

    pub fn weights(&self, estimator: Estimator, rows: &[usize]) -> Vec<f64> {
        match estimator {
            Estimator::Mixed => vec![1.0; rows.len()],
            Estimator::Marginal => group_weights(&pick(&self.infants, rows)),
        }
    }

    /// Looks at nothing but `rows`. The temporal features are all kept, as in the paper.
    pub fn select(
        &self,
        estimator: Estimator,
        group: Group,
        rows: &[usize],
        settings: &ModelSettings,
        random: &mut Random,
    ) -> Measure<Selection> {
        let offered = self.offered(group);
        if group == Group::Temporal {
            return Ok(Selection { kept: offered, votes: Vec::new() });
        }
        let (columns, ages, infants) =
            (self.columns_of(&offered, rows), pick(&self.ages, rows), pick(&self.infants, rows));
        let (predictors, everyone, weights) = (slices(&columns), distinct(&infants), self.weights(estimator, rows));
        let mut votes: Vec<(usize, usize)> = offered.iter().map(|&feature| (feature, 0)).collect();
        for _ in 0..settings.lasso_repeats {
            let of_infant = folds::even(everyone.len(), settings.lasso_folds, random);
            let fold = |infant: &usize| of_infant[everyone.partition_point(|other| other < infant)];
            let fold_of: Vec<usize> = infants.iter().map(fold).collect();
            let lasso = Lasso::cross_validated(&predictors, &ages, &weights, &fold_of, settings.penalty)?;
            lasso.selected().into_iter().for_each(|place| votes[place].1 += 1);
        }

        let needed = settings.least_chosen_fraction * settings.lasso_repeats as f64 - 1e-9;
        let mut chosen: Vec<(usize, usize)> =
            votes.iter().copied().filter(|&(_, runs)| runs as f64 >= needed).collect();
        // In a very small cohort the runs together may choose more than can be fitted; the least chosen then go.
        chosen.sort_by_key(|&(_, runs)| std::cmp::Reverse(runs));
        let most = (weights.iter().sum::<f64>().round() as usize).saturating_sub(2);
        let chosen: Vec<usize> = chosen.iter().map(|&(feature, _)| feature).take(most).collect();
        let mut kept = pick(&chosen, &independent_columns(&slices(&self.columns_of(&chosen, rows)))?);
        kept.sort_unstable();
        Ok(Selection { kept, votes })
    }

    pub fn fit(&self, estimator: Estimator, features: &[usize], rows: &[usize]) -> Measure<Fit> {
        let (columns, ages, infants) =
            (self.columns_of(features, rows), pick(&self.ages, rows), pick(&self.infants, rows));
        let predictors = slices(&columns);
        Ok(match estimator {
            Estimator::Marginal => Fit::Marginal(Marginal::fit(&predictors, &ages, &infants)?),
            Estimator::Mixed if has_enough_repeats(&infants, features.len()) => {
                Fit::Mixed(Mixed::fit(&predictors, &ages, &infants)?)
            }
            Estimator::Mixed => Fit::LeastSquares(Mixed::fit(&predictors, &ages, rows)?),
        })
    }

    /// A mixed model adds the infant's own intercept, if it has seen the infant.
    pub fn estimates(&self, fit: &Fit, features: &[usize], rows: &[usize]) -> Vec<f64> {
        let estimate = |&row: &usize| {
            let values: Vec<f64> = features.iter().map(|&feature| self.columns[feature][row]).collect();
            match fit {
                Fit::Mixed(fit) => fit.predict(&values, self.infants[row]),
                _ => fit.coefficients().predict(&values),
            }
        };
        rows.iter().map(estimate).collect()
    }

    fn columns_of(&self, features: &[usize], rows: &[usize]) -> Vec<Vec<f64>> {
        features.iter().map(|&feature| pick(&self.columns[feature], rows)).collect()
    }
}

fn slices(columns: &[Vec<f64>]) -> Vec<&[f64]> {
    columns.iter().map(Vec::as_slice).collect()
}
