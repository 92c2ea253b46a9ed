//! One recording's part in a study. A job needs nothing but itself, so it can run on another machine.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::parallel::contain_fault;
use super::store::folder::OutputFolder;
use super::store::provenance::{Provenance, to_json};
use super::{Outcome, Settings};
use crate::analysis::{CommonStep, Source, prepare};
use crate::input::{Member, privacy};
use crate::recording::Notes;
use crate::studies::{Context, Study};
use crate::{Error, Progress, Result};

/// The subfolder that keeps each finished recording's features, for a rerun.
pub(super) const KEPT_FOLDER: &str = "recordings";
const KEPT_FILE: &str = "features.json";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StudyJob {
    pub study: Study,
    pub member: Member,
    pub settings: Settings,
    pub common_step: Option<CommonStep>,
    /// The study's folder.
    pub out: PathBuf,
}

/// What a job hands back.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contribution {
    pub outcome: Outcome,
    /// `None` if the recording could not be read.
    pub(super) measured: Option<Measured>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Measured {
    pub provenance: Provenance,
    pub notes: Notes,
    /// The features, or why the study cannot use a recording that it could read.
    pub features: Result<Value, String>,
}

impl StudyJob {
    /// Fails only if it was cancelled; any other failure is in the outcome.
    pub fn run(&self, progress: &Progress) -> Result<Contribution> {
        progress.check()?;
        match contain_fault(|| self.reuse_or_measure(progress)) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(failure) => {
                Ok(Contribution { outcome: Outcome::failed_with(&self.member.name, &failure, ""), measured: None })
            }
            contribution => contribution,
        }
    }

    fn reuse_or_measure(&self, progress: &Progress) -> Result<Contribution> {
        let protocol = self.settings.study.protocol(self.study);
        let context = Context::new(self.study, &self.settings.analysis, &self.settings.study, &mut Notes::default())?;
        let mut folder = OutputFolder::open(&self.out.join(KEPT_FOLDER).join(&self.member.name))?;
        folder.check_free([KEPT_FILE])?;
        let source = Source { common_step: self.common_step, ..Source::of_member(&self.member, &context.analysis)? };
        let rests_on = json!({
            "study": self.study,
            "analysis": context.analysis,
            "common_step": self.common_step,
            "features": protocol.feature_settings()?,
        });
        let provenance = Provenance::new(&self.member, source.files(), &rests_on)?;

        let kept = folder.read_if_intact(KEPT_FILE).and_then(|bytes| serde_json::from_slice::<Measured>(&bytes).ok());
        if let Some(measured) = kept.filter(|kept| kept.provenance == provenance) {
            return Ok(self.contribution(measured, true));
        }

        let physiology = prepare(&source, &context.analysis, protocol.wanted(), &progress.part(0.4))?;
        if protocol.follows_paper() || physiology.trends.is_empty() && physiology.breaths.is_none() {
            physiology.require_beats(&source)?;
        }
        let context = Context { source: Some(&source), ..context };
        let features = match protocol.features(&physiology, &context, &progress.part(0.6)) {
            Err(Error::Data(reason)) => Err(reason),
            other => Ok(other?),
        };
        let measured = Measured { provenance, notes: privacy::stored_notes(&physiology.notes), features };
        let mut notes = Notes::default();
        folder.stage(KEPT_FILE, to_json(&measured)?.to_string())?;
        folder.commit(&mut notes)?;
        let mut contribution = self.contribution(measured, false);
        // The terminal gets the notes in full.
        let stored_count = contribution.measured.as_ref().map_or(0, |measured| measured.notes.0.len());
        contribution.outcome.notes.splice(..stored_count, physiology.notes.0);
        contribution.outcome.notes.extend(notes.0);
        Ok(contribution)
    }

    fn contribution(&self, mut measured: Measured, reused: bool) -> Contribution {
        // The same for every recording, and needed only to compare with a later run.
        measured.provenance.settings = Value::Null;
        let (recording, mut notes) = (self.member.name.clone(), measured.notes.clone());
        if let Err(reason) = &measured.features {
            notes.warn(format!("excluded: {reason}"));
        }
        Contribution {
            outcome: Outcome { recording, reused, notes: notes.0, ..Outcome::default() },
            measured: Some(measured),
        }
    }
}

impl Contribution {
    pub fn failed(recording: &str, reason: String) -> Self {
        Self { outcome: Outcome::failed(recording, reason), measured: None }
    }

    /// The features, or the reason for the exclusion.
    pub(super) fn features(&self) -> Result<&Value, &str> {
        match &self.measured {
            Some(measured) => measured.features.as_ref().map_err(String::as_str),
            None => Err(self.outcome.stored_messages.first().map_or("", String::as_str)),
        }
    }
}
