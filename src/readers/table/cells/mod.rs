//! Bytes to rows of cells, and cells to values. Nothing here knows what a table is about.

mod container;
mod dialect;
mod formulas;
mod lines;
mod number;
mod page;
mod rows;
mod stamp;
mod typed;
mod workbook;

pub(crate) use container::{TableSource, pages};
pub(crate) use dialect::{Dialect, Separator, is_comment};
pub(crate) use lines::Lines;
pub(crate) use number::{DecimalMark, is_missing, plain_characters};
pub(crate) use page::{Page, Worksheet, warn_of_unread};
pub(crate) use rows::Rows;
pub(crate) use stamp::{Calendar, Stamp};
pub(crate) use typed::TypedCells;
