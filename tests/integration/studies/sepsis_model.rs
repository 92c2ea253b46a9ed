//! The user's say in `sepsis-hrv`'s model: fixed terms, adjustment and all runs; and `predict` outside a model's range.

use std::fs;

use super::framework::{STUDY, cohort, group, write_intervals, write_sheet};
use crate::command::{find, neorhythm, number, read_rows};
use crate::testing::assert_close;

#[test]
fn fixed_terms_are_the_model_and_a_wrong_one_is_refused_at_once() {
    let folder = cohort();
    let path = folder.path();
    write_sheet(path, "group,weight_g", |infant| format!("{},{}", group(infant), 900 + 70 * infant));
    for (flags, expected) in [("--terms sampn", "cannot use 'sampn'"), ("--adjust group", "it defines the groups")] {
        neorhythm(path, &format!("{STUDY} {flags}")).ended_with(1, expected);
        assert!(!path.join("out").exists());
    }
    let ended = neorhythm(path, &format!("{STUDY} --terms published")).succeeded();
    let terms: Vec<String> =
        read_rows(path.join("out/odds_ratios.csv")).iter().map(|row| row["feature"].clone()).collect();
    assert_eq!(terms, ["weight_g", "apen", "dfa_alpha2"]);
    // The weights separate the groups by themselves.
    for words in ["The groups differ in weight", "The measures do not clearly improve on it"] {
        assert!(ended.printed.contains(words), "{}", ended.printed);
    }
    // 40 times 2^(37/8) is the last size up to 1,000, and 4 times 2^(26/8) the last up to 40.
    let report = fs::read_to_string(path.join("out/report.html")).unwrap();
    assert!(report.contains("boxes of 40 to 987 beats") && report.contains("boxes of 4 to 38 beats"));
}

#[test]
fn a_category_is_adjusted_for_and_predict_asks_for_it() {
    let folder = cohort();
    let path = folder.path();
    // Two of the four cases are on caffeine, and two of the six controls.
    write_sheet(path, "group,caffeine", |infant| {
        format!("{},{}", group(infant), if [0, 1, 4, 5].contains(&infant) { "y" } else { "n" })
    });
    neorhythm(path, &format!("{STUDY} --terms caffeine")).succeeded();
    assert_close(
        number(&read_rows(path.join("out/odds_ratios.csv"))[0], "odds_ratio"),
        (2.0 / 2.0) / (2.0 / 4.0),
        1e-6,
    );
    assert_close(number(&neorhythm(path, "predict out rr0.csv").rows()[0], "probability"), 0.5, 1e-6);
    fs::write(path.join("new.csv"), "recording,caffeine\nrr0.csv,0\n").unwrap();
    assert_close(number(&neorhythm(path, "predict out new.csv").rows()[0], "probability"), 2.0 / 6.0, 1e-6);
    fs::write(path.join("new.csv"), "recording,caffeine\nrr0.csv,maybe\n").unwrap();
    neorhythm(path, "predict out new.csv").ended_with(2, "needs 'caffeine'");

    assert!(
        neorhythm(path, &format!("{STUDY} --adjust caffeine"))
            .succeeded()
            .printed
            .contains("After adjustment for caffeine")
    );
    let mut tests = read_rows(path.join("out/tests.csv"));
    tests.retain(|row| row["family"] == "measures_adjusted");
    let mean_rr = find(&tests, "feature", "mean_rr_ms");
    assert!(number(mean_rr, "statistic") < 0.0 && number(mean_rr, "df") == 7.0 && number(mean_rr, "p_value") < 0.05);
    assert!(
        read_rows(path.join("out/cross_validation.csv")).iter().all(|row| row["features"].starts_with("caffeine=yes"))
    );
}

#[test]
fn all_runs_give_their_median_in_the_study_and_in_predict() {
    let folder = cohort();
    let path = folder.path();
    let run = |mean_ms: i32| format!("{}\n{}\n", mean_ms - 3, mean_ms + 3).repeat(512);
    fs::write(path.join("rr0.csv"), format!("rr_ms\n{}{}{}", run(350), run(380), run(362))).unwrap();
    neorhythm(path, &format!("{STUDY} --runs all --terms mean_rr_ms --set study.sepsis_hrv.segment.beats=1024"))
        .succeeded();
    let features = read_rows(path.join("out/features.csv"));
    assert_eq!(
        [number(&features[0], "runs"), number(&features[0], "mean_rr_ms"), number(&features[1], "runs")],
        [3.0, 362.0, 5.0]
    );
    let predicted = neorhythm(path, "predict out rr0.csv").rows();
    assert_eq!(
        (predicted.len(), &predicted[0]["probability"]),
        (1, &read_rows(path.join("out/fitted.csv"))[0]["probability"])
    );
}

#[test]
fn an_extrapolated_run_is_marked_and_is_in_no_headline() {
    let folder = cohort();
    let path = folder.path();
    neorhythm(path, &format!("{STUDY} --terms mean_rr_ms")).succeeded();
    // It starts among the controls, and ends faster than any case.
    let falling: String = (0..12_000)
        .map(|beat| format!("{:.2}\n", 450.0 - 0.012 * f64::from(beat) + 4.0 * f64::from(beat).sin()))
        .collect();
    fs::write(path.join("falling.csv"), format!("rr_ms\n{falling}")).unwrap();
    let ended = neorhythm(path, "predict out falling.csv --out falling");
    let said = ended.said.clone();
    let (outside, inside): (Vec<_>, Vec<_>) = ended.rows().into_iter().partition(|row| row["extrapolated"] == "yes");
    let lowest = read_rows(path.join("out/features.csv"))
        .iter()
        .map(|row| number(row, "mean_rr_ms"))
        .fold(f64::INFINITY, f64::min);
    assert!(!outside.is_empty() && outside.iter().all(|row| number(row, "mean_rr_ms") < lowest));
    let highest = (1000.0 * number(inside.last().unwrap(), "probability")).round() / 10.0;
    assert!(
        said.contains(&format!("the highest is {highest} %"))
            && said.contains(&format!("exclude {} runs", outside.len())),
        "{said}"
    );

    write_intervals(&path.join("slow.csv"), 4096, 520.0, 1);
    neorhythm(path, "predict out slow.csv --out slow").ended_with(0, "no probability of sepsis can be given");
}
