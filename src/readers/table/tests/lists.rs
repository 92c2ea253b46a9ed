use std::sync::LazyLock;

use super::*;
use crate::readers::table::{read_beats, read_breaths, read_times};
use crate::readers::{TableKind, TimeUnit};
use crate::recording::{Beats, Breaths, Label, Table};
use crate::testing::{assert_close, real_data};

/// 600 intervals in steps of 2 ms, from a preterm infant; without the data folder, a made-up series.
static RR: LazyLock<Vec<f64>> = LazyLock::new(|| match real_data("pics-rr/infant7_rr.csv.gz") {
    Some(path) => {
        let text = std::io::read_to_string(flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap())).unwrap();
        text.lines().skip(1).take(600).map(|line| line.parse().unwrap()).collect()
    }
    None => (0..600).map(|beat| f64::from(330 + 2 * (beat * beat % 13))).collect(),
});

/// The time of each beat.
static BEATS_MS: LazyLock<Vec<f64>> =
    LazyLock::new(|| (0..=RR.len()).map(|end| RR[..end].iter().sum::<f64>() + 0.0).collect());

fn intervals(header: &str, cell: impl Fn(f64) -> String) -> String {
    table(header, &RR, |_, rr_ms| cell(rr_ms))
}

/// A row for each interval, from the time of the beat that ends it.
fn stamped(header: &str, row: impl Fn(f64, f64) -> String) -> String {
    table(header, &RR, |index, rr_ms| row(BEATS_MS[index + 1], rr_ms))
}

fn times(header: &str, cell: impl Fn(f64) -> String) -> String {
    table(header, &BEATS_MS, |_, time_ms| cell(time_ms))
}

fn seconds(ms: f64) -> String {
    (ms / 1000.0).to_string()
}

#[track_caller]
fn assert_are_the_beats(beats: &Beats) {
    assert!(beats.rr_ms[0].is_nan() && beats.rr_ms[1..] == *RR, "{:?}", &beats.rr_ms[..5]);
    assert_eq!(beats.resolution_ms, 2.0);
    for (time_s, expected_ms) in beats.times_s.iter().zip(&*BEATS_MS) {
        assert_close(time_s - beats.times_s[0], expected_ms / 1000.0, 1e-9);
    }
}

macro_rules! the_same_beats {
    ($($name:ident: $content:expr;)*) => {$(
        #[test]
        fn $name() {
            let (recording, notes) = read_with($content, |_| {});
            assert_are_the_beats(&recording.unwrap().beats.unwrap());
            assert_eq!(notes.warnings().next(), None);
        }
    )*};
}

the_same_beats! {
    bare_milliseconds: intervals("", |ms| ms.to_string());
    bare_seconds: intervals("", seconds);
    bare_seconds_with_decimal_commas: intervals("", seconds).replace('.', ",");
    bare_milliseconds_with_decimal_commas: intervals("", |ms| format!("{ms},0"));
    byte_order_mark_before_the_first_interval: format!("\u{FEFF}{}", intervals("", |ms| ms.to_string()));
    title_above_bare_intervals: intervals("Night 2, cot 4\n", |ms| ms.to_string());
    named_with_spaces: intervals("RR interval (ms)", |ms| ms.to_string());
    named_with_a_comma: intervals("RR, s", |ms| seconds(ms).replace('.', ","));
    unit_row: intervals("IBI\ns", seconds);
    beside_a_heart_rate: intervals("HR,RR", |ms| format!("{:.0},{ms}", 60_000.0 / ms));
    numbered_rows: table("beat,rr", &RR, |index, ms| format!("{},{ms}", index + 1));
    numbered_rows_and_no_header: table("", &RR, |index, ms| format!("{index},{ms}"));
    in_a_workbook: xlsx(&[&intervals("rr_ms", |ms| ms.to_string())]);
    with_times: stamped("time_s,rr_ms", |time, ms| format!("{},{ms}", seconds(time)));
    with_times_and_no_header: stamped("", |time, ms| format!("{}\t{}", seconds(time), seconds(ms)));
    with_opening_times: stamped("time,rr", |time, ms| format!("{},{ms}", time - ms));
    with_whole_second_stamps: stamped("time;RR", |time, ms| format!("{};{ms}", &clock(time as usize + 86_300_000)[..8]));
    beat_times: times("time_s", seconds);
    bare_beat_times: times("", seconds);
    bare_beat_times_with_decimal_commas: times("", seconds).replace('.', ",");
    beat_times_in_milliseconds: times("time", |ms| ms.to_string());
    beat_times_on_the_clock: times("R peak", |ms| clock(ms as usize + 86_300_000));
    beat_times_as_iso_stamps: times("", |ms| format!("2024-03-31 {}", clock(ms as usize + 36_000_000)));
    beat_times_in_unix_seconds: times("", |ms| seconds(ms + 1_711_886_400_000.0));
}

