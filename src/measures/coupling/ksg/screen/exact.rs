//! The exact counts of one version. Its radii on the coarse grid settle all but a neighbour or two of each query.

use std::borrow::Cow;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x16};

use super::order::{Distances, MOST_POINTS, widen};
use super::{LANES, coarse_column};
use crate::measures::coupling::ksg::plain::Counts;

/// The columns of one version, on the fine grid.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a> {
    pub a: &'a [Cow<'a, [i32]>],
    pub b: &'a [i32],
    pub z: &'a [Vec<i32>],
}

/// The counts of each point. `in_z` and `radii` are on the coarse grid.
pub(super) fn count(
    level: Level,
    columns: Columns,
    in_z: &Distances,
    radii: impl Iterator<Item = i16>,
    k: usize,
) -> Vec<Counts> {
    dispatch!(level, simd => count_with(simd, columns, in_z, radii, k))
}

#[inline(always)]
fn count_with<S: Simd>(
    simd: S,
    columns: Columns,
    in_z: &Distances,
    radii: impl Iterator<Item = i16>,
    k: usize,
) -> Vec<Counts> {
    let (a, b): (Vec<_>, _) =
        (columns.a.iter().map(|column| coarse_column(column)).collect(), coarse_column(columns.b));
    let points = columns.b.len();
    let (mut counts, mut doubtful) = (Vec::with_capacity(points), Vec::new());
    let mut in_other_a = [0; MOST_POINTS];
    for (query, radius) in radii.enumerate() {
        let in_z = in_z.row(query);
        let mut before_a = in_z;
        if a.len() > 1 {
            let distances = &mut in_other_a[..in_z.len()];
            distances.copy_from_slice(in_z);
            for column in &a[1..] {
                widen(simd, distances, column, query);
            }
            before_a = distances;
        }
        let (sure, mut places) = sift(simd, [in_z, before_a], [&a[0], &b], query, radius);
        doubtful.clear();
        for (word, places) in places.iter_mut().enumerate() {
            while *places != 0 {
                let point = 64 * word + places.trailing_zeros() as usize;
                *places &= *places - 1;
                if point < points && point != query {
                    doubtful.push(columns.between(query, point));
                }
            }
        }
        counts.push(settle(sure, &mut doubtful, k));
    }
    counts
}

/// Of the points whose distances in Z, AZ and BZ are all clearly below or above `radius`, how many are below it in each
/// and in the joint space; and a bit for each of the other points.
#[inline(always)]
fn sift<S: Simd>(
    simd: S,
    [in_z, before_a]: [&[i16]; 2],
    [a, b]: [&[[i16; LANES]]; 2],
    query: usize,
    radius: i16,
) -> ([usize; 4], [u64; MOST_POINTS / 64]) {
    let radius = i16x16::splat(simd, radius);
    let (a_centre, b_centre) = (a.as_flattened()[query], b.as_flattened()[query]);
    let (mut below, mut doubtful) = ([i16x16::splat(simd, 0); 4], [0; MOST_POINTS / 64]);
    let vectors = in_z.as_chunks().0.iter().zip(before_a.as_chunks().0).zip(a.iter().zip(b));
    for (place, ((z, before_a), (a, b))) in vectors.enumerate() {
        let z = i16x16::load_array_ref(simd, z);
        let az = (i16x16::load_array_ref(simd, a) - a_centre).abs().max(i16x16::load_array_ref(simd, before_a));
        let bz = (i16x16::load_array_ref(simd, b) - b_centre).abs().max(z);
        // A coarse distance is off by less than a step, and so is the radius.
        let is_clear = (z - radius).abs().min((az - radius).abs()).min((bz - radius).abs()).simd_gt(1);
        doubtful[place * LANES / 64] |= (!is_clear).to_bitmask() << (place * LANES % 64);
        let limit = radius & is_clear.to_vector();
        below[0] -= limit.simd_gt(z).to_vector();
        below[1] -= limit.simd_gt(az).to_vector();
        below[2] -= limit.simd_gt(bz).to_vector();
        below[3] -= limit.simd_gt(az.max(bz)).to_vector();
    }
    let [z, az, bz, joint] = below;
    ([z.reduce_sum(), az.reduce_sum(), bz.reduce_sum(), joint.reduce_sum()].map(|count| count as usize), doubtful)
}

/// Adds the doubtful points, among which is the k-th neighbour, to the sure counts.
fn settle([z, az, bz, closer]: [usize; 4], doubtful: &mut [[i32; 3]], k: usize) -> Counts {
    let joint = |&[_, az, bz]: &[i32; 3]| az.max(bz);
    doubtful.sort_unstable_by_key(joint);
    let radius = joint(&doubtful[k - 1 - closer]);
    let within = |space: usize| doubtful.iter().filter(|distances| distances[space] < radius).count();
    Counts { z: z + within(0), az: az + within(1), bz: bz + within(2) }
}

impl Columns<'_> {
    /// The distances in Z, AZ and BZ. In a space of no coordinates every point is closer than any radius.
    fn between(self, query: usize, point: usize) -> [i32; 3] {
        let apart = |column: &[i32]| (column[point] - column[query]).abs();
        let in_z = self.z.iter().fold(-1, |distance, column| distance.max(apart(column)));
        [in_z, self.a.iter().fold(in_z, |distance, column| distance.max(apart(column))), in_z.max(apart(self.b))]
    }
}
