//! The answer in words, and what limits it.

use super::wording;
use crate::document::words;
use crate::dsp::describe::quantile;
use crate::stats::folds::pick;
use crate::studies::Context;
use crate::studies::compare::admission::unanswerable;
use crate::studies::compare::effects::{Comparison, Effect, Tested};
use crate::studies::compare::question::Question;

const MOST_SPELT_OUT: usize = 6;
/// A finding also gives the robust interval if it is this many times as wide as the model's.
const NOTABLY_WIDER: f64 = 1.2;

pub(super) fn findings(question: &Question, comparison: &Comparison, context: &Context) -> Vec<String> {
    let (level, by) = (context.study.significance, wording::column(&question.by.name));
    let mut tested: Vec<&Effect> = comparison.effects.iter().filter(|effect| effect.tested.tests.is_ok()).collect();
    tested.sort_by(|a, b| a.tested.larger_p_value().total_cmp(&b.tested.larger_p_value()));
    let significant: Vec<&Effect> = tested.iter().copied().filter(|effect| effect.tested.q_value < level).collect();
    let opening = format!("Of {} of {by}, {}", words::counted(tested.len(), "effect"), wording::adjustment(question));
    let mut findings = vec![match (tested.len(), significant.len()) {
        (0, _) => "No effect could be estimated; the report and effects.csv give the reasons.".to_owned(),
        (_, 0) => format!(
            "{opening}, none is significant (q < {level}). This does not show that there is no effect: the confidence \
             intervals give the sizes that are compatible with the data."
        ),
        (_, 1) => format!("{opening}, 1 is significant (q < {level})."),
        (_, count) => format!("{opening}, {count} are significant (q < {level})."),
    }];
    if let count @ 1.. = comparison.overall.iter().filter(|own| !own.q_value.is_nan()).count() {
        let differing: Vec<&Tested> = comparison.overall.iter().filter(|own| own.q_value < level).collect();
        let (groups, measures) = (question.by.levels.len(), words::counted(count, "measure"));
        findings.push(match differing.len() {
            0 => format!("The overall test of {measures} finds no significant difference between the {groups} groups."),
            some => format!(
                "In the overall test, the {groups} groups differ in {some} of {measures}: {}.",
                names(differing)
            ),
        });
    }
    findings.extend(unanswerable(question).iter().map(|reason| format!("In part, {reason}.")));
    findings.extend(weak_adjustments(question));
    findings.extend(significant.iter().take(MOST_SPELT_OUT).map(|effect| spelt_out(question, effect, context)));
    for (effect, silent) in comparison.effects.iter().filter_map(|effect| Some((effect, effect.silent_level?))) {
        if let Some(test) = effect.tested.rank.test.as_ref().ok().filter(|test| test.p_value < level) {
            findings.push(format!(
                "{}: the group '{}' had events and the group '{}' had none, so there is no rate ratio. The rank test, \
                 which is unadjusted and not corrected for multiple comparisons, gives {}.",
                effect.tested.measured.heading,
                question.by.levels[if silent == 0 { effect.term + 1 } else { 0 }],
                question.by.levels[silent],
                words::p_equals('p', test.p_value)
            ));
        }
    }
    let is_unconfirmed = |own: &&Tested| own.p_values()[0] < level / 5.0 && own.p_values()[1] >= level;
    let unconfirmed: Vec<&Tested> = tested.iter().map(|effect| &effect.tested).filter(is_unconfirmed).collect();
    if !unconfirmed.is_empty() {
        findings.push(format!(
            "The model gives a small p-value for {}, but the robust test does not confirm it. Such an effect may rest \
             on a few infants or on unequal variances, and is not counted as significant.",
            names(unconfirmed)
        ));
    }
    findings
}

fn spelt_out(question: &Question, effect: &Effect, context: &Context) -> String {
    let Tested { measured, kind, q_value, .. } = effect.tested;
    let mut interval = wording::range(question, kind, effect.bounds());
    if effect.robust_widening() > NOTABLY_WIDER {
        interval += &format!("; robust CI {}", wording::range(question, kind, effect.robust_bounds()));
    }
    format!(
        "{}: the {} for {} is {} ({} CI {interval}; {}).",
        measured.heading,
        wording::scale(question, kind),
        wording::contrast(question, effect.term),
        wording::amount(question, kind, effect.bounds()[0]),
        words::percent(context.study.confidence),
        words::p_equals('q', q_value)
    )
}

/// The first few measures, each once.
fn names(all: Vec<&Tested>) -> String {
    let mut names: Vec<String> = Vec::new();
    for name in all.iter().map(|own| words::in_sentence(&own.measured.heading)) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    if names.len() > MOST_SPELT_OUT + 1 {
        let rest = names.split_off(MOST_SPELT_OUT).len();
        names.push(format!("{rest} others"));
    }
    words::list(names)
}

/// Where the adjusted effect rests on the form of the model more than on the data.
fn weak_adjustments(question: &Question) -> Vec<String> {
    let (by, rows, mut found) = (&question.by, question.rows(), Vec::new());
    let explained = question.explained_fraction();
    if explained > question.settings.most_explained_fraction {
        found.push(format!(
            "The adjustments explain {} of the variation in {}, so this design can hardly tell their effects apart.",
            words::percent(explained),
            by.name
        ));
    }
    for variable in question.adjust.iter().filter(|variable| variable.is_number()) {
        let range = |level| [0.0, 1.0].map(|share| quantile(&pick(&variable.values, &by.rows_at(level, &rows)), share));
        for level in
            (1..by.levels.len()).filter(|&level| range(level)[0] > range(0)[1] || range(level)[1] < range(0)[0])
        {
            found.push(format!(
                "The groups '{}' and '{}' do not overlap in {}, so the adjustment extrapolates a straight line, and the \
                 data cannot show whether that is right.",
                by.levels[0], by.levels[level], variable.name
            ));
        }
    }
    found
}
