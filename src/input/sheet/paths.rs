//! The files that a sheet's cells name.

use std::path::{Path, PathBuf};

use crate::input::spelling;
use crate::readers::files::file_name;

/// A path as typed, from the sheet's folder and with either kind of slash.
pub(super) fn resolve(folder: &Path, typed: &str) -> PathBuf {
    folder.join(typed.trim_matches('"').replace('\\', "/"))
}

/// The file, or the WFDB record without its extension, as the disk spells it. A sheet made on Windows may not.
pub(super) fn find(folder: &Path, typed: &str) -> Option<PathBuf> {
    let path = resolve(folder, typed);
    // Outside the app's folder, even whether a file exists is not told.
    crate::confinement::check(&path).ok()?;
    ["", ".hea", "_ecg.hea"].into_iter().find_map(|ending| {
        let mut name = path.as_os_str().to_owned();
        name.push(ending);
        let found = spelling::on_disk(Path::new(&name)).filter(|found| found.is_file())?;
        let name = file_name(&found);
        Some(found.with_file_name(name.get(..name.len().checked_sub(ending.len())?)?))
    })
}
