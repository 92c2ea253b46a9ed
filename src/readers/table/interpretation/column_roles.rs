//! Sorts a table's columns into times and values, and tells from them what it holds.

use super::{Plan, beat_column};
use crate::readers::files::quoted;
use crate::readers::mentions::{COLUMN, KIND, RATE, UNIT};
use crate::readers::table::cells::Stamp;
use crate::readers::table::structure::column::{Column, Content};
use crate::readers::table::structure::heading::{Role, Unit};
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::table::time::units;
use crate::readers::{ReadRequest, TableKind};
use crate::{Error, Result};

/// Rows closer than this are samples, whatever the other columns are called.
const SHORTEST_BEAT_S: f64 = 0.15;

/// A table's columns, sorted by what they are for.
pub(crate) struct ColumnRoles<'a> {
    table: &'a NumberTable,
    /// Times, or else sample numbers.
    pub time: Option<usize>,
    /// The columns of numbers that are neither times nor row numbers.
    pub values: Vec<usize>,
}

impl<'a> ColumnRoles<'a> {
    pub fn of(table: &'a NumberTable) -> Result<Self> {
        let columns = &table.columns;
        let is_named_time = |column: &Column| column.content == Content::Stamps || column.heading.role == Role::Time;
        let rank = |index: usize| {
            let column = &columns[index];
            let is_first = columns[..index].iter().all(|before| !before.has_values() || before.counts());
            match column.heading.role {
                _ if !column.has_values() => None,
                _ if is_named_time(column) => Some(3),
                Role::Beat if column.values().nth(1).is_none() => Some(3),
                Role::Beat | Role::Index if column.ascends() => Some(if column.counts() { 1 } else { 2 }),
                Role::Unknown if is_first && column.ascends() && !is_short_interval_list(column) => {
                    Some(if column.counts() { 1 } else { 2 })
                }
                _ => None,
            }
        };
        let ranks: Vec<Option<u8>> = (0..columns.len()).map(rank).collect();
        // Of several clocks, the finest is the one that changes most often.
        let merit = |&index: &usize| {
            let column = &columns[index];
            (ranks[index], column.steps().iter().filter(|&&step| step > 0.0).count(), column.heading.unit.is_some())
        };
        let time = (0..columns.len()).rev().filter(|&index| ranks[index].is_some()).max_by_key(merit);
        if time.is_none_or(|time| ranks[time] < Some(2))
            && let Some(unread) = columns.iter().position(|it| is_named_time(it) && it.content == Content::Text)
        {
            return Err(unreadable_times(table, unread));
        }
        let is_value = |&index: &usize| ranks[index].is_none() && columns[index].content == Content::Numbers;
        let roles = Self { table, time, values: (0..columns.len()).filter(is_value).collect() };
        roles.unreadable_intervals().map_or(Ok(roles), Err)
    }

    /// The column that is headed as the intervals holds no numbers, and the row numbers would be read in its place.
    fn unreadable_intervals(&self) -> Option<Error> {
        let table = self.table;
        let index = table.columns.iter().position(|column| column.heading.role == Role::Interval)?;
        let (column, name) = (&table.columns[index], table.describe(index));
        match &column.first_text {
            _ if !self.values.is_empty() || column.has_values() => None,
            Some((line, cell)) if cell.starts_with(|first: char| first.is_ascii_digit()) => {
                let advice = "write it like 412.5, with the unit in the heading only";
                Some(table.rows.error_at(*line, format!("{} in {name} is not a plain number; {advice}", quoted(cell))))
            }
            _ => self.true_time().is_none().then(|| table.error(format!("{name} holds no numbers"))),
        }
    }

    fn with_role(&self, role: Role) -> Option<usize> {
        self.values.iter().copied().find(|&index| self.table.columns[index].heading.role == role)
    }

    /// The time column, unless it merely numbers the rows.
    fn true_time(&self) -> Option<usize> {
        self.time
            .filter(|&time| self.table.columns[time].heading.role == Role::Time || !self.table.columns[time].counts())
    }

    /// The plan for a table that is the recording. In a list, the request may name the column to read.
    pub fn plan(&self, request: &ReadRequest) -> Result<Plan> {
        match (self.likeliest(request), &request.column) {
            (waveform @ Ok(Plan::Waveform { .. }), _) => waveform,
            (plan, None) => beat_column::unrivalled(self.table, plan?, &format!("choose one with {COLUMN} NAME")),
            (Ok(_), Some(name)) => beat_column::named(self.table, name, self.true_time(), request),
            (Err(_), Some(name)) if request.kind.is_some() => {
                beat_column::named(self.table, name, self.true_time(), request)
            }
            (error, Some(_)) => error,
        }
    }

