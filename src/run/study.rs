//! A study, from the cohort's files to an output folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::findings::{self, Findings, exclusion_table};
use super::parallel::map_bounded;
use super::store::folder::check_folder;
use super::store::lock::FolderLock;
use super::store::provenance::InputFile;
use super::store::record::{self, NoteTexts};
use super::study_job::{Contribution, Measured, StudyJob};
use super::{Outcome, Settings, common_step};
use crate::analysis::CommonStep;
use crate::document::{DisplayTable, Section};
use crate::input::{self, Input, Member};
use crate::recording::{Note, Notes};
use crate::simulate::cohort::ORIGIN;
use crate::studies::{Context, Exclusion, Study, StudyResult, unnamed_subjects_warning};
use crate::{Error, Progress, Result};

/// The exclusions that an error spells out.
const MOST_EXPLAINED: usize = 10;

/// Runs a paper's analysis on a cohort sheet or a folder, and writes its tables, model and report to `out`.
///
/// This is [`StudyRun`] with no options for reading the recordings.
///
/// ```no_run
/// use neorhythm::{Progress, Settings, Study};
///
/// let found = neorhythm::study(Study::SepsisHrv, "cohort.csv", "results", &Settings::default(), &Progress::default())?;
/// let p_values = found.table("tests").and_then(|tests| tests.numbers("p_value"));
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
/// As [`StudyRun::plan`] and [`StudyRun::run`].
pub fn study(
    study: Study,
    cohort: impl AsRef<Path>,
    out: impl AsRef<Path>,
    settings: &Settings,
    progress: &Progress,
) -> Result<Findings> {
    StudyRun::plan(study, &[cohort.as_ref().to_owned()], &Input::default(), out, settings)?.run(progress, |_| {})
}

/// A study whose cohort has been checked, ready to run.
///
/// ```no_run
/// use neorhythm::{Input, Progress, Settings, Study, StudyRun};
///
/// let mut options = Input::default();
/// options.beats = Some("qrsc".into());
/// let planned = StudyRun::plan(Study::SepsisHrv, &["cohort.csv".into()], &options, "results", &Settings::default())?;
/// let found = planned.run(&Progress::default(), |outcome| println!("{} has ended", outcome.recording))?;
/// # Ok::<(), neorhythm::Error>(())
/// ```
#[derive(Debug)]
pub struct StudyRun {
    study: Study,
    cohort: Vec<PathBuf>,
    sheets: Vec<InputFile>,
    /// Every row of the sheet.
    listed: Vec<Member>,
    members: Vec<Member>,
    /// Those that the sheet alone rules out; they are not among `members`.
    exclusions: Vec<Exclusion>,
    settings: Settings,
    common_step: Option<CommonStep>,
    out: PathBuf,
    notes: Notes,
}

