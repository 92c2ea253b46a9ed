use super::*;
use crate::dsp::describe::mean;
use crate::events::windows::Window;
use crate::measures::coupling::Breathing;
use crate::measures::coupling::test_series::{autoregressive, on_threads, runs, white};
use crate::recording::{Beats, Breaths, Cell, Label, Signal, Span, Spans, StateSpan};
use crate::testing::assert_close;

/// From `source` to `target` at one lag, with the default settings.
fn transfer(source: &[f64], target: &[f64], lag: usize, with_tests: bool, key: u64) -> Transfer {
    let request = Request { lags: &[], with_tests, settings: &TransferEntropySettings::default(), seed: 0 };
    Pair::new([source, target], key, request)
        .unwrap()
        .transfers(0, &[lag], &Progress::default())
        .unwrap()
        .remove(0)
        .unwrap()
}

/// y(n) = `memory` y(n - 1) + `weight` source(n - `delay`) + noise.
fn driven(source: &[f64], delay: usize, weight: f64, memory: f64, index: u64) -> Vec<f64> {
    let mut drive = white(source.len(), index);
    drive[delay..].iter_mut().zip(source).for_each(|(drive, source)| *drive += weight * source);
    autoregressive(memory, drive)
}

/// The shares of `count` pairs in which `p_value`, and in which `p_shift`, is at most 0.05.
fn rejection_rates(name: &str, count: usize, pair: impl Fn(u64) -> [Vec<f64>; 2] + Sync) -> [f64; 2] {
    let test = |run: u64| {
        let [source, target] = pair(run);
        let found = transfer(&source, &target, 0, true, run);
        [found.p_value, found.p_shift].map(|p| f64::from(p.unwrap() <= 0.05))
    };
    let rejected: Vec<[f64; 2]> = (0..count as u64).into_par_iter().map(test).collect();
    let rates = [0, 1].map(|test| mean(&rejected.iter().map(|run| run[test]).collect::<Vec<_>>()));
    println!("{name}: of {count} pairs, p_value rejects {:.3} and p_shift {:.3}", rates[0], rates[1]);
    rates
}

#[test]
fn independent_series_are_rejected_at_the_stated_rate() {
    let count = runs(30);
    // 8 %, or for a few runs what a true rate of 5 % exceeds about once in a hundred times.
    let limit = (0.05 + 2.5 * (0.05 * 0.95 / count as f64).sqrt()).max(0.08);
    let smooth = |index: u64, memory: f64| autoregressive(memory, white(300, index));
    // A standard deviation of under three steps, as for RR at 250 Hz.
    let quantised = |index: u64| smooth(index, 0.9).iter().map(|value| 400.0 + 4.0 * value.round()).collect();
    assert!(
        rejection_rates("autocorrelated", count, |run| [smooth(2 * run, 0.5), smooth(2 * run + 1, 0.8)])[0] <= limit
    );
    assert!(rejection_rates("quantised", count, |run| [quantised(2 * run), quantised(2 * run + 1)])[0] <= limit);
}

#[test]
fn a_weak_coupling_is_found() {
    let pair = |run: u64| {
        let source = autoregressive(0.5, white(300, 2 * run));
        let target = driven(&source, 2, 0.35, 0.5, 2 * run + 1);
        [source, target]
    };
    assert!(rejection_rates("coupled", runs(30), pair)[0] >= 0.8);
}

#[test]
fn a_causal_delay_of_five_shows_up_to_lag_four() {
    let source = white(300, 1);
    let target = driven(&source, 5, 1.5, 0.0, 2);
    for lag in 0..8 {
        let found = transfer(&source, &target, lag, false, 0);
        assert_eq!(found.source_lags.contains(&5), lag < 5, "{found:?}");
        assert!(if lag < 5 { found.te_nats > 0.3 } else { found.te_nats < 0.08 }, "lag {lag}: {found:?}");
        assert_eq!(found.points, 290 - lag);
    }
}

