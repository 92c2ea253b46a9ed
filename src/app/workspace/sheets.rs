//! Loading and saving the cohort sheet. A file is replaced only if the page has seen all that is in it.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::memory::Memory;
use super::places::{inside, replace};
use super::{Workspace, locked};
use crate::input::sheet::{self, Grid, StoredGrid, Style};
use crate::readers::files::{read_start, stem};
use crate::readers::limits::{self, MAX_HEADER_BYTES};
use crate::readers::table::cells::is_comment;
use crate::recording::Notes;
use crate::{Error, Input, Result};

const FIRST_NAME: &str = "cohort";

fn content(path: &Path) -> Result<Vec<u8>> {
    let bytes = read_start(path, MAX_HEADER_BYTES + 1)?;
    limits::check_count(path, bytes.len(), MAX_HEADER_BYTES as usize, "bytes or more in a cohort sheet")?;
    Ok(bytes)
}

fn version_of(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_string()
}

/// The grid, and the sheet as the page takes it.
pub(super) fn load(folder: &str, name: &str) -> Result<(Grid, Value)> {
    let path = inside(folder, name)?;
    let bytes = content(&path)?;
    let StoredGrid { grid, lines, is_whole, .. } = StoredGrid::read(&path, &bytes)?;
    let mut described = describe(&path, name, &bytes, &grid, &lines);
    (described["is_whole"], described["grid"]) = (is_whole.into(), json!(grid));
    Ok((grid, described))
}

/// With the problems that the command would find in it.
fn describe(path: &Path, name: &str, bytes: &[u8], grid: &Grid, lines: &[u64]) -> Value {
    let mut notes = Notes::default();
    let read = sheet::read(path, &Input::default(), &mut notes);
    let refusal = read.err().map(|error| error.without_path()).unwrap_or_default();
    let is_counted = |first: &String| first.trim_start().chars().nth(1).is_some_and(char::is_numeric);
    for (row, line) in grid.rows.iter().zip(lines) {
        if row.first().is_some_and(|first| is_comment(first) && !is_counted(first)) {
            notes.warn(format!("row {line}: it starts with # or %, so it is a comment and is not analysed"));
        }
    }
    // A list of problems starts with their count.
    let problems: Value = refusal.lines().skip(usize::from(refusal.contains('\n'))).map(str::trim).collect();
    json!({
        "name": name,
        "version": version_of(bytes),
        "is_whole": true,
        "keys": grid.keys(),
        "lines": lines,
        "problems": problems,
        "warnings": notes.warnings().collect::<Value>(),
    })
}

#[derive(Deserialize)]
pub(super) struct Known {
    folder: String,
    /// `None` for a sheet that has no file yet.
    name: Option<String>,
    #[serde(default)]
    version: String,
}

/// Whether the file is still as the page last saw it.
pub(super) fn is_current(_: &Arc<Workspace>, known: Known) -> Result<Value> {
    let path = known.name.map(|name| inside(&known.folder, &name)).transpose()?;
    Ok(path.is_none_or(|path| content(&path).is_ok_and(|bytes| version_of(&bytes) == known.version)).into())
}

#[derive(Deserialize)]
pub(super) struct Change {
    #[serde(flatten)]
    known: Known,
    grid: Grid,
    #[serde(default)]
    as_copy: bool,
}

/// Answers, once it is on disk, with the sheet's name and problems; or with a conflict if the file has changed.
pub(super) fn save(site: &Arc<Workspace>, Change { known, grid, as_copy }: Change) -> Result<Value> {
    if !grid.has_recordings() {
        return Err(Error::Usage("a cohort sheet needs a column called recording".into()));
    }
    let turn = locked(&site.saving);
    let (mut style, mut kept_name) = (Style::default(), None);
    if let Some(name) = &known.name {
        let path = inside(&known.folder, name)?;
        let bytes = content(&path).unwrap_or_default();
        if !as_copy && version_of(&bytes) != known.version {
            return Ok(json!({ "conflict": true }));
        }
        if let Ok(stored) = StoredGrid::read(&path, &bytes) {
            (style, kept_name) = (stored.style, (stored.is_whole && !as_copy).then(|| name.clone()));
        }
    }
    let folder = inside(&known.folder, "")?;
    let name = kept_name.unwrap_or_else(|| free_name(&folder, known.name.as_deref()));
    let (path, (bytes, lines)) = (inside(&known.folder, &name)?, grid.to_text(style));
    replace(&path, &bytes)?;
    let described = describe(&path, &name, &bytes, &grid, &lines);
    drop(turn);
    if known.name.as_ref() != Some(&name) {
        // Without this, the page asks which sheet is meant.
        let _ = Memory::change(site, &folder, |memory| memory.sheet = Some(name));
    }
    Ok(described)
}

fn free_name(folder: &Path, original: Option<&str>) -> String {
    let base = original.map_or(FIRST_NAME.into(), |name| format!("{}-edited", stem(Path::new(name))));
    let mut names = (1..).map(|count| if count == 1 { format!("{base}.csv") } else { format!("{base}-{count}.csv") });
    names.find(|name| folder.join(name).symlink_metadata().is_err()).unwrap_or_default()
}
