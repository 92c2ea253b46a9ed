//! The stretch in view, as the page draws it.

use serde_json::{Value, json};

use super::events;
use super::marks::Marks;
use super::session::Session;
use crate::analysis::Physiology;
use crate::dsp::describe::quantile;
use crate::input::edits::Channel;
use crate::recording::{Signal, Span, Spans, Trend};
use crate::{Error, Result};

const LONGEST_VIEW_S: f64 = 300.0;
const LONGEST_VIEW_OF_TRENDS_S: f64 = 3600.0;
/// The intervals and the trends show this much on either side of the view.
const CONTEXT_S: f64 = 60.0;
/// A signal is sent as about this many pairs of a lowest and a highest value.
const SIGNAL_COLUMNS: f64 = 3000.0;
const GROUPS_AT_ONCE: usize = 256;
/// Long enough to hold a whole breath.
const BREATH_S: f64 = 3.0;

pub(super) fn longest_view_s(session: &Session) -> f64 {
    if session.has(Channel::Ecg) || session.has(Channel::Breathing) { LONGEST_VIEW_S } else { LONGEST_VIEW_OF_TRENDS_S }
}

pub(super) fn stretch(session: &Session, view: Span) -> Result<Value> {
    let longest_s = longest_view_s(session);
    if !(view.start_s < view.end_s && view.duration_s() <= longest_s + 1.0) {
        return Err(Error::Usage(format!("a view is more than 0 and at most {longest_s} seconds long")));
    }
    let Session { edited, unedited, doubts, .. } = session;
    let Physiology { beats, ecg, breathing, .. } = edited;
    let context = view.widen(CONTEXT_S.max(view.duration_s() / 2.0)).intersect(edited.span.widen(1e-3));
    let inside = |spans: &Spans| spans.inside(context).collect::<Vec<_>>();
    // The page shades the values that were left out, so it gets them all.
    let trend = |channel, trend: &Option<Trend>| {
        trend.as_ref().map(|trend| {
            let (places, unreadable) = (context.select(&trend.times_s), session.edits.marked_unreadable(channel));
            let (times_s, values) = (&trend.times_s[places.clone()], &trend.values[places]);
            json!({ "times_s": times_s, "values": values, "unreadable": inside(&unreadable) })
        })
    };
    let mut events = events::list(edited, session.has(Channel::Ecg));
    events.retain(|event| !event.span.intersect(context).is_empty());
    let beat = |index: usize| json!({ "time_s": beats.times_s[index], "rr_ms": beats.rr_ms[index] as f32, "label": beats.labels[index] });
    let first_doubt = doubts.partition_point(|doubt| doubt.time_s < context.start_s);
    let doubts: Vec<_> = doubts[first_doubt..].iter().take_while(|doubt| doubt.time_s < context.end_s).collect();
    Ok(json!({
        "context": context,
        "beats": context.select(&beats.times_s).map(beat).collect::<Value>(),
        "removed_s": beats.removed_s[context.select(&beats.removed_s)],
        "doubts": doubts,
        "unreadable": inside(&edited.unreadable_ecg),
        "ecg": ecg.as_ref().map(|signal| outline(signal, view)).transpose()?,
        "breathing": breathing.as_ref().map(|signal| outline(signal, view)).transpose()?,
        "breath_depth": breathing.as_ref().map(|signal| usual_depth(signal, context)).transpose()?,
        "breaths": breaths(edited, context),
        "removed_breaths_s": removed_breaths_s(session, context),
        "unreadable_breathing": inside(&edited.unreadable_breathing),
        "spo2": trend(Channel::Spo2, &unedited.trends.spo2),
        "heart_rate": trend(Channel::HeartRate, &unedited.trends.heart),
        "events": events,
    }))
}

fn breaths(physiology: &Physiology, span: Span) -> Vec<Value> {
    let Some(of) = &physiology.breaths else { return Vec::new() };
    let breath = |index: usize| json!({ "time_s": of.times_s[index], "interval_s": of.intervals_s[index], "label": of.labels[index] });
    span.select(&of.times_s).map(breath).collect()
}

/// The breaths that were found in `span` and that the user has deleted or moved away.
fn removed_breaths_s(session: &Session, span: Span) -> Vec<f64> {
    let marks = |physiology| Marks::of(physiology, Channel::Breathing, &session.settings);
    let Some((found, kept)) = marks(&session.unedited).zip(marks(&session.edited)) else { return Vec::new() };
    let hidden = session.edits.marked_unreadable(Channel::Breathing);
    let found_s = found.times_s[span.select(found.times_s)].iter().copied();
    found_s.filter(|&time_s| !kept.has_one_at(time_s) && !hidden.contains(time_s)).collect()
}

/// The size of a breath in `span`. The page keeps its scale at least this wide, so that the heartbeat's artefact in an
/// apnoea is not blown up to look like breathing.
fn usual_depth(signal: &Signal, span: Span) -> Result<f64> {
    let mut depths = Vec::new();
    signal.cropped(span).for_each_chunk((BREATH_S * signal.rate_hz).ceil().max(1.0) as usize, |_, _, samples| {
        let [one, other] = extremes(samples);
        depths.push((one - other).abs());
        Ok(())
    })?;
    Ok(quantile(&depths, 0.75))
}

/// Evenly spaced values for each stretch in view: the samples, or the lowest and highest of each group in their order.
fn outline(signal: &Signal, view: Span) -> Result<Value> {
    let part = signal.cropped(view.widen(1.0 / signal.rate_hz));
    let group_len = ((view.duration_s() * signal.rate_hz / SIGNAL_COLUMNS).ceil() as usize).max(2);
    let mut pieces: Vec<(f64, Vec<f64>)> = Vec::new();
    part.for_each_chunk(group_len * GROUPS_AT_ONCE, |stretch, first, samples| {
        if first == stretch.samples.start {
            pieces.push((stretch.start_s, Vec::new()));
        }
        if let Some((_, values)) = pieces.last_mut() {
            values.extend(samples.chunks(group_len).flat_map(extremes));
        }
        Ok(())
    })?;
    let step_s = group_len as f64 / 2.0 / signal.rate_hz;
    let piece = |(start_s, values)| json!({ "start_s": start_s, "step_s": step_s, "values": values });
    Ok(pieces.into_iter().map(piece).collect())
}

fn extremes(group: &[f64]) -> [f64; 2] {
    let known = || group.iter().enumerate().filter(|(_, value)| !value.is_nan());
    match known().min_by(|a, b| a.1.total_cmp(b.1)).zip(known().max_by(|a, b| a.1.total_cmp(b.1))) {
        Some((low, high)) if low.0 <= high.0 => [*low.1, *high.1],
        Some((low, high)) => [*high.1, *low.1],
        None => [f64::NAN; 2],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_view_is_thinned_and_keeps_a_peak_of_one_sample_in_its_place() {
        let mut samples = vec![0.0; 200_000];
        samples[75_001] = 3.0;
        let sent = outline(&Signal::from_samples("ECG", "mV", 500.0, samples), Span::new(100.0, 400.0)).unwrap();
        let number = |key: &str| sent[0][key].as_f64().unwrap();
        let values = sent[0]["values"].as_array().unwrap();
        let peak = values.iter().position(|value| *value == 3.0).unwrap();
        assert!(values.len() <= 6002);
        assert!((number("start_s") + peak as f64 * number("step_s") - 150.002).abs() <= 2.0 * number("step_s"));
    }
}
