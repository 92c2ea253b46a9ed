//! The analyses on made-up timelines, which spares files and detection.

mod nulls;
mod reference;
mod times;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::features::Followed;
use super::fitting::Training;
use super::matching::Matching;
use super::resampling::{Bootstrap, ratio};
use super::results::Results;
use super::settings::BeforeEvent;
use super::timeline::{Phase, Subject, Timeline, Timelines, Window};
use super::validation::one_repeat;
use crate::analysis::AnalysisSettings;
use crate::dsp::random::{Random, stream};
use crate::recording::{Notes, Span};
use crate::studies::{Context, Study, StudySettings};
use crate::{Progress, testing::assert_close};

const MEASURES: [&str; 3] = ["mean_rr_ms", "sdnn_ms", "sampen"];

/// Windows of 6 h keep the cohorts small.
fn settings() -> StudySettings {
    let mut settings = StudySettings::default();
    let study = &mut settings.before_event;
    (study.window_h, study.course_step_h, study.course_h, study.hours_ahead) = (6.0, 6.0, [6.0, 0.0], vec![6.0]);
    (study.model.repeats, study.model.resamples) = (4, 100);
    settings
}

/// Each measure is the infant's own level, plus a slow wander, plus what `added` gives at that hour.
fn timeline(windows: usize, age_h: f64, added: impl Fn(f64) -> f64, random: &mut Random) -> Timeline {
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let (own, mut wander) = (MEASURES.map(|_| normal()), MEASURES.map(|_| normal()));
    let window = |index: usize| {
        let end_h = 6.0 * (index + 1) as f64;
        wander = wander.map(|value| 0.6 * value + 0.8 * normal());
        let values = own.iter().zip(wander).map(|(own, wander)| own + wander + added(end_h)).collect();
        Window { recording: 0, span: Span::default(), end_h, phase: Phase::EventFree, values }
    };
    Timeline { age_h, windows: (0..windows).map(window).collect(), ..Timeline::default() }
}

/// The first `cases` infants have an event at the end of their timeline.
fn cohort(mut all: Vec<Timeline>, cases: usize, study: &BeforeEvent) -> Timelines {
    for (infant, timeline) in all.iter_mut().enumerate() {
        timeline.infant = infant;
        timeline.events_h.extend(timeline.windows.last().map(|window| window.end_h).filter(|_| infant < cases));
        timeline.assign_phases(false, study);
    }
    Timelines {
        measures: MEASURES.into_iter().filter_map(Followed::of).collect(),
        infants: (0..all.len()).map(|infant| Subject { name: infant.to_string(), is_case: infant < cases }).collect(),
        all,
        age_column: Some("pma_weeks"),
    }
}

fn with_results<T>(cohort: &Timelines, settings: &StudySettings, read: impl FnOnce(&Results) -> T) -> T {
    let context = Context::new(Study::BeforeEvent, &AnalysisSettings::default(), settings, &mut Notes::default());
    read(&Results::of(cohort, &context.unwrap(), &Progress::default()).unwrap())
}

/// Every measure rises by `rise` in the last 24 h of each case.
fn planted(cases: usize, controls: usize, rise: f64, study: &BeforeEvent) -> Timelines {
    let random = &mut stream(1, "planted", 0);
    let draw = |infant| timeline(16, 0.0, |hour| if infant < cases && hour > 72.0 { rise } else { 0.0 }, random);
    cohort((0..cases + controls).map(draw).collect(), cases, study)
}

#[test]
fn a_planted_rise_is_estimated_and_warned_of_at_the_wanted_rate_of_false_alarms() {
    let settings = settings();
    with_results(&planted(30, 30, 2.0, &settings.before_event), &settings, |results| {
        for comparison in results.comparisons.iter().filter(|own| own.ahead.far_h == 24.0) {
            let found = comparison.difference.as_ref().unwrap();
            // The standard errors are 0.16 to 0.33.
            assert!((found.estimate - 2.0).abs() < 0.9 && comparison.q_value < 0.01, "{found:?}");
        }
        let modelled = results.modelled.as_ref().unwrap();
        // The mean of the three levels alone gives Φ(2 / sqrt(2 · 2/3)) = 0.958.
        assert!((0.92..1.0).contains(&modelled.areas[0].estimate.as_ref().unwrap().value));
        assert_close(modelled.alarms.false_per_day.value, 0.25, 0.06);
        assert!(modelled.alarms.warned.value > 0.9 && modelled.brier[0] < modelled.brier[1]);
        assert_close(modelled.model.fit.prevalence, 30.0 * 4.0 / (60.0 * 16.0), 1e-12);
        for group in &modelled.calibration {
            assert_close(group.predicted, group.observed.value, 0.1);
        }
    });
}

