//! Numbers, lists and sentences as a paper would print them. NaN is a dash.

use crate::dsp::describe::{mean, quantile, standard_deviation};
use crate::stats::Interval;

/// Stands for a value that is missing.
pub(crate) const MISSING: &str = "–";

/// Three significant digits, and every digit before the point.
pub(crate) fn number(value: f64) -> String {
    match significant(value.abs(), 3) {
        size if !size.is_finite() => MISSING.into(),
        0.0 => "0".into(),
        size if !(1e-4..1e7).contains(&size) => format!("{value:.2e}"),
        size => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
    }
}

pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    // A figure has thousands of values, and printing each is slow. Powers of ten up to this are exact.
    const MOST_DECIMALS: f64 = 22.0;
    let decimals = digits as f64 - 1.0 - value.abs().log10().floor();
    if digits <= 9 && (0.0..=MOST_DECIMALS).contains(&decimals) {
        let scale = 10f64.powi(decimals as i32);
        let whole = (value * scale).round();
        if (value * scale - whole).abs() < 0.499 {
            return whole / scale;
        }
    }
    significant_by_printing(value, digits)
}

fn significant_by_printing(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// With its thousands set apart.
pub(crate) fn count(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", self::count(count / 1000), count % 1000),
    }
}

/// "1 pause", "2 pauses".
pub(crate) fn counted(how_many: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(how_many), if how_many == 1 { "" } else { "s" })
}

/// "once", "2 times".
pub(crate) fn times(how_many: usize) -> String {
    if how_many == 1 { "once".into() } else { counted(how_many, "time") }
}

/// A p-value or q-value in a table.
pub(crate) fn p(value: f64) -> String {
    match value {
        _ if value.is_nan() => MISSING.into(),
        ..0.001 => "< 0.001".into(),
        // Rounding must not carry a value up to the usual thresholds.
        0.0099..0.01 => "0.0099".into(),
        0.0499..0.05 => "0.0499".into(),
        ..0.1 => format!("{value:.4}"),
        _ => format!("{value:.2}"),
    }
}

/// Such as `p = 0.0123` or `p < 0.001`, for a sentence.
pub(crate) fn p_equals(letter: char, value: f64) -> String {
    format!("{letter} {}{}", if value < 0.001 { "" } else { "= " }, p(value))
}

/// Never rounds to none or to all what is neither, as a probability would read as a certainty.
pub(crate) fn percent(share: f64) -> String {
    match (1000.0 * share).round() / 10.0 {
        _ if !share.is_finite() => MISSING.into(),
        0.0 if share > 0.0 => "< 0.1 %".into(),
        100.0 if share < 1.0 - 1e-12 => "> 99.9 %".into(),
        // Adding zero drops the sign of a negative zero.
        percent => format!("{} %", percent + 0.0),
    }
}

/// The median with the quartiles in brackets.
pub(crate) fn median_and_quartiles(values: &[f64]) -> String {
    let [low, middle, high] = [0.25, 0.5, 0.75].map(|share| quantile(values, share));
    if middle.is_nan() { MISSING.into() } else { format!("{} ({}, {})", number(middle), number(low), number(high)) }
}

pub(crate) fn mean_and_deviation(values: &[f64]) -> String {
    if values.is_empty() {
        MISSING.into()
    } else {
        format!("{} ± {}", number(mean(values)), number(standard_deviation(values)))
    }
}

/// The sentence of a methods paragraph, with a space before it, for a cohort in which some infants have several recordings.
pub(crate) fn counted_once(has_repeats: bool) -> &'static str {
    if has_repeats { " For an infant with several recordings, the median of their values was used." } else { "" }
}

/// A value with its interval in brackets, each written by `write`.
pub(crate) fn with_interval(value: f64, interval: Option<Interval>, write: impl Fn(f64) -> String) -> String {
    let brackets = interval.map(|Interval { low, high }| format!(" ({} to {})", write(low), write(high)));
    write(value) + &brackets.unwrap_or_default()
}

/// A label as it stands inside a sentence: without its capital, unless it starts with an abbreviation.
pub(crate) fn in_sentence(label: &str) -> String {
    match label.as_bytes() {
        [first, second, ..] if first.is_ascii() && second.is_ascii_lowercase() => {
            label[..1].to_lowercase() + &label[1..]
        }
        _ => label.to_owned(),
    }
}

/// Such as `a, b and c`.
pub(crate) fn list(items: impl IntoIterator<Item = impl Into<String>>) -> String {
    match &items.into_iter().map(Into::into).collect::<Vec<String>>()[..] {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        one_or_none => one_or_none.concat(),
    }
}

/// Starts with a capital, unless the first word may be the name of a file or a column.
pub(crate) fn sentence(text: &str) -> String {
    let mut sentence = text.to_owned();
    // A file's name may have spaces, as in `bed 4.csv: no such file`.
    let opens_with_file = text.split_once(": ").is_some_and(|(head, _)| {
        head.rsplit_once('.').is_some_and(|(_, ending)| ending.bytes().all(|byte| byte.is_ascii_alphabetic()))
    });
    let first_word = text.split(' ').next().unwrap_or_default();
    if !opens_with_file && first_word.bytes().all(|byte| byte.is_ascii_lowercase()) {
        sentence[..text.len().min(1)].make_ascii_uppercase();
    }
    if !text.is_empty() && !text.ends_with(['.', '?', '!']) {
        sentence.push('.');
    }
    sentence
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn rounding_to_significant_digits_equals_printing_them(
            // Whole numbers give ties and powers of ten.
            digits_of_value in prop_oneof![-1e4..1e4f64, (-1001..=1001).prop_map(f64::from)],
            exponent in -30..10,
            digits in 1..12usize,
        ) {
            let value = digits_of_value * 10f64.powi(exponent);
            prop_assert_eq!(significant(value, digits), significant_by_printing(value, digits));
        }
    }

    #[test]
    fn numbers_keep_three_digits_at_any_size() {
        assert_eq!(
            [0.012345, -1.5, 1210.4, 0.0, 2e-9, f64::NAN].map(number),
            ["0.0123", "-1.50", "1210", "0", "2.00e-9", MISSING]
        );
        assert_eq!([p_equals('p', 0.0004), p_equals('q', 0.04991)], ["p < 0.001", "q = 0.0499"]);
        assert_eq!([p(0.049_97), p(0.05), number(9.996)], ["0.0499", "0.0500", "10.0"]);
        assert_eq!([0.0, 1e-5, 0.05, 0.99999, 1.0].map(percent), ["0 %", "< 0.1 %", "5 %", "> 99.9 %", "100 %"]);
        assert_eq!(median_and_quartiles(&[1.0, f64::NAN, 2.0, 3.0]), "2.00 (1.50, 2.50)");
        assert_eq!([list(["a"]), list(["a", "b", "c"])], ["a", "a, b and c"]);
    }

    #[test]
    fn a_file_name_keeps_its_case_at_the_head_of_a_sentence() {
        assert_eq!(
            ["no ECG", "a.csv is empty.", "bed 4.csv: empty", "é", " é", ""].map(sentence),
            ["No ECG.", "a.csv is empty.", "bed 4.csv: empty.", "é.", " é.", ""]
        );
    }
}
