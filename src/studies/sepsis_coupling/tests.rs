//! The study on simulated cohorts.

use crate::studies::Study;
use crate::studies::simulated::{Trial, number, rejected_share, rows};
use crate::testing::assert_close;

/// Shorter runs and fewer filters than the paper's.
fn trial(effect: f64, infants: usize, beats: usize) -> Trial {
    let mut trial = Trial::new(Study::SepsisCoupling, effect, infants, beats as f64 * 0.5 / 3600.0);
    let (study, method) = (&mut trial.settings.sepsis_coupling, &mut trial.analysis.coupling.time_frequency);
    (study.beats, study.map_s, method.frequency_step_hz, method.chance_shifts) = (beats, 60.0, 0.1, 1);
    trial
}

#[test]
fn the_planted_shift_from_fast_to_slow_coupling_is_found_at_the_papers_size() {
    let result = trial(1.5, 60, 2048).run(1);
    for (low_hz, is_higher) in [("0.02", true), ("1", false), ("1.2", false)] {
        for feature in ["fraction_above", "excess_fraction_above"] {
            let wanted = [("feature", feature), ("test", "mann_whitney"), ("threshold", "0.9"), ("low_hz", low_hz)];
            let of_test = |column| number(&result, "tests", &wanted, column);
            assert!(of_test("q_value") < 0.05, "{wanted:?}");
            assert_eq!(of_test("median_case") > of_test("median_control"), is_higher, "{wanted:?}");
        }
    }
    let of_peak =
        |column| number(&result, "tests", &[("feature", "breathing_peak_hz"), ("test", "mann_whitney")], column);
    assert!(of_peak("median_case") < of_peak("median_control"));
    assert_eq!(rows(&result, "features", &[("threshold", "0.6")]).len(), 60 * 10);
    // No filter lies in the lowest band at this step, which gives a reason and not a number.
    let untested = rows(&result, "tests", &[("low_hz", "0")]);
    assert!(!untested.is_empty() && untested.iter().all(|row| row.get("notes").as_str().is_some()));
}

#[test]
fn by_default_the_groups_overlap_about_as_much_as_the_papers() {
    let result = trial(1.0, 200, 1024).run(1);
    // These areas give the paper's p-values on 30 and 30 infants. Ours have a standard error of 0.04.
    for (low_hz, published) in [("0.02", 0.65), ("1", 0.29), ("1.2", 0.31)] {
        let area = number(&result, "tests", &[("family", "fraction_above 0.9"), ("low_hz", low_hz)], "roc_area");
        assert_close(area, published, 0.12);
    }
}

#[test]
fn a_threshold_of_ones_own_joins_the_compared_ones_and_leads() {
    let mut trial = trial(1.0, 6, 256);
    trial.settings.sepsis_coupling.threshold = 0.65;
    assert_eq!(trial.context().analysis.coupling.time_frequency.thresholds, [0.6, 0.65, 0.7, 0.8, 0.9]);
    let result = trial.run(1);
    assert_eq!(rows(&result, "tests", &[])[0].get("threshold").as_f64(), Some(0.65));
    let in_band = [("threshold", "0.65"), ("low_hz", "1")];
    let cases = rows(&result, "features", &[&in_band[..], &[("group", "sepsis")]].concat());
    let mut cases: Vec<f64> = cases.iter().filter_map(|row| row.get("fraction_above").as_f64()).collect();
    cases.sort_by(f64::total_cmp);
    let wanted = [&in_band[..], &[("feature", "fraction_above"), ("test", "mann_whitney")]].concat();
    assert_eq!(number(&result, "tests", &wanted, "median_case"), cases[1]);
}

#[test]
fn a_threshold_that_no_cell_passes_is_called_a_floor_and_a_lower_one_is_shown() {
    let mut trial = trial(2.0, 8, 256);
    let study = &mut trial.settings.sepsis_coupling;
    (study.threshold, study.compared_thresholds) = (0.999, vec![0.2]);
    let result = trial.run(1);
    // No filter lies in the lowest of the ten bands at this step.
    assert!(result.notes.warnings().any(|warning| warning.contains("a floor effect in 9 of 9 bands")));
    assert!(result.findings.iter().any(|it| it.starts_with("At the lower threshold of 0.2, where none of the bands")));
    let wanted = [("family", "fraction_above 0.999"), ("low_hz", "1")];
    assert_eq!(number(&result, "tests", &wanted, "zero_fraction_control"), 1.0);
    assert!(result.methods.contains("through 18 Hamming") && result.methods.contains("In 9 bands the proportion"));

    trial.settings.sepsis_coupling.threshold = 0.2;
    assert!(trial.run(1).findings.iter().all(|finding| !finding.contains("floor")));
}

/// `scripts/null_studies.py` does this at full size, from waveform files.
#[test]
fn with_no_effect_a_twentieth_of_the_tests_reject() {
    let mut trial = trial(0.0, 20, 256);
    let study = &mut trial.settings.sepsis_coupling;
    (study.threshold, study.compared_thresholds) = (0.6, Vec::new());
    let results: Vec<_> = (0..40).map(|seed| trial.run(seed)).collect();
    for test in ["mann_whitney", "kruskal_wallis"] {
        // The 1,500 tests are correlated, and count as about 300: a standard error of 1.3 points.
        let share = rejected_share(&results, &[("test", test)]);
        assert!((0.015..0.085).contains(&share), "{test}: {share}");
    }
}
