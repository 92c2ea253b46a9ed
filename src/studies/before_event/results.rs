//! All that the study finds in a cohort's timelines.

use super::accuracy::{Area, Scorer};
use super::admission::FEWEST_INFANTS;
use super::alarms::{Alarms, CalibrationGroup};
use super::comparisons::{self, Comparison};
use super::course::{self, Point};
use super::fitting::Training;
use super::matching::Matching;
use super::model::{RiskModel, Term};
use super::resampling::{Bootstrap, Estimate};
use super::settings::BeforeEvent;
use super::timeline::Timelines;
use super::validation::{Risk, Validation};
use crate::dsp::describe::median;
use crate::recording::{Measure, Table};
use crate::studies::Context;
use crate::{Error, Progress, Result};

pub(super) struct Results<'a> {
    pub cohort: &'a Timelines,
    pub study: &'a BeforeEvent,
    pub confidence: f64,
    pub significance: f64,
    pub matching: Matching,
    pub course: Vec<Point>,
    pub comparisons: Vec<Comparison>,
    pub tests: Table,
    pub modelled: Measure<Modelled>,
}

/// The model of the whole cohort, and what cross-validation says of it.
pub(super) struct Modelled {
    pub model: RiskModel,
    pub folds: usize,
    /// For each of its terms, the share of the folds' models that have it too.
    pub chosen_shares: Vec<f64>,
    /// For each timeline and window.
    pub risks: Vec<Vec<Risk>>,
    /// The whole horizon comes first.
    pub areas: Vec<Area>,
    pub alarms: Alarms,
    /// For each event, the share of the repeats that warned of it, and their median lead time.
    pub warnings: Vec<(f64, f64)>,
    pub calibration: Vec<CalibrationGroup>,
    pub brier: [f64; 2],
}

impl<'a> Results<'a> {
    pub fn of(cohort: &'a Timelines, context: &'a Context, progress: &Progress) -> Result<Self> {
        let (study, confidence) = (&context.study.before_event, context.study.confidence);
        let matching = Matching::of(cohort, study);
        let cases = matching.cases(false).len();
        if cases < FEWEST_INFANTS {
            return Err(Error::Data(format!(
                "too few infants have data in the {} h before an event: {cases}, and this study needs {FEWEST_INFANTS}; \
                 check that the times under {} count from the start of each file",
                study.horizon_h, study.event
            )));
        }
        let (comparisons, tests) = comparisons::all(cohort, &matching, study, confidence);
        let training = Training::new(cohort, study);
        let validation = Validation::run(&training, &matching, context.analysis.seed, progress)?;
        Ok(Self {
            modelled: validation.and_then(|validation| Modelled::of(&training, &validation, &matching, context)),
            course: course::points(cohort, &matching, study, confidence),
            significance: context.study.significance,
            cohort,
            study,
            confidence,
            matching,
            comparisons,
            tests,
        })
    }
}

impl Modelled {
    fn of(training: &Training, validation: &Validation, matching: &Matching, context: &Context) -> Measure<Self> {
        let (cohort, study) = (training.cohort, training.study);
        let fit = training.fit(&(0..cohort.all.len()).collect::<Vec<_>>())?;
        let bootstrap =
            Bootstrap::new(&cohort.is_case(), study.model.resamples, context.study.confidence, context.analysis.seed);
        let scorer = Scorer { cohort, matching, validation, study };
        let risks: Vec<Vec<Risk>> = (0..cohort.all.len()).map(|timeline| validation.risks(timeline)).collect();
        let areas = scorer.areas(&bootstrap);
        let limits = |Estimate { value, interval }: &Estimate| [*value, interval.low, interval.high];
        let chosen_share = |term: &Term| {
            let is_same = |other: &Term| other.range.name == term.range.name && other.is_change == term.is_change;
            validation.fits.iter().filter(|fit| fit.terms.iter().any(is_same)).count() as f64
                / validation.fits.len() as f64
        };
        let anchors = matching.events.iter().map(|event| &event.anchor);
        Ok(Self {
            folds: validation.folds,
            chosen_shares: fit.terms.iter().map(chosen_share).collect(),
            alarms: scorer.alarms(&risks, &bootstrap),
            warnings: anchors.map(|anchor| (scorer.warned_share(anchor), median(&scorer.leads_h(anchor)))).collect(),
            calibration: scorer.calibration(&risks, &bootstrap),
            brier: scorer.brier(&risks),
            model: RiskModel {
                cases: matching.cases(false).len(),
                controls: cohort.count_controls(),
                auc: areas[0].estimate.as_ref().ok().map(limits),
                fit,
            },
            risks,
            areas,
        })
    }
}
