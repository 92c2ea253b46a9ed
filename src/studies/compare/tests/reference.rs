//! Against R. `Rscript scripts/compare_reference.R` prints the expected values.

use super::{Measured, Member, Row, compare, measure, member, rate};
use crate::studies::rank_test::RankTest;

const ROWS: usize = 36;
const EFFECT: [&str; 4] = ["estimate", "low", "high", "p_value"];

/// Irregular values from -0.5 to 0.5; each `stream` gives other ones.
fn noise(row: usize, stream: usize) -> f64 {
    let i = row + 1;
    ((i * i * i * 7 + i * i * stream * 31 + i * stream * stream * 17 + stream * 101) % 1009) as f64 / 1009.0 - 0.5
}

/// The sheet, and a measure as it is, on a logarithmic scale, and as a count.
fn design(name: &str) -> (Vec<Member>, [Measured; 3]) {
    let (mut members, mut values, mut seen) = (Vec::new(), Vec::new(), Vec::new());
    for row in 0..ROWS {
        let uneven = ((noise(row, 1) + 0.5).powi(2) * 14.0) as usize;
        let (infant, level) = match name {
            "paired" => (row / 2, row % 2),
            "single" => (row, row % 2),
            "incomplete" => (uneven, row % 3),
            _ => (uneven, uneven % 2),
        };
        let (age, hours) = (30.0 + 4.0 * noise(row, 3), 1.5 + 2.0 * noise(row, 5));
        let value = 0.3 * level as f64 + 0.1 * age + 2.0 * noise(infant, 2) + noise(row, 4);
        members.push(member(infant, level, age));
        values.push(value);
        seen.push(((hours * (value - 2.0 + 2.0 * noise(row, 6)).exp()).floor(), hours));
    }
    (members, [measure(values.clone(), false), measure(values, true), rate(seen)])
}

/// The row of a term for the measure at `place`.
fn effect(name: &str, by: &str, adjust: &[&str], place: usize, term: &str) -> Row {
    let (members, measures) = design(name);
    let rows = compare(&members, by, adjust, &measures[place..=place]);
    rows.into_iter().find(|row| row.get("term").as_str() == Some(term)).unwrap()
}

#[track_caller]
fn assert_agree<const N: usize>(row: Row, columns: [&str; N], expected: [f64; N]) {
    let found = columns.map(|column| row.get(column).as_f64().unwrap());
    let agrees = found.iter().zip(expected).all(|(found, expected)| (found / expected - 1.0).abs() < 1e-3);
    assert!(agrees, "found {found:?}, expected {expected:?}");
}

#[test]
fn effects_agree_with_lmertest_and_with_least_squares() {
    assert_agree(effect("paired", "group", &[], 0, "g1"), EFFECT, [0.2423081, 0.05405468, 0.4305616, 0.01468779]);
    assert_agree(
        effect("unbalanced", "group", &["age"], 0, "g1"),
        EFFECT,
        [0.6238506, -0.3034968, 1.551198, 0.1640928],
    );
    assert_agree(
        effect("incomplete", "group", &["age", "sex"], 0, "g1"),
        EFFECT,
        [0.212295, -0.007711841, 0.4323019, 0.05783997],
    );
    assert_agree(
        effect("incomplete", "group", &["age", "sex"], 0, "g2"),
        EFFECT,
        [0.4655743, 0.232003, 0.6991456, 0.0004318691],
    );
    assert_agree(
        effect("unbalanced", "age", &["sex"], 0, "age"),
        EFFECT,
        [0.05610974, -0.01508904, 0.1273085, 0.1168223],
    );
    assert_agree(effect("paired", "group", &["age"], 1, "g1"), EFFECT, [1.060963, 1.00558, 1.119398, 0.03256249]);
    assert_agree(effect("single", "group", &["age"], 0, "g1"), EFFECT, [0.4190733, 0.01585363, 0.822293, 0.04211129]);
}

#[test]
fn robust_and_overall_tests_agree_with_clubsandwich_and_lmertest() {
    let robust = ["robust_low", "robust_high", "robust_p_value"];
    assert_agree(effect("single", "group", &["age"], 0, "g1"), robust, [0.04470526, 0.7934414, 0.02946762]);
    assert_agree(effect("unbalanced", "group", &["age"], 0, "g1"), robust, [-0.2903202, 1.538021, 0.1566245]);
    let of_three = effect("incomplete", "group", &["age", "sex"], 0, "g1");
    assert_agree(of_three.clone(), robust, [-0.2432312, 0.6678213, 0.2349836]);
    let overall = ["overall_p_value", "overall_robust_p_value", "overall_q_value"];
    assert_agree(of_three, overall, [0.001811482, 0.1104918, 0.1104918]);
    // With one effect, q is the larger of its two p-values.
    assert_agree(effect("single", "group", &["age"], 0, "g1"), ["q_value"], [0.04211129]);
}

#[test]
fn each_design_gets_its_own_rank_test() {
    assert_agree(effect("paired", "group", &[], 0, "g1"), ["rank_p_value"], [0.02081299]);
    assert_agree(effect("unbalanced", "group", &[], 0, "g1"), ["rank_p_value"], [0.2020202]);
    assert_agree(effect("single", "age", &[], 0, "age"), ["rank_p_value"], [0.572859]);
    assert_eq!(effect("paired", "age", &[], 0, "age").get("rank_p_value").as_f64(), None);
    let tied =
        [0, 1, 2].map(|level| (0..12).map(|infant| (infant, (4.0 * noise(3 * infant + level, 4)).round())).collect());
    let RankTest { name, test, infants } = RankTest::of_groups(&tied);
    assert_eq!((name, infants), ("friedman", 12));
    crate::testing::assert_close(test.unwrap().p_value, 0.8139288, 1e-6);
}

#[test]
fn rate_ratios_agree_with_glmer_and_with_a_negative_binomial_glm() {
    assert_agree(effect("single", "group", &["age"], 2, "g1"), ["estimate"], [1.40539]);
    assert_agree(effect("paired", "group", &["age"], 2, "g1"), EFFECT, [1.506318, 0.8185198, 2.772036, 0.1714165]);
    assert_agree(effect("unbalanced", "group", &["age"], 2, "g1"), EFFECT, [3.03424, 1.458229, 6.313399, 0.01062767]);
}