#[test]
fn lags_that_share_their_shifts_each_test_their_own_ten_values() {
    let source = white(300, 1);
    let target = driven(&source, 12, 1.5, 0.0, 2);
    let future = [&source[3..], &source[..3]].concat();
    let ahead = driven(&future, 0, 1.5, 0.0, 2);
    let lags: Vec<usize> = (0..16).collect();
    // Causally, lag l sees delays l + 1 to l + 10. As published, it sees 1 - l to 10 - l.
    for (convention, target, seen) in [(Convention::Causal, &target, 2..=11), (Convention::Published, &ahead, 4..=13)] {
        let settings = TransferEntropySettings { convention, ..Default::default() };
        let request = Request { lags: &lags, with_tests: true, settings: &settings, seed: 0 };
        let pair = Pair::new([&source, target], 0, request).unwrap();
        let found = pair.transfers(0, &lags, &Progress::default()).unwrap();
        for (lag, found) in found.iter().flatten().enumerate() {
            assert_eq!(found.p_value == found.p_floor, seen.contains(&lag), "{convention}, lag {lag}: {found:?}");
        }
        assert_eq!(pair.transfers(0, &[13], &Progress::default()).unwrap()[0], found[13]);
    }
}

#[test]
fn the_validation_has_the_published_shape() {
    let settings = TransferEntropySettings { convention: Convention::Published, ..Default::default() };
    let lags: Vec<usize> = if runs(0) > 0 { (0..16).collect() } else { vec![0, 5, 6, 10, 12] };
    let request = Request { lags: &lags, with_tests: false, settings: &settings, seed: 0 };
    let profiles = Processes::default().estimate(runs(8).min(100), request, &Progress::default()).unwrap();
    let found = |source: usize, lag: usize| {
        let at_lag = profiles.iter().flatten().filter(move |lagged| (lagged.source, lagged.lag) == (source, lag));
        at_lag.map(|lagged| lagged.transfer.clone().unwrap())
    };
    let te = |source: usize, lag: usize| mean(&found(source, lag).map(|found| found.te_nats).collect::<Vec<_>>());
    let kept = |delay: i64| found(0, 0).filter(|found| found.source_lags.contains(&delay)).count();
    for &lag in &lags {
        println!("lag {lag}: X to Y {:.3}, Y to X {:.3}", te(0, lag), te(1, lag));
        let expected = match lag {
            0..=5 => 0.65..0.95,
            6 => 0.3..0.5,
            7..=11 => 0.0..te(0, 6) + 0.02,
            _ => 0.0..0.1,
        };
        assert!(expected.contains(&te(0, lag)) && te(1, lag) < 0.06, "lag {lag}");
    }
    println!("runs that keep delays 1 to 10: {:?}", (1..=10).map(kept).collect::<Vec<_>>());
    assert!(te(0, 10) < 0.7 * te(0, 6));
    assert!([1, 2, 5].into_iter().all(|delay| 2 * kept(delay) > profiles.len()));
}

#[test]
fn the_exact_transfer_of_the_validation_equals_its_closed_forms() {
    let settings = TransferEntropySettings::default();
    // Given the past of X, Y(n - 1) adds only its own noise, times the coefficient, whatever the other coefficients are.
    for processes in [Processes::default(), Processes { rhythm_radius: 0.5, x_to_y: [-1.0; 3], ..Default::default() }] {
        assert_close(processes.exact_nats(1, 0, &settings), 0.5 * (1.0 + 0.07_f64.powi(2)).ln(), 1e-9);
        assert_close(processes.exact_nats(1, 1, &settings), 0.0, 1e-9);
    }
    // White X that acts at delay 5 alone is seen up to lag 4 causally, and up to lag 5 under the paper's pairing.
    let white = Processes { rhythm_radius: 0.0, x_to_y: [0.0, 0.0, 2.0], y_to_x: 0.0, ..Default::default() };
    for (convention, last_lag) in [(Convention::Causal, 4), (Convention::Published, 5)] {
        let settings = TransferEntropySettings { convention, ..settings.clone() };
        assert_close(white.exact_nats(0, last_lag, &settings), 0.5 * 5.0_f64.ln(), 1e-9);
        assert_close(white.exact_nats(0, last_lag + 1, &settings), 0.0, 1e-9);
    }
    for x_to_y in [[5.0; 3], [1e300; 3]] {
        assert!(crate::setting::Setting::check(&Processes { x_to_y, ..Default::default() }, "").is_err());
    }
}

