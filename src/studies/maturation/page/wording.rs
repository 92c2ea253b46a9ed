//! What several parts of the pages put into words.

use crate::document::words;
use crate::studies::Context;
use crate::studies::maturation::features::Feature;
use crate::studies::maturation::model::{Accuracy, SchemeModel};
use crate::studies::maturation::trends::AgeGroup;
use crate::studies::predictor::FeatureRange;

/// An age, an error in weeks or a correlation, to `decimals` places.
pub(super) fn fixed(value: f64, decimals: usize) -> String {
    if value.is_finite() { format!("{value:.decimals$}") } else { words::number(value) }
}

impl AgeGroup {
    pub(super) fn label(&self) -> String {
        match (self.above_weeks.is_finite(), self.up_to_weeks.is_finite()) {
            (false, false) => "all ages".into(),
            (false, true) => format!("up to {} weeks", self.up_to_weeks),
            (true, true) => format!("over {} to {} weeks", self.above_weeks, self.up_to_weeks),
            (true, false) => format!("over {} weeks", self.above_weeks),
        }
    }
}

impl Feature {
    fn term_label(&self) -> String {
        if self.is_power() { format!("log10 of {}", self.label) } else { self.label.clone() }
    }
}

impl SchemeModel {
    /// Its features in words.
    pub(super) fn terms(&self, context: &Context) -> Vec<String> {
        let all = Feature::all(&context.analysis.hrv);
        let label = |range: &FeatureRange| {
            all.iter().find(|feature| feature.term() == range.name).map_or(range.name.clone(), Feature::term_label)
        };
        self.features.iter().map(label).collect()
    }

    /// Why its estimates should not be relied on, if that is so.
    pub(super) fn weakness(&self, context: &Context) -> Option<String> {
        let Accuracy { mae_weeks, baseline_mae_weeks, beats_the_mean, .. } = self.unseen_infants;
        let [own, baseline] = [mae_weeks, baseline_mae_weeks].map(|error| fixed(error, 2));
        // A model of version 1 may claim a gain of any size.
        let is_large = mae_weeks < (1.0 - context.study.maturation.model.least_gain_fraction) * baseline_mae_weeks;
        match (self.features.is_empty(), beats_the_mean && is_large) {
            (true, _) => Some(
                "the model contains no feature, so the estimate for every recording is the mean \
                 age of the training cohort"
                    .into(),
            ),
            (false, false) => Some(format!(
                "the model was not clearly better than predicting the mean age: its \
                 cross-validated MAE is {own} weeks, versus a baseline of {baseline}"
            )),
            (false, true) => None,
        }
    }
}
