//! One row for each period and each sleep state.

mod counts;
mod windowed;

use rayon::prelude::*;

use super::Analysis;
use crate::input::periods::PeriodTime;
use crate::recording::{Row, Span, Table, UNKNOWN_STATE, state_runs};
use crate::{Progress, Result};

/// The periods that the user named, and the table of those and of the sleep states.
#[derive(Clone, Debug, Default)]
pub(crate) struct PeriodResults {
    /// They are the first rows of the table.
    pub named: Vec<PeriodTime>,
    pub table: Table,
}

impl PeriodResults {
    pub(super) fn of(analysis: &Analysis, named: &[PeriodTime], progress: &Progress) -> Result<Self> {
        let states = states(analysis);
        let all: Vec<(&PeriodTime, bool)> =
            named.iter().map(|period| (period, false)).chain(states.iter().map(|state| (state, true))).collect();
        let rows: Vec<Row> = all
            .par_iter()
            .map(|&(period, is_state)| row(analysis, period, is_state, progress))
            .collect::<Result<_>>()?;
        let mut table = Table::default();
        rows.into_iter().for_each(|row| table.push(row));
        Ok(Self { named: named.to_vec(), table: analysis.physiology.on_clock(table) })
    }
}

impl Analysis {
    /// One row for each period and each sleep state: its time, its events and their rates, and its measures.
    pub fn periods(&self) -> Option<&Table> {
        Some(&self.periods.table).filter(|table| !table.is_empty())
    }
}

/// The time of unknown state comes last, so that the rows add up to the recording.
fn states(analysis: &Analysis) -> Vec<PeriodTime> {
    let physiology = &analysis.physiology;
    let mut found = std::collections::BTreeMap::<(bool, String), Vec<Span>>::new();
    for run in state_runs(&physiology.states, physiology.span) {
        found.entry((run.state == UNKNOWN_STATE, run.state)).or_default().push(run.span);
    }
    if found.keys().all(|(is_unknown, _)| *is_unknown) {
        return Vec::new();
    }
    let origin = if physiology.states_estimated { "estimated" } else { "given" };
    found
        .into_iter()
        .map(|((_, name), spans)| PeriodTime { name, origin, spans: spans.into_iter().collect() })
        .collect()
}

fn row(analysis: &Analysis, period: &PeriodTime, is_state: bool, progress: &Progress) -> Result<Row> {
    let spans = period.spans.as_slice();
    let mut row = Row::default()
        .with("period", period.name.clone())
        .with("kind", if is_state { "state" } else { "period" })
        .with("origin", period.origin)
        .with("stretches", spans.len())
        .with("start_s", spans.first().map(|span| span.start_s))
        .with("end_s", spans.last().map(|span| span.end_s))
        .with("duration_s", period.spans.total_s());
    counts::add(&mut row, &analysis.physiology, &period.spans, &analysis.settings);
    let note = windowed::add(&mut row, analysis, &period.spans, is_state, progress)?;
    Ok(row.with("notes", note))
}
