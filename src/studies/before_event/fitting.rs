//! Fits the risk model. Every choice, from the terms to the alarm threshold, rests on the training infants alone.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::model::{Fit, Term, alarms, candidates};
use super::settings::BeforeEvent;
use super::timeline::{Phase, Timelines};
use crate::recording::{Absent, Measure};
use crate::stats::logistic::probability;
use crate::stats::ridge;
use crate::studies::predictor::FeatureRange;

/// A term must be known in the event-free hours of this many infants.
const FEWEST_EVENT_FREE: usize = 2;

pub(super) struct Training<'a> {
    pub cohort: &'a Timelines,
    pub study: &'a BeforeEvent,
    /// The [`candidates`] of each timeline.
    candidates: Vec<Vec<Vec<f64>>>,
}

struct Example<'a> {
    infant: usize,
    row: &'a [f64],
    is_before: bool,
    /// An infant's windows of one class weigh 1 together, since they are not independent and their numbers differ.
    weight: f64,
}

impl<'a> Training<'a> {
    pub fn new(cohort: &'a Timelines, study: &'a BeforeEvent) -> Self {
        Self { cohort, study, candidates: cohort.all.par_iter().map(|timeline| candidates(timeline, study)).collect() }
    }

    pub fn log_odds(&self, fit: &Fit, timeline: usize) -> Vec<f64> {
        fit.log_odds(&self.candidates[timeline], &self.cohort.measures, self.study)
    }

    /// Fits on these timelines, which must hold whole infants.
    pub fn fit(&self, timelines: &[usize]) -> Measure<Fit> {
        let (examples, settings) = (self.examples(timelines), &self.study.model);
        if examples.iter().all(|example| example.is_before) {
            return Err(Absent::new("there are no event-free hours to learn from"));
        }
        let mut ranked: Vec<(usize, f64, Term)> =
            (0..2 * self.cohort.measures.len()).filter_map(|place| self.screen(place, &examples)).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranked.truncate(settings.most_terms);
        ranked.sort_by_key(|(place, ..)| *place);
        if ranked.is_empty() {
            return Err(Absent::new("no measure varies and is known both before events and in event-free hours"));
        }
        let design_row = |example: &Example| {
            let terms = ranked.iter().map(|(place, _, term)| term.standardised(example.row[*place], settings.limit_sd));
            [1.0].into_iter().chain(terms).collect()
        };
        let design: Vec<Vec<f64>> = examples.iter().map(design_row).collect();
        let (is_before, weights): (Vec<bool>, Vec<f64>) =
            examples.iter().map(|own| (own.is_before, own.weight)).unzip();
        let estimates = ridge::logistic(&design, &is_before, &weights, settings.penalty)?;
        let terms =
            ranked.into_iter().zip(&estimates[1..]).map(|((.., term), &coefficient)| Term { coefficient, ..term });
        let mut fit = Fit { terms: terms.collect(), intercept: 0.0, prevalence: 0.0, threshold: 1.0 };
        self.calibrate(&mut fit, timelines)?;
        fit.threshold = self.threshold(&fit, timelines);
        Ok(fit)
    }

