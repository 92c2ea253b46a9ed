//! Bradycardias, by the absolute rule of Porta-García et al. (2023) or the relative one of Lavanga et al. (2021).

use std::ops::Range;

use super::{EventSettings, exceeds};
use crate::dsp::describe::{mean, quantile_in_place};
use crate::recording::{Beats, Event, EventKind, Span, Spans};

choices! {
    pub(crate) enum BradycardiaRule {
        Absolute = "absolute",
        Relative = "relative",
    }
}

settings! {
    struct BradycardiaSettings {
        /// `absolute`: consecutive RR intervals above a fixed limit (Porta-García et al. 2023, and the PICS database).
        /// `relative`: RR above a multiple of the recording's median for some seconds (Lavanga et al. 2021).
        rule: BradycardiaRule = BradycardiaRule::Absolute;
        /// Absolute rule: an interval is slow if it is above this; 600 ms is 100 beats per minute.
        rr_above_ms: f64 = 600.0, 200.0..=3000.0;
        /// Absolute rule: the minimum number of consecutive slow intervals.
        fewest_intervals: usize = 2, 1..=1000;
        /// Relative rule: an interval is slow if it is above this many times the recording's median (unconfirmed).
        median_factor: f64 = 1.5, 1.0..=10.0;
        /// Relative rule: the slow intervals must last longer than this.
        longer_than_s: f64 = 4.0, 0.0..=600.0;
        /// Bradycardias less than this apart, with no gap between them, count as one. 0 merges none.
        merge_within_s: f64 = 0.0, 0.0..=3600.0;
        /// A longer interval is a gap in the beats, and part of no bradycardia (our choice).
        longest_rr_ms: f64 = 3000.0, 600.0..=60000.0;
    }
}

/// The bradycardias in time order. Each runs from the beat that opens its first slow interval to the one that ends its last.
pub(crate) fn bradycardias(beats: &Beats, unreadable: &Spans, settings: &EventSettings) -> Vec<Event> {
    let settings = &settings.bradycardia;
    let seen_ms = |index: usize| {
        let rr_ms = beats.accepted_ms(index).filter(|&rr_ms| !exceeds(rr_ms, settings.longest_rr_ms))?;
        (!unreadable.overlaps(beats.interval_span(index))).then_some(rr_ms)
    };
    let limit_ms = match settings.rule {
        BradycardiaRule::Absolute => settings.rr_above_ms,
        BradycardiaRule::Relative => {
            let mut intervals_ms: Vec<f64> = (1..beats.len()).filter_map(seen_ms).collect();
            settings.median_factor * quantile_in_place(&mut intervals_ms, 0.5)
        }
    };
    let is_slow = |index: usize| exceeds(beats.rr_ms[index], limit_ms) && seen_ms(index).is_some();
    let span_of = |run: &Range<usize>| Span::new(beats.times_s[run.start - 1], beats.times_s[run.end - 1]);

    let mut runs: Vec<Range<usize>> = Vec::new();
    for index in (1..beats.len()).filter(|&index| is_slow(index)) {
        match runs.last_mut() {
            Some(run) if run.end == index => run.end += 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs.retain(|run| match settings.rule {
        BradycardiaRule::Absolute => run.len() >= settings.fewest_intervals,
        BradycardiaRule::Relative => exceeds(span_of(run).duration_s(), settings.longer_than_s),
    });
    runs.dedup_by(|next, kept| {
        let merges = exceeds(settings.merge_within_s, span_of(next).start_s - span_of(kept).end_s)
            && (kept.end..next.start).all(|index| seen_ms(index).is_some());
        if merges {
            kept.end = next.end;
        }
        merges
    });

    let describe = |run: Range<usize>| {
        let intervals_ms = &beats.rr_ms[run.clone()];
        Event {
            lowest_rate_bpm: Some(60_000.0 / intervals_ms.iter().copied().fold(0.0, f64::max)),
            mean_rr_ms: Some(mean(intervals_ms)),
            ..Event::new(EventKind::Bradycardia, span_of(&run))
        }
    };
    runs.into_iter().map(describe).collect()
}
