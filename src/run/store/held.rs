//! Files that another program has open.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::readers::files::{file_name, is_held_open};
use crate::{Error, Result};

/// Fails if Windows shows that the file could not be replaced, which is better known before long work than after it.
pub(super) fn check_not_held(path: &Path) -> Result<()> {
    let opened = cfg!(windows).then(|| fs::File::options().append(true).open(path));
    match opened {
        Some(Err(error)) if is_held_open(&error) => Err(not_replaced(path, &error)),
        _ => Ok(()),
    }
}

/// The file by which Excel or LibreOffice shows that it has `path` open.
pub(super) fn lock_file(path: &Path) -> Option<PathBuf> {
    let name = file_name(path);
    [format!("~${name}"), format!(".~lock.{name}#")]
        .into_iter()
        .map(|lock| path.with_file_name(lock))
        .find(|lock| lock.exists())
}

/// Fails if there is a file that is read-only or, on any system, open in a spreadsheet program.
pub(in crate::run) fn check_not_open(path: &Path) -> Result<()> {
    let Ok(metadata) = path.metadata() else { return Ok(()) };
    if !metadata.is_file() || metadata.permissions().readonly() {
        return Err(Error::input(path, "this file is read-only and cannot be replaced; choose another name for --out"));
    }
    check_not_held(path)?;
    let advice =
        "this file is open in another program, such as Excel; close it there, or choose another name for --out";
    let is_locked = fs::File::open(path).is_ok_and(|file| matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)));
    match lock_file(path) {
        Some(lock) => Err(Error::input(path, format!("{advice}. If it is not open, delete {}", file_name(&lock)))),
        None if is_locked => Err(Error::input(path, advice)),
        None => Ok(()),
    }
}

pub(in crate::run) fn not_replaced(path: &Path, error: &io::Error) -> Error {
    let advice = "if it is open in another program, such as Excel, close it there and run again";
    Error::input(path, format!("this file could not be replaced ({error}); {advice}"))
}
