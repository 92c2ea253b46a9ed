//! Sorting networks that keep the k smallest distances, separately in each vector lane.

use fearless_simd::prelude::*;

/// Distances are offered this many at a time.
pub(super) const GROUP: usize = 8;

/// One sorting network keeps this many nearest distances, which fit in registers. A larger k takes several in a row.
pub(super) const STAGE: usize = 10;

/// Repeats a statement for each place in a group. Constant indices keep the group in registers at any optimisation level.
macro_rules! for_each_place {
    ($place:ident => $body:expr) => {
        for_each_place!($place => $body; 0 1 2 3 4 5 6 7)
    };
    ($place:ident => $body:expr; $($index:literal)+) => {
        $({ let $place = $index; $body; })+
    };
}
pub(super) use for_each_place;

/// Puts each listed pair of `values` in ascending order.
macro_rules! exchange {
    ($values:ident: $(($low:literal, $high:literal))+) => {
        $( ($values[$low], $values[$high]) = ($values[$low].min($values[$high]), $values[$low].max($values[$high])); )+
    };
}

/// The stages before any offer. Filling the spare places with zeros leaves the k-th nearest in the last.
#[inline(always)]
pub(super) fn stages_for<V: Copy>(k: usize, zero: V, far: V) -> Vec<[V; STAGE]> {
    let mut stages = vec![[far; STAGE]; k.div_ceil(STAGE)];
    stages[0][..k.next_multiple_of(STAGE) - k].fill(zero);
    stages
}

/// The smallest distances offered so far, in ascending order in each lane.
pub(super) trait Nearest<S: Simd, V: SimdInt<S>> {
    fn offer(&mut self, distances: [V; GROUP]);
    fn kth(&self) -> V;
}

impl<S: Simd, V: SimdInt<S>> Nearest<S, V> for [V; STAGE] {
    #[inline(always)]
    fn offer(&mut self, distances: [V; GROUP]) {
        merge(self, sorted(distances));
    }

    #[inline(always)]
    fn kth(&self) -> V {
        self[STAGE - 1]
    }
}

impl<S: Simd, V: SimdInt<S>> Nearest<S, V> for ([V; STAGE], [V; STAGE]) {
    #[inline(always)]
    fn offer(&mut self, distances: [V; GROUP]) {
        let overflow = merge(&mut self.0, sorted(distances));
        merge(&mut self.1, overflow);
    }

    #[inline(always)]
    fn kth(&self) -> V {
        self.1[STAGE - 1]
    }
}

impl<S: Simd, V: SimdInt<S>> Nearest<S, V> for &mut [[V; STAGE]] {
    #[inline(always)]
    fn offer(&mut self, distances: [V; GROUP]) {
        let mut ascending = sorted(distances);
        for stage in self.iter_mut() {
            ascending = merge(stage, ascending);
        }
    }

    #[inline(always)]
    fn kth(&self) -> V {
        self[self.len() - 1][STAGE - 1]
    }
}

#[inline(always)]
pub(super) fn sorted<S: Simd, V: SimdInt<S>>(mut distances: [V; GROUP]) -> [V; GROUP] {
    exchange!(distances: (0, 2) (1, 3) (4, 6) (5, 7) (0, 4) (1, 5) (2, 6) (3, 7) (0, 1) (2, 3) (4, 5) (6, 7));
    exchange!(distances: (2, 4) (3, 5) (1, 4) (3, 6) (1, 2) (3, 4) (5, 6));
    distances
}

/// Sorts values that rise and then fall, or fall and then rise.
#[inline(always)]
pub(super) fn sorted_if_turning_once<S: Simd, V: SimdInt<S>>(mut values: [V; GROUP]) -> [V; GROUP] {
    exchange!(values: (0, 4) (1, 5) (2, 6) (3, 7) (0, 2) (1, 3) (4, 6) (5, 7) (0, 1) (2, 3) (4, 5) (6, 7));
    values
}

/// Keeps the smaller of each opposite pair, and returns the larger ones.
#[inline(always)]
fn merge<S: Simd, V: SimdInt<S>>(stage: &mut [V; STAGE], mut ascending: [V; GROUP]) -> [V; GROUP] {
    let mut kept = *stage;
    for_each_place!(place => {
        let (held, offered) = (kept[STAGE - 1 - place], ascending[place]);
        (kept[STAGE - 1 - place], ascending[place]) = (held.min(offered), held.max(offered));
    });
    exchange!(kept: (0, 8) (1, 9) (2, 6) (3, 7) (4, 8) (5, 9) (2, 4) (3, 5) (6, 8) (7, 9));
    exchange!(kept: (0, 1) (2, 3) (4, 5) (6, 7) (8, 9));
    *stage = kept;
    sorted_if_turning_once(ascending)
}
