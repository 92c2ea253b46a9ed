use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::dsp::random::stream;
use crate::dsp::simd::available_levels;
use crate::measures::coupling::ksg::plain::{self, Counts};
use crate::measures::coupling::ksg::single;
use crate::measures::coupling::ksg::tests::{as_floats, slices};
use crate::testing::seeded;

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_screen_and_the_single_estimate_count_as_their_plain_twin_does_at_every_level(
        seed: u64,
        spare_points in prop_oneof![8 => 1..90usize, 1 => 230..=MOST_POINTS - 32],
        k in 1..32usize,
        (a_columns, z_columns) in (1..3usize, 0..4usize),
        count in 1..=LANES,
        b_varies: bool,
        // The smallest spread makes nearly every distance a tie, and the largest fills the grid.
        spread in prop::sample::select(vec![2, 1000, LIMIT]),
    ) {
        let (points, count) = (k + spare_points, if spare_points > 90 { 1 } else { count });
        let b_varies = b_varies && z_columns > 0 && a_columns == 1;
        let mut random = stream(seed, "test", 0);
        let mut columns = |count: usize| -> Vec<Vec<i32>> {
            let mut value = |_| random.random_range(-spread..=spread) << IGNORED_BITS;
            (0..count).map(|_| (0..points).map(&mut value).collect()).collect()
        };
        let (b, z) = (columns(1).remove(0), columns(z_columns));
        let version = |_| Version { a: columns(a_columns), b: columns(1).pop().filter(|_| b_varies) };
        let versions: Vec<Version> = (0..count).map(version).collect();
        let plain_counts = |version: &Version| {
            let [a, b, z] = [&version.a[..], &[version.b.clone().unwrap_or(b.clone())], &z].map(as_floats);
            (0..points).map(|query| plain::count(&slices(&a), &b[0], &slices(&z), k, query)).collect::<Vec<_>>()
        };
        let expected: Vec<_> = versions.iter().map(plain_counts).collect();

        let harmonic = plain::harmonic_numbers(points);
        for (name, level) in available_levels() {
            let screen = Screen::new(level, &b, &slices(&z));
            let mut room = vec![[Lanes::default(); MOST_POINTS]; a_columns + usize::from(b_varies)];
            let (found, rough) = (screen.counts(&versions, &mut room, k), screen.estimates(&versions, k, &harmonic));
            for (lane, expected) in expected.iter().enumerate() {
                let in_lane = |counts: &LaneCounts| {
                    let [z, az, bz] = [counts.z, counts.az, counts.bz].map(|lanes| lanes.0[lane] as usize);
                    Counts { z, az, bz }
                };
                prop_assert_eq!(&found.iter().map(in_lane).collect::<Vec<_>>(), expected, "{}", name);
                let exact_nats = plain::from_counts(expected.clone(), k, &harmonic);
                prop_assert!((rough[lane].nats - exact_nats).abs() < 3.0 * UNIT_NATS, "{}", name);
            }
            let Version { a, b: own_b } = &versions[0];
            let alone = single::count(level, a, own_b.as_ref().unwrap_or(&b), &slices(&z), k);
            prop_assert_eq!(&alone, &expected[0], "{}", name);
        }
    }
}

#[test]
fn tied_and_long_series_are_not_screened() {
    let spread = |count: i32, step: i32| (0..count).map(|place| (place / step) << 20).collect::<Vec<_>>();
    assert!(suits(&spread(300, 1)));
    assert!(!suits(&spread(300, 2)) && !suits(&spread(513, 1)));
}
