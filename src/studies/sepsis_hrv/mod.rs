//! Heart-rate variability with and without late-onset sepsis (Beuchée et al. 2009).

mod adjusted;
mod centiles;
mod characteristics;
mod factors;
mod final_model;
mod fitting;
mod measures;
mod model;
mod model_tables;
#[cfg(test)]
mod model_tests;
mod page;
mod prediction;
mod results;
mod segments;
mod terms;
#[cfg(test)]
mod tests;
mod univariate;

pub(super) use model::SepsisModel;
pub(crate) use segments::Runs;

use self::fitting::ModelSettings;
use self::measures::{Features, MEASURES};
use self::results::Results;
use self::segments::SegmentSettings;
use self::terms::Term;
use super::grouped::GroupedCohort;
use super::{Cohort, Context, Contrast, Exclusion, Protocol, StudyResult, model_file, sheet};
use crate::analysis::{AnalysisSettings, Needs, Physiology};
use crate::document::words;
use crate::events::windows::WindowSettings;
use crate::input::Member;
use crate::measures::hrv::{Bands, Spectrum};
use crate::recording::Notes;
use crate::simulate::cohort::{self, Design};
use crate::{Error, Progress, Result};

settings! {
    struct SepsisHrv {
        /// The frequency bands, in place of hrv.bands.
        bands: Bands = Bands::BEUCHEE;
        /// The columns of the sheet, with two levels each, that the measures are tested against. Empty takes every
        /// such column.
        factors: Vec<String> = Vec::new();
        /// The measures whose areas under the ROC curve are compared with each other.
        compared_measures: Vec<String> = ["sampen", "apen", "dfa_alpha2"].map(Into::into).into();
        /// A contingency table gets the chi-square test if every expected count is at least this, and otherwise
        /// Fisher's exact test (our choice).
        least_expected_count: f64 = 5.0, 0.0..=1e6;
        /// A categorical column with more levels than this is not compared between the groups (our choice).
        most_levels: usize = 6, 2..=20;
        /// The run of beats that is measured.
        segment: SegmentSettings = SegmentSettings::default();
        /// The logistic model and its cross-validation.
        model: ModelSettings = ModelSettings::default();
    }
    check = |study| match study.compared_measures.iter().find(|name| measures::find(name).is_none()) {
        Some(name) => Err(format!("compared_measures has '{name}'; choose from {}", MEASURES.map(|it| it.name).join(", "))),
        None => Ok(()),
    };
}

type Infants<'a> = GroupedCohort<'a, Features>;

impl SepsisHrv {
    /// Whether `--terms`, `--adjust` or `--runs` was given, which no other study uses.
    pub(crate) fn has_own_flags(&self) -> bool {
        !self.model.terms.is_empty() || !self.model.adjust.is_empty() || self.segment.runs != Runs::First
    }
}

impl Protocol for SepsisHrv {
    type Features = Features;

    const NEEDS: Needs = Needs::BEATS;
    const SIMULATION: Design = cohort::sepsis_hrv::DESIGN;

    fn preset(&self, analysis: &mut AnalysisSettings) {
        (analysis.hrv.bands, analysis.hrv.spectrum) = (self.bands, Spectrum::Welch);
        // The segment's windows take their place.
        analysis.windows = WindowSettings::default();
    }

    fn admit(&self, members: &mut [Member], context: &Context, notes: &mut Notes) -> Result<Vec<Exclusion>> {
        let exclusions = context.study.groups.admit(members, notes)?;
        for column in &self.factors {
            sheet::require_column(members, column, "two levels, as study.sepsis_hrv.factors requires")?;
            let levels = sheet::levels(members.iter(), column).len();
            if levels != 2 {
                return Err(Error::Data(format!(
                    "column '{column}' has {}, and a factor needs two",
                    words::counted(levels, "level")
                )));
            }
        }
        let members: Vec<&Member> = members.iter().collect();
        Term::resolve(&[&self.model.adjust[..], &self.model.terms].concat(), &members, context)?;
        Ok(exclusions)
    }

    fn features(&self, physiology: &Physiology, context: &Context, progress: &Progress) -> Result<Features> {
        Features::of_recording(physiology, &self.segment, &context.analysis.hrv, progress)
    }

    fn feature_settings(&self) -> impl serde::Serialize {
        &self.segment
    }

    fn contrast(&self, cohort: &Cohort<Features>, context: &Context) -> Result<Contrast> {
        Contrast::cases_and_controls(cohort, context, Some(&self.model.adjust))
    }

    fn conclude(&self, cohort: &Cohort<Features>, context: &Context, progress: &Progress) -> Result<StudyResult> {
        let infants = Infants::of(cohort, context)?;
        let results = Results::new(cohort, &infants, context, progress)?;
        Ok(StudyResult {
            tables: results.tables(cohort, context),
            model_json: results
                .model
                .as_ref()
                .ok()
                .map(|model| model_file::to_json(&model.saved, context))
                .transpose()?,
            ..page::report(&results, cohort, &infants, context)
        })
    }
}
