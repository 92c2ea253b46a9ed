//! Files that hold RR intervals or beat times and no waveform.

use super::rates::Rates;
use super::series::{FASTEST_TREND_HZ, Series};
use super::variable::split_scope;
use crate::dsp::describe::median;
use crate::readers::beat_vectors::{self, Role, Vector};
use crate::readers::files::{listed, quoted};
use crate::readers::limits::{self, MAX_MARKS};
use crate::readers::mentions::COLUMN;
use crate::readers::{ReadRequest, TableKind};
use crate::recording::{Notes, Recording};
use crate::{Error, Result};

/// The values that are looked at to tell what an array holds.
const JUDGED_LEN: u64 = 8000;
/// With more columns than this, an array without titles holds channels.
const MOST_LIST_COLUMNS: usize = 3;
/// Values that would last no longer than this at the rate are hardly a waveform.
const SHORTEST_WAVEFORM_S: f64 = 10.0;
/// No waveform or trend rises at more steps in a row than this, whatever it is called.
const LONGEST_RISE: u64 = 200;

/// Reads the vectors as the columns of a table, so that units and gaps are judged as in one.
///
/// Gives `None` where the file may hold a waveform and the request does not ask for a list.
pub(super) fn read(
    all: &[Series],
    rates: &Rates,
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<Option<Recording>> {
    let rate_of = |series| rates.for_series(series).ok().flatten().map(|given| given.rate_hz).or(request.rate_hz);
    let (columns, request) = match by_name(all, request)? {
        Some(columns) if is_breathing_rate(columns[columns.len() - 1], all, rate_of(columns[0]), request)? => {
            return Ok(None);
        }
        Some(columns) => (columns, ReadRequest { column: None, ..request.clone() }),
        None => match by_values(all, rate_of(&all[0]), request)? {
            Some(request) => (all.iter().collect(), request),
            None => return Ok(None),
        },
    };
    let list = columns[columns.len() - 1];
    limits::check_count(&request.path, list.len as usize, MAX_MARKS, "beats")?;
    let rate_hz = rate_of(list);
    rate_hz.map_or(Ok(()), |rate_hz| limits::check_rate(&request.path, rate_hz))?;
    let vectors: Vec<_> = columns.iter().map(|series| vector(series, series.len)).collect();
    beat_vectors::read(&vectors, &ReadRequest { rate_hz, ..request }, notes).map(Some)
}

fn vector<'a>(series: &'a Series, len: u64) -> Vector<'a> {
    Vector { name: series.own_name(), len, source: &*series.source }
}

fn role(series: &Series) -> Role {
    beat_vectors::role_of(series.own_name())
}

/// The columns of the list that names or the request point to, with any times first.
fn by_name<'a>(all: &'a [Series<'a>], request: &ReadRequest) -> Result<Option<Vec<&'a Series<'a>>>> {
    let is_nameless_table = all.iter().all(|series| series.array == all[0].array && series.title.is_empty());
    if is_nameless_table && all.len() > 1 {
        return Ok(None);
    }
    let with_role = |wanted| all.iter().find(|series| role(series) == wanted);
    let only = || all.first().filter(|_| all.len() == 1);
    let describes_beats =
        |series: &Series| matches!(role(series), Role::Interval | Role::Beat | Role::Time | Role::HeartRate);
    let list = match request.kind {
        Some(TableKind::Intervals) => with_role(Role::Interval).or_else(only),
        Some(TableKind::BeatTimes) => with_role(Role::Beat).or_else(only),
        None if all.iter().all(describes_beats) => with_role(Role::Interval).or_else(|| with_role(Role::Beat)),
        _ => None,
    };
    let names = |series: &[&Series]| listed(series.iter().map(|series| quoted(&series.name)), 12);
    let is_list = list.is_some() || request.kind.is_some_and(|kind| kind != TableKind::Waveform);
    let list = match request.column.as_deref().filter(|_| is_list) {
        Some(name) => {
            let wanted = name.trim().trim_start_matches('/');
            let is_named =
                |series: &&Series| [&series.name, &series.title].iter().any(|it| it.eq_ignore_ascii_case(wanted));
            Some(all.iter().find(is_named).ok_or_else(|| {
                let all = names(&all.iter().collect::<Vec<_>>());
                Error::input(&request.path, format!("{COLUMN} {} names none of the vectors {all}", quoted(name)))
            })?)
        }
        None => list,
    };
    let Some(list) = list else { return Ok(None) };
    let is_beside =
        |series: &Series| series.len == list.len && split_scope(series.array).0 == split_scope(list.array).0;
    let alike: Vec<&Series> = match request.column {
        Some(_) => vec![list],
        None => all.iter().filter(|series| role(series) == role(list)).collect(),
    };
    // Those that can stand side by side are compared as a table's columns are.
    if !alike.iter().all(|series| is_beside(series)) {
        let problem =
            format!("the vectors {} could each contain the beats; choose one with {COLUMN} NAME", names(&alike));
        return Err(Error::input(&request.path, problem));
    }
    let is_time_of_list = |series: &&Series| {
        role(list) == Role::Interval && matches!(role(series), Role::Beat | Role::Time) && is_beside(series)
    };
    Ok(Some(all.iter().find(is_time_of_list).into_iter().chain(alike).collect()))
}

