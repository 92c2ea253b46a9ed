//! Patterns such as `*.edf`, which the shells of Windows, and Python, pass on as they were typed.

use std::path::{Path, PathBuf};

use glob::MatchOptions;

use super::names::natural_key;
use crate::readers::files::{file_name, listed};
use crate::recording::Notes;
use crate::{Error, Result};

const NO_MATCH: &str = "no file matches this pattern";
const MOST_LISTED: usize = 4;

/// The paths with each pattern replaced by its matches. One that matches nothing is an error only if all are such.
pub(super) fn expand(paths: &[PathBuf], notes: &mut Notes) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in paths {
        match matches(path) {
            Some(matches) if matches.is_empty() => notes.warn(format!("{}: {NO_MATCH}", file_name(path))),
            Some(matches) => found.extend(matches),
            // A shell's own pattern takes these in too.
            None if paths.len() > 1 && is_lock_file(path) => {}
            None => found.push(path.clone()),
        }
    }
    match paths.first() {
        Some(first) if found.is_empty() => Err(Error::input(first, NO_MATCH)),
        _ => Ok(found),
    }
}

/// The path itself, or the only match of a pattern.
pub(crate) fn only_match(path: &Path) -> Result<PathBuf> {
    match matches(path).as_deref() {
        None => Ok(path.to_owned()),
        Some([]) => Err(Error::input(path, NO_MATCH)),
        Some([only]) => Ok(only.clone()),
        Some(several) => Err(Error::Usage(format!(
            "{} matches {} files ({}), but this command takes one recording; name one, or \
             analyse them all as a batch",
            path.display(),
            several.len(),
            listed(several.iter().map(|path| file_name(path)), MOST_LISTED)
        ))),
    }
}

/// Office keeps such a file beside each document that is open.
fn is_lock_file(path: &Path) -> bool {
    file_name(path).starts_with("~$")
}

/// `None` if the path is no pattern. Case is ignored, as on Windows, and brackets stand for themselves.
fn matches(path: &Path) -> Option<Vec<PathBuf>> {
    // Long paths on Windows start with \\?\.
    let text = path.to_str().filter(|text| text.trim_start_matches(r"\\?\").contains(['*', '?']) && !path.exists())?;
    let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
    let is_shown = |path: &PathBuf| !is_lock_file(path) && !file_name(path).starts_with('.');
    let found = glob::glob_with(&text.replace('[', "[[]"), options).into_iter().flatten().flatten();
    let mut found: Vec<PathBuf> = found.filter(is_shown).collect();
    found.sort_by_cached_key(|path| natural_key(&path.to_string_lossy()));
    Some(found)
}
