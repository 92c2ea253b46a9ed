//! Puts each infant's files and events on one time axis, as far as their clocks allow.

use std::collections::BTreeMap;

use super::event_cell::EventTime;
use super::settings::HOUR_S;
use crate::analysis::{AnalysisSettings, Source};
use crate::input::{Member, warn_of_doubtful_clock};
use crate::recording::{DAY_S, Moment, Notes, describe_duration};
use crate::studies::sheet;

/// The columns in which a row keeps its place until the study concludes. They hold no date.
pub(super) const TIMELINE: &str = "timeline";
const START: &str = "timeline_start_s";
const EVENTS: &str = "timeline_events_s";
/// An event further than this from its recording has a wrong date, or the recording has.
const FARTHEST_S: f64 = 365.0 * DAY_S;

/// What is known of when a row's file was recorded.
#[derive(Default)]
pub(super) struct FileTime {
    /// Seconds since 1970 on the wall clock.
    dated_s: Option<f64>,
    time_of_day_s: Option<f64>,
    /// Known if the file was opened.
    duration_s: Option<f64>,
    /// It could not be opened, so it will be excluded with the reason.
    is_unreadable: bool,
    pub notes: Notes,
}

impl FileTime {
    /// Opens the file only if the sheet leaves open what is needed.
    pub fn find(
        member: &Member,
        start_s: Option<f64>,
        events: &[EventTime],
        has_siblings: bool,
        settings: &AnalysisSettings,
    ) -> Self {
        let mut found = Self { dated_s: start_s, ..Self::default() };
        let needs_date = has_siblings || events.iter().any(|event| matches!(event, EventTime::Dated(_)));
        if !(needs_date && start_s.is_none() || events.iter().any(|event| matches!(event, EventTime::Clock(_)))) {
            return found;
        }
        let Ok(source) = Source::of_member(member, settings) else { return Self { is_unreadable: true, ..found } };
        let recording = &source.opened.recording;
        if events.iter().any(|event| matches!(event, EventTime::Clock(_) | EventTime::Dated(_))) {
            warn_of_doubtful_clock(recording, &mut found.notes);
        }
        let time_of_day_s = start_s.map(|start_s| start_s.rem_euclid(DAY_S)).or(recording.timebase().time_of_day_s());
        let on_date = |wall_s: f64| Some(wall_s - wall_s.rem_euclid(DAY_S) + time_of_day_s?);
        let dated_s = start_s.or_else(|| on_date(recording.clock.dated_s()?));
        Self { dated_s, time_of_day_s, duration_s: Some(recording.duration_s), ..found }
    }

    /// The event's time from the start of the file; `None` if the file cannot be read. The error completes a sentence
    /// about the cell.
    pub fn elapsed_s(&mut self, event: EventTime, date_order: usize) -> Result<Option<f64>, String> {
        let time_s = match event {
            EventTime::Elapsed(time_s) | EventTime::Bare(time_s) => time_s,
            EventTime::Clock(_) if self.is_unreadable => return Ok(None),
            EventTime::Clock(time) => {
                let lacking = "is a time of day, but the recording has none; give that of its start in a column start";
                let ends = Moment::resolve([Some(Moment::Clock(time)), None], self.time_of_day_s);
                let time_s = ends.and_then(|[from_s, _]| from_s).ok_or(lacking)?;
                match self.duration_s.filter(|_| !time.has_day()) {
                    Some(duration_s) if time_s + DAY_S <= duration_s => {
                        return Err("comes more than once in the recording; name its day, like day2 14:30".into());
                    }
                    Some(duration_s) if time_s > duration_s => self.notes.warn(format!(
                        "the event's time of day is not in the recording, and is taken to be {} after its end",
                        describe_duration(time_s - duration_s)
                    )),
                    _ => {}
                }
                time_s
            }
            EventTime::Dated(readings) => {
                let Some(event_s) = readings[date_order] else { return Ok(None) };
                // The infant's other files can still lie before this event.
                self.dated_s = self.dated_s.or(self.is_unreadable.then_some(event_s));
                let lacking = "has a date, but the recording has none; give its start with the date in a column start";
                event_s - self.dated_s.ok_or(lacking)?
            }
        };
        if time_s.abs() > FARTHEST_S {
            let advice = "if the file's own date is wrong or anonymised, give the true one in a column start";
            return Err(format!("is more than a year from the start of the recording; {advice}"));
        }
        Ok(Some(time_s))
    }
}

