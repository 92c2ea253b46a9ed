//! The cells under `from` and `to` that a worksheet holds as times, and not as text.

use std::path::Path;

use crate::Result;
use crate::readers::table::cells::{Stamp, TypedCells};
use crate::recording::Notes;

/// Writes each time of day as `@22:00`. `rows` have their numbers, and `ends` are the places of `from` and `to`.
///
/// People also type `0:10:00` for ten minutes, which a spreadsheet takes for a time of day. So times that show their
/// seconds stay times since the start if a stretch begins at `0:00:00` and none runs over midnight.
pub(crate) fn mark_times_of_day(
    path: &Path,
    page: usize,
    ends: [Option<usize>; 2],
    mut rows: Vec<(u64, &mut Vec<String>)>,
    notes: &mut Notes,
) -> Result<()> {
    let columns: Vec<usize> = ends.into_iter().flatten().collect();
    let Some(last_line) = rows.last().map(|row| row.0).filter(|_| !columns.is_empty()) else { return Ok(()) };
    let typed = TypedCells::read(path, page, &columns, last_line as u32)?.times_of_day;
    let seconds = |cells: &[String], end: usize| Some(Stamp::parse(&cells[ends[end]?])?.seconds);
    let wraps =
        |cells: &[String]| seconds(cells, 0).zip(seconds(cells, 1)).is_some_and(|(from_s, to_s)| to_s <= from_s);
    let counts_from_zero =
        rows.iter().any(|row| seconds(row.1, 0) == Some(0.0)) && !rows.iter().any(|row| wraps(row.1));
    for (line, cells) in &mut rows {
        for &column in &columns {
            if typed.get(&(*line, column)).is_some_and(|&shows_seconds| !(shows_seconds && counts_from_zero)) {
                let time = cells[column].trim_end_matches(".0000");
                cells[column] = format!("@{}", time.strip_suffix(":00").unwrap_or(time));
                notes.say(
                    "in from and to, a cell that is formatted as a time is read as a time of day; write 2h30m for a time \
                     since the start of the recording",
                );
            }
        }
    }
    Ok(())
}
