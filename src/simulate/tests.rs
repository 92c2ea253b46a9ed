//! That the simulator plants what it says, measured with the plainest statistics.

use super::infant::{Breathing, Coupling, Ectopy, Heart, Pattern, StateCoupling};
use super::*;
use crate::dsp::describe::{mean, median, standard_deviation};
use crate::measures::hrv::api::{dfa, sample_entropy};
use crate::recording::EventKind;
use crate::testing::assert_close;

fn calm(hours: f64) -> Infant {
    let sensors = Sensors { artefacts_per_hour: 0.0, ..Sensors::default() };
    Infant { duration_s: 3600.0 * hours, episodes: Episodes::none(), sensors, ..Infant::default() }
}

fn samples_of(signal: &Signal, chunk_len: usize) -> Vec<f64> {
    let mut samples = Vec::new();
    let keep = |_: &Stretch, _, chunk: &[f64]| {
        samples.extend_from_slice(chunk);
        Ok(())
    };
    signal.for_each_chunk(chunk_len, keep).unwrap();
    samples
}

/// The median over windows of 1,024 beats of mean RR, SD, RMSSD and sample entropy, and then alpha2.
fn figures(chosen: &Infant) -> [f64; 5] {
    let rr_ms = infant(chosen, 1).unwrap().truth.beats.rr_ms.split_off(1);
    let over =
        |len: usize, measure: fn(&[f64]) -> f64| median(&rr_ms.chunks_exact(len).map(measure).collect::<Vec<_>>());
    [
        over(1024, mean),
        over(1024, standard_deviation),
        over(1024, |x| mean(&x.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).collect::<Vec<_>>()).sqrt()),
        over(1024, |x| sample_entropy(x, 3, 0.2).unwrap()),
        over(4096, |x| dfa(x, (40, 1000)).unwrap().alpha),
    ]
}

fn correlation(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (x, y): (Vec<f64>, Vec<f64>) = pairs.unzip();
    let (mean_x, mean_y) = (mean(&x), mean(&y));
    let products: f64 = x.iter().zip(&y).map(|(x, y)| (x - mean_x) * (y - mean_y)).sum();
    products / ((x.len() - 1) as f64 * standard_deviation(&x) * standard_deviation(&y))
}

/// Correlations of the change in RR with that in the breathing signal 0.4 s earlier, and of a breath's interval with
/// how far the RR before it lay from the twenty before that.
fn couplings(coupling: Coupling, sleep: Sleep) -> [f64; 2] {
    let sensors = Sensors { heartbeat_size: 0.0, ..calm(1.0).sensors };
    let Simulated { breathing, truth, .. } = infant(&Infant { coupling, sleep, sensors, ..calm(1.0) }, 1).unwrap();
    let (volumes, Truth { beats, breaths, .. }) = (samples_of(&breathing, 4096), truth);
    let volume = |beat: usize| volumes[((beats.times_s[beat - 1] - 0.4) * 50.0).round() as usize];
    let change = |beat: usize| (volume(beat) - volume(beat - 1), beats.rr_ms[beat] - beats.rr_ms[beat - 1]);
    let response = |breath: usize| {
        let last = beats.times_s.partition_point(|&time_s| time_s <= breaths.onsets_s[breath]) - 1;
        (
            beats.rr_ms[last] - mean(&beats.rr_ms[last - 20..last]),
            breaths.onsets_s[breath + 1] - breaths.onsets_s[breath],
        )
    };
    [correlation((5..beats.len()).map(change)), correlation((30..breaths.len() - 1).map(response))]
}

#[test]
fn variability_is_typical_of_preterm_infants_and_matures() {
    let by_age = [26.0, 32.0, 38.0].map(|pma_weeks| figures(&Infant { pma_weeks, ..calm(6.0) }));
    println!("mean RR, SD, RMSSD, SampEn and alpha2 at 26, 32 and 38 weeks: {by_age:.2?}");
    // The ranges of typical windows in the PICS database.
    for (measure, range) in [360.0..470.0, 9.0..27.0, 3.0..11.0, 0.5..1.2].into_iter().enumerate() {
        let values = by_age.map(|figures| figures[measure]);
        assert!(values.iter().all(|value| range.contains(value)) && values.is_sorted(), "{values:?}");
    }
}

#[test]
fn sepsis_lowers_entropy_and_alpha2_and_a_scaling_shift_moves_alpha2() {
    let with = |heart: Heart| figures(&Infant { heart, ..calm(6.0) });
    let (well, septic) = (with(Heart::default()), with(Heart { sepsis: 1.0, ..Heart::default() }));
    println!("with sepsis: {septic:.2?}");
    assert!(septic[3] < 0.5 * well[3] && septic[4] < well[4] - 0.15);
    assert!(with(Heart { scaling_shift: 0.3, ..Heart::default() })[4] > well[4] + 0.15);
}

