use std::f64::consts::TAU;

use proptest::prelude::*;

use super::correlation::{FilterBank, Place};
use super::regression::h2;
use super::*;
use crate::dsp::describe::mean;
use crate::dsp::simd::available_levels;
use crate::events::windows::Window;
use crate::measures::coupling::test_series::{autoregressive, on_threads, white};
use crate::recording::{Signal, Spans};
use crate::testing::{assert_close, seeded};
use crate::{Progress, Table};

/// The plain twin of the kernel: R2 at one time and frequency, straight from its formula, at 4 Hz.
fn direct_r2([x, y]: [&[f64]; 2], time: usize, frequency_hz: f64, settings: &TimeFrequencySettings) -> f64 {
    let [half_filter, half_window, longest_delay] =
        [settings.filter_s / 2.0, settings.window_s / 2.0, settings.longest_delay_s]
            .map(|s| (4.0 * s).round() as isize);
    let tap = |k: isize| {
        let hamming = 0.54 - 0.46 * (TAU * (k + half_filter) as f64 / (2 * half_filter) as f64).cos();
        hamming * (TAU * frequency_hz * k as f64 / 4.0).cos()
    };
    let taps: Vec<_> = (-half_filter..=half_filter).map(|k| (k, tap(k))).collect();
    let window = |series: &[f64], centre: isize| {
        let filtered = |at: isize| taps.iter().map(|(k, tap)| tap * series[(at - k) as usize]).sum();
        let values: Vec<f64> = (centre - half_window..=centre + half_window).map(filtered).collect();
        let mean = mean(&values);
        values.iter().map(|value| value - mean).collect::<Vec<_>>()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let x = window(x, time as isize);
    let at_delay = |delay: isize| {
        let y = window(y, time as isize + delay);
        dot(&x, &y).powi(2) / (dot(&x, &x) * dot(&y, &y))
    };
    (-longest_delay..=longest_delay).map(at_delay).fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_kernel_equals_the_formula_at_every_level(
        seed in 0..1000u64,
        (filter_s, window_s, longest_delay_s) in (1.0..10.0, 2.0..20.0, 0.0..2.0),
    ) {
        let settings = TimeFrequencySettings { filter_s, window_s, longest_delay_s, frequency_step_hz: 0.17, ..Default::default() };
        let x: Vec<f64> = autoregressive(0.9, white(170, seed)).iter().map(|value| 400.0 + value).collect();
        let y = white(170, seed + 1);
        let overlaps = [Overlap::unshifted(170), Overlap { x: 13..163, first_of_y: 20 }];
        for (name, level) in available_levels() {
            let bank = FilterBank::new(4.0, &settings, level);
            let mut checked = 0;
            bank.correlate([&x, &y], &overlaps, |Place { overlap, first_frequency: first }, cells| {
                let pair = overlaps[overlap].of([&x, &y]);
                assert_eq!(cells.len(), pair[0].len() - 2 * bank.margin());
                for time in [0, cells.len() / 2, cells.len() - 1] {
                    for (cell, &frequency_hz) in cells[time].iter().zip(&bank.frequencies_hz[first..]) {
                        assert_close(*cell, direct_r2(pair, bank.margin() + time, frequency_hz, &settings), 1e-9);
                        checked += 1;
                    }
                }
            });
            prop_assert_eq!(checked, 2 * 3 * 11, "{}", name);
        }
    }
}

#[test]
fn the_map_equals_the_formula_across_pieces_and_is_empty_near_a_gap() {
    let settings = TimeFrequencySettings::default();
    let (mut x, y) = (autoregressive(0.9, white(3000, 1)), white(3000, 2));
    x[200] = f64::NAN;
    let map = pair_map([&x, &y], 4.0, &settings, &Progress::default()).unwrap();
    assert_eq!(map.frequencies_hz.len(), 90);
    for time in [56, 143, 257, 2816, 2817, 2943] {
        for column in [0, 7, 8, 89] {
            let frequency_hz = 0.01 + 0.02 * column as f64;
            assert_close(map.r2[time * 90 + column], direct_r2([&x, &y], time, frequency_hz, &settings), 1e-9);
        }
    }
    assert!([55, 144, 256, 2944].into_iter().all(|time| map.r2[time * 90].is_nan()));
}

/// Noises that share a wandering tone near 0.9 Hz from 100 to 200 s, y following x by `delay` samples.
fn planted(delay: usize) -> [Vec<f64>; 2] {
    let phase = autoregressive(1.0, white(1300, 3).iter().map(|noise| TAU * 0.9 / 4.0 + 0.3 * noise).collect());
    let size = autoregressive(0.8, white(1300, 4));
    let with_tone = |index: u64, delay: usize| {
        let mut series = white(1200, index);
        (400..800).for_each(|n| series[n + delay] += 6.0 * size[n] * phase[n].sin());
        series
    };
    [with_tone(1, 0), with_tone(2, delay)]
}

fn band_table([x, y]: &[Vec<f64>; 2], rate_hz: f64, settings: &TimeFrequencySettings) -> Table {
    pair_table(["a", "b"], [x, y], rate_hz, settings, &Progress::default()).unwrap()
}

#[test]
fn a_planted_coupling_is_found_in_its_band_time_and_delay() {
    let settings = TimeFrequencySettings::default();
    let [x, y] = planted(6);
    let map = pair_map([&x, &y], 4.0, &settings, &Progress::default()).unwrap();
    let mean_at_tone = |times: Range<usize>| mean(&times.map(|time| map.r2[time * 90 + 45]).collect::<Vec<_>>());
    assert!(mean_at_tone(450..750) > 0.95 && mean_at_tone(60..340) < 0.6 && mean_at_tone(860..1140) < 0.6);

    let table = band_table(&[x, y], 4.0, &settings);
    let [found, chance] = ["fraction_above", "chance_fraction_above"].map(|column| table.numbers(column).unwrap());
    assert!(found[5] > 0.3 && found.iter().all(|&other| other <= found[5]) && chance[5] < 0.02, "{found:?} {chance:?}");
    assert_close(table.numbers("share_of_all_above").unwrap().iter().sum(), 1.0, 1e-12);

    let too_short = TimeFrequencySettings { longest_delay_s: 0.25, ..settings };
    assert!(band_table(&planted(6), 4.0, &too_short).numbers("fraction_above").unwrap()[5] < 0.05);
}

#[test]
fn unrelated_series_sit_at_their_chance_level() {
    let table = band_table(&[1, 2].map(|index| autoregressive(0.7, white(6000, index))), 4.0, &Default::default());
    for (column, tolerance) in [("mean_r2", 0.04), ("h2_x_to_y", 0.01), ("h2_y_to_x", 0.01)] {
        let chance = table.numbers(&format!("chance_{column}")).unwrap();
        table
            .numbers(column)
            .unwrap()
            .into_iter()
            .zip(chance)
            .for_each(|(found, chance)| assert_close(found, chance, tolerance));
    }
}

#[test]
fn flat_short_and_slow_columns_give_reasons() {
    let note = |pair: [Vec<f64>; 2], rate_hz: f64, row: usize| {
        band_table(&pair, rate_hz, &Default::default()).column("notes").unwrap()[row].as_str().unwrap().to_owned()
    };
    assert_eq!(note([white(400, 1), vec![0.1; 400]], 4.0, 3).matches("does not vary").count(), 1);
    assert!(note([white(100, 1), white(100, 2)], 4.0, 3).contains("needs 29 s of both series without a gap"));
    assert!(note([white(400, 1), white(400, 2)], 2.0, 6).contains("above half the sampling rate"));
    assert!(note([white(400, 1), white(400, 2)], 4.0, 0).contains("cannot separate this band"));
}

#[test]
fn fast_columns_are_low_passed_before_their_rate_is_lowered() {
    let tone = |frequency_hz: f64, n: usize| (TAU * frequency_hz * n as f64 / 50.0).sin();
    // Unfiltered, the louder tone would come out at 1.5 Hz.
    let y = (0..6000).map(|n| tone(0.77, n) + 5.0 * tone(5.5, n)).collect();
    let table = band_table(&[white(6000, 1), y], 50.0, &Default::default());
    assert_close(table.numbers("y_peak_hz").unwrap()[0], 0.77, 0.002);
}

#[test]
fn h2_equals_its_formula() {
    let x = autoregressive(0.5, white(506, 1));
    let y: Vec<f64> =
        white(506, 2).iter().enumerate().map(|(n, noise)| noise + x[n.saturating_sub(2)].powi(2)).collect();
    let mut points: Vec<(f64, f64)> = (3..503).map(|n| (x[n], y[n + 2])).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (sorted_x, sorted_y): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
    let [knots_x, knots_y] = [&sorted_x, &sorted_y].map(|sorted| sorted.chunks(50).map(mean).collect::<Vec<_>>());
    let curve = Curve::linear(&knots_x, &knots_y);
    let error: f64 = curve.at(sorted_x.into_iter()).zip(&sorted_y).map(|(fitted, y)| (y - fitted).powi(2)).sum();
    let deviations = crate::dsp::describe::variance(&sorted_y) * 499.0;

    let found = h2(&[[&x, &y]], 10, 3).unwrap();
    assert_eq!(found.delay, 2);
    assert_close(found.h2, 1.0 - error / deviations, 1e-12);
    assert!(found.h2 > 0.6 && h2(&[[&y, &x]], 10, 3).unwrap().h2 < 0.2);
}

#[test]
fn h2_keeps_tied_values_in_one_bin() {
    let x: Vec<f64> = (0..200).map(|n| f64::from(n % 20 == 0)).collect();
    assert_close(h2(&[[&x, &x]], 10, 0).unwrap().h2, 1.0, 1e-12);
}

#[test]
fn a_recordings_table_finds_sinus_arrhythmia_at_any_thread_count() {
    // The rhythm must wander, or it would correlate just as well after a shift.
    let phase = autoregressive(1.0, white(20_000, 1).iter().map(|noise| TAU * 0.7 / 50.0 + 0.06 * noise).collect());
    let mut times_s = vec![0.0];
    for noise in white(900, 2) {
        let last_s = times_s[times_s.len() - 1];
        // The interval sits at its end, half a second after this breathing: a whole number of grid steps.
        let breathing = phase[((last_s - 0.1) * 50.0_f64).round() as usize].sin();
        times_s.push(last_s + 0.4 + 0.01 * breathing + 0.002 * noise);
    }
    let beats = Beats::from_times(times_s);
    let signal = Signal::from_samples("RESP", "", 50.0, phase.iter().map(|phase| phase.sin()).collect());
    let unreadable: Spans = [Span::new(200.0, 300.0)].into_iter().collect();
    let breathing = Breathing { signal: &signal, unreadable: &unreadable, settings: &Default::default() };
    let windows = [(20.0, 170.0), (190.0, 310.0)].map(|(start, end)| Window::over(Span::new(start, end), &beats));
    let settings = TimeFrequencySettings { thresholds: vec![0.9, 0.6], ..Default::default() };
    let run = || table(&beats, breathing, &windows, &settings, &Progress::default()).unwrap();
    let found = on_threads(1, run);
    assert_eq!(found, on_threads(3, run));

    let column = |name: &str| found.numbers(name).unwrap();
    assert_eq!((found.len(), column("low_hz")[4], column("threshold")[14]), (40, 0.6, 0.6));
    assert!(column("fraction_above")[4] > 0.8 && column("fraction_above")[14] >= column("fraction_above")[4]);
    assert!(column("h2_resp_to_rr")[0] > 0.8 && column("chance_h2_resp_to_rr")[0] < 0.3);
    assert_close(column("breathing_peak_hz")[0], 0.7, 0.03);
    assert!(found.column("notes").unwrap()[9].as_str().unwrap().contains("above half the heart rate"));
    assert!(column("mean_r2")[20].is_nan());
    assert_close(column("usable_fraction")[20], 20.0 / 120.0, 1e-9);
}