impl StudyRun {
    /// Finds the recordings and checks the cohort, reading no signal. `options` apply to each recording.
    ///
    /// Only if the settings ask for a common resolution is each recording opened, to find the step of its beats.
    ///
    /// # Errors
    /// If a setting or the sheet is wrong, the cohort lacks a column, a group or enough infants, or a file in `out` is
    /// in the way.
    pub fn plan(
        study: Study,
        cohort: &[PathBuf],
        options: &Input,
        out: impl AsRef<Path>,
        settings: &Settings,
    ) -> Result<Self> {
        settings.check()?;
        let mut notes = Notes::default();
        let context = Context::new(study, &settings.analysis, &settings.study, &mut notes)?;
        if study != Study::SepsisHrv && settings.study.sepsis_hrv.has_own_flags() {
            notes.warn(
                "--terms, --adjust and --runs are not used: only sepsis-hrv has them all, and compare has --adjust",
            );
        }
        if study != Study::Compare && settings.study.compare.has_own_flags() {
            notes.warn("--by and --reference are not used: only compare has them");
        }
        if study == Study::Compare && settings.study.groups != Settings::default().study.groups {
            notes.warn("--case and --control are not used: compare takes its groups from --by and --reference");
        }
        if study != Study::BeforeEvent && !settings.study.before_event.event.is_empty() {
            notes.warn("--event is not used: only before-event has it");
        }
        if options.clock {
            notes.warn("--clock is not used: the tables of a study give no time of day");
        }
        let options = &Input { clock: false, ..options.clone() };
        let mut members = input::discover(cohort, options, &mut notes)
            .map_err(|error| with_own_problems(error, study, options, &context))?;
        let exclusions =
            settings.study.protocol(study).admit(&mut members, &context, &mut notes).map_err(|error| match error {
                // The cause may be a sheet that was found and could not be used.
                Error::Data(problem) => Error::input(
                    &cohort[0],
                    notes.warnings().take(MOST_EXPLAINED).fold(problem, |text, warning| text + "\n  " + warning),
                ),
                other => other,
            })?;
        let sheets: BTreeSet<&Path> = members.iter().filter_map(|member| member.sheet.as_deref()).collect();
        let sheets = sheets.into_iter().map(InputFile::of).collect::<Result<_>>()?;
        let listed = members.clone();
        members.retain(|member| !exclusions.iter().any(|excluded| excluded.recording == member.name));
        unnamed_subjects_warning(&members).into_iter().for_each(|warning| notes.warn(warning));
        if is_simulated(&members) {
            notes.warn("this cohort is simulated: it tests the analysis, and says nothing about real infants");
        }
        check_folder(out.as_ref(), "features.csv", &findings::FILES)?;
        let (common_step, out) = (common_step::find(&members, settings, &mut notes), out.as_ref().to_owned());
        Ok(Self {
            study,
            cohort: cohort.to_vec(),
            sheets,
            listed,
            members,
            exclusions,
            settings: settings.clone(),
            common_step,
            out,
            notes,
        })
    }

    /// The names of the recordings that will be measured.
    pub fn recordings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.members.iter().map(|member| member.name.as_str())
    }

    /// What was passed over or guessed in finding them. The findings repeat these notes.
    pub fn notes(&self) -> &[Note] {
        &self.notes.0
    }

    /// Measures the recordings in parallel, concludes, and writes the results.
    ///
    /// A recording that an earlier run finished, under the same settings, is not measured again. One that cannot be
    /// read or used is listed in the table `excluded`, and the study goes on. `on_outcome` is called as each ends.
    ///
    /// # Errors
    /// If the exclusions leave too few infants, the results cannot be written, or the run was cancelled.
    pub fn run(&self, progress: &Progress, on_outcome: impl Fn(&Outcome) + Sync) -> Result<Findings> {
        let _lock = FolderLock::take(&self.out)?;
        let step = progress.part(0.9).each_of(self.members.len());
        let run_one = |job: &StudyJob| {
            let contribution = step.whole(|step| job.run(step))?;
            on_outcome(&contribution.outcome);
            Ok(contribution)
        };
        let contributions =
            map_bounded(&self.jobs().collect::<Vec<_>>(), run_one).into_iter().collect::<Result<Vec<_>>>()?;
        progress.part(0.1).whole(|rest| self.finish(&contributions, rest))
    }

    pub(crate) fn jobs(&self) -> impl Iterator<Item = StudyJob> {
        let job = |member: &Member| StudyJob {
            study: self.study,
            member: member.clone(),
            settings: self.settings.clone(),
            common_step: self.common_step,
            out: self.out.clone(),
        };
        self.members.iter().map(job)
    }

    /// Concludes from one contribution a recording, in order, and writes the results.
    pub(crate) fn finish(&self, contributions: &[Contribution], progress: &Progress) -> Result<Findings> {
        if !self.recordings().eq(contributions.iter().map(|contribution| contribution.outcome.recording.as_str())) {
            return Err(Error::Usage("a study needs the result of each of its jobs, in their order".into()));
        }
        let (mut included, mut exclusions) = (Vec::new(), self.exclusions.clone());
        for (member, contribution) in self.members.iter().zip(contributions) {
            match contribution.features() {
                Ok(features) => included.push((member, features)),
                Err(reason) => exclusions.push(Exclusion::new(member, reason)),
            }
        }
        let mut context =
            Context::new(self.study, &self.settings.analysis, &self.settings.study, &mut Notes::default())?;
        (context.is_simulated, context.resolution.common_step) = (is_simulated(&self.members), self.common_step);
        context.listed = &self.listed;
        let concluded = match included.is_empty() {
            true => Err(Error::Data("no recording is left".into())),
            false => self.settings.study.protocol(self.study).conclude(&included, &context, progress),
        };
        let mut result = concluded.map_err(|error| explained(error, &exclusions))?;

        result.exclusions.splice(0..0, exclusions);
        result.tables.push(("excluded", exclusion_table(&result.exclusions)));
        result.notes.0.splice(0..0, self.notes.0.iter().cloned());
        add_recording_warnings(contributions, &mut result);
        if !result.exclusions.is_empty() {
            let all = self.members.len() + self.exclusions.len();
            let verb = if result.exclusions.len() == 1 { "was" } else { "were" };
            result.methods += &format!(" Of {all} recordings, {} {verb} excluded.", result.exclusions.len());
            result.notes.warn(format!(
                "recordings excluded: {} of {all}; excluded.csv gives the reasons",
                result.exclusions.len()
            ));
        }
        let ruled_out = self.exclusions.iter().map(|one| json!({ "recording": one.recording, "excluded": one.reason }));
        let recordings: Value = contributions.iter().map(describe).chain(ruled_out).collect();
        let run = json!({ "study": self.study, "inputs": self.sheets, "common_step": self.common_step, "recordings": recordings });
        findings::write(
            result,
            &Settings { analysis: context.analysis, ..self.settings.clone() },
            run,
            &self.cohort,
            &self.listed,
            &self.out,
        )
    }
}

