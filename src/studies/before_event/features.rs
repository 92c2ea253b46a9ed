//! The chosen measures in each window of a recording. A window is measured as if the recording ended with it.

use rayon::prelude::*;

use super::settings::{BeforeEvent, HOUR_S};
use crate::analysis::{Analysis, AnalysisSettings, Needs, Physiology, Source, prepare};
use crate::document::words;
use crate::events::windows::WindowLength;
use crate::measures::counts::COUNTS;
use crate::measures::{Scale, Selection, catalogue};
use crate::recording::{Row, Span, Table, describe_duration};
use crate::studies::Context;
use crate::{Error, Progress, Result};

/// What `default` chooses here: for beats, for breaths and for trends. A recording gives those that it has a signal for.
const DEFAULT_MEASURES: &str = "mean_rr_ms,sdnn_ms,rmssd_ms,sample_asymmetry,sampen,decelerations_per_30min,bradycardias,\
    breathing_rate_per_min,breath_cv,apnoeas,\
    hr_mean_bpm,hr_sd_bpm,hr_skewness,hr_kurtosis,spo2_mean_percent,spo2_sd_percent,spo2_skewness,spo2_kurtosis,\
    hr_spo2_correlation_max,desaturations,trend_bradycardias";
const OF_TRENDS: &str = "trend_levels,cross_correlation,oxygenation,trend_events";
const TRANSFERS: [(&str, &str); 2] = [
    ("te_rr_to_resp_nats", "Transfer entropy, RR to breathing (nats)"),
    ("te_resp_to_rr_nats", "Transfer entropy, breathing to RR (nats)"),
];

/// A measure that is followed over time.
#[derive(Clone, Debug)]
pub(super) struct Followed {
    pub column: String,
    /// Of the values as they are analysed.
    pub heading: String,
    pub is_logarithmic: bool,
}

impl Followed {
    /// `None` if the column holds no measure.
    pub fn of(column: &str) -> Option<Self> {
        let mut named = COUNTS.iter().map(|count| (count.rate, count.heading)).chain(TRANSFERS);
        if let Some((_, heading)) = named.find(|(name, _)| *name == column) {
            return Some(Self { column: column.into(), heading: heading.into(), is_logarithmic: false });
        }
        let definition = catalogue::find(column)?;
        let is_logarithmic = definition.scale == Scale::Logarithmic;
        let mut heading = definition.heading();
        if definition.column.contains('*') {
            heading += &format!(", {column}");
        }
        if is_logarithmic {
            heading += ", log10";
        }
        Some(Self { column: column.into(), heading, is_logarithmic })
    }

    /// One for each window; NaN where there is none.
    pub fn values(&self, windows: &Table) -> Vec<f64> {
        let values = windows.numbers(&self.column).unwrap_or_else(|| vec![f64::NAN; windows.len()]);
        let scaled = values.into_iter().map(|value| if self.is_logarithmic { value.log10() } else { value });
        scaled.map(|value| if value.is_finite() { value } else { f64::NAN }).collect()
    }
}

pub(super) fn is_chosen(column: &str, selection: &Selection) -> bool {
    if let Some(count) = COUNTS.iter().find(|count| count.rate == column) {
        return count.is_chosen(selection);
    }
    let column = if TRANSFERS.iter().any(|(name, _)| *name == column) { "te_nats" } else { column };
    // Chance levels and p-values describe a measure, and are followed only if they are named.
    let describes_another = column.starts_with("p_") || column.contains("chance");
    selection.names().any(|name| name == column) && catalogue::is_measure(column)
        || !describes_another && catalogue::is_chosen(column, selection)
}

