//! What synchronisation, RSA and PRSA share: unbroken stretches of beats and breaths, and shifts of one against the other.

mod chance;
#[cfg(test)]
mod rate_tests;
mod stretch;
mod table;
#[cfg(test)]
pub(crate) mod test_rhythms;
#[cfg(test)]
mod tests;
mod waveform;

pub(crate) use chance::{Compared, WithChance};
pub(super) use chance::{Shifted, with_chance};
pub(super) use stretch::Stretch;
pub(super) use table::{Entry, Usable};
pub(super) use waveform::Waveform;

use super::{Breathing, runs_where};
use crate::recording::{Absent, Beats, Breaths, Event, EventKind, Measure, Span, Spans, StateSpan};

settings! {
    /// The stretches that synchronisation, RSA and PRSA are measured in, and their chance levels.
    struct StretchSettings {
        /// The shortest stretch of readable beats and breaths, with no stop in breathing, that is used. Our choice.
        shortest_s: f64 = 90.0, 10.0..=86_400.0;
        /// A window whose stretches add up to less than this gets a note. Our choice.
        noted_below_s: f64 = 180.0, 0.0..=86_400.0;
        /// A stretch is left out if more than this proportion of its intervals is corrected or beside an ectopic beat.
        /// Our choice.
        max_corrected_fraction: f64 = 0.05, 0.0..=0.5;
        /// The longest run of rejected or ectopic intervals that is bridged. Our choice.
        longest_bridge_s: f64 = 5.0, 0.0..=60.0;
        /// RSA, coherence and PRSA are empty if more than this proportion of the breaths is shorter than two
        /// heartbeats. Our choice.
        max_fast_breaths_fraction: f64 = 0.2, 0.0..=1.0;
        /// The number of surrogates, which are circular shifts of the breathing. A p-value is at least 1 / (shifts +
        /// 1). Our choice.
        shifts: usize = 99, 9..=9999;
        /// The chance level is the mean over the shifts that are at least this long, in either direction. Our choice.
        min_shift_s: f64 = 30.0, 0.0..=3600.0;
    }
    check = |settings| match settings.shortest_s >= 3.0 * settings.min_shift_s {
        true => Ok(()),
        false => Err("shortest_s must be at least three times min_shift_s, to leave room for the shifts".into()),
    };
}

/// One recording's heart and breathing.
#[derive(Clone, Copy)]
pub(crate) struct Rhythms<'a> {
    pub beats: &'a Beats,
    pub breaths: &'a Breaths,
    /// `None` where only the times of the breaths are known.
    pub signal: Option<Breathing<'a>>,
    pub events: &'a [Event],
    pub states: &'a [StateSpan],
    pub settings: &'a StretchSettings,
    pub seed: u64,
}

impl Rhythms<'_> {
    /// The time in which beats and breaths both go on without a break.
    pub(super) fn unbroken(&self) -> Spans {
        let (beats, breaths) = (self.beats, self.breaths);
        let (Some(&first_s), Some(&last_s)) = (beats.times_s.first(), beats.times_s.last()) else {
            return Spans::default();
        };
        let holes = runs_where(beats.len(), |index| index > 0 && beats.normal_ms(index).is_none());
        let lost_beats = holes.into_iter().filter_map(|hole| {
            let span = Span::new(beats.times_s[hole.start - 1], beats.times_s[hole.end - 1]);
            let is_gap = beats.rr_ms[hole].iter().any(|rr_ms| rr_ms.is_nan());
            (is_gap || span.duration_s() > self.settings.longest_bridge_s).then_some(span)
        });
        let lost_breaths = (1..breaths.len()).filter(|&index| breaths.intervals_s[index].is_nan());
        let lost_breaths = lost_breaths.map(|index| Span::new(breaths.times_s[index - 1], breaths.times_s[index]));
        let events = self.events.iter().filter(|event| breaks_a_stretch(event.kind)).map(|event| event.span);
        lost_beats.chain(lost_breaths).chain(events).collect::<Spans>().complement(Span::new(first_s, last_s))
    }

    /// The stretches that can be measured among the unbroken `parts`; at least one.
    pub(super) fn stretches(&self, parts: impl Iterator<Item = Span>) -> Measure<Vec<Stretch>> {
        let StretchSettings { shortest_s, max_corrected_fraction, .. } = *self.settings;
        let mut stretches: Vec<Stretch> =
            parts.filter_map(|part| Stretch::new(self.beats, self.breaths, part)).collect();
        stretches.retain(|stretch| stretch.span.duration_s() >= shortest_s);
        if stretches.is_empty() {
            return Err(Absent::new(format!(
                "needs {shortest_s} s of beats and breaths without a gap, movement or pause in \
                 breathing"
            )));
        }
        stretches.retain(|stretch| stretch.corrected_fraction <= max_corrected_fraction);
        if stretches.is_empty() {
            let most = (max_corrected_fraction * 1e6).round() / 1e4;
            return Err(Absent::new(format!("over {most} % of the intervals are corrected or next to ectopic beats")));
        }
        Ok(stretches)
    }
}

fn breaks_a_stretch(kind: EventKind) -> bool {
    use EventKind::*;
    matches!(kind, Apnoea | Pause | PeriodicBreathing | UnreadableEcg | UnreadableBreathing | Movement)
}
