//! The periods of every recording of a batch in one table, with the cohort sheet's columns.

use std::collections::HashSet;

use super::outcome::Outcome;
use crate::input::Member;
use crate::recording::{Row, Table};

/// Each name that any of `rows` has, in the order in which they first appear. Only some recordings may have trends.
pub(super) fn column_names<'a>(rows: impl Iterator<Item = &'a Row>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    rows.flat_map(|row| &row.0).map(|(name, _)| name.as_ref()).filter(|name| seen.insert(*name)).collect()
}

/// A period that is a row of the sheet gets that row's cells, and any other those that the recording's rows share.
pub(super) fn of(members: &[Member], outcomes: &[Outcome]) -> Table {
    let mut measured = column_names(outcomes.iter().flat_map(|outcome| outcome.periods.first()));
    measured.insert(0, "recording");
    let mut table = Table::with_columns(measured.iter().copied());
    for (member, outcome) in members.iter().zip(outcomes) {
        for (place, own) in outcome.periods.iter().enumerate() {
            let mut row = Row::default().with("recording", member.name.clone());
            row.0.extend(own.0.iter().cloned());
            let sheet_row = member.periods.get(place);
            let columns = sheet_row.map_or(&member.columns, |period| &period.columns);
            let is_repeated = |name: &str| name == "recording" || name == "period" && !member.periods.is_empty();
            for (name, cell) in columns.0.iter().filter(|(name, _)| !is_repeated(name)) {
                let is_taken = measured.contains(&name.as_ref());
                row.set(if is_taken { format!("sheet_{name}") } else { name.to_string() }, cell.clone());
            }
            table.push(row);
        }
    }
    table
}
