//! The calls on recordings: one recording, a batch, a study.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use neorhythm::bindings::{self, Returned, TableFile};
use neorhythm::{Clinical, Coupling, Error, StudyRun};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::calling::{Progress, call, exception};
use crate::convert::{self, Found, Notes, Request, Tabled};

#[pyfunction]
pub fn parse_weeks(text: &str) -> PyResult<f64> {
    bindings::parse_weeks(text).map_err(exception)
}

#[pyfunction]
pub fn parse_grams(text: &str) -> PyResult<f64> {
    bindings::parse_grams(text).map_err(exception)
}

#[pyfunction]
pub fn preset_changes(name: &str, spectrum: Option<&str>) -> PyResult<Vec<(&'static str, &'static str)>> {
    bindings::preset_changes(name, spectrum).map_err(exception)
}

#[pyfunction]
pub fn settings_toml(request: Request) -> PyResult<String> {
    Ok(request.settings().map_err(exception)?.to_toml())
}

/// The analysis of one recording, which is kept for its report.
#[pyclass(frozen)]
pub struct Analysed(bindings::Analysed);

#[pymethods]
impl Analysed {
    #[new]
    fn new(py: Python, path: PathBuf, request: Request, progress: &Progress) -> PyResult<Self> {
        let analyze = || bindings::Analysed::of(&request.input(path)?, request.settings()?, &progress.0);
        call(py, request.threads, analyze).map(Self)
    }

    /// The recording's name, the tables by name, and the notes.
    fn results<'py>(&self, py: Python<'py>) -> PyResult<(String, Bound<'py, PyDict>, Notes)> {
        let (found, tables) = (&self.0.analysis, PyDict::new(py));
        for (name, table) in [
            ("summary", Some(&found.summary())),
            ("beats", Some(&found.beats())),
            ("breaths", Some(&found.breaths())),
            ("events", Some(&found.events())),
            ("states", Some(&found.states())),
            ("hrv", Some(found.hrv())),
            ("information", found.information()),
            ("transfer_entropy", found.transfer_entropy()),
            ("time_frequency", found.time_frequency()),
            ("breathing_variability", found.breathing_variability()),
            ("synchronisation", found.synchronisation()),
            ("rsa", found.rsa()),
            ("prsa", found.prsa()),
            ("prsa_curves", found.prsa_curves()),
            ("trends", found.trends()),
            ("days", found.days()),
            ("periods", found.periods()),
        ] {
            table.map(|table| tables.set_item(name, convert::columns(py, table)?)).transpose()?;
        }
        Ok((found.name().to_owned(), tables, convert::notes(&self.0.notes)))
    }

    /// The times and values of each of the monitor's trends, by name.
    fn trends<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let trends = PyDict::new(py);
        for (name, times_s, values) in self.0.trends() {
            trends.set_item(name, (PyArray1::from_slice(py, times_s), PyArray1::from_slice(py, values)))?;
        }
        Ok(trends)
    }

    fn report(&self, py: Python) -> PyResult<String> {
        call(py, None, || self.0.report())
    }
}

/// The table that `command` prints. `names` are the signal to export, the pair of columns to couple, the WFDB file to
/// write, or what the references mark (empty if that is to be told from them) and then those references.
#[pyfunction]
pub fn table<'py>(
    py: Python<'py>,
    command: &str,
    path_and_out: (PathBuf, Option<PathBuf>),
    names: Vec<String>,
    lags: Vec<usize>,
    request: Request,
    progress: &Progress,
) -> PyResult<Tabled<'py>> {
    let (path, out) = path_and_out;
    let output = call(py, request.threads, || {
        let (input, settings, progress) = (&request.input(path)?, &request.settings()?, &progress.0);
        let references: Vec<&Path> = names.iter().skip(1).map(Path::new).filter(|_| command == "score").collect();
        let file = out.map(|out| TableFile::plan(&out, &[input], &references)).transpose()?;
        let coupling = |method| match &names[..] {
            [first, second] => neorhythm::coupling_of_columns(method, input, [first, second], settings, progress),
            _ => neorhythm::coupling(method, input, settings, progress),
        };
        let mut output = match (command, &names[..]) {
            ("info", _) => neorhythm::info(input, settings, progress),
            ("export", [signal]) => neorhythm::export(input, signal, settings, progress),
            ("score", [marks, references @ ..]) => {
                let marked = (!marks.is_empty()).then(|| marks.parse()).transpose()?;
                bindings::score(input, references, marked, settings, progress)
            }
            ("beats", [wfdb]) => bindings::beats_to_wfdb(input, wfdb.as_ref(), settings, progress),
            ("beats", _) => neorhythm::beats(input, settings, progress),
            ("breaths", _) => neorhythm::breaths(input, settings, progress),
            ("events", _) => neorhythm::events(input, settings, progress),
            ("trends", _) => neorhythm::trends(input, settings, progress),
            ("hrv", _) => neorhythm::hrv(input, settings, progress),
            ("measures", _) => neorhythm::measures(settings),
            ("breathing-variability", _) => neorhythm::breathing_variability(input, settings, progress),
            ("information", _) => coupling(Coupling::Information),
            ("transfer-entropy", _) => coupling(Coupling::TransferEntropy(&lags)),
            ("time-frequency", _) => coupling(Coupling::TimeFrequency),
            ("synchronisation", _) => coupling(Coupling::Synchronisation),
            ("rsa", _) => coupling(Coupling::Rsa),
            ("prsa", _) => coupling(Coupling::Prsa),
            ("prsa-curves", _) => coupling(Coupling::PrsaCurves),
            _ => Err(Error::Usage(format!("there is no table '{command}'"))),
        }?;
        if let Some(file) = file {
            let notes = file.write(&command.replace('-', "_"), &output)?;
            output.notes.extend(notes);
        }
        Ok(output)
    })?;
    convert::output(py, &output)
}

