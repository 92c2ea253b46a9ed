//! Rough estimates of a short series, on a grid of 15 bits that fits twice as many versions in a vector.

mod kernel;
mod order;
#[cfg(test)]
mod tests;

use fearless_simd::Level;

use super::Version;
use super::kernel::LANES;
use kernel::{Column, LaneCounts, Lanes, Space};
use order::{MOST_POINTS, Order};

/// The largest magnitude on the coarse grid, small enough that no difference reaches the largest number.
const LIMIT: i32 = (1 << 14) - 1;
const IGNORED_BITS: u32 = 15;

/// Small against the error of the coarse grid, and large enough that no sum of terms overflows.
const UNIT_NATS: f64 = 1e-5;

/// With fewer distinct values than this share, ties decide the counts, and the coarse grid has lost their dither.
const LEAST_DISTINCT: f64 = 0.85;

fn coarse(value: i32) -> i16 {
    (value >> IGNORED_BITS).clamp(-LIMIT, LIMIT) as i16
}

fn coarse_column(column: &[i32]) -> Vec<i16> {
    column.iter().copied().map(coarse).collect()
}

/// Whether rough estimates are close to the exact ones for columns that are taken from `series`.
pub(super) fn suits(series: &[i32]) -> bool {
    series.len() <= MOST_POINTS && {
        let mut values = coarse_column(series);
        values.sort_unstable();
        values.dedup();
        values.len() as f64 >= LEAST_DISTINCT * series.len() as f64
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rough {
    pub nats: f64,
    /// About the variance of its departure from the exact estimate, beyond a bias that the versions share.
    pub variance: f64,
}

pub(super) struct Screen {
    level: Level,
    points: usize,
    by_z: Option<Order>,
    by_bz: Order,
}

impl Screen {
    /// The columns come from series that [`suits`] accepts.
    pub fn new(level: Level, b: &[i32], z: &[&[i32]]) -> Self {
        let z: Vec<_> = z.iter().map(|column| coarse_column(column)).collect();
        let by_z = (!z.is_empty()).then(|| Order::new(level, None, &z));
        Self { level, points: b.len(), by_bz: Order::new(level, by_z.as_ref(), &[coarse_column(b)]), by_z }
    }

    /// One estimate a version; `harmonic` is from [`harmonic_numbers`](super::plain::harmonic_numbers).
    pub fn estimates(&self, versions: &[Version], k: usize, harmonic: &[f64]) -> Vec<Rough> {
        // Less the k-th, the terms stay near 0, where whole numbers of a small unit add up exactly and fast.
        let mut table = [0; MOST_POINTS];
        for (entry, number) in table.iter_mut().zip(harmonic) {
            *entry = ((number - harmonic[k - 1]) / UNIT_NATS) as i32;
        }
        let (points, mut estimates) = (self.points as f64, Vec::with_capacity(versions.len()));
        let varying = versions.first().map_or(0, |version| version.a.len() + version.b.iter().len());
        let mut columns = vec![[Lanes::default(); MOST_POINTS]; varying];
        for batch in versions.chunks(LANES) {
            let (mut sums, mut inverse_radii) = ([0; LANES], [0.0; LANES]);
            let counts = self.counts(batch, &mut columns, k);
            let harmonic = |counts: &Lanes, lane: usize| table[counts.0[lane] as usize % MOST_POINTS];
            for LaneCounts { z, az, bz, .. } in &counts {
                for (lane, sum) in sums.iter_mut().enumerate().take(batch.len()) {
                    *sum += harmonic(z, lane) - harmonic(az, lane) - harmonic(bz, lane);
                }
            }
            for LaneCounts { radius, .. } in &counts {
                for (sum, &radius) in inverse_radii.iter_mut().zip(&radius.0) {
                    *sum += 1.0 / f32::from(radius.max(1));
                }
            }
            // A neighbour ties with a radius of r steps about k / r times, and then moves a term by about 1 / k.
            estimates.extend((0..batch.len()).map(|lane| Rough {
                nats: f64::from(sums[lane]) * UNIT_NATS / points,
                variance: f64::from(inverse_radii[lane]) / k as f64 / points.powi(2),
            }));
        }
        estimates
    }

    fn counts(&self, batch: &[Version], columns: &mut [Column], k: usize) -> Vec<LaneCounts> {
        let (a, b) = columns.split_at_mut(batch[0].a.len());
        for (index, column) in a.iter_mut().enumerate() {
            place_side_by_side(column, batch.iter().map(|version| &version.a[index]));
        }
        let space = match (b, &self.by_z) {
            ([b], Some(by_z)) => {
                place_side_by_side(b, batch.iter().flat_map(|version| &version.b));
                Space::VaryingB { b, by_z }
            }
            _ => Space::FixedB { by_bz: &self.by_bz, by_z: self.by_z.as_ref() },
        };
        kernel::count(self.level, a, space, self.points, k)
    }
}

/// Spare lanes repeat the others, so that they never prolong a search.
fn place_side_by_side<'a>(rows: &mut Column, columns: impl Iterator<Item = &'a Vec<i32>> + Clone) {
    for (lane, column) in columns.cycle().take(LANES).enumerate() {
        rows.iter_mut().zip(coarse_column(column)).for_each(|(row, value)| row.0[lane % LANES] = value);
    }
}
