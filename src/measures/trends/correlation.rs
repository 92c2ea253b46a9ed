//! The cross-correlation of two trends in a window, after Fairchild et al. (2017), with its chance level.

use super::settings::TrendSettings;
use crate::dsp::describe::{dot, mean, standard_deviation};
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures};

/// Shifts that are closer than the range of lags would tell the same, so a ten-minute window has room for few more.
const MOST_SHIFTS: usize = 4;

pub(crate) const HEART_SPO2: [Definition; 5] = [
    Definition::new(
        "hr_spo2_correlation_max",
        "Heart rate–SpO2 cross-correlation",
        "",
        "The maximum cross-correlation of heart rate and SpO2 over all lags. It is high when the \
         two fall together.",
    )
    .after("Fairchild 2017"),
    Definition::new(
        "hr_spo2_correlation_max_lag_s",
        "Heart rate–SpO2 lag",
        "s",
        "The lag of the maximum cross-correlation. A negative lag means that the heart rate \
         changes first.",
    )
    .after("Fairchild 2017"),
    Definition::new(
        "hr_spo2_correlation_min",
        "Heart rate–SpO2 minimum cross-correlation",
        "",
        "The minimum cross-correlation of heart rate and SpO2 over all lags.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "hr_spo2_correlation_min_lag_s",
        "Heart rate–SpO2 lag of the minimum",
        "s",
        "The lag of the minimum cross-correlation.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "hr_spo2_correlation_chance",
        "Heart rate–SpO2 chance level",
        "",
        "The mean of the maximum cross-correlation in surrogate data, in which one series is \
         shifted far in time.",
    ),
];
pub(crate) const HEART_BREATHING: [Definition; 5] = [
    Definition::new(
        "hr_resp_rate_correlation_max",
        "Heart rate–breathing rate cross-correlation",
        "",
        "The maximum cross-correlation of heart rate and breathing rate over all lags. It is \
         high when the two fall together.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "hr_resp_rate_correlation_max_lag_s",
        "Heart rate–breathing rate lag",
        "s",
        "The lag of the maximum cross-correlation. A negative lag means that the heart rate \
         changes first.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "hr_resp_rate_correlation_min",
        "Heart rate–breathing rate minimum cross-correlation",
        "",
        "The minimum cross-correlation of heart rate and breathing rate over all lags.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "hr_resp_rate_correlation_min_lag_s",
        "Heart rate–breathing rate lag of the minimum",
        "s",
        "The lag of the minimum cross-correlation.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "hr_resp_rate_correlation_chance",
        "Heart rate–breathing rate chance level",
        "",
        "The mean of the maximum cross-correlation in surrogate data, in which one series is \
         shifted far in time.",
    )
    .only_in_tables(),
];
pub(crate) const BREATHING_SPO2: [Definition; 5] = [
    Definition::new(
        "resp_rate_spo2_correlation_max",
        "Breathing rate–SpO2 cross-correlation",
        "",
        "The maximum cross-correlation of breathing rate and SpO2 over all lags. It is high when \
         the two fall together.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "resp_rate_spo2_correlation_max_lag_s",
        "Breathing rate–SpO2 lag",
        "s",
        "The lag of the maximum cross-correlation. A negative lag means that the breathing rate \
         changes first.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "resp_rate_spo2_correlation_min",
        "Breathing rate–SpO2 minimum cross-correlation",
        "",
        "The minimum cross-correlation of breathing rate and SpO2 over all lags.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "resp_rate_spo2_correlation_min_lag_s",
        "Breathing rate–SpO2 lag of the minimum",
        "s",
        "The lag of the minimum cross-correlation.",
    )
    .after("Fairchild 2017")
    .only_in_tables(),
    Definition::new(
        "resp_rate_spo2_correlation_chance",
        "Breathing rate–SpO2 chance level",
        "",
        "The mean of the maximum cross-correlation in surrogate data, in which one series is \
         shifted far in time.",
    )
    .only_in_tables(),
];

