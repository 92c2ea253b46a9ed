//! The file of edits: what it holds, where it lies and how it is read.

use std::ffi::OsString;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Edit, fingerprint};
use crate::error::AtPath;
use crate::input::{AnalysisInput, locate};
use crate::readers::files;
use crate::{Error, Result};

pub(super) const FORMAT: &str = "neorhythm beat edits";
pub(super) const FORMAT_VERSION: u64 = 2;
const SUFFIX: &str = ".edits.json";
/// Room for some 300,000 edits.
const LARGEST_FILE_BYTES: u64 = 16 << 20;

/// The edits of one recording, and where they are kept.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Edits {
    pub(super) path: PathBuf,
    pub(super) content: Content,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Content {
    pub format: String,
    pub format_version: u64,
    /// One for each ECG lead, or for what else the recording has where there is no ECG.
    pub fingerprints: Vec<String>,
    pub edits: Vec<Edit>,
}

impl Edits {
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// In the order they were made.
    pub fn list(&self) -> &[Edit] {
        &self.content.edits
    }

    /// In format 1, edited beats also served to take the heartbeat out of the breathing signal.
    pub fn beats_guide_breaths(&self) -> bool {
        self.content.format_version == 1
    }
}

/// Where the edits of a recording are kept, whether or not it has any.
pub(crate) fn path_for(opened: &AnalysisInput) -> PathBuf {
    let input = &opened.input;
    input.edits.clone().unwrap_or_else(|| {
        let mut name = owner(opened);
        name.push(SUFFIX);
        input.path.with_file_name(name)
    })
}

/// The same whichever file of a recording is named and wherever its breathing comes from, or edits would go unseen.
fn owner(opened: &AnalysisInput) -> OsString {
    let main = locate::main_file(&opened.input.path);
    let ecg = locate::ecg_partner(&main).unwrap_or(main);
    if files::extension(&ecg) == "hea" {
        let is_no_record = |shared: &String| files::existing_with(&ecg.with_file_name(shared), "hea").is_none();
        locate::pair_name(&ecg).map(|pair| pair.shared).filter(is_no_record).unwrap_or_else(|| files::stem(&ecg)).into()
    } else if opened.recording.format.starts_with("WFDB") {
        opened.recording.name.clone().into()
    } else {
        // With its extension, so that x.edf and x.csv do not clash.
        ecg.file_name().unwrap_or_default().to_owned()
    }
}

/// The recording's edits, if it has any.
///
/// Fails if the file is damaged or was made for another recording, or if the input names a file that is not there.
pub(crate) fn load(opened: &AnalysisInput) -> Result<Option<Edits>> {
    if opened.input.edits.is_none() && opened.input.held.has(&opened.input.path) {
        return Ok(None);
    }
    let found = find(opened)?;
    match &opened.input.edits {
        Some(path) if found.is_none() => Err(Error::input(
            path,
            "there is no such file of edits; check the name, or make it with `neorhythm review`",
        )),
        _ => Ok(found),
    }
}

pub(super) fn find(opened: &AnalysisInput) -> Result<Option<Edits>> {
    let path = path_for(opened);
    let Some(content) = read(&path)? else { return Ok(None) };
    if !fingerprint::matches(opened, &content.fingerprints)? {
        let message = format!(
            "these edits were made for a different recording than {}, or for the same file read at another rate or \
             in another unit; move this file away, or name the right one with --edits",
            opened.recording.name
        );
        return Err(Error::input(path, message));
    }
    Ok(Some(Edits { path, content }))
}

/// The content of the file at `path`, or `None` if there is no file.
pub(super) fn read(path: &Path) -> Result<Option<Content>> {
    crate::confinement::check(path).at(path)?;
    match std::fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        Ok(metadata) if !metadata.is_file() => return Err(Error::input(path, not_edits("it is not a plain file"))),
        other => other.at(path)?,
    };
    let mut bytes = Vec::new();
    crate::confinement::open(path).and_then(|file| file.take(LARGEST_FILE_BYTES).read_to_end(&mut bytes)).at(path)?;
    parse(&bytes).map(Some).map_err(|message| Error::input(path, message))
}

fn not_edits(reason: &str) -> String {
    format!("this is not a file of beat edits ({reason}); move it away, or name another file with --edits")
}

fn parse(bytes: &[u8]) -> Result<Content, String> {
    #[derive(Deserialize)]
    struct Heading {
        format: Option<serde_json::Value>,
        format_version: Option<serde_json::Value>,
    }

    // Some editors put a byte order mark in front of what they save.
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let heading: Heading = serde_json::from_slice(bytes)
        .map_err(|error| not_edits(&format!("no JSON object at line {}, column {}", error.line(), error.column())))?;
    if heading.format.unwrap_or_default() != FORMAT {
        return Err(not_edits(&format!("its \"format\" is not \"{FORMAT}\"")));
    }
    let version = heading.format_version.unwrap_or_default();
    if !version.as_u64().is_some_and(|version| (1..=FORMAT_VERSION).contains(&version)) {
        return Err(format!(
            "its format_version is {version}, and this program reads 1 to {FORMAT_VERSION}; update neorhythm"
        ));
    }
    let content: Content =
        serde_json::from_slice(bytes).map_err(|error| format!("{error}; mend that line, or move the file away"))?;
    for (number, edit) in (1..).zip(&content.edits) {
        if let Some(fault) = edit.fault() {
            return Err(format!("edit {number} {fault}"));
        }
    }
    Ok(content)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::edits::{Change, Channel};

    fn problem(text: &str) -> String {
        parse(text.as_bytes()).unwrap_err()
    }

    fn file_with(edit: &str) -> String {
        format!(r#"{{"format": "{FORMAT}", "format_version": 1, "fingerprints": [], "edits": [{edit}]}}"#)
    }

    #[test]
    fn a_file_is_read_with_or_without_a_byte_order_mark() {
        let text = file_with(r#"{"action": "move", "from_s": 1, "to_s": 1.25}"#);
        for text in [format!("\u{feff}{text}"), text] {
            assert_eq!(
                parse(text.as_bytes()).unwrap().edits,
                [Edit::Signal(Channel::Ecg, Change::Move { from_s: 1.0, to_s: 1.25 })]
            );
        }
    }

    #[test]
    fn foreign_newer_and_damaged_files_are_told_apart() {
        for foreign in ["", "400\n410\n", "[1, 2]", r#"{"format_version": 1}"#] {
            assert!(problem(foreign).starts_with("this is not a file of beat edits"), "{foreign}");
        }
        assert!(problem(&file_with("").replace(": 1,", ": 3,")).contains("format_version is 3"));
        assert!(problem(&file_with(r#"{"action": "add"}"#)).contains("missing field `time_s`"));
        assert!(problem(&file_with(r#"{"action": "unreadable", "start_s": 5, "end_s": 4}"#)).contains("edit 1 runs"));
        assert!(problem(&file_with(r#"{"action": "add", "time_s": 5, "signal": "spo2"}"#)).contains("of a trend"));
        let movement = r#"{"action": "reject", "kind": "movement", "start_s": 5, "end_s": 9}"#;
        assert!(problem(&file_with(movement)).contains("readable instead"));
    }
}
