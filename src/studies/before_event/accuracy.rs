//! The cross-validated AUC by hours ahead.
//!
//! A case is compared only with controls of its own fold. Risks from different folds come from different models, and
//! pooling them biases the AUC downwards.

use std::collections::{BTreeMap, BTreeSet};

use super::admission::FEWEST_INFANTS;
use super::matching::{Anchor, Matching, history_h};
use super::resampling::{Bootstrap, Estimate};
use super::settings::{Ahead, BeforeEvent};
use super::timeline::{Phase, Timelines};
use super::validation::Validation;
use crate::dsp::describe::mean;
use crate::recording::{Absent, Measure};
use crate::stats::cross_validation::weighted_area;

/// The bootstrap holds the models fixed, though each infant also trains those that score the others. Without a true
/// signal that doubles the variance.
const FOR_TRAINING: f64 = 2.0;
/// The AUC of an infant whose event comes without any sign.
const WITHOUT_SIGNS: [f64; 2] = [0.5; 2];

pub(super) struct Area {
    pub ahead: Ahead,
    pub estimate: Measure<Estimate>,
    /// The cases and the controls that were compared.
    pub infants: [usize; 2],
    /// The AUC, in the same comparisons, of the hours recorded so far. It is 0.5 if the matching removed their effect.
    pub of_time: f64,
}

pub(super) struct Scorer<'a> {
    pub cohort: &'a Timelines,
    pub matching: &'a Matching,
    pub validation: &'a Validation,
    pub study: &'a BeforeEvent,
}

/// An event against one control, or against the same infant's event-free hours.
struct Pair {
    case: usize,
    control: Option<usize>,
    area: f64,
    of_time: f64,
}

/// Without controls, each case is compared with its own earlier hours.
pub(super) fn is_within_infants(cohort: &Timelines) -> bool {
    cohort.count_controls() < FEWEST_INFANTS
}

impl Scorer<'_> {
    /// The whole horizon comes first.
    pub fn areas(&self, bootstrap: &Bootstrap) -> Vec<Area> {
        let is_apart = |band: &Ahead| !is_within_infants(self.cohort) || band.far_h <= self.study.horizon_h;
        self.study.bands().into_iter().filter(is_apart).map(|band| self.area(band, bootstrap)).collect()
    }

    fn area(&self, ahead: Ahead, bootstrap: &Bootstrap) -> Area {
        let is_within = is_within_infants(self.cohort);
        let mut by_case: BTreeMap<usize, Vec<Pair>> = BTreeMap::new();
        for event in &self.matching.events {
            let others = if is_within { vec![None] } else { event.controls.iter().map(Some).collect() };
            for pair in others.into_iter().filter_map(|control| self.pair(&event.anchor, control, ahead)) {
                by_case.entry(pair.case).or_default().push(pair);
            }
        }
        let controls: BTreeSet<usize> = by_case.values().flatten().filter_map(|pair| pair.control).collect();
        let infants = [by_case.len(), controls.len()];
        let fewest = if is_within { infants[0] } else { infants[0].min(infants[1]) };
        let over_cases = |times: &[f64], value: fn(&Pair) -> f64| {
            let (mut sum, mut cases) = (0.0, 0.0);
            for (&case, pairs) in &by_case {
                let weight = |pair: &Pair| pair.control.map_or(1.0, |control| times[control]);
                let all: f64 = pairs.iter().map(weight).sum();
                if all > 0.0 {
                    sum += times[case] * pairs.iter().map(|pair| weight(pair) * value(pair)).sum::<f64>() / all;
                    cases += times[case];
                }
            }
            sum / cases
        };
        let lacking = if is_within { "cases have event-free hours and" } else { "matched cases or controls have" };
        let estimate = match fewest < FEWEST_INFANTS {
            true => Err(Absent::new(format!("fewer than {FEWEST_INFANTS} {lacking} data in these hours"))),
            false => {
                Ok(bootstrap.share(|times| over_cases(times, |pair| pair.area), fewest, FOR_TRAINING, WITHOUT_SIGNS))
            }
        };
        Area {
            ahead,
            estimate,
            infants,
            of_time: over_cases(&vec![1.0; self.cohort.infants.len()], |pair| pair.of_time),
        }
    }

    /// The mean over the repeats in which the two share a fold; `None` if they never do, or either has no risk.
    fn pair(&self, event: &Anchor, control: Option<&Anchor>, ahead: Ahead) -> Option<Pair> {
        let other = control.unwrap_or(event);
        let [own, others] = [event, other].map(|anchor| &self.cohort.all[anchor.timeline]);
        let before: Vec<usize> = own.usable(event.at_h, ahead).collect();
        let compared: Vec<usize> = match control {
            Some(control) => others.usable(control.at_h, ahead).collect(),
            None => (0..own.windows.len()).filter(|&place| own.windows[place].phase == Phase::EventFree).collect(),
        };
        let area = |of_case: &dyn Fn(usize) -> f64, of_other: &dyn Fn(usize) -> f64| {
            let scores = |places: &[usize], score: &dyn Fn(usize) -> f64| -> Vec<(f64, f64)> {
                places.iter().map(|&place| (score(place), 1.0)).filter(|(score, _)| !score.is_nan()).collect()
            };
            weighted_area(&scores(&before, of_case), &scores(&compared, of_other))
        };
        let mut areas = Vec::new();
        for repeat in &self.validation.repeats {
            let (first, second) = (&repeat[event.timeline], &repeat[other.timeline]);
            if first.fold == second.fold {
                // What is left of the difference in age after matching.
                let shift = first.age_slope * (event.age_h - other.age_h);
                areas.push(area(&|place| first.log_odds[place], &|place| second.log_odds[place] + shift));
            }
        }
        areas.retain(|area| !area.is_nan());
        let of_time = || {
            let [first, second] = [own, others]
                .map(|timeline| move |place: usize| history_h(timeline, timeline.windows[place].end_h, self.study));
            area(&first, &second)
        };
        let control = control.map(|control| control.infant);
        (!areas.is_empty()).then(|| Pair { case: event.infant, control, area: mean(&areas), of_time: of_time() })
    }
}
