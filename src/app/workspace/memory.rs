//! What the app remembers in a hidden file of each folder that it has worked in. No result depends on it.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::command::Choices;
use super::{Workspace, locked, places};
use crate::Result;
use crate::readers::files::read_start;
use crate::readers::limits::MAX_HEADER_BYTES;

const FILE_NAME: &str = ".neorhythm-app.json";

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Memory {
    /// In the folder that the app was started on: the folders last opened, the latest first.
    pub recent: Vec<String>,
    /// The sheet that was last worked on.
    pub sheet: Option<String>,
    /// By the path of their results.
    pub runs: BTreeMap<String, Run>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Run {
    pub choices: Choices,
    /// By the clock of the disk, which on a network drive may not be ours.
    pub started_s: f64,
    pub is_finished: bool,
}

impl Memory {
    pub fn of(folder: &Path) -> Self {
        let bytes = read_start(&folder.join(FILE_NAME), MAX_HEADER_BYTES).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    /// Gives the time of the change by the disk's clock.
    pub fn change(site: &Workspace, folder: &Path, change: impl FnOnce(&mut Self)) -> Result<f64> {
        let _turn = locked(&site.saving);
        let (mut memory, path) = (Self::of(folder), folder.join(FILE_NAME));
        change(&mut memory);
        places::replace(&path, format!("{:#}\n", serde_json::json!(memory)).as_bytes())?;
        Ok(places::changed_s(&path).unwrap_or_default())
    }
}
