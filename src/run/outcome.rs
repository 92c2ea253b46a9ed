//! How one recording of a batch or a study ended.

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::input::privacy;
use crate::recording::{Note, Row};

/// How one recording of a batch ended.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The recording's name, which is also that of its folder.
    pub recording: String,
    /// Why it failed, if it did.
    pub failure: Option<String>,
    /// True if an earlier run's results still held, and nothing was computed.
    pub reused: bool,
    /// What was guessed, repaired or skipped.
    pub notes: Vec<Note>,
    pub(crate) summary: Row,
    #[serde(default)]
    pub(crate) periods: Vec<Row>,
    /// The failure or the warnings, in the words that a file may hold.
    pub(crate) stored_messages: Vec<String>,
    /// The earlier results that this run has replaced.
    pub(crate) replaced: Option<Note>,
}

impl Outcome {
    pub(crate) fn failed(recording: &str, reason: String) -> Self {
        Self::failed_with(recording, &Error::Data(reason), "")
    }

    pub(super) fn failed_with(recording: &str, error: &Error, remark: &str) -> Self {
        let (failure, stored) = (Some(format!("{error}{remark}")), privacy::stored_failure(error) + remark);
        Self { recording: recording.to_owned(), failure, stored_messages: vec![stored], ..Self::default() }
    }
}
