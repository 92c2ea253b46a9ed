//! The rows of `effects.csv` and `tests.csv`.

use super::effects::{Comparison, Effect, Tested};
use super::model::Kind;
use super::question::Question;
use crate::recording::{Row, Table};
use crate::studies::TestTable;
use crate::studies::test_table::p_value;

pub(super) fn effects(question: &Question, comparison: &Comparison) -> Table {
    let mut table = Table::default();
    for (place, effect) in comparison.effects.iter().enumerate() {
        let (tested, overall) = (&effect.tested, comparison.overall.get(place / question.terms().len()));
        let ([estimate, low, high], [_, robust_low, robust_high]) = (effect.bounds(), effect.robust_bounds());
        let robust = tested.tests.as_ref().ok().and_then(|tests| tests.robust.as_ref().err());
        let reasons = [
            ("", tested.tests.as_ref().err()),
            ("robust test: ", robust),
            ("rank test: ", tested.rank.test.as_ref().err()),
        ];
        let notes = reasons.into_iter().filter_map(|(of, reason)| Some(format!("{of}{}", reason?)));
        let row = Row::default()
            .with("feature", tested.measured.name.clone())
            .with("term", question.terms()[effect.term].clone())
            .with("estimate", estimate)
            .with("low", low)
            .with("high", high)
            .with("p_value", tested.p_values()[0])
            .with("q_value", tested.q_value)
            .with("infants", tested.infants)
            .with("recordings", tested.recordings)
            .with("reference", question.by.levels.first().cloned())
            .with("effect", tested.kind.name())
            .with("standard_error", effect.slope.map(|slope| slope.standard_error))
            .with("df", effect.slope.map(|slope| slope.df))
            .with("robust_low", robust_low)
            .with("robust_high", robust_high)
            .with("robust_p_value", tested.p_values()[1])
            .with("rank_test", tested.rank.name)
            .with("rank_p_value", p_value(&tested.rank.test))
            .with("rank_infants", tested.rank.test.is_ok().then_some(tested.rank.infants))
            .with("overall_p_value", overall.map(|own| own.p_values()[0]))
            .with("overall_robust_p_value", overall.map(|own| own.p_values()[1]))
            .with("overall_q_value", overall.map(|own| own.q_value))
            .with("notes", notes.collect::<Vec<_>>().join("; "));
        table.push(row);
    }
    table
}

/// The tests that the q-values rest on, and the rank tests.
pub(super) fn tests(question: &Question, comparison: &Comparison) -> Table {
    let mut table = TestTable::default();
    let mut add =
        |[family, of_ranks]: [&str; 2], [mixed, robust, rate]: [&'static str; 3], all: Vec<(&Tested, &str)>| {
            let details =
                |term: &str, infants: usize| Row::default().with("term", term.to_owned()).with("infants", infants);
            for (tested, term) in &all {
                let name = match tested.deciding() {
                    _ if tested.kind == Kind::RateRatio => rate,
                    Ok((_, true)) => robust,
                    _ => mixed,
                };
                let test = tested.deciding().map(|(test, _)| test);
                table.add(family, &tested.measured.name, name, &test, details(term, tested.infants));
            }
            for (Tested { measured, rank, .. }, term) in all.iter().filter(|(tested, _)| !tested.rank.name.is_empty()) {
                table.add(of_ranks, &measured.name, rank.name, &rank.test, details(term, rank.infants));
            }
        };
    let term = |effect: &Effect| question.terms()[effect.term].as_str();
    let effects = comparison.effects.iter().map(|effect| (&effect.tested, term(effect))).collect();
    add(["effects", "rank_tests"], ["mixed_slope", "robust_slope", "rate_slope"], effects);
    let overall = comparison.overall.iter().map(|tested| (tested, question.by.name.as_str())).collect();
    add(["overall", "overall_rank_tests"], ["mixed_f", "robust_f", "rate_f"], overall);
    table.table()
}
