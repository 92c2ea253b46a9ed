//! The table `summary`: one row a recording, with the cohort sheet's columns.

use super::outcome::Outcome;
use super::period_table::column_names;
use crate::input::Member;
use crate::recording::{Row, Table};

/// What `summary.csv` starts with, even if every recording fails.
const FIRST_COLUMNS: [&str; 10] = [
    "recording",
    "status",
    "message",
    "duration_s",
    "usable_fraction",
    "beats",
    "bradycardias",
    "apnoeas",
    "pauses",
    "periodic_breathing",
];

pub(super) fn of(members: &[Member], outcomes: &[Outcome]) -> Table {
    let mut summary = Table::with_columns(FIRST_COLUMNS);
    let measured = column_names(outcomes.iter().map(|outcome| &outcome.summary));
    for (member, outcome) in members.iter().zip(outcomes) {
        summary.push(summary_row(member, outcome, &measured));
    }
    summary
}

/// The outcome, then the sheet's columns. `measured` names the columns of the recordings that did not fail.
fn summary_row(member: &Member, outcome: &Outcome, measured: &[&str]) -> Row {
    let status = match outcome.failure {
        Some(_) => "failed",
        None if outcome.stored_messages.is_empty() => "ok",
        None => "warning",
    };
    let message = outcome.stored_messages.join("; ");
    let mut row = Row::default().with("recording", member.name.clone()).with("status", status).with("message", message);
    measured.iter().for_each(|name| row.set(name.to_string(), outcome.summary.get(name).clone()));
    for (name, cell) in member.columns.0.iter().filter(|(name, _)| name != "recording") {
        let is_taken = FIRST_COLUMNS.contains(&name.as_ref()) || measured.contains(&name.as_ref());
        row.set(if is_taken { format!("sheet_{name}") } else { name.to_string() }, cell.clone());
    }
    row
}
