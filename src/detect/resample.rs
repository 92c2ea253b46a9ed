//! Intervals to an evenly sampled series.

use crate::dsp::interpolate::Curve;
use crate::recording::{Beats, Sampled, Span};

choices! {
    pub(crate) enum Interpolation {
        Cubic = "cubic",
        Linear = "linear",
    }
}

/// Reaches just past a stretch's last point, so that a grid point on it gets its value.
const END_ALLOWANCE_TICKS: f64 = 1e-5;

/// Straight lines are drawn this many at a time, so that a day's knots need not be held.
const LINES_AT_ONCE: usize = 1024;

/// The normal-to-normal intervals, in milliseconds, on the recording's grid.
pub(crate) fn tachogram(beats: &Beats, rate_hz: f64, how: Interpolation, longest_bridge_s: f64) -> Sampled {
    resample_intervals(&beats.times_s, |index| beats.normal_ms(index), rate_hz, how, longest_bridge_s)
}

/// [`draw_intervals`] on the grid points that `times_s` cover.
pub(crate) fn resample_intervals(
    times_s: &[f64],
    accepted: impl Fn(usize) -> Option<f64>,
    rate_hz: f64,
    how: Interpolation,
    longest_bridge_s: f64,
) -> Sampled {
    let mut series = Sampled::blank(extent(times_s, rate_hz), rate_hz);
    draw_intervals(times_s, accepted, how, longest_bridge_s, &mut series);
    series
}

/// Places each accepted interval at the time that ends it, and interpolates each unbroken stretch onto `series`.
///
/// A hole of up to `longest_bridge_s` is bridged by a straight line; a longer one is left as it was.
pub(crate) fn draw_intervals(
    times_s: &[f64],
    accepted: impl Fn(usize) -> Option<f64>,
    how: Interpolation,
    longest_bridge_s: f64,
    series: &mut Sampled,
) {
    let mut stretch = Knots::default();
    let mut previous: Option<usize> = None;
    for (index, &time_s) in times_s.iter().enumerate() {
        let Some(value) = accepted(index) else { continue };
        if let Some(previous) = previous.filter(|previous| previous + 1 < index) {
            let hole_s = times_s[index - 1] - times_s[previous];
            if hole_s > longest_bridge_s {
                stretch.draw(series, how);
            } else if how == Interpolation::Cubic {
                stretch.bridge_to(time_s, value, time_s - times_s[index - 1]);
            }
        }
        stretch.push(time_s, value);
        if how == Interpolation::Linear && stretch.times_s.len() > LINES_AT_ONCE {
            stretch.draw(series, how);
            stretch.push(time_s, value);
        }
        previous = Some(index);
    }
    stretch.draw(series, how);
}

/// Makes the linear drawing of the intervals `before` in `series` that of `after`, which are finite at the same places.
pub(crate) fn redraw_lines(
    times_s: &[f64],
    [before, after]: [&[f64]; 2],
    per_unit: f64,
    longest_bridge_s: f64,
    series: &mut Sampled,
) {
    let has_changed = |index: &usize| before[*index].to_bits() != after[*index].to_bits();
    let is_fixed = |index: &usize| after[*index].is_finite() && !has_changed(index);
    let mut done = 0;
    while let Some(changed) = (done..after.len()).find(has_changed) {
        let first = (0..changed).rfind(is_fixed).unwrap_or(0);
        done = (changed..after.len()).find(is_fixed).map_or(after.len(), |last| last + 1);
        let accepted = |index: usize| Some(after[first + index] / per_unit).filter(|value| value.is_finite());
        draw_intervals(&times_s[first..done], accepted, Interpolation::Linear, longest_bridge_s, series);
    }
}

fn extent(times_s: &[f64], rate_hz: f64) -> Span {
    let ends = times_s.first().zip(times_s.last());
    ends.map_or_else(Span::default, |(&first, &last)| Span::new(first, last + END_ALLOWANCE_TICKS / rate_hz))
}

#[derive(Default)]
struct Knots {
    times_s: Vec<f64>,
    values: Vec<f64>,
}

impl Knots {
    fn push(&mut self, time_s: f64, value: f64) {
        if self.times_s.last().is_none_or(|&last_s| time_s > last_s) {
            self.times_s.push(time_s);
            self.values.push(value);
        }
    }

