//! Band powers and their ratios, by five estimators.

use super::bands::Bands;
use super::estimators::{Spectrum, WaveletSettings, WignerSettings};
use super::{HrvSettings, at_least, spread};
use crate::dsp::describe::{mean, quantile_in_place};
use crate::dsp::transforms::burg::Autoregression;
use crate::dsp::transforms::morlet::Morlet;
use crate::dsp::transforms::welch;
use crate::dsp::transforms::wigner::Kernel;
use crate::dsp::transforms::{Density, PowerCourse, lomb};
use crate::measures::definition::{Definition, Family, Scale};
use crate::recording::{Absent, Measure, Measures};

pub(crate) const VLF_POWER: Definition = Definition::new(
    "vlf_ms2",
    "VLF power",
    "ms²",
    "Power in the very-low-frequency band, which reflects slow drifts of the heart rate.",
)
.on(Scale::Logarithmic);
pub(crate) const LF_POWER: Definition = Definition::new(
    "lf_ms2",
    "LF power",
    "ms²",
    "Power in the low-frequency band, which reflects oscillations that last several seconds or \
     more.",
)
.on(Scale::Logarithmic);
pub(crate) const HF_POWER: Definition = Definition::new(
    "hf_ms2",
    "HF power",
    "ms²",
    "Power in the high-frequency band, which includes the breathing rate.",
)
.on(Scale::Logarithmic);
const TOTAL_POWER: Definition = Definition::new(
    "total_ms2",
    "Total power",
    "ms²",
    "Power in the three bands together. Its median need not equal the sum of the three medians.",
)
.on(Scale::Logarithmic);
pub(crate) const LF_HF_TOTAL: Definition = Definition::new(
    "total_ms2",
    "LF + HF power",
    "ms²",
    "Total power as defined by Beuchée et al., which excludes the very-low-frequency band.",
)
.on(Scale::Logarithmic)
.after("Beuchée 2009");
pub(crate) const LF_HF_RATIO: Definition = Definition::new(
    "lf_hf_ratio",
    "LF/HF ratio",
    "",
    "LF power divided by HF power. In preterm infants it is a poor index of autonomic balance.",
)
.on(Scale::Logarithmic);
pub(crate) const VLF_LF_RATIO: Definition =
    Definition::new("vlf_lf_ratio", "VLF/LF ratio", "", "VLF power divided by LF power.").on(Scale::Logarithmic);
pub(crate) const LF_NORM: Definition =
    Definition::new("lf_norm", "Normalised LF", "", "LF power as a proportion of LF plus HF power.").on(Scale::Share);
pub(crate) const LF_NORM_VLF: Definition =
    Definition::new("lf_norm_vlf", "LF/(LF+VLF)", "", "LF power as a proportion of LF plus VLF power.")
        .on(Scale::Share)
        .only_in_tables();

pub(crate) const FAMILY: Family = Family {
    name: "spectrum",
    measures: &[VLF_POWER, LF_POWER, HF_POWER, TOTAL_POWER, LF_HF_RATIO, VLF_LF_RATIO, LF_NORM, LF_NORM_VLF],
};

/// Lomb-Scargle's work grows with the time spanned, which may be this many times what the intervals cover.
const SPARSEST: f64 = 20.0;

/// An autoregressive model needs this many samples to each coefficient, and its spectrum must hold the variance to
/// within this share.
const SAMPLES_A_COEFFICIENT: usize = 3;
const MOST_MISSED_POWER: f64 = 0.001;

/// The power in the very low, low and high band: one value each, or one for each instant.
pub(super) struct Powers([Measure<Vec<f64>>; 3]);

impl Powers {
    pub fn of_density(density: &Density, bands: Bands) -> Self {
        Self(bands.ranges_hz().map(|band_hz| density.power(&band_hz).map(|power| vec![power]).ok_or_else(unresolved)))
    }

