//! Neighbour counts on the coarse grid, for a version of the data in each vector lane.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x16};

use super::order::{Around, MOST_POINTS, Order};
use crate::measures::coupling::ksg::kernel::LANES;
use crate::measures::coupling::ksg::nearest::{GROUP, Nearest, for_each_place, stages_for};

/// One coordinate of one point in every version.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Lanes(pub [i16; LANES]);

pub(super) type Column = [Lanes; MOST_POINTS];

/// What differs between the versions, and the order of the neighbours in the rest.
#[derive(Clone, Copy)]
pub(super) enum Space<'a> {
    /// B is the same in every version. Only the few neighbours that are close in B and Z can then be the k-th.
    FixedB {
        by_bz: &'a Order,
        by_z: Option<&'a Order>,
    },
    VaryingB {
        b: &'a Column,
        by_z: &'a Order,
    },
}

/// Each has an entry a query.
pub(super) struct LaneCounts {
    pub radius: Vec<Lanes>,
    pub z: Vec<Lanes>,
    pub az: Vec<Lanes>,
    pub bz: Vec<Lanes>,
}

impl LaneCounts {
    fn new(points: usize) -> Self {
        let [radius, z, az, bz] = [(); 4].map(|()| vec![Lanes::default(); points]);
        Self { radius, z, az, bz }
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, query: usize, [radius, z, az, bz]: [i16x16<S>; 4]) {
        (self.radius[query], self.z[query], self.az[query], self.bz[query]) =
            (store(radius), store(z), store(az), store(bz));
    }
}

/// The counts of each of `points` queries.
pub(super) fn count(level: Level, a: &[Column], space: Space, points: usize, k: usize) -> LaneCounts {
    // With the number of columns known, their centres stay in registers.
    match (a, space) {
        ([a], Space::VaryingB { b, by_z }) => dispatch!(level, simd => both_varying(simd, [a, b], by_z, points, k)),
        ([a], Space::FixedB { by_bz, by_z }) => dispatch!(level, simd => fixed_b(simd, [a], by_bz, by_z, points, k)),
        (_, Space::FixedB { by_bz, by_z }) => dispatch!(level, simd => fixed_b(simd, a, by_bz, by_z, points, k)),
        (_, Space::VaryingB { .. }) => unreachable!("B is only shuffled together with one column of A"),
    }
}

#[inline(always)]
fn fixed_b<S: Simd>(
    simd: S,
    a: impl Columns,
    by_bz: &Order,
    by_z: Option<&Order>,
    points: usize,
    k: usize,
) -> LaneCounts {
    let none_yet = stages_for(k, i16x16::splat(simd, 0), i16x16::splat(simd, i16::MAX));
    let mut counts = LaneCounts::new(points);
    for query in 0..points {
        let around = by_bz.around(query);
        let radius = match none_yet[..] {
            [only] => kth_nearest(simd, only, around, a, query),
            [first, second] => kth_nearest(simd, (first, second), around, a, query),
            _ => kth_nearest(simd, &mut none_yet.clone()[..], around, a, query),
        };
        let [bz, _] = count_within(radius, around, [], query);
        let [z, az] = match by_z {
            Some(by_z) => count_within(radius, by_z.around(query), a, query),
            None => [i16x16::splat(simd, points as i16 - 1), count_all_within(radius, a, query, points)],
        };
        counts.set(query, [radius, z, az, bz]);
    }
    counts
}

#[inline(always)]
fn both_varying<S: Simd>(simd: S, [a, b]: [&Column; 2], by_z: &Order, points: usize, k: usize) -> LaneCounts {
    let zero = i16x16::splat(simd, 0);
    let none_yet = stages_for(k, zero, i16x16::splat(simd, i16::MAX));
    let mut counts = LaneCounts::new(points);
    let mut distances = vec![[[zero; 3]; GROUP]; points.div_ceil(GROUP)];
    for query in 0..points {
        let around = by_z.around(query);
        let (radius, visited) = match none_yet[..] {
            [only] => visit(only, around, [a, b], query, &mut distances),
            _ => visit(&mut none_yet.clone()[..], around, [a, b], query, &mut distances),
        };
        let (mut z, mut az, mut bz) = (zero, zero, zero);
        for distances in &distances[..visited] {
            for_each_place!(place => {
                z -= radius.simd_gt(distances[place][0]).to_vector();
                az -= radius.simd_gt(distances[place][1]).to_vector();
                bz -= radius.simd_gt(distances[place][2]).to_vector();
            });
        }
        counts.set(query, [radius, z, az, bz]);
    }
    counts
}

