//! The report's account of the logistic model, with its tables and `model.json`.

use super::fitting::{Choice, Fitted};
use super::measures::Features;
use super::model::{SepsisModel, Term};
use super::univariate::{area_in_words, roc_figure, with_bounds};
use super::{Infants, published};
use crate::Result;
use crate::dsp::describe::{mean, quantile};
use crate::recording::{Row, Table};
use crate::stats::Interval;
use crate::stats::distributions::normal_margin;
use crate::stats::multiple::benjamini_hochberg;
use crate::stats::roc::Roc;
use crate::studies::figure::Curve;
use crate::studies::groups::Group;
use crate::studies::model::{FeatureRange, Model};
use crate::studies::{Cohort, Context, DisplayTable, Section, StudyResult, words};

/// Events per term below which a logistic model's estimates are commonly held to be unreliable.
const INFANTS_A_TERM: usize = 10;

impl Fitted {
    pub(super) fn report(
        &self,
        cohort: &Cohort<Features>,
        infants: &Infants,
        context: &Context,
        result: &mut StudyResult,
    ) -> Result<()> {
        result.methods += &self.methods(context);
        result.tables.push(("cross_validation", self.trial_table()));
        let section = Section::new("The logistic model");
        let (choice, roc) =
            match self.choice.clone().and_then(|choice| Ok((self.data.roc(&choice, &choice.rows)?, choice))) {
                Ok((roc, choice)) => (choice, roc),
                Err(reason) => {
                    result.notes.warn(format!("no logistic model could be fitted: {reason}"));
                    result.sections.push(section.text(format!("No model could be fitted: {reason}.")));
                    return Ok(());
                }
            };
        let model = self.model(&choice, &roc, infants);
        let [apparent, unseen] = [model.apparent_area, model.cross_validated_area].map(area_in_words);
        let labels =
            |terms: &[usize]| words::list(terms.iter().map(|&term| words::in_sentence(&self.data.terms[term].label())));
        result.findings.push(match choice.chosen.is_empty() {
            true => format!("No measure earned a place in the logistic model. On unseen infants, choosing one gives a ROC area of {unseen}; 0.5 is chance."),
            false => format!(
                "The logistic model keeps {}. Its ROC area is {unseen} on unseen infants, which is the figure to quote; on \
                 the infants that chose it, it is {apparent}.",
                labels(&choice.chosen)
            ),
        });
        result.key_figures.push(("Model's ROC area on unseen infants".into(), unseen));
        result.key_figures.push(("On the infants that chose it".into(), apparent.clone()));
        self.warn(&choice, &model, context.study.sepsis_hrv.model.most_missing_fraction, result);

        let entry = context.study.sepsis_hrv.model.entry_p_value;
        let candidates = if choice.candidates.is_empty() { "none".to_owned() } else { labels(&choice.candidates) };
        let start = if choice.from_full {
            ""
        } else {
            " Together they separate the groups or are too many, so the search began with none."
        };
        let (odds_ratios, shown) = self.odds_ratios(&choice, context);
        let section = section
            .text(format!(
                "Candidates, with p < {entry}: {candidates}.{start} The chosen model has an AIC of {:.1}.",
                choice.fit.aic
            ))
            .table(shown)
            .table(self.accuracy(&roc, context))
            .table(self.frequencies(&choice));
        let curve = Curve::new(format!("Model: {apparent}"), roc.curve());
        let figure =
            (!choice.chosen.is_empty()).then(|| roc_figure("The model on the infants that chose it", vec![curve]));
        result.sections.push(section.figures(figure));
        let fitted = cohort.table(|own| {
            let mut row = model.row(&own.features, own.member, context.study.confidence);
            row.0.retain(|(name, _)| !Term::named(name).is_some_and(Term::is_weight));
            [row]
        });
        result.tables.extend([("odds_ratios", odds_ratios), ("fitted", fitted)]);
        result.model_json = Some(Model::Sepsis(model).to_json(context)?);
        Ok(())
    }

