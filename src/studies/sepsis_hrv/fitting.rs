//! Chooses and fits the logistic model, and measures it on infants that it has not seen.

use rayon::prelude::*;

use super::Infants;
use super::model::Term;
use crate::dsp::describe::mean;
use crate::dsp::random::stream;
use crate::recording::Measure;
use crate::stats::folds::{self, pick};
use crate::stats::logistic::Logistic;
use crate::stats::ranks::mann_whitney;
use crate::stats::roc::Roc;
use crate::stats::{Alternative, stepwise};
use crate::studies::Context;
use crate::studies::test_table::p_value;
use crate::{Progress, Result};

settings! {
    struct ModelSettings {
        /// A measure is a candidate if its Mann-Whitney p-value is below this.
        entry_p_value: f64 = 0.15, 0.0..=1.0;
        /// Whether the sheet's weight_g is tried too. `predict` then needs the weight, if the model keeps it.
        with_weight: bool = true;
        /// What more than this share of the infants lack is no candidate (our choice).
        most_missing_fraction: f64 = 0.1, 0.0..=0.9;
        /// Odds ratios are given for a rise of this much in a measure.
        measure_step: f64 = 0.1, 1e-6..=1e6;
        /// The odds ratio of weight is given for a rise of this much.
        weight_step_g: f64 = 100.0, 1.0..=10_000.0;
        /// The folds of the cross-validation; fewer if a group has fewer infants (our choice).
        folds: usize = 5, 3..=100;
        /// How often the cross-validation is repeated with new folds (our choice).
        repeats: usize = 20, 1..=1000;
        /// `predict` moves the run on by this many beats (our choice).
        prediction_step_beats: usize = 512, 16..=1_000_000;
    }
}

/// The cases and then the controls.
pub(super) struct Data {
    pub terms: Vec<Term>,
    /// A column for each term, with NaN where an infant lacks it.
    pub columns: Vec<Vec<f64>>,
    pub is_case: Vec<bool>,
}

/// A model, and how it was arrived at. Terms are positions in [`Data::terms`].
#[derive(Clone)]
pub(super) struct Choice {
    pub candidates: Vec<usize>,
    pub chosen: Vec<usize>,
    /// The infants that it was fitted on.
    pub rows: Vec<usize>,
    pub from_full: bool,
    pub fit: Logistic,
}

impl Data {
    fn of(infants: &Infants, settings: &ModelSettings) -> Self {
        let terms: Vec<Term> = Term::all().filter(|term| settings.with_weight || !term.is_weight()).collect();
        let column = |term: &Term| {
            infants.cases_and_controls(|infant| infant.median(|own| term.value(&own.features, own.member))).concat()
        };
        let [cases, controls] = infants.cases_and_controls(|_| ()).map(|group| group.len());
        let is_case = [vec![true; cases], vec![false; controls]].concat();
        Self { columns: terms.iter().map(column).collect(), terms, is_case }
    }

    /// A value for each case among `rows`, and one for each control.
    fn by_group(&self, rows: &[usize], value: impl Fn(usize) -> f64) -> [Vec<f64>; 2] {
        [true, false]
            .map(|group| rows.iter().filter(|&&row| self.is_case[row] == group).map(|&row| value(row)).collect())
    }

    /// Calls `work` on the columns of `terms`, for those of `rows` that have them all.
    fn on_complete<T>(
        &self,
        terms: &[usize],
        rows: &[usize],
        work: impl Fn(&[&[f64]], &[bool]) -> Measure<T>,
    ) -> Measure<(T, Vec<usize>)> {
        let is_complete = |row: &usize| terms.iter().all(|&term| !self.columns[term][*row].is_nan());
        let rows: Vec<usize> = rows.iter().copied().filter(is_complete).collect();
        let columns: Vec<Vec<f64>> = terms.iter().map(|&term| pick(&self.columns[term], &rows)).collect();
        Ok((work(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &pick(&self.is_case, &rows))?, rows))
    }

