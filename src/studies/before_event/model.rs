//! The risk model: its terms, which rest on earlier windows only, and the risk that it gives.

use serde::{Deserialize, Serialize};

use super::features::Followed;
use super::settings::{Ahead, BeforeEvent};
use super::timeline::{Phase, ROUNDING_H, Timeline, Window};
use crate::dsp::describe::{mean, median};
use crate::stats::logistic::probability;
use crate::studies::predictor::FeatureRange;

/// For each window, each measure's level and then its change from the infant's baseline; NaN where unknown.
pub(super) fn candidates(timeline: &Timeline, study: &BeforeEvent) -> Vec<Vec<f64>> {
    let recent = Ahead { near_h: 0.0, far_h: study.model.smoothing_h };
    let earlier = Ahead { near_h: study.model.baseline_lag_h, far_h: study.model.baseline_lag_h + study.baseline_h };
    let of_window = |window: &Window| {
        let pair = |measure: usize| {
            if window.phase == Phase::After {
                return [f64::NAN; 2];
            }
            let [recent, earlier] = [recent, earlier].map(|ahead| timeline.values(measure, window.end_h, ahead));
            let baseline = if study.is_baseline(earlier.len()) { median(&earlier) } else { f64::NAN };
            [mean(&recent), mean(&recent) - baseline]
        };
        (0..window.values.len()).flat_map(pair).collect()
    };
    timeline.windows.iter().map(of_window).collect()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Term {
    /// The measure's column, and the values that the term took in training.
    #[serde(flatten)]
    pub range: FeatureRange,
    /// The change from the infant's own baseline, and not the level.
    pub is_change: bool,
    /// In the event-free training windows.
    pub mean: f64,
    pub sd: f64,
    /// In log odds for each standard deviation.
    pub coefficient: f64,
}

impl Term {
    /// An unknown value counts as the event-free mean, so that its absence is no sign of an event.
    pub fn standardised(&self, value: f64, limit_sd: f64) -> f64 {
        if value.is_nan() { 0.0 } else { ((value - self.mean) / self.sd).clamp(-limit_sd, limit_sd) }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Fit {
    pub terms: Vec<Term>,
    pub intercept: f64,
    /// The share of the training windows that lay within the horizon of an event.
    pub prevalence: f64,
    /// A probability above this raises an alarm.
    pub threshold: f64,
}

impl Fit {
    /// Each term's place among the [`candidates`] of `measures`, which must hold those of the model.
    pub fn places(&self, measures: &[Followed]) -> Vec<usize> {
        let measure = |term: &Term| measures.iter().position(|own| own.column == term.range.name).unwrap_or_default();
        self.terms.iter().map(|term| 2 * measure(term) + usize::from(term.is_change)).collect()
    }

    /// One for each row of [`candidates`]; NaN where the measures of most terms are missing.
    pub fn log_odds(&self, rows: &[Vec<f64>], measures: &[Followed], study: &BeforeEvent) -> Vec<f64> {
        let places = self.places(measures);
        let of_row = |row: &Vec<f64>| {
            let known = places.iter().filter(|&&place| !row[place - place % 2].is_nan()).count();
            let part = |(term, &place): (&Term, &usize)| {
                term.coefficient * term.standardised(row[place], study.model.limit_sd)
            };
            if 2 * known < places.len() {
                f64::NAN
            } else {
                self.intercept + self.terms.iter().zip(&places).map(part).sum::<f64>()
            }
        };
        rows.iter().map(of_row).collect()
    }
}

/// Whether each window raises an alarm: its probability is above `threshold`, and no alarm came shortly before.
pub(super) fn alarms(timeline: &Timeline, log_odds: &[f64], threshold: f64, study: &BeforeEvent) -> Vec<bool> {
    let mut silent_until_h = f64::NEG_INFINITY;
    let raise = |(window, &log_odds): (&Window, &f64)| {
        let is_raised = window.end_h >= silent_until_h && probability(log_odds) > threshold;
        if is_raised {
            silent_until_h = window.end_h + study.model.silence_h - ROUNDING_H;
        }
        is_raised
    };
    timeline.windows.iter().zip(log_odds).map(raise).collect()
}

/// What `model.json` holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RiskModel {
    /// The infants that it was fitted on.
    pub(super) cases: usize,
    pub(super) controls: usize,
    /// The cross-validated AUC over the horizon with the limits of its interval, if there was one.
    pub(super) auc: Option<[f64; 3]>,
    #[serde(flatten)]
    pub(super) fit: Fit,
}
