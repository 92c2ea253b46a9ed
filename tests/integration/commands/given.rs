//! Beats and breaths that a file gives.

use std::fs;
use std::path::Path;

use crate::command::{neorhythm, number, read_rows};

fn write_times(path: &Path, times_s: impl Iterator<Item = f64>) {
    fs::write(path, format!("time_s\n{}", times_s.map(|time_s| format!("{time_s:.3}\n")).collect::<String>())).unwrap();
}

/// A minute of simulated ECG with a beat every 0.4 s, but for a true pause at 10.2 s and no samples from 30 to 31.2 s.
fn write_ecg(path: &Path) -> Vec<f64> {
    let beats_s = (0..150).filter(|beat| !matches!(beat, 25 | 75..78)).map(|beat| 0.2 + 0.4 * f64::from(beat));
    let beats_s: Vec<f64> = beats_s.collect();
    let row = |sample: u32| {
        let time_s = f64::from(sample) / 250.0;
        let spikes: f64 = beats_s.iter().map(|beat_s| (-((time_s - beat_s) / 0.01).powi(2)).exp()).sum();
        let value =
            if (30.0..31.2).contains(&time_s) { f64::NAN } else { spikes + 0.01 * (time_s * time_s * 99.0).sin() };
        format!("{time_s},{value:.4}\n")
    };
    fs::write(path, format!("time_s,ecg\n{}", (0..15_000).map(row).collect::<String>())).unwrap();
    beats_s
}

#[test]
fn the_ecg_tells_a_true_pause_from_a_missed_mark() {
    let folder = tempfile::tempdir().unwrap();
    let beats_s = write_ecg(&folder.path().join("x.csv"));
    write_times(&folder.path().join("marks.csv"), beats_s.into_iter().filter(|time_s| (time_s - 20.2).abs() > 0.1));
    let beats = neorhythm(folder.path(), "beats x.csv --beats marks.csv").rows();
    let inserted = beats.iter().filter(|beat| beat["label"] == "inserted").map(|beat| number(beat, "time_s").round());
    assert_eq!(inserted.collect::<Vec<_>>(), [20.0]);
}

#[test]
fn a_gap_stays_a_gap_in_written_annotations() {
    let folder = tempfile::tempdir().unwrap();
    write_ecg(&folder.path().join("x.csv"));
    let gaps = |call: &str| -> Vec<bool> {
        neorhythm(folder.path(), call).rows().iter().map(|beat| beat["rr_ms"].is_empty()).collect()
    };
    let detected = gaps("beats x.csv --wfdb copy.qrs");
    assert_eq!(detected.iter().filter(|&&is_gap| is_gap).count(), 2);
    assert_eq!(gaps("beats copy.qrs --clean none"), detected);
}

#[test]
fn an_apnoea_that_crosses_an_edge_is_cut_there_and_unmarked_time_is_unobserved() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("rr.txt"), "400\n410\n390\n".repeat(500)).unwrap();
    write_times(&folder.path().join("breaths.csv"), (1..30).chain(62..=120).map(f64::from));
    for (range, expected) in [("--to 60", [29.0, 60.0]), ("--from 35", [35.0, 62.0])] {
        let first = &neorhythm(folder.path(), &format!("events rr.txt --breaths breaths.csv {range}")).rows()[0];
        assert_eq!((&*first["kind"], ["start_s", "end_s"].map(|edge| number(first, edge))), ("apnoea", expected));
    }
    neorhythm(folder.path(), "analyze rr.txt --breaths breaths.csv --out out").ended_with(0, "8 min of 10 min");
    let usable = number(&read_rows(folder.path().join("out/summary.csv"))[0], "breathing_usable_fraction");
    crate::testing::assert_close(usable, 0.2, 1e-6);
}

