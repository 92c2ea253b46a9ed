//! Respiratory sinus arrhythmia: how far RR swings with breathing, by three methods.

mod coherence;
mod peak_valley;
mod porges_bohrer;
#[cfg(test)]
mod tests;

use coherence::{CoherenceSettings, CrossSpectrum, Transfer};
use peak_valley::Swings;
use porges_bohrer::PorgesBohrerSettings;

use super::stretches::{Entry, Rhythms, Shifted, Usable, WithChance, with_chance};
use crate::events::windows::Window;
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures, Row, Table};
use crate::{Progress, Result};

pub(crate) const PORGES_BOHRER: Definition = Definition::new(
    "rsa_porges_bohrer_ln_ms2",
    "RSA, Porges-Bohrer",
    "ln ms²",
    "The logarithm of the variance of RR intervals in the respiratory frequency band. It does \
     not use the breathing signal, so it has no chance level.",
)
.on_request();
pub(crate) const PEAK_VALLEY: WithChance = with_chance!(
    "rsa_peak_valley_ms",
    "RSA, peak-valley",
    "ms",
    Linear,
    "The longest RR interval in expiration minus the shortest in inspiration, averaged over the \
     breaths.",
    ""
);
pub(crate) const COHERENCE: WithChance = with_chance!(
    "coherence",
    "Coherence",
    "",
    Share,
    "The proportion of the RR variance at the breathing frequency that is explained by breathing.",
    "Indic 2011"
);
pub(crate) const GAIN: WithChance = with_chance!(
    "gain_ms_per_sd",
    "Gain from breathing to RR",
    "ms/SD",
    Linear,
    "The change in RR interval, at the breathing frequency, per standard deviation of the \
     breathing signal.",
    ""
);

pub(crate) const FAMILY: Family = Family {
    name: "rsa",
    measures: &[
        PORGES_BOHRER,
        PEAK_VALLEY.value,
        PEAK_VALLEY.chance,
        PEAK_VALLEY.p_value,
        COHERENCE.value,
        COHERENCE.chance,
        COHERENCE.p_value,
        GAIN.value,
        GAIN.chance,
    ],
};

/// A coherence that stays above this after a shift gets a note.
const STEADY_COHERENCE: f64 = 0.7;
/// So does a coherence with a p-value up to this that the peak-valley method misses.
const SIGNIFICANCE: f64 = 0.05;

settings! {
    /// Respiratory sinus arrhythmia and coherence.
    struct RsaSettings {
        /// For the peak-valley method, inspiration and expiration are each extended by this many mean RR intervals. Our
        /// choice; the 750 ms used in adults is most of an infant's breath.
        extension_rr: f64 = 1.0, 0.0..=10.0;
        /// The Porges-Bohrer method.
        porges_bohrer: PorgesBohrerSettings = PorgesBohrerSettings::default();
        /// Coherence and gain at the peak of the breathing spectrum.
        coherence: CoherenceSettings = CoherenceSettings::default();
    }
}

/// One row a window.
pub(crate) fn table(
    rhythms: Rhythms,
    windows: &[Window],
    settings: &RsaSettings,
    progress: &Progress,
) -> Result<Table> {
    let found = rhythms.in_windows(windows, progress, |usable| measure(usable, settings))?;
    Ok(rhythms.table(&found, |found| vec![entry(found, settings)]))
}

struct Found {
    porges_bohrer: Measure,
    swings: Measure<Shifted<Swings>>,
    at_peak: Measure<AtPeak>,
}

struct AtPeak {
    frequency_hz: f64,
    segments: usize,
    transfer: Shifted<Transfer>,
}

fn measure(usable: &Usable, settings: &RsaSettings) -> Result<Measure<Found>> {
    if let Err(reason) = usable.rr_can_follow_breathing() {
        return Ok(Err(reason));
    }
    let stretches = &usable.stretches;
    let swings = match stretches.iter().all(|stretch| stretch.has_onsets) {
        true => Ok(usable.shifted(|turn| Swings::of(stretches, turn, settings.extension_rr))?),
        false => Err(Absent::new("needs the onset of each breath, and the given breaths mark only its peak")),
    };
    let spectrum =
        usable.waveforms()?.and_then(|waveforms| CrossSpectrum::new(stretches, &waveforms, &settings.coherence));
    let at_peak = match spectrum {
        Ok(spectrum) => Ok(AtPeak {
            frequency_hz: spectrum.frequency_hz,
            segments: spectrum.segments(),
            transfer: usable.shifted(|turn| spectrum.transfer(turn))?,
        }),
        Err(reason) => Err(reason),
    };
    Ok(Ok(Found { porges_bohrer: porges_bohrer(usable, &settings.porges_bohrer), swings, at_peak }))
}

/// With breathing outside the band, the variance in it would be that of something else.
fn porges_bohrer(usable: &Usable, settings: &PorgesBohrerSettings) -> Measure {
    let breaths: usize = usable.stretches.iter().map(|stretch| stretch.peaks_s.len()).sum();
    let [low_hz, high_hz] = settings.band_hz;
    if !(low_hz..=high_hz).contains(&(breaths as f64 / usable.duration_s())) {
        return Err(Absent::new(format!("the breathing rate lies outside the band of {low_hz} to {high_hz} Hz")));
    }
    porges_bohrer::log_variance(&usable.stretches, settings)
}

fn entry(found: Measure<&Found>, settings: &RsaSettings) -> Entry {
    let swings = found.clone().and_then(|found| found.swings.as_ref().map_err(Absent::clone));
    let at_peak = found.clone().and_then(|found| found.at_peak.as_ref().map_err(Absent::clone));
    let compare = |number: fn(&Transfer) -> f64| at_peak.clone()?.transfer.compare(number);
    let coherence = compare(|transfer| transfer.coherence);
    let peak_valley = swings.clone().and_then(|swings| swings.compare(Swings::mean_ms));

    let mut measures = Measures::default();
    measures.add(PORGES_BOHRER.column, found.and_then(|found| found.porges_bohrer.clone()));
    PEAK_VALLEY.add(&mut measures, &peak_valley);
    COHERENCE.add(&mut measures, &coherence);
    GAIN.add_untested(&mut measures, &compare(|transfer| transfer.gain_ms_per_sd));
    let (at_peak, few) = (at_peak.ok(), settings.coherence.noted_below_segments);
    if at_peak.is_some_and(|at_peak| at_peak.segments < few) {
        measures.remark(format!("coherence is based on fewer than {few} segments, which raises its chance level"));
    }
    let is_coherent = coherence.as_ref().is_ok_and(|coherence| coherence.p_value <= SIGNIFICANCE);
    if is_coherent && peak_valley.is_ok_and(|swing| swing.value < swing.chance) {
        measures.remark(
            "RR follows breathing but is not longest in expiration, so the peak-valley method \
             misses it (the heart lags, or the breathing signal is inverted)",
        );
    }
    if coherence.is_ok_and(|coherence| coherence.chance > STEADY_COHERENCE) {
        measures.remark(
            "breathing is so regular that it stays coherent in time-shifted surrogates, so a \
             high chance level can hide coupling",
        );
    }
    let basis = Row::default()
        .with("peak_valley_missing_fraction", swings.ok().map(|swings| swings.real.missing_fraction()))
        .with("coherence_frequency_hz", at_peak.map(|at_peak| at_peak.frequency_hz))
        .with("coherence_segments", at_peak.map(|at_peak| at_peak.segments));
    Entry { measures, basis, ..Entry::default() }
}
