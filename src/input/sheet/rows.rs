//! The rows of a cohort sheet as text, as its author sees them.

use crate::Result;
use crate::input::periods::worksheet::mark_times_of_day;
use crate::readers::limits;
use crate::readers::table::cells::TypedCells;
use crate::readers::table::structure::named_table::NamedTable;
use crate::recording::Notes;

const MAX_ROWS: usize = 100_000;
const MAX_CELLS: usize = 2_000_000;
/// In these a number is a name, so its format is part of it: 1.10 is not 1.1.
const LABELS: [&str; 3] = ["recording", "subject", "group"];
/// In these the formula `=30+5` is weeks and days, though a spreadsheet shows 35.
const AGES: [&str; 2] = ["pma_weeks", "ga_weeks"];

pub(super) struct SheetRow {
    pub line: u64,
    /// One for each column.
    pub cells: Vec<String>,
    /// The number of cells up to the last that is not empty.
    pub filled_len: usize,
}

/// All rows are read before any is looked up on the disk, so that a sheet past a limit is refused at once.
///
/// `page` is the table's place among the worksheets, and `names` are its columns, and `ends` the places of `from` and `to`.
pub(super) fn read(
    mut table: NamedTable,
    page: usize,
    names: &[String],
    ends: [Option<usize>; 2],
    notes: &mut Notes,
) -> Result<Vec<SheetRow>> {
    let path = &table.rows.path().to_owned();
    let (mut found, mut bytes) = (Vec::new(), 0);
    while table.advance()? {
        let rows = &table.rows;
        bytes += rows.lines.current().len();
        check_bytes(path, bytes)?;
        limits::check_count(path, found.len() + 1, MAX_ROWS, "rows or more")?;
        limits::check_count(path, found.len() * names.len(), MAX_CELLS, "cells or more")?;
        let cells = (0..names.len()).map(|index| rows.text(index)).collect();
        found.push(SheetRow { line: rows.lines.number(), cells, filled_len: rows.filled_len() });
    }
    let Some(last_line) = found.last().map(|row| row.line).filter(|_| table.rows.lines.is_worksheet()) else {
        return Ok(found);
    };
    mark_times_of_day(path, page, ends, found.iter_mut().map(|row| (row.line, &mut row.cells)).collect(), notes)?;
    let labels: Vec<usize> = (0..names.len()).filter(|&index| LABELS.contains(&names[index].as_str())).collect();
    let mut typed = TypedCells::read(path, page, &labels, last_line as u32)?;
    for (column, name) in names.iter().enumerate() {
        // The text of a merged cell, and the last row that it covers.
        let mut merged = (String::new(), 0);
        for row in &mut found {
            let (place, cell) = ((row.line, column), &mut row.cells[column]);
            if let Some((weeks, days)) = typed.sums.get(&place).filter(|_| AGES.contains(&name.as_str())) {
                *cell = format!("{weeks}+{days}");
            } else if let Some(shown) = typed.shown.remove(&place) {
                *cell = shown;
            }
            if let Some(&last_line) = typed.merged_down_to.get(&place) {
                merged = (cell.clone(), last_line);
            } else if row.line <= merged.1 {
                bytes += merged.0.len();
                check_bytes(path, bytes)?;
                cell.clone_from(&merged.0);
            }
        }
    }
    Ok(found)
}

fn check_bytes(path: &std::path::Path, bytes: usize) -> Result<()> {
    limits::check_count(path, bytes, limits::MAX_HEADER_BYTES as usize, "bytes or more in a cohort sheet")
}
