use std::f64::consts::{PI, TAU};

use proptest::prelude::*;

use super::*;
use crate::measures::coupling::stretches::test_rhythms::{Infant, Model, UNCOUPLED, first, notes};
use crate::measures::coupling::test_series::portable_noise;
use crate::recording::{Beats, Breaths, EventKind};
use crate::testing::{assert_close, seeded};

/// Irregular breathing, with beats at fixed phases of it up to `until_s` and at their own pace from then on.
fn locked(beats: usize, breaths: usize, until_s: f64) -> Infant {
    let infant = Model { breath_s: 0.4 * beats as f64 / breaths as f64, ..UNCOUPLED }.infant();
    let onsets_s = &infant.breaths.onsets_s;
    let at_phase = |beat: usize| {
        let phase = 0.01 + (beat * breaths) as f64 / beats as f64;
        let &[onset_s, end_s] = onsets_s.get(phase as usize..phase as usize + 2)? else { return None };
        Some(onset_s + phase.fract() * (end_s - onset_s)).filter(|&time_s| time_s < until_s)
    };
    let mut times_s: Vec<f64> = (0..).map_while(at_phase).collect();
    while times_s[times_s.len() - 1] < 199.0 && until_s < 199.0 {
        times_s.push(times_s[times_s.len() - 1] + 0.29);
    }
    Infant { beats: Beats::from_times(times_s), ..infant }
}

#[test]
fn exact_locking_gives_one_and_its_ratio_and_stands_above_chance() {
    for (beats, breaths) in [(3, 2), (2, 1), (5, 2), (3, 1), (9, 2), (6, 1)] {
        let table = locked(beats, breaths, f64::INFINITY).synchronisation();
        assert_close(first(&table, "locked_fraction"), 1.0, 1e-9);
        assert_close(first(&table, "sync_index"), 1.0, 1e-9);
        let counts = ["ratio_beats", "ratio_breaths", "episodes"].map(|column| first(&table, column) as usize);
        assert_eq!(counts, [beats, breaths, 1]);
        assert!(
            first(&table, "chance_locked_fraction") < 0.4 && first(&table, "p_locked_fraction") == 0.05,
            "{table:?}"
        );
    }
}

#[test]
fn locking_for_half_of_the_time_gives_a_half() {
    let table = locked(3, 1, 100.0).synchronisation();
    assert_close(first(&table, "locked_fraction"), 0.5, 0.06);
}

#[test]
fn no_episode_spans_a_gap_and_marks_alone_will_do() {
    let mut infant = locked(3, 1, f64::INFINITY).with_event(EventKind::Movement, 98.0, 102.0);
    infant.breaths = Breaths::from_times(infant.breaths.onsets_s.clone());
    let table = Infant { signal: None, ..infant }.synchronisation();
    assert_eq!(first(&table, "episodes"), 2.0);
    // Each stretch loses the 29 beats of 0.4 s that lie in the middle of no window.
    assert_close(first(&table, "locked_episode_s"), first(&table, "analysed_s") / 2.0 - 30.0 * 0.4, 1.5);
}

#[test]
fn a_steady_drift_in_phase_gives_the_closed_form() {
    let table =
        Model { breath_s: 1.22, breath_scatter: 0.0, rr_scatter_ms: 0.0, ..UNCOUPLED }.infant().synchronisation();
    let slip = 1.0 - 3.0 * 0.4 / 1.22;
    assert_close(first(&table, "sync_index"), (30.0 * PI * slip).sin() / (30.0 * (PI * slip).sin()), 1e-9);
    assert_close(first(&table, "chance_sync_index"), first(&table, "sync_index"), 1e-9);
    assert_eq!([first(&table, "locked_fraction"), first(&table, "p_sync_index")], [0.0, 1.0]);
}

#[test]
fn steady_rhythms_that_only_look_locked_do_not_beat_chance() {
    let table =
        Model { breath_s: 1.2, breath_scatter: 0.0, rr_scatter_ms: 0.0, ..UNCOUPLED }.infant().synchronisation();
    for column in ["locked_fraction", "chance_locked_fraction", "p_locked_fraction"] {
        assert_close(first(&table, column), 1.0, 1e-9);
    }
    assert!(notes(&table).contains("so regular"));
}

#[test]
fn breathing_beyond_the_ratios_is_empty_and_not_zero() {
    for (breath_s, pace) in [(0.5, "too fast"), (3.0, "too slow")] {
        let table = Model { breath_s, ..UNCOUPLED }.infant().synchronisation();
        assert!(first(&table, "locked_fraction").is_nan() && notes(&table).contains(pace), "{table:?}");
    }
}

#[test]
fn the_synchrogram_of_five_beats_in_two_breaths_has_five_lines() {
    let infant = locked(5, 2, f64::INFINITY).with_event(EventKind::Pause, 20.0, 26.0);
    let draw = |rhythms: Rhythms, _: &[Window]| Synchrogram::of_longest_stretch(rhythms, 300.0, &Default::default());
    let found = infant.with_rhythms(draw).unwrap().unwrap();
    let lines: std::collections::BTreeSet<_> =
        found.beats.iter().map(|beat| (beat.phase * 1e3).round() as u32).collect();
    assert!(found.span.start_s >= 26.0 && found.breaths == 2 && lines.len() == 5, "{lines:?}");
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn running_sums_give_the_index_of_each_window_taken_alone(seed in 1..1_000_000u64, step in 0.12..0.8, count in 0..150usize) {
        let steps = portable_noise(count, seed).into_iter().map(|noise| step * (1.0 + noise));
        let phases: Vec<f64> = steps.scan(0.0, |phase, step| { *phase += step; Some(*phase) }).collect();
        let found = locking::sliding(&phases, &SynchronisationSettings::default());
        prop_assert_eq!(found.len(), phases.windows(30).count());
        for (around, window) in found.iter().zip(phases.windows(30)) {
            let angles = window.iter().map(|phase| TAU * phase * around.ratio.beats as f64 / around.ratio.breaths as f64);
            let [x, y] = [f64::cos, f64::sin].map(|part| angles.clone().map(part).sum::<f64>() / 30.0);
            assert_close(around.index, x.hypot(y), 1e-9);
        }
    }
}
