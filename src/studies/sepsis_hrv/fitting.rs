//! Chooses and fits the logistic model, and measures it on infants that it has not seen.

use rayon::prelude::*;

use super::Infants;
use super::measures::Features;
use super::terms::Term;
use crate::dsp::describe::{mean, median};
use crate::dsp::random::stream;
use crate::input::Member;
use crate::recording::Measure;
use crate::stats::cross_validation::{area_interval, mean_interval, weighted_area};
use crate::stats::folds::{self, pick};
use crate::stats::logistic::Logistic;
use crate::stats::ranks::mann_whitney;
use crate::stats::roc::Roc;
use crate::stats::{Alternative, Interval, stepwise};
use crate::studies::groups::Group;
use crate::studies::test_table::p_value;
use crate::studies::{Context, Infant};
use crate::{Progress, Result};

settings! {
    struct ModelSettings {
        /// The model's terms, in place of any selection: measures, columns of the sheet, or `published` for the paper's
        /// three. `--terms` sets them.
        terms: Vec<String> = Vec::new();
        /// Columns that stay in every model, and that the tests of the measures are adjusted for. `--adjust` sets them.
        adjust: Vec<String> = Vec::new();
        /// A smaller increase in the cross-validated area under the ROC curve (AUC), over chance or over a model of the
        /// clinical terms alone, is not reported as an improvement (our choice).
        least_auc_gain: f64 = 0.05, 0.0..=0.5;
        /// A measure is a candidate if its Mann-Whitney p-value is below this.
        entry_p_value: f64 = 0.15, 0.0..=1.0;
        /// Whether the sheet's weight_g is tried too. `predict` then needs the weight, if the model keeps it.
        with_weight: bool = true;
        /// A variable that is missing in more than this proportion of the infants is not a candidate (our choice).
        most_missing_fraction: f64 = 0.1, 0.0..=0.9;
        /// Odds ratios are given per increase of this much in a measure.
        measure_step: f64 = 0.1, 1e-6..=1e6;
        /// The odds ratio of weight is given per increase of this much.
        weight_step_g: f64 = 100.0, 1.0..=10_000.0;
        /// The number of cross-validation folds; fewer are used if a group has fewer infants (our choice).
        folds: usize = 5, 3..=100;
        /// How often the cross-validation is repeated with new folds (our choice).
        repeats: usize = 20, 1..=1000;
        /// `predict` advances the run in steps of this many beats (our choice).
        prediction_step_beats: usize = 512, 16..=1_000_000;
    }
}

/// The cases and then the controls.
pub(super) struct TermValues {
    /// Those that the user adjusts for, then those that they fixed, and then the candidates.
    pub terms: Vec<Term>,
    /// How many of the terms are adjusted for, and how many stay in every model, those included.
    pub adjusted: usize,
    pub locked: usize,
    /// A column for each term, of each infant's median; NaN where it lacks the term.
    pub columns: Vec<Vec<f64>>,
    /// For each infant and each of its recordings, a value for each term.
    recordings: Vec<Vec<Vec<f64>>>,
    pub is_case: Vec<bool>,
}

/// A model, and how it was arrived at. Terms are positions in [`TermValues::terms`].
#[derive(Clone)]
pub(super) struct ChosenFit {
    pub candidates: Vec<usize>,
    pub chosen: Vec<usize>,
    /// The infants that it was fitted on.
    pub rows: Vec<usize>,
    pub from_full: bool,
    pub fit: Logistic,
}

