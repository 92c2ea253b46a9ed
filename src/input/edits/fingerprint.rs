//! Recognises a recording by its content, wherever it is kept and whatever it is called.

use crate::Result;
use crate::input::AnalysisInput;
use crate::readers::LOWEST_BEAT_LIMIT_S;
use crate::recording::{Beats, Breaths, Signal};

/// A signal is known by this many blocks of samples, spread over it, so that days cost no more than minutes.
const BLOCKS: u64 = 64;
const BLOCK_LEN: u64 = 256;

/// What a new file of edits stores.
#[cfg(feature = "cli")]
pub(super) fn of_recording(opened: &AnalysisInput) -> Result<Vec<String>> {
    if !opened.ecg_leads.is_empty() {
        return opened.ecg_leads.iter().map(of_signal).collect();
    }
    if let Some(beats) = &opened.beats {
        return Ok(vec![of_beats(beats)]);
    }
    // The recording's own file comes first, and a later call may name other second files.
    let trends = opened.trends.heart.iter().chain(&opened.trends.spo2).map(|(_, signal)| signal);
    let used: Vec<&Signal> = opened.breathing.iter().chain(trends).collect();
    let is_used = |signal: &&Signal| used.iter().any(|used| used.label == signal.label);
    match opened.recording.signals.iter().find(is_used).or(used.first().copied()) {
        Some(signal) => Ok(vec![of_signal(signal)?]),
        None => Ok(opened.breaths.iter().map(of_breaths).collect()),
    }
}

/// Whether the recording holds all that `stored` was taken from. The choice of lead or of beats plays no part.
pub(super) fn matches(opened: &AnalysisInput, stored: &[String]) -> Result<bool> {
    let mut missing: Vec<&String> = stored.iter().collect();
    let lists = opened.beats.as_deref().map(of_beats).into_iter().chain(opened.breaths.iter().map(of_breaths)).map(Ok);
    for found in opened.ecg_leads.iter().chain(&opened.recording.signals).map(of_signal).chain(lists) {
        let found = found?;
        missing.retain(|&wanted| *wanted != found);
        if missing.is_empty() {
            return Ok(!stored.is_empty());
        }
    }
    Ok(false)
}

fn of_signal(signal: &Signal) -> Result<String> {
    let count = signal.sample_count();
    let mut hasher = blake3::Hasher::new();
    hasher.update(&count.to_le_bytes());
    absorb(&mut hasher, &[signal.rate_hz, signal.span().start_s]);

    let mut samples = Vec::new();
    let mut stretches = signal.stretches.iter().peekable();
    let mut passed = 0;
    for block in 0..BLOCKS {
        let place = count / BLOCKS * block;
        while let Some(stretch) = stretches.next_if(|next| passed + (next.samples.end - next.samples.start) <= place) {
            passed += stretch.samples.end - stretch.samples.start;
        }
        let Some(stretch) = stretches.peek() else { break };
        let first = stretch.samples.start + (place - passed);
        signal.read(first..stretch.samples.end.min(first + BLOCK_LEN), &mut samples)?;
        absorb(&mut hasher, &samples);
    }
    Ok(finish(&hasher))
}

fn of_beats(beats: &Beats) -> String {
    let mut hasher = blake3::Hasher::new();
    // Milliseconds and intervals, which do not feel the last digits of a running sum.
    absorb(&mut hasher, &[beats.times_s.first().map_or(0.0, |first_s| (first_s * 1000.0).round())]);
    // A setting decides whether a long interval is a hole, so all that could be one count alike.
    let unless_long = |&rr_ms: &f64| if rr_ms.round() < 1000.0 * LOWEST_BEAT_LIMIT_S { rr_ms } else { f64::NAN };
    absorb(&mut hasher, &beats.rr_ms.iter().map(unless_long).collect::<Vec<_>>());
    finish(&hasher)
}

fn of_breaths(breaths: &Breaths) -> String {
    let mut hasher = blake3::Hasher::new();
    absorb(&mut hasher, &breaths.times_s);
    finish(&hasher)
}

/// Takes values in single precision, so that a reader may change the order of its arithmetic.
fn absorb(hasher: &mut blake3::Hasher, values: &[f64]) {
    let bits = |value: f64| if value.is_nan() { u32::MAX } else { (value as f32 + 0.0).to_bits() };
    hasher.update(&values.iter().flat_map(|&value| bits(value).to_le_bytes()).collect::<Vec<_>>());
}

fn finish(hasher: &blake3::Hasher) -> String {
    hasher.finalize().to_hex()[..32].to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_rate_and_length_count_and_the_label_does_not() {
        let wave = |len: u32, step: f64| (0..len).map(|index| (f64::from(index) * step).sin()).collect::<Vec<_>>();
        let print = |label, rate_hz, samples| of_signal(&Signal::from_samples(label, "mV", rate_hz, samples)).unwrap();
        let original = print("II", 500.0, wave(100_000, 0.1));
        assert_eq!(original, print("ECG", 500.0, wave(100_000, 0.1)));
        assert_ne!(original, print("II", 250.0, wave(100_000, 0.1)));
        assert_ne!(original, print("II", 500.0, wave(100_001, 0.1)));
        assert_ne!(original, print("II", 500.0, wave(100_000, 0.11)));
        assert_ne!(print("II", 500.0, vec![]), print("II", 500.0, vec![0.0]));
    }

    #[test]
    fn a_long_interval_counts_the_same_as_a_hole() {
        let whole = Beats::from_times(vec![0.0, 0.4, 4.4, 4.8]);
        let mut holed = whole.clone();
        holed.rr_ms[2] = f64::NAN;
        assert_eq!(of_beats(&whole), of_beats(&holed));
    }
}
