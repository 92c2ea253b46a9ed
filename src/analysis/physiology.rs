//! One recording's beats, breaths, events and states: what every measure starts from.

use std::sync::Arc;

use crate::events;
use crate::input::edits::Edit;
use crate::recording::{
    Beats, Breaths, Event, Notes, Signal, Span, Spans, StateSpan, Table, Trends, Verdict, WallClock, state_runs,
};

/// What the user's review did to the time that was analysed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reviewed {
    pub edits: Vec<Edit>,
    /// They are listed in the table of events, and count nowhere.
    pub rejected: Vec<Event>,
    /// The verdicts whose events are no longer found.
    pub unmatched: Vec<Verdict>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Physiology {
    pub name: String,
    pub format: String,
    /// The time that was analysed.
    pub span: Span,
    /// Whether the time of day is to be shown. `clock` is given if it is, and the recording has one.
    pub wants_clock: bool,
    pub clock: Option<WallClock>,
    /// The lead that was chosen, cropped to `span`.
    pub ecg: Option<Signal>,
    /// The breathing signal that was chosen, cropped to `span`.
    pub breathing: Option<Signal>,
    /// True if the beats came from the ECG; false if a file gave them.
    pub beats_detected: bool,
    /// As detected or given, with the user's edits, before cleaning.
    pub raw_beats: Arc<Beats>,
    pub beats: Beats,
    /// The step that the beats had, if a study has rounded them to another.
    pub recorded_resolution_ms: Option<f64>,
    /// Where no beat could be seen: poor ECG, gaps, and spans that the user marked.
    pub unreadable_ecg: Spans,
    /// As detected or given, with the user's edits, before cleaning.
    pub raw_breaths: Option<Breaths>,
    pub breaths: Option<Breaths>,
    /// Where no breath could be seen, for a fault of the signal or for movement.
    pub unreadable_breathing: Spans,
    /// Cropped to `span`. They are read only where events are wanted.
    pub trends: Trends,
    /// In order of their start, and without those that the user rejected.
    pub events: Vec<Event>,
    pub reviewed: Reviewed,
    /// In time order; time that they leave out is of unknown state.
    pub states: Vec<StateSpan>,
    /// True if the states were estimated from breathing.
    pub states_estimated: bool,
    pub notes: Notes,
}

impl Physiology {
    /// Every table of a recording passes through here, and gets the time of day if that is to be shown.
    pub fn on_clock(&self, mut table: Table) -> Table {
        self.clock.into_iter().for_each(|clock| clock.add_columns(&mut table));
        table
    }

    pub fn breath_table(&self) -> Table {
        self.breaths.as_ref().map_or_else(|| Breaths::default().table(), Breaths::table)
    }

    pub fn event_table(&self) -> Table {
        let mut listed = [&self.events[..], &self.reviewed.rejected].concat();
        events::sort(&mut listed);
        events::table(&listed)
    }

    pub fn state_table(&self) -> Table {
        let origin = if self.states_estimated {
            "estimated"
        } else if self.states.is_empty() {
            ""
        } else {
            "given"
        };
        let mut table = Table::with_columns(["start_s", "end_s", "state", "origin"]);
        for StateSpan { span, state } in state_runs(&self.states, self.span) {
            table.push_cells([span.start_s.into(), span.end_s.into(), state.into(), origin.into()]);
        }
        table
    }
}
