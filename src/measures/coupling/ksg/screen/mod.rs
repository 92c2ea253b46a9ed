//! Rough estimates of a short series, on a grid of 15 bits that fits twice as many versions in a vector.

mod exact;
mod kernel;
mod order;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::rc::Rc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x16};

use super::Version;
use super::kernel::LANES;
use super::nearest::for_each_place;
use super::plain::Counts;
use kernel::{Column, LaneCounts, Lanes, Space};
use order::{Distances, MOST_POINTS, Order};

/// The largest value on the coarse grid, small enough that no difference overflows.
const LIMIT: i32 = (1 << 14) - 1;
const IGNORED_BITS: u32 = 15;

/// Small against the error of the coarse grid, and large enough that no sum of terms overflows.
const UNIT_NATS: f64 = 1e-5;

/// With fewer distinct values than this share, ties decide the counts, and the coarse grid has lost their dither.
const LEAST_DISTINCT: f64 = 0.85;

fn coarse(value: i32) -> i16 {
    (value >> IGNORED_BITS).min(LIMIT) as i16
}

/// Filled up to whole vectors with zeros.
fn coarse_column(column: &[i32]) -> Vec<[i16; LANES]> {
    let mut vectors = vec![[0; LANES]; column.len().div_ceil(LANES)];
    vectors.as_flattened_mut().iter_mut().zip(column).for_each(|(slot, &value)| *slot = coarse(value));
    vectors
}

#[derive(Clone, Copy)]
pub(super) struct Rough {
    pub nats: f64,
    /// About the variance of its departure from the exact estimate, beyond a bias that the versions share.
    pub variance: f64,
}

/// The distance from each point to its k-th neighbour in one version, on the coarse grid.
pub(super) struct Radii {
    of_batch: Rc<Vec<Lanes>>,
    lane: usize,
}

/// What the versions of any contest with this B and Z share.
pub(crate) struct Screen {
    level: Level,
    b: Vec<i32>,
    z: Vec<Vec<i32>>,
    by_z: Option<Order>,
    by_bz: Order,
}

impl Screen {
    /// Whether rough estimates are close to the exact ones for columns that are taken from `series`.
    pub fn suits(series: &[i32]) -> bool {
        series.len() <= MOST_POINTS && {
            let mut values: Vec<i16> = series.iter().copied().map(coarse).collect();
            values.sort_unstable();
            values.dedup();
            values.len() as f64 >= LEAST_DISTINCT * series.len() as f64
        }
    }

    /// The columns come from series that [`Self::suits`] accepts.
    pub fn new(level: Level, b: &[i32], z: &[&[i32]]) -> Self {
        let in_z = Distances::none(b.len()).widened(level, z);
        let by_z = (!z.is_empty()).then(|| Order::new(level, in_z.clone()));
        Self {
            level,
            b: b.to_vec(),
            z: z.iter().map(|column| column.to_vec()).collect(),
            by_bz: Order::new(level, in_z.widened(level, &[b])),
            by_z,
        }
    }

    /// The counts on the fine grid of a version that [`Self::estimates`] gave these `radii` for.
    pub(super) fn exact_counts(&self, version: &Version, Radii { of_batch, lane }: &Radii, k: usize) -> Vec<Counts> {
        let columns = exact::Columns { a: &version.a, b: version.b.as_ref().unwrap_or(&self.b), z: &self.z };
        let none = || Cow::Owned(Distances::none(self.b.len()));
        let in_z = self.by_z.as_ref().map_or_else(none, |by_z| Cow::Borrowed(&by_z.distances));
        exact::count(self.level, columns, &in_z, of_batch.iter().map(|radii| radii.0[*lane]), k)
    }

