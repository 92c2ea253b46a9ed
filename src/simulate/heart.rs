//! The simulated heart's own rhythm, beat by beat.

use rand::RngExt;

use super::illness::{Illness, Sign};
use super::infant::Infant;
use super::noise::{Wander, normal, wait_s};
use super::schedule::Slowing;
use crate::dsp::random::{Random, stream};
use crate::recording::Span;

/// The memories, in beats, of the processes whose sum has a 1/f spectrum between the first and the last.
const SCALES_BEATS: [f64; 7] = [6.0, 18.0, 54.0, 162.0, 486.0, 1458.0, 4374.0];
/// The scale whose variability a change in scaling leaves alone.
const PIVOT_BEATS: f64 = 54.0;
/// The SD of each process, and of the white jitter, at the reference age.
const SCALE_SD_MS: f64 = 7.0;
const JITTER_MS: f64 = 0.8;
/// How much longer RR is in quiet sleep, and the share of the slow variability that stays.
const QUIET_RR_MS: f64 = 15.0;
const QUIET_VARIABILITY: f64 = 0.7;
/// The heart follows a change of state over about this many beats.
const SETTLING_BEATS: f64 = 100.0;
/// The SD of the log of the variability, which comes in bursts and so makes the series multifractal.
const BURSTINESS: f64 = 0.3;

pub(super) struct Pacemaker {
    random: Random,
    usual_rr_ms: f64,
    /// Each process with its SD.
    scales: Vec<(Wander, f64)>,
    jitter_ms: f64,
    bursts: Wander,
    /// From 0 in active sleep to 1 in quiet sleep.
    quietness: f64,
    sepsis: f64,
    illness: Illness,
    /// The brief deceleration that is under way or comes next.
    deceleration: Slowing,
}

impl Pacemaker {
    pub fn new(infant: &Infant, starts_quiet: bool, seed: u64) -> Self {
        let mut random = stream(seed, "simulated heart", 0);
        let (weeks, sepsis) = (infant.weeks_past_reference(), infant.heart.sepsis);
        let size = infant.heart.variability_factor * (0.045 * weeks).exp() * (1.0 - 0.6 * sepsis);
        let tilt = 0.06 - 0.012 * weeks + infant.heart.scaling_shift;
        let scale =
            |&beats: &f64| (Wander::new(beats, &mut random), size * SCALE_SD_MS * (beats / PIVOT_BEATS).powf(tilt));
        Self {
            scales: SCALES_BEATS.iter().map(scale).collect(),
            usual_rr_ms: infant.usual_rr_ms(),
            jitter_ms: size * JITTER_MS,
            bursts: Wander::new(120.0, &mut random),
            quietness: f64::from(starts_quiet),
            sepsis,
            illness: infant.illness.clone(),
            deceleration: deceleration_after(0.0, sepsis, &mut random),
            random,
        }
    }

    /// The interval that starts at `time_s`, before breathing and bradycardias act on it.
    pub fn next_rr_ms(&mut self, time_s: f64, is_quiet: bool) -> f64 {
        let random = &mut self.random;
        self.quietness += (f64::from(is_quiet) - self.quietness) / SETTLING_BEATS;
        let burst = (BURSTINESS * (self.bursts.step(random) - BURSTINESS)).exp();
        let mut variation_ms = 0.0;
        for ((wander, sd_ms), beats) in self.scales.iter_mut().zip(SCALES_BEATS) {
            variation_ms += *sd_ms * wander.step(random) * if beats <= PIVOT_BEATS { burst } else { 1.0 };
        }
        if time_s >= self.deceleration.span.end_s {
            let sepsis = (self.sepsis + self.illness.level(Sign::Decelerations, time_s)).clamp(0.0, 1.0);
            self.deceleration = deceleration_after(time_s, sepsis, random);
        }
        variation_ms *= self.illness.factor(Sign::Variability, time_s);
        self.usual_rr_ms * self.illness.factor(Sign::Interval, time_s)
            + QUIET_RR_MS * self.quietness
            + variation_ms * (1.0 - (1.0 - QUIET_VARIABILITY) * self.quietness)
            + self.jitter_ms * normal(random)
            + self.deceleration.height_ms * self.deceleration.level(time_s)
    }
}

/// Every infant has brief decelerations that fall short of a bradycardia. Sepsis makes them deeper and more frequent.
fn deceleration_after(time_s: f64, sepsis: f64, random: &mut Random) -> Slowing {
    let start_s = time_s + wait_s(random, 200.0 / (1.0 + 2.0 * sepsis));
    let (onset_s, fade_s) = (random.random_range(2.0..4.0), random.random_range(3.0..7.0));
    let height_ms = random.random_range(25.0..75.0) * (1.0 + 0.8 * sepsis);
    Slowing { span: Span::new(start_s, start_s + onset_s + fade_s), onset_s, fade_s, height_ms }
}
