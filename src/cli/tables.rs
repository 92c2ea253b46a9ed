//! The commands that print one table for one recording.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::destination::Destination;
use super::options::{EventRules, General, Measuring, Reading, list_shortcut, one_of, shortcut};
use super::terminal::Terminal;
use crate::measures::coupling::transfer_entropy::Convention;
use crate::{Coupling, Input, Output, Progress, Result, Settings, run};

#[derive(Args)]
pub(super) struct Plain {
    /// A recording, or a table of RR intervals, beat times or monitor trends
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: Reading,
}

impl Plain {
    /// `name` is that of the table's file in a results folder.
    pub fn run(
        &self,
        name: &str,
        general: &General,
        terminal: &Terminal,
        settings: &Settings,
        compute: impl FnOnce(&Input, &Settings, &Progress) -> Result<Output>,
    ) -> Result<()> {
        let input = self.reading.input(&self.input)?;
        let outlet = self.destination.open(general, &[&input], &[])?;
        outlet.deliver(name, &terminal.watch(|progress| compute(&input, settings, progress))?, terminal)
    }
}

#[derive(Args)]
pub(super) struct Beats {
    /// Also write the beats as a WFDB annotation file, such as infant1_ecg.qrs
    #[arg(long, value_name = "FILE")]
    wfdb: Option<PathBuf>,
    #[command(flatten)]
    plain: Plain,
}

impl Beats {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        self.plain.run("beats", general, terminal, &general.settings(&[])?, |input, settings, progress| {
            match &self.wfdb {
                Some(path) => run::beats_to_wfdb(input, path, settings, progress),
                None => crate::beats(input, settings, progress),
            }
        })
    }
}

#[derive(Args)]
pub(super) struct Events {
    #[command(flatten)]
    rules: EventRules,
    #[command(flatten)]
    plain: Plain,
}

impl Events {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        self.plain.run("events", general, terminal, &general.settings(&self.rules.shortcuts())?, crate::events)
    }
}

#[derive(Args)]
pub(super) struct Trends {
    /// default, all, or families and columns from `neorhythm measures`
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    measures: Vec<String>,
    /// The overlap between successive windows, such as 0.5 or 50%
    #[arg(long, value_name = "SHARE", value_parser = super::options::parse_share)]
    overlap: Option<f64>,
    #[command(flatten)]
    plain: Plain,
}

impl Trends {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        let (measures, overlap) =
            (list_shortcut("measures", &self.measures), shortcut("windows.overlap", self.overlap));
        self.plain.run(
            "trends",
            general,
            terminal,
            &general.settings(&[measures, overlap, general.window_as("trends.window")])?,
            crate::trends,
        )
    }
}

#[derive(Args)]
pub(super) struct Hrv {
    #[command(flatten)]
    plain: Plain,
    #[command(flatten)]
    measuring: Measuring,
}

impl Hrv {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        self.plain.run("hrv", general, terminal, &self.measuring.settings(general, &[])?, crate::hrv)
    }
}

#[derive(Args)]
pub(super) struct Windowed {
    /// Keep each window within one sleep state
    #[arg(long)]
    by_state: bool,
    #[command(flatten)]
    plain: Plain,
}

impl Windowed {
    pub fn run(
        &self,
        name: &str,
        general: &General,
        terminal: &Terminal,
        compute: impl FnOnce(&Input, &Settings, &Progress) -> Result<Output>,
    ) -> Result<()> {
        let settings = general.settings(&[shortcut("windows.by_state", self.by_state.then_some(true))])?;
        self.plain.run(name, general, terminal, &settings, compute)
    }
}

