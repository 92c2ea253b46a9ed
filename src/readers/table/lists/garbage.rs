//! Values in a list of intervals that are no time between two beats.

use super::entry::Entry;
use crate::readers::files::listed;
use crate::recording::Notes;

/// Any shorter value could be a slow beat, and is left to cleaning.
pub(super) const SUSPECT_FROM_MS: f64 = 9999.0;
/// A dropout of up to this long is believable however short the list is.
const BRIEF_DROPOUT_MS: f64 = 60_000.0;
/// A recorder that is off for longer than this does not count the time as one interval.
const LONGEST_DROPOUT_MS: f64 = 3_600_000.0;
const MOST_NAMED: usize = 5;

/// A long interval: its index among the entries, and its place in the file.
pub(super) struct Suspect {
    pub index: usize,
    pub place: String,
}

/// Makes garbage a missing value, which would otherwise push the later beats far from the earlier ones.
pub(super) fn blank(entries: &mut [Entry], suspects: Vec<Suspect>, notes: &mut Notes) {
    if suspects.is_empty() {
        return;
    }
    let times_s = || entries.iter().map(|entry| entry.time_s);
    let stamped_ms = 1000.0 * (times_s().fold(f64::NAN, f64::max) - times_s().fold(f64::NAN, f64::min));
    let ordinary_ms: f64 = entries.iter().map(|entry| entry.rr_ms).filter(|&rr_ms| rr_ms < SUSPECT_FROM_MS).sum();
    // A list of nothing but long intervals is in another unit.
    if 2 * suspects.len() > entries.len() {
        return;
    }
    let longest_ms = ordinary_ms.clamp(BRIEF_DROPOUT_MS, LONGEST_DROPOUT_MS);
    let is_garbage = |rr_ms: f64| match stamped_ms.is_nan() {
        true => rr_ms > longest_ms || is_fill_value(rr_ms),
        false => rr_ms > stamped_ms.max(BRIEF_DROPOUT_MS) || is_fill_value(rr_ms),
    };
    let (garbage, dropouts): (Vec<_>, Vec<_>) =
        suspects.into_iter().partition(|suspect| is_garbage(entries[suspect.index].rr_ms));
    garbage.iter().for_each(|suspect| entries[suspect.index].rr_ms = f64::NAN);
    let places = |suspects: Vec<Suspect>| listed(suspects.into_iter().map(|suspect| suspect.place), MOST_NAMED);
    if !garbage.is_empty() {
        notes.warn(format!("{}: the value is too large for an interval, and counts as missing", places(garbage)));
    }
    if !dropouts.is_empty() && stamped_ms.is_nan() {
        notes.warn(format!(
            "{}: the interval lasts 10 s or more, and is treated as time without beats; if the \
             value is wrong, write NaN",
            places(dropouts)
        ));
    }
}

/// What recorders write for "no value": all nines, or the largest 16-bit number.
fn is_fill_value(rr_ms: f64) -> bool {
    [9999.0, 99_999.0, 999_999.0, 32_767.0, 65_535.0].contains(&rr_ms)
}
