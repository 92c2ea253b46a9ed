//! The paths that the page names, and the replacing of files there.

use std::fs;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use crate::error::AtPath;
use crate::readers::files::{folder_of, is_held_open};
use crate::{Error, Result, confinement};

/// The path of `name` in `folder`, if both lead only downwards and no link leads out.
pub(super) fn inside(folder: &str, name: &str) -> Result<PathBuf> {
    let path: PathBuf = [folder, name].into_iter().flat_map(|part| Path::new(part).components()).collect();
    let is_plain = |part: &str| Path::new(part).components().all(|part| matches!(part, Component::Normal(_)));
    if !is_plain(folder) || !is_plain(name) {
        return Err(Error::io(Path::new(folder).join(name), confinement::refusal()));
    }
    let path = if path.as_os_str().is_empty() { ".".into() } else { path };
    confinement::check(&path).at(&path)?;
    Ok(path)
}

/// The path from `folder` to something in it, as a sheet and the page write it.
pub(super) fn relative(path: &Path, folder: &Path) -> String {
    let parts = path.strip_prefix(folder).unwrap_or(path).components().filter(|part| *part != Component::CurDir);
    parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}

/// What a folder holds, without what is hidden and without links that lead out.
pub(super) fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_shown = |entry: &fs::DirEntry| {
        let is_link = entry.file_type().is_ok_and(|kind| kind.is_symlink());
        !crate::input::is_hidden(&entry.file_name().to_string_lossy())
            && !is_hidden_by_windows(entry)
            && (!is_link || confinement::allows(&entry.path()))
    };
    let mut paths: Vec<_> = fs::read_dir(folder).at(folder)?.flatten().filter(is_shown).map(|it| it.path()).collect();
    paths.sort_by_cached_key(|path| crate::input::natural_key(&path.to_string_lossy()));
    Ok(paths)
}

#[cfg(windows)]
fn is_hidden_by_windows(entry: &fs::DirEntry) -> bool {
    const HIDDEN: u32 = 2;
    entry.metadata().is_ok_and(|found| std::os::windows::fs::MetadataExt::file_attributes(&found) & HIDDEN != 0)
}

#[cfg(not(windows))]
fn is_hidden_by_windows(_: &fs::DirEntry) -> bool {
    false
}

/// When a file was last changed, in seconds since 1970.
pub(super) fn changed_s(path: &Path) -> Option<f64> {
    let time: SystemTime = path.metadata().ok()?.modified().ok()?;
    Some(time.duration_since(UNIX_EPOCH).ok()?.as_secs_f64())
}

/// Gives the file its new content whole or not at all.
pub(super) fn replace(path: &Path, content: &[u8]) -> Result<()> {
    // Through a link, the file that it points to is the one to replace.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    confinement::check(&target).and_then(|()| confinement::check(folder_of(&target))).at(path)?;
    let permissions = target.metadata().ok().map(|found| found.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(Error::input(path, "this file is read-only"));
    }
    let write = || {
        let create = |path: &Path| fs::File::create_new(path);
        let mut file = tempfile::Builder::new().prefix(".neorhythm-").make_in(folder_of(&target), create)?;
        // Some network drives have no permissions to set.
        let _ = permissions.map(|permissions| file.as_file().set_permissions(permissions));
        file.write_all(content)?;
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| {
        let is_held = is_held_open(&error) || cfg!(windows) && target.exists();
        let advice = if is_held { "; if it is open in Excel, close it there" } else { "" };
        Error::input(path, format!("this file could not be written ({}){advice}", error.kind()))
    })
}
