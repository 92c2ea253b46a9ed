use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::dsp::random::stream;
use crate::dsp::simd::available_levels;
use crate::measures::coupling::ksg::plain;
use crate::measures::coupling::ksg::tests::{owning, plain_counts, slices};
use crate::testing::seeded;

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_rough_and_the_exact_counts_equal_those_of_the_plain_twin_at_every_level(
        seed: u64,
        spare_points in prop_oneof![8 => 1..90usize, 1 => 230..=MOST_POINTS - 32],
        k in 1..32usize,
        (a_columns, z_columns) in (1..3usize, 0..4usize),
        count in 1..=LANES,
        b_varies: bool,
        // The small spreads make nearly every distance a tie, on both grids or on the coarse one. The largest fills them.
        spread in prop::sample::select(vec![2, 3 << IGNORED_BITS, 1000 << IGNORED_BITS, 1 << 29]),
    ) {
        let (points, count) = (k + spare_points, if spare_points > 90 { 1 } else { count });
        let b_varies = b_varies && z_columns > 0 && a_columns == 1;
        let mut random = stream(seed, "test", 0);
        let mut columns = |count: usize| -> Vec<Vec<i32>> {
            let mut value = |_| random.random_range(-spread - spread / 8..=spread + spread / 8).clamp(-spread, spread);
            (0..count).map(|_| (0..points).map(&mut value).collect()).collect()
        };
        let (b, z) = (columns(1).remove(0), columns(z_columns));
        let version = |_| owning(columns(a_columns), columns(1).pop().filter(|_| b_varies));
        let versions: Vec<Version> = (0..count).map(version).collect();
        let on_coarse_grid = |version| plain_counts(version, &b, &z, k, |value| coarse(value).into());
        let expected: Vec<_> = versions.iter().map(on_coarse_grid).collect();
        let exact = plain_counts(&versions[count - 1], &b, &z, k, |value| value);

        let harmonic = plain::harmonic_numbers(points);
        for (name, level) in available_levels() {
            let screen = Screen::new(level, &b, &slices(&z));
            let mut room = vec![[Lanes::default(); MOST_POINTS]; a_columns + usize::from(b_varies)];
            let (found, rough) = (screen.counts(&versions, &mut room, k), screen.estimates(&versions, k, &harmonic));
            for (lane, expected) in expected.iter().enumerate() {
                let in_lane = |query: usize| {
                    let [z, az, bz] = [&found.z, &found.az, &found.bz].map(|counts| counts[query].0[lane] as usize);
                    Counts { z, az, bz }
                };
                prop_assert_eq!(&(0..points).map(in_lane).collect::<Vec<_>>(), expected, "{}", name);
                let expected_nats = plain::from_counts(expected.clone(), k, &harmonic);
                prop_assert!((rough[lane].0.nats - expected_nats).abs() < 3.0 * UNIT_NATS, "{}", name);
            }
            prop_assert_eq!(&screen.exact_counts(&versions[count - 1], &rough[count - 1].1, k), &exact, "{}", name);
        }
    }
}

#[test]
fn tied_and_long_series_are_not_screened() {
    let spread = |count: i32, step: i32| (0..count).map(|place| (place / step) << 20).collect::<Vec<_>>();
    assert!(Screen::suits(&spread(300, 1)));
    assert!(!Screen::suits(&spread(300, 2)) && !Screen::suits(&spread(513, 1)));
}
