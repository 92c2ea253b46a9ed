//! Non-uniform embedding: the past values that say most about the target's present, chosen one by one (Montalto 2014).

use std::cell::RefCell;
use std::sync::Arc;

use super::TransferEntropySettings;
use crate::dsp::describe::{mean, quantile, standard_deviation};
use crate::dsp::random::Random;
use crate::measures::coupling::ksg::{BATCH, Contest, Screen, Version};
use crate::{Progress, Result};

/// A past value of one series, by its lag in an [`Aligned`] pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    Source(usize),
    Target(usize),
}

impl Term {
    pub fn is_own(&self) -> bool {
        matches!(self, Self::Target(_))
    }

    /// The source's lags and the target's, each ascending.
    pub fn split(terms: &[Self]) -> (Vec<usize>, Vec<usize>) {
        let (mut source, mut target) = (Vec::new(), Vec::new());
        for term in terms {
            match *term {
                Self::Source(lag) => source.push(lag),
                Self::Target(lag) => target.push(lag),
            }
        }
        source.sort_unstable();
        target.sort_unstable();
        (source, target)
    }
}

/// A source and a target paired sample by sample. Every column leaves out the first `longest_lag` pairs.
pub(super) struct Aligned<'a> {
    /// Twice over, so that any circular shift is a slice.
    source: Vec<i32>,
    target: &'a [i32],
    longest_lag: usize,
    suits_screen: bool,
    /// The latest screen that was given only the target's own past, which both tests are likely to ask for again.
    kept: RefCell<Option<(Vec<Term>, Arc<Screen>)>>,
}

impl<'a> Aligned<'a> {
    /// Pairs target(n) with source(n - offset).
    pub fn new(source: &[i32], target: &'a [i32], offset: i64, longest_lag: usize) -> Self {
        let lost = offset.unsigned_abs() as usize;
        let (early, late) = (0..target.len() - lost, lost..target.len());
        let (of_source, of_target) = if offset < 0 { (late, early) } else { (early, late) };
        let (source, target) = (&source[of_source], &target[of_target]);
        Self {
            source: source.repeat(2),
            target,
            longest_lag,
            suits_screen: Screen::suits(source) && Screen::suits(target),
            kept: RefCell::default(),
        }
    }

    /// The number of pairs.
    pub fn len(&self) -> usize {
        self.target.len()
    }

    pub fn present(&self) -> &[i32] {
        self.column(Term::Target(0))
    }

    pub fn column(&self, term: Term) -> &[i32] {
        let (series, lag) = match term {
            Term::Source(lag) => (&self.source[..], lag),
            Term::Target(lag) => (self.target, lag),
        };
        &series[self.longest_lag - lag..self.len() - lag]
    }

    /// For information about the target's present, given `terms`.
    pub fn contest(&self, terms: impl IntoIterator<Item = Term>, k: usize) -> Contest<'_> {
        let mut terms: Vec<Term> = terms.into_iter().collect();
        terms.sort_unstable();
        let known: Vec<_> = terms.iter().map(|&term| self.column(term)).collect();
        Contest::new(self.present(), &known, k, self.suits_screen.then(|| self.screen(terms, &known)))
    }

    fn screen(&self, terms: Vec<Term>, known: &[&[i32]]) -> Arc<Screen> {
        let new = || Arc::new(Screen::new(crate::dsp::simd::level(), self.present(), known));
        if !terms.iter().all(Term::is_own) {
            return new();
        }
        let mut kept = self.kept.borrow_mut();
        kept.take_if(|(given, _)| *given != terms);
        Arc::clone(&kept.get_or_insert_with(|| (terms, new())).1)
    }

    /// The source's column at any lag, its end joined to its start.
    pub fn source_at(&self, lag: usize) -> &[i32] {
        let first = (self.longest_lag + self.len() - lag % self.len()) % self.len();
        &self.source[first..][..self.len() - self.longest_lag]
    }
}

pub(super) struct Embedding {
    pub terms: Vec<Term>,
    /// The candidate that did not beat its surrogates.
    pub refused: Option<Term>,
}

/// Adds to `terms` the most informative of `candidates`, for as long as it beats its surrogates.
///
/// Each step draws from its own part of `random`, so its verdict does not depend on how the search got there.
pub(super) fn select(
    aligned: &Aligned,
    mut terms: Vec<Term>,
    mut candidates: Vec<Term>,
    settings: &TransferEntropySettings,
    random: &Random,
    progress: &Progress,
) -> Result<Embedding> {
    candidates.retain(|candidate| !terms.contains(candidate));
    loop {
        let mut contest = aligned.contest(terms.iter().copied(), settings.neighbours);
        let versions = candidates.iter().map(|&term| Version::of([aligned.column(term)]));
        let gains = contest.enter(versions, progress)?;
        // Of equal gains the first wins, so the target's own past comes before a copy of it in the source.
        let Some(best) = contest.best(gains) else { return Ok(Embedding { terms, refused: None }) };
        let mut random = random.clone();
        random.set_stream(terms.len() as u64);
        if !beats_surrogates(&mut contest, best, aligned.column(candidates[best]), settings, &mut random, progress)? {
            return Ok(Embedding { terms, refused: Some(candidates[best]) });
        }
        terms.push(candidates.remove(best));
    }
}

/// `gain` is the entry of `candidate` in the contest.
fn beats_surrogates(
    contest: &mut Contest,
    gain: usize,
    candidate: &[i32],
    settings: &TransferEntropySettings,
    random: &mut Random,
    progress: &Progress,
) -> Result<bool> {
    // Once this many surrogates reach the gain, so does their quantile, whatever the rest turn out to be.
    let decisive = settings.surrogates - (settings.keep_quantile * (settings.surrogates - 1) as f64) as usize;
    let mut null = Vec::with_capacity(settings.surrogates);
    while null.len() < settings.surrogates {
        let draws = (null.len()..settings.surrogates).take(BATCH);
        let versions: Vec<Version> = draws.map(|_| contest.shuffling_both(candidate, random)).collect();
        null.extend(contest.enter(versions, progress)?);
        let count = |has: &dyn Fn(usize) -> bool| null.iter().filter(|&&entry| has(entry)).count();
        let at_most = count(&|entry| contest.clearly_reaches(entry, gain) != Some(false));
        if at_most >= decisive
            && (count(&|entry| contest.clearly_reaches(entry, gain) == Some(true)) >= decisive
                || count(&|entry| contest.reaches(entry, gain)) >= decisive)
        {
            return Ok(false);
        }
        // The quantile lies between two surrogates, so it is surely below the gain only with one to spare.
        if at_most + (settings.surrogates - null.len()) + 1 < decisive {
            return Ok(true);
        }
        let rough: Vec<f64> = null.iter().map(|&entry| contest.rough_nats(entry)).collect();
        let far_above = mean(&rough) + settings.keep_at_once_after(null.len()) * standard_deviation(&rough);
        if at_most == 0 && contest.rough_nats(gain) > far_above {
            return Ok(true);
        }
    }
    // Only those two count, and the rough order puts them within a place of their own.
    null.sort_by(|&a, &b| contest.rough_nats(b).total_cmp(&contest.rough_nats(a)));
    let near_quantile = decisive.saturating_sub(3)..=decisive;
    let nats = |(place, &entry): (usize, &usize)| match near_quantile.contains(&place) {
        true => contest.nats(entry),
        false if place < decisive => f64::MAX,
        false => f64::MIN,
    };
    Ok(contest.nats(gain) > quantile(&null.iter().enumerate().map(nats).collect::<Vec<_>>(), settings.keep_quantile))
}
