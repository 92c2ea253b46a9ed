//! Rows of samples on their way to the spool, and the signals that they become.

use std::path::Path;
use std::sync::Arc;

use super::spool::SpoolWriter;
use crate::readers::limits;
use crate::readers::table::cells::Rows;
use crate::recording::{Notes, SampleSource, Signal, Stretch};
use crate::{Error, Result};

/// The most rows from one value to the next in a column that is sampled more slowly than the table.
const MAX_STRIDE: u64 = 10_000;

/// One column on its way to being a signal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Channel {
    pub label: String,
    pub unit: String,
    valid: u64,
    first_valid: u64,
    /// The greatest common divisor of the distances between its values.
    stride: u64,
    unreadable: u64,
    first_unreadable: Option<String>,
}

impl Channel {
    pub fn new(label: impl Into<String>, unit: impl Into<String>) -> Self {
        Self { label: label.into(), unit: unit.into(), ..Self::default() }
    }
}

pub(crate) struct Samples {
    pub channels: Vec<Channel>,
    spool: SpoolWriter,
    row: Vec<f64>,
}

impl Samples {
    pub fn new(path: &Path, channels: Vec<Channel>) -> Result<Self> {
        limits::check_channels(path, channels.len())?;
        Ok(Self { spool: SpoolWriter::new(channels.len())?, row: vec![f64::NAN; channels.len()], channels })
    }

    pub fn len(&self) -> u64 {
        self.spool.rows()
    }

    /// Adds the current row. For each channel `cells` gives its column and a factor for its values.
    pub fn push(&mut self, rows: &Rows, cells: &[(usize, f64)]) -> Result<()> {
        let position = self.len();
        for ((channel, value), &(column, factor)) in self.channels.iter_mut().zip(&mut self.row).zip(cells) {
            *value = rows.try_number(column).map(|number| number * factor).unwrap_or_else(|| {
                channel.unreadable += 1;
                channel.first_unreadable.get_or_insert_with(|| format!("{}, column {}", rows.place(), column + 1));
                f64::NAN
            });
            if value.is_finite() {
                if channel.valid == 0 {
                    channel.first_valid = position;
                } else if channel.stride != 1 {
                    channel.stride = greatest_common_divisor(position - channel.first_valid, channel.stride);
                }
                channel.valid += 1;
            }
        }
        self.spool.push(&self.row)
    }

    pub fn push_missing(&mut self) -> Result<()> {
        self.row.fill(f64::NAN);
        self.spool.push(&self.row)
    }

    /// The channels that hold any value.
    pub fn finish(self, path: &Path, rate_hz: f64, stretches: &[Stretch], notes: &mut Notes) -> Result<Vec<Signal>> {
        let row_count = self.len();
        let mut signals = Vec::new();
        for (channel, source) in self.channels.into_iter().zip(self.spool.finish()?) {
            if channel.valid == 0 {
                notes.say(format!("skipped '{}', which holds no numbers", channel.label));
                continue;
            }
            if let Some(place) = &channel.first_unreadable {
                notes.warn(format!(
                    "{} cells are not numbers and count as gaps; the first: {place}",
                    channel.unreadable
                ));
            }
            let Channel { label, unit, valid, stride, first_valid, .. } = channel;
            let mut signal = Signal { label, unit, rate_hz, stretches: stretches.to_vec(), source };
            let mut slots = row_count;
            if (2..=MAX_STRIDE).contains(&stride) && valid >= 10 {
                signal = thinned(signal, first_valid % stride, stride);
                slots = signal.sample_count();
                notes.say(format!("'{}' has a value in every {stride} rows: {} Hz", signal.label, signal.rate_hz));
            }
            let empty = slots.saturating_sub(valid + channel.unreadable);
            if empty > 0 {
                notes.say(format!("{empty} empty or NaN cells of '{}' are gaps", signal.label));
            }
            limits::check_duration(path, signal.span().end_s)?;
            signals.push(signal);
        }
        if signals.is_empty() { Err(Error::input(path, "the table has no samples")) } else { Ok(signals) }
    }
}

pub(crate) fn greatest_common_divisor(mut first: u64, mut second: u64) -> u64 {
    while second != 0 {
        (first, second) = (second, first % second);
    }
    first
}

/// The signal made of rows `phase`, `phase + stride` and so on.
fn thinned(signal: Signal, phase: u64, stride: u64) -> Signal {
    let position = |row: u64| row.saturating_sub(phase).div_ceil(stride);
    let thin = |stretch: &Stretch| {
        let samples = position(stretch.samples.start)..position(stretch.samples.end);
        (!samples.is_empty())
            .then(|| Stretch { start_s: signal.time_s(stretch, phase + samples.start * stride), samples })
    };
    let mut stretches: Vec<Stretch> = signal.stretches.iter().filter_map(thin).collect();
    let rate_hz = signal.rate_hz / stride as f64;
    // A gap shorter than the slower period would leave stretches that overlap.
    let mut end_s = 0.0;
    for stretch in &mut stretches {
        stretch.start_s = stretch.start_s.max(end_s);
        end_s = stretch.start_s + (stretch.samples.end - stretch.samples.start) as f64 / rate_hz;
    }
    let source = Arc::new(Thinned { source: signal.source, phase, stride });
    Signal { rate_hz, stretches, source, ..signal }
}

struct Thinned {
    source: Arc<dyn SampleSource>,
    phase: u64,
    stride: u64,
}

impl SampleSource for Thinned {
    fn read(&self, mut first: u64, out: &mut [f64]) -> Result<()> {
        let stride = self.stride as usize;
        let mut rows = Vec::new();
        for part in out.chunks_mut((1 << 16) / stride) {
            rows.resize((part.len() - 1) * stride + 1, 0.0);
            self.source.read(self.phase + first * self.stride, &mut rows)?;
            part.iter_mut().zip(rows.iter().step_by(stride)).for_each(|(value, row)| *value = *row);
            first += part.len() as u64;
        }
        Ok(())
    }
}
