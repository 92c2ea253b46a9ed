//! The measures on plain slices, for library users.

use super::bands::HIGHEST_RATE_HZ;
use super::entropy::{self, LARGEST_SCALE, LONGEST_TEMPLATE};
use super::fluctuation::{self, FluctuationSettings};
use super::leaders::{self, LeaderSettings, Leaders};
use super::matches::Ranked;
use super::spectrum::{self, Powers};
use super::tachogram::LONGEST_INTERVAL_S;
use super::visibility::{self, VisibilitySettings};
use super::{Bands, Family, Fluctuation, HrvSettings, Intervals, Multifractal, Series, Spectrum, at_least, spread};
use crate::events::windows::Window;
use crate::recording::{Absent, Beats, Label, Measure, Measures};
use crate::{Error, Result};

/// Larger values would overflow when raised to the fourth power.
const LARGEST_VALUE: f64 = 1e60;

/// What the wavelet filters leave of a flat stretch, relative to the values. A cascade's true leaders come close.
const FILTER_ROUNDING: f64 = 1e-12;

/// What can be an interval in milliseconds; the lower end refuses one given in seconds.
const INTERVAL_MS: std::ops::RangeInclusive<f64> = 10.0..=1000.0 * LONGEST_INTERVAL_S;

/// Sample entropy with templates of `m` values and a tolerance of `r` standard deviations (divisor n - 1).
///
/// ```
/// let cycle: Vec<f64> = (0..100).map(|beat| f64::from(beat % 4)).collect();
/// assert_eq!(neorhythm::sample_entropy(&cycle, 3, 0.2)?, 0.0);
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Usage`] unless `m` is from 1 to 10 and `r` is above 0. [`Error::Data`] if a value is not finite, the series
/// is constant, or no two templates match.
pub fn sample_entropy(x: &[f64], m: usize, r: f64) -> Result<f64> {
    Ok(entropy::sample(&Ranked::new(x, tolerance(x, m, r)?), m)?)
}

/// Approximate entropy with templates of `m` values and a tolerance of `r` standard deviations (divisor n - 1).
///
/// ```
/// let cycle: Vec<f64> = (0..100).map(|beat| f64::from(beat % 4)).collect();
/// assert!(neorhythm::approximate_entropy(&cycle, 2, 0.2)?.abs() < 0.001);
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Usage`] unless `m` is from 1 to 10 and `r` is above 0. [`Error::Data`] if a value is not finite, or the
/// series is constant or has fewer than `m + 2` values.
pub fn approximate_entropy(x: &[f64], m: usize, r: f64) -> Result<f64> {
    Ok(entropy::approximate(&Ranked::new(x, tolerance(x, m, r)?), m)?)
}

/// The [`sample_entropy`] of the means of blocks of 1 to `scales` values, with the tolerance fixed from `x` itself.
///
/// A scale at which no two templates match is `None`.
///
/// ```
/// let cycle: Vec<f64> = (0..100).map(|beat| f64::from(beat % 4)).collect();
/// let entropies = neorhythm::multiscale_entropy(&cycle, 3, 0.2, 30)?;
/// assert_eq!((entropies[1], entropies[29]), (Some(0.0), None));
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// As [`approximate_entropy`], and [`Error::Usage`] unless `scales` is from 1 to 100.
pub fn multiscale_entropy(x: &[f64], m: usize, r: f64, scales: usize) -> Result<Vec<Option<f64>>> {
    if !(1..=LARGEST_SCALE).contains(&scales) {
        return Err(Error::Usage(format!("scales is {scales}; it must be from 1 to {LARGEST_SCALE}")));
    }
    let tolerance = tolerance(x, m, r)?;
    let at_scale = |scale| entropy::sample(&Ranked::new(&entropy::block_means(x, scale), tolerance), m).ok();
    Ok((1..=scales).map(at_scale).collect())
}

