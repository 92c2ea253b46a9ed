//! Cohorts in which the event has no sign, each with something else that could pass for one.

use rand::RngExt;
use rayon::prelude::*;

use super::{cohort, settings, timeline, with_results};
use crate::dsp::describe::mean;
use crate::dsp::random::{Random, stream};
use crate::studies::before_event::comparisons::Against;
use crate::studies::before_event::timeline::Timeline;

const COHORTS: u64 = 150;

/// `draw` gives the timeline of a case or of a control.
#[track_caller]
fn assert_finds_nothing(
    name: &str,
    [cases, controls]: [usize; 2],
    draw: impl Fn(bool, &mut Random) -> Timeline + Sync,
) {
    let settings = settings();
    let one = |seed: u64| {
        let random = &mut stream(seed, name, 0);
        let all = (0..cases + controls).map(|infant| draw(infant < cases, random)).collect();
        with_results(&cohort(all, cases, &settings.before_event), &settings, |results| {
            let tests = results.comparisons.iter().filter(|own| own.against != Against::OwnBaseline);
            let rejected = tests.filter_map(|own| Some(f64::from(own.difference.as_ref().ok()?.test.p_value < 0.05)));
            let area = results.modelled.as_ref().unwrap().areas[0].estimate.clone().unwrap();
            let misses = f64::from(area.interval.low > 0.5 || area.interval.high < 0.5);
            [mean(&rejected.collect::<Vec<_>>()), area.value, misses]
        })
    };
    let found: Vec<[f64; 3]> = (0..COHORTS).into_par_iter().map(one).collect();
    let [rejected, area, misses] = [0, 1, 2].map(|place| mean(&found.iter().map(|own| own[place]).collect::<Vec<_>>()));
    println!("{name}: rejected {rejected:.3}, AUC {area:.3}, intervals without 0.5 {misses:.3}");
    // Three standard errors are about 0.025, 0.04 and 0.055.
    assert!((0.025..0.075).contains(&rejected) && (area - 0.5).abs() < 0.04 && misses < 0.105);
}

#[test]
fn few_events_do_not_bias_the_area() {
    assert_finds_nothing("few events", [6, 18], |_, random| timeline(10, 0.0, |_| 0.0, random));
}

#[test]
fn groups_that_differ_only_in_age_do_not_differ() {
    // The cases are two weeks younger, and each week adds the SD between infants.
    assert_finds_nothing("age", [12, 16], |is_case, random| {
        let age_h = 168.0 * (random.random_range(0.0..4.0) + if is_case { 0.0 } else { 2.0 } - 3.0);
        timeline(10, age_h, |hour| (age_h + hour) / 168.0, random)
    });
}

#[test]
fn a_drift_after_the_start_and_very_unequal_lengths_are_no_sign() {
    assert_finds_nothing("lengths", [10, 10], |is_case, random| {
        let windows = if is_case { random.random_range(5..12) } else { [12, 12, 60][random.random_range(0..3)] };
        timeline(windows, 0.0, |hour| 3.0 * hour.min(72.0) / 72.0, random)
    });
}
