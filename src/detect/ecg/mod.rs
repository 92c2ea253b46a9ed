//! ECG to beats, and the quality of the ECG.
//!
//! The signal is cut into blocks. In each, [`slope`] removes offset, unit and dead stretches, [`template`] learns the
//! infant's QRS complex, and [`reading`] follows it through the block. [`join`] makes one series of the blocks, [`leads`]
//! adds what other leads show, and [`detection`] gives the result.

pub(crate) mod api;
mod block;
mod complexes;
mod design;
mod detection;
mod ectopy;
mod evidence;
mod heart;
mod join;
mod kernels;
mod leads;
mod levels;
mod matched;
mod picking;
mod pulse;
mod quality;
mod reading;
mod rhythm;
mod settings;
mod sighting;
mod slope;
mod slow;
mod template;
mod tracking;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use self::block::{Block, Findings, Workspace};
use self::design::{Design, RATES_HZ};
pub(crate) use self::detection::BeatDetection;
use self::join::{Joiner, Lead};
pub(crate) use self::pulse::looks_like_pulse;
pub(crate) use self::settings::BeatSettings;
use crate::recording::{Signal, SourceHandle, Span, Spans};
use crate::{Error, Progress, Result};

/// The blocks whose findings are held at one time.
const BATCH: usize = 512;
/// The blocks that stand for a lead when leads are compared.
const SAMPLED_BLOCKS: usize = 12;
/// This many beats that are too fast to count are worth a warning.
const TOO_FAST_BEATS: usize = 10;

/// The first lead times the beats. The others, best first, are read only where those before them leave a doubt.
pub(crate) fn detect(
    leads: &[Signal<impl SourceHandle>],
    settings: &BeatSettings,
    progress: &Progress,
) -> Result<BeatDetection> {
    let Some((first, others)) = leads.split_first() else { return Ok(BeatDetection::default()) };
    let design = design_for(first, settings)?;
    let whole = covered(leads);
    let other_share = 0.3 / leads.len() as f64;
    let first_part = progress.part(1.0 - other_share * others.len() as f64);
    let Lead { mut beats, dead, too_fast } =
        read_lead(first, whole, &[whole].into_iter().collect(), &design, &first_part)?;

    let mut borrowed = Vec::new();
    for (place, other) in (1..).zip(others) {
        let part = progress.part(other_share);
        let Ok(other_design) = design_for(other, settings) else { continue };
        let second = read_lead(other, whole, &leads::doubtful(&beats, whole), &other_design, &part)?;
        if let Some(merged) = leads::merge(&beats, &second.beats, &design) {
            let added = merged.iter().filter(|beat| leads::partner(&beats, beat.time_s).is_none()).count();
            borrowed.extend((added > 0).then_some((place, added)));
            beats = merged;
        }
    }
    let detection = detection::from_beats(&beats, whole, &dead, settings.longest_pause_s);
    Ok(BeatDetection { borrowed, too_fast: too_fast >= TOO_FAST_BEATS, ..detection })
}

/// From the first sample of any lead to the last.
pub(crate) fn covered(leads: &[Signal<impl SourceHandle>]) -> Span {
    let spans = leads.iter().map(Signal::span).filter(|span| !span.is_empty());
    spans.reduce(|a, b| Span::new(a.start_s.min(b.start_s), a.end_s.max(b.end_s))).unwrap_or_default()
}

/// Reads the blocks that touch `wanted`.
fn read_lead(
    signal: &Signal<impl SourceHandle>,
    whole: Span,
    wanted: &Spans,
    design: &Design,
    progress: &Progress,
) -> Result<Lead> {
    let mut blocks = block::blocks(signal);
    blocks.retain(|block| wanted.overlaps(block.span(signal)));
    let step = progress.each_of(blocks.len());
    let mut joiner = Joiner::default();
    for batch in blocks.chunks(BATCH) {
        examine(signal, batch, design, &step)?.into_iter().for_each(|findings| joiner.add(findings, design.settings));
    }
    Ok(joiner.finish(&signal.gaps(whole), design.settings))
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
            if pair[1].lead_up != sighting::LeadUp::Unreadable && interval_s <= settings.longest_pause_s {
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
        "signal '{}' is sampled at {} Hz, and beat detection needs a rate from {} to {} Hz; \
         check the rate, and that this signal is the ECG",
        signal.label,
        signal.rate_hz,
        RATES_HZ.start(),
        RATES_HZ.end()
    )))
}

#[cfg(test)]
mod tests;