#[test]
fn a_long_series_is_tested_on_spaced_shifts() {
    let settings = TransferEntropySettings { all_shifts_up_to_beats: 200, surrogates: 19, ..Default::default() };
    let request = Request { lags: &[0], with_tests: true, settings: &settings, seed: 0 };
    let source = white(400, 1);
    let found = profile([&source, &driven(&source, 3, 1.0, 0.5, 2)], 0, request, &Progress::default()).unwrap();
    let [forward, backward] = [0, 1].map(|source| found[source].transfer.clone().unwrap());
    assert_eq!((forward.p_value, forward.p_floor), (Ok(0.05), Ok(0.05)));
    assert!(backward.p_value.unwrap() > 0.05);
}

#[test]
fn short_flat_and_broken_columns_give_reasons() {
    let request = Request { lags: &[0, 500], with_tests: true, settings: &Default::default(), seed: 0 };
    let run = |x: &[f64], y: &[f64]| pair_table(["a", "b"], [x, y], None, request, &Progress::default()).unwrap();
    let note = |table: &crate::Table, row: usize| table.column("notes").unwrap()[row].as_str().unwrap().to_owned();
    let (mut x, y) = (white(200, 1), white(200, 2));
    x[49] = f64::NAN;
    let broken = run(&x, &y);
    assert_eq!(broken.column("points").unwrap()[0], Cell::Integer(140));
    assert!(note(&broken, 0).starts_with("p_value: needs at least 200 paired values; values are missing"));
    assert!(note(&broken, 1).starts_with("150 values are too few: lag 500"));
    assert_eq!(note(&run(&[1.0; 200], &y), 0), "one of the two series does not vary");
    assert!(note(&run(&[], &[]), 0).starts_with("0 values are too few"));
}

#[test]
fn very_long_columns_are_cut_into_segments_around_their_gaps() {
    let settings = TransferEntropySettings { segment_beats: 100, whole_columns_up_to_rows: 200, ..Default::default() };
    let request = Request { lags: &[0], with_tests: false, settings: &settings, seed: 0 };
    let (mut x, y) = (white(451, 1), white(451, 2));
    x[150] = f64::NAN;
    let found = pair_table(["a", "b"], [&x, &y], Some(2.0), request, &Progress::default()).unwrap();
    assert_eq!(found.numbers("first_row").unwrap(), [1.0, 1.0, 152.0, 152.0, 252.0, 252.0, 352.0, 352.0]);
    assert_eq!(found.numbers("end_s").unwrap()[7], 225.5);
}

/// 1,200 beats whose intervals follow the breathing at the beat before, and that breathing.
fn coupled_recording() -> (Beats, Signal) {
    let phase = autoregressive(1.0, white(30_000, 1).iter().map(|noise| 0.1 + 0.08 * noise).collect());
    let breathing: Vec<f64> = phase.iter().map(|phase| phase.sin()).collect();
    let mut times_s = vec![1.0, 1.4];
    for noise in white(1198, 2) {
        let &[.., before_s, last_s] = &times_s[..] else { unreachable!() };
        times_s.push(last_s + 0.4 + 0.01 * breathing[(before_s * 50.0_f64).round() as usize] + 0.003 * noise);
    }
    (Beats::from_times(times_s), Signal::from_samples("RESP", "", 50.0, breathing))
}

