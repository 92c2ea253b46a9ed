//! The table of the groups' characteristics.

use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::median;
use crate::simulate::cohort::ORIGIN;
use crate::stats::folds::pick;
use crate::studies::compare::features::Features;
use crate::studies::compare::question::{Question, Variable};
use crate::studies::page::{column_heading, summary};
use crate::studies::sheet::{self, plain};

/// A column of more words than this holds names or remarks.
const MOST_CATEGORIES: usize = 8;

pub(super) fn section(question: &Question, features: &[&Features]) -> Section {
    let parts = question.parts();
    let mut table = DisplayTable::new(
        "Characteristics",
        [String::new()].into_iter().chain(parts.iter().map(|(name, _)| name.clone())),
    )
    .caption(
        "Numbers are the median (IQR) of the infants, each of which counts once in a group. Categories are counts of \
         infants.",
    );
    let mut add = |label: &str, cell: &dyn Fn(&[usize]) -> String| {
        table.push([label.to_owned()].into_iter().chain(parts.iter().map(|(_, rows)| cell(rows))));
    };
    let mut numbers = Vec::new();
    let of_infants = |rows: &[usize], value: &dyn Fn(&[usize]) -> f64| {
        summary(&question.by_infant(rows).values().map(|own| value(own)).collect::<Vec<_>>())
    };
    add("Infants", &|rows| words::count(question.count_infants(rows)));
    add("Recordings", &|rows| words::count(rows.len()));
    let hours = |own: &[usize]| own.iter().map(|&row| features[row].span.duration_s() / 3600.0).sum();
    add("Time analysed (hours)", &|rows| of_infants(rows, &hours));
    for column in sheet::clinical_columns(question.members.iter().copied()) {
        let is_compared = plain(column) == plain(&question.by.name);
        if column == ORIGIN.0 || is_compared && !question.by.is_number() {
            continue;
        }
        let variable = Variable::read(column, &question.members, &question.members, question.settings);
        if variable.is_number() && variable.values.iter().any(|value| !value.is_nan()) {
            add(column_heading(column), &|rows| of_infants(rows, &|own| median(&pick(&variable.values, own))));
            numbers.push((column_heading(column), variable.values.clone()));
        }
        for (level, name) in variable.levels.iter().enumerate().filter(|_| variable.levels.len() <= MOST_CATEGORIES) {
            add(&format!("{}: {name}", column_heading(column)), &|rows| {
                let count = question.count_infants(&variable.rows_at(level, rows));
                format!("{count} ({})", words::percent(count as f64 / question.count_infants(rows) as f64))
            });
        }
    }
    let rows = question.rows();
    let (all, changing) = (question.count_infants(&rows), question.changing_infants(&rows).len());
    let (infants, by) = (words::counted(all, "infant"), super::wording::column(&question.by.name));
    let verb = if changing == 1 { "has" } else { "have" };
    let text = match question.by.is_number() {
        true => format!(
            "Of {infants}, {changing} {verb} recordings at more than one value of {by}. That column is cut at its median \
             only to describe the cohort; the models take it as a number."
        ),
        false => format!("Of {infants}, {changing} {verb} recordings in more than one group of {by}."),
    };
    let section = Section::new("The cohort").text(text).table(table);
    changes(question, &numbers).into_iter().fold(section, Section::table)
}

/// How the numeric columns change in the infants that are compared with themselves.
fn changes(question: &Question, numbers: &[(&str, Vec<f64>)]) -> Option<DisplayTable> {
    let (by, rows) = (&question.by, question.rows());
    let reference = question.by_infant(&by.rows_at(0, &rows));
    let pairs_at = |level: usize| -> Vec<[Vec<usize>; 2]> {
        let infants = question.by_infant(&by.rows_at(level, &rows)).into_iter();
        infants.filter_map(|(infant, own)| Some([own, reference.get(&infant)?.clone()])).collect()
    };
    let groups: Vec<_> =
        (1..by.levels.len()).map(|level| (level, pairs_at(level))).filter(|own| !own.1.is_empty()).collect();
    groups.first()?;
    let heading = |(level, _): &(usize, _)| format!("'{}' minus '{}'", by.levels[*level], by.levels[0]);
    let mut table = DisplayTable::new("Changes within infants", [String::new()].into_iter().chain(groups.iter().map(heading)))
        .caption("Values are the median (IQR) of the change in the infants that are in both groups. A characteristic that does not change is not listed.");
    table.push(
        ["Infants in both groups".to_owned()].into_iter().chain(groups.iter().map(|own| words::count(own.1.len()))),
    );
    for (label, values) in numbers {
        let change = |[own, other]: &[Vec<usize>; 2]| median(&pick(values, own)) - median(&pick(values, other));
        let changes: Vec<Vec<f64>> = groups.iter().map(|(_, pairs)| pairs.iter().map(change).collect()).collect();
        if changes.iter().flatten().any(|change| change.abs() > 0.0) {
            table.push([(*label).to_owned()].into_iter().chain(changes.iter().map(|own| summary(own))));
        }
    }
    // The count of infants alone is in the section's text.
    (table.rows.len() > 1).then_some(table)
}
