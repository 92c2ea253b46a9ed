//! Puts the rows of a table of trends in the order of time, as weeks of a ward's clock require.

use crate::recording::{DAY_S, Notes, usual_step_s};

const MINUTE_S: f64 = 60.0;
const HOUR_S: f64 = 3600.0;

/// Makes `times_s` ascend, and moves the values of each of `columns` with them.
pub(super) fn put_in_order(times_s: &mut Vec<f64>, columns: &mut [Vec<f32>], lack_dates: bool, notes: &mut Notes) {
    let steps_back = |times_s: &[f64]| times_s.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let steps_forward = times_s.windows(2).filter(|pair| pair[1] > pair[0]).count();
    if steps_back(times_s) > steps_forward {
        times_s.reverse();
        columns.iter_mut().for_each(|values| values.reverse());
        notes.say("the newest row comes first, so the table was read from the bottom up");
    }
    if lack_dates || !times_s.is_sorted() {
        undo_turns_of_the_clock(times_s, lack_dates, notes);
    }
    if let count @ 1.. = steps_back(times_s) {
        let mut order: Vec<usize> = (0..times_s.len()).collect();
        order.sort_by(|&a, &b| times_s[a].total_cmp(&times_s[b]));
        *times_s = order.iter().map(|&row| times_s[row]).collect();
        columns.iter_mut().for_each(|values| *values = order.iter().map(|&row| values[row]).collect());
        notes.warn(format!("the time goes back in {count} places, so the rows were sorted by their time"));
    }
    spread_within_minutes(times_s, notes);
}

/// The end of summer time repeats an hour. Without dates, a step of nearly a day is a short one across midnight.
fn undo_turns_of_the_clock(times_s: &mut [f64], lack_dates: bool, notes: &mut Notes) {
    let (mut added_s, mut last_s) = (0.0, f64::NEG_INFINITY);
    for time_s in times_s {
        let back_s = std::mem::replace(&mut last_s, *time_s) - *time_s;
        let is_near_the_hour = (*time_s + MINUTE_S).rem_euclid(HOUR_S) <= 2.0 * MINUTE_S;
        if (HOUR_S - MINUTE_S..HOUR_S).contains(&back_s) && is_near_the_hour && *time_s > MINUTE_S {
            added_s += HOUR_S;
            notes.warn(
                "the clock goes back by an hour, as it does at the end of summer time; both hours are kept, and later \
                 times of day are an hour ahead of the ward's clock",
            );
        } else if lack_dates && (DAY_S - 2.0 * HOUR_S..DAY_S).contains(&back_s.abs()) {
            added_s += DAY_S.copysign(back_s);
        }
        *time_s += added_s;
    }
}

/// A spreadsheet drops the seconds when it saves dated stamps. Keeping the last row of each minute would hide every event.
fn spread_within_minutes(times_s: &mut [f64], notes: &mut Notes) {
    if !times_s.iter().all(|time_s| (time_s / MINUTE_S).fract() == 0.0) {
        return;
    }
    let mut counts: Vec<usize> = times_s.chunk_by(|a, b| a == b).map(<[f64]>::len).collect();
    counts.sort_unstable();
    // The first and the last minute are seldom full.
    let usual = counts.get(counts.len() * 3 / 4).copied().unwrap_or(0);
    if usual < 3 {
        return;
    }
    for (place, minute) in times_s.chunk_by_mut(|a, b| a == b).enumerate() {
        let slots = usual.max(minute.len());
        let skipped = if place == 0 { slots - minute.len() } else { 0 };
        for (slot, time_s) in (skipped..).zip(minute) {
            *time_s += MINUTE_S * slot as f64 / slots as f64;
        }
    }
    notes.warn(format!(
        "the times have no seconds, as happens when a spreadsheet has saved the file; the rows \
         of each minute are assumed to be {} s apart",
        usual_step_s(times_s) as f32
    ));
}
