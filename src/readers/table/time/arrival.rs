//! Samples that a logger stamped as they arrived, in packets and with a varying delay.
//!
//! The device samples evenly and the rows are in order, so the stamps give only the mean rate and the losses.

use super::delay::Delays;
use crate::dsp::describe::{median, quantile};
use crate::recording::Notes;

/// Windows moves its clock in steps of 15.6 ms, so a smaller rise of the delay means nothing.
const CLOCK_STEP_S: f64 = 0.017;
/// However much the delay varies, a lasting rise of this much is a loss.
const SURE_LOSS_S: f64 = 0.1;
/// No packet is longer, and so no stamp lies further before the one above it.
const LONGEST_PACKET_S: f64 = 2.5;
/// A logger stamps the rows of one packet within this time of each other.
const WITHIN_PACKET_S: f64 = 0.0004;
/// While a link starts up, its delay may fall for good.
const START_UP_S: f64 = 5.0;
const FEWEST_ROWS: usize = 32;

/// What the user should know of stamps that are times of arrival.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Delivery {
    /// A shorter loss could not be told from a delay.
    pub least_loss_s: f64,
    pub steps_back: usize,
}

impl Delivery {
    /// Rows that were moved by less than the jitter look the same, so stamps that go back earn a warning.
    pub(super) fn note(self, notes: &mut Notes) {
        let Self { least_loss_s, steps_back } = self;
        let back = if steps_back > 0 { format!(", though {steps_back} stamps go back") } else { String::new() };
        let text = format!(
            "the time stamps are treated as times of arrival, and the rows as evenly spaced \
             samples in their order{back}; a loss of under {least_loss_s:.3} s cannot be \
             distinguished from a delay"
        );
        notes.tell(steps_back > 0, text);
    }
}

/// How the samples of a block of rows arrived.
#[derive(Clone, Debug)]
pub(super) struct Arrivals {
    pub period_s: f64,
    pub delays: Delays,
    /// The rows of a packet share its stamp, or nearly, and are not counted back from it.
    in_bursts: bool,
    /// The largest fall of the delay that jitter explains.
    allowed_fall_s: f64,
    /// Whether the stamps often come sooner than even sampling allows, and whether they ever do.
    is_often_early: bool,
    is_ever_early: bool,
}

impl Arrivals {
    /// `None` if the stamps are the samples' own times, be they rounded, broken by gaps or out of order.
    pub fn recognise(stamps_s: &[f64]) -> Option<Self> {
        let found = Self::measure(stamps_s)?;
        if stamps_s.is_sorted() {
            return found.is_often_early.then_some(found);
        }
        // Rows that were merely moved fall into even steps when they are sorted.
        let mut sorted_s = stamps_s.to_vec();
        sorted_s.sort_by(f64::total_cmp);
        Self::measure(&sorted_s)?.is_ever_early.then_some(found)
    }

    pub fn measure(stamps_s: &[f64]) -> Option<Self> {
        if stamps_s.len() < FEWEST_ROWS {
            return None;
        }
        let all_rows: Vec<usize> = (0..stamps_s.len()).collect();
        let rough_s = median(&slopes(stamps_s, &all_rows, (stamps_s.len() / 4).min(2048)));
        let sizes_s: Vec<f64> = stamps_s.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
        let small_s = quantile(&sizes_s, 0.4);
        let in_bursts = small_s <= WITHIN_PACKET_S.min(0.3 * rough_s);
        let mut ends = all_rows;
        ends.retain(|&row| !in_bursts || sizes_s.get(row).is_some_and(|&size_s| size_s > 1.5 * rough_s));
        let period_s = usual_period_s(stamps_s, &ends).filter(|&period_s| period_s > 0.0)?;

        let rows = |pair: &[usize]| (pair[1] - pair[0]) as f64;
        let late_s = |pair: &[usize]| stamps_s[pair[1]] - stamps_s[pair[0]] - rows(pair) * period_s;
        let lateness_s: Vec<f64> = ends.windows(2).map(late_s).collect();
        // Among exact steps, rounding makes some shorter or some longer, and only jitter makes both.
        let count = |sign: f64| lateness_s.iter().filter(|&&late_s| sign * late_s > 0.1 * period_s).count();
        let (shorter, longer) = (count(-1.0), count(1.0));
        let share = if 5 * (shorter + longer) < ends.len() && 10 * longer > shorter { 0.1 } else { 0.55 };
        // Rounding explains a step of 0, and an error of one row in a burst.
        let is_early = |&(&late_s, &row): &(&f64, &usize)| match in_bursts {
            true => late_s < -1.5 * period_s,
            false => late_s < -share * period_s && sizes_s[row] > 0.0,
        };
        let early_s: Vec<f64> = lateness_s.iter().zip(&ends).filter(is_early).map(|(late_s, _)| -late_s).collect();
        let bursts_s: Vec<f64> = ends.windows(2).filter(|_| in_bursts).map(|pair| rows(pair) * period_s).collect();
        let packet_s = median(&bursts_s).max(0.0);
        // The packets that a stalled link kept back come as one long burst.
        let is_long = |burst_s: f64| burst_s > 1.5 * packet_s + 2.0 * period_s;
        let has_stalls = bursts_s.windows(2).any(|pair| is_long(pair[0]) && !is_long(pair[1]));
        if packet_s > LONGEST_PACKET_S {
            return None;
        }
        let floor_s = CLOCK_STEP_S.max(1.5 * period_s).max(0.5 * packet_s);
        let jitter_s = (3.0 * median(&early_s)).max(0.0);
        let is_often_early = has_stalls
            || (in_bursts && small_s > 0.0)
            || early_s.len() >= 3.max(ends.len() / if in_bursts { 20 } else { 1000 });
        let is_crowded = || !in_bursts && stamps_s.windows(9).any(|run| run[8] - run[0] < 5.9 * period_s);
        let mut found = Self {
            period_s,
            delays: Delays {
                drift: 0.002,
                least_loss_s: floor_s.max(jitter_s.max(2.0 * quantile(&early_s, 0.9)).min(SURE_LOSS_S)),
                scatter_s: early_s.iter().copied().fold(0.0, f64::max).min(LONGEST_PACKET_S),
            },
            in_bursts,
            allowed_fall_s: CLOCK_STEP_S + 3.0 * jitter_s.min(third_largest(&early_s)).min(third_largest(&lateness_s)),
            is_often_early,
            is_ever_early: is_often_early || !early_s.is_empty() || is_crowded(),
        };
        [0.05, 0.005].into_iter().for_each(|drift| found.refine_period(stamps_s, drift));
        (found.period_s > 0.0).then_some(found)
    }

