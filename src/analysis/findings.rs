//! What the detectors find in one recording, before the user's edits. This is the slow part of its analysis.

use std::sync::Arc;

use super::breaths::{find_breaths, no_breathing_error};
use super::{AnalysisSettings, FoundBeats, Physiology, Source, analysed_span, find_beats};
use crate::detect::breathing::BreathDetection;
use crate::dsp::random::stream;
use crate::recording::Notes;
use crate::{Error, Progress, Result};

/// What a caller needs, so that no time goes on the rest.
#[derive(Clone, Copy)]
pub(crate) struct Needs {
    pub breaths: BreathNeed,
    pub sleep_states: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BreathNeed {
    /// Not looked for. An ECG or given beats must then be there.
    Unwanted,
    Optional,
    Required,
}

impl Needs {
    pub const BEATS: Self = Self { breaths: BreathNeed::Unwanted, sleep_states: true };
    pub const EVENTS: Self = Self { breaths: BreathNeed::Optional, sleep_states: false };
    pub const BREATHS: Self = Self { breaths: BreathNeed::Required, sleep_states: false };

    pub fn takes_trends(self) -> bool {
        self.breaths == BreathNeed::Optional
    }

    pub const fn with_sleep_states(self) -> Self {
        Self { sleep_states: true, ..self }
    }
}

#[derive(Clone)]
pub(crate) struct Findings {
    pub(super) needs: Needs,
    pub(super) beats: FoundBeats,
    /// With the lead-in on either side.
    pub(super) breathing: Option<BreathDetection>,
    /// What was noted up to the beats. The later notes are those of `start`.
    pub(super) notes: Notes,
    /// It has the recording's name, clock, breathing signal and trends, and nothing else yet.
    pub(super) start: Physiology,
}

impl Findings {
    pub fn of(source: &Source, settings: &AnalysisSettings, needs: Needs, progress: &Progress) -> Result<Self> {
        let opened = &source.opened;
        let span = analysed_span(&opened.input, opened.recording.duration_s)?;
        let mut notes = opened.notes.clone();
        let has_heart = opened.has_heart();
        if !has_heart && needs.breaths == BreathNeed::Unwanted {
            return Err(opened.no_ecg_error());
        }

        let breathing_share = if needs.breaths == BreathNeed::Unwanted { 0.0 } else { 0.4 };
        let beats = find_beats(opened, span, settings, &mut notes, &progress.part(1.0 - breathing_share))?;
        let mut start = Physiology {
            name: opened.recording.name.clone(),
            format: opened.recording.format.clone(),
            span,
            wants_clock: opened.input.clock,
            clock: opened.input.shown_clock(&opened.recording),
            ..Physiology::default()
        };
        if needs.takes_trends() {
            start.find_trends(&opened.trends, settings)?;
        }
        let mut breathing = None;
        if needs.breaths != BreathNeed::Unwanted {
            let beats_s = if opened.breathing.is_empty() { Vec::new() } else { heartbeats_s(&beats, source, settings) };
            breathing = find_breaths(opened, &mut start, &beats_s, settings, &progress.part(breathing_share))?;
            match &breathing {
                Some(_) => {}
                None if needs.breaths == BreathNeed::Required => return Err(no_breathing_error(opened)),
                None if !has_heart && !start.trends.is_empty() => {}
                None if !has_heart && !opened.trends.is_empty() => {
                    let problem = "its heart rate and SpO2 have no valid value in this time";
                    return Err(Error::input(&opened.input.path, problem));
                }
                None if !has_heart => return Err(opened.no_ecg_error()),
                None => {
                    start.notes.say("there is no breathing signal, so breaths, apnoeas and coupling were not analysed")
                }
            }
        }
        Ok(Self { needs, beats, breathing, notes, start })
    }
}

/// The times by which the heartbeat is taken out of the breathing signal. They are the unedited ones, so that an edit of
/// the ECG changes no breath.
fn heartbeats_s(found: &FoundBeats, source: &Source, settings: &AnalysisSettings) -> Vec<f64> {
    let mut found = found.clone();
    if let Some(edits) = source.edits.as_ref().filter(|edits| edits.beats_guide_breaths()) {
        found.apply(edits, settings, &mut Notes::default());
    }
    round_to_common_step(&mut found, source, settings);
    let [before_s, after_s] = &found.outside_s;
    [&before_s[..], &found.cleaned(&settings.cleaning, settings.seed).times_s, after_s].concat()
}

/// Gives the step that the beats had, if a study rounds them.
pub(super) fn round_to_common_step(
    found: &mut FoundBeats,
    source: &Source,
    settings: &AnalysisSettings,
) -> Option<f64> {
    source
        .common_step
        .map(|step| step.apply(Arc::make_mut(&mut found.beats), &mut stream(settings.seed, "common step", 0)))
}