    fn examples(&self, timelines: &[usize]) -> Vec<Example<'_>> {
        let (mut counts, mut found) = (vec![[0.0; 2]; self.cohort.infants.len()], Vec::new());
        for &place in timelines {
            let timeline = &self.cohort.all[place];
            for (window, row) in timeline.windows.iter().zip(&self.candidates[place]) {
                if matches!(window.phase, Phase::Before | Phase::EventFree) {
                    counts[timeline.infant][usize::from(window.phase == Phase::Before)] += 1.0;
                    found.push((timeline.infant, window.phase == Phase::Before, row));
                }
            }
        }
        let weight = |infant: usize, is_before: bool| 1.0 / counts[infant][usize::from(is_before)];
        found
            .into_iter()
            .map(|(infant, is_before, row)| Example { infant, row, is_before, weight: weight(infant, is_before) })
            .collect()
    }

    /// A candidate with the standardised difference between the classes, unless it is constant or too often unknown.
    fn screen(&self, place: usize, examples: &[Example]) -> Option<(usize, f64, Term)> {
        let known = || examples.iter().map(|own| (own, own.row[place])).filter(|(_, value)| !value.is_nan());
        // For each class, the weight of all its windows, that of the known ones, and their weighted sum.
        let [mut all, mut weights, mut sums] = [[0.0; 2]; 3];
        examples.iter().for_each(|own| all[usize::from(own.is_before)] += own.weight);
        let mut free_infants = BTreeSet::new();
        for (own, value) in known() {
            weights[usize::from(own.is_before)] += own.weight;
            sums[usize::from(own.is_before)] += own.weight * value;
            free_infants.extend((!own.is_before).then_some(own.infant));
        }
        // A case's event-free hours come early, when it has no baseline, so no share of those is asked for.
        let settings = &self.study.model;
        if weights[1] < settings.least_known_fraction * all[1] || free_infants.len() < FEWEST_EVENT_FREE {
            return None;
        }
        let (weight, mean) = (weights[0] + weights[1], sums[0] / weights[0]);
        let middle = (sums[0] + sums[1]) / weight;
        let sd = (known().map(|(own, value)| own.weight * (value - middle).powi(2)).sum::<f64>() / weight).sqrt();
        let (lowest, highest) = known().fold((mean, mean), |(low, high), (_, value)| (low.min(value), high.max(value)));
        let range = FeatureRange { name: self.cohort.measures[place / 2].column.clone(), lowest, highest };
        let term = Term { range, is_change: place % 2 == 1, mean, sd, coefficient: 0.0 };
        let signed = |(own, value): (&Example, f64)| {
            let share = if own.is_before { own.weight / all[1] } else { -own.weight / all[0] };
            share * term.standardised(value, settings.limit_sd)
        };
        let difference = known().map(signed).sum::<f64>().abs();
        (sd > 1e-9 * middle.abs()).then_some((place, difference, term))
    }

    /// The log odds of the windows in this phase that have any.
    fn in_phase(&self, fit: &Fit, timelines: &[usize], phase: Phase) -> Vec<f64> {
        let windows =
            timelines.iter().flat_map(|&place| self.cohort.all[place].windows.iter().zip(self.log_odds(fit, place)));
        windows.filter(|(window, value)| window.phase == phase && !value.is_nan()).map(|(_, value)| value).collect()
    }

    /// The weights change the odds, so the intercept is found again: the mean probability is then the prevalence.
    fn calibrate(&self, fit: &mut Fit, timelines: &[usize]) -> Measure<()> {
        let [before, free] = [Phase::Before, Phase::EventFree].map(|phase| self.in_phase(fit, timelines, phase));
        if before.is_empty() || free.is_empty() {
            return Err(Absent::new("the measures are not known together before events and in event-free hours"));
        }
        fit.prevalence = before.len() as f64 / (before.len() + free.len()) as f64;
        let (mut low, mut high) = (-100.0_f64, 100.0);
        for _ in 0..40 {
            fit.intercept = low.midpoint(high);
            let expected: f64 = before.iter().chain(&free).map(|value| probability(value + fit.intercept)).sum();
            *(if expected > before.len() as f64 { &mut high } else { &mut low }) = fit.intercept;
        }
        Ok(())
    }

    /// The lowest probability that gives no more false alarms than are wanted.
    fn threshold(&self, fit: &Fit, timelines: &[usize]) -> f64 {
        let mut levels: Vec<f64> =
            self.in_phase(fit, timelines, Phase::EventFree).into_iter().map(probability).collect();
        levels.sort_by(f64::total_cmp);
        let allowed = self.study.model.false_alarms_per_day * levels.len() as f64 * self.study.window_h / 24.0;
        let scored: Vec<_> =
            timelines.iter().map(|&place| (&self.cohort.all[place], self.log_odds(fit, place))).collect();
        let is_too_low = |&level: &f64| {
            let raised =
                scored.iter().flat_map(|(own, values)| own.windows.iter().zip(alarms(own, values, level, self.study)));
            raised.filter(|(window, is_raised)| *is_raised && window.phase == Phase::EventFree).count() as f64 > allowed
        };
        levels.get(levels.partition_point(is_too_low)).copied().unwrap_or(1.0)
    }
}
