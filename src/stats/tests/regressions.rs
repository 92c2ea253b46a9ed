//! Regressions. Expected values are what `scripts/statistics_reference.R` prints, from the call that each test names.

use proptest::prelude::*;

use super::{assert_agree, coarse, mix, noise, reason, slices};
use crate::stats::anova::{Anova, Covariate, Effect, Factor};
use crate::stats::folds::pick;
use crate::stats::lasso::{Lasso, PenaltyRule};
use crate::stats::linear::{LeastSquares, mediation};
use crate::stats::logistic::Logistic;
use crate::stats::marginal::{Marginal, group_weights, jackknifed_slope};
use crate::stats::mixed::Mixed;
use crate::stats::predictors::Standardised;
use crate::stats::{Coefficients, dot, stepwise};
use crate::testing::seeded;

fn estimates_and_errors(coefficients: &Coefficients) -> Vec<f64> {
    let errors = (0..coefficients.estimates.len()).map(|position| coefficients.standard_error(position));
    coefficients.estimates.iter().copied().chain(errors).collect()
}

/// `count` levels, the first ones the more frequent the larger `power` is.
fn levels(rows: usize, stream: usize, power: i32, count: f64) -> Vec<usize> {
    noise(rows, stream).iter().map(|value| ((value + 0.5).powi(power) * count) as usize).collect()
}

#[test]
fn least_squares_and_mediation_are_those_of_lm() {
    let (x, m, y) = (noise(14, 1), mix(14, &[(1.0, 1), (1.0, 2)]), mix(14, &[(1.5, 1), (1.0, 2), (1.0, 3)]));
    let fit = LeastSquares::fit(&[&x, &m], &y).unwrap();
    let expected = [-0.06167574403, 0.2109890813, 0.9707225701, 0.09470011788, 0.4825539276, 0.3013686105];
    assert_agree(&estimates_and_errors(&fit.coefficients), &expected, 1e-8);
    assert_agree(&[fit.test(2).p_value], &[0.008143880363], 1e-8);
    let path = mediation(&x, &m, &y).unwrap();
    let found = [path.total, path.total_test.p_value, path.direct, path.sobel.statistic, path.sobel.p_value];
    assert_agree(&found, &[1.322533127, 0.01242244021, 0.2109890813, 2.383658411, 0.0171415052], 1e-8);
    assert_agree(&[path.direct + path.indirect], &[path.total], 1e-12);
}

#[test]
fn type_three_tests_are_those_of_drop1_with_sum_contrasts() {
    let (a, b) = (levels(61, 1, 1, 3.0), levels(61, 2, 2, 3.0));
    let y = coarse(&mix(61, &[(0.7, 1), (0.4, 3), (1.0, 5)]), 8.0);
    let covariates =
        [Covariate::number(noise(61, 3)), Covariate::category(&levels(61, 4, 1, 3.0)), Covariate::category(&b)];
    let anova = Anova::two_way(&y, &a, &b, &covariates).unwrap();
    let numbers = |effect: Effect| [effect.sum_of_squares, effect.test.statistic, effect.test.p_value];
    for (effect, expected) in [
        (anova.effect(Factor::First, None), [94.02060065, 7.013364253, 0.002096269993]),
        (anova.effect(Factor::Second, None), [9.918168599, 0.739834979, 0.4824469272]),
        (anova.interaction(), [69.05303901, 2.575468099, 0.04901096681]),
        (anova.covariate(0), [75.93089706, 11.32796505, 0.00149145156]),
        (anova.covariate(1), [9.908760761, 0.7391332116, 0.4827756852]),
    ] {
        assert_agree(&numbers(effect.unwrap()), &expected, 1e-8);
    }
    assert!(reason(anova.covariate(2)).contains("collinear with the rest of the model"));
    assert_agree(&numbers(anova.effect(Factor::First, Some(1)).unwrap())[1..], &[0.3593991841, 0.6999204408], 1e-8);
    let contrast = anova.contrasts(Factor::First, None).unwrap()[1];
    let found = [contrast.difference, contrast.standard_error, contrast.p_bonferroni];
    assert_eq!(contrast.levels, [0, 2]);
    assert_agree(&found, &[-3.635133011, 0.9822590595, 0.001633108901], 1e-8);

    // anova and pairwise.t.test
    let one_way = Anova::one_way(&y, &a, &[]).unwrap();
    assert_agree(&numbers(one_way.effect(Factor::First, None).unwrap())[1..], &[6.15748492, 0.003758597006], 1e-8);
    let corrected: Vec<f64> =
        one_way.contrasts(Factor::First, None).unwrap().iter().map(|pair| pair.p_bonferroni).collect();
    assert_agree(&corrected, &[0.5074561932, 0.002681643035, 0.526102497], 1e-8);
    assert_eq!(reason(Anova::two_way(&y, &a, &a, &[])), "a combination of levels has no observation");
}

