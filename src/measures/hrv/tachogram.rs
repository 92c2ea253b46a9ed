//! The evenly sampled intervals, held only where there are beats, so that long breaks take no memory.

use crate::detect::resample::{Interpolation, resample_intervals};
use crate::dsp::smoothness_priors;
use crate::recording::{Beats, Sampled, Span};

/// A longer time between beats is a break in the recording, even where no cleaning has said so.
pub(super) const LONGEST_INTERVAL_S: f64 = 10.0;

/// A knot's pull on a cubic spline at least halves with each further knot, and is lost in rounding after this many.
const SPLINE_REACH: usize = 200;

pub(super) struct Tachogram {
    pub rate_hz: f64,
    /// In ascending time, none of them empty.
    parts: Vec<Sampled>,
}

impl Tachogram {
    /// It is drawn in `span` and a little beyond.
    pub fn new(beats: &Beats, span: Span, rate_hz: f64, how: Interpolation, longest_bridge_s: f64) -> Self {
        let longest_s = longest_bridge_s.max(LONGEST_INTERVAL_S);
        let near = span.widen(longest_s).select(&beats.times_s);
        let (mut parts, mut first) = (Vec::new(), near.start.saturating_sub(SPLINE_REACH));
        for times_s in beats.times_s[first..beats.len().min(near.end + SPLINE_REACH)]
            .chunk_by(|before_s, after_s| after_s - before_s <= longest_s)
        {
            let accepted = |index: usize| beats.normal_ms(first + index).filter(|_| index > 0);
            let part = resample_intervals(times_s, accepted, rate_hz, how, longest_bridge_s);
            if !part.values.is_empty() {
                parts.push(part);
            }
            first += times_s.len();
        }
        Self { rate_hz, parts }
    }

    /// Subtracts the smoothness-priors trend of each unbroken run, and returns it.
    pub fn take_trend(&mut self, cutoff_hz: f64) -> Self {
        let (lambda, mut parts) = (smoothness_priors::lambda(cutoff_hz, self.rate_hz), self.parts.clone());
        for (part, trend) in self.parts.iter_mut().zip(&mut parts) {
            for run in trend.values.split_mut(|value| value.is_nan()) {
                run.copy_from_slice(&smoothness_priors::trend(run, lambda));
            }
            part.values.iter_mut().zip(&trend.values).for_each(|(value, trend)| *value -= trend);
        }
        Self { rate_hz: self.rate_hz, parts }
    }

    /// On the line between the values on both sides of `time_s`, or the one of them that there is.
    pub fn at(&self, time_s: f64) -> Option<f64> {
        let part = self.parts.get(self.parts.partition_point(|part| part.time_s(part.values.len()) <= time_s))?;
        let place = ((time_s - part.time_s(0)) * self.rate_hz).max(0.0);
        let value = |index: usize| part.values.get(index).copied().filter(|value| !value.is_nan());
        match (value(place as usize), value(place as usize + 1)) {
            (Some(before), Some(after)) => Some(before + place.fract() * (after - before)),
            (before, after) => before.or(after),
        }
    }

    /// The longest run of values in `span` with none missing; the earliest of equals.
    pub fn longest_run(&self, span: Span) -> &[f64] {
        let first = self.parts.partition_point(|part| part.time_s(part.values.len()) <= span.start_s);
        let end = self.parts.partition_point(|part| part.time_s(0) < span.end_s).max(first);
        let runs = self.parts[first..end].iter().rev().map(|part| part.longest_run(span));
        runs.max_by_key(|run| run.len()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_drawn_alone_equals_that_part_of_the_whole() {
        let beats = Beats::from_times(
            (0..3000).map(|beat| 0.4 * f64::from(beat) + 0.05 * f64::from(beat * beat).sin()).collect(),
        );
        let span = Span::new(500.0, 700.0);
        let [whole, part] = [Span::ALL, span].map(|span| Tachogram::new(&beats, span, 4.0, Interpolation::Cubic, 5.0));
        assert_eq!((part.longest_run(span).len(), part.longest_run(span)), (800, whole.longest_run(span)));
        assert!(2 * part.parts[0].values.len() < whole.parts[0].values.len());
    }

    #[test]
    fn a_year_between_two_stretches_takes_no_room_and_is_no_interval() {
        let stretch = |start_s: f64, beats: u32| (0..=beats).map(move |beat| start_s + 0.5 * f64::from(beat));
        let beats = Beats::from_times(stretch(0.0, 100).chain(stretch(3e7, 200)).collect());
        let tachogram = Tachogram::new(&beats, Span::ALL, 4.0, Interpolation::Linear, 5.0);
        assert_eq!(tachogram.parts.iter().map(|part| part.values.len()).collect::<Vec<_>>(), [201, 401]);
        assert_eq!(tachogram.longest_run(Span::ALL), [500.0; 399]);
        assert_eq!(tachogram.longest_run(Span::new(10.0, 3e7 + 20.0)), [500.0; 161]);
        assert!(tachogram.longest_run(Span::new(100.0, 400.0)).is_empty());
    }
}
