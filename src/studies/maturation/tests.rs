//! The statistics, on tables of features that are drawn directly. Waveforms are the integration tests' part.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::features::{Feature, Group};
use super::fitting::{Estimator, ModelSettings, TermValues};
use super::growth::{Chart, Line};
use super::measures::{RecordingFeatures, SchemeFeatures};
use super::sample::{Sample, distinct};
use super::scale::Scale;
use super::validation::{Split, divide};
use super::{AGE, AgeModel, Maturation, SCHEMES};
use crate::Progress;
use crate::analysis::{AnalysisSettings, Physiology};
use crate::dsp::describe::mean;
use crate::dsp::random::{Random, stream};
use crate::events::windows::Scheme;
use crate::input::Member;
use crate::measures::hrv::HrvSettings;
use crate::recording::{Beats, Event, EventKind, Notes, Row, Span};
use crate::simulate::Sensors;
use crate::simulate::cohort::maturation::DESIGN;
use crate::simulate::cohort::{CohortOptions, Planned};
use crate::stats::folds::pick;
use crate::studies::model::SavedModel;
use crate::studies::predictor::Predictor;
use crate::studies::simulated::table;
use crate::studies::{Cohort, CohortRecording, Context, Protocol, Study, StudyResult, StudySettings, TestTable, sheet};
use crate::testing::assert_close;

/// The one feature that follows age in a drawn cohort.
const PLANTED: &str = "wavelet_lf_ms2";

fn normal(random: &mut Random) -> f64 {
    random.sample(StandardNormal)
}

fn plan(infants: usize, effect: f64, seed: u64) -> Vec<Planned> {
    let options = CohortOptions { effect, infants: Some(infants), hours: None };
    DESIGN.plan(&options, &Sensors::default(), seed).unwrap()
}

/// The simulated cohort's sheet. Every feature has a part of the infant's own and an equal part of noise, which
/// together come to 1.41 weeks of the planted feature's growth if `effect` is 1.
pub(super) fn draw(infants: usize, effect: f64, schemes: &[Scheme], seed: u64) -> Vec<(Member, RecordingFeatures)> {
    let (features, mut random) = (Feature::all(&HrvSettings::default()), stream(seed, "noise", 0));
    let recording = |planned: Planned| {
        let (name, subject, columns) = (planned.name.clone(), planned.subject.clone(), planned.row());
        let member = Member { name, subject, columns, ..Member::default() };
        let windowed = |&scheme: &Scheme| {
            let (mut row, mut traits) = (Row::default(), stream(seed, &member.subject, 0));
            for Feature { name, scale, .. } in &features {
                let growth = if name == PLANTED { effect * (sheet::number(&member, AGE) - 34.0) } else { 0.0 };
                let level = 0.05 * (growth + normal(&mut traits) + normal(&mut random));
                row.set(name.clone(), if *scale == Scale::Linear { level } else { 0.4 * 10_f64.powf(level) });
            }
            SchemeFeatures { scheme, windows_s: vec![[0.0, 600.0]], row }
        };
        let measured =
            RecordingFeatures { schemes: schemes.iter().map(windowed).collect(), ..RecordingFeatures::default() };
        (member, measured)
    };
    plan(infants, 0.0, seed).into_iter().map(recording).collect()
}

fn cohort(drawn: &[(Member, RecordingFeatures)]) -> Cohort<'_, RecordingFeatures> {
    Cohort { recordings: drawn.iter().map(|(member, own)| CohortRecording { member, features: own.clone() }).collect() }
}

pub(super) fn light(splits: usize) -> StudySettings {
    let model = ModelSettings { lasso_repeats: 1, lasso_folds: 4, splits, ..ModelSettings::default() };
    let maturation = Maturation { model, other_leaders_rates_hz: Vec::new(), ..Maturation::default() };
    StudySettings { maturation, ..StudySettings::default() }
}

fn context(settings: &StudySettings) -> Context<'_> {
    Context::new(Study::Maturation, &AnalysisSettings::default(), settings, &mut Notes::default()).unwrap()
}

pub(super) fn conclude(drawn: &[(Member, RecordingFeatures)], settings: &StudySettings) -> StudyResult {
    settings.maturation.conclude(&cohort(drawn), &context(settings), &Progress::default()).unwrap()
}

pub(super) fn saved(result: &StudyResult) -> AgeModel {
    let json = result.model_json.as_ref().unwrap();
    assert_eq!(SavedModel::parse(json.as_bytes()).unwrap().predictor().study(), Study::Maturation);
    serde_json::from_str(json).unwrap()
}

