//! What one recording contributes: the lagged transfer entropy of each of its clean segments.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::estimate::Estimate;
use super::settings::InformationTransfer;
use crate::analysis::{AnalysisSettings, Physiology};
use crate::document::words;
use crate::dsp::describe::mean;
use crate::measures::coupling::transfer_entropy::{self, SERIES_NAMES, Segment};
use crate::recording::{Breaths, Row, Span};
use crate::{Error, Progress, Result};

#[derive(Serialize, Deserialize)]
pub(in crate::studies) struct Features {
    /// At least one.
    pub(super) segments: Vec<SegmentEstimates>,
    pub(super) states_estimated: bool,
    /// The clean segments that gave no estimate at some lag.
    pub(super) unmeasured: usize,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SegmentEstimates {
    pub span_s: [f64; 2],
    pub state: String,
    pub corrected_fraction: f64,
    pub breaths_per_minute: Option<f64>,
    pub estimates: Vec<Estimate>,
}

impl Features {
    pub(super) fn of(
        physiology: &Physiology,
        study: &InformationTransfer,
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Self> {
        let (segments, lags) = (clean_segments(physiology, study, settings)?, study.lags());
        let step = progress.each_of(segments.len());
        let measure = |segment: &Segment| {
            let profile =
                transfer_entropy::profile(segment.series(), segment.key(), study.request(&lags, settings), &step)?;
            Ok(Estimate::profile(profile).map(|estimates| SegmentEstimates {
                span_s: [segment.span.start_s, segment.span.end_s],
                state: segment.state.clone(),
                corrected_fraction: segment.corrected_fraction,
                breaths_per_minute: physiology
                    .breaths
                    .as_ref()
                    .and_then(|breaths| rate_per_minute(breaths, segment.span)),
                estimates,
            }))
        };
        let (mut measured, mut failure) = (Vec::new(), None);
        for outcome in segments.par_iter().map(measure).collect::<Result<Vec<_>>>()? {
            match outcome {
                Ok(segment) => measured.push(segment),
                Err(reason) => failure = Some(reason),
            }
        }
        match failure {
            Some(reason) if measured.is_empty() => Err(reason),
            _ => Ok(Self {
                unmeasured: segments.len() - measured.len(),
                segments: measured,
                states_estimated: physiology.states_estimated,
            }),
        }
    }

    /// A row for each segment, direction and lag.
    pub(super) fn rows(&self, group: &str) -> Vec<Row> {
        let mut rows = Vec::new();
        for (segment, number) in self.segments.iter().zip(1_usize..) {
            let keys = Row::default()
                .with("compared_group", group.to_owned())
                .with("segment", number)
                .with("start_s", segment.span_s[0])
                .with("end_s", segment.span_s[1])
                .with("state", segment.state.clone());
            rows.extend(segment.estimates.iter().map(|estimate| {
                let row =
                    estimate.row(keys.clone(), SERIES_NAMES).with("breaths_per_minute", segment.breaths_per_minute);
                row.with("corrected_fraction", segment.corrected_fraction)
            }));
        }
        rows
    }
}

/// Fails, with the rule that is to blame, if there is none.
fn clean_segments(
    physiology: &Physiology,
    study: &InformationTransfer,
    settings: &AnalysisSettings,
) -> Result<Vec<Segment>> {
    let (breathing, method) = (physiology.breathing_signal_for_study(settings)?, &settings.coupling.transfer_entropy);
    let find = |breaths| {
        transfer_entropy::segments_by_state(
            &physiology.beats,
            breaths,
            breathing,
            &physiology.states,
            physiology.span,
            method,
        )
    };
    let segments = find(physiology.breaths.as_ref().filter(|_| study.limit_corrected_breaths))?;
    if !segments.is_empty() {
        return Ok(segments);
    }
    let (beats, limit) = (method.segment_beats, words::percent(method.max_corrected_fraction));
    Err(Error::Data(match find(None)?.is_empty() {
        true => format!(
            "there is no run of {beats} consecutive beats in one sleep state with readable \
             breathing, no gap and at most {limit} corrected"
        ),
        false => format!(
            "every run of {beats} clean beats has over {limit} of its breaths rejected; set \
             study.information_transfer.limit_corrected_breaths = false to remove this criterion"
        ),
    }))
}

fn rate_per_minute(breaths: &Breaths, span: Span) -> Option<f64> {
    let intervals_s: Vec<f64> = span.select(&breaths.times_s).filter_map(|index| breaths.accepted_s(index)).collect();
    Some(60.0 / mean(&intervals_s)).filter(|rate| rate.is_finite())
}
