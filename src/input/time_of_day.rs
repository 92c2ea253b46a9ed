//! What `--clock`, `--start` and a `--from` or `--to` by the clock mean for one recording.

use super::Input;
use crate::recording::{Moment, Notes, Recording, WallClock, describe_duration};
use crate::{Error, Result};

impl Input {
    /// Whether anything is asked for by the time of day.
    pub(crate) fn uses_clock(&self) -> bool {
        self.clock || self.from_clock.is_some() || self.to_clock.is_some()
    }

    /// The same options, with `from_s` and `to_s` set by the clock of `recording`. Doubts about that clock are said.
    pub(crate) fn on_clock_of(&self, recording: &Recording, notes: &mut Notes) -> Result<Self> {
        if !self.uses_clock() {
            return Ok(self.clone());
        }
        let ends = self.range();
        let timebase = recording.timebase();
        let lacking = "the recording gives no time of day; pass the time of its first sample, such as \
             --start 21:30";
        let [from_s, to_s] =
            Moment::resolve(ends, timebase.time_of_day_s()).ok_or_else(|| Error::input(&self.path, lacking))?;
        let Some(clock) = WallClock::of(timebase) else {
            notes.warn(format!("--clock has no effect, because {lacking}"));
            return Ok(self.clone());
        };
        warn_of_doubtful_clock(recording, notes);

        let [first, last] = [0.0, recording.duration_s].map(|time_s| clock.describe(time_s));
        let outside = |flag: &str, time| {
            let problem = format!("{flag} @{time} leaves nothing of the recording, which runs from {first} to {last}");
            Err(Error::input(&self.path, problem))
        };
        let begins_s = from_s.unwrap_or(0.0);
        match (self.from_clock, self.to_clock, to_s.is_some_and(|to_s| to_s <= begins_s)) {
            (_, Some(time), true) => return outside("--to", time),
            (Some(time), _, is_empty) if is_empty || begins_s >= recording.duration_s => {
                return outside("--from", time);
            }
            _ => {}
        }
        for (flag, time, time_s) in [("--from", self.from_clock, from_s), ("--to", self.to_clock, to_s)] {
            if let Some((time, time_s)) = time.zip(time_s) {
                let end = if time_s > recording.duration_s { format!(", which ends at {last}") } else { String::new() };
                notes.say(format!(
                    "{flag} @{time} is {} after the start of the recording{end}",
                    describe_duration(time_s)
                ));
            }
        }
        Ok(Self { from_s, to_s, ..self.clone() })
    }

    /// The clock to show beside the times of `recording`, if that was asked for.
    pub(crate) fn shown_clock(&self, recording: &Recording) -> Option<WallClock> {
        WallClock::of(recording.timebase()).filter(|_| self.clock)
    }
}

/// Says where the time of day that a file gives may not be that on the ward.
pub(crate) fn warn_of_doubtful_clock(recording: &Recording, notes: &mut Notes) {
    const ADVICE: &str = "pass --start with the local time on the ward if it was different";
    match (recording.given_start_s, recording.clock) {
        (Some(_), _) => {}
        (None, clock) if clock.is_placeholder() => {
            notes.warn(format!("the recording starts at 00:00:00 with no date, as anonymised files do; {ADVICE}"));
        }
        (None, clock) if clock.is_in_utc() => notes.warn(format!("the times of day are in UTC; {ADVICE}")),
        _ => {}
    }
}
