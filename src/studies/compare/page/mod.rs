//! The comparison in words, tables and figures.

mod characteristics;
mod effects;
mod figures;
mod findings;
mod methods;
mod notes;
mod wording;

use super::effects::Comparison;
use super::features::Features;
use super::question::Question;
use crate::document::words;
use crate::studies::{Context, StudyResult};

pub(super) fn write(
    question: &Question,
    features: &[&Features],
    comparison: &Comparison,
    context: &Context,
) -> StudyResult {
    let all = &comparison.effects;
    let tested = all.iter().filter(|effect| effect.tested.tests.is_ok()).count();
    let significant = all.iter().filter(|effect| effect.tested.q_value < context.study.significance).count();
    let key_figures = [
        ("Infants".to_owned(), question.count_infants(&question.rows())),
        ("Recordings".to_owned(), features.len()),
        ("Effects tested".to_owned(), tested),
        (format!("Effects with q < {}", context.study.significance), significant),
    ];
    let mut sections = vec![characteristics::section(question, features)];
    sections.extend(effects::overall(question, &comparison.overall, context));
    sections.extend((0..question.terms().len()).map(|term| effects::section(question, all, term, context)));
    sections.extend(figures::infants(question, all));
    StudyResult {
        title: format!("Comparison by {}", wording::column(&question.by.name)),
        subtitle: words::sentence(&format!("the effects are {}", wording::adjustment(question))),
        key_figures: key_figures.map(|(label, count)| (label, words::count(count))).into(),
        findings: findings::findings(question, comparison, context),
        notes: notes::of(question, features, all, context),
        methods: methods::paragraph(question, comparison, context),
        sections,
        ..StudyResult::default()
    }
}
