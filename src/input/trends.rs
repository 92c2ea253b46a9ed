//! Finds a recording's trends of heart rate, SpO2 and breathing rate, in its own files or in one that an option names.

use std::path::{Path, PathBuf};

use super::channels::SLOWEST_WAVEFORM_HZ;
use super::options::NONE;
use super::placement::place;
use super::{Input, find_signal, join, locate};
use crate::dsp::describe::{median, quantile};
use crate::readers::files::{extension, file_name, listed, quoted, stem};
use crate::readers::{MarkSettings, TableKind, labels, vitals};
use crate::recording::{Notes, Recording, Signal, Vital};
use crate::{Error, Result};

/// For each trend the candidates, likeliest first. The first that has a valid value is used.
#[derive(Clone, Debug, Default)]
pub(crate) struct TrendChannels {
    pub heart: Vec<(Vital, Signal)>,
    pub spo2: Vec<(Vital, Signal)>,
    pub breathing: Vec<(Vital, Signal)>,
}

impl TrendChannels {
    /// A breathing rate alone is not analysed.
    pub fn is_empty(&self) -> bool {
        self.heart.is_empty() && self.spo2.is_empty()
    }
}

/// The file of trends that belongs to the recording in `main`: `x.trends.csv`, or WFDB's numerics record `x01n`.
pub(super) fn companion(main: &Path) -> Option<PathBuf> {
    let name = locate::pair_name(main).map_or_else(|| stem(main), |pair| pair.shared);
    let is_numbered_record = extension(main) == "hea" && name.ends_with(|last: char| last.is_ascii_digit());
    let names = [format!("{name}.trends.csv")].into_iter().chain(is_numbered_record.then(|| format!("{name}n.hea")));
    names.map(|name| main.with_file_name(name)).find(|path| path.is_file())
}

impl Input {
    fn wants_no_trends(&self) -> bool {
        [&self.spo2, &self.hr].iter().all(|name| name.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(NONE)))
    }

    /// For work that has no use for trends, which then spends no time on a [`companion`].
    pub(crate) fn without_companion(&self) -> Self {
        let none = companion(&locate::main_file(&self.path)).map(|_| NONE.to_owned());
        Self { spo2: self.spo2.clone().or(none.clone()), hr: self.hr.clone().or(none), ..self.clone() }
    }
}

/// The file at `path`, on the time of `recording`.
fn read_beside(
    path: &Path,
    recording: &Recording,
    input: &Input,
    settings: &MarkSettings,
    notes: &mut Notes,
) -> Result<Recording> {
    // A rate that could be a waveform's is meant for the recording itself.
    let rate_hz = input.rate_hz.filter(|&rate_hz| rate_hz < SLOWEST_WAVEFORM_HZ);
    let mut second =
        join::load(&Input { kind: Some(TableKind::Trends), rate_hz, ..input.second(path) }, settings, notes)?;
    place(&mut second, recording, notes);
    Ok(second)
}

/// From `signals`, which are those of `recording` that belong together.
///
/// Adds to `recording` the files that `--spo2` and `--hr` name, or else its [`companion`].
pub(super) fn choose(
    recording: &mut Recording,
    signals: &[Signal],
    input: &Input,
    settings: &MarkSettings,
    notes: &mut Notes,
) -> Result<TrendChannels> {
    let own = Recording { signals: signals.to_vec(), ..recording.clone() };
    let mut files: Vec<(&str, Recording)> = Vec::new();
    let main = locate::main_file(&input.path);
    for name in [&input.spo2, &input.hr].into_iter().flatten() {
        let path = input.named(&main, name).filter(|path| !own.files.contains(path) || own.signals.is_empty());
        if let Some(path) = path.filter(|_| files.iter().all(|(known, _)| known != name)) {
            files.push((name, read_beside(&path, &own, input, settings, notes)?));
        }
    }
    if let Some(path) = companion(&main).filter(|_| files.is_empty() && !input.wants_no_trends()) {
        match read_beside(&path, &own, input, settings, notes) {
            Ok(file) => {
                notes.say(format!("{} lies beside the recording, and is read with it", file_name(&path)));
                files.push(("", file));
            }
            Err(error) => notes.warn(format!("continuing without {}: {}", file_name(&path), error.without_path())),
        }
    }
    for (_, file) in &files {
        recording.files.extend(file.files.iter().cloned());
        recording.signals.extend(file.signals.iter().cloned());
    }
    // A file that is named for one trend may hold the others too.
    let everywhere = |wanted: &[Vital]| -> Result<Vec<(Vital, Signal)>> {
        let sources = std::iter::once(&own).chain(files.iter().map(|(_, file)| file));
        Ok(sources.map(|source| labelled(&source.signals, wanted)).collect::<Result<Vec<_>>>()?.concat())
    };
    let candidates = |flag: &str, name: &Option<String>, wanted: &[Vital]| {
        let Some(name) = name else { return everywhere(wanted) };
        if name.eq_ignore_ascii_case(NONE) {
            Ok(Vec::new())
        } else if let Some((_, file)) = files.iter().find(|(known, _)| known == name) {
            in_named_file(file, wanted)
        } else if input.named(&main, name).is_some() {
            in_named_file(&own, wanted)
        } else {
            let signal = find_signal(recording, name).map_err(|error| {
                Error::input(&input.path, format!("{flag} names no file, and {}", error.without_path()))
            })?;
            let vital = vitals::vital(&signal.label, &signal.unit).filter(|vital| wanted.contains(vital));
            Ok(vec![(vital.unwrap_or(wanted[0]), signal.clone())])
        }
    };
    Ok(TrendChannels {
        heart: candidates("--hr", &input.hr, &[Vital::HeartRate, Vital::PulseRate])?,
        spo2: candidates("--spo2", &input.spo2, &[Vital::Spo2])?,
        breathing: everywhere(&[Vital::BreathingRate])?,
    })
}

