//! All the settings together, as the user reads and changes them.

mod print;

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::store::format;
use crate::analysis::AnalysisSettings;
use crate::error::AtPath;
use crate::setting::{Setting, join_key};
use crate::simulate::Infant;
use crate::studies::StudySettings;
use crate::{Error, Result};

/// Far above any real settings file; it keeps a recording passed by mistake from being read whole.
const LARGEST_FILE_BYTES: u64 = 16 << 20;

/// Every constant of the analysis. The defaults suit a preterm infant.
///
/// Settings are named by the dotted keys that [`to_toml`](Self::to_toml) lists.
///
/// ```
/// let mut settings = neorhythm::Settings::default();
/// settings.set("windows.length", "1024beats")?;
/// assert!(settings.set("windows.lenght", "all").unwrap_err().to_string().contains("windows.length"));
/// # Ok::<(), neorhythm::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    #[serde(flatten)]
    pub(crate) analysis: AnalysisSettings,
    pub(crate) study: StudySettings,
    pub(crate) simulate: Infant,
}

impl Settings {
    /// Changes one setting. `value` is written as in TOML, but a word needs no quotes and a list no brackets.
    ///
    /// # Errors
    /// [`Error::Usage`] for an unknown key or a value of the wrong type. Ranges are checked when the settings are used.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let mut tree = self.tree();
        let slot = find(&mut tree, key.trim())?;
        let value = parse_like(slot, value.trim());
        self.assign(key.trim(), value)
    }

    /// Changes the settings that a TOML file names, or takes all those of an earlier run from its `run.json`.
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be read, and [`Error::Usage`] if its content is wrong.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let in_file = |problem: String| Error::Usage(format!("{}: {problem}", path.display()));
        if path.metadata().at(path)?.len() > LARGEST_FILE_BYTES {
            return Err(in_file("too large for a settings file".into()));
        }
        let bytes = crate::confinement::read(path).at(path)?;
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        let mut changed = self.clone();
        changed.assign_all("", parse_file(&text).map_err(in_file)?).map_err(|error| in_file(error.to_string()))?;
        *self = changed;
        Ok(())
    }

    /// Every setting as commented TOML, which [`load`](Self::load) reads back.
    pub fn to_toml(&self) -> String {
        print::commented_toml(&self.tree(), true)
    }

    /// The settings that `analyze` uses, without those of the studies and the simulator.
    pub(crate) fn analysis_toml(&self) -> String {
        print::commented_toml(&self.tree(), false)
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.analysis.check("")?;
        self.study.check("study")?;
        self.simulate.check("simulate")
    }

    fn tree(&self) -> Value {
        serde_json::to_value(self).unwrap_or_default()
    }

    fn assign_all(&mut self, group: &str, values: Map<String, Value>) -> Result<()> {
        values.into_iter().try_for_each(|(name, value)| match value {
            Value::Object(members) => self.assign_all(&join_key(group, &name), members),
            value => self.assign(&join_key(group, &name), value),
        })
    }

    fn assign(&mut self, key: &str, value: Value) -> Result<()> {
        let mut tree = self.tree();
        let slot = find(&mut tree, key)?;
        let default = std::mem::replace(slot, value.clone());
        *self = serde_json::from_value(tree).map_err(|problem| {
            let problem = problem.to_string().replace("unknown variant", "unknown word").replace("f64", "a number");
            let problem =
                ["usize", "u64", "u32"].iter().fold(problem, |text, name| text.replace(name, "a whole number"));
            Error::Usage(format!("setting {key} cannot be {value} ({problem}); it is now {default}"))
        })?;
        Ok(())
    }
}

fn parse_file(text: &str) -> Result<Map<String, Value>, String> {
    match text.trim_start().starts_with('{') {
        true => format::settings_in(text),
        false => toml::from_str(text).map_err(|problem| problem.to_string()),
    }
}

/// Reads `text` as a value of the kind that `current` is.
fn parse_like(current: &Value, text: &str) -> Value {
    let as_toml = |text: &str| toml::from_str::<Map<String, Value>>(&format!("value = {text}")).ok()?.remove("value");
    let word_or_toml = |text: &str| as_toml(text).filter(|value| !value.is_null()).unwrap_or_else(|| text.into());
    match current {
        Value::String(_) => as_toml(text).filter(Value::is_string).unwrap_or_else(|| text.into()),
        Value::Array(items) => as_toml(text).filter(Value::is_array).unwrap_or_else(|| {
            let parts = text.trim_matches(['[', ']']).split(',').map(str::trim).filter(|part| !part.is_empty());
            parts.map(|part| items.first().map_or_else(|| word_or_toml(part), |item| parse_like(item, part))).collect()
        }),
        _ => word_or_toml(text),
    }
}

fn find<'a>(tree: &'a mut Value, key: &str) -> Result<&'a mut Value> {
    let mut keys = Vec::new();
    list_keys(tree, "", &mut keys);
    let unknown = || {
        let likeness = |known: &&String| {
            let tails = known.match_indices('.').map(|(dot, _)| &known[dot + 1..]).chain([known.as_str()]);
            (tails.map(|tail| strsim::normalized_damerau_levenshtein(tail, key)).fold(0.0, f64::max) * 1e6) as u64
        };
        let nearest = keys.iter().rev().max_by_key(likeness).map_or("", String::as_str);
        Error::Usage(format!(
            "there is no setting {key}; the nearest is {nearest}. `neorhythm settings` lists them all"
        ))
    };
    let is_known = keys.iter().any(|known| known == key);
    tree.pointer_mut(&format!("/{}", key.replace('.', "/"))).filter(|_| is_known).ok_or_else(unknown)
}

fn list_keys(tree: &Value, key: &str, keys: &mut Vec<String>) {
    match tree {
        Value::Object(members) => members.iter().for_each(|(name, value)| list_keys(value, &join_key(key, name), keys)),
        _ => keys.push(key.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(text: &str) -> Result<Settings> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let mut settings = Settings::default();
        settings.load(&file).map(|()| settings)
    }

    #[test]
    fn printed_settings_read_back_unchanged() {
        let mut settings = Settings::default();
        for (key, value) in [("seed", "7"), ("windows.overlap", "0.5"), ("windows.schemes", "wb, bb")] {
            settings.set(key, value).unwrap();
        }
        settings.check().unwrap();
        assert_eq!(settings.analysis.windows.schemes.len(), 2);
        assert_eq!(load(&settings.to_toml()).unwrap(), settings);
        assert_eq!(load(&format!("\u{feff}{}", settings.to_toml().replace('\n', "\r\n"))).unwrap(), settings);
        assert_eq!(load(&serde_json::json!({"settings": settings}).to_string()).unwrap(), settings);
    }

    #[test]
    fn a_wrong_key_or_value_is_refused_with_advice() {
        assert!(load("[windows]\noverlab = 0.5").unwrap_err().to_string().contains("nearest is windows.overlap"));
        let problem = |key, value| Settings::default().set(key, value).unwrap_err().to_string();
        assert!(problem("by_state", "true").contains("nearest is windows.by_state"));
        assert!(problem("windows.overlap", "half").contains("expected a number"));
        assert!(problem("cleaning.method", "harsh").contains("adaptive"));
    }
}
