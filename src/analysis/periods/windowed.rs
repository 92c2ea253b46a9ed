//! The measures of a period. Each of its stretches is cut out and gets windows of its own, as under `--from` and `--to`.

use std::sync::Arc;

use crate::analysis::summary::median_from;
use crate::analysis::{
    Analysis, AnalysisSettings, BreathingTables, Physiology, transfer_entropy_request, trend_summary,
};
use crate::dsp::describe::median;
use crate::events::windows::{Window, WindowLength};
use crate::measures::catalogue;
use crate::measures::coupling::transfer_entropy;
use crate::measures::trends::burden;
use crate::recording::{Event, EventKind, Row, Span, Spans, StateSpan, Table, Trend, Trends};
use crate::{Progress, Result};

/// The windows of all the stretches of one period.
#[derive(Default)]
struct Pooled {
    hrv: Table,
    transfer_entropy: Table,
    breathing: BreathingTables,
    trends: Table,
}

/// Adds the median of each measure, and the oxygenation. Gives what the reader should know about them.
pub(super) fn add(
    row: &mut Row,
    analysis: &Analysis,
    spans: &Spans,
    is_state: bool,
    progress: &Progress,
) -> Result<String> {
    let Analysis { physiology, settings, .. } = analysis;
    // Only then is a stretch that is shorter than a window measured as one.
    let may_be_short = !is_state && spans.as_slice().len() == 1;
    let features = analysis.trends().into_iter().flat_map(Table::columns).map(|(name, _)| name);
    let mut pooled = Pooled { trends: Table::with_columns(features), ..Pooled::default() };
    let mut has_short_window = false;
    for span in spans.iter() {
        progress.check()?;
        let has_windows = !physiology.has_only_trends()
            && (may_be_short || is_whole(&Window::over(span, &physiology.beats), settings));
        if !has_windows && physiology.trends.is_empty() {
            continue;
        }
        let mut part = cropped(physiology, span);
        part.trend_table(settings, progress)?.iter().for_each(|table| pooled.trends.append(table));
        let mut windows = if has_windows { part.windows(settings) } else { Vec::new() };
        windows.retain(|window| may_be_short || is_whole(window, settings));
        has_short_window |= windows.iter().any(|window| !is_whole(window, settings));
        if !windows.is_empty() {
            let wants_transfer_entropy = analysis.transfer_entropy.is_some() && !is_state;
            pooled.measure(&mut part, &windows, wants_transfer_entropy, settings, progress)?;
        }
    }
    // The states cover the recording, so segments of their own would take as long again as all the rest.
    if let Some(table) = analysis.transfer_entropy.as_ref().filter(|_| is_state) {
        let lies_inside = |row: &Row| {
            let edges_s = row.get("segment_start_s").as_f64().zip(row.get("segment_end_s").as_f64());
            edges_s
                .is_some_and(|(start_s, end_s)| spans.iter().any(|span| span.start_s <= start_s && end_s <= span.end_s))
        };
        table.rows().filter(lies_inside).for_each(|row| pooled.transfer_entropy.push(row));
    }

    let columns = analysis.hrv.columns().map(|(name, _)| name).filter(|name| catalogue::is_measure(name));
    let values: Vec<(&str, Vec<f64>)> =
        columns.map(|name| (name, pooled.hrv.numbers(name).unwrap_or_default())).collect();
    let has_value =
        |window: &usize| values.iter().any(|(_, all)| all.get(*window).is_some_and(|value| value.is_finite()));
    row.set("windows", (!physiology.has_only_trends()).then(|| (0..pooled.hrv.len()).filter(has_value).count()));
    values.iter().for_each(|(name, all)| row.set(name.to_string(), median(all)));
    for (name, source) in [("te_rr_to_resp_nats", "rr"), ("te_resp_to_rr_nats", "resp")] {
        row.set(name, median_from(&pooled.transfer_entropy, source));
    }
    pooled.breathing.add_medians(row, &settings.measures);
    if analysis.trends.is_some() {
        add_trends(row, physiology, spans, &pooled.trends, settings);
    }
    let length = settings.windows.length;
    Ok(match () {
        () if spans.total_s() == 0.0 => "it lies outside the time that was analysed".to_owned(),
        () if has_short_window => format!("it is shorter than the {length} window, so it was analysed as one window"),
        () if pooled.hrv.is_empty() && !physiology.has_only_trends() => format!("no window of {length} fits inside it"),
        () => String::new(),
    })
}

fn is_whole(window: &Window, settings: &AnalysisSettings) -> bool {
    match settings.windows.length {
        WindowLength::Seconds(length_s) => {
            window.span.duration_s() + 1e-6 >= settings.windows.shortest_fraction * length_s
        }
        WindowLength::Beats(count) => window.beats.len() >= count,
        WindowLength::All => true,
    }
}

