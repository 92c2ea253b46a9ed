//! The tables that rest on single breaths: breathing variability, synchronisation, RSA and PRSA.

use super::{Analysis, AnalysisSettings, Physiology, Stage};
use crate::dsp::describe::median;
use crate::events::windows::Window;
use crate::measures::coupling::stretches::Rhythms;
use crate::measures::coupling::{prsa, rsa, synchronisation};
use crate::measures::{Selection, breathing};
use crate::recording::{Row, Table};
use crate::{Progress, Result};

/// Each is `None` if it was not chosen, or if the recording lacks the breathing for it.
#[derive(Clone, Debug, Default)]
pub(crate) struct BreathingTables {
    variability: Option<Table>,
    synchronisation: Option<Table>,
    rsa: Option<Table>,
    /// With its curves.
    prsa: Option<[Table; 2]>,
}

impl BreathingTables {
    pub(super) fn of(
        physiology: &mut Physiology,
        windows: &[Window],
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Self> {
        let (mut tables, selection, step) = (Self::default(), &settings.measures, &progress.each_of(4));
        if selection.has_family(&breathing::FAMILY) {
            tables.variability = physiology.breathing_variability(windows, selection, settings, step)?;
        }
        let is_chosen = |family| selection.has_family(family) && !settings.skip.contains(&Stage::Coupling);
        if is_chosen(&synchronisation::FAMILY) {
            tables.synchronisation = physiology.synchronisation(windows, settings, step)?;
        }
        if is_chosen(&rsa::FAMILY) {
            tables.rsa = physiology.rsa(windows, settings, step)?;
        }
        if is_chosen(&prsa::FAMILY) {
            tables.prsa = physiology.prsa(windows, settings, step)?;
            if tables.prsa.is_none() && physiology.breaths.is_some() {
                physiology.notes.say(
                    "phase-rectified signal averaging (PRSA) was skipped, because it needs \
                         the breathing waveform, not only the times of breaths",
                );
            }
        }
        let Self { variability, synchronisation, rsa, prsa } = &mut tables;
        for table in [variability, synchronisation, rsa].into_iter().flatten().chain(prsa.iter_mut().flatten()) {
            *table = physiology.on_clock(std::mem::take(table));
        }
        Ok(tables)
    }

    /// Adds the windows of another stretch, for the medians.
    pub(super) fn append(&mut self, other: &Self) {
        let own = [&mut self.variability, &mut self.synchronisation, &mut self.rsa];
        for (table, more) in own.into_iter().zip([&other.variability, &other.synchronisation, &other.rsa]) {
            more.iter().for_each(|more| table.get_or_insert_default().append(more));
        }
    }

    /// The median of each chosen measure that has one value a window, but not of its p-value.
    pub(super) fn add_medians(&self, summary: &mut Row, selection: &Selection) {
        for (family, table) in [
            (breathing::FAMILY, &self.variability),
            (synchronisation::FAMILY, &self.synchronisation),
            (rsa::FAMILY, &self.rsa),
        ] {
            // A measure of coupling means little without its chance level, so those families come whole.
            let comes_whole = family.name != breathing::FAMILY.name && selection.has_family(&family);
            let columns =
                family.measures.iter().map(|measure| measure.column).filter(|column| !column.starts_with("p_"));
            for column in columns.filter(|column| comes_whole || selection.has_column(&family, column)) {
                summary.set(column, table.as_ref().and_then(|table| Some(median(&table.numbers(column)?))));
            }
        }
    }
}

impl Physiology {
    pub fn breathing_variability(
        &self,
        windows: &[Window],
        selection: &Selection,
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Option<Table>> {
        let method = &settings.breathing_variability;
        let table = |breaths| breathing::table(breaths, &self.events, windows, selection, method, progress);
        self.breaths.as_ref().map(table).transpose()
    }

    pub fn rhythms<'a>(&'a self, settings: &'a AnalysisSettings) -> Option<Rhythms<'a>> {
        Some(Rhythms {
            beats: &self.beats,
            breaths: self.breaths.as_ref()?,
            signal: self.breathing_for_coupling(settings),
            events: &self.events,
            states: &self.states,
            settings: &settings.coupling.stretches,
            seed: settings.seed,
        })
    }

    pub fn synchronisation(
        &self,
        windows: &[Window],
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Option<Table>> {
        let table = |rhythms| synchronisation::table(rhythms, windows, &settings.coupling.synchronisation, progress);
        self.rhythms(settings).map(table).transpose()
    }

    pub fn rsa(&self, windows: &[Window], settings: &AnalysisSettings, progress: &Progress) -> Result<Option<Table>> {
        self.rhythms(settings).map(|rhythms| rsa::table(rhythms, windows, &settings.coupling.rsa, progress)).transpose()
    }

    pub fn prsa(
        &self,
        windows: &[Window],
        settings: &AnalysisSettings,
        progress: &Progress,
    ) -> Result<Option<[Table; 2]>> {
        let tables = |rhythms| prsa::tables(rhythms, windows, &settings.coupling.prsa, progress);
        self.rhythms(settings).filter(|rhythms| rhythms.signal.is_some()).map(tables).transpose()
    }
}

impl Analysis {
    /// Breathing variability, one row a window, if there were breaths.
    pub fn breathing_variability(&self) -> Option<&Table> {
        self.breathing.variability.as_ref()
    }

    /// Phase synchronisation for each window, if there were breaths and the setting `measures` chose it.
    pub fn synchronisation(&self) -> Option<&Table> {
        self.breathing.synchronisation.as_ref()
    }

    /// RSA and coherence for each window, if there were breaths and the setting `measures` chose them.
    pub fn rsa(&self) -> Option<&Table> {
        self.breathing.rsa.as_ref()
    }

    /// Bivariate PRSA for each window, if there was a breathing signal and the setting `measures` chose it.
    pub fn prsa(&self) -> Option<&Table> {
        self.breathing.prsa.as_ref().map(|[table, _]| table)
    }

    /// The curves behind [`prsa`](Self::prsa).
    pub fn prsa_curves(&self) -> Option<&Table> {
        self.breathing.prsa.as_ref().map(|[_, curves]| curves)
    }
}
