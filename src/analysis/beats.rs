//! From the choice of lead to beats.

use std::sync::Arc;

use super::{AnalysisSettings, lead_agreement};
use crate::detect::ecg::{self, BeatDetection, BeatSettings};
use crate::input::AnalysisInput;
use crate::input::edits::{Bounds, Edits};
use crate::recording::{Beats, Notes, Signal, Span, Spans};
use crate::{Error, Progress, Result};

/// Detection starts this far outside the span, so that its edges cost no beat or breath.
pub(super) const LEAD_IN_S: f64 = 60.0;

/// A given mark and a detected beat that are this close are the same beat.
const SAME_BEAT_S: f64 = 0.12;

/// Beats as the detector or a file gave them.
#[derive(Clone, Debug, Default)]
pub(crate) struct FoundBeats {
    pub span: Span,
    pub ecg: Option<Signal>,
    /// Given beats are shared with the input until something changes them, since weeks of them are large.
    pub beats: Arc<Beats>,
    pub unreadable: Spans,
    /// Where the ECG could hide a beat; `None` without an ECG.
    pub poor: Option<Spans>,
    /// The times of the beats in the lead-in before the span, and after it.
    pub outside_s: [Vec<f64>; 2],
    /// True if the beats came from the ECG; false if a file gave them.
    pub detected: bool,
}

/// The leads that are read, the clearest first.
pub(crate) fn choose_leads(
    leads: &[Signal],
    span: Span,
    settings: &BeatSettings,
    notes: &mut Notes,
) -> Result<Vec<Signal>> {
    if leads.len() < 2 {
        return Ok(leads.to_vec());
    }
    let rated = leads.iter().map(|lead| Ok((ecg::lead_quality(&lead.cropped(span), settings)?, lead)));
    let mut rated = rated.collect::<Result<Vec<_>>>()?;
    rated.sort_by(|a, b| b.0.total_cmp(&a.0));
    notes.say(format!(
        "used '{}', the clearest of {} ECG leads; pass --ecg to choose another",
        rated[0].1.label,
        leads.len()
    ));
    Ok(rated.into_iter().take(settings.most_leads).map(|(_, lead)| lead.clone()).collect())
}

/// The given beats, or else those of the ECG. With neither, the whole span is unreadable.
pub(crate) fn find_beats(
    opened: &AnalysisInput,
    span: Span,
    settings: &AnalysisSettings,
    notes: &mut Notes,
    progress: &Progress,
) -> Result<FoundBeats> {
    let leads = choose_leads(&opened.ecg_leads, span, &settings.beats, notes)?;
    let found = FoundBeats { span, ecg: leads.first().map(|lead| lead.cropped(span)), ..FoundBeats::default() };
    let kept = with_end(span, opened.recording.duration_s);
    let with_beats = |beats: Arc<Beats>| {
        let lead_ins =
            [Span::new(span.start_s - LEAD_IN_S, span.start_s), Span::new(kept.end_s, kept.end_s + LEAD_IN_S)];
        let outside_s = lead_ins.map(|lead_in| beats.times_s[lead_in.select(&beats.times_s)].to_vec());
        let beats = if beats.lie_whole_in(kept) { beats } else { Arc::new(beats.cropped(kept)) };
        FoundBeats { beats, outside_s, ..found.clone() }
    };
    let detection = (!leads.is_empty()).then(|| detect_in(&leads, span, &settings.beats, progress));
    match (&opened.beats, detection) {
        (None, None) => Ok(FoundBeats { unreadable: [span].into_iter().collect(), ..found }),
        (None, Some(detection)) => {
            let detection = detection?;
            comment_on_leads(&detection, &leads, span, &settings.beats, notes)?;
            let BeatDetection { beats, unreadable, poor, .. } = detection;
            Ok(FoundBeats { unreadable, poor: Some(poor), detected: true, ..with_beats(Arc::new(beats)) })
        }
        (Some(given), detection) => {
            let mut found = with_beats(Arc::clone(given));
            if !opened.recording.signals.is_empty() {
                found.unreadable = beyond_marks(span, &given.times_s, settings.marks.longest_beat_interval_s);
            }
            match detection {
                // The ECG's rate does not suit the detector, so the marks stand alone.
                None | Some(Err(Error::Data(_))) => {}
                Some(detection) => found.weigh_against(&detection?),
            }
            Ok(found)
        }
    }
}

