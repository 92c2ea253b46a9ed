//! The cohort's windows in time order, each with its relation to the infant's events.

use std::collections::BTreeSet;
use std::ops::Range;

use super::features::Followed;
use super::placement::{self, TIMELINE};
use super::settings::{Ahead, BeforeEvent, HOUR_S};
use crate::document::words;
use crate::input::Member;
use crate::recording::{Notes, Span, Table};
use crate::studies::{Cohort, sheet};

/// Times that differ by less than this are the same.
pub(super) const ROUNDING_H: f64 = 1e-7;

choices! {
    pub(super) enum Phase {
        /// No event came earlier, and none follows within the horizon.
        EventFree = "event-free",
        /// An event follows within the horizon.
        Before = "before",
        /// It ends after an event, within the time of recovery.
        After = "after",
        /// Later than that. It is never counted as event-free, and serves only as the baseline of a further event.
        Later = "later",
    }
}

#[derive(Clone)]
pub(super) struct Window {
    /// Its recording's place in the cohort.
    pub recording: usize,
    /// In that recording's time.
    pub span: Span,
    /// On the timeline.
    pub end_h: f64,
    pub phase: Phase,
    /// One for each measure; NaN where it has none.
    pub values: Vec<f64>,
}

impl Window {
    /// The windows of one recording that starts at `start_h`, all as yet event-free.
    pub fn all(table: &Table, measures: &[Followed], recording: usize, start_h: f64) -> Vec<Self> {
        let [starts_s, ends_s] = ["start_s", "end_s"].map(|column| table.numbers(column).unwrap_or_default());
        let columns: Vec<Vec<f64>> = measures.iter().map(|measure| measure.values(table)).collect();
        let window = |(row, (start_s, end_s)): (usize, (f64, f64))| Self {
            recording,
            span: Span::new(start_s, end_s),
            end_h: start_h + end_s / HOUR_S,
            phase: Phase::EventFree,
            values: columns.iter().map(|column| column[row]).collect(),
        };
        starts_s.into_iter().zip(ends_s).enumerate().map(window).collect()
    }
}

/// Those files of one infant whose order in time is known.
#[derive(Clone, Default)]
pub(super) struct Timeline {
    pub infant: usize,
    pub name: String,
    /// The age at time 0, or 0 if the cohort has no ages.
    pub age_h: f64,
    /// In order.
    pub events_h: Vec<f64>,
    pub windows: Vec<Window>,
}

impl Timeline {
    /// The windows that end in that time before `at_h`.
    pub fn ending(&self, at_h: f64, ahead: Ahead) -> Range<usize> {
        let ended = |hours: f64| self.windows.partition_point(|window| window.end_h <= at_h - hours + ROUNDING_H);
        ended(ahead.far_h)..ended(ahead.near_h)
    }

    /// As [`ending`](Self::ending), but the time before `at_h` leaves out the recovery from an earlier event.
    pub fn usable(&self, at_h: f64, ahead: Ahead) -> impl Iterator<Item = usize> + '_ {
        self.ending(at_h, ahead).filter(move |&place| ahead.near_h < 0.0 || self.windows[place].phase != Phase::After)
    }

    /// The known values of one measure in the [`usable`](Self::usable) windows.
    pub fn values(&self, measure: usize, at_h: f64, ahead: Ahead) -> Vec<f64> {
        let values = self.usable(at_h, ahead).map(|place| self.windows[place].values[measure]);
        values.filter(|value| !value.is_nan()).collect()
    }

    /// The first event that is not before `time_h`.
    pub fn next_event_h(&self, time_h: f64) -> Option<f64> {
        self.events_h.iter().copied().find(|event_h| *event_h >= time_h - ROUNDING_H)
    }

    /// Whether the event at this place comes within the recovery from the one before.
    pub fn continues_episode(&self, event: usize, study: &BeforeEvent) -> bool {
        event > 0 && self.events_h[event] - self.events_h[event - 1] <= study.recovery_h
    }

    /// `may_follow_event` holds if the infant has an event that cannot be placed on this timeline.
    pub fn assign_phases(&mut self, may_follow_event: bool, study: &BeforeEvent) {
        for place in 0..self.windows.len() {
            let end_h = self.windows[place].end_h;
            let last_h = self.events_h.iter().rfind(|event_h| **event_h < end_h - ROUNDING_H);
            let is_near = |next_h: f64| next_h - end_h < study.horizon_h - ROUNDING_H;
            self.windows[place].phase = match last_h {
                Some(last_h) if end_h - study.window_h < last_h + study.recovery_h => Phase::After,
                _ if self.next_event_h(end_h).is_some_and(is_near) => Phase::Before,
                None if !may_follow_event => Phase::EventFree,
                _ => Phase::Later,
            };
        }
    }
}

