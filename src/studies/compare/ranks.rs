//! The rank test that stands beside an effect. It takes one value from each infant in each group.

use std::collections::BTreeMap;

use super::features::Measured;
use super::question::Question;
use crate::recording::Absent;
use crate::stats::linear::pearson;
use crate::stats::ranks::ranks;
use crate::studies::rank_test::RankTest;

pub(super) fn of_term(question: &Question, measured: &Measured, term: usize) -> RankTest {
    if question.by.is_number() { of_number(question, measured) } else { of_levels(question, measured, [term + 1, 0]) }
}

pub(super) fn of_levels(question: &Question, measured: &Measured, levels: impl IntoIterator<Item = usize>) -> RankTest {
    RankTest::of_groups(&levels.into_iter().map(|level| infant_values(question, measured, level)).collect::<Vec<_>>())
}

fn of_number(question: &Question, measured: &Measured) -> RankTest {
    let rows = measured.rows();
    if !question.changing_infants(&rows).is_empty() {
        let test = Err(Absent::new(format!("no rank test fits, since {} varies within infants", question.by.name)));
        return RankTest { name: "", test, infants: 0 };
    }
    let pair = |own: &Vec<usize>| (question.by.values[own[0]], measured.pooled(own));
    let (x, y): (Vec<f64>, Vec<f64>) = question.by_infant(&rows).values().map(pair).unzip();
    // With fewer, Student's approximation gives p = 0 for an order that chance often produces.
    let test = if x.len() < 6 { Err(Absent::new("fewer than 6 infants")) } else { pearson(&ranks(&x), &ranks(&y)) };
    RankTest { name: "spearman", test, infants: x.len() }
}

/// The value of each infant that has one in the group at `level`.
pub(super) fn infant_values(question: &Question, measured: &Measured, level: usize) -> BTreeMap<usize, f64> {
    let infants = question.by_infant(&question.by.rows_at(level, &measured.rows()));
    infants.into_iter().map(|(infant, own)| (infant, measured.pooled(&own))).collect()
}
