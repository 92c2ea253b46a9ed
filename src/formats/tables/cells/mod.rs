//! Bytes to rows of cells, and cells to values. Nothing here knows what a table is about.

mod dialect;
mod lines;
mod number;
mod rows;
mod stamp;
mod workbook;

pub(crate) use dialect::{Dialect, Separator, is_comment};
pub(crate) use lines::Lines;
pub(crate) use number::{DecimalMark, is_missing, plain_characters};
pub(crate) use rows::Rows;
pub(crate) use stamp::{Calendar, Stamp};

use std::path::Path;

use crate::formats::files::{listed, quoted, read_start};
use crate::recording::Notes;
use crate::{Error, Result};

/// A text file, or one worksheet of a workbook as tab-separated text with a line for each of its rows.
pub(crate) struct Page {
    pub lines: Lines,
    /// Which worksheet it is, where there are several.
    pub worksheet: Option<Worksheet>,
}

#[derive(Clone)]
pub(crate) struct Worksheet {
    /// From 1.
    pub place: usize,
    pub name: String,
}

/// Warns if there are several `candidates`, of which the first is read.
pub(crate) fn warn_of_unread<'a>(candidates: impl IntoIterator<Item = &'a Worksheet>, notes: &mut Notes) {
    let mut names = candidates.into_iter().map(|worksheet| quoted(&worksheet.name));
    if let (Some(read), others) = (names.next(), listed(names, 8))
        && !others.is_empty()
    {
        notes.warn(format!(
            "only the worksheet {read} was read, and not {others}; to read another, drag its tab to the front or save \
             it as a file of its own"
        ));
    }
}

/// The pages of a file. Worksheets are cut off after `max_rows`.
pub(crate) fn pages(path: &Path, max_rows: u32, notes: &mut Notes) -> Result<Vec<Page>> {
    match read_start(path, 4)?.as_slice() {
        b"PK\x03\x04" => workbook::pages(path, max_rows),
        b"\xD0\xCF\x11\xE0" => {
            Err(Error::input(path, "an old (.xls) or password-protected workbook; save it as plain .xlsx or as CSV"))
        }
        [0x1F, 0x8B, ..] => Ok(vec![Page { lines: Lines::of_gzip(path, notes)?, worksheet: None }]),
        _ => Ok(vec![Page { lines: Lines::of_text(path, notes)?, worksheet: None }]),
    }
}
