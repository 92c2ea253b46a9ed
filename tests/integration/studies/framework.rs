//! What every study and model does, shown with `sepsis-hrv` on RR files.

use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use tempfile::TempDir;

use crate::command::{find, neorhythm, number, read_rows};

pub(super) const STUDY: &str = "study sepsis-hrv cohort.csv --out out --set study.sepsis_hrv.model.repeats=2";

/// Wandering intervals around `mean_ms`.
pub(super) fn write_intervals(path: &Path, count: usize, mean_ms: f64, seed: u64) {
    let (mut random, mut wander) = (rand_chacha::ChaCha8Rng::seed_from_u64(seed), 0.0);
    let mut text = "rr_ms\n".to_owned();
    for _ in 0..count {
        wander = 0.95 * wander + random.random_range(-6.0..6.0);
        text += &format!("{:.2}\n", mean_ms + wander);
    }
    fs::write(path, text).unwrap();
}

pub(super) fn write_sheet(folder: &Path, header: &str, cells: impl Fn(usize) -> String) {
    let rows: String = (0..10).map(|infant| format!("rr{infant}.csv,{}\n", cells(infant))).collect();
    fs::write(folder.join("cohort.csv"), format!("recording,{header}\n{rows}")).unwrap();
}

pub(super) fn group(infant: usize) -> &'static str {
    if infant < 4 { "Sepsis" } else { "no sepsis" }
}

/// Four cases with a fast heart, and six controls.
pub(super) fn cohort() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for infant in 0..10 {
        let mean_ms = if infant < 4 { 360.0 } else { 420.0 } + 3.0 * infant as f64;
        write_intervals(&folder.path().join(format!("rr{infant}.csv")), 5200, mean_ms, infant as u64);
    }
    write_sheet(folder.path(), "group", |infant| group(infant).into());
    folder
}

#[test]
fn an_unsound_cohort_is_refused_before_any_recording_is_read() {
    let folder = cohort();
    let refused = |header: &str, cells: &dyn Fn(usize) -> String, flags: &str, expected: &str| {
        write_sheet(folder.path(), header, cells);
        let ended = neorhythm(folder.path(), &format!("{STUDY} {flags}"));
        assert!(ended.code == Some(1) && ended.said.contains(expected), "{}", ended.said);
        assert!(!folder.path().join("out").exists());
    };
    refused("outcome", &|infant| group(infant).into(), "", "needs a column 'group'");
    refused("group", &|_| "sepsis".into(), "", "a single group");
    refused("group", &|infant| ["a", "b"][infant % 2].into(), "", "name your label with --case");
    refused("group", &|infant| group(infant).into(), "--case sepsis --case ill", "label 'ill' is not among them");
    refused("group", &|infant| if infant == 0 { "sepssis" } else { group(infant) }.into(), "", "close to 'sepsis'");
    refused("group", &|infant| group(infant + 2).into(), "", "too few infants: cases 2, controls 8");
    refused("group,subject", &|infant| format!("{},{}", group(infant), infant / 2), "", "cases 2, controls 3");
    refused("group,subject", &|infant| format!("{},{}", group(infant), infant % 9), "", "subject 0 is in both");
    refused("group", &|infant| group(infant).into(), "--set study.sepsis_hrv.factors=caffeine", "column 'caffeine'");
}

#[test]
fn recordings_that_cannot_be_used_are_listed_and_the_study_goes_on() {
    let folder = cohort();
    let path = folder.path();
    fs::write(path.join("rr9.csv"), [0, 159, 146, 150]).unwrap();
    write_intervals(&path.join("rr8.csv"), 3000, 420.0, 8);
    write_sheet(path, "group", |infant| if infant == 7 { "" } else { ["b", "a"][usize::from(infant < 4)] }.into());
    let ended = neorhythm(path, &format!("{STUDY} --case A --control b"));
    assert_eq!(ended.code, Some(1), "{}", ended.said);
    assert!(ended.said.contains("rr8: excluded: there is no run"));
    let excluded = read_rows(path.join("out/excluded.csv"));
    assert_eq!(find(&excluded, "recording", "rr7")["reason"], "the sheet gives no group");
    assert!(find(&excluded, "recording", "rr8")["reason"].ends_with("the longest has 3000"));
    assert!(find(&excluded, "recording", "rr9")["reason"].starts_with("rr9.csv"));
    // Four cases wholly below three controls: two of the 35 orderings are as extreme.
    let tests = read_rows(path.join("out/tests.csv"));
    assert_eq!(number(find(&tests, "feature", "mean_rr_ms"), "p_value"), 2.0 / 35.0);

    fs::remove_file(path.join("rr6.csv")).unwrap();
    let errors = neorhythm(path, &format!("{STUDY} --case A --control b")).said;
    assert!(
        errors.contains("too few infants: cases 4, controls 2") && errors.contains("\n  rr8: there is no run"),
        "{errors}"
    );
}

