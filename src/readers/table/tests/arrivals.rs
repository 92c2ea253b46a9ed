//! Stamps that are times of arrival.

use super::*;
use crate::recording::Beats;
use crate::testing::assert_close;

fn series() -> Vec<f64> {
    (0..900).map(|beat| f64::from(405 + beat * beat % 31)).collect()
}

/// Each interval with the time of the beat that ends it, less the beats from 400 to just before `lost_to`.
fn beats_ms(lost_to: usize) -> Vec<(usize, f64)> {
    let rr = series();
    let kept = (0..rr.len()).filter(|row| !(400..lost_to).contains(row));
    kept.map(|row| (36_020_000 + rr[..=row].iter().sum::<f64>() as usize, rr[row])).collect()
}

fn log(rows: &[(usize, f64)], stamp: impl Fn(usize, usize) -> String) -> String {
    let lines = rows.iter().enumerate().map(|(row, &(time_ms, rr_ms))| format!("{},{rr_ms}\n", stamp(row, time_ms)));
    lines.fold("timestamp,rr\n".to_owned(), |text, line| text + &line)
}

fn gaps(beats: &Beats) -> Vec<usize> {
    (1..beats.len()).filter(|&beat| beats.rr_ms[beat].is_nan()).collect()
}

fn measured(beats: &Beats) -> Vec<f64> {
    beats.rr_ms.iter().copied().filter(|rr_ms| rr_ms.is_finite()).collect()
}

#[test]
fn logged_intervals_keep_their_order_and_only_their_true_gap() {
    let loggers: [&dyn Fn(usize, usize) -> String; 6] = [
        &|row, ms| clock(ms + row * row % 7 * 100),
        &|_, ms| clock(ms.next_multiple_of(1000) + ms / 1000 * 7 % 40),
        &|row, ms| clock(ms.next_multiple_of(5000) + row % 2),
        &|row, ms| clock(ms + if row % 25 == 9 { 500 } else { 0 }),
        &|_, ms| clock(ms)[..8].to_owned(),
        // The link stalls for 8 s, and then delivers everything.
        &|_, ms| clock(if (36_100_000..36_108_000).contains(&ms) { 36_108_000 } else { ms.next_multiple_of(1000) }),
    ];
    for (logger, stamp) in loggers.into_iter().enumerate() {
        for (lost_to, expected) in [(400, &[][..]), (450, &[401])] {
            let rows = beats_ms(lost_to);
            let (recording, notes) = read_with(log(&rows, stamp), |_| {});
            let beats = recording.unwrap().beats.unwrap();
            assert!(measured(&beats).into_iter().eq(rows.iter().map(|row| row.1)), "logger {logger}");
            assert_eq!((&gaps(&beats)[..], notes.warnings().next()), (expected, None), "logger {logger}");
            assert_close(beats.times_s[beats.len() - 1], series().iter().sum::<f64>() / 1000.0, 1.0);
        }
    }
}

#[test]
fn stamps_in_whole_minutes_make_no_gaps() {
    let (recording, notes) = read_with(log(&beats_ms(400), |_, ms| format!("2024-03-05 {}", &clock(ms)[..5])), |_| {});
    let beats = recording.unwrap().beats.unwrap();
    assert_eq!((measured(&beats), gaps(&beats), notes.warnings().next()), (series(), vec![], None));
}

#[test]
fn a_clock_that_is_set_back_is_a_gap_with_a_warning() {
    let text = log(&beats_ms(400), |row, ms| clock(ms.next_multiple_of(1000) - if row < 500 { 0 } else { 3_600_000 }));
    let (recording, notes) = read_with(text, |_| {});
    let beats = recording.unwrap().beats.unwrap();
    assert_eq!((measured(&beats), gaps(&beats)), (series(), vec![501]));
    assert!(notes.warnings().any(|warning| warning.contains("a clock change")));
}

#[test]
fn intervals_that_are_out_of_order_are_refused() {
    let (mut swapped, mut by_length, mut reversed) = (beats_ms(400), beats_ms(400), beats_ms(400));
    swapped.swap(100, 101);
    by_length.sort_by(|first, second| first.1.total_cmp(&second.1));
    reversed.reverse();
    assert_refused(log(&swapped, |_, ms| clock(ms)), &["line 103", "sort the rows"]);
    for rows in [by_length, reversed] {
        for step_ms in [1, 1000] {
            assert_refused(log(&rows, |_, ms| clock(ms.next_multiple_of(step_ms))), &[]);
        }
    }
}

#[test]
fn a_waveform_in_late_packets_is_even() {
    let values: Vec<f64> = (0..2500).map(|row| f64::from(row * 7 % 11)).collect();
    let stamp_s = |row: usize| (4 * row + (row / 64).pow(2) * 5 % 17) as f64 / 1000.0;
    let (recording, notes) =
        read_with(table("time_s,ecg", &values, |row, it| format!("{},{it}", stamp_s(row))), |_| {});
    let signal = &recording.unwrap().signals[0];
    assert_eq!((signal.rate_hz, signal.stretches.len(), samples(signal)), (250.0, 1, values));
    assert!(notes.warnings().any(|warning| warning.contains("times of arrival")));
}