/// The distance to the k-th neighbour, and the number of groups that mattered. Keeps their distances in Z, AZ and BZ.
#[inline(always)]
fn visit<S: Simd>(
    mut nearest: impl Nearest<S, i16x16<S>>,
    around: Around,
    [a, b]: [&Column; 2],
    query: usize,
    distances: &mut [[[i16x16<S>; 3]; GROUP]],
) -> (i16x16<S>, usize) {
    let simd = nearest.kth().simd;
    let (a_centre, b_centre) = (load(simd, a, query), load(simd, b, query));
    let mut visited = 0;
    for (group, distances) in around.groups.iter().zip(distances) {
        if !nearest.kth().simd_gt(around.closest(group)).any_true() {
            break;
        }
        let mut joint = [a_centre; GROUP];
        for_each_place!(place => {
            let (point, in_z) = around.neighbour(&group[place]);
            let in_z = i16x16::splat(simd, in_z);
            let in_az = in_z.max((a_centre - load(simd, a, point)).abs());
            let in_bz = in_z.max((b_centre - load(simd, b, point)).abs());
            distances[place] = [in_z, in_az, in_bz];
            joint[place] = in_az.max(in_bz);
        });
        nearest.offer(joint);
        visited += 1;
    }
    (nearest.kth(), visited)
}

#[inline(always)]
fn kth_nearest<S: Simd>(
    simd: S,
    mut nearest: impl Nearest<S, i16x16<S>>,
    around: Around,
    columns: impl Columns,
    query: usize,
) -> i16x16<S> {
    for group in around.groups {
        if !nearest.kth().simd_gt(around.closest(group)).any_true() {
            break;
        }
        let mut joint = [i16x16::splat(simd, 0); GROUP];
        for_each_place!(place => {
            let (point, fixed) = around.neighbour(&group[place]);
            joint[place] = columns.widen(i16x16::splat(simd, fixed), query, point);
        });
        nearest.offer(joint);
    }
    nearest.kth()
}

/// How many points are closer than `radius` in the fixed coordinates, and in those together with `columns`.
#[inline(always)]
fn count_within<S: Simd>(radius: i16x16<S>, around: Around, columns: impl Columns, query: usize) -> [i16x16<S>; 2] {
    let (mut in_fixed, mut in_all) = (i16x16::splat(radius.simd, 0), i16x16::splat(radius.simd, 0));
    let largest = radius.reduce_max();
    for group in around.groups {
        if around.closest(group) >= largest {
            break;
        }
        for_each_place!(place => {
            let (point, fixed) = around.neighbour(&group[place]);
            let fixed = i16x16::splat(radius.simd, fixed);
            in_fixed -= radius.simd_gt(fixed).to_vector();
            in_all -= radius.simd_gt(columns.widen(fixed, query, point)).to_vector();
        });
    }
    [in_fixed, in_all]
}

/// How many other points are closer than `radius` in `columns` alone.
#[inline(always)]
fn count_all_within<S: Simd>(radius: i16x16<S>, columns: impl Columns, query: usize, points: usize) -> i16x16<S> {
    // Starts at -1 where the query will count itself.
    let mut count = radius.simd_gt(0).to_vector();
    for point in 0..points {
        count -= radius.simd_gt(columns.widen(i16x16::splat(radius.simd, 0), query, point)).to_vector();
    }
    count
}

/// Coordinates that differ between the versions.
trait Columns: Copy {
    /// `distance` between two points, with these columns taken into the norm.
    fn widen<S: Simd>(self, distance: i16x16<S>, query: usize, point: usize) -> i16x16<S>;
}

impl<const COUNT: usize> Columns for [&Column; COUNT] {
    #[inline(always)]
    fn widen<S: Simd>(self, mut distance: i16x16<S>, query: usize, point: usize) -> i16x16<S> {
        for column in self {
            distance = widened(distance, column, query, point);
        }
        distance
    }
}

impl Columns for &[Column] {
    #[inline(always)]
    fn widen<S: Simd>(self, mut distance: i16x16<S>, query: usize, point: usize) -> i16x16<S> {
        for column in self {
            distance = widened(distance, column, query, point);
        }
        distance
    }
}

#[inline(always)]
fn widened<S: Simd>(distance: i16x16<S>, column: &Column, query: usize, point: usize) -> i16x16<S> {
    distance.max((load(distance.simd, column, query) - load(distance.simd, column, point)).abs())
}

#[inline(always)]
fn load<S: Simd>(simd: S, column: &Column, point: usize) -> i16x16<S> {
    i16x16::load_array_ref(simd, &column[point % MOST_POINTS].0)
}

#[inline(always)]
fn store<S: Simd>(vector: i16x16<S>) -> Lanes {
    Lanes(vector.to_array())
}
