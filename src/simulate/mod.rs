//! Simulated infants with known truth.
//!
//! A [`schedule`] of sleep and episodes drives a [`heart`] and [`lungs`] that act on each other ([`body`]). Only beats
//! and breaths are held; the [`waveforms`] and their [`artefacts`] are rendered when they are read.

mod artefacts;
mod body;
pub(crate) mod cohort;
mod ectopy;
mod heart;
mod illness;
mod infant;
mod lungs;
mod monitor;
mod movement;
mod noise;
mod schedule;
#[cfg(test)]
mod tests;
mod waveforms;
mod write;

use std::sync::Arc;

#[cfg(test)]
pub(crate) use infant::HeartbeatShape;
pub(crate) use infant::{Episodes, Infant, Sensors, Sleep};
pub(crate) use write::{main_file, states_table, write};

use self::artefacts::{Artefacts, Fault};
use self::body::Body;
use self::ectopy::Origin;
use self::movement::Movements;
use self::schedule::Schedule;
use self::waveforms::{Belt, Ecg};
use crate::Result;
use crate::dsp::random::stream;
use crate::events::combined::{Witnesses, relate};
use crate::events::{self, EventSettings};
use crate::recording::{
    Beats, Breaths, Event, EventKind, Label, SampleSource, Signal, Span, Spans, StateSpan, Stretch, Trends,
};
use crate::setting::Setting;

#[derive(Clone, Debug)]
pub(crate) struct Simulated {
    pub ecg: Signal,
    pub breathing: Signal,
    pub trends: Trends,
    /// Whether only the trends are to be written.
    pub trends_only: bool,
    pub truth: Truth,
}

#[derive(Clone, Debug)]
pub(crate) struct Truth {
    /// Every beat, also those that an unreadable span hides.
    pub beats: Beats,
    /// Where each beat started.
    pub origins: Vec<Origin>,
    /// Every breath, likewise.
    pub breaths: Breaths,
    /// What the default rules give on the true beats, breaths and trends, outside the unreadable spans; those spans; and the movements.
    pub events: Vec<Event>,
    pub states: Vec<StateSpan>,
    pub unreadable_ecg: Spans,
    pub unreadable_breathing: Spans,
    /// Where a movement of the whole body drowns the breathing signal.
    pub movements: Spans,
}

/// Simulates a recording. It fails only if a value of `infant` is out of its range.
///
/// The sensors draw from streams of their own, so changing them leaves the beats and breaths as they were.
pub(crate) fn infant(infant: &Infant, seed: u64) -> Result<Simulated> {
    infant.check("simulate")?;
    let (span, sensors) = (Span::new(0.0, infant.duration_s), &infant.sensors);
    let schedule = Schedule::draw(infant, seed, 0);
    let body = Arc::new(body::live(infant, &schedule, seed));

    let [mut ecg_random, mut belt_random] = [0, 1].map(|index| stream(seed, "simulated sensors", index));
    let artefacts = |faults, rate_hz, random| {
        Artefacts::draw(faults, sensors.artefacts_per_hour, span, &schedule.stops, rate_hz, random)
    };
    let on_ecg = artefacts(Fault::ON_ECG, sensors.ecg_rate_hz, &mut ecg_random);
    let on_belt = artefacts(Fault::ON_BREATHING, sensors.breathing_rate_hz, &mut belt_random);

    // A movement that an unreadable signal hides could not be found.
    let still = schedule.stops.union(&on_belt.unreadable());
    let [ecg_moves, belt_moves] = Movements::draw(sensors, span, &still, seed);

    let (states, movements) = (schedule.states(span), belt_moves.spans.clone());
    let mut truth = Truth::new(&body, states, on_ecg.unreadable(), on_belt.unreadable(), movements, span);
    let trends = monitor::trends(infant, &schedule.stops, &truth.beats.times_s, &truth.breaths.times_s, seed);
    truth.add_falls(&trends, span);
    let signal = |label: &str, unit: &str, rate_hz: f64, source: Arc<dyn SampleSource>| Signal {
        label: label.to_owned(),
        unit: unit.to_owned(),
        rate_hz,
        stretches: vec![Stretch { start_s: 0.0, samples: 0..(infant.duration_s * rate_hz).round() as u64 }],
        source,
    };
    let ecg = Ecg::new(infant, Arc::clone(&body), on_ecg.with(ecg_moves), &mut ecg_random);
    let belt = Belt::new(infant, body, on_belt.with(belt_moves), &mut belt_random);
    Ok(Simulated {
        ecg: signal("ECG", "mV", sensors.ecg_rate_hz, Arc::new(ecg)),
        breathing: signal("RESP", "NU", sensors.breathing_rate_hz, Arc::new(belt)),
        trends,
        trends_only: sensors.trends_only,
        truth,
    })
}

impl Truth {
    fn add_falls(&mut self, trends: &Trends, span: Span) {
        let rules = EventSettings::default();
        for (trend, rule) in
            [(&trends.heart, rules.trend_bradycardia.rule()), (&trends.spo2, rules.desaturation.rule())]
        {
            self.events.extend(trend.iter().flat_map(|trend| events::falls(trend, rule)));
        }
        events::sort(&mut self.events);
        let seen = Witnesses { beats: &self.beats, unreadable_ecg: &self.unreadable_ecg, trends, span };
        relate(&mut self.events, &seen, &rules.combined);
    }

    fn new(
        body: &Body,
        states: Vec<StateSpan>,
        unreadable_ecg: Spans,
        unreadable_breathing: Spans,
        movements: Spans,
        span: Span,
    ) -> Self {
        let label = |&origin| if origin == Origin::Sinus { Label::Normal } else { Label::Ectopic };
        let labels = body.origins.iter().map(label).collect();
        let beats = Beats { labels, ..Beats::from_times(body.beat_times_s.clone()) };
        let (times_s, onsets_s) = body.breaths.iter().map(|breath| (breath.peak_s, breath.onset_s)).unzip();
        let breaths = Breaths { onsets_s, ..Breaths::from_times(times_s) }.cropped(span);
        let mut events =
            events::find(&beats, &unreadable_ecg, Some(&breaths), &unreadable_breathing, &EventSettings::default());
        events.extend(movements.iter().map(|span| Event::new(EventKind::Movement, span)));
        events.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s));
        let origins = body.origins.clone();
        Self { beats, origins, breaths, events, states, unreadable_ecg, unreadable_breathing, movements }
    }
}
