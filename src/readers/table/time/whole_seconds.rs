//! Finds lost rows under stamps in whole seconds, which a loss of less than a second does not make jump.

use super::rate_fit::Timing;
use crate::dsp::describe::median;
use crate::readers::limits::MAX_STRETCHES;
use crate::recording::{Notes, Stretch};

/// With fewer rows in a second, one row more or less is only rounding.
const FEWEST_ROWS: f64 = 10.0;
/// A second lacks rows if it lacks this share of them, and at least two.
const LEAST_LOSS: f64 = 0.03;
/// Rows that came late are found again within this many seconds.
const CATCH_UP: usize = 3;
/// The share of seconds that must be exactly full for their count to be the rate.
const MOSTLY_FULL: f64 = 0.95;
/// Ticks that part from the stamps by more than this have wrapped around or started again.
const LONGEST_DISAGREEMENT_S: f64 = 2.5;
/// The stamps place the ticks within a second by this much of the start, before two clocks can drift apart.
const PLACING_S: f64 = 30.0;

/// Times from a device's count of ticks, starting at the first stamp.
#[derive(Default)]
pub(crate) struct TickClock {
    /// The stamp, the ticks and the time of the row before.
    before: Option<[f64; 3]>,
    elapsed_s: f64,
    /// What the first stamp lost when it was cut to a whole second.
    pub cut_s: f64,
}

impl TickClock {
    pub fn time_s(&mut self, stamp_s: f64, ticks_s: f64) -> f64 {
        let time_s = self.before.map_or(stamp_s, |[last_stamp_s, last_ticks_s, last_s]| {
            let (by_ticks_s, by_stamps_s) = (ticks_s - last_ticks_s, stamp_s - last_stamp_s);
            let agree = by_ticks_s >= 0.0 && (by_ticks_s - by_stamps_s).abs() <= LONGEST_DISAGREEMENT_S;
            let step_s = if agree { by_ticks_s } else { by_stamps_s };
            self.elapsed_s += step_s;
            last_s + step_s
        });
        if self.elapsed_s < PLACING_S {
            self.cut_s = self.cut_s.max(stamp_s - time_s);
        }
        self.before = Some([stamp_s, ticks_s, time_s]);
        time_s
    }
}

/// The rows under each stamp, for as long as the stamps are whole seconds apart.
#[derive(Default)]
pub(crate) struct RowsPerSecond {
    seconds: Vec<(f64, u64)>,
    is_finer: bool,
}

impl RowsPerSecond {
    pub fn push(&mut self, stamp_s: f64) {
        match self.seconds.last_mut() {
            _ if self.is_finer => {}
            Some((last_s, rows)) if *last_s == stamp_s => *rows += 1,
            Some((last_s, _)) if (stamp_s - *last_s).fract() != 0.0 => {
                *self = Self { seconds: Vec::new(), is_finer: true }
            }
            _ => self.seconds.push((stamp_s, 1)),
        }
    }

    /// Makes gaps of the seconds that lack rows where the rest are exactly full, and otherwise only warns of them.
    pub fn mend(&self, timing: &mut Timing, notes: &mut Notes) {
        let counts: Vec<f64> = self.seconds.iter().map(|&(_, rows)| rows as f64).collect();
        let [_, inner @ .., _] = &counts[..] else { return };
        let usual = median(inner);
        let short = if usual >= FEWEST_ROWS { self.short_seconds(&counts, usual) } else { Vec::new() };
        let Some(&first) = short.first() else { return };
        let found = format!(
            "{} of the stamps in whole seconds hold fewer than the usual {usual} rows, first at {} s",
            short.len(),
            self.seconds[first].0 - self.seconds[0].0
        );
        let full = inner.iter().filter(|&&count| count == usual).count();
        let is_exact = full as f64 >= MOSTLY_FULL * inner.len() as f64 && counts.iter().all(|&count| count <= usual);
        if is_exact && inner.len() - full + timing.stretches.len() < MAX_STRETCHES {
            *timing = self.full_seconds(usual);
            notes.warn(format!(
                "{found}; where in the second the rows were lost is unknown, so each such second is a gap"
            ));
        } else {
            notes.warn(format!(
                "{found}; if rows were lost there, the rate of {} Hz is too low and the \
                 intervals across each loss are too short, so export the file with finer time \
                 stamps",
                timing.rate_hz
            ));
        }
    }

    fn short_seconds(&self, counts: &[f64], usual: f64) -> Vec<usize> {
        let least = (LEAST_LOSS * usual).max(2.0);
        let last = counts.len() - 1;
        let is_short = |&index: &usize| {
            // Beside a jump, the loss is part of that gap.
            let is_beside_jump = self.seconds[index + 1].0 - self.seconds[index - 1].0 > 2.0;
            let around = &counts[index.saturating_sub(CATCH_UP).max(1)..(index + CATCH_UP + 1).min(last)];
            usual - counts[index] >= least
                && !is_beside_jump
                && around.iter().map(|count| usual - count).sum::<f64>() >= least
        };
        let short: Vec<usize> = (1..last).filter(is_short).collect();
        // Packets that do not divide a second leave one short at even spaces, from the start to the end.
        let spaces = || short.windows(2).map(|pair| pair[1] - pair[0]);
        let is_regular = spaces().min().zip(spaces().max()).is_some_and(|(least, most)| {
            short.len() >= 4 && most - least <= 2 && short[0].max(last - short[short.len() - 1]) <= most + 1
        });
        if is_regular { Vec::new() } else { short }
    }

    fn full_seconds(&self, rate_hz: f64) -> Timing {
        let origin_s = self.seconds[0].0 + 1.0 - self.seconds[0].1 as f64 / rate_hz;
        let (mut stretches, mut row, mut next_s) = (Vec::<Stretch>::new(), 0, f64::NAN);
        for (index, &(stamp_s, rows)) in self.seconds.iter().enumerate() {
            if rows as f64 == rate_hz || index == 0 || index + 1 == self.seconds.len() {
                match stretches.last_mut() {
                    Some(stretch) if stamp_s == next_s => stretch.samples.end += rows,
                    _ => stretches.push(Stretch { start_s: (stamp_s - origin_s).max(0.0), samples: row..row + rows }),
                }
                next_s = stamp_s + 1.0;
            }
            row += rows;
        }
        Timing { rate_hz, origin_s, stretches, stray_s: None, delivery: None }
    }
}
