//! The study's steps, from the sheet to its tables and page.

use super::effects::Comparison;
use super::features::{Features, Measured};
use super::question::Question;
use super::settings::Compare;
use super::{admission, page, tables};
use crate::analysis::{AnalysisSettings, Needs, Physiology};
use crate::input::Member;
use crate::recording::Notes;
use crate::simulate::cohort::{self, Design};
use crate::studies::{Cohort, Context, Contrast, Exclusion, Protocol, StudyResult};
use crate::{Error, Progress, Result};

impl Protocol for Compare {
    type Features = Features;

    const NEEDS: Needs = Needs::EVENTS.with_sleep_states();
    const SIMULATION: Design = cohort::compare::DESIGN;
    const FOLLOWS_PAPER: bool = false;

    fn preset(&self, _: &mut AnalysisSettings) {}

    fn admit(&self, members: &mut [Member], _: &Context, notes: &mut Notes) -> Result<Vec<Exclusion>> {
        admission::admit(members, self, notes)
    }

    fn features(&self, physiology: &Physiology, context: &Context, progress: &Progress) -> Result<Features> {
        Features::of(physiology, &context.analysis, progress)
    }

    /// None, so that another question about the same recordings takes moments.
    fn feature_settings(&self) -> impl serde::Serialize {}

    fn contrast(&self, cohort: &Cohort<Features>, context: &Context) -> Result<Contrast> {
        Ok(Contrast::by_column(
            &self.by,
            &self.question(cohort, context).parts(),
            cohort.recordings.len(),
            &self.adjust,
        ))
    }

    fn conclude(&self, cohort: &Cohort<Features>, context: &Context, _: &Progress) -> Result<StudyResult> {
        let question = self.question(cohort, context);
        if question.predictors(&question.rows()).places.iter().all(Result::is_err) {
            return Err(Error::Data(admission::unanswerable(&question).join("; ")));
        }
        let features: Vec<&Features> = cohort.recordings.iter().map(|recording| &recording.features).collect();
        let measures = Measured::all(&features);
        let comparison = Comparison::of(&question, &measures, context.study.confidence);
        let mut result = page::write(&question, &features, &comparison, context);
        result.tables = vec![
            ("features", cohort.table(|recording| [recording.features.row(&measures)])),
            ("tests", tables::tests(&question, &comparison)),
            ("effects", tables::effects(&question, &comparison)),
        ];
        Ok(result)
    }
}

impl Compare {
    fn question<'a>(&'a self, cohort: &'a Cohort<Features>, context: &Context) -> Question<'a> {
        let sheet: Vec<&Member> = context.listed.iter().chain(cohort.members()).collect();
        Question::new(cohort.members().collect(), &sheet, self)
    }
}
