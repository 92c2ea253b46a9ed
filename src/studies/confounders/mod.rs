//! What else goes with the groups or the ages that a study compares: the recordings' quality, and age and weight.

mod page;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use page::{resolution_in_words, resolution_mismatch};

use std::collections::BTreeMap;

use super::groups::Group;
use super::quality::{Property, Quality};
use super::rank_test::RankTest;
use super::{Cohort, Context, sheet};
use crate::Result;
use crate::dsp::describe::{mean, median, quantile};
use crate::input::Member;
use crate::recording::{Absent, Measure};
use crate::stats::Test;
use crate::stats::folds::pick;
use crate::stats::marginal::jackknifed_slope;
use crate::stats::ranks::ranks;

const AGE: &str = "pma_weeks";
/// They differ by design between groups of gestational age.
const SET_BY_GESTATION: [&str; 2] = ["ga_weeks", AGE];

/// What a study compares.
pub(super) enum Contrast {
    Groups(ComparedGroups),
    /// The postmenstrual ages.
    Age,
    /// Each infant with itself, so that nothing about a whole recording can pass for the effect.
    WithinInfants,
}

#[derive(Default)]
pub(super) struct ComparedGroups {
    names: Vec<String>,
    /// For each recording, its group's place among `names`, if it has one.
    group_of: Vec<Option<usize>>,
    by_gestation: bool,
    is_case_control: bool,
    /// The columns that `--adjust` named, in a study that has it.
    adjusted: Option<Vec<String>>,
    /// The column that the groups were made from, in which they differ by design.
    column: Option<String>,
}

impl Contrast {
    /// `place` gives an infant's group among `names`.
    pub fn groups<F>(
        cohort: &Cohort<F>,
        names: &[String],
        by_gestation: bool,
        place: impl Fn(&str) -> Option<usize>,
    ) -> Self {
        let group_of = cohort.members().map(|member| place(&member.subject)).collect();
        Self::Groups(ComparedGroups { names: names.into(), group_of, by_gestation, ..ComparedGroups::default() })
    }

    /// `parts` are the groups that `column` makes, each with its rows among the `recordings`.
    pub fn by_column(column: &str, parts: &[(String, Vec<usize>)], recordings: usize, adjusted: &[String]) -> Self {
        Self::Groups(ComparedGroups {
            names: parts.iter().map(|(name, _)| name.clone()).collect(),
            group_of: (0..recordings).map(|row| parts.iter().position(|(_, rows)| rows.contains(&row))).collect(),
            adjusted: Some(adjusted.into()),
            column: Some(sheet::plain(column)),
            ..ComparedGroups::default()
        })
    }

    pub fn cases_and_controls<F>(cohort: &Cohort<F>, context: &Context, adjusted: Option<&[String]>) -> Result<Self> {
        let (groups, compared) = (context.study.groups.of(cohort.members())?, [Group::Case, Group::Control]);
        let place = |member: &Member| compared.iter().position(|group| *group == groups.of_member(member));
        Ok(Self::Groups(ComparedGroups {
            names: compared.iter().map(|group| groups.name(group)).collect(),
            group_of: cohort.members().map(place).collect(),
            by_gestation: false,
            is_case_control: true,
            adjusted: adjusted.map(Into::into),
            column: None,
        }))
    }
}

#[derive(Clone, PartialEq)]
enum Variable {
    Quality(Property),
    /// A column of the sheet.
    Clinical(String),
}

/// One variable against the study's contrast.
struct Association {
    variable: Variable,
    /// Its known values in each of [`Confounders::parts`], one a recording, and one an infant.
    by_recording: Vec<Vec<f64>>,
    by_infant: Vec<Vec<f64>>,
    test_name: &'static str,
    test: Measure<Test>,
    /// Whether it is clear and large enough to explain a result.
    is_confounder: bool,
}

pub(super) struct Confounders<'a> {
    recordings: &'a [(&'a Member, Quality)],
    contrast: Contrast,
    /// The groups, the younger and the older recordings, or all: each with its name and its recordings.
    parts: Vec<(String, Vec<usize>)>,
    associations: Vec<Association>,
}