    fn model(&self, choice: &Choice, roc: &Roc, infants: &Infants) -> SepsisModel {
        let cases = choice.rows.iter().filter(|&&row| self.data.is_case[row]).count();
        // Over recordings, not infants' medians, so that no training recording lies outside.
        let range = |&term: &usize| {
            let term = self.data.terms[term];
            let infants = infants.in_group(&Group::Case).chain(infants.in_group(&Group::Control));
            let values = infants.flat_map(|infant| &infant.recordings).map(|own| term.value(&own.features, own.member));
            FeatureRange::of(&term.name(), &values.collect::<Vec<_>>())
        };
        SepsisModel {
            outcome: Some(infants.groups.name(&Group::Case))
                .filter(|name| !name.starts_with("case"))
                .unwrap_or("being a case".into()),
            cases,
            controls: choice.rows.len() - cases,
            features: choice.chosen.iter().map(range).collect(),
            coefficients: choice.fit.coefficients.clone(),
            firth: choice.fit.firth,
            apparent_area: roc.area(),
            cross_validated_area: self.cross_validated_area(),
        }
    }

    fn warn(&self, choice: &Choice, model: &SepsisModel, most_missing_fraction: f64, result: &mut StudyResult) {
        if model.firth {
            result.notes.warn(
                "the model separates the groups, so ordinary odds ratios would be infinite; Firth's correction is used",
            );
            result.methods +=
                " The chosen terms separated the groups, so the final fit used Firth's penalised likelihood.";
        }
        let left_out = self.data.is_case.len() - choice.rows.len();
        if left_out > 0 {
            result.notes.warn(format!("infants left out of the model, since they lack one of its terms: {left_out}"));
        }
        let (terms, smaller) = (choice.chosen.len(), model.cases.min(model.controls));
        if terms * INFANTS_A_TERM > smaller {
            let size = words::counted(smaller, "infant");
            result.notes.say(format!(
                "the smaller group has {size}, under {INFANTS_A_TERM} a term of the model, so its odds ratios are \
                 unstable"
            ));
        }
        for (term, column) in self.data.terms.iter().zip(&self.data.columns) {
            let (lacking, all) = (column.iter().filter(|value| value.is_nan()).count(), column.len());
            let is_barred = lacking as f64 > most_missing_fraction * all as f64;
            if (1..all).contains(&lacking) && (is_barred || term.is_weight()) {
                let barred = if is_barred { ", too many for it to enter the model" } else { "" };
                result
                    .notes
                    .warn(format!("{} is missing for {lacking} of {all} cases and controls{barred}", term.name()));
            }
        }
    }

    fn methods(&self, context: &Context) -> String {
        let settings = &context.study.sepsis_hrv.model;
        let has_weight =
            |(term, column): (&Term, &Vec<f64>)| term.is_weight() && column.iter().any(|value| !value.is_nan());
        let weight = if self.data.terms.iter().zip(&self.data.columns).any(has_weight) { " and weight" } else { "" };
        format!(
            " Measures (powers as log10){weight} with p < {} entered a logistic regression with stepwise selection by AIC, \
             unless missing for over {:.0} % of the infants. \
             Its ROC area was cross-validated by infant in {} stratified folds, {} (seed {}), with screening and \
             selection repeated in each fold and the areas averaged over folds.",
            settings.entry_p_value,
            100.0 * settings.most_missing_fraction,
            self.folds,
            words::times(settings.repeats),
            context.analysis.seed
        )
    }

