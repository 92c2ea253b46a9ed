//! The study's results in words, tables and figures.

mod band_figures;
mod band_findings;
mod band_table;
mod bands;
mod comparison;
mod labels;
mod maps;
mod methods;
mod published;
mod thresholds;
mod whole_run;

use super::features::{Features, Infants};
use super::results::Results;
use crate::studies::{Cohort, Context, StudyResult, papers};

/// All but the tables that go to files.
pub(super) fn write(cohort: &Cohort<Features>, infants: &Infants, results: &Results, context: &Context) -> StudyResult {
    let (q_values, significance) = (results.tests.q_values(), context.study.significance);
    let mut result = StudyResult {
        title: "Cardiorespiratory correlation and sepsis".into(),
        subtitle: format!("The analysis of Carrault et al. (2009) on {} infants", infants.all.len()),
        key_figures: infants.key_figures(),
        notes: infants.notes(significance),
        methods: methods::paragraph(cohort, infants, &results.bands, context),
        references: vec![papers::CARRAULT.into()],
        ..StudyResult::default()
    };
    bands::report(&results.bands, infants, &q_values, significance, &mut result);
    whole_run::report(results, infants, &q_values, significance, &mut result);
    result.sections.extend(whole_run::characteristics(results, infants, &q_values, significance));
    result.sections.push(maps::section(infants, results.bands.clearest(), context));
    result
}
