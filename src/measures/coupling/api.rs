//! The coupling measures on plain slices. Those that can take long stop when their `progress` is cancelled.

use super::information::{self, InformationSettings};
use super::ksg::{Estimator, Version, grid, plain, surrogate_p_value};
use super::time_frequency::{self, TimeFrequencySettings, regression};
use super::transfer_entropy::{Pair, Request, TransferEntropySettings};
use crate::dsp::random::stream;
use crate::recording::Table;
use crate::setting::Setting;
use crate::{Error, Progress, Result};
pub use information::Information;
pub use time_frequency::CorrelationMap;

const MOST_SURROGATES: usize = 1_000_000;

/// The result of [`transfer_entropy`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TransferEntropy {
    /// In nats; exactly 0 if no value of the source was kept.
    pub value: f64,
    /// A calibrated test of no transfer. It cannot fall below about 10 / length, and is `None` under 200 values.
    pub p_value: Option<f64>,
    /// The shift test of Lucchini 2020, which is too often small; `None` under 60 values.
    pub p_shift: Option<f64>,
    /// How many samples before the target's present each kept value of the source lies, ascending.
    pub source_lags: Vec<usize>,
    /// The same for the target's own past.
    pub target_lags: Vec<usize>,
}

/// Transfer entropy from `source` to `target`, with non-uniform embedding and nearest neighbours (Lucchini 2020).
///
/// The source is looked at from `lag + 1` to `lag + 10` samples back, and the target from 1 to 10. Both are
/// standardised, and dithered if they have ties. Memory is linear in the length, and time at worst quadratic.
///
/// # Errors
///
/// If the series differ in length, hold a value that is not finite, do not vary, or have fewer than `lag + 40` values;
/// or if `progress` is cancelled.
///
/// ```
/// let source: Vec<f64> = (0..300).map(|n| (f64::from(n * n) * 12.9898).sin()).collect();
/// let target: Vec<f64> = (0..300).map(|n| source[(n + 297) % 300]).collect();
/// let found = neorhythm::transfer_entropy(&source, &target, 0, 0, &Default::default())?;
/// assert!(found.source_lags.contains(&3) && found.p_value < Some(0.05));
/// # Ok::<(), neorhythm::Error>(())
/// ```
pub fn transfer_entropy(
    source: &[f64],
    target: &[f64],
    lag: usize,
    seed: u64,
    progress: &Progress,
) -> Result<TransferEntropy> {
    check_series(&[("source", source), ("target", target)])?;
    let request = Request { lags: &[lag], with_tests: true, settings: &TransferEntropySettings::default(), seed };
    let found = Pair::new([source, target], 0, request)?.transfers(0, &[lag], progress)?.remove(0)?;
    progress.done()?;
    let [source_lags, target_lags] =
        [found.source_lags, found.target_lags].map(|lags| lags.into_iter().map(|lag| lag as usize).collect());
    let (p_value, p_shift) = (found.p_value.ok(), found.p_shift.ok());
    Ok(TransferEntropy { value: found.te_nats, p_value, p_shift, source_lags, target_lags })
}

/// The result of [`cmi_test`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CmiTest {
    /// I(x; y | z) in nats. It is not clipped, so it can be slightly negative.
    pub value: f64,
    /// (1 + the surrogates that reach `value`) / (1 + all the surrogates).
    pub p_value: f64,
    /// The estimate for each surrogate.
    pub null: Vec<f64>,
}

