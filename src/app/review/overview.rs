//! An outline of the whole recording, of one size however long that is.

use serde_json::{Value, json};

use super::events;
use super::session::Session;
use super::view::longest_view_s;
use crate::analysis::Physiology;
use crate::input::edits::Channel;
use crate::readers::files::file_name;
use crate::recording::{Decision, Signal, Span, Trend};

const BINS: usize = 1000;

pub(super) fn of(session: &Session) -> Value {
    let Session { edited, unedited, doubts, edits, .. } = session;
    let Physiology { span, beats, .. } = edited;
    let intervals =
        (1..beats.len()).filter_map(|end| Some((beats.interval_span(end), beats.accepted_ms(end)?.round())));
    let events = events::list(edited, session.has(Channel::Ecg));
    let open = events.iter().filter(|event| event.is_in(Decision::NotReviewed.name()));
    let channel = |signal: &Signal| json!({ "label": signal.label, "unit": signal.unit });
    let trend = |trend: &Trend| json!({ "label": trend.label, "name": trend.vital.name(), "step_s": trend.step_s });
    let channels = [Channel::HeartRate, Channel::Spo2, Channel::Ecg, Channel::Breathing];
    json!({
        "name": edited.name,
        "span": span,
        "wall_clock": edited.clock,
        "longest_view_s": longest_view_s(session),
        "signals": channels.into_iter().filter(|&channel| session.has(channel)).collect::<Vec<_>>(),
        "ecg": edited.ecg.as_ref().map(channel),
        "breathing": edited.breathing.as_ref().map(channel),
        "spo2": unedited.trends.spo2.as_ref().map(trend),
        "heart_rate": unedited.trends.heart.as_ref().map(trend),
        "warnings": session.saving_problem.as_deref().into_iter().chain(edited.notes.warnings()).collect::<Vec<_>>(),
        "edits_file": file_name(edits.path()),
        "edits": edits.list().len(),
        "doubts": doubts.len(),
        "jump_share": session.jump_share,
        "events": events::counts(&events),
        "ranges_ms": ranges(*span, intervals),
        "without_beats": (!session.has(Channel::Ecg)).then(|| without_beats(edited)),
        "doubtful_bins": occupied(*span, doubts.iter().map(|doubt| doubt.time_s)),
        "event_bins": occupied(*span, open.map(|event| event.span.start_s)),
    })
}

/// What stands for the recording in place of its RR intervals.
fn without_beats(Physiology { span, breaths, trends, .. }: &Physiology) -> Value {
    if let Some(of) = breaths {
        let interval = |end: usize| Some((Span::new(of.times_s[end - 1], of.times_s[end]), of.accepted_s(end)?));
        return json!({ "name": "breath interval", "ranges": ranges(*span, (1..of.len()).filter_map(interval)) });
    }
    let trend = trends.spo2.as_ref().or(trends.heart.as_ref());
    let samples = trend.into_iter().flat_map(|trend| {
        trend.valid_in(*span).map(|(time_s, value)| (Span::new(time_s, time_s + trend.step_s), value))
    });
    json!({ "name": trend.map_or("no values", |trend| trend.vital.name()), "ranges": ranges(*span, samples) })
}

fn bin_of(whole: Span, time_s: f64) -> usize {
    (((time_s - whole.start_s) / whole.duration_s() * BINS as f64) as usize).min(BINS - 1)
}

/// The lowest and the highest value in each bin.
fn ranges(whole: Span, values: impl Iterator<Item = (Span, f64)>) -> Vec<[f64; 2]> {
    let mut ranges = vec![[f64::NAN; 2]; BINS];
    for (span, value) in values {
        let value = (100.0 * value).round() / 100.0;
        for [low, high] in &mut ranges[bin_of(whole, span.start_s)..=bin_of(whole, span.end_s)] {
            (*low, *high) = (low.min(value), high.max(value));
        }
    }
    ranges
}

fn occupied(whole: Span, times_s: impl Iterator<Item = f64>) -> Vec<usize> {
    let mut bins: Vec<usize> = times_s.map(|time_s| bin_of(whole, time_s)).collect();
    bins.dedup();
    bins
}