#[test]
fn a_recordings_table_finds_the_direction_at_any_thread_count() {
    let (beats, signal) = coupled_recording();
    let breathing = Breathing { signal: &signal, unreadable: &Spans::default(), settings: &Default::default() };
    let windows =
        [(0.0, 200.0), (200.0, 400.0), (400.0, 450.0)].map(|(start, end)| Window::over(Span::new(start, end), &beats));
    let request = Request { lags: &[0], with_tests: true, settings: &Default::default(), seed: 0 };
    let run = || table(&beats, breathing, &windows, &[], request, &Progress::default()).unwrap();
    let found = on_threads(1, run);
    assert_eq!(found, on_threads(3, run));

    let rows: Vec<_> = found.rows().collect();
    for [to_breathing, to_rr] in rows[..4].as_chunks().0 {
        let number = |row: &crate::recording::Row, column| row.get(column).as_f64().unwrap();
        assert_eq!((to_rr.get("source").as_str(), to_rr.get("state").as_str()), (Some("resp"), Some("unknown")));
        assert!(number(to_rr, "te_nats") > 0.3 && number(to_breathing, "te_nats") < 0.1, "{to_rr:?} {to_breathing:?}");
        assert!(number(to_rr, "p_value") < 0.05 && to_rr.get("source_lags").as_str().unwrap().starts_with('1'));
    }
    assert!(rows[5].get("notes").as_str().unwrap().contains("fewer than the 300 of a segment"));
}

#[test]
fn segments_avoid_gaps_rejections_unreadable_breathing_and_changes_of_state() {
    let (mut beats, signal) = coupled_recording();
    let settings = TransferEntropySettings { segment_beats: 100, ..Default::default() };
    let times_s = beats.times_s.clone();
    beats.labels[1..=8].fill(Label::Rejected);
    beats.labels[150] = Label::Rejected;
    beats.rr_ms[150] = 5000.0;
    beats.rr_ms[250] = f64::NAN;
    let unreadable: Spans = [Span::new(times_s[400] - 0.1, times_s[410] - 0.1)].into_iter().collect();
    let states = [StateSpan { span: Span::new(times_s[550] - 0.1, 1000.0), state: "quiet".into() }];
    let breathing = Breathing { signal: &signal, unreadable: &unreadable, settings: &Default::default() };
    let find = |breaths: Option<&Breaths>| {
        segments_by_state(&beats, breaths, breathing, &states, Span::new(0.0, times_s[700]), &settings).unwrap()
    };
    let starts = |segments: &[Segment]| segments.iter().map(|segment| segment.span.start_s).collect::<Vec<_>>();

    let segments = find(None);
    assert_eq!(starts(&segments), [3, 103, 250, 410, 550].map(|beat| times_s[beat]));
    assert_eq!((segments[3].state.as_str(), segments[4].state.as_str()), ("unknown", "quiet"));
    assert_eq!((segments[0].corrected_fraction, segments[0].rr_ms[0]), (0.05, beats.rr_ms[9]));
    crate::testing::assert_close(segments[1].rr_ms[46], (beats.rr_ms[149] + beats.rr_ms[151]) / 2.0, 1e-9);

    let mut breaths = Breaths::from_times((0..300).map(f64::from).collect());
    breaths.labels[..200].fill(Label::Rejected);
    assert_eq!(starts(&find(Some(&breaths))), [times_s[550]]);
}

#[test]
fn keeping_a_candidate_early_gives_what_drawing_every_surrogate_does() {
    let [early, in_full] = [6.0, 1000.0].map(|keep_at_once_sd| {
        let settings = TransferEntropySettings { keep_at_once_sd, ..Default::default() };
        let request = Request { lags: &[0], with_tests: false, settings: &settings, seed: 0 };
        let of_pair = |run: u64| {
            // From no coupling to a clear one, so that some gains lie near each limit.
            let (x, noise) = (autoregressive(0.5, white(300, 2 * run)), white(300, 2 * run + 1));
            let y = (0..300).map(|at| noise[at] + 0.02 * run as f64 * x[at.saturating_sub(2)]).collect();
            profile([&x, &autoregressive(0.5, y)], run, request, &Progress::default()).unwrap()
        };
        (0..20).map(of_pair).collect::<Vec<_>>()
    });
    assert_eq!(early, in_full);
}
