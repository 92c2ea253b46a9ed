//! Conditional mutual information by nearest neighbours (Kraskov 2004, algorithm 1; Frenzel and Pompe 2007).

mod contest;
pub(super) mod grid;
mod kernel;
mod nearest;
mod neighbours;
pub(super) mod plain;
mod screen;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use fearless_simd::Level;
use rand::RngExt;
use rayon::prelude::*;

use crate::dsp::random::Random;
use crate::{Progress, Result};
pub(super) use contest::Contest;
use kernel::{LANES, LaneCounts, Lanes, Versions};
use neighbours::Neighbours;
pub(super) use screen::Screen;

/// This many estimates cost no more than one.
pub(super) const BATCH: usize = LANES;

/// Up to this many points, all pairs of them are listed once and kept: 20 MB at most.
const MOST_POINTS_KEPT: usize = 1500;

/// Longer series are worked through in pieces of about this many pairs, so memory is linear in their length.
const PAIRS_IN_PIECE: usize = 1 << 18;

/// The batches that share one listing of a long series' neighbours.
const BATCHES_IN_PASS: usize = 16;

/// The A, and perhaps the B, of one estimate.
pub(super) struct Version<'a> {
    a: Vec<Cow<'a, [i32]>>,
    b: Option<Vec<i32>>,
}

impl<'a> Version<'a> {
    /// Among the versions of one call, A has the same number of columns.
    pub fn of(a: impl IntoIterator<Item = &'a [i32]>) -> Self {
        Self { a: a.into_iter().map(Cow::Borrowed).collect(), b: None }
    }

    pub fn shuffling(a: &[i32], random: &mut Random) -> Self {
        Self { a: vec![shuffled(a, random).into()], b: None }
    }
}

/// Estimates I(A;B|Z), in nats, for many versions of A. The columns come from [`grid::on_grid`].
pub(super) struct Estimator<'a> {
    level: Level,
    k: usize,
    b: &'a [i32],
    b_lanes: Vec<Lanes>,
    conditioned: bool,
    /// Z, or B where there is no Z.
    ordering: Vec<&'a [i32]>,
    kept: Option<Neighbours>,
    harmonic: Vec<f64>,
}

