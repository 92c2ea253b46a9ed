//! The report's account of the logistic model.

use super::published;
use super::roc::{area_in_words, roc_figure};
use super::terms;
use crate::document::figure::Curve;
use crate::document::{DisplayTable, Section, words};
use crate::recording::{Absent, Notes};
use crate::stats::roc::Roc;
use crate::studies::sepsis_hrv::final_model::OddsRatio;
use crate::studies::sepsis_hrv::fitting::{Accuracy, ChosenFit, CrossValidation};
use crate::studies::sepsis_hrv::model::SepsisModel;
use crate::studies::sepsis_hrv::terms::Term;
use crate::studies::{Context, StudyResult};

const TITLE: &str = "Logistic regression";
/// Events per term below which a logistic model's estimates are commonly held to be unreliable.
const INFANTS_A_TERM: usize = 10;

pub(super) struct ModelPage<'a> {
    pub fitted: &'a CrossValidation,
    pub choice: &'a ChosenFit,
    pub model: &'a SepsisModel,
    /// On the infants that the model was fitted on.
    pub roc: &'a Roc,
    pub accuracy: &'a Accuracy,
    pub odds_ratios: &'a [OddsRatio],
    pub has_repeats: bool,
    pub context: &'a Context<'a>,
}

pub(super) fn report_failure(reason: &Absent, result: &mut StudyResult) {
    result.notes.warn(format!("no logistic model could be fitted: {reason}"));
    result.findings.push(format!("No logistic model could be fitted: {reason}."));
    result.methods += " No logistic model could be fitted.";
    result.sections.push(Section::new(TITLE).text(format!("No model could be fitted: {reason}.")));
}

