//! Small questions about files and their names.

use std::ffi::OsString;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::error::AtPath;
use crate::{Error, Result, confinement};

/// Opens a regular file and gives its size. A pipe or a device could block for ever, and cannot be read twice.
pub(crate) fn open_regular(path: &Path) -> Result<(File, u64)> {
    confinement::check(path).at(path)?;
    match std::fs::metadata(path) {
        Ok(found) if found.is_file() => Ok((File::open(path).map_err(|error| not_opened(path, error))?, found.len())),
        Ok(found) if found.is_dir() => Err(Error::input(path, "this is a folder; name one recording in it")),
        Ok(_) => Err(Error::input(path, "this is a pipe or a device; save the data to a file first")),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(Error::input(path, "no such file")),
        Err(error) => Err(Error::io(path, error)),
    }
}

/// Whether this is what Windows answers while another program has a file open.
pub(crate) fn is_held_open(error: &std::io::Error) -> bool {
    cfg!(windows) && matches!(error.raw_os_error(), Some(32 | 33))
}

fn not_opened(path: &Path, error: std::io::Error) -> Error {
    match is_held_open(&error) {
        true => Error::input(path, "another program, such as Excel, has this file open; close it there and try again"),
        false => Error::io(path, error),
    }
}

/// The first `len` bytes of a file, or all of a shorter one.
pub(crate) fn read_start(path: &Path, len: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open_regular(path)?.0.take(len).read_to_end(&mut bytes).at(path)?;
    Ok(bytes)
}

/// The extension in lower case; empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The file's name without its extension, nor the one under `.gz`.
pub(crate) fn stem(path: &Path) -> String {
    let unpacked = if extension(path) == "gz" { path.with_extension("") } else { path.to_owned() };
    unpacked.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The folder that holds `path`, in a form that can be listed.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `base` with a further extension, if that file exists in the given, lower or upper case.
pub(crate) fn existing_with(base: &Path, extension: &str) -> Option<PathBuf> {
    [extension.to_owned(), extension.to_lowercase(), extension.to_uppercase()].into_iter().find_map(|extension| {
        let mut name = OsString::from(base);
        name.push(format!(".{extension}"));
        Some(PathBuf::from(name)).filter(|path| path.is_file())
    })
}

/// Decodes UTF-8, or else Latin-1, which older recorders write.
pub(crate) fn decode_text(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

/// Text from a file, made short and printable for a message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = text.chars().take(LONGEST).map(|char| if char.is_control() { '?' } else { char }).collect();
    // A file of results withholds what stands in quotes, so the text must not seem to end early.
    let shown = shown.replace('\'', "’");
    format!("'{shown}{}'", if text.chars().nth(LONGEST).is_some() { "..." } else { "" })
}

/// The first few of `items` and a count of the rest, for a message.
pub(crate) fn listed(items: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(most).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        rest => format!("{shown} and {rest} more"),
    }
}

pub(crate) fn real_path(path: &Path) -> PathBuf {
    // Only the folder is resolved: data managers link files of equal content, but other names, to one copy.
    let real = if path.is_dir() {
        path.canonicalize()
    } else {
        folder_of(path).canonicalize().map(|folder| folder.join(path.file_name().unwrap_or_default()))
    };
    real.unwrap_or_else(|_| path.to_owned())
}
