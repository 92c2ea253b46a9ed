//! MATLAB files that hold RR intervals or beat times and no waveform.

use std::io::{BufWriter, Seek, Write};
use std::sync::Arc;

use super::rates::{Rates, split_scope};
use super::variables::{Value, Variable};
use crate::error::AtPath;
use crate::formats::files::{listed, quoted};
use crate::formats::limits::{self, MAX_MARKS};
use crate::formats::samples::{Calibration, Channel, Layout, RawStore};
use crate::formats::tables::heading::{Heading, Role};
use crate::formats::{Input, MarkSettings, TableKind, tables};
use crate::recording::{Notes, Recording, SampleSource};
use crate::{Error, Result};

struct Vector<'a> {
    name: &'a str,
    role: Role,
    len: u64,
    store: &'a RawStore,
}

/// Reads the vectors as the columns of a table, so that units and gaps are judged as in one.
///
/// Gives `None` where the file may hold a waveform and `--kind` does not ask for a list.
pub(super) fn read(
    variables: &[Variable],
    rates: &Rates,
    input: &Input,
    settings: &MarkSettings,
    notes: &mut Notes,
) -> Result<Option<Recording>> {
    let arrays = variables.iter().filter_map(|Variable { name, value }| {
        let Value::Matrix { rows, columns, store } = value else { return None };
        Some((*columns == 1).then(|| Vector {
            name,
            role: Heading::new(split_scope(name).1, "").role,
            len: *rows,
            store,
        }))
    });
    let arrays: Vec<Option<Vector>> = arrays.collect();
    let vectors = || arrays.iter().flatten();
    let with_role = |role| vectors().find(|vector| vector.role == role);
    let only = || vectors().next().filter(|_| arrays.len() == 1);
    let describes_beats =
        |vector: &Vector| matches!(vector.role, Role::Interval | Role::Beat | Role::Time | Role::HeartRate);
    let list = match input.kind {
        Some(TableKind::Intervals) => with_role(Role::Interval).or_else(only),
        Some(TableKind::BeatTimes) => with_role(Role::Beat).or_else(only),
        None if arrays.iter().all(|array| array.as_ref().is_some_and(describes_beats)) => {
            with_role(Role::Interval).or_else(|| with_role(Role::Beat))
        }
        _ => None,
    };
    let names = |vectors: &[&Vector]| listed(vectors.iter().map(|vector| quoted(vector.name)), 12);
    let is_list = list.is_some() || input.kind.is_some_and(|kind| kind != TableKind::Waveform);
    let list = match input.ecg.as_deref().filter(|_| is_list) {
        Some(name) => {
            Some(vectors().find(|vector| vector.name.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
                let all = names(&vectors().collect::<Vec<_>>());
                Error::input(&input.path, format!("--ecg {} names none of the vectors {all}", quoted(name)))
            })?)
        }
        None => list,
    };
    let Some(list) = list else { return Ok(None) };
    limits::check_count(&input.path, list.len as usize, MAX_MARKS, "beats")?;
    let is_beside = |vector: &Vector| vector.len == list.len && split_scope(vector.name).0 == split_scope(list.name).0;
    let alike: Vec<&Vector> = match input.ecg {
        Some(_) => vec![list],
        None => vectors().filter(|vector| vector.role == list.role).collect(),
    };
    // Those that can stand side by side are compared as a table's columns are.
    if !alike.iter().all(|vector| is_beside(vector)) {
        let problem = format!("the vectors {} could each hold the beats; choose one with --ecg NAME", names(&alike));
        return Err(Error::input(&input.path, problem));
    }

    let is_time_of_list = |vector: &&Vector| {
        list.role == Role::Interval && matches!(vector.role, Role::Beat | Role::Time) && is_beside(vector)
    };
    let columns: Vec<&Vector> = vectors().find(is_time_of_list).into_iter().chain(alike).collect();
    let rate_hz = rates.for_array(list.name).ok().flatten().or(input.rate_hz);
    rate_hz.map_or(Ok(()), |rate_hz| limits::check_rate(&input.path, rate_hz))?;
    tables::read_text(as_text(&columns)?, &Input { rate_hz, ecg: None, ..input.clone() }, settings, notes).map(Some)
}

/// A temporary file of tab-separated columns, under their names.
fn as_text(columns: &[&Vector]) -> Result<std::fs::File> {
    const CHUNK_LEN: u64 = 4096;
    let temporary = std::env::temp_dir();
    let mut text = BufWriter::new(tempfile::tempfile().at(&temporary)?);
    let names: Vec<&str> = columns.iter().map(|column| split_scope(column.name).1).collect();
    writeln!(text, "{}", names.join("\t")).at(&temporary)?;
    for first in (0..columns[0].len).step_by(CHUNK_LEN as usize) {
        let mut chunks = vec![vec![0.0; CHUNK_LEN.min(columns[0].len - first) as usize]; columns.len()];
        for (column, chunk) in columns.iter().zip(&mut chunks) {
            let store = Arc::new(column.store.clone());
            Channel { store, layout: Layout::contiguous(0), calibration: Calibration::NONE }.read(first, chunk)?;
        }
        for row in 0..chunks[0].len() {
            let cells: Vec<String> = chunks.iter().map(|chunk| chunk[row].to_string()).collect();
            writeln!(text, "{}", cells.join("\t")).at(&temporary)?;
        }
    }
    let mut file = text.into_inner().map_err(|error| error.into_error()).at(&temporary)?;
    file.rewind().at(&temporary)?;
    Ok(file)
}
