//! A slow series on the recording's grid, small enough to hold whole.

use std::ops::Range;

use super::Span;

/// Values at whole multiples of `1 / rate_hz`, with NaN where there is none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sampled {
    pub rate_hz: f64,
    /// The first value lies at `first_tick / rate_hz` seconds.
    pub first_tick: i64,
    pub values: Vec<f64>,
}

impl Sampled {
    /// The grid points in `span`, which must be finite, all still without a value.
    pub fn blank(span: Span, rate_hz: f64) -> Self {
        Self::blank_in(Vec::new(), span, rate_hz)
    }

    /// The same in the memory of `values`.
    pub fn blank_in(mut values: Vec<f64>, span: Span, rate_hz: f64) -> Self {
        let [first_tick, end_tick] = [span.start_s, span.end_s].map(|time_s| tick_from(time_s, rate_hz));
        values.clear();
        values.resize((end_tick - first_tick).max(0) as usize, f64::NAN);
        Self { rate_hz, first_tick, values }
    }

    pub fn time_s(&self, index: usize) -> f64 {
        (self.first_tick + index as i64) as f64 / self.rate_hz
    }

    /// The positions of the values in `span`.
    pub fn select(&self, span: Span) -> Range<usize> {
        let position = |time_s| {
            tick_from(time_s, self.rate_hz).saturating_sub(self.first_tick).clamp(0, self.values.len() as i64) as usize
        };
        position(span.start_s)..position(span.end_s).max(position(span.start_s))
    }

    /// This series on all the grid points of `span`, so that two series of one rate line up.
    pub fn over(&self, span: Span) -> Self {
        let mut part = Self::blank(span, self.rate_hz);
        let known = self.select(span);
        if !known.is_empty() {
            let offset = (self.first_tick + known.start as i64 - part.first_tick) as usize;
            part.values[offset..][..known.len()].copy_from_slice(&self.values[known]);
        }
        part
    }

    /// The longest run of values in `span` with none missing; the earliest of equals.
    pub fn longest_run(&self, span: Span) -> &[f64] {
        let runs = self.values[self.select(span)].rsplit(|value| value.is_nan());
        runs.max_by_key(|run| run.len()).unwrap_or_default()
    }
}

/// The first grid point at or after `time_s`, allowing for rounding.
fn tick_from(time_s: f64, rate_hz: f64) -> i64 {
    (time_s * rate_hz - 1e-6).ceil() as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_keep_their_place_on_the_grid() {
        let series = Sampled { rate_hz: 4.0, first_tick: 4, values: vec![1.0, f64::NAN, 3.0, 4.0] };
        assert_eq!(series.select(Span::new(1.25, 1.75)), 1..3);
        assert_eq!(series.longest_run(Span::ALL), [3.0, 4.0]);
        let wider = series.over(Span::new(0.4, 1.3));
        assert_eq!((wider.time_s(0), wider.values.len(), wider.values[2]), (0.5, 4, 1.0));
        assert!(wider.values[1].is_nan());
    }
}
