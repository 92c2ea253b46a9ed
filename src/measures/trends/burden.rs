//! How often, how long and how deeply a trend falls, for its valid time.

use crate::dsp::describe::median;
use crate::measures::definition::{Definition, Family, Scale};
use crate::recording::{Absent, Event, Measures, Span, Trend};

const CLUSTERED_S: std::ops::RangeInclusive<f64> = 60.0..=1200.0;

pub(crate) const DESATURATION: [Definition; 4] = [
    Definition::new(
        "desaturations_per_day",
        "Desaturations",
        "per day",
        "The number of desaturations per 24 hours of valid data.",
    ),
    Definition::new(
        "desaturation_median_duration_s",
        "Median duration of desaturations",
        "s",
        "The median duration of the desaturations.",
    ),
    Definition::new(
        "desaturation_time_fraction",
        "Time in desaturation",
        "",
        "The proportion of the valid time that is spent in desaturation.",
    )
    .on(Scale::Share),
    Definition::new(
        "desaturation_area_percent_s_per_hour",
        "Area of desaturations",
        "%·s per hour",
        "The depth below the threshold, integrated over time, per hour of valid data.",
    ),
];
pub(crate) const TREND_BRADYCARDIA: [Definition; 4] = [
    Definition::new(
        "trend_bradycardias_per_day",
        "Trend bradycardias",
        "per day",
        "The number of bradycardias in the heart-rate trend per 24 hours of valid data.",
    ),
    Definition::new(
        "trend_bradycardia_median_duration_s",
        "Median duration of trend bradycardias",
        "s",
        "The median duration of the bradycardias in the heart-rate trend.",
    ),
    Definition::new(
        "trend_bradycardia_time_fraction",
        "Time in trend bradycardia",
        "",
        "The proportion of the valid time that is spent in trend bradycardia.",
    )
    .on(Scale::Share),
    Definition::new(
        "trend_bradycardia_area_bpm_s_per_hour",
        "Area of trend bradycardias",
        "bpm·s per hour",
        "The depth below the threshold, integrated over time, per hour of valid data.",
    ),
];
pub(crate) const CLUSTERED: Definition = Definition::new(
    "desaturation_clustered_fraction",
    "Desaturations 1 to 20 min apart",
    "",
    "The proportion of the intervals between successive desaturations that last from 1 to 20 \
     minutes.",
)
.on(Scale::Share)
.after("Di Fiore 2012");

pub(crate) const FAMILY: Family = Family {
    name: "trend_events",
    measures: &[
        DESATURATION[0],
        DESATURATION[1],
        DESATURATION[2],
        DESATURATION[3],
        CLUSTERED,
        TREND_BRADYCARDIA[0],
        TREND_BRADYCARDIA[1],
        TREND_BRADYCARDIA[2],
        TREND_BRADYCARDIA[3],
    ],
};

/// `falls` are the events of one kind that begin in `span`.
pub(crate) fn add(measures: &mut Measures, terms: &[Definition; 4], falls: &[&Event], trend: &Trend, span: Span) {
    let valid_s =
        Some(trend.valid_s(span)).filter(|&valid_s| valid_s > 0.0).ok_or(Absent::new("there is no valid time"));
    let per_s = |total: f64| valid_s.clone().map(|valid_s| total / valid_s);
    let durations_s: Vec<f64> = falls.iter().map(|fall| fall.span.duration_s()).collect();
    let values = [
        per_s(86_400.0 * falls.len() as f64),
        if falls.is_empty() { Err(Absent::new("there was none")) } else { Ok(median(&durations_s)) },
        per_s(falls.iter().fold(0.0, |sum, fall| sum + trend.valid_s(fall.span.intersect(span)))),
        per_s(3600.0 * falls.iter().filter_map(|fall| fall.area).fold(0.0, |sum, area| sum + area)),
    ];
    terms.iter().zip(values).for_each(|(term, value)| measures.add(term.column, value));
}

/// A time between two falls counts only if nearly all of it was seen, since a gap may hide a third.
pub(crate) fn add_clustering(measures: &mut Measures, falls: &[&Event], trend: &Trend) {
    let between = falls.windows(2).map(|pair| Span::new(pair[0].span.end_s, pair[1].span.start_s));
    let seen: Vec<Span> = between.filter(|&span| trend.valid_s(span) >= 0.9 * span.duration_s()).collect();
    let clustered = seen.iter().filter(|span| CLUSTERED_S.contains(&span.duration_s())).count();
    let none = Absent::new("no two desaturations have valid SpO2 between them");
    measures.add(CLUSTERED.column, if seen.is_empty() { Err(none) } else { Ok(clustered as f64 / seen.len() as f64) });
}
