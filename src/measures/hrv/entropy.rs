//! Sample entropy (Richman and Moorman 2000), approximate entropy (Pincus 1991) and multiscale entropy (Costa 2002).
//!
//! A series here has NaN at its gaps, and no template spans one.

use super::matches::Ranked;
use super::{Intervals, at_least, spread};
use crate::dsp::describe::mean;
use crate::dsp::simd;
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures, Notes};

pub(crate) const SAMPLE_ENTROPY: Definition = Definition::new(
    "sampen",
    "Sample entropy",
    "",
    "The irregularity of the RR series. It is low when the rhythm is regular, or steady between \
     large decelerations.",
);
pub(crate) const APPROXIMATE_ENTROPY: Definition = Definition::new(
    "apen",
    "Approximate entropy",
    "",
    "An older measure of irregularity, which depends more on the number of beats than sample \
     entropy does.",
)
.after("Pincus 1991");
const MULTISCALE_ENTROPY: Definition = Definition::new(
    "mse_*",
    "Multiscale entropy",
    "",
    "The sample entropy of the series after coarse-graining, that is, averaging over blocks \
         of intervals.",
)
.after("Costa 2002")
.only_in_tables();

pub(crate) const FAMILY: Family =
    Family { name: "entropy", measures: &[SAMPLE_ENTROPY, APPROXIMATE_ENTROPY, MULTISCALE_ENTROPY] };

pub(super) const LONGEST_TEMPLATE: usize = 10;
pub(super) const LARGEST_SCALE: usize = 100;

/// From an r of this many steps of the intervals' resolution on, one more moves the entropies by under 0.3 nats.
const FINE_STEPS: f64 = 3.0;

settings! {
    struct EntropySettings {
        /// The template length m of `sampen` and of multiscale entropy (Beuchée 2009).
        sample_m: usize = 3, 1..=LONGEST_TEMPLATE;
        /// The template length m of `apen` (Beuchée 2009).
        approximate_m: usize = 2, 1..=LONGEST_TEMPLATE;
        /// The tolerance r, in standard deviations of the window's intervals.
        r_sd: f64 = 0.2, 0.001..=10.0;
        /// Multiscale entropy is given for blocks of 1 up to this many beats; 0 leaves it out.
        largest_scale: usize = 10, 0..=LARGEST_SCALE;
        /// An entropy needs this many intervals, or means of blocks (our choice).
        fewest_values: usize = 50, 3..=1_000_000;
    }
}

/// Returns the number of steps of the intervals' resolution that lie within r.
pub(super) fn add(measures: &mut Measures, intervals: &Measure<Intervals>, settings: &EntropySettings) -> Option<f64> {
    let mut steps = None;
    let ranked = intervals.as_ref().map_err(Absent::clone).and_then(|intervals| {
        let tolerance_ms = tolerance_ms(intervals, settings)?;
        steps = Some((tolerance_ms / intervals.resolution_ms).floor());
        let ranked = Ranked::new(&intervals.with_gaps, tolerance_ms);
        if tolerance_ms < intervals.resolution_ms || ranked.only_ties_match {
            measures.remark(format!(
                "the entropies' r of {tolerance_ms:.2} ms is below the resolution of the intervals, so only equal \
                 intervals match"
            ));
        }
        Ok(ranked)
    });
    let ranked = || ranked.as_ref().map_err(Absent::clone);
    measures.add(SAMPLE_ENTROPY.column, ranked().and_then(|ranked| sample(ranked, settings.sample_m)));
    measures.add(APPROXIMATE_ENTROPY.column, ranked().and_then(|ranked| approximate(ranked, settings.approximate_m)));
    steps
}

pub(super) fn add_multiscale(measures: &mut Measures, intervals: &Measure<Intervals>, settings: &EntropySettings) {
    let prepared = intervals.as_ref().map_err(Absent::clone).and_then(|all| Ok((all, tolerance_ms(all, settings)?)));
    for scale in 1..=settings.largest_scale {
        let known = measures.get(SAMPLE_ENTROPY.column).filter(|_| scale == 1).cloned();
        let entropy = known.unwrap_or_else(|| {
            let (intervals, tolerance_ms) = prepared.clone()?;
            let means = block_means(&intervals.with_gaps, scale);
            if means.iter().filter(|mean| !mean.is_nan()).count() < settings.fewest_values {
                return Err(Absent::new(format!("fewer than {} blocks of beats", settings.fewest_values)));
            }
            sample(&Ranked::new(&means, tolerance_ms), settings.sample_m)
        });
        measures.add(MULTISCALE_ENTROPY.column_with(scale), entropy);
    }
}

