//! The answer in words, and what the reader must know before trusting it.

use super::wording::{self, decimals};
use crate::document::words;
use crate::dsp::describe::median;
use crate::measures::Selection;
use crate::recording::Notes;
use crate::studies::Context;
use crate::studies::before_event::accuracy::is_within_infants;
use crate::studies::before_event::comparisons::Against;
use crate::studies::before_event::features::is_chosen;
use crate::studies::before_event::matching::history_h;
use crate::studies::before_event::results::{Modelled, Results};

const MOST_NAMED: usize = 4;
/// An AUC of time alone that is further than this from 0.5 shows that the matching has failed.
const MOST_FROM_TIME: f64 = 0.15;

pub(super) fn findings(results: &Results) -> Vec<String> {
    let mut found = match &results.modelled {
        Ok(modelled) => of_model(results, modelled),
        Err(reason) => vec![format!("No risk model was fitted: {reason}.")],
    };
    let (recorded_h, horizon_h) = (recorded_h(results), results.study.horizon_h);
    if recorded_h <= horizon_h / 2.0 {
        let hours = words::significant(recorded_h, 3);
        let limit = format!(
            "The events have a median of only {hours} h of data before them, so what is said here of the {horizon_h} h \
             before an event rests on those hours."
        );
        found.insert(0, limit);
    }
    found.extend(Against::ALL.into_iter().filter_map(|against| of_tests(results, against)));
    if Against::ALL.into_iter().all(|against| wording::ranked(results, against).is_empty()) {
        found.push("No measure could be tested: too few infants have a baseline or a matched control.".into());
    }
    found
}

/// The median hours of data in the horizon and the baseline of an event.
fn recorded_h(Results { cohort, study, matching, .. }: &Results) -> f64 {
    let anchors = matching.events.iter().map(|event| event.anchor);
    median(&anchors.map(|own| history_h(&cohort.all[own.timeline], own.at_h, study)).collect::<Vec<_>>())
}

/// Settings under which most events would have a baseline, as a clause; empty if they have one already.
fn advice_on_short_recordings(results: &Results) -> String {
    let (study, recorded_h) = (results.study, recorded_h(results));
    if recorded_h >= study.horizon_h + study.least_baseline_h {
        return String::new();
    }
    let windows = recorded_h / study.window_h;
    if windows < 4.0 {
        return "; for recordings this short, shorten window_h, horizon_h, least_baseline_h and model.baseline_lag_h \
                under study.before_event"
            .into();
    }
    let hours = |parts: f64, most_h: f64| words::significant(most_h.min((windows / parts).floor() * study.window_h), 4);
    format!(
        "; for recordings this short, try --set study.before_event.horizon_h={} --set \
         study.before_event.least_baseline_h={} --set study.before_event.model.baseline_lag_h={}",
        hours(2.0, study.horizon_h),
        hours(4.0, study.least_baseline_h),
        hours(2.0, study.model.baseline_lag_h)
    )
}

fn of_model(results: &Results, Modelled { areas, alarms, .. }: &Modelled) -> Vec<String> {
    let (horizon_h, is_within) = (results.study.horizon_h, is_within_infants(results.cohort));
    let area = match &areas[0].estimate {
        Ok(area) => area,
        Err(reason) => return vec![format!("The risk model could not be validated, so do not use it: {reason}.")],
    };
    let verdict = if area.interval.low > 0.5 { "distinguished" } else { "did not clearly distinguish" };
    let against = if is_within { "the same infants' earlier hours" } else { "matched hours of controls" };
    let mut found = vec![format!(
        "The risk model {verdict} the {horizon_h} h before an event from {against}: the cross-validated AUC is {} ({} {} \
         to {}).",
        decimals(area.value),
        wording::interval(results),
        decimals(area.interval.low),
        decimals(area.interval.high)
    )];
    if (areas[0].of_time - 0.5).abs() > MOST_FROM_TIME {
        let cause = if is_within {
            "there are too few controls"
        } else {
            "the controls were not recorded for as long as the cases, or for longer"
        };
        found.push(format!(
            "The hours recorded so far give an AUC of {} on their own, because {cause}. Anything that drifts over a \
             recording could therefore pass for a sign of the event.",
            decimals(areas[0].of_time)
        ));
    }
    let chance = alarms
        .controls_warned
        .map(|own| format!(", and in {} of the controls' matched periods", wording::estimate(&own, words::percent)));
    // Alarms that come by chance have a lead time too.
    let lead = Some(alarms.lead_h[1]).filter(|hours| !hours.is_nan() && area.interval.low > 0.5);
    found.push(format!(
        "At {} false alarms a day, an alarm came in the {horizon_h} h before {} of the events{}, on average over \
         the repeats of the cross-validation.{}",
        decimals(alarms.false_per_day.value),
        wording::estimate(&alarms.warned, words::percent),
        chance.unwrap_or_default(),
        lead.map(|hours| format!(" The median lead time was {} h.", words::number(hours))).unwrap_or_default()
    ));
    found
}

