//! One recording from the choice of lead to its results, in memory.

mod beats;
mod breathing_measures;
mod breaths;
mod cleaned_beats;
mod excerpt;
mod findings;
mod lead_agreement;
mod measures;
mod periods;
mod physiology;
mod prepare;
mod resolution;
mod reviewed;
mod settings;
mod source;
mod summary;
mod trend_summary;
mod trends;
mod unused;

pub(crate) use beats::choose_leads;
use beats::{FoundBeats, find_beats};
pub(crate) use breathing_measures::BreathingTables;
pub(crate) use breaths::choose_breathing;
#[cfg(feature = "cli")]
pub(crate) use findings::Findings;
pub(crate) use findings::Needs;
pub(crate) use measures::transfer_entropy_request;
pub(crate) use periods::PeriodResults;
pub(crate) use physiology::Physiology;
pub(crate) use prepare::prepare;
pub(crate) use resolution::{CommonStep, resolution_ms};
pub(crate) use settings::{AnalysisSettings, Stage};
pub(crate) use source::{Source, analysed_span};
pub(crate) use trend_summary::{ABD_LENGTHS_S, TrendResults};
pub(crate) use unused::Purpose;

use crate::detect::ecg;
use crate::measures::coupling;
use crate::recording::{Beats, EventKind, Label, Note, Table};
use crate::{Progress, Result};

/// Everything measured on one recording. [`analyze`](crate::analyze) makes it.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// Without its `raw_beats`, since weeks of them are large. `raw` has what is still needed.
    pub(crate) physiology: Physiology,
    pub(crate) raw: RawFacts,
    pub(crate) settings: AnalysisSettings,
    pub(crate) hrv: Table,
    pub(crate) information: Option<Table>,
    pub(crate) transfer_entropy: Option<Table>,
    pub(crate) time_frequency: Option<Table>,
    pub(crate) breathing: BreathingTables,
    pub(crate) trends: Option<TrendResults>,
    pub(crate) periods: PeriodResults,
}

/// What is kept of the beats before cleaning.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RawFacts {
    pub resolution_ms: f64,
    pub has_ectopic_beats: bool,
}

impl RawFacts {
    fn of(beats: &Beats) -> Self {
        Self { resolution_ms: resolution_ms(beats), has_ectopic_beats: beats.count(Label::Ectopic) > 0 }
    }
}

impl Analysis {
    pub(crate) fn of(source: Source, settings: &AnalysisSettings, progress: &Progress) -> Result<Self> {
        let with_coupling = !settings.skip.contains(&Stage::Coupling);
        let coupling_share = if with_coupling && !source.opened.breathing.is_empty() { 0.9 } else { 0.0 };
        let basic = progress.part(1.0 - coupling_share);
        let mut physiology = prepare(&source, settings, Needs::EVENTS.with_sleep_states(), &basic.part(0.8))?;
        let has_breaths = physiology.breaths.as_ref().is_some_and(|breaths| breaths.len() > 0);
        if physiology.beats.len() == 0 && !has_breaths && physiology.trends.is_empty() {
            // An ECG that is buried in noise is a result, with its warning. A pulse wave is the wrong channel.
            let lead = physiology.ecg.as_ref().filter(|_| physiology.beats_detected);
            if lead.map(ecg::looks_like_pulse).transpose()?.unwrap_or(true) {
                physiology.require_beats(&source)?;
            }
        }
        settings.warn_of_unused(Purpose::Analysis, &mut physiology.notes);
        // Given beats are shared with the input, and would outlive their use.
        drop(source.opened);
        let analysis = Self::measure(physiology, settings, &basic, coupling_share, progress)?;
        Ok(Self { periods: PeriodResults::of(&analysis, &source.periods, &progress.part(0.0))?, ..analysis })
    }

