//! A comparison of the groups in words and as a row of a table.

use crate::document::{DisplayTable, words};
use crate::dsp::describe::median;
use crate::studies::groups::Group;
use crate::studies::page::{p_or_reason, summary};
use crate::studies::sepsis_coupling::comparison::GroupComparison;
use crate::studies::sepsis_coupling::features::Infants;
use crate::studies::test_table::p_value;

impl GroupComparison {
    pub(super) fn direction(&self) -> &'static str {
        if self.area < 0.5 { "lower" } else { "higher" }
    }

    /// Such as `median 7.47 against 2.74, p = 0.0483`, with the values multiplied by `scale`.
    pub(super) fn in_words(&self, scale: f64) -> String {
        let [cases, controls] = [&self.cases, &self.controls].map(|values| words::number(scale * median(values)));
        match &self.test {
            Ok(test) => format!("median {cases} versus {controls}, {}", words::p_equals('p', test.p_value)),
            Err(reason) => format!("not tested, because {reason}"),
        }
    }

    /// A table for the rows of [`cells`](Self::cells).
    pub(super) fn table(title: &str, first_column: &str, infants: &Infants) -> DisplayTable {
        let [cases, controls] = [Group::Case, Group::Control].map(|group| infants.groups.heading(&group));
        DisplayTable::new(title, [first_column, &cases, &controls, "p, Mann-Whitney", "q", "p, Kruskal-Wallis"])
    }

    pub(super) fn cells(&self, label: &str, scale: f64, q_values: &[f64]) -> Vec<String> {
        let [cases, controls] = [&self.cases, &self.controls]
            .map(|values| summary(&values.iter().map(|value| scale * value).collect::<Vec<_>>()));
        let (q, of_all_groups) = (words::p(q_values[self.test_row]), words::p(p_value(&self.of_all_groups)));
        vec![label.to_owned(), cases, controls, p_or_reason(&self.test), q, of_all_groups]
    }
}
