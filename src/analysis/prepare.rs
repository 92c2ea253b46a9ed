//! From what the detectors found, and the user's edits, to the beats, breaths, events and states of one recording.

use super::beats::no_beats_in;
use super::findings::{Findings, round_to_common_step};
use super::{AnalysisSettings, FoundBeats, Needs, Physiology, Source};
use crate::detect::breathing::BreathDetection;
use crate::detect::clean::{Cleaning, CleaningSettings};
use crate::events::Sieve;
use crate::recording::{Event, EventKind, Spans, StateSpan};
use crate::{Error, Progress, Result, events};

pub(crate) fn prepare(
    source: &Source,
    settings: &AnalysisSettings,
    needs: Needs,
    progress: &Progress,
) -> Result<Physiology> {
    let physiology = Findings::of(source, settings, needs, progress)?.edited(source, settings);
    if !source.opened.has_heart() && physiology.breaths.is_none() && physiology.trends.is_empty() {
        let problem = "every value of its trends in this time was marked unreadable or rejected in review";
        return Err(Error::input(&source.opened.input.path, problem));
    }
    Ok(physiology)
}

impl Findings {
    /// With the edits that `source` has now. This is quick enough to do again after each.
    pub fn edited(self, source: &Source, settings: &AnalysisSettings) -> Physiology {
        let Self { needs, beats: mut found, mut breathing, mut notes, mut start } = self;
        let (opened, has_heart) = (&source.opened, source.opened.has_heart());
        if let Some(edits) = &source.edits {
            start.take_edits(edits, &mut notes);
            found.apply(edits, settings, &mut notes);
        }
        let recorded_resolution_ms = round_to_common_step(&mut found, source, settings);
        let beats = found.cleaned(&settings.cleaning, settings.seed);
        match (&found.ecg, beats.len()) {
            _ if !opened.has_waveform_or_marks() && !opened.has_unused_waveform() => {}
            _ if !opened.has_waveform_or_marks() => {
                notes.warn(format!("only the trends are measured: {}", opened.no_ecg_error().without_path()))
            }
            _ if !has_heart && needs.takes_trends() && !opened.trends.is_empty() => {
                notes.warn("there is no usable ECG, so only breathing and the trends are measured")
            }
            _ if !has_heart => {
                notes.tell(needs.takes_trends(), "there is no usable ECG, so only breathing is measured")
            }
            (Some(lead), 0) if found.detected => notes.warn(no_beats_in(lead)),
            _ => found.comment_on(&beats, settings, &mut notes),
        }

        std::mem::take(&mut start.notes.0).into_iter().for_each(|note| notes.add(note));
        let mut physiology = Physiology { beats, notes, recorded_resolution_ms, ..start };
        if let Some(breathing) = &mut breathing {
            physiology.take_breaths(breathing, source, settings);
        }
        let verdicts = source.edits.iter().flat_map(|edits| edits.verdicts(found.span));
        let mut sieve = Sieve::new(verdicts, found.span, &settings.events.verdicts);
        physiology.find_events(&found, breathing.as_ref(), settings, &mut sieve);
        if !has_heart && physiology.breaths.is_none() {
            // No ECG was expected, so none was lost.
            physiology.events.clear();
        }
        physiology.find_trend_events(settings, &mut sieve);
        (physiology.ecg, physiology.raw_beats, physiology.beats_detected) = (found.ecg, found.beats, found.detected);
        physiology.take_verdicts(sieve, needs.takes_trends());
        physiology.relate_events(settings);
        if needs.sleep_states {
            physiology.find_states(&opened.states, settings);
        }
        physiology
    }
}

impl Physiology {
    fn find_events(
        &mut self,
        found: &FoundBeats,
        breathing: Option<&BreathDetection>,
        settings: &AnalysisSettings,
        sieve: &mut Sieve,
    ) {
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
        let hidden = breathing.map_or([&none; 2], |found| [&found.unreadable, &found.movement]);
        let breaths = breathing.map(|found| &found.breaths);
        let wide = events::find_reviewed(beats, &found.unreadable, breaths, hidden, &settings.events, sieve);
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