fn detect_in(leads: &[Signal], span: Span, settings: &BeatSettings, progress: &Progress) -> Result<BeatDetection> {
    let leads: Vec<Signal> = leads.iter().map(|lead| lead.cropped(span.widen(LEAD_IN_S))).collect();
    let detection = ecg::detect(&leads, settings, progress)?;
    let beyond = [ecg::covered(&leads)].into_iter().collect::<Spans>().complement(span);
    Ok(BeatDetection { unreadable: with_gaps(span, &detection.unreadable, &beyond), ..detection })
}

fn comment_on_leads(
    detection: &BeatDetection,
    leads: &[Signal],
    span: Span,
    settings: &BeatSettings,
    notes: &mut Notes,
) -> Result<()> {
    let first = &leads[0];
    for &(place, count) in &detection.borrowed {
        let (label, other) = (&first.label, &leads[place].label);
        notes.say(format!("beats that '{label}' does not show were taken from '{other}': {count}"));
    }
    lead_agreement::check(leads, span, settings, notes)?;
    if detection.too_fast {
        notes.warn(format!(
            "the heart rate exceeds the detector's upper limit of {:.0} bpm, so that time is \
             marked unreadable; check the sampling rate, or lower beats.shortest_interval_s",
            60.0 / settings.shortest_interval_s
        ));
    }
    if detection.beats.len() > 0 && ecg::looks_like_pulse(&first.cropped(span))? {
        notes.warn(format!(
            "'{}' looks like a pulse wave rather than an ECG; pulse intervals are less precise \
             than RR intervals, so the variability measures are not comparable with those from \
             an ECG",
            first.label
        ));
    }
    Ok(())
}

/// The time in `span` before the first and after the last given mark, where it is too long for one interval.
pub(super) fn beyond_marks(span: Span, times_s: &[f64], longest_s: f64) -> Spans {
    let marked = times_s.first().zip(times_s.last()).map(|(&first_s, &last_s)| Span::new(first_s, last_s.next_up()));
    marked.into_iter().collect::<Spans>().complement(span).iter().filter(|rest| rest.duration_s() > longest_s).collect()
}

/// A list of intervals or marks ends on its last one, which a span that leaves out its own end would lose.
pub(super) fn with_end(span: Span, duration_s: f64) -> Span {
    if span.end_s >= duration_s { Span::new(span.start_s, f64::INFINITY) } else { span }
}

/// What a detector found unreadable in `span`, and any time there that the signal does not reach.
pub(super) fn unreadable_in(span: Span, found: &Spans, signal: &Signal) -> Spans {
    with_gaps(span, found, &signal.gaps(span))
}

fn with_gaps(span: Span, found: &Spans, gaps: &Spans) -> Spans {
    // Channels of one recording often differ in length by a few samples, which is no event.
    let is_event = |gap: &Span| gap.duration_s() >= 1.0;
    found.inside(span).chain(gaps.iter().filter(is_event)).collect()
}

impl FoundBeats {
    /// Lets the ECG decide which long intervals between given marks are real. It never overrules a mark.
    fn weigh_against(&mut self, detection: &BeatDetection) {
        let holds = |span: &Span, times_s: &[f64]| !span.widen(-SAME_BEAT_S).select(times_s).is_empty();
        let intervals = (1..self.beats.len()).map(|index| self.beats.interval_span(index));
        let skipping = intervals.filter(|interval| holds(interval, &detection.beats.times_s));
        let skipping = skipping.map(|interval| interval.widen(-SAME_BEAT_S));
        self.poor = Some(skipping.chain(detection.poor.iter()).chain(detection.unreadable.iter()).collect());
        let unmarked = detection.unreadable.iter().filter(|unreadable| !holds(unreadable, &self.beats.times_s));
        self.unreadable = unmarked.chain(self.unreadable.iter()).collect();
    }

    pub fn apply(&mut self, edits: &Edits, settings: &AnalysisSettings, notes: &mut Notes) {
        let bounds = Bounds { within: self.span, possible_s: settings.possible_rr_s() };
        edits.apply_to_beats(bounds, Arc::make_mut(&mut self.beats), &mut self.unreadable, notes);
    }
}

pub(super) fn no_beats_in(lead: &Signal) -> String {
    let cause = match ecg::looks_like_pulse(lead) {
        Ok(true) => "it looks like a pulse wave and not an ECG",
        _ => "it is flat, missing or only noise",
    };
    format!("no heartbeats were found in '{}': {cause}; pass --ecg to choose another channel", lead.label)
}
