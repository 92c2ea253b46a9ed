//! The model of age on cohorts whose recordings repeat at the same age or nearly so.

use std::collections::BTreeSet;

use super::AGE;
use super::measures::RecordingFeatures;
use super::model::SchemeModel;
use super::tests::{conclude, draw, light, saved};
use crate::events::windows::Scheme;
use crate::input::Member;
use crate::studies::sheet;
use crate::testing::assert_close;

/// Each of 30 infants' first visit, `copies(infant)` times over and `days_apart`.
fn repeated(effect: f64, seed: u64, copies: fn(usize) -> usize, days_apart: f64) -> Vec<(Member, RecordingFeatures)> {
    let (mut drawn, mut seen) = (draw(30, effect, &[Scheme::Post], seed), BTreeSet::new());
    drawn.retain(|(member, _)| seen.insert(member.subject.clone()));
    let repeat = |(infant, (member, measured)): (usize, (Member, RecordingFeatures))| {
        (0..copies(infant)).map(move |copy| {
            let mut member = Member { name: format!("{}-{copy}", member.name), ..member.clone() };
            member.columns.set(AGE, sheet::number(&member, AGE) + days_apart * copy as f64 / 7.0);
            (member, measured.clone())
        })
    };
    drawn.into_iter().enumerate().flat_map(repeat).collect()
}

fn model(drawn: &[(Member, RecordingFeatures)]) -> SchemeModel {
    saved(&conclude(drawn, &light(6))).best
}

#[test]
fn copies_of_some_infants_recordings_change_neither_the_model_nor_its_error() {
    let once = model(&repeated(2.0, 1, |_| 1, 0.0));
    assert!(once.unseen_infants.beats_the_mean);
    for copies in [|_| 2, |infant| if infant < 4 { 12 } else { 1 }] {
        let own = model(&repeated(2.0, 1, copies, 0.0));
        assert_eq!(own.coefficients.estimates.len(), once.coefficients.estimates.len());
        for position in 0..own.coefficients.estimates.len() {
            assert_close(own.coefficients.estimates[position], once.coefficients.estimates[position], 1e-6);
            assert_close(own.coefficients.standard_error(position), once.coefficients.standard_error(position), 1e-6);
        }
        assert_close(own.unseen_infants.mae_weeks, once.unseen_infants.mae_weeks, 1e-6);
    }
    // A day later every infant is half a day older on average.
    let next_day = model(&repeated(2.0, 1, |_| 2, 1.0));
    assert_close(next_day.unseen_infants.mae_weeks / once.unseen_infants.mae_weeks, 1.0, 0.1);
}

#[test]
fn with_no_effect_repeats_do_not_let_the_model_beat_the_mean() {
    let claims =
        (0..20).filter(|&seed| model(&repeated(0.0, seed, |infant| 1 + infant % 3, 1.0)).unseen_infants.beats_the_mean);
    assert!(claims.count() <= 1);
}

#[test]
fn a_significant_gain_that_is_too_small_is_not_claimed() {
    let mut settings = light(6);
    settings.maturation.model.least_gain_fraction = 0.9;
    let result = conclude(&repeated(2.0, 1, |_| 1, 0.0), &settings);
    let accuracy = saved(&result).best.unseen_infants;
    assert!(accuracy.q_value.unwrap() < 0.05 && !accuracy.beats_the_mean);
    assert!(
        result.findings[0].contains("is not clearly better") && result.findings[0].contains("is considered negligible")
    );
}
