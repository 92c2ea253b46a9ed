//! The methods paragraph up to the model. It says what was done on this cohort, not only what the settings allow.

use std::collections::BTreeSet;

use crate::document::words;
use crate::dsp::describe::quantile;
use crate::measures::hrv::time_domain::{RMSSD, SDNN};
use crate::recording::Table;
use crate::studies::groups::Group;
use crate::studies::sepsis_hrv::Infants;
use crate::studies::sepsis_hrv::measures::Features;
use crate::studies::sepsis_hrv::segments::Runs;
use crate::studies::{Cohort, Context};

pub(super) fn methods(cohort: &Cohort<Features>, infants: &Infants, tests: &Table, context: &Context) -> String {
    let (segment, hrv) = (&context.study.sepsis_hrv.segment, &context.analysis.hrv);
    let (entropy, [_, low, middle, high]) = (&hrv.entropy, hrv.bands.edges_hz());
    let [cases, controls] = [Group::Case, Group::Control].map(|group| infants.groups.heading(&group));
    let boxes = |exponent: usize, [smallest, _]: [usize; 2]| {
        let all = cohort.recordings.iter().flat_map(|own| &own.features.largest_boxes[exponent]);
        let largest: BTreeSet<usize> = all.copied().collect();
        match largest.first().zip(largest.last()) {
            None => "no box fitted".into(),
            Some((least, most)) if least == most => format!("boxes of {smallest} to {most} beats"),
            Some((least, most)) => {
                format!("boxes of {smallest} to {most} beats, or only to {least} where intervals were rejected")
            }
        }
    };
    let of_runs =
        |value: &dyn Fn(&Features) -> f64| cohort.recordings.iter().map(|own| value(&own.features)).collect::<Vec<_>>();
    let run = format!(
        "{} RR intervals with no gap and at most {} corrected",
        segment.beats,
        words::percent(segment.most_corrected_fraction)
    );
    let taken = match segment.runs {
        Runs::First => format!("each recording's first run of {run}"),
        Runs::All => {
            let [fewest, most] = [0.0, 1.0].map(|share| quantile(&of_runs(&|own| own.value("runs")), share));
            let count = if fewest == most { most.to_string() } else { format!("{fewest} to {most}") };
            format!(
                "the median over each recording's successive runs of {run} ({count} per \
                 recording)"
            )
        }
    };
    let segment_s = if hrv.welch.segment_s > 0.0 { hrv.welch.segment_s } else { hrv.bands.welch_segment_s() };
    let shortest_s = quantile(&of_runs(&|own| own.value("mean_rr_ms")), 0.0) * segment.beats as f64 / 1000.0;
    format!(
        "The analysis followed Beuchée et al. (2009) and used neorhythm {version}. After \
         artefact correction (cleaning method: {cleaning}), we analysed {taken}. The mean, \
         median, skewness, kurtosis, sample asymmetry, standard deviation ({sdnn}), root mean \
         square of successive differences ({rmssd}), approximate entropy (m = {apen}), sample \
         entropy (m = {sampen}; both with r = {r} SD) and the detrended fluctuation exponent α1 \
         ({short}) were calculated as medians over {windows} of {window} intervals overlapping \
         by {overlap}. The exponent α2 ({long}) and the low-frequency (LF, {low}-{middle} Hz) \
         and high-frequency (HF, {middle}-{high} Hz) power were calculated from the whole run, \
         the powers by Welch's method (segments of {segment_s} s{shrunk}, with the series \
         resampled at {rate} Hz).{repeats} The groups {cases} and {controls} were compared by \
         two-sided Mann-Whitney tests, with control of the false discovery rate \
         (Benjamini-Hochberg q-values).{categories} For each measure, the area under the \
         receiver operating characteristic curve (AUC) was calculated with DeLong's confidence \
         interval, unless the groups were completely separated, and the cut-off was chosen to \
         maximise Youden's index.",
        version = env!("CARGO_PKG_VERSION"),
        sdnn = SDNN.label,
        rmssd = RMSSD.label,
        cleaning = context.analysis.cleaning.method,
        apen = entropy.approximate_m,
        sampen = entropy.sample_m,
        r = entropy.r_sd,
        short = boxes(0, hrv.dfa.alpha1_beats),
        long = boxes(1, hrv.dfa.alpha2_beats),
        windows = words::counted(segment.windows().count(), "window"),
        window = segment.window_beats,
        overlap = words::percent(segment.window_overlap),
        shrunk = if shortest_s < segment_s { ", or the whole of a shorter run" } else { "" },
        rate = hrv.tachogram_rate_hz(),
        repeats = words::counted_once(cohort.recordings.len() > infants.all.len()),
        categories = of_categories(tests),
    )
}

/// Names only the tests that were used.
fn of_categories(tests: &Table) -> String {
    let is_used =
        |name: &str| tests.column("test").is_some_and(|cells| cells.iter().any(|cell| cell.as_str() == Some(name)));
    let chi_square = "the chi-square test (with Yates's correction for two categories)";
    match (is_used("fisher"), is_used("chi_square")) {
        (false, false) => String::new(),
        (true, false) => " Categorical variables were compared by Fisher's exact test.".into(),
        (false, true) => format!(" Categorical variables were compared by {chi_square}."),
        (true, true) => {
            format!(
                " Categorical variables were compared by {chi_square} or, where counts were \
                 small, Fisher's exact test."
            )
        }
    }
}