#[test]
fn each_direction_of_coupling_acts_alone_and_only_in_its_state() {
    let state = |breathing_to_rr_ms, rr_to_breathing| StateCoupling { breathing_to_rr_ms, rr_to_breathing };
    let coupling =
        Coupling { quiet: state(12.0, 0.0), active: state(0.0, 1.0), slow_drive: 0.0, ..Coupling::default() };
    assert!(couplings(coupling.clone(), Sleep::Quiet)[0] < -0.6);
    assert!(couplings(coupling.clone(), Sleep::Active)[1] > 0.3);

    // A correlation has no direction, so absence is shown by changing one organ and finding the other as it was.
    let truth = |sleep, rr_factor, rate_factor| {
        let heart = Heart { rr_factor, ..Heart::default() };
        let breathing = Breathing { rate_factor, ..Breathing::default() };
        infant(&Infant { coupling: coupling.clone(), sleep, heart, breathing, ..calm(0.1) }, 1).unwrap().truth
    };
    assert_eq!(truth(Sleep::Quiet, 1.0, 1.0).breaths.times_s, truth(Sleep::Quiet, 1.2, 1.0).breaths.times_s);
    assert_eq!(truth(Sleep::Active, 1.0, 1.0).beats.times_s, truth(Sleep::Active, 1.0, 1.2).beats.times_s);
    for sleep in [Sleep::Quiet, Sleep::Active] {
        let found = couplings(Coupling { independent: true, slow_drive: 3.0, ..coupling.clone() }, sleep);
        assert!(found.iter().all(|correlation| correlation.abs() < 0.07), "{found:?}");
    }
}

#[test]
fn the_slow_drive_moves_rr_and_breathing_together() {
    let shared = |slow_drive: f64| {
        let none = || StateCoupling { breathing_to_rr_ms: 0.0, rr_to_breathing: 0.0 };
        let coupling = Coupling { slow_drive, active: none(), quiet: none(), ..Coupling::default() };
        let simulated = infant(&Infant { coupling, sleep: Sleep::Quiet, ..calm(1.0) }, 1).unwrap();
        let (volumes, beats) = (samples_of(&simulated.breathing, 4096), simulated.truth.beats);
        let level = |at_s: usize| {
            (
                mean(&volumes[50 * at_s..][..200]),
                mean(&beats.rr_ms[Span::new(at_s as f64, at_s as f64 + 4.0).select(&beats.times_s)]),
            )
        };
        correlation(
            (4..3590).step_by(4).map(|at_s| (level(at_s + 4).0 - level(at_s).0, level(at_s + 4).1 - level(at_s).1)),
        )
    };
    assert!(shared(0.0).abs() < 0.15 && shared(2.0) > 0.8, "{}, {}", shared(0.0), shared(2.0));
}

#[test]
fn the_factor_in_bradycardia_scales_each_direction_there_and_nothing_before() {
    let truth = |breathing_to_rr_ms, rr_to_breathing, factor_in_bradycardia| {
        let quiet = StateCoupling { breathing_to_rr_ms, rr_to_breathing };
        let coupling = Coupling { quiet, slow_drive: 0.0, factor_in_bradycardia, ..Coupling::default() };
        let episodes = Episodes { bradycardias_per_hour: 30.0, ..Episodes::none() };
        let chosen = Infant { coupling, episodes, sleep: Sleep::Quiet, ..calm(0.2) };
        (Schedule::draw(&chosen, 1, 0), infant(&chosen, 1).unwrap().truth)
    };
    // Each series is the same under every factor up to the first interval that starts in a bradycardia.
    let first_change = |schedule: Schedule, series: [Vec<f64>; 3]| {
        let start = series[0].iter().position(|&time_s| schedule.bradycardia_at(time_s).is_some()).unwrap();
        assert!(start > 5 && series.iter().all(|own| own[..=start] == series[0][..=start]));
        series.map(|own| own[start + 1] - own[start])
    };
    let [none, once, twice] =
        first_change(truth(12.0, 0.0, 0.0).0, [0.0, 1.0, 2.0].map(|factor| truth(12.0, 0.0, factor).1.beats.times_s));
    assert!((once - none).abs() > 1e-6);
    assert_close(twice - none, 2.0 * (once - none), 1e-9);

    // The heart acts on the logarithm of a breath's period.
    let [none, once, twice] =
        first_change(truth(0.0, 0.5, 0.0).0, [0.0, 1.0, 2.0].map(|factor| truth(0.0, 0.5, factor).1.breaths.onsets_s));
    assert!((once - none).abs() > 1e-6);
    assert_close((twice / none).ln(), 2.0 * (once / none).ln(), 1e-9);
}