/// The rows of one file share it.
pub(super) fn file_of(member: &Member) -> &str {
    member.period.as_ref().map_or(&member.name, |period| &period.recording)
}

/// Writes the place of each of one infant's `rows`. `events_s` count from the start of each row's file.
pub(super) fn place(
    members: &mut [Member],
    rows: &[usize],
    times: &[FileTime],
    events_s: &[Vec<f64>],
    notes: &mut Notes,
) {
    let mut starts_s: Vec<Option<f64>> = rows.iter().map(|&row| times[row].dated_s).collect();
    if share_a_date(members, rows, times) {
        starts_s.fill(None);
        notes.warn("by the dates in their headers some files of one infant coincide, so those dates are not used");
    }
    let ages_s: Vec<f64> = rows.iter().map(|&row| HOUR_S * sheet::number(&members[row], "hours_of_life")).collect();
    let is_other_file = |a: usize, b: usize| file_of(&members[rows[a]]) != file_of(&members[rows[b]]);
    let tell_order = (0..rows.len()).all(|a| (0..a).all(|b| is_other_file(a, b) == (ages_s[a] != ages_s[b])));
    if rows.len() > 1 && starts_s.contains(&None) && tell_order && ages_s.iter().all(|age_s| age_s.is_finite()) {
        starts_s = ages_s.into_iter().map(Some).collect();
        notes.say("an infant's files that have no dates are placed by hours_of_life, taken as the age at their start");
    }
    let mut timelines: BTreeMap<Option<String>, Vec<(usize, f64)>> = BTreeMap::new();
    for (&row, start_s) in rows.iter().zip(starts_s) {
        let own_file = start_s.is_none().then(|| file_of(&members[row]).to_owned());
        timelines.entry(own_file).or_default().push((row, start_s.unwrap_or(0.0)));
    }
    for mut own in timelines.into_values() {
        own.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (name, origin_s) = (file_of(&members[own[0].0]).to_owned(), own[0].1);
        let of_row = |&(row, start_s): &(usize, f64)| events_s[row].iter().map(move |at_s| start_s - origin_s + at_s);
        let mut all_s: Vec<f64> = own.iter().flat_map(of_row).collect();
        all_s.sort_by(f64::total_cmp);
        all_s.dedup_by(|later_s, earlier_s| *later_s - *earlier_s < 60.0);
        let listed = all_s.iter().map(f64::to_string).collect::<Vec<_>>().join(";");
        for (row, start_s) in own {
            let columns = &mut members[row].columns;
            columns.set(TIMELINE, name.clone());
            columns.set(START, start_s - origin_s);
            columns.set(EVENTS, listed.clone());
        }
    }
}

/// Anonymisers give every file the same date, which shows as files that mostly overlap.
fn share_a_date(members: &[Member], rows: &[usize], times: &[FileTime]) -> bool {
    let overlap = |a: usize, b: usize| {
        let lag_s = times[b].dated_s? - times[a].dated_s?;
        Some((0.0..times[a].duration_s?.min(times[b].duration_s?) / 2.0).contains(&lag_s))
    };
    let coincide = |a: usize, b: usize| file_of(&members[a]) != file_of(&members[b]) && overlap(a, b) == Some(true);
    rows.iter().any(|&a| rows.iter().any(|&b| coincide(a, b)))
}

/// Where the start of the row's file lies on its timeline.
pub(super) fn start_h(member: &Member) -> f64 {
    member.columns.get(START).as_f64().unwrap_or(0.0) / HOUR_S
}

/// All events on the row's timeline, in order.
pub(super) fn events_h(member: &Member) -> Vec<f64> {
    let listed = member.columns.get(EVENTS).as_str().unwrap_or_default().split(';');
    listed.filter_map(|time_s| Some(time_s.parse::<f64>().ok()? / HOUR_S)).collect()
}

/// The age at the start of the row's timeline, from a column and the hours in its unit; NaN if none of its rows has one.
/// The earliest row gives it, since a sheet may repeat an age in the infant's later rows, or leave it out there.
pub(super) fn age_h(member: &Member, listed: &[Member], (column, unit_h): (&str, f64)) -> f64 {
    let is_own =
        |row: &&Member| row.subject == member.subject && row.columns.get(TIMELINE) == member.columns.get(TIMELINE);
    let ages = listed.iter().filter(is_own).map(|row| (start_h(row), sheet::number(row, column) * unit_h));
    let earliest =
        ages.filter(|(_, age_h)| !age_h.is_nan()).min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    earliest.map_or(f64::NAN, |(start_h, age_h)| age_h - start_h)
}
