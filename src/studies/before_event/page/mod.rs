//! The hours before the event in words, tables and figures.

mod cohort;
mod course;
mod findings;
mod methods;
mod model;
pub(super) mod prediction;
mod wording;

use super::results::Results;
use crate::document::words;
use crate::recording::Notes;
use crate::studies::{Context, StudyResult};

pub(super) fn write(results: &Results, context: &Context, mut notes: Notes) -> StudyResult {
    let Results { study, matching, .. } = results;
    let mut key_figures = vec![
        ("Events analysed".to_owned(), words::count(matching.events.len())),
        ("Cases".to_owned(), words::count(matching.cases(false).len())),
        ("Controls".to_owned(), words::count(results.cohort.count_controls())),
    ];
    let mut sections = vec![cohort::section(results), course::tests(results)];
    sections.extend(course::figures(results));
    if let Ok(modelled) = &results.modelled {
        let label = format!("Cross-validated AUC ({})", wording::interval(results));
        let area =
            modelled.areas[0].estimate.as_ref().ok().map(|own| (label, wording::estimate(own, wording::decimals)));
        key_figures.extend(area);
        sections.extend(model::sections(results, modelled));
    }
    findings::add_notes(results, context, &mut notes);
    StudyResult {
        title: format!("The hours before the event: {}", study.event),
        subtitle: format!("Each measure's course, and the risk of an event within {} h.", study.horizon_h),
        findings: findings::findings(results),
        methods: methods::paragraph(results),
        key_figures,
        sections,
        notes,
        ..StudyResult::default()
    }
}
