//! The settings of the whole stage. Those of one family of measures stand in its file.

use super::bands::{Bands, HIGHEST_RATE_HZ};
use super::characteristics::CharacteristicsSettings;
use super::decelerations::DecelerationSettings;
use super::entropy::EntropySettings;
use super::estimators::{
    AutoregressionSettings, LombSettings, Spectrum, WaveletSettings, WelchSettings, WignerSettings,
};
use super::fluctuation::{Convention, FluctuationSettings};
use super::geometric::GeometricSettings;
use super::leaders::LeaderSettings;
use super::long_term::LongTermSettings;
use super::time_domain::TimeDomainSettings;
use super::visibility::VisibilitySettings;
use crate::detect::resample::Interpolation;

/// As a share of the tachogram's rate. Below it, rounding spoils the trend.
const LOWEST_CUTOFF: f64 = 0.0005;

settings! {
    struct HrvSettings {
        /// A window's measures are empty if accepted intervals cover less than this proportion of its time.
        least_usable_fraction: f64 = 0.8, 0.0..=1.0;
        /// They are also empty if the intervals beside ectopic beats make up more than this proportion of that usable
        /// time (our choice).
        most_ectopic_fraction: f64 = 0.5, 0.0..=1.0;
        /// The estimator of the band powers.
        spectrum: Spectrum = Spectrum::Welch;
        /// "default", "beuchee", "lavanga", or the edges of VLF, LF and HF in Hz, such as "0,0.04,0.15,0.4".
        bands: Bands = Bands::DEFAULT;
        /// The evenly resampled RR series from which spectra and wavelet leaders are calculated.
        tachogram: TachogramSettings = TachogramSettings::default();
        /// Leaving bradycardias out of the measures.
        bradycardias: BradycardiaExclusion = BradycardiaExclusion::default();
        /// Smoothness-priors detrending (Tarvainen 2002).
        detrend: DetrendSettings = DetrendSettings::default();
        /// pNNx (the percentage of successive differences above x ms), and deceleration and acceleration capacity.
        time_domain: TimeDomainSettings = TimeDomainSettings::default();
        /// Sample, approximate and multiscale entropy.
        entropy: EntropySettings = EntropySettings::default();
        /// Detrended fluctuation analysis.
        dfa: FluctuationSettings = FluctuationSettings::default();
        /// Welch's periodogram.
        welch: WelchSettings = WelchSettings::default();
        /// The Morlet wavelet transform.
        wavelet: WaveletSettings = WaveletSettings::default();
        /// The smoothed pseudo Wigner-Ville distribution.
        wigner: WignerSettings = WignerSettings::default();
        /// The Lomb-Scargle periodogram.
        lomb: LombSettings = LombSettings::default();
        /// The autoregressive spectrum.
        ar: AutoregressionSettings = AutoregressionSettings::default();
        /// Multifractal analysis by wavelet leaders.
        leaders: LeaderSettings = LeaderSettings::default();
        /// The triangular index and the triangular interpolation of the interval histogram (TINN).
        geometric: GeometricSettings = GeometricSettings::default();
        /// The standard deviation of the segments' means (SDANN) and the mean of their standard deviations (SDNN
        /// index).
        long_term: LongTermSettings = LongTermSettings::default();
        /// The heart-rate characteristics that are associated with sepsis.
        characteristics: CharacteristicsSettings = CharacteristicsSettings::default();
        /// Transient decelerations.
        decelerations: DecelerationSettings = DecelerationSettings::default();
        /// The visibility graphs.
        visibility: VisibilitySettings = VisibilitySettings::default();
    }
    check = |settings| {
        let (rate_hz, needed_hz) = (settings.tachogram_rate_hz(), settings.bands.lowest_rate_hz());
        if rate_hz < needed_hz {
            return Err(format!("tachogram.rate_hz is {rate_hz}; these bands need at least {needed_hz}"));
        }
        let (cutoff_hz, lowest_hz) = (settings.detrend.cutoff_hz, LOWEST_CUTOFF * rate_hz);
        if cutoff_hz > 0.0 && cutoff_hz < lowest_hz {
            return Err(format!("detrend.cutoff_hz is {cutoff_hz}; give at least {lowest_hz}, or 0 for no detrending"));
        }
        Ok(())
    };
}

settings! {
    struct TachogramSettings {
        /// The rate for spectra; 0 takes the band set's: 4 Hz, 6 Hz for lavanga, or twice a higher custom edge.
        rate_hz: f64 = 0.0, 0.0..=HIGHEST_RATE_HZ;
        /// The interpolation for spectra; "bands" takes the band set's: cubic, or linear for lavanga.
        interpolation: InterpolationChoice = InterpolationChoice::Bands;
        /// Rejected intervals, ectopic beats and gaps up to this long are bridged by a straight line (our choice).
        longest_bridge_s: f64 = 5.0, 0.0..=600.0;
        /// Spectra and leaders need an unbroken stretch this long.
        shortest_stretch_s: f64 = 60.0, 5.0..=86400.0;
    }
}

settings! {
    struct BradycardiaExclusion {
        /// Treat each bradycardia as a gap. One of them can make a window's SDNN several times as large.
        leave_out: bool = false;
        /// Also leave out this much time on each side, in which the heart slows and recovers (our choice).
        margin_s: f64 = 10.0, 0.0..=600.0;
        /// A window's measures are empty if this removes more than this proportion of its usable time (our choice).
        most_fraction: f64 = 0.5, 0.0..=1.0;
    }
}

settings! {
    struct DetrendSettings {
        /// The cut-off of the detrending filter, at which half the power is removed; 0 disables detrending. 0.0355
        /// corresponds to a lambda of 500 at 4 Hz, which attenuates part of the neonatal low-frequency band.
        cutoff_hz: f64 = 0.0, 0.0..=0.5;
        /// Also detrend the intervals used for the distribution, Poincaré, entropy and fluctuation measures.
        intervals: bool = false;
    }
}

choices! {
    pub(crate) enum InterpolationChoice {
        Bands = "bands",
        Cubic = "cubic",
        Linear = "linear",
    }
}

impl HrvSettings {
    /// Undoes the choices that none of the published studies offers, and that their methods would not mention.
    pub(crate) fn keep_to_papers(&mut self) {
        (self.bradycardias, self.detrend) = Default::default();
        (self.dfa.convention, self.welch.segment_fraction) = (Convention::Peng, 0.0);
    }

    pub(crate) fn tachogram_rate_hz(&self) -> f64 {
        if self.tachogram.rate_hz > 0.0 { self.tachogram.rate_hz } else { self.bands.rate_hz() }
    }

    pub(crate) fn interpolation(&self) -> Interpolation {
        match self.tachogram.interpolation {
            InterpolationChoice::Bands => self.bands.interpolation(),
            InterpolationChoice::Cubic => Interpolation::Cubic,
            InterpolationChoice::Linear => Interpolation::Linear,
        }
    }
}
