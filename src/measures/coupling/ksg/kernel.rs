//! Neighbour counts for sixteen versions of the data at once, one in each vector lane.
//!
//! Surrogates, candidates and shifts all share their conditioning variables. So every lane visits the same neighbours
//! in the same order, nearest first in those variables, and the visit ends once no later one can matter to any lane.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::nearest::{GROUP, Nearest, for_each_place, stages_for};
use super::neighbours::{Group, Neighbours};

pub(super) const LANES: usize = 16;

/// One coordinate of one point in every version.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [i32; LANES]);

/// The coordinates that may differ between versions.
pub(super) struct Versions<'a> {
    pub a: &'a [Vec<Lanes>],
    pub b: &'a [Lanes],
    /// How many lanes are in use.
    pub count: usize,
}

/// What [`Counts`](super::plain::Counts) is for one version.
#[derive(Clone, Copy, Default)]
pub(super) struct LaneCounts {
    pub z: Lanes,
    pub az: Lanes,
    pub bz: Lanes,
}

/// The counts of each query of `neighbours`, which are ordered by Z if `conditioned`, and otherwise by B.
pub(super) fn count(
    level: Level,
    neighbours: &Neighbours,
    versions: &Versions,
    k: usize,
    conditioned: bool,
) -> Vec<LaneCounts> {
    dispatch!(level, simd => count_with(simd, neighbours, versions, k, conditioned))
}

#[inline(always)]
fn count_with<S: Simd>(
    simd: S,
    neighbours: &Neighbours,
    versions: &Versions,
    k: usize,
    conditioned: bool,
) -> Vec<LaneCounts> {
    let (zero, far) = (S::i32s::splat(simd, 0), S::i32s::splat(simd, i32::MAX));
    let points = versions.b.len();
    let (a, more_a) = (&versions.a[0][..points], &versions.a[1..]);
    let mut counts = vec![LaneCounts::default(); neighbours.queries.len()];
    let mut distances = vec![[[zero; 2]; GROUP]; points.div_ceil(GROUP)];
    let none_yet = stages_for(k, zero, far);
    let mut stages = none_yet.clone();

    for ((query, groups), counts) in neighbours.iter().zip(&mut counts) {
        for first_lane in (0..versions.count.min(LANES)).step_by(S::i32s::LEN) {
            let view = View { simd, first_lane: first_lane.min(LANES - S::i32s::LEN), query };
            // A literal empty slice compiles the usual case, one column, to loops that keep everything in registers.
            let (radius, visited) = if let ([only], []) = (&none_yet[..], more_a) {
                view.visit(groups, (a, &[]), versions.b, *only, &mut distances)
            } else {
                stages.copy_from_slice(&none_yet);
                match more_a {
                    [] => view.visit(groups, (a, &[]), versions.b, &mut stages[..], &mut distances),
                    _ => view.visit(groups, (a, more_a), versions.b, &mut stages[..], &mut distances),
                }
            };

            let (mut z, mut az, mut bz) = (zero, zero, zero);
            for (group, distances) in groups.iter().zip(&distances[..visited]) {
                for_each_place!(place => {
                    z -= radius.simd_gt(group.distances[place]).to_vector();
                    az -= radius.simd_gt(distances[place][0]).to_vector();
                    bz -= radius.simd_gt(distances[place][1]).to_vector();
                });
            }
            if !conditioned {
                z = S::i32s::splat(simd, points as i32 - 1);
                az = match more_a {
                    [] => view.count_all_within((a, &[]), radius),
                    _ => view.count_all_within((a, more_a), radius),
                };
            }
            view.store(z, &mut counts.z);
            view.store(az, &mut counts.az);
            view.store(bz, &mut counts.bz);
        }
    }
    counts
}

/// The first column of A, and any others.
type Columns<'a> = (&'a [Lanes], &'a [Vec<Lanes>]);

/// One query point in as many lanes as a vector holds.
#[derive(Clone, Copy)]
struct View<S> {
    simd: S,
    first_lane: usize,
    query: usize,
}

impl<S: Simd> View<S> {
    #[inline(always)]
    fn load(self, lanes: &Lanes) -> S::i32s {
        S::i32s::from_slice(self.simd, &lanes.0[self.first_lane..][..S::i32s::LEN])
    }

    #[inline(always)]
    fn store(self, vector: S::i32s, lanes: &mut Lanes) {
        vector.store_slice(&mut lanes.0[self.first_lane..][..S::i32s::LEN]);
    }

    /// The distance to the k-th neighbour, and the number of groups that mattered. Keeps their distances in AZ and BZ.
    #[inline(always)]
    fn visit(
        self,
        groups: &[Group],
        (a, more_a): Columns,
        b: &[Lanes],
        mut nearest: impl Nearest<S, S::i32s>,
        distances: &mut [[[S::i32s; 2]; GROUP]],
    ) -> (S::i32s, usize) {
        let (a_centre, b_centre) = (self.load(&a[self.query]), self.load(&b[self.query]));
        let mut visited = 0;
        for (group, distances) in groups.iter().zip(distances) {
            if !nearest.kth().simd_gt(group.closest).any_true() {
                break;
            }
            let mut joint = [a_centre; GROUP];
            for_each_place!(place => {
                let (point, in_z) = (group.points[place] as usize, S::i32s::splat(self.simd, group.distances[place]));
                let in_az = self.widened((self.load(&a[point]) - a_centre).abs().max(in_z), more_a, point);
                let in_bz = (self.load(&b[point]) - b_centre).abs().max(in_z);
                distances[place] = [in_az, in_bz];
                joint[place] = in_az.max(in_bz);
            });
            nearest.offer(joint);
            visited += 1;
        }
        (nearest.kth(), visited)
    }

    /// `distance` to `point`, with further columns taken into the norm.
    #[inline(always)]
    fn widened(self, mut distance: S::i32s, columns: &[Vec<Lanes>], point: usize) -> S::i32s {
        for column in columns {
            distance = distance.max((self.load(&column[point]) - self.load(&column[self.query])).abs());
        }
        distance
    }

    /// How many other points are closer than `radius` in A.
    #[inline(always)]
    fn count_all_within(self, (a, more_a): Columns, radius: S::i32s) -> S::i32s {
        // Starts at -1 where the query will count itself.
        let mut count = radius.simd_gt(0).to_vector();
        let centre = self.load(&a[self.query]);
        for (point, lanes) in a.iter().enumerate() {
            count -= radius.simd_gt(self.widened((self.load(lanes) - centre).abs(), more_a, point)).to_vector();
        }
        count
    }
}
