//! What a monitor displays and stores every second or two: heart rate, SpO2 and breathing rate.

use std::ops::Range;
use std::sync::Arc;

use super::Span;

/// What a trend measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Vital {
    /// From the ECG.
    HeartRate,
    /// From the oximeter.
    PulseRate,
    Spo2,
    BreathingRate,
}

impl Vital {
    /// As it stands in a sentence.
    pub fn name(self) -> &'static str {
        match self {
            Self::HeartRate => "heart rate",
            Self::PulseRate => "pulse rate",
            Self::Spo2 => "SpO2",
            Self::BreathingRate => "breathing rate",
        }
    }
}

/// Each sample stands for one step, and nothing is ever interpolated.
#[derive(Clone, Debug)]
pub(crate) struct Trend {
    pub vital: Vital,
    /// The channel's label; empty for a heart rate that was made from beats.
    pub label: String,
    pub step_s: f64,
    /// Ascending. The columns of one table share them, which lets weeks of data fit in memory.
    pub times_s: Arc<Vec<f64>>,
    /// NaN where there is none.
    pub values: Vec<f32>,
}

impl Trend {
    /// The times and values of the valid samples in `span`.
    pub fn valid_in(&self, span: Span) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.valid_at(span.select(&self.times_s))
    }

    pub fn valid_at(&self, places: Range<usize>) -> impl Iterator<Item = (f64, f64)> + '_ {
        let samples = self.times_s[places.clone()].iter().zip(&self.values[places]);
        samples.filter(|(_, value)| !value.is_nan()).map(|(&time_s, &value)| (time_s, f64::from(value)))
    }

    /// Times that differ by less than this count as equal, so that a step of 0.999 s gives what one of 1 s does.
    pub fn jitter_s(&self) -> f64 {
        0.1 * self.step_s.min(1.0)
    }

    pub fn valid_s(&self, span: Span) -> f64 {
        self.valid_in(span).count() as f64 * self.step_s
    }

    pub fn lowest(&self, span: Span) -> Option<f64> {
        self.valid_in(span).map(|(_, value)| value).reduce(f64::min)
    }

    /// Makes the samples in `span` missing.
    pub fn blank(&mut self, span: Span) {
        self.values[span.select(&self.times_s)].fill(f32::NAN);
    }

    /// Whether the sample at `place` is the first, or the first after a gap.
    pub fn follows_gap(&self, place: usize) -> bool {
        place == 0 || is_gap(self.times_s[place] - self.times_s[place - 1], self.step_s)
    }

    /// Whether no sample is missing from `span`.
    pub fn covers(&self, span: Span) -> bool {
        let mut last_s = span.start_s;
        let mut is_near = |time_s: f64| !is_gap(time_s - std::mem::replace(&mut last_s, time_s), self.step_s);
        self.valid_in(span).map(|(time_s, _)| time_s).chain([span.end_s]).all(&mut is_near)
    }

    /// Evenly spaced from time 0.
    #[cfg(test)]
    pub fn even(vital: Vital, step_s: f64, values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f32> = values.into_iter().map(|value| value as f32).collect();
        let times_s = Arc::new((0..values.len()).map(|place| place as f64 * step_s).collect());
        Self { vital, label: vital.name().into(), step_s, times_s, values }
    }
}

/// The trends of one recording. Each that is there has a valid sample.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trends {
    /// The monitor's heart rate, or else the oximeter's pulse rate.
    pub heart: Option<Trend>,
    pub spo2: Option<Trend>,
    pub breathing: Option<Trend>,
}

impl Trends {
    pub fn iter(&self) -> impl Iterator<Item = &Trend> {
        [&self.heart, &self.spo2, &self.breathing].into_iter().flatten()
    }

    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }
}

/// The median time between ascending stamps, to the microsecond; 1 s if there is only one stamp.
pub(crate) fn usual_step_s(times_s: &[f64]) -> f64 {
    // Single precision halves the memory that weeks of stamps need here.
    let mut steps_s: Vec<f32> = times_s.windows(2).map(|pair| (pair[1] - pair[0]) as f32).collect();
    let Some(middle) = steps_s.len().checked_sub(1).map(|last| last / 2) else { return 1.0 };
    let step_s = f64::from(*steps_s.select_nth_unstable_by(middle, f32::total_cmp).1);
    ((step_s * 1e6).round() / 1e6).max(1e-6)
}

/// Whether two samples lie too far apart to be neighbours. The margin lets jitter pass.
pub(crate) fn is_gap(between_s: f64, step_s: f64) -> bool {
    between_s > 1.5 * step_s + 1e-6
}
