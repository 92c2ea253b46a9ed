//! Keeps a process to the files of one folder, as the app does.
//!
//! A path can come from a sheet's cell, a header, a companion's name or a link, so it is checked where the file is opened
//! and not where it is named. Until a folder is set, every path is allowed.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

const OUTSIDE: &str = "this lies outside the folder that the app was started on, or is a link that leads out of it";

static FOLDER: OnceLock<Folder> = OnceLock::new();

struct Folder {
    /// On Windows, a network drive has both a letter and a server's name.
    given: PathBuf,
    real: PathBuf,
}

impl Folder {
    fn holds(&self, path: &Path) -> bool {
        std::path::absolute(path).is_ok_and(|path| {
            // Merely asking about a path on another server would contact that server.
            let is_on_drive = [&self.given, &self.real].iter().any(|own| drive(own) == drive(&path));
            is_on_drive && resolved(&path).is_some_and(|real| real.starts_with(&self.real))
        })
    }
}

fn drive(path: &Path) -> Option<Component<'_>> {
    path.components().next()
}

/// Where `path` is, or would be created, once its links are followed. `None` for a link that leads nowhere.
fn resolved(path: &Path) -> Option<PathBuf> {
    match path.canonicalize() {
        Ok(real) => Some(real),
        Err(_) if path.is_symlink() => None,
        Err(_) => Some(resolved(path.parent()?)?.join(path.file_name()?)),
    }
}

/// From now on, this process reads and writes only under `folder`, apart from its own unnamed temporary files.
#[cfg(feature = "cli")]
pub(crate) fn confine_to(folder: &Path) -> io::Result<()> {
    let folder = Folder { given: std::path::absolute(folder)?, real: folder.canonicalize()? };
    FOLDER.set(folder).map_err(|_| io::Error::other("this process already serves another folder"))
}

pub(crate) fn allows(path: &Path) -> bool {
    FOLDER.get().is_none_or(|folder| folder.holds(path))
}

pub(crate) fn refusal() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, OUTSIDE)
}

pub(crate) fn check(path: &Path) -> io::Result<()> {
    if allows(path) { Ok(()) } else { Err(refusal()) }
}

/// Checks a folder that results are written to, and every link in it and in our hidden subfolders there.
pub(crate) fn check_output(folder: &Path) -> io::Result<()> {
    check(folder)?;
    for entry in FOLDER.get().and_then(|_| fs::read_dir(folder).ok()).into_iter().flatten() {
        let entry = entry?;
        let kind = entry.file_type()?;
        if kind.is_symlink() && !allows(&entry.path()) {
            let problem = format!("{}: {OUTSIDE}", entry.file_name().display());
            return Err(io::Error::new(ErrorKind::PermissionDenied, problem));
        }
        if entry.file_name().as_encoded_bytes().starts_with(b".neorhythm-aside") && !kind.is_file() {
            if kind.is_symlink() { Err(refusal()) } else { check_output(&entry.path()) }?;
        }
    }
    Ok(())
}

/// Takes the place of [`File::open`].
pub(crate) fn open(path: &Path) -> io::Result<File> {
    check(path)?;
    File::open(path)
}

/// Takes the place of [`fs::read`].
pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_path_is_judged_by_where_its_links_lead() {
        let top = tempfile::tempdir().unwrap();
        let [own, other] = ["own", "own-not"].map(|name| top.path().join(name));
        [&own.join("sub"), &other].iter().for_each(|folder| fs::create_dir_all(folder).unwrap());
        for (target, name) in [(&other, "out"), (&own.join("sub"), "in"), (&other.join("new.csv"), "dangling")] {
            symlink(target, own.join(name)).unwrap();
        }
        let folder = Folder { given: own.clone(), real: own.canonicalize().unwrap() };
        for path in ["", "sub/../new.csv", "in/new/new.csv", "../own/sub"] {
            assert!(folder.holds(&own.join(path)), "{path}");
        }
        for path in ["..", "../own-not", "out", "out/new.csv", "dangling", "dangling/x", "new/../../x", "out/../x"] {
            assert!(!folder.holds(&own.join(path)), "{path}");
        }
    }
}
