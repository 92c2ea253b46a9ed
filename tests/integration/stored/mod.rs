//! Files of format version 1, which every later release must open. Add to `v1`, and never change what is there.
//!
//! They are as version 0.1.0 wrote them, but that each model was given one feature and round coefficients.
//! `v2` holds models of version 2 under the same rule, likewise simplified and with only their own study's settings,
//! and edits of version 2.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::command::{neorhythm, number, read_rows};
use crate::testing::assert_close;

/// The stored files, and the two recordings that the edits among them belong to.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/integration/stored/v1")).unwrap() {
        let entry = entry.unwrap();
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    // The mean is 400 ms.
    fs::write(folder.path().join("rr.csv"), format!("rr_ms\n{}", "400\n410\n400\n390\n".repeat(1024))).unwrap();
    // A sharp beat every 0.4 s from 0.2 s on.
    let ecg = (0..15_000).map(|index: i32| ((1000 - 250 * (index % 100 - 50).abs()).max(0) + index * 7 % 11) as i16);
    fs::write(folder.path().join("ecg.dat"), ecg.flat_map(i16::to_le_bytes).collect::<Vec<u8>>()).unwrap();
    fs::write(folder.path().join("ecg.hea"), "ecg 1 250 15000\necg.dat 16 1000/mV 16 0 0 0 0 ECG\n").unwrap();
    folder
}

fn content(folder: &TempDir, name: &str) -> Value {
    let text = fs::read_to_string(folder.path().join(name)).unwrap();
    if name.ends_with(".toml") { toml::from_str(&text).unwrap() } else { serde_json::from_str(&text).unwrap() }
}

fn assert_holds(found: &Value, stored: &Value, key: &str) {
    match stored.as_object() {
        Some(members) => members.iter().for_each(|(name, stored)| assert_holds(&found[name], stored, name)),
        None => assert_eq!(found, stored, "{key}"),
    }
}

#[test]
fn every_stored_setting_keeps_its_key_and_value() {
    let folder = folder();
    for name in ["settings.toml", "analyze.run.json", "study.run.json"] {
        let printed = neorhythm(folder.path(), &format!("settings --settings {name}")).succeeded().printed;
        let (found, stored): (Value, Value) = (toml::from_str(&printed).unwrap(), content(&folder, name));
        assert_holds(&found, stored.get("settings").unwrap_or(&stored), name);
        assert_eq!(found["seed"], 7, "{name}");
    }
}

#[test]
fn stored_models_give_what_their_coefficients_say() {
    let folder = folder();
    fs::remove_file(folder.path().join("rr.csv.edits.json")).unwrap();
    let probability: fn(f64) -> f64 = |log_odds| 1.0 / (1.0 + (-log_odds).exp());
    for (name, column, link) in [
        ("sepsis-hrv.model.json", "probability", probability),
        ("maturation.model.json", "autonomic_age_weeks", |weeks| weeks),
    ] {
        let model = content(&folder, name);
        assert_eq!(model["features"][0]["name"], "mean_rr_ms");
        let [intercept, slope]: [f64; 2] = serde_json::from_value(model["coefficients"]["estimates"].clone()).unwrap();
        let predicted = neorhythm(folder.path(), &format!("predict {name} rr.csv")).rows();
        assert_close(number(&predicted[0], column), link(intercept + slope * 400.0), 0.005);
    }
}

#[test]
fn stored_models_of_version_2_round_the_beats_and_use_the_sheet() {
    let folder = folder();
    fs::remove_file(folder.path().join("rr.csv.edits.json")).unwrap();
    for name in ["sepsis-hrv.model.json", "maturation.model.json"] {
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/integration/stored/v2").join(name);
        fs::copy(stored, folder.path().join(name)).unwrap();
    }
    fs::write(folder.path().join("new.csv"), "recording,age_days,sex\nrr.csv,12,M\n").unwrap();
    let ended = neorhythm(folder.path(), "predict sepsis-hrv.model.json new.csv").ended_with(0, "rounded to 4 ms");
    let (predicted, log_odds) = (ended.rows(), 7.0 - 0.02 * 400.0 + 0.1 * 12.0 + 0.5);
    assert_eq!(predicted.len(), 1);
    assert_close(number(&predicted[0], "probability"), 1.0 / (1.0 + f64::exp(-log_odds)), 1e-4);
    let predicted = neorhythm(folder.path(), "predict maturation.model.json rr.csv").rows();
    assert_close(number(&predicted[0], "autonomic_age_weeks"), -6.0 + 0.1 * 400.0, 0.005);
}

#[test]
fn the_stored_risk_model_gives_what_its_terms_say() {
    let (folder, name) = (folder(), "before-event.model.json");
    fs::remove_file(folder.path().join("rr.csv.edits.json")).unwrap();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/integration/stored/v2").join(name);
    fs::copy(stored, folder.path().join(name)).unwrap();
    let predicted = neorhythm(folder.path(), &format!("predict {name} rr.csv")).rows();
    // The level adds 0.5. From the third window on there is a baseline, and no change from it takes away 1.
    for (row, log_odds, alarm) in [(0, -0.5, "1"), (1, -0.5, "0"), (2, -1.5, "0")] {
        assert_close(number(&predicted[row], "fold_risk"), 4.0 / (1.0 + f64::exp(-log_odds)), 0.01);
        assert_eq!(predicted[row]["alarm"], alarm);
    }
}

