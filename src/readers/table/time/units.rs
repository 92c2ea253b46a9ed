//! Whether times and intervals are in seconds, milliseconds or samples.

use std::ops::RangeInclusive;

use crate::Result;
use crate::readers::mentions::{RATE, UNIT};
use crate::readers::table::structure::column::{Column, Content};
use crate::readers::table::structure::heading::{Role, Unit};
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::{ReadRequest, TimeUnit, limits};
use crate::recording::Notes;

/// The median interval of any human heart.
const ANY_HEART_MS: RangeInclusive<f64> = 200.0..=2000.0;
/// Of an infant's. Counted in samples at 500 Hz or less, or 2 kHz or more, its intervals fall outside.
const INFANT_HEART_MS: RangeInclusive<f64> = 280.0..=620.0;
const BREATH_MS: RangeInclusive<f64> = 300.0..=20_000.0;

fn ask_unit() -> String {
    format!("pass {UNIT} s, {UNIT} ms, or {UNIT} samples with {RATE} HZ")
}

pub(crate) fn rate_hz(table: &NumberTable, request: &ReadRequest) -> Option<f64> {
    request.rate_hz.or(table.declared_rate_hz)
}

pub(crate) fn per_second(unit: Unit, table: &NumberTable, request: &ReadRequest) -> Option<f64> {
    match unit {
        Unit::PerSecond(count) => Some(count),
        Unit::Samples => rate_hz(table, request),
    }
}

pub(crate) fn could_be_beat_interval(value: f64) -> bool {
    ANY_HEART_MS.contains(&value) || ANY_HEART_MS.contains(&(value * 1000.0))
}

/// The unit that a column's name gives, or that its values leave no doubt about.
pub(crate) fn stated(column: &Column) -> Option<Unit> {
    if column.content == Content::Stamps {
        return Some(Unit::SECONDS);
    }
    column.heading.unit.or_else(|| calendar_unit(column))
}

/// The unit of a Unix time or of a spreadsheet's date serial.
pub(crate) fn calendar_unit(column: &Column) -> Option<Unit> {
    let first = column.values().next().filter(|_| column.content == Content::Numbers)?;
    let unix = [1.0, 1e3, 1e6, 1e9].into_iter().find(|per_second| (6e8..4.2e9).contains(&(first / per_second)));
    let is_serial = (25_000.0..80_000.0).contains(&first) && column.step() < 3e-5;
    unix.or(is_serial.then_some(1.0 / 86_400.0)).map(Unit::PerSecond)
}

/// How far a column of times advances a row, also where a logger stamped the rows of each packet in a burst.
pub(crate) fn row_step(column: &Column) -> f64 {
    let (step, long_step) = (column.step(), column.long_step());
    if column.sample.len() >= 100 && long_step > 5.0 * step { long_step } else { step }
}

fn requested(column: &Column, request: &ReadRequest) -> Option<Unit> {
    request.unit.filter(|_| column.content != Content::Stamps).map(|unit| match unit {
        TimeUnit::Seconds => Unit::SECONDS,
        TimeUnit::Milliseconds => Unit::MILLISECONDS,
        TimeUnit::Samples => Unit::Samples,
    })
}

/// A column's unit, and how many of it make a second.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub unit: Unit,
    pub per_second: f64,
    /// Neither the user nor the file gave it.
    pub is_guess: bool,
}

impl Scale {
    pub fn new(unit: Unit, is_guess: bool, table: &NumberTable, index: usize, request: &ReadRequest) -> Result<Self> {
        let per_second = per_second(unit, table, request).ok_or_else(|| {
            table.error(format!("{} counts samples, and the file gives no rate; pass {RATE} HZ", table.describe(index)))
        })?;
        if unit == Unit::Samples {
            limits::check_rate(table.rows.path(), per_second)?;
        }
        Ok(Self { unit, per_second, is_guess })
    }

    /// Such as `in milliseconds`.
    pub fn describe(self) -> String {
        let unit = match self.unit {
            Unit::Samples => format!("samples at {} Hz", self.per_second),
            Unit::SECONDS => "seconds".to_owned(),
            Unit::MILLISECONDS => "milliseconds".to_owned(),
            Unit::PerSecond(count) => format!("units of {} s", 1.0 / count),
        };
        if self.is_guess {
            format!("in {unit}, judging by the values ({UNIT} overrides)")
        } else {
            format!("in {unit}")
        }
    }
}

/// What a column of marks is known to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Series {
    Intervals,
    BeatTimes,
    BreathTimes,
    /// Beats, breaths or events.
    AnyTimes,
}

