//! What one recording contributes: the time-frequency table of one run of beats, and a piece of its map.

use serde::{Deserialize, Serialize};

use super::map::CompactMap;
use super::settings::SepsisCoupling;
use crate::analysis::{AnalysisSettings, Physiology};
use crate::document::words;
use crate::events::windows::Window;
use crate::measures::coupling::time_frequency;
use crate::recording::{Row, Span};
use crate::studies::grouped::GroupedCohort;
use crate::studies::runs::sound_runs;
use crate::{Error, Progress, Result};

/// Where breathing spoils a run, the next that is tried starts this share of a run later.
const STEPS_IN_RUN: usize = 32;

/// The rows of the table that hold one band at one threshold, by their places in the settings.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct BandAtThreshold {
    pub level: usize,
    pub band: usize,
}

/// For the values that stand alike in every row of a recording.
pub(super) const ANY_ROW: BandAtThreshold = BandAtThreshold { level: 0, band: 0 };

pub(super) type Infants<'a> = GroupedCohort<'a, Features>;

#[derive(Serialize, Deserialize)]
pub(in crate::studies) struct Features {
    /// For each threshold, a row a band.
    pub(super) rows: Vec<Row>,
    bands: usize,
    /// The share of the run's intervals that cleaning inserted, replaced or rejected.
    pub(super) corrected_fraction: f64,
    pub(super) map: CompactMap,
}

impl Features {
    pub(super) fn of(
        physiology: &Physiology,
        study: &SepsisCoupling,
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Self> {
        let breathing = physiology.breathing_signal_for_study(settings)?;
        let (window, method) = (first_sound_run(physiology, study)?, &settings.coupling.time_frequency);
        let corrected = physiology.beats.labels[window.beats.clone()].iter().filter(|label| label.is_corrected());
        let corrected_fraction = corrected.count() as f64 / study.beats as f64;
        let middle_s = window.span.start_s.midpoint(window.span.end_s);
        let drawn = Span::new(middle_s, middle_s).widen(study.map_s / 2.0).intersect(window.span);
        let table = time_frequency::table(&physiology.beats, breathing, &[window], method, progress)?;
        if table.rows().all(|row| row.get("fraction_above").as_f64().is_none()) {
            return Err(Error::Data(
                "R2 cannot be calculated in any cell, because a series is constant or has too \
                 many gaps"
                    .into(),
            ));
        }
        let map = time_frequency::map(&physiology.beats, breathing, drawn, usize::MAX, method, &progress.part(0.0))?;
        let rows = table.rows().map(with_excess).collect();
        Ok(Self { rows, bands: method.band_edges_hz.len() - 1, corrected_fraction, map: CompactMap::of(&map) })
    }

    pub(super) fn row(&self, place: BandAtThreshold) -> Option<&Row> {
        self.rows.get(place.level * self.bands + place.band)
    }

    /// NaN where the measure is absent.
    pub(super) fn value(&self, place: BandAtThreshold, column: &str) -> f64 {
        self.row(place).and_then(|row| row.get(column).as_f64()).unwrap_or(f64::NAN)
    }
}

fn first_sound_run(physiology: &Physiology, study: &SepsisCoupling) -> Result<Window> {
    let SepsisCoupling { beats, most_corrected_fraction, least_breathing_fraction, .. } = *study;

    let has_breathing = |window: &Window| {
        let unreadable_s: f64 = physiology.unreadable_breathing.inside(window.span).map(Span::duration_s).sum();
        1.0 - unreadable_s / window.span.duration_s() >= least_breathing_fraction
    };
    let runs = sound_runs(&physiology.beats, beats, most_corrected_fraction, beats / STEPS_IN_RUN)?;
    runs.into_iter().map(|run| Window::of_beats(run, &physiology.beats)).find(has_breathing).ok_or_else(|| {
        let least = words::percent(least_breathing_fraction);
        Error::Data(format!("no clean run of {beats} intervals has readable breathing for {least} of the time"))
    })
}

/// Adds `excess_fraction_above`, after the chance level that it subtracts.
fn with_excess(mut row: Row) -> Row {
    const CHANCE: &str = "chance_fraction_above";
    let excess = row.get("fraction_above").as_f64().zip(row.get(CHANCE).as_f64()).map(|(found, chance)| found - chance);
    let after_chance = row.0.iter().position(|(name, _)| name == CHANCE).map_or(row.0.len(), |place| place + 1);
    row.0.insert(after_chance, ("excess_fraction_above".into(), excess.into()));
    row
}
