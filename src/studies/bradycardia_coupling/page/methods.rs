//! The methods paragraph, from what the recordings really gave.

use crate::document::words;
use crate::measures::coupling::information::{BinEdges, Condition, ErasedBreathing, Sampling, exchanges};
use crate::studies::bradycardia_coupling::comparison::{PairedComparisons, Quantity};
use crate::studies::bradycardia_coupling::features::Features;
use crate::studies::{Cohort, CohortRecording, Context};

pub(super) fn paragraph(
    cohort: &Cohort<Features>,
    infants: usize,
    comparisons: &PairedComparisons,
    erased: &ErasedBreathing,
    context: &Context,
) -> String {
    let settings = &context.analysis.coupling.information;
    let given_beats =
        |it: &CohortRecording<Features>| it.features.summary.get("beats_origin").as_str() == Some("given");
    let given_breaths =
        |it: &CohortRecording<Features>| it.member.input.breaths.is_some() || !it.features.has_breathing_signal;
    let fewest_repeats = cohort.recordings.iter().map(|it| it.features.repeats).min().unwrap_or(settings.repeats);
    format!(
        "The analysis followed Porta-García et al. (2023) and used neorhythm {version}. Beats \
         were {beats}, and breaths were {breaths}. RR and breath intervals were corrected for \
         artefacts (cleaning method: {cleaning}) and resampled on a common {rate} Hz grid by \
         {interpolation} interpolation. A sample was classed as bradycardic (B) if both its RR \
         interval and the mean of that and the next were at least {threshold} ms. Cleaning \
         replaced the breath intervals during {replaced} of the time in bradycardia and rejected \
         them during {rejected}. An equal number of non-bradycardic (NB) samples was drawn \
         individually and without replacement, as in the original study. Entropy, cross-entropy \
         and mutual information were estimated from histograms with {bins} equal bins spanning \
         {range}. {matched} Cleaning, sampling and estimation were performed \
         {repeats}{medians}.{several} {tests}",
        version = env!("CARGO_PKG_VERSION"),
        beats = origin(cohort, given_beats, "the ECG"),
        breaths = origin(cohort, given_breaths, "the breathing signal"),
        cleaning = settings.cleaning,
        rate = settings.rate_hz,
        interpolation = settings.interpolation,
        threshold = settings.bradycardia_rr_ms,
        replaced = words::percent(erased.replaced_fraction()),
        rejected = words::percent(erased.rejected_fraction()),
        bins = settings.bins,
        range = match settings.edges {
            BinEdges::Own => "the range of each series in that condition",
            BinEdges::Shared => "the range of both series in both conditions",
        },
        matched = matched_sampling(cohort, context),
        repeats = words::times(settings.repeats),
        medians = match settings.repeats {
            1 => String::new(),
            all if all == fewest_repeats => ", and the median of each measure was used".to_owned(),
            _ => format!(
                ", and the median of each measure was taken over the repeats that had enough \
                     samples (at least {fewest_repeats} repeats)"
            ),
        },
        several = words::counted_once(cohort.recordings.len() > infants),
        tests = tests(comparisons),
    )
}

fn origin(cohort: &Cohort<Features>, is_given: impl Fn(&CohortRecording<Features>) -> bool, signal: &str) -> String {
    match cohort.recordings.iter().filter(|recording| is_given(recording)).count() {
        0 => format!("detected in {signal}"),
        given if given == cohort.recordings.len() => "taken as given in the input".to_owned(),
        given => format!("taken as given in {} and otherwise detected in {signal}", words::counted(given, "recording")),
    }
}

fn matched_sampling(cohort: &Cohort<Features>, context: &Context) -> String {
    let settings = &context.analysis.coupling.information;
    let of = |recording: &CohortRecording<Features>, column: &str| {
        recording.features.value(Sampling::Matched, Condition::Bradycardic, column)
    };
    let with_chance = cohort.recordings.iter().filter(|recording| !of(recording, Quantity::Excess.name()).is_nan());
    let runs: Vec<usize> = with_chance.map(|recording| of(recording, "runs") as usize).collect();
    let Some((&fewest, &most)) = runs.iter().min().zip(runs.iter().max()) else {
        return "No recording had enough data for matched sampling with a chance level.".to_owned();
    };
    let range = |low: usize, high: usize| if low == high { low.to_string() } else { format!("{low} to {high}") };
    format!(
        "In a second, matched sampling, the NB samples were drawn in runs of the same lengths as \
         the bradycardias ({runs} runs per recording), at least {margin} s from any bradycardia \
         and {gap} s from each other{unmatched}. Surrogate data were made by pairing the RR \
         intervals of each run with the breathing of another run of the same condition, aligned \
         at their starts and truncated to their common length (pairings per repeat: {pairings}). \
         Mutual information above chance was the mean loss of mutual information in these \
         surrogates.",
        runs = range(fewest, most),
        margin = settings.bradycardia_margin_s,
        gap = settings.run_gap_s,
        unmatched = match cohort.recordings.iter().map(|it| it.features.unmatched_runs).sum() {
            0 => String::new(),
            count => format!(", excluding {} that could not be matched", words::counted(count, "bradycardia")),
        },
        pairings = range(exchanges(fewest, settings), exchanges(most, settings)),
    )
}

fn tests(comparisons: &PairedComparisons) -> String {
    let [published, matched] = [(Sampling::Published, Quantity::Mutual), (Sampling::Matched, Quantity::Excess)]
        .map(|(sampling, quantity)| comparisons.of(sampling, quantity));
    if published.test.is_err() && matched.test.is_err() {
        return "B and NB could not be compared.".to_owned();
    }
    format!(
        "B and NB were compared across {infants} by two-sided Wilcoxon signed-rank tests, and \
         the false discovery rate was controlled within each sampling (Benjamini-Hochberg \
         q-values).{chance}",
        infants = match (published.subjects.len(), matched.subjects.len()) {
            (all, same) if all == same || matched.test.is_err() => words::counted(all, "infant"),
            (all, with_chance) => format!(
                "{} ({with_chance} for mutual information above chance with matched sampling)",
                words::counted(all, "infant")
            ),
        },
        chance = match comparisons.above_chance.iter().all(Result::is_ok) {
            true =>
                " Mutual information was compared with its chance level in each condition by \
                 one-sided signed-rank tests.",
            false => "",
        },
    )
}