#[test]
fn sample_indices_need_a_rate() {
    let halved = |ms: f64| (ms / 2.0).to_string();
    for text in [times("", halved), times("sample", halved), times("r_peaks", halved), intervals("rr", halved)] {
        assert_refused(&text, &["samples", "--rate"]);
        assert_are_the_beats(&read_with(text, |input| input.rate_hz = Some(500.0)).0.unwrap().beats.unwrap());
    }
    assert_refused(times("", |ms| (ms * 2.0).to_string()), &["--unit samples"]);
    let (recording, _) = read_with(intervals("", halved), |input| {
        (input.rate_hz, input.unit) = (Some(500.0), Some(TimeUnit::Samples));
    });
    assert_are_the_beats(&recording.unwrap().beats.unwrap());
}

#[test]
fn whole_numbers_that_could_count_samples_earn_a_warning() {
    for header in ["", "rpeaks"] {
        let (recording, notes) = read_with(times(header, |ms| ms.to_string()), |_| {});
        assert_are_the_beats(&recording.unwrap().beats.unwrap());
        assert!(notes.warnings().any(|warning| warning.contains("--rate")), "{notes:?}");
    }
}

#[test]
fn a_worksheet_called_ibi_holds_intervals() {
    let book = |series: &str| {
        let stats = sheet_data("Segment Number,1,2\nMean IBI,420,421\nRSA,3.1,3.2");
        named_workbook(&[stats, sheet_data(series)], &["HRV Stats", "IBI"], "")
    };
    assert_are_the_beats(&read(book(&intervals("1", |ms| ms.to_string()))).beats.unwrap());
    let segments = book(&intervals("1,2", |ms| format!("{},{ms}", 900.0 - ms)));
    assert_refused(&segments, &["worksheet 'IBI'", "--ecg"]);
    let (second, _) = read_with(segments, |input| input.ecg = Some("column 2".into()));
    assert_are_the_beats(&second.unwrap().beats.unwrap());
}

#[test]
fn rates_and_trends_are_not_intervals() {
    let rate = |ms: f64| format!("{:.1}", 60_000.0 / ms);
    assert_refused(intervals("HR (bpm)", rate), &["cannot replace RR intervals", "no time column"]);
    assert_refused(intervals("", rate), &["heart rate"]);
    assert!(read(table("time_s,hr,spo2", &RR, |second, ms| format!("{second},{},97", rate(ms)))).beats.is_none());
    assert_refused(intervals("RR", |ms| (ms / 8.0).to_string()), &["--unit"]);
    assert_refused(table("time_s,rr_ms", &RR, |step, ms| format!("{},{ms}", step as f64 / 4.0)), &["resampled"]);
}

#[test]
fn what_could_be_read_two_ways_names_the_remedy() {
    assert_refused("412,416,420,410\n", &["one row"]);
    assert_refused(intervals("rr_ms", seconds), &["milliseconds", "--unit s"]);
    assert_refused(intervals("", |ms| format!("{ms},{:.0}", 60_000.0 / ms)), &["decimal comma", "header"]);
    assert_refused("rr_ms\n412\nabout 400\n416\n420\n410\n", &["line 3", "'about 400'"]);
    assert_refused("rr_ms\nabout 400\n412\n416\n420\n410\n", &["line 2", "'about 400'"]);
    let with_heights = table("time_s,height", &BEATS_MS, |row, ms| format!("{},{}", seconds(ms), row * 7 % 11 + 20));
    assert_refused(&with_heights, &["--kind beats"]);
    let (recording, _) = read_with(with_heights, |input| input.kind = Some(TableKind::BeatTimes));
    assert_are_the_beats(&recording.unwrap().beats.unwrap());
}

#[test]
fn a_missing_interval_is_a_gap() {
    for missing in ["NaN", "NA", "\"\"", "#N/A", "0"] {
        let (recording, notes) = read_with(format!("rr\n400\n410\n{missing}\n420\n"), |_| {});
        let beats = recording.unwrap().beats.unwrap();
        assert_eq!(format!("{:?}", beats.rr_ms), "[NaN, 400.0, 410.0, NaN, 420.0]");
        assert_eq!(beats.times_s, [0.0, 0.4, 0.81, 1.22, 1.64]);
        assert!(notes.warnings().any(|warning| warning.contains("missing")));
    }
    let (_, notes) = read_with("400\n410\n\n420\n405\n", |_| {});
    assert!(notes.warnings().any(|warning| warning.contains("1 empty row")));
}

