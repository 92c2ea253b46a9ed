//! One recording in one row.

use super::breaths::median_interval_s;
use super::{Analysis, AnalysisSettings, Physiology};
use crate::detect::clean::Cleaning;
use crate::dsp::describe::median;
use crate::dsp::long_quantiles::long_quantiles;
use crate::measures::catalogue;
use crate::recording::{Cell, EventKind, Label, Row, Table};

impl Analysis {
    /// A count is empty, not zero, where the signal that would show the event is missing.
    pub(crate) fn summary_row(&self) -> Row {
        let physiology = &self.physiology;
        let has_beats = physiology.beats.len() > 0;
        let breaths = physiology.breaths.as_ref().filter(|breaths| breaths.len() > 0);
        let count = |kind, observed: bool| {
            observed.then(|| physiology.events.iter().filter(|event| event.kind == kind).count())
        };
        let readable = 1.0 - physiology.unreadable_breathing.total_s() / physiology.span.duration_s();
        let rates_bpm =
            (0..physiology.beats.len()).filter_map(|index| Some(60_000.0 / physiology.beats.accepted_ms(index)?));

        let mut row = Row::default()
            .with("duration_s", physiology.span.duration_s())
            .with("usable_fraction", physiology.usable_fraction())
            .with("beats", physiology.beats.len())
            .with("ectopic_beats", physiology.ectopic_beats(&self.settings))
            .with("resolution_ms", has_beats.then_some(self.raw.resolution_ms))
            .with("bradycardias", count(EventKind::Bradycardia, has_beats))
            .with("apnoeas", count(EventKind::Apnoea, breaths.is_some()))
            .with("pauses", count(EventKind::Pause, breaths.is_some()))
            .with("periodic_breathing", count(EventKind::PeriodicBreathing, breaths.is_some()))
            .with("movements", count(EventKind::Movement, physiology.breathing.is_some()))
            .with("breaths", physiology.breaths.as_ref().map(|breaths| breaths.len()))
            .with("breathing_usable_fraction", physiology.breaths.as_ref().map(|_| readable))
            .with("breath_interval_s", breaths.map(median_interval_s))
            .with("median_heart_rate_bpm", long_quantiles(rates_bpm, [0.5])[0]);
        if physiology.wants_clock {
            for (name, time_s) in [("start", physiology.span.start_s), ("end", physiology.span.end_s)] {
                let (day, time) = physiology.clock.map(|clock| clock.read(time_s, false)).unzip();
                row.set(format!("{name}_clock"), time);
                row.set(format!("{name}_day"), day.map(Cell::Integer));
            }
        }
        for (name, cells) in self.hrv.columns().filter(|(name, _)| catalogue::is_measure(name)) {
            row.set(name.to_owned(), median_of(cells.iter()));
        }
        for (name, source) in [("te_rr_to_resp_nats", "rr"), ("te_resp_to_rr_nats", "resp")] {
            row.set(name, self.transfer_entropy.as_ref().and_then(|table| median_from(table, source)));
        }
        let peaks = self.time_frequency.as_ref().and_then(|table| table.column("breathing_peak_hz"));
        row.set("breathing_peak_hz", peaks.map(|cells| median_of(cells.iter())));
        self.breathing.add_medians(&mut row, &self.settings.measures);
        physiology.add_event_rates(&mut row, &[physiology.span].into_iter().collect());
        row.set("desaturations", Cell::Empty);
        let is_wanted =
            |name: &str| !catalogue::is_measure(name) || catalogue::is_chosen(name, &self.settings.measures);
        for (name, cell) in self.trends.iter().flat_map(|trends| &trends.whole.0).filter(|(name, _)| is_wanted(name)) {
            row.set(name.clone(), cell.clone());
        }
        row
    }
}

impl Physiology {
    /// The share of the time that accepted intervals cover. Of trends alone, that of valid SpO2, or else of heart rate.
    pub fn usable_fraction(&self) -> f64 {
        match self.trends.spo2.as_ref().or(self.trends.heart.as_ref()).filter(|_| self.has_only_trends()) {
            Some(trend) => (trend.valid_s(self.span) / self.span.duration_s()).min(1.0),
            None => self.beats.usable_fraction(self.span),
        }
    }

    /// `None` where none were looked for: without beats, or in given beats that were not cleaned and bring no label.
    pub fn ectopic_beats(&self, settings: &AnalysisSettings) -> Option<usize> {
        let count = self.beats.count(Label::Ectopic);
        let were_sought = self.beats_detected || settings.cleaning.method != Cleaning::None;
        (count > 0 || were_sought && self.beats.len() > 0).then_some(count)
    }
}

pub(super) fn median_from(transfer_entropy: &Table, source: &str) -> Option<f64> {
    let rows = transfer_entropy.column("source")?.iter().zip(transfer_entropy.column("te_nats")?);
    Some(median_of(rows.filter(|(from, _)| from.as_str() == Some(source)).map(|(_, value)| value)))
}

fn median_of<'a>(cells: impl Iterator<Item = &'a Cell>) -> f64 {
    median(&cells.filter_map(Cell::as_f64).collect::<Vec<_>>())
}