/// Conditional mutual information by the `k` nearest neighbours, tested against `surrogates` shuffles of `x`.
///
/// `z` holds any number of columns, or none. Every series is standardised, and dithered if it has ties. Shuffling
/// assumes independent samples: for time series, use [`transfer_entropy`].
///
/// # Errors
///
/// If the series differ in length, hold a value that is not finite or do not vary, if `k` is 0 or not below their
/// length, or if `surrogates` is above a million; or if `progress` is cancelled.
///
/// ```
/// let x: Vec<f64> = (0..200).map(|n| f64::from(n * n).sin()).collect();
/// let z: Vec<f64> = (0..200).map(|n| f64::from(n * n * 3).cos()).collect();
/// let y: Vec<f64> = x.iter().zip(&z).map(|(x, z)| x + z).collect();
/// let test = neorhythm::cmi_test(&x, &y, &[&z], 10, 99, 0, &Default::default())?;
/// assert_eq!((test.p_value, test.null.len()), (0.01, 99));
/// # Ok::<(), neorhythm::Error>(())
/// ```
pub fn cmi_test(
    x: &[f64],
    y: &[f64],
    z: &[&[f64]],
    k: usize,
    surrogates: usize,
    seed: u64,
    progress: &Progress,
) -> Result<CmiTest> {
    if surrogates > MOST_SURROGATES {
        return Err(Error::Usage(format!("surrogates is {surrogates}; give at most {MOST_SURROGATES}")));
    }
    let mut random = stream(seed, "conditional mutual information", 0);
    let dither_sd = TransferEntropySettings::default().dither_sd;
    let columns = grid::on_grid(&standardised_columns(x, y, z, k)?, dither_sd, &mut random);
    let z: Vec<&[i32]> = columns[2..].iter().map(Vec::as_slice).collect();
    let shuffles = (0..surrogates).map(|_| Version::shuffling(&columns[0], &mut random));
    let versions = std::iter::once(Version::of([&columns[0][..]])).chain(shuffles);
    let mut null = Estimator::new(&columns[1], &z, k).estimates(versions, progress)?;
    progress.done()?;
    let value = null.remove(0);
    Ok(CmiTest { value, p_value: surrogate_p_value(value, &null), null })
}

/// I(x; y | z) in nats by the `k` nearest neighbours (Kraskov 2004, algorithm 1), as plainly as it can be computed.
///
/// This is the double-precision reference for [`cmi_test`]. It standardises, but adds no dither: ties bias it.
///
/// # Errors
///
/// If the series or `k` are such as [`cmi_test`] refuses.
///
/// ```
/// let x: Vec<f64> = (0..200).map(|n| f64::from(n * n).sin()).collect();
/// let y: Vec<f64> = x.iter().map(|x| x * x).collect();
/// assert!(neorhythm::conditional_mutual_information(&x, &y, &[], 10)? > 1.0);
/// # Ok::<(), neorhythm::Error>(())
/// ```
pub fn conditional_mutual_information(x: &[f64], y: &[f64], z: &[&[f64]], k: usize) -> Result<f64> {
    let columns = standardised_columns(x, y, z, k)?;
    let columns: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
    Ok(plain::estimate(&columns[..1], columns[1], &columns[2..], k))
}

/// Entropies, cross-entropies and mutual information, from `bins` equal bins over each series' range.
///
/// Positions at which either series is not finite are left out.
///
/// # Errors
///
/// If the series differ in length or have fewer than two complete pairs, or if `bins` is not from 2 to 256.
///
/// ```
/// let found = neorhythm::information_measures(&[0.0, 0.0, 1.0, 1.0], &[5.0, 5.0, 7.0, 7.0], 2, 0)?;
/// assert_eq!((found.entropy_bits, found.mi_bits), ([1.0, 1.0], 1.0));
/// # Ok::<(), neorhythm::Error>(())
/// ```
pub fn information_measures(x: &[f64], y: &[f64], bins: usize, seed: u64) -> Result<Information> {
    check_lengths(&[("x", x), ("y", y)])?;
    let settings = InformationSettings { bins, min_samples: 2, ..InformationSettings::default() };
    settings.check("")?;
    Ok(information::of_pair([x, y], &settings, seed)?)
}

/// The result of [`time_frequency_correlation`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeFrequency {
    /// R2 at every time and frequency.
    pub map: CorrelationMap,
    /// One row a band, with its chance level, as `neorhythm coupling time-frequency --pair` prints it.
    pub bands: Table,
}

/// The local squared correlation of two series in narrow bands, at its best delay of up to 2 s (Carrault 2009).
///
/// Series faster than 4 Hz are brought down to that rate. Values that are not finite are gaps. `threshold` is the level
/// of R2 above which the table counts a cell; the paper's is 0.9.
///
/// # Errors
///
/// If the series differ in length, do not vary or have no 29 s without a gap, if `rate_hz` is not a plausible rate, or
/// if `threshold` is not from 0 up to 1; or if `progress` is cancelled.
///
/// ```
/// let wave = |phase: f64| (0..400).map(|n| (f64::from(n) * 1.3 + phase).sin()).collect::<Vec<_>>();
/// let found = neorhythm::time_frequency_correlation(&wave(0.0), &wave(1.3), 4.0, 0.9, &Default::default())?;
/// assert!(found.map.r2[200 * found.map.frequencies_hz.len() + 41] > 0.99);
/// # Ok::<(), neorhythm::Error>(())
/// ```
pub fn time_frequency_correlation(
    x: &[f64],
    y: &[f64],
    rate_hz: f64,
    threshold: f64,
    progress: &Progress,
) -> Result<TimeFrequency> {
    check_lengths(&[("x", x), ("y", y)])?;
    if !(0.0..1.0).contains(&threshold) {
        return Err(Error::Usage(format!("threshold is {threshold}; give one from 0 up to 1")));
    }
    let settings = TimeFrequencySettings { thresholds: vec![threshold], ..TimeFrequencySettings::default() };
    let map = time_frequency::pair_map([x, y], rate_hz, &settings, progress)?;
    if map.r2.iter().all(|cell| cell.is_nan()) {
        return Err(Error::Data("x and y have no 29 s without a gap in which both vary".into()));
    }
    let bands = time_frequency::pair_table(["x", "y"], [x, y], rate_hz, &settings, progress)?;
    Ok(TimeFrequency { map, bands })
}