#[test]
fn the_simulated_cohort_has_the_papers_size_and_ages_only_with_an_effect() {
    let slope = |effect: f64| {
        let planned = plan(DESIGN.infants, effect, 1);
        assert_eq!(planned.len(), 74);
        let ages: Vec<f64> = planned.iter().filter_map(|own| own.visit.columns.get(AGE).as_f64()).collect();
        let maturities: Vec<f64> = planned.iter().map(|own| own.visit.infant.pma_weeks).collect();
        Line::fit(&ages, &maturities, &(0..74).collect::<Vec<_>>()).unwrap().0.slope
    };
    assert!(slope(0.0).abs() < 0.2 && (slope(1.0) - 1.0).abs() < 0.2);
    assert_eq!(plan(200, 3.0, 1).len(), 8 * 74);
}

#[test]
fn the_planted_feature_is_chosen_and_the_interval_covers_new_infants() {
    let result = conclude(&draw(25, 1.0, &SCHEMES, 1), &light(8));
    let model = saved(&result);
    for own in model.all() {
        assert!(own.features.iter().any(|range| range.name == "log10_wavelet_lf_ms2"));
        // Noise of 1.41 weeks has a mean absolute size of 1.13.
        assert!((0.7..1.6).contains(&own.unseen_infants.mae_weeks) && own.unseen_infants.beats_the_mean, "{own:?}");
        assert!(model.best.unseen_infants.mae_weeks <= own.unseen_infants.mae_weeks);
    }
    assert_eq!((model.fallbacks.len(), table(&result, "models").len()), (2, 3 * 4 * 2));

    let (mut covered, mut central) = (Vec::new(), Vec::new());
    for (member, measured) in &draw(200, 1.0, &SCHEMES, 2) {
        let estimate = model.estimate(measured, sheet::number(member, AGE), 0.95).unwrap();
        covered.push(f64::from((estimate.interval.low..estimate.interval.high).contains(&estimate.true_weeks)));
        central.push(f64::from((10.0..90.0).contains(&estimate.centile)));
    }
    // The spreads come from 25 infants, and so are uncertain by about an eighth.
    assert!((0.88..0.995).contains(&mean(&covered)), "{}", mean(&covered));
    assert!((0.66..0.92).contains(&mean(&central)), "{}", mean(&central));
}

/// `scripts/null_studies.py` does this and the next at full size, from waveform files.
#[test]
fn with_no_effect_a_twentieth_of_the_tests_that_count_infants_reject() {
    let (settings, mut tests) = (light(1), TestTable::default());
    for seed in 0..40 {
        let drawn = draw(25, 0.0, &[Scheme::Post], seed);
        super::trends::Trends::new(&[Sample::of(&cohort(&drawn), Scheme::Post)], &context(&settings), &mut tests);
    }
    let is_slope = |row: &Row| row.get("family").as_str() == Some("age_pb");
    let p_values: Vec<f64> =
        tests.table().rows().filter(is_slope).filter_map(|row| row.get("p_value").as_f64()).collect();
    let rate = mean(&p_values.iter().map(|&p_value| f64::from(p_value < 0.05)).collect::<Vec<_>>());
    // Three standard errors of 1,080 independent tests.
    assert!(p_values.len() == 40 * 27 && (0.03..0.07).contains(&rate), "{rate}");
}

#[test]
fn with_no_effect_the_model_does_no_better_than_the_mean_on_unseen_infants() {
    let accuracy = |seed| saved(&conclude(&draw(25, 0.0, &[Scheme::Post], seed), &light(4))).best.unseen_infants;
    let accuracies: Vec<_> = (0..12).map(accuracy).collect();
    let ratio = mean(&accuracies.iter().map(|own| own.mae_weeks / own.baseline_mae_weeks).collect::<Vec<_>>());
    assert!(ratio > 0.98, "{ratio}");
    assert!(accuracies.iter().filter(|own| own.beats_the_mean).count() <= 1);
}

#[test]
fn held_out_infants_have_no_say_in_the_selection_or_the_fit() {
    let (drawn, settings) = (draw(25, 1.0, &[Scheme::Post], 3), light(1).maturation.model);
    let cohort = cohort(&drawn);
    let mut data =
        TermValues::new(&Sample::of(&cohort, Scheme::Post), Feature::all(&HrvSettings::default()), &settings);
    let [training, test] = divide(&data.infants, 0.3, &mut stream(0, "split", 0));
    let [trained, tested] = [&training, &test].map(|rows| distinct(&pick(&data.infants, rows)));
    assert!((trained.len(), tested.len()) == (17, 8) && tested.iter().all(|infant| !trained.contains(infant)));

    let estimates = |data: &TermValues| {
        let kept = data
            .select(Estimator::Marginal, Group::All, &training, &settings, &mut stream(0, "folds", 0))
            .unwrap()
            .kept;
        data.estimates(&data.fit(Estimator::Marginal, &kept, &training).unwrap(), &kept, &test)
    };
    let before = estimates(&data);
    test.iter().for_each(|&row| data.ages[row] = 60.0);
    assert_eq!(estimates(&data), before);
}

