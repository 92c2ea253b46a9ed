//! WFDB, PhysioNet's format: a text header, signal files, and a file for each annotator.

pub(super) mod annotations;
mod checksum;
mod differences;
mod flac;
mod header;
mod record;
mod segment;
mod write;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use header::Header;
pub(super) use record::read;
pub(crate) use write::{annotation_bytes, write_record};

use crate::Result;
use crate::recording::Notes;

/// The signal files and segment headers that a header names. A damaged header names none.
pub(super) fn named_files(path: &Path) -> BTreeSet<PathBuf> {
    let Ok(header) = Header::read(path) else { return BTreeSet::new() };
    let signal_files = header.signals.iter().map(|line| line.file.clone());
    let names: BTreeSet<String> =
        signal_files.chain(header.segments.iter().map(|line| format!("{}.hea", line.name))).collect();
    names.iter().map(|name| header.locate(name)).filter(|file| file != path).collect()
}

/// The rate of a record's frames, in which its annotations count time.
pub(super) fn annotation_rate_hz(path: &Path, given_rate_hz: Option<f64>, notes: &mut Notes) -> Result<f64> {
    Ok(record::frame_rate_hz(&Header::read(path)?, given_rate_hz, notes))
}
