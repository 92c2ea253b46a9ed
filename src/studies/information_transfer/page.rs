//! The report's frame, its count of segments and its methods paragraph.

use super::BREATHING;
use super::features::Features;
use super::observations::{Observation, Observations, by_infant, state_name};
use crate::coupling::transfer_entropy::Convention;
use crate::recording::UNKNOWN_STATE;
use crate::studies::{Cohort, Context, DisplayTable, Section, StudyResult, papers, words};

pub(super) fn frame(
    cohort: &Cohort<Features>,
    observations: &Observations,
    context: &Context,
    result: &mut StudyResult,
) {
    let grouping = observations.grouping;
    result.title = "Information transfer between heart and breathing".into();
    result.subtitle =
        format!("The analysis of Lucchini et al. (2020) on {} infants", grouping.infants.iter().sum::<usize>());
    let sizes = grouping.names.iter().zip(&grouping.infants);
    result.key_figures = sizes.map(|(name, count)| (format!("Infants: {name}"), count.to_string())).collect();
    result.key_figures.push(("Segments".into(), observations.all.len().to_string()));
    result.references = vec![papers::LUCCHINI.into()];

    let estimated = cohort.recordings.iter().filter(|recording| recording.features.states_estimated).count();
    if estimated > 0 {
        result.notes.warn(format!(
            "recordings whose sleep states are estimated from breathing, which cannot see waking: {estimated}"
        ));
    }
    let unknown = observations.all.iter().filter(|it| it.segment.state == UNKNOWN_STATE).count();
    if unknown > 0 {
        let advice = "give the sheet a column 'state' or 'states', since short recordings allow no estimate";
        result.notes.warn(format!(
            "segments of unknown sleep state, which are analysed as a state of their own: {unknown}; {advice}"
        ));
    }
    let unmeasured: usize = cohort.recordings.iter().map(|recording| recording.features.unmeasured).sum();
    if unmeasured > 0 {
        result.notes.warn(format!("clean segments left out, since some lag gave no estimate: {unmeasured}"));
    }
    result.methods = methods(observations, estimated, context);
    result.sections.push(Section::new("The segments").table(counts(observations)));
}

fn counts(observations: &Observations) -> DisplayTable {
    let names = &observations.grouping.names;
    let mut table = DisplayTable::new("Segments (infants)", ["State"].into_iter().chain(names.iter().map(String::as_str))).caption(
        "The paper had 67 late preterm, 91 early term and 110 full term infants, with 392 segments in active sleep and 269 in \
         quiet sleep.",
    );
    for state in observations.states() {
        let count = |group: usize| {
            let is_counted = |it: &Observation| it.group == group && it.segment.state == state;
            let segments: Vec<Observation> = observations.all.iter().copied().filter(is_counted).collect();
            format!("{} ({})", segments.len(), by_infant(&segments).count())
        };
        table.push([state_name(state)].into_iter().chain((0..names.len()).map(count)));
    }
    table
}

/// The sentence on the estimator, which the validation shares.
pub(super) fn estimation(context: &Context) -> String {
    let (study, method) = (&context.study.information_transfer, &context.analysis.coupling.transfer_entropy);
    format!(
        "Transfer entropy was estimated in both directions at lags 0 to {longest} ({pairing}), on the standardised series, \
         with the nearest-neighbour estimator (k = {k}) and a non-uniform embedding drawn from the last {candidates} values \
         of each series, each kept if it exceeded the {quantile} quantile of {surrogates} surrogates.",
        longest = study.longest_lag,
        pairing = match method.convention {
            Convention::Published => "both on one shifted pair, as in that paper",
            Convention::Causal => "the source read further in the past by the lag",
        },
        k = method.neighbours,
        candidates = method.candidate_lags,
        quantile = method.keep_quantile,
        surrogates = method.surrogates,
    )
}

fn methods(observations: &Observations, with_estimated_states: usize, context: &Context) -> String {
    let (study, method) = (&context.study.information_transfer, &context.analysis.coupling.transfer_entropy);
    let grouping = observations.grouping;
    let covariates = words::list(observations.adjustments.iter().map(|adjustment| &adjustment.column));
    let edges = words::list(study.groups.edges_weeks.iter().map(f64::to_string));
    format!(
        "The analysis followed Lucchini et al. (2020) and used neorhythm {version}. After cleaning (method: {cleaning}), the \
         recordings gave {segments} segments of {beats} beats, each in one sleep state and with at most {corrected} of its \
         {intervals} rejected.{estimated} The band-passed breathing signal was sampled at each beat. {estimation} The groups{ages} \
         were {groups}. For each state and direction, a two-way analysis of variance (type III sums of squares) tested lag and \
         group{adjusted}; from breathing to RR it used lags 0 to {compared}.{incomplete} \
         Post hoc tests had Bonferroni's correction. Since \
         segments and lags are not independent, the groups were also compared on one mean per infant. Sobel's test, at lag \
         {examined}, assessed breathing rate as a mediator of sleep state and of gestational age.",
        version = env!("CARGO_PKG_VERSION"),
        cleaning = context.analysis.cleaning.method,
        segments = observations.all.len(),
        beats = method.segment_beats,
        corrected = words::percent(method.max_corrected_fraction),
        intervals = if study.limit_corrected_breaths { "RR intervals and of its breaths" } else { "RR intervals" },
        estimated = match with_estimated_states {
            0 => String::new(),
            count => format!(
                " In {} the states were estimated from the variability of breathing.",
                words::counted(count, "recording")
            ),
        },
        estimation = estimation(context),
        ages = if grouping.by_age { format!(", divided at {edges} weeks of gestation,") } else { String::new() },
        groups = words::list(
            grouping.names.iter().zip(&grouping.infants).map(|(name, count)| format!("{name} (n = {count})"))
        ),
        adjusted = if covariates.is_empty() { covariates } else { format!(", adjusted for {covariates}") },
        incomplete = match observations.all.iter().filter(|it| !observations.has_covariates(it)).count() {
            0 => String::new(),
            count => format!(" It left out {} for want of a covariate.", words::counted(count, "segment")),
        },
        compared = study.longest_compared_lag(BREATHING),
        examined = study.examined_lag,
    )
}