impl TermValues {
    pub fn of(infants: &Infants, context: &Context) -> Result<Self> {
        let settings = &context.study.sepsis_hrv.model;
        let compared = infants.in_group(&Group::Case).chain(infants.in_group(&Group::Control));
        let members: Vec<&Member> = compared.flat_map(|infant| &infant.recordings).map(|own| own.member).collect();
        let adjusted = Term::resolve(&settings.adjust, &members, context)?.len();
        let mut terms = Term::resolve(&[&settings.adjust[..], &settings.terms].concat(), &members, context)?;
        let is_free = |term: &Term| {
            settings.terms.is_empty() && (settings.with_weight || !term.is_weight()) && !terms.contains(term)
        };
        let (locked, candidates) = (terms.len(), Term::candidates().filter(is_free).collect::<Vec<_>>());
        terms.extend(candidates);

        let values = |infant: &Infant<Features>| {
            infant
                .recordings
                .iter()
                .map(|own| terms.iter().map(|term| term.value(&own.features, own.member)).collect())
                .collect()
        };
        let [cases, controls] = infants.cases_and_controls(values);
        Ok(Self { adjusted, locked, ..Self::new(terms, cases, controls) })
    }

    /// With every term a candidate. Each infant has a list of recordings, and each recording a value for each term.
    pub fn new(terms: Vec<Term>, cases: Vec<Vec<Vec<f64>>>, controls: Vec<Vec<Vec<f64>>>) -> Self {
        let is_case = [vec![true; cases.len()], vec![false; controls.len()]].concat();
        let recordings = [cases, controls].concat();
        let of_infant =
            |own: &[Vec<f64>], term: usize| median(&own.iter().map(|values| values[term]).collect::<Vec<_>>());
        let column = |term: usize| recordings.iter().map(|own| of_infant(own, term)).collect();
        Self { columns: (0..terms.len()).map(column).collect(), terms, adjusted: 0, locked: 0, recordings, is_case }
    }

    /// The values of a term in every recording.
    pub fn in_recordings(&self, term: usize) -> Vec<f64> {
        self.recordings.iter().flatten().map(|values| values[term]).collect()
    }

    /// The terms in every model that are adjusted for or are no measures. What they tell is not owed to the measures.
    pub fn baseline(&self) -> Vec<usize> {
        (0..self.locked).filter(|&term| term < self.adjusted || !self.terms[term].is_measure()).collect()
    }

    /// A value for each case among `rows`, and one for each control.
    fn by_group(&self, rows: &[usize], value: impl Fn(usize) -> f64) -> [Vec<f64>; 2] {
        [true, false]
            .map(|group| rows.iter().filter(|&&row| self.is_case[row] == group).map(|&row| value(row)).collect())
    }

