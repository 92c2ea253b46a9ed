use rand::RngExt;

use super::histogram::{Bins, Histogram};
use super::*;
use crate::dsp::describe::{mean, standard_deviation};
use crate::measures::coupling::test_series::{autoregressive, on_threads, runs, white};
use crate::recording::Table;
use crate::testing::assert_close;

#[test]
fn the_measures_equal_a_histogram_worked_by_hand() {
    // In four bins x has 4, 2, 1, 1 and y has 4, 0, 0, 4. The pairs fall into cells of 3, 1, 1, 1, 1, 1.
    let x = [0.0, 0.5, 0.9, 0.2, 1.0, 1.5, 2.0, 4.0];
    let y = [10.0, 10.0, 11.0, 18.0, 10.0, 17.0, 18.0, 16.0];
    let found = of_pair([&x, &y], &InformationSettings { bins: 4, min_samples: 2, ..Default::default() }, 0).unwrap();
    let joint = 3.0 / 8.0 * (8.0_f64 / 3.0).log2() + 5.0 / 8.0 * 3.0;
    assert_eq!((found.samples, found.entropy_bits), (8, [1.75, 1.0]));
    assert_close(found.joint_entropy_bits, joint, 1e-12);
    assert_close(found.mi_bits, 2.75 - joint, 1e-12);
    assert_eq!((found.cross_entropy_bits, found.cross_entropy_skipped), ([5.0 / 8.0, 2.0], [3.0 / 8.0, 0.0]));
}

#[test]
fn shared_edges_put_series_of_different_sizes_in_different_bins() {
    let settings = InformationSettings { bins: 2, min_samples: 2, edges: BinEdges::Shared, ..Default::default() };
    let found = of_pair([&[0.0, 1.0, 0.0, 1.0], &[0.0, 9.0, 9.0, 9.0]], &settings, 0).unwrap();
    assert_eq!((found.entropy_bits[0], found.cross_entropy_bits[0], found.cross_entropy_skipped[1]), (0.0, 2.0, 0.75));
}

#[test]
fn a_constant_but_for_rounding_has_no_entropy() {
    let values = [0.4, 0.1 + 0.3 + 1e-14, 0.4];
    assert_eq!(Histogram::new([&values, &values], [Bins::over(&values, 32); 2]).entropy(0), 0.0);
}

#[test]
fn a_sample_is_bradycardic_if_it_and_the_next_are_long_enough() {
    let rr_s = [0.4, 0.6, 0.6, 0.59, 0.7, 0.45, f64::NAN, 0.8, 0.8, 0.8, 0.4];
    let mut breath_s = [1.0; 11];
    breath_s[8] = f64::NAN;
    let mut samples = Samples::default();
    samples.append(&rr_s, &breath_s, &InformationSettings { run_gap_s: 0.0, ..Default::default() });
    assert_eq!((samples.bradycardic, samples.others), (vec![vec![1], vec![6], vec![7]], vec![0..1, 2..6, 8..9]));
}

fn samples_of(rr_s: &[f64], breath_s: &[f64]) -> Samples {
    let mut samples = Samples::default();
    samples.append(rr_s, breath_s, &InformationSettings::default());
    samples
}

#[test]
fn both_draws_take_distinct_samples_and_the_matched_runs_keep_their_distance() {
    let rr_s: Vec<f64> = (0..3000).map(|n| if n % 1000 < 10 + n / 100 { 0.9 } else { 0.4 }).collect();
    let (samples, mut random) = (samples_of(&rr_s, &rr_s), stream(0, "test", 0));
    for _ in 0..200 {
        let (scattered, [matched, in_runs]) =
            (samples.draw_scattered(60, &mut random).unwrap(), samples.draw_matched(40, &mut random));
        for drawn in [scattered.concat(), in_runs.concat()] {
            assert!(drawn.len() == 60 && drawn.is_sorted_by(|a, b| a < b) && drawn.iter().all(|&at| rr_s[at] == 0.4));
        }
        let mut lengths: Vec<_> = in_runs.iter().map(Vec::len).collect();
        lengths.sort_unstable();
        assert_eq!((lengths, &matched), (vec![10, 20, 30], &samples.bradycardic));
        assert!(in_runs.array_windows().all(|[early, late]| late[0] - early[early.len() - 1] > 40));
        assert!(in_runs.concat().iter().all(|&at| matched.concat().iter().all(|&slow| at.abs_diff(slow) > 240)));
    }
    assert_eq!(samples.draw_scattered(2941, &mut random), None);
}

#[test]
fn a_dip_below_the_threshold_does_not_part_a_run_and_a_bradycardia_without_breathing_is_kept_away_from() {
    let is_slow = |n: usize| matches!(n, 100..110 | 120..130 | 700..720);
    let rr_s: Vec<f64> = (0..1000).map(|n| if is_slow(n) { 0.9 } else { 0.4 }).collect();
    let breath_s: Vec<f64> = (0..1000).map(|n| if (690..730).contains(&n) { f64::NAN } else { 1.0 }).collect();
    let samples = samples_of(&rr_s, &breath_s);
    assert_eq!(samples.bradycardic, [(100..110).chain(120..130).collect::<Vec<_>>()]);
    assert_eq!(samples.distant, [370..460, 920..960]);
}