    /// Adds points about `step_s` apart on the line to the next point, since a spline would swing across the hole.
    fn bridge_to(&mut self, time_s: f64, value: f64, step_s: f64) {
        let (Some(&from_s), Some(&from_value)) = (self.times_s.last(), self.values.last()) else { return };
        let steps = (((time_s - from_s) / step_s).round() as usize).clamp(2, 1000);
        for share in (1..steps).map(|step| step as f64 / steps as f64) {
            self.push(from_s + share * (time_s - from_s), from_value + share * (value - from_value));
        }
    }

    /// Leaves no knots.
    fn draw(&mut self, series: &mut Sampled, how: Interpolation) {
        if self.times_s.len() >= 2 {
            let curve = match how {
                Interpolation::Cubic => Curve::spline(&self.times_s, &self.values),
                Interpolation::Linear => Curve::linear(&self.times_s, &self.values),
            };
            let covered = series.select(extent(&self.times_s, series.rate_hz));
            let (first_tick, rate_hz) = (series.first_tick, series.rate_hz);
            let grid_s = covered.clone().map(|index| (first_tick + index as i64) as f64 / rate_hz);
            series.values[covered].iter_mut().zip(curve.at(grid_s)).for_each(|(slot, value)| *slot = value);
        }
        self.times_s.clear();
        self.values.clear();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn redrawing_what_changed_equals_drawing_it_all(
            // Steps of a quarter of a second put knots on the grid, and long ones make holes that are not bridged.
            beats in prop::collection::vec((prop_oneof![Just(0.25), 0.1..3.0], 300.0..900.0, 0..6), 0..80),
        ) {
            let times_s: Vec<f64> =
                beats.iter().scan(0.0, |time_s, beat| { *time_s += beat.0; Some(*time_s) }).collect();
            let before: Vec<f64> =
                beats.iter().map(|&(_, value, fate)| if fate == 0 { f64::NAN } else { value }).collect();
            let after: Vec<f64> =
                before.iter().zip(&beats).map(|(value, beat)| value + if beat.2 < 3 { 50.0 } else { 0.0 }).collect();
            let [mut found, expected] = [&before, &after].map(|values| {
                let accepted = |index: usize| Some(values[index] / 1000.0).filter(|value| value.is_finite());
                resample_intervals(&times_s, accepted, 4.0, Interpolation::Linear, 2.0)
            });
            redraw_lines(&times_s, [&before, &after], 1000.0, 2.0, &mut found);
            for (found, expected) in found.values.iter().zip(&expected.values) {
                prop_assert!((found - expected).abs() < 1e-12 || found.is_nan() && expected.is_nan());
            }
        }
    }

    #[test]
    fn a_short_hole_is_bridged_and_a_long_one_stays_empty() {
        let times_s: Vec<f64> = (0..100).map(|beat| 0.1 + 0.4 * f64::from(beat)).collect();
        let line = |time_s: f64| 400.0 + time_s;
        let known = |index: usize| !matches!(index, 0 | 20..30 | 50..70);
        for how in [Interpolation::Cubic, Interpolation::Linear] {
            let series = resample_intervals(&times_s, |at| known(at).then(|| line(times_s[at])), 4.0, how, 5.0);
            assert_eq!((series.time_s(0), series.values.len()), (0.25, 158));
            for (index, &value) in series.values.iter().enumerate() {
                match series.time_s(index) {
                    ..0.5 | 19.71..28.1 => assert!(value.is_nan()),
                    time_s => assert_close(value, line(time_s), 1e-9),
                }
            }
        }
    }

    #[test]
    fn lines_drawn_in_parts_equal_one_curve() {
        let times_s: Vec<f64> = (0..3 * LINES_AT_ONCE).map(|beat| 0.4 * beat as f64).collect();
        let values: Vec<f64> = times_s.iter().map(|time_s| time_s.sin()).collect();
        let series = resample_intervals(&times_s, |at| Some(values[at]), 4.0, Interpolation::Linear, 5.0);
        let grid_s = (0..series.values.len()).map(|index| series.time_s(index));
        for (&found, expected) in series.values.iter().zip(Curve::linear(&times_s, &values).at(grid_s)) {
            assert_close(found, expected, 1e-12);
        }
    }

    #[test]
    fn too_few_beats_give_no_values() {
        for times_s in [vec![], vec![1.0], vec![1.0, 1.4]] {
            let series = tachogram(&Beats::from_times(times_s), 4.0, Interpolation::Cubic, 5.0);
            assert!(series.longest_run(Span::ALL).is_empty());
        }
    }
}
