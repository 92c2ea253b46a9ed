//! Everything that a result rests on. A result is reused only while all of it is unchanged.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::AtPath;
use crate::input::{Input, Member};
use crate::readers::files::{file_name, folder_of};
use crate::{Error, Result};

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Provenance {
    /// The program's version.
    pub version: String,
    pub settings: Value,
    /// How the input was read: channels, rate, time range, and the sheet's sleep state.
    pub options: Value,
    pub inputs: Vec<InputFile>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct InputFile {
    pub name: String,
    pub size_bytes: u64,
    /// BLAKE3, in hexadecimal.
    pub hash: String,
}

impl Provenance {
    /// `files` must list every file that was read, beat edits included.
    pub fn new<'a>(
        member: &Member,
        files: impl IntoIterator<Item = &'a Path>,
        settings: &impl Serialize,
    ) -> Result<Self> {
        Ok(Self {
            version: VERSION.to_owned(),
            settings: to_json(settings)?,
            options: options_of(member)?,
            inputs: files.into_iter().map(InputFile::of).collect::<Result<_>>()?,
        })
    }
}

/// What a user loses if results made from the `earlier` options and inputs give way to those from `now`: those of another
/// time range, or of other data. `None` if they are the same results, made again in some other way.
pub(crate) fn what_is_replaced(earlier: &Provenance, now: &Provenance) -> Option<String> {
    let range = |of: &Provenance| {
        let flags = [("from_s", "--from "), ("from_clock", "--from @"), ("to_s", "--to "), ("to_clock", "--to @")];
        let given = flags.into_iter().filter_map(|(key, flag)| {
            let value = of.options.get(key)?;
            Some(value.as_f64().map_or_else(
                || format!("{flag}{}", value.as_str().unwrap_or_default()),
                |time_s| format!("{flag}{time_s}s"),
            ))
        });
        Some(given.collect::<Vec<_>>().join(" ")).filter(|range| !range.is_empty())
    };
    if range(earlier) != range(now) {
        return Some(format!("for {}", range(earlier).unwrap_or("the whole recording".into())));
    }
    let main = earlier.inputs.first()?;
    let is_changed = |file: &&InputFile| !now.inputs.contains(file) && file.is_part_of(main);
    earlier.inputs.iter().find(is_changed).map(|file| format!("made when {} had other content", file.name))
}

impl InputFile {
    /// Whether it holds the signals that `main` names, and is no second file and no file of edits.
    pub fn is_part_of(&self, main: &Self) -> bool {
        self.name.split('.').next() == main.name.split('.').next() && !self.name.ends_with(".json")
    }

    pub fn of(path: &Path) -> Result<Self> {
        Ok(Self { name: file_name(path), size_bytes: path.metadata().at(path)?.len(), hash: hash_file(path)? })
    }
}

/// The options that were given, with files by name alone: folders move, and may be named after the patient.
fn options_of(member: &Member) -> Result<Value> {
    let (path, folder) = (&member.input.path, folder_of(&member.input.path));
    let by_name = |file: &Option<PathBuf>| file.as_deref().map(|file| file_name(file).into());
    let (states, edits) = (by_name(&member.input.states), by_name(&member.input.edits));
    let periods = by_name(&member.input.periods);
    let mut options = to_json(&Input { states, edits, periods, ..member.input.with_path(file_name(path)) })?;
    if let Some(options) = options.as_object_mut() {
        for (_, value) in options.iter_mut().filter(|(option, _)| *option != "ecg") {
            let Some(typed) = value.as_str().map(Path::new) else { continue };
            if typed.parent().is_some_and(|parent| parent.is_dir() || folder.join(parent).is_dir()) {
                *value = file_name(typed).into();
            }
        }
        options.insert("state".into(), member.state.clone().into());
        if !member.periods.is_empty() {
            options.insert("sheet_periods".into(), to_json(&member.periods)?);
        }
        options.retain(|_, value| !value.is_null());
    }
    Ok(options)
}

pub(crate) fn to_json(value: &impl Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(|error| Error::Data(format!("cannot be written as JSON: {error}")))
}

pub(crate) fn hash_file(path: &Path) -> Result<String> {
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(crate::confinement::open(path).at(path)?).at(path)?;
    Ok(hasher.finalize().to_string())
}
