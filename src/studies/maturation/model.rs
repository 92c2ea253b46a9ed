//! The saved model of age, and what it says of one recording.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::fitting::Estimator;
use super::growth::Chart;
use super::measures::{RecordingFeatures, SchemeFeatures};
use super::schemes::in_words;
use super::{AGE, features};
use crate::document::words;
use crate::events::windows::Scheme;
use crate::recording::{Absent, Measure, Row};
use crate::stats::distributions::student_margin;
use crate::stats::{Coefficients, Interval};
use crate::studies::predictor::FeatureRange;

pub(super) const AUTONOMIC_AGE: &str = "autonomic_age_weeks";
pub(super) const AUTONOMIC_AGE_LABEL: &str = "Autonomic age (weeks)";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct AgeModel {
    /// That of the scheme that [ranks](Accuracy::rank) first.
    #[serde(flatten)]
    pub(super) best: SchemeModel,
    /// For recordings without that scheme's windows, in the same order.
    pub(super) fallbacks: Vec<SchemeModel>,
}

/// One scheme's model of all features, fitted on all its recordings.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SchemeModel {
    pub scheme: Scheme,
    #[serde(default = "estimator_of_version_1")]
    pub estimator: Estimator,
    pub infants: usize,
    pub recordings: usize,
    /// The youngest and the oldest.
    pub ages_weeks: [f64; 2],
    /// In the order of the slopes.
    pub features: Vec<FeatureRange>,
    /// In weeks per unit of each feature.
    pub coefficients: Coefficients,
    /// 0 in a marginal model, whose residual holds the scatter between infants too.
    pub infant_sd_weeks: f64,
    pub residual_sd_weeks: f64,
    pub unseen_infants: Accuracy,
    /// The growth chart of the estimate itself; a model without features has none.
    pub age_chart: Option<Chart>,
    /// Those of its features, and of the paper's main ones.
    pub feature_charts: Vec<Chart>,
}

fn estimator_of_version_1() -> Estimator {
    Estimator::Mixed
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Accuracy {
    /// Medians over the splits, for the model and for the mean age.
    pub mae_weeks: f64,
    pub baseline_mae_weeks: f64,
    /// Over all estimates of all splits.
    pub rms_error_weeks: f64,
    /// Of the one-sided test that infants' errors are below those of the mean age.
    pub q_value: Option<f64>,
    pub beats_the_mean: bool,
}

impl Accuracy {
    /// Models that beat the mean age come first, and then the least error. The schemes have different recordings, so one
    /// with a narrow range of ages can have the least error and yet tell nothing.
    pub fn rank(&self, other: &Self) -> Ordering {
        other.beats_the_mean.cmp(&self.beats_the_mean).then(self.mae_weeks.total_cmp(&other.mae_weeks))
    }
}

/// What a model says of one recording. What needs the true age is NaN without it.
pub(super) struct Estimate<'a> {
    pub model: &'a SchemeModel,
    pub windowed: &'a SchemeFeatures,
    pub weeks: f64,
    pub interval: Interval,
    pub true_weeks: f64,
    pub centile: f64,
    /// Whether a feature lies outside the range that the model was fitted on.
    pub is_extrapolated: bool,
    pub warnings: Vec<String>,
}

impl AgeModel {
    pub(super) fn all(&self) -> impl Iterator<Item = &SchemeModel> {
        [&self.best].into_iter().chain(&self.fallbacks)
    }

    /// By the first model that the recording has windows and features for. `true_weeks` may be NaN.
    pub(super) fn estimate<'a>(
        &'a self,
        measured: &'a RecordingFeatures,
        true_weeks: f64,
        confidence: f64,
    ) -> Measure<Estimate<'a>> {
        let mut obstacles = Vec::new();
        for model in self.all() {
            match model.estimate(measured, true_weeks, confidence) {
                Ok(estimate) => return Ok(estimate),
                Err(obstacle) => obstacles.push(obstacle.to_string()),
            }
        }
        Err(Absent::new(format!("the model cannot be applied: {}", obstacles.join("; "))))
    }
}

