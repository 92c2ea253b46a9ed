//! Lists of RR intervals and of beat times.

use super::entries::{self, Listing};
use super::entry::Entry;
use super::logged;
use super::origin::Origin;
use super::resolution::resolution_ms;
use super::stamped::{self, AGREEMENT_S, were_moved};
use crate::Result;
use crate::dsp::describe::median;
use crate::readers::mentions::{KIND, RATE, UNIT};
use crate::readers::table::interpretation::Plan;
use crate::readers::table::structure::heading::Unit;
use crate::readers::table::structure::number_table::NumberTable;
use crate::readers::table::time::units::{self, Scale, Series};
use crate::readers::{ReadRequest, limits};
use crate::recording::{Beats, Clock, Label, Notes};

/// No heart beats faster; a shorter interval is damage or another unit.
const SHORTEST_MS: f64 = 100.0;

/// The beats, and what the file's clock read at time 0.
pub(crate) fn read(
    mut table: NumberTable,
    plan: Plan,
    origin: Origin,
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<(Beats, Clock)> {
    let (time, interval) = match plan {
        Plan::BeatTimes { column } => {
            let scale = units::of_marks(&table, column, Series::BeatTimes, request, notes)?;
            notes.say(format!("read {} as beat times {}", table.describe(column), scale.describe()));
            (Some((column, scale)), None)
        }
        Plan::Intervals { column, time } => {
            let scale = units::of_marks(&table, column, Series::Intervals, request, notes)?;
            notes.say(format!("read {} as RR intervals {}", table.describe(column), scale.describe()));
            let usual_s = table.columns[column].median() / scale.per_second;
            let time = time.map(|time| Ok::<_, crate::Error>((time, time_scale(&table, time, usual_s, request)?)));
            (time.transpose()?, Some((column, scale)))
        }
        Plan::Waveform { .. } => {
            return Err(
                table.error(format!("this looks like a waveform; if it lists beats, pass {KIND} beats or {KIND} rr"))
            );
        }
    };
    let counts_samples = time.iter().chain(&interval).any(|(_, scale)| scale.unit == Unit::Samples);
    if let Some(rate_hz) = request.rate_hz.filter(|_| !counts_samples && matches!(origin, Origin::Own)) {
        notes.say(format!(
            "the rate of {rate_hz} Hz does not apply to the beats; if they are sample numbers, \
             pass {UNIT} samples"
        ));
    }
    let Listing { entries, step_back, has_labels, start } =
        entries::read(&mut table, time, interval, origin, notes, |_| Ok(()))?;
    let goes_back = step_back.is_some();
    if let Some(error) =
        step_back.filter(|_| has_labels || were_moved(&entries) || !logged::could_be_in_order(&entries))
    {
        return Err(error);
    }
    let mut beats = match (time, interval) {
        (None, _) => from_intervals(&entries, notes),
        (Some(_), None) => from_times(&entries, request.marks.longest_beat_interval_s, notes),
        (Some(_), Some(_)) if has_labels => from_own_table(&entries),
        (Some(_), Some(_)) if goes_back => logged::beats(&entries, notes),
        (Some(_), Some(_)) => stamped::beats(&entries, notes),
    };
    // The beat that opens the first interval may lie before the first stamp.
    let shift_s = beats.times_s.first().map_or(0.0, |first_s| -first_s.min(0.0));
    let shift_s = if matches!(origin, Origin::Own) { shift_s } else { 0.0 };
    beats.times_s.iter_mut().for_each(|time_s| *time_s += shift_s);
    if !beats.rr_ms.iter().any(|rr_ms| rr_ms.is_finite()) {
        return Err(table.error("there are fewer than two consecutive beats, so there is no interval"));
    }
    limits::check_duration(&request.path, beats.times_s.last().copied().unwrap_or(0.0))?;
    let too_short = beats.rr_ms.iter().filter(|&&rr_ms| rr_ms < SHORTEST_MS).count();
    if too_short > 0 && !has_labels {
        notes.warn(format!(
            "{too_short} intervals are shorter than {SHORTEST_MS} ms, which is too short for a \
             heartbeat"
        ));
    }
    beats.resolution_ms = match interval.or(time).map(|(_, scale)| scale) {
        Some(Scale { unit: Unit::Samples, per_second, .. }) => resolution_ms(&beats).max(1000.0 / per_second),
        _ => resolution_ms(&beats),
    };
    Ok((beats, start.map_or(table.titles.clock, |(times, zero_s)| times.clock(zero_s - shift_s))))
}

/// The unit in which the time column advances by about one interval a row.
fn time_scale(table: &NumberTable, time: usize, usual_interval_s: f64, request: &ReadRequest) -> Result<Scale> {
    let column = &table.columns[time];
    let stated = units::stated(column);
    let candidates = stated.map_or(vec![Unit::SECONDS, Unit::MILLISECONDS, Unit::Samples], |unit| vec![unit]);
    // Stamps in whole seconds say little in a few rows.
    let has_few_steps = column.steps().iter().filter(|&&step| step > 0.0).count() < 5;
    for unit in candidates {
        let scale = match Scale::new(unit, stated.is_none(), table, time, request) {
            Err(_) if stated.is_none() => continue,
            scale => scale?,
        };
        // Stamps of arrival keep pace only over many rows.
        let ratios = [column.step(), column.long_step()].map(|step| step / scale.per_second / usual_interval_s);
        let keeps_pace = ratios.iter().any(|ratio| (0.8..=1.25).contains(ratio));
        if keeps_pace || ratios[0].is_nan() || (has_few_steps && stated.is_some()) {
            return Ok(scale);
        }
    }
    Err(table.error(format!(
        "{} advances by {} per row, and the intervals are about {} s: these are not consecutive \
         beats but a trend or a resampled series. If the times count samples, pass {RATE} HZ; if \
         they are wrong, remove their column",
        table.describe(time),
        units::short(column.step()),
        units::short(usual_interval_s)
    )))
}

/// Every interval counts, so n of them make n + 1 beats.
fn from_intervals(entries: &[Entry], notes: &mut Notes) -> Beats {
    let first = entries.iter().position(|entry| entry.rr_ms.is_finite()).unwrap_or(entries.len());
    let last = entries.iter().rposition(|entry| entry.rr_ms.is_finite()).map_or(first, |last| last + 1);
    if first > 0 {
        notes.say(format!("skipped {first} rows with no interval at the start"));
    }
    let entries = &entries[first..last];
    let missing = entries.iter().filter(|entry| entry.rr_ms.is_nan()).count();
    let has_gaps = missing > 0 || entries.iter().any(|entry| entry.missing_above > 0);
    let usual_ms = if has_gaps { median(&entries.iter().map(|entry| entry.rr_ms).collect::<Vec<_>>()) } else { 0.0 };
    if missing > 0 {
        let (gaps, each) = match missing {
            1 => ("interval is missing and counts as a gap", "it"),
            _ => ("intervals are missing and count as gaps", "each"),
        };
        notes.warn(format!(
            "{missing} {gaps}; because no times are given, {each} is assumed to last the median, \
             {usual_ms} ms"
        ));
    }
    let mut beats = Beats::default();
    beats.push(0.0, f64::NAN, Label::Normal);
    let mut elapsed_ms = 0.0;
    for entry in entries {
        if entry.missing_above > 0 {
            elapsed_ms += f64::from(entry.missing_above) * usual_ms;
            beats.push(elapsed_ms / 1000.0, f64::NAN, Label::Normal);
        }
        elapsed_ms += if entry.rr_ms.is_nan() { usual_ms } else { entry.rr_ms };
        beats.push(elapsed_ms / 1000.0, entry.rr_ms, entry.label);
    }
    beats
}

fn from_times(entries: &[Entry], longest_s: f64, notes: &mut Notes) -> Beats {
    let mut beats = Beats::default();
    let (mut previous_s, mut repeated, mut holes) = (f64::NAN, 0, 0);
    for entry in entries {
        if beats.times_s.last() == Some(&entry.time_s) {
            repeated += 1;
            continue;
        }
        if entry.missing_above > 0 {
            previous_s = f64::NAN;
        }
        if entry.time_s - previous_s > longest_s {
            (previous_s, holes) = (f64::NAN, holes + 1);
        }
        if entry.time_s.is_finite() {
            // To the nanosecond, so that intervals which are equal in the file stay equal.
            beats.push(entry.time_s, ((entry.time_s - previous_s) * 1e9).round() / 1e6, entry.label);
        }
        previous_s = entry.time_s;
    }
    if holes > 0 {
        notes.say(format!("{holes} intervals of over {longest_s} s between beats are treated as gaps"));
    }
    if repeated > 0 {
        notes.warn(format!("skipped {repeated} beats that repeat the time before them"));
    }
    beats
}

/// A table as the `beats` command writes it, in which a rejected row may be a beat that was taken out.
fn from_own_table(entries: &[Entry]) -> Beats {
    let mut beats = Beats::default();
    for entry in entries.iter().filter(|entry| entry.time_s.is_finite()) {
        // An interval that reaches back over rejected rows shows that they were no beats.
        let opening_s = entry.time_s - entry.rr_ms / 1000.0;
        let rejected = beats.labels.iter().rev().take(16).take_while(|label| **label == Label::Rejected).count();
        let mut openers = beats.len().saturating_sub(rejected + 1)..beats.len().saturating_sub(1);
        if let Some(opener) = openers.find(|&index| (beats.times_s[index] - opening_s).abs() < 1e-4) {
            beats.removed_s.extend(beats.times_s.drain(opener + 1..));
            beats.rr_ms.truncate(opener + 1);
            beats.labels.truncate(opener + 1);
        }
        match beats.times_s.last() {
            None if entry.rr_ms.is_finite() => beats.push(opening_s, f64::NAN, Label::Normal),
            Some(&last_s) if entry.time_s <= last_s => continue,
            // Rows were deleted from the table.
            Some(&last_s) if opening_s - last_s > AGREEMENT_S && entry.label == Label::Normal => {
                beats.push(opening_s, f64::NAN, Label::Normal);
            }
            _ => {}
        }
        beats.push(entry.time_s, entry.rr_ms, entry.label);
    }
    beats.removed_s.sort_by(f64::total_cmp);
    beats
}
