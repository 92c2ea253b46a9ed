//! The variance of RR in the band of breathing, by the Porges-Bohrer method. It does not look at the breathing.

use crate::dsp::butterworth::Butterworth;
use crate::dsp::describe::{mean, variance};
use crate::measures::coupling::stretches::Stretch;
use crate::recording::{Absent, Measure};

/// Poles at each edge of the band-pass, as in NeuroKit2.
const ORDER: usize = 2;

/// A variance below this, in ms², is rounding error.
const ROUNDING: f64 = 1e-10;

settings! {
    struct PorgesBohrerSettings {
        /// The resampling rate of the RR series. 2 Hz is used in adults; the value for newborns is unconfirmed.
        rate_hz: f64 = 5.0, 1.0..=20.0;
        /// The number of points, which must be odd, of the moving cubic polynomial that is subtracted.
        trend_points: usize = 21, 5..=201;
        /// The respiratory frequency band. 0.12 to 0.4 Hz is used in adults; the band for newborns is unconfirmed.
        band_hz: [f64; 2] = [0.3, 1.3];
        /// The logarithm of the variance is averaged over epochs of this length.
        epoch_s: f64 = 30.0, 5.0..=600.0;
    }
    check = |settings| match settings.band_hz {
        _ if settings.trend_points % 2 == 0 => Err("trend_points must be odd".into()),
        [low, high] if 0.0 < low && low < high && high < settings.rate_hz / 2.0 => Ok(()),
        band => Err(format!("band_hz is {band:?}; give a lower and a higher frequency between 0 and half of rate_hz")),
    };
}

/// The mean over the whole epochs of all stretches, in ln(ms²).
pub(super) fn log_variance(stretches: &[Stretch], settings: &PorgesBohrerSettings) -> Measure {
    let [low_hz, high_hz] = settings.band_hz;
    let band_pass = Butterworth::band_pass(ORDER, low_hz, high_hz, settings.rate_hz);
    let epoch = (settings.epoch_s * settings.rate_hz).round() as usize;
    let mut variances = Vec::new();
    for stretch in stretches {
        let mut rest = less_moving_cubic(&stretch.tachogram(settings.rate_hz).values, settings.trend_points);
        band_pass.filter_both_ways(&mut rest);
        variances.extend(rest.chunks_exact(epoch).map(variance));
    }
    if variances.is_empty() {
        return Err(Absent::new(format!("no uninterrupted period contains an epoch of {} s", settings.epoch_s)));
    } else if variances.iter().any(|&variance| variance < ROUNDING) {
        return Err(Absent::new("RR does not vary in one of the epochs"));
    }
    Ok(mean(&variances.into_iter().map(f64::ln).collect::<Vec<_>>()))
}

/// Each value less the least-squares cubic through the `points` around it; the ends, which lack those, are dropped.
fn less_moving_cubic(values: &[f64], points: usize) -> Vec<f64> {
    let half = (points / 2) as f64;
    let weight = |point: usize| {
        let numerator = 3.0 * (3.0 * half * half + 3.0 * half - 1.0 - 5.0 * (point as f64 - half).powi(2));
        numerator / ((2.0 * half + 3.0) * (2.0 * half + 1.0) * (2.0 * half - 1.0))
    };
    let weights: Vec<f64> = (0..points).map(weight).collect();
    let trend = |around: &[f64]| around.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<f64>();
    values.windows(points).map(|around| around[points / 2] - trend(around)).collect()
}