    /// By any estimator, from at least two evenly spaced values.
    pub fn of_samples(values: &[f64], rate_hz: f64, spectrum: Spectrum, settings: &HrvSettings) -> Measure<Self> {
        match spectrum {
            Spectrum::Welch => Ok(Self::of_density(&welch_density(values, rate_hz, settings)?, settings.bands)),
            Spectrum::Lomb => {
                let times_s: Vec<f64> = (0..values.len()).map(|index| index as f64 / rate_hz).collect();
                Self::of_uneven(&times_s, values, rate_hz / 2.0, settings)
            }
            Spectrum::Ar => Self::of_autoregression(values, rate_hz, settings),
            Spectrum::Wavelet | Spectrum::Wigner => {
                let mut bands = course(values, rate_hz, spectrum == Spectrum::Wigner, settings)?.bands.into_iter();
                Ok(Self(std::array::from_fn(|_| bands.next().flatten().ok_or_else(unresolved))))
            }
        }
    }

    fn of_autoregression(values: &[f64], rate_hz: f64, settings: &HrvSettings) -> Measure<Self> {
        spread(at_least(SAMPLES_A_COEFFICIENT * settings.ar.order, values)?)?;
        let model = Autoregression::fit(values, rate_hz, settings.ar.order);
        let [bottom, low, high, top] = settings.bands.edges_hz();
        let parts = [0.0..bottom, bottom..low, low..high, high..top, top..rate_hz / 2.0];
        let powers = parts.each_ref().map(|band_hz| model.power(band_hz).unwrap_or(f64::NAN));
        let is_whole = (powers.iter().sum::<f64>() / model.variance - 1.0).abs() <= MOST_MISSED_POWER;
        if !is_whole {
            return Err(Absent::new("the autoregressive spectrum has a peak too narrow to measure"));
        }
        let is_resolved = |part: usize| parts[part].end * values.len() as f64 > rate_hz;
        Ok(Self([1, 2, 3].map(|part| is_resolved(part).then(|| vec![powers[part]]).ok_or_else(unresolved))))
    }

    /// By Lomb-Scargle, from intervals at the times that end them.
    pub fn of_intervals(times_s: &[f64], rr_ms: &[f64], settings: &HrvSettings) -> Measure<Self> {
        let covered_s = rr_ms.iter().sum::<f64>() / 1000.0;
        long_enough(covered_s, "of intervals", settings)?;
        if times_s[times_s.len() - 1] - times_s[0] > SPARSEST * covered_s {
            return Err(Absent::new("the intervals are too sparse for a spectrum"));
        }
        Self::of_uneven(times_s, rr_ms, 500.0 / mean(rr_ms), settings)
    }

    fn of_uneven(times_s: &[f64], values: &[f64], highest_hz: f64, settings: &HrvSettings) -> Measure<Self> {
        spread(values)?;
        let duration_s = times_s[times_s.len() - 1] - times_s[0];
        if duration_s * highest_hz < 1.0 {
            return Err(unresolved());
        }
        let density = lomb::density(times_s, values, highest_hz, settings.lomb.oversampling);
        let mut powers = Self::of_density(&density, settings.bands);
        for (power, band_hz) in powers.0.iter_mut().zip(settings.bands.ranges_hz()) {
            if band_hz.end * duration_s <= 1.0 {
                *power = Err(unresolved());
            }
        }
        Ok(powers)
    }

    /// The median over the instants of `combine` of the powers in `bands`, which are indices.
    fn median<const N: usize>(&self, bands: [usize; N], combine: impl Fn([f64; N]) -> f64) -> Measure {
        let mut courses = [&[][..]; N];
        for (course, band) in courses.iter_mut().zip(bands) {
            *course = self.0[band].as_ref().map_err(Absent::clone)?;
        }
        let combined = (0..courses[0].len()).map(|instant| combine(courses.map(|course| course[instant])));
        Ok(quantile_in_place(&mut combined.filter(|value| !value.is_nan()).collect::<Vec<_>>(), 0.5))
    }
}

