//! Monitor trends through the command line.

use std::fs::{read_to_string, write};

use crate::command::{find, neorhythm, neorhythm_on, number, read_rows};
use crate::testing::{assert_close, real_data};

/// SpO2 dips from 95 to 75 for 20 s in every 100 s, and the heart rate to 90 for 6 s before it.
fn dips(seconds: std::ops::Range<usize>, step_s: usize, stamp: fn(usize) -> String) -> String {
    let row = |time_s: usize| {
        let (heart, spo2) = (
            if (60..66).contains(&(time_s % 100)) { 90 } else { 150 },
            if (70..90).contains(&(time_s % 100)) { 75 } else { 95 },
        );
        format!("{},{heart},{spo2}\n", stamp(time_s))
    };
    "Time,HR,SpO2\n".to_owned() + &seconds.step_by(step_s).map(row).collect::<String>()
}

#[test]
fn an_export_goes_to_its_closed_forms_with_no_flag_and_gives_no_measure_of_beats() {
    for step_s in [1, 2] {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path().join("monitor.csv"), dips(0..3600, step_s, |time_s| time_s.to_string())).unwrap();
        neorhythm(folder.path(), "analyze monitor.csv --out out").succeeded();
        let summary = &read_rows(folder.path().join("out/summary.csv"))[0];
        for (column, expected) in [
            ("desaturations", 36.0),
            ("desaturations_per_day", 864.0),
            ("trend_bradycardias", 36.0),
            ("spo2_mean_percent", 91.0),
            ("spo2_burden_80_percent", 1.0),
            ("spo2_in_target_fraction", 0.8),
            ("usable_fraction", 1.0),
        ] {
            assert_close(number(summary, column), expected, 1e-9);
        }
        assert_eq!(
            ["status", "bradycardias", "apnoeas", "sdnn_ms"].map(|column| &*summary[column]),
            ["ok", "", "", ""]
        );
        let events = read_rows(folder.path().join("out/monitor/events.csv"));
        let first = find(&events, "kind", "desaturation");
        let cells =
            ["start_s", "duration_s", "lowest_spo2_percent", "area_percent_s"].map(|column| number(first, column));
        assert_eq!((events.len(), cells, &*first["with_bradycardia"]), (72, [70.0, 20.0, 75.0, 100.0], "yes"));
        assert_eq!(read_rows(folder.path().join("out/monitor/trends.csv")).len(), 6);
        assert_eq!(neorhythm(folder.path(), "trends monitor.csv --window 30m").rows().len(), 2);
        assert!(
            neorhythm(folder.path(), "events monitor.csv --desaturation prolonged-hypoxaemia --hr none")
                .rows()
                .is_empty()
        );
        neorhythm(folder.path(), "hrv monitor.csv").ended_with(1, "cannot replace the intervals");
    }
}

#[test]
fn a_second_file_is_placed_by_its_clock_and_a_sheet_may_name_it() {
    let folder = tempfile::tempdir().unwrap();
    let clock = |time_s: usize| format!("22:{:02}:{:02}", time_s / 60, time_s % 60);
    write(folder.path().join("oximeter.csv"), dips(0..1200, 2, clock)).unwrap();
    write(folder.path().join("rr.csv"), "rr_ms\n".to_owned() + &"398\n402\n".repeat(750)).unwrap();
    let events = neorhythm(folder.path(), "events rr.csv --start 22:00:30 --spo2 oximeter.csv").rows();
    assert_eq!(number(find(&events, "kind", "desaturation"), "start_s"), 40.0);

    let features = neorhythm(folder.path(), "trends rr.csv --spo2 oximeter.csv --hr none").rows();
    assert_eq!(features[0]["hr_source"], "beats");
    assert_close(number(&features[0], "hr_mean_bpm"), 150.0, 0.01);

    write(folder.path().join("sheet.csv"), "recording,spo2,hr\nrr.csv,oximeter.csv,142\n").unwrap();
    neorhythm(folder.path(), "analyze sheet.csv --out out --skip report").succeeded();
    assert_eq!(number(&read_rows(folder.path().join("out/summary.csv"))[0], "desaturations"), 6.0);
    assert!(read_to_string(folder.path().join("out/rr/run.json")).unwrap().contains("oximeter.csv"));
}

#[test]
fn a_long_stay_gets_a_row_for_each_day_that_has_values() {
    let folder = tempfile::tempdir().unwrap();
    let [first, third] = [0..1000, 172_800..174_800].map(|seconds| dips(seconds, 2, |time_s| time_s.to_string()));
    write(folder.path().join("stay.csv"), first + third.split_once('\n').unwrap().1).unwrap();
    neorhythm(folder.path(), "analyze stay.csv --out out").succeeded();
    let days = read_rows(folder.path().join("out/stay/days.csv"));
    let cells =
        |day| ["day", "spo2_valid_s", "desaturations", "desaturations_per_day"].map(|column| number(day, column));
    assert_eq!(days.iter().map(cells).collect::<Vec<_>>(), [[1.0, 1000.0, 10.0, 864.0], [3.0, 2000.0, 20.0, 864.0]]);
}

