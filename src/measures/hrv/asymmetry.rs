//! How the heart's slowing differs from its speeding up.

use super::{Intervals, at_least, differ, percent, spread};
use crate::dsp::describe::{mean, standard_deviation};
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures};

const PDEC: Definition = Definition::new(
    "pdec_percent",
    "pDec",
    "%",
    "The percentage of intervals longer than the mean. A few deep decelerations bring it below \
     50 %.",
)
.after("Kommers 2017");
const SDDEC: Definition = Definition::new(
    "sddec_ms",
    "SDDec",
    "ms",
    "The size of decelerations: the standard deviation of the intervals longer than the mean.",
)
.after("Kommers 2017");
const PORTA: Definition = Definition::new(
    "porta_percent",
    "Porta's index",
    "%",
    "The percentage of successive differences that shorten the interval. It is 50 % for a \
     time-reversible series.",
);
const GUZIK: Definition = Definition::new(
    "guzik_percent",
    "Guzik's index",
    "%",
    "The percentage of the beat-to-beat variance that is due to lengthening intervals. It is \
     above 50 % if the heart slows abruptly.",
);

pub(crate) const FAMILY: Family = Family { name: "asymmetry", measures: &[PDEC, SDDEC, PORTA, GUZIK] };

pub(super) fn add(measures: &mut Measures, intervals: &Measure<Intervals>) {
    let intervals = || intervals.as_ref().map_err(Absent::clone);
    let long = intervals().and_then(|Intervals { accepted, .. }| {
        let mean_ms = spread(accepted).map(|_| mean(accepted))?;
        let long_ms: Vec<f64> = accepted.iter().copied().filter(|&ms| ms > mean_ms && differ(ms, mean_ms)).collect();
        Ok((percent(long_ms.len(), accepted.len()), at_least(2, &long_ms).map(standard_deviation)))
    });
    measures.add(PDEC.column, long.clone().map(|(share, _)| share));
    measures.add(SDDEC.column, long.and_then(|(_, spread_ms)| spread_ms));

    let both = intervals().and_then(|intervals| {
        let changes: Vec<f64> = intervals.differences().filter(|change| change.abs() > 0.0).collect();
        if changes.is_empty() {
            return Err(Absent::new("no two successive intervals differ"));
        }
        let squares = |least: f64| changes.iter().map(|change| change.max(least).powi(2)).sum::<f64>();
        let shortenings = changes.iter().filter(|&&change| change < 0.0).count();
        Ok([percent(shortenings, changes.len()), 100.0 * squares(0.0) / squares(f64::NEG_INFINITY)])
    });
    measures.add(PORTA.column, both.clone().map(|[porta, _]| porta));
    measures.add(GUZIK.column, both.map(|[_, guzik]| guzik));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_and_gaps_count_for_neither_side() {
        // The mean is 404 ms, and the changes are 6, 0, -2 and, past the gap, -4 and -4.
        let series = vec![400.0, 406.0, 406.0 + 1e-9, 404.0 + 1e-9, f64::NAN, 408.0, 404.0, 400.0];
        let mut measures = Measures::default();
        add(&mut measures, &Ok(Intervals::new(series, 0.0)));
        for ((_, found), expected) in measures.iter().zip([300.0 / 7.0, (4.0f64 / 3.0).sqrt(), 75.0, 50.0]) {
            crate::testing::assert_close(found.clone().unwrap(), expected, 1e-6);
        }
    }
}
