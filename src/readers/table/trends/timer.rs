//! Gives each row of a table of trends its time.

use super::layout::{ClockParts, scale};
use crate::Result;
use crate::readers::mentions::RATE;
use crate::readers::table::cells::Rows;
use crate::readers::table::structure::column::Content;
use crate::readers::table::structure::heading::Unit;
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::table::time::time_column::TimeColumn;
use crate::readers::table::time::units;
use crate::readers::{ReadRequest, limits};
use crate::recording::{Clock, Notes};

pub(super) struct Timer {
    source: Source,
    /// Where the times come from, as the end of a sentence.
    pub origin: String,
}

enum Source {
    Rate { step_s: f64 },
    Column { column: TimeColumn, counts_samples: bool },
    Parts(ClockParts),
}

impl Timer {
    pub fn new(
        table: &NumberTable,
        time: Option<usize>,
        parts: Option<ClockParts>,
        request: &ReadRequest,
        notes: &mut Notes,
    ) -> Result<Self> {
        if let Some(parts) = parts {
            return Ok(Self {
                source: Source::Parts(parts),
                origin: ", from the columns of hours, minutes and seconds".into(),
            });
        }
        let Some(time) = time else {
            let problem = format!(
                "it contains trends, which cannot replace RR intervals, and has no time column; \
                 add one, or pass {RATE} 1 for a row every second or {RATE} 0.5 for one every two"
            );
            let rate_hz = units::rate_hz(table, request).ok_or_else(|| table.error(problem))?;
            limits::check_rate(&request.path, rate_hz)?;
            return Ok(Self { source: Source::Rate { step_s: rate_hz.recip() }, origin: String::new() });
        };
        let (name, content) = (table.describe(time), table.columns[time].content);
        if content == Content::Text {
            let advice = "write seconds, 13:05:02 or 2024-03-31 13:05:02";
            return Err(table.error(format!("the times in {name} cannot be read; {advice}")));
        }
        let scale = scale(table, time, request)?;
        let counts_samples = scale.unit == Unit::Samples;
        if let Some(rate_hz) = request.rate_hz.filter(|_| !counts_samples) {
            notes.say(format!("the trends have a time column, so {RATE} {rate_hz} does not apply to them"));
        }
        let unit = if content == Content::Stamps { "as clock times".into() } else { scale.describe() };
        let column = TimeColumn::new(table, time, scale).in_any_order();
        Ok(Self { source: Source::Column { column, counts_samples }, origin: format!(", from {name} {unit}") })
    }

    /// NaN if the row has none. `row` counts those that had.
    pub fn read(&mut self, rows: &Rows, row: usize) -> Result<f64> {
        match &mut self.source {
            Source::Rate { step_s } => Ok(row as f64 * *step_s),
            Source::Column { column, .. } => column.read(rows),
            Source::Parts(ClockParts { time: [hour, minute, second], date }) => {
                let time_s = 3600.0 * rows.number(*hour)? + 60.0 * rows.number(*minute)? + rows.number(*second)?;
                let Some([year, month, day]) = *date else { return Ok(time_s) };
                let year = rows.number(year).map(|year| if year < 100.0 { year + 2000.0 } else { year })?;
                let date = [year, rows.number(month)?, rows.number(day)?].map(|part| part as i16);
                Ok(if let Clock::Dated(wall_s) = Clock::on_date(date, time_s) { wall_s } else { f64::NAN })
            }
        }
    }

    pub fn clock(&self, first_s: f64) -> Clock {
        match &self.source {
            Source::Column { column, counts_samples: false } => column.clock(first_s),
            Source::Parts(ClockParts { date: Some(_), .. }) => Clock::Dated(first_s),
            Source::Parts(_) => Clock::TimeOfDay(first_s),
            _ => Clock::Unknown,
        }
    }
}