#[test]
fn breathing_can_follow_a_bradycardia() {
    let slowing = |bradycardia_to_breathing: f64| {
        let coupling = Coupling { bradycardia_to_breathing, ..Coupling::default() };
        let episodes = Episodes { bradycardias_per_hour: 30.0, ..Episodes::none() };
        let Truth { breaths, events, .. } = infant(&Infant { coupling, episodes, ..calm(2.0) }, 1).unwrap().truth;
        let during: Vec<f64> =
            events.iter().flat_map(|event| breaths.intervals_s[event.span.select(&breaths.times_s)].to_vec()).collect();
        median(&during) / median(&breaths.intervals_s)
    };
    assert_close(slowing(0.0), 1.0, 0.1);
    assert!(slowing(1.0) > 1.6);
}

#[test]
fn episodes_come_at_their_rates_and_an_independent_heart_ignores_apnoeas() {
    let truth_of = |episodes, independent| {
        let coupling = Coupling { independent, ..Coupling::default() };
        infant(&Infant { episodes, coupling, ..calm(30.0) }, 1).unwrap().truth.events
    };
    let spans = |events: &[Event], kind| {
        events.iter().filter(|event| event.kind == kind).map(|event| event.span).collect::<Spans>()
    };
    assert_eq!(truth_of(Episodes::none(), false), []);
    for (kind, episodes) in [
        (EventKind::Pause, Episodes { pauses_per_hour: 10.0, pauses_with_bradycardia: 0.0, ..Episodes::none() }),
        (EventKind::PeriodicBreathing, Episodes { periodic_per_hour: 10.0, ..Episodes::none() }),
        (EventKind::Bradycardia, Episodes { bradycardias_per_hour: 10.0, ..Episodes::none() }),
    ] {
        // Three standard deviations of a Poisson count of 300.
        assert_close(spans(&truth_of(episodes, false), kind).iter().count() as f64, 300.0, 52.0);
    }
    for (independent, share) in [(false, 0.8), (true, 0.1)] {
        let events = truth_of(Episodes { apnoeas_per_hour: 10.0, ..Episodes::none() }, independent);
        let (apnoeas, bradycardias) = (spans(&events, EventKind::Apnoea), spans(&events, EventKind::Bradycardia));
        let count = apnoeas.iter().count() as f64;
        assert_close(count, 300.0, 52.0);
        assert_close(
            apnoeas.iter().filter(|&apnoea| bradycardias.overlaps(apnoea)).count() as f64 / count,
            share,
            0.08,
        );
    }
}

#[test]
fn a_sample_is_the_same_however_it_is_read_and_r_peaks_lie_on_the_true_beats() {
    let sensors = Sensors { artefacts_per_hour: 60.0, movements_per_hour: 100.0, ..Sensors::default() };
    let simulated = infant(&Infant { duration_s: 900.0, sensors, ..Infant::default() }, 1).unwrap();
    for signal in [&simulated.ecg, &simulated.breathing] {
        let [whole, pieces] = [1 << 20, 77].map(|chunk_len| samples_of(signal, chunk_len));
        assert!(whole.iter().zip(&pieces).all(|(a, b)| a.to_bits() == b.to_bits()));
    }
    let Simulated { ecg, truth, .. } = infant(&calm(0.05), 1).unwrap();
    let samples = samples_of(&ecg, 4096);
    for &beat_s in &truth.beats.times_s[..truth.beats.len() - 1] {
        let near = (500.0 * (beat_s - 0.2)) as usize..(500.0 * (beat_s + 0.2)) as usize;
        assert_close(near.max_by(|&a, &b| samples[a].total_cmp(&samples[b])).unwrap() as f64 / 500.0, beat_s, 0.0025);
    }
}

