//! The phrases that the parts of the page share.

use crate::document::words;
use crate::stats::Interval;
use crate::studies::compare::effects::{Effect, Tested};
use crate::studies::compare::model::Kind;
use crate::studies::compare::question::Question;
use crate::studies::page::column_heading;

/// A column of the sheet as it stands in a sentence.
pub(super) fn column(name: &str) -> String {
    if column_heading(name) == name { name.to_owned() } else { words::in_sentence(column_heading(name)) }
}

pub(super) fn adjustment(question: &Question) -> String {
    match &question.settings.adjust[..] {
        [] => "unadjusted".into(),
        columns => format!("adjusted for {}", words::list(columns.iter().map(|name| column(name)))),
    }
}

/// Such as `'after' compared with 'before'`.
pub(super) fn contrast(question: &Question, term: usize) -> String {
    match question.by.levels.first() {
        Some(reference) => format!("'{}' compared with '{reference}'", question.terms()[term]),
        None => format!("an increase of 1 in {}", column(&question.by.name)),
    }
}

/// The name of an effect's size, in lower case.
pub(super) fn scale(question: &Question, kind: Kind) -> &'static str {
    match kind {
        _ if question.by.is_number() => "change",
        Kind::Difference => "difference",
        Kind::Ratio => "ratio",
        Kind::RateRatio => "rate ratio",
    }
}

/// A ratio for each gram would round to 1, so those of a number are changes in per cent.
pub(super) fn amount(question: &Question, kind: Kind, value: f64) -> String {
    let signed = |value: f64| format!("{}{}", if value > 0.0 { "+" } else { "" }, words::number(value));
    match kind {
        Kind::Difference => signed(value),
        _ if question.by.is_number() => signed(100.0 * (value - 1.0)) + " %",
        _ => words::number(value),
    }
}

/// Such as `+1.46 to +5.50`.
pub(super) fn range(question: &Question, kind: Kind, [_, low, high]: [f64; 3]) -> String {
    let [from, to] = [low, high].map(|value| amount(question, kind, value));
    if low.is_nan() { words::MISSING.into() } else { format!("{from} to {to}") }
}

/// With its interval, for a table.
pub(super) fn size(question: &Question, effect: &Effect) -> String {
    let ([estimate, low, high], kind) = (effect.bounds(), effect.tested.kind);
    let written = words::with_interval(estimate, Some(Interval { low, high }), |value| amount(question, kind, value));
    if kind == Kind::Difference || question.by.is_number() { written } else { format!("× {written}") }
}

/// The rank tests that gave a result, by name.
pub(super) fn rank_tests<'a>(all: impl Iterator<Item = &'a Tested<'a>> + Clone) -> Vec<&'static str> {
    let names = [
        ("mann_whitney", "the Mann-Whitney test of the infants that are in one group only"),
        ("wilcoxon", "the Wilcoxon signed-rank test of the infants that are in both groups"),
        ("kruskal_wallis", "the Kruskal-Wallis test of the infants that are in one group only"),
        ("friedman", "the Friedman test of the infants that are in every group"),
        ("spearman", "Spearman's rank correlation"),
    ];
    let is_used = |name: &str| all.clone().any(|tested| tested.rank.name == name && tested.rank.test.is_ok());
    names.into_iter().filter(|(name, _)| is_used(name)).map(|(_, words)| words).collect()
}
