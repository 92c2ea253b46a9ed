use proptest::prelude::*;

use super::*;
use crate::dsp::random::stream;
use crate::dsp::simd::available_levels;
use crate::measures::coupling::api::{cmi_test, conditional_mutual_information};
use crate::measures::coupling::test_series::{autoregressive, on_threads, portable_noise, white};
use crate::testing::{assert_close, real_data, seeded};

pub(super) fn slices<T>(columns: &[Vec<T>]) -> Vec<&[T]> {
    columns.iter().map(Vec::as_slice).collect()
}

pub(super) fn owning(a: Vec<Vec<i32>>, b: Option<Vec<i32>>) -> Version<'static> {
    Version { a: a.into_iter().map(Cow::Owned).collect(), b }
}

/// The plain twin's counts of each point, once every value is `placed`.
pub(super) fn plain_counts(
    version: &Version,
    b: &[i32],
    z: &[Vec<i32>],
    k: usize,
    placed: fn(i32) -> i32,
) -> Vec<plain::Counts> {
    let floats = |column: &[i32]| column.iter().map(|&value| f64::from(placed(value))).collect::<Vec<_>>();
    let a: Vec<_> = version.a.iter().map(|column| floats(column)).collect();
    let (b, z) = (floats(version.b.as_deref().unwrap_or(b)), z.iter().map(|column| floats(column)).collect::<Vec<_>>());
    (0..b.len()).map(|query| plain::count(&slices(&a), &b, &slices(&z), k, query)).collect()
}

fn plus(series: &[f64], weight: f64, other: &[f64]) -> Vec<f64> {
    series.iter().zip(other).map(|(value, other)| value + weight * other).collect()
}

// Expected values from JIDT: ConditionalMutualInfoCalculatorMultiVariateKraskov1.computeAverageLocalOfObservations,
// with NORMALISE true and NOISE_LEVEL_TO_ADD 0.
#[test]
fn both_estimators_equal_jidt() {
    let [z1, z2, u, v] = [11, 222, 3333, 44444].map(|seed| portable_noise(290, seed));
    let x = plus(&u, 0.5, &z1);
    let y = plus(&plus(&v, 0.6, &x), 3.2, &z2.iter().map(|z| z.powi(3)).collect::<Vec<_>>());
    for (conditions, k, expected) in [
        (0, 10, 0.205_364_850_183_077_15),
        (1, 10, 0.143_191_651_391_481_05),
        (2, 10, 0.134_494_740_663_617_66),
        (2, 4, 0.147_958_631_091_598_13),
        (2, 15, 0.123_793_834_410_336_42),
    ] {
        let z = &[&z1[..], &z2][..conditions];
        assert_close(conditional_mutual_information(&x, &y, z, k).unwrap(), expected, 1e-9);
        assert_close(cmi_test(&x, &y, z, k, 0, 0, &Progress::default()).unwrap().value, expected, 1e-6);
    }
}

// Expected values from JIDT as above, given the same dithered columns.
#[test]
fn both_estimators_equal_jidt_on_the_santa_fe_recording() {
    let Some(path) = real_data("santa-fe/SFI-heartRate_breathVol_bloodOx-extract.txt") else { return };
    let text = std::fs::read_to_string(path).unwrap();
    let column = |index: usize, dither: f64, seed: u64| {
        let rows = text.lines().filter(|line| !line.starts_with('%') && !line.trim().is_empty());
        let values: Vec<f64> = rows.map(|line| line.split_whitespace().nth(index).unwrap().parse().unwrap()).collect();
        plus(&values, dither, &portable_noise(values.len(), seed))
    };
    let (heart, chest) = (column(0, 0.005, 11), column(1, 0.5, 222));
    let lagged = |series: &[f64], lag: usize| grid::standardised(&series[10 - lag..series.len() - lag]).unwrap();
    for (source, target, expected) in
        [(&heart, &chest, 0.008_914_676_154_629_93), (&chest, &heart, 0.037_750_801_855_342_52)]
    {
        let columns = [lagged(source, 1), lagged(source, 3), lagged(target, 0), lagged(target, 1), lagged(target, 2)];
        assert_close(plain::estimate(&slices(&columns[..2]), &columns[2], &slices(&columns[3..]), 10), expected, 1e-9);
        let placed = grid::on_grid(&columns, 0.0, &mut stream(0, "test", 0));
        let estimator = Estimator::new(&placed[2], &slices(&placed[3..]), 10);
        let fast = estimator.estimates([Version::of(slices(&placed[..2]))], &Progress::default()).unwrap();
        assert_close(fast[0], expected, 1e-4);
    }
}

