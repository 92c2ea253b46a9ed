//! A saved model, applied to new recordings.

use std::path::Path;

use serde_json::{Value, json};

use super::Settings;
use super::findings::{self, Findings, MODEL, exclusion_table};
use super::parallel::{contain_fault, map_bounded};
use super::store::folder::check_folder;
use super::store::lock::FolderLock;
use super::store::provenance::{Provenance, VERSION, hash_file};
use crate::analysis::{Source, prepare};
use crate::error::AtPath;
use crate::input::{self, Input, Member, privacy};
use crate::recording::{Cell, Note, Notes};
use crate::simulate::cohort::SHEET;
use crate::studies::model::SavedModel;
use crate::studies::{Context, Exclusion, Quality, StudyResult, resolution_in_words, resolution_mismatch};
use crate::{Error, Progress, Result};

/// Far above any real model; it keeps a recording passed by mistake from being read whole.
const LARGEST_MODEL_BYTES: u64 = 16 << 20;

/// What a model may need to know about an infant. A cohort sheet's own cells outrank it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Clinical {
    /// The weight at the recording, which a model of sepsis may use.
    pub weight_g: Option<f64>,
    /// The true postmenstrual age, to compare an estimated age with.
    pub pma_weeks: Option<f64>,
}

impl Clinical {
    /// Each with the name of its column in a sheet.
    fn cells(&self) -> Result<[(&'static str, Cell); 2]> {
        let cell = |column: &'static str, value: Option<f64>, lowest: f64, highest: f64| match value {
            Some(value) if !(lowest..=highest).contains(&value) => {
                Err(Error::Usage(format!("{column} is {value}; it must be from {lowest} to {highest}")))
            }
            _ => Ok((column, Cell::from(value))),
        };
        Ok([cell("weight_g", self.weight_g, 200.0, 20_000.0)?, cell("pma_weeks", self.pma_weeks, 20.0, 150.0)?])
    }
}

/// Applies the `model.json` of a study to a recording, a folder or a cohort sheet, and writes the table `predictions`
/// and a report to `out`.
///
/// The recordings are measured under the settings that the model carries. Where there are several, one that fails is
/// listed in the table `excluded` and the others go on.
///
/// ```no_run
/// use neorhythm::{Clinical, Input, Progress};
///
/// let mut infant = Clinical::default();
/// infant.weight_g = Some(1150.0);
/// let found = neorhythm::predict("model.json", &Input::new("night.edf"), &infant, "prediction", &Progress::default())?;
/// let probabilities = found.table("predictions").and_then(|table| table.numbers("probability"));
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
/// If the model cannot be read or needs something that is not given, no recording gives a prediction, or the results
/// cannot be written.
pub fn predict(
    model: impl AsRef<Path>,
    input: &Input,
    clinical: &Clinical,
    out: impl AsRef<Path>,
    progress: &Progress,
) -> Result<Findings> {
    let model = if model.as_ref().is_dir() { model.as_ref().join(MODEL) } else { model.as_ref().to_owned() };
    let (saved, mut notes) = (load(&model)?, Notes::default());
    if saved.simulated {
        notes.warn(
            "the model was fitted on a simulated cohort, so its predictions say nothing about \
             real infants",
        );
    }
    if saved.version != VERSION {
        notes.warn(format!("the model was fitted by neorhythm {}, whose measures may differ slightly", saved.version));
    }
    let common_step = saved.resolution.and_then(|resolution| resolution.common_step);
    if let Some(step) = common_step.map(|common| resolution_in_words(common.step_ms)) {
        notes.say(format!("finer beat times are rounded to {step}, as those of the model's cohort were"));
    }
    let predictor = saved.predictor();
    let context = Context::new(predictor.study(), &saved.settings.analysis, &saved.settings.study, &mut notes)?;
    let mut members = input::discover(std::slice::from_ref(&input.path), input, &mut notes)?;
    describe_infants(&mut members, clinical, &mut notes)?;
    if members.iter().all(|member| predictor.admit(member).is_err()) {
        members.iter().try_for_each(|member| predictor.admit(member))?;
    }
    check_folder(out.as_ref(), "predictions.csv", &findings::FILES)?;
    let _lock = FolderLock::take(out.as_ref())?;

    let predict_one = |member: &Member, progress: &Progress| {
        predictor.admit(member)?;
        let source = Source { common_step, ..Source::of_member(member, &context.analysis)? };
        let protocol = context.study.protocol(predictor.study());
        let physiology = prepare(&source, &context.analysis, protocol.wanted(), &progress.part(0.6))?;
        if protocol.follows_paper() || physiology.trends.is_empty() && physiology.breaths.is_none() {
            physiology.require_beats(&source)?;
        }
        let context = Context { source: Some(&source), ..context.clone() };
        let mut result =
            predictor.predict(&physiology, member, &context, &progress.part(0.4)).map_err(|error| match error {
                Error::Data(problem) => Error::input(&member.input.path, problem),
                other => other,
            })?;
        result.tables.iter_mut().for_each(|(_, table)| *table = physiology.on_clock(std::mem::take(table)));
        let own_ms = Quality::of(&physiology).resolution_ms;
        let resolution = saved.resolution.filter(|_| physiology.beats.len() > 0);
        if let Some(cohort) = resolution.filter(|cohort| !cohort.covers(own_ms, &context.study.quality)) {
            result.findings.push(format!("{}: {}.", member.name, resolution_mismatch(own_ms, &cohort)));
        }
        let named = |note: Note| Note { text: format!("{}: {}", member.name, note.text), ..note };
        result.notes.0.extend(privacy::stored_notes(&physiology.notes).0.into_iter().map(named));
        let Provenance { options, inputs, .. } = Provenance::new(member, source.files(), &())?;
        Ok((result, json!({ "recording": member.name, "options": options, "inputs": inputs })))
    };
    let step = progress.each_of(members.len());
    let outcomes = map_bounded(&members, |member| step.whole(|step| contain_fault(|| predict_one(member, step))));
    progress.check()?;

    let (mut result, recordings) = gather(&members, outcomes)?;
    result.notes.0.splice(0..0, notes.0);
    let run = json!({ "study": predictor.study(), "model_hash": hash_file(&model)?, "recordings": recordings });
    let settings = Settings { analysis: context.analysis, study: saved.settings.study.clone(), ..Settings::default() };
    findings::write(result, &settings, run, std::slice::from_ref(&input.path), &members, out.as_ref())
}

