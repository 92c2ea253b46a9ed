//! A table of samples to signals, timed by a column or by a stated rate.

use super::samples::{Channel, Samples};
use crate::Result;
use crate::readers::mentions::{KIND, RATE, UNIT};
use crate::readers::table::structure::column::Content;
use crate::readers::table::structure::heading::{Role, Unit};
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::table::time::rate_fit::{RateFit, Timing};
use crate::readers::table::time::row_count::RowCount;
use crate::readers::table::time::time_column::TimeColumn;
use crate::readers::table::time::units;
use crate::readers::table::time::whole_seconds::{RowsPerSecond, TickClock};
use crate::readers::{ReadRequest, limits};
use crate::recording::{Clock, Notes, Recording, Stretch};

/// Reads the columns `values`, and the named ones that have no numbers yet at the start of the file.
pub(crate) fn read(
    mut table: NumberTable,
    time: Option<usize>,
    values: &[usize],
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<Recording> {
    let is_late = |index: usize| {
        let column = &table.columns[index];
        let is_signal = matches!(column.heading.role, Role::Ecg | Role::Signal) && column.content == Content::Text;
        is_signal || (column.content == Content::Empty && !column.heading.key.is_empty())
    };
    let chosen = (0..table.columns.len()).filter(|index| values.contains(index) || is_late(*index));
    let cells: Vec<(usize, f64)> = chosen.map(|index| (index, 1.0)).collect();
    let channel = |&(index, _): &(usize, f64)| {
        let heading = &table.columns[index].heading;
        // Over a single column, a long or unknown text may be a title that names the patient.
        let is_title = table.columns.len() == 1 && heading.role == Role::Unknown && heading.label.contains(' ');
        let label =
            if heading.label.is_empty() || is_title { format!("column {}", index + 1) } else { heading.label.clone() };
        Channel::new(label, heading.unit_text.clone())
    };
    let mut samples = Samples::new(&request.path, cells.iter().map(channel).collect())?;
    if let Some(unit) = request.unit.filter(|_| time.is_none_or(|time| table.columns[time].content == Content::Stamps))
    {
        notes.say(format!("the waveform has no column of plain times, so {UNIT} {unit} does not apply to it"));
    }
    let (timing, clock) = match (time, RowCount::of(&table)) {
        (Some(time), None) => read_timed(&mut table, time, &cells, &mut samples, request, notes)?,
        (_, count) => read_untimed(&mut table, count, &cells, &mut samples, request, notes)?,
    };
    // A time column counts from the start that the titles give.
    let clock = match (table.titles.clock, clock) {
        (Clock::Dated(start_s), Clock::TimeColumn(first_s)) => Clock::Dated(start_s + first_s),
        (Clock::Unknown, own) => own,
        (stated, _) => stated,
    };
    if let Some(stated) = table.titles.row_count.filter(|stated| stated.abs_diff(samples.len()) > 1) {
        notes.warn(format!("the title lines count {stated} samples, and the file has {} rows", samples.len()));
    }
    limits::check_rate(&request.path, timing.rate_hz)?;
    let signals = samples.finish(&request.path, timing.rate_hz, &timing.stretches, notes)?;
    Ok(Recording { signals, clock, ..Recording::default() })
}

/// At a stated rate. `count` shows where rows are missing, and may give the time of the first.
fn read_untimed(
    table: &mut NumberTable,
    mut count: Option<RowCount>,
    cells: &[(usize, f64)],
    samples: &mut Samples,
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<(Timing, Clock)> {
    // A program's own titles are as sure as a header. Any other line may be a remark on the original recording.
    let own_hz = table.titles.rate_hz.filter(|_| table.titles.is_waveform);
    let rate_hz = own_hz.or(units::rate_hz(table, request)).ok_or_else(|| {
        table.error(format!("a waveform with no time column needs its sampling rate; pass {RATE} HZ (or {KIND} rr, if these are intervals)"))
    })?;
    limits::check_rate(&request.path, rate_hz)?;
    // Rows of bare separators are missing samples, but for those at the end.
    let (mut bare_rows, mut lost_rows, mut first_jump) = (0, 0.0, None);
    let mut stretches = vec![Stretch { start_s: 0.0, samples: 0..0 }];
    while table.advance(notes)? {
        if table.rows.filled_len() == 0 {
            bare_rows += usize::from(count.is_none());
        } else if count.as_ref().is_some_and(|count| count.is_above_start(&table.rows)) {
            notes.say("skipped the rows above the first that has a number in column 1");
        } else if is_whole_row(table, notes)? {
            (0..std::mem::take(&mut bare_rows)).try_for_each(|_| samples.push_missing())?;
            let missing = count.as_mut().map_or(Ok(0.0), |count| count.missing_rows(&table.rows))?;
            if missing > 0.0 {
                lost_rows += missing;
                first_jump.get_or_insert_with(|| table.rows.place());
                let start_s = (samples.len() as f64 + lost_rows) / rate_hz;
                limits::check_duration(&request.path, start_s)?;
                limits::check_count(&request.path, stretches.len(), limits::MAX_STRETCHES, "gaps or more")?;
                stretches.push(Stretch { start_s, samples: samples.len()..samples.len() });
            }
            samples.push(&table.rows, cells)?;
            stretches.last_mut().into_iter().for_each(|stretch| stretch.samples.end = samples.len());
        }
    }
    if let Some(place) = first_jump {
        let jumps = stretches.len() - 1;
        notes.warn(format!("column 1 jumps in {jumps} places, first in {place}; each jump is treated as a gap"));
    }
    if count.is_none() {
        table.rows.warn_of_empty_lines(samples.len(), notes);
    }
    match (request.rate_hz, table.declared_rate_hz) {
        (Some(given), Some(_)) if given != rate_hz => {
            notes.warn(format!("the file gives {rate_hz} Hz, which is used in place of {RATE} {given}"));
        }
        (Some(given), Some(own)) if given != own => {
            notes.warn(format!("read at {RATE} {given}, though the file says {own} Hz"))
        }
        (Some(_), _) => notes.say(format!("read as a waveform at {rate_hz} Hz, from {RATE}")),
        (None, _) => notes.say(format!("read as a waveform at {rate_hz} Hz, the rate that the file states")),
    }
    let first_s = count.and_then(|count| count.first_time()).map(|rows| rows / rate_hz);
    let timing = Timing { rate_hz, origin_s: 0.0, stretches, stray_s: None, delivery: None };
    Ok((timing, first_s.map_or(Clock::Unknown, Clock::TimeColumn)))
}

/// Also gives what the time column read at the first sample, unless it counts samples.
fn read_timed(
    table: &mut NumberTable,
    time: usize,
    cells: &[(usize, f64)],
    samples: &mut Samples,
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<(Timing, Clock)> {
    let scale = units::of_sample_times(table, time, request)?;
    let mut times = TimeColumn::new(table, time, scale);
    let (mut fit, mut ticks, mut seconds) = (RateFit::default(), TickClock::default(), RowsPerSecond::default());
    let (mut first_s, mut untimed_rows, mut first_untimed) = (None, 0u64, None);
    while table.advance(notes)? {
        if table.rows.filled_len() == 0 || !is_whole_row(table, notes)? {
            continue;
        }
        let rows = &table.rows;
        let time_s = match times.read(rows) {
            Ok(time_s) if time_s.is_finite() => time_s,
            // A footer or a damaged line costs only itself, but a column that goes on like that is not understood.
            Err(error) if untimed_rows > 100 + samples.len() / 1000 => return Err(error),
            _ => {
                untimed_rows += 1;
                first_untimed.get_or_insert_with(|| rows.place());
                continue;
            }
        };
        let time_s = table.titles.ticks.map_or(time_s, |(column, per_second)| {
            ticks.time_s(time_s, rows.try_number(column).unwrap_or(f64::NAN) / per_second)
        });
        seconds.push(time_s);
        let elapsed_s = (time_s - *first_s.get_or_insert(time_s)).abs();
        limits::check_duration(&request.path, elapsed_s)?;
        fit.push(time_s, rows.lines.number()).map_err(|error| error.in_table(table))?;
        samples.push(rows, cells)?;
    }
    let mut timing = fit.finish().map_err(|error| error.in_table(table))?;
    timing.origin_s += ticks.cut_s;
    seconds.mend(&mut timing, notes);
    if scale.unit == Unit::Samples && (timing.rate_hz / scale.per_second - 1.0).abs() < 1e-6 {
        timing.rate_hz = scale.per_second;
    }
    let (rate_hz, name) = (timing.rate_hz, table.describe(time));
    let unit = if table.columns[time].content == Content::Stamps { "as clock times".into() } else { scale.describe() };
    notes.say(format!("read as a waveform at {rate_hz} Hz, from {name} {unit}"));
    if let Some(place) = first_untimed {
        notes.warn(format!("skipped {untimed_rows} rows without a readable time; the first is {place}"));
    }
    if let Some(given) = units::rate_hz(table, request).filter(|given| (given / rate_hz - 1.0).abs() > 1e-3) {
        notes.warn(format!("the time column gives {rate_hz} Hz, which is used in place of the stated {given} Hz"));
    }
    timing.note_delivery(notes);
    if let Some(stray_s) = timing.stray_s {
        notes.warn(format!(
            "the time stamps deviate by up to {} s from even sampling at {rate_hz} Hz",
            units::short(stray_s)
        ));
    }
    if timing.stretches.len() > 1 {
        notes.say(format!("{} jumps in the time column are treated as gaps", timing.stretches.len() - 1));
    }
    if times.is_elapsed() && timing.origin_s.abs() > 1.5 / rate_hz {
        notes.say(format!("the time column starts at {} s; times count from there", timing.origin_s));
    }
    let clock = times.clock(timing.origin_s);
    Ok((timing, if scale.unit == Unit::Samples { Clock::Unknown } else { clock }))
}

/// False for a last row that stops short, as when a recording or a copy is cut off.
fn is_whole_row(table: &NumberTable, notes: &mut Notes) -> Result<bool> {
    let rows = &table.rows;
    if rows.lines.is_unterminated() && table.columns.iter().skip(rows.width()).any(|column| column.has_values()) {
        notes.warn(format!("the file stops in the middle of {}, which is left out", rows.place()));
        return Ok(false);
    }
    table.check_width().map(|()| true)
}
