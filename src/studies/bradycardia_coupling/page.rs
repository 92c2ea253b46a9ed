//! The report's frame, its methods paragraph, and what it shows of each recording.

use super::comparison::CONDITION_NAMES;
use super::features::{Features, Histogram};
use crate::coupling::information::{BinEdges, Condition, Sampling};
use crate::recording::describe_duration;
use crate::studies::figure::{Figure, Heights, Plot};
use crate::studies::{Cohort, Context, DisplayTable, Included, Infant, Section, StudyResult, papers, sheet, words};

fn summary(recording: &Included<Features>, column: &str) -> f64 {
    recording.features.summary.get(column).as_f64().unwrap_or(f64::NAN)
}

pub(super) fn frame(cohort: &Cohort<Features>, infants: &[Infant<Features>], context: &Context) -> StudyResult {
    let total = |column: &str| cohort.recordings.iter().map(|recording| summary(recording, column)).sum::<f64>();
    let mut result = StudyResult {
        title: "Cardiorespiratory coupling in bradycardia".into(),
        subtitle: format!("The analysis of Porta-García et al. (2023) on {} infants", infants.len()),
        key_figures: vec![
            ("Infants".into(), infants.len().to_string()),
            ("Recorded".into(), describe_duration(total("duration_s"))),
            ("Bradycardias".into(), total("bradycardias").to_string()),
        ],
        methods: methods(cohort, infants.len(), context),
        references: vec![papers::PORTA_GARCIA.into()],
        ..StudyResult::default()
    };
    let least_p = 2.0 * 0.5_f64.powi(infants.len().min(1000) as i32);
    if least_p >= context.study.significance {
        let count = infants.len();
        result.notes.warn(format!(
            "with {count} infants a two-sided p cannot fall below {least_p}, so none can be significant"
        ));
    }
    let is_remarked = |recording: &&Included<Features>| {
        recording.features.information.rows().any(|row| row.get("notes").as_str().is_some())
    };
    let remarked = cohort.recordings.iter().filter(is_remarked).count();
    if remarked > 0 {
        result.notes.warn(format!(
            "recordings with few samples or a missing measure: {remarked}; see the notes in features.csv"
        ));
    }
    result
}

fn methods(cohort: &Cohort<Features>, infants: usize, context: &Context) -> String {
    let settings = &context.analysis.coupling.information;
    let is_given = |it: &&Included<Features>| it.features.summary.get("beats_origin").as_str() == Some("given");
    format!(
        "The analysis followed Porta-García et al. (2023) and used neorhythm {version}. Beats were {origin}. \
         RR and breath intervals were cleaned (method: {cleaning}) and put on a \
         common {rate} Hz grid by {interpolation} interpolation. A sample was bradycardic (B) if its RR, and the mean of it \
         and the next, reached {threshold} ms. As many of the other samples (NB) were drawn without replacement: one by one, \
         as in that paper, and in runs as long as the bradycardias (matched sampling). Entropy, cross-entropy and mutual \
         information came from histograms of {bins} equal bins over {range}. The chance level of mutual information was its \
         mean over {shifts} of the breathing series. Cleaning, drawing and measuring were done \
         {repeats}, and the medians taken.{several} B and NB were compared across the {infants} infants by Wilcoxon's \
         signed-rank test, with Benjamini-Hochberg q-values within each sampling.",
        version = env!("CARGO_PKG_VERSION"),
        origin = match cohort.recordings.iter().filter(is_given).count() {
            0 => "detected in the ECG".to_owned(),
            given if given == cohort.recordings.len() => "taken as given in the input".to_owned(),
            given =>
                format!("taken as given in {}, and otherwise detected in the ECG", words::counted(given, "recording")),
        },
        cleaning = settings.cleaning,
        rate = settings.rate_hz,
        interpolation = settings.interpolation,
        threshold = settings.bradycardia_rr_ms,
        bins = settings.bins,
        range = match settings.edges {
            BinEdges::Own => "each series' range in that condition",
            BinEdges::Shared => "the range of both series in both conditions",
        },
        shifts = words::counted(settings.chance_shifts, "circular shift"),
        repeats = words::times(settings.repeats),
        several = words::counted_once(cohort.recordings.len() > infants),
    )
}

/// The paper's table 1, with how much bradycardia each recording gave.
pub(super) fn recordings(cohort: &Cohort<Features>) -> Section {
    let mut clinical = vec![("pma_weeks", "Age (weeks)"), ("weight_g", "Weight (g)")];
    clinical.retain(|(column, _)| sheet::has_column(cohort.members(), column));
    let measured = ["Length", "Mean heart rate (bpm)", "Bradycardias", "Slow beats kept", "Samples in B"];
    let header = ["Recording"].into_iter().chain(clinical.iter().map(|(_, label)| *label)).chain(measured);
    let mut table = DisplayTable::new("", header).caption(
        "Slow beats kept: the bradycardic intervals after this study's cleaning, as a share of those after the default \
         cleaning. The paper's infants were 29 to 34 weeks old, weighed 843 to 2100 g, had mean heart rates of 131 to \
         167 bpm, and were recorded for 20 to 70 hours.",
    );
    for recording in &cohort.recordings {
        let samples = recording.features.value(Sampling::Published, Condition::Bradycardic, "samples");
        let mut cells = vec![recording.member.name.clone()];
        cells.extend(clinical.iter().map(|(column, _)| words::number(sheet::number(recording.member, column))));
        cells.extend([
            describe_duration(summary(recording, "duration_s")),
            words::number(summary(recording, "mean_heart_rate_bpm")),
            summary(recording, "bradycardias").to_string(),
            words::percent(summary(recording, "slow_beats_kept_fraction")),
            if samples.is_nan() { words::number(samples) } else { samples.to_string() },
        ]);
        table.push(cells);
    }
    Section::new("The recordings").table(table)
}

/// The paper's figure 2, for the first `most` recordings.
pub(super) fn distributions(cohort: &Cohort<Features>, most: usize) -> Option<Section> {
    let figure = |name: &str, series: &str, histogram: &Histogram| {
        let heights = |(name, shares): (&&str, &Vec<f64>)| Heights { name: name.to_string(), heights: shares.clone() };
        let plot = Plot::Histogram {
            edges: histogram.edges_s.clone(),
            series: CONDITION_NAMES.iter().zip(&histogram.shares).map(heights).collect(),
        };
        Figure::new(name, format!("{series} interval (s)"), "Share of samples", plot)
    };
    let drawn = cohort.recordings.iter().filter_map(|it| Some((&it.member.name, it.features.histograms.as_ref()?)));
    let drawn: Vec<_> = drawn.take(most).collect();
    let section = Section::new("Distributions in and outside bradycardia").text(format!(
        "The samples of the first repeat under the paper's sampling, for {} of the {} recordings: RR intervals, and then \
         breath intervals.",
        drawn.len(),
        cohort.recordings.len()
    ));
    let section = section
        .figures(drawn.iter().map(|(name, [rr, _])| figure(name, "RR", rr)))
        .figures(drawn.iter().map(|(name, [_, breath])| figure(name, "Breath", breath)));
    (!drawn.is_empty()).then_some(section)
}
