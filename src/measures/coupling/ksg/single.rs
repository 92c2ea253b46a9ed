//! One exact estimate of a short series, with a query in each vector lane. It needs no listing of neighbours.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::nearest::{GROUP, Nearest, for_each_place, stages_for};
use super::plain::Counts;

/// The counts of each point.
pub(super) fn count(level: Level, a: &[Vec<i32>], b: &[i32], z: &[&[i32]], k: usize) -> Vec<Counts> {
    dispatch!(level, simd => count_with(simd, a, b, z, k))
}

#[inline(always)]
fn count_with<S: Simd>(simd: S, a: &[Vec<i32>], b: &[i32], z: &[&[i32]], k: usize) -> Vec<Counts> {
    let (zero, far) = (S::i32s::splat(simd, 0), S::i32s::splat(simd, i32::MAX));
    let (points, lanes) = (b.len(), S::i32s::LEN);
    let none_yet = stages_for(k, zero, far);
    let [mut in_z, mut in_az, mut in_bz] = [(); 3].map(|()| vec![far; points.next_multiple_of(GROUP)]);
    let mut counts = Vec::with_capacity(points);

    for first in (0..points).step_by(lanes) {
        let queries = lanes.min(points - first);
        // In a space of no coordinates every point is closer than any radius.
        in_z[..points].fill(S::i32s::splat(simd, -1));
        for lane in 0..queries {
            in_z[first + lane].as_mut_slice()[lane] = i32::MAX;
        }
        for column in z {
            widen(simd, &mut in_z, column, first);
        }
        in_az.copy_from_slice(&in_z);
        in_bz.copy_from_slice(&in_z);
        for column in a {
            widen(simd, &mut in_az, column, first);
        }
        widen(simd, &mut in_bz, b, first);

        let radius = match none_yet[..] {
            [only] => kth_nearest(only, &in_az, &in_bz),
            _ => kth_nearest(&mut none_yet.clone()[..], &in_az, &in_bz),
        };
        let (mut z, mut az, mut bz) = (zero, zero, zero);
        for ((&in_z, &in_az), &in_bz) in in_z.iter().zip(&in_az).zip(&in_bz) {
            z -= radius.simd_gt(in_z).to_vector();
            az -= radius.simd_gt(in_az).to_vector();
            bz -= radius.simd_gt(in_bz).to_vector();
        }
        for lane in 0..queries {
            let [z, az, bz] = [&z, &az, &bz].map(|counts| counts.as_slice()[lane] as usize);
            counts.push(Counts { z, az, bz });
        }
    }
    counts
}

/// Takes `column` into the maximum norm between each point and the queries from `first` on.
#[inline(always)]
fn widen<S: Simd>(simd: S, distances: &mut [S::i32s], column: &[i32], first: usize) {
    let centres = S::i32s::from_fn(simd, |lane| column.get(first + lane).copied().unwrap_or(0));
    for (distance, &value) in distances.iter_mut().zip(column) {
        *distance = distance.max((centres - S::i32s::splat(simd, value)).abs());
    }
}

#[inline(always)]
fn kth_nearest<S: Simd, V: SimdInt<S>>(mut nearest: impl Nearest<S, V>, in_az: &[V], in_bz: &[V]) -> V {
    for (in_az, in_bz) in in_az.as_chunks::<GROUP>().0.iter().zip(in_bz.as_chunks::<GROUP>().0) {
        let mut joint = *in_az;
        for_each_place!(place => joint[place] = in_az[place].max(in_bz[place]));
        nearest.offer(joint);
    }
    nearest.kth()
}
