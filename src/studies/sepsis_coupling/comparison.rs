//! One value an infant, compared between the groups by the paper's two tests.

use super::Infants;
use super::features::Features;
use crate::dsp::describe::median;
use crate::recording::{Measure, Row};
use crate::stats::ranks::{kruskal_wallis, mann_whitney};
use crate::stats::roc::Roc;
use crate::stats::{Alternative, Test};
use crate::studies::grouped::{describe_groups, summary};
use crate::studies::groups::Group;
use crate::studies::test_table::{p_or_reason, p_value};
use crate::studies::{DisplayTable, Infant, TestTable, words};

pub(super) struct Comparison {
    pub cases: Vec<f64>,
    pub controls: Vec<f64>,
    /// Mann-Whitney, on cases and controls.
    test: Measure<Test>,
    /// Kruskal-Wallis, on all the groups.
    of_all_groups: Measure<Test>,
    pub test_row: usize,
    /// The chance that a case has a higher value than a control.
    pub area: f64,
}

impl Comparison {
    /// Enters both tests into `tests`, under `keys`.
    pub fn new(
        infants: &Infants,
        value: impl Fn(&Infant<Features>) -> f64,
        [family, feature]: [&str; 2],
        mut keys: Row,
        tests: &mut TestTable,
    ) -> Self {
        let [cases, controls] = infants.cases_and_controls(&value);
        let groups: Vec<Vec<f64>> =
            infants.groups.all().map(|group| infants.in_group(group).map(&value).collect()).collect();
        let test = mann_whitney(&cases, &controls, Alternative::TwoSided);
        let of_all_groups = kruskal_wallis(&groups.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let area = Roc::new(&cases, &controls).map_or(f64::NAN, |roc| roc.area());
        keys.0.extend(describe_groups(&cases, &controls).0);
        let test_row = tests.add(family, feature, "mann_whitney", &test, keys.clone().with("roc_area", area));
        tests.add(&format!("{family}, all groups"), feature, "kruskal_wallis", &of_all_groups, keys);
        Self { cases, controls, test, of_all_groups, test_row, area }
    }

    pub fn p_value(&self) -> f64 {
        p_value(&self.test)
    }

    pub fn direction(&self) -> &'static str {
        if self.area < 0.5 { "lower" } else { "higher" }
    }

    /// Such as `median 7.47 against 2.74, p = 0.0483`, with the values multiplied by `scale`.
    pub fn in_words(&self, scale: f64) -> String {
        let [cases, controls] = [&self.cases, &self.controls].map(|values| words::number(scale * median(values)));
        match &self.test {
            Ok(test) => format!("median {cases} against {controls}, {}", words::p_equals('p', test.p_value)),
            Err(reason) => format!("not tested, as {reason}"),
        }
    }

    /// A table for the rows of [`cells`](Self::cells).
    pub fn table(title: &str, first_column: &str, infants: &Infants) -> DisplayTable {
        let [cases, controls] = [Group::Case, Group::Control].map(|group| infants.groups.heading(&group));
        DisplayTable::new(title, [first_column, &cases, &controls, "p, Mann-Whitney", "q", "p, Kruskal-Wallis"])
    }

    pub fn cells(&self, label: &str, scale: f64, q_values: &[f64]) -> Vec<String> {
        let [cases, controls] = [&self.cases, &self.controls]
            .map(|values| summary(&values.iter().map(|value| scale * value).collect::<Vec<_>>()));
        let (q, of_all_groups) = (words::p(q_values[self.test_row]), words::p(p_value(&self.of_all_groups)));
        vec![label.to_owned(), cases, controls, p_or_reason(&self.test), q, of_all_groups]
    }
}