pub(crate) const FAMILY: Family = Family {
    name: "cross_correlation",
    measures: &[
        HEART_SPO2[0],
        HEART_SPO2[1],
        HEART_SPO2[2],
        HEART_SPO2[3],
        HEART_SPO2[4],
        HEART_BREATHING[0],
        HEART_BREATHING[1],
        HEART_BREATHING[2],
        HEART_BREATHING[3],
        HEART_BREATHING[4],
        BREATHING_SPO2[0],
        BREATHING_SPO2[1],
        BREATHING_SPO2[2],
        BREATHING_SPO2[3],
        BREATHING_SPO2[4],
    ],
};

/// Both series of `pair` are on a grid of `step_s`.
pub(super) fn add(
    measures: &mut Measures,
    terms: &[Definition; 5],
    pair: [&Measure<Vec<f64>>; 2],
    step_s: f64,
    settings: &TrendSettings,
) {
    let values = match standardised(pair) {
        Ok(_) if step_s > settings.longest_lag_s.max(settings.grid_s) => {
            [(); 5].map(|()| Err(Absent::new("the trend's sampling interval is longer than the lags")))
        }
        Ok([x, y]) => {
            let reach = ((settings.longest_lag_s / step_s + 1e-6) as usize).min(x.len() - 1);
            let by_lag = correlations(&x, &y, reach);
            let extreme = |is_better: fn(f64, f64) -> bool| {
                let best =
                    (0..by_lag.len()).fold(0, |best, at| if is_better(by_lag[at], by_lag[best]) { at } else { best });
                [by_lag[best], (best as f64 - reach as f64) * step_s]
            };
            let ([max, max_lag_s], [min, min_lag_s]) = (extreme(|a, b| a > b), extreme(|a, b| a < b));
            let least_shift = (settings.least_shift_s / step_s).ceil() as usize;
            [Ok(max), Ok(max_lag_s), Ok(min), Ok(min_lag_s), chance(&x, &y, reach, least_shift)]
        }
        Err(reason) => [(); 5].map(|()| Err(reason.clone())),
    };
    terms.iter().zip(values).for_each(|(term, value)| measures.add(term.column, value));
}

/// From the first cell that either series fills to the last, each by its own mean and SD, with 0 for a missing cell.
fn standardised(pair: [&Measure<Vec<f64>>; 2]) -> Measure<[Vec<f64>; 2]> {
    let [x, y] = pair.map(|cells| cells.as_deref().map_err(Absent::clone));
    let (x, y) = (x?, y?);
    let is_filled = |cell: &usize| !x[*cell].is_nan() || !y[*cell].is_nan();
    let (first, last) = ((0..x.len()).find(is_filled).unwrap_or(0), (0..x.len()).rfind(is_filled).unwrap_or(0));
    let scores = |cells: &[f64]| {
        let values: Vec<f64> = cells.iter().copied().filter(|value| !value.is_nan()).collect();
        let (mean, spread) = (mean(&values), standard_deviation(&values));
        let score = |&value: &f64| if value.is_nan() { 0.0 } else { (value - mean) / spread };
        if spread > 0.0 {
            Ok(cells[first..=last].iter().map(score).collect())
        } else {
            Err(Absent::new("the trend is constant"))
        }
    };
    Ok([scores(x)?, scores(y)?])
}

/// The sum of x[i + lag] y[i] over the length, for each lag from `-reach` to `reach`.
pub(super) fn correlations(x: &[f64], y: &[f64], reach: usize) -> Vec<f64> {
    let before = (1..=reach).rev().map(|lag| dot(x, &y[lag..]));
    before.chain((0..=reach).map(|lag| dot(&x[lag..], y))).map(|sum| sum / x.len() as f64).collect()
}

/// The mean of the highest correlation over circular shifts, at which no lag comes nearer than `least_shift` to 0.
fn chance(x: &[f64], y: &[f64], reach: usize, least_shift: usize) -> Measure {
    let nearest = least_shift + reach;
    let room = x.len().checked_sub(2 * nearest).ok_or(Absent::new("the window is too short to shift a trend"))?;
    let count = (room / (2 * reach + 1) + 1).min(MOST_SHIFTS);
    let highest = |place: usize| {
        let shift = nearest + room * (2 * place + 1) / (2 * count);
        correlations(&[&x[shift..], &x[..shift]].concat(), y, reach).into_iter().fold(f64::NEG_INFINITY, f64::max)
    };
    Ok((0..count).map(highest).sum::<f64>() / count as f64)
}