impl<'a> Estimator<'a> {
    /// The columns are of one length, which is above `k`; `z` may have none.
    pub fn new(b: &'a [i32], z: &[&'a [i32]], k: usize) -> Self {
        Self::at_level(crate::dsp::simd::level(), b, z, k)
    }

    fn at_level(level: Level, b: &'a [i32], z: &[&'a [i32]], k: usize) -> Self {
        let ordering = if z.is_empty() { vec![b] } else { z.to_vec() };
        Self {
            level,
            k,
            b,
            b_lanes: b.iter().map(|&value| Lanes([value; LANES])).collect(),
            conditioned: !z.is_empty(),
            kept: (b.len() <= MOST_POINTS_KEPT).then(|| Neighbours::new(level, &ordering, 0..b.len())),
            ordering,
            harmonic: plain::harmonic_numbers(b.len()),
        }
    }

    /// One estimate a version. `progress` is only checked.
    pub fn estimates<'v>(
        &self,
        versions: impl IntoIterator<Item = Version<'v>>,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        let mut versions = versions.into_iter();
        let mut batches = std::iter::from_fn(|| Batch::take(&mut versions)).fuse().peekable();
        let mut estimates = Vec::new();
        while batches.peek().is_some() {
            progress.check()?;
            let sums = match &self.kept {
                Some(neighbours) => self.sums(neighbours, batches.next().as_slice()),
                None => self.sums_in_pieces(&batches.by_ref().take(BATCHES_IN_PASS).collect::<Vec<_>>(), progress)?,
            };
            estimates.extend(sums.iter().map(|sum| self.harmonic[self.k - 1] + sum / self.b.len() as f64));
        }
        Ok(estimates)
    }

    fn sums_in_pieces(&self, batches: &[Batch], progress: &Progress) -> Result<Vec<f64>> {
        let points = self.b.len();
        let queries_in_piece = PAIRS_IN_PIECE.div_ceil(points);
        let sums_of_piece = |first: usize| {
            progress.check()?;
            let queries = first..points.min(first + queries_in_piece);
            Ok(self.sums(&Neighbours::new(self.level, &self.ordering, queries), batches))
        };
        let mut totals = vec![0.0; batches.iter().map(|batch| batch.count).sum()];
        let firsts: Vec<usize> = (0..points).step_by(queries_in_piece).collect();
        for firsts in firsts.chunks(1024) {
            for sums in firsts.par_iter().copied().map(sums_of_piece).collect::<Result<Vec<_>>>()? {
                totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
            }
        }
        Ok(totals)
    }

    /// For each version, the sum of the estimator's terms over the queries of `neighbours`.
    fn sums(&self, neighbours: &Neighbours, batches: &[Batch]) -> Vec<f64> {
        let harmonic = |counts: &Lanes, lane: usize| self.harmonic[counts.0[lane] as usize];
        let sums_of_batch = |batch: &Batch| {
            let mut sums = vec![0.0; batch.count];
            for LaneCounts { z, az, bz } in &self.counts(neighbours, batch) {
                for (lane, sum) in sums.iter_mut().enumerate() {
                    *sum += harmonic(z, lane) - harmonic(az, lane) - harmonic(bz, lane);
                }
            }
            sums
        };
        batches.iter().flat_map(sums_of_batch).collect()
    }

    fn counts(&self, neighbours: &Neighbours, batch: &Batch) -> Vec<LaneCounts> {
        let versions = Versions { a: &batch.a, b: batch.b.as_ref().unwrap_or(&self.b_lanes), count: batch.count };
        kernel::count(self.level, neighbours, &versions, self.k, self.conditioned)
    }
}

/// Up to [`BATCH`] versions side by side.
struct Batch {
    a: Vec<Vec<Lanes>>,
    b: Option<Vec<Lanes>>,
    count: usize,
}

impl Batch {
    fn take<'v>(versions: &mut impl Iterator<Item = Version<'v>>) -> Option<Self> {
        let versions: Vec<Version> = versions.take(LANES).collect();
        let columns_of_a = 0..versions.first()?.a.len();
        let a =
            columns_of_a.map(|column| side_by_side(versions.iter().map(|version| &version.a[column][..]).collect()));
        let b: Option<Vec<_>> = versions.iter().map(|version| version.b.as_deref()).collect();
        Some(Self { a: a.collect(), b: b.map(side_by_side), count: versions.len() })
    }
}

/// Spare lanes repeat the first, so that they never prolong a search.
fn side_by_side(columns: Vec<&[i32]>) -> Vec<Lanes> {
    let mut rows: Vec<Lanes> = columns[0].iter().map(|&value| Lanes([value; LANES])).collect();
    for (lane, column) in columns.iter().enumerate().take(LANES).skip(1) {
        rows.iter_mut().zip(*column).for_each(|(row, &value)| row.0[lane] = value);
    }
    rows
}

fn shuffled(values: &[i32], random: &mut Random) -> Vec<i32> {
    // Fisher and Yates with one bulk draw, which takes half the time. Scaling 32 bits is uneven by at most n in 2^32.
    let mut draws = vec![0u32; values.len()];
    random.fill(&mut draws[..]);
    let mut values = values.to_vec();
    for (last, draw) in draws.into_iter().enumerate() {
        values.swap(last, ((u64::from(draw) * (last as u64 + 1)) >> 32) as usize);
    }
    values
}

/// The chance of a surrogate at least as large as `observed`, counting the observation itself (Phipson and Smyth 2010).
pub(super) fn surrogate_p_value(observed: f64, null: &[f64]) -> f64 {
    (1 + null.iter().filter(|&&value| value >= observed).count()) as f64 / (1 + null.len()) as f64
}
