//! Breathing variability: the breath intervals of each window, and its time in stops and in periodic breathing.

#[cfg(test)]
mod tests;

use rayon::prelude::*;

use super::Selection;
use super::definition::{Definition, Family, Scale};
use super::hrv::entropy::sample_across_gaps;
use crate::dsp::describe::{mean, median, quantile, standard_deviation};
use crate::events::windows::Window;
use crate::recording::{Absent, Breaths, Event, EventKind, Measure, Measures, Row, Span, Spans, Table};
use crate::{Progress, Result};

const RATE: Definition = Definition::new(
    "breathing_rate_per_min",
    "Breathing rate",
    "per min",
    "60 divided by the mean breath interval in seconds, including pauses and apnoeas.",
);
const MEAN: Definition =
    Definition::new("breath_mean_s", "Mean breath interval", "s", "The mean time from one breath to the next.");
const MEDIAN: Definition =
    Definition::new("breath_median_s", "Median breath interval", "s", "The median time from one breath to the next.");
const SD: Definition = Definition::new(
    "breath_sd_s",
    "SD of breath intervals",
    "s",
    "The standard deviation of the breath intervals. A single pause or apnoea can dominate it.",
);
const IQR: Definition = Definition::new(
    "breath_iqr_s",
    "IQR of breath intervals",
    "s",
    "The interquartile range of the breath intervals, which is robust to occasional pauses.",
);
const CV: Definition = Definition::new(
    "breath_cv",
    "CV of breath intervals",
    "",
    "The coefficient of variation: the standard deviation of the breath intervals divided by \
         their mean.",
);
const RMSSD: Definition = Definition::new(
    "breath_rmssd_s",
    "RMSSD of breath intervals",
    "s",
    "The root mean square of the differences between successive breath intervals.",
);
const SAMPLE_ENTROPY: Definition = Definition::new(
    "breath_sampen",
    "Sample entropy of breath intervals",
    "",
    "The irregularity of the breath intervals. Pauses widen the tolerance r, and therefore lower \
     the entropy.",
);
const IN_STOPS: Definition = Definition::new(
    "stop_fraction",
    "Proportion of time in pauses and apnoeas",
    "",
    "The proportion of the readable time that is spent in pauses and apnoeas.",
)
.on(Scale::Share);
const IN_PERIODIC: Definition = Definition::new(
    "periodic_breathing_fraction",
    "Proportion of time in periodic breathing",
    "",
    "The proportion of the readable time that is spent in periodic breathing.",
)
.on(Scale::Share)
.after("Patel 2016");

pub(crate) const FAMILY: Family = Family {
    name: "breathing",
    measures: &[RATE, MEAN, MEDIAN, SD, IQR, CV, RMSSD, SAMPLE_ENTROPY, IN_STOPS, IN_PERIODIC],
};

settings! {
    struct BreathingVariabilitySettings {
        /// A window is measured if its breathing is readable for at least this proportion of it (our choice).
        least_usable_fraction: f64 = 0.5, 0.0..=1.0;
        /// The measures of the breath intervals need this many of them (our choice).
        fewest_intervals: usize = 30, 3..=1_000_000;
        /// The template length m of `breath_sampen`.
        sample_m: usize = 2, 1..=10;
        /// Its tolerance r, in standard deviations of the window's breath intervals.
        r_sd: f64 = 0.2, 0.001..=10.0;
    }
}

/// One row a window.
pub(crate) fn table(
    breaths: &Breaths,
    events: &[Event],
    windows: &[Window],
    selection: &Selection,
    settings: &BreathingVariabilitySettings,
    progress: &Progress,
) -> Result<Table> {
    let spans_of = |kinds: &[EventKind]| -> Spans {
        events.iter().filter(|event| kinds.contains(&event.kind)).map(|event| event.span).collect()
    };
    let breathing = Breathing {
        breaths,
        unreadable: spans_of(&[EventKind::UnreadableBreathing, EventKind::Movement]),
        stops: spans_of(&[EventKind::Pause, EventKind::Apnoea]),
        periodic: spans_of(&[EventKind::PeriodicBreathing]),
        selection,
        settings,
    };
    let has_states = windows.iter().any(|window| window.state.is_some());
    let has_schemes = windows.iter().any(|window| window.scheme.is_some());
    let row = |window: &Window| {
        let mut keys = Row::default().with("start_s", window.span.start_s).with("end_s", window.span.end_s);
        keys.0.extend(has_states.then(|| ("state".into(), window.state.clone().into())));
        keys.0.extend(has_schemes.then(|| ("scheme".into(), window.scheme.map(|scheme| scheme.name()).into())));
        breathing.row(keys, window.span)
    };
    // An empty window names the columns, so that a table without rows has them too.
    let header = row(&Window::over(Span::default(), &Default::default()));
    let mut table = Table::with_columns(header.0.into_iter().map(|(name, _)| name));
    let step = progress.each_of(windows.len());
    let rows: Result<Vec<Row>> = windows.par_iter().map(|window| step.done().map(|()| row(window))).collect();
    rows?.into_iter().for_each(|row| table.push(row));
    Ok(table)
}

