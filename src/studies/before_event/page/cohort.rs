//! The infants, their hours and their events.

use super::wording;
use crate::document::{DisplayTable, Section, words};
use crate::studies::before_event::matching::{Anchor, history_h};
use crate::studies::before_event::results::Results;
use crate::studies::before_event::tables;
use crate::studies::before_event::timeline::Phase;

pub(super) fn section(results: &Results) -> Section {
    let Results { cohort, study, matching, .. } = results;
    let hours = |phase: Phase| words::count((cohort.count_windows(phase) as f64 * study.window_h).round() as usize);
    let text = format!(
        "There are {} h of data in the {} h before events, and {} event-free hours. The {} h in the recovery from an \
         event take no part in the tests or the model.",
        hours(Phase::Before),
        study.horizon_h,
        hours(Phase::EventFree),
        hours(Phase::After),
    );
    let groups = [matching.cases(false).concat(), matching.controls().concat()];
    let mut table =
        DisplayTable::new("Cases and matched controls", ["", "At the events", "At the controls' matched times"])
            .caption(format!("The median (IQR). Controls are matched by {}.", wording::matched_by(results)));
    let mut add = |label: &str, cell: &dyn Fn(&[Anchor]) -> String| {
        table.push([label.to_owned()].into_iter().chain(groups.iter().map(|anchors| cell(anchors))));
    };
    let spread = |anchors: &[Anchor], value: &dyn Fn(&Anchor) -> f64| {
        words::median_and_quartiles(&anchors.iter().map(value).collect::<Vec<_>>())
    };
    add("Number", &|anchors| words::count(anchors.len()));
    add("With a baseline", &|anchors| {
        let windows = |own: &Anchor| cohort.all[own.timeline].usable(own.at_h, study.baseline()).count();
        words::count(anchors.iter().filter(|own| study.is_baseline(windows(own))).count())
    });
    if let Some(column) = cohort.age_column {
        let (label, unit_h) =
            if column == "pma_weeks" { ("Postmenstrual age (weeks)", 168.0) } else { ("Age (days)", 24.0) };
        add(label, &|anchors| spread(anchors, &|own| own.age_h / unit_h));
    }
    add(&format!("Data in the preceding {} h (h)", study.baseline().far_h), &|anchors| {
        spread(anchors, &|own| history_h(&cohort.all[own.timeline], own.at_h, study))
    });
    let section = Section::new("Events and controls").text(text).table(table);

    let mut unused = DisplayTable::new("Events that were not used", ["Infant", "Hours from the start", "Reason"]);
    for row in tables::events(results).rows() {
        if let Some(reason) = row.get("notes").as_str().and_then(|note| note.strip_prefix("not used: ")) {
            let time = words::number(row.get("time_h").as_f64().unwrap_or(f64::NAN));
            unused.push([row.get("subject").as_str().unwrap_or_default().to_owned(), time, words::sentence(reason)]);
        }
    }
    if unused.rows.is_empty() { section } else { section.table(unused) }
}
