use std::fs;
use std::process::{Command, Stdio};

use neorhythm::{Error, Input, Progress, Settings, bindings};

use super::simulate;
use crate::command::{neorhythm, number};
use crate::testing::assert_close;

#[test]
fn a_wrong_call_exits_with_2_and_a_failed_input_with_1() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("rr.txt"), "400\n410\n405\n".repeat(100)).unwrap();
    for (call, code, words) in [
        ("hrv", 2, "<INPUT>"),
        ("hrv rr.txt --window 0beats", 2, "1024beats"),
        ("hrv rr.txt --window 5", 2, "with its unit"),
        ("hrv rr.txt --out x.xls", 2, "ends in .xlsx, .csv or .json"),
        ("coupling information rr.txt -o x.csv --json", 2, "leave out --json"),
        ("analyze rr.txt --output x", 2, "'--out'"),
        ("hrv rr.txt --from 2m --to 1m", 2, "--from"),
        ("hrv rr.txt --set windows.overlap=2", 2, "from 0.0 to 0.99"),
        ("hrv rr.txt --set window.length=all", 2, "windows.length"),
        ("simulate --hours 0", 2, "duration_s"),
        ("hrv rr.txt --from 1h", 1, "lasts only 2 min"),
        ("hrv rr.txt --ecg II", 1, "names none of its columns"),
        ("coupling information rr.txt --pair 0,0 --beats qrs", 2, "leave out --beats"),
        ("hrv absent.edf", 1, "absent.edf"),
        ("breaths rr.txt", 1, "--resp"),
    ] {
        assert_eq!(neorhythm(folder.path(), call).ended_with(code, words).printed, "", "{call}");
    }
}

#[test]
fn times_count_from_the_start_of_the_recording_also_under_from() {
    let folder = tempfile::tempdir().unwrap();
    let record = simulate(folder.path(), "infant", 1);
    for (command, tolerance_s) in [("beats", 0.001), ("breaths", 0.05)] {
        let times_s = |range: &str| -> Vec<f64> {
            neorhythm(folder.path(), &format!("{command} {record} {range}"))
                .rows()
                .iter()
                .map(|row| number(row, "time_s"))
                .collect()
        };
        let expected: Vec<f64> = times_s("").into_iter().filter(|time_s| (90.0..150.0).contains(time_s)).collect();
        let found = times_s("--from 90s --to 2m30s");
        assert!(found.len() == expected.len() && found.len() > 20);
        found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected, tolerance_s));
    }
    assert_eq!(neorhythm(folder.path(), &format!("hrv {record} --from 90s")).rows()[0]["start_s"], "90");
}

#[test]
fn one_call_scores_beats_breaths_and_bradycardias_against_planted_truth() {
    let folder = tempfile::tempdir().unwrap();
    let record = simulate(folder.path(), "infant", 1);
    let scores =
        neorhythm(folder.path(), &format!("score {record} --reference truth,infant/simulated.truth-events.csv")).rows();
    assert_eq!(scores.iter().map(|row| &row["kind"]).collect::<Vec<_>>(), ["beats", "breaths", "bradycardias"]);
    assert!(scores.iter().all(|row| number(row, "f1") > 0.95), "{scores:?}");
}

#[test]
fn a_harsh_cleaning_method_does_not_erase_events() {
    let folder = tempfile::tempdir().unwrap();
    let steady = "400\n410\n405\n".repeat(50);
    fs::write(folder.path().join("rr.txt"), format!("{steady}900\n950\n800\n{steady}")).unwrap();
    for method in ["default", "none", "limits", "adaptive"] {
        let events = neorhythm(folder.path(), &format!("events rr.txt --clean {method}")).rows();
        assert_eq!(
            events.iter().map(|row| [&row["kind"], &row["start_s"]]).collect::<Vec<_>>(),
            [["bradycardia", "60.75"]]
        );
    }
}

#[test]
fn info_names_the_channels_in_use_and_json_holds_the_same_table() {
    let folder = tempfile::tempdir().unwrap();
    let record = simulate(folder.path(), "infant", 1);
    let printed = neorhythm(folder.path(), &format!("info {record} --json")).succeeded().printed;
    let rows: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert_eq!([&rows[1]["used_as"], &rows[2]["used_as"]], ["ecg", "breathing"]);
    assert_eq!([&rows[0]["end_s"], &rows[1]["rate_hz"], &rows[2]["rate_hz"]], [360.0, 500.0, 50.0]);
    assert!(neorhythm(folder.path(), &format!("info {record}")).succeeded().printed.contains("6 min"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = tempfile::tempdir().unwrap();
    let record = simulate(folder.path(), "infant", 1);
    for arguments in [vec!["export", &record, "--signal", "0"], vec!["settings"], vec!["completions", "zsh"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(env!("CARGO_BIN_EXE_neorhythm"));
        let ended =
            command.current_dir(&folder).args(&arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(ended.status.success() && !String::from_utf8_lossy(&ended.stderr).contains("error"), "{arguments:?}");
    }
}

#[test]
fn reading_and_detection_stop_when_cancelled() {
    let folder = tempfile::tempdir().unwrap();
    let wave: Vec<f64> = (0..3000).map(|tick| (f64::from(tick) / 20.0).sin()).collect();
    let input = Input::new(folder.path().join("x.csv"));
    let rows = wave.iter().zip(0..).map(|(value, tick)| format!("{},{value}\n", 10 * tick));
    fs::write(&input.path, format!("time_ms,ecg\n{}", rows.collect::<String>())).unwrap();
    let (settings, cancelled) = (Settings::default(), Progress::default());
    cancelled.cancel();
    for error in [
        neorhythm::info(&input, &settings, &cancelled).err(),
        neorhythm::export(&input, "ecg", &settings, &cancelled).err(),
        bindings::detect_beats(&wave, 100.0, &cancelled).err(),
        bindings::detect_breaths(&wave, 100.0, &[], &cancelled).err(),
    ] {
        assert!(matches!(error, Some(Error::Cancelled)), "{error:?}");
    }
}

#[test]
fn a_flag_that_does_not_apply_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("rr.csv"), "rr_ms\n400\n410\n405\n").unwrap();
    fs::write(folder.path().join("x.csv"), "ecg\n1\n2\n1\n").unwrap();
    fs::write(folder.path().join("r.hea"), "r 1 250 2\nr.dat 16 200 16 0 0 0 0 ECG\n").unwrap();
    fs::write(folder.path().join("r.dat"), [0, 0, 1, 0]).unwrap();
    for (call, words) in [
        ("beats rr.csv --rate 500", "500 Hz does not apply"),
        ("export x.csv --signal 0 --rate 250 --unit ms", "--unit ms does not apply"),
        ("export r --signal 0 --kind rr", "--kind rr does not apply"),
        ("export r --signal 0 --ecg II", "--ecg is not used"),
    ] {
        neorhythm(folder.path(), call).ended_with(0, words);
    }
}
