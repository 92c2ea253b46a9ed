//! The study's results as the tables that are written to files.

use std::collections::HashMap;

use super::course::Series;
use super::matching::Anchor;
use super::resampling::Estimate;
use super::results::{Modelled, Results};
use super::settings::Ahead;
use super::timeline::Timeline;
use crate::dsp::describe::{mean, median};
use crate::recording::{Row, Table};
use crate::studies::{Cohort, CohortRecording};

/// Makes the median absolute deviation of a normal variable its standard deviation.
const MAD_TO_SD: f64 = 1.4826;

pub(super) fn all(recordings: &Cohort<Table>, results: &Results) -> Vec<(&'static str, Table)> {
    let mut tables = vec![
        ("features", features(recordings, results)),
        ("tests", results.tests.clone()),
        ("events", events(results)),
        ("changes", changes(results)),
        ("course", course(results)),
    ];
    if let Ok(modelled) = &results.modelled {
        tables.extend([
            ("auc", areas(modelled)),
            ("alarms", alarms(modelled)),
            ("calibration", calibration(modelled)),
            ("coefficients", coefficients(modelled)),
        ]);
    }
    tables
}

fn table(rows: impl IntoIterator<Item = Row>) -> Table {
    let mut table = Table::default();
    rows.into_iter().for_each(|row| table.push(row));
    table
}

/// In hours from the event, negative before it.
fn with_period(row: Row, ahead: Ahead) -> Row {
    row.with("from_h", 0.0 - ahead.far_h).with("to_h", 0.0 - ahead.near_h)
}

fn with_estimate(row: Row, column: &'static str, estimate: Option<&Estimate>) -> Row {
    row.with(column, estimate.map(|own| own.value))
        .with("low", estimate.map(|own| own.interval.low))
        .with("high", estimate.map(|own| own.interval.high))
}

fn group(is_case: bool) -> &'static str {
    if is_case { "case" } else { "control" }
}

fn features(recordings: &Cohort<Table>, results: &Results) -> Table {
    let mut by_recording: HashMap<&str, Vec<Row>> = HashMap::new();
    for (place, timeline) in results.cohort.all.iter().enumerate() {
        for (index, window) in timeline.windows.iter().enumerate() {
            let CohortRecording { member, features } = &recordings.recordings[window.recording];
            let risk = results.modelled.as_ref().ok().map(|modelled| modelled.risks[place][index]);
            let mut row = Row::default()
                .with("start_s", window.span.start_s)
                .with("end_s", window.span.end_s)
                .with("phase", window.phase.name())
                .with("hours_to_event", timeline.next_event_h(window.end_h).map(|at_h| (at_h - window.end_h).max(0.0)))
                .with("probability", risk.map(|risk| risk.probability))
                .with("fold_risk", risk.map(|risk| risk.fold_risk))
                .with("alarm_share", risk.map(|risk| risk.alarm_share));
            let ends = features.column("end_s").unwrap_or_default();
            let own = ends.partition_point(|end| end.as_f64() < Some(window.span.end_s));
            for measure in &results.cohort.measures {
                row.set(measure.column.clone(), features.column(&measure.column).and_then(|cells| cells[own].as_f64()));
            }
            by_recording.entry(&member.name).or_default().push(row);
        }
    }
    recordings.table(|recording| by_recording.get(recording.member.name.as_str()).cloned().unwrap_or_default())
}

/// Every event of the included recordings, with the reason if it took no part.
pub(super) fn events(results: &Results) -> Table {
    let Results { cohort, study, matching, .. } = results;
    let row = |place: usize, timeline: &Timeline, event: usize| {
        let at_h = timeline.events_h[event];
        let used = matching.events.iter().position(|own| own.anchor.timeline == place && own.anchor.at_h == at_h);
        let warning = used.and_then(|used| Some(results.modelled.as_ref().ok()?.warnings[used]));
        let hours = |ahead: Ahead| timeline.usable(at_h, ahead).count() as f64 * study.window_h;
        let note = match used {
            None if timeline.continues_episode(event, study) => "not used: it is part of an earlier event's episode",
            None => "not used: there are no data within the horizon before it",
            Some(_) if !study.is_baseline(timeline.usable(at_h, study.baseline()).count()) => "it has no baseline",
            Some(_) => "",
        };
        Row::default()
            .with("subject", cohort.infants[timeline.infant].name.clone())
            .with("timeline", timeline.name.clone())
            .with("time_h", at_h)
            .with("data_before_h", hours(study.horizon()))
            .with("baseline_h", hours(study.baseline()))
            .with("controls", used.map(|used| matching.events[used].controls.len()))
            .with("warned_share", warning.map(|(share, _)| share))
            .with("lead_h", warning.map(|(_, lead_h)| lead_h))
            .with("notes", note)
    };
    let timelines = cohort.all.iter().enumerate();
    table(timelines.flat_map(|(place, own)| (0..own.events_h.len()).map(move |event| row(place, own, event))))
}