impl ModelPage<'_> {
    pub fn report(&self, result: &mut StudyResult) {
        let apparent = area_in_words(self.model.apparent_area);
        result.findings.extend([self.finding()].into_iter().chain(self.baseline_finding()));
        result.key_figures.push(("Cross-validated AUC".into(), self.cross_validated()));
        result.key_figures.push(("Apparent AUC".into(), apparent.clone()));
        result.methods += &self.methods();
        self.warn(&mut result.notes);

        let mut section =
            Section::new(TITLE).text(self.introduction()).table(self.odds_ratio_table()).table(self.areas());
        if self.is_selected() {
            section = section.table(self.frequencies());
        }
        let [cases, controls] = self.roc.sizes();
        let curve = Curve::new(format!("Apparent AUC: {apparent}"), self.roc.curve());
        let figure = roc_figure("ROC curve of the model in its training data", vec![curve])
            .basis(format!("The figure is based on {cases} cases and {controls} controls."));
        result.sections.push(section.figures((!self.choice.chosen.is_empty()).then_some(figure)));
    }

    fn is_selected(&self) -> bool {
        self.context.study.sepsis_hrv.model.terms.is_empty()
    }

    fn labels(&self, terms: impl IntoIterator<Item = usize>) -> String {
        terms::in_words(terms.into_iter().map(|term| &self.fitted.data.terms[term]))
    }

    fn cross_validated(&self) -> String {
        words::with_interval(self.accuracy.area, Some(self.accuracy.interval), area_in_words)
    }

    fn finding(&self) -> String {
        let [area, low, high] =
            [self.accuracy.area, self.accuracy.interval.low, self.accuracy.interval.high].map(area_in_words);
        let area = format!("{area} ({} CI {low} to {high})", words::percent(self.context.study.confidence));
        if self.choice.chosen.is_empty() {
            return format!(
                "No measure was selected for the logistic model. The selection procedure has a \
                 cross-validated AUC of {area}; an AUC of 0.5 indicates no discrimination."
            );
        }
        let verdict = match self.model.beats_chance(&self.context.study.sepsis_hrv.model) {
            true => "which is the estimate to report",
            false => "so it is not clearly better than chance",
        };
        format!(
            "The logistic model {} {}. Its cross-validated area under the ROC curve (AUC) is \
             {area}, {verdict}. Its apparent AUC, in the infants used to fit it, is {}.",
            if self.is_selected() { "includes" } else { "was prespecified, with" },
            self.labels(self.choice.chosen.iter().copied()),
            area_in_words(self.model.apparent_area)
        )
    }

    /// Says how much of the accuracy is owed to the measures.
    fn baseline_finding(&self) -> Option<String> {
        let baseline = self.fitted.data.baseline();
        if baseline.is_empty() || baseline.len() == self.fitted.data.terms.len() {
            return None;
        }
        let Accuracy { area, baseline_area, gain_interval, .. } = *self.accuracy;
        let verdict = match self.accuracy.beats_baseline(&self.context.study.sepsis_hrv.model) {
            true => "improve on it",
            false => "do not clearly improve on it",
        };
        Some(format!(
            "A model of {} alone has a cross-validated AUC of {}. The measures {verdict}: the \
             increase in AUC is {}.",
            self.labels(baseline),
            area_in_words(baseline_area),
            words::with_interval(area - baseline_area, Some(gain_interval), area_in_words)
        ))
    }

    fn introduction(&self) -> String {
        let (choice, entry) = (self.choice, self.context.study.sepsis_hrv.model.entry_p_value);
        let selection = match (self.is_selected(), choice.candidates.is_empty()) {
            (false, _) => "The terms were prespecified, so no variable selection was performed.".into(),
            (true, true) => format!("No candidate had p < {entry}."),
            (true, false) => {
                format!("The candidates, with p < {entry}, were {}.", self.labels(choice.candidates.iter().copied()))
            }
        };
        let start = match choice.from_full || choice.candidates.is_empty() {
            true => "",
            false => {
                " Forward selection was used, because the full model separates the groups completely or has too many terms."
            }
        };
        format!("{selection}{start} The model has an AIC of {:.1}.", choice.fit.aic)
    }

    fn warn(&self, notes: &mut Notes) {
        let (data, choice, model) = (&self.fitted.data, self.choice, self.model);
        if model.firth {
            notes.warn(
                "the model separates the groups completely, so ordinary odds ratios would be \
                 infinite; Firth's correction was used",
            );
        }
        let dropped = self.labels((0..data.locked).filter(|term| !choice.chosen.contains(term)));
        if !dropped.is_empty() {
            notes.warn(format!(
                "these terms were dropped from the model, because they are constant or collinear \
                 with its other terms: {dropped}"
            ));
        }
        let left_out = data.is_case.len() - choice.rows.len();
        if left_out > 0 {
            notes.warn(format!("infants excluded from the model because one of its terms is missing: {left_out}"));
        }
        let smaller = model.cases.min(model.controls);
        if choice.chosen.len() * INFANTS_A_TERM > smaller {
            notes.say(format!(
                "the smaller group has {}, which is fewer than {INFANTS_A_TERM} per term of the \
                 model, so the odds ratios are unstable",
                words::counted(smaller, "infant")
            ));
        }
        for (term, column) in data.terms.iter().zip(&data.columns).skip(data.locked) {
            let (lacking, all) = (column.iter().filter(|value| value.is_nan()).count(), column.len());
            let is_barred = lacking as f64 > self.context.study.sepsis_hrv.model.most_missing_fraction * all as f64;
            if (1..all).contains(&lacking) && (is_barred || term.is_weight()) {
                let barred = if is_barred { ", which is too many for it to enter the model" } else { "" };
                notes.warn(format!("{} is missing for {lacking} of {all} cases and controls{barred}", term.name()));
            }
        }
    }

    fn methods(&self) -> String {
        let (settings, data) = (&self.context.study.sepsis_hrv.model, &self.fitted.data);
        let is_offered = |column: &[f64]| {
            column.iter().filter(|value| value.is_nan()).count() as f64
                <= settings.most_missing_fraction * column.len() as f64
        };
        let has_weight = data
            .terms
            .iter()
            .zip(&data.columns)
            .skip(data.locked)
            .any(|(term, own)| term.is_weight() && is_offered(own));
        let mut text = match self.is_selected() {
            false => {
                format!(" A logistic regression was fitted with prespecified terms: {}.", self.labels(0..data.locked))
            }
            true => format!(
                " The measures (with powers log10-transformed){} were candidates for a logistic \
                 regression if they had a univariate p < {} and were missing in at most {} of \
                 the infants. Terms were selected stepwise by the Akaike information criterion \
                 (AIC), starting from the {} model{}.",
                if has_weight { " and weight" } else { "" },
                settings.entry_p_value,
                words::percent(settings.most_missing_fraction),
                if self.choice.from_full { "full" } else { "smallest" },
                if data.locked > 0 {
                    format!(", with {} kept in every model", self.labels(0..data.locked))
                } else {
                    String::new()
                }
            ),
        };
        if self.model.firth {
            text += " Because the terms separated the groups completely, the final model was fitted \
                 by Firth's penalised likelihood.";
        }
        text + &format!(
            " The model was fitted to {} and {}. Its AUC was estimated by stratified {}-fold \
             cross-validation by infant, performed {} (seed {}), with {} repeated in each fold{} \
             and the AUCs averaged over the folds. The confidence interval was Newcombe's score \
             interval, widened where necessary to match the Nadeau-Bengio variance of the folds, \
             and then by twice the variance between the repeats.",
            words::counted(self.model.cases, "case"),
            words::counted(self.model.controls, "control"),
            self.fitted.folds,
            words::times(settings.repeats),
            self.context.analysis.seed,
            if self.is_selected() { "screening, selection and fitting" } else { "the fit" },
            if self.has_repeats {
                ", each held-out recording scored separately with infants weighted equally,"
            } else {
                ""
            },
        )
    }

    fn odds_ratio_table(&self) -> DisplayTable {
        let study = self.context.study;
        let mut table = DisplayTable::new("Adjusted odds ratios", ["Term", "Per increase of", "Odds ratio", "p"])
            .published(["Published: odds ratio", "Published: p"])
            .caption(format!(
                "The brackets give {} Wald confidence intervals.{} The published odds ratios are \
                 per 100 g and per 0.1.",
                words::percent(study.confidence),
                if self.is_selected() {
                    " The intervals and p-values do not account for the selection of the terms \
                     in these same infants."
                } else {
                    ""
                }
            ));
        for own in self.odds_ratios {
            let theirs = published::ODDS_RATIOS.iter().find(|(name, _)| *name == own.term.name());
            let ratio = words::with_interval(own.ratio, Some(own.interval), words::number);
            let cells = [own.term.label(), own.step.to_string(), ratio, words::p(own.p_value)];
            table.push(cells.into_iter().chain(theirs.into_iter().flat_map(|(_, cells)| cells.map(String::from))));
            table.stress_if(own.p_value < study.significance);
        }
        for (name, [ratio, p]) in published::ODDS_RATIOS {
            if self.odds_ratios.iter().all(|own| own.term.name() != name) {
                let label = self.model.term(name).as_ref().map(Term::label).unwrap_or_default();
                table.push([&label, "", "not in this model", "", ratio, p]);
            }
        }
        table
    }

    fn areas(&self) -> DisplayTable {
        let confidence = self.context.study.confidence;
        let mut table = DisplayTable::new("AUC of the model", ["Estimate", "AUC"]).caption(format!(
            "The brackets give {} confidence intervals. For the cross-validated AUC, the whole \
             model is rebuilt in each fold and tested in the held-out infants. The apparent AUC \
             is measured in the infants used to fit the model, and is optimistic.",
            words::percent(confidence)
        ));
        let (folds, repeats) =
            (self.fitted.folds, words::counted(self.fitted.trials.len() / self.fitted.folds, "repeat"));
        table.push([format!("Cross-validated AUC ({folds} folds, {repeats})"), self.cross_validated()]);
        table.stress_if(true);
        let apparent = words::with_interval(self.roc.area(), self.roc.area_interval(confidence).ok(), area_in_words);
        table.push(["Apparent AUC".to_owned(), apparent]);
        table
    }

    fn frequencies(&self) -> DisplayTable {
        let (CrossValidation { data, trials, .. }, chosen) = (self.fitted, &self.choice.chosen);
        let share = |term: usize| {
            trials.iter().filter(|trial| trial.chosen.contains(&term)).count() as f64 / trials.len() as f64
        };
        let mut terms: Vec<usize> =
            (data.locked..data.terms.len()).filter(|term| share(*term) > 0.0 || chosen.contains(term)).collect();
        terms.sort_by(|&a, &b| share(b).total_cmp(&share(a)));
        let mut table = DisplayTable::new(
            "Stability of the selection",
            ["Term", "Folds in which it was selected", "In the final model"],
        );
        for term in terms {
            let is_chosen = if chosen.contains(&term) { "yes" } else { "no" };
            table.push([data.terms[term].label(), words::percent(share(term)), is_chosen.into()]);
        }
        table
    }
}
