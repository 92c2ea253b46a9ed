//! The references are printed by `scripts/coupling_references.py`.

use std::f64::consts::TAU;

use crate::measures::coupling::stretches::test_rhythms::{Infant, Model, UNCOUPLED, first, notes};
use crate::recording::{Breaths, EventKind, Label};
use crate::testing::assert_close;

const COUPLED: Model = Model { duration_s: 300.0, rsa_ms: 5.0, ..UNCOUPLED };

#[test]
fn all_three_methods_agree_with_scipy_also_across_a_gap() {
    let with_gap = COUPLED.infant().with_event(EventKind::UnreadableEcg, 130.0, 150.0);
    for (infant, [porges_bohrer, peak_valley, coherence, gain]) in [
        (COUPLED.infant(), [3.128655727, 10.903263762, 0.824663626, 3.256586564]),
        (with_gap, [3.153255240, 11.007781686, 0.796559186, 3.337512790]),
    ] {
        let table = infant.rsa();
        assert_close(first(&table, "rsa_porges_bohrer_ln_ms2"), porges_bohrer, 1e-6);
        assert_close(first(&table, "rsa_peak_valley_ms"), peak_valley, 1e-6);
        // SciPy gets the exact wave, and we a sampled and filtered one.
        assert_close(first(&table, "coherence"), coherence, 0.002);
        assert_close(first(&table, "gain_ms_per_sd"), gain, 0.02);
        assert_eq!(first(&table, "coherence_frequency_hz"), 0.8125);
    }
}

#[test]
fn with_adult_settings_slow_breathing_gives_the_values_of_neurokit() {
    let mut infant = Model { breath_s: 4.0, rsa_ms: 40.0, ..COUPLED }.infant();
    assert!(notes(&infant.rsa()).contains("the breathing rate lies outside the band of 0.3 to 1.3 Hz"));
    let settings = &mut infant.settings.rsa;
    (settings.extension_rr, settings.porges_bohrer.rate_hz, settings.porges_bohrer.band_hz) = (1.875, 2.0, [0.12, 0.4]);
    let table = infant.rsa();
    // NeuroKit2 fits the trend up to the ends, and takes only the intervals that lie wholly in a phase.
    assert_close(first(&table, "rsa_porges_bohrer_ln_ms2"), 6.912322069, 0.02);
    assert_close(first(&table, "rsa_peak_valley_ms"), 81.804145625, 0.5);
}

#[test]
fn a_pure_wave_gives_the_closed_forms() {
    let (amplitude_ms, hz) = (10.0, 0.5);
    let steady = Model { breath_s: 1.0 / hz, breath_scatter: 0.0, rr_ms: 190.0, rr_scatter_ms: 0.0, ..UNCOUPLED };
    let table = Model { rsa_ms: amplitude_ms, ..steady }.infant().rsa();

    let cubic = |point: f64| (329.0 - 5.0 * point * point) / 3059.0 * (TAU * hz * point / 5.0).cos();
    let [warped, low, high] = [hz, 0.3, 1.3].map(|hz: f64| (TAU * hz / 10.0).tan());
    let band_pass = 1.0 / (1.0 + ((warped * warped - low * high) / (warped * (high - low))).powi(4));
    let gain = (1.0 - (-10..=10).map(f64::from).map(cubic).sum::<f64>()) * band_pass;
    assert_close(first(&table, "rsa_porges_bohrer_ln_ms2"), ((gain * amplitude_ms).powi(2) / 2.0).ln(), 0.02);
    // Ten beats a breath miss each extreme by at most a twentieth of a cycle.
    assert!(
        (2.0 * amplitude_ms * (TAU / 20.0).cos()..2.0 * amplitude_ms).contains(&first(&table, "rsa_peak_valley_ms"))
    );
    assert_close(first(&table, "coherence"), 1.0, 1e-3);
    assert_close(first(&table, "gain_ms_per_sd"), amplitude_ms / 2f64.sqrt(), 0.05);
    assert!(first(&table, "chance_coherence") > 0.99 && notes(&table).contains("so regular"));
}

#[test]
fn planted_rsa_stands_above_chance_even_in_a_short_recording() {
    for duration_s in [100.0, 300.0] {
        let table = Model { duration_s, ..COUPLED }.infant().rsa();
        for column in ["rsa_peak_valley_ms", "coherence"] {
            assert!(first(&table, column) > first(&table, &format!("chance_{column}")), "{table:?}");
            assert_eq!(first(&table, &format!("p_{column}")), 0.05);
        }
        assert_eq!(notes(&table).contains("fewer than 8 segments"), duration_s < 144.0);
    }
}

#[test]
fn rsa_of_the_opposite_phase_is_coherent_but_below_chance_from_peak_to_valley() {
    let table = Model { rsa_ms: -5.0, ..COUPLED }.infant().rsa();
    assert!(first(&table, "p_rsa_peak_valley_ms") > 0.9 && notes(&table).contains("is inverted"), "{table:?}");
}

#[test]
fn an_ectopic_beat_costs_only_the_breaths_that_it_touches() {
    let mut infant = COUPLED.infant();
    let before = infant.rsa();
    infant.beats.labels[300] = Label::Ectopic;
    infant.beats.rr_ms[300..302].copy_from_slice(&[250.0, 550.0]);
    let after = infant.rsa();
    for column in ["rsa_porges_bohrer_ln_ms2", "rsa_peak_valley_ms", "coherence"] {
        assert_close(first(&after, column) / first(&before, column), 1.0, 0.02);
    }
    assert!((1.0 / 240.0..4.0 / 240.0).contains(&first(&after, "peak_valley_missing_fraction")));
}

#[test]
fn what_the_input_cannot_give_is_empty_with_the_reason() {
    let infant = Model { duration_s: 100.0, ..COUPLED }.infant();
    let marks = Breaths::from_times(infant.breaths.times_s.clone());
    let table = Infant { breaths: marks, signal: None, ..infant }.rsa();
    assert!(first(&table, "rsa_porges_bohrer_ln_ms2") > 0.0 && first(&table, "coherence").is_nan());
    assert!(
        notes(&table).contains("needs the onset of each breath")
            && notes(&table).contains("needs the breathing waveform")
    );
    assert_eq!(notes(&Model { rr_scatter_ms: 0.0, ..UNCOUPLED }.infant().rsa()), "RR does not vary");
}
