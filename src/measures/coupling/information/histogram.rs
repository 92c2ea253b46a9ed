//! Entropies, cross-entropies and mutual information from histograms of equal bins, in bits.

/// Equal bins over a range. A value on an edge goes to the bin above; the last bin holds its upper edge.
#[derive(Clone, Copy)]
pub(super) struct Bins {
    low: f64,
    high: f64,
    count: usize,
    per_unit: f64,
}

/// In bins: keeps a value that lies on an edge but for rounding from falling below it, as quantised intervals often do.
const EDGE_ALLOWANCE: f64 = 1e-9;

/// A range below this share of its ends is the rounding error of a constant.
const ROUNDING: f64 = 1e-10;

impl Bins {
    pub fn over(values: &[f64], count: usize) -> Self {
        let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
        let (low, high) = values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        Self::between(low, high, count)
    }

    pub fn spanning(self, other: Self) -> Self {
        Self::between(self.low.min(other.low), self.high.max(other.high), self.count)
    }

    fn between(low: f64, high: f64, count: usize) -> Self {
        let varies = high - low > ROUNDING * high.abs().max(low.abs());
        Self { low, high, count, per_unit: if varies { count as f64 / (high - low) } else { 0.0 } }
    }

    pub fn count(self) -> usize {
        self.count
    }

    pub fn index(self, value: f64) -> usize {
        (((value - self.low) * self.per_unit + EDGE_ALLOWANCE) as u32 as usize).min(self.count - 1)
    }
}

/// Counts of pairs, by the bin of x and then of y.
pub(super) struct Histogram {
    joint: Vec<usize>,
    /// Of x and of y.
    marginal: [Vec<usize>; 2],
    total: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct CrossEntropy {
    pub bits: f64,
    /// The probability that lay in bins where the other series has nothing.
    pub skipped: f64,
}

impl Histogram {
    /// The series are finite, of one length and not empty, and both have the same number of bins.
    pub fn new([x, y]: [&[f64]; 2], [x_bins, y_bins]: [Bins; 2]) -> Self {
        let count = x_bins.count;
        let mut joint = vec![0; count * count];
        for (&x, &y) in x.iter().zip(y) {
            joint[x_bins.index(x) * count + y_bins.index(y)] += 1;
        }
        Self::of_counts(joint, count)
    }

    /// `joint` has `count` bins of y for each of as many bins of x, and is not all zero.
    pub fn of_counts(joint: Vec<usize>, count: usize) -> Self {
        let of_x: Vec<usize> = joint.chunks(count).map(|row| row.iter().sum()).collect();
        let of_y = (0..count).map(|column| joint[column..].iter().step_by(count).sum()).collect();
        Self { total: of_x.iter().sum::<usize>() as f64, joint, marginal: [of_x, of_y] }
    }

    /// Of the series at `place` in the pair.
    pub fn entropy(&self, place: usize) -> f64 {
        self.entropy_of(&self.marginal[place])
    }

    pub fn joint_entropy(&self) -> f64 {
        self.entropy_of(&self.joint)
    }

    pub fn mutual_information(&self) -> f64 {
        (self.entropy(0) + self.entropy(1) - self.joint_entropy()).max(0.0)
    }

    /// -sum p log q, with p from the series at `place` and q from the other, bins paired by index.
    pub fn cross_entropy(&self, place: usize) -> CrossEntropy {
        let mut found = CrossEntropy { bits: 0.0, skipped: 0.0 };
        for (&own, &other) in self.marginal[place].iter().zip(&self.marginal[1 - place]) {
            match other {
                0 => found.skipped += own as f64 / self.total,
                _ => found.bits += own as f64 / self.total * (self.total / other as f64).log2(),
            }
        }
        found
    }

    fn entropy_of(&self, counts: &[usize]) -> f64 {
        let filled = counts.iter().filter(|&&count| count > 0);
        filled.map(|&count| count as f64 / self.total * (self.total / count as f64).log2()).sum()
    }
}
