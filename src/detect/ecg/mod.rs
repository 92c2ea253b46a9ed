//! ECG to beats, and the quality of the ECG.
//!
//! The signal is cut into blocks. In each, [`slope`] removes offset, unit and dead stretches, [`template`] learns the
//! infant's QRS complex, [`matched`] finds where it fits, [`evidence`] weighs each fit, [`rhythm`] picks the likeliest
//! sequence and [`quality`] keeps what can be believed. [`join`] makes one series of the blocks.

pub(crate) mod api;
mod block;
mod design;
mod evidence;
mod join;
mod kernels;
mod levels;
mod matched;
mod quality;
mod rhythm;
mod slope;
mod template;

use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use self::block::{Block, Findings, Workspace};
use self::design::Design;
use self::join::Joiner;
use crate::recording::{Beats, Signal, SourceHandle, Spans};
use crate::{Error, Progress, Result};

const RATES_HZ: RangeInclusive<f64> = 50.0..=50_000.0;
/// The blocks whose findings are held at one time.
const BATCH: usize = 512;
/// The blocks that stand for a lead when leads are compared.
const SAMPLED_BLOCKS: usize = 12;

settings! {
    /// Finding heartbeats in the ECG. Every value is our choice.
    struct BeatSettings {
        /// Two beats are never closer than this. 0.16 s allows 375 beats a minute.
        shortest_interval_s: f64 = 0.16, 0.1..=0.4;
        /// A longer stretch without a beat is unreadable, since a loose lead looks the same as a pause.
        longest_pause_s: f64 = 3.0, 1.0..=60.0;
        /// The middle of the band in which the first QRS complexes are sought, before their shape is known.
        qrs_frequency_hz: f64 = 24.0, 12.0..=35.0;
        /// A signal that keeps one value for this long is flat or clipped.
        shortest_flat_s: f64 = 0.2, 0.05..=10.0;
        /// Missing samples are bridged by a straight line for up to this long.
        longest_bridge_s: f64 = 0.012, 0.0..=0.05;
        /// A stretch is readable while its beats stand this many standard deviations above the noise. The peaks of pure
        /// noise reach about 2.5.
        readable_signal_to_noise: f64 = 3.2, 2.0..=10.0;
        /// Where beats stand fewer standard deviations than this above the noise, the ECG is poor: it could hide one.
        clean_signal_to_noise: f64 = 5.0, 1.0..=20.0;
    }
}

pub(crate) struct BeatDetection {
    /// An interval across an unreadable span is NaN.
    pub beats: Beats,
    pub unreadable: Spans,
    /// Readable, but noisy enough to hide a beat.
    pub poor: Spans,
}

pub(crate) fn detect(
    signal: &Signal<impl SourceHandle>,
    settings: &BeatSettings,
    progress: &Progress,
) -> Result<BeatDetection> {
    let design = design_for(signal, settings)?;
    let blocks = block::blocks(signal);
    let step = progress.each_of(blocks.len());
    let mut joiner = Joiner::default();
    for batch in blocks.chunks(BATCH) {
        examine(signal, batch, &design, &step)?.into_iter().for_each(|findings| joiner.add(findings, settings));
    }
    Ok(joiner.finish(signal.span(), &signal.gaps(signal.span()), settings))
}

/// From 0 for no ECG to nearly 1: the share of time between believable beats, weighted by how clear they are.
pub(crate) fn lead_quality(signal: &Signal, settings: &BeatSettings) -> Result<f64> {
    if !RATES_HZ.contains(&signal.rate_hz) {
        return Ok(0.0);
    }
    let blocks = block::blocks(signal);
    let stride = blocks.len().div_ceil(SAMPLED_BLOCKS).max(1);
    let sampled: Vec<Block> = blocks.into_iter().skip(stride / 2).step_by(stride).collect();
    let findings = examine(signal, &sampled, &Design::new(signal.rate_hz, settings), &Progress::default())?;

    let mut clear_s = 0.0;
    for section in findings.iter().flat_map(|findings| &findings.sections) {
        for pair in section.beats.windows(2).filter(|pair| section.span.contains(pair[1].time_s)) {
            let interval_s = pair[1].time_s - pair[0].time_s;
            if pair[1].lead_up != quality::LeadUp::Unreadable && interval_s <= settings.longest_pause_s {
                let power_ratio = f64::from(pair[1].signal_to_noise).powi(2);
                clear_s += interval_s * power_ratio / (power_ratio + 25.0);
            }
        }
    }
    let total_s: f64 = findings.iter().map(|findings| findings.span.duration_s()).sum();
    Ok(if total_s > 0.0 { (clear_s / total_s).min(1.0) } else { 0.0 })
}

fn examine(
    signal: &Signal<impl SourceHandle>,
    blocks: &[Block],
    design: &Design,
    step: &Progress,
) -> Result<Vec<Findings>> {
    // Fresh buffers cost page faults, so there are only as many as threads at work.
    let idle = Mutex::new(Vec::<Workspace>::new());
    let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    let one = |block: &Block| {
        step.done()?;
        let mut workspace = idle().pop().unwrap_or_default();
        let findings = workspace.examine(signal, block, design);
        idle().push(workspace);
        findings
    };
    // Collected whole, so that the error reported is the first in time at any thread count.
    blocks.par_iter().map(one).collect::<Vec<_>>().into_iter().collect()
}

fn design_for<'a>(signal: &Signal<impl SourceHandle>, settings: &'a BeatSettings) -> Result<Design<'a>> {
    if RATES_HZ.contains(&signal.rate_hz) {
        return Ok(Design::new(signal.rate_hz, settings));
    }
    Err(Error::Data(format!(
        "signal '{}' is sampled at {} Hz, and beats can be found only from {} to {} Hz; check the rate, and that this \
         signal is the ECG",
        signal.label,
        signal.rate_hz,
        RATES_HZ.start(),
        RATES_HZ.end()
    )))
}

#[cfg(test)]
mod tests;
