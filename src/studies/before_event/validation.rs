//! Repeated cross-validation in which each fold holds whole infants.

use rayon::prelude::*;

use super::admission::FEWEST_INFANTS;
use super::fitting::Training;
use super::matching::Matching;
use super::model::{Fit, alarms};
use super::timeline::Phase;
use crate::dsp::describe::mean;
use crate::dsp::random::stream;
use crate::recording::{Absent, Measure};
use crate::stats::folds::stratified;
use crate::stats::logistic::probability;
use crate::{Progress, Result};

/// What a model that never saw its infant gives for one timeline.
#[derive(Clone, Default)]
pub(super) struct HeldOut {
    pub fold: usize,
    /// One for each window; NaN where there is no risk.
    pub log_odds: Vec<f64>,
    pub alarms: Vec<bool>,
    pub prevalence: f64,
    /// How the model's log odds go with age in its event-free training data, for each hour of age.
    pub age_slope: f64,
}

pub(super) struct Validation {
    pub folds: usize,
    /// For each repeat, an entry for each timeline.
    pub repeats: Vec<Vec<HeldOut>>,
    /// The model of each fold of each repeat.
    pub fits: Vec<Fit>,
}

/// The means over the repeats, for one window.
#[derive(Clone, Copy)]
pub(super) struct Risk {
    pub probability: f64,
    pub fold_risk: f64,
    pub alarm_share: f64,
}

impl Validation {
    pub fn run(training: &Training, matching: &Matching, seed: u64, progress: &Progress) -> Result<Measure<Self>> {
        let (cohort, settings, cases) = (training.cohort, &training.study.model, matching.cases(false));
        if cases.len() < settings.fewest_cases {
            let (count, fewest) = (cases.len(), settings.fewest_cases);
            return Ok(Err(Absent::new(format!(
                "{count} infants have data before an event, and a model needs {fewest}"
            ))));
        }
        let mut strata: Vec<u8> = cohort.infants.iter().map(|infant| u8::from(infant.is_case)).collect();
        cases.iter().for_each(|events| strata[events[0].infant] = 2);
        let controls = Some(cohort.count_controls()).filter(|&count| count >= FEWEST_INFANTS);
        let folds = settings.folds.min(cases.len()).min(controls.unwrap_or(usize::MAX));
        let step = progress.each_of(settings.repeats);
        let repeat = |index: usize| {
            let fold_of = stratified(&strata, folds, &mut stream(seed, "before-event folds", index as u64));
            let found = one_repeat(training, &fold_of, folds);
            step.done().map(|()| found)
        };
        let found: Vec<_> = (0..settings.repeats).into_par_iter().map(repeat).collect::<Result<_>>()?;
        let found: Measure<(Vec<_>, Vec<_>)> = found.into_iter().collect();
        Ok(found.map(|(repeats, fits)| Self { folds, repeats, fits: fits.concat() }))
    }

    /// One for each window of the timeline; NaN where no model gave a risk.
    pub fn risks(&self, timeline: usize) -> Vec<Risk> {
        let of_window = |window: usize| {
            let known =
                self.repeats.iter().map(|repeat| &repeat[timeline]).filter(|own| !own.log_odds[window].is_nan());
            let over = |value: &dyn Fn(&HeldOut) -> f64| mean(&known.clone().map(value).collect::<Vec<_>>());
            Risk {
                probability: over(&|own| probability(own.log_odds[window])),
                fold_risk: over(&|own| probability(own.log_odds[window]) / own.prevalence),
                alarm_share: over(&|own| f64::from(own.alarms[window])),
            }
        };
        (0..self.repeats[0][timeline].log_odds.len()).map(of_window).collect()
    }
}

pub(super) fn one_repeat(training: &Training, fold_of: &[usize], folds: usize) -> Measure<(Vec<HeldOut>, Vec<Fit>)> {
    let timelines = &training.cohort.all;
    let (mut held_out, mut fits) = (vec![HeldOut::default(); timelines.len()], Vec::new());
    for fold in 0..folds {
        let (tested, trained): (Vec<usize>, Vec<usize>) =
            (0..timelines.len()).partition(|&place| fold_of[timelines[place].infant] == fold);
        let fit = training.fit(&trained)?;
        let age_slope = age_slope(training, &fit, &trained);
        for place in tested {
            let log_odds = training.log_odds(&fit, place);
            let alarms = alarms(&timelines[place], &log_odds, fit.threshold, training.study);
            held_out[place] = HeldOut { fold, log_odds, alarms, prevalence: fit.prevalence, age_slope };
        }
        fits.push(fit);
    }
    Ok((held_out, fits))
}

/// Within the cases and within the controls, from one mean for each timeline. It tends to 0 where ages hardly differ.
fn age_slope(training: &Training, fit: &Fit, trained: &[usize]) -> f64 {
    let Training { cohort, study, .. } = training;
    if cohort.age_column.is_none() {
        return 0.0;
    }
    let mut groups: [(Vec<f64>, Vec<f64>); 2] = Default::default();
    for &place in trained {
        let timeline = &cohort.all[place];
        let windows = timeline.windows.iter().zip(training.log_odds(fit, place));
        let free = windows.filter(|(window, value)| window.phase == Phase::EventFree && !value.is_nan());
        let (ages_h, values): (Vec<f64>, Vec<f64>) =
            free.map(|(own, value)| (timeline.age_h + own.end_h, value)).unzip();
        let group = &mut groups[usize::from(cohort.infants[timeline.infant].is_case)];
        group.extend((!values.is_empty()).then(|| (mean(&ages_h), mean(&values))));
    }
    let (mut products, mut squares) = (0.0, (24.0 * study.age_caliper_days).min(168.0).powi(2));
    for (ages_h, values) in &groups {
        let middle_h = mean(ages_h);
        for (age_h, value) in ages_h.iter().zip(values) {
            products += (age_h - middle_h) * value;
            squares += (age_h - middle_h).powi(2);
        }
    }
    products / squares
}
