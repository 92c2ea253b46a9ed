//! Recordings, folders and cohort sheets to an output folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::job::{Job, PERIODS, REPORT, SHARED_SCRIPT, SUMMARY};
use super::parallel::map_bounded;
use super::store::folder::{OutputFolder, check_folder};
use super::store::lock::FolderLock;
use super::store::{origin, record};
use super::workbook::{MOST_CELLS, Workbook};
use super::{Outcome, Output, Settings, period_table, summary_table};
use crate::analysis::Stage;
use crate::input::{self, Input, Member, periods};
use crate::readers::files::{file_name, listed};
use crate::recording::{Note, Notes, Table};
use crate::report::{self, Script};
use crate::{Error, Progress, Result};

const MOST_LISTED: usize = 5;

/// The recordings that one call analyses, and the folder that their results go to.
///
/// ```no_run
/// use neorhythm::{Batch, Input, Progress, Settings};
///
/// let batch = Batch::plan(&["recordings".into()], &Input::default(), "results", &Settings::default())?;
/// let summary = batch.run(&Progress::default(), |outcome| println!("{} has ended", outcome.recording))?;
/// # Ok::<(), neorhythm::Error>(())
/// ```
#[derive(Debug)]
pub struct Batch {
    members: Vec<Member>,
    settings: Settings,
    out: PathBuf,
    notes: Notes,
}

impl Batch {
    /// Finds the recordings. `paths` may name recordings, folders and cohort sheets; `options` apply to each recording,
    /// and its own path is not used.
    ///
    /// # Errors
    /// If a setting, a cohort sheet or a periods file is wrong, there is no recording, or a file in `out` is in the way.
    /// Also if none of the recordings exists and `out` holds a summary, which a slip in a name must not replace.
    pub fn plan(paths: &[PathBuf], options: &Input, out: impl AsRef<Path>, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let mut notes = Notes::default();
        periods::check(options)?;
        let mut members = periods::rows::merge(input::discover(paths, options, &mut notes)?);
        check_folder(out.as_ref(), SUMMARY, &[PERIODS, REPORT, SHARED_SCRIPT])?;
        if out.as_ref().join(SUMMARY).exists() && !members.iter().any(|member| input::exists(&member.input.path)) {
            let names = listed(members.iter().skip(1).map(|member| file_name(&member.input.path)), MOST_LISTED);
            let others = if names.is_empty() { names } else { format!(", nor {names}") };
            let problem = format!("no such file{others}; the results in {} are unchanged", out.as_ref().display());
            return Err(Error::input(members.first().map_or(out.as_ref(), |first| &first.input.path), problem));
        }
        origin::keep_apart(&mut members, out.as_ref(), &mut notes);
        Ok(Self { members, settings: settings.clone(), out: out.as_ref().to_owned(), notes })
    }

