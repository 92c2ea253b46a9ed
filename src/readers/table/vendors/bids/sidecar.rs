//! The JSON files that describe a table of samples.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use crate::error::AtPath;
use crate::readers::files::{file_name, stem};
use crate::readers::limits;
use crate::{Error, Result};

/// From the folder of a data type up to the data set's root.
const INHERITED_LEVELS: usize = 4;
const MAX_SIDECAR_BYTES: u64 = 1 << 20;

/// What a table's sidecars say together.
#[derive(Clone, Default)]
pub(super) struct Description {
    /// The most general first.
    pub files: Vec<PathBuf>,
    fields: Map<String, Value>,
}

impl Description {
    pub fn of(table: &Path) -> Result<Self> {
        let mut found = Self { files: sidecars(table), fields: Map::new() };
        for file in &found.files {
            found.fields.extend(read_sidecar(file)?);
        }
        Ok(found)
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        let value = self.fields.get(key)?;
        value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).filter(|number| number.is_finite())
    }

    pub fn columns(&self) -> Option<Vec<&str>> {
        let names = self.fields.get("Columns")?.as_array().filter(|names| !names.is_empty())?;
        names.iter().map(|name| name.as_str().map(str::trim)).collect()
    }

    pub fn unit(&self, column: &str) -> &str {
        self.fields.get(column).and_then(|column| column.get("Units")?.as_str()).unwrap_or_default()
    }

    pub fn is_eye_tracking(&self) -> bool {
        self.fields.get("PhysioType").is_some_and(|kind| kind == "eyetrack")
    }
}

/// The JSON files that describe a table, the most general first. One higher up applies if the table's name has all
/// the parts of its name.
pub(crate) fn sidecars(path: &Path) -> Vec<PathBuf> {
    let name = stem(path).to_lowercase();
    let applies = |file: &PathBuf| {
        let file_name = file_name(file).to_lowercase();
        let stem = file_name.strip_suffix(".json").filter(|stem| stem.ends_with("physio"));
        stem.is_some_and(|stem| stem.split('_').all(|part| name.split('_').any(|own| own == part)))
    };
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut found = Vec::new();
    for folder in path.ancestors().skip(1).take(INHERITED_LEVELS) {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let mut here: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(applies).collect();
        here.sort_by_key(|file| (file.as_os_str().len(), file.clone()));
        found.splice(..0, here);
        let is_within_data_set = folder
            .ancestors()
            .take(3)
            .any(|folder| folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with("sub-")));
        if !is_within_data_set {
            break;
        }
    }
    found
}

fn read_sidecar(path: &Path) -> Result<Map<String, Value>> {
    let mut bytes = Vec::new();
    crate::confinement::open(path).at(path)?.take(MAX_SIDECAR_BYTES + 1).read_to_end(&mut bytes).at(path)?;
    limits::check_count(path, bytes.len(), MAX_SIDECAR_BYTES as usize, "bytes or more")?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    serde_json::from_str(&text).map_err(|error| Error::input(path, format!("not a JSON object: {error}")))
}