#[derive(Subcommand)]
pub(super) enum CouplingMethod {
    /// Entropies and mutual information in and outside bradycardia (Porta-García 2023)
    #[command(after_help = "Example:\n  neorhythm coupling information infant1_ecg --beats qrsc --breaths resp")]
    Information(Paired),
    /// Lagged transfer entropy in both directions (Lucchini 2020)
    #[command(after_help = "Example:\n  neorhythm coupling transfer-entropy table.csv --pair heart,chest --lags 0-5")]
    TransferEntropy {
        /// Lags in beats: one, a range, or a list, such as 0-3,10
        #[arg(long, alias = "lag", default_value = "0-15", value_parser = parse_lags)]
        lags: Lags,
        /// How the lag is defined [default: causal]
        #[arg(long, value_parser = one_of::<Convention>())]
        convention: Option<Convention>,
        #[command(flatten)]
        paired: Paired,
    },
    /// Time-frequency correlation by band (Carrault 2009)
    #[command(after_help = "Example:\n  neorhythm coupling time-frequency infant1_ecg --threshold 0.6,0.9")]
    TimeFrequency {
        /// The thresholds of R2 above which time-frequency cells are counted [default: 0.9]
        #[arg(long, value_delimiter = ',', value_name = "R2")]
        threshold: Vec<f64>,
        #[command(flatten)]
        paired: Paired,
    },
    /// Phase synchronisation of beats and breaths (Schäfer 1998, Lucchini 2017)
    #[command(alias = "synchronization")]
    #[command(after_help = "Example:\n  neorhythm coupling synchronisation night.edf --by-state")]
    Synchronisation(Windowed),
    /// Respiratory sinus arrhythmia (Porges-Bohrer and peak-valley), with coherence and gain
    #[command(after_help = "Example:\n  neorhythm coupling rsa infant1_ecg --window 10m")]
    Rsa(Windowed),
    /// Bivariate phase-rectified signal averaging (Joshi 2019)
    #[command(after_help = "Example:\n  neorhythm coupling prsa infant1_ecg --curves")]
    Prsa {
        /// Print the averaged curves instead of the measures derived from them
        #[arg(long)]
        curves: bool,
        #[command(flatten)]
        windowed: Windowed,
    },
}

#[derive(Args)]
pub(super) struct Paired {
    /// Take these two columns of a table, by name or by index from 0, in place of heart and breathing
    #[arg(long, value_name = "A,B", value_parser = parse_pair)]
    pair: Option<[String; 2]>,
    #[command(flatten)]
    plain: Plain,
}

impl CouplingMethod {
    fn table_name(&self) -> &'static str {
        match self {
            Self::Information(_) => "information",
            Self::TransferEntropy { .. } => "transfer_entropy",
            Self::TimeFrequency { .. } => "time_frequency",
            Self::Synchronisation(_) => "synchronisation",
            Self::Rsa(_) => "rsa",
            Self::Prsa { curves: false, .. } => "prsa",
            Self::Prsa { curves: true, .. } => "prsa_curves",
        }
    }

    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        let of_recording = |method, windowed: &Windowed| {
            windowed.run(self.table_name(), general, terminal, |input, settings, progress| {
                crate::coupling(method, input, settings, progress)
            })
        };
        let (method, paired, shortcuts) = match self {
            Self::Synchronisation(windowed) => return of_recording(Coupling::Synchronisation, windowed),
            Self::Rsa(windowed) => return of_recording(Coupling::Rsa, windowed),
            Self::Prsa { curves: false, windowed } => return of_recording(Coupling::Prsa, windowed),
            Self::Prsa { curves: true, windowed } => return of_recording(Coupling::PrsaCurves, windowed),
            Self::Information(paired) => {
                (Coupling::Information, paired, general.cleaning_as("coupling.information.cleaning"))
            }
            Self::TransferEntropy { lags, convention, paired } => (
                Coupling::TransferEntropy(&lags.0),
                paired,
                shortcut("coupling.transfer_entropy.convention", *convention),
            ),
            Self::TimeFrequency { threshold, paired } => {
                (Coupling::TimeFrequency, paired, list_shortcut("coupling.time_frequency.thresholds", threshold))
            }
        };
        paired.plain.run(
            self.table_name(),
            general,
            terminal,
            &general.settings(&[shortcuts])?,
            |input, settings, progress| match &paired.pair {
                Some([first, second]) => crate::coupling_of_columns(method, input, [first, second], settings, progress),
                None => crate::coupling(method, input, settings, progress),
            },
        )
    }
}

fn parse_pair(text: &str) -> Result<[String; 2], &'static str> {
    let names: Vec<String> = text.split(',').map(|name| name.trim().to_owned()).collect();
    names.try_into().map_err(|_| "name two columns, such as rr,resp")
}

#[derive(Clone)]
pub(super) struct Lags(Vec<usize>);

fn parse_lags(text: &str) -> Result<Lags, &'static str> {
    let range = |part: &str| {
        let (first, last) = part.split_once('-').or_else(|| part.split_once("..")).unwrap_or((part, part));
        let (first, last) = (first.trim().parse::<u16>().ok()?, last.trim().parse::<u16>().ok()?);
        (first <= last).then_some(usize::from(first)..=usize::from(last))
    };
    let ranges: Vec<_> =
        text.split(',').map(range).collect::<Option<_>>().ok_or("write lags like 0, 0-15 or 0,5,10")?;
    let lags: std::collections::BTreeSet<usize> = ranges.into_iter().flatten().collect();
    Ok(Lags(lags.into_iter().collect()))
}
