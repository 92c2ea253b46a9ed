//! Intervals whose stamps are rough, or are the times at which they reached a logger.
//!
//! The intervals place the beats, in the order of the rows. The stamps only show where beats were lost.

use super::entry::Entry;
use crate::dsp::describe::{median, quantile};
use crate::readers::table::time::delay::Delays;
use crate::recording::{Beats, Label, Notes};

/// A stamp that goes back further than this was not delayed: the clock was set, or the rows were moved.
const LONGEST_STEP_BACK_S: f64 = 5.0;
const MOST_CLOCK_CHANGES: usize = 2;
/// Intervals that were cut to whole milliseconds, and cheap clocks, stay well within this.
const DRIFT: f64 = 0.01;

/// The steps between the stamps that are there.
fn steps_s(entries: &[Entry]) -> Vec<f64> {
    let stamps_s = || entries.iter().map(|entry| entry.time_s).filter(|time_s| time_s.is_finite());
    stamps_s().zip(stamps_s().skip(1)).map(|(before_s, after_s)| after_s - before_s).collect()
}

/// Whether delays and a change of the clock can explain the stamps that go back.
pub(super) fn could_be_in_order(entries: &[Entry]) -> bool {
    let steps_s = steps_s(entries);
    let count = |is_counted: fn(f64) -> bool| steps_s.iter().filter(|&&step_s| is_counted(step_s)).count();
    count(|step_s| step_s < -LONGEST_STEP_BACK_S) <= MOST_CLOCK_CHANGES
        && count(|step_s| step_s < 0.0) < count(|step_s| step_s > 0.0)
}

pub(super) fn beats(entries: &[Entry], notes: &mut Notes) -> Beats {
    let usual_s = median(&entries.iter().map(|entry| entry.rr_ms / 1000.0).collect::<Vec<_>>());
    // The rows of one packet may be stamped a moment apart.
    let forward_s: Vec<f64> = steps_s(entries).into_iter().filter(|&step_s| step_s > 0.1 * usual_s).collect();
    let back_s = steps_s(entries).into_iter().filter(|&step_s| step_s >= -LONGEST_STEP_BACK_S).fold(0.0, f64::min);
    let scatter_s = quantile(&forward_s, 0.75).max(usual_s) - back_s;
    // Even the promptest beat of a packet may be up to one interval old.
    let delays = Delays { drift: DRIFT, least_loss_s: 1.5 * usual_s + 2.0 * DRIFT * scatter_s - back_s, scatter_s };
    let Rows { rows, stamps_s, due_s, mut breaks, clock_changes } = Rows::of(entries, usual_s);
    let losses = delays.losses(&stamps_s, &due_s);
    breaks.extend(losses.iter().copied().chain([0, rows.len()]));
    breaks.sort_unstable();
    breaks.dedup();

    let (mut beats, mut first_lag_s, mut surplus_s) = (Beats::default(), None, 0.0);
    for run in breaks.windows(2).map(|pair| pair[0]..pair[1]) {
        let (first, last) = (run.start, run.end - 1);
        let least_s = delays.least_ahead(&stamps_s[run.clone()], &due_s[run.clone()])[0];
        // The first stamp sets the clock, and each later run is placed by how much its least delay has risen.
        let lag_s = *first_lag_s.get_or_insert(stamps_s[first] - due_s[first] - least_s);
        let rr_s = rows[first].rr_ms / 1000.0;
        let earliest_s = beats.times_s.last().map_or(f64::NEG_INFINITY, |last_s| last_s + rr_s);
        let mut time_s = (due_s[first] + least_s + lag_s - rr_s).max(earliest_s);
        beats.push(time_s, f64::NAN, Label::Normal);
        for entry in &rows[run] {
            time_s += entry.rr_ms / 1000.0;
            beats.push(time_s, entry.rr_ms, entry.label);
        }
        let own_s = due_s[last] - due_s[first];
        let over_s = own_s - (stamps_s[last] - stamps_s[first]);
        surplus_s += if over_s > 1.0 + 2.0 * scatter_s + DRIFT * own_s { over_s } else { 0.0 };
    }
    notes.say(
        "the times are too coarse to place each beat; the beats are placed by their intervals, \
         and the times are used to find gaps",
    );
    if breaks.len() > 2 {
        notes
            .say(format!("{} places where the times run ahead of the intervals are treated as gaps", breaks.len() - 2));
    }
    if clock_changes > 0 {
        notes.warn(format!(
            "in {clock_changes} places the time goes back by over {LONGEST_STEP_BACK_S} s, which \
             is treated as a clock change and a gap; if the rows were moved, put them back in \
             order"
        ));
    }
    if surplus_s > 0.0 {
        notes.warn(format!(
            "the intervals add up to {surplus_s:.0} s more than the times allow; rows may be repeated, or the \
             intervals may be in 1/1024 s"
        ));
    }
    beats
}

/// The rows that have an interval.
#[derive(Default)]
struct Rows<'a> {
    rows: Vec<&'a Entry>,
    /// On one clock, and with none missing.
    stamps_s: Vec<f64>,
    /// What the intervals add up to.
    due_s: Vec<f64>,
    /// The rows that follow a missing interval or a change of the clock.
    breaks: Vec<usize>,
    clock_changes: usize,
}

impl<'a> Rows<'a> {
    fn of(entries: &'a [Entry], usual_s: f64) -> Self {
        let (mut found, mut due_s, mut shift_s) = (Self::default(), 0.0, 0.0);
        let first_s = entries.iter().map(|entry| entry.time_s).find(|time_s| time_s.is_finite()).unwrap_or(0.0);
        for entry in entries {
            if entry.rr_ms.is_nan() {
                found.breaks.push(found.rows.len());
                continue;
            }
            let rr_s = entry.rr_ms / 1000.0;
            let expected_s = found.stamps_s.last().map_or(first_s, |last_s| last_s + rr_s);
            if entry.time_s + shift_s < expected_s - rr_s - LONGEST_STEP_BACK_S {
                shift_s = expected_s + usual_s - entry.time_s;
                found.clock_changes += 1;
                found.breaks.push(found.rows.len());
            }
            due_s += rr_s;
            found.stamps_s.push(if entry.time_s.is_nan() { expected_s } else { entry.time_s + shift_s });
            found.due_s.push(due_s);
            found.rows.push(entry);
        }
        found
    }
}
