//! Simulated infants and cohorts.

use std::path::PathBuf;

use neorhythm::bindings::{self, CohortOptions};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::calling::{Progress, call};
use crate::convert::{self, Notes, Request, Tabled};

/// The channels and the true tables, each by name.
#[pyfunction]
pub fn simulate<'py>(
    py: Python<'py>,
    request: Request,
    progress: &Progress,
) -> PyResult<(Bound<'py, PyDict>, Bound<'py, PyDict>)> {
    let infant = call(py, request.threads, || bindings::simulate_in_memory(&request.settings()?, &progress.0))?;
    let (channels, truth) = (PyDict::new(py), PyDict::new(py));
    for (name, samples, rate_hz, unit) in infant.channels {
        channels.set_item(name, (PyArray1::from_vec(py, samples), rate_hz, unit))?;
    }
    for (name, table) in &infant.truth {
        truth.set_item(name, convert::columns(py, table)?)?;
    }
    Ok((channels, truth))
}

/// Gives the path that names the recording.
#[pyfunction]
pub fn simulate_to(py: Python, out: PathBuf, request: Request, progress: &Progress) -> PyResult<(PathBuf, Notes)> {
    let (path, notes) =
        call(py, request.threads, || bindings::simulate_infant(&request.settings()?, &out, &progress.0))?;
    Ok((path, convert::notes(&notes)))
}

/// `size` is the effect, the number of infants and the hours of each recording. Gives the sheet.
#[pyfunction]
pub fn simulate_cohort<'py>(
    py: Python<'py>,
    study: &str,
    size: (Option<f64>, Option<usize>, Option<f64>),
    out: PathBuf,
    request: Request,
    progress: &Progress,
) -> PyResult<Tabled<'py>> {
    let (effect, infants, hours) = size;
    let options = CohortOptions { effect: effect.unwrap_or(CohortOptions::default().effect), infants, hours };
    let simulate = || bindings::simulate_cohort(study.parse()?, &options, &out, &request.settings()?, &progress.0);
    convert::output(py, &call(py, request.threads, simulate)?)
}
