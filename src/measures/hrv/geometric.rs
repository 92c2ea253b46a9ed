//! The shape of the histogram of the intervals.

use std::collections::BTreeMap;

use super::{Intervals, ROUNDING, at_least, spread};
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures};

const TRIANGULAR_INDEX: Definition = Definition::new(
    "triangular_index",
    "Triangular index",
    "",
    "The number of intervals divided by the height of their histogram. It measures overall \
     variability and is robust to outliers.",
);
const TINN: Definition = Definition::new(
    "tinn_ms",
    "TINN",
    "ms",
    "The baseline width of the triangle that best fits the histogram of the intervals.",
);

pub(crate) const FAMILY: Family = Family { name: "geometric", measures: &[TRIANGULAR_INDEX, TINN] };

settings! {
    struct GeometricSettings {
        /// The width of the histogram's bins, which start at 0. The standard is 1/128 s.
        bin_ms: f64 = 7.8125, 0.1..=100.0;
        /// The measures need this many intervals (our choice).
        fewest_intervals: usize = 200, 2..=1_000_000;
    }
}

/// The count in each bin that is not empty. A bin holds its lower edge.
pub(crate) fn histogram(rr_ms: &[f64], bin_ms: f64) -> BTreeMap<usize, usize> {
    let mut counts = BTreeMap::new();
    for interval_ms in rr_ms.iter().filter(|interval_ms| !interval_ms.is_nan()) {
        *counts.entry((interval_ms * (1.0 + ROUNDING) / bin_ms) as usize).or_default() += 1;
    }
    counts
}

pub(super) fn add(measures: &mut Measures, intervals: &Measure<Intervals>, settings: &GeometricSettings) {
    let both = intervals.as_ref().map_err(Absent::clone).and_then(|intervals| {
        let rr_ms = at_least(settings.fewest_intervals, &intervals.accepted)?;
        spread(rr_ms)?;
        let counts = histogram(rr_ms, settings.bin_ms);
        // The first of equally full bins.
        let (&peak, &height) = counts.iter().rev().max_by_key(|(_, count)| **count).unwrap_or((&0, &1));
        let count = |bin: usize| counts.get(&bin).copied().unwrap_or_default();
        // A longer slope adds more error over empty bins than all the counts could take away.
        let furthest = 6 * rr_ms.len() / height + 2;
        let left = foot(height, (1..=furthest.min(peak)).map(|distance| count(peak - distance)));
        let right = foot(height, (1..=furthest).map(|distance| count(peak.saturating_add(distance))));
        Ok([rr_ms.len() as f64 / height as f64, (left + right) as f64 * settings.bin_ms])
    });
    measures.add(TRIANGULAR_INDEX.column, both.clone().map(|[index, _]| index));
    measures.add(TINN.column, both.map(|[_, base_ms]| base_ms));
}

/// How many bins from the peak the best slope reaches zero, given the `counts` outward from it; the nearest of equals.
fn foot(height: usize, counts: impl Iterator<Item = usize>) -> usize {
    let (mut sum, mut moment, mut best) = (0.0, 0.0, (f64::INFINITY, 0));
    for (count, distance) in counts.zip(1..) {
        let reach = distance as f64;
        // The squared error less that of no slope at all, times 6 / height. Whole numbers keep equal errors equal.
        let error = (height as f64 * (reach - 1.0) * (2.0 * reach - 1.0) - 12.0 * (reach * sum - moment)) / reach;
        if error < best.0 {
            best = (error, distance);
        }
        sum += count as f64;
        moment += reach * count as f64;
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triangular_histogram_gives_its_own_base_whatever_lies_far_out() {
        // It rises over 4 bins to 60 and falls over 6; 375 ms is the lower edge of bin 48.
        let counts = [15, 30, 45, 60, 50, 40, 30, 20, 10];
        let bins =
            counts.into_iter().zip(0..).flat_map(|(count, bin)| vec![375.0 - 1e-9 + 7.8125 * f64::from(bin); count]);
        let mut measures = Measures::default();
        let intervals = Intervals::new(bins.chain([f64::NAN, 9e12]).collect(), 0.0);
        add(&mut measures, &Ok(intervals), &GeometricSettings::default());
        assert_eq!(
            ["triangular_index", "tinn_ms"].map(|name| measures.get(name).unwrap()),
            [&Ok(301.0 / 60.0), &Ok(78.125)]
        );
        assert_eq!(histogram(&[375.0 - 1e-9, 374.99], 7.8125), BTreeMap::from([(47, 1), (48, 1)]));
    }
}
