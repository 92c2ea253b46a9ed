//! The table as a whole: against other tools on real intervals, and on series that cannot be measured.

use std::io::Read;

use rand::RngExt;

use super::*;
use crate::dsp::random::stream;
use crate::events::windows::{Scheme, Window};
use crate::measures::Selection;
use crate::measures::catalogue::is_measure;
use crate::recording::{Beats, Label, Notes, Row, Span, Table};
use crate::setting::Setting;
use crate::testing::{assert_close, real_data};
use crate::{Cell, Progress};

const ESTIMATORS: [Spectrum; 5] = [Spectrum::Welch, Spectrum::Wavelet, Spectrum::Wigner, Spectrum::Lomb, Spectrum::Ar];

pub(super) fn beats_of(rr_ms: &[f64]) -> Beats {
    let (mut beats, mut time_ms) = (Beats::from_times(vec![0.0]), 0.0);
    for &interval_ms in rr_ms {
        time_ms += interval_ms;
        beats.push(time_ms / 1000.0, interval_ms, Label::Normal);
    }
    beats
}

pub(super) fn noisy(count: usize) -> Beats {
    let mut random = stream(1, "intervals", 0);
    beats_of(&(0..count).map(|_| random.random_range(390.0..410.0)).collect::<Vec<_>>())
}

pub(super) fn table_of(beats: &Beats, windows: &[Window], settings: &HrvSettings, measures: &str) -> Table {
    let request = Request {
        beats,
        bradycardias: &[],
        ectopic_beats_were_sought: true,
        settings,
        selection: &Selection::of(measures),
    };
    table(request, windows, &mut Notes::default(), &Progress::default()).unwrap()
}

pub(super) fn whole(beats: &Beats, settings: &HrvSettings) -> Row {
    whole_with(beats, settings, "default")
}

pub(super) fn whole_with(beats: &Beats, settings: &HrvSettings, measures: &str) -> Row {
    let window = Window::of_beats(0..beats.len(), beats);
    table_of(beats, &[window], settings, measures).rows().next().unwrap()
}

fn by(spectrum: Spectrum) -> HrvSettings {
    HrvSettings { spectrum, ..HrvSettings::default() }
}

pub(super) fn number(row: &Row, column: &str) -> f64 {
    row.get(column).as_f64().unwrap_or_else(|| panic!("{column} is empty: {:?}", row.get("notes")))
}

pub(super) fn notes(row: &Row) -> &str {
    row.get("notes").as_str().unwrap_or_default()
}

fn filled(row: &Row) -> Vec<&str> {
    row.0.iter().filter(|(name, cell)| is_measure(name) && *cell != Cell::Empty).map(|(name, _)| &**name).collect()
}

/// Intervals of infant 1 from the first on, and of infant 7 from number 20,000 on.
pub(super) fn real_stretches(count: usize) -> Option<[Beats; 2]> {
    let folder = real_data("pics-rr")?;
    Some([("infant1_rr.csv.gz", 0), ("infant7_rr.csv.gz", 20_000)].map(|(name, first)| {
        let mut text = String::new();
        flate2::read::GzDecoder::new(std::fs::File::open(folder.join(name)).unwrap())
            .read_to_string(&mut text)
            .unwrap();
        beats_of(&text.lines().skip(1 + first).take(count).map(|line| line.parse().unwrap()).collect::<Vec<_>>())
    }))
}