#[test]
fn ectopic_beats_come_early_in_their_pattern_and_only_ventricular_ones_are_wide() {
    for (pattern, lengths) in [(Pattern::Single, 1..=1), (Pattern::Couplet, 2..=2), (Pattern::Run, 3..=8)] {
        let ectopy = Ectopy { atrial_per_hour: 100.0, ventricular_per_hour: 100.0, pattern, ..Ectopy::default() };
        let Simulated { ecg, truth, .. } = infant(&Infant { ectopy, ..calm(0.5) }, 1).unwrap();
        let (samples, rr_ms) = (samples_of(&ecg, 1 << 16), &truth.beats.rr_ms);
        let (mut first, mut episodes) = (0, 0.0);
        for run in truth.origins.chunk_by(|a, b| a == b) {
            if run[0] != Origin::Sinus && first > 1 && first + run.len() + 1 < rr_ms.len() {
                episodes += 1.0;
                assert!(lengths.contains(&run.len()) && truth.beats.labels[first] == Label::Ectopic);
                let at = (500.0 * truth.beats.times_s[first]).round() as usize;
                let is_wide = samples[at - 5..=at + 5].iter().all(|&sample| sample < -0.6);
                assert_eq!((is_wide, samples[at] > 0.6), (run[0] == Origin::Ventricular, run[0] == Origin::Atrial));
                if pattern == Pattern::Single {
                    assert_close(rr_ms[first] / rr_ms[first - 1], 0.7, 0.07);
                    assert_close(
                        (rr_ms[first] + rr_ms[first + 1]) / rr_ms[first - 1],
                        if is_wide { 2.0 } else { 1.8 },
                        0.15,
                    );
                }
            }
            first += run.len();
        }
        assert_close(episodes, 100.0, 30.0);
    }
    let ectopy = Ectopy { ventricular_per_hour: 60.0, pattern: Pattern::Bigeminy, ..Ectopy::default() };
    let origins = infant(&Infant { ectopy, ..calm(0.5) }, 1).unwrap().truth.origins;
    assert!(origins.windows(8).any(|beats| beats == [Origin::Ventricular, Origin::Sinus].repeat(4)));
    assert!(!origins.windows(2).any(|beats| beats == [Origin::Ventricular; 2]));
}

#[test]
fn movement_drowns_the_breathing_in_its_spans_and_changes_nothing_else() {
    let resting = Infant { duration_s: 1800.0, ..Infant::default() };
    let sensors = Sensors { movements_per_hour: 120.0, ..Sensors::default() };
    let [moving, resting] = [Infant { sensors, ..resting.clone() }, resting].map(|chosen| infant(&chosen, 1).unwrap());
    assert_eq!(moving.truth.beats.times_s, resting.truth.beats.times_s);
    let listed = moving.truth.events.iter().filter(|event| event.kind == EventKind::Movement).count();
    assert_close(listed as f64, 55.0, 20.0);
    let [moved, rested] = [&moving, &resting].map(|simulated| samples_of(&simulated.breathing, 4096));
    let (inside, outside): (Vec<usize>, Vec<usize>) =
        (0..moved.len()).partition(|&at| moving.truth.movements.contains(at as f64 / 50.0));
    assert!(outside.iter().all(|&at| moved[at].to_bits() == rested[at].to_bits()));
    assert_close(standard_deviation(&inside.iter().map(|&at| moved[at] - rested[at]).collect::<Vec<_>>()), 3.0, 0.7);
}

#[test]
fn extreme_settings_give_ordered_series_and_one_out_of_range_is_refused() {
    let state = || StateCoupling { breathing_to_rr_ms: 60.0, rr_to_breathing: 2.0 };
    for (pma_weeks, rr_factor, duration_s) in [(22.0, 0.7, 1.0), (22.0, 0.7, 900.0), (50.0, 1.3, 900.0)] {
        let extreme = Infant {
            illness: Default::default(),
            pma_weeks,
            duration_s,
            oxygen: Default::default(),
            sleep: Sleep::Active,
            heart: Heart { rr_factor, variability_factor: 3.0, scaling_shift: 0.4, sepsis: 0.0 },
            ectopy: Ectopy {
                ventricular_per_hour: 3000.0,
                prematurity: 0.5,
                pattern: Pattern::Mixed,
                ..Ectopy::default()
            },
            breathing: Breathing { rate_factor: 0.5, irregularity_factor: 2.0 },
            coupling: Coupling {
                active: state(),
                delay_s: 10.0,
                slow_drive: 4.0,
                factor_in_bradycardia: 5.0,
                ..Coupling::default()
            },
            episodes: Episodes {
                apnoeas_per_hour: 60.0,
                periodic_per_hour: 20.0,
                bradycardias_per_hour: 60.0,
                ..Episodes::default()
            },
            sensors: Sensors {
                ecg_rate_hz: 100.0,
                breathing_rate_hz: 10.0,
                movements_per_hour: 300.0,
                ..calm(1.0).sensors
            },
        };
        let Simulated { ecg, breathing, truth, .. } = infant(&extreme, 1).unwrap();
        assert!(truth.beats.times_s.is_sorted() && truth.breaths.times_s.is_sorted());
        assert!([ecg, breathing].iter().all(|signal| samples_of(signal, 999).iter().all(|sample| sample.is_finite())));
    }
    let error = infant(&Infant { pma_weeks: 3.0, ..Infant::default() }, 1).unwrap_err();
    assert!(error.to_string().contains("simulate.pma_weeks is 3.0"));
}