#[test]
fn settings_decide_how_long_a_time_between_marks_is_a_hole() {
    let folder = tempfile::tempdir().unwrap();
    // Beats every 0.5 s but for one step of 4 s, and breaths every second but for one of 70 s.
    write_times(&folder.path().join("beats.csv"), (0..50).chain(57..300).map(|beat| 0.5 * f64::from(beat)));
    write_times(&folder.path().join("breaths.csv"), (1..30).chain(99..140).map(f64::from));
    // The same as WFDB marks of code 1 at 10 Hz.
    let annotations = |steps: Vec<u16>| {
        steps.iter().flat_map(|step| (1 << 10 | step).to_le_bytes()).chain([0, 0]).collect::<Vec<_>>()
    };
    fs::write(folder.path().join("r.hea"), "r 0 10 1500\n").unwrap();
    fs::write(folder.path().join("r.qrs"), annotations([vec![5; 50], vec![40], vec![5; 200]].concat())).unwrap();
    fs::write(folder.path().join("r.resp"), annotations([vec![10; 30], vec![700], vec![10; 30]].concat())).unwrap();

    for (call, key, column, usual, long) in [
        ("beats beats.csv", "beat", "rr_ms", 500.0, 4000.0),
        ("beats r --beats beats.csv", "beat", "rr_ms", 500.0, 4000.0),
        ("beats r --beats qrs", "beat", "rr_ms", 500.0, 4000.0),
        ("breaths r --breaths breaths.csv", "breath", "interval_s", 1.0, 70.0),
        ("breaths r --breaths resp", "breath", "interval_s", 1.0, 70.0),
    ] {
        let longest = |flags: &str| {
            let rows = neorhythm(folder.path(), &format!("{call} --clean none {flags}")).rows();
            rows.iter().filter_map(|row| row[column].parse().ok()).fold(0.0, f64::max)
        };
        assert_eq!(
            [longest(""), longest(&format!("--set marks.longest_{key}_interval_s=80"))],
            [usual, long],
            "{call}"
        );
    }
}

#[test]
fn one_file_of_marks_is_not_applied_to_several_recordings() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.txt", "b.txt", "marks.txt"] {
        fs::write(folder.path().join(name), "400\n410\n390\n".repeat(50)).unwrap();
    }
    neorhythm(folder.path(), "analyze a.txt b.txt --beats marks.txt").ended_with(2, "cohort sheet");
}

#[test]
fn welch_sees_the_last_minute_of_the_first_window_as_it_does_of_the_second() {
    let folder = tempfile::tempdir().unwrap();
    // Two equal windows of 300 s, calm but for a swing late in each.
    let swing = |beat: u32| if (650..700).contains(&beat) { 50.0 } else { 1.0 };
    let interval = |beat: u32| 400.0 + swing(beat) * (std::f64::consts::TAU * f64::from(beat) / 25.0).sin();
    let lines: String = (0..1510).map(|beat| format!("{:.6}\n", interval(beat % 750))).collect();
    fs::write(folder.path().join("rr.txt"), format!("rr_ms\n{lines}")).unwrap();
    let windows = neorhythm(folder.path(), "hrv rr.txt --clean none").rows();
    crate::testing::assert_close(number(&windows[0], "lf_ms2") / number(&windows[1], "lf_ms2"), 1.0, 0.02);
}

#[test]
fn commands_that_use_no_sleep_states_say_nothing_of_them() {
    let folder = tempfile::tempdir().unwrap();
    write_times(&folder.path().join("beats.csv"), (0..100).map(|beat| 0.4 * f64::from(beat)));
    write_times(&folder.path().join("breaths.csv"), (1..40).map(f64::from));
    let mentions_sleep = |command: &str| {
        neorhythm(folder.path(), &format!("{command} beats.csv --breaths breaths.csv"))
            .succeeded()
            .said
            .contains("sleep")
    };
    let commands = ["score --reference beats.csv", "coupling information", "breaths", "events", "hrv --by-state"];
    assert_eq!(commands.map(mentions_sleep), [false, false, false, false, true]);
}
