//! Bytes to a `Recording`: a folder a format, each with `recognises` and `read`, listed in `formats`.
//!
//! A reader knows no other format, no second recording and no flag's name. The files beside the folders serve them all.

mod arrays;
pub(crate) mod beat_codes;
mod beat_vectors;
pub(crate) mod edf;
pub(crate) mod files;
mod foreign;
mod formats;
mod hdf5;
mod held_signals;
mod held_table;
pub(crate) mod labels;
pub(crate) mod limits;
mod mark_settings;
mod mat;
pub(crate) mod mentions;
mod npy;
mod recognition;
mod request;
mod samples;
pub(crate) mod subjects;
pub(crate) mod table;
#[cfg(test)]
pub(crate) mod test_files;
#[cfg(test)]
mod tests;
pub(crate) mod vitals;
pub(crate) mod wfdb;

pub(crate) use formats::{Feature, Format};
pub use held_signals::{HeldChannel, HeldSignals, HeldStart};
pub use held_table::{HeldColumn, HeldTable};
pub(crate) use mark_settings::{LOWEST_BEAT_LIMIT_S, MarkSettings};
use recognition::{Evidence, FileStart};
pub(crate) use request::ReadRequest;
pub use request::{TableKind, TimeUnit};
