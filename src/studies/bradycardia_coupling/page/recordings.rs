//! What the report shows of each recording.

use super::comparisons::CONDITION_NAMES;
use crate::document::figure::{Figure, Heights, Plot};
use crate::document::{DisplayTable, Section, words};
use crate::measures::coupling::information::{Condition, Sampling};
use crate::recording::describe_duration;
use crate::studies::bradycardia_coupling::features::{Features, Histogram};
use crate::studies::{Cohort, sheet};

/// The paper's table 1, with how much bradycardia each recording gave.
pub(super) fn table(cohort: &Cohort<Features>, pause_s: f64) -> Section {
    let mut clinical = vec![("pma_weeks", "Postmenstrual age (weeks)"), ("weight_g", "Weight (g)")];
    clinical.retain(|(column, _)| sheet::has_column(cohort.members(), column));
    let measured = ["Duration", "Mean heart rate (bpm)", "Bradycardias", "Samples in B"];
    let cleaned = ["Slow beats retained", "Breathing replaced", "Breathing rejected", "Pauses removed"];
    let header = ["Recording"].into_iter().chain(clinical.iter().map(|(_, label)| *label)).chain(measured);
    let mut table = DisplayTable::new("", header).caption(
        "The paper's infants were 29 to 34 weeks old, weighed 843 to 2100 g, had mean heart rates of 131 to 167 bpm, and \
         were recorded for 20 to 70 hours.",
    );
    let mut cleaning =
        DisplayTable::new("Effect of cleaning during bradycardia", ["Recording"].into_iter().chain(cleaned)).caption(
            format!(
                "Slow beats retained is the number of bradycardic intervals after this study's cleaning, \
         as a percentage of the number after the default cleaning. Breathing replaced and \
         breathing rejected are the percentages of the time in bradycardia during which the \
         breath interval was given another value or was excluded. A pause is a breath interval \
         of {pause_s} s or more."
            ),
        );
    for recording in &cohort.recordings {
        let samples = recording.features.value(Sampling::Published, Condition::Bradycardic, "samples");
        let mut cells = vec![recording.member.name.clone()];
        cells.extend(clinical.iter().map(|(column, _)| words::number(sheet::number(recording.member, column))));
        cells.extend([
            describe_duration(recording.features.of_whole("duration_s")),
            words::number(recording.features.of_whole("mean_heart_rate_bpm")),
            recording.features.of_whole("bradycardias").to_string(),
            if samples.is_nan() { words::number(samples) } else { samples.to_string() },
        ]);
        table.push(cells);
        let erased = &recording.features.erased;
        cleaning.push([
            recording.member.name.clone(),
            words::percent(recording.features.of_whole("slow_beats_kept_fraction")),
            words::percent(erased.replaced_fraction()),
            words::percent(erased.rejected_fraction()),
            format!("{} of {}", erased.erased_pauses, erased.pauses),
        ]);
    }
    Section::new("Recordings").table(table).table(cleaning)
}

/// The paper's figure 2, for the first `most` recordings.
pub(super) fn distributions(cohort: &Cohort<Features>, most: usize) -> Option<Section> {
    let figure = |name: &str, series: &str, histogram: &Histogram| {
        let heights = |(name, shares): (&&str, &Vec<f64>)| Heights { name: name.to_string(), heights: shares.clone() };
        let plot = Plot::Histogram {
            edges: histogram.edges_s.clone(),
            series: CONDITION_NAMES.iter().zip(&histogram.shares).map(heights).collect(),
        };
        Figure::new(name, format!("{series} interval (s)"), "Proportion of samples", plot)
            .basis("The histograms are those of one recording, with equal numbers of samples in both conditions.")
    };
    let drawn = cohort.recordings.iter().filter_map(|it| Some((&it.member.name, it.features.histograms.as_ref()?)));
    let drawn: Vec<_> = drawn.take(most).collect();
    let section = Section::new("Distributions in and outside bradycardia").text(format!(
        "The histograms show the samples of the first repeat with the published sampling, for {} \
         of the {} recordings. RR intervals are shown first, followed by breath intervals.",
        drawn.len(),
        cohort.recordings.len()
    ));
    let section = section
        .figures(drawn.iter().map(|(name, [rr, _])| figure(name, "RR", rr)))
        .figures(drawn.iter().map(|(name, [_, breath])| figure(name, "Breath", breath)));
    (!drawn.is_empty()).then_some(section)
}
