//! The mean, spread and shape of each trend in a window.

use crate::dsp::describe::{kurtosis, mean, skewness, standard_deviation};
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures};

pub(crate) const HEART: [Definition; 4] = [
    Definition::new("hr_mean_bpm", "Mean heart rate", "bpm", "The mean of the heart-rate trend.").after("Kausch 2023"),
    Definition::new("hr_sd_bpm", "SD of heart rate", "bpm", "The standard deviation of the heart-rate trend.")
        .after("Kausch 2023"),
    Definition::new(
        "hr_skewness",
        "Skewness of heart rate",
        "",
        "It is negative when the heart rate falls briefly from its usual level.",
    )
    .after("Kausch 2023"),
    Definition::new(
        "hr_kurtosis",
        "Kurtosis of heart rate",
        "",
        "It is 3 if the heart rate is normally distributed, and higher with outliers.",
    )
    .after("Kausch 2023"),
];
pub(crate) const SPO2: [Definition; 4] = [
    Definition::new("spo2_mean_percent", "Mean SpO2", "%", "The mean of the SpO2 trend.").after("Kausch 2023"),
    Definition::new("spo2_sd_percent", "SD of SpO2", "%", "The standard deviation of the SpO2 trend.")
        .after("Kausch 2023"),
    Definition::new(
        "spo2_skewness",
        "Skewness of SpO2",
        "",
        "It is negative when SpO2 falls briefly from its usual level.",
    )
    .after("Kausch 2023"),
    Definition::new(
        "spo2_kurtosis",
        "Kurtosis of SpO2",
        "",
        "It is 3 if SpO2 is normally distributed, and higher with outliers.",
    )
    .after("Kausch 2023"),
];
pub(crate) const BREATHING: [Definition; 4] = [
    Definition::new(
        "resp_rate_mean_per_min",
        "Mean breathing rate",
        "per min",
        "The mean of the breathing-rate trend.",
    ),
    Definition::new(
        "resp_rate_sd_per_min",
        "SD of breathing rate",
        "per min",
        "The standard deviation of the breathing-rate trend.",
    ),
    Definition::new(
        "resp_rate_skewness",
        "Skewness of breathing rate",
        "",
        "It is negative when the breathing rate falls briefly from its usual level.",
    )
    .only_in_tables(),
    Definition::new(
        "resp_rate_kurtosis",
        "Kurtosis of breathing rate",
        "",
        "It is 3 if the breathing rate is normally distributed, and higher with outliers.",
    )
    .only_in_tables(),
];

pub(crate) const FAMILY: Family = Family {
    name: "trend_levels",
    measures: &[
        HEART[0],
        HEART[1],
        HEART[2],
        HEART[3],
        SPO2[0],
        SPO2[1],
        SPO2[2],
        SPO2[3],
        BREATHING[0],
        BREATHING[1],
        BREATHING[2],
        BREATHING[3],
    ],
};

pub(super) fn add(measures: &mut Measures, terms: &[Definition; 4], cells: &Measure<Vec<f64>>) {
    let values: Measure<Vec<f64>> = cells
        .as_ref()
        .map(|cells| cells.iter().copied().filter(|value| !value.is_nan()).collect())
        .map_err(Absent::clone);
    let of = |statistic: fn(&[f64]) -> f64| values.as_ref().map(|values| statistic(values)).map_err(Absent::clone);
    let spread = of(standard_deviation);
    let of_shape =
        |statistic| if spread == Ok(0.0) { Err(Absent::new("the trend is constant")) } else { of(statistic) };
    for (term, value) in terms.iter().zip([of(mean), spread.clone(), of_shape(skewness), of_shape(kurtosis)]) {
        measures.add(term.column, value);
    }
}
