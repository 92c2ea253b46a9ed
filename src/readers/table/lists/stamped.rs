//! Intervals that have a time each.

use super::entry::Entry;
use super::logged;
use crate::dsp::describe::quantile;
use crate::recording::{Beats, Label, Notes};

/// Times that were rounded to milliseconds, or to three digits in seconds, agree with their intervals within this.
pub(super) const AGREEMENT_S: f64 = 0.011;

/// How far each step between the times is from the interval of its first row (`side` 0) or of its second (1).
fn misfits_s(entries: &[Entry], side: usize) -> impl Iterator<Item = f64> {
    entries.windows(2).map(move |pair| (pair[1].time_s - pair[0].time_s - pair[side].rr_ms / 1000.0).abs())
}

/// Whether the rows, once sorted by time, have times that agree with their intervals, and more often than now.
pub(super) fn were_moved(entries: &[Entry]) -> bool {
    let agreeing = |entries: &[Entry]| {
        let count = |side| misfits_s(entries, side).filter(|&misfit_s| misfit_s <= AGREEMENT_S).count();
        count(0).max(count(1))
    };
    let mut sorted = entries.to_vec();
    sorted.sort_by(|first, second| first.time_s.total_cmp(&second.time_s));
    agreeing(&sorted) > agreeing(entries).max(3 * entries.len() / 4)
}

/// Where the times run ahead of the intervals, beats are missing.
pub(super) fn beats(entries: &[Entry], notes: &mut Notes) -> Beats {
    let misfit = |side: usize| quantile(&misfits_s(entries, side).take(1 << 16).collect::<Vec<_>>(), 0.75);
    let (if_opening_s, if_ending_s) = (misfit(0), misfit(1));
    let stamps_open = if_opening_s < AGREEMENT_S && if_opening_s < 0.5 * if_ending_s - 1e-6;
    let misfit_s = if stamps_open { if_opening_s } else { if_ending_s };
    let tolerance_s = AGREEMENT_S.max(3.0 * misfit_s);
    // A logger may stamp only some rows late, or count most of them back from the arrival of their packet.
    let catches_up = |pair: &&[Entry]| {
        let rr_ms = pair[usize::from(!stamps_open)].rr_ms;
        pair[1].time_s - pair[0].time_s < rr_ms / 1000.0 - tolerance_s
    };
    if misfit_s > AGREEMENT_S || entries.windows(2).filter(catches_up).count() > 2.max(entries.len() / 100) {
        return logged::beats(entries, notes);
    }
    if stamps_open {
        notes.say("each time is that of the beat at the start of its interval");
    }

    let mut beats = Beats::default();
    let (mut gaps, mut overlaps) = (0, 0);
    for entry in entries {
        let last_s = beats.times_s.last().copied().unwrap_or(f64::NEG_INFINITY);
        let rr_s = entry.rr_ms / 1000.0;
        if rr_s.is_nan() {
            if entry.time_s > last_s + tolerance_s {
                beats.push(entry.time_s, f64::NAN, entry.label);
            }
            continue;
        }
        let stamp_s = entry.time_s + if stamps_open { rr_s } else { 0.0 };
        let late_s = stamp_s - rr_s - last_s;
        if late_s > tolerance_s || beats.len() == 0 {
            gaps += usize::from(beats.len() > 0);
            let opening_s = if stamp_s.is_nan() && beats.len() == 0 { 0.0 } else { stamp_s - rr_s };
            beats.push(opening_s.max(last_s), f64::NAN, Label::Normal);
        }
        overlaps += usize::from(late_s < -tolerance_s);
        let opening_s = beats.times_s[beats.len() - 1];
        beats.push(if stamp_s > opening_s { stamp_s } else { opening_s + rr_s }, entry.rr_ms, Label::Normal);
        let stamped = beats.len() - 1 - usize::from(stamps_open);
        beats.labels[stamped] = entry.label;
    }
    if gaps > 0 {
        notes.say(format!("{gaps} places where the times run ahead of the intervals are treated as gaps"));
    }
    if overlaps > 0 {
        notes.warn(format!("in {overlaps} rows the intervals add up to more than the times allow"));
    }
    beats
}
