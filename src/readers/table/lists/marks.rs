//! Tables of beats, breaths or reference times that belong to a recording in another file.

use super::beats;
use super::breath_table::{holds_breaths, refuse_breaths};
use super::entries;
use super::origin::Origin;
use super::spans::SpanTable;
use crate::Result;
use crate::readers::ReadRequest;
use crate::readers::files::stem;
use crate::readers::table::cells::TableSource;
use crate::readers::table::interpretation::column_roles::ColumnRoles;
use crate::readers::table::interpretation::{Plan, beat_column};
use crate::readers::table::structure::heading::{Role, Unit};
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::table::time::units::{self, Series};
use crate::recording::{Annotations, Beats, Breaths, EventKind, Mark, Notes, Timebase};

/// A named column is one of the recording, so it cannot choose in a file of marks.
const KEEP_ONE: &str = "save the one that you mean in a file of its own";

/// Beat times or RR intervals, with the gaps and labels that the table gives.
///
/// `timebase` is that of the recording to which they belong.
pub(crate) fn read_beats(request: &ReadRequest, timebase: Timebase, notes: &mut Notes) -> Result<Beats> {
    let table = NumberTable::open(request.into(), notes)?;
    refuse_breaths(&table)?;
    let plan = plan_of_marks(&table, request)?;
    if matches!(plan, Plan::Intervals { time: None, .. }) {
        notes.warn("the intervals have no times, so the first beat is placed at the start of the recording");
    }
    Ok(beats::read(table, plan, origin(request, timebase), request, notes)?.0)
}

fn origin(request: &ReadRequest, timebase: Timebase) -> Origin {
    let ignores_clock = request.held.as_ref().is_some_and(|table| table.counts_from_start);
    Origin::Recording(if ignores_clock {
        Timebase { duration_s: timebase.duration_s, ..Timebase::default() }
    } else {
        timebase
    })
}

/// A table of marks is never a waveform, so a rate must not make it look like one.
fn plan_of_marks(table: &NumberTable, request: &ReadRequest) -> Result<Plan> {
    let roles = ColumnRoles::of(table)?;
    let plan = match (roles.likeliest(&ReadRequest { rate_hz: None, ..request.clone() }), roles.time) {
        (Ok(Plan::Waveform { .. }) | Err(_), Some(column)) if !table.columns[column].counts() => {
            Plan::BeatTimes { column }
        }
        (plan, _) => plan?,
    };
    beat_column::unrivalled(table, plan, KEEP_ONE)
}

fn time_column(table: &NumberTable) -> Result<usize> {
    let roles = ColumnRoles::of(table)?;
    let onsets = ["onset_s", "onset"].into_iter().find_map(|key| table.find(key));
    match (roles.time.or(onsets), roles.values.as_slice()) {
        (Some(column), _) => Ok(column),
        (None, &[only]) if table.columns[only].sample.len() == 1 => Ok(only),
        _ => Err(table.error("no column of ascending times; name one 'time_s'")),
    }
}