    /// The names of the recordings, in the order of the summary.
    pub fn recordings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.members.iter().map(|member| member.name.as_str())
    }

    /// What was passed over or guessed in finding them.
    pub fn notes(&self) -> &[Note] {
        &self.notes.0
    }

    /// Analyses the recordings in parallel, and returns the table that it wrote as `summary.csv`.
    ///
    /// A recording whose results are there and still hold is not analysed again. One that fails is listed as failed,
    /// and the others go on. `on_outcome` is called as each ends.
    ///
    /// # Errors
    /// If another call is using the folder, the summary cannot be written, or the run was cancelled.
    pub fn run(&self, progress: &Progress, on_outcome: impl Fn(&Outcome) + Sync) -> Result<Output> {
        let _lock = FolderLock::take(&self.out)?;
        let run_one = |member: &Member| {
            let outcome = progress.each_of(self.members.len()).whole(|step| self.job(member).run(step))?;
            on_outcome(&outcome);
            Ok(outcome)
        };
        self.finish(&map_bounded(&self.members, run_one).into_iter().collect::<Result<Vec<_>>>()?)
    }

    fn job(&self, member: &Member) -> Job {
        Job {
            member: member.clone(),
            settings: self.settings.clone(),
            out: self.out.clone(),
            is_alone: self.members.len() == 1,
        }
    }

    pub(crate) fn jobs(&self) -> impl Iterator<Item = Job> {
        self.members.iter().map(|member| self.job(member))
    }

    /// Writes the summary and the overview from one outcome a recording, in order.
    pub(crate) fn finish(&self, outcomes: &[Outcome]) -> Result<Output> {
        let (summary, periods) =
            (summary_table::of(&self.members, outcomes), period_table::of(&self.members, outcomes));
        let (mut folder, mut notes) = (OutputFolder::open(&self.out)?, Notes::default());
        let has_own_report = matches!(outcomes, [only] if only.failure.is_none());
        match self.settings.analysis.skip.contains(&Stage::Report) {
            true => folder.discard(REPORT),
            false if has_own_report => {}
            false => {
                // Without a result there is nothing to draw.
                if outcomes.iter().any(|outcome| outcome.failure.is_none()) {
                    folder.stage(SHARED_SCRIPT, report::plotting_script())?;
                }
                let of_sheet = period_table::column_names(self.members.iter().map(|member| &member.columns));
                folder.stage(REPORT, report::cohort(&summary, &periods, &of_sheet, Script::Shared(SHARED_SCRIPT))?)?;
            }
        }
        match periods.is_empty() {
            true => folder.discard(PERIODS),
            false => folder.stage_table(PERIODS, &periods)?,
        }
        folder.stage_table(SUMMARY, &summary)?;
        folder.stage_workbook(self.workbook(&summary, &periods, has_own_report)?.as_deref(), &mut notes)?;
        folder.commit(&mut notes)?;
        mention_replaced_results(outcomes, &mut notes);
        self.mention_earlier_results(&mut notes);
        Ok(Output::new(summary, notes))
    }

    /// That of a lone recording is copied, as its report is, unless a cohort sheet adds to the tables.
    fn workbook(&self, summary: &Table, periods: &Table, is_one_result: bool) -> Result<Option<Vec<u8>>> {
        if self.settings.analysis.skip.contains(&Stage::Workbook) {
            return Ok(None);
        }
        if let Some(only) = self.members.first().filter(|only| is_one_result && only.sheet.is_none()) {
            let own = self.out.join(&only.name);
            let copy = OutputFolder::open(&own)?.only_workbook().and_then(|name| std::fs::read(own.join(name)).ok());
            if copy.is_some() {
                return Ok(copy);
            }
        }
        let mut workbook = Workbook::new(&self.members, MOST_CELLS);
        workbook.add("summary", summary);
        if !periods.is_empty() {
            workbook.add("periods", periods);
        }
        workbook.say(
            "Other tables",
            "Each recording's folder has a workbook with its events and the measures of each window.",
        );
        workbook.to_bytes().map(Some)
    }

    /// Says where the recordings went that an earlier summary listed and this one does not.
    fn mention_earlier_results(&self, notes: &mut Notes) {
        let folders = std::fs::read_dir(&self.out).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut names: BTreeSet<String> =
            folders.filter(|folder| folder.join(record::FILE_NAME).exists()).map(|folder| file_name(&folder)).collect();
        for name in self.recordings() {
            names.remove(name);
        }
        if !names.is_empty() {
            notes.say(format!(
                "the earlier results of {} stay in their own folders; {SUMMARY} lists only this \
                 run, so name all recordings in one command to list them together",
                listed(names, MOST_LISTED)
            ));
        }
    }

    /// Where the summary is, and the report unless it was left out.
    #[cfg(feature = "cli")]
    pub(crate) fn written_paths(&self) -> [Option<PathBuf>; 2] {
        let has_report = !self.settings.analysis.skip.contains(&Stage::Report);
        [Some(self.out.join(SUMMARY)), has_report.then(|| self.out.join(REPORT))]
    }
}

fn mention_replaced_results(outcomes: &[Outcome], notes: &mut Notes) {
    let mut names = BTreeMap::<_, Vec<String>>::new();
    for (outcome, note) in outcomes.iter().filter_map(|outcome| Some((outcome, outcome.replaced.as_ref()?))) {
        names.entry((note.is_warning, &note.text)).or_default().push(outcome.recording.clone());
    }
    for ((is_warning, text), names) in names {
        notes.tell(is_warning, format!("{}: {text}", listed(names, MOST_LISTED)));
    }
}
