//! The section on oxygenation, the events of the trends, and their features.

use super::whole;
use crate::analysis::{ABD_LENGTHS_S, Analysis, TrendResults};
use crate::document::figure::{Axis, Figure, Heights, Plot};
use crate::document::readout::{number, percent};
use crate::document::words::{self, MISSING, counted};
use crate::document::{DisplayTable, Section};
use crate::dsp::describe::{median, quantile};
use crate::events::windows::WindowLength;
use crate::measures::trends::oxygenation::{self, BURDEN_LEVELS_PERCENT, INDEX_DROPS_PERCENT, LEVELS_PERCENT};
use crate::measures::trends::{burden, correlation, levels};
use crate::recording::{Span, Trend, describe_duration};

pub fn section(analysis: &Analysis) -> Option<Section> {
    let (results, settings) = (analysis.trends.as_ref()?, &analysis.settings.trends);
    let mut section = Section::new("Monitor trends");
    if let Some(spo2) = &analysis.physiology.trends.spo2 {
        let target = settings.spo2_target_percent;
        section =
            Section::new("Oxygen and monitor trends").figures([histogram(spo2, target)]).table(oxygenation(results));
    }
    Some(features(section.table(events(analysis, results)), results, settings.window))
}

fn histogram(spo2: &Trend, [low, high]: [f64; 2]) -> Figure {
    let shares = oxygenation::histogram(spo2);
    let lowest = shares.iter().position(|&share| share > 0.0).unwrap_or(0).min(80).min(low as usize);
    let part = |name: String, holds: &dyn Fn(f64) -> bool| {
        let height = |level: usize| if holds(level as f64) { 100.0 * shares[level] } else { f64::NAN };
        Heights { name, heights: (lowest..=100).map(height).collect() }
    };
    let series = vec![
        part(format!("In target, {low}–{high} %"), &|level| (low..=high).contains(&level)),
        part("Below target".into(), &|level| level < low),
        part("Above target".into(), &|level| level > high),
    ];
    let edges = (lowest..=101).map(|level| level as f64 - 0.5).collect();
    Figure::new(
        "Distribution of SpO2",
        Axis::whole("SpO2 (%)"),
        "Percentage of valid time (%)",
        Plot::Histogram { edges, series },
    )
    .caption(
        "Time above the target range indicates hyperoxia only if the infant was receiving \
         supplemental oxygen.",
    )
    .basis(format!("The figure is based on {} of valid SpO2.", describe_duration(spo2.valid_s(Span::ALL))))
}

fn oxygenation(results: &TrendResults) -> DisplayTable {
    let mut table = DisplayTable::new("Oxygenation", ["Measure", "Value", "Description"]);
    let value = |column: &str| whole(results, column);
    for term in [oxygenation::BELOW_TARGET, oxygenation::IN_TARGET, oxygenation::ABOVE_TARGET] {
        table.push([term.heading(), percent(value(term.column)), term.meaning.into()]);
    }
    let at_levels = [
        (oxygenation::BELOW, "Time below * %", &LEVELS_PERCENT[..], percent as fn(f64) -> String),
        (oxygenation::BURDEN, "Hypoxaemia burden below * % (percentage points)", &BURDEN_LEVELS_PERCENT, number),
        (oxygenation::INDEX, "Oxygen desaturation index, * points (per hour)", &INDEX_DROPS_PERCENT, number),
    ];
    for (term, label, levels, show) in at_levels {
        for (place, level) in levels.iter().enumerate() {
            let meaning = if place == 0 { term.meaning } else { "" };
            table.push([label.replace('*', &level.to_string()), show(value(&term.column_with(level))), meaning.into()]);
        }
    }
    let delta = oxygenation::DELTA;
    table.push([delta.heading(), number(value(delta.column)), delta.meaning.into()]);
    table.caption(format!("Values refer to the {} in which SpO2 was valid.", describe_duration(value("spo2_valid_s"))))
}

fn events(Analysis { physiology, .. }: &Analysis, results: &TrendResults) -> DisplayTable {
    let header = ["Event", "Count", "Per day of valid data", "Median duration (s)", "Percentage of time"];
    let mut table = DisplayTable::new("Events in the trends", header);
    let value = |column: &str| whole(results, column);
    let count =
        |column: &str| if value(column).is_nan() { MISSING.into() } else { words::count(value(column) as usize) };
    for (label, column, [rate, duration, share, _]) in [
        ("Desaturation", "desaturations", burden::DESATURATION),
        ("Trend bradycardia", "trend_bradycardias", burden::TREND_BRADYCARDIA),
    ] {
        if value(column).is_finite() {
            let figures = [number(value(rate.column)), number(value(duration.column)), percent(value(share.column))];
            table.push([label.to_owned(), count(column)].into_iter().chain(figures));
        }
    }
    let abd = ABD_LENGTHS_S.map(|length_s| {
        (
            format!("Breathing stopped for {length_s} s or more, with bradycardia and desaturation"),
            format!("abd_{length_s}s_events"),
        )
    });
    let others = [
        ("Sustained desaturation", "sustained_desaturations"),
        ("Bradycardia with desaturation", "bradycardias_with_desaturation"),
    ];
    for (label, column) in others.map(|(label, column)| (label.to_owned(), column.to_owned())).into_iter().chain(abd) {
        if value(&column).is_finite() {
            table.push([label, count(&column)]);
        }
    }
    let cut_short = physiology.events.iter().filter(|event| event.is_cut_short == Some(true)).count();
    let remarks = [
        physiology.trends.heart.as_ref().map(|_| {
            "A monitor averages the heart rate, so bradycardias in its trend are fewer and \
             shallower than those detected from the beats."
                .to_owned()
        }),
        (cut_short > 0).then(|| {
            format!("Missing data truncated {}, so the true duration may be longer.", counted(cut_short, "event"))
        }),
        physiology.breaths.is_none().then(|| {
            "Apnoeas are detected only from the breathing waveform, and are never inferred from \
             the breathing rate."
                .to_owned()
        }),
    ];
    table.caption(remarks.into_iter().flatten().collect::<Vec<_>>().join(" "))
}

fn features(section: Section, TrendResults { features, .. }: &TrendResults, window: WindowLength) -> Section {
    let header = if features.len() > 1 { &["Measure", "Median", "IQR"][..] } else { &["Measure", "Value"] };
    let title = match window {
        WindowLength::Seconds(length_s) => {
            format!("Features of {} of {}", counted(features.len(), "window"), describe_duration(length_s))
        }
        _ => "Features of the whole recording".into(),
    };
    let mut table = DisplayTable::new(title, header.iter().copied().chain(["Description"]));
    for term in levels::FAMILY.measures.iter().chain(correlation::FAMILY.measures).filter(|term| term.is_reported) {
        let Some(values) = features.numbers(term.column).filter(|values| median(values).is_finite()) else { continue };
        let [low, high] = [0.25, 0.75].map(|share| number(quantile(&values, share)));
        let spread = (features.len() > 1).then(|| format!("{low} to {high}"));
        table.push([term.heading(), number(median(&values))].into_iter().chain(spread).chain([term.meaning.into()]));
    }
    if table.rows.is_empty() {
        return section.text(
            "No feature of the trends could be calculated in any window; the notes in trends.csv \
             give the reasons.",
        );
    }
    section.table(table.caption("The values for every window, and further measures, are in trends.csv."))
}