/// Monitors call the respiratory rate RR too. Intervals in samples may be as small, but come with a waveform's rate.
fn is_breathing_rate(list: &Series, all: &[Series], rate_hz: Option<f64>, request: &ReadRequest) -> Result<bool> {
    if role(list) != Role::Interval || request.kind.is_some() || request.unit.is_some() {
        return Ok(false);
    }
    let mut values = list.head(JUDGED_LEN)?;
    values.retain(|&value| value > 0.0);
    let is_slow = rate_hz.map_or(all.len() > 1, |rate_hz| rate_hz <= FASTEST_TREND_HZ);
    Ok(is_slow && !values.is_empty() && (5.0..150.0).contains(&median(&values)))
}

/// The request that reads a file's only array as a list, where no name says so but the user or the values do.
fn by_values(all: &[Series], rate_hz: Option<f64>, request: &ReadRequest) -> Result<Option<ReadRequest>> {
    let (first, is_vector) = (&all[0], all.len() == 1);
    if all.len() > MOST_LIST_COLUMNS || all.iter().any(|series| series.array != first.array) {
        return Ok(None);
    }
    if let Some(kind) = request.kind {
        return Ok((kind != TableKind::Waveform && !request.has_given_beats).then(|| request.clone()));
    }
    let holding = |kind| Some(ReadRequest { kind: is_vector.then_some(kind), ..request.clone() });
    let has_telling_name =
        all.iter().any(|series| series.is_trend() || !matches!(role(series), Role::Unknown | Role::Time | Role::Index));
    let ascends = first.is_long() && first.head(JUDGED_LEN)?.is_sorted_by(|one, next| one < next);
    if ascends && is_vector && (!has_telling_name || first.len > LONGEST_RISE) {
        return Ok(holding(TableKind::BeatTimes));
    }
    let is_brief = |rate_hz| first.len as f64 / rate_hz < SHORTEST_WAVEFORM_S && rate_hz > FASTEST_TREND_HZ;
    if has_telling_name || !ascends && !rate_hz.is_none_or(is_brief) {
        return Ok(None);
    }
    let vectors: Vec<_> = all.iter().map(|series| vector(series, first.len.min(JUDGED_LEN))).collect();
    let unit = request.unit.filter(|_| rate_hz.is_none());
    let found =
        beat_vectors::read(&vectors, &ReadRequest { rate_hz: None, unit, ..request.clone() }, &mut Notes::default());
    if !found.is_ok_and(|recording| recording.beats.is_some()) {
        return Ok(None);
    }
    // A table would take the rate as a reason to ask again whether it holds a waveform.
    Ok(if rate_hz.is_some() && !first.head(JUDGED_LEN)?.is_sorted() {
        holding(TableKind::Intervals)
    } else {
        Some(request.clone())
    })
}
