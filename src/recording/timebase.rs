//! Where the times of a second file lie in a recording.

use super::clock::{DAY_S, to_microseconds};
use super::{Clock, Notes, Span, describe_duration};

/// A file that begins within this of the recording was surely meant to begin with it.
const NEAR_S: f64 = 60.0;
/// The days before and after the start on which a time of day is tried.
const MOST_DAYS: f64 = 400.0;

/// The time of a recording, on which other files are placed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timebase {
    pub clock: Clock,
    /// The time of day of the start, where the user gave it.
    pub given_start_s: Option<f64>,
    pub duration_s: f64,
}

impl Timebase {
    /// The time of day at time 0, in seconds since midnight.
    pub fn time_of_day_s(self) -> Option<f64> {
        self.given_start_s.or(self.clock.time_of_day_s())
    }

    /// The time in the recording of the time 0 of the file `name`, which starts at `other` and has `content` from there.
    /// `None` if the clocks cannot place it; whatever speaks against the two starting together has then been said.
    pub fn place(self, name: &str, other: Clock, content: Span, notes: &mut Notes) -> Option<f64> {
        let fits = |lag_s: &f64| self.overlap_s(content, *lag_s) > 0.0;
        let exact_s = self.clock.lag_s(other);
        if other == self.clock {
            return Some(0.0).filter(|_| other != Clock::Unknown);
        }
        if self.given_start_s.is_none() && self.clock.is_in_utc() != other.is_in_utc() && self.is_wall_clock_like(other)
        {
            notes.warn(format!(
                "of {name} and the recording, one gives its times in UTC and the other by a local clock; \
                 they are compared as if that clock showed UTC"
            ));
        }
        if let Some(lag_s) = exact_s.filter(fits) {
            return Some(lag_s);
        }
        let by_time_of_day_s = match other {
            Clock::TimeColumn(start_s) if exact_s.is_none() => {
                return self.place_elapsed(name, start_s, content, notes);
            }
            _ if other.is_placeholder() => {
                if self.clock.time_of_day_s().is_some() && !self.clock.is_placeholder() {
                    notes.warn(format!(
                        "{name} starts at 00:00:00 with no date, which is not treated as a time \
                         of day"
                    ));
                }
                return None;
            }
            _ => {
                // A start that the user corrected may not be that of a second file from the same device.
                let (time_of_day_s, uncorrected) = (other.time_of_day_s()?, Self { given_start_s: None, ..self });
                [self, uncorrected].iter().find_map(|own| own.by_time_of_day(name, time_of_day_s, content, notes))
            }
        };
        match (exact_s, by_time_of_day_s) {
            (Some(exact_s), Some(_)) => notes.warn(format!(
                "by its date, {name} starts {} the recording; check that they belong together. \
                 It is placed by its time of day alone",
                describe_lag(exact_s)
            )),
            (None, Some(_)) if self.clock.is_placeholder() && self.given_start_s.is_none() => notes.warn(format!(
                "{name} is placed by its time of day, but the recording starts at 00:00:00 with \
                 no date, which may not be its true start"
            )),
            _ => {}
        }
        by_time_of_day_s
    }

    /// How far apart the two clocks put the starts, where they can be compared at all.
    pub fn distance_s(self, other: Clock) -> Option<f64> {
        let by_time_of_day = || Some(nearest_s(other.time_of_day_s()? - self.time_of_day_s()?));
        self.clock.lag_s(other).or_else(|| by_time_of_day().filter(|_| !other.is_placeholder()))
    }

    /// What to add to times written as `h:mm:ss`, which run over `content`. They may be times of day, or count from the start.
    pub fn place_stamps(self, name: &str, content: Span, notes: &mut Notes) -> f64 {
        let column_s = if let Clock::TimeColumn(start_s) = self.clock { Some(start_s) } else { None };
        let Some(start_s) = self.time_of_day_s().or(column_s).filter(|&start_s| start_s != 0.0) else {
            notes.say(format!(
                "the hours, minutes and seconds in {name} are taken to count from the start of the recording"
            ));
            return 0.0;
        };
        let mut doubts = Notes::default();
        let on_clock = Self { given_start_s: Some(start_s), ..self };
        let lag_s = on_clock.by_time_of_day(name, 0.0, content, &mut doubts);
        let lag_s = lag_s.unwrap_or(to_microseconds(nearest_s(content.start_s - start_s) - content.start_s));
        let [by_clock_s, elapsed_s] = [lag_s, 0.0].map(|lag_s| self.overlap_s(content, lag_s));
        let is_clear = by_clock_s.min(elapsed_s) < 0.5 * by_clock_s.max(elapsed_s);
        let [first_by_clock_s, first_elapsed_s] = [lag_s, 0.0].map(|lag_s| (content.start_s + lag_s).abs());
        let follows_start = (0.0..=NEAR_S).contains(&(content.start_s + lag_s)) && first_elapsed_s > 0.0;
        let is_nearer = first_by_clock_s < first_elapsed_s || follows_start;
        let is_clock = if is_clear { by_clock_s > elapsed_s } else { is_nearer };
        let reading = if is_clock { "times of day" } else { "times from the start of the recording" };
        if !is_clear && elapsed_s > 0.0 && (first_by_clock_s > NEAR_S) == (first_elapsed_s > NEAR_S) {
            notes.warn(format!(
                "the times in {name} fit the recording both as times of day and as times from \
                 its start, and are read as {reading}; write them in seconds or with dates to \
                 remove the ambiguity"
            ));
        } else {
            notes.say(format!("the times in {name} are read as {reading}"));
        }
        if is_clock {
            doubts.0.into_iter().for_each(|doubt| notes.add(doubt));
        }
        if is_clock { lag_s } else { 0.0 }
    }

