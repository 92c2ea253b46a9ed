//! Where the times of a list lie in a recording.

use std::path::Path;

use crate::readers::files::file_name;
use crate::readers::mentions::START;
use crate::recording::{Clock, DAY_S, Notes, Span, Timebase, describe_lag};
use crate::{Error, Result};

/// In a list that is the recording, a clock time within the first hour is taken for an elapsed time.
const ELAPSED_BELOW_S: f64 = 3600.0;

/// Where time 0 lies.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Origin {
    /// The table is the recording.
    Own,
    /// At the start of another file's recording.
    Recording(Timebase),
}

impl Origin {
    /// The reading that is time 0, in a list whose readings run over `times` and begin at the moment `first`.
    pub fn zero_s(self, path: &Path, first: Clock, times: Span, is_own_output: bool, notes: &mut Notes) -> Result<f64> {
        let (name, first_s) = (file_name(path), times.start_s);
        let Self::Recording(timebase) = self else {
            if matches!(first, Clock::TimeColumn(0.0..) | Clock::TimeOfDay(0.0..ELAPSED_BELOW_S)) {
                return Ok(0.0);
            }
            notes.say("times count from the first beat");
            return Ok(first_s);
        };
        match (first, timebase.clock) {
            // Our own tables count from the start, and so must any whose times precede the recording's clock.
            (Clock::TimeColumn(_), _) if is_own_output => Ok(0.0),
            (Clock::TimeColumn(_), Clock::TimeColumn(start_s)) if first_s >= start_s => {
                if start_s.abs() > 0.1 {
                    notes.say(
                        "the annotation times are assumed to be on the same clock as the \
                         recording's time column",
                    );
                }
                Ok(start_s)
            }
            (Clock::TimeColumn(_), _) => {
                let is_outside = timebase.duration_s > 0.0 && first_s > timebase.duration_s;
                let lag_s = is_outside.then(|| timebase.by_time_of_day(&name, 0.0, times, notes)).flatten();
                let lag_s = lag_s.filter(|_| first_s < DAY_S);
                if lag_s.is_some() {
                    notes.warn(format!(
                        "the times in {name} fit the recording only as seconds since midnight, \
                         and are read that way"
                    ));
                }
                Ok(0.0 - lag_s.unwrap_or(0.0))
            }
            (Clock::TimeOfDay(time_of_day_s), _) => {
                let written = Span::new(time_of_day_s, time_of_day_s + times.duration_s());
                Ok(first_s - time_of_day_s - timebase.place_stamps(&name, written, notes))
            }
            _ => Ok(first_s - place_dated(path, first, times.duration_s(), timebase, notes)?),
        }
    }
}

/// The time in the recording of the first row of a list with dates.
fn place_dated(path: &Path, first: Clock, length_s: f64, timebase: Timebase, notes: &mut Notes) -> Result<f64> {
    let name = file_name(path);
    if let Some(lag_s) = timebase.place(&name, first, Span::new(0.0, length_s), notes) {
        notes.say(format!("the times in {name} are placed by the recording's clock"));
        return Ok(lag_s);
    }
    let problem = match timebase.distance_s(first) {
        Some(distance_s) => format!(
            "its times begin {} the start of the recording, and none lies within it; check that the two belong together",
            describe_lag(distance_s)
        ),
        None => format!(
            "its times have dates, and the recording gives no time of day; pass {START}, or give seconds from its start"
        ),
    };
    Err(Error::input(path, problem))
}
