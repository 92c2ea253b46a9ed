//! `study before-event` and its `predict`, from files. Minutes stand for hours, so that the recordings are short.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::nulls::{stretches, write};
use crate::command::{Record, find, neorhythm, number, read_rows};
use crate::testing::assert_close;

const SHORT: &str = "[study.before_event]\nwindow_h = 0.1\nhorizon_h = 0.4\nbaseline_h = 0.8\nleast_baseline_h = 0.1\n\
                     hours_ahead = [0.2, 0.4]\nrecovery_h = 1\ncourse_h = [0.8, 0.2]\ncourse_step_h = 0.2\n\
                     [study.before_event.model]\nsmoothing_h = 0.1\nbaseline_lag_h = 0.2\nsilence_h = 0.2\nrepeats = 4\n\
                     false_alarms_per_day = 12\nresamples = 100\n";
const STUDY: &str = "study before-event cohort.csv --event culture --settings short.toml --out out";

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("short.toml"), SHORT).unwrap();
    folder
}

/// A monitor's export with a value every 2 s, whose heart rate is `rate` at each second.
fn write_trends(path: &Path, seconds: u32, rate: impl Fn(u32) -> u32) {
    let line = |time_s: u32| format!("{time_s},{},{}\n", rate(time_s) + time_s * 7 % 5, 92 + time_s * 3 % 7);
    fs::write(path, "time_s,HR,SpO2\n".to_owned() + &(0..seconds).step_by(2).map(line).collect::<String>()).unwrap();
}

#[test]
fn the_simulated_illness_is_found_and_its_model_draws_a_risk() {
    let folder = folder();
    let path = folder.path();
    neorhythm(path, "simulate --cohort before-event --infants 14 --hours 1.6 --effect 3 --out .").succeeded();
    let ended = neorhythm(path, STUDY).succeeded();
    assert!(ended.printed.contains("The risk model distinguished the 0.4 h before an event"), "{}", ended.printed);
    let tests = read_rows(path.join("out/tests.csv"));
    let rate = find(&tests, "feature", "hr_mean_bpm");
    assert!(rate["family"] == "change_against_controls" && number(rate, "low") > 0.0, "{rate:?}");

    let event_s = 3600.0 * number(find(&read_rows(path.join("out/events.csv")), "subject", "infant01"), "time_h");
    let predicted = neorhythm(path, "predict out infant01.csv --out risk");
    // The first baseline is there after 0.3 h, at the end of the third window.
    assert!(predicted.said.contains("In 2 of 16 windows there was no baseline"), "{}", predicted.said);
    let risks = predicted.rows();
    let last = risks.iter().rfind(|row| number(row, "end_s") <= event_s).unwrap();
    assert!(number(last, "fold_risk") > 2.0 * number(&risks[2], "fold_risk"), "{risks:?}");
    write(&path.join("rr.csv"), &stretches(2000)[0]);
    neorhythm(path, "predict out rr.csv --out other").ended_with(1, "the same signals");
}

#[test]
fn short_recordings_of_mixed_kinds_are_told_which_settings_give_them_a_baseline() {
    let folder = folder();
    let path = folder.path();
    let mut sheet = "recording,culture\n".to_owned();
    for infant in 0..3 {
        write_trends(&path.join(format!("{infant}.csv")), 1800, |time_s| 150 + (5 + infant) * (time_s / 1080));
        sheet += &format!("{infant}.csv,30m\n");
    }
    for (name, step_ms) in [("fine", 2.0), ("coarse", 8.0)] {
        let rounded = stretches(1000)[1].iter().map(|rr_ms| (rr_ms / step_ms).round() * step_ms).collect::<Vec<_>>();
        write(&path.join(format!("{name}.csv")), &rounded);
        sheet += &format!("{name}.csv,\n");
    }
    fs::write(path.join("cohort.csv"), sheet).unwrap();
    let study = "study before-event cohort.csv --event culture --measures hr_mean_bpm,mean_rr_ms --out out \
                 --set study.before_event.window_h=0.1";
    let first = neorhythm(path, study).succeeded();
    assert!(first.printed.contains("a median of only 0.5 h of data"), "{}", first.printed);
    assert!(first.said.contains("differ in the resolution") && !first.said.contains("NaN"), "{}", first.said);

    let advice = first.said.split_once("this short, try ").unwrap().1.lines().next().unwrap();
    let second = neorhythm(path, &format!("{study} {advice}")).succeeded();
    assert!(!second.said.contains("without a baseline"), "{}", second.said);
    let tests = read_rows(path.join("out/tests.csv"));
    let is_change = |row: &&Record| row["family"] == "against_baseline" && row["feature"] == "hr_mean_bpm";
    assert_close(number(tests.iter().find(is_change).unwrap(), "mean_difference"), 6.0, 0.05);
}

