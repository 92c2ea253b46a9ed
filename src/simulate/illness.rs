//! An illness that comes on over hours, on top of the slow swings that a well infant has in the same signs.

use std::f64::consts::TAU;

use super::noise::smooth_step;

/// They have no common multiple within weeks, so the swings do not repeat.
const SWING_PERIODS_H: [f64; 3] = [7.3, 19.1, 53.0];

settings! {
    struct Illness {
        /// At 1, the illness at its height shortens RR by 5 %, lowers its variability by a third, doubles the stops in
        /// breathing and the bradycardias, and brings frequent decelerations.
        severity: f64 = 0.0, 0.0..=8.0;
        /// When it is at its height.
        peak_s: f64 = 129_600.0, 0.0..=3_600_000.0;
        /// The time that it takes to come on. It fades over twice as long.
        rise_s: f64 = 86_400.0, 1.0..=3_600_000.0;
        /// The SD of the swings of each sign over hours and days, on the scale of `severity`.
        swing: f64 = 0.0, 0.0..=1.0;
        /// Where in their cycles the swings start; each number gives other swings.
        swing_phase: f64 = 0.0, 0.0..=1e6;
    }
}

#[derive(Clone, Copy)]
pub(super) enum Sign {
    Interval,
    Variability,
    Decelerations,
    /// The time between episodes.
    Wait,
}

impl Illness {
    /// 0 when well, and `severity` at the height, give or take the swings.
    pub(super) fn level(&self, sign: Sign, time_s: f64) -> f64 {
        if self.severity == 0.0 && self.swing == 0.0 {
            return 0.0;
        }
        let ahead = (self.peak_s - time_s) / self.rise_s;
        let course = smooth_step(1.0 - ahead.max(-ahead / 2.0));
        let wave = |(period_h, order): (&f64, usize)| {
            let phase = self.swing_phase * ((1 + order + SWING_PERIODS_H.len() * sign as usize) as f64).sqrt();
            (TAU * (time_s / 3600.0 / period_h + phase)).sin()
        };
        let swings: f64 = SWING_PERIODS_H.iter().zip(0..).map(wave).sum();
        self.severity * course + self.swing * swings * (2.0 / SWING_PERIODS_H.len() as f64).sqrt()
    }

    /// What the sign is multiplied by.
    pub(super) fn factor(&self, sign: Sign, time_s: f64) -> f64 {
        let at_height: f64 = match sign {
            Sign::Interval => 0.95,
            Sign::Variability => 2.0 / 3.0,
            Sign::Decelerations => 1.0,
            Sign::Wait => 0.5,
        };
        at_height.powf(self.level(sign, time_s))
    }
}
