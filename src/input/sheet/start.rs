//! The column that says at what time of day a recording starts.

use super::remarks::Remarks;
use crate::input::Input;
use crate::readers::files::quoted;
use crate::recording::{ClockTime, Notes, Row};

/// The time of day in a column `start` or `start_time`. Sheets may use those names for anything else, which passes through.
pub(super) fn start_time(
    columns: &Row,
    line: u64,
    options: &Input,
    remarks: &mut Remarks,
    notes: &mut Notes,
) -> Option<ClockTime> {
    let is_start =
        |name: &str| ["start", "start_time", "start time"].iter().any(|known| name.eq_ignore_ascii_case(known));
    let (name, typed) =
        columns.0.iter().find_map(|(name, cell)| Some((name, cell.as_str().filter(|_| is_start(name))?)))?;
    let time = ClockTime::parse_start(typed).ok();
    match time {
        Some(_) => {
            notes.say(format!("the sheet's column {} gives the time of day at which a recording starts", quoted(name)))
        }
        None if options.uses_clock() => {
            let text =
                format!("row {line} of the sheet: {name} is not a time of day such as 21:30, and is not used as one");
            remarks.warn("have a start that is not a time of day", text, notes);
        }
        None => {}
    }
    time
}
