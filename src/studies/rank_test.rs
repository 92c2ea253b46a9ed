//! The rank test that fits a design in which an infant may be in several groups. It is not adjusted.

use std::collections::BTreeMap;

use crate::recording::Measure;
use crate::stats::ranks::{friedman, kruskal_wallis, mann_whitney, wilcoxon};
use crate::stats::{Alternative, Test};

pub(super) struct RankTest {
    /// Empty if the design has none.
    pub name: &'static str,
    pub test: Measure<Test>,
    pub infants: usize,
}

impl RankTest {
    /// Each group gives one value for each of its infants. The test is of the infants that are in all groups, unless
    /// each group has more that are in no other.
    pub fn of_groups(groups: &[BTreeMap<usize, f64>]) -> Self {
        let of_those_in = |count: usize| -> Vec<Vec<f64>> {
            let fits = |infant: &usize| groups.iter().filter(|group| group.contains_key(infant)).count() == count;
            groups.iter().map(|group| group.iter().filter(|own| fits(own.0)).map(|own| *own.1).collect()).collect()
        };
        let (paired, apart) = (of_those_in(groups.len()), of_those_in(1));
        let in_all = paired.first().map_or(0, Vec::len);
        let is_paired = groups.len() > 1 && in_all > 0 && apart.iter().any(|own| own.len() <= in_all);
        let samples: Vec<&[f64]> = if is_paired { &paired } else { &apart }.iter().map(Vec::as_slice).collect();
        let (name, test) = match (is_paired, &samples[..]) {
            (true, [first, second]) => ("wilcoxon", wilcoxon(first, second, Alternative::TwoSided)),
            (true, all) => ("friedman", friedman(all)),
            (false, [first, second]) => ("mann_whitney", mann_whitney(first, second, Alternative::TwoSided)),
            (false, all) => ("kruskal_wallis", kruskal_wallis(all)),
        };
        Self { name, test, infants: if is_paired { in_all } else { apart.iter().map(Vec::len).sum() } }
    }
}
