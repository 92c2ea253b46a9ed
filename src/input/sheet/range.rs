//! The columns `from`, `to` and `period`, which make a row stand for a stretch of its recording.

use std::collections::HashSet;

use super::rows::SheetRow;
use crate::input::Member;
use crate::input::member::RowPeriod;
use crate::input::periods::cells::{default_name, ends, is_backwards, is_dated, is_open, moment};
use crate::readers::files::quoted;
use crate::readers::table::cells::DecimalMark;
use crate::readers::table::structure::heading::key_of;
use crate::recording::Notes;

pub(super) struct RangeColumns {
    ends: [Option<usize>; 2],
    period: Option<usize>,
    decimal: DecimalMark,
}

fn place(names: &[String], keys: &[&str]) -> Option<usize> {
    names.iter().position(|name| keys.contains(&key_of(name).as_str()))
}

impl RangeColumns {
    /// The places of `from` and `to`.
    pub fn ends(names: &[String]) -> [Option<usize>; 2] {
        [place(names, &["from", "from_s"]), place(names, &["to", "to_s"])]
    }

    /// `None` unless `from` or `to` holds times. Sheets may use those names for anything else, which passes through.
    pub fn find(names: &[String], rows: &[SheetRow], decimal: DecimalMark, notes: &mut Notes) -> Option<Self> {
        let (ends, period) = (Self::ends(names), place(names, &["period"]));
        let cells = ends.iter().flatten().flat_map(|&column| rows.iter().map(move |row| row.cells[column].as_str()));
        let filled: Vec<&str> = cells.filter(|cell| !is_open(cell)).collect();
        if filled.is_empty() {
            return None;
        }
        // Dates may only record when a file began and ended. Where the rows are plainly periods, they are slips.
        let recording = names.iter().position(|name| name == "recording");
        let recordings: HashSet<_> = rows.iter().map(|row| recording.map(|at| &row.cells[at])).collect();
        let has_periods = period.is_some() || recordings.len() < rows.len();
        let times =
            filled.iter().filter(|cell| moment(cell, decimal).is_some() || has_periods && is_dated(cell)).count();
        // Bare numbers in one such column alone could be anything, such as the code of a hospital.
        let is_telling = ends.iter().all(Option::is_some) || filled.iter().any(|cell| decimal.number(cell).is_none());
        if 2 * times >= filled.len() && is_telling {
            return Some(Self { ends, period, decimal });
        }
        for &column in ends.iter().flatten() {
            notes.warn(format!(
                "the sheet's column {} does not hold times such as 2h or @22:00, so it is only passed through and the \
                 recordings are not cut by it",
                quoted(&names[column])
            ));
        }
        None
    }

    /// Gives `member` the time range of its row, and returns what is wrong with it.
    pub fn apply(&self, row: &SheetRow, member: &mut Member, notes: &mut Notes) -> Vec<String> {
        let cell = |column: Option<usize>| column.map_or("", |column| row.cells[column].as_str());
        let (typed, name) = (self.ends.map(cell), cell(self.period));
        let [from, to] = match ends(typed, self.decimal, notes) {
            Ok(ends) => ends,
            Err(problems) => return problems,
        };
        let [given_from, given_to] = member.input.range();
        if from.and(given_from).or(to.and(given_to)).is_some() {
            notes.warn("--from and --to are not used where a row of the sheet has its own");
        }
        let range = [from.or(given_from), to.or(given_to)];
        member.input.set_range(range);
        let name = if name.is_empty() { default_name(typed) } else { name.to_owned() };
        member.period = Some(RowPeriod { name, recording: String::new() });
        Vec::from_iter(is_backwards(range).then(|| "its time lies outside --from and --to".to_owned()))
    }
}
