//! The beats or the breaths of a recording, for whatever treats the two alike.

use crate::analysis::{AnalysisSettings, Physiology};
use crate::input::edits::{Channel, SAME_BEAT_S, SAME_BREATH_S};
use crate::recording::{Label, Signal, Span, Spans};

#[derive(Clone, Copy)]
pub(super) struct Marks<'a> {
    pub noun: &'static str,
    /// Edited and cleaned, as the page shows them.
    pub times_s: &'a [f64],
    pub labels: &'a [Label],
    /// Edited, but not cleaned.
    pub raw_s: &'a [f64],
    pub signal: Option<&'a Signal>,
    pub unreadable: &'a Spans,
    /// Two times this close name the same mark.
    pub same_s: f64,
    pub possible_s: [f64; 2],
}

impl<'a> Marks<'a> {
    /// `None` for a trend, and for breathing that the recording lacks.
    pub fn of(physiology: &'a Physiology, channel: Channel, settings: &AnalysisSettings) -> Option<Self> {
        match channel {
            Channel::Ecg => Some(Self {
                noun: "beat",
                times_s: &physiology.beats.times_s,
                labels: &physiology.beats.labels,
                raw_s: &physiology.raw_beats.times_s,
                signal: physiology.ecg.as_ref(),
                unreadable: &physiology.unreadable_ecg,
                same_s: SAME_BEAT_S,
                possible_s: settings.possible_rr_s(),
            }),
            Channel::Breathing => physiology.breaths.as_ref().map(|breaths| Self {
                noun: "breath",
                times_s: &breaths.times_s,
                labels: &breaths.labels,
                // Cleaning adds and removes no breath.
                raw_s: &breaths.times_s,
                signal: physiology.breathing.as_ref(),
                unreadable: &physiology.unreadable_breathing,
                same_s: SAME_BREATH_S,
                possible_s: settings.possible_breath_interval_s(),
            }),
            Channel::Spo2 | Channel::HeartRate => None,
        }
    }

    pub fn has_one_at(self, time_s: f64) -> bool {
        !Span::new(time_s, time_s).widen(self.same_s).select(self.times_s).is_empty()
    }
}
