//! The heart-rate characteristics that change before sepsis (Moorman 2011), in records of 4,096 intervals.
//!
//! A record is longer than most windows, so it ends where its window does and reaches back as far as it must.

use std::ops::Range;

use super::baseline::{Baseline, Centre, check_odd};
use super::entropy::{self, LONGEST_TEMPLATE};
use super::matches::Ranked;
use super::{Intervals, spread, time_domain};
use crate::dsp::describe::median;
use crate::events::windows::Window;
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Beats, Measure, Measures, describe_duration};

const fn of_record(column: &'static str, label: &'static str, unit: &'static str, meaning: &'static str) -> Definition {
    Definition::new(column, label, unit, meaning).after("Moorman 2011").on_request()
}

const SD: Definition = of_record(
    "hrc_sd_ms",
    "HRC standard deviation",
    "ms",
    "Heart-rate characteristics (HRC): the standard deviation around a moving mean, in the \
     record of 4,096 intervals that ends with the window.",
);
const SAMPLE_ENTROPY: Definition = of_record(
    "hrc_sampen",
    "HRC sample entropy",
    "",
    "The sample entropy of the heart-rate characteristics (HRC) record. It falls when \
     decelerations interrupt a steady rhythm.",
);
const R1: Definition = of_record(
    "hrc_r1",
    "HRC R1",
    "",
    "The mean squared deviation of the standardised record below its median. Accelerations \
     increase it.",
)
.only_in_tables();
const R2: Definition = of_record(
    "hrc_r2",
    "HRC R2",
    "",
    "The mean squared deviation of the standardised record above its median. Decelerations \
     increase it.",
)
.only_in_tables();
const SAMPLE_ASYMMETRY: Definition = of_record(
    "hrc_sample_asymmetry",
    "HRC sample asymmetry",
    "",
    "The sample asymmetry of the heart-rate characteristics (HRC) record. It is above 1 when \
     decelerations outweigh accelerations.",
);

pub(crate) const FAMILY: Family =
    Family { name: "characteristics", measures: &[SD, SAMPLE_ENTROPY, R1, R2, SAMPLE_ASYMMETRY] };

settings! {
    struct CharacteristicsSettings {
        /// The number of normal intervals in a record (unconfirmed).
        record_intervals: usize = 4096, 50..=1_000_000;
        /// The centred mean of this many beats is subtracted (our choice).
        baseline_beats: usize = 201, 3..=10_001;
        /// The template length m of `hrc_sampen` (unconfirmed).
        sample_m: usize = 3, 1..=LONGEST_TEMPLATE;
        /// Its tolerance r, in standard deviations (unconfirmed).
        r_sd: f64 = 0.2, 0.001..=10.0;
        /// If above 0, give the median of the records that end within this time of the window's end; 43200 is 12 hours.
        history_s: f64 = 0.0, 0.0..=604_800.0;
        /// A record's intervals must cover this proportion of its time, and the records this proportion of `history_s`
        /// (our choice).
        least_covered_fraction: f64 = 0.5, 0.0..=1.0;
    }
    check = |settings| check_odd(settings.baseline_beats);
}

/// Returns the number of records behind the measures.
pub(super) fn add(
    measures: &mut Measures,
    beats: Measure<&Beats>,
    window: &Window,
    longest_bridge_s: f64,
    settings: &CharacteristicsSettings,
) -> Option<usize> {
    let baseline = Baseline { centre: Centre::Mean, beats: settings.baseline_beats, longest_bridge_s };
    let of_records = beats.and_then(|beats| {
        let records = records(beats, window, settings)?.into_iter();
        Ok(records.map(|record| characterise(beats, record, baseline, settings, measures)).collect::<Vec<_>>())
    });
    for (place, definition) in FAMILY.measures.iter().enumerate() {
        let middle = of_records.as_ref().map_err(Absent::clone).and_then(|all| {
            let known: Vec<f64> = all.iter().filter_map(|record| record[place].clone().ok()).collect();
            if known.is_empty() { all[0][place].clone() } else { Ok(median(&known)) }
        });
        measures.add(definition.column, middle);
    }
    of_records.ok().map(|all| all.len())
}

/// One or more records, counted back from the window's end: the last, and the others that lie within the window or end
/// within `history_s`.
fn records(beats: &Beats, window: &Window, settings: &CharacteristicsSettings) -> Measure<Vec<Range<usize>>> {
    let &CharacteristicsSettings { record_intervals, history_s, least_covered_fraction, .. } = settings;
    let history_start_s = window.span.end_s - history_s;
    let (mut records, mut end, mut covered_s, mut any_too_sparse) = (Vec::new(), window.beats.end, 0.0, false);
    loop {
        let mut normal = (0..end).rev().filter(|&index| beats.normal_ms(index).is_some());
        let Some((last, first)) = normal.next().zip(normal.nth(record_intervals - 2)) else { break };
        let is_wanted =
            if history_s > 0.0 { beats.times_s[last] > history_start_s } else { first >= window.beats.start };
        if !is_wanted && end != window.beats.end {
            break;
        }
        let record_s = (first..=last).filter_map(|index| beats.normal_ms(index)).sum::<f64>() / 1000.0;
        if record_s >= least_covered_fraction * (beats.times_s[last] - beats.times_s[first]) {
            records.push(first..last + 1);
            covered_s += record_s;
        } else {
            any_too_sparse = true;
        }
        end = first;
    }
    match records.is_empty() {
        true if any_too_sparse => {
            Err(Absent::new(format!("long gaps interrupt the last {record_intervals} intervals")))
        }
        true => Err(Absent::new(format!("fewer than {record_intervals} intervals up to the window's end"))),
        false if covered_s < least_covered_fraction * history_s => {
            Err(Absent::new(format!("records cover too little of the last {}", describe_duration(history_s))))
        }
        false => Ok(records),
    }
}

/// In the order of [`FAMILY`].
fn characterise(
    beats: &Beats,
    record: Range<usize>,
    baseline: Baseline,
    settings: &CharacteristicsSettings,
    measures: &mut Measures,
) -> [Measure; 5] {
    let rr_ms: Vec<f64> = record.clone().filter_map(|index| beats.normal_ms(index)).collect();
    let residuals = Intervals::new(baseline.residuals_ms(beats, record), beats.resolution_ms);
    let spread_ms = match spread(&rr_ms).and(spread(&residuals.accepted)) {
        Ok(spread_ms) => spread_ms,
        Err(absent) => return std::array::from_fn(|_| Err(absent.clone())),
    };
    let tolerance_ms = settings.r_sd * spread_ms;
    if tolerance_ms < residuals.resolution_ms {
        measures.remark("the r of hrc_sampen is below the resolution of the intervals");
    }
    let [below, above] =
        time_domain::mean_squares_beside_median(&residuals.accepted).map(|ms2| ms2 / spread_ms.powi(2));
    let entropy = entropy::sample(&Ranked::new(&residuals.with_gaps, tolerance_ms), settings.sample_m);
    [Ok(spread_ms), entropy, Ok(below), Ok(above), time_domain::asymmetry(below, above)]
}
