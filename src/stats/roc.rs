//! Receiver operating characteristics, for scores that are higher in cases.

use super::distributions::{binomial_interval, normal_margin};
use super::ranks::Ranks;
use super::{Interval, Test, present, require};
use crate::dsp::describe::{mean, variance};
use crate::recording::{Absent, Measure};

#[derive(Clone, Debug)]
pub(crate) struct Roc {
    cases: Vec<f64>,
    controls: Vec<f64>,
    /// For each case the share of controls that it outranks, and for each control the share of cases that outrank it.
    placements: [Vec<f64>; 2],
}

/// Scores above `threshold` are called cases.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cut {
    pub threshold: f64,
    pub sensitivity: f64,
    pub sensitivity_interval: Interval,
    pub specificity: f64,
    pub specificity_interval: Interval,
}

/// The cases and the controls whose score is at least `score`.
struct Step {
    score: f64,
    cases: usize,
    controls: usize,
}

impl Roc {
    pub fn new(cases: &[f64], controls: &[f64]) -> Measure<Self> {
        let (cases, controls) = (present(cases), present(controls));
        require(!cases.is_empty() && !controls.is_empty(), "a group has no value")?;
        let pooled = Ranks::of(&[cases.as_slice(), &controls].concat()).ranks;
        let (case_ranks, control_ranks) = pooled.split_at(cases.len());
        let outranked = |pooled: &[f64], own: &[f64], others: usize| -> Vec<f64> {
            pooled.iter().zip(Ranks::of(own).ranks).map(|(pooled, own)| (pooled - own) / others as f64).collect()
        };
        let of_controls = outranked(control_ranks, &controls, cases.len()).iter().map(|share| 1.0 - share).collect();
        Ok(Self { placements: [outranked(case_ranks, &cases, controls.len()), of_controls], cases, controls })
    }

    /// The chance that a case scores above a control, a tie counting half.
    pub fn area(&self) -> f64 {
        mean(&self.placements[0])
    }

    /// The interval of DeLong, DeLong and Clarke-Pearson (1988), kept within 0 and 1.
    pub fn area_interval(&self, confidence: f64) -> Measure<Interval> {
        let reach = normal_margin(confidence)
            * standard_error(&self.placements, "the groups are completely separated, or all values are tied")?;
        Ok(Interval { low: (self.area() - reach).max(0.0), high: (self.area() + reach).min(1.0) })
    }

    /// DeLong's z-test of this area less `other`'s, which must score the same individuals in the same order.
    pub fn compare(&self, other: &Self) -> Measure<Test> {
        let paired = self.cases.len() == other.cases.len() && self.controls.len() == other.controls.len();
        require(paired, "the curves are not paired")?;
        let differences = [0, 1]
            .map(|group| self.placements[group].iter().zip(&other.placements[group]).map(|(a, b)| a - b).collect());
        let error = standard_error(&differences, "the two measures rank the individuals identically")?;
        Ok(Test::normal((self.area() - other.area()) / error))
    }

    /// One minus specificity, and sensitivity, from (0, 0) to (1, 1).
    pub fn curve(&self) -> Vec<(f64, f64)> {
        let (cases, controls) = (self.cases.len() as f64, self.controls.len() as f64);
        let points = self.steps().into_iter().map(|step| (step.controls as f64 / controls, step.cases as f64 / cases));
        [(0.0, 0.0)].into_iter().chain(points).collect()
    }

    /// The numbers of cases and of controls.
    pub fn sizes(&self) -> [usize; 2] {
        [self.cases.len(), self.controls.len()]
    }

    /// The cut with the largest sum of sensitivity and specificity (Youden 1950), midway between two scores.
    ///
    /// Of equally good cuts it is the most sensitive. The intervals are exact binomial ones.
    pub fn best_cut(&self, confidence: f64) -> Measure<Cut> {
        let (cases, controls, steps) = (self.cases.len(), self.controls.len(), self.steps());
        let merit = |pair: &&[Step]| pair[0].cases * controls + (controls - pair[0].controls) * cases;
        let Some([above, below]) = steps.windows(2).max_by_key(merit) else {
            return Err(Absent::new("all values are equal"));
        };
        Ok(Cut {
            threshold: above.score.midpoint(below.score),
            sensitivity: above.cases as f64 / cases as f64,
            sensitivity_interval: binomial_interval(above.cases, cases, confidence),
            specificity: (controls - above.controls) as f64 / controls as f64,
            specificity_interval: binomial_interval(controls - above.controls, controls, confidence),
        })
    }

    /// One for each distinct score, from the highest down.
    fn steps(&self) -> Vec<Step> {
        let cases = self.cases.iter().map(|&score| (score, true));
        let mut scores: Vec<(f64, bool)> = cases.chain(self.controls.iter().map(|&score| (score, false))).collect();
        scores.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut cases, mut all) = (0, 0);
        let step = |run: &[(f64, bool)]| {
            cases += run.iter().filter(|(_, is_case)| *is_case).count();
            all += run.len();
            Step { score: run[0].0, cases, controls: all - cases }
        };
        scores.chunk_by(|a, b| a.0 == b.0).map(step).collect()
    }
}

fn standard_error(placements: &[Vec<f64>; 2], if_zero: &'static str) -> Measure {
    require(placements.iter().all(|group| group.len() >= 2), "a group has fewer than 2 values")?;
    let error = placements.iter().map(|group| variance(group) / group.len() as f64).sum::<f64>().sqrt();
    require(error > 1e-12, if_zero)?;
    Ok(error)
}
