//! One recording of a batch to its folder. A job needs nothing but itself, so it can run on another machine.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::outcome::Outcome;
use super::parallel::contain_fault;
use super::store::folder::{OutputFolder, withdraw};
use super::store::origin;
use super::store::provenance::{Provenance, hash_file, what_is_replaced};
use super::store::record::{self, RunRecord};
use super::store::workbook_file::withdraw_workbooks;
use super::workbook::Workbook;
use super::{Settings, summary_table};
use crate::analysis::{Analysis, Source, Stage};
use crate::input::{Member, privacy};
use crate::recording::{Breaths, Note, Notes, Table};
use crate::report::{self, Script};
use crate::{Error, Progress, Result};

pub(super) const REPORT: &str = "report.html";
pub(super) const SUMMARY: &str = "summary.csv";
pub(super) const PERIODS: &str = "periods.csv";
pub(super) const SHARED_SCRIPT: &str = "plotly.min.js";
/// Weeks of windows would cost more time and memory in a workbook than their analysis does.
const MOST_WORKBOOK_CELLS: usize = 100_000;
/// Beats and breaths are written this many at a time, since a table of weeks of them would take most of the memory.
const MARKS_IN_PART: usize = 1 << 14;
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
        let wants_workbook = !settings.skip.contains(&Stage::Workbook);
        let earlier = earlier.filter(|_| !wants_workbook || folder.only_workbook().is_some());
        if let Some(record) = earlier.filter(|record| record.provenance == provenance && self.has_report_of(record)) {
            return Ok(self.outcome(&record, true));
        }

        let replaced = self.replaced_by(&provenance);
        let mut analysis = Analysis::of(source, settings, progress)?;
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

        let mut outcome = self.outcome(&record, false);
        // Without the sheet's columns, which may change while these results still hold.
        let unlisted = Member { name: self.member.name.clone(), ..Member::default() };
        let summary = summary_table::of(&[unlisted], std::slice::from_ref(&outcome));
        let workbook = stage_tables(&mut folder, &analysis, wants_workbook.then_some(&summary))?;
        page.iter().try_for_each(|page| folder.stage(REPORT, page))?;
        folder.stage(origin::FILE_NAME, origin::digest(&self.member))?;
        folder.stage(record::FILE_NAME, record.to_text()?)?;
        folder.discard_unstaged();
        if replaced.is_some() {
            // They describe the tables that are about to go, and the run may not live to write new ones.
            withdraw(&self.out, &[SUMMARY, PERIODS, REPORT])?;
            withdraw_workbooks(&self.out);
        }
        folder.stage_workbook(workbook.as_deref(), &mut notes)?;
        let mut kept = Notes::default();
        folder.commit(&mut kept)?;
        if let Some(page) = page.filter(|_| self.is_alone) {
            let mut top = OutputFolder::open(&self.out)?;
            top.stage(REPORT, page)?;
            top.commit(&mut kept)?;
        }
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

/// Given the recording's `summary`, it also gives the workbook.
fn stage_tables(folder: &mut OutputFolder, analysis: &Analysis, summary: Option<&Table>) -> Result<Option<Vec<u8>>> {
    let (events, states) = (analysis.events(), analysis.states());
    let held = [
        Some(&events),
        Some(&states),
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
    let (physiology, no_breaths) = (&analysis.physiology, Breaths::default());
    let breaths = physiology.breaths.as_ref().unwrap_or(&no_breaths);
    let built: [&mut dyn Iterator<Item = Table>; 2] =
        [&mut physiology.beats.table_in_parts(MARKS_IN_PART), &mut breaths.table_in_parts(MARKS_IN_PART)];
    let (built_names, held_names) = TABLES.split_at(built.len());
    let mut workbook = Workbook::new(&[], MOST_WORKBOOK_CELLS);
    summary.into_iter().for_each(|summary| workbook.add("summary", summary));
    for (name, table) in held_names.iter().zip(held).filter_map(|(name, table)| Some((name, table?))) {
        folder.stage_table(name, table)?;
        workbook.add(name.trim_end_matches(".csv"), table);
    }
    for (name, parts) in built_names.iter().zip(built) {
        let mut parts = parts.map(|part| physiology.on_clock(part));
        let table = parts.next().unwrap_or_default();
        folder.stage_parts(name, &table, parts)?;
        if !table.is_empty() {
            workbook.leave_out(
                name.trim_end_matches(".csv"),
                &table,
                "Tables of single beats or breaths are too long for this workbook",
            );
        }
    }
    workbook.add_notes(&analysis.physiology.notes);
    summary.map(|_| workbook.to_bytes()).transpose()
}
