//! Finds the ECG and the breathing among a recording's signals.

use std::path::Path;

use crate::readers::files::{listed, quoted};
use crate::readers::labels::{self, Meaning};
use crate::readers::vitals;
use crate::recording::{Recording, Signal};
use crate::{Error, Result};

/// Slower channels with these labels are trends: they could not show a QRS complex, or an infant's breath.
const SLOWEST_ECG_HZ: f64 = 25.0;
/// At this rate or more, a channel called `Pulse`, `RESP` or `SpO2` may be the waveform that a trend is taken from.
pub(super) const SLOWEST_WAVEFORM_HZ: f64 = 5.0;
/// Shorter ones are lists of settings, as in a MATLAB workspace.
const FEWEST_WAVEFORM_SAMPLES: u64 = 32;
const MOST_LISTED: usize = 64;

/// A test of a signal's index and label.
type Rule<'a> = &'a dyn Fn(usize, &str) -> bool;

/// The signal that has this label, or else this index, or else a label that holds these words.
pub(crate) fn find_signal<'a>(recording: &'a Recording, name_or_index: &str) -> Result<&'a Signal> {
    let signals = &recording.signals;
    let wanted = name_or_index.trim();
    let wanted_words = labels::words(wanted);
    let holds_words =
        |label: &str| labels::words(label).windows(wanted_words.len().max(1)).any(|part| part == wanted_words);
    let index = wanted.parse::<usize>().ok();
    let rules: [Rule; 4] = [
        // The path of an HDF5 data set may be given from the root.
        &|_, label| label == wanted || wanted.strip_prefix('/') == Some(label),
        &|_, label| label.to_lowercase() == wanted.to_lowercase(),
        &|place, _| Some(place) == index,
        &|_, label| index.is_none() && holds_words(label),
    ];
    let matching = |rule: &Rule| -> Vec<&Signal> {
        signals
            .iter()
            .enumerate()
            .filter(|(place, signal)| rule(*place, &signal.label))
            .map(|(_, signal)| signal)
            .collect()
    };
    let problem = match rules.iter().map(matching).find(|found| !found.is_empty()).as_deref() {
        Some(&[signal]) if signal.sample_count() > 0 => return Ok(signal),
        Some([_]) => format!("channel {} has no samples: its signal file is missing or empty", quoted(wanted)),
        Some(_) => format!("several channels match {}, so give an index; {}", quoted(wanted), list(recording)),
        None => format!("no channel {}; {}", quoted(wanted), list(recording)),
    };
    Err(Error::input(recording.files.first().map_or(Path::new(&recording.name), Path::new), problem))
}

/// A clause that lists the channels with their indices.
pub(super) fn list(recording: &Recording) -> String {
    let entries = recording.signals.iter().enumerate();
    let entries =
        entries.map(|(index, signal)| format!("{index} {} ({} Hz)", quoted(&signal.label), signal.rate_hz as f32));
    match listed(entries, MOST_LISTED) {
        entries if entries.is_empty() => "it has no channels".to_owned(),
        entries => format!("the channels are {entries}"),
    }
}

fn meaning(signal: &Signal) -> Meaning {
    let is_short = (1..FEWEST_WAVEFORM_SAMPLES).contains(&signal.sample_count());
    match labels::meaning(&signal.label, &signal.unit) {
        _ if signal.rate_hz < SLOWEST_WAVEFORM_HZ => Meaning::NotWaveform,
        Meaning::Unknown if vitals::vital(&signal.label, &signal.unit).is_some() => Meaning::NotWaveform,
        Meaning::Unknown if is_short => Meaning::NotWaveform,
        Meaning::Ecg if signal.rate_hz < SLOWEST_ECG_HZ => Meaning::NotWaveform,
        meaning => meaning,
    }
}

pub(super) fn labelled_ecg(signals: &[Signal]) -> Vec<&Signal> {
    signals.iter().filter(|signal| meaning(signal) == Meaning::Ecg).collect()
}

/// The likeliest first.
pub(super) fn labelled_breathing(signals: &[Signal]) -> Vec<&Signal> {
    let ranked = signals.iter().filter_map(|signal| match meaning(signal) {
        Meaning::Breathing { rank } => Some((rank, signal)),
        _ => None,
    });
    let mut ranked: Vec<_> = ranked.collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, signal)| signal).collect()
}

