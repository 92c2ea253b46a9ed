//! The rows of a table of trends to signals.

use super::layout::{TrendColumns, vital_of};
use super::order::put_in_order;
use super::timer::Timer;
use crate::Result;
use crate::readers::files::listed;
use crate::readers::mentions::TREND;
use crate::readers::samples::Stamps;
use crate::readers::table::structure::column::Content;
use crate::readers::table::structure::continuity::Owner;
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::{ReadRequest, limits};
use crate::recording::{Clock, Notes, Recording, Vital};

/// A year of one row a second, in three columns.
const MOST_VALUES: usize = 100_000_000;
/// What oximeters write for SpO2 when they have none. Some put one of these in the pulse rate too.
const CODES: [f32; 2] = [127.0, 255.0];

pub(crate) fn read(
    mut table: NumberTable,
    TrendColumns { time, parts, values: places }: TrendColumns,
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<Recording> {
    let mut timer = Timer::new(&table, time, parts, request, notes)?;
    let mut owner = Owner::find(&table);
    let (mut times_s, mut columns) = (Vec::new(), vec![Vec::new(); places.len()]);
    let (mut untimed, mut unreadable) = (Slips::default(), Slips::default());
    while table.advance(notes)? {
        let rows = &table.rows;
        if rows.filled_len() == 0 && time.is_some() {
            continue;
        }
        if rows.lines.is_unterminated() && table.columns.iter().skip(rows.width()).any(|column| column.has_values()) {
            notes.warn(format!("the file stops in the middle of {}, which is left out", rows.place()));
            continue;
        }
        table.check_width()?;
        match timer.read(rows, times_s.len()) {
            Ok(time_s) if time_s.is_finite() => times_s.push(time_s),
            // A repeated header or a damaged line costs only itself, but a column that goes on like that is not understood.
            Err(error) if untimed.count > 100 + times_s.len() / 1000 => return Err(error),
            _ => {
                untimed.add(|| rows.place());
                continue;
            }
        }
        owner.as_mut().map(|owner| owner.check(rows)).transpose()?;
        for (values, &place) in columns.iter_mut().zip(&places) {
            // Some oximeters mark a value that is beyond an alarm limit with a star.
            let unmarked = || rows.dialect.decimal.number(rows.cell(place).strip_suffix(['%', '*'])?.trim_end());
            values.push(rows.try_number(place).or_else(unmarked).unwrap_or_else(|| {
                unreadable.add(|| format!("{}, column {}", rows.place(), place + 1));
                f64::NAN
            }) as f32);
        }
        limits::check_count(&request.path, times_s.len() * places.len().max(3), MOST_VALUES, "values or more")?;
    }
    if times_s.is_empty() || places.is_empty() {
        return Err(table.error("no row has a time such as 13:05:02 or a number of seconds, with a value beside it"));
    }
    if let Some(first) = untimed.first {
        notes.warn(format!("skipped {} rows without a readable time; the first is {first}", untimed.count));
    }
    if let Some(first) = unreadable.first {
        notes.warn(format!("{} cells are not numbers and count as missing; the first: {first}", unreadable.count));
    }
    let vitals: Vec<Option<Vital>> = places.iter().map(|&place| vital_of(&table.columns[place])).collect();
    let has = |vital| vitals.contains(&Some(vital));
    let has_both = has(Vital::Spo2) && (has(Vital::HeartRate) || has(Vital::PulseRate));
    blank_shared_codes(&mut columns, &vitals);

    put_in_order(&mut times_s, &mut columns, matches!(timer.clock(0.0), Clock::TimeOfDay(_)), notes);
    let (first_s, last_s) = (times_s[0], times_s[times_s.len() - 1]);
    limits::check_duration(&request.path, last_s - first_s)?;
    // Whole microseconds, so that stamps such as 0.48 and 10.48 lie exactly 10 s apart.
    times_s.iter_mut().for_each(|time_s| *time_s = ((*time_s - first_s) * 1e6 + 0.5) as i64 as f64 / 1e6);
    let (row_count, contradictions) = (times_s.len(), share_within_stamps(&times_s, &mut columns));
    let stamps = Stamps::new(times_s);
    limits::check_count(&request.path, stamps.stretch_count(), limits::MAX_STRETCHES, "gaps")?;
    notes.say(format!("read as trends, with a row every {} s{}", stamps.step_s() as f32, timer.origin));
    if stamps.were_evened {
        notes.say("the time stamps are jittered or rounded, and were evened out to that step");
    }
    match stamps.dropped_count() {
        0 => {}
        count if 4 * contradictions >= row_count => notes.warn(format!(
            "{count} of {row_count} rows have the same time as the next one and other values, and are left out; check \
             that the table holds one infant, and that its times are complete"
        )),
        count => notes.say(format!("{count} rows have the same time as the next row, which is used instead")),
    }
    let is_unread = |index: &usize| {
        table.columns[*index].content == Content::Numbers && !places.contains(index) && Some(*index) != time
    };
    let unread = listed((0..table.columns.len()).filter(is_unread).map(|index| (index + 1).to_string()), 12);
    if !unread.is_empty() && !has_both {
        notes.say(format!(
            "these columns have no known label and are not read: {unread}; pass {TREND} to name \
             one"
        ));
    }
    let signal = |(values, &place): (Vec<f32>, &usize)| {
        let heading = &table.columns[place].heading;
        let label = if heading.label.is_empty() { format!("column {}", place + 1) } else { heading.label.clone() };
        stamps.signal(&label, &heading.unit_text, values)
    };
    let signals = columns.into_iter().zip(&places).map(signal).collect();
    Ok(Recording { signals, clock: timer.clock(first_s), ..Recording::default() })
}

#[derive(Default)]
struct Slips {
    count: usize,
    first: Option<String>,
}

impl Slips {
    fn add(&mut self, place: impl FnOnce() -> String) {
        self.count += 1;
        self.first.get_or_insert_with(place);
    }
}

/// 127 and 255 are possible heart rates, so one counts as a code only where it nearly always comes with that of SpO2.
fn blank_shared_codes(columns: &mut [Vec<f32>], vitals: &[Option<Vital>]) {
    const FEWEST_ROWS: usize = 3;
    let Some(spo2) = vitals.iter().position(|vital| *vital == Some(Vital::Spo2)) else { return };
    let rows: Vec<usize> = (0..columns[spo2].len()).filter(|&row| CODES.contains(&columns[spo2][row])).collect();
    for (values, _) in columns.iter_mut().zip(vitals).filter(|(_, vital)| **vital != Some(Vital::Spo2)) {
        for code in CODES {
            let shared: Vec<usize> = rows.iter().copied().filter(|&row| values[row] == code).collect();
            if shared.len() >= FEWEST_ROWS && 10 * shared.len() >= 9 * rows.len() {
                shared.into_iter().for_each(|row| values[row] = f32::INFINITY);
            }
        }
    }
}

/// Some exports give each quantity a row of its own under one stamp, and only the last row of a stamp is kept.
///
/// Gives the number of rows that contradict the one before them under the same stamp.
fn share_within_stamps(times_s: &[f64], columns: &mut [Vec<f32>]) -> usize {
    let mut contradictions = 0;
    for row in (1..times_s.len()).filter(|&row| times_s[row] == times_s[row - 1]) {
        contradictions += usize::from(columns.iter().any(|values| (values[row] - values[row - 1]).abs() > 0.0));
        for values in columns.iter_mut().filter(|values| values[row].is_nan()) {
            values[row] = values[row - 1];
        }
    }
    contradictions
}
