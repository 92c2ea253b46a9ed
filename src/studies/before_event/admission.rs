//! Refuses a sheet that has a slip in it, listing every problem, and places the events of a sound one.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::event_cell::{self, Dated, EventTime};
use super::placement::{self, FileTime, file_of};
use super::settings::{BeforeEvent, HOUR_S};
use crate::input::Member;
use crate::readers::files::quoted;
use crate::recording::{Note, Notes};
use crate::studies::slips::{refuse_any, subjects_spelt_twice};
use crate::studies::{Context, Exclusion, sheet};
use crate::{Error, Result};

/// The fewest infants in a group that is tested.
pub(super) const FEWEST_INFANTS: usize = 3;
/// Each with the hours in its unit, the preferred first.
const AGES: [(&str, f64); 3] = [("pma_weeks", 168.0), ("age_days", 24.0), ("hours_of_life", 1.0)];
/// The numbers by which a spreadsheet stores the dates from 2000 to 2050.
const DATE_SERIALS: std::ops::Range<f64> = 36_526.0..54_789.0;

pub(super) fn admit(members: &mut [Member], context: &Context, notes: &mut Notes) -> Result<Vec<Exclusion>> {
    let study = &context.study.before_event;
    require_column(members, &study.event)?;
    if context.study.groups != Default::default() {
        notes.warn("--case and --control are not used: an infant is a case if it has a time under --event");
    }
    let mut problems = Vec::new();
    let events = read_events(members, study, &mut problems, notes);
    let infants = rows_by_infant(members);
    let (times, events_s) = time_events(members, &infants, &events, context, &mut problems, notes);
    let has_event = |row: &usize| !events[*row].is_empty();
    let cases = infants.iter().filter(|rows| rows.iter().any(has_event)).count();
    if problems.is_empty() && cases < FEWEST_INFANTS {
        problems.push(format!("too few infants have an event: {cases}, and this study needs {FEWEST_INFANTS}"));
    }
    problems.extend(subjects_spelt_twice(members));
    refuse_any(&problems)?;

    let (mut exclusions, age) = (Vec::new(), age_column(members, study));
    for rows in &infants {
        warn_of_repeated_time(members, rows, &events, notes);
        placement::place(members, rows, &times, &events_s, notes);
        for &row in rows {
            let member = &members[row];
            if rows.iter().any(has_event) && !has_event(&row) && placement::events_h(member).is_empty() {
                let reason = "the infant has an event, and nothing tells whether this file is from before or after it; \
                              give each file's start with its date in a column start";
                exclusions.push(Exclusion::new(member, reason));
            } else if let Some((column, _)) = age.filter(|&age| placement::age_h(member, members, age).is_nan()) {
                exclusions.push(Exclusion::new(member, format!("the sheet gives no {column} to match it by")));
            }
        }
    }
    Ok(exclusions)
}

/// The column that controls are matched by, and the hours in its unit: the first that most rows have.
pub(super) fn age_column(members: &[Member], study: &BeforeEvent) -> Option<(&'static str, f64)> {
    let known = |column: &str| members.iter().filter(|member| !sheet::number(member, column).is_nan()).count();
    AGES.into_iter().find(|(column, _)| study.match_age && 2 * known(column) > members.len())
}

fn require_column(members: &[Member], column: &str) -> Result<()> {
    if column.trim().is_empty() {
        let columns = sheet::clinical_columns(members);
        let offer = if columns.is_empty() { String::new() } else { format!("; it has {}", columns.join(", ")) };
        return Err(Error::Usage(format!("name the cohort sheet's column of event times with --event{offer}")));
    }
    sheet::require_column(members, column, "the time of each event")
}

fn rows_by_infant(members: &[Member]) -> Vec<Vec<usize>> {
    let mut rows: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    members.iter().enumerate().for_each(|(row, member)| rows.entry(&member.subject).or_default().push(row));
    rows.into_values().collect()
}

fn about_cell(member: &Member, column: &str, problem: &str) -> String {
    format!("{}: {column} {} {problem}", member.name, quoted(&sheet::typed(member, column)))
}

