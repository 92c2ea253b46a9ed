//! When a file starts.

pub(crate) const DAY_S: f64 = 86_400.0;

/// What a file says about the moment of its first sample. It may hold a date, which must reach no output.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Clock {
    #[default]
    Unknown,
    /// Seconds since midnight.
    TimeOfDay(f64),
    /// Seconds since 1970 on the wall clock, whatever its time zone.
    Dated(f64),
    /// Seconds since 1970 in UTC, and how far the wall clock was ahead of that; 0 where the file does not say.
    Universal { utc_s: f64, offset_s: f64 },
    /// What a column of elapsed time read. Marks may be on this clock too.
    TimeColumn(f64),
    /// Seconds since an event that a session's files share, such as the `StartTime` of BIDS. It is no clock for marks.
    Session(f64),
}

impl Clock {
    /// From a header's year, month and day and its seconds since midnight. A date that does not exist is left out.
    pub fn on_date([year, month, day]: [i16; 3], time_of_day_s: f64) -> Self {
        let date = || jiff::civil::Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok();
        let midnight_s = date().map(|date| date.duration_since(jiff::civil::date(1970, 1, 1)).as_secs_f64());
        midnight_s.map_or(Self::TimeOfDay(time_of_day_s), |midnight_s| Self::Dated(midnight_s + time_of_day_s))
    }

    /// Seconds since 1970 on the wall clock.
    pub fn dated_s(self) -> Option<f64> {
        match self {
            Self::Dated(wall_s) => Some(wall_s),
            Self::Universal { utc_s, offset_s } => Some(utc_s + offset_s),
            _ => None,
        }
    }

    /// Seconds since midnight on the wall clock.
    pub fn time_of_day_s(self) -> Option<f64> {
        let wall_s = if let Self::TimeOfDay(wall_s) = self { Some(wall_s) } else { self.dated_s() };
        // Seconds since 1970 hold no finer fraction than a microsecond.
        wall_s.filter(|wall_s| wall_s.is_finite()).map(|wall_s| to_microseconds(wall_s.rem_euclid(DAY_S)))
    }

    /// Whether it reads 00:00:00 on no date, as anonymisers write and as elapsed times begin.
    pub fn is_placeholder(self) -> bool {
        matches!(self, Self::TimeOfDay(0.0..1.0))
    }

    /// Whether its time of day is that of UTC, which may not be the ward's.
    pub fn is_in_utc(self) -> bool {
        matches!(self, Self::Universal { offset_s: 0.0, .. })
    }

    /// How much later than this file the `other` starts, where that is beyond doubt.
    pub(super) fn lag_s(self, other: Self) -> Option<f64> {
        let lag_s = match (self, other) {
            (Self::Universal { utc_s: own_s, .. }, Self::Universal { utc_s: other_s, .. })
            | (Self::TimeColumn(own_s), Self::TimeColumn(other_s))
            | (Self::Session(own_s), Self::Session(other_s)) => other_s - own_s,
            _ => other.dated_s()? - self.dated_s()?,
        };
        Some(to_microseconds(lag_s))
    }
}

pub(super) fn to_microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}

#[cfg(test)]
mod tests {
    use super::Clock::{self, Dated, Session, TimeColumn, TimeOfDay, Universal, Unknown};

    #[test]
    fn dates_and_clocks_of_one_kind_give_a_lag() {
        for kind in [Dated, TimeColumn, Session] {
            assert_eq!(kind(10.0).lag_s(kind(7.5)), Some(-2.5));
        }
        let in_paris = Universal { utc_s: 100.0, offset_s: 3600.0 };
        assert_eq!(in_paris.lag_s(Universal { utc_s: 101.0, offset_s: 0.0 }), Some(1.0));
        assert_eq!(in_paris.lag_s(Dated(3702.0)), Some(2.0));
        assert_eq!([TimeOfDay(1.0).lag_s(TimeColumn(2.0)), Unknown.lag_s(Unknown)], [None, None]);
    }

    #[test]
    fn a_date_counts_from_1970_unless_it_does_not_exist() {
        // As `date -u -d '2024-03-01 22:00' +%s` gives it.
        assert_eq!(Clock::on_date([2024, 3, 1], 79_200.0), Dated(1_709_330_400.0));
        assert_eq!(Clock::on_date([2023, 2, 29], 5.0), TimeOfDay(5.0));
    }
}