/// Adds to the slips in a sheet what the study would refuse once they are corrected.
fn with_own_problems(mut error: Error, study: Study, options: &Input, context: &Context) -> Error {
    if let Error::Input { path, message } = &mut error
        && let Some(mut rows) = input::rows_despite_slips(path, options)
        && let Err(own) = context.study.protocol(study).admit(&mut rows, context, &mut Notes::default())
    {
        *message += &format!("\nIn addition, {own}");
    }
    error
}

fn is_simulated(members: &[Member]) -> bool {
    members.iter().any(|member| member.columns.get(ORIGIN.0).as_str() == Some(ORIGIN.1))
}

/// Adds the exclusions that led to a study's failure.
fn explained(error: Error, exclusions: &[Exclusion]) -> Error {
    let Error::Data(mut problem) = error else { return error };
    if !exclusions.is_empty() {
        problem += &format!(". Recordings excluded: {}", exclusions.len());
    }
    for Exclusion { recording, reason, .. } in exclusions.iter().take(MOST_EXPLAINED) {
        problem += &format!("\n  {recording}: {reason}");
    }
    Error::Data(problem)
}

/// Lists the warnings about the recordings that were used.
fn add_recording_warnings(contributions: &[Contribution], result: &mut StudyResult) {
    let mut table = DisplayTable::new("", ["Recording", "Warnings"]);
    for contribution in contributions.iter().filter(|contribution| contribution.features().is_ok()) {
        let warnings: Vec<&str> = contribution.measured.iter().flat_map(|measured| measured.notes.warnings()).collect();
        if !warnings.is_empty() {
            table.push([contribution.outcome.recording.clone(), warnings.join("; ")]);
        }
    }
    if !table.rows.is_empty() {
        result.notes.warn(format!(
            "recordings that were used in spite of warnings: {}; the report lists them",
            table.rows.len()
        ));
        result.sections.push(Section::new("Recordings with warnings").table(table));
    }
}

/// One recording's entry in `run.json`.
fn describe(contribution: &Contribution) -> Value {
    let entry = json!({ "recording": contribution.outcome.recording, "excluded": contribution.features().err() });
    let Some(Measured { provenance, notes, .. }) = &contribution.measured else { return entry };
    let read = json!({ "options": provenance.options, "inputs": provenance.inputs });
    record::joined([entry, read, json!(NoteTexts::of(notes))])
}