fn of_tests(results: &Results, against: Against) -> Option<String> {
    let tested = wording::ranked(results, against);
    let significant: Vec<_> = tested.iter().filter(|(own, _)| own.q_value < results.significance).collect();
    let how = match against {
        Against::ChangeInControls => "changed differently from matched controls",
        Against::Controls => "differed in level from matched controls",
        Against::OwnBaseline => "differed from the infants' own baseline",
    };
    let named = significant.iter().take(MOST_NAMED).map(|(own, found)| {
        let heading = words::in_sentence(&results.cohort.measures[own.measure].heading);
        format!("{heading} by {}", wording::difference(found))
    });
    let examples = match significant.len() {
        0 => String::new(),
        1..=MOST_NAMED => format!(": {}", words::list(named)),
        _ => format!(", most clearly {}", words::list(named)),
    };
    let count = if significant.is_empty() { "none".to_owned() } else { significant.len().to_string() };
    (!tested.is_empty()).then(|| {
        format!(
            "In the {} h before the event, {count} of {} {how} (q < {}){examples}.",
            results.study.horizon_h,
            words::counted(tested.len(), "measure"),
            results.significance
        )
    })
}

pub(super) fn add_notes(results: &Results, context: &Context, notes: &mut Notes) {
    let Results { cohort, study, matching, .. } = results;
    let (used, listed) = (matching.events.len(), cohort.all.iter().map(|own| own.events_h.len()).sum::<usize>());
    if used < listed {
        notes.warn(format!("events that were not used: {} of {listed}; events.csv says why", listed - used));
    }
    let anchors = matching.events.iter().map(|event| event.anchor);
    let windows = anchors.map(|own| cohort.all[own.timeline].usable(own.at_h, study.baseline()).count());
    if let count @ 1.. = windows.filter(|&count| !study.is_baseline(count)).count() {
        notes.warn(format!(
            "events without a baseline: {count} of {used}; it takes {} h of data from more than {} h before the event, \
             and the tests of changes leave them out{}",
            study.least_baseline_h,
            study.horizon_h,
            advice_on_short_recordings(results)
        ));
    }
    let controls = cohort.count_controls();
    if is_within_infants(cohort) {
        notes.warn(format!(
            "the cohort has {}, so each case is compared only with itself",
            words::counted(controls, "control")
        ));
    } else if cohort.age_column.is_none() {
        let cause = if study.match_age {
            "most rows of the sheet have no pma_weeks, age_days or hours_of_life"
        } else {
            "match_age is false"
        };
        notes.warn(format!(
            "controls are not matched by age, because {cause}; a difference in age can pass for a sign of the event"
        ));
    } else if let count @ 1.. = matching.events.iter().filter(|event| event.controls.is_empty()).count() {
        notes.warn(format!(
            "events with no control within {} days of their age: {count} of {used}; the AUC and the comparisons with \
             controls leave them out, and study.before_event.age_caliper_days sets the limit",
            study.age_caliper_days
        ));
    }
    if matching.assigned.len() < controls {
        notes.say(format!(
            "controls that match no event in age, and so only train the model: {}",
            controls - matching.assigned.len()
        ));
    }
    for name in context.analysis.measures.names().filter(|name| *name != "default") {
        if !cohort.measures.iter().any(|measure| is_chosen(&measure.column, &Selection::of(name))) {
            notes.warn(format!("{name} is not followed: no recording gives one value of it for each window"));
        }
    }
    let is_partial = |measure: &usize| {
        cohort.all.iter().any(|own| own.windows.iter().all(|window| window.values[*measure].is_nan()))
    };
    if let count @ 1.. = (0..cohort.measures.len()).filter(is_partial).count() {
        notes.warn(format!(
            "measures that some recordings lack altogether: {count} of {}; each is tested in the infants that have it, and \
             --measures can keep the study to those that all have",
            cohort.measures.len()
        ));
    }
}