#[test]
fn the_exchange_loses_what_tells_the_runs_apart_and_keeps_what_they_share() {
    let settings = InformationSettings { min_samples: 2, ..Default::default() };
    let loss = |x: &[f64], y: &[f64], runs: &[Run]| {
        chance::loss_by_exchange([x, y], runs, [Bins::over(&[0.0, 1.0], 2); 2], &settings, &mut stream(0, "test", 0))
    };
    // The third sample of the first run has no partner, and must not count.
    let runs = [vec![0, 1, 2], vec![3, 4]];
    let (alike, unlike) = ([0.0, 1.0, 1.0, 0.0, 1.0], [0.0, 1.0, 1.0, 0.0, 0.0]);
    assert_eq!(loss(&alike, &alike, &runs), Ok(0.0));
    // x = y = 0 1 0 0 share all of their entropy. After the exchange y is 0 0 0 1, in cells of 2, 1 and 1.
    let entropy = 2.0 - 0.75 * 3.0_f64.log2();
    assert_close(loss(&unlike, &unlike, &runs).unwrap(), entropy - (2.0 * entropy - 1.5), 1e-12);
    assert!(loss(&alike, &alike, &runs[..1]).unwrap_err().to_string().contains("two separate bradycardias"));
}

/// An hour with twelve bradycardias of unequal depth. If `coupled`, breathing slows in step with the heart during them.
fn recording(index: u64, coupled: bool) -> (Beats, Breaths) {
    let mut random = stream(index, "test", 0);
    let draw = |event| (300.0 * f64::from(event) + random.random_range(20.0..100.0), random.random_range(0.6..2.0));
    let events: Vec<(f64, f64)> = (0..12).map(draw).collect();
    let slowing = |time_s: f64| {
        let (onset_s, depth) = events[(time_s / 300.0) as usize % events.len()];
        depth * (std::f64::consts::PI * ((time_s - onset_s) / 20.0).clamp(0.0, 1.0)).sin()
    };
    let times_s = |interval_s: &dyn Fn(f64, f64) -> f64, index: u64| {
        let times_s = autoregressive(0.8, white(10_000, index)).into_iter().scan(0.0, |time_s, noise| {
            *time_s += interval_s(*time_s, noise);
            Some(*time_s)
        });
        times_s.take_while(|&time_s| time_s < 3600.0).collect()
    };
    let beats = times_s(&|time_s, noise| 0.4 + 0.5 * slowing(time_s) + 0.005 * noise, 2 * index);
    let breaths = times_s(&|time_s, noise| 1.0 + f64::from(coupled) * slowing(time_s) + 0.02 * noise, 2 * index + 1);
    (Beats::from_times(beats), Breaths::from_times(breaths))
}

fn compare((raw_beats, raw_breaths): &(Beats, Breaths), settings: &InformationSettings) -> Comparison {
    let request = Request { raw_beats, raw_breaths, cleaning: &Default::default(), settings, seed: 0 };
    Comparison::of(request, &Progress::default()).unwrap()
}

fn table_of(recording: &(Beats, Breaths), repeats: usize) -> Table {
    let settings = InformationSettings { repeats, chance_shifts: 8, ..Default::default() };
    compare(recording, &settings).table(&settings)
}

#[test]
fn with_independent_breathing_only_the_published_comparison_differs() {
    let count = runs(12).min(200);
    let tables: Vec<Table> = (0..count as u64).map(|index| table_of(&recording(index, false), 3)).collect();
    let t_statistic = |column: &str, row: usize| {
        let values = tables.iter().map(|table| table.numbers(column).unwrap());
        let differences: Vec<f64> = values.map(|values| values[row] - values[row + 1]).collect();
        println!("{column}, B less NB, mean of {count} recordings: {:.3}", mean(&differences));
        mean(&differences) / standard_deviation(&differences) * (count as f64).sqrt()
    };
    assert!(t_statistic("mi_bits", 0).abs() > 4.0);
    assert!(t_statistic("mi_excess_bits", 2).abs() < 2.5);
}

#[test]
fn coupling_during_bradycardia_exceeds_chance_at_any_thread_count() {
    let recording = recording(0, true);
    let found = on_threads(1, || table_of(&recording, 4));
    assert_eq!(found, on_threads(3, || table_of(&recording, 4)));
    let [samples, excess] = ["samples", "mi_excess_bits"].map(|column| found.numbers(column).unwrap());
    assert!(samples.iter().all(|&count| count == samples[0]) && excess[0] == excess[2]);
    assert!(excess[2] > 0.3 && excess[3].abs() < 0.2, "{excess:?}");

    let settings = InformationSettings { repeats: 1, ..Default::default() };
    let [[in_b, in_nb], breath_s] = compare(&recording, &settings).first_samples_s.unwrap();
    assert!(mean(&in_b) > 0.7 && mean(&in_nb) < 0.45 && breath_s[1].len() == in_b.len());
}

