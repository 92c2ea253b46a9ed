//! All distances of a short series in the coordinates that stay fixed, and each point's neighbours roughly nearest first.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x16, u16x16};

use super::coarse_column;
use crate::measures::coupling::ksg::kernel::LANES;
use crate::measures::coupling::ksg::nearest::{self, GROUP, for_each_place};

/// A key is a point's number in these low bits, below the leading bits of its distance.
const POINT_BITS: u32 = 9;
pub(super) const MOST_POINTS: usize = 1 << POINT_BITS;

/// The bits of a distance that its key leaves out. The farthest neighbours share the last key, and are seldom reached.
const IGNORED_BITS: u32 = 7;

/// The keys at one place in the lists of [`LANES`] successive queries.
type Keys = [u16; LANES];

/// A row a query. A point is infinitely far from itself and from the spare places.
#[derive(Clone)]
pub(super) struct Distances {
    values: Vec<i16>,
    /// The length of a row.
    width: usize,
}

impl Distances {
    /// In a space of no coordinates.
    pub fn none(points: usize) -> Self {
        let width = points.next_multiple_of(LANES);
        // The tail lets each row be read as `MOST_POINTS` long, which spares a check of every index.
        let mut values = vec![i16::MAX; width * width + MOST_POINTS];
        for (query, row) in values.chunks_exact_mut(width).take(points).enumerate() {
            row[..points].fill(0);
            row[query] = i16::MAX;
        }
        Self { values, width }
    }

    /// With `columns` taken into the maximum norm.
    pub fn widened(mut self, level: Level, columns: &[&[i32]]) -> Self {
        let points = columns.first().map_or(0, |column| column.len());
        let columns: Vec<_> = columns.iter().map(|column| coarse_column(column)).collect();
        dispatch!(level, simd => {
            for (query, row) in self.values.chunks_exact_mut(self.width).take(points).enumerate() {
                for column in &columns {
                    widen(simd, row, column, query);
                }
            }
        });
        self
    }

    pub fn row(&self, query: usize) -> &[i16] {
        &self.values[query * self.width..][..self.width]
    }
}

/// Takes `column` into the maximum norm between `query` and each point.
#[inline(always)]
pub(super) fn widen<S: Simd>(simd: S, row: &mut [i16], column: &[[i16; LANES]], query: usize) {
    let centre = i16x16::splat(simd, column.as_flattened()[query]);
    for (distances, values) in row.as_chunks_mut().0.iter_mut().zip(column) {
        let in_column = (i16x16::load_array_ref(simd, values) - centre).abs();
        in_column.max(i16x16::load_array_ref(simd, distances)).store_array(distances);
    }
}

pub(super) struct Order {
    pub distances: Distances,
    keys: Vec<Keys>,
}

impl Order {
    pub fn new(level: Level, distances: Distances) -> Self {
        Self { keys: dispatch!(level, simd => sorted_keys(simd, &distances.values, distances.width)), distances }
    }

    #[inline(always)]
    pub fn around(&self, query: usize) -> Around<'_> {
        let Distances { values, width } = &self.distances;
        let row = values[query * width..].first_chunk().expect("the last row has a tail");
        let groups = self.keys[query / LANES * width..][..*width].as_chunks().0;
        Around { row, groups, lane: query % LANES }
    }
}

/// Sorts the lists of [`LANES`] queries at once. The distances are symmetric, so theirs stand side by side in each row.
#[inline(always)]
fn sorted_keys<S: Simd>(simd: S, distances: &[i16], width: usize) -> Vec<Keys> {
    let mut sorted = Vec::with_capacity(width * width / LANES);
    let mut keys = [u16x16::splat(simd, u16::MAX); MOST_POINTS];
    for first in (0..width).step_by(LANES) {
        for (point, key) in keys[..width].iter_mut().enumerate() {
            let distance = i16x16::from_slice(simd, &distances[point * width + first..][..LANES]);
            let leading = (distance.cast_unsigned() >> IGNORED_BITS).min(u16::MAX >> POINT_BITS);
            *key = (leading << POINT_BITS) | point as u16;
        }
        sort(&mut keys, width);
        sorted.extend(keys[..width].iter().map(|key| *key.as_array()));
    }
    sorted
}

/// Batcher's bitonic sort. The keys from `width` on are the largest, and stay where they are.
#[inline(always)]
fn sort<S: Simd>(keys: &mut [u16x16<S>; MOST_POINTS], width: usize) {
    for group in keys[..width].as_chunks_mut().0 {
        *group = nearest::sorted(*group);
    }
    let mut run = GROUP;
    while run < width {
        for start in (run..width).step_by(2 * run) {
            for high in start..width.min(start + run) {
                exchange(keys, 2 * start - 1 - high, high);
            }
        }
        // Each half of a doubled run now turns once. Three halvings are done in registers where they can be.
        let mut block = run;
        while !block.ilog2().is_multiple_of(GROUP.ilog2()) {
            block /= 2;
            for start in (block..width).step_by(2 * block) {
                for high in start..width.min(start + block) {
                    exchange(keys, high - block, high);
                }
            }
        }
        while block > 1 {
            let stride = block / GROUP;
            for start in (0..width).step_by(block) {
                for first in start..start + stride {
                    let mut group = [keys[0]; GROUP];
                    for_each_place!(place => group[place] = keys[(first + place * stride) % MOST_POINTS]);
                    let group = nearest::sorted_if_turning_once(group);
                    for_each_place!(place => keys[(first + place * stride) % MOST_POINTS] = group[place]);
                }
            }
            block = stride;
        }
        run *= 2;
    }
}

#[inline(always)]
fn exchange<S: Simd>(keys: &mut [u16x16<S>; MOST_POINTS], low: usize, high: usize) {
    let (low, high) = (low % MOST_POINTS, high % MOST_POINTS);
    (keys[low], keys[high]) = (keys[low].min(keys[high]), keys[low].max(keys[high]));
}

/// The neighbours of one query.
#[derive(Clone, Copy)]
pub(super) struct Around<'a> {
    row: &'a [i16; MOST_POINTS],
    pub groups: &'a [[Keys; GROUP]],
    lane: usize,
}

impl Around<'_> {
    /// No neighbour in this group or a later one is closer than this.
    #[inline(always)]
    pub fn closest(self, group: &[Keys; GROUP]) -> i16 {
        ((group[0][self.lane % LANES] >> POINT_BITS) << IGNORED_BITS) as i16
    }

    /// A point and its distance.
    #[inline(always)]
    pub fn neighbour(self, keys: &Keys) -> (usize, i16) {
        let point = usize::from(keys[self.lane % LANES]) % MOST_POINTS;
        (point, self.row[point])
    }
}
