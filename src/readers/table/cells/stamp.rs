//! Clock times and dates.

use jiff::civil::Date;

use crate::recording::{Clock, DAY_S};

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// A date in days since 1970, read with the day first and with the month first. They differ in `03/04/2024`.
type Readings = [Option<i32>; 2];

/// A time of day or an elapsed time, with its date if it has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp<'a> {
    pub date: Option<&'a str>,
    /// Less the offset from UTC, where one is given.
    pub seconds: f64,
    /// The offset from UTC, where one is given.
    offset_s: Option<f64>,
    /// When the clock starts again from zero.
    period_s: f64,
}

impl<'a> Stamp<'a> {
    /// Reads `13:05:02.250`, `05:02.250` or `1:05:02 PM`, with a date before or after it. The date is not checked.
    pub fn parse(cell: &'a str) -> Option<Self> {
        let cell = cell.trim_matches(['[', ']']).trim();
        let colon = cell.find(':')?;
        let start = cell[..colon].trim_end_matches(|digit: char| digit.is_ascii_digit()).len();
        let in_clock = |character: char| character.is_ascii_digit() || matches!(character, ':' | '.' | ',');
        let rest = cell[start..].trim_start_matches(in_clock);
        let (clock, mut rest) = (&cell[start..cell.len() - rest.len()], rest.trim_start());
        let mut date = Some(cell[..start].trim_end_matches(['T', ' ', ',', '_'])).filter(|date| !date.is_empty());
        let (mut seconds, period_s) = clock_seconds(clock, date.is_some())?;

        for (word, added_s) in [("am", 0.0), ("pm", DAY_S / 2.0)] {
            if rest.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(word)) {
                seconds = seconds % (DAY_S / 2.0) + added_s;
                rest = rest[2..].trim_start();
            }
        }
        let mut offset_s = None;
        match rest.trim_start_matches("UTC").trim_start_matches("GMT") {
            "" | "Z" | "z" => offset_s = (!rest.is_empty()).then_some(0.0),
            offset if offset.starts_with(['+', '-']) => offset_s = Some(offset_seconds(offset)?),
            trailing if date.is_none() => date = Some(trailing),
            _ => return None,
        }
        Some(Self { date, seconds: seconds - offset_s.unwrap_or(0.0), offset_s, period_s })
    }

    /// Spreadsheets leave the time out at midnight.
    pub fn midnight(date: &'a str) -> Self {
        Self { date: Some(date), seconds: 0.0, offset_s: None, period_s: DAY_S }
    }

    /// Seconds since 1970 on the wall clock, with the day read first and with the month read first.
    pub fn dated_s(self) -> [Option<f64>; 2] {
        let days = self.date.and_then(readings).unwrap_or_default();
        days.map(|days| Some(f64::from(days?) * DAY_S + self.seconds + self.offset_s.unwrap_or(0.0)))
    }

    pub fn is_stamp(cell: &str) -> bool {
        Stamp::parse(cell).is_some_and(|stamp| stamp.date.is_none_or(Self::is_date))
    }

    pub fn is_date(cell: &str) -> bool {
        readings(cell).is_some()
    }
}

fn digits(text: &str) -> Option<f64> {
    let add = |sum: f64, byte: u8| byte.is_ascii_digit().then(|| sum * 10.0 + f64::from(byte - b'0'));
    text.bytes().try_fold(0.0, add).filter(|_| (1..=18).contains(&text.len()))
}

fn clock_seconds(clock: &str, has_date: bool) -> Option<(f64, f64)> {
    let (whole, decimals) = match clock.split_once(['.', ',']) {
        Some((whole, decimals)) => (whole, Some(decimals)),
        None => (clock, None),
    };
    let fraction = |text: &str| Some(digits(text)? / 10f64.powi(text.len() as i32));
    let sixtieths = |text: &str| digits(text).filter(|&value| value <= 60.0);
    let mut parts = whole.split(':');
    let (first, second) = (digits(parts.next()?)?, sixtieths(parts.next()?)?);
    let minutes = first * 60.0 + second;
    match (parts.next(), parts.next(), decimals) {
        (Some(third), None, None) => Some((minutes * 60.0 + sixtieths(third)?, DAY_S)),
        (Some(third), None, Some(last)) => Some((minutes * 60.0 + sixtieths(third)? + fraction(last)?, DAY_S)),
        (Some(third), Some(ms), None) => Some((minutes * 60.0 + sixtieths(third)? + digits(ms)? / 1000.0, DAY_S)),
        (None, _, Some(last)) => Some((minutes + fraction(last)?, 3600.0)),
        // Without a date, 10:30 could be hours and minutes or minutes and seconds.
        (None, _, None) if has_date => Some((minutes * 60.0, DAY_S)),
        _ => None,
    }
}

fn offset_seconds(offset: &str) -> Option<f64> {
    let (hours, minutes) = offset[1..].split_once(':').or_else(|| offset[1..].split_at_checked(2))?;
    let seconds = digits(hours)? * 3600.0 + if minutes.is_empty() { 0.0 } else { digits(minutes)? * 60.0 };
    Some(if offset.starts_with('-') { -seconds } else { seconds })
}