impl<'a> Confounders<'a> {
    pub fn new(recordings: &'a [(&'a Member, Quality)], contrast: Contrast, context: &Context) -> Self {
        let mut found = Self { parts: parts(recordings, &contrast), recordings, contrast, associations: Vec::new() };
        let mut variables: Vec<Variable> = Property::ALL.map(Variable::Quality).into();
        if let Contrast::Groups(groups) = &found.contrast {
            let is_free = |column: &&String| {
                !(groups.by_gestation && SET_BY_GESTATION.contains(&column.as_str()))
                    && groups.column != Some(sheet::plain(column))
            };
            variables
                .extend(context.study.quality.balanced_columns.iter().filter(is_free).cloned().map(Variable::Clinical));
        }
        found.associations = variables.into_iter().filter_map(|variable| found.associate(variable, context)).collect();
        found
    }

    fn values(&self, variable: &Variable) -> Vec<f64> {
        let value = |(member, quality): &(&Member, Quality)| match variable {
            Variable::Quality(property) => quality.value(*property),
            Variable::Clinical(column) => sheet::number(member, column),
        };
        self.recordings.iter().map(value).collect()
    }

    /// The same number for all recordings of an infant.
    fn infants(&self) -> Vec<usize> {
        let mut first = BTreeMap::new();
        self.recordings
            .iter()
            .enumerate()
            .map(|(row, (member, _))| *first.entry(&member.subject).or_insert(row))
            .collect()
    }

    /// `None` if no recording has the variable.
    fn associate(&self, variable: Variable, context: &Context) -> Option<Association> {
        let (values, infants) = (self.values(&variable), self.infants());
        values.iter().find(|value| !value.is_nan())?;
        let known = |rows: &[usize]| rows.iter().copied().filter(|&row| !values[row].is_nan()).collect::<Vec<_>>();
        let of_infants = |rows: &[usize]| {
            let mut own: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
            known(rows).into_iter().for_each(|row| own.entry(infants[row]).or_default().push(values[row]));
            own.into_iter().map(|(infant, values)| (infant, median(&values))).collect()
        };
        let of_parts: Vec<BTreeMap<usize, f64>> = self.parts.iter().map(|(_, rows)| of_infants(rows)).collect();
        let by_infant: Vec<Vec<f64>> = of_parts.iter().map(|own| own.values().copied().collect()).collect();
        let by_recording: Vec<Vec<f64>> = self.parts.iter().map(|(_, rows)| pick(&values, &known(rows))).collect();

        let ages = ages(self.recordings);
        let (test_name, test) = match &self.contrast {
            Contrast::Groups(_) => {
                let RankTest { name, test, .. } = RankTest::of_groups(&of_parts);
                (name, test)
            }
            _ if ages.iter().all(|age| age.is_nan()) => {
                ("marginal_slope", Err(Absent::new(format!("the study has no groups, and the sheet has no {AGE}"))))
            }
            _ => ("marginal_slope", jackknifed_slope(&ages, &ranks(&values), &infants)),
        };
        let is_clear =
            test.as_ref().is_ok_and(|test| test.p_value < context.study.significance) || lie_apart(&by_infant);
        let settings = &context.study.quality;
        let is_large = match variable {
            Variable::Quality(Property::Resolution | Property::RecordedResolution) => {
                spread(&by_recording.concat()) > settings.negligible_step_difference_ms
            }
            Variable::Quality(Property::EcgRate) => {
                let periods_ms: Vec<f64> = by_recording.concat().iter().map(|rate_hz| 1000.0 / rate_hz).collect();
                spread(&periods_ms) > settings.negligible_step_difference_ms
            }
            Variable::Quality(_) => {
                let means: Vec<f64> = by_infant.iter().map(|values| mean(values)).collect();
                spread(&means) >= settings.negligible_share_difference
            }
            Variable::Clinical(_) => true,
        };
        let is_confounder = is_clear && is_large && !matches!(self.contrast, Contrast::WithinInfants);
        Some(Association { variable, by_recording, by_infant, test_name, test, is_confounder })
    }
}

fn ages(recordings: &[(&Member, Quality)]) -> Vec<f64> {
    recordings.iter().map(|(member, _)| sheet::number(member, AGE)).collect()
}

fn parts(recordings: &[(&Member, Quality)], contrast: &Contrast) -> Vec<(String, Vec<usize>)> {
    let rows = |holds: &dyn Fn(usize) -> bool| (0..recordings.len()).filter(|&row| holds(row)).collect::<Vec<_>>();
    match contrast {
        Contrast::Groups(groups) => {
            let part =
                |(place, name): (usize, &String)| (name.clone(), rows(&|row| groups.group_of[row] == Some(place)));
            groups.names.iter().enumerate().map(part).collect()
        }
        Contrast::Age => {
            let ages = ages(recordings);
            let (middle, oldest) = (median(&ages), quantile(&ages, 1.0));
            let is_older = |row: usize| ages[row] > middle || ages[row] == oldest;
            vec![("the younger half".into(), rows(&|row| !is_older(row))), ("the older half".into(), rows(&is_older))]
        }
        Contrast::WithinInfants => vec![("all recordings".into(), rows(&|_| true))],
    }
}

fn spread(values: &[f64]) -> f64 {
    quantile(values, 1.0) - quantile(values, 0.0)
}

/// Groups too small for a significant test can still have no value in common.
fn lie_apart(parts: &[Vec<f64>]) -> bool {
    let is_below =
        |low: &Vec<f64>, high: &Vec<f64>| low.len().min(high.len()) >= 3 && quantile(low, 1.0) < quantile(high, 0.0);
    parts.iter().any(|low| parts.iter().any(|high| is_below(low, high)))
}
