//! Any two columns of a table, for the coupling measures.

use crate::Result;
use crate::readers::files::quoted;
use crate::readers::mentions::PAIR;
use crate::readers::table::cells::TableSource;
use crate::readers::table::interpretation::column_roles::ColumnRoles;
use crate::readers::table::structure::column::{Column, Content};
use crate::readers::table::structure::continuity::{Counter, Owner};
use crate::readers::table::structure::heading::{Role, key_of};
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::table::time::rate_fit::RateFit;
use crate::readers::table::time::time_column::TimeColumn;
use crate::readers::table::time::units;
use crate::readers::{ReadRequest, limits};
use crate::recording::Notes;

/// Both columns are held in memory.
const MAX_ROWS: usize = 10_000_000;

/// Two series of one length, with NaN for what is missing and across jumps in time.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    pub names: [String; 2],
    pub values: [Vec<f64>; 2],
    /// From a column of evenly spaced times, or a rate that the file states.
    pub rate_hz: Option<f64>,
}

/// Reads the columns with these names, or indices from 0.
pub(crate) fn read_columns<'a>(
    source: impl Into<TableSource<'a>>,
    wanted: [&str; 2],
    notes: &mut Notes,
) -> Result<Columns> {
    let source = source.into();
    let (path, mut table) = (source.path, NumberTable::open(source, notes)?);
    let indices = [find(&table, wanted[0])?, find(&table, wanted[1])?];
    let names = indices.map(|index| match &table.columns[index].heading.label {
        label if label.is_empty() => format!("column_{index}"),
        label => label.clone(),
    });
    let mut timed = even_times(&table).map(|times| (times, RateFit::default()));
    let mut values = [Vec::new(), Vec::new()];
    let mut filled_rows = 0;
    let (mut counter, mut owner) = (Counter::find(&table, &indices).filter(|_| timed.is_none()), Owner::find(&table));
    while table.advance(notes)? {
        table.check_width()?;
        let rows = &table.rows;
        owner.as_mut().map_or(Ok(()), |owner| owner.check(rows))?;
        if let Some(missing @ 1..) = counter.as_mut().map(|counter| counter.missing_rows(rows)) {
            let len = values[0].len().saturating_add(missing as usize);
            limits::check_count(path, len, MAX_ROWS, "rows, counting those of the gaps")?;
            values.iter_mut().for_each(|series| series.resize(len, f64::NAN));
        }
        if let Some((times, fit)) = &mut timed {
            let time_s = times.read(rows)?;
            if time_s.is_nan() {
                continue;
            }
            fit.push(time_s, rows.lines.number()).map_err(|error| error.in_table(&table))?;
        }
        for (series, index) in values.iter_mut().zip(indices) {
            series.push(rows.number(index)?);
        }
        filled_rows = if rows.filled_len() > 0 { values[0].len() } else { filled_rows };
        limits::check_count(path, values[0].len(), MAX_ROWS, "rows")?;
    }
    counter.into_iter().for_each(|counter| counter.warn(notes));
    values.iter_mut().for_each(|series| series.truncate(filled_rows));
    let Some((_, fit)) = timed else {
        table.rows.warn_of_empty_lines(filled_rows as u64, notes);
        return Ok(Columns { names, values, rate_hz: table.declared_rate_hz });
    };

    let timing = fit.finish().map_err(|error| error.in_table(&table))?;
    limits::check_rate(path, timing.rate_hz)?;
    timing.note_delivery(notes);
    notes.say(format!("the time column gives {} Hz and {} gaps", timing.rate_hz, timing.stretches.len() - 1));
    let mut placed = [Vec::new(), Vec::new()];
    for stretch in &timing.stretches {
        let start = ((stretch.start_s * timing.rate_hz).round() as usize).max(placed[0].len());
        limits::check_count(path, start, MAX_ROWS, "rows, counting those of the gaps")?;
        for (placed, series) in placed.iter_mut().zip(&values) {
            placed.resize(start, f64::NAN);
            placed.extend(&series[stretch.samples.start as usize..stretch.samples.end as usize]);
        }
    }
    Ok(Columns { names, values: placed, rate_hz: Some(timing.rate_hz) })
}

/// The time column, if it is named as one and is not the uneven time of beats.
fn even_times(table: &NumberTable) -> Option<TimeColumn> {
    let time = ColumnRoles::of(table).ok()?.time?;
    let column = &table.columns[time];
    let scale = units::of_sample_times(table, time, &ReadRequest::default()).ok()?;
    let is_named = column.heading.role == Role::Time || column.content == Content::Stamps;
    // Slow series are common here, so a step of 2 could be seconds as well as milliseconds.
    let is_sure = !scale.is_guess || scale.per_second == 1.0;
    let is_even = column.is_even() || column.step() / scale.per_second < 0.1;
    (is_named && is_sure && is_even).then(|| TimeColumn::new(table, time, scale))
}

fn find(table: &NumberTable, wanted: &str) -> Result<usize> {
    let (columns, key) = (&table.columns, key_of(wanted));
    let exact = columns.iter().position(|column| column.heading.label == wanted.trim() && !key.is_empty());
    let similar =
        || columns.iter().position(|it| !key.is_empty() && (it.heading.key == key || key_of(&it.heading.label) == key));
    let by_index = || wanted.trim().parse().ok().filter(|&index: &usize| index < columns.len());
    match exact.or_else(similar).or_else(by_index) {
        Some(index) if matches!(columns[index].content, Content::Numbers | Content::Empty) => Ok(index),
        Some(_) => Err(table.error(format!("column {} does not hold numbers", quoted(wanted)))),
        None => {
            let entry = |(index, column): (usize, &Column)| format!("{index} {}", column.heading.label);
            let listed: Vec<String> =
                columns.iter().enumerate().take(40).map(|it| entry(it).trim().to_owned()).collect();
            Err(table.error(format!("no column {}; give {PAIR} two of: {}", quoted(wanted), listed.join(", "))))
        }
    }
}