#[test]
fn without_controls_each_case_is_compared_with_itself_and_time_is_named_as_a_rival() {
    let settings = settings();
    with_results(&planted(10, 0, 3.0, &settings.before_event), &settings, |results| {
        let area = &results.modelled.as_ref().unwrap().areas[0];
        assert!(area.estimate.as_ref().unwrap().value > 0.9 && area.of_time > 0.9);
        assert_eq!(area.infants, [10, 0]);
    });
}

#[test]
fn nothing_of_a_held_out_infant_reaches_the_model_that_scores_it() {
    let study = settings().before_event;
    let (mut cohort, fold_of): (_, Vec<usize>) =
        (planted(6, 6, 1.0, &study), (0..12).map(|infant| infant % 3).collect());
    let fits = |cohort: &Timelines| {
        let (_, fits) = one_repeat(&Training::new(cohort, &study), &fold_of, 3).unwrap();
        fits.iter().map(|fit| format!("{fit:?}")).collect::<Vec<_>>()
    };
    let before = fits(&cohort);
    for window in cohort.all.iter_mut().step_by(3).flat_map(|timeline| &mut timeline.windows) {
        window.values = vec![50.0 * window.end_h, f64::NAN, -3.0];
    }
    let after = fits(&cohort);
    assert!(before[0] == after[0] && before[1] != after[1] && before[2] != after[2]);
}

#[test]
fn no_hour_after_an_event_is_event_free_or_a_baseline_until_recovery() {
    let study = BeforeEvent { recovery_h: 30.0, ..settings().before_event };
    let mut own = timeline(20, 0.0, |_| 0.0, &mut stream(0, "phases", 0));
    own.events_h = vec![40.0, 60.0, 118.0];
    let cohort = cohort(vec![own], 0, &study);
    let initials: String = cohort.all[0].windows.iter().map(|window| &window.phase.name()[..1]).collect();
    // The windows end at 6, 12, ... 120 h. The event at 60 h prolongs the recovery to 90 h.
    assert_eq!(initials, "eebbbbaaaaaaaaabbbba");
    let used: Vec<f64> = Matching::of(&cohort, &study).events.iter().map(|event| event.anchor.at_h).collect();
    assert_eq!(used, [40.0, 118.0]);
    // Those that end at 24, 30 and 36 h lie outside the 48 h of the baseline, and the rest are in recovery.
    assert_eq!(cohort.all[0].usable(118.0, study.baseline()).count(), 0);
}

#[test]
fn six_infants_who_nearly_agree_give_no_narrower_an_interval_than_six_trials() {
    let bootstrap = Bootstrap::new(&[true; 6], 200, 0.95, 0);
    let interval =
        |shares: [f64; 6]| bootstrap.share(ratio(&shares.map(|own| [own, 1.0])), 6, 1.0, [0.0, 1.0]).interval;
    // Wilson's interval for 6 of 6 begins at 6 / (6 + 1.96²).
    assert!(interval([1.0, 1.0, 1.0, 1.0, 1.0, 0.95]).low < 0.61);
    assert!(interval([0.0, 0.0, 0.0, 0.0, 0.0, 0.05]).high > 0.39);
}

#[test]
fn the_interval_of_the_auc_holds_where_some_events_come_without_a_sign() {
    let (bootstrap, random) = (Bootstrap::new(&[true; 6], 100, 0.95, 0), &mut stream(2, "without signs", 0));
    // A quarter of the cases have an AUC of 0.5, and the others one of 0.99 on average.
    let truth = 0.25 * 0.5 + 0.75 * 0.99;
    let covers = |_: &u32| {
        let areas =
            [(); 6].map(|()| [if random.random_bool(0.25) { 0.5 } else { random.random_range(0.98..1.0) }, 1.0]);
        let interval = bootstrap.share(ratio(&areas), 6, 2.0, [0.5; 2]).interval;
        (interval.low..=interval.high).contains(&truth)
    };
    let covered = (0..400).filter(covers).count();
    assert!(covered >= 372, "{covered} of 400");
}

#[test]
fn a_rate_that_all_infants_share_gets_the_exact_poisson_interval() {
    let bootstrap = Bootstrap::new(&[false; 5], 100, 0.95, 0);
    // -ln 0.025, and the published limits for a count of 10.
    for (each, low, high) in [(0.0, 0.0, 3.6889), (2.0, 4.7954, 18.3904)] {
        let rate = bootstrap.rate(&[[each, 4.0]; 5]);
        assert_close(rate.value, each / 4.0, 1e-12);
        assert_close(rate.interval.low, low / 20.0, 1e-5);
        assert_close(rate.interval.high, high / 20.0, 1e-5);
    }
}
