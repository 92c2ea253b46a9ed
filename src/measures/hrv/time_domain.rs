//! The distribution of the intervals, their successive differences, and phase-rectified averages.

use std::f64::consts::SQRT_2;

use super::{Intervals, ROUNDING, at_least, differ, percent, spread};
use crate::dsp::describe::{kurtosis, mean, median, skewness, standard_deviation};
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures};

pub(crate) const MEAN_RR: Definition = Definition::new(
    "mean_rr_ms",
    "Mean RR",
    "ms",
    "The mean of the normal-to-normal intervals; 400 ms corresponds to 150 beats per minute.",
);
pub(crate) const MEDIAN_RR: Definition = Definition::new(
    "median_rr_ms",
    "Median RR",
    "ms",
    "The median of the normal-to-normal intervals, which is robust to decelerations.",
)
.only_in_tables();
pub(crate) const SDNN: Definition = Definition::new(
    "sdnn_ms",
    "SDNN",
    "ms",
    "Overall variability: the standard deviation of the normal-to-normal intervals. \
     Decelerations increase it.",
);
pub(crate) const RMSSD: Definition = Definition::new(
    "rmssd_ms",
    "RMSSD",
    "ms",
    "Beat-to-beat variability: the root mean square of the differences between successive \
     intervals.",
);
const PNN: Definition = Definition::new(
    "pnn*_percent",
    "pNNx",
    "%",
    "The percentage of intervals that differ from the previous one by more than x ms, where x is \
     the number in the name.",
)
.only_in_tables();
const PNN5: Definition = Definition { column: "pnn5_percent", label: "pNN5", ..PNN };
const PNN10: Definition = Definition { column: "pnn10_percent", label: "pNN10", is_reported: true, ..PNN };
const PNN20: Definition = Definition { column: "pnn20_percent", label: "pNN20", ..PNN };
const PNN50: Definition = Definition { column: "pnn50_percent", label: "pNN50", is_reported: true, ..PNN };
const SD1: Definition =
    Definition::new("sd1_ms", "SD1", "ms", "The width of the Poincaré plot, which reflects short-term variability.");
const SD2: Definition =
    Definition::new("sd2_ms", "SD2", "ms", "The length of the Poincaré plot, which reflects long-term variability.");
pub(crate) const SKEWNESS: Definition = Definition::new(
    "skewness",
    "Skewness",
    "",
    "The asymmetry of the distribution of intervals. It is above 0 when decelerations produce a \
     tail of long intervals.",
);
pub(crate) const KURTOSIS: Definition = Definition::new(
    "kurtosis",
    "Kurtosis",
    "",
    "The weight of the tails of the distribution of intervals. It is 3 for a normal \
     distribution, and higher with outliers.",
);
pub(crate) const SAMPLE_ASYMMETRY: Definition = Definition::new(
    "sample_asymmetry",
    "Sample asymmetry",
    "",
    "The mean squared deviation above the median divided by that below it. It is above 1 when \
     decelerations outweigh accelerations.",
)
.after("Kovatchev 2003");
const ASYMMETRY_R1: Definition = Definition::new(
    "asymmetry_r1_ms2",
    "Asymmetry R1",
    "ms²",
    "The mean squared deviation of the intervals below the median. Accelerations increase it.",
)
.after("Kovatchev 2003")
.only_in_tables();
const ASYMMETRY_R2: Definition = Definition::new(
    "asymmetry_r2_ms2",
    "Asymmetry R2",
    "ms²",
    "The mean squared deviation of the intervals above the median. Decelerations increase it.",
)
.after("Kovatchev 2003")
.only_in_tables();
const DECELERATION_CAPACITY: Definition = Definition::new(
    "deceleration_capacity_ms",
    "Deceleration capacity",
    "ms",
    "The mean lengthening of the intervals around decelerations, from phase-rectified signal \
     averaging.",
);
const ACCELERATION_CAPACITY: Definition = Definition::new(
    "acceleration_capacity_ms",
    "Acceleration capacity",
    "ms",
    "The mean shortening of the intervals around accelerations, from phase-rectified signal \
     averaging.",
);