#[test]
fn real_intervals_agree_with_other_tools() {
    let Some(stretches) = real_stretches(4096) else { return };
    let expected = [
        // NumPy: mean, median, and std with ddof=1.
        ("mean_rr_ms", [385.071289062, 385.684082031]),
        ("median_rr_ms", [384.0, 388.0]),
        ("sdnn_ms", [16.835940273, 17.349803405]),
        ("rmssd_ms", [5.287717008, 4.935431689]),
        ("sd1_ms", [3.739436912, 3.490300520]),
        ("sd2_ms", [23.516642335, 24.287379045]),
        // scipy.stats.skew(x, bias=False) and kurtosis(x, bias=False, fisher=False).
        ("skewness", [0.590796352, -0.632573516]),
        ("kurtosis", [3.752807461, 3.896647658]),
        // antropy.sample_entropy(x, order=3, tolerance=r) and app_entropy(x, order=2, tolerance=r), with
        // r = 0.2 * x.std(ddof=1); for mse_7, the first on x[:4095].reshape(-1, 7).mean(1).
        ("sampen", [1.003672785, 0.539255585]),
        ("mse_1", [1.003672785, 0.539255585]),
        ("mse_7", [1.119231576, 0.873368733]),
        ("apen", [1.221830732, 0.738672273]),
        // scipy.signal.detrend on the same boxes, then numpy.polyfit. neurokit2.fractal_dfa(x, scale=sizes,
        // overlap=False) gives the same alpha2.
        ("dfa_alpha1", [1.311163346, 1.388230610]),
        ("dfa_alpha2", [1.120952015, 1.030220744]),
        // Leaders from the inner coefficients of pywt.dwt(a, "db3") on numpy.interp at 8 Hz, then numpy.polyfit.
        ("c1_3_12", [0.551019101, 0.714937583]),
        ("c2_3_12", [0.008285315, 0.098921956]),
        ("c1_5_12", [0.492978494, 0.749638528]),
        ("c2_5_12", [-0.112109898, -0.093689239]),
        // round(40 x 2^(37/8)), and the last octave in which PyWavelets leaves 8 leaders.
        ("dfa_largest_box", [987.0; 2]),
        ("leaders_top_octave", [9.0; 2]),
    ];
    for (infant, beats) in stretches.iter().enumerate() {
        let row = whole(beats, &HrvSettings::default());
        expected.iter().for_each(|(column, values)| assert_close(number(&row, column), values[infant], 1e-6));
    }
}

#[test]
fn real_band_powers_agree_with_scipy() {
    let Some(stretches) = real_stretches(4096) else { return };
    // scipy.signal.welch(y, rate, "hamming", segment) on CubicSpline or numpy.interp, and
    // scipy.signal.lombscargle(t, x - x.mean(), w) at the same frequencies, scaled to x.var(ddof=1).
    let expected = [
        (Spectrum::Welch, Bands::DEFAULT, [[50.00156, 75.27196, 16.8683], [86.5203, 107.265, 15.73565]]),
        (Spectrum::Welch, Bands::BEUCHEE, [[103.7185, 68.73313, 15.02761], [145.1137, 115.1351, 16.49182]]),
        (Spectrum::Welch, Bands::LAVANGA, [[130.202, 20.27486, 11.8336], [170.2875, 32.58616, 12.52222]]),
        (Spectrum::Lomb, Bands::DEFAULT, [[202.4073, 66.54872, 14.49283], [184.7851, 101.4777, 14.75291]]),
    ];
    for (spectrum, bands, powers) in expected {
        for (beats, [vlf, lf, hf]) in stretches.iter().zip(powers) {
            let row = whole(beats, &HrvSettings { bands, ..by(spectrum) });
            let powers = [("vlf_ms2", vlf), ("lf_ms2", lf), ("hf_ms2", hf), ("total_ms2", vlf + lf + hf)];
            let ratios = [("lf_hf_ratio", lf / hf), ("vlf_lf_ratio", vlf / lf)];
            let shares = [("lf_norm", lf / (lf + hf)), ("lf_norm_vlf", lf / (lf + vlf))];
            for (column, value) in powers.into_iter().chain(ratios).chain(shares) {
                assert_close(number(&row, column), value, 1e-5 * value);
            }
        }
    }
}

#[test]
fn on_real_intervals_the_bands_hold_less_than_the_variance() {
    let Some(stretches) = real_stretches(22_000) else { return };
    // Segment means and medians over time lose the slow drift and the bursts; Lomb-Scargle is scaled to lose nothing.
    for (spectrum, expected) in [(Spectrum::Welch, 0.7), (Spectrum::Wavelet, 0.55), (Spectrum::Lomb, 1.0)] {
        let (settings, mut shares) = (by(spectrum), Vec::new());
        for beats in &stretches {
            let series = Series::new(beats, &settings);
            for start_s in (0..24).map(|window| 300.0 * f64::from(window)) {
                let window = Window::over(Span::new(start_s, start_s + 300.0), beats);
                let measures = series.measures(&window, &[Family::TimeDomain, Family::Spectrum(spectrum)]);
                let [total, sdnn] = ["total_ms2", "sdnn_ms"].map(|name| measures.get(name).unwrap().clone().unwrap());
                shares.push(total / (sdnn * sdnn));
            }
        }
        assert_close(crate::dsp::describe::median(&shares), expected, 0.1);
    }
}

