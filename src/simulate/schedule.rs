//! When a simulated infant sleeps quietly, stops breathing and slows its heart.

use rand::RngExt;

use super::illness::Sign;
use super::infant::{Episodes, Infant, Sleep};
use super::noise::{smooth_step, wait_s};
use crate::dsp::random::{Random, stream};
use crate::events::{ACTIVE_STATE, QUIET_STATE};
use crate::recording::{Span, Spans, StateSpan};

/// The least time between episodes, which keeps chance from chaining them into periodic breathing or an apnoea.
const RECOVERY_S: f64 = 25.0;

/// A slowing of the heart that sets in, holds and fades.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slowing {
    pub span: Span,
    pub onset_s: f64,
    pub fade_s: f64,
    /// What it adds to RR at its height.
    pub height_ms: f64,
}

impl Slowing {
    fn bradycardia(start_s: f64, hold_s: f64, infant: &Infant, random: &mut Random) -> Self {
        let (onset_s, fade_s) = (random.random_range(0.5..4.0), random.random_range(3.0..8.0));
        let even_ms: f64 = random.random_range(720.0..1150.0);
        let uneven_ms = 680.0 + 1000.0 * ((even_ms - 720.0) / 430.0).powi(8);
        let height_ms = even_ms + infant.episodes.uneven_bradycardias * (uneven_ms - even_ms) - infant.usual_rr_ms();
        Self { span: Span::new(start_s, start_s + onset_s + hold_s + fade_s), onset_s, fade_s, height_ms }
    }

    /// From 0 outside it to 1 at its height, which is rounded.
    pub fn level(&self, time_s: f64) -> f64 {
        let (since_s, until_s) = (time_s - self.span.start_s, self.span.end_s - time_s);
        let dome = 0.7 + 1.2 * since_s * until_s / self.span.duration_s().powi(2);
        dome * smooth_step(since_s / self.onset_s) * smooth_step(until_s / self.fade_s)
    }
}

#[derive(Clone, Copy)]
enum Episode {
    Apnoea,
    Pause,
    Periodic,
    Bradycardia,
}

impl Episode {
    const ALL: [Self; 4] = [Self::Apnoea, Self::Pause, Self::Periodic, Self::Bradycardia];

    fn per_hour(self, episodes: &Episodes) -> f64 {
        match self {
            Self::Apnoea => episodes.apnoeas_per_hour,
            Self::Pause => episodes.pauses_per_hour,
            Self::Periodic => episodes.periodic_per_hour,
            Self::Bradycardia => episodes.bradycardias_per_hour,
        }
    }

    fn mean_duration_s(self) -> f64 {
        match self {
            Self::Apnoea => 35.0,
            Self::Pause => 10.0,
            Self::Periodic => 85.0,
            Self::Bradycardia => 14.0,
        }
    }
}

pub(super) struct Schedule {
    pub quiet: Spans,
    /// No breath starts in these.
    pub stops: Spans,
    /// In time order.
    bradycardias: Vec<Slowing>,
}

impl Schedule {
    /// Schedules of different `index` are independent.
    pub fn draw(infant: &Infant, seed: u64, index: u64) -> Self {
        let quiet = quiet_sleep(infant, &mut stream(seed, "simulated sleep", index));
        let (stops, bradycardias) = episodes(infant, &mut stream(seed, "simulated episodes", index));
        Self { quiet, stops: stops.into_iter().collect(), bradycardias }
    }

    pub fn bradycardia_at(&self, time_s: f64) -> Option<&Slowing> {
        let next = self.bradycardias.get(self.bradycardias.partition_point(|slowing| slowing.span.end_s <= time_s));
        next.filter(|slowing| slowing.span.contains(time_s))
    }

    pub fn states(&self, within: Span) -> Vec<StateSpan> {
        let named = |state: &'static str| move |span| StateSpan { span, state: state.to_owned() };
        let mut states: Vec<StateSpan> = self.quiet.inside(within).map(named(QUIET_STATE)).collect();
        states.extend(self.quiet.complement(within).iter().map(named(ACTIVE_STATE)));
        states.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s));
        states
    }
}

fn quiet_sleep(infant: &Infant, random: &mut Random) -> Spans {
    match infant.sleep {
        Sleep::Active => Spans::default(),
        Sleep::Quiet => [Span::ALL].into_iter().collect(),
        Sleep::Cycling => {
            let (mut quiet, mut time_s) = (Vec::new(), -60.0 * random.random_range(0.0..50.0));
            while time_s < infant.duration_s {
                let start_s = time_s + 60.0 * random.random_range(25.0..40.0);
                time_s = start_s + 60.0 * random.random_range(15.0..25.0);
                quiet.push(Span::new(start_s, time_s));
            }
            quiet.into_iter().collect()
        }
    }
}

fn episodes(infant: &Infant, random: &mut Random) -> (Vec<Span>, Vec<Slowing>) {
    let (mut stops, mut bradycardias) = (Vec::new(), Vec::<Slowing>::new());
    let rates = Episode::ALL.map(|episode| episode.per_hour(&infant.episodes));
    let per_hour: f64 = rates.iter().sum();
    let busy_s: f64 =
        Episode::ALL.iter().zip(rates).map(|(episode, rate)| rate * (episode.mean_duration_s() + RECOVERY_S)).sum();
    let mean_wait_s = (3600.0 - busy_s).max(0.0) / per_hour;

    let mut time_s = RECOVERY_S + wait_s(random, mean_wait_s);
    while time_s < infant.duration_s {
        let mut draw = per_hour * random.random::<f64>();
        let chosen = rates.iter().position(|rate| {
            draw -= rate;
            draw < 0.0
        });
        let episode = Episode::ALL[chosen.unwrap_or_default()];
        match episode {
            Episode::Apnoea | Episode::Pause => {
                let (duration_s, with_bradycardia) = match episode {
                    Episode::Apnoea => (random.random_range(21.0..40.0), infant.episodes.apnoeas_with_bradycardia),
                    _ => (random.random_range(5.5..12.0), infant.episodes.pauses_with_bradycardia),
                };
                if random.random_bool(with_bradycardia) {
                    let delay_s = duration_s * random.random_range(0.3..0.75);
                    bradycardias.push(Slowing::bradycardia(
                        time_s + delay_s,
                        (duration_s - delay_s).max(3.0),
                        infant,
                        random,
                    ));
                }
                stops.push(Span::new(time_s, time_s + duration_s));
            }
            Episode::Periodic => {
                for _ in 0..random.random_range(4..=8) {
                    let end_s = time_s + random.random_range(3.5..8.0);
                    stops.push(Span::new(time_s, end_s));
                    time_s = end_s + random.random_range(6.0..14.0);
                }
            }
            Episode::Bradycardia => {
                bradycardias.push(Slowing::bradycardia(time_s, random.random_range(3.0..9.0), infant, random))
            }
        }
        let ends_s =
            stops.last().into_iter().chain(bradycardias.last().map(|slowing| &slowing.span)).map(|span| span.end_s);
        let mean_wait_s = mean_wait_s * infant.illness.factor(Sign::Wait, time_s);
        time_s = ends_s.fold(0.0, f64::max) + RECOVERY_S + wait_s(random, mean_wait_s);
    }
    (stops, bradycardias)
}
