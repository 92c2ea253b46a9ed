//! The step in which a recording's intervals come, and rounding its beats to a coarser one.

use std::f64::consts::TAU;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::dsp::describe::dot;
use crate::dsp::random::Random;
use crate::recording::{Beats, Label};

/// The sampling rates that are searched for, and the spacing of the search.
const RATES_HZ: [f64; 2] = [50.0, 1000.0];
const RATE_STEP_HZ: f64 = 0.5;
/// The search looks at about this many intervals, and needs enough to make a chance alignment impossible.
const MOST_INTERVALS: usize = 1024;
const FEWEST_INTERVALS: usize = 200;
/// Alignment with a grid, from 0 to 1. Rounding a 400 Hz grid to whole milliseconds still leaves more than `ON_GRID`.
const ON_GRID: f64 = 0.55;
const OFF_GRID: f64 = 0.3;
/// Steps that differ by less than this share are the same.
const SAME_STEP: f64 = 0.01;

/// The step of the beat times in milliseconds, or 0 if they have none, as when they were timed between samples.
///
/// A file may state no step, or a finer one than its monitor had, and a few interpolated intervals hide a common
/// divisor. So the intervals themselves are asked too, and the coarser answer holds.
pub(crate) fn resolution_ms(beats: &Beats) -> f64 {
    let is_measured = |index: &usize| beats.rr_ms[*index].is_finite() && beats.labels[*index] == Label::Normal;
    let measured = (0..beats.len()).filter(is_measured).step_by(beats.len() / MOST_INTERVALS + 1);
    let rr_ms: Vec<f64> = measured.map(|index| beats.rr_ms[index]).collect();
    let found_ms = grid_rate_hz(&rr_ms).map_or(0.0, |rate_hz| 1000.0 / rate_hz);
    if found_ms > (1.0 + SAME_STEP) * beats.resolution_ms { found_ms } else { beats.resolution_ms }
}

/// The lowest rate on whose samples most intervals fall. Their phases then agree, as they do at no other rate once it
/// is high enough to resolve their spread.
fn grid_rate_hz(rr_ms: &[f64]) -> Option<f64> {
    if rr_ms.len() < FEWEST_INTERVALS {
        return None;
    }
    let (turn_sines, turn_cosines): (Vec<f64>, Vec<f64>) =
        rr_ms.iter().map(|rr_ms| (TAU * RATE_STEP_HZ * rr_ms / 1000.0).sin_cos()).unzip();
    let [mut sines, mut cosines, ones] = [0.0, 1.0, 1.0].map(|start| vec![start; rr_ms.len()]);
    let (mut is_resolved, mut best) = (false, None::<(f64, f64)>);
    for rate_hz in (1..=(RATES_HZ[1] / RATE_STEP_HZ) as u32).map(|place| f64::from(place) * RATE_STEP_HZ) {
        for ((sine, cosine), (sin, cos)) in sines.iter_mut().zip(&mut cosines).zip(turn_sines.iter().zip(&turn_cosines))
        {
            (*sine, *cosine) = (*sine * cos + *cosine * sin, *cosine * cos - *sine * sin);
        }
        let sum = (dot(&sines, &ones), dot(&cosines, &ones));
        let alignment = f64::hypot(sum.0, sum.1) / rr_ms.len() as f64;
        if alignment < OFF_GRID {
            if best.is_some() {
                break;
            }
            is_resolved = true;
        }
        // Intervals are whole multiples of a step, so their common phase is zero. That also sharpens the peak.
        let fit = sum.1 / rr_ms.len() as f64;
        if is_resolved && rate_hz >= RATES_HZ[0] && fit > best.map_or(ON_GRID, |(_, best)| best) {
            best = Some((rate_hz, fit));
        }
    }
    best.map(|(rate_hz, _)| rate_hz)
}

/// One step for all the recordings of a cohort.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CommonStep {
    pub step_ms: f64,
    /// The coarsest of the cohort's steps that does not divide `step_ms`, or 0.
    ///
    /// Such a recording keeps its own rounding error on top of the new one, so all others are given as much.
    pub unaligned_ms: f64,
    /// Whether a finer beat is first moved at random within its own step, which leaves it noisier than rounding alone.
    pub dither: bool,
}

