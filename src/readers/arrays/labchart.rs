//! LabChart's MATLAB export: all channels of all blocks lie end to end in `data`.
//!
//! Matrices with a row for each channel and a column for each block say where each piece lies, and give its rate and unit.

use std::sync::Arc;

use super::time_axes::datenum_clock;
use super::variable::{ByName, Line, Value};
use crate::readers::ReadRequest;
use crate::readers::files::quoted;
use crate::readers::limits::{self, MAX_PIECES};
use crate::readers::samples::Calibration;
use crate::recording::{Clock, Notes, Recording, SampleSource, Signal, Stretch};
use crate::{Error, Result};

/// The gap that is put before a block whose own time cannot be used.
const UNKNOWN_PAUSE_S: f64 = 10.0;
/// Block times are coarser than samples, so a block may seem to start this much before the last one ended.
const LONGEST_OVERLAP_S: f64 = 1.0;

pub(super) fn is_export(by_name: &ByName) -> bool {
    ["data", "datastart", "dataend", "samplerate"].iter().all(|name| by_name.get(name).is_some())
}

/// One channel in one block.
#[derive(Clone, Copy)]
struct Piece {
    /// Its place in `data`, from 0.
    offset: u64,
    len: u64,
    rate_hz: f64,
    /// Its row in `unittext`, from 1.
    unit: usize,
    calibration: Calibration,
}

pub(super) fn read(by_name: &ByName, request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    let path = &request.path;
    let damaged = |problem: &str| Error::input(path, format!("the LabChart export is damaged or truncated: {problem}"));
    let data = match by_name.get("data") {
        Some(Value::Matrix(data)) if data.channel_count() == 1 => data,
        _ => return Err(damaged("'data' is not a vector")),
    };
    let table = |name: &str| match by_name.get(name) {
        Some(&Value::Scalar(value)) => Ok(vec![vec![value]]),
        Some(Value::Matrix(matrix)) => {
            let count = matrix.rows.saturating_mul(matrix.columns) as usize;
            limits::check_count(path, count, MAX_PIECES, "blocks over all channels")?;
            (0..matrix.rows).map(|row| matrix.read(Line::Row(row))).collect()
        }
        _ => Ok(Vec::new()),
    };
    let starts = table("datastart")?;
    limits::check_channels(path, starts.len())?;
    let (ends, rates, unit_rows) = (table("dataend")?, table("samplerate")?, table("unittextmap")?);
    let (scales, offsets) = (table("scaleunits")?, table("scaleoffset")?);
    let piece = |channel: usize, block: usize| {
        let at = |table: &[Vec<f64>]| table.get(channel).and_then(|row| row.get(block)).copied();
        let (start, end) = (starts[channel][block], at(&ends).unwrap_or(f64::NAN));
        if start == -1.0 {
            return Ok(None);
        }
        let (true, Some(rate_hz)) = (1.0 <= start && start <= end && end <= data.len() as f64, at(&rates)) else {
            return Err(damaged(&format!(
                "channel {} of block {} has no position or no sampling rate",
                channel + 1,
                block + 1
            )));
        };
        limits::check_rate(path, rate_hz)?;
        // Only a 16-bit export has a scale.
        let (baseline, gain) = (-at(&offsets).unwrap_or(0.0), 1.0 / at(&scales).unwrap_or(1.0));
        let (offset, unit) = (start as u64 - 1, at(&unit_rows).unwrap_or(0.0) as usize);
        let calibration = Calibration { baseline, gain, ..Calibration::NONE };
        Ok(Some(Piece { offset, len: end as u64 - offset, rate_hz, unit, calibration }))
    };
    let block_count = starts.first().map_or(0, Vec::len);
    let channel = |channel| (0..block_count).map(|block| piece(channel, block)).collect();
    let channels: Vec<Vec<Option<Piece>>> = (0..starts.len()).map(channel).collect::<Result<_>>()?;

    let block_days = table("blocktimes")?.concat();
    let starts_s = place_blocks(&channels, &block_days, notes);
    let (titles, units) = (by_name.texts("titles"), by_name.texts("unittext"));
    let mut signals = Vec::new();
    for (index, pieces) in channels.iter().enumerate() {
        let title = titles.get(index).map_or(format!("Channel {}", index + 1), |title| (*title).to_owned());
        // The whole of `data` is then one channel, which may be named so.
        let title = if (channels.len(), block_count) == (1, 1) { format!("data {title}") } else { title };
        let mut rest: Vec<(Piece, f64)> =
            pieces.iter().zip(&starts_s).filter_map(|(it, at)| Some(((*it)?, *at))).collect();
        let first_signal = signals.len();
        while let Some(&(Piece { rate_hz, unit, .. }, _)) = rest.first() {
            let alike;
            (alike, rest) = rest.into_iter().partition(|(piece, _)| (piece.rate_hz, piece.unit) == (rate_hz, unit));
            let label = match signals.len() - first_signal {
                0 => title.clone(),
                earlier => {
                    notes.warn(format!("{} changes its rate or unit between blocks, so it is split", quoted(&title)));
                    format!("{title} #{}", earlier + 1)
                }
            };
            let unit = units.get(unit.wrapping_sub(1)).copied().unwrap_or_default().to_owned();
            let signal = Signal { label, unit, ..joined(&alike, data.channel(0)) };
            limits::check_duration(path, signal.span().end_s)?;
            signals.push(signal);
            limits::check_channels(path, signals.len())?;
        }
    }
    if signals.is_empty() {
        return Err(damaged("all its channels are empty"));
    }
    let clock = block_days.first().and_then(|&days| datenum_clock(days)).unwrap_or(Clock::Unknown);
    Ok(Recording { signals, clock, ..Recording::default() })
}

