//! Tests on counts of categories. A table has a row for each category and a column for each of two groups.

use statrs::function::factorial::ln_binomial;

use super::{Test, require};
use crate::recording::Measure;

/// Fisher's test walks through every table with the same margins; this bounds the walk.
const MOST_TABLES: f64 = 2e7;

/// The rows that hold a count, with the two column totals.
fn occupied(table: &[[usize; 2]]) -> Measure<(Vec<[usize; 2]>, [usize; 2])> {
    let rows: Vec<[usize; 2]> = table.iter().copied().filter(|row| *row != [0, 0]).collect();
    let totals = [0, 1].map(|column| rows.iter().map(|row| row[column]).sum::<usize>());
    require(rows.len() >= 2, "all values fall in one category")?;
    require(!totals.contains(&0), "a group is empty")?;
    Ok((rows, totals))
}

/// Fisher's exact test, two-sided; with more than two rows, Freeman and Halton's extension.
///
/// The statistic is the probability of the table that was found.
pub(crate) fn fisher(table: &[[usize; 2]]) -> Measure<Test> {
    let (rows, totals) = occupied(table)?;
    let column = usize::from(totals[1] < totals[0]);
    let mut sizes: Vec<usize> = rows.iter().map(|row| row[0] + row[1]).collect();
    sizes.sort_unstable();
    let tables: f64 = sizes[..sizes.len() - 1].iter().map(|&size| (size.min(totals[column]) + 1) as f64).product();
    require(tables <= MOST_TABLES, "too many categories for an exact test")?;
    let start = -ways(totals[0] + totals[1], totals[column]);
    let found = rows.iter().fold(start, |sum, row| sum + ways(row[0] + row[1], row[column]));
    // The margin keeps tables that are as likely as the one found but for rounding.
    Ok(Test::new(found.exp(), mass_up_to(found + 1e-7, &sizes, totals[column], start)))
}

fn ways(size: usize, chosen: usize) -> f64 {
    ln_binomial(size as u64, chosen as u64)
}

/// Sums the probabilities, where their logarithm is within `limit`, of the ways to spread `left` over rows of `sizes`.
fn mass_up_to(limit: f64, sizes: &[usize], left: usize, so_far: f64) -> f64 {
    let Some((&size, rest)) = sizes.split_first() else {
        return if so_far <= limit { so_far.exp() } else { 0.0 };
    };
    let choices = left.saturating_sub(rest.iter().sum())..=size.min(left);
    choices.map(|here| mass_up_to(limit, rest, left - here, so_far + ways(size, here))).sum()
}

/// Pearson's test, with Yates's correction where there are two rows.
pub(crate) fn chi_square(table: &[[usize; 2]]) -> Measure<Test> {
    let (rows, totals) = occupied(table)?;
    let correction = if rows.len() == 2 { 0.5 } else { 0.0 };
    let term = |(found, expected): (f64, f64)| ((found - expected).abs() - correction).max(0.0).powi(2) / expected;
    Ok(Test::chi_square(found_and_expected(&rows, totals).map(term).sum(), (rows.len() - 1) as f64))
}

/// The least count that independence predicts for any cell, which says whether chi-square can be trusted.
pub(crate) fn least_expected(table: &[[usize; 2]]) -> Measure {
    let (rows, totals) = occupied(table)?;
    Ok(found_and_expected(&rows, totals).map(|(_, expected)| expected).fold(f64::INFINITY, f64::min))
}

fn found_and_expected(rows: &[[usize; 2]], totals: [usize; 2]) -> impl Iterator<Item = (f64, f64)> {
    let share = move |column: usize| totals[column] as f64 / (totals[0] + totals[1]) as f64;
    rows.iter().flat_map(move |row| [0, 1].map(|column| (row[column] as f64, (row[0] + row[1]) as f64 * share(column))))
}