/// Detrended fluctuation analysis over `boxes`, the smallest and largest size: (4, 40) for alpha1 and (40, 1000) for
/// alpha2. There are eight sizes an octave, none over a quarter of the series.
///
/// ```
/// let ramp: Vec<f64> = (0..4000).map(f64::from).collect();
/// assert!((neorhythm::dfa(&ramp, (40, 1000))?.alpha - 2.0).abs() < 0.01);
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Usage`] unless the sizes ascend from 3 or more. [`Error::Data`] if a value is not finite, or the series is
/// constant or shorter than ten of the smallest boxes.
pub fn dfa(x: &[f64], boxes: (usize, usize)) -> Result<Fluctuation> {
    fluctuation::check_boxes(boxes.into()).map_err(Error::Usage)?;
    Ok(fluctuation::fit(finite(x)?, boxes.into(), &FluctuationSettings::default())?)
}

/// Multifractal analysis of an evenly sampled series over `octaves`, the first and last, with tau(q) and D(h) at the
/// whole q from -5 to 5.
///
/// Octaves are weighted by their number of leaders, and those with fewer than eight are left out: the result says which
/// were used.
///
/// ```
/// let rough: Vec<f64> = (0..4800).map(|tick| f64::from(tick * tick % 1009)).collect();
/// assert_eq!(neorhythm::wavelet_leaders(&rough, (3, 12))?.octaves, (3, 8));
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Usage`] unless the octaves ascend, from 1 to 40. [`Error::Data`] if a value is not finite, the series is
/// too short for two of the octaves, or over 1 % of an octave's leaders are zero.
pub fn wavelet_leaders(x: &[f64], octaves: (usize, usize)) -> Result<Multifractal> {
    multifractal_spectrum(x, octaves, &(-5..=5).map(f64::from).collect::<Vec<_>>())
}

/// As [`wavelet_leaders`], with tau(q) and D(h) at the orders `q`.
///
/// ```
/// let rough: Vec<f64> = (0..4800).map(|tick| f64::from(tick * tick % 1009)).collect();
/// let found = neorhythm::multifractal_spectrum(&rough, (3, 12), &[0.0, 0.5])?;
/// assert_eq!((found.tau[0], found.d[0]), (-1.0, 1.0));
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// As [`wavelet_leaders`], and [`Error::Usage`] unless each order is from -20 to 20.
pub fn multifractal_spectrum(x: &[f64], octaves: (usize, usize), q: &[f64]) -> Result<Multifractal> {
    leaders::check_octaves(octaves.into()).and_then(|()| leaders::check_moments(q)).map_err(Error::Usage)?;
    let settings = LeaderSettings { moments: q.to_vec(), ..LeaderSettings::default() };
    Ok(Leaders::of(finite(x)?, FILTER_ROUNDING, &[octaves.into()], &settings)?.fit(octaves.into(), &settings)?)
}

/// Measures under the names of their columns in the `hrv` table.
#[derive(Clone, Debug)]
pub struct Variability(Measures);

impl Variability {
    /// The measure called `name`, unless it could not be computed or there is none of that name.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name)?.clone().ok()
    }

    /// Each name and value, in the table's order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.0.iter().map(|(name, measure)| (name, measure.clone().ok()))
    }

    /// Why any measure is absent, and remarks on the others; empty if there is nothing to say.
    pub fn notes(&self) -> String {
        self.0.notes()
    }
}

