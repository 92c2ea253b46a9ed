//! The transfer entropy table of a recording or of two columns.

use std::ops::Range;

use rayon::prelude::*;

use super::segments::Finder;
use super::{Lagged, Request, Segment, SegmentsUsed, Transfer, TransferEntropySettings, profile};
use crate::events::windows::Window;
use crate::measures::coupling::{Breathing, complete_runs, state_of};
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Beats, Measures, Row, Span, StateSpan, Table};
use crate::{Progress, Result};

pub(crate) const TRANSFER_ENTROPY: Definition = Definition::new(
    "te_nats",
    "Transfer entropy",
    "nats",
    "How much the past of one signal improves the prediction of the other. It is above 0 even \
     for unrelated signals.",
)
.after("Lucchini 2020");

pub(crate) const FAMILY: Family = Family { name: "transfer_entropy", measures: &[TRANSFER_ENTROPY] };

/// What the `source` and `target` columns call the two series of a recording.
pub(crate) const SERIES_NAMES: [&str; 2] = ["rr", "resp"];

/// For each window, both directions at every lag. A window without a clean segment has its rows, with the reason.
pub(crate) fn table(
    beats: &Beats,
    breathing: Breathing,
    windows: &[Window],
    states: &[StateSpan],
    request: Request,
    progress: &Progress,
) -> Result<Table> {
    let settings = request.settings;
    let finder = Finder { beats, breaths: None, breathing, states, settings };
    let most = if settings.segments == SegmentsUsed::First { 1 } else { usize::MAX };
    let step = progress.each_of(windows.len());
    let rows_of_window = |window: &Window| -> Result<Vec<Row>> {
        let segments = finder.find(window.beats.clone(), most)?;
        let place = |segment: Option<&Segment>| Place {
            window: Some(window.span),
            state: Some(segment.map_or_else(|| state_of(states, window.span), |segment| segment.state.clone())),
            segment: segment.map(|segment| segment.span),
            remark: None,
        };
        if segments.is_empty() {
            step.done()?;
            return Ok(place(None).rows(
                SERIES_NAMES,
                &no_profile(request.lags, no_segment(window, settings)),
                settings,
            ));
        }
        let step = step.each_of(segments.len());
        let rows_of_segment = |segment: &Segment| {
            let profile = profile(segment.series(), segment.key(), request, &step)?;
            Ok(place(Some(segment)).rows(SERIES_NAMES, &profile, settings))
        };
        Ok(segments.par_iter().map(rows_of_segment).collect::<Result<Vec<_>>>()?.concat())
    };
    let rows = windows.par_iter().map(rows_of_window).collect::<Result<Vec<_>>>()?;
    Ok(table_of(rows.into_iter().flatten()))
}

/// Both directions at every lag for two columns: their longest complete stretch, or segments if that is very long.
pub(crate) fn pair_table(
    names: [&str; 2],
    values: [&[f64]; 2],
    rate_hz: Option<f64>,
    request: Request,
    progress: &Progress,
) -> Result<Table> {
    let (rows, settings) = (values[0].len(), request.settings);
    let runs = complete_runs(values);
    let longest = runs.iter().rev().max_by_key(|run| run.len()).cloned().unwrap_or_default();
    let (parts, remark) = if longest.len() > settings.whole_columns_up_to_rows.max(settings.segment_beats) {
        let length = settings.segment_beats;
        let firsts = runs.into_iter().flat_map(|run| (run.start..(run.end + 1).saturating_sub(length)).step_by(length));
        let remark = format!("{rows} rows are cut into segments (setting whole_columns_up_to_rows)");
        (firsts.map(|first| first..first + length).collect(), Some(remark))
    } else {
        let remark = format!("values are missing: used the longest complete stretch, {} of {rows} rows", longest.len());
        (vec![longest.clone()], (longest.len() < rows).then_some(remark))
    };

    let span =
        |part: &Range<usize>| rate_hz.map(|rate_hz| Span::new(part.start as f64 / rate_hz, part.end as f64 / rate_hz));
    let step = progress.each_of(parts.len());
    let rows_of_part = |part: &Range<usize>| {
        let place = Place { window: span(part), state: None, segment: span(part), remark: remark.clone() };
        let profile = profile(values.map(|column| &column[part.clone()]), part.start as u64, request, &step)?;
        Ok(place.rows(names, &profile, settings).into_iter().map(|row| row.with("first_row", part.start + 1)).collect())
    };
    let rows: Vec<Vec<Row>> = parts.par_iter().map(rows_of_part).collect::<Result<_>>()?;
    Ok(table_of(rows.into_iter().flatten()))
}