    /// Calls `work` on the columns of `terms`, for those of `rows` that have them all.
    pub fn on_complete<T>(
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
    fn choose(&self, rows: &[usize], settings: &ModelSettings) -> Measure<ChosenFit> {
        let screen = |term: usize| {
            let missing = rows.iter().filter(|&&row| self.columns[term][row].is_nan()).count();
            let [cases, controls] = self.by_group(rows, |row| self.columns[term][row]);
            let p_value = p_value(&mann_whitney(&cases, &controls, Alternative::TwoSided));
            let is_usable = missing as f64 <= settings.most_missing_fraction * rows.len() as f64;
            (is_usable && p_value < settings.entry_p_value).then_some((term, p_value))
        };
        let mut screened: Vec<(usize, f64)> = (self.locked..self.terms.len()).filter_map(screen).collect();
        // Where the criterion cannot tell two candidates apart, the earlier one wins.
        screened.sort_by(|a, b| a.1.total_cmp(&b.1));
        self.fit(&Vec::from_iter(0..self.locked), screened.into_iter().map(|(term, _)| term).collect(), rows)
    }

    fn fit(&self, locked: &[usize], candidates: Vec<usize>, rows: &[usize]) -> Measure<ChosenFit> {
        let offered = [locked, &candidates].concat();
        let (selection, _) =
            self.on_complete(&offered, rows, |columns, is_case| stepwise::select(columns, locked.len(), is_case))?;
        let chosen = pick(&offered, &selection.chosen);
        let (fit, rows) = self.on_complete(&chosen, rows, Logistic::fit)?;
        Ok(ChosenFit { candidates, chosen, rows, from_full: selection.from_full, fit })
    }

    /// Scores single recordings, as `predict` does, with every infant weighing the same: an infant's median is less
    /// noisy than what the saved model will be given. No model, or no score in a group, counts as chance.
    fn held_out_area(&self, choice: Option<&ChosenFit>, rows: &[usize]) -> f64 {
        let Some(choice) = choice else { return 0.5 };
        let scores = |&row: &usize| {
            let all = self.recordings[row]
                .iter()
                .map(|values| choice.fit.coefficients.predict(&pick(values, &choice.chosen)));
            let known: Vec<f64> = all.filter(|score| !score.is_nan()).collect();
            known.iter().map(|&score| (score, 1.0 / known.len() as f64)).collect::<Vec<_>>()
        };
        let [cases, controls] = [true, false]
            .map(|group| rows.iter().filter(|&&row| self.is_case[row] == group).flat_map(scores).collect::<Vec<_>>());
        Some(weighted_area(&cases, &controls)).filter(|area| !area.is_nan()).unwrap_or(0.5)
    }

    pub fn roc(&self, choice: &ChosenFit, rows: &[usize]) -> Measure<Roc> {
        let values = |row: usize| choice.chosen.iter().map(|&term| self.columns[term][row]).collect::<Vec<_>>();
        let [cases, controls] = self.by_group(rows, |row| choice.fit.coefficients.predict(&values(row)));
        Roc::new(&cases, &controls)
    }
}

/// One fold of one repeat.
pub(super) struct Fold {
    pub repeat: usize,
    pub fold: usize,
    /// On the infants held out; 0.5 if the others gave no model.
    pub area: f64,
    /// The same for the [baseline](TermValues::baseline) terms alone.
    pub baseline_area: f64,
    pub chosen: Vec<usize>,
}

pub(super) struct CrossValidation {
    pub data: TermValues,
    pub choice: Measure<ChosenFit>,
    pub folds: usize,
    pub trials: Vec<Fold>,
}

impl CrossValidation {
    pub fn new(data: TermValues, settings: &ModelSettings, seed: u64, progress: &Progress) -> Result<Self> {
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
            let area = data.held_out_area(choice.as_ref(), &held_out);
            let baseline_area =
                data.held_out_area(data.fit(&data.baseline(), Vec::new(), &training).ok().as_ref(), &held_out);
            step.done()?;
            Ok(Fold {
                repeat,
                fold,
                area,
                baseline_area,
                chosen: choice.map(|choice| choice.chosen).unwrap_or_default(),
            })
        };
        let trials = (0..settings.repeats * folds).into_par_iter().map(trial).collect::<Result<_>>()?;
        Ok(Self { choice: data.choose(&everyone, settings), data, folds, trials })
    }

    pub fn accuracy(&self, confidence: f64) -> Accuracy {
        let of_folds = |score: fn(&Fold) -> f64| self.trials.iter().map(score).collect::<Vec<_>>();
        let (areas, gains) = (of_folds(|trial| trial.area), of_folds(|trial| trial.area - trial.baseline_area));
        let rows =
            self.choice.as_ref().map_or_else(|_| (0..self.data.is_case.len()).collect(), |choice| choice.rows.clone());
        let sizes = self.data.by_group(&rows, |_| 0.0).map(|group| group.len());
        Accuracy {
            area: mean(&areas),
            interval: area_interval(&areas, self.folds, sizes, confidence),
            baseline_area: mean(&of_folds(|trial| trial.baseline_area)),
            gain_interval: mean_interval(&gains, self.folds, confidence),
        }
    }
}

/// Averaged over folds: pooled predictions would mix models with different intercepts, which biases the area down.
pub(super) struct Accuracy {
    pub area: f64,
    pub interval: Interval,
    pub baseline_area: f64,
    /// Of the area less the baseline's.
    pub gain_interval: Interval,
}

impl Accuracy {
    pub fn beats_baseline(&self, settings: &ModelSettings) -> bool {
        self.gain_interval.low > 0.0 && self.area - self.baseline_area >= settings.least_auc_gain
    }
}