impl CommonStep {
    pub fn new(step_ms: f64, own_steps_ms: &[f64]) -> Self {
        let unaligned = own_steps_ms.iter().filter(|&&own_ms| own_ms < step_ms && parts(own_ms, step_ms).is_none());
        Self { step_ms, unaligned_ms: unaligned.copied().fold(0.0, f64::max), dither: false }
    }

    /// A stored one may have been edited.
    pub fn is_sound(self) -> bool {
        (1e-3..=1000.0 / RATES_HZ[0]).contains(&self.step_ms) && (0.0..=self.step_ms).contains(&self.unaligned_ms)
    }

    /// Rounds the beat times, not the intervals, as a monitor does. Beats that are coarser already stay as they are.
    ///
    /// Gives the step that the beats had before.
    pub fn apply(self, beats: &mut Beats, random: &mut Random) -> f64 {
        let (own_ms, Self { step_ms, unaligned_ms, dither }) = (resolution_ms(beats), self);
        let parts = parts(own_ms, step_ms);
        if own_ms > step_ms && parts.is_none() {
            return own_ms;
        }
        // Each way adds a variance of unaligned² / 12, less what the recording brings with it.
        let (jitter_ms, slip_chance) = match parts {
            Some(_) => (0.0, (unaligned_ms / step_ms).powi(2) / 12.0),
            None => ((unaligned_ms.powi(2) - own_ms.powi(2)).max(0.0).sqrt(), 0.0),
        };
        let (mut elapsed_ms, mut last_shift_ms) = (0.0, 0.0);
        for index in 1..beats.len() {
            let rr_ms = beats.rr_ms[index];
            // After a gap, or an interval too short to survive rounding, the grid starts anew.
            if rr_ms.is_nan() || rr_ms <= 4.0 * step_ms {
                (elapsed_ms, last_shift_ms) = (0.0, 0.0);
            } else {
                elapsed_ms += rr_ms;
                // A quarter of the old step keeps every beat off the midpoint between two new ones.
                let offset_ms = own_ms * if dither { random.random_range(-0.5..0.5) } else { 0.25 };
                let seen_ms = elapsed_ms + offset_ms + jitter_ms * random.random_range(-0.5..0.5);
                let rounding_ms =
                    if parts == Some(1) { 0.0 } else { step_ms * (seen_ms / step_ms).round() - elapsed_ms };
                let slip = f64::from(random.random_bool(slip_chance)) * if random.random() { 1.0 } else { -1.0 };
                let shift_ms = rounding_ms + slip * step_ms;
                let changed_ms = rr_ms + shift_ms - last_shift_ms;
                // Whole steps make equal intervals exactly equal.
                beats.rr_ms[index] =
                    if parts == Some(1) { changed_ms } else { step_ms * (changed_ms / step_ms).round() };
                last_shift_ms = shift_ms;
            }
            beats.times_s[index] =
                (beats.times_s[index] + last_shift_ms / 1000.0).max(beats.times_s[index - 1].next_up());
        }
        beats.resolution_ms = step_ms;
        own_ms
    }
}

