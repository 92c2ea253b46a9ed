//! Doubts a sampling rate that serves both an ECG and a breathing signal of another length.

use crate::readers::files::quoted;
use crate::recording::{Notes, Recording, Signal};

/// Channels of one recording may differ in length by this share. Rates of 250 and 256 Hz differ by more.
const LENGTH_TOLERANCE: f64 = 0.01;

pub(super) fn check(recording: &Recording, ecg: &Signal, breathing: &Signal, notes: &mut Notes) {
    let [Some(source), Some(other)] = [ecg, breathing].map(|it| recording.rate_sources.get(&it.label)) else { return };
    let [ecg_len, breathing_len] = [ecg, breathing].map(Signal::sample_count);
    let ratio = breathing_len as f64 / ecg_len as f64;
    if source != other || ecg.label == breathing.label || (ratio - 1.0).abs() <= LENGTH_TOLERANCE {
        return;
    }
    notes.warn(format!(
        "{} has {ecg_len} samples and {} has {breathing_len}, yet both are read at the {} Hz of \
         {}. If they cover the same time, one rate is wrong, and so are all times in that \
         signal: the breathing would have {} Hz if the ECG's rate is right. Save a rate for \
         each, as in fs_ecg and fs_resp, or a time vector",
        quoted(&ecg.label),
        quoted(&breathing.label),
        ecg.rate_hz,
        source.as_deref().map_or("--rate".to_owned(), quoted),
        (ratio * ecg.rate_hz) as f32,
    ));
}
