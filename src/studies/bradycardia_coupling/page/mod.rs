//! The study's results in words, tables and figures.

mod comparisons;
mod methods;
mod recordings;

use super::comparison::{PairedComparisons, Quantity};
use super::features::Features;
use super::totals::CohortTotals;
use crate::measures::coupling::information::Sampling;
use crate::recording::{Notes, describe_duration};
use crate::studies::{Cohort, Context, StudyResult, papers};

/// All but the tables that go to files.
pub(super) fn write(
    cohort: &Cohort<Features>,
    totals: &CohortTotals,
    comparisons: &PairedComparisons,
    q_values: &[f64],
    context: &Context,
) -> StudyResult {
    let (settings, significance) = (&context.analysis.coupling.information, context.study.significance);
    let (infants, erased) = (totals.infants, totals.erased);
    let mut result = StudyResult {
        title: "Cardiorespiratory coupling in bradycardia".into(),
        subtitle: format!("The analysis of Porta-García et al. (2023) on {infants} infants"),
        key_figures: vec![
            ("Infants".into(), infants.to_string()),
            ("Time recorded".into(), describe_duration(totals.duration_s)),
            ("Bradycardias".into(), totals.bradycardias.to_string()),
        ],
        findings: comparisons::findings(comparisons, erased.pauses - erased.erased_pauses, significance),
        sections: comparisons::sections(comparisons, q_values, significance).into(),
        notes: warnings(totals, comparisons, significance),
        methods: methods::paragraph(cohort, infants, comparisons, &erased, context),
        references: vec![papers::PORTA_GARCIA.into()],
        ..StudyResult::default()
    };
    if erased.is_notable(settings.notable_erased_fraction) {
        let how = erased.in_words(settings);
        let finding = format!("The {how}. All these results describe the breathing after that cleaning.");
        result.findings.insert(comparisons::ON_MATCHED_SAMPLING, finding);
        result.notes.warn(format!(
            "{how}; set coupling.information.cleaning = \"default\" to leave the breathing \
             unchanged"
        ));
    }
    result.sections.push(recordings::table(cohort, settings.pause_s));
    result.sections.extend(recordings::distributions(cohort, context.study.bradycardia_coupling.drawn_recordings));
    result
}

fn warnings(totals: &CohortTotals, comparisons: &PairedComparisons, significance: f64) -> Notes {
    let (infants, mut notes) = (totals.infants, Notes::default());
    let tested = comparisons.of(Sampling::Matched, Quantity::Excess).subjects.len();
    if tested < infants {
        notes.warn(format!(
            "the matched comparison of mutual information above chance excludes {} of {infants} \
             infants, who have only one bradycardia or too little time far from any bradycardia; \
             see the notes in features.csv",
            infants - tested
        ));
    }
    let least_p = 2.0 * 0.5_f64.powi(tested.min(1000) as i32);
    if tested > 1 && least_p >= significance {
        notes.warn(format!(
            "with {tested} infants a two-sided p cannot fall below {least_p}, so no result can \
             be significant"
        ));
    }
    let remarked = totals.scant_recordings;
    if remarked > 0 {
        notes.warn(format!(
            "recordings with few samples, unmatched bradycardias or a missing measure: {remarked}; see the notes in \
             features.csv"
        ));
    }
    notes
}