#[test]
fn dated_files_of_one_infant_share_a_baseline_and_no_hour_after_an_event_is_event_free() {
    let folder = folder();
    let path = folder.path();
    let mut sheet = "recording,subject,start,culture\n".to_owned();
    for (infant, cells) in [("a", ["", "2024-03-02 00:48"]), ("b", ["1.3h", ""]), ("c", ["02/03/2024 00:48"; 2])] {
        for ((part, start), cell) in [("23:30", "01"), ("00:06", "02")].into_iter().zip(cells) {
            let rise = if start == "02" { 10 + u32::from(infant.as_bytes()[0] - b'a') } else { 0 };
            write_trends(&path.join(format!("{infant}{start}.csv")), 2160 + 1080 * rise.min(1), |time_s| {
                150 + if time_s >= 1080 { rise } else { 0 }
            });
            sheet += &format!("{infant}{start}.csv,{infant},2024-03-{start} {part},{cell}\n");
        }
    }
    for name in ["late", "unplaced"] {
        write_trends(&path.join(format!("{name}.csv")), 1440, |_| 150);
    }
    sheet += "late.csv,d,,-10m\nunplaced.csv,a,,\nmissing.csv,e,13/03/2024 10:00,\n";
    fs::write(path.join("cohort.csv"), sheet.replace("late.csv,d,,", "late.csv,d,2024-03-20 10:00,")).unwrap();
    let ended =
        neorhythm(path, &format!("{STUDY} --measures hr_mean_bpm")).ended_with(1, "events that were not used: 1");
    assert!(ended.printed.contains("No risk model was fitted: 3 infants"), "{}", ended.printed);

    let excluded = read_rows(path.join("out/excluded.csv"));
    assert!(excluded.len() == 2 && find(&excluded, "recording", "unplaced")["reason"].contains("before or after"));
    let (events, changes) = (read_rows(path.join("out/events.csv")), read_rows(path.join("out/changes.csv")));
    for (infant, rise) in [("a", 10.0), ("b", 11.0), ("c", 12.0)] {
        assert_close(number(find(&events, "subject", infant), "time_h"), 1.3, 1e-9);
        assert_close(number(find(&events, "subject", infant), "baseline_h"), 0.8, 1e-9);
        assert_close(number(find(&changes, "subject", infant), "change"), rise, 0.02);
    }
    // The changes have a mean of 11 and an SD of 1.
    assert_close(number(&read_rows(path.join("out/tests.csv"))[0], "statistic"), 11.0 * 3.0_f64.sqrt(), 0.1);
    let features = read_rows(path.join("out/features.csv"));
    let phases = |name: &str| -> String {
        features.iter().filter(|row| row["recording"] == name).map(|row| &row["phase"][..1]).collect()
    };
    assert_eq!([phases("b01"), phases("b02"), phases("late")], ["eeeeee", "eeebbbbaa", "aaaa"]);
}

#[test]
fn an_age_in_one_row_serves_all_files_on_the_infants_timeline() {
    let folder = folder();
    let path = folder.path();
    let mut sheet = "recording,subject,start,culture,pma_weeks\n".to_owned();
    for (infant, ages) in [("a", ["30", ""]), ("b", ["", "30"]), ("c", ["30", "30"])] {
        for ((hour, event), age) in [(10, ""), (11, "6m")].into_iter().zip(ages) {
            write_trends(&path.join(format!("{infant}{hour}.csv")), 360, |_| 150);
            sheet += &format!("{infant}{hour}.csv,{infant},2024-03-20 {hour}:00,{event},{age}\n");
        }
    }
    fs::write(path.join("cohort.csv"), sheet).unwrap();
    neorhythm(path, &format!("{STUDY} --measures hr_mean_bpm")).succeeded();
    let changes = read_rows(path.join("out/changes.csv"));
    for (infant, older_h) in [("a", 1.1), ("b", 0.1), ("c", 1.1)] {
        assert_close(number(find(&changes, "subject", infant), "age_h"), 30.0 * 168.0 + older_h, 1e-6);
    }
}

#[test]
fn a_sheet_with_slips_is_refused_with_all_of_them_before_anything_is_measured() {
    let folder = folder();
    let path = folder.path();
    let mut sheet = "recording,subject,culture\n".to_owned();
    for (index, row) in ["a,yes", "b,2024-03-01", "c,@14:30", "d,2024-03-01 10:00", "e,0", "E,1h"].iter().enumerate() {
        write_trends(&path.join(format!("{index}.csv")), 600, |_| 150);
        sheet += &format!("{index}.csv,{row}\n");
    }
    fs::write(path.join("cohort.csv"), sheet).unwrap();
    let said = neorhythm(path, STUDY).ended_with(1, "there are 6 problems").said;
    for words in ["is not a time", "without a time of day", "is a time of day, but", "has a date, but", "capitals"] {
        assert!(said.contains(words), "{words}: {said}");
    }
    assert!(!path.join("out").exists());
    neorhythm(path, "study before-event cohort.csv").ended_with(2, "--event; it has culture");
    fs::write(path.join("cohort.csv"), "recording,culture\n0.csv,45365.79\n1.csv,45366.87\n2.csv,45367.95\n").unwrap();
    neorhythm(path, STUDY).ended_with(1, "a spreadsheet's numbers for dates");
}