    /// What the headings and values suggest, with the first of several columns that would do.
    pub fn likeliest(&self, request: &ReadRequest) -> Result<Plan> {
        match request.kind {
            Some(TableKind::Waveform | TableKind::Trends) => Ok(Plan::Waveform { time: self.time }),
            Some(TableKind::Intervals) => self.as_intervals(),
            Some(TableKind::BeatTimes) => match (self.true_time().or(self.time), self.values.as_slice()) {
                (Some(column), _) | (None, &[column]) => Ok(Plan::BeatTimes { column }),
                _ => Err(self.table.error("no column of ascending times; name one 'time_s'")),
            },
            None if self.table.titles.is_waveform => Ok(Plan::Waveform { time: self.time }),
            None => match self.true_time() {
                Some(time) => self.with_time(time, request),
                None => self.without_time(request),
            },
        }
    }

    fn as_intervals(&self) -> Result<Plan> {
        let columns = &self.table.columns;
        let mut candidates = self.values.clone();
        candidates.retain(|&index| columns[index].heading.role != Role::HeartRate);
        if candidates.len() > 1 {
            candidates.retain(|&index| could_be_intervals(&columns[index]));
        }
        match (self.with_role(Role::Interval), candidates.as_slice(), self.time) {
            (Some(column), ..) | (None, &[column], _) => Ok(Plan::Intervals { column, time: self.true_time() }),
            (None, [], Some(column)) if self.values.is_empty() => Ok(Plan::Intervals { column, time: None }),
            _ => Err(self.heart_rate_only().unwrap_or_else(|| {
                self.table.error(format!(
                    "cannot tell which column holds the intervals; name it 'rr_ms' or 'rr_s', or pass {COLUMN} NAME"
                ))
            })),
        }
    }

    fn with_time(&self, time: usize, request: &ReadRequest) -> Result<Plan> {
        let columns = &self.table.columns;
        let clock = &columns[time];
        let step_s = units::stated(clock)
            .and_then(|unit| units::per_second(unit, self.table, request))
            .map(|per_second| units::row_step(clock) / per_second);
        let has_ecg = self.with_role(Role::Ecg).is_some();
        if let Some(column) = self.with_role(Role::Interval)
            && !(self.values.len() > 1 && step_s.map_or(has_ecg && clock.is_even(), |step_s| step_s < SHORTEST_BEAT_S))
        {
            return Ok(Plan::Intervals { column, time: Some(time) });
        }
        let awaits_values = columns.iter().any(|it| !it.has_values() && it.heading.role == Role::Ecg);
        if (self.values.is_empty() && !awaits_values) || clock.heading.role == Role::Beat {
            return Ok(Plan::BeatTimes { column: time });
        }
        // Beside a waveform at 1 kHz, a flag that is always 1 repeats the even steps too.
        let may_list_beats = !has_ecg && (self.values.len() == 1 || !clock.is_even());
        if let Some(&column) = self.values.iter().find(|&&it| may_list_beats && follows_steps(&columns[it], clock)) {
            return Ok(Plan::Intervals { column, time: Some(time) });
        }
        if let Some(error) = self.heart_rate_only() {
            return Err(error);
        }
        let could_be_beats = match step_s {
            Some(step_s) => step_s >= SHORTEST_BEAT_S,
            None => {
                units::could_be_beat_interval(clock.step()) && !self.values.iter().any(|&it| columns[it].is_smooth())
            }
        };
        if could_be_beats && !clock.is_even() {
            return Err(self.table.error(format!(
                "the times in {} are uneven and too far apart for a waveform; if each row is a beat pass {KIND} beats, \
                 or {KIND} rr if a column holds intervals",
                self.table.describe(time)
            )));
        }
        Ok(Plan::Waveform { time: Some(time) })
    }

