//! One recording of a batch to its folder. A job needs nothing but itself, so it can run on another machine.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Settings;
use super::parallel::contain_fault;
use super::store::folder::{OutputFolder, withdraw};
use super::store::origin;
use super::store::provenance::{Provenance, hash_file, what_is_replaced};
use super::store::record::{self, RunRecord};
use crate::analysis::{Analysis, Source, Stage};
use crate::input::{Member, privacy};
use crate::recording::{Note, Notes, Row};
use crate::report::{self, Script};
use crate::{Error, Progress, Result};

pub(super) const REPORT: &str = "report.html";
pub(super) const SUMMARY: &str = "summary.csv";
pub(super) const PERIODS: &str = "periods.csv";
pub(super) const SHARED_SCRIPT: &str = "plotly.min.js";
const TABLES: [&str; 16] = [
    "beats.csv",
    "breaths.csv",
    "events.csv",
    "states.csv",
    "hrv.csv",
    "information.csv",
    "transfer_entropy.csv",
    "time_frequency.csv",
    "breathing_variability.csv",
    "synchronisation.csv",
    "rsa.csv",
    "prsa.csv",
    "prsa_curves.csv",
    "trends.csv",
    "days.csv",
    PERIODS,
];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub member: Member,
    pub settings: Settings,
    /// The batch's folder.
    pub out: PathBuf,
    /// A lone recording's report is also copied to the batch's folder, where the next call replaces it.
    pub is_alone: bool,
}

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

impl Job {
    /// Fails only if it was cancelled; any other failure is the outcome.
    pub fn run(&self, progress: &Progress) -> Result<Outcome> {
        progress.check()?;
        match contain_fault(|| self.reuse_or_analyze(progress)) {
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(failure) => {
                // They are kept, since the cause may be as passing as a full disk.
                let has_earlier = self.out.join(&self.member.name).join(record::FILE_NAME).exists();
                let earlier = if has_earlier { "; its folder still holds the results of an earlier run" } else { "" };
                Ok(Outcome::failed_with(&self.member.name, &failure, earlier))
            }
            outcome => outcome,
        }
    }

    fn reuse_or_analyze(&self, progress: &Progress) -> Result<Outcome> {
        let mut folder = OutputFolder::open(&self.out.join(&self.member.name))?;
        folder.check_free(TABLES.into_iter().chain([REPORT, record::FILE_NAME]))?;
        let settings = &self.settings.analysis;
        let source = Source::of_member(&self.member, settings)?;
        let provenance = Provenance::new(&self.member, source.files(), settings)?;

        let earlier = folder.read_if_intact(record::FILE_NAME).and_then(|bytes| RunRecord::parse(&bytes));
        if let Some(record) = earlier.filter(|record| record.provenance == provenance && self.has_report_of(record)) {
            return Ok(self.outcome(&record, true));
        }

        let replaced = self.replaced_by(&provenance);
        let mut analysis = Analysis::of(&source, settings, progress)?;
        let stored_notes = privacy::stored_notes(&analysis.physiology.notes);
        let mut notes = std::mem::replace(&mut analysis.physiology.notes, stored_notes);
        let mut record = RunRecord::new(
            &self.member.name,
            settings.seed,
            provenance,
            &analysis.physiology.notes,
            &analysis.summary_row(),
            analysis.periods(),
        )?;
        let page = self.render_report(&analysis)?;
        record.report_hash = page.as_ref().map(|page| blake3::hash(page.as_bytes()).to_string());
        progress.check()?;

        stage_tables(&mut folder, &analysis)?;
        page.iter().try_for_each(|page| folder.stage(REPORT, page))?;
        folder.stage(origin::FILE_NAME, origin::digest(&self.member))?;
        folder.stage(record::FILE_NAME, record.to_text()?)?;
        folder.discard_unstaged();
        if replaced.is_some() {
            // They describe the tables that are about to go, and the run may not live to write new ones.
            withdraw(&self.out, &[SUMMARY, PERIODS, REPORT])?;
        }
        let mut kept = Notes::default();
        folder.commit(&mut kept)?;
        if let Some(page) = page.filter(|_| self.is_alone) {
            let mut top = OutputFolder::open(&self.out)?;
            top.stage(REPORT, page)?;
            top.commit(&mut kept)?;
        }
        let mut outcome = self.outcome(&record, false);
        outcome.stored_messages.extend(kept.warnings().map(str::to_owned));
        notes.0.extend(kept.0);
        Ok(Outcome { notes: notes.0, replaced, ..outcome })
    }

    /// Says which results are in the folder, unless they are those that are about to be made again.
    fn replaced_by(&self, now: &Provenance) -> Option<Note> {
        let stored = std::fs::read(self.out.join(&self.member.name).join(record::FILE_NAME)).ok()?;
        let earlier = RunRecord::parse(&stored)?.provenance;
        let lost = what_is_replaced(&earlier, now);
        let which = lost.as_deref().unwrap_or("made with other options, settings or second files");
        let text = format!(
            "this run replaced the earlier results, which were {which}; pass a different --out to \
             keep both"
        );
        (earlier != *now).then_some(Note { is_warning: lost.is_some(), text })
    }

    fn has_report_of(&self, record: &RunRecord) -> bool {
        let folder = if self.is_alone { self.out.clone() } else { self.out.join(&self.member.name) };
        record.report_hash.is_none() || hash_file(&folder.join(REPORT)).ok() == record.report_hash
    }

    fn render_report(&self, analysis: &Analysis) -> Result<Option<String>> {
        if self.settings.analysis.skip.contains(&Stage::Report) {
            return Ok(None);
        }
        let shared = format!("../{SHARED_SCRIPT}");
        let script = if self.is_alone { Script::Inline } else { Script::Shared(&shared) };
        report::recording(analysis, &self.settings.analysis_toml(), script).map(Some)
    }

    fn outcome(&self, record: &RunRecord, reused: bool) -> Outcome {
        let recording = self.member.name.clone();
        let notes = Notes(record.notes.to_notes());
        let stored_messages = notes.warnings().map(str::to_owned).collect();
        Outcome {
            recording,
            reused,
            notes: notes.0,
            summary: record.summary(),
            periods: record.periods(),
            stored_messages,
            ..Outcome::default()
        }
    }
}

fn stage_tables(folder: &mut OutputFolder, analysis: &Analysis) -> Result<()> {
    // Built one at a time, since days of beats make a large table.
    let built = [Analysis::beats, Analysis::breaths, Analysis::events, Analysis::states];
    let held = [
        Some(analysis.hrv()),
        analysis.information(),
        analysis.transfer_entropy(),
        analysis.time_frequency(),
        analysis.breathing_variability(),
        analysis.synchronisation(),
        analysis.rsa(),
        analysis.prsa(),
        analysis.prsa_curves(),
        analysis.trends(),
        analysis.days(),
        analysis.periods(),
    ];
    let (built_names, held_names) = TABLES.split_at(built.len());
    for (name, build) in built_names.iter().zip(built) {
        folder.stage_table(name, &build(analysis))?;
    }
    for (name, table) in held_names.iter().zip(held) {
        table.map(|table| folder.stage_table(name, table)).transpose()?;
    }
    Ok(())
}