pub(crate) fn of_marks(
    table: &NumberTable,
    index: usize,
    series: Series,
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<Scale> {
    let column = &table.columns[index];
    let usual = if series == Series::Intervals { column.median() } else { column.step() };
    let name = table.describe(index);
    let found = format!(
        "{name} has {} of about {}",
        if series == Series::Intervals { "values" } else { "steps" },
        short(usual)
    );
    if let Some(unit) = request.unit.filter(|_| column.content == Content::Stamps) {
        notes.say(format!("{name} holds clock times, so {UNIT} {unit} does not apply to it"));
    }
    if series == Series::Intervals && is_breathing_rate(table, column, request) {
        return Err(table.error(format!(
            "{found}: this is a monitor's respiratory rate, not RR intervals. Export it together with the heart rate \
             or SpO2, or export the ECG waveform or the beat-to-beat intervals"
        )));
    }
    let named = if series == Series::Intervals { column.heading.unit } else { stated(column) };
    let Some(unit) = requested(column, request).or(named) else {
        let unit = guess(usual, column, series, rate_hz(table, request)).ok_or_else(|| {
            let doubt = if column.is_whole() { "which may count samples" } else { "whose unit is ambiguous" };
            table.error(format!("{found}, {doubt}; {}", ask_unit()))
        })?;
        let may_count_samples = series != Series::Intervals && column.is_whole() && column.heading.role != Role::Time;
        if may_count_samples && rate_hz(table, request).is_none() {
            notes.warn(format!(
                "{name} holds whole numbers, which are read as milliseconds but often count samples; if they do, pass \
                 {UNIT} samples {RATE} HZ, and otherwise {UNIT} ms"
            ));
        }
        return Scale::new(unit, true, table, index, request);
    };
    let scale = Scale::new(unit, false, table, index, request)?;
    let usual_ms = usual / scale.per_second * 1000.0;
    let is_heart = matches!(series, Series::Intervals | Series::BeatTimes);
    if is_heart && usual_ms.is_finite() && !(150.0..=3000.0).contains(&usual_ms) {
        let problem = format!("{found}; {} they are not plausible heartbeat intervals", scale.describe());
        if request.unit.is_none() {
            return Err(table.error(format!("{problem}. If the unit is wrong, {}", ask_unit())));
        }
        notes.warn(problem);
    }
    Ok(scale)
}

/// Monitors call the respiratory rate RR too.
fn is_breathing_rate(table: &NumberTable, column: &Column, request: &ReadRequest) -> bool {
    let is_per_minute = column.heading.key.split('_').any(|word| matches!(word, "min" | "rpm" | "brpm" | "breaths"));
    let is_trend = |other: &Column| {
        other.heading.role == Role::HeartRate || other.heading.key.replace('_', "").starts_with("spo2")
    };
    // Intervals in samples may be as small, but come with a rate.
    let may_count_samples = column.heading.unit.is_some() || rate_hz(table, request).is_some();
    (5.0..150.0).contains(&column.median())
        && (is_per_minute || (!may_count_samples && table.columns.iter().any(is_trend)))
}

fn guess(usual: f64, column: &Column, series: Series, rate_hz: Option<f64>) -> Option<Unit> {
    let plausible_ms = match series {
        Series::Intervals | Series::BeatTimes => ANY_HEART_MS,
        Series::BreathTimes => BREATH_MS,
        Series::AnyTimes => *ANY_HEART_MS.start()..=*BREATH_MS.end(),
    };
    // A few marks some hundreds apart could be events in seconds.
    let could_be_ms = series != Series::AnyTimes || column.sample.len() >= 150;
    if !column.is_whole() {
        let in_seconds = plausible_ms.contains(&(usual * 1000.0)).then_some(Unit::SECONDS);
        return in_seconds.or((could_be_ms && plausible_ms.contains(&usual)).then_some(Unit::MILLISECONDS));
    }
    let is_heart = series != Series::BreathTimes && could_be_ms;
    let is_infant_ms = is_heart && INFANT_HEART_MS.contains(&usual);
    // Lists of intervals are nearly always in milliseconds; lists of times are as often in samples.
    let is_ms = is_infant_ms || (series == Series::Intervals && (*INFANT_HEART_MS.start()..=2000.0).contains(&usual));
    let Some(rate_hz) = rate_hz else { return is_ms.then_some(Unit::MILLISECONDS) };
    let as_samples_ms = usual / rate_hz * 1000.0;
    match (is_infant_ms, INFANT_HEART_MS.contains(&as_samples_ms)) {
        (true, true) => (rate_hz == 1000.0).then_some(Unit::Samples),
        (true, false) => Some(Unit::MILLISECONDS),
        (false, true) => Some(Unit::Samples),
        (false, false) => (!is_ms && plausible_ms.contains(&as_samples_ms)).then_some(Unit::Samples),
    }
}

/// The unit of a waveform's time column.
pub(crate) fn of_sample_times(table: &NumberTable, index: usize, request: &ReadRequest) -> Result<Scale> {
    let column = &table.columns[index];
    let named = stated(column).or((column.heading.role == Role::Index).then_some(Unit::Samples));
    let numbers_rows = column.counts() && column.heading.role != Role::Time;
    if let Some(unit) = requested(column, request).or(named) {
        return Scale::new(unit, false, table, index, request);
    }
    let step = row_step(column);
    let by_rate = rate_hz(table, request).and_then(|rate_hz| {
        let fits = |per_second: &f64| (per_second / step / rate_hz - 1.0).abs() < 0.3;
        let in_time = [1.0, 1e3, 1e6].into_iter().find(fits).map(Unit::PerSecond);
        if column.counts() { Some(Unit::Samples) } else { in_time }
    });
    // No ECG is sampled at 10 Hz or less.
    let has_ecg = || table.columns.iter().any(|other| other.heading.role == Role::Ecg || other.has_heartbeats());
    let by_step = || match step {
        _ if column.counts() => None,
        ..0.099 => Some(Unit::SECONDS),
        ..1.5 => has_ecg().then_some(Unit::MILLISECONDS),
        ..=100.0 => Some(Unit::MILLISECONDS),
        _ => None,
    };
    let unit = by_rate.or_else(by_step).ok_or_else(|| {
        let name = table.describe(index);
        table.error(match step {
            _ if numbers_rows => {
                format!("{name} counts samples, and the file gives no rate; pass {RATE} HZ, or {UNIT} ms")
            }
            _ if step.is_nan() => format!("{name} does not advance, so it gives no sampling rate"),
            _ => format!("{name} has steps of {}, which could be in more than one unit; {}", short(step), ask_unit()),
        })
    })?;
    Scale::new(unit, by_rate.is_none(), table, index, request)
}

/// A value to four significant digits.
pub(crate) fn short(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}
