//! Which of many estimates are the larger. A search or a surrogate test asks no more than that, so most estimates can be
//! rough, and only the close calls are made exactly.

use std::cell::OnceCell;
use std::ops::Range;

use fearless_simd::Level;

use super::plain::{self, harmonic_numbers};
use super::screen::{self, Rough, Screen};
use super::{Estimator, Version, shuffled, single};
use crate::dsp::random::Random;
use crate::{Progress, Result};

/// Two rough estimates that differ by less than this many of their errors are a close call.
const CLOSE_CALL_ERRORS: f64 = 6.0;

/// Whether a [`Contest`] may screen columns that are taken from these series.
pub(crate) fn can_be_screened(series: &[&[i32]]) -> bool {
    series.iter().all(|series| screen::suits(series))
}

enum Method<'a> {
    Screened(Screen),
    Exact(Estimator<'a>),
}

/// Estimates of I(A;B|Z) for versions of A, numbered in the order of their entry.
pub(crate) struct Contest<'a> {
    method: Method<'a>,
    level: Level,
    b: &'a [i32],
    z: Vec<&'a [i32]>,
    k: usize,
    harmonic: Vec<f64>,
    entries: Vec<Entry>,
}

struct Entry {
    rough: Rough,
    /// `None` if the estimate was exact from the start.
    version: Option<Version>,
    exact: OnceCell<f64>,
}

impl<'a> Contest<'a> {
    /// The columns are as [`Estimator`] takes them, and `screened` is from [`can_be_screened`].
    pub fn new(b: &'a [i32], z: &[&'a [i32]], k: usize, screened: bool) -> Self {
        let level = crate::dsp::simd::level();
        let method = match screened {
            true => Method::Screened(Screen::new(level, b, z)),
            false => Method::Exact(Estimator::new(b, z, k)),
        };
        Self { method, level, b, z: z.to_vec(), k, harmonic: harmonic_numbers(b.len()), entries: Vec::new() }
    }

    /// A version in which `a` and B are each shuffled.
    pub fn shuffling_both(&self, a: &[i32], random: &mut Random) -> Version {
        // Without a Z only their order relative to each other counts, and one shuffle does the work of two.
        Version { b: (!self.z.is_empty()).then(|| shuffled(self.b, random)), ..Version::shuffling(a, random) }
    }

    /// Gives the numbers of the new entries. `progress` is only checked.
    pub fn enter(&mut self, versions: impl IntoIterator<Item = Version>, progress: &Progress) -> Result<Range<usize>> {
        let first = self.entries.len();
        let entry = |rough, version| Entry { rough, version, exact: OnceCell::new() };
        match &self.method {
            Method::Screened(screen) => {
                progress.check()?;
                let versions: Vec<Version> = versions.into_iter().collect();
                let estimates = screen.estimates(&versions, self.k, &self.harmonic).into_iter().zip(versions);
                self.entries.extend(estimates.map(|(rough, version)| entry(rough, Some(version))));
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
        let Entry { rough, version, exact } = &self.entries[entry];
        let Some(Version { a, b }) = version else { return rough.nats };
        *exact.get_or_init(|| {
            let counts = single::count(self.level, a, b.as_deref().unwrap_or(self.b), &self.z, self.k);
            plain::from_counts(counts, self.k, &self.harmonic)
        })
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
