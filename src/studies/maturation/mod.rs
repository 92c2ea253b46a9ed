//! Autonomic maturation: age from heart-rate variability, around and between bradycardias (Lavanga et al. 2021).

mod features;
mod fitting;
mod growth;
mod measures;
mod model;
mod models_tables;
mod page;
mod prediction;
#[cfg(test)]
mod repeat_tests;
mod results;
mod sample;
mod saving;
mod scale;
mod schemes;
#[cfg(test)]
mod tests;
mod trends;
mod trends_tables;
mod validation;

pub(super) use model::AgeModel;

use self::fitting::ModelSettings;
use self::measures::RecordingFeatures;
use self::results::Results;
use self::schemes::SCHEMES;
use super::{Cohort, Context, Contrast, Exclusion, Protocol, StudyResult, model_file, sheet};
use crate::analysis::{AnalysisSettings, Needs, Physiology};
use crate::events::BradycardiaRule;
use crate::events::windows::WindowLength;
use crate::input::Member;
use crate::measures::hrv::Bands;
use crate::recording::Notes;
use crate::simulate::cohort::{self, Design};
use crate::{Error, Progress, Result};

/// The sheet's column with the age at the recording.
const AGE: &str = "pma_weeks";
const LONGEST_LIST: usize = 12;

settings! {
    struct Maturation {
        /// A recording with less time in usable intervals is excluded.
        least_usable_s: f64 = 1200.0, 0.0..=1e7;
        /// The length of a window, in place of windows.length.
        window: WindowLength = WindowLength::Seconds(600.0);
        /// The rule for bradycardias, in place of events.bradycardia.rule.
        bradycardia_rule: BradycardiaRule = BradycardiaRule::Relative;
        /// The frequency bands, in place of hrv.bands.
        bands: Bands = Bands::LAVANGA;
        /// Rates, besides hrv.leaders.rate_hz, at which the fractal features and their models are repeated.
        other_leaders_rates_hz: Vec<f64> = vec![6.0, 12.0];
        /// The ages at which each age group but the last ends.
        age_group_ends_weeks: Vec<f64> = vec![31.0, 36.0];
        /// The lines of the growth charts (our choice).
        centiles: Vec<f64> = vec![3.0, 10.0, 50.0, 90.0, 97.0];
        /// The cohort needs this many infants, and so does a scheme to be modelled (our choice).
        fewest_infants: usize = 6, 5..=10_000;
        /// The model of age and its validation.
        model: ModelSettings = ModelSettings::default();
    }
    check = |study| {
        check_ascending("other_leaders_rates_hz", &study.other_leaders_rates_hz, 1.0, 32.0)?;
        check_ascending("age_group_ends_weeks", &study.age_group_ends_weeks, 20.0, 150.0)?;
        check_ascending("centiles", &study.centiles, 0.1, 99.9)
    };
}

fn check_ascending(name: &str, values: &[f64], lowest: f64, highest: f64) -> Result<(), String> {
    let in_range = values.iter().all(|value| (lowest..=highest).contains(value));
    if in_range && values.len() <= LONGEST_LIST && values.is_sorted_by(|a, b| a < b) {
        return Ok(());
    }
    Err(format!(
        "{name} is {values:?}; give up to {LONGEST_LIST} numbers from {lowest} to {highest}, in \
         ascending order"
    ))
}

impl Maturation {
    fn other_rates_hz(&self, context: &Context) -> Vec<f64> {
        let main_hz = context.analysis.hrv.leaders.rate_hz;
        self.other_leaders_rates_hz.iter().copied().filter(|&rate_hz| rate_hz != main_hz).collect()
    }

    fn require_enough<'a>(&self, members: impl Iterator<Item = &'a Member> + Clone) -> Result<()> {
        sheet::require_infants(members.clone(), self.fewest_infants)?;
        let ages: Vec<f64> = members.map(|member| sheet::number(member, AGE)).collect();
        match ages.iter().all(|&age| age == ages[0]) {
            true => Err(Error::Data(format!(
                "{AGE} is {} for every recording, and this study needs a range of ages",
                ages[0]
            ))),
            false => Ok(()),
        }
    }
}

impl Protocol for Maturation {
    type Features = RecordingFeatures;

    const NEEDS: Needs = Needs::BEATS;
    const SIMULATION: Design = cohort::maturation::DESIGN;

    fn preset(&self, analysis: &mut AnalysisSettings) {
        analysis.events.bradycardia.rule = self.bradycardia_rule;
        analysis.hrv.bands = self.bands;
        let windows = &mut analysis.windows;
        (windows.length, windows.schemes, windows.by_state) = (self.window, SCHEMES.into(), false);
    }

    fn admit(&self, members: &mut [Member], _: &Context, _: &mut Notes) -> Result<Vec<Exclusion>> {
        sheet::require_column(members, AGE, "the postmenstrual age at each recording, in weeks")?;
        self.require_enough(members.iter().filter(|member| !sheet::number(member, AGE).is_nan()))?;
        Ok(sheet::exclude_without(members, AGE))
    }

    fn features(&self, physiology: &Physiology, context: &Context, progress: &Progress) -> Result<RecordingFeatures> {
        RecordingFeatures::of(physiology, &self.other_rates_hz(context), context, progress)
    }

    fn feature_settings(&self) -> impl serde::Serialize {
        (self.least_usable_s, &self.other_leaders_rates_hz)
    }

    fn contrast(&self, _: &Cohort<RecordingFeatures>, _: &Context) -> Result<Contrast> {
        Ok(Contrast::Age)
    }

    fn conclude(
        &self,
        cohort: &Cohort<RecordingFeatures>,
        context: &Context,
        progress: &Progress,
    ) -> Result<StudyResult> {
        self.require_enough(cohort.members())?;
        let results = Results::new(cohort, context, progress)?;
        Ok(StudyResult {
            tables: results.tables(cohort, context),
            model_json: results.saved.as_ref().map(|saved| model_file::to_json(saved, context)).transpose()?,
            ..page::report(&results, cohort, context)
        })
    }
}