/// The start of each block, by its date and time.
fn place_blocks(channels: &[Vec<Option<Piece>>], block_days: &[f64], notes: &mut Notes) -> Vec<f64> {
    let dated_s = |block: usize| match datenum_clock(*block_days.get(block)?)? {
        Clock::Dated(wall_s) => Some(wall_s),
        _ => None,
    };
    let (mut starts_s, mut end_s) = (Vec::<f64>::new(), 0.0);
    for block in 0..channels.first().map_or(0, Vec::len) {
        let start_s = starts_s.last().map_or(0.0, |before_s| {
            let own_s = dated_s(block).zip(dated_s(block - 1)).map(|(own_s, last_s)| before_s + own_s - last_s);
            own_s.filter(|own_s| *own_s >= end_s - LONGEST_OVERLAP_S).map_or_else(
                || {
                    notes.warn(format!(
                        "a block's time is missing or lies before the end of the previous block; \
                         it is placed {UNKNOWN_PAUSE_S} s after that block"
                    ));
                    end_s + UNKNOWN_PAUSE_S
                },
                |own_s| own_s.max(end_s),
            )
        });
        let lengths_s = channels.iter().filter_map(|pieces| pieces[block]).map(|it| it.len as f64 / it.rate_hz);
        end_s = start_s + lengths_s.fold(0.0, f64::max);
        starts_s.push(start_s);
    }
    starts_s
}

/// Pieces of one rate, each with its start, as a signal without a label.
fn joined(pieces: &[(Piece, f64)], data: Arc<dyn SampleSource>) -> Signal {
    let (mut stretches, mut placed, mut position) = (Vec::new(), Vec::new(), 0);
    for &(piece, start_s) in pieces {
        stretches.push(Stretch { start_s, samples: position..position + piece.len });
        placed.push((position, piece));
        position += piece.len;
    }
    let (rate_hz, source) = (pieces[0].0.rate_hz, Arc::new(Pieces { data, placed }));
    Signal { label: String::new(), unit: String::new(), rate_hz, stretches, source }
}

struct Pieces {
    data: Arc<dyn SampleSource>,
    /// Each with the position of its first sample in the signal.
    placed: Vec<(u64, Piece)>,
}

impl SampleSource for Pieces {
    fn read(&self, mut position: u64, mut out: &mut [f64]) -> Result<()> {
        while !out.is_empty() {
            let (first, piece) = self.placed[self.placed.partition_point(|&(first, _)| first <= position) - 1];
            let (part, rest) = out.split_at_mut(out.len().min((first + piece.len - position) as usize));
            self.data.read(piece.offset + position - first, part)?;
            piece.calibration.apply(part);
            (position, out) = (position + part.len() as u64, rest);
        }
        Ok(())
    }
}
