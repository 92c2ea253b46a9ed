//! The usable time of a period, and its events. An event counts where it begins.

use crate::analysis::beats::with_end;
use crate::analysis::{AnalysisSettings, Physiology};
use crate::dsp::describe::median;
use crate::recording::{EventKind, Label, Row, Span, Spans};

/// A count is empty, and not zero, where there was no time in which the event could have been seen.
pub(super) fn add(row: &mut Row, physiology: &Physiology, spans: &Spans, settings: &AnalysisSettings) {
    let Physiology { beats, breaths, trends, .. } = physiology;
    let duration_s = spans.total_s();
    let usable_s =
        |span: Span| match trends.spo2.as_ref().or(trends.heart.as_ref()).filter(|_| physiology.has_only_trends()) {
            Some(trend) => trend.valid_s(span),
            None => beats.usable_fraction(span) * span.duration_s(),
        };
    let usable_s = spans.iter().map(usable_s).fold(0.0, |sum, part_s| sum + part_s).min(duration_s);
    let inside = |times_s: &[f64]| -> Vec<usize> {
        spans.iter().flat_map(|span| physiology.with_last_mark(span).select(times_s)).collect()
    };
    let own_beats = inside(&beats.times_s);
    let ectopic = own_beats.iter().filter(|&&index| beats.labels[index] == Label::Ectopic).count();
    let rates_bpm: Vec<f64> =
        own_beats.iter().filter_map(|&index| Some(60_000.0 / beats.accepted_ms(index)?)).collect();
    row.set("usable_s", usable_s);
    row.set("usable_fraction", usable_s / duration_s);
    row.set("beats", own_beats.len());
    row.set("ectopic_beats", physiology.ectopic_beats(settings).filter(|_| !own_beats.is_empty()).map(|_| ectopic));
    row.set("median_heart_rate_bpm", median(&rates_bpm));

    let own_breaths = breaths.as_ref().map(|breaths| (breaths, inside(&breaths.times_s)));
    let interval_s = own_breaths
        .as_ref()
        .map(|(breaths, own)| median(&own.iter().filter_map(|&index| breaths.accepted_s(index)).collect::<Vec<_>>()));
    row.set("breaths", own_breaths.map(|(_, own)| own.len()));
    row.set("breath_interval_s", interval_s);

    let [heart_s, breathing_s] = physiology.readable_s(spans);
    row.set("beats_readable_s", heart_s);
    row.set("breathing_readable_s", breathing_s);
    row.set("breathing_usable_fraction", breathing_s.map(|readable_s| readable_s / duration_s));
    for (kind, column, readable_s) in [
        (EventKind::Bradycardia, "bradycardias", heart_s),
        (EventKind::Apnoea, "apnoeas", breathing_s),
        (EventKind::Pause, "pauses", breathing_s),
        (EventKind::PeriodicBreathing, "periodic_breathing", breathing_s),
    ] {
        row.set(column, (readable_s > Some(0.0)).then(|| physiology.count_in(kind, spans)));
    }
    physiology.add_event_rates(row, spans);
}

impl Physiology {
    /// The time in `spans` in which a bradycardia could have been seen, and a stop in breathing. Each is `None` without
    /// its beats or breaths.
    pub fn readable_s(&self, spans: &Spans) -> [Option<f64>; 2] {
        let outside = |lost: &Spans| spans.iter().fold(0.0, |sum, span| sum + lost.complement(span).total_s());
        let has_breaths = self.breaths.as_ref().is_some_and(|breaths| breaths.len() > 0);
        [
            (self.beats.len() > 0).then(|| outside(&self.unreadable_ecg)),
            has_breaths.then(|| outside(&self.unreadable_breathing)),
        ]
    }

    fn count_in(&self, kind: EventKind, spans: &Spans) -> usize {
        self.events.iter().filter(|event| event.kind == kind && spans.contains(event.span.start_s)).count()
    }

    /// The events for each hour of `spans` in which they could have been seen.
    pub(in crate::analysis) fn add_event_rates(&self, row: &mut Row, spans: &Spans) {
        let [heart_s, breathing_s] = self.readable_s(spans);
        for (kind, column, readable_s) in [
            (EventKind::Bradycardia, "bradycardias_per_hour", heart_s),
            (EventKind::Apnoea, "apnoeas_per_hour", breathing_s),
            (EventKind::Pause, "pauses_per_hour", breathing_s),
        ] {
            row.set(column, readable_s.map(|readable_s| 3600.0 * self.count_in(kind, spans) as f64 / readable_s));
        }
    }

    /// A list of intervals or marks ends on its last one, which the period at its end keeps.
    pub(super) fn with_last_mark(&self, span: Span) -> Span {
        with_end(span, self.span.end_s)
    }
}
