//! Rank tests. They choose between the exact and the normal distribution as SciPy does.

use super::distributions::{normal_above, normal_quantile};
use super::{Alternative, Test, present, require};
use crate::recording::Measure;

/// Why a paired test has no result.
pub(crate) const EQUAL_PAIRS: &str = "every pair is equal";

/// Mann-Whitney is exact without ties while one sample is no larger than this.
const EXACT_SMALLER_SAMPLE: usize = 8;
/// Beyond this the number of orderings would not fit 128 bits.
const EXACT_LARGER_SAMPLE: usize = 50_000;
const EXACT_PAIRS: usize = 50;
const EXACT_TIED_PAIRS: usize = 13;

/// Ranks from 1, with tied values sharing their mean rank.
pub(super) struct Ranks {
    pub ranks: Vec<f64>,
    /// The sum of t^3 - t over the runs of t equal values.
    ties: f64,
}

impl Ranks {
    pub fn of(values: &[f64]) -> Self {
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        let (mut ranks, mut ties, mut below) = (vec![0.0; values.len()], 0.0, 0.0);
        for run in order.chunk_by(|&a, &b| values[a] == values[b]) {
            let count = run.len() as f64;
            run.iter().for_each(|&index| ranks[index] = below + (count + 1.0) / 2.0);
            ties += count.powi(3) - count;
            below += count;
        }
        Self { ranks, ties }
    }

    /// The variance of the ranks as a share of what it would be without ties.
    fn tie_factor(&self) -> Measure {
        let count = self.ranks.len() as f64;
        require(self.ranks.iter().any(|&rank| rank != self.ranks[0]), "all values are equal")?;
        Ok(1.0 - self.ties / (count.powi(3) - count))
    }
}

/// The rank of each value, from 1. NaN has none.
pub(crate) fn ranks(values: &[f64]) -> Vec<f64> {
    let mut known = Ranks::of(&present(values)).ranks.into_iter();
    values.iter().map(|value| if value.is_nan() { f64::NAN } else { known.next().unwrap_or(f64::NAN) }).collect()
}

/// Each value's rank as a quantile of the normal distribution, which tames outliers and keeps a normal variable's
/// relations straight. NaN stays NaN.
pub(crate) fn normal_scores(values: &[f64]) -> Vec<f64> {
    let count = present(values).len() as f64;
    ranks(values)
        .into_iter()
        .map(|rank| if rank.is_nan() { rank } else { normal_quantile(rank / (count + 1.0)) })
        .collect()
}

/// The statistic is U of `first`. The normal form corrects for ties and for continuity.
pub(crate) fn mann_whitney(first: &[f64], second: &[f64], alternative: Alternative) -> Measure<Test> {
    let (first, second) = (present(first), present(second));
    let (smaller, larger) = (first.len().min(second.len()), first.len().max(second.len()));
    require(smaller >= 2, "a group has fewer than 2 values")?;
    let pooled = Ranks::of(&[first.as_slice(), &second].concat());
    let (m, n) = (first.len() as f64, second.len() as f64);
    let u = pooled.ranks[..first.len()].iter().sum::<f64>() - m * (m + 1.0) / 2.0;
    let tails = if pooled.ties == 0.0 && smaller <= EXACT_SMALLER_SAMPLE && larger <= EXACT_LARGER_SAMPLE {
        Tails::counted(&orderings_by_u(smaller, larger), u as usize)
    } else {
        let spread = (m * n * (m + n + 1.0) / 12.0 * pooled.tie_factor()?).sqrt();
        Tails::normal(u - m * n / 2.0, spread, 0.5)
    };
    Ok(Test::new(u, tails.p_value(alternative)))
}

/// The number of orderings that give each U: the coefficients of the Gaussian binomial, in exact integers.
fn orderings_by_u(smaller: usize, larger: usize) -> Vec<i128> {
    let mut counts = vec![0; smaller * larger + 1];
    counts[0] = 1;
    for step in 1..=smaller {
        (larger + step..counts.len()).rev().for_each(|u| counts[u] -= counts[u - larger - step]);
        (step..counts.len()).for_each(|u| counts[u] += counts[u - step]);
    }
    counts
}

