//! What the command and the Python package need beyond the public library. It is built with this crate, and none of this is stable.
//!
//! A job and its result travel as JSON text, so that any executor can carry them to another process.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::findings::MODEL;
use super::job::Job;
pub use super::notebook::{Analysed, SimulatedInfant, simulate_in_memory};
pub use super::store::lock::FolderLock;
use super::store::provenance::{VERSION, to_json};
use super::study_job::{Contribution, StudyJob};
pub use super::table_file::TableFile;
use super::{Batch, Findings, Outcome, Output, StudyRun};
pub use super::{Marked, beats_to_wfdb, score, simulate_cohort, simulate_infant};
use crate::detect::{breathing, ecg};
pub use crate::input::{Held, HeldFile};
use crate::readers::table::structure::heading::{Heading, Role};
pub use crate::readers::{HeldChannel, HeldColumn, HeldSignals, HeldStart, HeldTable};
use crate::recording::{ClockTime, Moment, Notes};
pub use crate::simulate::cohort::CohortOptions;
use crate::simulate::cohort::SHEET;
use crate::{Error, Input, Progress, Result};

/// What a worker sent back, or why nothing came.
pub type Returned = std::result::Result<String, String>;

#[derive(Serialize, Deserialize)]
enum Task {
    Analyze(Job),
    Study(StudyJob),
}

/// Seconds from text such as `2h30m`, or a time of day from text such as `@22:00`.
pub fn parse_moment(text: &str) -> Result<(Option<f64>, Option<ClockTime>)> {
    Ok(Moment::split(Some(text.parse()?)))
}

/// The time of day of a first sample, from text such as `21:30`.
pub fn parse_start_time(text: &str) -> Result<ClockTime> {
    ClockTime::parse_start(text)
}

/// The path itself, or the only file that a pattern such as `*.edf` matches.
pub fn only_match(path: &Path) -> Result<PathBuf> {
    crate::input::only_match(path)
}

/// Lets the paths of `input` stand for data in memory.
pub fn hold(input: &mut Input, held: Held) {
    input.held = held;
}

/// What a table's heading says of its column: `time`, `beat`, `index`, `interval`, `signal` or `unknown`.
pub fn role_of_heading(heading: &str) -> &'static str {
    match Heading::new(heading, "").role {
        Role::Time => "time",
        Role::Beat => "beat",
        Role::Index => "index",
        Role::Interval => "interval",
        Role::HeartRate | Role::Ecg | Role::Signal => "signal",
        Role::Unknown => "unknown",
    }
}

/// The title, the key figures and the figures of a study's report, as JSON.
pub fn outline(findings: &Findings) -> &str {
    &findings.outline
}

/// The file for the table of predictions, which must be none of those that `predict` reads.
pub fn plan_prediction_file(file: &Path, model: &Path, input: &Input) -> Result<TableFile> {
    let members = crate::input::discover(std::slice::from_ref(&input.path), input, &mut Notes::default())?;
    let (in_folder, beside) = (model.join(MODEL), input.path.with_file_name(SHEET));
    let sheets = members.iter().filter_map(|member| member.sheet.as_deref());
    let others: Vec<&Path> = sheets.chain([model, in_folder.as_path(), beside.as_path()]).collect();
    TableFile::plan(file, &members.iter().map(|member| &member.input).collect::<Vec<_>>(), &others)
}

/// Writes the table of predictions to `file`, and adds what that has to say to the notes.
pub fn write_predictions(file: &TableFile, findings: &mut Findings) -> Result<()> {
    let table = findings.table("predictions").cloned().unwrap_or_default();
    let notes = file.write("predictions", &Output::new(table, Notes(findings.notes.clone())))?;
    findings.notes.extend(notes);
    Ok(())
}

/// Weeks from text such as `30+5`.
pub fn parse_weeks(text: &str) -> Result<f64> {
    crate::input::sheet::parse_weeks(text)
}

/// Grams from text such as `1.25 kg`.
pub fn parse_grams(text: &str) -> Result<f64> {
    crate::input::sheet::parse_grams(text)
}

/// The keys and values that a preset sets, where `spectrum` is the estimator that was asked for.
pub fn preset_changes(name: &str, spectrum: Option<&str>) -> Result<Vec<(&'static str, &'static str)>> {
    let preset: crate::measures::hrv::Preset = name.to_lowercase().parse()?;
    Ok(preset.changes(spectrum.map(str::parse).transpose()?))
}

/// [`detect_beats`](crate::detect_beats), which Ctrl-C can stop.
pub fn detect_beats(ecg: &[f64], rate_hz: f64, progress: &Progress) -> Result<Vec<f64>> {
    ecg::api::beat_times_s(ecg, rate_hz, progress)
}

/// [`detect_breaths`](crate::detect_breaths), which Ctrl-C can stop.
pub fn detect_breaths(signal: &[f64], rate_hz: f64, beat_times_s: &[f64], progress: &Progress) -> Result<Vec<f64>> {
    breathing::api::breath_times_s(signal, rate_hz, beat_times_s, progress)
}

/// One job a recording.
pub fn batch_jobs(batch: &Batch) -> Result<Vec<String>> {
    batch.jobs().map(Task::Analyze).map(pack).collect()
}

/// One job a recording.
pub fn study_jobs(study: &StudyRun) -> Result<Vec<String>> {
    study.jobs().map(Task::Study).map(pack).collect()
}

/// Runs a job of either kind, and gives its small result.
pub fn run_job(job: &str, progress: &Progress) -> Result<String> {
    match unpack(job)? {
        Task::Analyze(job) => pack(job.run(progress)?),
        Task::Study(job) => pack(job.run(progress)?),
    }
}

/// Writes the summary from what each job returned, in the jobs' order.
pub fn finish_batch(batch: &Batch, returned: Vec<Returned>) -> Result<Output> {
    batch.finish(&unpack_all(batch.recordings(), returned, Outcome::failed)?)
}

/// Concludes the study from what each job returned, in the jobs' order.
pub fn finish_study(study: &StudyRun, returned: Vec<Returned>, progress: &Progress) -> Result<Findings> {
    study.finish(&unpack_all(study.recordings(), returned, Contribution::failed)?, progress)
}

fn unpack_all<'a, T: DeserializeOwned>(
    recordings: impl ExactSizeIterator<Item = &'a str>,
    returned: Vec<Returned>,
    failed: fn(&str, String) -> T,
) -> Result<Vec<T>> {
    if recordings.len() != returned.len() {
        return Err(Error::Usage(format!("{} jobs gave {} results", recordings.len(), returned.len())));
    }
    let one = |(recording, returned): (&str, Returned)| {
        returned.map_or_else(|reason| Ok(failed(recording, reason)), |text| unpack(&text))
    };
    recordings.zip(returned).map(one).collect()
}

fn pack(content: impl Serialize) -> Result<String> {
    Ok(format!("{VERSION} {}", to_json(&content)?))
}

fn unpack<T: DeserializeOwned>(text: &str) -> Result<T> {
    let (version, json) = text.split_once(' ').unwrap_or_default();
    if version != VERSION {
        return Err(Error::Usage(format!(
            "neorhythm {version} and {VERSION} are mixed; install one version on every machine"
        )));
    }
    serde_json::from_str(json).map_err(|problem| Error::Data(format!("a job was damaged in transfer: {problem}")))
}
