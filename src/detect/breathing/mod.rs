//! Breaths from a belt, impedance or flow signal, and the spans in which none could be seen.
//!
//! Chunks of the signal are read at a low rate ([`trace`]) and freed of the heartbeat ([`heartbeat`]), in parallel
//! ([`scan`]). Runs of steady breathing ([`steady`]) show what a breath is like there, which marks off the movements
//! ([`movement`]), and the rest is reduced to its peaks ([`peaks`]). A threshold then picks the breaths ([`threshold`]),
//! and every long time without one is examined for a fault of the sensor ([`sensor`]).

pub(crate) mod api;
mod channel;
mod heartbeat;
mod movement;
mod noise;
mod peaks;
mod scan;
mod sensor;
mod shape;
mod steady;
#[cfg(test)]
mod tests;
mod threshold;
mod trace;
mod waveform;

pub(crate) use channel::looks_like_breathing;
pub(crate) use waveform::{at_times, on_grid};

use self::sensor::Examiner;
use self::trace::Reader;
use crate::recording::{Breaths, Signal, Span, Spans};
use crate::{Error, Progress, Result};

/// A lower rate cannot show 120 breaths a minute.
const LOWEST_RATE_HZ: f64 = 5.0;

choices! {
    /// What a breathing signal measures.
    pub(crate) enum Quantity {
        Auto = "auto",
        Volume = "volume",
        Flow = "flow",
    }
}

settings! {
    struct BreathSettings {
        /// The lower cut-off of the band-pass filter (Lucchini et al. 2020).
        low_hz: f64 = 0.05, 0.005..=0.5;
        /// The upper cut-off of the band-pass filter (Lucchini et al. 2020).
        high_hz: f64 = 3.5, 1.0..=20.0;
        /// Set this if the signal falls on inspiration.
        inverted: bool = false;
        /// What the signal measures. Inspiration ends at the peak of a volume signal (a belt or impedance), and where a
        /// flow signal reverses. `auto` decides from the channel's label and unit.
        quantity: Quantity = Quantity::Auto;
        /// A breath must rise and fall by at least this proportion of the median depth of the neighbouring breaths (our
        /// choice).
        depth_share: f64 = 0.2, 0.01..=1.0;
        /// The number of breaths that this median is taken over (our choice).
        recent_breaths: usize = 15, 3..=200;
        /// The depth of a breath must also be at least this many standard deviations of the noise (our choice).
        noise_sds: f64 = 5.0, 0.0..=100.0;
        /// Two peaks closer than this are one breath (our choice).
        shortest_interval_s: f64 = 0.33, 0.1..=3.0;
        /// The cardiac artefact grows during a bradycardia, so it is removed up to this many times its usual size, and
        /// up to twice that where it repeats exactly. 0 disables its removal (our choice).
        heartbeat_growth: f64 = 2.5, 0.0..=100.0;
        /// An excursion of more than this many times the depth of steady breathing is movement, unless it returns to
        /// the baseline as a sigh does (our choice).
        movement_depths: f64 = 2.0, 1.5..=1000.0;
        /// Movements less than this far apart are merged (our choice).
        movement_lull_s: f64 = 3.0, 0.0..=30.0;
        /// A longer period with neither a run of steady breaths nor a movement is treated as noise (our choice).
        longest_irregular_s: f64 = 120.0, 10.0..=600.0;
        /// A signal that holds one value for this long is flat or clipped, and unreadable (our choice).
        flat_s: f64 = 2.0, 0.2..=30.0;
        /// Missing samples are bridged by a straight line for up to this long, and unreadable beyond (our choice).
        longest_bridge_s: f64 = 0.25, 0.0..=1.0;
        /// A longer period without a breath is treated as a detached sensor, unless the cardiac artefact is still
        /// visible (our choice).
        longest_stop_s: f64 = 60.0, 10.0..=600.0;
        /// A longer period without a breath is unreadable even if the cardiac artefact is visible (our choice).
        longest_stop_with_heartbeat_s: f64 = 120.0, 10.0..=600.0;
    }
    check = |settings| match settings.longest_stop_s <= settings.longest_stop_with_heartbeat_s {
        true => Ok(()),
        false => Err("longest_stop_s must not be above longest_stop_with_heartbeat_s".into()),
    };
}

impl BreathSettings {
    fn sign(&self) -> f64 {
        if self.inverted { -1.0 } else { 1.0 }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BreathDetection {
    /// An interval across an unreadable span or a movement is NaN.
    pub breaths: Breaths,
    /// Gaps, and time in which the signal is missing, flat, clipped or only noise.
    pub unreadable: Spans,
    /// Time in which movement drowns the breathing. None of it is in `unreadable`.
    pub movement: Spans,
}

/// Finds the breaths. `beat_times_s` ascend, and may be empty.
pub(crate) fn detect(
    signal: &Signal,
    beat_times_s: &[f64],
    settings: &BreathSettings,
    progress: &Progress,
) -> Result<BreathDetection> {
    let reader = Reader::new(signal, settings)?;
    if signal.rate_hz < LOWEST_RATE_HZ {
        return Err(Error::Data(format!(
            "the breathing signal has a rate of {} Hz, and breath detection needs at least \
             {LOWEST_RATE_HZ} Hz; check the rate, or choose another signal",
            signal.rate_hz
        )));
    }
    let scan = scan::scan(signal, &reader, beat_times_s, settings, &progress.part(0.8))?;
    let (picks, doubts) = threshold::pick(&scan.peaks, settings);
    drop(scan.peaks);
    let [with_signal, movement, loud_noise] = [scan.with_signal, scan.movement, scan.loud_noise].map(Spans::from_iter);

    let mut breaths = Breaths::from_times(picks.iter().map(|pick| pick.time_s).collect());
    let mut previous_s = f64::NEG_INFINITY;
    for (onset_s, pick) in breaths.onsets_s.iter_mut().zip(&picks) {
        *onset_s = pick.onset_s.max(previous_s);
        previous_s = pick.time_s;
    }

    let examiner = Examiner { reader: &reader, beat_times_s, doubts: &doubts, loud_noise: &loud_noise, settings };
    let mut faults = Vec::new();
    for part in with_signal.iter() {
        if part.select(&breaths.times_s).is_empty() {
            faults.extend(movement.complement(part).iter());
            continue;
        }
        for calm in movement.complement(part).iter() {
            faults.extend(examiner.faults(&stops_in(calm, &breaths), progress)?);
        }
    }
    let unreadable: Spans = with_signal.complement(signal.span()).iter().chain(faults).collect();
    for index in 1..breaths.len() {
        let interval = Span::new(breaths.times_s[index - 1], breaths.times_s[index]);
        if unreadable.overlaps(interval) || movement.overlaps(interval) {
            breaths.intervals_s[index] = f64::NAN;
        }
    }
    progress.part(0.2).done()?;
    Ok(BreathDetection { breaths, unreadable, movement })
}

/// The times between the breaths in `span`, and between them and its ends. No breath lies in one.
fn stops_in(span: Span, breaths: &Breaths) -> Vec<Span> {
    let inside = span.select(&breaths.times_s);
    let stop_before = |index: usize| {
        let start_s = if index == inside.start { span.start_s } else { breaths.times_s[index - 1].next_up() };
        Span::new(start_s, if index == inside.end { span.end_s } else { breaths.onsets_s[index] })
    };
    (inside.start..=inside.end).map(stop_before).collect()
}