fn in_named_file(file: &Recording, wanted: &[Vital]) -> Result<Vec<(Vital, Signal)>> {
    match (labelled(&file.signals, wanted)?, &file.signals[..]) {
        (found, _) if !found.is_empty() => Ok(found),
        (_, [only]) if vitals::vital(&only.label, &only.unit).is_none() => Ok(vec![(wanted[0], only.clone())]),
        (_, signals) => {
            let labels = listed(signals.iter().map(|signal| quoted(&signal.label)), 12);
            let problem = format!("no channel is labelled as the {}; it has {labels}", wanted[0].name());
            Err(Error::input(file.files.first().cloned().unwrap_or_default(), problem))
        }
    }
}

/// In the order of `wanted`. Among those of one kind the plainest label comes first, so `SpO2` before `SpO2 post`.
fn labelled(signals: &[Signal], wanted: &[Vital]) -> Result<Vec<(Vital, Signal)>> {
    let mut found = Vec::new();
    for signal in signals.iter().filter(|signal| signal.sample_count() > 0) {
        let Some(vital) = vitals::vital(&signal.label, &signal.unit).filter(|vital| wanted.contains(vital)) else {
            continue;
        };
        let is_trend = match vital {
            _ if signal.rate_hz < SLOWEST_WAVEFORM_HZ => true,
            Vital::Spo2 => !is_pulsing(signal)?,
            _ => vitals::is_plainly_a_rate(&signal.label, &signal.unit),
        };
        found.extend(is_trend.then(|| (vital, signal.clone())));
    }
    // Where AF is the breathing rate, RR is the blood pressure. And a mean comes before the extremes beside it.
    let is_doubtful = |signal: &Signal| {
        let is_extreme = |word: &String| ["min", "max", "minimum", "maximum"].contains(&word.as_str());
        signal.label.eq_ignore_ascii_case("rr")
            || labels::words(&signal.label.replace("/min", "")).iter().any(is_extreme)
    };
    found.sort_by_key(|(vital, signal)| {
        (wanted.iter().position(|it| it == vital), is_doubtful(signal), labels::words(&signal.label).len())
    });
    Ok(found)
}

/// Some monitors call the oximeter's pulse wave SpO2. That swings within each second, which a saturation does not.
fn is_pulsing(signal: &Signal) -> Result<bool> {
    const PLACES: u64 = 32;
    const WIDEST_SWING: f64 = 0.05;
    let (mut samples, mut swings) = (Vec::new(), Vec::new());
    let longest =
        signal.stretches.iter().map(|stretch| stretch.samples.clone()).max_by_key(|range| range.end - range.start);
    let range = longest.unwrap_or_default();
    for place in 0..PLACES {
        let first = range.start + (range.end - range.start) * place / PLACES;
        signal.read(first..range.end.min(first + signal.rate_hz as u64), &mut samples)?;
        let [low, high] = [0.1, 0.9].map(|share| quantile(&samples, share));
        swings.push((high - low) / high.abs().max(low.abs()));
    }
    Ok(median(&swings) > WIDEST_SWING)
}
