//! From the choice of breathing channel to breaths.

use super::beats::{LEAD_IN_S, beyond_marks, unreadable_in, with_end};
use super::{AnalysisSettings, Physiology, Source};
use crate::detect::breathing::{self, BreathDetection, BreathSettings, Quantity};
use crate::detect::clean;
use crate::dsp::describe::median;
use crate::dsp::random::stream;
use crate::input::AnalysisInput;
use crate::input::edits::Bounds;
use crate::readers::labels::names_flow;
use crate::recording::{Breaths, Notes, Signal, Span, describe_duration};
use crate::{Error, Progress, Result};

/// The channel that the user named, or else the likeliest by label that also looks like breathing.
pub(crate) fn choose_breathing<'a>(opened: &'a AnalysisInput, notes: &mut Notes) -> Result<Option<&'a Signal>> {
    for signal in &opened.breathing {
        let label = &signal.label;
        match (breathing::looks_like_breathing(signal)?, opened.breathing_named) {
            (true, false) if opened.breathing.len() > 1 => {
                notes.say(format!("used '{label}' as breathing; pass --resp to choose another channel"))
            }
            (true, _) => {}
            (false, true) => notes.warn(format!("'{label}' was used as asked, but does not look like breathing")),
            (false, false) => {
                notes.say(format!(
                    "'{label}' does not look like breathing and was skipped; name it with --resp \
                     to use it anyway"
                ));
                continue;
            }
        }
        return Ok(Some(signal));
    }
    Ok(None)
}

/// Fills in the breathing signal, and returns the breaths and the unreadable spans, as far as the recording has them.
///
/// They include the lead-in on either side, which a stop in breathing that crosses an edge needs, and so do `beats_s`.
pub(super) fn find_breaths(
    opened: &AnalysisInput,
    physiology: &mut Physiology,
    beats_s: &[f64],
    settings: &AnalysisSettings,
    progress: &Progress,
) -> Result<Option<BreathDetection>> {
    let (span, duration_s) = (physiology.span, opened.recording.duration_s);
    let wide = with_lead_in(span, duration_s);
    let mut found = None;
    // Also run beside given breaths: coupling must know where the signal is unreadable.
    if let Some(signal) = choose_breathing(opened, &mut physiology.notes)? {
        let for_signal = settings_for(signal, &settings.breaths, &mut physiology.notes);
        match breathing::detect(&signal.cropped(wide), beats_s, &for_signal, progress) {
            Err(Error::Data(problem)) => physiology.notes.warn(problem),
            detection => {
                let detection = detection?;
                let unreadable = unreadable_in(wide, &detection.unreadable, signal);
                found = Some(BreathDetection { unreadable, ..detection });
                if beats_s.is_empty() && opened.breaths.is_none() && for_signal.quantity == Quantity::Volume {
                    physiology.notes.say(
                        "without beats, the cardiac artefact cannot be removed from the \
                             breathing signal, and it can hide apnoeas",
                    );
                }
                physiology.breathing = Some(signal.cropped(span));
            }
        }
    }
    if let Some(given) = &opened.breaths {
        let unmarked = beyond_marks(wide, &given.times_s, settings.marks.longest_breath_interval_s);
        let BreathDetection { unreadable, movement, .. } = found.unwrap_or_default();
        let unreadable = unreadable.union(&unmarked);
        let movement = movement.without(&unreadable);
        found = Some(BreathDetection { breaths: given.cropped(with_end(wide, duration_s)), unreadable, movement });
    }
    Ok(found)
}

fn with_lead_in(span: Span, duration_s: f64) -> Span {
    span.widen(LEAD_IN_S).intersect(Span::new(0.0, duration_s))
}

impl Physiology {
    /// Lays the user's edits over what was `found`, and fills in the breaths before and after cleaning.
    pub(super) fn take_breaths(&mut self, found: &mut BreathDetection, source: &Source, settings: &AnalysisSettings) {
        let (span, duration_s) = (self.span, source.opened.recording.duration_s);
        let BreathDetection { breaths, unreadable, movement } = found;
        if let Some(edits) = &source.edits {
            let possible_s = settings.possible_breath_interval_s();
            let bounds = Bounds { within: with_lead_in(span, duration_s), possible_s };
            edits.apply_to_breaths(bounds, breaths, [unreadable, movement], &mut self.notes);
        }
        let lost_s = [unreadable, movement].map(|spans| spans.inside(span).map(Span::duration_s).sum());
        comment_on_lost_time(lost_s, span, settings, &mut self.notes);
        comment_on_rate(breaths, settings, &mut self.notes);
        let raw = breaths.cropped(with_end(span, duration_s));
        self.breaths = Some(clean::breaths(&raw, &settings.cleaning, &mut stream(settings.seed, "clean breaths", 0)));
        self.raw_breaths = Some(raw);
    }
}

/// The settings with `auto` decided.
fn settings_for(signal: &Signal, settings: &BreathSettings, notes: &mut Notes) -> BreathSettings {
    let quantity = match settings.quantity {
        Quantity::Auto if names_flow(&signal.label, &signal.unit) => {
            notes.say(format!(
                "'{}' is taken as airflow, so inspiration ends where the flow turns; the setting breaths.quantity changes this",
                signal.label
            ));
            Quantity::Flow
        }
        Quantity::Auto => Quantity::Volume,
        chosen => chosen,
    };
    BreathSettings { quantity, ..settings.clone() }
}

/// NaN if no interval was accepted.
pub(super) fn median_interval_s(breaths: &Breaths) -> f64 {
    median(&(0..breaths.len()).filter_map(|index| breaths.accepted_s(index)).collect::<Vec<_>>())
}

fn comment_on_rate(breaths: &Breaths, settings: &AnalysisSettings, notes: &mut Notes) {
    let per_minute = 60.0 / median_interval_s(breaths);
    if per_minute > settings.quality.most_breaths_per_minute {
        notes.warn(format!(
            "{per_minute:.0} breaths per minute is too fast for breathing: check that these are \
             not heartbeats"
        ));
    }
}

fn comment_on_lost_time(
    [unreadable_s, moving_s]: [f64; 2],
    span: Span,
    settings: &AnalysisSettings,
    notes: &mut Notes,
) {
    let is_much = 1.0 - (unreadable_s + moving_s) / span.duration_s() < settings.quality.least_usable_fraction;
    for (lost_s, cause) in [(unreadable_s, "the breathing is unreadable"), (moving_s, "movement hides the breathing")] {
        if lost_s > 0.0 {
            let [part, whole] = [lost_s, span.duration_s()].map(describe_duration);
            notes.tell(is_much, format!("{cause} for {part} of {whole}"));
        }
    }
}

pub(super) fn no_breathing_error(opened: &AnalysisInput) -> Error {
    let labels: Vec<String> = opened.recording.signals.iter().map(|signal| format!("'{}'", signal.label)).collect();
    let channels = if labels.is_empty() { String::new() } else { format!(" among the channels {}", labels.join(", ")) };
    let advice = "name a channel or a file with --resp, or give breath times with --breaths";
    Error::input(&opened.input.path, format!("no usable breathing signal was found{channels}; {advice}"))
}
