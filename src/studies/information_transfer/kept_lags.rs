//! How often each past value is kept in the embedding, and whether the groups differ in that.

use std::ops::RangeInclusive;

use super::estimate::Estimate;
use super::grouping::Grouping;
use super::observations::{Panel, mean_of};
use crate::dsp::describe::mean;
use crate::recording::{Row, Table};
use crate::stats::ranks::kruskal_wallis;
use crate::studies::{Context, TestTable};

/// The series of a direction, by their places in [`Estimate::kept`].
const ROLES: [&str; 2] = ["source", "target"];

/// The candidates of the series in `role`, in beats before the target's present.
fn candidates(source: usize, role: usize, context: &Context) -> RangeInclusive<i64> {
    let (method, lag) = (&context.analysis.coupling.transfer_entropy, context.study.information_transfer.examined_lag);
    let offset = if role == 0 { method.source_offset(source, lag) } else { 0 };
    1 + offset..=method.candidate_lags as i64 + offset
}

/// For each unit, the share of its estimates that kept this candidate.
fn shares(units: &[Vec<&Estimate>], role: usize, candidate: i64) -> Vec<f64> {
    units.iter().map(|estimates| mean_of(estimates, |it| f64::from(it.kept[role].contains(&candidate)))).collect()
}

/// Independent units, each with its estimates of one direction at the examined lag.
type Units<'a> = Vec<Vec<&'a Estimate>>;

/// How often the candidates of one direction are kept at the examined lag.
pub(super) struct KeptLags {
    pub groups: Vec<GroupKeptLags>,
}

pub(super) struct GroupKeptLags {
    pub name: String,
    pub units: usize,
    /// For the source and for the target: each candidate, with the mean share in which the units keep it.
    by_role: [Vec<(i64, f64)>; 2],
}

impl GroupKeptLags {
    pub fn of_source(&self) -> &[(i64, f64)] {
        &self.by_role[0]
    }
}

impl KeptLags {
    pub fn of(source: usize, groups: &[(&str, Units)], context: &Context) -> Self {
        let of_group = |(name, units): &(&str, Units)| GroupKeptLags {
            name: name.to_string(),
            units: units.len(),
            by_role: [0, 1].map(|role| {
                candidates(source, role, context)
                    .map(|candidate| (candidate, mean(&shares(units, role, candidate))))
                    .collect()
            }),
        };
        Self { groups: groups.iter().map(of_group).collect() }
    }

    /// Each of the source's candidates, with the share in which the first group keeps it.
    pub fn of_source(&self) -> &[(i64, f64)] {
        self.groups[0].of_source()
    }

    pub fn record(&self, keys: &Row, table: &mut Table) {
        for GroupKeptLags { name, units, by_role } in self.groups.iter().filter(|group| group.units > 0) {
            let keys = if name.is_empty() { keys.clone() } else { keys.clone().with("group", name.clone()) };
            for (series, kept) in ROLES.into_iter().zip(by_role) {
                for &(candidate, share) in kept {
                    let row = keys.clone().with("series", series).with("candidate", candidate as f64).with("n", *units);
                    table.push(row.with("kept_fraction", share));
                }
            }
        }
    }
}

/// Whether the groups of one panel keep other values of the source.
pub(super) struct KeptLagsComparison<'a> {
    pub panel: Panel<'a>,
    pub kept: KeptLags,
    /// Each of the source's candidates, with the row of its test.
    pub test_rows: Vec<(i64, usize)>,
}

impl<'a> KeptLagsComparison<'a> {
    /// Enters a test for each candidate into `tests`.
    pub fn of(panel: Panel<'a>, grouping: &Grouping, context: &Context, tests: &mut TestTable) -> Self {
        let lag = context.study.information_transfer.examined_lag;
        let names = grouping.names.iter().enumerate();
        let groups: Vec<_> = names.map(|(group, name)| (name.as_str(), panel.by_infant(group, lag))).collect();
        let mut test_rows = Vec::new();
        for candidate in candidates(panel.source, 0, context) {
            let by_group: Vec<Vec<f64>> = groups.iter().map(|(_, units)| shares(units, 0, candidate)).collect();
            let test = kruskal_wallis(&by_group.iter().map(Vec::as_slice).collect::<Vec<_>>());
            let keys = panel.keys().with("unit", "infant").with("effect", "group").with("at_lag", lag);
            let row = tests.add(
                "kept_lags",
                "kept_fraction",
                "kruskal_wallis",
                &test,
                keys.with("candidate", candidate as f64),
            );
            test_rows.push((candidate, row));
        }
        Self { kept: KeptLags::of(panel.source, &groups, context), panel, test_rows }
    }
}
