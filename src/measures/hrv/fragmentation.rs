//! Heart-rate fragmentation (Costa 2017): how often the intervals turn from lengthening to shortening.

use super::{Intervals, percent, spread};
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures};

const PIP: Definition = Definition::new(
    "pip_percent",
    "PIP",
    "%",
    "Fragmentation: the percentage of inflection points, at which the heart rate changes \
     direction. It is 67 % for random intervals.",
)
.after("Costa 2017");
const IALS: Definition = Definition::new(
    "ials",
    "IALS",
    "",
    "The inverse of the average length of the acceleration and deceleration segments.",
)
.after("Costa 2017")
.only_in_tables();
const PSS: Definition = Definition::new(
    "pss_percent",
    "PSS",
    "%",
    "The percentage of the changes in acceleration and deceleration segments that lie in \
         short segments of one or two.",
)
.after("Costa 2017")
.only_in_tables();
const PAS: Definition = Definition::new(
    "pas_percent",
    "PAS",
    "%",
    "The percentage of intervals in alternation segments, which lengthen and shorten in turn \
     four or more times.",
)
.after("Costa 2017")
.only_in_tables();

pub(crate) const FAMILY: Family = Family { name: "fragmentation", measures: &[PIP, IALS, PSS, PAS] };

const LONGEST_SHORT_RUN: usize = 2;
const SHORTEST_ALTERNATION: usize = 4;
/// With more ties than this, the measures describe the grid of the beat times as much as the heart.
const NOTED_TIES_PERCENT: f64 = 10.0;

#[derive(Default)]
struct Counts {
    differences: usize,
    /// Pairs of successive differences, and those of them that differ in sign.
    pairs: usize,
    turns: usize,
    runs: usize,
    in_runs: usize,
    in_short_runs: usize,
    alternating: usize,
}

impl Counts {
    fn of(intervals: &Intervals) -> Measure<Self> {
        let differences: Vec<f64> = intervals.differences().collect();
        let mut counts = Self::default();
        for unbroken in differences.split(|difference| difference.is_nan()) {
            counts.differences += unbroken.len();
            counts.pairs += unbroken.len().saturating_sub(1);
            counts.turns +=
                unbroken.array_windows().filter(|[a, b]| a.partial_cmp(&0.0) != b.partial_cmp(&0.0)).count();
            for run in unbroken.chunk_by(|a, b| a * b > 0.0).filter(|run| run[0] != 0.0) {
                counts.runs += 1;
                counts.in_runs += run.len();
                counts.in_short_runs += if run.len() <= LONGEST_SHORT_RUN { run.len() } else { 0 };
            }
            let alternations = unbroken.chunk_by(|a, b| a * b < 0.0).map(<[f64]>::len);
            counts.alternating += alternations.filter(|&len| len >= SHORTEST_ALTERNATION).sum::<usize>();
        }
        spread(&intervals.accepted)?;
        if counts.pairs == 0 || counts.runs == 0 {
            Err(Absent::new("too few successive intervals"))
        } else {
            Ok(counts)
        }
    }
}

pub(super) fn add(measures: &mut Measures, intervals: &Measure<Intervals>) {
    let counts = intervals.as_ref().map_err(Absent::clone).and_then(Counts::of);
    let from = |measure: fn(&Counts) -> f64| counts.as_ref().map(measure).map_err(Absent::clone);
    // Without gaps this divides by n. With them, n would count intervals at which no turn could be seen.
    measures.add(PIP.column, from(|counts| percent(counts.turns, counts.pairs + 2)));
    measures.add(IALS.column, from(|counts| counts.runs as f64 / counts.in_runs as f64));
    measures.add(PSS.column, from(|counts| percent(counts.in_short_runs, counts.in_runs)));
    measures.add(PAS.column, from(|counts| percent(counts.alternating, counts.differences)));
    let ties = from(|counts| percent(counts.differences - counts.in_runs, counts.differences)).unwrap_or_default();
    if ties > NOTED_TIES_PERCENT {
        measures.remark(format!("{ties:.0} % of the intervals equal the one before, which distorts fragmentation"));
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::assert_close;

    fn assert_gives(series: Vec<f64>, expected: [f64; 4], share: f64) -> String {
        let mut measures = Measures::default();
        add(&mut measures, &Ok(Intervals::new(series, 0.0)));
        for ((_, found), expected) in measures.iter().zip(expected) {
            assert_close(found.clone().unwrap(), expected, share * expected);
        }
        measures.notes()
    }

    #[test]
    fn independent_intervals_give_the_closed_forms_with_or_without_gaps() {
        let mut random = crate::dsp::random::stream(1, "fragmentation", 0);
        let mut series: Vec<f64> = (0..100_000).map(|_| random.random_range(390.0..410.0)).collect();
        // Of the 8! orders of eight values, 22,512 put the middle change in an alternation of four or more.
        let expected = [200.0 / 3.0, 2.0 / 3.0, 4700.0 / 60.0, 100.0 * 22_512.0 / 40_320.0];
        assert_eq!(assert_gives(series.clone(), expected, 0.01), "");
        series.iter_mut().step_by(500).for_each(|interval_ms| *interval_ms = f64::NAN);
        assert_gives(series, expected, 0.015);
    }

    #[test]
    fn zero_is_a_sign_of_its_own_and_a_gap_ends_a_run() {
        // The signs are + - + - 0 + + + and then + +.
        let series =
            vec![400.0, 404.0, 400.0, 404.0, 400.0, 400.0 + 1e-9, 404.0, 408.0, 412.0, f64::NAN, 416.0, 420.0, 424.0];
        let notes = assert_gives(series, [50.0, 6.0 / 9.0, 600.0 / 9.0, 40.0], 1e-12);
        assert_eq!(notes, "");
        assert!(assert_gives(vec![400.0, 400.0, 404.0], [100.0 / 3.0, 1.0, 100.0, 0.0], 1e-12).starts_with("50 % of"));
    }
}
