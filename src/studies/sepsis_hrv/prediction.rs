//! `predict` with a model of sepsis: its probability along a recording.

use super::measures::Features;
use super::model::{Prediction, SepsisModel};
use super::page;
use super::segments::Runs;
use crate::analysis::Physiology;
use crate::input::Member;
use crate::recording::{Row, Table};
use crate::studies::predictor::Predictor;
use crate::studies::{Context, Study, StudyResult};
use crate::{Error, Progress, Result};

impl Predictor for SepsisModel {
    fn study(&self) -> Study {
        Study::SepsisHrv
    }

    fn check(&self) -> Result<(), String> {
        if let Some(range) = self.features.iter().find(|range| self.term(&range.name).is_none()) {
            return Err(format!("it uses the unknown feature '{}'", range.name));
        }
        let is_sound = self.coefficients.fits(self.features.len()) && self.cases > 0 && self.controls > 0;
        if is_sound { Ok(()) } else { Err("its coefficients or counts do not match its features".into()) }
    }

    fn admit(&self, member: &Member) -> Result<()> {
        let Some(term) = self.terms().into_iter().find(|term| !term.is_given(member)) else { return Ok(()) };
        let name = &member.name;
        Err(Error::Usage(match term.column().filter(|_| !term.is_weight()) {
            None => format!(
                "this model needs the weight of {name}; pass --weight-g, or name a cohort sheet with a column weight_g"
            ),
            Some(column) => {
                let content = if column.levels.is_empty() { "a number".into() } else { column.levels.join(" or ") };
                format!(
                    "this model needs '{}' for {name}; name a cohort sheet in which that column \
                     contains {content}",
                    column.name
                )
            }
        }))
    }

    fn predict(
        &self,
        physiology: &Physiology,
        member: &Member,
        context: &Context,
        progress: &Progress,
    ) -> Result<StudyResult> {
        let (settings, hrv) = (&context.study.sepsis_hrv, &context.analysis.hrv);
        let measured = match settings.segment.runs {
            Runs::First => {
                Features::of_runs(physiology, settings.model.prediction_step_beats, &settings.segment, hrv, progress)?
            }
            // Single runs scatter far more than the medians that such a model was fitted and validated on.
            Runs::All => vec![Features::of_recording(physiology, &settings.segment, hrv, progress)?],
        };
        let predictions: Vec<Prediction> =
            measured.iter().map(|features| self.apply(features, member, context.study.confidence)).collect();
        if predictions.iter().all(|own| own.probability.is_nan()) {
            return Err(Error::Data(format!("no run of beats gives a probability: {}", predictions[0].notes)));
        }
        let mut table = Table::default();
        predictions
            .iter()
            .for_each(|own| table.push(self.row(Row::default().with("recording", member.name.clone()), own)));
        let page = page::prediction::report(self, &member.name, &predictions, context);
        Ok(StudyResult { tables: vec![("predictions", table)], ..page })
    }
}
