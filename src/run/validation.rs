//! The validation of lagged transfer entropy, from settings to an output folder.

use std::path::Path;

use serde_json::json;

use super::Settings;
use super::findings::{self, Findings};
use super::store::folder::check_folder;
use super::store::lock::FolderLock;
use super::study_job::KEPT_FOLDER;
use crate::recording::Notes;
use crate::studies::{self, Context, Study};
use crate::{Error, Progress, Result};

/// Runs the simulation with which Lucchini et al. (2020) check their method, and writes its tables and report to `out`.
///
/// It needs no cohort, and takes the settings of [`Study::InformationTransfer`].
///
/// ```no_run
/// use neorhythm::{Progress, Settings};
///
/// let found = neorhythm::validate_information_transfer("validation", &Settings::default(), &Progress::default())?;
/// let means = found.table("profiles").and_then(|profiles| profiles.numbers("mean_te_nats"));
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
/// If a setting is wrong, a file in `out` is in the way, the results cannot be written, or the run was cancelled.
pub fn validate_information_transfer(
    out: impl AsRef<Path>,
    settings: &Settings,
    progress: &Progress,
) -> Result<Findings> {
    settings.check()?;
    let (study, out, mut notes) = (Study::InformationTransfer, out.as_ref(), Notes::default());
    let context = Context::new(study, &settings.analysis, &settings.study, &mut notes)?;
    check_folder(out, "features.csv", &findings::FILES)?;
    if out.join(KEPT_FOLDER).is_dir() {
        return Err(Error::input(out, "this folder holds the results of a cohort; pass another --out"));
    }
    let _lock = FolderLock::take(out)?;
    let mut result = progress.whole(|progress| studies::validate(&context, progress))?;
    result.notes.0.splice(0..0, notes.0);
    let run = json!({ "study": study, "validation": true });
    findings::write(result, &Settings { analysis: context.analysis, ..settings.clone() }, run, &[], &[], out)
}