impl SchemeModel {
    /// Refuses, with the reason, what no fit would have given.
    pub fn check(&self) -> Result<(), String> {
        if let Some(range) = self.features.iter().find(|range| !features::is_term(&range.name)) {
            return Err(format!("it uses the unknown feature '{}'", range.name));
        }
        if !self.coefficients.fits(self.features.len()) {
            return Err("its coefficients do not match its features".into());
        }
        let spreads = [self.infant_sd_weeks, self.residual_sd_weeks, self.unseen_infants.rms_error_weeks];
        let is_sound = self.infants >= 2
            && self.ages_weeks[0] <= self.ages_weeks[1]
            && spreads.iter().all(|spread| (0.0..1e100).contains(spread))
            && self.age_chart.iter().chain(&self.feature_charts).all(Chart::is_sound);
        if is_sound { Ok(()) } else { Err("its counts, ages or standard deviations are impossible".into()) }
    }

    fn estimate<'a>(
        &'a self,
        measured: &'a RecordingFeatures,
        true_weeks: f64,
        confidence: f64,
    ) -> Measure<Estimate<'a>> {
        let place = in_words(self.scheme);
        let windowed =
            measured.in_scheme(self.scheme).ok_or(Absent::new(format!("there is no usable window {place}")))?;
        let values: Vec<f64> = self.features.iter().map(|range| features::value(&windowed.row, &range.name)).collect();
        let where_it = |holds: fn(&FeatureRange, f64) -> bool| {
            self.features
                .iter()
                .zip(&values)
                .filter(move |(range, value)| holds(range, **value))
                .map(|(range, _)| range)
        };
        let missing = words::list(where_it(|_, value| value.is_nan()).map(|range| range.name.as_str()));
        if !missing.is_empty() {
            return Err(Absent::new(format!("the windows {place} lack {missing}")));
        }

        let weeks = self.coefficients.predict(&values);
        let scatter = self.infant_sd_weeks.hypot(self.residual_sd_weeks);
        // The fit does not know that its features were chosen to suit it, so the error on unseen infants is a floor.
        let sd = scatter
            .hypot(self.coefficients.prediction_variance(&values).sqrt())
            .max(self.unseen_infants.rms_error_weeks);
        let reach = sd * student_margin(confidence, self.infants as f64 - 1.0);

        let mut warnings: Vec<String> = where_it(FeatureRange::is_outside).map(FeatureRange::warning).collect();
        let is_extrapolated = !warnings.is_empty();
        for (name, value) in [(AGE, true_weeks), (AUTONOMIC_AGE, weeks)] {
            let range = FeatureRange { name: name.into(), lowest: self.ages_weeks[0], highest: self.ages_weeks[1] };
            warnings.extend(range.is_outside(value).then(|| range.warning()));
        }
        let centile = self.age_chart.as_ref().map_or(f64::NAN, |chart| chart.centile_of(true_weeks, weeks));
        let interval = Interval { low: weeks - reach, high: weeks + reach };
        Ok(Estimate { model: self, windowed, weeks, interval, true_weeks, centile, is_extrapolated, warnings })
    }
}

/// A feature of one recording on its growth chart.
pub(super) struct FeatureCentile<'a> {
    pub chart: &'a Chart,
    pub value: f64,
    pub median_for_age: f64,
    pub centile: f64,
    pub is_in_model: bool,
}

impl Estimate<'_> {
    pub fn feature_centiles(&self) -> impl Iterator<Item = FeatureCentile<'_>> {
        self.model.feature_charts.iter().map(|chart| {
            let value = features::value(&self.windowed.row, &chart.name);
            FeatureCentile {
                chart,
                value,
                median_for_age: chart.value_at(self.true_weeks, 50.0),
                centile: chart.centile_of(self.true_weeks, value),
                is_in_model: self.model.features.iter().any(|range| features::of_term(&range.name) == chart.name),
            }
        })
    }

    /// After `keys`, the columns that `fitted.csv` and `predictions.csv` share.
    pub fn row(&self, keys: Row) -> Row {
        keys.with("scheme", self.model.scheme.name())
            .with("windows", self.windowed.windows_s.len())
            .with(AUTONOMIC_AGE, self.weeks)
            .with("autonomic_age_low_weeks", self.interval.low)
            .with("autonomic_age_high_weeks", self.interval.high)
            .with(AGE, self.true_weeks)
            .with("age_gap_weeks", self.weeks - self.true_weeks)
            .with("centile", self.centile)
    }
}