impl Pooled {
    fn measure(
        &mut self,
        part: &mut Physiology,
        windows: &[Window],
        wants_transfer_entropy: bool,
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<()> {
        self.hrv.append(&part.hrv(windows, settings, progress)?);
        self.breathing.append(&BreathingTables::of(part, windows, settings, progress)?);
        if let Some(breathing) = part.breathing_for_coupling(settings).filter(|_| wants_transfer_entropy) {
            // Only the median is kept.
            let request = transfer_entropy::Request { with_tests: false, ..transfer_entropy_request(&[0], settings) };
            let table = transfer_entropy::table(&part.beats, breathing, windows, &part.states, request, progress)?;
            self.transfer_entropy.append(&table);
        }
        Ok(())
    }
}

/// What was found in `span`, as if no more had been analysed.
fn cropped(whole: &Physiology, span: Span) -> Physiology {
    let marks = whole.with_last_mark(span);
    let event = |event: &Event| Event { span: event.span.intersect(span), ..event.clone() };
    let state = |state: &StateSpan| StateSpan { span: state.span.intersect(span), state: state.state.clone() };
    let overlaps = |other: Span| !other.intersect(span).is_empty();
    let has_values = |trend: &Trend| trend.valid_in(span).next().is_some();
    let trend = |trend: &Option<Trend>| trend.as_ref().filter(|it| has_values(it)).map(|it| samples_in(it, &[span]));
    let Trends { heart, spo2, breathing } = &whole.trends;
    Physiology {
        span,
        ecg: whole.ecg.as_ref().map(|signal| signal.cropped(span)),
        breathing: whole.breathing.as_ref().map(|signal| signal.cropped(span)),
        beats_detected: whole.beats_detected,
        beats: whole.beats.cropped(marks),
        breaths: whole.breaths.as_ref().map(|breaths| breaths.cropped(marks)),
        unreadable_ecg: whole.unreadable_ecg.inside(span).collect(),
        unreadable_breathing: whole.unreadable_breathing.inside(span).collect(),
        trends: Trends { heart: trend(heart), spo2: trend(spo2), breathing: trend(breathing) },
        events: whole.events.iter().filter(|it| overlaps(it.span)).map(event).collect(),
        states: whole.states.iter().filter(|it| overlaps(it.span)).map(state).collect(),
        ..Physiology::default()
    }
}

fn samples_in(trend: &Trend, spans: &[Span]) -> Trend {
    let places = || spans.iter().flat_map(|span| span.select(&trend.times_s));
    Trend {
        vital: trend.vital,
        label: trend.label.clone(),
        step_s: trend.step_s,
        times_s: Arc::new(places().map(|place| trend.times_s[place]).collect()),
        values: places().map(|place| trend.values[place]).collect(),
    }
}

/// The summary of the trends, for which the time between the stretches is a gap.
fn add_trends(row: &mut Row, whole: &Physiology, spans: &Spans, features: &Table, settings: &AnalysisSettings) {
    let stretches = spans.as_slice();
    let hull = stretches.first().zip(stretches.last()).map(|(first, last)| Span::new(first.start_s, last.end_s));
    let hull = hull.unwrap_or_default();
    let [heart, spo2, breathing] = [&whole.trends.heart, &whole.trends.spo2, &whole.trends.breathing]
        .map(|trend| trend.as_ref().map(|trend| samples_in(trend, stretches)));
    let part = Physiology {
        beats: whole.beats.cropped(hull),
        breaths: whole.breaths.as_ref().map(|breaths| breaths.cropped(hull)),
        trends: Trends { heart, spo2, breathing },
        events: whole.events.iter().filter(|event| spans.contains(event.span.start_s)).cloned().collect(),
        ..Physiology::default()
    };
    let mut summary = trend_summary::over(&part, hull, features, settings, Row::default());
    // A fall counts where it begins, but its time counts where it is spent.
    for (trend, kind, [_, _, share, _]) in [
        (&part.trends.spo2, EventKind::Desaturation, burden::DESATURATION),
        (&part.trends.heart, EventKind::TrendBradycardia, burden::TREND_BRADYCARDIA),
    ] {
        if let Some(trend) = trend {
            let falls = whole.events.iter().filter(|event| event.kind == kind);
            summary
                .set(share.column, falls.fold(0.0, |sum, fall| sum + trend.valid_s(fall.span)) / trend.valid_s(hull));
        }
    }
    let is_wanted = |name: &str| !catalogue::is_measure(name) || catalogue::is_chosen(name, &settings.measures);
    summary.0.into_iter().filter(|(name, _)| is_wanted(name)).for_each(|(name, cell)| row.set(name, cell));
}
