//! Lagged transfer entropy with non-uniform embedding (Lucchini 2020).

mod embedding;
mod pair;
mod segments;
mod significance;
mod table;
#[cfg(test)]
mod tests;
mod validation;

use rayon::prelude::*;

use super::ksg::BATCH;
use crate::recording::Measure;
use crate::{Progress, Result};
pub(super) use pair::Pair;
pub(crate) use segments::{Segment, segments_by_state};
pub(crate) use table::{FAMILY, SERIES_NAMES, TRANSFER_ENTROPY, pair_table, table};
pub(crate) use validation::{DELAYS_TO_Y, Processes};

choices! {
    /// What a lag does to the pair.
    pub(crate) enum Convention {
        /// Either direction looks at the source's past, further back by the lag.
        Causal = "causal",
        /// Both directions run on x(n) paired with y(n - lag), so x to y comes to see the future of x.
        Published = "published",
    }
}

choices! {
    pub(crate) enum SegmentsUsed {
        First = "first",
        All = "all",
    }
}

settings! {
    /// Transfer entropy between RR intervals and breathing (Lucchini 2020).
    struct TransferEntropySettings {
        /// How the lag is defined. `causal`: the source is delayed by the lag. `published`: the paper's alignment, in
        /// which the direction from RR to breathing includes future RR intervals from lag 2 onwards.
        convention: Convention = Convention::Causal;
        /// The number of beats in a segment.
        segment_beats: usize = 300, 50..=1_000_000;
        /// Whether each window gives its first clean segment, or all that fit in it.
        segments: SegmentsUsed = SegmentsUsed::First;
        /// The largest proportion of a segment's intervals that cleaning may have rejected or changed.
        max_corrected_fraction: f64 = 0.05, 0.0..=0.5;
        /// The estimator's k: which nearest neighbour sets the radius around a point.
        neighbours: usize = 10, 1..=100;
        /// The k used for p_value. A larger k gives less variable estimates, and so detects weaker coupling. Our
        /// choice.
        test_neighbours: usize = 20, 1..=100;
        /// How many past values of each series are candidates for the embedding.
        candidate_lags: usize = 10, 1..=50;
        /// The number of surrogates for the test of each candidate, and for p_shift.
        surrogates: usize = 100, 19..=10_000;
        /// A candidate is kept if it exceeds this quantile of its surrogates.
        keep_quantile: f64 = 0.95, 0.5..=1.0;
        /// A candidate this many standard deviations above its first surrogates is kept without drawing the rest. Up to a
        /// keep_quantile of 0.95, the limit falls to half as more are drawn. Our choice, for speed; 1000 in effect turns
        /// it off.
        keep_at_once_sd: f64 = 6.0, 4.0..=1000.0;
        /// The minimum shift of the source for p_shift, in beats.
        min_shift_beats: usize = 20, 1..=10_000;
        /// Up to this length p_value uses every circular shift; above it, as many evenly spaced sets of shifts as there
        /// are surrogates. Our choice.
        all_shifts_up_to_beats: usize = 2000, 200..=1_000_000;
        /// Two columns of a table are analysed whole up to this many rows, and otherwise in segments, since the time for
        /// one series grows nearly as the square of its length. Our choice.
        whole_columns_up_to_rows: usize = 5000, 50..=1_000_000;
        /// The largest noise added to a series with tied values, in standard deviations. Our choice.
        dither_sd: f64 = 1e-4, 1e-6..=1.0;
    }
}

impl TransferEntropySettings {
    /// The limit in standard deviations once so many surrogates are `drawn`. The more there are, the better their spread
    /// is known, and the fewer are left to overturn the verdict; but one or two can overturn it at a stricter quantile.
    pub fn keep_at_once_after(&self, drawn: usize) -> f64 {
        let least_share = if self.keep_quantile <= 0.95 { 0.5 } else { 1.0 };
        self.keep_at_once_sd * (BATCH as f64 / drawn as f64).sqrt().max(least_share)
    }

    /// How much further back than the target's own past the series at place `source` is read at this lag.
    pub fn source_offset(&self, source: usize, lag: usize) -> i64 {
        let looks_ahead = self.convention == Convention::Published && source == 0;
        if looks_ahead { -(lag as i64) } else { lag as i64 }
    }
}

/// What is wanted of one pair of series.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub lags: &'a [usize],
    /// Whether to compute `p_value` and `p_shift`.
    pub with_tests: bool,
    pub settings: &'a TransferEntropySettings,
    pub seed: u64,
}

/// One direction at one lag.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lagged {
    /// The source's place in the pair: 0 for x, which is RR, and 1 for y, which is breathing.
    pub source: usize,
    pub lag: usize,
    pub transfer: Measure<Transfer>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Transfer {
    pub te_nats: f64,
    /// How far each kept source value lies before the target's present, ascending. Negative is the future.
    pub source_lags: Vec<i64>,
    pub target_lags: Vec<i64>,
    /// The points that the estimate rests on.
    pub points: usize,
    pub p_value: Measure,
    /// The least that `p_value` could have been.
    pub p_floor: Measure,
    pub p_shift: Measure,
}

/// Both directions at every lag, x to y first. `key` tells this pair's random draws from those of other pairs.
///
/// The series are finite and of one length.
pub(crate) fn profile(series: [&[f64]; 2], key: u64, request: Request, progress: &Progress) -> Result<Vec<Lagged>> {
    let pair = Pair::new(series, key, request);
    let step = progress.each_of(2 * request.lags.len());
    let direction = |source: usize| {
        let transfers = match &pair {
            Ok(pair) => pair.transfers(source, request.lags, &step)?,
            Err(absent) => {
                request.lags.iter().map(|_| step.done().map(|()| Err(absent.clone()))).collect::<Result<_>>()?
            }
        };
        Ok(request.lags.iter().zip(transfers).map(|(&lag, transfer)| Lagged { source, lag, transfer }).collect())
    };
    Ok((0..2).into_par_iter().map(direction).collect::<Result<Vec<Vec<_>>>>()?.concat())
}