/// How many times `own_ms` goes into `step_ms`, if that is a whole number.
fn parts(own_ms: f64, step_ms: f64) -> Option<usize> {
    let ratio = step_ms / own_ms;
    (own_ms > 0.0 && ratio > 0.5 && (ratio - ratio.round()).abs() <= SAME_STEP).then(|| ratio.round() as usize)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::describe::variance;
    use crate::dsp::random::stream;
    use crate::testing::assert_close;

    /// True beat times in milliseconds, whose intervals wander about 400 with an SD of `sd_ms`.
    fn true_times_ms(sd_ms: f64) -> Vec<f64> {
        let (mut random, mut wander, mut time_ms) = (stream(1, "heart", 0), 0.0, 0.0);
        let mut next = || {
            wander = 0.9 * wander + 1.51 * sd_ms * random.random_range(-0.5..0.5);
            time_ms += 400.0 + wander;
            time_ms
        };
        (0..20_000).map(|_| next()).collect()
    }

    /// As a file without any word on its step gives them. A step of 0 leaves the times exact.
    fn seen(times_ms: &[f64], step_ms: f64) -> Beats {
        let round = |time_ms: &f64| if step_ms > 0.0 { step_ms * (time_ms / step_ms).round() } else { *time_ms };
        Beats::from_times(times_ms.iter().map(|time_ms| round(time_ms) / 1000.0).collect())
    }

    #[test]
    fn an_undeclared_step_is_found_through_rounding_and_interpolated_intervals() {
        let times_ms = true_times_ms(15.0);
        for rate_hz in [62.5, 125.0, 128.0, 250.0, 256.0, 300.0, 400.0, 500.0, 1000.0] {
            let mut beats = seen(&times_ms, 1000.0 / rate_hz);
            beats.rr_ms.iter_mut().for_each(|rr_ms| *rr_ms = rr_ms.round());
            beats.rr_ms.iter_mut().step_by(13).zip(0..).for_each(|(rr_ms, n)| *rr_ms += f64::from(n).sin());
            assert_eq!(resolution_ms(&beats), 1000.0 / rate_hz);
        }
        assert_eq!(resolution_ms(&Beats { resolution_ms: 1.0, ..seen(&times_ms, 4.0) }), 4.0);
    }

    #[test]
    fn exact_times_have_no_step_however_little_they_vary() {
        for sd_ms in [0.0, 0.05, 0.5, 3.0, 40.0] {
            assert_eq!(resolution_ms(&seen(&true_times_ms(sd_ms), 0.0)), 0.0, "{sd_ms}");
        }
        assert_eq!(resolution_ms(&Beats::default()), 0.0);
    }

    /// Rounding to a step s gives a time an error of variance s² / 12, and an interval twice that.
    #[test]
    fn every_monitor_ends_with_the_same_error_on_the_same_step() {
        let times_ms = true_times_ms(15.0);
        let exact = seen(&times_ms, 0.0);
        for (steps_ms, expected) in [(&[0.0, 1.0, 2.0, 4.0][..], 16.0 / 6.0), (&[0.0, 2.0, 2.5, 4.0], 22.25 / 6.0)] {
            for &own_ms in steps_ms {
                let mut beats = seen(&times_ms, own_ms);
                CommonStep::new(4.0, steps_ms).apply(&mut beats, &mut stream(0, "step", 0));
                let errors: Vec<f64> = (1..beats.len()).map(|index| beats.rr_ms[index] - exact.rr_ms[index]).collect();
                assert_close(variance(&errors) / expected, 1.0, 0.04);
                assert!(beats.rr_ms[1..].iter().all(|rr_ms| (rr_ms / 4.0 - (rr_ms / 4.0).round()).abs() < 1e-6));
                assert!(beats.times_s.iter().zip(&exact.times_s).all(|(own, exact)| (own - exact).abs() < 0.01));
            }
        }
    }

    /// Every other beat of a 2 ms grid then moves 2 ms either way, so an interval's error has a variance of 4.
    #[test]
    fn dither_sends_a_beat_between_two_steps_to_either() {
        let fine = seen(&true_times_ms(15.0), 2.0);
        let mut beats = fine.clone();
        CommonStep { dither: true, ..CommonStep::new(4.0, &[2.0]) }.apply(&mut beats, &mut stream(0, "step", 0));
        assert_close(
            variance(&(1..beats.len()).map(|at| beats.rr_ms[at] - fine.rr_ms[at]).collect::<Vec<_>>()),
            4.0,
            0.15,
        );
    }

    #[test]
    fn gaps_stay_and_times_ascend_whatever_the_intervals() {
        let mut beats = Beats::from_times(vec![0.0, 0.4031, 0.4032, 0.8, 5.0, 5.4011]);
        beats.rr_ms[4] = f64::NAN;
        CommonStep::new(8.0, &[5.0]).apply(&mut beats, &mut stream(0, "step", 0));
        assert!(beats.rr_ms[4].is_nan() && beats.times_s.is_sorted_by(|a, b| a < b));
    }
}