fn read_events(
    members: &[Member],
    study: &BeforeEvent,
    problems: &mut Vec<String>,
    notes: &mut Notes,
) -> Vec<Vec<EventTime>> {
    let column = &study.event;
    let mut read = |member: &Member| {
        let events = event_cell::parse(&sheet::typed(member, column), column);
        events.map_err(|problem| problems.push(about_cell(member, column, &problem))).unwrap_or_default()
    };
    let events: Vec<Vec<EventTime>> = members.iter().map(&mut read).collect();
    let bare = |event: &EventTime| if let EventTime::Bare(number) = event { Some(*number) } else { None };
    let numbers: Vec<f64> = events.iter().flatten().filter_map(bare).collect();
    match () {
        () if numbers.is_empty() => {}
        () if numbers.iter().all(|number| number.abs() < study.window_h * HOUR_S) => problems.push(format!(
            "the numbers under {column} have no unit, and as seconds they leave no window before any event; write them \
             like 36h, or end the column's name in _h"
        )),
        () if numbers.iter().all(|number| DATE_SERIALS.contains(number)) => problems.push(format!(
            "the numbers under {column} could be a spreadsheet's numbers for dates; format them as dates with times, or \
             if they are seconds from the start of each file, end the column's name in _s"
        )),
        () => {
            notes.say(format!("under {column}, a number without a unit is read as seconds from the start of the file"))
        }
    }
    events
}

/// When each row's file was recorded, and its events in seconds from that file's start.
fn time_events(
    members: &[Member],
    infants: &[Vec<usize>],
    events: &[Vec<EventTime>],
    context: &Context,
    problems: &mut Vec<String>,
    notes: &mut Notes,
) -> (Vec<FileTime>, Vec<Vec<f64>>) {
    let mut has_siblings = vec![false; members.len()];
    for rows in infants {
        let files: BTreeSet<&str> = rows.iter().map(|&row| file_of(&members[row])).collect();
        rows.iter().for_each(|&row| has_siblings[row] = files.len() > 1);
    }
    let dated = |event: &EventTime| if let EventTime::Dated(readings) = event { Some(*readings) } else { None };
    let mut dates: Vec<Dated> = events.iter().flatten().filter_map(dated).collect();
    let starts: Vec<Option<Dated>> = members.iter().map(event_cell::dated_start).collect();
    if !dates.is_empty() || has_siblings.contains(&true) {
        dates.extend(starts.iter().flatten());
    }
    let order = event_cell::date_order(&dates).map_err(|problem| problems.push(problem)).unwrap_or_default();

    let find = |row: usize| {
        let start_s = starts[row].and_then(|readings| readings[order].or(readings[1 - order]));
        FileTime::find(&members[row], start_s, &events[row], has_siblings[row], &context.analysis)
    };
    let mut times: Vec<FileTime> = (0..members.len()).into_par_iter().map(find).collect();
    let mut events_s = vec![Vec::new(); members.len()];
    for (row, (member, time)) in members.iter().zip(&mut times).enumerate() {
        for &event in &events[row] {
            match time.elapsed_s(event, order) {
                Ok(time_s) => events_s[row].extend(time_s),
                Err(problem) => problems.push(about_cell(member, &context.study.before_event.event, &problem)),
            }
        }
        let named = |note: Note| Note { text: format!("{}: {}", member.name, note.text), ..note };
        time.notes.0.drain(..).map(named).for_each(|note| notes.add(note));
    }
    (times, events_s)
}

fn warn_of_repeated_time(members: &[Member], rows: &[usize], events: &[Vec<EventTime>], notes: &mut Notes) {
    let is_undated = |row: usize| events[row].iter().any(|event| !matches!(event, EventTime::Dated(_)));
    let repeats = |a: usize, b: usize| events[a] == events[b] && file_of(&members[a]) != file_of(&members[b]);
    if let Some(&row) = rows.iter().find(|&&a| is_undated(a) && rows.iter().any(|&b| repeats(a, b))) {
        notes.warn(format!(
            "{} and another file of the same infant have the same event time; it counts from the start of each file, \
             so if it is one event, write it in one row or with its date",
            members[row].name
        ));
    }
}