#[test]
fn logistic_regression_and_its_choice_are_those_of_glm_and_step() {
    let columns = [
        mix(40, &[(1000.0, 1)]),
        noise(40, 2),
        mix(40, &[(1.0, 1), (1.0, 3)]),
        noise(40, 4),
        coarse(&noise(40, 5), 3.0),
    ];
    let is_case: Vec<bool> = mix(40, &[(1.0, 1), (-1.0, 4), (1.0, 8)]).iter().map(|&risk| risk > 0.1).collect();
    let fit = Logistic::fit(&slices(&columns[..2]), &is_case).unwrap();
    let expected = [-1.228926581, 0.0006849017174, -0.06156936964, 0.3807902689, 0.001333644636, 1.307510452];
    assert!(!fit.firth);
    assert_agree(&estimates_and_errors(&fit.coefficients), &expected, 1e-7);
    assert_agree(&[fit.test(1).p_value, fit.aic], &[0.6075621799, 48.37315252], 1e-7);
    let selection = stepwise::select(&slices(&columns), 0, &is_case).unwrap();
    assert_eq!((selection.chosen, selection.from_full), (vec![0, 2, 3, 4], true));
    assert_agree(&[selection.aic], &[37.63734559], 1e-7);
}

#[test]
fn separated_groups_get_firths_estimates() {
    // nlm on the penalised likelihood.
    let columns = [noise(12, 1), noise(12, 2), noise(12, 3)];
    let is_case: Vec<bool> = mix(12, &[(1.0, 1), (1.0, 2)]).iter().map(|&risk| risk > 0.0).collect();
    let fit = Logistic::fit(&slices(&columns[..2]), &is_case).unwrap();
    assert!(fit.firth);
    assert_agree(&fit.coefficients.estimates, &[-0.8125280249, 8.16018297, 7.015640003], 1e-4);
    let selection = stepwise::select(&slices(&columns), 0, &is_case).unwrap();
    assert_eq!((selection.chosen, selection.from_full), (vec![0, 1], false));

    // With one empty cell in a two-by-two table, Firth's estimate is the odds ratio after adding a half to each cell.
    let exposed = [1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let fit = Logistic::fit(&[&exposed], &[true, true, true, true, true, false, false, false, false]).unwrap();
    assert!(fit.firth);
    assert_agree(&[fit.coefficients.estimates[1].exp()], &[3.5 * 4.5 / (0.5 * 2.5)], 1e-6);
}

#[test]
fn the_cross_validated_lasso_is_that_of_cv_glmnet() {
    let columns: Vec<Vec<f64>> = (1..=6).map(|s| mix(33, &[(s as f64, 9), (0.4 * s as f64, s)])).collect();
    let y = mix(33, &[(4.0, 9), (1.0, 1), (-1.0, 2), (1.0, 8)]);
    let fold_of: Vec<usize> = (0..33).map(|row| row % 5).collect();
    let fit = |rule| Lasso::cross_validated(&slices(&columns), &y, &[1.0; 33], &fold_of, rule).unwrap();
    let (sparse, best) = (fit(PenaltyRule::OneStandardError), fit(PenaltyRule::LeastError));
    assert_agree(&[sparse.penalty, best.penalty], &[0.02684624235, 0.003467325532], 1e-8);
    let expected = [-0.1062520025, 2.456947048, -0.6918330725, 0.0, 0.4415267754, 0.02027323881, 0.1013053931];
    assert_agree(&sparse.estimates, &expected, 1e-6);
    let expected = [-0.1004310416, 2.687293821, -1.095274316, -0.1198815217, 0.4663373826, 0.08254700194, 0.1763126531];
    assert_agree(&best.estimates, &expected, 1e-6);
    assert_eq!(sparse.selected(), [0, 1, 3, 4, 5]);

    // Copies of a row that share its weight are that row.
    let rows: Vec<usize> = (0..33).flat_map(|row| vec![row; 1 + row % 4]).collect();
    let copies: Vec<Vec<f64>> = columns.iter().map(|column| pick(column, &rows)).collect();
    let (y, weights, fold_of) = (pick(&y, &rows), group_weights(&rows), pick(&fold_of, &rows));
    let weighted = Lasso::cross_validated(&slices(&copies), &y, &weights, &fold_of, PenaltyRule::LeastError).unwrap();
    assert_agree(&weighted.estimates, &expected, 1e-6);
}

proptest! {
    #![proptest_config(seeded(60))]

    /// At the optimum no predictor's covariance with the residual exceeds the penalty, and a chosen one's equals it.
    #[test]
    fn the_lasso_is_optimal_on_wide_tied_and_dependent_predictors(
        rows in 8..70_usize, stream in 1..900_usize, own in 0.02..1.0, steps in prop_oneof![Just(3.0), Just(1e9)],
    ) {
        let column = |index: usize| coarse(&mix(rows, &[(1.0, stream + index % 3), (own, stream + 3 + index)]), steps);
        let mut columns: Vec<Vec<f64>> = (0..24).map(column).collect();
        let sum = columns[0].iter().zip(&columns[1]).map(|(a, b)| a + b).collect();
        columns.extend([columns[2].clone(), sum, vec![0.1; rows]]);
        let y = mix(rows, &[(1.0, stream), (own, stream + 4), (0.1, stream + 40)]);
        let fold_of: Vec<usize> = (0..rows).map(|row| row % 4).collect();
        let fit = Lasso::cross_validated(&slices(&columns), &y, &vec![1.0; rows], &fold_of, PenaltyRule::LeastError).unwrap();
        let explained = |row: usize| columns.iter().zip(&fit.estimates[1..]).map(|(x, slope)| x[row] * slope).sum::<f64>();
        let residuals: Vec<f64> = (0..rows).map(|row| y[row] - fit.estimates[0] - explained(row)).collect();
        for (column, slope) in Standardised::new(&columns, rows).unwrap().columns.iter().zip(&fit.estimates[1..]) {
            let pull = dot(column, &residuals) / rows as f64 / fit.penalty;
            prop_assert!(pull.abs() < 1.0 + 1e-6);
            prop_assert!(*slope == 0.0 || (pull - slope.signum()).abs() < 1e-6);
        }
    }
}

#[test]
fn the_mixed_model_is_that_of_lmer_also_with_no_variance_between_groups() {
    let (groups, x1, x2) = (levels(26, 1, 2, 9.0), noise(26, 2), mix(26, &[(100.0, 3)]));
    let check = |y: &[f64], fixed: [f64; 6], variances_f_and_fitted: [f64; 4]| {
        let fit = Mixed::fit(&[&x1, &x2], y, &groups).unwrap();
        assert_agree(&estimates_and_errors(&fit.coefficients), &fixed, 1e-6);
        let (f, fitted) = (fit.slopes_test.clone().unwrap().statistic, fit.predict(&[x1[0], x2[0]], groups[0]));
        assert_agree(&[fit.group_variance, fit.residual_variance, f, fitted], &variances_f_and_fitted, 1e-6);
        assert_eq!(fit.predict(&[0.0, 0.0], 99), fit.coefficients.estimates[0]);
    };
    let offsets = noise(9, 5);
    let y: Vec<f64> = mix(26, &[(2.0, 2), (1.0, 4)]).iter().zip(&groups).map(|(y, &g)| y + 2.0 * offsets[g]).collect();
    let fixed = [-0.6268717067, 1.890941617, -0.0006689305029, 0.1311764364, 0.1480570887, 0.001252520667];
    check(&y, fixed, [0.08968578941, 0.03594702059, 81.62990777, -1.132406674]);
    let fixed = [0.02301437195, 1.793275338, 0.00213835184, 0.05740067149, 0.200500902, 0.001814125197];
    check(&mix(26, &[(2.0, 2), (1.0, 7)]), fixed, [0.0, 0.08457868049, 40.05618982, -0.2602111547]);
}

#[test]
fn with_one_observation_a_group_the_mixed_model_is_least_squares() {
    let (x, y) = (noise(15, 1), mix(15, &[(1.0, 1), (1.0, 2)]));
    let mixed = Mixed::fit(&[&x], &y, &(0..15).collect::<Vec<_>>()).unwrap();
    let plain = LeastSquares::fit(&[&x], &y).unwrap();
    assert_eq!(mixed.group_variance, 0.0);
    assert_agree(&estimates_and_errors(&mixed.coefficients), &estimates_and_errors(&plain.coefficients), 1e-10);
    assert_agree(&[mixed.slopes_test.unwrap().p_value], &[plain.test(1).p_value], 1e-10);
    assert!(reason(Mixed::fit(&[&x, &x], &y, &[0; 15])).contains("combination of the others"));
}

/// From statsmodels' `WLS` with weights of one over the group's size: with `df_resid` set to 3, and refitted without
/// each group.
#[test]
fn the_marginal_model_is_weighted_least_squares_that_counts_groups() {
    let groups = [0, 0, 0, 1, 2, 2, 3, 4, 4, 4, 4, 5];
    let x = [1, 2, 4, 3, 5, 7, 2, 8, 9, 6, 7, 4].map(f64::from);
    let z = [0, 1, 0, 2, 1, 1, 3, 0, 2, 2, 1, 5].map(f64::from);
    let y = [3, 4, 4, 6, 7, 9, 2, 9, 12, 8, 8, 9].map(f64::from);
    let fit = Marginal::fit(&[&x, &z], &y, &groups).unwrap();
    let expected = [0.0880747738, 1.1810017041, 0.6405305196, 2.0452947164, 0.3490135998, 0.4714050518];
    assert_agree(&estimates_and_errors(&fit.coefficients), &expected, 1e-8);
    assert_agree(&[fit.residual_variance, fit.slopes_test.unwrap().p_value], &[3.2372574459, 0.0901504143], 1e-8);
    let slope = jackknifed_slope(&x, &y, &groups).unwrap();
    assert_agree(&[slope.statistic, slope.p_value], &[3.7992157674, 0.0126386179], 1e-8);
}