struct Breathing<'a> {
    breaths: &'a Breaths,
    unreadable: Spans,
    stops: Spans,
    periodic: Spans,
    selection: &'a Selection,
    settings: &'a BreathingVariabilitySettings,
}

impl Breathing<'_> {
    fn row(&self, keys: Row, span: Span) -> Row {
        let BreathingVariabilitySettings { least_usable_fraction, fewest_intervals, sample_m, r_sd } = *self.settings;
        let time_in_s = |spans: &Spans| spans.inside(span).fold(0.0, |sum, part| sum + part.duration_s());
        let readable_s = (span.duration_s() - time_in_s(&self.unreadable)).max(0.0);
        let usable_fraction = if span.is_empty() { 0.0 } else { readable_s / span.duration_s() };
        let readable = match usable_fraction > 0.0 && usable_fraction + 1e-9 >= least_usable_fraction {
            true => Ok(()),
            false => Err(Absent::new("too little of the window has readable breathing")),
        };

        let with_gaps: Vec<f64> = span.select(&self.breaths.times_s).map(|breath| self.interval_s(breath)).collect();
        let intervals_s = without_gaps(with_gaps.iter().copied());
        let enough = readable.clone().and_then(|()| match intervals_s.len() >= fewest_intervals {
            true => Ok(()),
            false => Err(Absent::new(format!("fewer than {fewest_intervals} breath intervals"))),
        });
        let (mean_s, sd_s) = (mean(&intervals_s), standard_deviation(&intervals_s));
        let squared_changes = without_gaps(with_gaps.array_windows().map(|[before, after]| (after - before).powi(2)));

        let mut measures = Measures::default();
        let mut add =
            |measure: Definition, given: &Measure<()>, value| measures.add(measure.column, given.clone().and(value));
        add(RATE, &enough, Ok(60.0 / mean_s));
        add(MEAN, &enough, Ok(mean_s));
        add(MEDIAN, &enough, Ok(median(&intervals_s)));
        add(SD, &enough, Ok(sd_s));
        add(IQR, &enough, Ok(quantile(&intervals_s, 0.75) - quantile(&intervals_s, 0.25)));
        add(CV, &enough, Ok(sd_s / mean_s));
        add(RMSSD, &enough, Ok(mean(&squared_changes).sqrt()));
        add(SAMPLE_ENTROPY, &enough, sample_across_gaps(&with_gaps, sample_m, r_sd));
        add(IN_STOPS, &readable, Ok((time_in_s(&self.stops) / readable_s).min(1.0)));
        add(IN_PERIODIC, &readable, Ok((time_in_s(&self.periodic) / readable_s).min(1.0)));
        measures.retain(|column| self.selection.has_column(&FAMILY, column));

        let mut row = keys.with("breaths", intervals_s.len()).with("usable_fraction", usable_fraction);
        measures.append_to(&mut row);
        row.with("notes", measures.notes())
    }

    /// NaN if it is a gap, was rejected, or spans time in which a breath could have been missed.
    fn interval_s(&self, breath: usize) -> f64 {
        let times_s = &self.breaths.times_s;
        let is_seen = breath > 0 && !self.unreadable.overlaps(Span::new(times_s[breath - 1], times_s[breath]));
        self.breaths.accepted_s(breath).filter(|_| is_seen).unwrap_or(f64::NAN)
    }
}

fn without_gaps(values: impl Iterator<Item = f64>) -> Vec<f64> {
    values.filter(|value| !value.is_nan()).collect()
}
