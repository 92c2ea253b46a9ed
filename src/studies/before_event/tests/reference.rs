//! Against statsmodels, SciPy and scikit-learn, on the values that the formulas here give.

use crate::stats::ridge;
use crate::studies::before_event::comparisons::between;
use crate::testing::assert_close;

#[test]
fn the_difference_between_groups_is_that_of_ols_with_hc2_and_without_ages_welchs() {
    let infant = |index: u32| {
        let case = f64::from(index < 5);
        let age = f64::from(index * 7 % 11) * 10.0 + 30.0 * case;
        (f64::from(index * index).sin() * (1.0 + 2.0 * case) + 0.02 * age + case, age)
    };
    let groups = [0..5, 5..13].map(|infants| infants.map(infant).collect());
    let adjusted = between(&groups, true, 0.95).unwrap();
    assert_close(adjusted.estimate, 1.368_103_338, 1e-8);
    assert_close(adjusted.estimate / adjusted.test.statistic, 0.898_766_420, 1e-8);
    let welch = between(&groups, false, 0.95).unwrap();
    assert_close(welch.test.p_value, 0.117_114_773, 1e-7);
    assert_close(welch.interval.low, -0.808_004_615, 1e-5);
}

#[test]
fn the_ridge_fit_is_that_of_scikit_learn() {
    let at = || (0..40).map(f64::from);
    let design: Vec<Vec<f64>> = at().map(|i| vec![1.0, i.sin(), (3.0 * i).cos()]).collect();
    let is_case: Vec<bool> = at().map(|i| i.sin() + (i * i).sin() > 0.3).collect();
    let weights: Vec<f64> = at().map(|i| 1.0 / (1.0 + i % 4.0)).collect();
    // LogisticRegression(C=0.5) with these sample weights.
    let expected = [-1.234_311_705, 1.050_554_459, 0.114_754_898];
    let found = ridge::logistic(&design, &is_case, &weights, 2.0).unwrap();
    found.into_iter().zip(expected).for_each(|(found, expected)| assert_close(found, expected, 1e-7));
}
