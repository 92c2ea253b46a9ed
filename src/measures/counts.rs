//! The counts of events that `--measures` can name. They belong to no family, since a summary always has them.

use super::Selection;
use super::selection::{ALL, DEFAULT};
use super::trends::burden;
use crate::recording::{DAY_S, EventKind};

/// Chooses all of them.
pub(super) const EVENTS: &str = "events";

pub(crate) struct Count {
    pub kind: EventKind,
    /// Its column in a summary.
    pub column: &'static str,
    /// The column of its rate.
    pub rate: &'static str,
    pub heading: &'static str,
    /// The time to which its rate refers.
    pub per_s: f64,
}

const fn count(kind: EventKind, [column, rate, heading]: [&'static str; 3], per_s: f64) -> Count {
    Count { kind, column, rate, heading, per_s }
}

pub(crate) const COUNTS: &[Count] = &[
    count(EventKind::Bradycardia, ["bradycardias", "bradycardias_per_hour", "Bradycardias (per hour)"], 3600.0),
    count(EventKind::Apnoea, ["apnoeas", "apnoeas_per_hour", "Apnoeas (per hour)"], 3600.0),
    count(EventKind::Pause, ["pauses", "pauses_per_hour", "Pauses in breathing (per hour)"], 3600.0),
    count(
        EventKind::PeriodicBreathing,
        ["periodic_breathing", "periodic_breathing_per_hour", "Episodes of periodic breathing (per hour)"],
        3600.0,
    ),
    count(EventKind::Desaturation, ["desaturations", burden::DESATURATION[0].column, "Desaturations (per day)"], DAY_S),
    count(
        EventKind::TrendBradycardia,
        ["trend_bradycardias", burden::TREND_BRADYCARDIA[0].column, "Trend bradycardias (per day)"],
        DAY_S,
    ),
];

impl Count {
    pub fn is_chosen(&self, selection: &Selection) -> bool {
        selection.names().any(|name| [DEFAULT, ALL, EVENTS, self.column, self.rate].contains(&name))
            || selection.has_column(&burden::FAMILY, self.rate)
    }
}
