//! The shifts of the paper's test, and a test whose false positives come at the stated rate.

use rand::RngExt;

use super::TransferEntropySettings;
use super::embedding::{self, Aligned, Embedding, Term};
use crate::dsp::random::Random;
use crate::measures::coupling::ksg::{Contest, Version};
use crate::recording::{Absent, Measure};
use crate::{Progress, Result};

/// With fewer values than this for each candidate lag, the calibrated test could never reach 0.05.
const VALUES_PER_CANDIDATE: usize = 20;

/// Circular shifts of a series of `length` values that move it by at least the minimum either way.
pub(super) fn random_shifts(
    length: usize,
    settings: &TransferEntropySettings,
    random: &mut Random,
) -> Measure<Vec<usize>> {
    let least = settings.min_shift_beats;
    if length < 3 * least {
        return Err(Absent::new(format!("shifts of at least {least} need {} values", 3 * least)));
    }
    Ok((0..settings.surrogates).map(|_| random.random_range(least..=length - least)).collect())
}

#[derive(Clone, Copy)]
pub(super) struct Calibrated {
    pub p_value: f64,
    pub p_floor: f64,
}

/// Whether so many pairs can be tested.
pub(super) fn check_length(pairs: usize, settings: &TransferEntropySettings) -> Measure<()> {
    let needed = VALUES_PER_CANDIDATE * settings.candidate_lags;
    if pairs < needed { Err(Absent::new(format!("needs at least {needed} paired values"))) } else { Ok(()) }
}

/// For each of `offsets`, ranks the best of the source's candidate lags, read that much further back, among the best of
/// every other run of as many circular shifts.
///
/// The target's embedding is chosen without the source, and each shift gets the same pick of lags as the real
/// alignment. So if the series are unrelated, no shift is favoured.
///
/// `chosen` is the embedding that was chosen from both series with the same `random`, if that was done.
pub(super) fn calibrated(
    aligned: &Aligned,
    chosen: Option<&Embedding>,
    offsets: &[i64],
    settings: &TransferEntropySettings,
    random: &Random,
    progress: &Progress,
) -> Result<Vec<Calibrated>> {
    let (length, run) = (aligned.len(), settings.candidate_lags);
    let own_past = terms_without_source(aligned, chosen, settings, random, progress)?;
    let mut contest = aligned.contest(own_past, settings.test_neighbours.min(aligned.present().len() / 3));
    let shifted = |earlier: usize| Version::of([aligned.source_at(earlier + 1)]);
    let firsts = offsets.iter().map(|offset| offset.rem_euclid(length as i64) as usize);

    let spaced_runs = settings.surrogates + 1;
    if length <= settings.all_shifts_up_to_beats.max(spaced_runs * run) {
        contest.enter((0..length).map(shifted), progress)?;
        let runs_from = |first| (first..first + length).map(|start| (start..start + run).map(|entry| entry % length));
        return Ok(firsts.map(|first| rank_of_first(&contest, runs_from(first), run)).collect());
    }
    let test = |first: usize| {
        let starts = (0..spaced_runs).map(|index| first + index * length / spaced_runs);
        let entries = contest.enter(starts.flat_map(|start| start..start + run).map(shifted), progress)?;
        Ok(rank_of_first(&contest, entries.step_by(run).map(|start| start..start + run), 1))
    };
    firsts.map(test).collect()
}

fn terms_without_source(
    aligned: &Aligned,
    chosen: Option<&Embedding>,
    settings: &TransferEntropySettings,
    random: &Random,
    progress: &Progress,
) -> Result<Vec<Term>> {
    // Until it tried a source term, that search took the very steps that a search without the source would.
    let settled = chosen.iter().flat_map(|chosen| chosen.terms.iter().copied().take_while(Term::is_own)).collect();
    if chosen.is_some_and(|chosen| chosen.terms.iter().chain(&chosen.refused).all(Term::is_own)) {
        return Ok(settled);
    }
    let own_past = (1..=settings.candidate_lags).map(Term::Target).collect();
    Ok(embedding::select(aligned, settled, own_past, settings, random, progress)?.terms)
}

/// The share of the runs of entries that reach the best of the first, which at least `least` of them must.
fn rank_of_first<Run>(contest: &Contest, runs: impl Iterator<Item = Run>, least: usize) -> Calibrated
where
    Run: DoubleEndedIterator<Item = usize> + Clone,
{
    let runs: Vec<Run> = runs.collect();
    let real = contest.best(runs[0].clone()).expect("there is at least one candidate lag");
    // A close call is settled only if its run has no clear one, and the last first, since the next runs have it too.
    let reaches = |run: &&Run| {
        Run::clone(run).any(|entry| contest.clearly_reaches(entry, real) == Some(true))
            || Run::clone(run).rev().any(|entry| contest.reaches(entry, real))
    };
    let share = |rank: usize| rank as f64 / runs.len() as f64;
    Calibrated { p_value: share(runs.iter().filter(reaches).count()), p_floor: share(least) }
}
