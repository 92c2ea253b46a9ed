//! Each measure around the events and the controls' matched times, with one value from each infant.

use super::matching::{Anchor, Matching};
use super::settings::{Ahead, BeforeEvent};
use super::timeline::Timelines;
use crate::dsp::describe::{mean, standard_deviation};
use crate::stats::Interval;
use crate::stats::distributions::student_margin;

choices! {
    pub(super) enum Quantity {
        Level = "level",
        /// The level less the infant's own baseline.
        Change = "change",
    }
}

/// One measure of the cohort.
#[derive(Clone, Copy)]
pub(super) struct Series<'a> {
    pub cohort: &'a Timelines,
    pub measure: usize,
    pub study: &'a BeforeEvent,
}

impl Series<'_> {
    pub fn values(self, anchor: &Anchor, ahead: Ahead) -> Vec<f64> {
        self.cohort.all[anchor.timeline].values(self.measure, anchor.at_h, ahead)
    }

    /// Empty if there is too little of it.
    pub fn baseline(self, anchor: &Anchor) -> Vec<f64> {
        let values = self.values(anchor, self.study.baseline());
        if self.study.is_baseline(values.len()) { values } else { Vec::new() }
    }

    /// The value and the age of each infant that has one, each the mean over its anchors.
    pub fn by_infant(self, infants: &[Vec<Anchor>], quantity: Quantity, ahead: Ahead) -> Vec<(f64, f64)> {
        let value = |anchor: &Anchor| match quantity {
            Quantity::Level => mean(&self.values(anchor, ahead)),
            Quantity::Change => mean(&self.values(anchor, ahead)) - mean(&self.baseline(anchor)),
        };
        let of_infant = |anchors: &Vec<Anchor>| {
            let known = anchors.iter().map(|anchor| (value(anchor), anchor.age_h)).filter(|own| !own.0.is_nan());
            let (values, ages_h): (Vec<f64>, Vec<f64>) = known.unzip();
            (!values.is_empty()).then(|| (mean(&values), mean(&ages_h)))
        };
        infants.iter().filter_map(of_infant).collect()
    }
}

/// The mean of the infants of one group, in one period.
pub(super) struct Point {
    pub measure: usize,
    pub quantity: Quantity,
    pub is_case: bool,
    pub ahead: Ahead,
    pub infants: usize,
    pub mean: f64,
    pub interval: Option<Interval>,
}

pub(super) fn points(cohort: &Timelines, matching: &Matching, study: &BeforeEvent, confidence: f64) -> Vec<Point> {
    let (groups, mut points) = ([(true, matching.cases(false)), (false, matching.controls())], Vec::new());
    for measure in 0..cohort.measures.len() {
        for quantity in [Quantity::Level, Quantity::Change] {
            for ((is_case, infants), ahead) in
                groups.iter().flat_map(|of| study.course().into_iter().map(move |at| (of, at)))
            {
                let known = Series { cohort, measure, study }.by_infant(infants, quantity, ahead);
                let values: Vec<f64> = known.into_iter().map(|(value, _)| value).collect();
                let (infants, mean, count) = (values.len(), mean(&values), values.len() as f64);
                let reach = || student_margin(confidence, count - 1.0) * standard_deviation(&values) / count.sqrt();
                let interval =
                    (infants > 1).then(reach).map(|reach| Interval { low: mean - reach, high: mean + reach });
                if infants > 0 {
                    points.push(Point { measure, quantity, is_case: *is_case, ahead, infants, mean, interval });
                }
            }
        }
    }
    points
}
