//! The methods paragraph.

use super::wording;
use crate::document::words;
use crate::studies::before_event::accuracy::is_within_infants;
use crate::studies::before_event::results::{Modelled, Results};

pub(super) fn paragraph(results: &Results) -> String {
    let Results { cohort, study, matching, .. } = results;
    let mut text = format!(
        "We analysed {} in {} and {} with neorhythm {}. We took {} in consecutive windows of {} h, each processed without \
         any later data and used if the signal was usable for at least {} of it. The {} h after an event were left out, \
         and no time after an event counted as event-free. For each infant we took the mean over the {} h before its \
         events, and its change from a baseline {} to {} h before them, which needed {} h of data. Changes were tested \
         by paired t-tests.",
        words::counted(matching.events.len(), "event"),
        words::counted(matching.cases(false).len(), "infant"),
        words::counted(cohort.count_controls(), "control infant"),
        env!("CARGO_PKG_VERSION"),
        words::counted(cohort.measures.len(), "measure"),
        study.window_h,
        words::percent(study.least_usable_fraction),
        study.recovery_h,
        study.horizon_h,
        study.baseline().far_h,
        study.horizon_h,
        study.least_baseline_h,
    );
    if !is_within_infants(cohort) {
        let test = match cohort.age_column {
            Some(_) => "linear regression on group and age, with HC2 standard errors and Welch-type degrees of freedom",
            None => "Welch's t-test",
        };
        text += &format!(
            " Each control was given one index time, matched to an event by {}. Levels and changes were compared between \
             the groups by {test}.",
            wording::matched_by(results)
        );
    }
    text += &format!(
        " Tests were two-sided, and p-values were corrected within each comparison by the method of Benjamini and \
         Hochberg; q < {} was called significant.",
        results.significance
    );
    text + &results.modelled.as_ref().map(|modelled| of_model(results, modelled)).unwrap_or_default()
}

fn of_model(results: &Results, modelled: &Modelled) -> String {
    let (study, settings) = (results.study, &results.study.model);
    let compared = match (is_within_infants(results.cohort), results.cohort.age_column) {
        (true, _) => "the same infant's event-free windows",
        (false, None) => "those of every matched control in the same fold",
        (false, Some(_)) => {
            "those of every matched control in the same fold, adjusted for the remaining difference in age"
        }
    };
    format!(
        " The risk of an event within {} h was modelled by ridge logistic regression (penalty {}), with the windows of \
         each infant and outcome weighted to count once, and the intercept recalibrated to the prevalence. The candidate \
         terms were each measure's mean over the last {} h and its change from the median of the {} h that ended {} h \
         earlier. They were standardised, limited to {} SD and imputed by the event-free mean, and at most {} with the largest \
         standardised difference were kept. The alarm threshold was set to give {} false alarms a day, with {} h of \
         silence after each alarm. All these steps were repeated within the training folds of a {}-fold \
         cross-validation by infant, run {}. The AUC compared the windows before each event with {compared}, and was \
         averaged over cases. Intervals ({}) rest on {} bootstrap samples of infants: percentile intervals for rates, and \
         Wilson intervals at the bootstrap variance for shares and the AUC, whose variance was doubled to allow for the \
         variability of training. Wilson intervals were widened where needed to allow for infants of a kind that a \
         sample of this size could have missed.",
        study.horizon_h,
        settings.penalty,
        settings.smoothing_h,
        study.baseline_h,
        settings.baseline_lag_h,
        settings.limit_sd,
        settings.most_terms,
        settings.false_alarms_per_day,
        settings.silence_h,
        modelled.folds,
        words::times(settings.repeats),
        words::percent(results.confidence),
        words::count(settings.resamples),
    )
}