/// Writes a model that has the level and the change of each of `columns`, none of them cut off.
fn write_model(path: &Path, columns: &[&str]) {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/integration/stored/v2/before-event.model.json");
    let mut model: Value = serde_json::from_slice(&fs::read(stored).unwrap()).unwrap();
    let term = |name: &str, is_change: bool| json!({ "name": name, "lowest": 0, "highest": 1, "is_change": is_change, "mean": 0, "sd": 1e4, "coefficient": 1 });
    model["terms"] = columns.iter().flat_map(|name| [term(name, false), term(name, true)]).collect();
    model["settings"]["measures"] = json!(["default"]);
    let study = &mut model["settings"]["study"]["before_event"];
    study["model"]["baseline_lag_h"] = json!(0.1);
    fs::write(path.join("model.json"), model.to_string()).unwrap();
}

/// `write_file` writes the recording as it is, with other data from 720 s on, or cut there, and gives its name.
#[track_caller]
fn assert_no_look_ahead(path: &Path, columns: &[&str], write_file: impl Fn(&str) -> &'static str) {
    write_model(path, columns);
    let [whole, changed, cut]: [Vec<Record>; 3] = ["whole", "changed", "cut"]
        .map(|how| neorhythm(path, &format!("predict model.json {} --out {how}", write_file(how))).rows());
    assert!(whole.iter().all(|row| !row["notes"].contains("no value")), "{whole:?}");
    assert_eq!((number(&whole[1], "end_s"), cut.len()), (720.0, 2));
    assert_eq!([&changed[..2], &cut[..]], [&whole[..2]; 2]);
    assert_ne!(changed[2]["probability"], whole[2]["probability"]);
}

#[test]
fn no_later_interval_changes_a_risk() {
    let (folder, real_ms) = (folder(), stretches(3000).swap_remove(3));
    let ends_ms = real_ms.iter().scan(0.0, |time_ms, rr_ms| Some(std::mem::replace(time_ms, *time_ms + rr_ms)));
    // The last of these is the first to end after the time.
    let kept = ends_ms.take_while(|&start_ms| start_ms < 720_000.0).count();
    let columns =
        ["mean_rr_ms", "sdnn_ms", "sampen", "sample_asymmetry", "decelerations_per_30min", "bradycardias_per_hour"];
    assert_no_look_ahead(folder.path(), &columns, |how| {
        let mut rr_ms = real_ms.clone();
        match how {
            "changed" => {
                rr_ms[kept..].iter_mut().zip(0..).for_each(|(rr_ms, at)| *rr_ms += 0.37 + f64::from(at % 9 * 40))
            }
            "cut" => rr_ms.truncate(kept),
            _ => {}
        }
        write(&folder.path().join("rr.csv"), &rr_ms);
        "rr.csv"
    });
}

#[test]
fn no_later_trend_value_changes_a_risk() {
    let folder = folder();
    let columns = ["hr_mean_bpm", "hr_skewness", "hr_spo2_correlation_max", "trend_bradycardias_per_day"];
    assert_no_look_ahead(folder.path(), &columns, |how| {
        // A fall begins 2 s before the time, and only what follows could make it a bradycardia.
        let rate =
            |time_s: u32| if time_s == 718 || how == "changed" && time_s > 718 { 70 } else { 150 + time_s / 100 };
        write_trends(&folder.path().join("trends.csv"), if how == "cut" { 720 } else { 1080 }, rate);
        "trends.csv"
    });
}

#[test]
fn no_later_sample_of_a_waveform_changes_a_risk() {
    let folder = folder();
    let path = folder.path();
    let sensors = "--set simulate.sensors.ecg_rate_hz=125 --set simulate.sensors.breathing_rate_hz=20";
    neorhythm(path, &format!("simulate --hours 0.3 {sensors} --out .")).succeeded();
    fs::remove_file(path.join("simulated.trends.csv")).unwrap();
    let records = [("ecg", 125), ("resp", 20)].map(|(name, rate)| {
        let stem = path.join(format!("simulated_{name}"));
        (fs::read(stem.with_extension("dat")).unwrap(), stem, name.to_uppercase(), rate)
    });
    assert_no_look_ahead(path, &["rmssd_ms", "sampen", "breath_cv", "apnoeas_per_hour"], |how| {
        for (whole, stem, label, rate) in &records {
            let (mut bytes, kept) = (whole.clone(), 2 * 720 * rate);
            match how {
                "changed" => bytes[kept..].as_chunks_mut::<2>().0.reverse(),
                "cut" => bytes.truncate(kept),
                _ => {}
            }
            let name = stem.file_name().unwrap().to_string_lossy();
            let header = format!("{name} 1 {rate} {}\n{name}.dat 16 2000/mV 16 0 0 0 0 {label}\n", bytes.len() / 2);
            fs::write(stem.with_extension("hea"), header).unwrap();
            fs::write(stem.with_extension("dat"), bytes).unwrap();
        }
        "simulated_ecg"
    });
}