    /// One estimate a version; `harmonic` is from [`harmonic_numbers`](super::plain::harmonic_numbers).
    pub(super) fn estimates(&self, versions: &[Version], k: usize, harmonic: &[f64]) -> Vec<(Rough, Radii)> {
        // Less the k-th, the terms stay near 0, where whole numbers of a small unit add up exactly and fast.
        let mut table = [0; MOST_POINTS];
        for (entry, number) in table.iter_mut().zip(harmonic) {
            *entry = ((number - harmonic[k - 1]) / UNIT_NATS) as i32;
        }
        let (points, mut estimates) = (self.b.len() as f64, Vec::with_capacity(versions.len()));
        let varying = versions.first().map_or(0, |version| version.a.len() + version.b.iter().len());
        let mut columns = vec![[Lanes::default(); MOST_POINTS]; varying];
        for batch in versions.chunks(LANES) {
            let counts = self.counts(batch, &mut columns, k);
            let inverse_radii = dispatch!(self.level, _simd => sum_of_inverses(&counts.radius));
            let rough = |lane: usize| {
                let sum = |counts: &[Lanes]| {
                    counts.iter().map(|of| table[of.0[lane % LANES] as usize % MOST_POINTS]).sum::<i32>()
                };
                Rough {
                    nats: f64::from(sum(&counts.z) - sum(&counts.az) - sum(&counts.bz)) * UNIT_NATS / points,
                    // A neighbour ties with a radius of r steps about k / r times, and then moves a term by about 1 / k.
                    variance: f64::from(inverse_radii[lane]) / k as f64 / points.powi(2),
                }
            };
            let (rough, radii) = ((0..batch.len()).map(rough).collect::<Vec<_>>(), Rc::new(counts.radius));
            estimates.extend(rough.into_iter().zip((0..).map(|lane| Radii { of_batch: Rc::clone(&radii), lane })));
        }
        estimates
    }

    fn counts(&self, batch: &[Version], columns: &mut [Column], k: usize) -> LaneCounts {
        let (a, b) = columns.split_at_mut(batch[0].a.len());
        for (index, column) in a.iter_mut().enumerate() {
            place_side_by_side(self.level, column, batch.iter().map(|version| &version.a[index][..]));
        }
        let space = match (b, &self.by_z) {
            ([b], Some(by_z)) => {
                place_side_by_side(self.level, b, batch.iter().flat_map(|version| version.b.as_deref()));
                Space::VaryingB { b, by_z }
            }
            _ => Space::FixedB { by_bz: &self.by_bz, by_z: self.by_z.as_ref() },
        };
        kernel::count(self.level, a, space, self.b.len(), k)
    }
}

/// Spare lanes repeat the others, so that they never prolong a search.
fn place_side_by_side<'a>(level: Level, rows: &mut Column, columns: impl Iterator<Item = &'a [i32]> + Clone) {
    let mut by_lane = [[0; MOST_POINTS]; LANES];
    let points = columns.clone().next().map_or(0, <[_]>::len);
    dispatch!(level, simd => {
        for (values, column) in by_lane.iter_mut().zip(columns.cycle()) {
            for (slot, &value) in values.iter_mut().zip(column) {
                *slot = coarse(value);
            }
        }
        for (first, rows) in (0..points).step_by(LANES).zip(rows.as_chunks_mut::<LANES>().0) {
            let mut square = [i16x16::splat(simd, 0); LANES];
            for (vector, values) in square.iter_mut().zip(&by_lane) {
                *vector = i16x16::from_slice(simd, &values[first..][..LANES]);
            }
            // Four perfect shuffles transpose a square of sixteen.
            for _ in 0..LANES.ilog2() {
                let before = square;
                for_each_place!(place => {
                    (square[2 * place], square[2 * place + 1]) = before[place].interleave(before[place + LANES / 2]);
                });
            }
            for (row, vector) in rows.iter_mut().zip(square) {
                *row = Lanes(vector.to_array());
            }
        }
    });
}

#[inline(always)]
fn sum_of_inverses(rows: &[Lanes]) -> [f32; LANES] {
    let mut sums = [0.0; LANES];
    for row in rows {
        for (sum, &value) in sums.iter_mut().zip(&row.0) {
            *sum += 1.0 / f32::from(value.max(1));
        }
    }
    sums
}
