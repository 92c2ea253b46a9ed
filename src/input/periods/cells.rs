//! The times that people type under `from` and `to`.

use crate::readers::files::quoted;
use crate::readers::table::cells::{DecimalMark, Stamp, is_missing};
use crate::recording::{Moment, Notes};

const FORMS: &str = "write it like 90s or 2h30m from the start, or like @22:00 or @day2-06:00 by the clock";

/// Whether the cell leaves its end of the stretch open.
pub(crate) fn is_open(cell: &str) -> bool {
    is_missing(cell) || ["start", "end"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// As `--from` takes it. A spreadsheet takes `@` for the start of a formula, so `22:00` is a time of day without it.
pub(crate) fn moment(cell: &str, decimal: DecimalMark) -> Option<Moment> {
    match decimal.number(cell) {
        Some(time_s) => (time_s.is_finite() && time_s >= 0.0).then_some(Moment::Elapsed(time_s)),
        None => cell.parse().ok().or_else(|| cell.parse().ok().map(Moment::Clock)),
    }
}

/// Whether the cell is a time with a date, which is not read.
pub(crate) fn is_dated(cell: &str) -> bool {
    Stamp::parse(cell).is_some_and(|stamp| stamp.date.is_some())
}

/// The two ends of a stretch, or all that is wrong with them. What could be misread is said.
pub(crate) fn ends(
    cells: [&str; 2],
    decimal: DecimalMark,
    notes: &mut Notes,
) -> Result<[Option<Moment>; 2], Vec<String>> {
    let (mut ends, mut problems) = ([None; 2], Vec::new());
    for ((end, cell), name) in ends.iter_mut().zip(cells).zip(["from", "to"]).filter(|it| !is_open(it.0.1)) {
        *end = moment(cell, decimal);
        match *end {
            None if is_dated(cell) => problems.push(format!("{name} has a date, which is not read; {FORMS}")),
            None => problems.push(format!("{name} {} is not a time; {FORMS}", quoted(cell))),
            Some(Moment::Elapsed(time_s)) if time_s > 0.0 && decimal.number(cell).is_some() => {
                notes.say("in from and to, a number without a unit is read as seconds from the start of the recording");
            }
            Some(Moment::Elapsed(time_s)) if time_s > 0.0 && cell.contains(':') => notes.warn(
                "in from and to, a time such as 2:30:00 is read as the time since the start of the recording; write \
                 2h30m to mean that, and @02:30 or day1 02:30 to mean a time of day",
            ),
            Some(Moment::Clock(_)) if cell.starts_with(char::is_numeric) => {
                notes.say("in from and to, a time such as 22:00 is read as a time of day");
            }
            Some(_) => {}
        }
    }
    if problems.is_empty() && is_backwards(ends) {
        problems.push(format!("to {} is not after from {}", quoted(cells[1]), quoted(cells[0])));
    }
    if problems.is_empty() { Ok(ends) } else { Err(problems) }
}

/// Whether the stretch is empty at whatever time of day its recording starts.
pub(crate) fn is_backwards(ends: [Option<Moment>; 2]) -> bool {
    let is_clock = |end: Option<Moment>| matches!(end, Some(Moment::Clock(_)));
    let is_empty = |[from_s, to_s]: [Option<f64>; 2]| to_s.is_some_and(|to_s| to_s <= from_s.unwrap_or(0.0));
    is_clock(ends[0]) == is_clock(ends[1]) && Moment::resolve(ends, Some(0.0)).is_some_and(is_empty)
}

/// The name of a period that has none, such as `2h to 4h`.
pub(crate) fn default_name([from, to]: [&str; 2]) -> String {
    match (is_open(from), is_open(to)) {
        (true, true) => "whole recording".to_owned(),
        (true, false) => format!("until {to}"),
        (false, true) => format!("from {from}"),
        (false, false) => format!("{from} to {to}"),
    }
}