    /// Measures the period over long spans, without the losses that show while it may be wrong by `drift`.
    fn refine_period(&mut self, stamps_s: &[f64], drift: f64) {
        let (mut times_s, due_s) = (self.counted_back(stamps_s), self.due_s(stamps_s.len()));
        let losses = Delays { drift, ..self.delays }.losses(&times_s, &due_s);
        let mut lost_s = vec![0.0; times_s.len()];
        losses.into_iter().for_each(|row| lost_s[row] = times_s[row] - times_s[row - 1] - self.period_s);
        let mut total_s = 0.0;
        for (time_s, lost_s) in times_s.iter_mut().zip(lost_s) {
            total_s += lost_s;
            *time_s -= total_s;
        }
        self.period_s = median(&slopes(&times_s, &(0..times_s.len()).collect::<Vec<_>>(), times_s.len() / 4));
    }

    fn due_s(&self, count: usize) -> Vec<f64> {
        (0..count).map(|row| row as f64 * self.period_s).collect()
    }

    /// The stamps, with the rows of each burst counted back from its last.
    fn counted_back(&self, stamps_s: &[f64]) -> Vec<f64> {
        let mut times_s = stamps_s.to_vec();
        for row in (1..times_s.len()).rev().filter(|_| self.in_bursts) {
            if (stamps_s[row] - stamps_s[row - 1]).abs() <= 1.5 * self.period_s {
                times_s[row - 1] = times_s[row] - self.period_s;
            }
        }
        times_s
    }

    /// The rows' times without their longer delays, and the rows that come first after a loss.
    pub fn times_and_losses(&self, stamps_s: &[f64]) -> (Vec<f64>, Vec<usize>) {
        let (mut times_s, due_s) = (self.counted_back(stamps_s), self.due_s(stamps_s.len()));
        let losses = self.delays.losses(&times_s, &due_s);
        let least_s = self.delays.least_ahead(&times_s, &due_s);
        for ((time_s, due_s), least_s) in times_s.iter_mut().zip(due_s).zip(least_s) {
            *time_s = time_s.min(due_s + least_s + self.delays.least_loss_s);
        }
        (times_s, losses)
    }

    /// The first row, from `first` on, whose stamp goes back further than a delay explains, as where recordings overlap.
    pub fn first_out_of_order(&self, stamps_s: &[f64], first: usize) -> Option<usize> {
        let (times_s, due_s) = (self.counted_back(stamps_s), self.due_s(stamps_s.len()));
        let mut least_s = f64::INFINITY;
        (1..stamps_s.len()).find(|&row| {
            least_s = (least_s + self.delays.drift * self.period_s).min(times_s[row - 1] - due_s[row - 1]);
            let back_s = stamps_s[row - 1] - stamps_s[row];
            let falls = due_s[row] > START_UP_S && times_s[row] - due_s[row] < least_s - self.allowed_fall_s;
            row >= first && (back_s > LONGEST_PACKET_S || (back_s > 0.0 && falls))
        })
    }
}

/// The time a row from each of `rows` to the one `span` further on.
fn slopes(stamps_s: &[f64], rows: &[usize], span: usize) -> Vec<f64> {
    let slope = |(&from, &to): (&usize, &usize)| (stamps_s[to] - stamps_s[from]) / (to - from) as f64;
    rows.iter().zip(&rows[span..]).map(slope).collect()
}

/// The period over the shortest spans that mostly agree on it, which are the least likely to hold a loss.
fn usual_period_s(stamps_s: &[f64], ends: &[usize]) -> Option<f64> {
    let mut usual_s = None;
    for span in (0..).map(|power| 1 << power).take_while(|span| 4 * span <= ends.len()) {
        let slopes = slopes(stamps_s, ends, span);
        let middle_s = *usual_s.insert(median(&slopes));
        let close = slopes.iter().filter(|&&slope| (slope / middle_s - 1.0).abs() < 0.03).count();
        // Single steps may agree only in how they were rounded, and a tenth of them may then be far off.
        if 10 * close >= if span == 1 { 9 } else { 6 } * slopes.len() {
            break;
        }
    }
    usual_s
}

/// What happens once or twice is no jitter.
fn third_largest(values: &[f64]) -> f64 {
    let mut values = values.to_vec();
    if values.len() < 3 { 0.0 } else { values.select_nth_unstable_by(2, |a, b| b.total_cmp(a)).1.max(0.0) }
}
