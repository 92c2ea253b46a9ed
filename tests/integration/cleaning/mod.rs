//! Ectopic beats and faults in lists of intervals, from the file to the tables.

mod real;

use std::path::Path;

use crate::command::{Ended, Record, find, neorhythm, number, read_rows};
use crate::testing::assert_close;

/// Intervals that go up and down by 4 ms, so that RMSSD is 4 ms whichever of them are left out.
fn zigzag(count: usize) -> Vec<f64> {
    [416.0, 420.0, 424.0, 420.0].into_iter().cycle().take(count).collect()
}

fn write_list(folder: &Path, rr_ms: &[f64]) {
    let lines: String = rr_ms.iter().map(|rr_ms| format!("{rr_ms}\n")).collect();
    std::fs::write(folder.join("rr.csv"), format!("rr_ms\n{lines}")).unwrap();
}

/// Runs a command on 300 intervals with `fault` put in before the one at `place`.
fn with_fault(command: &str, place: usize, fault: &[f64]) -> Ended {
    let (folder, mut rr_ms) = (tempfile::tempdir().unwrap(), zigzag(300));
    rr_ms.splice(place..place, fault.iter().copied());
    write_list(folder.path(), &rr_ms);
    neorhythm(folder.path(), &format!("{command} rr.csv")).succeeded()
}

fn ectopic_times_s(beats: &[Record]) -> Vec<f64> {
    beats.iter().filter(|beat| beat["label"] == "ectopic").map(|beat| number(beat, "time_s")).collect()
}

#[test]
fn a_fault_anywhere_in_a_list_leaves_the_variability_as_it_was() {
    for fault in [&[2600.0][..], &[270.0, 570.0], &[570.0, 270.0], &[840.0, 845.0], &[1260.0; 3], &[1.5e9], &[65535.0]]
    {
        for place in [0, 150, 300] {
            let rows = with_fault("hrv", place, fault).rows();
            assert_eq!(
                (rows.len(), &*rows[0]["beats"], &*rows[0]["rmssd_ms"]),
                (1, "300", "4"),
                "{fault:?} at {place}"
            );
        }
    }
}

#[test]
fn garbage_is_named_by_its_line_and_a_dropout_keeps_its_time() {
    for (value, words, last_s) in
        [(1e300, "too large", 126.42), (999_999.0, "too large", 126.42), (20e3, "10 s", 146.0)]
    {
        let beats = with_fault("beats", 150, &[value]).ended_with(0, "warning: line 152").ended_with(0, words).rows();
        assert_close(number(&beats[301], "time_s"), last_s, 1e-6);
    }
}

#[test]
fn whole_multiples_with_no_ecg_are_remarked_on() {
    let kinds = |count, words| {
        let events = with_fault("events", 150, &vec![840.0; count]).ended_with(0, words).rows();
        events.iter().map(|event| event["kind"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(kinds(2, "treated as a gap"), ["unreadable_ecg"]);
    assert_eq!(kinds(8, "can count as a bradycardia"), ["bradycardia"]);
}

#[test]
fn a_setting_of_another_method_earns_a_warning() {
    with_fault("hrv --set cleaning.limits.rr_ms=300,500", 0, &[]).ended_with(0, "cleaning.limits.rr_ms is not used");
}

#[test]
fn frequent_ectopic_beats_are_counted_left_out_and_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write_list(folder, &[&zigzag(12)[..], &[280.0, 560.0]].concat().repeat(50));
    neorhythm(folder, "analyze rr.csv --out out").ended_with(0, "ectopic beats: 50 of 701");
    let summary = &read_rows(folder.join("out/summary.csv"))[0];
    let columns = ["ectopic_beats", "mean_rr_ms", "rmssd_ms", "movements"];
    assert_eq!(columns.map(|column| &*summary[column]), ["50", "420", "4", ""]);
    assert_close(number(summary, "usable_fraction"), 1.0, 1e-12);
    // The zigzag's whole variance is 8 ms²; the ectopic intervals would add thousands.
    assert!(number(summary, "total_ms2") < 8.0);

    let written = ectopic_times_s(&neorhythm(folder, "beats rr.csv --wfdb marks/rr.qrs").rows());
    for again in ["out/rr/beats.csv", "marks/rr.qrs"] {
        assert_eq!(ectopic_times_s(&neorhythm(folder, &format!("beats {again} --clean none")).rows()), written);
    }

    write_list(folder, &[&zigzag(20)[..], &[280.0, 560.0].repeat(150)].concat());
    let bigeminy = &neorhythm(folder, "hrv rr.csv").rows()[0];
    assert!(bigeminy["rmssd_ms"].is_empty() && bigeminy["notes"].contains("ectopic"));
}

#[test]
fn a_column_of_beat_symbols_gives_the_label() {
    let folder = tempfile::tempdir().unwrap();
    let row = |beat: u32| format!("{},{}\n", f64::from(beat) / 2.0, if beat == 20 { "V" } else { "N" });
    let rows: String = (0..60).map(row).collect();
    std::fs::write(folder.path().join("beats.csv"), format!("time_s,symbol\n{rows}")).unwrap();
    assert_eq!(ectopic_times_s(&neorhythm(folder.path(), "beats beats.csv").rows()), [10.0]);
}

#[test]
fn timing_finds_the_simulated_beats_that_the_truth_marks_as_ectopic() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let ectopy = "--set simulate.ectopy.atrial_per_hour=100 --set simulate.ectopy.ventricular_per_hour=100";
    neorhythm(folder, &format!("simulate --hours 0.5 {ectopy} --set simulate.sensors.artefacts_per_hour=0 --out ."))
        .succeeded();
    let truth = neorhythm(folder, "beats simulated_ecg --beats truth --clean none").rows();
    let times: String = truth.iter().map(|beat| format!("{}\n", beat["time_s"])).collect();
    std::fs::write(folder.join("times.csv"), format!("time_s\n{times}")).unwrap();
    let (planted, found) = (ectopic_times_s(&truth), ectopic_times_s(&neorhythm(folder, "beats times.csv").rows()));
    assert!(planted.len() > 70 && found.iter().all(|time_s| planted.contains(time_s)));
    assert!(found.len() as f64 >= 0.95 * planted.len() as f64, "{} of {}", found.len(), planted.len());
}

#[test]
fn score_counts_the_marks_that_lie_in_unreadable_ecg() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // A spike every 0.4 s, of which those from 20.4 to 30.0 s are lost in a flat line that runs from 20.2 to 30.1 s.
    let sample = |at: i32| match at {
        5050..7525 => "0\n".to_owned(),
        _ => {
            let from_beat = f64::from((at + 50) % 100 - 50);
            format!("{}\n", (-from_beat.powi(2) / 4.0).exp() + 0.01 * f64::from(at * at % 101) / 101.0 + 0.05)
        }
    };
    std::fs::write(folder.join("ecg.csv"), format!("ecg\n{}", (0..15_000).map(sample).collect::<String>())).unwrap();
    let marks: String = (5..145).map(|beat| format!("{}\n", 0.4 * f64::from(beat))).collect();
    std::fs::write(folder.join("beats.csv"), format!("time_s\n{marks}")).unwrap();
    let scores = neorhythm(folder, "score ecg.csv --rate 250 --reference beats.csv").rows();
    // The last of the 25 lies within 150 ms of the edge.
    let beats = find(&scores, "kind", "beats");
    assert_eq!(["hits", "missed", "missed_in_unreadable"].map(|column| &*beats[column]), ["115", "24", "24"]);
}