#[test]
fn stored_edits_know_their_recording_and_are_applied() {
    let folder = folder();
    // The files delete the 11th beat, move the 21st by 0.1 s, add one, and leave 30 to 32 s unreadable.
    for (input, first_s) in [("rr.csv", 0.0), ("ecg", 0.2)] {
        let beats = neorhythm(folder.path(), &format!("beats {input} --clean none")).rows();
        let near = |time_s: f64| beats.iter().find(|beat| (number(beat, "time_s") - first_s - time_s).abs() < 0.03);
        assert!(near(4.0).is_none_or(|beat| beat["label"] == "rejected"), "{input}");
        assert_eq!([8.1, 12.2].map(|time_s| &near(time_s).unwrap()["label"]), ["manual"; 2], "{input}");
        assert!(near(30.8).is_none_or(|beat| beat["rr_ms"].is_empty()), "{input}");
        assert_close(number(near(33.6).unwrap(), "rr_ms"), 400.0, 11.0);
    }
}

#[test]
fn stored_edits_of_version_2_reach_every_result_of_a_rerun() {
    let folder = folder();
    let path = |name: &str| folder.path().join(name);
    // A breath each second but for a stop from 150 to 175 s, and SpO2 that falls for 20 s at 100 and at 200 s.
    let breaths = (0..300).filter(|second| !(151..175).contains(second)).map(|second| format!("{second}\n"));
    fs::write(path("breaths.csv"), format!("time_s\n{}", breaths.collect::<String>())).unwrap();
    let percent = |second: i32| if second >= 100 && second % 100 < 20 { 70 } else { 95 };
    let spo2 = (0..300).map(|second| format!("{second},{}\n", percent(second)));
    fs::write(path("oxygen.csv"), format!("time_s,SpO2\n{}", spo2.collect::<String>())).unwrap();
    let call = "analyze rr.csv --breaths breaths.csv --spo2 oxygen.csv --to 299.5s --measures time_domain --out out";
    let counts = || {
        let summary = &read_rows(path("out/summary.csv"))[0];
        ["desaturations", "spo2_valid_s", "breaths"].map(|column| number(summary, column))
    };
    neorhythm(folder.path(), call).ended_with(0, "applied 5 beat edits");
    assert_eq!(counts(), [2.0, 300.0, 276.0]);

    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/integration/stored/v2/rr.csv.edits.json");
    fs::copy(stored, path("rr.csv.edits.json")).unwrap();
    neorhythm(folder.path(), call).ended_with(0, "the confirmed bradycardia at 250.0 s");
    assert_eq!(counts(), [1.0, 270.0, 271.0]);
    let events = read_rows(path("out/rr/events.csv"));
    let events: Vec<_> = events.iter().map(|event| [&event["kind"], &event["review"]]).take(4).collect();
    let expected = [
        ["unreadable_breathing", "not_reviewed"],
        ["rejected_desaturation", "rejected"],
        ["apnoea", "confirmed"],
        ["desaturation", "not_reviewed"],
    ];
    assert_eq!(events, expected);
    let beats = read_rows(path("out/rr/beats.csv"));
    assert_eq!([13, 14].map(|beat| &beats[beat]["label"]), ["rejected"; 2]);
    assert_close(number(&beats[13], "rr_ms"), 84.0, 1e-6);

    let [record, report] = ["out/rr/run.json", "out/report.html"].map(|name| fs::read_to_string(path(name)).unwrap());
    assert!(record.contains("applied 1 beat edit, 3 breathing edits, 1 trend edit and 5 event verdicts"));
    assert!(report.contains("confirmed, n = 1; rejected as artefacts, n = 1; not reviewed, n = 1"));
}

#[test]
fn a_newer_format_is_refused_as_such() {
    let folder = folder();
    for (name, call, code) in [
        ("analyze.run.json", "settings --settings analyze.run.json", 2),
        ("sepsis-hrv.model.json", "predict sepsis-hrv.model.json rr.csv", 1),
        ("rr.csv.edits.json", "beats rr.csv", 1),
    ] {
        let mut newer = content(&folder, name);
        newer["format_version"] = 1000.into();
        fs::write(folder.path().join(name), newer.to_string()).unwrap();
        neorhythm(folder.path(), call).ended_with(code, "its format_version is 1000");
    }
}

#[test]
fn predict_takes_an_age_in_weeks_and_days() {
    let folder = folder();
    let predicted = neorhythm(folder.path(), "predict maturation.model.json rr.csv --pma-weeks 30+1").rows();
    assert_close(number(&predicted[0], "pma_weeks"), 30.0 + 1.0 / 7.0, 1e-9);
}
