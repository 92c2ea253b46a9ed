//! R2(t, f) itself, for a figure or for the user's own sums.

use super::correlation::{FilterBank, LANES, Overlap, Place};
use super::{Paired, TimeFrequencySettings, pieces};
use crate::measures::coupling::Breathing;
use crate::recording::{Beats, Span};
use crate::{Progress, Result};

/// The time-frequency correlation of two series, with the series as they were correlated.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CorrelationMap {
    /// The time of each row.
    pub times_s: Vec<f64>,
    /// The centre of each column's filter.
    pub frequencies_hz: Vec<f64>,
    /// R2 from 0 to 1, row after row. NaN near an end or a gap, and where either series is flat.
    pub r2: Vec<f64>,
    /// The first series at each time.
    pub x: Vec<f64>,
    /// The second series at each time.
    pub y: Vec<f64>,
}

/// The map of RR (x, in milliseconds) and breathing (y) over the finite `span`, thinned evenly to at most `most_times`.
pub(crate) fn map(
    beats: &Beats,
    breathing: Breathing,
    span: Span,
    most_times: usize,
    settings: &TimeFrequencySettings,
    progress: &Progress,
) -> Result<CorrelationMap> {
    draw(&Paired::of_recording(beats, breathing, span, settings)?, most_times, settings, progress)
}

/// The map of two columns, at every time.
pub(crate) fn pair_map(
    values: [&[f64]; 2],
    rate_hz: f64,
    settings: &TimeFrequencySettings,
    progress: &Progress,
) -> Result<CorrelationMap> {
    draw(&Paired::of_columns(values, rate_hz, settings)?, usize::MAX, settings, progress)
}

fn draw(
    paired: &Paired,
    most_times: usize,
    settings: &TimeFrequencySettings,
    progress: &Progress,
) -> Result<CorrelationMap> {
    let bank = FilterBank::new(paired.x.rate_hz, settings, crate::dsp::simd::level());
    let (length, columns) = (paired.x.values.len(), bank.frequencies_hz.len());
    let stride = length.div_ceil(most_times.max(1)).max(1);
    let mut r2 = vec![f64::NAN; length.div_ceil(stride) * columns];
    for run in paired.runs() {
        for piece in pieces(run.len(), bank.margin()) {
            progress.check()?;
            let positions = run.start + piece.start..run.start + piece.end;
            bank.correlate(
                paired.at(positions.clone()),
                &[Overlap::unshifted(piece.len())],
                |Place { first_frequency: first, .. }, cells| {
                    let lanes = LANES.min(columns - first);
                    let times = (positions.start + bank.margin()..).zip(cells);
                    for (position, at_time) in times.filter(|(position, _)| position % stride == 0) {
                        r2[position / stride * columns + first..][..lanes].copy_from_slice(&at_time[..lanes]);
                    }
                },
            );
        }
    }
    let [x, y] = [&paired.x, &paired.y].map(|series| series.values.iter().copied().step_by(stride).collect());
    let times_s = (0..length).step_by(stride).map(|position| paired.x.time_s(position)).collect();
    Ok(CorrelationMap { times_s, frequencies_hz: bank.frequencies_hz, r2, x, y })
}