#[test]
fn an_ordinary_window_fills_every_column() {
    let mut random = stream(1, "intervals", 0);
    let wandering = (0..750).map(|beat| 400.0 + 20.0 * (f64::from(beat) / 30.0).sin() + random.random_range(0.0..4.0));
    let beats = beats_of(&wandering.collect::<Vec<_>>());
    for spectrum in ESTIMATORS {
        let row = whole(&beats, &by(spectrum));
        assert_eq!((filled(&row).len(), notes(&row)), (53, ""));
        assert_eq!((row.get("spectrum").as_str(), row.get("bands").as_str()), (Some(spectrum.name()), Some("default")));
        assert_eq!(
            ["beats", "dfa_largest_box", "leaders_top_octave"].map(|name| number(&row, name)),
            [750.0, 174.0, 7.0]
        );
    }
}

#[test]
fn a_constant_series_has_only_a_level_and_no_spread() {
    // Days into a recording, differences of times carry rounding that must not pass for variability.
    let late = Beats::from_times((0..800).map(|beat| 250_000.0 + 0.402 * f64::from(beat)).collect());
    for beats in [beats_of(&[402.0; 800]), late] {
        for spectrum in ESTIMATORS {
            let row = whole(&beats, &by(spectrum));
            let spreads = ["sdnn_ms", "rmssd_ms", "asymmetry_r1_ms2", "asymmetry_r2_ms2", "sd1_ms", "sd2_ms"];
            let spreads = [&spreads[..], &["pnn5_percent", "pnn10_percent", "pnn20_percent", "pnn50_percent"]].concat();
            assert_eq!(filled(&row), [&["mean_rr_ms", "median_rr_ms"][..], &spreads].concat());
            spreads.iter().for_each(|column| assert_close(number(&row, column), 0.0, 1e-6));
            assert!(notes(&row).contains("does not vary"));
        }
    }
}

#[test]
fn a_short_series_explains_each_empty_cell() {
    for (count, spectrum) in [1, 2, 3, 4, 9, 39].into_iter().flat_map(|count| ESTIMATORS.map(|one| (count, one))) {
        let row = whole_with(&noisy(count), &by(spectrum), "all");
        let filled = filled(&row);
        for (name, _) in row.0.iter().filter(|(name, _)| is_measure(name) && !filled.contains(&&**name)) {
            assert!(notes(&row).contains(&**name), "{name}");
        }
        for column in ["sampen", "apen", "mse_2", "dfa_alpha1", "hf_ms2", "c1_3_12"] {
            assert!(!filled.contains(&column), "{column} from {count} intervals");
        }
        assert!(!notes(&row).contains("undefined"));
    }
    assert_eq!(notes(&whole(&noisy(0), &HrvSettings::default())), "under 80 % of the window is usable");
    let has_alpha2 = |count| filled(&whole(&noisy(count), &HrvSettings::default())).contains(&"dfa_alpha2");
    assert_eq!([399, 400].map(has_alpha2), [false, true]);
}

#[test]
fn a_band_too_slow_for_the_window_is_empty_and_the_others_stand() {
    let row = whole(&noisy(250), &by(Spectrum::Wavelet));
    let present =
        ["vlf_ms2", "total_ms2", "vlf_lf_ratio", "lf_ms2", "lf_hf_ratio"].map(|name| filled(&row).contains(&name));
    assert_eq!(present, [false, false, false, true, true]);
    for spectrum in ESTIMATORS {
        let row = whole(&noisy(250), &HrvSettings { bands: "0.003,0.2,2".parse().unwrap(), ..by(spectrum) });
        assert_eq!(*row.get("vlf_ms2"), Cell::Empty, "{spectrum}");
    }
}

#[test]
fn heavy_ties_are_noted_and_give_no_multifractal() {
    let mut random = stream(1, "ties", 0);
    let rr_ms: Vec<f64> = (0..800).map(|_| if random.random_bool(0.03) { 404.0 } else { 400.0 }).collect();
    let row = whole(&beats_of(&rr_ms), &HrvSettings::default());
    assert!(notes(&row).contains("below the resolution") && notes(&row).contains("flat or straight"));
    assert_eq!([row.get("c1_3_12"), row.get("c2_3_12"), row.get("sample_asymmetry")], [&Cell::Empty; 3]);
}