fn no_segment(window: &Window, settings: &TransferEntropySettings) -> Absent {
    let (found, needed) = (window.beats.len(), settings.segment_beats);
    Absent::new(if found < needed {
        format!("{found} beats are fewer than the {needed} of a segment (setting segment_beats)")
    } else {
        let percent = (settings.max_corrected_fraction * 1e4).round() / 100.0;
        format!(
            "no {needed} consecutive beats with readable breathing, no gap and at most {percent} \
             % corrected"
        )
    })
}

fn no_profile(lags: &[usize], reason: Absent) -> Vec<Lagged> {
    let directions = [0, 1].into_iter().flat_map(|source| lags.iter().map(move |&lag| (source, lag)));
    directions.map(|(source, lag)| Lagged { source, lag, transfer: Err(reason.clone()) }).collect()
}

fn table_of(rows: impl IntoIterator<Item = Row>) -> Table {
    // A row of nothing names the columns, so that a table without rows has them too.
    let blank = Place::default().rows(SERIES_NAMES, &no_profile(&[0], Absent::new("")), &Default::default());
    let mut table = Table::with_columns(blank[0].0.iter().map(|(name, _)| name.as_ref()));
    rows.into_iter().for_each(|row| table.push(row));
    table
}

/// Where a profile comes from.
#[derive(Default)]
struct Place {
    window: Option<Span>,
    state: Option<String>,
    segment: Option<Span>,
    remark: Option<String>,
}

impl Place {
    fn rows(&self, names: [&str; 2], profile: &[Lagged], settings: &TransferEntropySettings) -> Vec<Row> {
        profile.iter().map(|lagged| self.row(names, lagged, settings)).collect()
    }

    fn row(&self, names: [&str; 2], lagged: &Lagged, settings: &TransferEntropySettings) -> Row {
        let found = lagged.transfer.as_ref().ok();
        let mut measures = Measures::default();
        measures.add(TRANSFER_ENTROPY.column, lagged.transfer.clone().map(|transfer| transfer.te_nats));
        measures.add("p_value", lagged.transfer.clone().and_then(|transfer| transfer.p_value));
        measures.add("p_shift", lagged.transfer.clone().and_then(|transfer| transfer.p_shift));
        self.remark.iter().for_each(|remark| measures.remark(remark));
        if found.and_then(|transfer| transfer.source_lags.first()).is_some_and(|&lag| lag < 0) {
            measures.remark("uses future values of the source");
        }
        let listed = |lags: fn(&Transfer) -> &[i64]| {
            found.map(|transfer| lags(transfer).iter().map(i64::to_string).collect::<Vec<_>>().join(" "))
        };

        let mut row = Row::default()
            .with("start_s", self.window.map(|span| span.start_s))
            .with("end_s", self.window.map(|span| span.end_s))
            .with("state", self.state.clone())
            .with("source", names[lagged.source].to_owned())
            .with("target", names[1 - lagged.source].to_owned())
            .with("convention", settings.convention.name())
            .with("lag", lagged.lag);
        measures.append_to(&mut row);
        row.with("source_lags", listed(|transfer| &transfer.source_lags))
            .with("target_lags", listed(|transfer| &transfer.target_lags))
            .with("p_floor", found.and_then(|transfer| transfer.p_floor.clone().ok()))
            .with("points", found.map(|transfer| transfer.points))
            .with("segment_start_s", self.segment.map(|span| span.start_s))
            .with("segment_end_s", self.segment.map(|span| span.end_s))
            .with("notes", measures.notes())
    }
}