fn load(path: &Path) -> Result<SavedModel> {
    let metadata = path.metadata().at(path)?;
    if !metadata.is_file() || metadata.len() > LARGEST_MODEL_BYTES {
        return Err(Error::input(path, "this is not a model; give the model.json first, and then the recording"));
    }
    SavedModel::parse(&crate::confinement::read(path).at(path)?).map_err(|problem| Error::input(path, problem))
}

/// Fills in what the members' rows lack: from `clinical`, or else from a `cohort.csv` beside a lone recording.
fn describe_infants(members: &mut [Member], clinical: &Clinical, notes: &mut Notes) -> Result<()> {
    let listed = match &*members {
        [only] if only.columns.0.is_empty() => in_sheet_beside(only),
        _ => None,
    };
    if let (Some(Member { input: row, .. }), [Member { input, .. }]) = (&listed, &mut *members) {
        // Read as the study read it, or a training recording would not give its fitted value.
        let given = input.clone();
        (input.ecg, input.beats) = (input.ecg.take().or(row.ecg.clone()), input.beats.take().or(row.beats.clone()));
        input.rate_hz = input.rate_hz.or(row.rate_hz);
        if *input != given {
            notes.say(format!("the lead, beats or rate are those of the {SHEET} beside the recording"));
        }
    }
    for (column, given) in clinical.cells()? {
        if given != Cell::Empty
            && members.iter().any(|member| ![&Cell::Empty, &given].contains(&member.columns.get(column)))
        {
            notes.warn(format!("the {column} that was given is not used where the sheet has its own"));
        }
        let from_sheet =
            listed.as_ref().map(|member| member.columns.get(column)).filter(|cell| cell.as_f64().is_some());
        let cell = match from_sheet.filter(|_| given == Cell::Empty) {
            Some(cell) => {
                notes.say(format!(
                    "{column} is {}, from the {SHEET} beside the recording",
                    cell.as_f64().unwrap_or_default()
                ));
                cell.clone()
            }
            None => given,
        };
        let lacking = members.iter_mut().filter(|member| member.columns.get(column) == &Cell::Empty);
        lacking.for_each(|member| member.columns.set(column, cell.clone()));
    }
    if let (Some(listed), [only]) = (listed, members) {
        // A model may be adjusted for any other column.
        let others = listed.columns.0.into_iter().filter(|(column, _)| only.columns.get(column) == &Cell::Empty);
        others.collect::<Vec<_>>().into_iter().for_each(|(column, cell)| only.columns.set(column, cell));
    }
    Ok(())
}

fn in_sheet_beside(member: &Member) -> Option<Member> {
    let sheet = Some(member.input.path.with_file_name(SHEET)).filter(|sheet| sheet.is_file())?;
    let rows = input::discover(&[sheet], &Input::default(), &mut Notes::default()).ok()?;
    let is_same = |row: &Member| row.name == member.name && row.input.path.parent() == member.input.path.parent();
    rows.into_iter().find(is_same)
}

/// One result from those of all recordings, and their entries for `run.json`. Fails if none gave a result.
fn gather(members: &[Member], outcomes: Vec<Result<(StudyResult, Value)>>) -> Result<(StudyResult, Vec<Value>)> {
    let (mut results, mut entries, mut failures) = (Vec::new(), Vec::new(), Vec::new());
    for (member, outcome) in members.iter().zip(outcomes) {
        match outcome {
            Ok((result, entry)) => {
                results.push(result);
                entries.push(entry);
            }
            Err(failure) => failures.push((member, failure)),
        }
    }
    let mut results = results.into_iter();
    let Some(mut whole) = results.next() else { return Err(failures.swap_remove(0).1) };
    for result in results {
        // They are about the first recording alone.
        whole.key_figures.clear();
        whole.findings.extend(result.findings);
        whole.sections.extend(result.sections);
        result.notes.0.into_iter().for_each(|note| whole.notes.add(note));
        for ((_, all), (_, own)) in whole.tables.iter_mut().zip(&result.tables) {
            own.rows().for_each(|row| all.push(row));
        }
    }
    whole.exclusions =
        failures.iter().map(|(member, failure)| Exclusion::new(member, privacy::stored_failure(failure))).collect();
    if !failures.is_empty() {
        whole.tables.push(("excluded", exclusion_table(&whole.exclusions)));
    }
    Ok((whole, entries))
}
