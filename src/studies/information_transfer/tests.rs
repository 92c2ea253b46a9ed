//! The study on simulated cohorts, and on drawn estimates.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::estimate::Estimate;
use super::features::{Features, SegmentEstimates};
use crate::Progress;
use crate::dsp::random::stream;
use crate::input::Member;
use crate::recording::Row;
use crate::studies::simulated::{Trial, number, rejected_share, rows};
use crate::studies::{Cohort, CohortRecording, Protocol, Study, StudyResult};
use crate::testing::assert_close;

/// Lag 0 only, with a smaller embedding than the paper's.
fn trial(effect: f64, infants: usize, beats: usize) -> Trial {
    let mut trial = Trial::new(Study::InformationTransfer, effect, infants, beats as f64 * 0.56 / 3600.0);
    let (study, method) = (&mut trial.settings.information_transfer, &mut trial.analysis.coupling.transfer_entropy);
    (study.longest_lag, study.surrogate_tests) = (0, false);
    (method.segment_beats, method.candidate_lags, method.surrogates) = (beats, 3, 19);
    trial
}

fn member(index: usize, columns: Row) -> Member {
    Member { name: format!("r{index}"), subject: format!("s{index}"), columns, ..Member::default() }
}

/// Concludes from `infants` of 36, 38 and 40 weeks in turn, with two segments each. `draw` gives an infant's state and
/// breathing rate, and its transfer entropy by segment and lag.
fn conclude(
    infants: usize,
    longest_lag: usize,
    mut draw: impl FnMut(usize) -> (&'static str, f64, Vec<Vec<f64>>),
) -> StudyResult {
    let mut trial = Trial::new(Study::InformationTransfer, 0.0, infants, 1.0);
    trial.settings.information_transfer.longest_lag = longest_lag;
    let members: Vec<Member> =
        (0..infants).map(|at| member(at, Row::default().with("ga_weeks", 36 + 2 * (at % 3)))).collect();
    let included = |(index, member)| {
        let (state, rate, segments) = draw(index);
        let segment = |by_lag: Vec<f64>| {
            let from = |source| {
                by_lag.iter().enumerate().map(move |(lag, &te_nats)| Estimate {
                    source,
                    lag,
                    te_nats,
                    ..Estimate::default()
                })
            };
            let estimates = [0, 1].into_iter().flat_map(from).collect();
            SegmentEstimates {
                span_s: [0.0, 1.0],
                state: state.into(),
                corrected_fraction: 0.0,
                breaths_per_minute: Some(rate),
                estimates,
            }
        };
        CohortRecording {
            member,
            features: Features {
                segments: segments.into_iter().map(segment).collect(),
                states_estimated: false,
                unmeasured: 0,
            },
        }
    };
    let cohort = Cohort { recordings: members.iter().enumerate().map(included).collect() };
    trial.settings.information_transfer.conclude(&cohort, &trial.context(), &Progress::default()).unwrap()
}

#[test]
fn the_planted_growth_with_age_is_found_at_the_papers_size() {
    let result = trial(1.5, 268, 300).run(1);
    assert_eq!(result.key_figures[..3].iter().map(|(_, count)| &**count).collect::<Vec<_>>(), ["67", "91", "110"]);
    for (state, source) in [("active", "rr"), ("quiet", "resp")] {
        let panel = [("state", state), ("source", source), ("unit", "infant"), ("effect", "group")];
        assert!(number(&result, "tests", &[&panel[..], &[("test", "anova")]].concat(), "p_value") < 0.001);
        let pair = [&panel[..], &[("first", "late preterm"), ("second", "full term")]].concat();
        assert!(number(&result, "post_hoc", &pair, "difference_nats") < 0.0);
    }
}

/// `scripts/null_studies.py` does this at full size, from waveform files.
#[test]
fn with_no_effect_a_twentieth_of_the_tests_on_infants_reject() {
    let trial = trial(0.0, 32, 80);
    let results: Vec<_> = (0..50).map(|seed| trial.run(seed)).collect();
    // 200 tests: a standard error of 1.5 points.
    let share = rejected_share(&results, &[("family", "infants")]);
    assert!((0.01..0.095).contains(&share), "{share}");
}

#[test]
fn where_infants_differ_at_random_only_the_papers_count_finds_groups_to_differ() {
    let mut random = stream(1, "drawn estimates", 0);
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let mut draw = |_| {
        let own = normal();
        ("quiet", 40.0, (0..2).map(|_| (0..6).map(|_| own + normal()).collect()).collect())
    };
    let results: Vec<_> = (0..200).map(|_| conclude(18, 5, &mut draw)).collect();
    let [on_infants, on_segments] = ["infants", "segments"]
        .map(|family| rejected_share(&results, &[("family", family), ("effect", "group"), ("source", "rr")]));
    assert!((0.01..0.095).contains(&on_infants) && on_segments > 0.4, "{on_infants} and {on_segments}");
}

#[test]
fn breathing_to_rr_is_compared_on_its_first_lags_only() {
    // The groups lie 1 apart from lag 4 on, and each has infants at 0, 0.1 and 0.2.
    let te_nats = |infant: usize, lag: usize| 0.1 * (infant / 3) as f64 + f64::from(lag >= 4) * (infant % 3) as f64;
    let result = conclude(9, 7, |infant| ("quiet", 40.0, vec![(0..8).map(|lag| te_nats(infant, lag)).collect(); 2]));
    let f = |source| number(&result, "tests", &[("family", "infants"), ("source", source)], "statistic");
    // Over all lags the groups' means are 0.5 apart: a mean square of 0.75 between them, and of 0.01 within.
    assert_close(f("rr"), 75.0, 1e-9);
    assert_close(f("resp"), 0.0, 1e-9);
    assert_eq!(number(&result, "tests", &[("family", "all_lags")], "df"), 7.0);
    assert_eq!(rows(&result, "tests", &[("family", "group_at_lag"), ("source", "resp")]).len(), 4);
}

#[test]
fn the_share_that_breathing_rate_mediates_is_the_planted_one() {
    let result = conclude(24, 0, |infant| {
        // The state, the rate's own part and the noise follow different bits, so they are exactly uncorrelated.
        let [active, own, noise] = [1, 2, 4].map(|bit| f64::from(infant & bit > 0));
        let rate = 40.0 + 10.0 * active + 4.0 * own;
        (["quiet", "active"][infant % 2], rate, vec![vec![0.01 * rate + 0.3 * active + 0.01 * noise]; 2])
    });
    for (unit, count) in [("infant", 24.0), ("segment", 48.0)] {
        let of_test =
            |column| number(&result, "tests", &[("effect", "state"), ("unit", unit), ("source", "rr")], column);
        assert_eq!(of_test("n"), count);
        assert_close(of_test("total_nats"), 0.4, 1e-9);
        assert_close(of_test("mediated_fraction"), 0.25, 1e-9);
    }
}

#[test]
fn the_methods_name_only_what_was_done() {
    let te_nats = |infant: usize| vec![vec![0.1 * (infant % 4) as f64], vec![0.05 * (infant % 5) as f64]];
    let methods = conclude(12, 0, |infant| ("unknown", 40.0 + (infant % 7) as f64, te_nats(infant))).methods;
    for said in [
        "24 of unknown state",
        "at lag 0, with",
        "were not tested",
        "tested the effect of group.",
        "mediator of the effect of gestational age.",
    ] {
        assert!(methods.contains(said), "{said}: {methods}");
    }
    assert!(["two-way", "adjusted for", "sleep"].iter().all(|unsaid| !methods.contains(unsaid)), "{methods}");
}
