//! `sepsis-hrv` from waveform files, and its measures against those of `hrv`.

use crate::command::{find, neorhythm, number, read_rows};
use crate::testing::assert_close;

#[test]
fn a_simulated_cohort_goes_from_waveforms_to_the_planted_effect() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    let light = "--set simulate.sensors.ecg_rate_hz=250 --set simulate.sensors.breathing_rate_hz=10";
    neorhythm(path, &format!("simulate --cohort sepsis-hrv --infants 16 --effect 2 --hours 0.6 --out cohort {light}"))
        .succeeded();
    let ended = neorhythm(path, "study sepsis-hrv cohort/cohort.csv --out out").succeeded();
    assert!(ended.said.contains("this cohort is simulated"));
    assert!(
        neorhythm(path, "predict out cohort/infant01_ecg").succeeded().said.contains("fitted on a simulated cohort")
    );
    let tests = read_rows(path.join("out/tests.csv"));
    for name in ["apen", "sampen"] {
        let test = find(&tests, "feature", name);
        assert!(number(test, "p_value") < 0.05 && number(test, "median_case") < number(test, "median_control"));
        assert_eq!(find(&read_rows(path.join("out/roc.csv")), "feature", name)["cases_lie"], "below");
    }
    assert_eq!(find(&tests, "feature", "sex")["test"], "fisher");
    assert_eq!(find(&tests, "feature", "dfa_alpha2 vs sampen")["test"], "delong");
    assert_eq!(
        read_rows(path.join("out/factors.csv")).iter().filter(|row| row["factor"] == "caffeine").count(),
        3 * 15
    );
    let report = std::fs::read_to_string(path.join("out/report.html")).unwrap();
    assert!(report.contains("0.82 (0.61, 1)") && report.contains("run of 4096 RR intervals"));

    // The paper's protocol, spelt out with the general command.
    let features = read_rows(path.join("out/features.csv")).swap_remove(0);
    let run = format!("hrv cohort/infant01_ecg --to {}", number(&features, "end_s") + 0.01);
    let windows = neorhythm(path, &format!("{run} --window 1024beats --overlap 0.5")).rows();
    assert_eq!(windows.len(), 7);
    for name in ["mean_rr_ms", "skewness", "sample_asymmetry", "rmssd_ms", "apen", "sampen", "dfa_alpha1"] {
        let mut values: Vec<f64> = windows.iter().map(|window| number(window, name)).collect();
        values.sort_by(f64::total_cmp);
        assert_close(number(&features, name), values[3], 1e-6);
    }
    let whole = neorhythm(path, &format!("{run} --window all --bands beuchee")).rows().swap_remove(0);
    assert_close(number(&features, "dfa_alpha2"), number(&whole, "dfa_alpha2"), 1e-6);
    assert_close(number(&features, "total_ms2") / (number(&whole, "lf_ms2") + number(&whole, "hf_ms2")), 1.0, 1e-6);
}
