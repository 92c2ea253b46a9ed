//! Choosing a folder, and what is in it.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::memory::Memory;
use super::places::{entries, inside, relative};
use super::{Workspace, sheets};
use crate::input::sheet::Grid;
use crate::measures::counts::COUNTS;
use crate::readers::files::{extension, file_name, real_path};
use crate::recording::Notes;
use crate::{Input, Result, Settings, input, run};

const MOST_RECENT: usize = 6;
const MOST_FILES_NAMED: usize = 8;
/// A file without a sampling rate is drawn as if it had this one, so that its signals can be told apart.
const TRIAL_RATE_HZ: f64 = 250.0;

/// What the page needs once: the recent folders, the analyses and the measures.
pub(super) fn start(site: &Arc<Workspace>, _: Value) -> Result<Value> {
    let mut recent = Memory::of(Path::new(".")).recent;
    recent.retain(|folder| inside(folder, "").is_ok_and(|path| path.is_dir()));
    let events =
        COUNTS.iter().map(|count| json!({ "column": count.column, "label": count.heading, "family": "events" }));
    let catalogue = run::measures(&Settings::default())?.table;
    let measures = catalogue.rows().map(|row| {
        let fields = ["column", "label", "unit", "family", "meaning"];
        fields.into_iter().map(|field| (field, row.get(field).as_str().map(str::to_owned))).collect::<Value>()
    });
    Ok(json!({
        "root": site.root.to_string_lossy(),
        "root_name": site.root.file_name().unwrap_or(site.root.as_os_str()).to_string_lossy(),
        "recent": recent,
        "tasks": site.program.tasks,
        "measures": events.chain(measures).collect::<Value>(),
    }))
}

#[derive(Deserialize)]
pub(super) struct Place {
    pub folder: String,
    /// The sheet to open, if not the usual one.
    sheet: Option<String>,
}

/// The subfolders, and enough of the files to recognise the folder by. No file is opened.
pub(super) fn browse(_: &Arc<Workspace>, place: Place) -> Result<Value> {
    let (folders, files): (Vec<_>, Vec<_>) =
        entries(&inside(&place.folder, "")?)?.into_iter().partition(|path| path.is_dir());
    Ok(json!({
        "folders": folders.iter().map(|path| file_name(path)).collect::<Value>(),
        "files": files.iter().take(MOST_FILES_NAMED).map(|path| file_name(path)).collect::<Value>(),
        "file_count": files.len(),
    }))
}

/// The folder's sheet, and the recordings that it does not list.
pub(super) fn open(site: &Arc<Workspace>, Place { folder, sheet: wanted }: Place) -> Result<Value> {
    let (path, mut notes) = (inside(&folder, "")?, Notes::default());
    let found = input::survey(&path, &mut notes)?;
    let (mut own, deeper): (Vec<_>, Vec<_>) =
        found.sheets.iter().map(|sheet| relative(sheet, &path)).partition(|name| !name.contains('/'));
    let remembered = Memory::of(&path).sheet.filter(|name| inside(&folder, name).is_ok_and(|sheet| sheet.is_file()));
    own.extend(remembered.clone().filter(|name| !own.contains(name)));
    let name = wanted.clone().or(remembered).or_else(|| own.first().cloned()).filter(|name| !name.is_empty());
    // A sheet that cannot be read must not hide the others, nor the recordings.
    let (grid, sheet, problem) = match name.as_ref().map(|name| sheets::load(&folder, name)).transpose() {
        Ok(Some((grid, sheet))) => (grid, sheet, None),
        Ok(None) => (Grid::default(), Value::Null, None),
        Err(problem) => (Grid::default(), Value::Null, Some(problem.to_string())),
    };
    let listed: HashSet<_> = grid.named_files(&path).iter().map(|file| real_path(file)).collect();
    let unlisted = found.recordings.iter().filter(|file| !listed.contains(&real_path(file)));
    let mut tables = entries(&path)?;
    tables.retain(|file| ["csv", "tsv", "xlsx", "toml", "json"].contains(&extension(file).as_str()));
    tables.retain(|file| !file_name(file).ends_with(".edits.json") && !listed.contains(&real_path(file)));

    // Both are conveniences, and a folder that cannot be written to can still be looked at.
    if wanted.is_some() && !sheet.is_null() {
        let _ = Memory::change(site, &path, |memory| memory.sheet = name);
    }
    if !found.recordings.is_empty() {
        let _ = Memory::change(site, Path::new("."), |memory| {
            memory.recent.retain(|other| *other != folder);
            memory.recent.insert(0, folder.clone());
            memory.recent.truncate(MOST_RECENT);
        });
    }
    Ok(json!({
        "sheet": sheet,
        "sheet_problem": problem,
        "sheets": own,
        "deeper_sheets": deeper,
        "unlisted": unlisted.map(|file| relative(file, &path)).collect::<Value>(),
        "tables": tables.iter().map(|file| file_name(file)).collect::<Value>(),
        "warnings": notes.warnings().collect::<Value>(),
    }))
}

/// One row of the sheet as the page has it, saved or not.
#[derive(Deserialize)]
pub(super) struct Row {
    folder: String,
    grid: Grid,
}

impl Row {
    pub fn input(&self) -> Result<Input> {
        Ok(self.grid.first_input(&inside(&self.folder, "")?))
    }
}

pub(super) fn glimpse(_: &Arc<Workspace>, row: Row) -> Result<Value> {
    let input = row.input()?;
    let found = run::glimpse(&input);
    let lacks_rate = input.rate_hz.is_none() && found.problem.as_ref().is_some_and(|text| text.contains("--rate"));
    let trial = lacks_rate.then(|| run::glimpse(&Input { rate_hz: Some(TRIAL_RATE_HZ), ..input }));
    Ok(json!({ "glimpse": found, "trial": trial }))
}
