//! How heart-rate variability was measured, in sentences fit for a manuscript. They name only the chosen measures.

use super::variability::describe_windows;
use crate::analysis::Analysis;
use crate::document::words::{self, significant};
use crate::measures::hrv::fluctuation::{self, Convention};
use crate::measures::hrv::{HrvSettings, Spectrum, characteristics, decelerations, geometric, leaders, visibility};

pub(super) fn sentences(analysis: &Analysis) -> String {
    let (hrv, windows) = (&analysis.settings.hrv, &analysis.settings.windows);
    let percent = |share: f64| significant(100.0 * share, 6);
    let mut placing = describe_windows(analysis);
    if windows.overlap > 0.0 {
        placing += &format!(" overlapping by {} %", percent(windows.overlap));
    }
    if windows.by_state {
        placing += ", each within one sleep state";
    } else if !windows.schemes.is_empty() {
        placing += ", placed around the bradycardias (Lavanga et al. 2021)";
    }
    let mut text = format!(
        "Heart-rate variability was measured in {placing}, provided that accepted intervals covered at least {} % of a \
         window.",
        percent(hrv.least_usable_fraction)
    );
    if hrv.bradycardias.leave_out {
        text +=
            &format!(" Bradycardias were excluded, with a margin of {} s on either side.", hrv.bradycardias.margin_s);
    }
    if hrv.detrend.cutoff_hz > 0.0 {
        let others = if hrv.detrend.intervals { ", distribution, Poincaré, entropy and fluctuation" } else { "" };
        text += &format!(
            " The series was detrended by the smoothness-priors method (cut-off {} Hz) before \
             the spectral{others} measures were calculated.",
            hrv.detrend.cutoff_hz
        );
    }
    text + &nonlinear(analysis) + &spectral(analysis) + &further(analysis)
}

fn nonlinear(analysis: &Analysis) -> String {
    let (settings, table) = (&analysis.settings.hrv, &analysis.hrv);
    let entropy = &settings.entropy;
    let entropies = [("sampen", "sample", entropy.sample_m), ("apen", "approximate", entropy.approximate_m)];
    let entropies = entropies.into_iter().filter(|(column, ..)| table.column(column).is_some());
    let mut parts: Vec<String> =
        entropies.map(|(_, kind, m)| format!("{kind} entropy (m = {m}; r = {} SD)", entropy.r_sd)).collect();

    let (dfa, boxes) = (&settings.dfa, table.numbers("dfa_largest_box").unwrap_or_default());
    let largest_box = boxes.into_iter().fold(0.0, f64::max) as usize;
    let reached = [dfa.alpha1_beats, dfa.alpha2_beats].into_iter().filter(|&[from, _]| largest_box > from);
    let ranges: Vec<String> = reached.map(|[from, to]| format!("{from} to {}", to.min(largest_box))).collect();
    if !ranges.is_empty() {
        parts.push(format!(
            "detrended fluctuation analysis with boxes of at most {} beats and {} or more boxes \
             per window{}",
            ranges.join(" and "),
            dfa.fewest_boxes,
            if dfa.convention == Convention::Neurokit { ", overlapping as in NeuroKit2" } else { "" }
        ));
    }
    let default = HrvSettings::default();
    let is_as_published = (entropy, dfa) == (&default.entropy, &default.dfa);
    let opening = if is_as_published { "Following Beuchée et al. 2009, the" } else { "The" };
    let mut text =
        if parts.is_empty() { String::new() } else { format!(" {opening} measures included {}.", words::list(parts)) };
    if ranges.is_empty() && analysis.settings.measures.has_family(&fluctuation::FAMILY) {
        text += " No window was long enough for detrended fluctuation analysis.";
    }
    text
}

fn spectral(analysis: &Analysis) -> String {
    let settings = &analysis.settings.hrv;
    let estimator = match settings.spectrum {
        Spectrum::Welch => "Welch's method".into(),
        Spectrum::Wavelet => "the Morlet wavelet transform".into(),
        Spectrum::Wigner => "the smoothed pseudo Wigner-Ville distribution".into(),
        Spectrum::Lomb => "the Lomb-Scargle periodogram".into(),
        Spectrum::Ar => format!("an autoregressive model of order {} (Burg's method)", settings.ar.order),
    };
    let [low, lf, hf, top] = settings.bands.edges_hz();
    let text = format!(" Power in the bands {low}–{lf}, {lf}–{hf} and {hf}–{top} Hz was estimated by {estimator}.");
    analysis.hrv.column("bands").map(|_| text).unwrap_or_default()
}

fn further(analysis: &Analysis) -> String {
    let settings = &analysis.settings.hrv;
    let (records, slowing) = (&settings.characteristics, &settings.decelerations);
    let sentences = [
        (leaders::FAMILY, " Multifractal measures were calculated from wavelet leaders (Lavanga et al. 2021).".into()),
        (geometric::FAMILY, format!(" The geometric measures used bins of {} ms.", settings.geometric.bin_ms)),
        (
            characteristics::FAMILY,
            format!(
                " Heart-rate characteristics (m = {}; r = {} SD) were calculated from records of \
                 {} intervals, after subtraction of a moving mean of {} beats.",
                records.sample_m, records.r_sd, records.record_intervals, records.baseline_beats
            ),
        ),
        (
            decelerations::FAMILY,
            format!(
                " A deceleration was defined as a run of {} or more intervals more than {} ms \
                 above the moving median of {} beats, with a peak at least {} ms above that \
                 median.",
                slowing.fewest_intervals, slowing.above_ms, slowing.baseline_beats, slowing.least_height_ms
            ),
        ),
        (
            visibility::FAMILY,
            " In the visibility graphs, an interval of equal height was taken to block \
             visibility."
                .into(),
        ),
    ];
    sentences
        .into_iter()
        .filter(|(family, _)| analysis.settings.measures.has_family(family))
        .map(|(_, text)| text)
        .collect()
}
