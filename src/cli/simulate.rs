//! `simulate` and `demo`.

use std::path::PathBuf;

use clap::Args;

use super::analyze::run_batch;
use super::options::{General, Shortcut, one_of, shortcut};
use super::terminal::{Terminal, print};
use crate::input::sheet::parse_weeks;
use crate::simulate::cohort::{CohortOptions, SHEET};
use crate::simulate::{Episodes, Infant};
use crate::{Batch, Input, Note, Output, Progress, Result, Study, run};

#[derive(Args)]
pub(super) struct Simulate {
    /// The length of the recording [default: 1; in a cohort, what the study needs]
    #[arg(long, value_name = "H")]
    hours: Option<f64>,
    /// The infant's postmenstrual age [default: 32]
    #[arg(long, value_name = "WEEKS", value_parser = parse_weeks, conflicts_with = "cohort")]
    pma_weeks: Option<f64>,
    /// Simulate a cohort for this study, with its sheet cohort.csv
    #[arg(long, value_name = "STUDY", value_parser = one_of::<Study>())]
    cohort: Option<Study>,
    /// The size of the simulated effect, from 0 (none) to 3 [default: 1]
    #[arg(long, value_name = "SIZE", requires = "cohort")]
    effect: Option<f64>,
    /// The number of infants in the cohort [default: the paper's]
    #[arg(long, value_name = "N", requires = "cohort")]
    infants: Option<usize>,
    /// Write only the heart rate, SpO2 and breathing rate that a monitor would store
    #[arg(long)]
    trends_only: bool,
    /// The folder for the recordings and their ground truth
    #[arg(long, short, value_name = "DIR", default_value = "neorhythm-simulated")]
    out: PathBuf,
}

impl Simulate {
    fn trends_only(&self) -> Shortcut {
        shortcut("simulate.sensors.trends_only", self.trends_only.then_some(true))
    }

    /// Simulates the cohort, if one is asked for, and gives its sheet.
    pub fn cohort(&self, general: &General, progress: &Progress) -> Result<Option<Output>> {
        let Some(study) = self.cohort else { return Ok(None) };
        let effect = self.effect.unwrap_or(CohortOptions::default().effect);
        let options = CohortOptions { effect, infants: self.infants, hours: self.hours };
        run::simulate_cohort(study, &options, &self.out, &general.settings(&[self.trends_only()])?, progress).map(Some)
    }

    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        if let Some(sheet) = terminal.watch(|progress| self.cohort(general, progress))? {
            terminal.notes(None, &sheet.notes);
            return print(format!(
                "Simulated cohort of {} recordings: {}\n",
                sheet.table.len(),
                self.out.join(SHEET).display()
            ));
        }
        let settings = general.settings(&[
            shortcut("simulate.duration_s", self.hours.map(|hours| hours * 3600.0)),
            shortcut("simulate.pma_weeks", self.pma_weeks),
            self.trends_only(),
        ])?;
        let (record, notes) = terminal.watch(|progress| run::simulate_infant(&settings, &self.out, progress))?;
        terminal.notes(None, &notes);
        print(format!("Simulated recording: {}\n", record.display()))
    }
}

#[derive(Args)]
pub(super) struct Demo {
    /// The folder for the results; the simulated recording goes into its subfolder `recording`
    #[arg(long, short, value_name = "DIR", default_value = "neorhythm-demo")]
    out: PathBuf,
}

impl Demo {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        terminal.say("Simulating two hours of a preterm infant's ECG, breathing and SpO2, and analysing them.");
        let (batch, notes) = terminal.watch(|progress| self.simulate(general, progress))?;
        terminal.notes(None, &notes);
        run_batch(&batch, terminal)
    }

    /// Writes the recording, and plans its analysis.
    pub fn simulate(&self, general: &General, progress: &Progress) -> Result<(Batch, Vec<Note>)> {
        let settings = general.settings(&[])?;
        // Long enough for sleep states, and eventful enough to show every part of the report.
        let episodes = Episodes { apnoeas_per_hour: 3.0, periodic_per_hour: 1.5, ..Episodes::default() };
        let mut simulation = settings.clone();
        simulation.simulate = Infant { duration_s: 7200.0, episodes, ..Infant::default() };
        let (record, notes) = run::simulate_infant(&simulation, &self.out.join("recording"), progress)?;
        Ok((Batch::plan(&[record], &Input::default(), &self.out, &settings)?, notes))
    }
}
