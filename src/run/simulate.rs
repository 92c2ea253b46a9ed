//! A simulated recording or cohort to a folder.

use std::path::{Path, PathBuf};

use super::store::folder::OutputFolder;
use super::store::lock::FolderLock;
use super::{Output, Settings};
use crate::recording::{Note, Notes};
use crate::simulate::cohort::{self, CohortOptions, Planned};
use crate::simulate::{self, Infant};
use crate::studies::Study;
use crate::{Progress, Result};

const NAME: &str = "simulated";

/// Writes the records and their truth, and gives the path that names the recording.
pub fn simulate_infant(settings: &Settings, out: &Path, progress: &Progress) -> Result<(PathBuf, Vec<Note>)> {
    let header = simulate::main_file(NAME, settings.simulate.sensors.trends_only);
    let _lock = FolderLock::take(out)?;
    let (mut folder, mut notes) = (OutputFolder::open_for_recordings(out)?, Notes::default());
    folder.check_free([header.as_str()])?;
    let simulated = simulate::infant(&settings.simulate, settings.analysis.seed)?;
    folder.adopt(&mut notes, |scratch| simulate::write(&simulated, scratch, NAME, progress))?;
    Ok((out.join(header), notes.0))
}

/// Simulates a cohort with a study's effect planted in it, and returns the sheet that it wrote as `cohort.csv`.
///
/// Of `settings`, the seed and `simulate.sensors` apply; each infant's physiology is drawn at random.
pub fn simulate_cohort(
    study: Study,
    options: &CohortOptions,
    out: &Path,
    settings: &Settings,
    progress: &Progress,
) -> Result<Output> {
    settings.check()?;
    let sensors = &settings.simulate.sensors;
    let planned = settings.study.protocol(study).simulation().plan(options, sensors, settings.analysis.seed)?;
    let _lock = FolderLock::take(out)?;
    let (mut folder, mut notes) = (OutputFolder::open_for_recordings(out)?, Notes::default());
    if settings.simulate != (Infant { sensors: sensors.clone(), ..Infant::default() }) {
        notes.warn(
            "in a cohort each infant's physiology is drawn at random, so only the sensor \
             settings under [simulate] apply",
        );
    }
    let headers: Vec<String> = planned.iter().map(Planned::header_name).collect();
    folder.check_free(headers.iter().map(String::as_str).chain([cohort::SHEET]))?;
    let sheet = folder.adopt(&mut notes, |scratch| cohort::write(&planned, scratch, progress))?;
    Ok(Output::new(sheet, notes))
}