/// The distribution and time-domain measures of successive intervals, from `mean_rr_ms` to `pnn50_percent`.
///
/// A NaN is a gap: it is left out, and no difference spans it.
///
/// ```
/// let found = neorhythm::time_domain(&[400.0, 404.0, 400.0, 396.0])?;
/// assert_eq!((found.get("mean_rr_ms"), found.get("rmssd_ms")), (Some(400.0), Some(4.0)));
/// let with_gap = neorhythm::time_domain(&[f64::NAN, 400.0, 404.0, 400.0, f64::NAN, 500.0, 504.0])?;
/// assert_eq!(with_gap.get("rmssd_ms"), Some(4.0));
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Data`] if there is no interval, or one is not from 10 to 10,000 ms.
pub fn time_domain(rr_ms: &[f64]) -> Result<Variability> {
    let (intervals, mut measures) = (Ok(Intervals::new(intervals(rr_ms, true)?.to_vec(), 0.0)), Measures::default());
    let settings = HrvSettings::default().time_domain;
    super::time_domain::add(&mut measures, &intervals, &settings);
    super::time_domain::add_pnn(&mut measures, &intervals, &settings);
    Ok(Variability(measures))
}

/// The mean degree, clustering, transitivity and assortativity of the natural (`vg_`) and horizontal (`hvg_`) visibility
/// graph. Intervals in milliseconds are compared to the microsecond, and ties block the view.
///
/// ```
/// let found = neorhythm::visibility_indices(&[403.0, 401.0, 402.0, 401.0, 404.0, 402.0, 403.0])?;
/// assert_eq!(found.get("vg_mean_degree"), Some(20.0 / 7.0));
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Data`] if a value is not finite, or there are fewer than three.
pub fn visibility_indices(x: &[f64]) -> Result<Variability> {
    let (series, mut measures) = (Intervals::new(finite(x)?.to_vec(), 0.0), Measures::default());
    visibility::add(&mut measures, &Ok(series), &VisibilitySettings { fewest_intervals: 3 });
    any_present(measures)
}

/// The band powers and ratios of successive intervals, from `vlf_ms2` to `lf_norm_vlf`, as the `hrv` table gives them.
///
/// ```
/// use neorhythm::{Bands, Spectrum};
///
/// let rr_ms: Vec<f64> = (0..750).map(|beat| 400.0 + 10.0 * (f64::from(beat) / 4.0).sin()).collect();
/// let found = neorhythm::band_powers(&rr_ms, Spectrum::Welch, Bands::DEFAULT)?;
/// assert!((found.get("lf_ms2").unwrap() - 50.0).abs() < 1.0);
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Data`] if an interval is not from 10 to 10,000 ms, or the series is constant or lasts under 60 s.
pub fn band_powers(rr_ms: &[f64], spectrum: Spectrum, bands: Bands) -> Result<Variability> {
    let (mut beats, mut time_ms) = (Beats::from_times(vec![0.0]), 0.0);
    for &interval_ms in intervals(rr_ms, false)? {
        time_ms += interval_ms;
        beats.push(time_ms / 1000.0, interval_ms, Label::Normal);
    }
    let settings = HrvSettings { bands, ..HrvSettings::default() };
    let window = Window::of_beats(1..beats.len(), &beats);
    any_present(Series::new(&beats, &settings).measures(&window, &[Family::Spectrum(spectrum)]))
}

/// As [`band_powers`], for a series that is already evenly sampled. Powers are in the square of its unit.
///
/// ```
/// use neorhythm::{Bands, Spectrum};
///
/// let tone: Vec<f64> = (0..1200).map(|tick| 10.0 * f64::from(tick).sin()).collect();
/// let found = neorhythm::sampled_band_powers(&tone, 4.0, Spectrum::Wavelet, Bands::DEFAULT)?;
/// assert!((found.get("hf_ms2").unwrap() - 50.0).abs() < 1.0);
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Usage`] unless `rate_hz` is from twice the highest edge, and at least 1, to 32. [`Error::Data`] if a value
/// is not finite, or the series is constant or lasts under 60 s.
pub fn sampled_band_powers(x: &[f64], rate_hz: f64, spectrum: Spectrum, bands: Bands) -> Result<Variability> {
    let (settings, mut measures) = (settings_for_samples(x, rate_hz, bands)?, Measures::default());
    spectrum::add(&mut measures, &Powers::of_samples(x, rate_hz, spectrum, &settings));
    any_present(measures)
}

/// The power in each band over time. A band that the estimator cannot resolve in so short a series is `None`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BandCourse {
    /// The time from one value to the next; the first belongs to the first sample. It is the sampling step, except for
    /// the wavelet on over 262,144 samples.
    pub step_s: f64,
    /// The very low band.
    pub vlf: Option<Vec<f64>>,
    /// The low band.
    pub lf: Option<Vec<f64>>,
    /// The high band.
    pub hf: Option<Vec<f64>>,
}

/// The band powers of an evenly sampled series at each instant. Wigner-Ville powers can dip below zero.
///
/// ```
/// use neorhythm::{Bands, Spectrum};
///
/// let tone: Vec<f64> = (0..1200).map(|tick| 10.0 * f64::from(tick).sin()).collect();
/// let course = neorhythm::band_power_course(&tone, 4.0, Spectrum::Wigner, Bands::DEFAULT)?;
/// assert!((course.hf.unwrap()[600] - 50.0).abs() < 1.0);
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
///
/// As [`sampled_band_powers`], and [`Error::Usage`] unless the estimator is the wavelet or Wigner-Ville.
pub fn band_power_course(x: &[f64], rate_hz: f64, spectrum: Spectrum, bands: Bands) -> Result<BandCourse> {
    if !matches!(spectrum, Spectrum::Wavelet | Spectrum::Wigner) {
        return Err(Error::Usage(format!("{spectrum} gives no time course; choose wavelet or wigner")));
    }
    let course = spectrum::course(x, rate_hz, spectrum == Spectrum::Wigner, &settings_for_samples(x, rate_hz, bands)?)?;
    let mut powers = course.bands.into_iter();
    let [vlf, lf, hf] = std::array::from_fn(|_| powers.next().flatten());
    Ok(BandCourse { step_s: course.step_s, vlf, lf, hf })
}

