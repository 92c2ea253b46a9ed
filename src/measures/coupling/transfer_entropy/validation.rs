//! The simulation with which Lucchini 2020 validates the method (its equation 5), and its exact transfer entropy.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::{Lagged, Request, TransferEntropySettings, profile};
use crate::dsp::random::stream;
use crate::{Progress, Result};

/// The processes forget their start, or an impulse, within this many samples.
const SETTLING: usize = 500;
/// The largest share of an impulse's energy that may come later than that.
const FORGOTTEN: f64 = 1e-6;
/// The delays at which X acts on Y.
pub(crate) const DELAYS_TO_Y: [usize; 3] = [1, 2, 5];

settings! {
    /// X is a rhythm that drives Y at delays 1, 2 and 5, and Y acts weakly on X at delay 1.
    struct Processes {
        /// The frequency of X's own rhythm, in cycles per sample.
        rhythm_frequency: f64 = 0.1, 0.0..=0.5;
        /// The radius of its poles: the nearer to 1, the steadier the rhythm. Our choice.
        rhythm_radius: f64 = 0.9, 0.0..=0.98;
        /// The coefficients with which X acts on Y, at the three delays. Our choice.
        x_to_y: [f64; 3] = [0.5; 3];
        /// The coefficient with which Y acts on X.
        y_to_x: f64 = 0.07, -1.0..=1.0;
    }
    check = |processes| match processes.is_stable() {
        true => Ok(()),
        false => Err("with these coefficients the processes are unstable; give smaller ones".to_owned()),
    };
}

impl Processes {
    /// The coefficients of X(n - 1) and X(n - 2) in X(n).
    pub fn own_coefficients(&self) -> [f64; 2] {
        [2.0 * self.rhythm_radius * (TAU * self.rhythm_frequency).cos(), -self.rhythm_radius.powi(2)]
    }

    /// The profile of each of `runs` simulated pairs, of a segment's length. The paper has 100, under its own convention.
    pub fn estimate(&self, runs: usize, request: Request, progress: &Progress) -> Result<Vec<Vec<Lagged>>> {
        let step = progress.each_of(runs);
        let run = |index: usize| {
            let mut random = stream(request.seed, "transfer entropy validation", index as u64);
            let length = SETTLING + request.settings.segment_beats;
            let [x, y] = self.driven_by(length, |_, _| random.sample(StandardNormal));
            profile([&x[SETTLING..], &y[SETTLING..]], index as u64, request, &step)
        };
        (0..runs).into_par_iter().map(run).collect()
    }

    /// What all the source's candidates add to all the target's, in nats, for series of endless length.
    ///
    /// The processes are Gaussian, so this is half the log of the ratio of two residual variances (Granger causality).
    pub fn exact_nats(&self, source: usize, lag: usize, settings: &TransferEntropySettings) -> f64 {
        let (offset, candidates) = (settings.source_offset(source, lag), settings.candidate_lags as i64);
        let responses = self.impulse_responses();
        // A value as its weights on both noises, from `lag` steps after the target's present backwards.
        let value = |series: usize, steps_back: i64| -> Vec<f64> {
            let delayed = |response: &[Vec<f64>; 2]| {
                let mut weights = vec![0.0; (steps_back + lag as i64) as usize];
                weights.extend(&response[series]);
                weights.resize(response[series].len(), 0.0);
                weights
            };
            responses.iter().flat_map(delayed).collect()
        };
        let own_past = (1..=candidates).map(|steps| value(1 - source, steps));
        let with_source = own_past.clone().chain((1..=candidates).map(|steps| value(source, steps + offset)));
        let [alone, helped] = [own_past.collect(), with_source.collect()]
            .map(|predictors: Vec<Vec<f64>>| residual_variance(value(1 - source, 0), predictors));
        (0.5 * (alone / helped).ln()).max(0.0)
    }

    /// X and Y, given the `noise` of each (0 or 1) at each sample.
    fn driven_by(&self, length: usize, mut noise: impl FnMut(usize, usize) -> f64) -> [Vec<f64>; 2] {
        let (mut x, mut y) = (vec![0.0; length], vec![0.0; length]);
        let [first, second] = self.own_coefficients();
        for n in DELAYS_TO_Y[2]..length {
            x[n] = first * x[n - 1] + second * x[n - 2] + self.y_to_x * y[n - 1] + noise(0, n);
            let from_x: f64 = self.x_to_y.iter().zip(DELAYS_TO_Y).map(|(weight, delay)| weight * x[n - delay]).sum();
            y[n] = from_x + noise(1, n);
        }
        [x, y]
    }

    /// X and Y after an impulse in each of the two noises.
    fn impulse_responses(&self) -> [[Vec<f64>; 2]; 2] {
        [0, 1]
            .map(|struck| self.driven_by(2 * SETTLING, |series, n| f64::from((series, n) == (struck, DELAYS_TO_Y[2]))))
    }

    fn is_stable(&self) -> bool {
        let settles = |response: &Vec<f64>| {
            let (early, late) = response.split_at(SETTLING);
            dot(response, response).is_finite() && dot(late, late) <= FORGOTTEN * dot(early, early)
        };
        self.impulse_responses().iter().flatten().all(settles)
    }
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// What is left of `target` after projection on the independent `predictors`, by Gram-Schmidt.
fn residual_variance(mut target: Vec<f64>, mut predictors: Vec<Vec<f64>>) -> f64 {
    while let Some(direction) = predictors.pop() {
        let size = dot(&direction, &direction);
        for vector in predictors.iter_mut().chain([&mut target]) {
            let share = dot(vector, &direction) / size;
            vector.iter_mut().zip(&direction).for_each(|(value, along)| *value -= share * along);
        }
    }
    dot(&target, &target)
}