pub(crate) const FAMILY: Family = Family {
    name: "time_domain",
    measures: &[
        MEAN_RR,
        MEDIAN_RR,
        SDNN,
        RMSSD,
        PNN5,
        PNN10,
        PNN20,
        PNN50,
        PNN,
        SD1,
        SD2,
        SKEWNESS,
        KURTOSIS,
        SAMPLE_ASYMMETRY,
        ASYMMETRY_R1,
        ASYMMETRY_R2,
        DECELERATION_CAPACITY,
        ACCELERATION_CAPACITY,
    ],
};

settings! {
    struct TimeDomainSettings {
        /// An interval anchors deceleration or acceleration capacity if it differs from the one before by no more than
        /// this proportion.
        largest_anchor_change: f64 = 0.05, 0.001..=10.0;
        /// The thresholds x of pNNx, in whole milliseconds, which name its columns.
        pnn_ms: Vec<u32> = vec![5, 10, 20, 50];
    }
    check = |settings| match settings.pnn_ms.is_sorted_by(|a, b| a < b) {
        true => Ok(()),
        false => Err("pnn_ms must ascend".into()),
    };
}

pub(super) fn add(measures: &mut Measures, intervals: &Measure<Intervals>, settings: &TimeDomainSettings) {
    let intervals = || intervals.as_ref().map_err(Absent::clone);
    let values = |fewest: usize| intervals().and_then(|intervals| at_least(fewest, &intervals.accepted));
    let successive = |fewest: usize, combine: fn(f64, f64) -> f64| successive(intervals()?, fewest, combine);
    let sides = values(2).map(mean_squares_beside_median);
    let [below, above] = [0, 1].map(|side| sides.clone().map(|sides| sides[side]));
    let capacity = |sign: f64| capacity(intervals()?, sign, settings.largest_anchor_change);

    measures.add(MEAN_RR.column, values(1).map(mean));
    measures.add(MEDIAN_RR.column, values(1).map(median));
    measures.add(SDNN.column, values(2).map(standard_deviation));
    measures.add(RMSSD.column, successive(1, |a, b| (b - a).powi(2)).map(|squares| mean(&squares).sqrt()));
    measures.add(SKEWNESS.column, values(3).and_then(|values| spread(values).map(|_| skewness(values))));
    measures.add(KURTOSIS.column, values(4).and_then(|values| spread(values).map(|_| kurtosis(values))));
    measures.add(
        SAMPLE_ASYMMETRY.column,
        values(3).and_then(spread).and_then(|_| asymmetry(below.clone()?, above.clone()?)),
    );
    measures.add(ASYMMETRY_R1.column, below);
    measures.add(ASYMMETRY_R2.column, above);
    measures.add(SD1.column, successive(2, |a, b| b - a).map(|differences| standard_deviation(&differences) / SQRT_2));
    measures.add(SD2.column, successive(2, |a, b| b + a).map(|sums| standard_deviation(&sums) / SQRT_2));
    measures.add(DECELERATION_CAPACITY.column, capacity(1.0));
    measures.add(ACCELERATION_CAPACITY.column, capacity(-1.0));
}

pub(super) fn add_pnn(measures: &mut Measures, intervals: &Measure<Intervals>, settings: &TimeDomainSettings) {
    // Less what rounding may have added, so that a difference of exactly x never counts.
    let size = |a: f64, b: f64| (b - a).abs() - ROUNDING * a;
    let sizes_ms = intervals.as_ref().map_err(Absent::clone).and_then(|intervals| successive(intervals, 1, size));
    for &threshold_ms in &settings.pnn_ms {
        let share = |all: &Vec<f64>| percent(all.iter().filter(|&&ms| ms > f64::from(threshold_ms)).count(), all.len());
        measures.add(PNN.column_with(threshold_ms), sizes_ms.as_ref().map(share).map_err(Absent::clone));
    }
}

