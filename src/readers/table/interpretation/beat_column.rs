//! Which column holds the beats, where the user names one or several could.

use super::Plan;
use crate::Result;
use crate::readers::files::{listed, quoted};
use crate::readers::mentions::{COLUMN, KIND};
use crate::readers::table::structure::column::{Column, Content};
use crate::readers::table::structure::heading::{Role, Unit, key_of};
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::table::time::units;
use crate::readers::{ReadRequest, TableKind};

const MOST_LISTED: usize = 12;

/// The plan for the column that the user names in a list. `time` is the time column that the table would get otherwise.
pub(crate) fn named(table: &NumberTable, name: &str, time: Option<usize>, request: &ReadRequest) -> Result<Plan> {
    let index = find(table, name)?;
    let column = &table.columns[index];
    let holds_times = column.ascends() && !column.counts() && column.heading.role != Role::Interval;
    let holds_intervals = column.content == Content::Numbers && !column.counts();
    match (request.kind, column.heading.role) {
        (Some(TableKind::BeatTimes), _) => Ok(Plan::BeatTimes { column: index }),
        (Some(TableKind::Intervals), _) | (_, Role::Interval) if holds_intervals && !holds_times => {
            Ok(Plan::Intervals { column: index, time: clock_of(table, index, time) })
        }
        (None, Role::Beat | Role::Time | Role::Index | Role::Unknown) if holds_times => {
            Ok(Plan::BeatTimes { column: index })
        }
        (None, Role::Unknown) if holds_intervals && !column.has_heartbeats() => {
            Ok(Plan::Intervals { column: index, time: clock_of(table, index, time) })
        }
        _ => Err(table.error(format!(
            "{COLUMN} names {}, which contains neither RR intervals nor beat times; if it is a \
             waveform, pass {KIND} waveform",
            table.describe(index)
        ))),
    }
}

/// Series that stand side by side each have their times on their left.
fn clock_of(table: &NumberTable, index: usize, time: Option<usize>) -> Option<usize> {
    let is_clock = |column: &Column| {
        column.ascends() && matches!(column.heading.role, Role::Time | Role::Beat) && !column.counts()
    };
    let own = table.columns[..index].iter().rposition(is_clock);
    let is_between = |other: usize, own: usize| {
        (other.min(own)..other.max(own)).any(|it| table.columns[it].heading.role == Role::Interval)
    };
    own.filter(|&own| time.is_some_and(|other| is_between(other, own))).or(time).filter(|&time| time != index)
}

fn find(table: &NumberTable, name: &str) -> Result<usize> {
    let key = key_of(name);
    type Rule<'a> = &'a dyn Fn(usize, &Column) -> bool;
    let rules: [Rule; 4] = [
        &|_, column| column.heading.key == key,
        &|_, column| key_of(&column.heading.label) == key,
        &|index, _| format!("column_{}", index + 1) == key,
        &|_, column| key.parse::<u64>().is_err() && format!("_{}_", column.heading.key).contains(&format!("_{key}_")),
    ];
    let with_values = || (0..table.columns.len()).filter(|&index| table.columns[index].has_values());
    let matches = rules.iter().map(|rule| with_values().filter(|&index| rule(index, &table.columns[index])).collect());
    let found: Vec<usize> = matches.into_iter().find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default();
    match found[..] {
        [index] if !key.is_empty() => Ok(index),
        [_, _, ..] => Err(table.error(format!(
            "{COLUMN} {} matches several columns; give one of {}",
            quoted(name),
            names(table, found)
        ))),
        _ => Err(table.error(format!(
            "this is a list of beats, and {COLUMN} {} names none of its columns; leave it out, or give one of {}",
            quoted(name),
            names(table, with_values())
        ))),
    }
}

