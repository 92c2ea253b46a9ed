//! The times that people type in the event's column, and the dates in the column `start`.

use super::settings::HOUR_S;
use crate::input::Member;
use crate::readers::table::cells::Stamp;
use crate::recording::{ClockTime, DAY_S, parse_duration};
use crate::studies::sheet;

const FORMS: &str = "write it like 36h from the start of the recording, like day2 14:30 by its clock, or like \
                     2024-03-31 14:30, and leave the cell empty for a control";
/// Other words for a missing value, such as `?`, may hide an event.
const NO_EVENT: [&str; 8] = ["", "-", "na", "n/a", "nan", "nat", "none", "null"];

/// Seconds since 1970 on the wall clock, with the day read first and with the month read first.
pub(super) type Dated = [Option<f64>; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum EventTime {
    /// From the start of the file; negative before it.
    Elapsed(f64),
    /// A number without a unit, in a column whose name has none.
    Bare(f64),
    Clock(ClockTime),
    Dated(Dated),
}

/// The events of one cell, which semicolons part. The error completes a sentence about the cell.
pub(super) fn parse(cell: &str, column: &str) -> Result<Vec<EventTime>, String> {
    let parts = cell.split([';', '|']).map(str::trim).filter(|part| !NO_EVENT.contains(&part.to_lowercase().as_str()));
    parts.map(|part| one(part, unit_s(column))).collect()
}

/// The unit that a name such as `culture_h` or `Culture (hours)` ends in.
fn unit_s(column: &str) -> Option<f64> {
    let name = column.to_lowercase();
    match name.trim_end_matches([')', ']']).rsplit(['_', ' ', '(', '[']).next()? {
        "s" | "sec" | "seconds" => Some(1.0),
        "min" | "minutes" => Some(60.0),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(HOUR_S),
        "d" | "days" => Some(DAY_S),
        _ => None,
    }
}

fn one(text: &str, unit_s: Option<f64>) -> Result<EventTime, String> {
    if let Some(dated) = dated(text) {
        return Ok(EventTime::Dated(dated));
    }
    if Stamp::is_date(text) {
        return Err("is a date without a time of day; add the time, and write midnight as 00:01".into());
    }
    let with_point = text.replace(',', ".");
    if let Some(number) = with_point.parse::<f64>().ok().filter(|number| number.is_finite()) {
        return match unit_s {
            _ if number == 0.0 => Err("could mean no event; leave it empty for a control, or write 0h".into()),
            Some(unit_s) => Ok(EventTime::Elapsed(number * unit_s)),
            None => Ok(EventTime::Bare(number)),
        };
    }
    let (sign, length) = with_point.strip_prefix('-').map_or((1.0, with_point.as_str()), |length| (-1.0, length));
    match (parse_duration(length), text.parse()) {
        (Ok(_), Ok(_)) => {
            Err("could be a time of day or a time from the start; write a time of day like @14:30 or day2 14:30, and a time from the start like 14h30m".into())
        }
        (Ok(length_s), _) => Ok(EventTime::Elapsed(sign * length_s)),
        (_, Ok(time)) => Ok(EventTime::Clock(time)),
        _ => Err(format!("is not a time; {FORMS}")),
    }
}

fn dated(text: &str) -> Option<Dated> {
    Some(Stamp::parse(text)?.dated_s()).filter(|readings| readings.iter().any(Option::is_some))
}

/// The start of the file, where the sheet gives it with a date.
pub(super) fn dated_start(member: &Member) -> Option<Dated> {
    ["start", "start_time"].iter().find_map(|column| dated(&sheet::typed(member, column)))
}

/// 0 if the sheet writes the day first and 1 if the month, which must hold for all its dates.
pub(super) fn date_order(dates: &[Dated]) -> Result<usize, String> {
    let advice = "write the dates like 2024-03-31 14:30";
    match [0, 1].map(|order| dates.iter().all(|date| date[order].is_some())) {
        [true, true] if dates.iter().any(|date| date[0] != date[1]) => {
            Err(format!("every date could be read with the day first or with the month first; {advice}"))
        }
        [false, false] => Err(format!("some dates have the day first, and others the month; {advice}")),
        [is_day_first, _] => Ok(usize::from(!is_day_first)),
    }
}
