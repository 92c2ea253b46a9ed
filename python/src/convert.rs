//! Options from Python, and tables and notes to it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use neorhythm::bindings::{Held, HeldFile};
use neorhythm::{Cell, ClockTime, Findings, Input, Note, Output, Settings, Table, bindings};
use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// The keyword options of one call, as `_options.Request` holds them.
#[derive(FromPyObject)]
pub struct Request {
    ecg: Option<String>,
    resp: Option<String>,
    beats: Option<String>,
    breaths: Option<String>,
    spo2: Option<String>,
    hr: Option<String>,
    states: Option<PathBuf>,
    edits: Option<PathBuf>,
    rate: Option<f64>,
    kind: Option<String>,
    unit: Option<String>,
    start: Option<Moment>,
    end: Option<Moment>,
    start_time: Option<String>,
    clock: bool,
    periods: Option<PathBuf>,
    annotations: Vec<String>,
    name: String,
    #[pyo3(from_py_with = crate::held::files)]
    held: BTreeMap<PathBuf, HeldFile>,
    notes: Notes,
    defaults: Vec<(String, String)>,
    settings_file: Option<PathBuf>,
    changes: Vec<(String, String)>,
    pub threads: Option<usize>,
}

#[derive(FromPyObject)]
enum Moment {
    Text(String),
    Seconds(f64),
}

impl Moment {
    fn parse(moment: Option<&Self>) -> neorhythm::Result<(Option<f64>, Option<ClockTime>)> {
        match moment {
            Some(Self::Text(text)) => bindings::parse_moment(text),
            Some(&Self::Seconds(time_s)) => Ok((Some(time_s), None)),
            None => Ok((None, None)),
        }
    }
}

impl Request {
    pub fn input(&self, path: impl Into<PathBuf>) -> neorhythm::Result<Input> {
        let mut input = Input::new(neorhythm::bindings::only_match(&path.into())?);
        (input.ecg, input.resp) = (self.ecg.clone(), self.resp.clone());
        (input.beats, input.breaths) = (self.beats.clone(), self.breaths.clone());
        (input.spo2, input.hr) = (self.spo2.clone(), self.hr.clone());
        (input.states, input.edits) = (self.states.clone(), self.edits.clone());
        (input.periods, input.annotations) = (self.periods.clone(), self.annotations.clone());
        (input.rate_hz, input.clock) = (self.rate, self.clock);
        (input.from_s, input.from_clock) = Moment::parse(self.start.as_ref())?;
        (input.to_s, input.to_clock) = Moment::parse(self.end.as_ref())?;
        input.start_time = self.start_time.as_deref().map(bindings::parse_start_time).transpose()?;
        input.kind = self.kind.as_deref().map(str::parse).transpose()?;
        input.unit = self.unit.as_deref().map(str::parse).transpose()?;
        let held = Held { name: self.name.clone(), files: self.held.clone(), notes: self.notes.clone() };
        bindings::hold(&mut input, held);
        Ok(input)
    }

    pub fn settings(&self) -> neorhythm::Result<Settings> {
        let mut settings = Settings::default();
        self.defaults.iter().try_for_each(|(key, value)| settings.set(key, value))?;
        self.settings_file.iter().try_for_each(|path| settings.load(path))?;
        self.changes.iter().try_for_each(|(key, value)| settings.set(key, value))?;
        Ok(settings)
    }
}

/// Column name to array, typed as pandas would type the CSV: whole numbers, numbers with NaN, or objects.
pub fn columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for (name, cells) in table.columns() {
        let integer = |cell: &Cell| if let Cell::Integer(integer) = cell { Some(*integer) } else { None };
        if cells.iter().any(|cell| cell.as_str().is_some()) {
            let object = |cell: &Cell| {
                cell.as_str().map_or_else(|| cell.as_f64().into_bound_py_any(py), |text| text.into_bound_py_any(py))
            };
            columns.set_item(name, cells.iter().map(object).collect::<PyResult<Vec<_>>>()?)?;
        } else if let Some(integers) =
            cells.iter().map(integer).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
        {
            columns.set_item(name, PyArray1::from_vec(py, integers))?;
        } else {
            columns.set_item(name, PyArray1::from_vec(py, table.numbers(name).unwrap_or_default()))?;
        }
    }
    Ok(columns)
}

pub type Notes = Vec<(bool, String)>;

pub fn notes(notes: &[Note]) -> Notes {
    notes.iter().map(|note| (note.is_warning, note.text.clone())).collect()
}

pub type Tabled<'py> = (Bound<'py, PyDict>, Notes);

pub fn output<'py>(py: Python<'py>, output: &Output) -> PyResult<Tabled<'py>> {
    Ok((columns(py, &output.table)?, notes(&output.notes)))
}

/// Named tables, notes, statements, the report, the model and the report's outline.
pub type Found<'py> = (Vec<(String, Bound<'py, PyDict>)>, Notes, Vec<String>, PathBuf, Option<PathBuf>, String);

pub fn findings(py: Python<'_>, found: Findings) -> PyResult<Found<'_>> {
    let tables = found.tables.iter().map(|(name, table)| Ok((name.clone(), columns(py, table)?)));
    let (tables, outline) = (tables.collect::<PyResult<_>>()?, bindings::outline(&found).to_owned());
    Ok((tables, notes(&found.notes), found.statements, found.report, found.model, outline))
}