/// What the user can type for each of these columns. An unknown heading may name a patient, so it goes by its place.
fn names(table: &NumberTable, indices: impl IntoIterator<Item = usize>) -> String {
    let name = |index: usize| {
        let heading = &table.columns[index].heading;
        let is_unique = table.columns.iter().filter(|other| other.heading.label == heading.label).count() == 1;
        let is_shown = heading.role != Role::Unknown && (1..=40).contains(&heading.label.len()) && is_unique;
        format!("\"{}\"", if is_shown { heading.label.clone() } else { format!("column {}", index + 1) })
    };
    listed(indices.into_iter().take(10 * MOST_LISTED).map(name), MOST_LISTED)
}

/// Refuses a plan whose column has a rival with other values, and else takes the finest copy. `remedy` ends the error.
pub(crate) fn unrivalled(table: &NumberTable, plan: Plan, remedy: &str) -> Result<Plan> {
    let (chosen, are_times) = match plan {
        Plan::Waveform { .. } => return Ok(plan),
        Plan::Intervals { column, .. } => (column, false),
        Plan::BeatTimes { column } => (column, true),
    };
    let own = &table.columns[chosen];
    let is_candidate = |column: &Column| match column.heading.role {
        _ if !column.has_values() => false,
        role if are_times => (role == Role::Beat || role == own.heading.role) && column.ascends() && !column.counts(),
        // No heart is timed in whole seconds, so such a column is derived, as "RR change" is.
        Role::Interval if column.is_whole() && column.median() < 10.0 => false,
        Role::Interval => {
            units::could_be_beat_interval(column.median()) || (0.5..2.0).contains(&(column.median() / own.median()))
        }
        _ => false,
    };
    let candidates: Vec<usize> =
        (0..table.columns.len()).filter(|&index| index == chosen || is_candidate(&table.columns[index])).collect();
    if candidates.iter().any(|&index| index != chosen && !is_same_series(own, &table.columns[index], are_times)) {
        let things = if are_times { "beat times" } else { "RR intervals" };
        let names = names(table, candidates);
        return Err(table.error(format!("the columns {names} could each hold the {things}, and they differ; {remedy}")));
    }
    let coarseness = |index: usize| grain(&table.columns[index]) / table.columns[index].median().abs();
    Ok(match (plan, candidates.into_iter().find(|&index| coarseness(index) < 0.2 * coarseness(chosen))) {
        (Plan::Intervals { time, .. }, Some(column)) if grain(own) / own.median() > 0.005 => {
            Plan::Intervals { column, time }
        }
        _ => plan,
    })
}

/// Whether two columns differ by no more than their unit and rounding, and for times their zero.
fn is_same_series(first: &Column, second: &Column, are_times: bool) -> bool {
    let series = |column: &Column| match are_times {
        true => column.sample.windows(2).map(|pair| pair[1] - pair[0]).collect(),
        false => column.sample.clone(),
    };
    let (ones, others): (Vec<f64>, Vec<f64>) = (series(first), series(second));
    let pairs = || ones.iter().zip(&others);
    let shared = pairs().filter(|(one, other)| (*one + *other).is_finite());
    let sums = shared.fold((0.0, 0.0), |sums, (one, other)| (sums.0 + one, sums.1 + other));
    let ratio: f64 = sums.0 / sums.1;
    let counts_samples =
        |column: &Column| units::stated(column).map_or(are_times && column.is_whole(), |unit| unit == Unit::Samples);
    let scale = match (units::stated(first), units::stated(second)) {
        (Some(Unit::PerSecond(one)), Some(Unit::PerSecond(other))) => one / other,
        _ if counts_samples(first) != counts_samples(second) => ratio,
        _ => 1000f64.powf((ratio.log10() / 3.0).round()),
    };
    // A step between times is rounded at both ends.
    let tolerance = (grain(first) + scale * grain(second)) * if are_times { 1.001 } else { 0.501 };
    pairs().all(|(one, other)| (one.is_nan() && other.is_nan()) || (one - scale * other).abs() <= tolerance)
}

/// The last decimal place that a column uses.
fn grain(column: &Column) -> f64 {
    let fits = |grain: &f64| column.values().all(|value| (value / grain - (value / grain).round()).abs() < 1e-3);
    [1.0, 0.1, 0.01, 1e-3, 1e-4].into_iter().find(fits).unwrap_or(1e-5)
}