/// The signed-rank test on `first - second`, leaving out equal pairs.
///
/// The statistic is the sum of the positive ranks or, two-sided, the smaller of the two sums.
pub(crate) fn wilcoxon(first: &[f64], second: &[f64], alternative: Alternative) -> Measure<Test> {
    require(first.len() == second.len(), "the samples are not paired")?;
    let mut differences = present(&first.iter().zip(second).map(|(a, b)| a - b).collect::<Vec<_>>());
    let pairs = differences.len();
    require(pairs >= 2, "fewer than 2 complete pairs")?;
    differences.retain(|&difference| difference != 0.0);
    require(!differences.is_empty(), EQUAL_PAIRS)?;
    let sizes = Ranks::of(&differences.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
    let positive = sizes.ranks.iter().zip(&differences).filter(|(_, difference)| **difference > 0.0);
    let positive = positive.fold(0.0, |sum, (rank, _)| sum + rank);
    let n = differences.len() as f64;
    let total = n * (n + 1.0) / 2.0;
    let untied = sizes.ties == 0.0 && differences.len() == pairs;
    let tails = if pairs <= if untied { EXACT_PAIRS } else { EXACT_TIED_PAIRS } {
        Tails::counted(&signings_by_doubled_sum(&sizes.ranks), (2.0 * positive) as usize)
    } else {
        Tails::normal(positive - total / 2.0, (total * (2.0 * n + 1.0) / 12.0 - sizes.ties / 48.0).sqrt(), 0.0)
    };
    let statistic = if alternative == Alternative::TwoSided { positive.min(total - positive) } else { positive };
    Ok(Test::new(statistic, tails.p_value(alternative)))
}

/// The number of choices of sign that give each positive sum. Doubling makes tied ranks whole.
fn signings_by_doubled_sum(ranks: &[f64]) -> Vec<i128> {
    let mut counts = vec![0; ranks.len() * (ranks.len() + 1) + 1];
    counts[0] = 1;
    for doubled in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        (doubled..counts.len()).rev().for_each(|sum| counts[sum] += counts[sum - doubled]);
    }
    counts
}

/// H with its tie correction, against chi-square. Groups without a value are passed over.
pub(crate) fn kruskal_wallis(groups: &[&[f64]]) -> Measure<Test> {
    let groups: Vec<Vec<f64>> = groups.iter().map(|group| present(group)).filter(|group| !group.is_empty()).collect();
    require(groups.len() >= 2, "fewer than 2 groups have values")?;
    require(groups.iter().any(|group| group.len() >= 2), "no group has 2 values")?;
    let pooled = Ranks::of(&groups.concat());
    let n = pooled.ranks.len() as f64;
    let mut ranks = pooled.ranks.iter();
    let mut between = 0.0;
    for group in &groups {
        let mean_rank = ranks.by_ref().take(group.len()).sum::<f64>() / group.len() as f64;
        between += group.len() as f64 * (mean_rank - (n + 1.0) / 2.0).powi(2);
    }
    Ok(Test::chi_square(12.0 * between / (n * (n + 1.0)) / pooled.tie_factor()?, (groups.len() - 1) as f64))
}

/// Each group has one value for each subject, in the same order. Corrected for ties, against chi-square.
pub(crate) fn friedman(groups: &[&[f64]]) -> Measure<Test> {
    let subjects = groups.first().map_or(0, |group| group.len());
    require(
        groups.iter().all(|group| present(group).len() == subjects && group.len() == subjects),
        "the samples are not paired",
    )?;
    require(subjects >= 2, "fewer than 2 subjects are in every group")?;
    let (mut sums, mut squares, middle) = (vec![0.0; groups.len()], 0.0, (groups.len() + 1) as f64 / 2.0);
    for subject in 0..subjects {
        for (sum, rank) in sums.iter_mut().zip(ranks(&groups.iter().map(|group| group[subject]).collect::<Vec<_>>())) {
            *sum += rank - middle;
            squares += (rank - middle).powi(2);
        }
    }
    require(squares > 0.0, "every subject's values are equal")?;
    let df = (groups.len() - 1) as f64;
    Ok(Test::chi_square(df * super::dot(&sums, &sums) / squares, df))
}

/// The chances of a statistic at most, and at least, the one found.
struct Tails {
    at_most: f64,
    at_least: f64,
}

impl Tails {
    fn counted(counts: &[i128], found: usize) -> Self {
        let sum = |counts: &[i128]| counts.iter().sum::<i128>() as f64;
        Self { at_most: sum(&counts[..=found]) / sum(counts), at_least: sum(&counts[found..]) / sum(counts) }
    }

    fn normal(excess: f64, spread: f64, continuity: f64) -> Self {
        let above = |excess: f64| normal_above((excess - continuity) / spread);
        Self { at_most: above(-excess), at_least: above(excess) }
    }

    fn p_value(&self, alternative: Alternative) -> f64 {
        match alternative {
            Alternative::TwoSided => 2.0 * self.at_most.min(self.at_least),
            Alternative::Less => self.at_most,
            Alternative::Greater => self.at_least,
        }
    }
}
