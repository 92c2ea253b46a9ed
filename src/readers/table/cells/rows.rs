//! Rows of cells, one at a time.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use super::dialect::filled_len;
use super::{Dialect, Lines, is_comment};
use crate::readers::files::quoted;
use crate::recording::Notes;
use crate::{Error, Result};

/// The lines that one quoted cell may span.
const MAX_CELL_LINES: usize = 100;

pub(crate) struct Rows {
    pub lines: Lines,
    pub dialect: Dialect,
    /// Tells a comment from a row.
    pub is_comment: fn(&str) -> bool,
    /// A last column whose numbers have decimal commas, though commas separate the cells.
    pub split_column: Option<usize>,
    /// The empty lines passed over between rows so far.
    empty_lines: u64,
    cells: Vec<Range<usize>>,
}

impl Rows {
    /// The rows after the first `skipped` lines.
    pub fn new(mut lines: Lines, dialect: Dialect, skipped: usize) -> Result<Self> {
        for _ in 0..skipped {
            lines.advance()?;
        }
        Ok(Self { lines, dialect, is_comment, split_column: None, empty_lines: 0, cells: Vec::new() })
    }

    /// Moves to the next row, past comments and empty lines; false at the end of the file.
    pub fn advance(&mut self) -> Result<bool> {
        let mut empty_lines = 0;
        while self.lines.advance()? {
            let line = self.lines.current();
            if !line.starts_with(|first: char| first.is_ascii_digit()) {
                // Ctrl-Z ends the files of old DOS programs.
                if line.trim_matches([' ', '\u{1A}']).is_empty() {
                    empty_lines += 1;
                    continue;
                }
                if (self.is_comment)(line) {
                    continue;
                }
            }
            let first = self.lines.number();
            while !self.dialect.separator.split(self.lines.current(), &mut self.cells) {
                if self.lines.number() - first >= MAX_CELL_LINES as u64 || !self.lines.extend()? {
                    return Err(self.error_at(first, "a quote (\") is opened and never closed"));
                }
            }
            if let Some(column) = self.split_column.filter(|column| column + 2 == self.filled_len()) {
                self.cells[column].end = self.cells.remove(column + 1).end;
            }
            self.empty_lines += empty_lines;
            return Ok(true);
        }
        Ok(false)
    }

    /// The number of cells up to the last that is not empty.
    pub fn filled_len(&self) -> usize {
        filled_len(&self.cells)
    }

    /// The number of cells, empty ones included.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// A cell of the current row; empty past its end.
    #[inline]
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", |place| &self.lines.current()[place.clone()])
    }

    /// A cell with its doubled quotes made single, and no padding of NULs.
    pub fn text(&self, index: usize) -> String {
        self.cell(index).trim_matches(char::is_control).replace("\"\"", "\"")
    }

    /// A cell's number, NaN if it is missing, or `None` if it is something else.
    #[inline]
    pub fn try_number(&self, index: usize) -> Option<f64> {
        self.dialect.decimal.number(self.cell(index))
    }

    /// A cell's number, or NaN if it is missing.
    pub fn number(&self, index: usize) -> Result<f64> {
        self.try_number(index).ok_or_else(|| {
            self.cell_error(index, "is not a plain number; write it like 1234.5, or NaN for a missing value")
        })
    }

    /// Without times, an empty line could stand for a missing value, so passing over it is worth a warning.
    pub fn warn_of_empty_lines(&self, row_count: u64, notes: &mut Notes) {
        let count = self.empty_lines;
        // Some programs put an empty line after every row.
        if count > 0 && count + 1 < row_count {
            notes.warn(format!("skipped {count} empty rows; where one stands for a missing value, write NaN in it"));
        }
    }

    pub fn path(&self) -> &Path {
        self.lines.path()
    }

    /// Such as `line 12`.
    pub fn place(&self) -> String {
        self.lines.place(self.lines.number())
    }

    /// Such as `line 12, column 2: 'x'`.
    pub fn describe_cell(&self, index: usize) -> String {
        format!("{}, column {}: {}", self.place(), index + 1, quoted(self.cell(index)))
    }

    pub fn error(&self, problem: impl Display) -> Error {
        self.error_at(self.lines.number(), problem)
    }

    pub fn error_at(&self, line: u64, problem: impl Display) -> Error {
        Error::input(self.path(), format!("{}: {problem}", self.lines.place(line)))
    }

    pub fn cell_error(&self, index: usize, problem: impl Display) -> Error {
        Error::input(self.path(), format!("{} {problem}", self.describe_cell(index)))
    }
}
