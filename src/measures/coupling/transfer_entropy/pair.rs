//! Transfer entropy and its tests on one pair of series.

use rayon::prelude::*;

use super::embedding::{self, Aligned, Embedding, Term};
use super::{Request, Transfer, TransferEntropySettings, significance};
use crate::dsp::random::{Random, stream};
use crate::measures::coupling::ksg::{Version, grid};
use crate::recording::{Absent, Measure};
use crate::{Progress, Result};

/// A further lag is itself a shift, so this many successive lags share the shifts behind `p_value`. The last of them
/// then reads up to seven values from the other end of the source.
const LAGS_SHARING_SHIFTS: usize = 8;

/// Two series, standardised and dithered.
pub(crate) struct Pair<'a> {
    series: Vec<Vec<i32>>,
    key: u64,
    request: Request<'a>,
}

impl<'a> Pair<'a> {
    pub fn new(series: [&[f64]; 2], key: u64, request: Request<'a>) -> Measure<Self> {
        Self::check_length(series[0].len(), 0, request.settings)?;
        let standardised: Option<Vec<_>> = series.into_iter().map(grid::standardised).collect();
        let standardised = standardised.ok_or(Absent::new("one of the two series does not vary"))?;
        let mut random = stream(request.seed, "transfer entropy dither", key);
        Ok(Self { series: grid::on_grid(&standardised, request.settings.dither_sd, &mut random), key, request })
    }

    fn check_length(length: usize, lag: usize, settings: &TransferEntropySettings) -> Measure<()> {
        // With fewer points most of them are each point's neighbours, and every estimate is near 0.
        let needed = lag.saturating_add(settings.candidate_lags + (3 * settings.neighbours).max(20));
        if length >= needed {
            return Ok(());
        }
        Err(Absent::new(format!("{length} values are too few: lag {lag} needs at least {needed}")))
    }

    /// From the series at place `source` to the other, at each of `lags`. Each lag is one `step` of the progress.
    pub fn transfers(&self, source: usize, lags: &[usize], step: &Progress) -> Result<Vec<Measure<Transfer>>> {
        let first_of = |lag: usize| lag - lag % LAGS_SHARING_SHIFTS;
        let blocks: Vec<&[usize]> = lags.chunk_by(|&a, &b| first_of(a) == first_of(b)).collect();
        let of_block = |lags: &[usize]| {
            let estimate = |&lag: &usize| {
                let found = self.estimate(source, lag, step)?;
                step.done().map(|()| found)
            };
            let mut found: Vec<_> = lags.par_iter().map(estimate).collect::<Result<_>>()?;
            if self.request.with_tests {
                self.test(source, first_of(lags[0]), found.iter_mut().flatten().collect(), step)?;
            }
            Ok(found.into_iter().map(|found| found.map(|found| found.transfer)).collect())
        };
        Ok(blocks.into_par_iter().map(of_block).collect::<Result<Vec<Vec<_>>>>()?.concat())
    }

    fn aligned(&self, source: usize, lag: usize) -> Aligned<'_> {
        let settings = self.request.settings;
        let offset = settings.source_offset(source, lag);
        Aligned::new(&self.series[source], &self.series[1 - source], offset, settings.candidate_lags)
    }

    fn random(&self, purpose: &str, source: usize, lag: usize) -> Random {
        stream(self.request.seed, &format!("transfer entropy {purpose} {source} {lag}"), self.key)
    }

    /// All but `p_value`.
    fn estimate(&self, source: usize, lag: usize, progress: &Progress) -> Result<Measure<Estimate<'_>>> {
        let Request { settings, with_tests, .. } = self.request;
        if let Err(absent) = Self::check_length(self.series[0].len(), lag, settings) {
            return Ok(Err(absent));
        }
        let (aligned, random) = (self.aligned(source, lag), self.random("embedding", source, lag));
        let lags = 1..=settings.candidate_lags;
        let candidates = lags.clone().map(Term::Target).chain(lags.map(Term::Source)).collect();
        let embedding = embedding::select(&aligned, Vec::new(), candidates, settings, &random, progress)?;
        let (source_lags, target_lags) = Term::split(&embedding.terms);

        let (mut te_nats, mut p_shift) = (0.0, Ok(1.0));
        if !source_lags.is_empty() {
            let mut contest = aligned.contest(target_lags.iter().copied().map(Term::Target), settings.neighbours);
            let shifted = |shift| Version::of(source_lags.iter().map(|lag| aligned.source_at(lag + shift)));
            let shifts = significance::random_shifts(aligned.len(), settings, &mut self.random("shifts", source, lag));
            let tested = shifts.iter().flatten().copied().filter(|_| with_tests);
            let entries = contest.enter(std::iter::once(0).chain(tested).map(shifted), progress)?;
            te_nats = contest.nats(0);
            // The observation counts itself (Phipson and Smyth 2010).
            let reaching = entries.clone().filter(|&entry| contest.reaches(entry, 0)).count();
            p_shift = shifts.map(|_| reaching as f64 / entries.len() as f64);
        }
        let (offset, untested) = (settings.source_offset(source, lag), Err(Absent::new("not tested")));
        let transfer = Transfer {
            te_nats,
            source_lags: source_lags.iter().map(|&lag| lag as i64 + offset).collect(),
            target_lags: target_lags.iter().map(|&lag| lag as i64).collect(),
            points: aligned.present().len(),
            p_shift: if with_tests { p_shift } else { untested.clone() },
            p_value: untested.clone(),
            p_floor: untested,
        };
        let search = lag.is_multiple_of(LAGS_SHARING_SHIFTS).then_some((aligned, embedding));
        Ok(Ok(Estimate { lag, search, transfer }))
    }

    /// Gives `p_value` to estimates whose lags share the shifts of lag `first`.
    fn test(&self, source: usize, first: usize, mut estimates: Vec<&mut Estimate>, progress: &Progress) -> Result<()> {
        let settings = self.request.settings;
        estimates.retain_mut(|Estimate { lag, transfer, .. }| {
            let enough = significance::check_length(self.series[0].len() - *lag, settings);
            enough.map_err(|absent| (transfer.p_value, transfer.p_floor) = (Err(absent.clone()), Err(absent))).is_ok()
        });
        if estimates.is_empty() {
            return Ok(());
        }
        let (aligned, chosen) = estimates.iter_mut().find_map(|estimate| estimate.search.take()).unzip();
        let offsets: Vec<i64> = estimates.iter().map(|it| settings.source_offset(source, it.lag - first)).collect();
        let (aligned, random) =
            (aligned.unwrap_or_else(|| self.aligned(source, first)), self.random("embedding", source, first));
        let tests = significance::calibrated(&aligned, chosen.as_ref(), &offsets, settings, &random, progress)?;
        for (Estimate { transfer, .. }, test) in estimates.into_iter().zip(tests) {
            (transfer.p_value, transfer.p_floor) = (Ok(test.p_value), Ok(test.p_floor));
        }
        Ok(())
    }
}

struct Estimate<'a> {
    lag: usize,
    /// Kept for the first lag of those that share their shifts.
    search: Option<(Aligned<'a>, Embedding)>,
    transfer: Transfer,
}