/// `combine` of each interval and the next, where no gap parts them.
fn successive(intervals: &Intervals, fewest: usize, combine: fn(f64, f64) -> f64) -> Measure<Vec<f64>> {
    let combined = intervals.with_gaps.windows(2).map(|pair| combine(pair[0], pair[1]));
    let combined: Vec<f64> = combined.filter(|value| !value.is_nan()).collect();
    if combined.len() < fewest { Err(Absent::new("too few successive intervals")) } else { Ok(combined) }
}

/// R1 and R2: the mean squares by which `values` lie below and above their median.
pub(super) fn mean_squares_beside_median(values: &[f64]) -> [f64; 2] {
    let median = median(values);
    [-1.0, 1.0].map(|sign: f64| {
        let is_on_side = |value: f64| sign * (value - median) > 0.0 && differ(value, median);
        let square = |&value: &f64| if is_on_side(value) { (value - median).powi(2) } else { 0.0 };
        values.iter().map(square).sum::<f64>() / values.len() as f64
    })
}

pub(super) fn asymmetry(below: f64, above: f64) -> Measure {
    if below > 0.0 { Ok(above / below) } else { Err(Absent::new("no interval is below the median")) }
}

/// `sign` is 1 for anchors that are longer than the interval before, and -1 for shorter ones.
fn capacity(intervals: &Intervals, sign: f64, largest_change: f64) -> Measure {
    let (mut sum, mut anchors) = (0.0, 0usize);
    for &[second_before, before, anchor, after] in intervals.with_gaps.array_windows() {
        let contrast = (anchor + after - before - second_before) / 4.0;
        let limit = before * (1.0 + sign * largest_change);
        let is_change = sign * (anchor - before) > 0.0 && differ(anchor, before);
        let is_small = sign * (anchor - limit) <= 0.0 || !differ(anchor, limit);
        if is_change && is_small && !contrast.is_nan() {
            sum += contrast;
            anchors += 1;
        }
    }
    if anchors == 0 { Err(Absent::new("no interval serves as an anchor")) } else { Ok(sum / anchors as f64) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn measure(with_gaps: &[f64], name: &str) -> Measure {
        let mut measures = Measures::default();
        for add in [add, add_pnn] {
            add(&mut measures, &Ok(Intervals::new(with_gaps.to_vec(), 0.0)), &TimeDomainSettings::default());
        }
        measures.get(name).unwrap().clone()
    }

    #[test]
    fn differences_never_span_a_gap() {
        let series = [400.0, 403.0, f64::NAN, 500.0, 496.0];
        assert_close(measure(&series, "rmssd_ms").unwrap(), 12.5f64.sqrt(), 1e-12);
        assert_close(measure(&series, "sd1_ms").unwrap(), 3.5, 1e-12);
        assert_close(measure(&series, "sd2_ms").unwrap(), 96.5, 1e-12);
        assert!(measure(&series, "deceleration_capacity_ms").is_err());
    }

    #[test]
    fn pnn_counts_differences_strictly_above_its_threshold() {
        let series = [400.0, 420.0 + 1e-9, 400.0, 421.0, f64::NAN, 500.0, 504.0];
        assert_eq!(
            ["pnn5_percent", "pnn20_percent", "pnn50_percent"].map(|name| measure(&series, name)),
            [75.0, 25.0, 0.0].map(Ok)
        );
    }

    #[test]
    fn asymmetry_weighs_the_two_sides_of_the_median() {
        let series = [398.0, 400.0, 400.0, 406.0];
        let found = ["asymmetry_r1_ms2", "asymmetry_r2_ms2", "sample_asymmetry"].map(|name| measure(&series, name));
        assert_eq!(found, [Ok(1.0), Ok(9.0), Ok(9.0)]);
        assert!(measure(&[400.0, 400.0 - 1e-11, 400.0, 406.0, 400.0], "sample_asymmetry").is_err());
    }

    #[test]
    fn an_anchor_changes_by_more_than_rounding_and_at_most_five_percent() {
        let series = [400.0, 400.0, 420.0, 420.0 + 1e-11, 460.0, 452.0, 400.0, 400.0];
        assert_close(measure(&series, "deceleration_capacity_ms").unwrap(), 10.0, 1e-9);
        assert_close(measure(&series, "acceleration_capacity_ms").unwrap(), -7.0, 1e-9);
    }
}
