//! Tells workbooks, gzip and plain text apart.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Lines, Page, workbook};
use crate::readers::files::read_start;
use crate::readers::{HeldTable, ReadRequest};
use crate::recording::Notes;
use crate::{Error, Result};

/// A file, or a table in memory that goes by that path.
#[derive(Clone, Copy)]
pub(crate) struct TableSource<'a> {
    pub path: &'a Path,
    pub held: Option<&'a Arc<HeldTable>>,
}

impl TableSource<'_> {
    pub fn pages(self, notes: &mut Notes) -> Result<Vec<Page>> {
        match self.held {
            Some(table) => Ok(vec![Page { lines: Lines::of_held(self.path, table.text())?, worksheet: None }]),
            None => pages(self.path, u32::MAX, notes),
        }
    }
}

impl<'a> From<&'a Path> for TableSource<'a> {
    fn from(path: &'a Path) -> Self {
        Self { path, held: None }
    }
}

impl<'a> From<&'a PathBuf> for TableSource<'a> {
    fn from(path: &'a PathBuf) -> Self {
        path.as_path().into()
    }
}

impl<'a> From<&'a ReadRequest> for TableSource<'a> {
    fn from(request: &'a ReadRequest) -> Self {
        Self { path: &request.path, held: request.held.as_ref() }
    }
}

/// The pages of a file. Worksheets are cut off after `max_rows`.
pub(crate) fn pages(path: &Path, max_rows: u32, notes: &mut Notes) -> Result<Vec<Page>> {
    match read_start(path, 4)?.as_slice() {
        b"PK\x03\x04" => workbook::pages(path, max_rows, notes),
        b"\xD0\xCF\x11\xE0" => {
            Err(Error::input(path, "an old (.xls) or password-protected workbook; save it as plain .xlsx or as CSV"))
        }
        [0x1F, 0x8B, ..] => Ok(vec![Page { lines: Lines::of_gzip(path, notes)?, worksheet: None }]),
        _ => Ok(vec![Page { lines: Lines::of_text(path, notes)?, worksheet: None }]),
    }
}
