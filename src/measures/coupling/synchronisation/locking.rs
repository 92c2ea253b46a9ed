//! The synchronisation index in a sliding window of beats, and the episodes in which it is high.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::SynchronisationSettings;

/// So many beats in so many breaths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ratio {
    pub beats: usize,
    pub breaths: usize,
}

impl Ratio {
    pub fn beats_per_breath(self) -> f64 {
        self.beats as f64 / self.breaths as f64
    }

    /// How far the beats per breath lie from this ratio, in beats over all its breaths.
    pub fn distance(self, beats_per_breath: f64) -> f64 {
        (beats_per_breath * self.breaths as f64 - self.beats as f64).abs()
    }
}

/// The window of beats around one beat.
#[derive(Clone, Copy, Debug)]
pub(super) struct Around {
    pub beat: usize,
    /// The nearest of the ratios, and the index at it.
    pub ratio: Ratio,
    pub index: f64,
    pub is_locked: bool,
}

/// One for each beat that lies in the middle of a whole window. `phases` count the breaths at each beat.
pub(super) fn sliding(phases: &[f64], settings: &SynchronisationSettings) -> Vec<Around> {
    let (length, ratios) = (settings.window_beats, settings.ratios());
    // Every ratio has one or two breaths, so its turns are whole powers of these.
    let half_turns: Vec<Complex64> = phases.iter().map(|phase| Complex64::cis(TAU * (phase / 2.0).fract())).collect();
    // Most stretches come near only a few of the ratios.
    let mut sums: Vec<Option<Vec<Complex64>>> = vec![None; ratios.len()];
    let around = |first: usize| {
        let beats_per_breath = (length - 1) as f64 / (phases[first + length - 1] - phases[first]);
        let distances = ratios.iter().map(|ratio| ratio.distance(beats_per_breath)).enumerate();
        let (nearest, distance) = distances.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let sums = sums[nearest].get_or_insert_with(|| running_sums(&half_turns, ratios[nearest]));
        let index = ((sums[first + length] - sums[first]).norm_sqr().sqrt() / length as f64).min(1.0);
        let is_locked = distance <= settings.tolerance_beats && index >= settings.threshold;
        Some(Around { beat: first + length / 2, ratio: ratios[nearest], index, is_locked })
    };
    (0..(phases.len() + 1).saturating_sub(length)).filter_map(around).collect()
}

/// Entry k is the sum of exp(i n b / m) over the first k beats.
fn running_sums(half_turns: &[Complex64], ratio: Ratio) -> Vec<Complex64> {
    let power = (2 * ratio.beats / ratio.breaths) as u32;
    let sums = half_turns.iter().scan(Complex64::ZERO, |sum, half_turn| {
        *sum += half_turn.powu(power);
        Some(*sum)
    });
    std::iter::once(Complex64::ZERO).chain(sums).collect()
}

/// The totals over the stretches of one window. A beat stands for the time since the one before.
#[derive(Default)]
pub(super) struct Totals {
    pub judged_s: f64,
    index_times_s: f64,
    locked_s: BTreeMap<Ratio, f64>,
    pub episodes: usize,
}

impl Totals {
    pub fn add(&mut self, beats_s: &[f64], windows: &[Around]) {
        let mut locked_at = None;
        for around in windows {
            let duration_s = beats_s[around.beat] - beats_s[around.beat - 1];
            self.judged_s += duration_s;
            self.index_times_s += around.index * duration_s;
            if around.is_locked {
                *self.locked_s.entry(around.ratio).or_default() += duration_s;
                self.episodes += usize::from(locked_at != Some(around.ratio));
            }
            locked_at = around.is_locked.then_some(around.ratio);
        }
    }

    fn all_locked_s(&self) -> f64 {
        self.locked_s.values().fold(0.0, |sum, locked_s| sum + locked_s)
    }

    pub fn locked_fraction(&self) -> f64 {
        (self.all_locked_s() / self.judged_s).clamp(0.0, 1.0)
    }

    pub fn mean_index(&self) -> f64 {
        self.index_times_s / self.judged_s
    }

    pub fn mean_episode_s(&self) -> f64 {
        self.all_locked_s() / self.episodes as f64
    }

    /// The ratio that was locked for longest.
    pub fn commonest_ratio(&self) -> Option<Ratio> {
        self.locked_s.iter().max_by(|a, b| a.1.total_cmp(b.1)).map(|(ratio, _)| *ratio)
    }
}
