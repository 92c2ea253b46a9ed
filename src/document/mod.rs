//! A page as data: sections, tables, figures and numbers in words. It knows nothing of studies, or of HTML.
//!
//! Every string is plain text, and may hold names from the user's files: whoever renders it escapes it.

pub(crate) mod abbreviations;
pub(crate) mod figure;
pub(crate) mod readout;
mod section;
mod table;
pub(crate) mod words;

pub(crate) use section::{Block, Section};
pub(crate) use table::DisplayTable;