#[test]
fn planted_desaturations_follow_their_apnoeas_beside_the_waveforms_and_alone() {
    let folder = tempfile::tempdir().unwrap();
    let planted = "simulate --hours 0.4 --set simulate.episodes.apnoeas_per_hour=15 --set simulate.episodes.apnoeas_with_desaturation=1 \
                   --set simulate.sensors.artefacts_per_hour=0";
    neorhythm(folder.path(), &format!("{planted} --out both")).succeeded();
    neorhythm(folder.path(), &format!("{planted} --out alone --trends-only")).succeeded();
    let truth = read_rows(folder.path().join("both/simulated.truth-events.csv"));
    let is_long = |event: &&_| number(event, "duration_s") >= 20.0 && number(event, "end_s") < 1380.0;
    let apnoeas: Vec<_> = truth.iter().filter(|event| event["kind"] == "apnoea").filter(is_long).collect();
    assert!(apnoeas.len() >= 3);

    let [both, alone] = ["both/simulated_ecg", "alone/simulated.csv"]
        .map(|path| neorhythm(folder.path(), &format!("events {path}")).rows());
    for apnoea in apnoeas {
        let after = |event: &&_, least_s, most_s| {
            (least_s..most_s).contains(&(number(event, "start_s") - number(apnoea, "start_s")))
        };
        let found = both.iter().find(|event| event["kind"] == "apnoea" && after(event, -2.0, 2.0)).unwrap();
        assert_eq!(found["with_desaturation"], "yes");
        assert!((50.0..78.0).contains(&number(found, "lowest_spo2_percent")));
        assert_eq!(alone.iter().filter(|event| event["kind"] == "desaturation" && after(event, 8.0, 45.0)).count(), 1);
    }
    for name in ["both", "alone"] {
        neorhythm(folder.path(), &format!("analyze {name} --out {name}-out --skip coupling,report")).succeeded();
        assert_eq!(read_rows(folder.path().join(format!("{name}-out/summary.csv"))).len(), 1);
    }
}

#[test]
fn the_features_of_real_exports_are_those_of_numpy() {
    // From pandas' groupby(ceil(t / 2)).last() for t > 0, numpy's nanmean, nanstd and correlate, and scipy's skew.
    let columns = [
        "hr_mean_bpm",
        "spo2_mean_percent",
        "hr_sd_bpm",
        "hr_skewness",
        "hr_spo2_correlation_max",
        "hr_spo2_correlation_max_lag_s",
        "hr_spo2_correlation_min",
    ];
    let expected: [(&str, &[f64]); 5] = [
        ("01", &[91.295833333, 96.918803419, 1.0186459, 1.080534941, 0.254826269, -24.0, 0.001160601]),
        ("13", &[66.820833333, 99.970833333, 0.395031026, -1.476578433, 0.104954493, -26.0, -0.08171827]),
        ("19", &[73.441666667]),
        ("27", &[88.243697479, 96.004166667, 1.534230447, 4.22139283, 0.536696289, 0.0, -0.088254661]),
        ("49", &[84.504166667, 85.8875, 1.14255061, -0.400706619, -0.480093278, 20.0, -0.57041172]),
    ];
    for (record, values) in expected {
        let Some(path) = real_data(&format!("monitor-trends/bidmc_{record}_Numerics.csv")) else { return };
        let rows = neorhythm_on("trends {}", &[&path]).rows();
        columns.iter().zip(values).for_each(|(column, &value)| assert_close(number(&rows[0], column), value, 1e-8));
        // Record 19 has SpO2 in only 193 cells.
        assert_eq!(rows[0]["spo2_mean_percent"].is_empty(), record == "19");
    }
}

#[test]
fn an_spo2_channel_at_the_rate_of_the_belts_is_a_trend() {
    let Some(record) = real_data("real/belts/infant1.hea") else { return };
    let events = neorhythm_on("events {}", &[&record]).rows();
    assert!(events.iter().any(|event| event["kind"] == "pause" && !event["lowest_spo2_percent"].is_empty()));
    // The file's samples below 101 %, cut to 100, have this mean by wfdb-python and NumPy.
    assert_close(
        number(&neorhythm_on("trends {} --window all", &[&record]).rows()[0], "spo2_mean_percent"),
        96.28,
        0.2,
    );
}
