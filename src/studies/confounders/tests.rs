//! The confounders, on qualities that are given directly.

use rand::RngExt;

use super::*;
use crate::analysis::AnalysisSettings;
use crate::dsp::random::stream;
use crate::recording::{Notes, Row, Table};
use crate::studies::{Study, StudyResult, StudySettings};

fn recording(infant: usize, columns: Row, resolution_ms: f64, usable_fraction: f64) -> (Member, Quality) {
    let quality = serde_json::json!({
        "resolution_ms": resolution_ms, "usable_fraction": usable_fraction, "corrected_fraction": 0.0
    });
    (Member { subject: infant.to_string(), columns, ..Member::default() }, serde_json::from_value(quality).unwrap())
}

fn conclude(recordings: &[(Member, Quality)], contrast: Contrast) -> StudyResult {
    let settings = StudySettings::default();
    let context =
        Context::new(Study::SepsisHrv, &AnalysisSettings::default(), &settings, &mut Notes::default()).unwrap();
    let recordings: Vec<(&Member, Quality)> = recordings.iter().map(|(member, quality)| (member, *quality)).collect();
    let mut result = StudyResult { tables: vec![("tests", Table::default())], ..StudyResult::default() };
    let confounders = Confounders::new(&recordings, contrast, &context);
    confounders.extend_tables(&mut result.tables);
    confounders.report(&context, &mut result);
    result
}

/// Groups of three infants each.
fn in_threes(groups: usize, by_gestation: bool) -> Contrast {
    let (names, group_of) = ((0..groups).map(|group| format!("g{group}")), (0..3 * groups).map(|row| Some(row / 3)));
    let (names, group_of) = (names.collect(), group_of.collect());
    Contrast::Groups(ComparedGroups { names, group_of, by_gestation, ..ComparedGroups::default() })
}

#[test]
fn groups_too_small_for_a_test_are_still_told_that_they_lie_apart() {
    let weight = |infant: usize| Row::default().with("weight_g", 900 + 100 * infant).with("ga_weeks", 30 + infant);
    let recordings: Vec<_> = (0..6).map(|infant| recording(infant, weight(infant), 2.0, 1.0)).collect();
    let findings = conclude(&recordings, in_threes(2, true)).findings;
    // Two of the 20 orderings are as extreme. The gestational age made the groups, and is no imbalance.
    assert!(findings.len() == 1 && findings[0].contains("differ in weight") && findings[0].contains("p = 0.10"));
}

#[test]
fn a_difference_too_small_to_matter_is_tested_and_is_no_finding() {
    let with = |steps_ms: [f64; 3], usable: [f64; 3]| {
        let one = |infant: usize| recording(infant, Row::default(), steps_ms[infant / 3], usable[infant / 3]);
        conclude(&(0..9).map(one).collect::<Vec<_>>(), in_threes(3, false))
    };
    let slight = with([4.0, 1000.0 / 256.0, 4.0], [1.0, 0.999, 0.998]);
    // Three groups of tied values that lie apart have H = n - 1, whose tail on 2 degrees of freedom is exp(-H / 2).
    crate::testing::assert_close(slight.tables[0].1.numbers("p_value").unwrap()[1], (-4.0_f64).exp(), 1e-9);
    assert!(slight.findings.is_empty() && slight.notes.0.is_empty());
    let findings = with([2.0, 2.0, 4.0], [1.0, 0.9, 0.8]).findings;
    assert!(
        findings[0].starts_with("The groups differ in resolution") && findings[1].contains("proportion of usable time")
    );
}

/// Each infant stays on one monitor for three close visits, so a test that counted recordings would reject too often,
/// and a mixed model would see nothing but the unchanging monitor within infants.
#[test]
fn a_monitor_that_goes_with_age_is_found_and_one_that_does_not_in_a_twentieth_of_cohorts() {
    let named_share = |follows_age: bool| {
        let is_named = |seed: &u64| {
            let (mut random, mut recordings) = (stream(*seed, "monitors", 0), Vec::new());
            for infant in 0..24 {
                let age_weeks: f64 = random.random_range(28.0..38.0);
                let step_ms = if if follows_age { age_weeks < 33.0 } else { random.random() } { 4.0 } else { 2.0 };
                let visit = |day: u8| Row::default().with(AGE, age_weeks + f64::from(day) / 7.0);
                recordings.extend((0..3).map(|day| recording(infant, visit(day), step_ms, 1.0)));
            }
            conclude(&recordings, Contrast::Age).findings.iter().any(|finding| finding.contains("differ in resolution"))
        };
        (0..1000).filter(is_named).count() as f64 / 1000.0
    };
    // Three standard errors.
    assert!((0.029..0.071).contains(&named_share(false)), "{}", named_share(false));
    assert!(named_share(true) > 0.99);
}
