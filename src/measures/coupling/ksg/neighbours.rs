//! Each point's neighbours, roughly nearest first, in the coordinates that stay fixed while others vary.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::nearest::GROUP;

/// Some neighbours of one point. Spare places are infinitely far away.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub points: [u32; GROUP],
    pub distances: [i32; GROUP],
    /// No neighbour in this group or a later one is closer than this.
    pub closest: i32,
}

/// The neighbours of a range of points.
pub(super) struct Neighbours {
    pub queries: Range<usize>,
    groups: Vec<Group>,
    groups_per_query: usize,
}

impl Neighbours {
    /// Orders by the maximum norm over `columns`. A counting sort on the leading bits is all the order that is needed.
    pub fn new(level: Level, columns: &[&[i32]], queries: Range<usize>) -> Self {
        let points = columns[0].len();
        let groups_per_query = points.div_ceil(GROUP);
        let spare = Group { points: [0; GROUP], distances: [i32::MAX; GROUP], closest: i32::MAX };
        let mut groups = vec![spare; queries.len() * groups_per_query];
        let mut sorter = Sorter::new(points);
        for (query, groups) in queries.clone().zip(groups.chunks_exact_mut(groups_per_query)) {
            dispatch!(level, _simd => sorter.sort(columns, query, groups));
        }
        Self { queries, groups, groups_per_query }
    }

    /// Each query with its neighbours.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &[Group])> {
        self.queries.clone().zip(self.groups.chunks_exact(self.groups_per_query))
    }
}

struct Sorter {
    distances: Vec<i32>,
    buckets: Vec<u32>,
    /// Each point's place within its bucket.
    ranks: Vec<u32>,
    /// For each bucket, first its size and then its first place.
    starts: Vec<u32>,
}

impl Sorter {
    fn new(points: usize) -> Self {
        let starts = vec![0; (points / 4).next_power_of_two().clamp(2, 2048) + 1];
        Self { distances: vec![0; points], buckets: vec![0; points], ranks: vec![0; points], starts }
    }

    #[inline(always)]
    fn sort(&mut self, columns: &[&[i32]], query: usize, groups: &mut [Group]) {
        let (distances, buckets, ranks) = (&mut self.distances[..], &mut self.buckets[..], &mut self.ranks[..]);
        let starts = &mut self.starts[..];
        distances.fill(0);
        for column in columns {
            let centre = column[query];
            for (distance, value) in distances.iter_mut().zip(*column) {
                *distance = (value - centre).abs().max(*distance);
            }
        }
        let farthest = distances.iter().fold(1, |farthest, &distance| distance.max(farthest));
        let last_bucket = starts.len() as u32 - 1;
        let ignored_bits = (farthest.ilog2() + 1).saturating_sub(last_bucket.ilog2());
        for (bucket, &distance) in buckets.iter_mut().zip(&*distances) {
            *bucket = distance as u32 >> ignored_bits;
        }
        // A point is not its own neighbour: it goes last, among the spare places.
        (distances[query], buckets[query]) = (i32::MAX, last_bucket);

        starts.fill(0);
        for (rank, &bucket) in ranks.iter_mut().zip(&*buckets) {
            *rank = starts[bucket as usize];
            starts[bucket as usize] = *rank + 1;
        }
        let mut taken = 0;
        for start in starts.iter_mut() {
            taken += std::mem::replace(start, taken);
        }
        for (point, ((&distance, &bucket), &rank)) in distances.iter().zip(&*buckets).zip(&*ranks).enumerate() {
            let place = (starts[bucket as usize] + rank) as usize;
            let group = &mut groups[place / GROUP];
            (group.points[place % GROUP], group.distances[place % GROUP]) = (point as u32, distance);
        }
        for group in groups {
            group.closest = (group.distances[0] >> ignored_bits) << ignored_bits;
        }
    }
}