#[test]
fn a_split_is_scored_by_its_closed_forms() {
    let drawn = draw(6, 0.0, &[Scheme::Post], 0);
    let cohort = cohort(&drawn);
    let mut data = TermValues::new(&Sample::of(&cohort, Scheme::Post), Vec::new(), &ModelSettings::default());
    // One recording an infant, so least squares: age = 30 + 2 x, with residuals of 1.
    data.columns = vec![vec![0.0, 0.0, 2.0, 2.0, 1.0, 3.0]];
    (data.ages, data.infants) = (vec![29.0, 31.0, 33.0, 35.0, 33.0, 39.0], (0..6).collect());
    let split = Split::new(&data, Estimator::Marginal, &[0], [vec![0, 1, 2, 3], vec![4, 5]]).unwrap();
    let found = [split.mae_weeks, split.baseline_mae_weeks, split.r2_train, split.r2_test, split.f_p_value];
    // F is 8 on 1 and 2 degrees of freedom, whose tail is 1 - sqrt(F / (F + 2)).
    let expected = [2.0, 4.0, 1.0 - 4.0 / 20.0, 1.0 - 10.0 / 18.0, 1.0 - 0.8_f64.sqrt()];
    found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected, 1e-9));
}

#[test]
fn a_slope_is_tested_as_exactly_as_the_design_allows() {
    // The infants' means are 29, 31, 33 and 35, whose line has an F of 8 on 1 and 2 degrees of freedom.
    let x = [0.0, 0.0, 0.0, 0.0, 2.0, 2.0, 2.0, 2.0];
    let y = [28.9, 29.1, 30.9, 31.1, 32.9, 33.1, 34.9, 35.1];
    let infants = [0, 0, 1, 1, 2, 2, 3, 3];
    assert_close(Line::fit(&x, &y, &infants).unwrap().1.p_value, 1.0 - 0.8_f64.sqrt(), 1e-4);

    // The same means, of which one is that of a repeat that has a steep slope of its own.
    let (line, test) =
        Line::fit(&[-1.0, 1.0, 0.0, 2.0, 2.0], &[20.0, 38.0, 31.0, 33.0, 35.0], &[0, 0, 1, 2, 3]).unwrap();
    assert_close(line.slope, 2.0, 1e-9);
    assert_close(test.p_value, 1.0 - 0.8_f64.sqrt(), 1e-9);

    // The paired t-test of the rises 1, 1, 1 and 5, whose mean is 2 and its standard error 1.
    let y = [0.0, 1.0, 10.0, 11.0, 20.0, 21.0, 30.0, 35.0];
    let (_, test) = Line::fit(&[0.0, 1.0].repeat(4), &y, &infants).unwrap();
    assert_close(test.statistic, 2.0, 1e-5);
    assert_close(test.df.unwrap(), 3.0, 0.01);
}

#[test]
fn a_single_repeat_does_not_set_the_slope_of_the_model_of_age() {
    let drawn = draw(6, 0.0, &[Scheme::Post], 0);
    let cohort = cohort(&drawn);
    let mut data = TermValues::new(&Sample::of(&cohort, Scheme::Post), Vec::new(), &ModelSettings::default());
    // Least squares gives age = 30 + 2 x, and the one infant with two recordings a slope of 3.
    data.columns = vec![vec![0.0, 0.0, 2.0, 2.0]];
    (data.ages, data.infants) = (vec![29.0, 31.0, 33.0, 35.0], vec![0, 1, 2, 0]);
    assert_close(data.fit(Estimator::Mixed, &[0], &data.all_rows()).unwrap().coefficients().estimates[1], 2.0, 1e-9);
}

#[test]
fn a_model_that_tells_nothing_is_not_saved_first_for_its_narrow_range_of_ages() {
    let accuracy = |mae_weeks, beats_the_mean| super::model::Accuracy {
        mae_weeks,
        baseline_mae_weeks: if beats_the_mean { 3.0 } else { mae_weeks },
        rms_error_weeks: mae_weeks,
        q_value: None,
        beats_the_mean,
    };
    let mut models = [accuracy(0.9, false), accuracy(2.0, true), accuracy(0.5, false), accuracy(1.5, true)];
    models.sort_by(|a, b| a.rank(b));
    assert_eq!(models.map(|model| model.mae_weeks), [1.5, 2.0, 0.5, 0.9]);
}

