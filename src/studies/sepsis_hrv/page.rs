//! The report's frame, its methods paragraph and its examples.

use super::Infants;
use super::measures::{self, Features, MEASURES};
use crate::studies::figure::{Curve, Figure, Layer, Plot};
use crate::studies::groups::Group;
use crate::studies::{Cohort, Context, Section, StudyResult, papers, words};

pub(super) fn frame(cohort: &Cohort<Features>, infants: &Infants, context: &Context) -> StudyResult {
    let mut result = StudyResult {
        title: "Heart-rate variability and sepsis".into(),
        subtitle: format!("The analysis of Beuchée et al. (2009) on {} infants", infants.all.len()),
        key_figures: infants.key_figures(),
        notes: infants.notes(context.study.significance),
        methods: methods(cohort.recordings.len() > infants.all.len(), infants, context),
        references: vec![papers::BEUCHEE.into()],
        ..StudyResult::default()
    };
    for quantity in MEASURES {
        let lacking = infants.all.iter().filter(|infant| measures::of_infant(infant, quantity.name).is_nan()).count();
        if lacking > 0 {
            let extent = format!("{lacking} of {} infants", infants.all.len());
            result.notes.warn(format!("{} is missing for {extent}; the notes in features.csv say why", quantity.name));
        }
    }
    let noted: Vec<&str> = cohort.recordings.iter().filter_map(|own| own.features.row.get("notes").as_str()).collect();
    if let Some(example) = noted.first() {
        let extent = format!("{} of {} recordings", noted.len(), cohort.recordings.len());
        result.notes.warn(format!("features.csv has notes on the measures of {extent}, such as: {example}"));
    }
    result
}

fn methods(has_repeats: bool, infants: &Infants, context: &Context) -> String {
    let (study, hrv) = (&context.study.sepsis_hrv, &context.analysis.hrv);
    let (segment, entropy, [_, low, middle, high]) = (&study.segment, &hrv.entropy, hrv.bands.edges_hz());
    let [cases, controls] = [Group::Case, Group::Control].map(|group| infants.groups.heading(&group));
    let ([short_from, short_to], [long_from, long_to]) = (hrv.dfa.alpha1_beats, hrv.dfa.alpha2_beats);
    format!(
        "The analysis followed Beuchée et al. (2009) and used neorhythm {version}. After cleaning (method: {cleaning}), \
         each recording gave its first run of {beats} RR intervals with no gap and at most {corrected} corrected. Mean, \
         median, skewness, kurtosis, sample asymmetry, SD, RMSSD, approximate entropy (m = {apen}), sample entropy \
         (m = {sampen}; both with r = {r} SD) and the detrended-fluctuation exponent α1 ({short_from}-{short_to} beats) \
         were medians over windows of {window} intervals overlapping by {overlap}. The exponent α2 ({long_from}-{long_to} \
         beats) and Welch's estimate of LF ({low}-{middle} Hz) and HF ({middle}-{high} Hz) power, on the series resampled \
         at {rate} Hz, used the whole run.{repeats} The groups {cases} and {controls} were compared by two-sided \
         Mann-Whitney tests with Benjamini-Hochberg q-values, and categories by Fisher's exact or the chi-square test \
         (with Yates's correction on two categories). \
         ROC areas have DeLong intervals, and cuts maximise Youden's index.",
        version = env!("CARGO_PKG_VERSION"),
        cleaning = context.analysis.cleaning.method,
        beats = segment.beats,
        corrected = words::percent(segment.most_corrected_fraction),
        apen = entropy.approximate_m,
        sampen = entropy.sample_m,
        r = entropy.r_sd,
        window = segment.window_beats,
        overlap = words::percent(segment.window_overlap),
        rate = hrv.tachogram_rate_hz(),
        repeats = words::counted_once(has_repeats),
    )
}

/// The paper's figure 1: from each group, the run whose sample entropy is in the middle.
pub(super) fn examples(infants: &Infants) -> Section {
    let example = |group: &Group| {
        let typical = infants.typical(group, |features| features.value("sampen"))?;
        let intervals =
            typical.features.rr_ms.iter().zip(1..).map(|(rr_ms, beat)| (f64::from(beat), rr_ms.unwrap_or(f64::NAN)));
        let [asymmetry, apen, sampen, alpha2] = ["sample_asymmetry", "apen", "sampen", "dfa_alpha2"]
            .map(|name| words::number(typical.features.value(name)));
        let title = format!("{}: {}", infants.groups.name(group), typical.member.name);
        let figure =
            Figure::new(title, "Beat", "RR interval (ms)", Plot::Layers(vec![Layer::Line(Curve::new("", intervals))]));
        Some(figure.caption(format!(
            "Sample asymmetry {asymmetry}, approximate entropy {apen}, sample entropy {sampen}, α2 {alpha2}."
        )))
    };
    let section =
        Section::new("Typical runs of beats").text("From each group, the recording with the median sample entropy.");
    infants.groups.all().filter_map(example).fold(section, |section, figure| section.figures([figure]))
}
