//! A stretch of a recording as if nothing had been recorded after it.

use super::Source;
use super::beats::LEAD_IN_S;
use crate::input::{AnalysisInput, Input, TrendChannels};
use crate::recording::{Notes, Recording, Signal, Span, Vital};

impl Source {
    /// Holds no sample, beat or breath from the end of `span` on, so no detector, filter or threshold can look ahead.
    pub fn excerpt(&self, span: Span) -> Self {
        let (opened, kept) = (&self.opened, Span::new(span.start_s - LEAD_IN_S, span.end_s));
        let crop = |signal: &Signal| Some(signal.cropped(kept)).filter(|signal| !signal.stretches.is_empty());
        let signals = |all: &[Signal]| all.iter().filter_map(crop).collect();
        let trends =
            |all: &[(Vital, Signal)]| all.iter().filter_map(|(vital, signal)| Some((*vital, crop(signal)?))).collect();
        let TrendChannels { heart, spo2, breathing } = &opened.trends;
        let opened = AnalysisInput {
            input: Input { from_s: Some(span.start_s), to_s: Some(span.end_s), clock: false, ..opened.input.clone() },
            recording: Recording {
                duration_s: span.end_s,
                signals: signals(&opened.recording.signals),
                ..Recording::default()
            },
            ecg_leads: signals(&opened.ecg_leads),
            breathing: signals(&opened.breathing),
            breathing_named: opened.breathing_named,
            beats: opened.beats.as_ref().map(|beats| beats.cropped(kept).into()),
            breaths: opened.breaths.as_ref().map(|breaths| breaths.cropped(kept)),
            trends: TrendChannels { heart: trends(heart), spo2: trends(spo2), breathing: trends(breathing) },
            states: Vec::new(),
            notes: Notes::default(),
            ecg_problem: None,
        };
        Self { opened, edits: self.edits.clone(), periods: Vec::new(), common_step: self.common_step }
    }
}