#[test]
fn a_mostly_unusable_window_is_empty_with_that_reason() {
    let mut beats = noisy(750);
    beats.labels[100..260].fill(Label::Rejected);
    let row = whole(&beats, &HrvSettings::default());
    assert_eq!((filled(&row).len(), notes(&row)), (0, "under 80 % of the window is usable"));
    assert_close(number(&row, "usable_fraction"), 590.0 / 750.0, 0.002);
}

#[test]
fn gaps_cost_the_tachogram_measures_but_not_lomb_scargle() {
    let mut beats = noisy(750);
    (130..730).step_by(140).for_each(|first| beats.rr_ms[first..first + 15].fill(f64::NAN));
    let row = whole(&beats, &HrvSettings::default());
    assert!(notes(&row).contains("c2_5_12: under 60 s without a gap"), "{}", notes(&row));
    assert!(!filled(&row).contains(&"hf_ms2") && filled(&row).contains(&"dfa_alpha2"));
    let lomb = whole(&beats, &by(Spectrum::Lomb));
    assert_close(number(&lomb, "total_ms2"), number(&lomb, "sdnn_ms").powi(2), 1e-9);
}

#[test]
fn a_welch_segment_shrinks_to_the_longest_stretch() {
    let mut beats = beats_of(&(0..750).map(|beat| 400.0 + 10.0 * f64::from(beat).sin()).collect::<Vec<_>>());
    [250, 500].into_iter().for_each(|first| beats.labels[first..first + 20].fill(Label::Rejected));
    let row = whole(&beats, &HrvSettings::default());
    assert!(notes(&row).contains("the Welch segment was shortened to 99.") && notes(&row).contains("longest stretch"));
    assert_close(number(&row, "hf_ms2"), 50.0, 0.5);
}

#[test]
fn the_toolbox_way_goes_an_octave_further_in_ten_minutes() {
    let (beats, mut settings) = (noisy(1500), HrvSettings::default());
    assert_eq!(number(&whole(&beats, &settings), "leaders_top_octave"), 8.0);
    (settings.leaders.fewest_leaders, settings.leaders.weighted) = (3, false);
    settings.leaders.moments = vec![-0.5, 0.0];
    let row = whole(&beats, &settings);
    assert_eq!(number(&row, "leaders_top_octave"), 9.0);
    assert_close(number(&row, "holder_q0_3_12"), number(&row, "c1_3_12"), 1e-12);
    assert_close(number(&row, "dimension_q0_5_12"), 1.0, 1e-12);
    assert!(filled(&row).contains(&"tau_qm0p5_3_12"));
}

#[test]
fn the_columns_depend_only_on_the_kind_of_window() {
    let (beats, settings) = (noisy(100), HrvSettings::default());
    let names = |windows: &[Window]| {
        let table = table_of(&beats, windows, &settings, "default");
        table.columns().map(|(name, _)| name.to_owned()).collect::<Vec<_>>()
    };
    let plain = Window::over(Span::new(0.0, 40.0), &beats);
    assert_eq!(names(&[]), names(std::slice::from_ref(&plain)));
    assert_eq!(names(&[])[..5], ["start_s", "end_s", "beats", "usable_fraction", "mean_rr_ms"]);
    assert_eq!(names(&[Window { scheme: Some(Scheme::Post), ..plain.clone() }])[2], "scheme");
    assert_eq!(names(&[Window { state: Some("quiet".into()), ..plain }])[2], "state");
}

#[test]
fn a_chosen_column_comes_alone_with_the_value_that_it_has_among_all() {
    let (beats, settings) = (noisy(300), HrvSettings::default());
    let row =
        |measures| table_of(&beats, &[Window::of_beats(0..301, &beats)], &settings, measures).rows().next().unwrap();
    let (all, some) = (row("all"), row("mse_1,rmssd_ms,dfa_alpha1"));
    assert_eq!(filled(&some), ["rmssd_ms", "mse_1", "dfa_alpha1"]);
    filled(&some).iter().for_each(|column| assert_eq!(some.get(column), all.get(column)));
    assert!(notes(&all).contains("dfa_alpha2") && notes(&some).is_empty());
    assert!(some.0.iter().all(|(name, _)| !["sdnn_ms", "bands", "leaders_top_octave"].contains(&&**name)));
}

