//! Results that stay in memory for an interactive session: an analysis that can still give its report, and a
//! simulated infant as arrays.

use rayon::prelude::*;

use super::{Settings, analyze};
use crate::analysis::Analysis;
use crate::input::{Input, privacy};
use crate::recording::{Note, Signal, Table};
use crate::report::{self, Script};
use crate::{Error, Progress, Result, events, simulate};

/// Of one simulated signal: 2 GiB, or six days at 500 Hz.
const MOST_SAMPLES: u64 = 1 << 28;
const CHUNK_SAMPLES: usize = 1 << 16;

/// An analysis with the settings that it was made under.
pub struct Analysed {
    /// Its own notes are those that a report may hold.
    pub analysis: Analysis,
    /// The notes in full.
    pub notes: Vec<Note>,
    settings: Settings,
}

impl Analysed {
    /// As [`analyze`].
    pub fn of(input: &Input, settings: Settings, progress: &Progress) -> Result<Self> {
        let mut analysis = analyze(input, &settings, progress)?;
        let stored = privacy::stored_notes(&analysis.physiology.notes);
        let notes = std::mem::replace(&mut analysis.physiology.notes, stored).0;
        Ok(Self { analysis, notes, settings })
    }

    /// The report as a page that stands alone. It reads the signals again.
    pub fn report(&self) -> Result<String> {
        report::recording(&self.analysis, &self.settings.analysis_toml(), Script::Inline)
    }

    /// The name, the times in seconds and the values of each of the monitor's trends.
    pub fn trends(&self) -> impl Iterator<Item = (&'static str, &[f64], &[f32])> {
        let of_monitor = self.analysis.physiology.trends.iter().filter(|trend| !trend.label.is_empty());
        of_monitor.map(|trend| (trend.vital.name(), &trend.times_s[..], &trend.values[..]))
    }
}

/// One simulated infant.
pub struct SimulatedInfant {
    /// The name, the samples, the rate in Hz and the unit of each waveform and trend.
    pub channels: Vec<(&'static str, Vec<f64>, f64, String)>,
    /// The true `beats`, `breaths`, `events` and `states`.
    pub truth: [(&'static str, Table); 4],
}

/// What [`simulate_infant`](super::simulate_infant) writes, before it is rounded to the steps of a file.
pub fn simulate_in_memory(settings: &Settings, progress: &Progress) -> Result<SimulatedInfant> {
    settings.check()?;
    let simulated = simulate::infant(&settings.simulate, settings.analysis.seed)?;
    let mut channels = Vec::new();
    for (name, signal) in [("ecg", &simulated.ecg), ("resp", &simulated.breathing)] {
        if !simulated.trends_only {
            channels.push((name, samples_of(signal, progress)?, signal.rate_hz, signal.unit.clone()));
        }
    }
    let (trends, truth) = (&simulated.trends, &simulated.truth);
    for (name, trend) in [("hr", &trends.heart), ("spo2", &trends.spo2), ("breathing_rate", &trends.breathing)] {
        if let Some(trend) = trend {
            let values = trend.values.iter().copied().map(f64::from).collect();
            channels.push((name, values, trend.step_s.recip(), String::new()));
        }
    }
    let truth = [
        ("beats", truth.beats.table()),
        ("breaths", truth.breaths.table()),
        ("events", events::table(&truth.events)),
        ("states", simulate::states_table(&truth.states)),
    ];
    Ok(SimulatedInfant { channels, truth })
}

fn samples_of(signal: &Signal, progress: &Progress) -> Result<Vec<f64>> {
    if signal.sample_count() > MOST_SAMPLES {
        let advice = "simulate fewer hours or only the trends, or write the recording with `neorhythm simulate`";
        return Err(Error::Usage(format!("the waveforms are too long to be held in memory; {advice}")));
    }
    let mut samples = vec![0.0; signal.sample_count() as usize];
    samples.par_chunks_mut(CHUNK_SAMPLES).enumerate().try_for_each(|(place, chunk)| {
        progress.check()?;
        signal.source.read((place * CHUNK_SAMPLES) as u64, chunk)
    })?;
    Ok(samples)
}
