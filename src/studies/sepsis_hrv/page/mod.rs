//! Words and draws the study's results, and those of `predict`.

mod adjusted;
mod clinical;
mod examples;
mod methods;
mod model;
pub(super) mod prediction;
mod published;
mod roc;
mod terms;
mod univariate;

use self::model::ModelPage;
use super::Infants;
use super::final_model::FinalModel;
use super::measures::{self, Features, MEASURES};
use super::results::Results;
use crate::studies::{Cohort, Context, StudyResult, papers};

pub(super) fn report(
    results: &Results,
    cohort: &Cohort<Features>,
    infants: &Infants,
    context: &Context,
) -> StudyResult {
    let (q_values, validation) = (results.tests.q_values(), &results.validation);
    let mut result =
        frame(cohort, infants, methods::methods(cohort, infants, &results.tests.table(), context), context);
    result.sections.push(clinical::characteristics(&results.characteristics, infants, context, &mut result.notes));
    results.comparisons.report(infants, &q_values, context, &mut result);
    adjusted::report(&results.adjusted, &validation.data, &q_values, context, &mut result);
    match &results.model {
        Ok(FinalModel { choice, saved: model, roc, accuracy, odds_ratios }) => {
            let has_repeats = cohort.recordings.len() > infants.all.len();
            ModelPage { fitted: validation, choice, model, roc, accuracy, odds_ratios, has_repeats, context }
                .report(&mut result);
        }
        Err(reason) => model::report_failure(reason, &mut result),
    }
    result.sections.extend(clinical::factors(&results.factors, context, &mut result.notes));
    result.sections.extend(clinical::further_groups(&results.further_infants));
    result.sections.push(examples::examples(infants));
    result
}

fn frame(cohort: &Cohort<Features>, infants: &Infants, methods: String, context: &Context) -> StudyResult {
    let mut result = StudyResult {
        title: "Heart-rate variability and sepsis".into(),
        subtitle: format!("The analysis of Beuchée et al. (2009) on {} infants", infants.all.len()),
        key_figures: infants.key_figures(),
        notes: infants.notes(context.study.significance),
        methods,
        references: vec![papers::BEUCHEE.into()],
        ..StudyResult::default()
    };
    for quantity in MEASURES {
        let lacking = infants.all.iter().filter(|infant| measures::of_infant(infant, quantity.name).is_nan()).count();
        if lacking > 0 {
            let extent = format!("{lacking} of {} infants", infants.all.len());
            result
                .notes
                .warn(format!("{} is missing for {extent}; the notes in features.csv give the reasons", quantity.name));
        }
    }
    let noted: Vec<&str> = cohort.recordings.iter().filter_map(|own| own.features.row.get("notes").as_str()).collect();
    if let Some(example) = noted.first() {
        let extent = format!("{} of {} recordings", noted.len(), cohort.recordings.len());
        result.notes.warn(format!("features.csv has notes on the measures of {extent}, such as: {example}"));
    }
    result
}