pub(super) fn add(measures: &mut Measures, powers: &Measure<Powers>) {
    const VLF: usize = 0;
    const LF: usize = 1;
    const HF: usize = 2;
    let powers = || powers.as_ref().map_err(Absent::clone);
    let positive = |power: f64| match power > 0.0 {
        true => Ok(power),
        false => Err(Absent::new("the band's power is too small for this estimator")),
    };
    let power = |band: usize| positive(powers()?.median([band], |[power]| power)?);
    let bands = [VLF, LF, HF].map(power);
    // Wigner-Ville power can dip below zero, which would send a large ratio to the bottom of the order.
    let ratio = |pair: [usize; 2], of: fn(f64, f64) -> f64| {
        pair.iter().try_for_each(|&band| bands[band].clone().map(drop))?;
        powers()?.median(pair, |[first, second]| of(first.max(0.0), second.max(0.0)))
    };
    for (name, power) in [VLF_POWER.column, LF_POWER.column, HF_POWER.column].into_iter().zip(&bands) {
        measures.add(name, power.clone());
    }
    measures
        .add(TOTAL_POWER.column, powers().and_then(|all| positive(all.median([VLF, LF, HF], |[a, b, c]| a + b + c)?)));
    measures.add(LF_HF_RATIO.column, ratio([LF, HF], |lf, hf| lf / hf));
    measures.add(VLF_LF_RATIO.column, ratio([VLF, LF], |vlf, lf| vlf / lf));
    measures.add(LF_NORM.column, ratio([LF, HF], |lf, hf| lf / (lf + hf)));
    measures.add(LF_NORM_VLF.column, ratio([LF, VLF], |lf, vlf| lf / (lf + vlf)));
}

fn unresolved() -> Absent {
    Absent::new("the band is beyond the frequencies that this estimator resolves in this data")
}

/// `what` completes "under 60 s ...".
pub(super) fn long_enough(duration_s: f64, what: &str, settings: &HrvSettings) -> Measure<()> {
    let shortest_s = settings.tachogram.shortest_stretch_s;
    if duration_s + 1e-6 >= shortest_s { Ok(()) } else { Err(Absent::new(format!("under {shortest_s} s {what}"))) }
}

/// What the reader should know about how Welch's segments fit `len` samples.
pub(super) fn welch_remark(len: usize, rate_hz: f64, settings: &HrvSettings) -> Option<String> {
    let segment = welch_segment(len, rate_hz, settings);
    if len < segment {
        return Some(format!("the Welch segment was shortened to {:.1} s", len as f64 / rate_hz));
    }
    let unused = len - segment - welch::segment_starts(len, rate_hz, segment, settings.welch.overlap).last()?;
    (unused * 10 > len).then(|| format!("Welch's segments leave out the last {:.0} s", unused as f64 / rate_hz))
}

/// The samples in a Welch segment, before it shrinks to fit the `len` that there are.
fn welch_segment(len: usize, rate_hz: f64, settings: &HrvSettings) -> usize {
    if settings.welch.segment_fraction > 0.0 {
        // An even number, so that half-overlapping segments reach the end.
        return ((settings.welch.segment_fraction * len as f64 / 2.0) as usize).max(1) * 2;
    }
    let chosen_s = settings.welch.segment_s;
    let segment_s = if chosen_s > 0.0 { chosen_s } else { settings.bands.welch_segment_s() };
    ((segment_s * rate_hz).round() as usize).max(2)
}

pub(super) fn welch_density(values: &[f64], rate_hz: f64, settings: &HrvSettings) -> Measure<Density> {
    spread(values)?;
    let segment = welch_segment(values.len(), rate_hz, settings).min(values.len());
    Ok(welch::density(values, rate_hz, segment, settings.welch.overlap, settings.welch.taper))
}

/// The band powers at each instant, by Wigner-Ville or else by wavelet.
pub(super) fn course(values: &[f64], rate_hz: f64, by_wigner: bool, settings: &HrvSettings) -> Measure<PowerCourse> {
    spread(values)?;
    let bands_hz = settings.bands.ranges_hz();
    let mut course = if by_wigner {
        let WignerSettings { doppler_hz, lag_s, roll_off } = settings.wigner;
        Kernel { doppler_hz, lag_s, roll_off }.band_powers(values, rate_hz, &bands_hz)
    } else {
        let WaveletSettings { centre, scales_per_octave } = settings.wavelet;
        Morlet { centre, scales_per_octave }.band_powers(values, rate_hz, &bands_hz)
    };
    for (powers, band_hz) in course.bands.iter_mut().zip(bands_hz) {
        powers.take_if(|_| band_hz.end * values.len() as f64 <= rate_hz);
    }
    Ok(course)
}
