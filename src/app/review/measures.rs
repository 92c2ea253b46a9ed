//! A few measures of the analysis window in view, with and without the edits. They are those of the tables.

use serde_json::{Value, json};

use super::session::Session;
use crate::analysis::{AnalysisSettings, Physiology};
use crate::events::windows::{Window, WindowLength, windows};
use crate::input::edits::Channel;
use crate::measures::{Selection, catalogue, hrv, trends};
use crate::recording::{EventKind, Notes, Span, Table};
use crate::{Progress, Result};

const HEART: &[&str] = &["mean_rr_ms", "sdnn_ms", "rmssd_ms"];
const BREATHING: &[&str] = &["breathing_rate_per_min", "breath_sd_s"];
const TRENDS: &[&str] = &["hr_mean_bpm", "spo2_mean_percent"];
/// Where no window of the analysis lies, this much time is measured.
const SPARE_WINDOW_S: f64 = 300.0;

/// The measures of one signal.
struct Group<'a> {
    title: &'a str,
    span: Span,
    /// False if the tables have no row for `span`.
    is_window: bool,
    columns: Vec<&'a str>,
    counted: Vec<(EventKind, &'a str)>,
}

pub(super) fn at(session: &Session, time_s: f64) -> Result<Value> {
    let Session { edited, settings, .. } = session;
    let time_s = time_s.max(edited.span.start_s).min(edited.span.end_s.next_down());
    let is_nearer = |a: &Span, b: &Span| {
        let [a, b] = [a, b].map(|span| (span.start_s + span.end_s - 2.0 * time_s).abs());
        a.total_cmp(&b)
    };
    let spans = windows_of(edited, settings).into_iter().map(|window| window.span);
    let window = spans.filter(|span| span.contains(time_s)).min_by(is_nearer);
    let span = window.unwrap_or_else(|| {
        let start_s = (time_s - SPARE_WINDOW_S / 2.0).min(edited.span.end_s - SPARE_WINDOW_S);
        Span::new(start_s, start_s + SPARE_WINDOW_S).intersect(edited.span)
    });
    let group = |title, columns: &[&'static str], counted| Group {
        title,
        span,
        is_window: window.is_some(),
        columns: columns.to_vec(),
        counted,
    };

    let mut groups = Vec::new();
    if session.has(Channel::Ecg) {
        let heart = group("Heart rate variability", HEART, vec![(EventKind::Bradycardia, "Bradycardias")]);
        groups.push(heart.measured(session, |of| variability(of, span, settings))?);
    }
    if session.has(Channel::Breathing) {
        let counted = vec![(EventKind::Apnoea, "Apnoeas"), (EventKind::Pause, "Pauses")];
        groups.push(group("Breathing", BREATHING, counted).measured(session, |of| breathing(of, span, settings))?);
    }
    let of_trends = [
        (Channel::HeartRate, TRENDS[0], (EventKind::TrendBradycardia, "Trend bradycardias")),
        (Channel::Spo2, TRENDS[1], (EventKind::Desaturation, "Desaturations")),
    ];
    let present = of_trends.into_iter().filter(|(channel, ..)| session.has(*channel));
    let (columns, counted): (Vec<_>, Vec<_>) = present.map(|(_, column, counted)| (column, counted)).unzip();
    if !columns.is_empty() {
        let (span, is_window) = trend_window(edited.span, time_s, settings);
        let trends = Group { title: "Trends", span, is_window, columns, counted };
        groups.push(trends.measured(session, |of| trend_levels(of, span, settings))?);
    }
    Ok(groups.into())
}

impl Group<'_> {
    fn measured(&self, session: &Session, measure: impl Fn(&Physiology) -> Result<Table>) -> Result<Value> {
        let [edited, unedited] = [measure(&session.edited)?, measure(&session.unedited)?];
        let value = |table: &Table, column| table.numbers(column).and_then(|values| values.first().copied());
        let measures = self.columns.iter().filter_map(|&column| {
            let term = catalogue::find(column)?;
            Some(json!({
                "column": column,
                "label": term.label,
                "unit": term.unit,
                "meaning": term.meaning,
                "value": value(&edited, column),
                "unedited": value(&unedited, column),
            }))
        });
        let counts = self.counted.iter().map(|&(kind, label)| {
            let [value, unedited] = [&session.edited, &session.unedited].map(|of| {
                of.events.iter().filter(|event| event.kind == kind && self.span.contains(event.span.start_s)).count()
            });
            json!({ "column": kind, "label": label, "is_count": true, "value": value, "unedited": unedited })
        });
        let is_incomplete = self.columns.iter().any(|column| value(&edited, column).is_none_or(f64::is_nan));
        let reason = edited.column("notes").and_then(|cells| cells.first()?.as_str()).filter(|_| is_incomplete);
        Ok(json!({
            "title": self.title,
            "span": self.span,
            "is_window": self.is_window,
            "measures": measures.chain(counts).collect::<Value>(),
            "reason": reason,
        }))
    }
}

fn windows_of(of: &Physiology, settings: &AnalysisSettings) -> Vec<Window> {
    if of.has_only_trends() {
        Vec::new()
    } else {
        windows(of.span, &of.beats, &of.states, &of.events, &settings.windows)
    }
}

fn window_over(span: Span, of: &Physiology, settings: &AnalysisSettings) -> Window {
    let own = windows_of(of, settings).into_iter().find(|window| window.span == span);
    own.unwrap_or_else(|| Window::over(span, &of.beats))
}

fn variability(of: &Physiology, span: Span, settings: &AnalysisSettings) -> Result<Table> {
    let request = hrv::Request {
        beats: &of.beats,
        bradycardias: &of.bradycardias(),
        ectopic_beats_were_sought: true,
        settings: &settings.hrv,
        selection: &Selection::of(&HEART.join(",")),
    };
    hrv::table(request, &[window_over(span, of, settings)], &mut Notes::default(), &Progress::default())
}

fn breathing(of: &Physiology, span: Span, settings: &AnalysisSettings) -> Result<Table> {
    let (windows, selection) = ([Window::over(span, &of.beats)], Selection::of(&BREATHING.join(",")));
    Ok(of.breathing_variability(&windows, &selection, settings, &Progress::default())?.unwrap_or_default())
}

/// With whether it is a whole one, or else the first.
fn trend_window(whole: Span, time_s: f64, settings: &AnalysisSettings) -> (Span, bool) {
    let WindowLength::Seconds(length_s) = settings.trends.window else { return (whole, true) };
    let step_s = length_s * (1.0 - settings.windows.overlap);
    let start_s = whole.start_s + ((time_s - whole.start_s) / step_s).floor() * step_s;
    let window = Span::new(start_s, start_s + length_s);
    (window.intersect(whole), window.end_s <= whole.end_s + 1e-6 || start_s == whole.start_s)
}

fn trend_levels(of: &Physiology, span: Span, settings: &AnalysisSettings) -> Result<Table> {
    let series = trends::Series { heart: of.trends.heart.as_ref(), spo2: of.trends.spo2.as_ref(), breathing: None };
    trends::table(series, span, 0.0, &settings.trends, |column| TRENDS.contains(&column), &Progress::default())
}
