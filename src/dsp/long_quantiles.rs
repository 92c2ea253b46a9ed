//! Quantiles of more values than should be copied, such as weeks of beats.

use super::describe::quantile_in_place;

/// One value in this many guides the search.
const STRIDE: usize = 64;

/// Where the quantile lies among the guiding values is known to within this many standard errors.
const MARGIN_ERRORS: f64 = 6.0;

/// What [`quantile_in_place`] gives for `values`, which are not NaN. Only those near each quantile are held.
pub(crate) fn long_quantiles<const COUNT: usize>(
    values: impl Iterator<Item = f64> + Clone,
    shares: [f64; COUNT],
) -> [f64; COUNT] {
    let mut guides: Vec<f64> = values.clone().step_by(STRIDE).collect();
    let margin = MARGIN_ERRORS * 0.5 / (guides.len() as f64).sqrt();
    shares.map(|share| {
        let low = if share > margin { quantile_in_place(&mut guides, share - margin) } else { f64::NEG_INFINITY };
        let high = if share + margin < 1.0 { quantile_in_place(&mut guides, share + margin) } else { f64::INFINITY };
        // A pattern that repeats with the stride can mislead the guides.
        between(values.clone(), share, [low, high])
            .unwrap_or_else(|| quantile_in_place(&mut values.clone().collect::<Vec<_>>(), share))
    })
}

/// The quantile, if the two values that it rests on lie from `low` to `high`.
fn between(values: impl Iterator<Item = f64>, share: f64, [low, high]: [f64; 2]) -> Option<f64> {
    let (mut count, mut below, mut near) = (0usize, 0, Vec::new());
    for value in values {
        count += 1;
        below += usize::from(value < low);
        if (low..=high).contains(&value) {
            near.push(value);
        }
    }
    let position = share * count.checked_sub(1)? as f64;
    let place = (position as usize).checked_sub(below).filter(|place| place + 1 < near.len())?;
    let (_, &mut lower, larger) = near.select_nth_unstable_by(place, f64::total_cmp);
    Some(lower + position.fract() * (larger.iter().copied().fold(f64::INFINITY, f64::min) - lower))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::RngExt;

    use super::*;
    use crate::dsp::describe::quantile;
    use crate::dsp::random::stream;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(32))]

        #[test]
        fn they_equal_the_plain_quantiles(seed: u64, count in 1..30_000usize, levels in 1..1000u32, misleads: bool) {
            let mut random = stream(seed, "test", 0);
            let raised = |place: usize| if misleads && place.is_multiple_of(STRIDE) { 5000 } else { 0 };
            let values: Vec<f64> = (0..count).map(|at| f64::from(raised(at) + random.random_range(0..levels))).collect();
            let shares = [0.0, 0.05, 0.5, 0.95, 1.0];
            prop_assert_eq!(long_quantiles(values.iter().copied(), shares), shares.map(|share| quantile(&values, share)));
            prop_assert!(long_quantiles(std::iter::empty(), [0.5])[0].is_nan());
        }
    }
}
