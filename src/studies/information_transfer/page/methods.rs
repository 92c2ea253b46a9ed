//! The methods paragraph, which names only the analyses that gave a result.

use super::labels::state_name;
use crate::document::words;
use crate::measures::coupling::transfer_entropy::Convention;
use crate::recording::UNKNOWN_STATE;
use crate::studies::information_transfer::anova::PanelAnovas;
use crate::studies::information_transfer::estimate::{BREATHING, Estimate};
use crate::studies::information_transfer::features::Features;
use crate::studies::information_transfer::mediation::{Cause, tested_on_infants};
use crate::studies::information_transfer::observations::Observations;
use crate::studies::information_transfer::results::Results;
use crate::studies::{Cohort, Context};

/// The sentences on the estimator and its tests, which the validation shares.
pub(super) fn estimation<'a>(estimates: impl Iterator<Item = &'a Estimate> + Clone, context: &Context) -> String {
    let (study, method) = (&context.study.information_transfer, &context.analysis.coupling.transfer_entropy);
    let shift_test =
        format!("the original study's surrogate test ({} circular shifts of the source)", method.surrogates);
    let tests = [
        estimates.clone().any(|estimate| estimate.p_shift.is_some()).then_some(&*shift_test),
        estimates
            .clone()
            .any(|it| it.p_value.is_some())
            .then_some("a calibrated surrogate test that ranks the best source lag among circular shifts"),
    ];
    format!(
        "Transfer entropy was estimated from the standardised series in both directions at \
         {lags}, with the nearest-neighbour estimator (k = {k}) and a non-uniform embedding \
         selected from the last {candidates} values of each series. A past value was included in \
         the embedding if its contribution exceeded the {quantile} quantile of {surrogates} \
         surrogates, or lay well above the surrogates drawn so far (by {at_first} SD after 16, and by \
         {later} SD after 64).{tests}",
        lags = match (study.longest_lag, method.convention) {
            (0, _) => "lag 0".to_owned(),
            (longest, Convention::Published) => format!(
                "lags 0 to {longest} (both directions on the same shifted pair of series, as \
                     in the original study)"
            ),
            (longest, Convention::Causal) => format!("lags 0 to {longest} (with the source delayed by the lag)"),
        },
        k = method.neighbours,
        candidates = method.candidate_lags,
        quantile = method.keep_quantile,
        surrogates = method.surrogates,
        at_first = method.keep_at_once_after(16),
        later = method.keep_at_once_after(64),
        tests = match words::list(tests.into_iter().flatten()) {
            none if none.is_empty() => " Individual estimates were not tested for significance.".to_owned(),
            tests => format!(" The estimates were tested by {tests}."),
        },
    )
}

pub(super) fn paragraph(cohort: &Cohort<Features>, results: &Results, context: &Context) -> String {
    let observations = &results.observations;
    let mediated_causes: Vec<&str> = tested_on_infants(&results.mediations).into_iter().map(Cause::noun).collect();
    let (study, method) = (&context.study.information_transfer, &context.analysis.coupling.transfer_entropy);
    let grouping = observations.grouping;
    let in_state = |state: &str| {
        let count = observations.all.iter().filter(|it| it.segment.state == state).count();
        if state == UNKNOWN_STATE {
            format!("{count} of unknown state")
        } else {
            format!("{count} in {}", state_name(state))
        }
    };
    format!(
        "The analysis followed Lucchini et al. (2020) and used neorhythm {version}. After \
         artefact correction (cleaning method: {cleaning}), the recordings yielded {segments} of \
         {beats} beats ({states}), each with at most {corrected} of its {intervals} \
         rejected.{estimated} The band-pass filtered breathing signal was sampled at each beat. \
         {estimation} The groups{formed} were {groups}. {comparison}{mediation}",
        version = env!("CARGO_PKG_VERSION"),
        cleaning = context.analysis.cleaning.method,
        segments = words::counted(observations.all.len(), "segment"),
        beats = method.segment_beats,
        states = words::list(observations.states().into_iter().map(in_state)),
        corrected = words::percent(method.max_corrected_fraction),
        intervals = if study.limit_corrected_breaths { "RR intervals and of its breaths" } else { "RR intervals" },
        estimated = match cohort.recordings.iter().filter(|recording| recording.features.states_estimated).count() {
            0 => String::new(),
            count => format!(
                " In {} the sleep states were estimated from the variability of breathing.",
                words::counted(count, "recording")
            ),
        },
        estimation = estimation(observations.all.iter().flat_map(|it| &it.segment.estimates), context),
        formed = match words::list(study.groups.edges_that_divide(cohort.members()).iter().map(f64::to_string)) {
            edges if grouping.by_age => format!(", divided at {edges} weeks of gestation,"),
            _ => String::new(),
        },
        groups = words::list(
            grouping.names.iter().zip(&grouping.infants).map(|(name, count)| format!("{name} (n = {count})"))
        ),
        comparison = comparison(observations, &results.anovas, context),
        mediation = match &mediated_causes[..] {
            [] => String::new(),
            causes => format!(
                " Sobel's test was used at lag {} to assess breathing rate as a mediator of the \
                 effect of {}.",
                study.examined_lag,
                causes.join(" and of ")
            ),
        },
    )
}

fn comparison(observations: &Observations, models: &[PanelAnovas], context: &Context) -> String {
    let study = &context.study.information_transfer;
    let fitted = models.iter().filter(|models| models.on_segments.is_ok()).count();
    if fitted == 0 {
        return "No analysis of variance could be fitted.".to_owned();
    }
    // A covariate that does not vary, or that the groups explain, is dropped from a model.
    let is_used = |place: usize| models.iter().flat_map(|it| &it.on_segments).any(|it| it.covariate(place).is_ok());
    let used = observations.adjustments().enumerate().filter(|(place, _)| is_used(*place));
    let covariates = words::list(used.map(|(_, adjustment)| &adjustment.column));
    let compared = study.longest_compared_lag(BREATHING);
    format!(
        "For {panels}, {model} (type III sums of squares) at the segment level tested \
         {factors}{adjusted}{lags}.{incomplete} Bonferroni's correction was applied to post hoc \
         tests.{on_infants}",
        panels = match fitted == models.len() {
            true => "each state and direction".to_owned(),
            false => format!("{fitted} of the {} combinations of state and direction", models.len()),
        },
        model = if study.longest_lag == 0 { "an analysis of variance" } else { "a two-way analysis of variance" },
        factors = if study.longest_lag == 0 { "the effect of group" } else { "the effects of lag and group" },
        adjusted = if covariates.is_empty() { covariates } else { format!(", adjusted for {covariates}") },
        lags = match compared < study.longest_lag {
            true => format!("; from breathing to RR, only the lags up to {compared} were used"),
            false => String::new(),
        },
        incomplete = match observations.all.iter().filter(|it| !observations.has_covariates(it)).count() {
            0 => String::new(),
            count => format!(" The analysis excluded {} with a missing covariate.", words::counted(count, "segment")),
        },
        on_infants = match models.iter().any(|models| models.group_on_infants().is_ok()) {
            true =>
                " Because estimates from the same infant are not independent, the groups were \
                 also compared using one mean per infant.",
            false => "",
        },
    )
}