pub(super) fn has_waveform(signals: &[Signal]) -> bool {
    signals.iter().any(|signal| meaning(signal) != Meaning::NotWaveform)
}

/// The only waveform among `signals`, if its label does not say what it is.
pub(super) fn only_unlabelled(signals: &[Signal]) -> Option<&Signal> {
    let mut waveforms = signals.iter().filter(|signal| meaning(signal) != Meaning::NotWaveform);
    let only = waveforms.next().filter(|_| waveforms.next().is_none())?;
    (meaning(only) == Meaning::Unknown).then_some(only)
}

/// The value for `--ecg` that names the only waveform whose label says nothing, if there is just one.
pub(super) fn likely_ecg(signals: &[Signal]) -> Option<String> {
    let mut unknown = signals.iter().enumerate().filter(|(_, signal)| meaning(signal) == Meaning::Unknown);
    let (index, Signal { label, .. }) = unknown.next().filter(|_| unknown.next().is_none())?;
    let needs_no_quotes =
        label.starts_with(char::is_alphabetic) && label.chars().all(|char| char.is_alphanumeric() || char == '_');
    Some(if needs_no_quotes { label.clone() } else { index.to_string() })
}

/// Whether the signal never takes two different values. A live one is told from its first samples.
pub(super) fn is_flat(signal: &Signal) -> Result<bool> {
    const CHUNK_LEN: u64 = 1 << 14;
    let (mut samples, mut level) = (Vec::new(), None);
    for stretch in &signal.stretches {
        for first in stretch.samples.clone().step_by(CHUNK_LEN as usize) {
            signal.read(first..stretch.samples.end.min(first + CHUNK_LEN), &mut samples)?;
            if samples.iter().any(|&sample| !sample.is_nan() && sample != *level.get_or_insert(sample)) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn recording(channels: &[(&str, f64)]) -> Recording {
        let signals = channels.iter().map(|&(label, rate_hz)| Signal::from_samples(label, "", rate_hz, vec![0.0; 100]));
        Recording { signals: signals.collect(), ..Recording::default() }
    }

    #[test]
    fn a_channel_is_named_by_label_index_or_words() {
        let recording = recording(&[("III", 250.0), ("I", 250.0), ("EEG EKG-Ref", 250.0), ("EEG C3-Ref", 250.0)]);
        let found =
            |name| find_signal(&recording, name).map(|signal| signal.label.as_str()).map_err(|error| error.to_string());
        assert_eq!([found("i"), found("0"), found("ekg")], [Ok("I"), Ok("III"), Ok("EEG EKG-Ref")]);
        assert!(found("EEG").unwrap_err().contains("several channels match 'EEG'"));
        assert!(found("II").unwrap_err().contains("no channel 'II'; the channels are 0 'III' (250 Hz), 1 'I'"));
        assert!(found("4").is_err() && found("").is_err());
    }

    #[test]
    fn a_slow_resp_channel_is_a_trend_and_belts_come_before_flow() {
        let signals = recording(&[("RESP", 1.0), ("Flow", 50.0), ("Thorax", 50.0)]).signals;
        let labels: Vec<&str> = labelled_breathing(&signals).iter().map(|signal| signal.label.as_str()).collect();
        assert_eq!(labels, ["Thorax", "Flow"]);
    }

    #[test]
    fn the_one_channel_that_could_be_the_ecg_is_suggested_in_a_form_that_a_shell_takes() {
        let suggested = |first| likely_ecg(&recording(&[("Abdomen_1", 1000.0), (first, 1000.0)]).signals);
        assert_eq!(["Direct_1", "ch 1", "Pleth"].map(suggested), [Some("Direct_1".into()), Some("1".into()), None]);
    }

    #[test]
    fn the_only_waveform_counts_unless_its_label_says_otherwise() {
        let has_one = |channels| only_unlabelled(&recording(channels).signals).is_some();
        assert!(has_one(&[("ch1", 500.0), ("HR", 500.0), ("x", 1.0)]));
        assert!(!has_one(&[("Pleth", 500.0)]) && !has_one(&[("ch1", 500.0), ("ch2", 500.0)]));
    }
}