/// The times of breath peaks, with the onsets, gaps and labels of a table that the `breaths` command wrote.
pub(crate) fn read_breaths(request: &ReadRequest, timebase: Timebase, notes: &mut Notes) -> Result<Breaths> {
    let mut table = NumberTable::open(request.into(), notes)?;
    let column = time_column(&table)?;
    let scale = units::of_marks(&table, column, Series::BreathTimes, request, notes)?;
    notes.say(format!("read {} as breath times {}", table.describe(column), scale.describe()));
    let (onset, interval) = (table.find("onset_s").filter(|&onset| onset != column), table.find("interval_s"));
    let is_in_seconds = table.columns[column].heading.unit == Some(Unit::SECONDS);
    let mut details = Vec::new();
    let origin = origin(request, timebase);
    let listing = entries::read(&mut table, Some((column, scale)), None, origin, notes, |rows| {
        let number = |index: Option<usize>| index.map_or(Ok(f64::NAN), |index| rows.number(index));
        details.push((number(Some(column).filter(|_| is_in_seconds))?, number(onset)?, number(interval)?));
        Ok(())
    })?;

    let mut breaths = Breaths::default();
    let mut previous_s = f64::NAN;
    for (entry, (written_s, onset_s, given_s)) in listing.entries.iter().zip(details) {
        if entry.time_s.is_finite() && breaths.times_s.last() != Some(&entry.time_s) {
            let interval_s = match entry.time_s - previous_s {
                _ if entry.missing_above > 0 && interval.is_none() => None,
                _ if interval.is_some() && breaths.len() > 0 => Some(given_s).filter(|&given_s| given_s > 0.0),
                since_s => Some((since_s * 1e9).round() / 1e9)
                    .filter(|&since_s| since_s <= request.marks.longest_breath_interval_s),
            };
            breaths.times_s.push(entry.time_s);
            // The onset moves with its peak where the file's clock is not the recording's.
            breaths.onsets_s.push(onset_s + (entry.time_s - written_s));
            breaths.intervals_s.push(interval_s.unwrap_or(f64::NAN));
            breaths.labels.push(entry.label);
        }
        previous_s = entry.time_s;
    }
    Ok(breaths)
}

/// Reference times: beats, breaths, onsets, or the bradycardias of a table that the `events` command wrote.
pub(crate) fn read_times(request: &ReadRequest, timebase: Timebase, notes: &mut Notes) -> Result<Annotations> {
    let annotations = |marks, resolution_s| Annotations {
        name: stem(&request.path),
        file: request.path.clone(),
        resolution_s,
        marks,
    };
    let at = |time_s, is_beat| Mark { time_s, is_beat, ..Mark::default() };
    let pages = TableSource::from(request).pages(notes)?;
    let pages = match SpanTable::find(&pages, &["kind", "event", "type"], false)? {
        Some(place) => return Ok(annotations(events(SpanTable::open(place, pages)?, timebase, notes)?, 0.0)),
        None => pages,
    };
    let mut table = NumberTable::choose(&request.path, pages, notes)?;
    let origin = origin(request, timebase);
    let has_intervals = table.columns.iter().any(|column| column.heading.role == Role::Interval);
    if has_intervals && !holds_breaths(&table) {
        let plan = plan_of_marks(&table, request)?;
        let beats = beats::read(table, plan, origin, request, notes)?.0;
        let marks = beats.times_s.iter().map(|&time_s| at(time_s, true)).collect();
        return Ok(annotations(marks, beats.resolution_ms / 1000.0));
    }
    let column = time_column(&table)?;
    if table.columns[column].heading.role == Role::Beat {
        beat_column::unrivalled(&table, Plan::BeatTimes { column }, KEEP_ONE)?;
    }
    let scale = units::of_marks(&table, column, Series::AnyTimes, request, notes)?;
    notes.say(format!("read {} as times {}", table.describe(column), scale.describe()));
    let entries = entries::read(&mut table, Some((column, scale)), None, origin, notes, |_| Ok(()))?.entries;
    let marks = entries.iter().filter(|entry| entry.time_s.is_finite()).map(|entry| at(entry.time_s, true)).collect();
    Ok(annotations(marks, if scale.unit == Unit::Samples { 1.0 / scale.per_second } else { 0.0 }))
}

fn events(mut table: SpanTable, timebase: Timebase, notes: &mut Notes) -> Result<Vec<Mark>> {
    let (mut marks, mut others) = (Vec::new(), 0);
    for row in table.read(timebase, notes)? {
        if row.word.to_lowercase().parse::<EventKind>().is_ok_and(|kind| kind != EventKind::Bradycardia) {
            others += 1;
            continue;
        }
        let text = (!row.word.is_empty()).then(|| row.word.into());
        marks.push(Mark { time_s: row.span.start_s, duration_s: row.span.duration_s(), text, ..Mark::default() });
    }
    if others > 0 {
        notes.say(format!("skipped {others} events that are not bradycardias"));
    }
    marks.sort_by(|first, second| first.time_s.total_cmp(&second.time_s));
    Ok(marks)
}