/// The result of [`nonlinear_regression`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NonlinearRegression {
    /// The share of the variance of y that a curve in x explains; at most 1.
    pub h2: f64,
    /// How many samples y lags x where h2 is largest; negative if it leads.
    pub delay: i64,
    /// The mean h2 after circular shifts of y by at least a quarter of its length; `None` if it is too short for that.
    pub chance_h2: Option<f64>,
}

/// The nonlinear regression coefficient h2 of `y` on `x`, at its largest over delays of up to `longest_delay` samples.
///
/// The curve joins the mean points of `bins` bins of x of equal count.
///
/// # Errors
///
/// If the series differ in length, hold a value that is not finite, do not vary or leave under five samples a bin, or
/// if `bins` is not from 2 to 100.
///
/// ```
/// let x: Vec<f64> = (0..500).map(|n| f64::from(n * n).sin()).collect();
/// let y: Vec<f64> = (0..500).map(|n| x[(n + 498) % 500].powi(2)).collect();
/// let found = neorhythm::nonlinear_regression(&x, &y, 10, 8)?;
/// assert!(found.h2 > 0.95 && found.delay == 2);
/// # Ok::<(), neorhythm::Error>(())
/// ```
pub fn nonlinear_regression(x: &[f64], y: &[f64], bins: usize, longest_delay: usize) -> Result<NonlinearRegression> {
    check_series(&[("x", x), ("y", y)])?;
    let settings = TimeFrequencySettings { regression_bins: bins, ..TimeFrequencySettings::default() };
    settings.check("")?;
    let found = regression::h2(&[[x, y]], bins, longest_delay)?;
    // A shift within the delays searched would find the true alignment again.
    let shifts = time_frequency::shifted(&[[x, y]], (x.len() / 4).max(2 * longest_delay), settings.chance_shifts);
    let chance_h2 = regression::chance_h2(&shifts, bins, longest_delay).ok();
    Ok(NonlinearRegression { h2: found.h2, delay: found.delay, chance_h2 })
}

fn standardised_columns(x: &[f64], y: &[f64], z: &[&[f64]], k: usize) -> Result<Vec<Vec<f64>>> {
    let names: Vec<String> = (0..z.len()).map(|column| format!("column {column} of z")).collect();
    let of_z = names.iter().map(String::as_str).zip(z.iter().copied());
    let series: Vec<_> = [("x", x), ("y", y)].into_iter().chain(of_z).collect();
    check_series(&series)?;
    if k == 0 || k >= x.len() {
        return Err(Error::Usage(format!("k is {k}; it must be at least 1 and below the length, {}", x.len())));
    }
    let standardise = |(name, values): (&str, &[f64])| {
        grid::standardised(values).ok_or_else(|| Error::Data(format!("{name} does not vary")))
    };
    series.into_iter().map(standardise).collect()
}

fn check_lengths(series: &[(&str, &[f64])]) -> Result<()> {
    let (first, expected) = (series[0].0, series[0].1.len());
    match series.iter().find(|(_, values)| values.len() != expected) {
        Some((name, values)) => Err(Error::Usage(format!(
            "{first} has {expected} values and {name} has {}; give series of one length",
            values.len()
        ))),
        None => Ok(()),
    }
}

fn check_series(series: &[(&str, &[f64])]) -> Result<()> {
    check_lengths(series)?;
    for (name, values) in series {
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            let value = values[index];
            return Err(Error::Data(format!(
                "{name} is {value} at index {index}; give a series with no missing values"
            )));
        }
    }
    Ok(())
}
