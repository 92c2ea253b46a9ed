//! Tests on samples. Expected values are from SciPy 1.17 with its defaults, unless a test says otherwise.

use super::{assert_agree, coarse, mix, noise, reason};
use crate::recording::Measure;
use crate::stats::roc::Roc;
use crate::stats::{Alternative, Test, contingency, distributions, linear, multiple, ranks};

/// The two-sided statistic, and the p-values two-sided, less and greater.
fn on_every_side(test: impl Fn(Alternative) -> Measure<Test>) -> [f64; 4] {
    let [both, less, greater] =
        [Alternative::TwoSided, Alternative::Less, Alternative::Greater].map(|side| test(side).unwrap());
    [both.statistic, both.p_value, less.p_value, greater.p_value]
}

#[test]
fn mann_whitney_is_scipys_when_exact_unbalanced_and_tied() {
    let check = |first: &[f64], second: &[f64], expected: [f64; 4]| {
        assert_agree(&on_every_side(|side| ranks::mann_whitney(first, second, side)), &expected, 1e-8);
    };
    // Wholly apart: one of the 252 orderings on each side.
    check(&[1.0, 2.0, 3.0, 4.0, 5.0], &[6.0, 7.0, f64::NAN, 8.0, 9.0, 10.0], [0.0, 2.0 / 252.0, 1.0 / 252.0, 1.0]);
    check(&noise(4, 1), &noise(30, 2), [32.0, 0.1415180269, 0.07075901346, 0.9361984039]);
    check(&noise(10, 1), &noise(38, 3), [181.0, 0.8291422418, 0.4145711209, 0.5952961671]);
    check(&coarse(&noise(5, 1), 4.0), &coarse(&noise(7, 2), 6.0), [18.0, 1.0, 0.5654176949, 0.5]);
}

#[test]
fn wilcoxon_is_scipys_when_exact_tied_and_large() {
    for (pairs, steps, expected) in [
        (10, 1e9, [22.0, 0.625, 0.3125, 0.7216796875]),
        (12, 6.0, [24.0, 0.44921875, 0.224609375, 0.7905273438]),
        (25, 6.0, [65.5, 0.1371894833, 0.06859474163, 0.9314052584]),
        (60, 1e9, [908.5, 0.9618344202, 0.4809172101, 0.5190827899]),
    ] {
        let [first, second] = [1, 2].map(|stream| coarse(&noise(pairs, stream), steps));
        assert_agree(&on_every_side(|side| ranks::wilcoxon(&first, &second, side)), &expected, 1e-8);
    }
}

#[test]
fn kruskal_wallis_and_pearson_are_scipys_on_tied_samples() {
    let groups = [coarse(&noise(3, 1), 5.0), coarse(&noise(11, 2), 5.0), coarse(&noise(6, 3), 9.0)];
    let kruskal = ranks::kruskal_wallis(&super::slices(&groups)).unwrap();
    assert_agree(&[kruskal.statistic, kruskal.p_value], &[0.7167051578, 0.69882664], 1e-8);
    let pearson = linear::pearson(&coarse(&noise(9, 1), 4.0), &mix(9, &[(1.0, 1), (1.0, 2)])).unwrap();
    assert_agree(&[pearson.statistic, pearson.p_value], &[0.7375756193, 0.02331984323], 1e-8);
    assert!(linear::pearson(&[1.0, 2.0, 3.0], &[2.0, 4.0, 6.0]).unwrap().p_value < 1e-7);
}

#[test]
fn table_tests_are_fisher_exact_and_chi2_contingency() {
    for (table, expected) in [
        (vec![[24, 7], [14, 3]], [1.0, 0.0009587536203, 0.9752984516]),
        (vec![[0, 5], [0, 0], [6, 1]], [0.01515151515, 5.485714286, 0.01917248476]),
        (vec![[3, 1], [1, 3]], [0.4857142857, 0.5, 0.4795001222]),
        // The exact value for three rows is from R's fisher.test.
        (vec![[9, 1], [4, 4], [2, 5]], [0.03597633353, 6.964285714, 0.03074146583]),
    ] {
        let (fisher, chi_square) = (contingency::fisher(&table).unwrap(), contingency::chi_square(&table).unwrap());
        assert_agree(&[fisher.p_value, chi_square.statistic, chi_square.p_value], &expected, 1e-8);
    }
    assert_eq!(contingency::least_expected(&[[3, 1], [1, 3]]), Ok(2.0));
}

