//! The phrases that the parts of the page share.

use crate::document::words;
use crate::studies::before_event::comparisons::{Against, Comparison, Difference};
use crate::studies::before_event::resampling::Estimate;
use crate::studies::before_event::results::Results;
use crate::studies::before_event::settings::Ahead;

pub(super) fn decimals(value: f64) -> String {
    if value.is_nan() { words::MISSING.into() } else { format!("{value:.2}") }
}

pub(super) fn estimate(estimate: &Estimate, write: fn(f64) -> String) -> String {
    if estimate.value.is_nan() {
        return words::MISSING.into();
    }
    words::with_interval(estimate.value, Some(estimate.interval), write)
}

pub(super) fn difference(found: &Difference) -> String {
    let signed = |value: f64| format!("{}{}", if value > 0.0 { "+" } else { "" }, words::number(value));
    words::with_interval(found.estimate, Some(found.interval), signed)
}

pub(super) fn band(ahead: Ahead) -> String {
    format!("{} to {} h", ahead.near_h, ahead.far_h)
}

/// Such as `95 % CI`.
pub(super) fn interval(results: &Results) -> String {
    format!("{} CI", words::percent(results.confidence))
}

/// What the controls are matched by.
pub(super) fn matched_by(results: &Results) -> String {
    let age = match results.cohort.age_column {
        None => return "the time since the start of the recording".into(),
        Some("pma_weeks") => "postmenstrual age",
        Some(_) => "postnatal age",
    };
    format!("{age} (within {} days) and the hours already recorded", results.study.age_caliper_days)
}

/// The tests over the whole horizon that gave a result, the smallest p-value first.
pub(super) fn ranked<'a>(results: &'a Results, against: Against) -> Vec<(&'a Comparison, &'a Difference)> {
    let own = results.comparisons.iter().filter(|own| own.against == against && own.ahead == results.study.horizon());
    let mut tested: Vec<_> = own.filter_map(|own| Some((own, own.difference.as_ref().ok()?))).collect();
    tested.sort_by(|a, b| a.1.test.p_value.total_cmp(&b.1.test.p_value));
    tested
}
