//! Arrays and tables from Python. They are copied, so that a later change to them cannot reach a result's report.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use neorhythm::bindings::{self, HeldChannel, HeldColumn, HeldFile, HeldSignals, HeldStart, HeldTable};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

type Series<'py> = PyReadonlyArray1<'py, f64>;

/// As `_held.Table`.
#[derive(FromPyObject)]
struct Table<'py> {
    columns: Vec<(String, Bound<'py, PyAny>)>,
    rate: Option<f64>,
    counts_from_start: bool,
}

/// As `_held.Stamps`.
#[derive(FromPyObject)]
struct Stamps<'py> {
    microseconds: Series<'py>,
    zone: String,
}

/// As `_held.Signals`.
#[derive(FromPyObject)]
struct Signals<'py> {
    format: String,
    channels: Vec<Channel<'py>>,
    start: Option<(String, f64)>,
    annotations: Vec<(f64, f64, String)>,
}

#[derive(FromPyObject)]
struct Channel<'py> {
    label: String,
    values: Series<'py>,
    rate: f64,
    unit: String,
}

/// From a dictionary of `Table` and `Signals` by their names.
pub fn files(given: &Bound<PyAny>) -> PyResult<BTreeMap<PathBuf, HeldFile>> {
    let one = |(name, item): (String, Bound<PyAny>)| {
        let file = match item.hasattr("columns")? {
            true => HeldFile::Table(Arc::new(table(item.extract()?)?)),
            false => HeldFile::Signals(Arc::new(signals(item.extract()?))),
        };
        Ok((name.into(), file))
    };
    given.extract::<BTreeMap<String, Bound<PyAny>>>()?.into_iter().map(one).collect()
}

fn table(given: Table) -> PyResult<HeldTable> {
    let columns = given.columns.into_iter().map(|(heading, values)| Ok((heading, column(&values)?)));
    Ok(HeldTable {
        columns: columns.collect::<PyResult<_>>()?,
        rate_hz: given.rate,
        counts_from_start: given.counts_from_start,
    })
}

fn column(values: &Bound<PyAny>) -> PyResult<HeldColumn> {
    if let Ok(numbers) = values.extract::<Series>() {
        Ok(HeldColumn::Numbers(numbers.as_array().to_vec()))
    } else if let Ok(numbers) = values.extract::<PyReadonlyArray1<f32>>() {
        Ok(HeldColumn::Singles(numbers.as_array().to_vec()))
    } else if let Ok(Stamps { microseconds, zone }) = values.extract() {
        Ok(HeldColumn::Stamps(microseconds.as_array().to_vec(), zone))
    } else {
        values.extract().map(HeldColumn::Texts)
    }
}

fn signals(given: Signals) -> HeldSignals {
    let channel = |Channel { label, values, rate, unit }: Channel| {
        let samples = values.as_array().iter().map(|&value| if value.is_finite() { value } else { f64::NAN }).collect();
        HeldChannel { label, unit, rate_hz: rate, samples: Arc::new(samples) }
    };
    let start = given.start.map(|(clock, seconds)| match clock.as_str() {
        "time of day" => HeldStart::TimeOfDay(seconds),
        "utc" => HeldStart::Universal(seconds),
        _ => HeldStart::Dated(seconds),
    });
    let channels = given.channels.into_iter().map(channel).collect();
    HeldSignals { format: given.format, channels, start, annotations: given.annotations }
}

#[pyfunction]
pub fn role_of_heading(heading: &str) -> &'static str {
    bindings::role_of_heading(heading)
}
