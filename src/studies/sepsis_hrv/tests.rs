//! The study on the true beats of simulated cohorts, which spares rendering their waveforms.

use crate::dsp::describe::mean;
use crate::studies::simulated::{Trial, table};
use crate::studies::{Study, StudyResult};

fn cross_validated_area(result: &StudyResult) -> f64 {
    mean(&table(result, "cross_validation").numbers("roc_area").unwrap())
}

#[test]
fn the_planted_loss_of_entropy_is_found_at_the_papers_size() {
    let mut trial = Trial::new(Study::SepsisHrv, 1.0, 51, 0.7);
    trial.settings.sepsis_hrv.model.repeats = 4;
    let result = trial.run(1);
    for name in ["apen", "sampen", "dfa_alpha2"] {
        let row = table(&result, "tests").rows().find(|row| row.get("feature").as_str() == Some(name)).unwrap();
        let number = |column| row.get(column).as_f64().unwrap();
        assert_eq!((number("n_case"), number("n_control")), (10.0, 38.0));
        assert!(number("p_value") < 0.05 && number("median_case") < number("median_control"), "{row:?}");
    }
    assert!(cross_validated_area(&result) > 0.75);
    assert_eq!(table(&result, "centiles").len(), 3 * 15);
}

/// `scripts/null_studies.py` does this at full size, from waveform files.
#[test]
fn with_no_effect_a_twentieth_of_the_tests_reject_and_the_model_is_no_better_than_chance() {
    let mut trial = Trial::new(Study::SepsisHrv, 0.0, 30, 0.1);
    let study = &mut trial.settings.sepsis_hrv;
    (study.segment.beats, study.segment.window_beats, study.model.repeats) = (512, 256, 1);

    let results: Vec<StudyResult> = (0..60).map(|seed| trial.run(seed)).collect();
    let of_measures = |result: &StudyResult| table(result, "tests").numbers("p_value").unwrap()[..15].to_vec();
    let rejections: Vec<f64> = results.iter().flat_map(of_measures).map(|p_value| f64::from(p_value < 0.05)).collect();
    // The measures are correlated, so the 900 tests count as about 300: a standard error of 1.3 points.
    assert!((0.015..0.085).contains(&mean(&rejections)), "{}", mean(&rejections));
    // One cohort's area has a standard deviation near 0.15, so this mean has one near 0.02.
    let area = mean(&results.iter().map(cross_validated_area).collect::<Vec<_>>());
    assert!((0.44..0.56).contains(&area), "{area}");
}
