//! A few seconds of each signal of a recording, and what each would be used as.

use std::sync::Arc;

use serde::Serialize;

use super::Settings;
use super::inspect::uses;
use super::parallel::contain_fault;
use crate::detect::ecg::api::detect_beats;
use crate::dsp::describe::median;
use crate::input::{self, Input};
use crate::recording::{Notes, Recording, Signal, Span, describe_duration};
use crate::{Error, Result};

/// Long enough to recognise an ECG, breathing and a trend, in that order.
const SHOWN_S: [f64; 3] = [4.0, 20.0, 1200.0];
/// Below this rate a signal is a trend.
const SLOWEST_WAVEFORM_HZ: f64 = 5.0;
const SLOWEST_ECG_HZ: f64 = 100.0;
const COUNTED_S: f64 = 20.0;
const MOST_POINTS: usize = 600;
const MOST_SIGNALS: usize = 64;
const MOST_SAMPLES: u64 = 1 << 20;

#[derive(Default, Serialize)]
pub(crate) struct Glimpse {
    format: String,
    duration: String,
    traces: Vec<Trace>,
    /// Why it cannot be analysed as it is.
    pub problem: Option<String>,
    warnings: Vec<String>,
}

#[derive(Default, Serialize)]
struct Trace {
    label: String,
    /// The label or index that chooses this signal. A list of beats has none.
    name: Option<String>,
    rate_hz: Option<f64>,
    used_as: Option<&'static str>,
    shown_s: f64,
    points: Vec<f32>,
    /// It shows at once whether a sampling rate is plausible.
    heart_rate_bpm: Option<f64>,
}

/// Whatever goes wrong is the glimpse's `problem`.
pub(crate) fn glimpse(input: &Input) -> Glimpse {
    contain_fault(|| read(input))
        .unwrap_or_else(|error| Glimpse { problem: Some(text(&error, input)), ..Glimpse::default() })
}

fn text(error: &Error, input: &Input) -> String {
    match error {
        Error::Input { path, .. } | Error::Io { path, .. } if *path == input.path => error.without_path(),
        _ => error.to_string(),
    }
}

fn read(input: &Input) -> Result<Glimpse> {
    let (settings, mut notes) = (Settings::default(), Notes::default());
    let (recording, opened) = input::read_and_open(input, &settings.analysis.marks, &mut notes)?;
    let (mut roles, mut traces) = (Vec::new(), Vec::new());
    let checked = opened.and_then(|opened| {
        roles = uses(&opened, &settings, &mut notes)?.signals;
        traces.extend(opened.beats.as_ref().map(|beats| intervals(&beats.rr_ms)));
        // Breathing alone can be analysed, but a waveform that is left over is most likely an ECG under another label.
        let is_spare = |(index, signal): (usize, &Signal)| {
            signal.rate_hz >= SLOWEST_ECG_HZ && roles.iter().all(|(used, _)| *used != index)
        };
        let lacks_beats = opened.beats.is_none() && opened.ecg_leads.is_empty();
        match lacks_beats && opened.has_unused_waveform() && recording.signals.iter().enumerate().any(is_spare) {
            true => Err(opened.no_ecg_error()),
            false => Ok(()),
        }
    });
    for (index, signal) in recording.signals.iter().enumerate() {
        let used_as = roles.iter().find(|(used, _)| *used == index).map(|(_, role)| *role);
        if index < MOST_SIGNALS || used_as.is_some() {
            traces.push(Trace { name: name_of(&recording, index), ..trace(signal, used_as)? });
        }
    }
    Ok(Glimpse {
        format: recording.format.clone(),
        duration: describe_duration(recording.duration_s),
        traces,
        problem: checked.err().map(|error| text(&error, input)),
        warnings: notes.warnings().map(str::to_owned).collect(),
    })
}

fn name_of(recording: &Recording, index: usize) -> Option<String> {
    let signal = &recording.signals[index];
    let finds_it = |name: &String| {
        input::find_signal(recording, name).is_ok_and(|found| Arc::ptr_eq(&found.source, &signal.source))
    };
    // A sheet would take some labels for a path, a formula or a missing value.
    let is_plain = signal.label.starts_with(char::is_alphabetic)
        && !signal.label.contains(['/', '\\'])
        && !crate::readers::table::cells::is_missing(&signal.label);
    is_plain.then(|| signal.label.clone()).into_iter().chain([index.to_string()]).find(finds_it)
}

fn intervals(rr_ms: &[f64]) -> Trace {
    let shown: Vec<f64> = rr_ms.iter().copied().filter(|rr_ms| rr_ms.is_finite()).take(MOST_POINTS / 2).collect();
    Trace {
        label: "RR intervals".into(),
        used_as: Some("beats"),
        shown_s: shown.iter().sum::<f64>() / 1000.0,
        heart_rate_bpm: (!shown.is_empty()).then(|| 60_000.0 / median(&shown)),
        points: thinned(&shown),
        ..Trace::default()
    }
}

fn trace(signal: &Signal, used_as: Option<&'static str>) -> Result<Trace> {
    let [fast_s, breathing_s, trend_s] = SHOWN_S;
    let shown_s = match used_as {
        Some("ecg") => fast_s,
        Some("breathing") => breathing_s,
        None if signal.rate_hz >= SLOWEST_ECG_HZ => fast_s,
        None if signal.rate_hz >= SLOWEST_WAVEFORM_HZ => breathing_s,
        _ => trend_s,
    };
    let samples = excerpt(signal, shown_s)?;
    let mut heart_rate_bpm = None;
    if used_as == Some("ecg") {
        let times_s = detect_beats(&excerpt(signal, COUNTED_S)?, signal.rate_hz).unwrap_or_default();
        let rr_s: Vec<f64> = times_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
        heart_rate_bpm = (!rr_s.is_empty()).then(|| 60.0 / median(&rr_s));
    }
    Ok(Trace {
        label: signal.label.clone(),
        name: None,
        rate_hz: Some(signal.rate_hz),
        used_as,
        shown_s: samples.len() as f64 / signal.rate_hz,
        points: thinned(&samples),
        heart_rate_bpm,
    })
}

/// From the middle of the longest stretch, since leads are still being attached at the start.
fn excerpt(signal: &Signal, length_s: f64) -> Result<Vec<f64>> {
    let mut samples = Vec::new();
    if let Some(longest) = signal.stretches.iter().max_by_key(|stretch| stretch.samples.end - stretch.samples.start) {
        let Span { start_s, end_s } = signal.span_of(longest);
        let skipped = ((end_s - start_s - length_s).max(0.0) / 2.0 * signal.rate_hz) as u64;
        let first = (longest.samples.start + skipped).min(longest.samples.end);
        let count = ((length_s * signal.rate_hz) as u64).min(MOST_SAMPLES);
        signal.read(first..longest.samples.end.min(first + count), &mut samples)?;
    }
    Ok(samples)
}

/// Keeps the lowest and the highest sample of each step, so that no peak is lost.
fn thinned(samples: &[f64]) -> Vec<f32> {
    if samples.len() <= MOST_POINTS {
        return samples.iter().map(|&sample| sample as f32).collect();
    }
    let extremes = |step: &[f64]| {
        let [low, high] = [f64::min, f64::max].map(|pick| step.iter().copied().fold(f64::NAN, pick) as f32);
        if step[0] <= step[step.len() - 1] { [low, high] } else { [high, low] }
    };
    samples.chunks(samples.len().div_ceil(MOST_POINTS / 2)).flat_map(extremes).collect()
}