    /// The paper's two steps, screening and stepwise choice, on the infants at `rows`.
    fn choose(&self, rows: &[usize], settings: &ModelSettings) -> Measure<Choice> {
        let screen = |term: usize| {
            let missing = rows.iter().filter(|&&row| self.columns[term][row].is_nan()).count();
            let [cases, controls] = self.by_group(rows, |row| self.columns[term][row]);
            let p_value = p_value(&mann_whitney(&cases, &controls, Alternative::TwoSided));
            let is_usable = missing as f64 <= settings.most_missing_fraction * rows.len() as f64;
            (is_usable && p_value < settings.entry_p_value).then_some((term, p_value))
        };
        let mut screened: Vec<(usize, f64)> = (0..self.terms.len()).filter_map(screen).collect();
        // Where the criterion cannot tell two candidates apart, the earlier one wins.
        screened.sort_by(|a, b| a.1.total_cmp(&b.1));
        let candidates: Vec<usize> = screened.into_iter().map(|(term, _)| term).collect();
        let (selection, _) = self.on_complete(&candidates, rows, stepwise::select)?;
        let chosen = pick(&candidates, &selection.chosen);
        let (fit, rows) = self.on_complete(&chosen, rows, Logistic::fit)?;
        Ok(Choice { candidates, chosen, rows, from_full: selection.from_full, fit })
    }

    pub fn roc(&self, choice: &Choice, rows: &[usize]) -> Measure<Roc> {
        let values = |row: usize| choice.chosen.iter().map(|&term| self.columns[term][row]).collect::<Vec<_>>();
        let [cases, controls] = self.by_group(rows, |row| choice.fit.coefficients.predict(&values(row)));
        Roc::new(&cases, &controls)
    }
}

/// One fold of one repeat.
pub(super) struct Trial {
    pub repeat: usize,
    pub fold: usize,
    /// On the infants held out; 0.5 if the others gave no model.
    pub area: f64,
    pub chosen: Vec<usize>,
}

pub(super) struct Fitted {
    pub data: Data,
    pub choice: Measure<Choice>,
    pub folds: usize,
    pub trials: Vec<Trial>,
}

impl Fitted {
    pub fn new(infants: &Infants, context: &Context, progress: &Progress) -> Result<Self> {
        let settings = &context.study.sepsis_hrv.model;
        Self::on(Data::of(infants, settings), settings, context.analysis.seed, progress)
    }

    fn on(data: Data, settings: &ModelSettings, seed: u64, progress: &Progress) -> Result<Self> {
        let everyone: Vec<usize> = (0..data.is_case.len()).collect();
        // Every fold needs a case and a control to have an area.
        let folds = data.by_group(&everyone, |_| 0.0).iter().map(Vec::len).fold(settings.folds, usize::min);
        let step = progress.each_of(settings.repeats * folds);
        let trial = |number: usize| {
            let (repeat, fold) = (number / folds, number % folds);
            let mut random = stream(seed, "sepsis-hrv folds", repeat as u64);
            let fold_of = folds::stratified(&data.is_case, folds, &mut random);
            let (held_out, training): (Vec<usize>, Vec<usize>) =
                everyone.iter().partition(|&&row| fold_of[row] == fold);
            let choice = data.choose(&training, settings).ok();
            let area =
                choice.as_ref().and_then(|choice| data.roc(choice, &held_out).ok()).map_or(0.5, |roc| roc.area());
            step.done()?;
            Ok(Trial { repeat, fold, area, chosen: choice.map(|choice| choice.chosen).unwrap_or_default() })
        };
        let trials = (0..settings.repeats * folds).into_par_iter().map(trial).collect::<Result<_>>()?;
        Ok(Self { choice: data.choose(&everyone, settings), data, folds, trials })
    }

    /// Averaged over folds: pooled predictions would mix models with different intercepts, which biases the area down.
    pub fn cross_validated_area(&self) -> f64 {
        mean(&self.trials.iter().map(|trial| trial.area).collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// With no effect every way of dealing the values to the infants is as likely, so their mean is the expectation.
    #[test]
    fn with_no_effect_the_cross_validated_area_is_one_half_on_average_exactly() {
        let settings = ModelSettings { entry_p_value: 1.0, repeats: 1, ..ModelSettings::default() };
        let area = |deal: usize| {
            let (mut left, mut deal) = (vec![1.0, 2.0, 4.0, 5.0, 9.0, 20.0], deal);
            let draw = |choices: usize| {
                let value = left.remove(deal % choices);
                deal /= choices;
                value
            };
            let (columns, is_case) = (vec![(1..=6).rev().map(draw).collect()], [[true; 3], [false; 3]].concat());
            let data = Data { terms: Term::all().take(1).collect(), columns, is_case };
            Fitted::on(data, &settings, 0, &Progress::default()).unwrap().cross_validated_area()
        };
        let areas: Vec<f64> = (0..720).map(area).collect();
        assert!(areas.contains(&1.0));
        assert_close(mean(&areas), 0.5, 1e-12);
    }
}
