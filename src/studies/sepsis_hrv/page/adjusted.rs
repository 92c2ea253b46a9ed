//! The adjusted tests in the findings, the report and its methods paragraph.

use super::terms;
use crate::document::{DisplayTable, Section, words};
use crate::studies::page::p_or_reason;
use crate::studies::sepsis_hrv::adjusted::AdjustedTest;
use crate::studies::sepsis_hrv::fitting::TermValues;
use crate::studies::{Context, StudyResult};

pub(super) fn report(
    tests: &[AdjustedTest],
    data: &TermValues,
    q_values: &[f64],
    context: &Context,
    result: &mut StudyResult,
) {
    if tests.is_empty() {
        return;
    }
    let (columns, significance) = (terms::in_words(&data.terms[..data.adjusted]), context.study.significance);
    let direction = |own: &AdjustedTest| match &own.test {
        Ok(test) if test.statistic < 0.0 => "lower",
        Ok(_) => "higher",
        Err(_) => words::MISSING,
    };
    let different = tests.iter().filter(|own| q_values[own.row] < significance);
    let different = words::list(
        different.map(|own| format!("{} {}", direction(own), words::in_sentence(&own.quantity.definition.heading()))),
    );
    result.findings.push(match &tests[0].test {
        Err(reason) if tests.iter().all(|own| own.test.is_err()) => {
            format!("The measures could not be adjusted for {columns}: {reason}.")
        }
        _ if different.is_empty() => {
            format!("After adjustment for {columns}, no measure differs significantly between the groups (q < {significance}).")
        }
        _ => format!("After adjustment for {columns}, the cases have {different} (q < {significance})."),
    });
    let incomplete =
        (0..data.is_case.len()).filter(|&row| data.columns[..data.adjusted].iter().any(|own| own[row].is_nan()));
    if let count @ 1.. = incomplete.count() {
        result
            .notes
            .warn(format!("the adjusted tests exclude {} with a missing covariate", words::counted(count, "infant")));
    }

    let mut table =
        DisplayTable::new(format!("Adjusted for {columns}"), ["Measure", "Direction in the cases", "p", "q"]).caption(
            "Each p-value tests the group effect in an analysis of covariance on the normal scores \
         of the measure. q is the p-value adjusted for the false discovery rate across the \
         measures.",
        );
    for own in tests {
        table.push([
            own.quantity.definition.heading().as_str(),
            direction(own),
            &p_or_reason(&own.test),
            &words::p(q_values[own.row]),
        ]);
        table.stress_if(q_values[own.row] < significance);
    }
    result.sections.push(Section::new("Adjusted comparisons").table(table));
    result.methods += &format!(
        " The comparisons were repeated with adjustment for {columns}, by analysis of covariance \
         on the normal scores of each measure."
    );
}