#[pyfunction]
pub fn predict<'py>(
    py: Python<'py>,
    model: PathBuf,
    path: PathBuf,
    folder_and_file: (PathBuf, Option<PathBuf>),
    weight_and_age: (Option<f64>, Option<f64>),
    request: Request,
    progress: &Progress,
) -> PyResult<Found<'py>> {
    let mut clinical = Clinical::default();
    (clinical.weight_g, clinical.pma_weeks) = weight_and_age;
    let (out, file) = folder_and_file;
    let predict = || {
        // A pattern may match several recordings here.
        let mut input = request.input("")?;
        input.path = path;
        let file = file.map(|file| bindings::plan_prediction_file(&file, &model, &input)).transpose()?;
        let mut found = neorhythm::predict(model, &input, &clinical, out, &progress.0)?;
        file.iter().try_for_each(|file| bindings::write_predictions(file, &mut found))?;
        Ok(found)
    };
    convert::findings(py, call(py, request.threads, predict)?)
}

#[pyfunction]
pub fn validate_information_transfer<'py>(
    py: Python<'py>,
    out: PathBuf,
    request: Request,
    progress: &Progress,
) -> PyResult<Found<'py>> {
    let validate = || neorhythm::validate_information_transfer(out, &request.settings()?, &progress.0);
    convert::findings(py, call(py, request.threads, validate)?)
}

#[pyfunction]
pub fn run_job(py: Python, job: &str, threads: usize, progress: &Progress) -> PyResult<String> {
    call(py, Some(threads), || bindings::run_job(job, &progress.0))
}

/// Each job's text, after whether it is a result or the reason that there is none.
fn returned(results: Vec<(bool, String)>) -> Vec<Returned> {
    results.into_iter().map(|(succeeded, text)| if succeeded { Ok(text) } else { Err(text) }).collect()
}

/// Holds an output folder while an executor's workers write to it.
#[pyclass(frozen)]
pub struct FolderLock(Mutex<Option<bindings::FolderLock>>);

#[pymethods]
impl FolderLock {
    #[new]
    fn new(folder: PathBuf) -> PyResult<Self> {
        Ok(Self(Mutex::new(Some(bindings::FolderLock::take(&folder).map_err(exception)?))))
    }

    fn close(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

#[pyclass(frozen)]
pub struct Batch(neorhythm::Batch, Option<usize>);

#[pymethods]
impl Batch {
    #[new]
    fn new(py: Python, paths: Vec<PathBuf>, out: PathBuf, request: Request) -> PyResult<Self> {
        let plan = || neorhythm::Batch::plan(&paths, &request.input("")?, out, &request.settings()?);
        Ok(Self(call(py, request.threads, plan)?, request.threads))
    }

    fn notes(&self) -> Notes {
        convert::notes(self.0.notes())
    }

    fn run<'py>(&self, py: Python<'py>, progress: &Progress) -> PyResult<Tabled<'py>> {
        convert::output(py, &call(py, self.1, || self.0.run(&progress.0, |_| {}))?)
    }

    fn jobs(&self) -> PyResult<Vec<String>> {
        bindings::batch_jobs(&self.0).map_err(exception)
    }

    fn finish<'py>(&self, py: Python<'py>, results: Vec<(bool, String)>) -> PyResult<Tabled<'py>> {
        convert::output(py, &call(py, None, || bindings::finish_batch(&self.0, returned(results)))?)
    }
}

#[pyclass(frozen)]
pub struct Study(StudyRun, Option<usize>);

#[pymethods]
impl Study {
    #[new]
    fn new(py: Python, name: &str, cohort: Vec<PathBuf>, out: PathBuf, request: Request) -> PyResult<Self> {
        let plan = || StudyRun::plan(name.parse()?, &cohort, &request.input("")?, out, &request.settings()?);
        Ok(Self(call(py, request.threads, plan)?, request.threads))
    }

    fn run<'py>(&self, py: Python<'py>, progress: &Progress) -> PyResult<Found<'py>> {
        convert::findings(py, call(py, self.1, || self.0.run(&progress.0, |_| {}))?)
    }

    fn jobs(&self) -> PyResult<Vec<String>> {
        bindings::study_jobs(&self.0).map_err(exception)
    }

    fn finish<'py>(&self, py: Python<'py>, results: Vec<(bool, String)>, progress: &Progress) -> PyResult<Found<'py>> {
        convert::findings(py, call(py, None, || bindings::finish_study(&self.0, returned(results), &progress.0))?)
    }
}
