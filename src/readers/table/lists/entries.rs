//! The rows of a table that lists beats, breaths or other marks.

use std::path::Path;

use super::entry::Entry;
use super::garbage::{self, SUSPECT_FROM_MS, Suspect};
use super::origin::Origin;
use crate::readers::table::cells::{self, Rows};
use crate::readers::table::structure::column::Content;
use crate::readers::table::structure::continuity::{Counter, Owner};
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::table::time::time_column::TimeColumn;
use crate::readers::table::time::units::Scale;
use crate::readers::{beat_codes, limits};
use crate::recording::{Label, Notes, Span};
use crate::{Error, Result};

/// The rows that are read before those of the whole file are counted.
const UNCOUNTED_ROWS: usize = 1_200_000;
/// The symbols of WFDB annotations that are not beats, in a listing made from them.
const OTHER_SYMBOLS: [&str; 11] = ["+", "~", "|", "x", "[", "]", "!", "(", ")", "p", "t"];
/// The symbols of normal beats. Only beside them does a letter stand for an ectopic beat.
const NORMAL_SYMBOLS: [&str; 3] = ["N", "L", "R"];

pub(crate) struct Listing {
    /// Times go back only beside intervals, where they may be times of arrival.
    pub entries: Vec<Entry>,
    /// The error for the longest step back in time, should the rows prove to be out of order.
    pub step_back: Option<Error>,
    /// Whether the rows carry our own labels.
    pub has_labels: bool,
    /// The time column and what it read at time 0, where that is not simply 0.
    pub start: Option<(TimeColumn, f64)>,
}

