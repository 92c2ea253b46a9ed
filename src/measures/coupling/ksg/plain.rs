//! The estimator as it is defined, in double precision: the reference for the fast kernel.

/// How many other points are strictly closer to a point than its k-th neighbour in the joint space, in each subspace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Counts {
    pub z: usize,
    pub az: usize,
    pub bz: usize,
}

/// I(A;B|Z) in nats. The columns are of one length, which is above `k`.
pub(crate) fn estimate(a: &[&[f64]], b: &[f64], z: &[&[f64]], k: usize) -> f64 {
    from_counts((0..b.len()).map(|query| count(a, b, z, k, query)).collect(), k, &harmonic_numbers(b.len()))
}

/// The estimate, given the counts of every point.
pub(super) fn from_counts(counts: Vec<Counts>, k: usize, harmonic: &[f64]) -> f64 {
    let term = |counts: &Counts| harmonic[counts.z] - harmonic[counts.az] - harmonic[counts.bz];
    harmonic[k - 1] + counts.iter().map(term).sum::<f64>() / counts.len() as f64
}

/// Entry n is 1 + 1/2 + ... + 1/n, which is the digamma function at n + 1 but for a constant that cancels.
pub(super) fn harmonic_numbers(count: usize) -> Vec<f64> {
    let sums = (1..count).scan(0.0, |sum, n| {
        *sum += 1.0 / n as f64;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

pub(super) fn count(a: &[&[f64]], b: &[f64], z: &[&[f64]], k: usize, query: usize) -> Counts {
    // In a space of no coordinates every point is closer than any radius.
    let distance = |columns: &[&[f64]], point: usize| {
        columns.iter().map(|column| (column[point] - column[query]).abs()).fold(-1.0, f64::max)
    };
    let others = (0..b.len()).filter(|&point| point != query);
    let distances: Vec<[f64; 3]> = others.map(|point| [a, &[b], z].map(|space| distance(space, point))).collect();
    let mut joint: Vec<f64> = distances.iter().map(|[a, b, z]| a.max(*b).max(*z)).collect();
    let radius = *joint.select_nth_unstable_by(k - 1, f64::total_cmp).1;
    Counts {
        z: distances.iter().filter(|[_, _, z]| *z < radius).count(),
        az: distances.iter().filter(|[a, _, z]| a.max(*z) < radius).count(),
        bz: distances.iter().filter(|[_, b, z]| b.max(*z) < radius).count(),
    }
}