#[test]
fn a_rerun_reuses_what_still_holds_and_writes_the_same_bytes() {
    let folder = cohort();
    let path = folder.path();
    let reused = |flags: &str| {
        let said = neorhythm(path, &format!("{STUDY} {flags}")).succeeded().said;
        let lines: Vec<&str> = said.lines().filter(|line| line.contains("so reused")).collect();
        assert!(lines.len() <= 1, "{said}");
        lines.first().map_or(0, |line| line.split(' ').nth(1).unwrap().parse::<usize>().unwrap())
    };
    let results = || {
        ["features.csv", "tests.csv", "model.json", "run.json"]
            .map(|name| fs::read(path.join("out").join(name)).unwrap())
    };
    assert_eq!(reused("--threads 3"), 0);
    let first = results();
    // As an interrupted run leaves it: some recordings finished, and no conclusion.
    fs::remove_dir_all(path.join("out/recordings/rr3")).unwrap();
    fs::remove_file(path.join("out/tests.csv")).unwrap();
    assert_eq!(reused("--threads 1"), 9);
    assert!(results() == first);

    write_intervals(&path.join("rr5.csv"), 5200, 450.0, 55);
    assert_eq!(reused("--set study.sepsis_hrv.model.entry_p_value=0.1"), 9);
    assert_eq!(reused("--set study.sepsis_hrv.segment.beats=2048"), 0);
    let ended = neorhythm(path, &format!("{STUDY} --set hrv.bands=lavanga")).succeeded();
    assert!(ended.said.contains("the setting hrv.bands is not used"));
}

#[test]
fn tests_count_infants_and_not_recordings() {
    let folder = cohort();
    write_sheet(folder.path(), "group,subject,apen", |infant| format!("{},00{},x", group(infant), infant.min(7)));
    neorhythm(folder.path(), STUDY).succeeded();
    let [features, tests] = ["features", "tests"].map(|name| read_rows(folder.path().join(format!("out/{name}.csv"))));
    assert_eq!((features.len(), features[9]["subject"].as_str(), features[9]["sheet_apen"].as_str()), (10, "007", "x"));
    let mean_rr = find(&tests, "feature", "mean_rr_ms");
    assert_eq!([number(mean_rr, "n_control"), number(mean_rr, "p_value")], [4.0, 2.0 / 70.0]);
}

#[test]
fn a_model_gives_a_training_recording_its_fitted_value_and_warns_outside_its_ranges() {
    let folder = cohort();
    let path = folder.path();
    assert!(neorhythm(path, STUDY).succeeded().said.contains("Firth's correction"));
    let fitted = read_rows(path.join("out/fitted.csv"));
    let predicted = neorhythm(path, "predict out/model.json rr2.csv").rows();
    assert_eq!(predicted[0]["probability"], find(&fitted, "recording", "rr2")["probability"]);
    assert_eq!(predicted.len(), 1 + (5200 - 4096) / 512);

    // The same from the coefficients in the file.
    let model: serde_json::Value = serde_json::from_slice(&fs::read(path.join("out/model.json")).unwrap()).unwrap();
    let estimate = |position: usize| model["coefficients"]["estimates"][position].as_f64().unwrap();
    let features = model["features"].as_array().unwrap().iter().zip(1..);
    let terms = features
        .map(|(feature, position)| estimate(position) * number(&predicted[0], feature["name"].as_str().unwrap()));
    let expected = 1.0 / (1.0 + (-estimate(0) - terms.sum::<f64>()).exp());
    crate::testing::assert_close(number(&predicted[0], "probability"), expected, 1e-12);
    assert!(expected > 0.5);

    write_intervals(&path.join("slow.csv"), 4096, 520.0, 1);
    assert!(
        neorhythm(path, "predict out/model.json slow.csv")
            .succeeded()
            .said
            .contains("outside the range of the model's training data")
    );
    let all = neorhythm(path, "predict out cohort.csv --out all").rows();
    assert!(fitted.iter().all(|row| find(&all, "recording", &row["recording"])["probability"] == row["probability"]));
    assert!(neorhythm(path, "predict out rr2.csv --out out").said.contains("results of another command"));
}

#[test]
fn a_model_that_needs_the_weight_asks_for_it_and_a_damaged_one_is_refused() {
    let folder = cohort();
    let path = folder.path();
    let weights = [1500, 900, 1400, 950, 1450, 1000, 1350, 850, 1550, 1600];
    write_sheet(path, "group,weight_g", |infant| format!("{},{}", u8::from(weights[infant] < 1200), weights[infant]));
    neorhythm(path, STUDY).succeeded();
    assert_eq!(number(find(&read_rows(path.join("out/odds_ratios.csv")), "feature", "weight_g"), "step"), 100.0);
    let probability =
        |flags: &str| neorhythm(path, &format!("predict out rr1.csv {flags}")).rows()[0]["probability"].clone();
    let fitted = read_rows(path.join("out/fitted.csv"))[1]["probability"].clone();
    assert_eq!(probability(""), fitted);
    fs::remove_file(path.join("cohort.csv")).unwrap();
    assert_eq!(probability("--weight-g 900"), fitted);
    let ended = neorhythm(path, "predict out rr1.csv");
    assert!(ended.code == Some(2) && ended.said.contains("pass --weight-g"), "{}", ended.said);

    let model = fs::read_to_string(path.join("out/model.json")).unwrap();
    for (from, to, expected) in [
        ("\"format_version\": 2", "\"format_version\": 9", "format_version is 9"),
        ("\"weight_g\"", "\"height_cm\"", "unknown feature 'height_cm'"),
        ("\"estimates\": [", "\"estimates\": [1,", "do not match"),
        ("\"window_beats\": 1024", "\"window_beats\": 0", "window_beats is 0"),
        ("{", "", "not a sound model"),
    ] {
        fs::write(path.join("damaged.json"), model.replacen(from, to, 1)).unwrap();
        let ended = neorhythm(path, "predict damaged.json rr1.csv --weight-g 900");
        assert!(ended.code == Some(1) && ended.said.contains(expected), "{}", ended.said);
    }
}
