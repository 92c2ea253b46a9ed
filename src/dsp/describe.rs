//! Means, spreads and quantiles. Each is NaN where there are too few values.

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Divides by n - 1.
pub(crate) fn variance(values: &[f64]) -> f64 {
    let [first, _, ..] = values else { return f64::NAN };
    // Measured from the first value, a constant series has exactly no spread, which rounding in the mean would give it.
    let offset = values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value - first - offset).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

/// Divides by n - 1.
pub(crate) fn standard_deviation(values: &[f64]) -> f64 {
    variance(values).sqrt()
}

/// The sum of products, over the shorter of the two. Separate sums let the additions overlap.
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    const LANES: usize = 8;
    let len = x.len().min(y.len());
    let ((x_blocks, x_rest), (y_blocks, y_rest)) = (x[..len].as_chunks::<LANES>(), y[..len].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (x, y) in x_blocks.iter().zip(y_blocks) {
        for lane in 0..LANES {
            sums[lane] += x[lane] * y[lane];
        }
    }
    sums.iter().sum::<f64>() + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
}

fn sum_of_standard_powers(values: &[f64], power: fn(f64) -> f64) -> f64 {
    let (mean, spread) = (mean(values), standard_deviation(values));
    values.iter().map(|value| power((value - mean) / spread)).sum()
}

/// Corrected for the size of the sample.
pub(crate) fn skewness(values: &[f64]) -> f64 {
    let n = values.len() as f64;
    n / ((n - 1.0) * (n - 2.0)) * sum_of_standard_powers(values, |score| score.powi(3))
}

/// Corrected for the size of the sample, and 3 for a normal distribution.
pub(crate) fn kurtosis(values: &[f64]) -> f64 {
    let n = values.len() as f64;
    let fourth = n * (n + 1.0) / (n - 1.0) * sum_of_standard_powers(values, |score| score.powi(4));
    (fourth - 3.0 * (n - 1.0).powi(2)) / ((n - 2.0) * (n - 3.0)) + 3.0
}

/// Interpolates linearly between order statistics, as NumPy and R do by default. Reorders `values`, in linear time.
pub(crate) fn quantile_in_place(values: &mut [f64], share: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let position = share.clamp(0.0, 1.0) * (values.len() - 1) as f64;
    let (_, &mut below, larger) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    match position.fract() {
        0.0 => below,
        fraction => below + fraction * (larger.iter().copied().fold(f64::INFINITY, f64::min) - below),
    }
}

/// The quantile of the values that are not NaN.
pub(crate) fn quantile(values: &[f64], share: f64) -> f64 {
    quantile_in_place(&mut values.iter().copied().filter(|value| !value.is_nan()).collect::<Vec<_>>(), share)
}

/// The median of the values that are not NaN.
pub(crate) fn median(values: &[f64]) -> f64 {
    quantile(values, 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_samples_give_their_closed_forms() {
        let values = [4.0, 1.0, 3.0, 2.0];
        assert_eq!((mean(&values), variance(&values)), (2.5, 5.0 / 3.0));
        assert_eq!((median(&values), quantile(&values, 0.75)), (2.5, 3.25));
        assert_eq!(variance(&[0.1; 7]), 0.0);
        assert!(median(&[]).is_nan() && variance(&[1.0]).is_nan());
    }
}