#[test]
fn q_values_are_those_of_false_discovery_control() {
    let mut q_values = multiple::benjamini_hochberg(&[0.01, 0.04, f64::NAN, 0.03, 0.04, 0.9]);
    assert!(q_values.remove(2).is_nan());
    assert_agree(&q_values, &[0.05, 0.05, 0.05, 0.05, 0.9], 1e-12);
}

#[test]
fn tails_and_quantiles_hold_far_out_and_at_many_degrees_of_freedom() {
    use distributions::*;
    let margins = [normal_margin(0.95), student_margin(0.95, 3.0), student_margin(0.9, 5000.0)];
    assert_agree(&margins, &[1.959963985, 3.182446305, 1.645158438], 1e-8);
    let tails = [normal_above(8.0), chi_square_above(80.0, 3.0), f_above(1.3, 30.0, 5e4), f_above(40.0, 15.0, 900.0)];
    assert_agree(&tails, &[6.220960574e-16, 3.069277486e-17, 0.1258247654, 3.873142031e-89], 1e-8);
    // binomtest(k, n).proportion_ci()
    let (most, none) = (binomial_interval(9, 10, 0.95), binomial_interval(0, 7, 0.95));
    assert_agree(&[most.low, most.high, none.low, none.high], &[0.554983883, 0.9974714215, 0.0, 0.4096163972], 1e-8);
}

/// pROC's ci.auc, coords and roc.test, as `scripts/statistics_reference.R` calls them.
#[test]
fn roc_is_procs_on_tied_unbalanced_samples() {
    let curve = |stream: usize| {
        let cases: Vec<f64> = coarse(&noise(7, stream), 8.0).iter().map(|score| score + 2.0).collect();
        Roc::new(&cases, &coarse(&noise(19, stream + 1), 8.0)).unwrap()
    };
    let roc = curve(1);
    let (interval, cut) = (roc.area_interval(0.95).unwrap(), roc.best_cut(0.95).unwrap());
    assert_agree(&[interval.low, roc.area(), interval.high], &[0.4022381527, 0.6466165414, 0.89099493], 1e-8);
    assert_agree(&[cut.threshold, cut.sensitivity, cut.specificity], &[-2.5, 1.0, 0.3157894737], 1e-8);
    let comparison = roc.compare(&curve(3)).unwrap();
    assert_agree(&[comparison.statistic, comparison.p_value], &[0.571029066, 0.5679799403], 1e-8);
    let trapezoids = roc.curve().windows(2).map(|pair| (pair[1].0 - pair[0].0) * (pair[0].1 + pair[1].1) / 2.0).sum();
    assert_agree(&[trapezoids], &[0.6466165414], 1e-8);
}

#[test]
fn too_little_data_gives_a_reason() {
    let (same, side) = ([1.0; 12], Alternative::TwoSided);
    assert_eq!(reason(ranks::mann_whitney(&[1.0], &same, side)), "a group has fewer than 2 values");
    assert_eq!(reason(ranks::mann_whitney(&same, &same, side)), "all values are equal");
    assert_eq!(reason(ranks::wilcoxon(&same, &same, side)), "every pair is equal");
    assert_eq!(reason(ranks::kruskal_wallis(&[&same, &[f64::NAN]])), "fewer than 2 groups have values");
    assert_eq!(reason(contingency::fisher(&[[3, 4], [0, 0]])), "all values fall in one category");
    assert_eq!(reason(linear::pearson(&same, &noise(12, 1))), "one of the two variables is constant");
    let apart = Roc::new(&[3.0, 4.0], &[1.0, 2.0]).unwrap();
    assert_eq!(
        (apart.area(), reason(apart.area_interval(0.95)).as_str()),
        (1.0, "the groups are completely separated, or all values are tied")
    );
}