fn readings(date: &str) -> Option<Readings> {
    let parts: Vec<&str> = date.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).take(4).collect();
    let [first, second, third] = parts[..] else { return None };
    let named = |part: &str| MONTHS.iter().position(|month| part.to_ascii_lowercase().starts_with(month));
    let days = |year: &str, month: &str, day: &str| {
        let year = year.parse::<i16>().ok()? + if year.len() == 2 { 2000 } else { 0 };
        let month = named(month).map(|index| index as i8 + 1).or_else(|| month.parse().ok())?;
        let date = Date::new(year, month, day.parse().ok()?).ok()?;
        Some((date.duration_since(jiff::civil::date(1970, 1, 1)).as_hours() / 24) as i32)
    };
    let found = if first.len() == 4 && named(first).is_none() {
        [days(first, second, third); 2]
    } else if !matches!(third.len(), 2 | 4) {
        [None; 2]
    } else if date.contains('.') {
        [days(third, second, first); 2]
    } else {
        [days(third, second, first), days(third, first, second)]
    };
    found.iter().any(Option::is_some).then_some(found)
}

/// Turns a run of stamps into seconds from the midnight before the first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calendar {
    pub may_go_back: bool,
    date: String,
    readings: Readings,
    /// The first date in seconds since 1970; 0 without dates.
    first_midnight_s: f64,
    elapsed_s: f64,
    previous_s: f64,
    /// The offset from UTC and the period of the first stamp.
    first_form: Option<(Option<f64>, f64)>,
}

impl Calendar {
    /// The clock of a file that starts at `seconds`, counted as [`seconds`](Self::seconds) counts.
    pub fn clock(&self, seconds: f64) -> Clock {
        match (self.first_form, self.date.is_empty()) {
            (Some((Some(offset_s), _)), false) => Clock::Universal { utc_s: self.first_midnight_s + seconds, offset_s },
            (_, false) => Clock::Dated(self.first_midnight_s + seconds),
            (Some((offset_s, DAY_S)), true) => Clock::TimeOfDay(seconds + offset_s.unwrap_or(0.0)),
            _ => Clock::TimeColumn(seconds),
        }
    }

    /// The error says what is wrong with the date.
    pub fn seconds(&mut self, stamp: Stamp) -> Result<f64, &'static str> {
        match stamp.date {
            Some(date) if date != self.date => self.turn_to(date)?,
            Some(_) => {}
            None if self.previous_s - stamp.seconds > stamp.period_s / 2.0 => self.elapsed_s += stamp.period_s,
            None => {}
        }
        self.previous_s = stamp.seconds;
        self.first_form.get_or_insert((stamp.offset_s, stamp.period_s));
        Ok(self.elapsed_s + stamp.seconds)
    }

    fn turn_to(&mut self, date: &str) -> Result<(), &'static str> {
        let next = readings(date).ok_or("is not a date; write dates as 2024-03-31")?;
        if self.date.is_empty() {
            self.first_midnight_s = f64::from(next[0].or(next[1]).unwrap_or(0)) * DAY_S;
        } else {
            let steps = [0, 1].map(|order| Some(next[order]? - self.readings[order]?));
            // Read the wrong way round, the next day lies a month away.
            let days =
                steps.into_iter().flatten().filter(|&days| days >= 0 || self.may_go_back).min_by_key(|days| days.abs());
            let is_clear = |days: &i32| days.abs() <= 7 || steps.iter().flatten().all(|other| other == days);
            let problem = "goes back, or its day and month could be swapped; write dates as 2024-03-31";
            self.elapsed_s += f64::from(days.filter(is_clear).ok_or(problem)?) * DAY_S;
        }
        (self.date, self.readings) = (date.to_owned(), next);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pair_lies_half_a_second_apart_across_a_turn_of_the_clock() {
        let pairs = [
            ["23:59:59.750", "00:00:00.250"],
            ["23:59:59,75", "24:00:00,25"],
            ["23:59:59:750", "00:00:00:250"],
            ["59:59.75", "00:00.25"],
            ["11:59:59.75 AM", "12:00:00.25 PM"],
            ["2024-02-28T23:59:59.75Z", "2024-02-29 00:00:00.25+00:00"],
            ["2024-10-27T02:59:59.75+02:00", "2024-10-27T02:00:00.25+0100"],
            ["03/04/2024 23:59:59.75", "04/04/2024 00:00:00.25"],
            ["04/03/2024 11:59:59.75 pm", "04/04/2024 12:00:00.25 am"],
            ["31.12.23 23:59:59.75", "01.01.24 00:00:00.25"],
            ["31-Mar-2024 23:59:59.75", "01-Apr-2024 00:00:00.25"],
            ["[23:59:59.750 30/04/2024]", "[00:00:00.250 01/05/2024]"],
        ];
        for pair in pairs {
            let mut calendar = Calendar::default();
            let [before, after] = pair.map(|cell| calendar.seconds(Stamp::parse(cell).unwrap()).unwrap());
            assert_eq!(after - before, 0.5, "{pair:?}");
        }
    }

    #[test]
    fn what_is_not_surely_a_time_is_refused() {
        assert!(["10:30", "Rate: 500", "10:75:00", "at 10:30:00", "412"].iter().all(|cell| !Stamp::is_stamp(cell)));
    }
}