    /// For a study, which has prepared the recording itself.
    pub(crate) fn from_physiology(
        physiology: Physiology,
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Self> {
        Self::measure(physiology, settings, &progress.part(0.5), 0.5, progress)
    }

    fn measure(
        mut physiology: Physiology,
        settings: &AnalysisSettings,
        basic: &Progress,
        coupling_share: f64,
        progress: &Progress,
    ) -> Result<Self> {
        let with_coupling = !settings.skip.contains(&Stage::Coupling);
        let part = |weight: f64| progress.part(coupling_share * weight);
        let is_chosen = |family| with_coupling && settings.measures.has_family(family);
        let has_bradycardia = physiology.events.iter().any(|event| event.kind == EventKind::Bradycardia);
        let features = physiology.trend_table(settings, &basic.part(0.0))?;
        let trends = features.map(|features| TrendResults::of(&physiology, features, settings));
        let windows = if physiology.has_only_trends() { Vec::new() } else { physiology.windows(settings) };
        let hrv = physiology.hrv(&windows, settings, &basic.part(0.2))?;

        let (mut information, mut transfer_entropy, mut time_frequency) = (None, None, None);
        if has_bradycardia && is_chosen(&coupling::information::FAMILY) {
            information = physiology.information(false, settings, &part(0.15))?;
        }
        let raw = RawFacts::of(&physiology.raw_beats);
        physiology.raw_beats = Default::default();
        if is_chosen(&coupling::transfer_entropy::FAMILY) {
            transfer_entropy = physiology.transfer_entropy(&windows, &[0], settings, &part(0.6))?;
        }
        if is_chosen(&coupling::time_frequency::FAMILY) {
            time_frequency = physiology.time_frequency(&windows, settings, &part(0.15))?;
        }
        let hrv = physiology.on_clock(hrv);
        let [transfer_entropy, time_frequency] =
            [transfer_entropy, time_frequency].map(|table| table.map(|table| physiology.on_clock(table)));
        let breathing = BreathingTables::of(&mut physiology, &windows, settings, &part(0.1))?;
        Ok(Self {
            physiology,
            raw,
            settings: settings.clone(),
            hrv,
            breathing,
            information,
            transfer_entropy,
            time_frequency,
            trends,
            periods: PeriodResults::default(),
        })
    }

    /// The recording's name, taken from its file.
    pub fn name(&self) -> &str {
        &self.physiology.name
    }

    /// One row a heartbeat: `time_s`, `rr_ms`, `label`.
    pub fn beats(&self) -> Table {
        self.physiology.on_clock(self.physiology.beats.table())
    }

    /// One row a breath: `time_s`, `onset_s`, `interval_s`, `label`. It has no rows if there was no breathing signal.
    pub fn breaths(&self) -> Table {
        self.physiology.on_clock(self.physiology.breath_table())
    }

    /// One row a bradycardia, apnoea, pause, run of periodic breathing, desaturation, movement or unreadable span.
    ///
    /// The `kind` of an event that was rejected in review starts with `rejected_`.
    pub fn events(&self) -> Table {
        self.physiology.on_clock(self.physiology.event_table())
    }

    /// One row a run of one sleep state: `start_s`, `end_s`, `state`, `origin`.
    pub fn states(&self) -> Table {
        self.physiology.on_clock(self.physiology.state_table())
    }

    /// Heart-rate variability, one row a window.
    pub fn hrv(&self) -> &Table {
        &self.hrv
    }

    /// The information measures in and outside bradycardia, if there were breaths and bradycardias.
    pub fn information(&self) -> Option<&Table> {
        self.information.as_ref()
    }

    /// Transfer entropy in both directions for each window, if there was a breathing signal.
    pub fn transfer_entropy(&self) -> Option<&Table> {
        self.transfer_entropy.as_ref()
    }

    /// Time-frequency correlation by band for each window, if there was a breathing signal.
    pub fn time_frequency(&self) -> Option<&Table> {
        self.time_frequency.as_ref()
    }

    /// The features of the heart rate, SpO2 and breathing rate, one row a window, if there were such trends.
    pub fn trends(&self) -> Option<&Table> {
        Some(&self.trends.as_ref()?.features)
    }

    /// The oxygenation and the events of the trends, one row a day, if the recording lasts over 36 hours.
    pub fn days(&self) -> Option<&Table> {
        self.trends.as_ref()?.days.as_ref()
    }

    /// One row: the duration, the usable share, the event counts and the median of each measure.
    pub fn summary(&self) -> Table {
        let mut table = Table::default();
        table.push(self.summary_row());
        table
    }

    /// What was guessed, repaired or skipped.
    pub fn notes(&self) -> &[Note] {
        &self.physiology.notes.0
    }
}
