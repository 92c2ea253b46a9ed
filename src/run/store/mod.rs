//! Results on disk: written whole or not at all, listed in a ledger, and kept with what they rest on.

mod exchange;
pub(super) mod folder;
pub(super) mod format;
pub(super) mod held;
mod ledger;
pub(super) mod lock;
pub(super) mod origin;
pub(super) mod provenance;
pub(super) mod record;
#[cfg(test)]
mod tests;
pub(super) mod workbook_file;

use std::path::Path;

use crate::{Error, Result};

fn refuse_file(folder: &Path) -> Result<()> {
    crate::confinement::check_output(folder).map_err(|error| Error::io(folder, error))?;
    match folder.exists() && !folder.is_dir() {
        true => Err(Error::input(folder, "this is a file, and the output needs a folder; pass another --out")),
        false => Ok(()),
    }
}