pub(super) struct Subject {
    pub name: String,
    pub is_case: bool,
}

/// All that the analyses need of the cohort.
pub(super) struct Timelines {
    pub measures: Vec<Followed>,
    pub infants: Vec<Subject>,
    pub all: Vec<Timeline>,
    pub age_column: Option<&'static str>,
}

impl Timelines {
    /// `listed` are all rows of the sheet, since an infant stays a case if the file with its event is excluded.
    pub fn of(cohort: &Cohort<Table>, listed: &[Member], study: &BeforeEvent, notes: &mut Notes) -> Self {
        let mut seen = BTreeSet::new();
        let columns = cohort.recordings.iter().flat_map(|recording| recording.features.columns());
        let measures: Vec<Followed> =
            columns.filter(|(column, _)| seen.insert(*column)).filter_map(|(column, _)| Followed::of(column)).collect();
        let age = super::admission::age_column(listed, study);
        let timeline_of = |member: &Member| member.columns.get(TIMELINE).as_str().unwrap_or_default().to_owned();
        let has_event = |member: &&Member| {
            !super::event_cell::parse(&sheet::typed(member, &study.event), &study.event).unwrap_or_default().is_empty()
        };
        let with_event: Vec<&Member> = listed.iter().filter(has_event).collect();

        let (mut infants, mut all) = (Vec::<Subject>::new(), Vec::<Timeline>::new());
        for (place, recording) in cohort.recordings.iter().enumerate() {
            let (member, name) = (recording.member, timeline_of(recording.member));
            let infant = infants.iter().position(|infant| infant.name == member.subject).unwrap_or(infants.len());
            if infant == infants.len() {
                let is_case = with_event.iter().any(|other| other.subject == member.subject);
                infants.push(Subject { name: member.subject.clone(), is_case });
            }
            let start_h = placement::start_h(member);
            let own = all.iter().position(|own| own.infant == infant && own.name == name).unwrap_or(all.len());
            if own == all.len() {
                let age_h = age.map_or(0.0, |age| placement::age_h(member, listed, age));
                all.push(Timeline { infant, name, age_h, events_h: placement::events_h(member), windows: Vec::new() });
            }
            all[own].windows.extend(Window::all(&recording.features, &measures, place, start_h));
        }
        let mut repeated = 0;
        for timeline in &mut all {
            let (count, subject) = (timeline.windows.len(), &infants[timeline.infant].name);
            timeline.windows.sort_by(|a, b| a.end_h.total_cmp(&b.end_h));
            timeline.windows.dedup_by(|later, earlier| later.end_h - earlier.end_h < study.window_h / 2.0 - ROUNDING_H);
            repeated += count - timeline.windows.len();
            let is_elsewhere = |other: &&Member| other.subject == *subject && timeline_of(other) != timeline.name;
            let may_follow_event = with_event.iter().any(is_elsewhere);
            timeline.assign_phases(may_follow_event, study);
        }
        if repeated > 0 {
            let count = words::counted(repeated, "window");
            notes.warn(format!("left out {count} that another file of the same infant covers too; check the starts"));
        }
        if all.len() > infants.len() {
            notes.warn(
                "some infants have files whose order in time is unknown, so no baseline reaches from one to the next; \
                 give each file's start with its date in a column start",
            );
        }
        Self { measures, infants, all, age_column: age.map(|(column, _)| column) }
    }

    pub fn is_case(&self) -> Vec<bool> {
        self.infants.iter().map(|infant| infant.is_case).collect()
    }

    pub fn count_controls(&self) -> usize {
        self.infants.iter().filter(|infant| !infant.is_case).count()
    }

    pub fn count_windows(&self, phase: Phase) -> usize {
        self.all.iter().flat_map(|timeline| &timeline.windows).filter(|window| window.phase == phase).count()
    }
}
