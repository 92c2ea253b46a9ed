//! What the comparisons rest on: the counts of infants and segments, and what is missing from them.

use super::labels::state_name;
use crate::document::{DisplayTable, Section, words};
use crate::recording::{Notes, UNKNOWN_STATE};
use crate::studies::information_transfer::features::Features;
use crate::studies::information_transfer::observations::{CovariateColumn, Observation, Observations, by_infant};
use crate::studies::{Cohort, sheet};

pub(super) fn key_figures(observations: &Observations) -> Vec<(String, String)> {
    let sizes = observations.grouping.names.iter().zip(&observations.grouping.infants);
    let infants = sizes.map(|(name, count)| (format!("Infants: {name}"), count.to_string()));
    infants.chain([("Segments".into(), observations.all.len().to_string())]).collect()
}

pub(super) fn notes(cohort: &Cohort<Features>, observations: &Observations) -> Notes {
    let mut notes = Notes::default();
    for covariate in &observations.covariate_columns {
        note_covariate(covariate, cohort, &mut notes);
    }
    let estimated = cohort.recordings.iter().filter(|recording| recording.features.states_estimated).count();
    if estimated > 0 {
        notes.warn(format!(
            "recordings whose sleep states were estimated from breathing, a method that cannot \
             identify wakefulness: {estimated}"
        ));
    }
    let unknown = observations.all.iter().filter(|it| it.segment.state == UNKNOWN_STATE).count();
    if unknown > 0 {
        let advice = "add a column 'state' or 'states' to the sheet, because sleep states cannot be \
             estimated from short recordings";
        notes.warn(format!(
            "segments of unknown sleep state, which are analysed as a separate state: {unknown}; \
             {advice}"
        ));
    }
    let unmeasured: usize = cohort.recordings.iter().map(|recording| recording.features.unmeasured).sum();
    if unmeasured > 0 {
        notes.warn(format!(
            "clean segments excluded because there was no estimate at one of the lags: \
             {unmeasured}"
        ));
    }
    notes
}

fn note_covariate(covariate: &CovariateColumn, cohort: &Cohort<Features>, notes: &mut Notes) {
    let CovariateColumn { ref column, is_number, filled, is_used } = *covariate;
    let recordings = cohort.recordings.len();
    let lack = format!("{column} is missing for {} of {recordings} recordings", recordings - filled);
    match (is_used, filled) {
        (false, 0) => {
            notes.say(format!("the sheet gives no {column}, so the comparison of the groups is not adjusted for it"))
        }
        (false, _) => notes.warn(format!("{lack}, so the comparison of the groups is not adjusted for it")),
        _ if filled < recordings => notes.warn(format!("{lack}, which are excluded from the analyses of variance")),
        _ => {}
    }
    // A third category is as often a second spelling.
    let levels = sheet::levels(cohort.members(), column);
    if is_used && !is_number && levels.len() > 2 {
        let named = words::list(levels.iter().take(20));
        notes.say(format!("{column} is treated as {} categories, including {named}", levels.len()));
    }
}

pub(super) fn section(observations: &Observations) -> Section {
    let names = &observations.grouping.names;
    let mut table = DisplayTable::new("Number of segments (infants)", ["State"].into_iter().chain(names.iter().map(String::as_str))).caption(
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
    Section::new("Segments").table(table)
}
