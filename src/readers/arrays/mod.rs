//! Named arrays to a recording, for the formats that store variables and say nothing of what they are.
//!
//! `series` makes a series of each vector and of each long side of a matrix. They are a list of beats (`lists`) or
//! signals (`waveforms`), which take their rate from a scalar (`rates`) or from a vector of times (`time_axes`).

pub(super) mod elements;
mod exports;
mod labchart;
mod lists;
mod rates;
mod series;
#[cfg(test)]
mod tests;
mod time_axes;
mod variable;
mod waveforms;

use rates::Rates;
pub(super) use time_axes::noted_stamps;
use variable::ByName;
pub(super) use variable::{Dialect, Line, Matrix, Value, Variable};

use super::files::{self, listed, quoted};
use super::mentions::{COLUMN, KIND};
use super::{ReadRequest, TableKind};
use crate::recording::{Notes, Recording};
use crate::{Error, Result};

/// `format` is the file's, in a word or two.
pub(super) fn read(
    variables: &[Variable],
    dialect: Dialect,
    format: &str,
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<Recording> {
    let by_name = ByName::of(variables);
    if labchart::is_export(&by_name) {
        request.say_kind_and_unit_unused(notes);
        return Ok(finish(labchart::read(&by_name, request, notes)?, &format!("LabChart ({format})"), request));
    }
    let mut series = series::of(variables, &by_name, dialect, notes);
    if series.is_empty() {
        return Err(no_arrays(variables, request));
    }
    let rates = Rates::of(variables, &by_name, &series);
    if let Some(list) = lists::read(&series, &rates, request, notes)? {
        return Ok(finish(list, &format!("beats ({format})"), request));
    }
    if request.kind.is_some_and(|kind| kind != TableKind::Waveform) && !request.has_given_beats {
        let problem = format!("cannot tell which vector {KIND} refers to; name it with {COLUMN}");
        return Err(Error::input(&request.path, problem));
    }
    request.say_kind_and_unit_unused(notes);
    Ok(finish(waveforms::read(&mut series, &rates, request, notes)?, format, request))
}

/// Gives signals or beats the name, the file and the duration of a recording.
pub(super) fn finish(content: Recording, format: &str, request: &ReadRequest) -> Recording {
    let signal_ends = content.signals.iter().map(|signal| signal.span().end_s);
    // A span leaves out its end, and the last beat must lie inside.
    let last_beat = content.beats.as_ref().and_then(|beats| beats.times_s.last()).map(|time_s| time_s.next_up());
    Recording {
        name: files::stem(&request.path),
        format: format.to_owned(),
        files: vec![request.path.clone()],
        duration_s: signal_ends.chain(last_beat).fold(0.0, f64::max),
        ..content
    }
}

fn no_arrays(variables: &[Variable], request: &ReadRequest) -> Error {
    let unreadable = variables.iter().filter_map(|variable| match &variable.value {
        Value::Unreadable(reason) => Some(format!("{} ({reason})", quoted(&variable.name))),
        _ => None,
    });
    let mut problem = "the file contains no real numeric vector or matrix".to_owned();
    let names = listed(unreadable, 4);
    if !names.is_empty() {
        problem += &format!("; these cannot be read: {names}");
    }
    Error::input(&request.path, problem)
}
