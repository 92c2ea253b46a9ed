//! Results as an Excel workbook: a sheet for each table, one that explains their columns, and one of notes.

mod glossary;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::HashSet;

use crate::Result;
use crate::document::words::{count, sentence};
use crate::input::Member;
use crate::recording::{Cell, Notes, Table};
use crate::writers::workbook::{self, LONGEST_TEXT, MOST_COLUMNS, MOST_ROWS, Sheet};

/// It bounds the memory that a workbook takes to write, at about 100 bytes a cell.
pub(super) const MOST_CELLS: usize = 2_000_000;
/// The tables that repeat the cells of the cohort sheet.
const WITH_SHEET_COLUMNS: [&str; 5] = ["summary", "periods", "features", "fitted", "recordings"];
const SHEET_PREFIX: &str = "sheet_";

/// The tables of one workbook.
pub(super) struct Workbook<'a> {
    tables: Vec<(&'a str, Cow<'a, Table>)>,
    /// The study whose tables these are, if any. Some columns have a meaning of their own in it.
    pub study: String,
    /// The headings of the cohort sheet.
    sheet_columns: HashSet<&'a str>,
    columns: Table,
    about: Table,
    /// How many more cells it takes.
    room: usize,
}

impl<'a> Workbook<'a> {
    /// `members` bring the columns of their cohort sheet. A table that would take it past `most_cells` is left out.
    pub fn new(members: &'a [Member], most_cells: usize) -> Self {
        let rows = members.iter().flat_map(|one| one.periods.iter().map(|own| &own.columns).chain([&one.columns]));
        let mut workbook = Self {
            tables: Vec::new(),
            study: String::new(),
            sheet_columns: rows.flat_map(|row| &row.0).map(|(name, _)| name.as_ref()).collect(),
            columns: Table::with_columns(["sheet", "column", "label", "unit", "meaning"]),
            about: Table::with_columns(["topic", "text"]),
            room: most_cells,
        };
        workbook.say(
            "Program",
            concat!("neorhythm ", env!("CARGO_PKG_VERSION"), ", a research tool and not a medical device."),
        );
        workbook.say(
            "Columns",
            "The sheet 'columns' explains every column. An empty cell is a value that is not available.",
        );
        workbook
    }

    /// Adds a line to the sheet `about`.
    pub fn say(&mut self, topic: &'static str, text: impl Into<String>) {
        self.about.push_cells([topic.into(), text.into().into()]);
    }

    /// `notes` must be fit for a file: free of folders and of what could name a patient.
    pub fn add_notes(&mut self, notes: &Notes) {
        notes
            .0
            .iter()
            .for_each(|note| self.say(if note.is_warning { "Warning" } else { "Note" }, sentence(&note.text)));
    }

    /// Adds a sheet, or says that the table is only in `name.csv`. Its columns are explained either way.
    pub fn add(&mut self, name: &'a str, table: &'a Table) {
        let (rows, columns) = (table.len(), table.columns().count());
        if rows > MOST_ROWS || columns > MOST_COLUMNS || rows * columns > self.room {
            let size = format!("{} rows and {} columns", count(rows), count(columns));
            return self.leave_out(name, table, &format!("With {size}, it is too large for this workbook"));
        }
        self.room -= rows * columns;
        self.explain(name, name, table);
        for (column, _) in table.columns().filter(|(_, cells)| cells.iter().any(workbook::is_too_long)) {
            let limit = count(LONGEST_TEXT);
            self.say(
                "Shortened",
                format!("In the sheet {name}, text under {column} is cut at Excel's limit of {limit} characters."),
            );
        }
        self.tables.push((name, self.with_sheet_numbers(name, table)));
    }

    /// Explains the columns of a table that is only in `name.csv`, and says why.
    pub fn leave_out(&mut self, name: &str, table: &Table, reason: &str) {
        self.explain(name, &format!("{name}.csv"), table);
        self.say("Left out", format!("The table {name} is only in {name}.csv. {reason}."));
    }

    fn explain(&mut self, name: &str, place: &str, table: &Table) {
        for (column, _) in table.columns() {
            let found = match self.heading_in_sheet(name, table, column) {
                Some(heading) => Some(glossary::of_sheet_column(heading)),
                // A model's term may be a column of the sheet, or one level of it, as in `caffeine=yes`.
                None => glossary::find(&self.study, name, column).or_else(|| {
                    let heading = column.split('=').next().filter(|heading| self.sheet_columns.contains(heading));
                    heading.map(|_| glossary::of_sheet_column(column))
                }),
            };
            let glossary::Explanation { label, unit, meaning } = found.unwrap_or_default();
            self.columns.push_cells([place.to_owned(), column.to_owned(), label, unit, meaning].map(Cell::from));
        }
    }

    /// The heading in the cohort sheet that `column` repeats. It got a prefix if one of ours has the same name.
    fn heading_in_sheet<'c>(&self, name: &str, table: &Table, column: &'c str) -> Option<&'c str> {
        let is_heading = |heading: &&str| WITH_SHEET_COLUMNS.contains(&name) && self.sheet_columns.contains(heading);
        let is_ours = || {
            column == "recording"
                || glossary::is_declared_by(&self.study, name, column)
                || [("periods", "period"), ("fitted", "notes")].contains(&(name, column))
                || table.column(&format!("{SHEET_PREFIX}{column}")).is_some()
        };
        let prefixed = column.strip_prefix(SHEET_PREFIX).filter(is_heading);
        prefixed.or(Some(column).filter(is_heading).filter(|_| !is_ours()))
    }

    /// The cohort sheet's own columns are held as typed. One that holds only plain numbers becomes numbers, unless it names things.
    fn with_sheet_numbers(&self, name: &str, table: &'a Table) -> Cow<'a, Table> {
        let is_numeric = |(column, cells): &(&str, &[Cell])| {
            self.heading_in_sheet(name, table, column).is_some_and(|heading| !glossary::is_known_in_sheet(heading))
                && cells.iter().all(|cell| *cell == Cell::Empty || plain_number(cell).is_some())
        };
        let numeric: Vec<bool> = table.columns().map(|column| is_numeric(&column)).collect();
        if !numeric.contains(&true) {
            return Cow::Borrowed(table);
        }
        let mut typed = Table::with_columns(table.columns().map(|(column, _)| column));
        for row in 0..table.len() {
            let cells = table.columns().map(|(_, cells)| &cells[row]).zip(&numeric);
            typed.push_cells(
                cells.map(|(cell, &is_numeric)| if is_numeric { plain_number(cell).into() } else { cell.clone() }),
            );
        }
        Cow::Owned(typed)
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let tables = self.tables.iter().map(|(name, table)| Sheet { name, table, is_prose: false });
        let prose = [("columns", &self.columns), ("about", &self.about)];
        let prose = prose.map(|(name, table)| Sheet { name, table, is_prose: true });
        workbook::bytes(&tables.chain(prose).collect::<Vec<_>>())
    }
}

/// The number in text that Excel would show in the same way, which `007`, `1E5`, `1.10` and a long ID are not.
fn plain_number(cell: &Cell) -> Option<f64> {
    let text = cell.as_str()?;
    let number: f64 = text.parse().ok()?;
    (number.abs() < 1e9 && number.to_string() == text.strip_suffix(".0").unwrap_or(text)).then_some(number)
}