#[test]
fn times_that_run_ahead_of_the_intervals_are_a_gap() {
    let late = |time_ms: f64| time_ms + if time_ms > BEATS_MS[300] { 9000.0 } else { 0.0 };
    let exact = stamped("time_s,rr_ms", |time, ms| format!("{},{ms}", seconds(late(time))));
    let rough = stamped("time,rr_ms", |time, ms| format!("{},{ms}", &clock(late(time) as usize + 36_000_000)[..8]));
    for (text, tolerance_s) in [(exact, 1e-9), (rough, 1.0)] {
        let beats = read(text).beats.unwrap();
        assert!(beats.rr_ms[1..301] == RR[..300] && beats.rr_ms[301].is_nan() && beats.rr_ms[302..] == RR[300..]);
        assert_close(beats.times_s[301] - beats.times_s[300], 9.0, tolerance_s);
    }
}

fn saved(folder: &Folder, table: &Table) -> Input {
    let mut csv = Vec::new();
    table.write_csv(&mut csv).unwrap();
    Input::new(folder.save("out.csv", csv))
}

#[test]
fn our_beats_table_reads_back_with_its_gaps_labels_and_removed_beats() {
    let mut beats =
        Beats::from_times((0..40).map(|beat| 3.1 + 0.41 * f64::from(beat) + f64::from(beat).sin() / 99.0).collect());
    beats.rr_ms[10] = f64::NAN;
    beats.rr_ms[20] = 409.5;
    beats.labels[18..23].copy_from_slice(&[
        Label::Rejected,
        Label::Inserted,
        Label::Replaced,
        Label::Manual,
        Label::Rejected,
    ]);
    beats.removed_s = vec![beats.times_s[5] + 0.1, beats.times_s[5] + 0.2, beats.times_s[22] + 0.2];
    let folder = Folder::new();
    let (input, notes) = (saved(&folder, &beats.table()), &mut Notes::default());
    for found in [
        super::read_input(&input, notes).unwrap().beats.unwrap(),
        marks_in(&input, Clock::TimeColumn(2.0), read_beats, notes).unwrap(),
    ] {
        assert_eq!(format!("{found:?}"), format!("{beats:?}"));
    }
    let marks = marks_in(&input, Clock::Unknown, read_times, notes).unwrap().marks;
    assert!(marks.iter().map(|mark| mark.time_s).eq(beats.times_s));
}

#[test]
fn our_breaths_table_reads_back_but_not_as_a_recording() {
    let mut breaths = Breaths::from_times(vec![0.75, 1.875, 3.0, 30.5, 31.25]);
    breaths.onsets_s = vec![0.25, f64::NAN, 2.5, 30.0, 30.75];
    (breaths.intervals_s[3], breaths.labels[4]) = (f64::NAN, Label::Rejected);
    let folder = Folder::new();
    let (input, notes) = (saved(&folder, &breaths.table()), &mut Notes::default());
    assert_eq!(format!("{:?}", marks_in(&input, Clock::Unknown, read_breaths, notes).unwrap()), format!("{breaths:?}"));
    assert_eq!(marks_in(&input, Clock::Unknown, read_times, notes).unwrap().marks.len(), 5);
    assert!(super::read_input(&input, notes).unwrap_err().to_string().contains("--breaths"));
}

#[test]
fn marks_on_the_recordings_clock_are_moved_to_its_start() {
    let folder = Folder::new();
    let wave = |time: &dyn Fn(usize) -> String| read(table("time,ecg", &[0.1; 50], |row, _| time(2 * row) + ",0.1"));
    let first_s = |text: String, recording: Recording| {
        let input = Input::new(folder.save("marks.csv", text));
        marks_in(&input, recording.clock, read_beats, &mut Notes::default()).unwrap().times_s[0]
    };
    let in_seconds = |ms: usize| seconds(ms as f64 + 432_000.0);
    let on_the_clock = |ms: usize| clock(ms + 86_399_000);
    let with_dates = |ms: usize| format!("2024-03-31T{}Z", clock(ms + 36_000_000));
    for time in [&in_seconds as &dyn Fn(usize) -> String, &on_the_clock, &with_dates] {
        assert_close(first_s(times("time", |ms| time(ms as usize + 1500)), wave(time)), 1.5, 1e-6);
    }
}

#[test]
fn the_real_lists_read_whole() {
    let (Some(rr), Some(marks)) =
        (real_data("pics-rr/infant1_rr.csv.gz"), real_data("stress/infant1_dropouts.beats.csv"))
    else {
        return;
    };
    let beats = super::read_input(&Input::new(rr), &mut Notes::default()).unwrap().beats.unwrap();
    // pandas.read_csv(path).rr_ms: len, sum
    assert_eq!(
        (beats.len() - 1, beats.rr_ms[1..].iter().sum::<f64>(), beats.resolution_ms),
        (411_793, 160_034_732.0, 4.0)
    );
    let written: Vec<f64> = std::fs::read_to_string(&marks).unwrap().lines().flat_map(str::parse).collect();
    assert_eq!(super::read_input(&Input::new(marks), &mut Notes::default()).unwrap().beats.unwrap().times_s, written);
}