#[test]
fn the_curves_are_those_behind_the_measures() {
    let (beats, settings) = (noisy(750), HrvSettings::default());
    let row = whole(&beats, &settings);
    let curves = Series::new(&beats, &settings).curves(&Window::of_beats(0..beats.len(), &beats));
    let high = curves.spectrum.unwrap().into_iter().filter(|(frequency_hz, _)| (0.199..1.999).contains(frequency_hz));
    assert_close(high.map(|(_, density)| density / 120.0).sum(), number(&row, "hf_ms2"), 1e-9);
    assert_eq!(curves.fluctuation[1].as_ref().unwrap().alpha, number(&row, "dfa_alpha2"));
}

#[test]
fn settings_that_contradict_each_other_are_refused() {
    let problem = |toml: &str| toml::from_str::<HrvSettings>(toml).unwrap().check("hrv").unwrap_err().to_string();
    assert!(HrvSettings::default().check("hrv").is_ok());
    assert!(problem("bands = 'lavanga'\ntachogram.rate_hz = 4.0").contains("need at least 6"));
    assert!(problem("dfa.alpha1_beats = [2, 40]").contains("from 2 to 40"));
    assert!(problem("leaders.octaves = [[5, 5]]").contains("from 5 to 5"));
    assert!(problem("leaders.moments = [2.0, 2.0]").contains("only once"));
}

#[test]
fn settings_at_the_ends_of_their_ranges_cause_no_panic() {
    let low = "least_usable_fraction = 0.0
        bands = [0.1, 0.2, 0.3]
        tachogram = { rate_hz = 1.0, longest_bridge_s = 0.0, shortest_stretch_s = 5.0 }
        entropy = { sample_m = 1, approximate_m = 1, r_sd = 0.001, largest_scale = 100, fewest_values = 3 }
        dfa = { alpha1_beats = [3, 4], sizes_per_octave = 1, fewest_boxes = 1, fewest_smallest_boxes = 1, convention = 'neurokit' }
        welch = { segment_s = 0.001, overlap = 0.95 }
        wigner = { doppler_hz = 1.0, lag_s = 1.0, roll_off = 0.25 }
        lomb.oversampling = 1
        ar.order = 1
        detrend = { cutoff_hz = 0.5, intervals = true }
        geometric = { bin_ms = 0.1, fewest_intervals = 2 }
        long_term = { segment_s = 10.0, least_covered_fraction = 0.0, fewest_segments = 2 }
        characteristics = { record_intervals = 50, baseline_beats = 3, sample_m = 1, r_sd = 0.001, history_s = 1.0 }
        decelerations = { baseline_beats = 3, above_ms = 0.0, fewest_intervals = 1, least_height_ms = 0.0 }
        visibility.fewest_intervals = 3
        leaders = { rate_hz = 1.0, octaves = [[1, 40]], fewest_leaders = 2, moments = [-20.0, 20.0] }";
    let high = "tachogram = { rate_hz = 32.0, shortest_stretch_s = 5.0 }
        entropy = { sample_m = 10, approximate_m = 10, r_sd = 10.0, largest_scale = 0, fewest_values = 3 }
        dfa = { alpha2_beats = [9000000000000000000, 9000000000000000001], sizes_per_octave = 64 }
        wavelet = { centre = 20.0, scales_per_octave = 48 }
        wigner = { doppler_hz = 1.0, lag_s = 100.0, roll_off = 2.0 }
        lomb.oversampling = 16
        ar.order = 200
        welch.segment_fraction = 1.0
        detrend.cutoff_hz = 0.016
        geometric = { bin_ms = 100.0, fewest_intervals = 2 }
        characteristics = { record_intervals = 50, baseline_beats = 10001, sample_m = 10, r_sd = 10.0 }
        leaders.octaves = []";
    for (text, spectrum) in [low, high].into_iter().flat_map(|text| ESTIMATORS.map(|one| (text, one))) {
        let settings = HrvSettings { spectrum, ..toml::from_str(text).unwrap() };
        settings.check("hrv").unwrap();
        for beats in [noisy(0), noisy(3), noisy(14), noisy(80), beats_of(&[9000.0]), beats_of(&[9000.0, 8000.0])] {
            assert!(!notes(&whole_with(&beats, &settings, "all")).contains("undefined"));
        }
    }
}