/// Says so if the windows hold different, small numbers of resolution `steps` within r.
pub(super) fn note_resolution(steps: &[f64], resolution_ms: f64, settings: &EntropySettings, notes: &mut Notes) {
    let sdnn_step_ms = resolution_ms / settings.r_sd;
    let (fewest, most) =
        steps.iter().fold((f64::INFINITY, 0.0), |(fewest, most), steps| (steps.min(fewest), steps.max(most)));
    if fewest < FINE_STEPS && fewest < most {
        let [resolution_ms, sdnn_step_ms] = [resolution_ms, sdnn_step_ms].map(|ms| (ms * 100.0).round() / 100.0);
        let text = format!(
            "the intervals come in steps of {resolution_ms} ms, so the entropies change abruptly \
             wherever sdnn_ms crosses a multiple of {sdnn_step_ms} ms; compare only windows that \
             lie between the same multiples"
        );
        notes.tell(fewest == 0.0, text);
    }
}

fn tolerance_ms(intervals: &Intervals, settings: &EntropySettings) -> Measure {
    at_least(settings.fewest_values, &intervals.accepted)?;
    Ok(settings.r_sd * spread(&intervals.accepted)?)
}

/// The means of whole blocks from the start of each unbroken run, with NaN after each run.
pub(super) fn block_means(series: &[f64], scale: usize) -> Vec<f64> {
    let runs = series.split(|value| value.is_nan());
    runs.flat_map(|run| run.chunks_exact(scale).map(mean).chain([f64::NAN])).collect()
}

/// The sample entropy of any series with NaN at its gaps, with a tolerance of `r_sd` standard deviations.
pub(crate) fn sample_across_gaps(with_gaps: &[f64], m: usize, r_sd: f64) -> Measure {
    let known: Vec<f64> = with_gaps.iter().copied().filter(|value| !value.is_nan()).collect();
    sample(&Ranked::new(with_gaps, r_sd * spread(at_least(m + 2, &known)?)?), m)
}

pub(super) fn sample(ranked: &Ranked, m: usize) -> Measure {
    let matches = ranked.matches(m, m + 1, simd::level());
    let short: u64 = matches.iter().map(|found| u64::from(found.short - 1)).sum();
    let long: u64 = matches.iter().map(|found| u64::from(found.long - 1)).sum();
    if long == 0 {
        return Err(Absent::new(format!("no two templates of {} values match", m + 1)));
    }
    Ok((short as f64 / long as f64).ln())
}

pub(super) fn approximate(ranked: &Ranked, m: usize) -> Measure {
    let matches = ranked.matches(m, m, simd::level());
    let short: Vec<u32> = matches.iter().map(|found| found.short).collect();
    let long: Vec<u32> = matches.iter().map(|found| found.long).filter(|&count| count > 0).collect();
    if long.len() < 2 {
        return Err(Absent::new(format!("fewer than two templates of {} values", m + 1)));
    }
    Ok(mean_log_share(&short) - mean_log_share(&long))
}

fn mean_log_share(counts: &[u32]) -> f64 {
    // One logarithm serves sixteen counts, whose product cannot overflow.
    let logs = counts.chunks(16).map(|some| some.iter().copied().map(f64::from).product::<f64>().ln());
    logs.sum::<f64>() / counts.len() as f64 - (counts.len() as f64).ln()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    const GAP: f64 = f64::NAN;

    #[test]
    fn no_template_spans_a_gap() {
        // Templates (1,2) (2,1) (1,2) | (1,3): three pairs start alike, and one of them goes on alike.
        let ranked = Ranked::new(&[1.0, 2.0, 1.0, 2.0, GAP, 1.0, 3.0], 0.5);
        assert_close(sample(&ranked, 1).unwrap(), 3.0f64.ln(), 1e-15);
        let log = f64::ln;
        let short = (3.0 * log(3.0 / 6.0) + 2.0 * log(2.0 / 6.0) + log(1.0 / 6.0)) / 6.0;
        let long = (2.0 * log(2.0 / 4.0) + 2.0 * log(1.0 / 4.0)) / 4.0;
        assert_close(approximate(&ranked, 1).unwrap(), short - long, 1e-15);
    }

    #[test]
    fn windows_on_different_steps_of_a_coarse_grid_are_noted() {
        let noted = |sdnn_ms: [f64; 2], resolution_ms: f64| {
            let (settings, mut notes) = (EntropySettings::default(), Notes::default());
            let steps = sdnn_ms.map(|sdnn_ms| {
                let intervals = Intervals::new([400.0 - sdnn_ms, 400.0 + sdnn_ms].repeat(50), resolution_ms);
                add(&mut Measures::default(), &Ok(intervals), &settings).unwrap()
            });
            note_resolution(&steps, resolution_ms, &settings, &mut notes);
            (notes.0.len(), notes.warnings().any(|text| text.contains("a multiple of 20 ms")))
        };
        assert_eq!(noted([19.0, 21.0], 4.0), (1, true));
        assert_eq!(noted([21.0, 41.0], 4.0), (1, false));
        assert_eq!(noted([21.0, 39.0], 4.0), (0, false));
        assert_eq!(noted([19.0, 21.0], 1.0), (0, false));
        assert_eq!(noted([19.0, 21.0], 0.0), (0, false));
    }

    #[test]
    fn no_block_spans_a_gap() {
        let means = block_means(&[1.0, 3.0, 9.0, GAP, 5.0, 7.0], 2);
        assert_eq!(format!("{means:?}"), "[2.0, NaN, 6.0, NaN]");
    }
}