fn settings_for_samples(x: &[f64], rate_hz: f64, bands: Bands) -> Result<HrvSettings> {
    let lowest_hz = bands.lowest_rate_hz();
    if !(lowest_hz..=HIGHEST_RATE_HZ).contains(&rate_hz) {
        return Err(Error::Usage(format!(
            "the rate is {rate_hz} Hz; these bands need {lowest_hz} to {HIGHEST_RATE_HZ} Hz"
        )));
    }
    let settings = HrvSettings { bands, ..HrvSettings::default() };
    spectrum::long_enough(finite(x)?.len() as f64 / rate_hz, "of data", &settings)?;
    Ok(settings)
}

fn any_present(measures: Measures) -> Result<Variability> {
    let is_empty = measures.iter().all(|(_, measure)| measure.is_err());
    if is_empty { Err(Error::Data(measures.notes())) } else { Ok(Variability(measures)) }
}

fn tolerance(x: &[f64], m: usize, r: f64) -> Result<f64> {
    if !(1..=LONGEST_TEMPLATE).contains(&m) {
        return Err(Error::Usage(format!("m is {m}; it must be from 1 to {LONGEST_TEMPLATE}")));
    }
    if !(r > 0.0 && r.is_finite()) {
        return Err(Error::Usage(format!("r is {r}; give a number of standard deviations above 0, such as 0.2")));
    }
    Ok(r * spread(at_least(m + 2, finite(x)?)?)?)
}

fn finite(x: &[f64]) -> Measure<&[f64]> {
    match x.iter().position(|value| !(-LARGEST_VALUE..=LARGEST_VALUE).contains(value)) {
        Some(index) => Err(Absent::new(format!(
            "the value at index {index} is {:e}; give finite numbers below {LARGEST_VALUE:e}, with no gaps",
            x[index]
        ))),
        None => Ok(x),
    }
}

fn intervals(rr_ms: &[f64], may_have_gaps: bool) -> Measure<&[f64]> {
    let is_gap = |interval_ms: &f64| may_have_gaps && interval_ms.is_nan();
    match rr_ms.iter().position(|interval_ms| !INTERVAL_MS.contains(interval_ms) && !is_gap(interval_ms)) {
        Some(index) => Err(Absent::new(format!(
            "the interval at index {index} is {}; give milliseconds, from {} to {}{}",
            rr_ms[index],
            INTERVAL_MS.start(),
            INTERVAL_MS.end(),
            if may_have_gaps { "" } else { ", with no gaps" }
        ))),
        None if rr_ms.iter().all(is_gap) => Err(Absent::new("there are no intervals")),
        None => Ok(rr_ms),
    }
}
