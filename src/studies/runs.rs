//! Finds the runs of beats that are whole enough to be measured.

use std::ops::Range;

use crate::document::words;
use crate::recording::Beats;
use crate::{Error, Result};

/// The first run of `length` intervals with no gap and few corrections, and after each the first that starts at least
/// `step` beats later. Both intervals of an ectopic beat count as corrected. Fails if there is no such run.
pub(super) fn sound_runs(
    beats: &Beats,
    length: usize,
    most_corrected_fraction: f64,
    step: usize,
) -> Result<Vec<Range<usize>>> {
    let allowed = (most_corrected_fraction * length as f64 + 1e-9) as usize;
    let (mut runs, mut next_start) = (Vec::new(), 0);
    let (mut unbroken, mut longest, mut corrected) = (0, 0, 0);
    for last in 1..beats.len() {
        if beats.rr_ms[last].is_nan() {
            (unbroken, corrected) = (0, 0);
            continue;
        }
        unbroken += 1;
        longest = longest.max(unbroken);
        corrected += usize::from(beats.is_corrected(last));
        if unbroken > length {
            corrected -= usize::from(beats.is_corrected(last - length));
        }
        if unbroken >= length && corrected <= allowed && last + 1 - length >= next_start {
            runs.push(last + 1 - length..last + 1);
            next_start = (last + 1 - length).saturating_add(step);
        }
    }
    match runs.is_empty() {
        false => Ok(runs),
        true if longest < length => {
            Err(Error::Data(format!("there is no run of {length} intervals without a gap; the longest has {longest}")))
        }
        true => {
            let limit = words::percent(most_corrected_fraction);
            Err(Error::Data(format!(
                "in every run of {length} intervals, cleaning corrected more than {limit}, \
                 including the intervals next to ectopic beats"
            )))
        }
    }
}
