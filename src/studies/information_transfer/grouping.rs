//! The groups that are compared: ranges of gestational age, or the sheet's own labels.

use std::collections::{BTreeMap, BTreeSet};

use super::settings::{GroupBy, GroupingSettings, PAPER_EDGES_WEEKS};
use crate::document::words;
use crate::input::Member;
use crate::studies::groups::GroupSettings;
use crate::studies::sheet;
use crate::{Error, Result};

pub(super) const AGE_COLUMN: &str = "ga_weeks";
/// Added to the sheet, to name the column that the groups come from.
pub(super) const CHOICE_COLUMN: &str = "grouped_by";
const PAPER_NAMES: [&str; 3] = ["late preterm", "early term", "full term"];
/// Below this an infant is not late preterm, and the paper's name for the first group would mislead.
const LATE_PRETERM_WEEKS: f64 = 34.0;

impl GroupingSettings {
    pub(super) fn goes_by_age<'a>(
        &self,
        members: impl Iterator<Item = &'a Member> + Clone,
        shared: &GroupSettings,
    ) -> bool {
        if self.by != GroupBy::Auto {
            return self.by == GroupBy::Age;
        }
        let in_range = |range: usize| members.clone().filter(move |member| self.range_of(member) == Some(range));
        let is_filled = |range: &usize| sheet::count_infants(in_range(*range)) >= shared.fewest_infants;
        let has = |column: &str| sheet::has_column(members.clone(), column);
        (0..=self.edges_weeks.len()).filter(is_filled).count() >= 2 || has(AGE_COLUMN) && !has(&shared.column)
    }

    /// The ages at which the groups that have infants start, but for the first.
    pub(super) fn edges_that_divide<'a>(&self, members: impl Iterator<Item = &'a Member>) -> Vec<f64> {
        let ranges: BTreeSet<usize> = members.filter_map(|member| self.range_of(member)).collect();
        ranges.into_iter().skip(1).map(|range| self.edges_weeks[range - 1]).collect()
    }

    fn range_of(&self, member: &Member) -> Option<usize> {
        let weeks = sheet::number(member, AGE_COLUMN);
        (!weeks.is_nan()).then(|| self.edges_weeks.partition_point(|&edge| edge <= weeks))
    }

    fn age_name(&self, range: usize, has_earlier_births: bool) -> String {
        let edges = &self.edges_weeks;
        match (range.checked_sub(1).map(|before| edges[before]), edges.get(range)) {
            (None, _) if *edges == PAPER_EDGES_WEEKS && has_earlier_births => "preterm".into(),
            _ if *edges == PAPER_EDGES_WEEKS => PAPER_NAMES[range].into(),
            (Some(from), Some(to)) => format!("{from} to under {to} weeks"),
            (Some(from), None) => format!("from {from} weeks"),
            (None, _) => format!("under {} weeks", edges[0]),
        }
    }
}

pub(super) const BY_LABEL: &str = "study.information_transfer.groups.by = \"group\"";

/// The groups that have infants, by age or by the alphabet.
pub(super) struct Grouping {
    pub by_age: bool,
    pub names: Vec<String>,
    /// The number in each group.
    pub infants: Vec<usize>,
    of_subject: BTreeMap<String, usize>,
}

impl Grouping {
    /// Fails if an infant is in two groups, or fewer than two groups have enough infants.
    pub fn of<'a>(
        members: impl Iterator<Item = &'a Member> + Clone,
        settings: &GroupingSettings,
        shared: &GroupSettings,
    ) -> Result<Self> {
        let by_age = match members.clone().find_map(|member| member.columns.get(CHOICE_COLUMN).as_str()) {
            Some(column) => column == AGE_COLUMN && settings.by != GroupBy::Label,
            None => settings.goes_by_age(members.clone(), shared),
        };
        Self::new(members, by_age, settings, shared)
    }

    pub fn new<'a>(
        members: impl Iterator<Item = &'a Member> + Clone,
        by_age: bool,
        settings: &GroupingSettings,
        shared: &GroupSettings,
    ) -> Result<Self> {
        let has_earlier_births = members.clone().any(|member| sheet::number(member, AGE_COLUMN) < LATE_PRETERM_WEEKS);
        // A group's rank and name.
        let group_of = |member: &Member| match by_age {
            true => settings.range_of(member).map(|range| (range, settings.age_name(range, has_earlier_births))),
            false => sheet::label(member, &shared.column).map(|label| (0, label)),
        };
        let mut groups: BTreeMap<String, (usize, String)> = BTreeMap::new();
        for (member, group) in members.filter_map(|member| Some((member, group_of(member)?))) {
            let first = groups.entry(member.subject.clone()).or_insert_with(|| group.clone());
            if *first != group {
                let (subject, first, second) = (&member.subject, &first.1, &group.1);
                let advice = "the tests compare independent groups, so each infant must belong to one \
                     group";
                return Err(Error::Data(format!("subject {subject} is in both '{first}' and '{second}'; {advice}")));
            }
        }
        let mut counts: BTreeMap<&(usize, String), usize> = BTreeMap::new();
        groups.values().for_each(|group| *counts.entry(group).or_default() += 1);
        let fewest = shared.fewest_infants;
        if counts.values().filter(|&&count| count >= fewest).count() < 2 {
            let found = words::list(counts.iter().take(20).map(|((_, name), count)| format!("{count} in '{name}'")));
            let problem = if counts.len() < 2 { "that is a single group" } else { "too few infants" };
            let advice = if by_age {
                format!("; see study.information_transfer.groups.edges_weeks, or set {BY_LABEL}")
            } else {
                String::new()
            };
            return Err(Error::Data(format!(
                "the cohort has {found}: {problem}, and this study needs two groups of {fewest}{advice}"
            )));
        }
        let order: Vec<_> = counts.keys().copied().collect();
        let place = |(subject, group): (&String, _)| (subject.clone(), order.partition_point(|&other| other < group));
        Ok(Self {
            by_age,
            names: order.iter().map(|(_, name)| name.clone()).collect(),
            infants: counts.values().copied().collect(),
            of_subject: groups.iter().map(place).collect(),
        })
    }

    /// The place of a subject's group among `names`.
    pub fn place_of(&self, subject: &str) -> Option<usize> {
        self.of_subject.get(subject).copied()
    }

    pub fn name_of(&self, member: &Member) -> String {
        self.place_of(&member.subject).map(|place| self.names[place].clone()).unwrap_or_default()
    }
}
