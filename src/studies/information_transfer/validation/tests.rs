//! The validation on a few short runs.

use crate::Progress;
use crate::studies::Study;
use crate::studies::information_transfer::validate;
use crate::studies::simulated::{Trial, number};

#[test]
fn the_validation_finds_the_simulated_delays() {
    let mut trial = Trial::new(Study::InformationTransfer, 0.0, 1, 1.0);
    let study = &mut trial.settings.information_transfer;
    (study.validation_runs, study.surrogate_tests, trial.analysis.coupling.transfer_entropy.surrogates) =
        (4, false, 19);
    let result = validate(&trial.context(), &Progress::default()).unwrap();
    let te_nats = |source, lag| number(&result, "profiles", &[("source", source), ("lag", lag)], "mean_te_nats");
    // The delay of 5 leaves the ten candidates at lag 6, and that of 1 at lag 10.
    assert!(te_nats("x", "5") > 1.4 * te_nats("x", "6") && te_nats("x", "6") > 2.0 * te_nats("x", "13"));
    assert!(te_nats("y", "0") < 0.1 && number(&result, "tests", &[("source", "x")], "p_value") < 0.001);
    assert!(number(&result, "post_hoc", &[("source", "x"), ("first", "5"), ("second", "6")], "p_bonferroni") < 0.05);
    let kept = [("source", "x"), ("series", "source"), ("candidate", "1")];
    assert_eq!(number(&result, "kept_lags", &kept, "kept_fraction"), 1.0);
    assert!(result.findings[0].starts_with("For X → Y, these runs reproduce the finding that the lag has an effect"));
    let missed = result.findings.iter().find(|it| it.starts_with("For Y → X, these runs do not reproduce"));
    assert!(missed.is_some_and(|finding| finding.contains("delay 1 is selected most often")), "{:?}", result.findings);
}