/// RR is 0.8 s for 20 s from each onset, and otherwise 0.4 s. Breaths come each second, but for the `stops` (start, length).
fn stepped(onsets_s: &[f64], stops: &[(f64, f64)], duration_s: f64) -> (Beats, Breaths) {
    let times_s = |interval_s: &dyn Fn(f64) -> f64| {
        let times_s = std::iter::successors(Some(0.0), |&time_s| Some(time_s + interval_s(time_s)));
        times_s.take_while(|&time_s| time_s < duration_s).collect()
    };
    // The heart changes its pace over 4 s, since the adaptive filter would take a sudden step for an error.
    let level = |time_s: f64, onset_s: f64| ((12.0 - (time_s - onset_s - 10.0).abs()) / 4.0).clamp(0.0, 1.0);
    let beats = times_s(&|time_s| 0.4 + 0.4 * onsets_s.iter().map(|&onset_s| level(time_s, onset_s)).sum::<f64>());
    let breaths = times_s(&|time_s| stops.iter().find(|stop| stop.0 == time_s).map_or(1.0, |stop| stop.1));
    (Beats::from_times(beats), Breaths::from_times(breaths))
}

#[test]
fn the_apnoeas_that_cleaning_erases_during_bradycardia_are_counted_and_told() {
    // Of 80 s of bradycardia, 10 s lie in a short apnoea and 20 s in one too long for the filter to accept.
    let recording = stepped(&[200.0, 500.0, 800.0, 1100.0], &[(205.0, 10.0), (495.0, 30.0), (1300.0, 8.0)], 1500.0);
    let settings = InformationSettings { repeats: 1, ..Default::default() };
    let found = compare(&recording, &settings);
    let [in_b, in_nb] = found.erased;
    assert_close(in_b.replaced_fraction(), 10.0 / 80.0, 0.01);
    assert_close(in_b.rejected_fraction(), 20.0 / 80.0, 0.015);
    assert_eq!((in_b.pauses, in_b.erased_pauses, in_nb.pauses), (2, 2, 2));
    assert!(found.warning(&settings).unwrap().contains("removed 2 of the 2 breathing pauses"));
    assert_eq!(found.table(&settings).numbers("breathing_pauses_erased").unwrap()[2], 2.0);

    let settings = InformationSettings { cleaning: Cleaning::Default, ..settings };
    let kept = compare(&recording, &settings);
    assert_eq!((kept.erased[0].pauses, kept.erased[0].replaced_s, kept.warning(&settings)), (2, 0.0, None));
}

#[test]
fn bradycardias_that_leave_no_room_for_their_counterparts_are_left_out_with_a_note() {
    let onsets_s = [50.0, 150.0, 250.0, 350.0];
    let note = |table: &Table| table.column("notes").unwrap()[2].as_str().unwrap().to_owned();
    // From 430 s on the heart is 60 s from a bradycardia: room for one run of 20 s at least, and two at most.
    let some = table_of(&stepped(&onsets_s, &[], 490.0), 1);
    let runs = some.numbers("runs").unwrap();
    assert!(runs[0] == 4.0 && runs[2] == runs[3] && (1.0..=2.0).contains(&runs[2]), "{runs:?}");
    assert!(note(&some).contains(&format!("{} of 4 bradycardias were left out", 4.0 - runs[2])));

    let none = table_of(&stepped(&onsets_s, &[], 440.0), 1);
    assert!(note(&none).starts_with("too little of the recording lies 60 s from any bradycardia"));
    assert!(none.numbers("mi_bits").unwrap().iter().map(|bits| bits.is_nan()).eq([false, false, true, true]));
}

#[test]
fn a_break_of_a_century_adds_no_samples_and_takes_no_memory() {
    let once = recording(0, true);
    let twice = |times_s: &[f64]| times_s.iter().copied().chain(times_s.iter().map(|time_s| time_s + 3e9)).collect();
    let with_break = (Beats::from_times(twice(&once.0.times_s)), Breaths::from_times(twice(&once.1.times_s)));
    let [once, with_break] = [once, with_break].map(|of| table_of(&of, 1).numbers("samples").unwrap()[0]);
    assert_close(with_break, 2.0 * once, 4.0);
}

#[test]
fn too_few_bradycardic_samples_give_a_reason() {
    let steady = |step_s: f64| (0..500).map(|index| step_s * f64::from(index)).collect();
    for recording in [(Beats::from_times(steady(0.4)), Breaths::from_times(steady(1.0))), Default::default()] {
        let found = table_of(&recording, 2);
        assert!(found.len() == 4 && found.numbers("mi_bits").unwrap().iter().all(|value| value.is_nan()));
        assert!(found.column("notes").unwrap()[3].as_str().unwrap().starts_with("too few bradycardic samples: 0"));
    }
}
