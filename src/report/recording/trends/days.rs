//! A stay of days or weeks, day by day.

use crate::analysis::Analysis;
use crate::document::figure::{Axis, Curve, Figure, Layer, Plot};
use crate::document::readout::{number, percent};
use crate::document::words::{self, MISSING};
use crate::document::{DisplayTable, Section};
use crate::measures::Definition;
use crate::measures::trends::{burden, correlation, levels, oxygenation};
use crate::recording::Table;

/// A day with less valid time than this is left out of the figures, where its rates would mislead.
const LEAST_VALID_S: f64 = 4.0 * 3600.0;

pub fn section(analysis: &Analysis) -> Option<Section> {
    let days = analysis.days()?;
    let kind = match analysis.physiology.clock {
        Some(_) => "Days run from midnight, and the recording starts on day 1.",
        None => "A day is 24 hours, counted from the start of the recording.",
    };
    let text = format!(
        "{kind} Rates and percentages refer to the valid time of each day. Days with less than 4 \
         hours of valid data are omitted from the figures."
    );
    Some(Section::new("Day by day").text(text).figures(figures(days)).table(table(days)))
}

fn figures(days: &Table) -> impl Iterator<Item = Figure> {
    let (heart, spo2) = ("hr_valid_s", "spo2_valid_s");
    let course = |(term, valid_column, factor): (&Definition, &str, f64), name: &str| {
        let [numbers, values, valid_s] = ["day", term.column, valid_column].map(|column| days.numbers(column));
        let (numbers, values, valid_s) = (numbers?, values?, valid_s?);
        let value = |day: f64| {
            let row = numbers.iter().position(|&number| number == day).filter(|&row| valid_s[row] >= LEAST_VALID_S);
            row.map_or(f64::NAN, |row| factor * values[row])
        };
        let all = (*numbers.first()? as usize..=*numbers.last()? as usize).map(|day| (day as f64, value(day as f64)));
        Some(Curve::new(name, all)).filter(|curve| curve.y.iter().any(|value| value.is_finite()))
    };
    let figure = |title: &str, y: String, curves: Vec<Option<Curve>>| {
        let layers = |curve: Curve| [Layer::Line(curve.clone()), Layer::Points { points: curve, labels: Vec::new() }];
        let layers: Vec<Layer> = curves.into_iter().flatten().flat_map(layers).collect();
        (!layers.is_empty())
            .then(|| Figure::new(title, Axis::whole("Day"), y, Plot::Layers(layers)).basis("Each point is one day."))
    };
    let (mean_rate, [highest, .., chance]) = (levels::HEART[0], correlation::HEART_SPO2);
    let shares = [
        (oxygenation::IN_TARGET, "In target"),
        (oxygenation::BELOW_TARGET, "Below target"),
        (oxygenation::ABOVE_TARGET, "Above target"),
    ];
    let events = [(burden::DESATURATION[0], spo2), (burden::TREND_BRADYCARDIA[0], heart)];
    [
        figure(
            "Events",
            "Events per day of valid data".into(),
            events.map(|(term, valid)| course((&term, valid, 1.0), term.label)).into(),
        ),
        figure(
            "SpO2 relative to the target range",
            "Percentage of valid time (%)".into(),
            shares.map(|(term, name)| course((&term, spo2, 100.0), name)).into(),
        ),
        figure(mean_rate.label, mean_rate.heading(), vec![course((&mean_rate, heart, 1.0), "")]),
        figure(
            highest.label,
            "Median of the day's windows".into(),
            vec![course((&highest, spo2, 1.0), "Observed"), course((&chance, spo2, 1.0), "Chance level")],
        ),
    ]
    .into_iter()
    .flatten()
}

fn table(days: &Table) -> DisplayTable {
    let count: fn(f64) -> String = |count| if count.is_nan() { MISSING.into() } else { words::count(count as usize) };
    let hours: fn(f64) -> String = |seconds| format!("{:.1}", seconds / 3600.0);
    let of_term = |term: Definition, show: fn(f64) -> String| (term.heading(), term.column, show);
    let all = [
        ("Day".to_owned(), "day", count),
        ("Valid SpO2 (h)".into(), "spo2_valid_s", hours),
        of_term(levels::SPO2[0], number),
        of_term(oxygenation::IN_TARGET, percent),
        ("Desaturations".into(), "desaturations", count),
        ("Valid heart rate (h)".into(), "hr_valid_s", hours),
        of_term(levels::HEART[0], number),
        ("Trend bradycardias".into(), "trend_bradycardias", count),
    ];
    let with_values =
        all.into_iter().filter_map(|(heading, column, show)| Some((heading, days.numbers(column)?, show)));
    let columns: Vec<_> = with_values.filter(|(_, values, _)| values.iter().any(|value| value.is_finite())).collect();
    let mut table = DisplayTable::new("", columns.iter().map(|(heading, ..)| heading));
    (0..days.len()).for_each(|row| table.push(columns.iter().map(|(_, values, show)| show(values[row]))));
    table.caption("Further measures of each day are in days.csv.")
}
