//! Which of many estimates are the larger. A search or a surrogate test asks no more than that, so most estimates can be
//! rough, and only the close calls are made exactly.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use super::plain::{self, harmonic_numbers};
use super::screen::{Radii, Rough, Screen};
use super::{Estimator, Version, shuffled};
use crate::dsp::random::Random;
use crate::{Progress, Result};

/// Two rough estimates that differ by less than this many of their errors are a close call.
const CLOSE_CALL_ERRORS: f64 = 6.0;

enum Method<'a> {
    Screened(Arc<Screen>),
    Exact(Estimator<'a>),
}

/// Estimates of I(A;B|Z) for versions of A, numbered in the order of their entry.
pub(crate) struct Contest<'a> {
    method: Method<'a>,
    b: &'a [i32],
    conditioned: bool,
    k: usize,
    harmonic: Vec<f64>,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    rough: Rough,
    /// `None` if the estimate was exact from the start.
    screened: Option<(Version<'a>, Radii)>,
    exact: OnceCell<f64>,
}

impl<'a> Contest<'a> {
    /// The columns are as [`Estimator`] takes them. `screen` is of the same columns, if they suit one.
    pub fn new(b: &'a [i32], z: &[&'a [i32]], k: usize, screen: Option<Arc<Screen>>) -> Self {
        let method = screen.map_or_else(|| Method::Exact(Estimator::new(b, z, k)), Method::Screened);
        Self { method, b, conditioned: !z.is_empty(), k, harmonic: harmonic_numbers(b.len()), entries: Vec::new() }
    }

    /// A version in which `a` and B are each shuffled.
    pub fn shuffling_both(&self, a: &[i32], random: &mut Random) -> Version<'a> {
        // Without a Z only their order relative to each other counts, and one shuffle does the work of two.
        Version { b: self.conditioned.then(|| shuffled(self.b, random)), ..Version::shuffling(a, random) }
    }

    /// Gives the numbers of the new entries. `progress` is only checked.
    pub fn enter(
        &mut self,
        versions: impl IntoIterator<Item = Version<'a>>,
        progress: &Progress,
    ) -> Result<Range<usize>> {
        let first = self.entries.len();
        let entry = |rough, screened| Entry { rough, screened, exact: OnceCell::new() };
        match &self.method {
            Method::Screened(screen) => {
                progress.check()?;
                let versions: Vec<Version> = versions.into_iter().collect();
                let estimates = screen.estimates(&versions, self.k, &self.harmonic).into_iter().zip(versions);
                self.entries.extend(estimates.map(|((rough, radii), version)| entry(rough, Some((version, radii)))));
            }
            Method::Exact(estimator) => {
                let estimates = estimator.estimates(versions, progress)?.into_iter();
                self.entries.extend(estimates.map(|nats| entry(Rough { nats, variance: 0.0 }, None)));
            }
        }
        Ok(first..self.entries.len())
    }

    pub fn rough_nats(&self, entry: usize) -> f64 {
        self.entries[entry].rough.nats
    }

    pub fn nats(&self, entry: usize) -> f64 {
        let Entry { rough, screened, exact } = &self.entries[entry];
        let (Method::Screened(screen), Some((version, radii))) = (&self.method, screened) else { return rough.nats };
        *exact.get_or_init(|| plain::from_counts(screen.exact_counts(version, radii, self.k), self.k, &self.harmonic))
    }

    /// Whether `entry` is at least `other`, or `None` if only their exact estimates can tell.
    pub fn clearly_reaches(&self, entry: usize, other: usize) -> Option<bool> {
        let [ours, theirs] = [entry, other].map(|entry| self.entries[entry].rough);
        let excess = ours.nats - theirs.nats;
        let is_clear = excess.powi(2) >= CLOSE_CALL_ERRORS.powi(2) * (ours.variance + theirs.variance);
        (is_clear || entry == other).then_some(excess >= 0.0)
    }

    pub fn reaches(&self, entry: usize, other: usize) -> bool {
        self.clearly_reaches(entry, other).unwrap_or_else(|| self.nats(entry) >= self.nats(other))
    }

    /// The first of `entries` with the largest estimate.
    pub fn best(&self, entries: impl Iterator<Item = usize> + Clone) -> Option<usize> {
        let top = entries.clone().max_by(|&a, &b| self.rough_nats(a).total_cmp(&self.rough_nats(b)))?;
        let contenders = entries.filter(|&entry| self.clearly_reaches(entry, top) != Some(false));
        contenders.reduce(|best, other| if self.reaches(best, other) { best } else { other })
    }
}