    /// Plain seconds count from the start of the recording or, if only that fits, from midnight.
    fn place_elapsed(self, name: &str, start_s: f64, content: Span, notes: &mut Notes) -> Option<f64> {
        if self.overlap_s(content, start_s) > 0.0 {
            return Some(start_s);
        }
        self.by_time_of_day(name, Some(start_s).filter(|start_s| (0.0..DAY_S).contains(start_s))?, content, notes)
    }

    /// Of the days on which the file would share much of its time with the recording, takes the nearest.
    pub fn by_time_of_day(self, name: &str, time_of_day_s: f64, content: Span, notes: &mut Notes) -> Option<f64> {
        let nearest_lag_s = nearest_s(time_of_day_s - self.time_of_day_s()?);
        let days = |seconds: f64| (seconds / DAY_S).clamp(-MOST_DAYS, MOST_DAYS) as i32;
        let days = days(-content.end_s) - 1..=days(self.duration_s - content.start_s) + 1;
        let mut lags_s: Vec<f64> = days.map(|day| to_microseconds(nearest_lag_s + f64::from(day) * DAY_S)).collect();
        let most_s = lags_s.iter().map(|&lag_s| self.overlap_s(content, lag_s)).fold(0.0, f64::max);
        lags_s.retain(|&lag_s| self.overlap_s(content, lag_s) > 0.5 * most_s);
        let distance_s = |lag_s: &f64| (content.start_s + lag_s).abs();
        let lag_s = lags_s.iter().copied().min_by(|a, b| distance_s(a).total_cmp(&distance_s(b)))?;
        if lags_s.len() > 1 && distance_s(&lag_s) > NEAR_S {
            notes.warn(format!(
                "by its time of day, {name} fits the recording on {} different days; it is taken to begin {} the start",
                lags_s.len(),
                describe_lag(content.start_s + lag_s)
            ));
        }
        Some(lag_s)
    }

    fn is_wall_clock_like(self, other: Clock) -> bool {
        let both_in_utc = matches!((self.clock, other), (Clock::Universal { .. }, Clock::Universal { .. }));
        !both_in_utc
            && [self.clock, other].iter().all(|clock| clock.time_of_day_s().is_some() && !clock.is_placeholder())
    }

    /// The time that the recording shares with `content`, moved by `lag_s`. A single moment counts as a short span.
    pub fn overlap_s(self, content: Span, lag_s: f64) -> f64 {
        let moved = Span::new(content.start_s + lag_s, content.end_s.max(content.start_s + 1e-3) + lag_s);
        // A header without its signal file may give no length.
        let end_s = if self.duration_s > 0.0 { self.duration_s } else { DAY_S / 2.0 };
        moved.intersect(Span::new(0.0, end_s)).duration_s()
    }
}

/// A difference between two times of day, from -12 to 12 hours.
fn nearest_s(difference_s: f64) -> f64 {
    (difference_s + DAY_S / 2.0).rem_euclid(DAY_S) - DAY_S / 2.0
}

/// Such as `2 min after`. Years are not counted out, since from a known placeholder they would give a date away.
pub(crate) fn describe_lag(lag_s: f64) -> String {
    let length = match lag_s.abs() / DAY_S {
        _ if lag_s.abs() < 10.0 => format!("{} s", (lag_s.abs() * 1e4).round() / 1e4),
        ..2.0 => describe_duration(lag_s.abs()),
        days @ ..366.0 => format!("{} days", days.round()),
        _ => "more than a year".to_owned(),
    };
    format!("{length} {}", if lag_s < 0.0 { "before" } else { "after" })
}