/// `start_s`, `end_s` and the measures, for each window that gives any.
pub(super) fn windows(physiology: &Physiology, context: &Context, progress: &Progress) -> Result<Table> {
    let source = context.source.ok_or_else(|| Error::Data("this study needs the recording's files".into()))?;
    let (study, span) = (&context.study.before_event, physiology.span);
    let names = context.analysis.measures.names().map(|name| if name == "default" { DEFAULT_MEASURES } else { name });
    let measures = Selection::of(&names.collect::<Vec<_>>().join(","));
    // A summary gives a rate only under its own name, and a user may name the count.
    let mut names: Vec<&str> = measures.names().collect();
    names.extend(COUNTS.iter().filter(|count| count.is_chosen(&measures)).map(|count| count.rate));
    let measures = Selection::of(&names.join(","));
    let mut settings = AnalysisSettings { measures, ..context.analysis.clone() };

    let length_s = study.window_h * HOUR_S;
    for inner in [&mut settings.windows.length, &mut settings.trends.window] {
        if matches!(*inner, WindowLength::Seconds(inner_s) if inner_s > length_s) {
            *inner = WindowLength::Seconds(length_s);
        }
    }
    let count = (span.duration_s() / length_s - study.least_usable_fraction + 1.0).floor() as usize;
    let (step, edge_s) = (progress.each_of(count), |index: usize| span.start_s + index as f64 * length_s);
    let measure = |index: usize| {
        step.check()?;
        let window = Span::new(edge_s(index), edge_s(index + 1));
        step.whole(|step| row(&source.excerpt(window.intersect(span)), window, &settings, study, step))
    };
    let mut table = Table::with_columns(["start_s", "end_s"]);
    let rows = (0..count).into_par_iter().map(measure).collect::<Result<Vec<_>>>()?;
    rows.into_iter().flatten().for_each(|row| table.push(row));
    if table.is_empty() {
        return Err(Error::Data(format!(
            "it gives none of the chosen measures in any window of {}, of which {} must be usable; it lasts {}, and \
             study.before_event.window_h sets the window",
            describe_duration(length_s),
            words::percent(study.least_usable_fraction),
            describe_duration(span.duration_s())
        )));
    }
    Ok(table)
}

fn row(
    excerpt: &Source,
    window: Span,
    settings: &AnalysisSettings,
    study: &BeforeEvent,
    progress: &Progress,
) -> Result<Option<Row>> {
    let physiology = match prepare(excerpt, settings, Needs::EVENTS, &progress.part(0.5)) {
        // The whole recording was read without fault, so this window holds no signal.
        Err(Error::Input { .. } | Error::Data(_)) => return Ok(None),
        physiology => physiology?,
    };
    let Physiology { span, beats, breaths, unreadable_breathing, trends, .. } = &physiology;
    let beats_s = beats.usable_fraction(*span) * span.duration_s();
    let breaths_s = breaths.as_ref().map_or(0.0, |_| unreadable_breathing.complement(*span).total_s());
    let [heart_s, spo2_s] = [&trends.heart, &trends.spo2].map(|of| of.as_ref().map(|trend| trend.valid_s(*span)));
    let (heart_s, spo2_s) = (heart_s.unwrap_or(beats_s), spo2_s.unwrap_or(0.0));
    let (of_trends, of_breaths) = (Selection::of(OF_TRENDS), Selection::of("breathing,apnoeas,pauses"));
    let usable_s = |column: &str| match column {
        _ if is_chosen(column, &of_breaths) => breaths_s,
        _ if !is_chosen(column, &of_trends) => beats_s,
        _ if ["spo2", "desaturation", "odi_"].iter().any(|word| column.contains(word)) => spo2_s,
        _ => heart_s,
    };
    let is_usable = |column: &str| usable_s(column) >= study.least_usable_fraction * window.duration_s();

    let mut row = Analysis::from_physiology(physiology, settings, &progress.part(0.5))?.summary_row();
    row.0
        .retain(|(column, cell)| cell.as_f64().is_some() && is_chosen(column, &settings.measures) && is_usable(column));
    let place = Row::default().with("start_s", window.start_s).with("end_s", window.end_s);
    Ok((!row.0.is_empty()).then(|| Row([place.0, row.0].concat())))
}