#[test]
fn a_long_gaussian_series_gives_the_closed_form_at_any_thread_count() {
    let [z, u, v] = [1, 2, 3].map(|index| white(2500, index));
    let (x, y) = (plus(&u, 0.5, &z), plus(&plus(&v, 1.0, &u), 0.5, &z));
    // -ln(1 - r^2) / 2, where r^2 is 1/2 given z, and 1.25 / 2.25 without.
    for (z, expected) in [(&[&z[..]][..], 2f64.ln() / 2.0), (&[], 2.25f64.ln() / 2.0)] {
        let [one, three] =
            [1, 3].map(|threads| on_threads(threads, || cmi_test(&x, &y, z, 10, 3, 0, &Progress::default()).unwrap()));
        assert_eq!(one, three);
        assert_close(one.value, expected, 0.04);
        assert_close(one.value, conditional_mutual_information(&x, &y, z, 10).unwrap(), 1e-4);
        assert!(one.null.iter().all(|surrogate| surrogate.abs() < 0.03), "{:?}", one.null);
    }
}

#[test]
fn a_screened_contest_orders_its_entries_as_an_exact_one_does() {
    let mut close_calls = 0;
    for run in 0..12 {
        let mut series = [0.8, 0.5].map(|memory| autoregressive(memory, white(300, 2 * run + (memory == 0.5) as u64)));
        // A bradycardia leaves the other beats few steps of the coarse grid.
        series[0][100..105].iter_mut().for_each(|value| *value += 8.0 * (run % 3) as f64);
        let series = series.map(|series| grid::standardised(&series).unwrap());
        let placed = grid::on_grid(&series, 1e-4, &mut stream(0, "test", run));
        assert!(placed.iter().all(|series| Screen::suits(series)));
        let (target, source) = (&placed[0], &placed[1]);
        let past = [&target[1..299], &target[..298]];
        let [screened, exact] = [true, false].map(|screened| {
            let (b, z) = (&target[2..], &past[..run as usize % 3]);
            let mut contest =
                Contest::new(b, z, 10, screened.then(|| Screen::new(crate::dsp::simd::level(), b, z).into()));
            let mut random = stream(1, "test", run);
            let versions: Vec<_> = (0..48).map(|_| contest.shuffling_both(&source[2..], &mut random)).collect();
            contest.enter(versions, &Progress::default()).unwrap();
            contest
        });
        assert_eq!(screened.best(0..48), exact.best(0..48));
        for (one, other) in (0..48).flat_map(|one| (0..48).map(move |other| (one, other))) {
            assert_eq!(screened.reaches(one, other), exact.nats(one) >= exact.nats(other));
            close_calls += usize::from(screened.clearly_reaches(one, other).is_none());
        }
        assert_eq!(screened.nats(0), exact.nats(0));
    }
    assert!((100..12 * 48 * 48 / 3).contains(&close_calls), "{close_calls}");
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_kernel_counts_as_its_plain_twin_does_at_every_level(
        seed: u64,
        spare_points in 1..90usize,
        k in 1..24usize,
        (a_columns, z_columns) in (1..3usize, 0..4usize),
        count in 1..=LANES,
        b_varies: bool,
        // The smallest spread makes nearly every distance a tie, and the largest fills the grid.
        spread in prop::sample::select(vec![2, 1000, 1 << 29]),
    ) {
        let points = k + spare_points;
        let mut random = stream(seed, "test", 0);
        let mut columns = |count: usize| -> Vec<Vec<i32>> {
            let mut value = |_| rand::RngExt::random_range(&mut random, -spread..=spread);
            (0..count).map(|_| (0..points).map(&mut value).collect()).collect()
        };
        let (b, z) = (columns(1).remove(0), columns(z_columns));
        let version = |_| owning(columns(a_columns), columns(1).pop().filter(|_| b_varies && z_columns > 0));
        let versions: Vec<Version> = (0..count).map(version).collect();
        let expected: Vec<_> = versions.iter().map(|version| plain_counts(version, &b, &z, k, |value| value)).collect();

        let batch = Batch::take(&mut versions.into_iter()).unwrap();
        for (name, level) in available_levels() {
            let estimator = Estimator::at_level(level, &b, &slices(&z), k);
            let found = estimator.counts(estimator.kept.as_ref().unwrap(), &batch);
            for (lane, expected) in expected.iter().enumerate() {
                let in_lane = |counts: &LaneCounts| {
                    let [z, az, bz] = [counts.z, counts.az, counts.bz].map(|lanes| lanes.0[lane] as usize);
                    plain::Counts { z, az, bz }
                };
                prop_assert_eq!(&found.iter().map(in_lane).collect::<Vec<_>>(), expected, "{}", name);
            }
        }
    }
}
