//! The means, totals and the like that people put under a table, which must not be read as data.

use super::column::{Column, Content};
use super::heading::{Role, Unit, key_of};
use crate::readers::files::{listed, quoted};
use crate::readers::table::cells::{Dialect, Stamp, is_comment};

/// How much of a file's end is looked at.
pub(crate) const TAIL_BYTES: usize = 1 << 16;
const MOST_ROWS: usize = 30;
/// With nothing but an empty row to tell them from data, only a few rows under a much longer run count.
const MOST_UNLABELLED: usize = 8;
const FEWEST_ABOVE: usize = 5;

const STATISTICS: &str = "mean average avg median sd std stdev stddev standard sem variance cv iqr range min minimum max \
    maximum sum total count sdnn rmssd moyenne médiane écart somme mittelwert summe media promedio gemiddelde";
const QUALIFIERS: &str = "rr nn ibi hr interval intervals beats value dev deviation error type of";

/// Whether a cell is a label such as `Mean`, `Std. dev.` or `Max RR (ms): 612`.
pub(crate) fn is_statistic(cell: &str) -> bool {
    if !cell.starts_with(char::is_alphabetic) || cell.len() > 60 {
        return false;
    }
    let key = key_of(cell.split([':', '=']).next().unwrap_or_default());
    let is_in = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    key.split('_').any(|word| is_in(STATISTICS, word))
        && key.split('_').all(|word| is_in(STATISTICS, word) || is_in(QUALIFIERS, word) || Unit::parse(word).is_some())
}

/// The label of a row that is a summary wherever it stands, since it has one in a column that holds no words.
pub(crate) fn label_among_values<'a>(columns: &[Column], cell: impl Fn(usize) -> &'a str) -> Option<&'a str> {
    let is_wordless = |index: usize| columns[index].has_values() || (index == 0 && columns[0].content != Content::Text);
    (0..columns.len()).filter(|&index| is_wordless(index)).map(cell).find(|cell| is_statistic(cell))
}

/// Summary rows at the end of a table, by their indices among the lines that were searched.
pub(crate) struct Footer {
    /// The line after the last row of data.
    pub data_end: usize,
    pub first: usize,
    pub last: usize,
    labels: Vec<String>,
}

struct Row<'a> {
    index: usize,
    cells: Vec<&'a str>,
    follows_blank: bool,
}

impl<'a> Row<'a> {
    fn cell(&self, index: usize) -> &'a str {
        self.cells.get(index).copied().unwrap_or_default()
    }

    fn label(&self) -> Option<&'a str> {
        self.cells.iter().copied().find(|cell| is_statistic(cell))
    }
}

impl Footer {
    /// `lines` are the last of a table, and lie below its header.
    pub fn find(lines: &[&str], columns: &[Column], dialect: Dialect) -> Option<Self> {
        let rows = last_rows(lines, dialect);
        let judge = Judge::new(columns, dialect);
        let mut starts = rows.len().saturating_sub(MOST_ROWS).max(1)..rows.len();
        let start = starts.find(|&start| judge.is_footer(&rows[..start], &rows[start..]))?;
        Some(Self {
            data_end: rows[start - 1].index + 1,
            first: rows[start].index,
            last: rows.last()?.index,
            labels: rows[start..].iter().filter_map(Row::label).map(quoted).collect(),
        })
    }

    /// `place` names a line by its index.
    pub fn warning(&self, place: impl Fn(usize) -> String) -> String {
        let mut rows = place(self.first);
        if self.last > self.first {
            rows += &format!(" to {}", place(self.last));
        }
        match listed(self.labels.iter().cloned(), 8) {
            labels if !labels.is_empty() => format!("left out {rows} ({labels}) as a summary of the table"),
            _ => format!(
                "left out {rows} as a summary, because of the position at the end of the table; \
                 to count such rows as data, fill them in like the others and delete any empty \
                 row above them"
            ),
        }
    }
}

fn last_rows<'a>(lines: &[&'a str], dialect: Dialect) -> Vec<Row<'a>> {
    let mut rows: Vec<Row> = Vec::new();
    for (index, line) in lines.iter().enumerate().rev().filter(|(_, line)| !is_comment(line)) {
        let cells = dialect.separator.cells(line.trim_end_matches('\u{1A}'));
        // A lone "" is how programs write a missing value.
        if cells.is_empty() && line.trim() != "\"\"" {
            rows.last_mut().into_iter().for_each(|below| below.follows_blank = true);
        } else if rows.len() == 3 * MOST_ROWS {
            break;
        } else {
            rows.push(Row { index, cells, follows_blank: false });
        }
    }
    rows.reverse();
    rows
}

struct Judge<'a> {
    columns: &'a [Column],
    dialect: Dialect,
    /// A column of times or row numbers that the rows of data fill.
    clock: Option<usize>,
    clock_counts: bool,
}

impl<'a> Judge<'a> {
    fn new(columns: &'a [Column], dialect: Dialect) -> Self {
        // The upper half has no summary in it.
        let upper =
            |column: &Column| Column { sample: column.sample[..column.sample.len() / 2].to_vec(), ..column.clone() };
        let is_clock = |column: &Column| {
            let filled = column.values().count();
            filled >= 3 && 10 * filled > 9 * column.sample.len() && column.ascends()
        };
        let clock = columns.iter().map(upper).enumerate().find(|(_, column)| is_clock(column));
        let clock_counts =
            clock.as_ref().is_some_and(|(_, column)| column.counts() && column.heading.role != Role::Time);
        Self { columns, dialect, clock: clock.map(|(index, _)| index), clock_counts }
    }

    /// Neither part is empty.
    fn is_footer(&self, above: &[Row], below: &[Row]) -> bool {
        let (last, first) = (&above[above.len() - 1], &below[0]);
        if self.is_marked(last) {
            return false;
        }
        if below.iter().all(|row| self.is_marked(row) && !self.continues(last, row)) {
            return true;
        }
        if !first.follows_blank || self.continues(last, first) {
            return false;
        }
        let run = 1 + above.iter().skip(1).rev().take_while(|row| !row.follows_blank).count();
        let is_titled = first.cells.iter().all(|cell| self.dialect.decimal.number(cell).is_none() || cell.is_empty());
        let is_few = below.len() <= MOST_UNLABELLED && run >= FEWEST_ABOVE.max(2 * below.len());
        is_few || self.is_marked(first) || (is_titled && below.iter().any(|row| row.label().is_some()))
    }

    /// Whether a row has a label, or lacks the number that each row of data has.
    fn is_marked(&self, row: &Row) -> bool {
        row.label().is_some() || (self.clock_counts && self.reading(row).is_none() && !row.cells.is_empty())
    }

    fn reading(&self, row: &Row) -> Option<f64> {
        self.dialect.decimal.number(row.cell(self.clock?)).filter(|reading| reading.is_finite())
    }

    /// Whether the clock runs on from `last` to `row`.
    fn continues(&self, last: &Row, row: &Row) -> bool {
        match (self.reading(last), self.reading(row)) {
            _ if label_among_values(self.columns, |index| row.cell(index)).is_some() => false,
            (Some(before), Some(now)) => now > before || (now == before && row.label().is_none()),
            (None, Some(_)) => true,
            (_, None) => self.clock.is_some_and(|clock| Stamp::is_stamp(row.cell(clock))),
        }
    }
}
