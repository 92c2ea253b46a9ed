//! `predict` with a risk model: the risk at the end of each window of a recording.

use std::collections::BTreeSet;

use super::features::{self, Followed};
use super::model::{RiskModel, Term, alarms, candidates};
use super::page::prediction::{Predicted, report};
use super::timeline::{Timeline, Window};
use crate::analysis::Physiology;
use crate::document::words;
use crate::input::Member;
use crate::recording::{Row, Table};
use crate::stats::logistic::probability;
use crate::studies::predictor::Predictor;
use crate::studies::{Context, Study, StudyResult};
use crate::{Error, Progress, Result};

impl Predictor for RiskModel {
    fn study(&self) -> Study {
        Study::BeforeEvent
    }

    fn check(&self) -> Result<(), String> {
        let fit = &self.fit;
        if let Some(term) = fit.terms.iter().find(|term| Followed::of(&term.range.name).is_none()) {
            return Err(format!("it uses the unknown feature '{}'", term.range.name));
        }
        let has_terms = !fit.terms.is_empty() && fit.terms.iter().all(|term| term.sd > 0.0);
        let has_shares = fit.prevalence > 0.0 && fit.prevalence < 1.0 && (0.0..=1.0).contains(&fit.threshold);
        if has_terms && has_shares { Ok(()) } else { Err("its terms, prevalence or threshold are impossible".into()) }
    }

    fn predict(
        &self,
        physiology: &Physiology,
        member: &Member,
        context: &Context,
        progress: &Progress,
    ) -> Result<StudyResult> {
        let (study, fit) = (&context.study.before_event, &self.fit);
        let columns: BTreeSet<&str> = fit.terms.iter().map(|term| term.range.name.as_str()).collect();
        let measures: Vec<Followed> = columns.iter().copied().filter_map(Followed::of).collect();
        let measured = features::windows(physiology, context, progress)?;
        let lacking: Vec<&str> = columns.into_iter().filter(|column| measured.column(column).is_none()).collect();
        let timeline = Timeline { windows: Window::all(&measured, &measures, 0, 0.0), ..Timeline::default() };
        let rows = candidates(&timeline, study);
        let log_odds = fit.log_odds(&rows, &measures, study);
        if log_odds.iter().all(|value| value.is_nan()) {
            let names = measures.iter().map(|measure| measure.column.as_str());
            let missing = if lacking.is_empty() { words::list(names) } else { words::list(lacking) };
            return Err(Error::Data(format!(
                "no window gives a risk, because the model needs {missing}; give a recording with the same signals as \
                 those of the model's cohort"
            )));
        }
        let (raised, places) = (alarms(&timeline, &log_odds, fit.threshold, study), fit.places(&measures));
        let predicted = |index: usize| {
            let terms = || {
                fit.terms.iter().zip(places.iter().map(|&place| (rows[index][place], rows[index][place - place % 2])))
            };
            let names = |holds: &dyn Fn(&Term, (f64, f64)) -> bool| -> BTreeSet<String> {
                terms().filter(|(term, values)| holds(term, *values)).map(|(term, _)| term.range.name.clone()).collect()
            };
            Predicted {
                span: timeline.windows[index].span,
                probability: probability(log_odds[index]),
                is_alarm: raised[index],
                lacks_baseline: terms().any(|(_, (value, level))| value.is_nan() && !level.is_nan()),
                missing: names(&|_, (_, level)| level.is_nan()),
                outside: names(&|term, (value, _)| term.range.is_outside(value)),
            }
        };
        let predicted: Vec<Predicted> = (0..rows.len()).map(predicted).collect();
        let mut table = Table::default();
        for own in &predicted {
            table.push(
                Row::default()
                    .with("recording", member.name.clone())
                    .with("start_s", own.span.start_s)
                    .with("end_s", own.span.end_s)
                    .with("probability", own.probability)
                    .with("fold_risk", own.probability / fit.prevalence)
                    .with("alarm", (!own.probability.is_nan()).then_some(usize::from(own.is_alarm)))
                    .with("notes", own.notes()),
            );
        }
        Ok(StudyResult { tables: vec![("predictions", table)], ..report(self, &member.name, &predicted, context) })
    }
}