    fn without_time(&self, request: &ReadRequest) -> Result<Plan> {
        let waveform = Plan::Waveform { time: self.time };
        let has_rate = units::rate_hz(self.table, request).is_some();
        if self.with_role(Role::Ecg).is_some() {
            return Ok(waveform);
        }
        if let Some(column) = self.with_role(Role::Interval) {
            return Ok(Plan::Intervals { column, time: None });
        }
        if let Some(error) = self.heart_rate_only() {
            return Err(error);
        }
        if self.values.len() > 2 && self.table.columns[0].sample.len() == 1 {
            return Err(self.table.error("all the values are in one row; save them down a column"));
        }
        let &[index] = self.values.as_slice() else { return Ok(waveform) };
        let column = &self.table.columns[index];
        let intervals = Plan::Intervals { column: index, time: None };
        match column.heading.role {
            Role::Beat => return Ok(Plan::BeatTimes { column: index }),
            Role::Signal => return Ok(waveform),
            _ if column.has_heartbeats() => return Ok(waveform),
            _ if request.unit.is_some() && self.time.is_none() => return Ok(intervals),
            _ => {}
        }
        let is_positive = 100 * column.values().filter(|&value| value <= 0.0).count() <= column.sample.len();
        // A title may give the rate of the ECG that a list of intervals came from.
        let is_brief = self.table.declared_rate_hz.is_some_and(|rate_hz| (column.sample.len() as f64) < 5.0 * rate_hz);
        match (could_be_intervals(column) && is_positive, has_rate) {
            (true, false) => Ok(intervals),
            (true, true)
                if !column.is_smooth() && request.unit.is_none() && (request.rate_hz.is_some() || is_brief) =>
            {
                Err(self.table.error(format!(
                    "values around {} could be a waveform or RR intervals; pass {KIND} waveform or {KIND} rr",
                    column.median()
                )))
            }
            (false, false) if is_positive && !column.is_smooth() => Err(self.table.error(format!(
                "values around {} are not RR intervals in seconds or milliseconds. For intervals in samples pass \
                 {UNIT} samples {RATE} HZ; for a waveform, {RATE} HZ. A heart rate cannot be used",
                column.median()
            ))),
            _ => Ok(waveform),
        }
    }

    fn heart_rate_only(&self) -> Option<Error> {
        let rate = self.with_role(Role::HeartRate)?;
        let is_fast = self.time.is_some_and(|time| self.table.columns[time].step() < 0.02);
        let may_be_waveform = |&index: &usize| match self.table.columns[index].heading.role {
            Role::Ecg | Role::Signal => true,
            Role::HeartRate => false,
            _ => is_fast || self.table.columns[index].is_smooth(),
        };
        (!self.values.iter().any(may_be_waveform)).then(|| {
            self.table.error(format!(
                "{} is a rate, and no column contains an ECG or RR intervals. Monitors average \
                 the heart rate, so it cannot replace the intervals; if each row is one beat at \
                 its time, pass {KIND} beats",
                self.table.describe(rate)
            ))
        })
    }
}

fn unreadable_times(table: &NumberTable, index: usize) -> Error {
    let (line, cell) = table.columns[index].first_text.clone().unwrap_or_default();
    let problem = match Stamp::is_stamp(&format!("{cell}:00")) {
        true => "could be hours and minutes or minutes and seconds",
        false => "is not a time that can be read",
    };
    let has_intervals = table.columns.iter().any(|column| column.heading.role == Role::Interval);
    let otherwise = if has_intervals { ", or delete this column, since intervals need no times" } else { "" };
    let advice = format!("write seconds, 13:05:02.250 or 2024-03-31T13:05:02.250{otherwise}");
    table.rows.error_at(line, format!("{} in {} {problem}; {advice}", quoted(&cell), table.describe(index)))
}

fn could_be_intervals(column: &Column) -> bool {
    let is_time = matches!(column.heading.unit, Some(Unit::PerSecond(_)));
    is_time || units::could_be_beat_interval(column.median())
}

/// A handful of intervals may ascend by chance, but by far less than their size.
fn is_short_interval_list(column: &Column) -> bool {
    let is_slow = column.step() < 0.2 * column.values().next().unwrap_or(0.0);
    column.sample.len() < 20 && is_slow && could_be_intervals(column) && !units::could_be_beat_interval(column.step())
}

/// Whether a column repeats, in seconds or milliseconds, the uneven steps of the time column.
fn follows_steps(column: &Column, clock: &Column) -> bool {
    let steps: Vec<f64> = clock.sample.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let agrees = |scale: f64, values: &[f64]| {
        let close = steps.iter().zip(values).filter(|&(step, value)| (step * scale / value - 1.0).abs() < 0.01);
        10 * close.count() > 8 * steps.len()
    };
    let at_either_end = |scale: f64| agrees(scale, &column.sample) || agrees(scale, &column.sample[1..]);
    could_be_intervals(column) && [1.0, 1e3, 1e-3].into_iter().any(at_either_end)
}
