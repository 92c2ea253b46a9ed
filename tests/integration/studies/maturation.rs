//! `maturation` from waveform files and from RR files, its features against those of `hrv`, and `predict`.

use std::path::Path;

use crate::command::{Record, find, neorhythm, number, read_rows};
use crate::testing::assert_close;

const LIGHT: &str = "--set study.maturation.model.lasso_repeats=2 --set study.maturation.model.splits=6";

fn in_scheme(path: impl AsRef<Path>, scheme: &str) -> Vec<Record> {
    read_rows(path).into_iter().filter(|row| row.get("scheme").is_some_and(|own| own == scheme)).collect()
}

#[test]
fn a_simulated_cohort_goes_from_waveforms_to_the_planted_effect_and_a_prediction() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    neorhythm(path, "simulate --cohort maturation --infants 8 --effect 2 --hours 0.5 --out cohort").succeeded();
    neorhythm(path, &format!("study maturation cohort/cohort.csv --out out {LIGHT}")).succeeded();
    let mut tests = in_scheme(path.join("out/tests.csv"), "pb");
    tests.retain(|row| row["test"] == "mixed_slope");
    // Not Welch's, which is a mean, and is swamped by any later bradycardia in the window.
    for name in ["mean_rr_ms", "wavelet_lf_ms2", "wigner_lf_ms2"] {
        let test = find(&tests, "feature", name);
        assert!(number(test, "q_value") < 0.05 && number(test, "slope") > 0.0, "{test:?}");
    }
    let mut models = in_scheme(path.join("out/models.csv"), "pb");
    models.retain(|row| row["validation"] == "unseen-infants");
    let full = find(&models, "feature_group", "all");
    assert!(number(full, "mae_weeks") < 0.6 * number(full, "baseline_mae_weeks"), "{full:?}");

    // The paper's protocol, spelt out with the general command.
    let features =
        in_scheme(path.join("out/features.csv"), "wb").into_iter().find(|row| row["windows"] == "2").unwrap();
    let name = &features["recording"];
    let hrv = format!(
        "hrv cohort/{name}_ecg --window 10m --bands lavanga --set events.bradycardia.rule=relative \
         --set windows.schemes=[\"wb\"]"
    );
    for (flags, ours, theirs) in [
        ("", "sdnn_ms", "sdnn_ms"),
        ("", "c2_5_12", "c2_5_12"),
        ("--spectrum wavelet", "wavelet_lf_ms2", "lf_ms2"),
        ("--spectrum wigner", "wigner_vlf_lf_ratio", "vlf_lf_ratio"),
        ("--set hrv.leaders.rate_hz=12", "c1_3_12_12hz", "c1_3_12"),
    ] {
        let windows = neorhythm(path, &format!("{hrv} {flags}")).rows();
        let median = (number(&windows[0], theirs) + number(&windows[1], theirs)) / 2.0;
        assert_close(number(&features, ours) / median, 1.0, 1e-5);
    }

    let fitted = read_rows(path.join("out/fitted.csv"));
    let predicted = neorhythm(path, &format!("predict out/model.json cohort/{name}_ecg --out age")).rows();
    for column in ["autonomic_age_weeks", "autonomic_age_high_weeks", "age_gap_weeks", "centile"] {
        assert_close(number(&predicted[0], column), number(find(&fitted, "recording", name), column), 1e-9);
    }
    // The fixed effects, applied by hand.
    let scheme = &predicted[0]["scheme"];
    let features = in_scheme(path.join("out/features.csv"), scheme);
    let value = |term: &str| match term.strip_prefix("log10_") {
        _ if term == "intercept" => 1.0,
        Some(power) => number(find(&features, "recording", name), power).log10(),
        None => number(find(&features, "recording", name), term),
    };
    let mut terms = in_scheme(path.join("out/coefficients.csv"), scheme);
    terms.retain(|row| {
        row["feature_group"] == "all" && number(row, "leaders_rate_hz") == 8.0 && !row["estimate"].is_empty()
    });
    let by_hand = terms.iter().map(|row| number(row, "estimate") * value(&row["feature"])).sum();
    assert_close(number(&predicted[0], "autonomic_age_weeks"), by_hand, 1e-3);
    assert!(std::fs::read_to_string(path.join("age/report.html")).unwrap().contains("Growth chart: Autonomic age"));
}

/// Intervals about 400 ms with a tone at 0.125 Hz, in the LF band, and a little irregularity.
fn write_intervals(path: &Path, minutes: f64, tone_ms: f64) {
    let (mut text, mut time_s, mut chaos) = (String::from("rr_ms\n"), 0.0, 0.1 + tone_ms / 100.0);
    while time_s < 60.0 * minutes {
        chaos = 3.99 * chaos * (1.0 - chaos);
        let rr_ms = 400.0 + tone_ms * (std::f64::consts::TAU * 0.125 * time_s).sin() + 2.0 * chaos;
        text += &format!("{rr_ms:.3}\n");
        time_s += rr_ms / 1000.0;
    }
    std::fs::write(path, text).unwrap();
}

#[test]
fn rr_files_without_a_bradycardia_are_tiled_and_a_short_one_is_excluded() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    let mut sheet = String::from("recording,subject,pma_weeks\n");
    for infant in 0..9 {
        let minutes = if infant == 8 { 15.0 } else { 21.0 };
        write_intervals(&path.join(format!("rr{infant}.csv")), minutes, 8.0 + f64::from(infant));
        sheet += &format!("rr{infant}.csv,{infant},{}\n", 28 + infant);
    }
    std::fs::write(path.join("sheet.csv"), &sheet).unwrap();
    let ended = neorhythm(path, &format!("study maturation sheet.csv --out out {LIGHT}")).succeeded();
    assert!(ended.said.contains("BB has no model"), "{}", ended.said);
    assert!(find(&read_rows(path.join("out/excluded.csv")), "recording", "rr8")["reason"].contains("too short"));
    let features = in_scheme(path.join("out/features.csv"), "pb");
    let first = find(&features, "recording", "rr0");
    assert_eq!((features.len(), first["windows"].as_str()), (8, "2"));
    // A tone of 8 ms has a power of 32 ms², some of which the Wigner-Ville kernel spreads into the other bands.
    let wigner = ["vlf", "lf", "hf"].map(|band| number(first, &format!("wigner_{band}_ms2"))).iter().sum();
    for power in [number(first, "welch_lf_ms2"), number(first, "wavelet_lf_ms2"), wigner] {
        assert_close(power, 32.0, 1.6);
    }

    let predicted = neorhythm(path, "predict out/model.json rr3.csv --out age").rows();
    assert_close(number(&predicted[0], "autonomic_age_weeks"), 31.0, 0.5);
    assert_eq!(predicted[0]["centile"], "");
    write_intervals(&path.join("lively.csv"), 21.0, 30.0);
    let warned = neorhythm(path, "predict out/model.json lively.csv --pma-weeks 45 --out age").succeeded();
    assert!(warned.said.contains("pma_weeks lies outside") && warned.said.contains("autonomic_age_weeks lies outside"));

    std::fs::write(path.join("ageless.csv"), sheet.replace("pma_weeks", "ga_weeks")).unwrap();
    let refused = neorhythm(path, "study maturation ageless.csv --out none");
    assert!(
        refused.code.is_some_and(|code| code != 0)
            && refused.said.contains("column 'pma_weeks'")
            && !path.join("none/recordings").exists()
    );
}
