//! The study's steps, from the sheet to its tables and page.

use super::results::Results;
use super::settings::BeforeEvent;
use super::timeline::Timelines;
use super::{admission, features, page, tables};
use crate::analysis::{AnalysisSettings, Needs, Physiology};
use crate::input::Member;
use crate::recording::{Notes, Table};
use crate::simulate::cohort::{self, Design};
use crate::studies::{Cohort, Context, Contrast, Exclusion, Protocol, StudyResult, model_file};
use crate::{Progress, Result};

impl Protocol for BeforeEvent {
    /// One row a window.
    type Features = Table;

    const NEEDS: Needs = Needs::EVENTS;
    const SIMULATION: Design = cohort::before_event::DESIGN;
    const FOLLOWS_PAPER: bool = false;

    fn preset(&self, _: &mut AnalysisSettings) {}

    fn admit(&self, members: &mut [Member], context: &Context, notes: &mut Notes) -> Result<Vec<Exclusion>> {
        admission::admit(members, context, notes)
    }

    fn features(&self, physiology: &Physiology, context: &Context, progress: &Progress) -> Result<Table> {
        features::windows(physiology, context, progress)
    }

    /// The windows know nothing of the events, so other times or another horizon take moments.
    fn feature_settings(&self) -> impl serde::Serialize {
        (self.window_h, self.least_usable_fraction)
    }

    fn contrast(&self, cohort: &Cohort<Table>, context: &Context) -> Result<Contrast> {
        let timelines = Timelines::of(cohort, context.listed, self, &mut Notes::default());
        let place = |subject: &str| {
            timelines.infants.iter().find(|own| own.name == subject).map(|own| usize::from(!own.is_case))
        };
        Ok(match timelines.count_controls() {
            0 => Contrast::WithinInfants,
            _ => Contrast::groups(cohort, &["cases".into(), "controls".into()], false, place),
        })
    }

    fn conclude(&self, cohort: &Cohort<Table>, context: &Context, progress: &Progress) -> Result<StudyResult> {
        let mut notes = Notes::default();
        let timelines = Timelines::of(cohort, context.listed, self, &mut notes);
        let results = Results::of(&timelines, context, progress)?;
        let model = results.modelled.as_ref().ok().map(|modelled| model_file::to_json(&modelled.model, context));
        Ok(StudyResult {
            tables: tables::all(cohort, &results),
            model_json: model.transpose()?,
            ..page::write(&results, context, notes)
        })
    }
}
