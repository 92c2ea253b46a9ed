//! The study on simulated cohorts.

use crate::studies::Study;
use crate::studies::simulated::{Trial, number, rejected_share};
use crate::testing::assert_close;

const MATCHED: [(&str, &str); 2] = [("family", "matched"), ("feature", "mi_excess_bits")];
const PUBLISHED: [(&str, &str); 2] = [("family", "published"), ("feature", "mi_bits")];

fn trial(effect: f64, hours: f64, repeats: usize) -> Trial {
    let mut trial = Trial::new(Study::BradycardiaCoupling, effect, 10, hours);
    let settings = &mut trial.analysis.coupling.information;
    (settings.repeats, settings.chance_shifts) = (repeats, 8);
    trial
}

#[test]
fn the_planted_loss_of_coupling_is_found_at_the_papers_size() {
    let result = trial(1.0, 1.0, 5).run(1);
    let of_test = |column| number(&result, "tests", &MATCHED, column);
    // Lower in all ten infants, which one of the 2^10 choices of sign gives.
    assert_eq!([of_test("n"), of_test("p_lower_in_b"), of_test("p_value")], [10.0, 1.0 / 1024.0, 2.0 / 1024.0]);
    assert_eq!(of_test("p_higher_in_b"), 1.0);
    assert!(number(&result, "tests", &[("family", "chance"), ("condition", "NB")], "p_value") < 0.01);
    assert!(result.findings[0].contains("is lower during bradycardia"), "{}", result.findings[0]);
}

#[test]
fn the_simulated_cohort_lies_within_one_published_sd_of_the_paper_and_differs_the_same_way() {
    let result = trial(1.0, 3.0, 1).run(1);
    for (feature, in_b, in_nb) in [
        ("entropy_rr_bits", [3.656, 1.052], [4.343, 0.941]),
        ("entropy_breath_bits", [3.950, 0.726], [4.358, 0.880]),
        ("mi_bits", [0.390, 0.118], [0.658, 0.311]),
    ] {
        let of_test = |column| number(&result, "tests", &[("family", "published"), ("feature", feature)], column);
        assert_close(of_test("mean_b"), in_b[0], in_b[1]);
        assert_close(of_test("mean_nb"), in_nb[0], in_nb[1]);
        assert!(of_test("p_lower_in_b") < 0.05, "{feature}");
    }
    // The simulated apnoeas bring bradycardias, and the adaptive filter erases them.
    assert!(result.notes.warnings().any(|warning| warning.contains("breathing pauses of 5 s or more")));
    assert!(result.methods.contains("(pairings per repeat: 8)"), "{}", result.methods);
}

/// `scripts/null_studies.py` does this at full size, from waveform files.
#[test]
fn with_no_coupling_only_the_papers_comparison_finds_a_difference() {
    let trial = trial(0.0, 0.5, 1);
    let results: Vec<_> = (0..100).map(|seed| trial.run(seed)).collect();
    // At a true rate of 5 %, 100 cohorts give more than 11 rejections once in 230 times.
    let [matched, published] = [MATCHED, PUBLISHED].map(|wanted| rejected_share(&results, &wanted));
    assert!(matched <= 0.11 && published > 0.5, "{matched} and {published}");
    for result in &results {
        let is_significant = |wanted: &[(&str, &str)]| number(result, "tests", wanted, "p_value") < 0.05;
        let is_coupled = ["B", "NB"].iter().any(|it| is_significant(&[("family", "chance"), ("condition", it)]));
        if is_significant(&MATCHED) && !is_coupled {
            assert!(result.findings[0].contains("not evidence of a change in coupling"), "{}", result.findings[0]);
        }
    }
}
