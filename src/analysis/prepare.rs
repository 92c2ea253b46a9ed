//! Finds the beats, breaths, events and states of one recording.

use super::beats::no_beats_in;
use super::breaths::{find_breaths, no_breathing_error};
use super::{AnalysisSettings, FoundBeats, Physiology, Source, analysed_span, find_beats};
use crate::detect::breathing::BreathDetection;
use crate::detect::clean::{self, Cleaning, CleaningSettings};
use crate::dsp::random::stream;
use crate::recording::{Event, EventKind, Spans, StateSpan};
use crate::{Error, Progress, Result, events};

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

pub(crate) fn prepare(
    source: &Source,
    settings: &AnalysisSettings,
    needs: Needs,
    progress: &Progress,
) -> Result<Physiology> {
    let opened = &source.opened;
    let span = analysed_span(&opened.input, opened.recording.duration_s)?;
    let mut notes = opened.notes.clone();
    let takes_any = needs.breaths == BreathNeed::Optional;
    let has_heart = opened.beats.is_some() || !opened.ecg_leads.is_empty();
    if !has_heart && needs.breaths == BreathNeed::Unwanted {
        return Err(opened.no_ecg_error());
    }

    let breathing_share = if needs.breaths == BreathNeed::Unwanted { 0.0 } else { 0.4 };
    let mut found = find_beats(opened, span, settings, &mut notes, &progress.part(1.0 - breathing_share))?;
    if let Some(edits) = &source.edits {
        found.apply(edits, &mut notes);
    }
    let recorded_resolution_ms =
        source.common_step.map(|step| step.apply(&mut found.beats, &mut stream(settings.seed, "common step", 0)));
    let beats = found.cleaned(&settings.cleaning, settings.seed);
    match (&found.ecg, beats.len()) {
        _ if !opened.has_waveform_or_marks() && !opened.has_unused_waveform() => {}
        _ if !opened.has_waveform_or_marks() => {
            notes.warn(format!("only the trends are measured: {}", opened.no_ecg_error().without_path()))
        }
        _ if !has_heart && takes_any && !opened.trends.is_empty() => {
            notes.warn("there is no usable ECG, so only breathing and the trends are measured")
        }
        _ if !has_heart => notes.tell(takes_any, "there is no usable ECG, so only breathing is measured"),
        (Some(lead), 0) if found.detected => notes.warn(no_beats_in(lead)),
        _ => found.comment_on(&beats, settings, &mut notes),
    }

    let name = opened.recording.name.clone();
    let mut physiology =
        Physiology { name, format: opened.recording.format.clone(), span, beats, notes, ..Physiology::default() };
    physiology.wants_clock = opened.input.clock;
    physiology.clock = opened.input.shown_clock(&opened.recording);
    if needs.takes_trends() {
        physiology.find_trends(&opened.trends, settings)?;
    }
    let mut breathing = None;
    if needs.breaths != BreathNeed::Unwanted {
        breathing = find_breaths(opened, &mut physiology, &found.outside_s, settings, &progress.part(breathing_share))?;
        match &physiology.raw_breaths {
            Some(raw) => {
                physiology.breaths =
                    Some(clean::breaths(raw, &settings.cleaning, &mut stream(settings.seed, "clean breaths", 0)))
            }
            None if !takes_any => return Err(no_breathing_error(opened)),
            None if !has_heart && !physiology.trends.is_empty() => {}
            None if !has_heart && !opened.trends.is_empty() => {
                return Err(Error::input(
                    &opened.input.path,
                    "its heart rate and SpO2 have no valid value in this time",
                ));
            }
            None if !has_heart => return Err(opened.no_ecg_error()),
            None => {
                physiology.notes.say("there is no breathing signal, so breaths, apnoeas and coupling were not analysed")
            }
        }
    }
    physiology.find_events(&found, breathing.as_ref(), settings);
    if !has_heart && physiology.breaths.is_none() {
        // No ECG was expected, so none was lost.
        physiology.events.clear();
    }
    physiology.find_trend_events(settings);
    if needs.sleep_states {
        physiology.find_states(&opened.states, settings);
    }
    let FoundBeats { ecg, beats: raw_beats, detected, .. } = found;
    Ok(Physiology { ecg, raw_beats, beats_detected: detected, recorded_resolution_ms, ..physiology })
}

impl Physiology {
    fn find_events(&mut self, found: &FoundBeats, breathing: Option<&BreathDetection>, settings: &AnalysisSettings) {
        // These two methods reject or replace slow intervals, which would erase the bradycardias.
        let erases_events = matches!(settings.cleaning.method, Cleaning::Limits | Cleaning::Adaptive);
        let by_default = erases_events.then(|| {
            self.notes.say(format!(
                "events were detected after default cleaning, because {} can remove them",
                settings.cleaning.method
            ));
            found.cleaned(&CleaningSettings { method: Cleaning::Default, ..settings.cleaning.clone() }, settings.seed)
        });
        let beats = by_default.as_ref().unwrap_or(&self.beats);
        let none = Spans::default();
        let [unreadable, movement] = breathing.map_or([&none; 2], |found| [&found.unreadable, &found.movement]);
        let breaths = breathing.map(|found| &found.breaths);
        let wide =
            events::find_with_movement(beats, &found.unreadable, breaths, unreadable, movement, &settings.events);
        let cut = |event: Event| Event { span: event.span.intersect(self.span), ..event };
        self.events = wide.into_iter().map(cut).filter(|event| !event.span.is_empty()).collect();
        let spans_of = |kinds: &[EventKind]| {
            self.events.iter().filter(|event| kinds.contains(&event.kind)).map(|event| event.span).collect()
        };
        (self.unreadable_ecg, self.unreadable_breathing) =
            (spans_of(&[EventKind::UnreadableEcg]), spans_of(&[EventKind::UnreadableBreathing, EventKind::Movement]));
    }

    fn find_states(&mut self, given: &[StateSpan], settings: &AnalysisSettings) {
        let inside =
            |given: &StateSpan| StateSpan { span: given.span.intersect(self.span), state: given.state.clone() };
        self.states = given.iter().map(inside).filter(|state| !state.span.is_empty()).collect();
        let Some(breaths) = self.raw_breaths.as_ref().filter(|_| given.is_empty()) else { return };
        match events::estimate_states(breaths, &self.unreadable_breathing, self.span, &settings.sleep) {
            Ok(states) => {
                (self.states, self.states_estimated) = (states, true);
                self.notes.say(
                    "sleep states were estimated from breathing, a method that cannot identify \
                     wakefulness",
                );
            }
            Err(reason) => self.notes.say(format!("the sleep state is unknown: {reason}")),
        }
    }

    /// Fails, with the likely cause, if there is not one beat.
    pub fn require_beats(&self, source: &Source) -> Result<()> {
        let path = &source.opened.input.path;
        match &self.ecg {
            _ if self.beats.len() > 0 => Ok(()),
            Some(lead) if self.beats_detected => Err(Error::input(path, no_beats_in(lead))),
            None if source.opened.beats.is_none() => Err(source.opened.no_ecg_error()),
            _ => Err(Error::input(path, "there are no beats in the requested time range")),
        }
    }
}
