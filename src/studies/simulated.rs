//! For tests: a study on the true beats and breaths of its simulated cohort, which spares files and detection.

use rayon::prelude::*;

use super::{Context, Study, StudyResult, StudySettings};
use crate::Progress;
use crate::analysis::{AnalysisSettings, Physiology};
use crate::input::Member;
use crate::recording::{Notes, Row, Span, Table};
use crate::simulate::cohort::{CohortOptions, Planned};
use crate::simulate::{self, Sensors, Simulated};

pub(super) struct Trial {
    pub study: Study,
    pub options: CohortOptions,
    pub analysis: AnalysisSettings,
    pub settings: StudySettings,
}

impl Trial {
    pub fn new(study: Study, effect: f64, infants: usize, hours: f64) -> Self {
        let options = CohortOptions { effect, infants: Some(infants), hours: Some(hours) };
        Self { study, options, analysis: AnalysisSettings::default(), settings: StudySettings::default() }
    }

    pub fn context(&self) -> Context<'_> {
        Context::new(self.study, &self.analysis, &self.settings, &mut Notes::default()).unwrap()
    }

    pub fn run(&self, seed: u64) -> StudyResult {
        let (protocol, context, progress) = (self.settings.protocol(self.study), self.context(), Progress::default());
        let measure = |planned: &Planned| {
            let Simulated { breathing, truth, .. } = simulate::infant(&planned.visit.infant, planned.seed).unwrap();
            let physiology = Physiology {
                span: Span::new(0.0, planned.visit.infant.duration_s),
                breathing: Some(breathing),
                raw_beats: truth.beats.clone().into(),
                beats: truth.beats,
                raw_breaths: Some(truth.breaths.clone()),
                breaths: Some(truth.breaths),
                events: truth.events,
                states: truth.states,
                ..Physiology::default()
            };
            let (name, subject) = (planned.name.clone(), planned.subject.clone());
            let member = Member { name, subject, columns: planned.row(), ..Member::default() };
            Some((member, protocol.features(&physiology, &context, &progress).ok()?))
        };
        let sensors = Sensors { breathing_rate_hz: 20.0, ..Sensors::default() };
        let cohort = protocol.simulation().plan(&self.options, &sensors, seed).unwrap();
        let measured: Vec<_> = cohort.par_iter().filter_map(measure).collect();
        let recordings: Vec<_> = measured.iter().map(|(member, features)| (member, features)).collect();
        protocol.conclude(&recordings, &context, &progress).unwrap()
    }
}

pub(super) fn table<'a>(result: &'a StudyResult, name: &str) -> &'a Table {
    &result.tables.iter().find(|(own, _)| *own == name).unwrap().1
}

/// The rows of a table that hold the `wanted` text or number in each named column.
pub(super) fn rows(result: &StudyResult, table: &str, wanted: &[(&str, &str)]) -> Vec<Row> {
    let holds = |row: &Row, &(column, value): &(&str, &str)| match row.get(column).as_f64() {
        Some(number) => value.parse() == Ok(number),
        None => row.get(column).as_str().unwrap_or_default() == value,
    };
    let tables = result.tables.iter().filter(|(name, _)| *name == table);
    tables.flat_map(|(_, table)| table.rows()).filter(|row| wanted.iter().all(|cell| holds(row, cell))).collect()
}

/// One column of the only such row.
#[track_caller]
pub(super) fn number(result: &StudyResult, table: &str, wanted: &[(&str, &str)], column: &str) -> f64 {
    let found = rows(result, table, wanted);
    assert_eq!(found.len(), 1, "{wanted:?}");
    found[0].get(column).as_f64().unwrap_or_else(|| panic!("no {column} in {:?}", found[0]))
}

/// The share of the `wanted` tests with p < 0.05, among those that gave one.
pub(super) fn rejected_share(results: &[StudyResult], wanted: &[(&str, &str)]) -> f64 {
    let tests = results.iter().flat_map(|result| rows(result, "tests", wanted));
    let rejections: Vec<f64> = tests.filter_map(|row| Some(f64::from(row.get("p_value").as_f64()? < 0.05))).collect();
    crate::dsp::describe::mean(&rejections)
}