#[test]
fn a_chart_gives_normal_centiles_on_its_scale() {
    let line = Line { intercept: -2.0, slope: 0.1 };
    let chart =
        |scale| Chart { name: "x".into(), label: "x".into(), scale, line, sd: [0.25, 0.5], ages_weeks: [27.6, 40.2] };
    // One SD above the mean is centile 84.1345.
    for (scale, value) in [(Scale::Linear, 1.5), (Scale::Log10, 1000_f64.sqrt()), (Scale::Logit, 0.817_574_476)] {
        assert_close(chart(scale).centile_of(30.0, value), 84.134_474_6, 1e-6);
        assert_close(chart(scale).value_at(30.0, 84.134_474_6), value, 1e-6);
    }
    assert!(
        chart(Scale::Log10).centile_of(30.0, 0.0).is_nan() && chart(Scale::Linear).centile_of(f64::NAN, 1.0).is_nan()
    );
    assert_eq!(chart(Scale::Linear).rows(&Row::default(), &[50.0]).len(), 13);

    // The values lie -1, -1, 1 and 7 from their median, and two of the four degrees of freedom are spent.
    let skewed = Chart::new("x", "x", Scale::Linear, line, &[30.0; 4], &[2.0, 2.0, 4.0, 10.0]).unwrap();
    assert_close(skewed.value_at(30.0, 50.0), 3.0, 1e-9);
    assert_close(skewed.centile_of(30.0, 3.0 - 2_f64.sqrt()), 15.865_525_4, 1e-6);
    assert_close(skewed.centile_of(30.0, 3.0 + 50_f64.sqrt()), 84.134_474_6, 1e-6);
}

#[test]
fn a_recording_falls_back_on_the_scheme_that_it_has_and_is_warned_outside_the_ranges() {
    let mut drawn = draw(12, 1.0, &SCHEMES, 4);
    let model = saved(&conclude(&drawn, &light(2)));
    let (measured, last) = (&mut drawn[0].1, &model.fallbacks[1]);
    measured.schemes.retain(|own| own.scheme == last.scheme);
    assert_eq!(model.estimate(measured, f64::NAN, 0.95).unwrap().model.scheme, last.scheme);

    measured.schemes[0].row.set(PLANTED, 1e6);
    let warnings = model.estimate(measured, 60.0, 0.95).unwrap().warnings.join("; ");
    assert!(
        [PLANTED, AGE, "autonomic_age_weeks"].iter().all(|name| warnings.contains(&format!("{name} lies outside")))
    );
    measured.schemes[0].row.set(PLANTED, f64::NAN);
    assert!(model.estimate(measured, 30.0, 0.95).err().unwrap().0.contains("lack log10_wavelet_lf_ms2"));

    let mut edited = model.clone();
    edited.fallbacks[0].coefficients.estimates.pop();
    assert!(model.check().is_ok() && edited.check().is_err());
}

#[test]
fn missing_features_and_schemes_are_reported_and_the_study_goes_on() {
    let mut drawn = draw(6, 1.0, &[Scheme::Post, Scheme::Within], 5);
    drawn.iter_mut().for_each(|(_, measured)| measured.schemes[0].row.set("wigner_hf_ms2", f64::NAN));
    drawn[0].1.schemes[1].row.set("c2_5_12", f64::NAN);
    let result = conclude(&drawn, &light(2));
    let warnings = result.notes.warnings().collect::<Vec<_>>().join("\n");
    for expected in ["PB: too many recordings lack wigner_hf_ms2", "BB has no model", "WB: recordings excluded"] {
        assert!(warnings.contains(expected), "{warnings}");
    }
    assert_eq!(saved(&result).all().count(), 2);
}

#[test]
fn the_time_before_a_late_bradycardia_is_tiled() {
    let beats = Beats::from_times((0..3750).map(|beat| 0.4 * f64::from(beat) + 0.01 * f64::from(beat).sin()).collect());
    let events = vec![Event::new(EventKind::Bradycardia, Span::new(1300.0, 1310.0))];
    let physiology = Physiology { span: Span::new(0.0, 1500.0), beats, events, ..Physiology::default() };
    let measured = RecordingFeatures::of(&physiology, &[], &context(&light(1)), &Progress::default()).unwrap();
    assert_eq!(measured.in_scheme(Scheme::Post).unwrap().windows_s, [[0.0, 600.0], [600.0, 1200.0]]);
    assert!(measured.in_scheme(Scheme::Within).is_none());
}

#[test]
fn a_cohort_without_ages_or_enough_infants_is_refused() {
    let settings = StudySettings::default();
    let refusal = |infants: usize, change: fn(&mut Member)| {
        let mut members: Vec<Member> = draw(infants, 0.0, &[], 0).into_iter().map(|(member, _)| member).collect();
        members.iter_mut().for_each(change);
        settings.maturation.admit(&mut members, &context(&settings), &mut Notes::default()).unwrap_err().to_string()
    };
    assert!(refusal(5, |_| ()).contains("too few infants: 5"));
    assert!(refusal(8, |member| member.columns.0.retain(|(name, _)| name != AGE)).contains("column 'pma_weeks'"));
    assert!(refusal(8, |member| member.columns.set(AGE, 32.0)).contains("32 for every recording"));
}
