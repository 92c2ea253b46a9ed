//! The saved logistic model, and what it says of one run of beats.

use serde::{Deserialize, Serialize};

use super::measures::{Features, Kind, MEASURES, Quantity};
use super::univariate::with_bounds;
use crate::formats::Member;
use crate::recording::Row;
use crate::stats::distributions::normal_margin;
use crate::stats::logistic::probability;
use crate::stats::{Coefficients, Interval};
use crate::studies::model::FeatureRange;
use crate::studies::sheet;

/// Something that the model can use: a measure, or with `None` the weight.
#[derive(Clone, Copy)]
pub(super) struct Term(Option<Quantity>);

impl Term {
    pub const WEIGHT: &str = "weight_g";

    pub fn all() -> impl Iterator<Item = Self> {
        MEASURES.into_iter().map(Some).chain([None]).map(Self)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|term| term.name() == name)
    }

    pub fn is_weight(self) -> bool {
        self.0.is_none()
    }

    pub fn name(self) -> String {
        match self.0 {
            Some(power) if power.kind == Kind::Power => format!("log10_{}", power.name),
            measure => measure.map_or(Self::WEIGHT, |quantity| quantity.name).to_owned(),
        }
    }

    pub fn label(self) -> String {
        match self.0 {
            Some(power) if power.kind == Kind::Power => format!("log10 of {}", power.label),
            measure => measure.map_or("Weight (g)", |quantity| quantity.label).to_owned(),
        }
    }

    /// NaN where it is absent.
    pub fn value(self, features: &Features, member: &Member) -> f64 {
        let value = match self.0 {
            Some(power) if power.kind == Kind::Power => features.value(power.name).log10(),
            Some(quantity) => features.value(quantity.name),
            None => sheet::number(member, Self::WEIGHT),
        };
        if value.is_finite() { value } else { f64::NAN }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::studies) struct SepsisModel {
    /// The sheet's word for the cases.
    pub(super) outcome: String,
    pub(super) cases: usize,
    pub(super) controls: usize,
    /// In the order of the slopes.
    pub(super) features: Vec<FeatureRange>,
    /// Of the log odds, per unit of each feature.
    pub(super) coefficients: Coefficients,
    pub(super) firth: bool,
    /// The ROC area on the infants that chose the model.
    pub(super) apparent_area: f64,
    pub(super) cross_validated_area: f64,
}

impl SepsisModel {
    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.features.iter().filter_map(|range| Term::named(&range.name))
    }

    /// One run's place, its probability with an interval, and the values that gave it.
    pub(super) fn row(&self, features: &Features, member: &Member, confidence: f64) -> Row {
        let values: Vec<f64> = self.terms().map(|term| term.value(features, member)).collect();
        let log_odds = self.coefficients.predict(&values);
        let reach = normal_margin(confidence) * self.coefficients.prediction_variance(&values).sqrt();
        let interval = Interval { low: probability(log_odds - reach), high: probability(log_odds + reach) };
        let row = Row::default().with("start_s", features.value("start_s")).with("end_s", features.value("end_s"));
        let mut row = with_bounds(row, "probability", probability(log_odds), Some(interval));
        let mut notes = Vec::new();
        for (range, value) in self.features.iter().zip(values) {
            row.set(range.name.clone(), value);
            notes.extend(range.is_outside(value).then(|| range.warning()));
            notes.extend(value.is_nan().then(|| format!("{} is missing", range.name)));
        }
        notes.extend(features.row.get("notes").as_str().map(str::to_owned));
        row.with("notes", notes.join("; "))
    }

    pub(super) fn prevalence(&self) -> f64 {
        self.cases as f64 / (self.cases as f64 + self.controls as f64)
    }
}