/// Reads a time and an interval, each from its column and in its unit, from every row. `on_entry` sees the row of each.
pub(crate) fn read(
    table: &mut NumberTable,
    time: Option<(usize, Scale)>,
    interval: Option<(usize, Scale)>,
    origin: Origin,
    notes: &mut Notes,
    mut on_entry: impl FnMut(&Rows) -> Result<()>,
) -> Result<Listing> {
    let mut times = time.map(|(index, scale)| TimeColumn::new(table, index, scale));
    let label_column = table.find("label");
    let symbol_column = ["label", "type", "symbol"].into_iter().find_map(|key| table.find(key));
    let symbol_column = symbol_column.filter(|&index| table.columns[index].content == Content::Text);
    let mut entries: Vec<Entry> = Vec::new();
    let (mut has_labels, mut latest_s, mut suspects) = (false, f64::NEG_INFINITY, Vec::new());
    let (mut zeros, mut others, mut labelled) = (0, 0, 0);
    let (mut ectopic_rows, mut has_normal_symbols) = (Vec::new(), false);
    let in_use: Vec<usize> = time.into_iter().chain(interval).map(|(index, _)| index).collect();
    // Times and intervals together show their gaps without a counter.
    let mut counter = Counter::find(table, &in_use).filter(|_| in_use.len() == 1);
    let (mut owner, mut missing) = (Owner::find(table), 0u32);
    let (mut previous_s, mut longest_back_s, mut step_back) = (f64::NAN, 0.0, None);
    while table.advance(notes)? {
        table.check_width()?;
        let rows = &table.rows;
        owner.as_mut().map_or(Ok(()), |owner| owner.check(rows))?;
        missing = missing.saturating_add(counter.as_mut().map_or(0, |counter| counter.missing_rows(rows)));
        // A row of bare separators is an empty row where times and intervals show the gaps by themselves.
        if rows.filled_len() == 0 && times.is_some() && table.columns.len() > 1 {
            continue;
        }
        if interval.is_none() && symbol_column.is_some_and(|index| OTHER_SYMBOLS.contains(&rows.cell(index))) {
            others += 1;
            continue;
        }
        let time_s = times.as_mut().map_or(Ok(f64::NAN), |times| times.read(rows))?;
        if previous_s - time_s > longest_back_s {
            longest_back_s = previous_s - time_s;
            let problem = format!("the time goes back by {longest_back_s:.3} s; sort the rows");
            if interval.is_none() {
                return Err(rows.error(problem));
            }
            step_back = Some(rows.error(problem + ", or delete the time column if the intervals are in order"));
        }
        previous_s = if time_s.is_nan() { previous_s } else { time_s };
        latest_s = latest_s.max(time_s);
        let mut rr_ms = f64::NAN;
        if let Some((index, scale)) = interval {
            rr_ms = to_milliseconds(rows.number(index)?, scale);
            if rr_ms < 0.0 {
                return Err(rows.cell_error(index, "is a negative interval; write NaN for a missing one"));
            }
            if rr_ms == 0.0 {
                (rr_ms, zeros) = (f64::NAN, zeros + usize::from(!entries.is_empty()));
            }
            suspects.extend((rr_ms >= SUSPECT_FROM_MS).then(|| Suspect { index: entries.len(), place: rows.place() }));
        }
        let label = label_column.and_then(|index| label_of(rows.cell(index)));
        has_labels |= label.is_some_and(|label| label != Label::Normal);
        labelled += usize::from(label.is_some());
        if let Some(symbol) = symbol_column.map(|index| rows.cell(index)) {
            has_normal_symbols |= NORMAL_SYMBOLS.contains(&symbol);
            ectopic_rows.extend(beat_codes::is_ectopic_symbol(symbol).then_some(entries.len()));
        }
        on_entry(rows)?;
        let missing_above = std::mem::take(&mut missing);
        entries.push(Entry { time_s, rr_ms, label: label.unwrap_or(Label::Normal), missing_above });
        if rows.lines.is_worksheet() {
            // Its text was made for this reading, so there is no file whose lines could be counted.
            limits::check_count(rows.path(), entries.len(), limits::MAX_MARKS, "rows or more")?;
        } else if entries.len() == UNCOUNTED_ROWS {
            check_line_count(rows.path())?;
        }
    }
    garbage::blank(&mut entries, suspects, notes);
    let total_ms: f64 = entries.iter().map(|entry| entry.rr_ms.max(0.0)).sum();
    limits::check_duration(table.rows.path(), total_ms / 1000.0)?;
    if has_normal_symbols {
        ectopic_rows.into_iter().for_each(|row| entries[row].label = Label::Ectopic);
    }
    has_labels |= labelled > entries.len() / 2;
    counter.into_iter().for_each(|counter| counter.warn(notes));
    if zeros > 0 {
        notes.warn(format!("{zeros} intervals are 0 and count as missing"));
    }
    if others > 0 {
        notes.say(format!("skipped {others} rows whose symbol does not mark a beat"));
    }
    if times.is_none() {
        table.rows.warn_of_empty_lines(entries.len() as u64, notes);
    }
    let first_s = entries.iter().map(|entry| entry.time_s).find(|time_s| time_s.is_finite());
    let (Some(times), Some(first_s)) = (times, first_s) else {
        return Ok(Listing { entries, step_back, has_labels, start: None });
    };
    let zero_s =
        origin.zero_s(table.rows.path(), times.clock(first_s), Span::new(first_s, latest_s), has_labels, notes)?;
    limits::check_duration(table.rows.path(), (latest_s - zero_s).max(latest_s - first_s))?;
    entries.iter_mut().for_each(|entry| entry.time_s -= zero_s);
    let start = (zero_s != 0.0 || !times.is_elapsed()).then_some((times, zero_s));
    Ok(Listing { entries, step_back, has_labels, start })
}

/// Refuses too long a list before it has filled the memory.
fn check_line_count(path: &Path) -> Result<()> {
    for mut page in cells::pages(path, u32::MAX, &mut Notes::default())? {
        let count = page.lines.count_up_to(limits::MAX_MARKS + 1)?;
        limits::check_count(path, count, limits::MAX_MARKS, "lines or more")?;
    }
    Ok(())
}

fn label_of(cell: &str) -> Option<Label> {
    cells::plain_characters(cell).trim_end_matches('.').to_ascii_lowercase().parse().ok()
}

fn to_milliseconds(value: f64, scale: Scale) -> f64 {
    // Rounding takes 0.412 s to 412 ms exactly.
    if scale.per_second == 1000.0 { value } else { (value / scale.per_second * 1e12).round() / 1e9 }
}