    fn odds_ratios(&self, choice: &Choice, context: &Context) -> (Table, DisplayTable) {
        let (settings, coefficients) = (&context.study.sepsis_hrv.model, &choice.fit.coefficients);
        let mut table = Table::with_columns([
            "feature",
            "step",
            "odds_ratio",
            "odds_ratio_low",
            "odds_ratio_high",
            "coefficient",
            "standard_error",
            "p_value",
            "q_value",
            "method",
        ]);
        let mut shown = DisplayTable::new("Adjusted odds ratios", ["Term", "For a rise of", "Odds ratio", "p"])
            .published(["Published: odds ratio", "Published: p"])
            .caption(format!(
                "With {} Wald intervals. Intervals and p-values ignore that the terms were chosen on these infants. The \
                 published ratios are per 100 g and per 0.1.",
                words::percent(context.study.confidence)
            ));
        let published = |name: &str| {
            published::ODDS_RATIOS.iter().find(|(term, _)| *term == name).map_or([""; 2], |(_, cells)| *cells)
        };
        let p_values: Vec<f64> = (1..=choice.chosen.len()).map(|position| choice.fit.test(position).p_value).collect();
        for (place, q_value) in benjamini_hochberg(&p_values).into_iter().enumerate() {
            let (term, position) = (self.data.terms[choice.chosen[place]], place + 1);
            let step = if term.is_weight() { settings.weight_step_g } else { settings.measure_step };
            let Interval { low, high } = coefficients.interval(position, normal_margin(context.study.confidence));
            let [ratio, low, high] = [coefficients.estimates[position], low, high].map(|slope| (step * slope).exp());
            let row = Row::default().with("feature", term.name()).with("step", step);
            let row = with_bounds(row, "odds_ratio", ratio, Some(Interval { low, high }))
                .with("coefficient", coefficients.estimates[position])
                .with("standard_error", coefficients.standard_error(position))
                .with("method", if choice.fit.firth { "firth" } else { "maximum_likelihood" });
            table.push(row.with("p_value", p_values[place]).with("q_value", q_value));
            let own = [
                term.label(),
                step.to_string(),
                words::with_interval(ratio, Some(Interval { low, high }), words::number),
                words::p(p_values[place]),
            ];
            shown.push(own.into_iter().chain(published(&term.name()).map(String::from)));
            shown.stress_if(p_values[place] < context.study.significance);
        }
        for (name, cells) in published::ODDS_RATIOS {
            if !choice.chosen.iter().any(|&term| self.data.terms[term].name() == name) {
                shown.push([
                    &Term::named(name).map(Term::label).unwrap_or_default(),
                    "",
                    "not in this model",
                    "",
                    cells[0],
                    cells[1],
                ]);
            }
        }
        (table, shown)
    }

    fn accuracy(&self, roc: &Roc, context: &Context) -> DisplayTable {
        let areas: Vec<f64> = self.trials.iter().map(|trial| trial.area).collect();
        let repeats: Vec<f64> = areas.chunks(self.folds).map(mean).collect();
        let [lowest, highest] = [0.0, 1.0].map(|share| area_in_words(quantile(&repeats, share)));
        let mut table = DisplayTable::new("The model's ROC area", ["Measured on", "Area"]).caption(
            "The second row is how the paper measures, and flatters any model. For the first, the whole choice of model is \
             made again without the infants that it is then tried on. Its range over repeats is no confidence interval.",
        );
        let unseen = format!("{} (repeats: {lowest} to {highest})", area_in_words(self.cross_validated_area()));
        table.push([
            format!("Unseen infants: {} folds, {}", self.folds, words::counted(repeats.len(), "repeat")),
            unseen,
        ]);
        table.stress_if(true);
        let interval = roc.area_interval(context.study.confidence).ok();
        table.push(["The infants that chose it".to_owned(), words::with_interval(roc.area(), interval, area_in_words)]);
        table
    }

    fn frequencies(&self, choice: &Choice) -> DisplayTable {
        let share = |term: usize| {
            self.trials.iter().filter(|trial| trial.chosen.contains(&term)).count() as f64 / self.trials.len() as f64
        };
        let mut terms: Vec<usize> =
            (0..self.data.terms.len()).filter(|&term| share(term) > 0.0 || choice.chosen.contains(&term)).collect();
        terms.sort_by(|&a, &b| share(b).total_cmp(&share(a)));
        let mut table =
            DisplayTable::new("How stable is the choice?", ["Term", "Folds that chose it", "In the final model"]);
        for term in terms {
            let is_chosen = if choice.chosen.contains(&term) { "yes" } else { "no" };
            table.push([self.data.terms[term].label(), words::percent(share(term)), is_chosen.into()]);
        }
        table
    }

    fn trial_table(&self) -> Table {
        let mut table = Table::with_columns(["repeat", "fold", "roc_area", "features"]);
        for trial in &self.trials {
            let features: Vec<String> = trial.chosen.iter().map(|&term| self.data.terms[term].name()).collect();
            table.push_cells([
                (trial.repeat + 1).into(),
                (trial.fold + 1).into(),
                trial.area.into(),
                features.join(" ").into(),
            ]);
        }
        table
    }
}
