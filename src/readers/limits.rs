//! The largest inputs that are read. They lie far above real use, so that what passes them is a damaged file.

use std::path::Path;

use crate::recording::DAY_S;
use crate::{Error, Result};

pub(crate) const MAX_DURATION_S: f64 = 366.0 * DAY_S;
pub(crate) const MAX_RATE_HZ: f64 = 100_000.0;
pub(crate) const MAX_CHANNELS: usize = 4096;
/// Beats, breaths or annotations in one file; 60 days at 220 beats a minute are 19 million.
pub(crate) const MAX_MARKS: usize = 25_000_000;
/// Time stamps of one trend, or of one waveform in blocks, which are read whole.
pub(crate) const MAX_STAMPS: usize = 8_000_000;
/// The values at such stamps, over all trends.
pub(crate) const MAX_STAMPED_VALUES: usize = 24_000_000;
/// Stretches of a signal, or segments of a WFDB record.
pub(crate) const MAX_STRETCHES: usize = 1_000_000;
/// Stretches or segments, counted over all signals.
pub(crate) const MAX_PIECES: usize = 2_000_000;
/// A WFDB annotation file, which is read whole.
pub(crate) const MAX_ANNOTATION_BYTES: u64 = 128 << 20;
/// Annotations in an EDF+ file, each of which holds a text.
pub(crate) const MAX_EDF_ANNOTATIONS: usize = 2_000_000;
/// Arrays in a MATLAB variable, counting each field and cell, or groups, data sets and attributes in an HDF5 file.
pub(crate) const MAX_ARRAYS: usize = 100_000;
/// A chunk of an HDF5 data set, which is unpacked whole.
pub(crate) const MAX_CHUNK_BYTES: usize = 64 << 20;
/// MATLAB itself writes no larger variable in this format.
pub(crate) const MAX_MAT_VARIABLE_BYTES: u64 = 1 << 31;
/// One line of a text file.
pub(crate) const MAX_LINE_BYTES: usize = 1 << 20;
/// A file that is read whole: a header, a JSON sidecar, a cohort sheet.
pub(crate) const MAX_HEADER_BYTES: u64 = 16 << 20;
/// What one compressed file may unpack to. Unpacked data is streamed or kept on disk, never in memory.
pub(crate) const MAX_UNPACKED_BYTES: u64 = 256 << 30;
/// Structs and cells within each other, and folders within folders.
pub(crate) const MAX_NESTING: usize = 32;

pub(crate) fn check_rate(path: &Path, rate_hz: f64) -> Result<()> {
    if rate_hz > 0.0 && rate_hz <= MAX_RATE_HZ {
        return Ok(());
    }
    let problem = format!("the sampling rate is {rate_hz:?} Hz; it must be above 0, and the limit is {MAX_RATE_HZ} Hz");
    Err(Error::input(path, problem))
}

pub(crate) fn check_duration(path: &Path, duration_s: f64) -> Result<()> {
    if duration_s <= MAX_DURATION_S {
        return Ok(());
    }
    let (days, limit) = ((duration_s / DAY_S).ceil(), MAX_DURATION_S / DAY_S);
    let problem = format!("it would last {days:?} days, and the limit is {limit}; check its rate, length and times");
    Err(Error::input(path, problem))
}

pub(crate) fn check_channels(path: &Path, count: usize) -> Result<()> {
    check_count(path, count, MAX_CHANNELS, "channels")
}

/// Refuses more than `limit` of `things`, a plural noun.
pub(crate) fn check_count(path: &Path, count: usize, limit: usize, things: &str) -> Result<()> {
    if count <= limit { Ok(()) } else { Err(Error::input(path, format!("{count} {things}, and the limit is {limit}"))) }
}