/// What the tests of the whole horizon rest on.
fn changes(results: &Results) -> Table {
    let Results { cohort, study, matching, .. } = results;
    let row = |anchor: Anchor, is_matched: bool, measure: usize| {
        let series = Series { cohort, measure, study };
        let (before, baseline) = (series.values(&anchor, study.horizon()), series.baseline(&anchor));
        let (middle, infant) = (median(&baseline), &cohort.infants[anchor.infant]);
        let spread = MAD_TO_SD * median(&baseline.iter().map(|value| (value - middle).abs()).collect::<Vec<_>>());
        Row::default()
            .with("subject", infant.name.clone())
            .with("group", group(infant.is_case))
            .with("timeline", cohort.all[anchor.timeline].name.clone())
            .with("time_h", anchor.at_h)
            .with("age_h", cohort.age_column.map(|_| anchor.age_h))
            .with("matched", if is_matched { "yes" } else { "no" })
            .with("feature", cohort.measures[measure].column.clone())
            .with("baseline", mean(&baseline))
            .with("level", mean(&before))
            .with("change", mean(&before) - mean(&baseline))
            .with("baseline_score", (median(&before) - middle) / spread)
    };
    let cases = matching.events.iter().map(|event| (event.anchor, !event.controls.is_empty()));
    let anchors = cases.chain(matching.assigned.iter().map(|(_, control)| (*control, true)));
    table(
        anchors.flat_map(|(anchor, is_matched)| (0..cohort.measures.len()).map(move |at| row(anchor, is_matched, at))),
    )
}

fn course(results: &Results) -> Table {
    table(results.course.iter().map(|point| {
        let keys = Row::default()
            .with("feature", results.cohort.measures[point.measure].column.clone())
            .with("quantity", point.quantity.name())
            .with("group", group(point.is_case));
        with_period(keys, point.ahead)
            .with("infants", point.infants)
            .with("mean", point.mean)
            .with("low", point.interval.map(|interval| interval.low))
            .with("high", point.interval.map(|interval| interval.high))
    }))
}

fn areas(modelled: &Modelled) -> Table {
    table(modelled.areas.iter().map(|area| {
        with_estimate(with_period(Row::default(), area.ahead), "auc", area.estimate.as_ref().ok())
            .with("cases", area.infants[0])
            .with("controls", area.infants[1])
            .with("auc_of_time", area.of_time)
            .with("notes", area.estimate.as_ref().err().map(ToString::to_string))
    }))
}

fn alarms(Modelled { alarms, .. }: &Modelled) -> Table {
    let named = |name: &'static str| Row::default().with("quantity", name);
    let estimates = [
        ("events_warned_fraction", Some(&alarms.warned)),
        ("controls_warned_fraction", alarms.controls_warned.as_ref()),
        ("false_alarms_per_day", Some(&alarms.false_per_day)),
        ("alarms_per_day", Some(&alarms.all_per_day)),
        ("true_alarm_fraction", Some(&alarms.true_share)),
    ];
    let leads = ["lead_lower_quartile_h", "lead_median_h", "lead_upper_quartile_h"].into_iter().zip(alarms.lead_h);
    let rows = estimates.into_iter().map(|(name, estimate)| with_estimate(named(name), "estimate", estimate));
    table(rows.chain(leads.map(|(name, hours)| named(name).with("estimate", hours))))
}

fn calibration(modelled: &Modelled) -> Table {
    table(modelled.calibration.iter().map(|group| {
        let sizes = Row::default().with("windows", group.windows).with("infants", group.infants);
        with_estimate(sizes.with("predicted", group.predicted), "observed", Some(&group.observed))
    }))
}

fn coefficients(modelled: &Modelled) -> Table {
    table(modelled.model.fit.terms.iter().zip(&modelled.chosen_shares).map(|(term, &share)| {
        Row::default()
            .with("feature", term.range.name.clone())
            .with("quantity", if term.is_change { "change" } else { "level" })
            .with("mean", term.mean)
            .with("sd", term.sd)
            .with("log_odds_per_sd", term.coefficient)
            .with("selected_fraction", share)
    }))
}
