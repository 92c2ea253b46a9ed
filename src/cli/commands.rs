//! The list of commands.

use clap::{CommandFactory, Parser, Subcommand};

use super::destination::Destination;
use super::options::{General, Measuring};
use super::terminal::{Terminal, print};
use super::{analyze, app, inspect, review, score, simulate, study, tables};
use crate::app::{Program, Watcher};
use crate::{Error, Note, Result};

/// Bradycardia, sepsis and maturation measures from the ECG and breathing of premature infants.
///
/// A research tool, not a medical device.
#[derive(Parser)]
#[command(name = "neorhythm", bin_name = "neorhythm", version, max_term_width = 110)]
#[command(after_help = "Example:\n  neorhythm demo\n  neorhythm analyze my-recordings --out results")]
pub(super) struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    pub general: General,
}

#[derive(Subcommand)]
enum Command {
    /// Go from a folder of recordings to a report in a browser, without typing commands
    #[command(after_help = "Example:\n  neorhythm app\n  neorhythm app my-recordings")]
    App(app::App),
    /// Simulate an infant, analyse it and write a report
    #[command(after_help = "Example:\n  neorhythm demo --out demo")]
    Demo(simulate::Demo),
    /// Analyse recordings, and write tables and a report
    #[command(alias = "analyse")]
    #[command(
        after_help = "Example:\n  neorhythm analyze night.edf\n  neorhythm analyze cohort.csv --out results --skip coupling"
    )]
    Analyze(analyze::Analyze),
    /// Show what a recording contains, and which channels would be used
    #[command(after_help = "Example:\n  neorhythm info night.edf")]
    Info(inspect::Info),
    /// Write one signal as a table of time and value
    #[command(after_help = "Example:\n  neorhythm export night.edf --signal ECG --from 1h --to 1h5m --out ecg.csv")]
    Export(inspect::Export),
    /// List the heartbeats
    #[command(
        after_help = "Example:\n  neorhythm beats infant1_ecg --out beats.csv\n  neorhythm beats infant1_ecg --wfdb infant1_ecg.qrs"
    )]
    Beats(tables::Beats),
    /// List the breaths
    #[command(after_help = "Example:\n  neorhythm breaths night.edf --resp Thorax --out breaths.xlsx")]
    Breaths(tables::Plain),
    /// List bradycardias, apnoeas, pauses, periodic breathing, desaturations and unreadable spans
    #[command(after_help = "Example:\n  neorhythm events infant1_ecg --bradycardia relative")]
    Events(tables::Events),
    /// Measure heart-rate variability, with one row per window
    #[command(
        after_help = "Example:\n  neorhythm hrv rr.xlsx --window 1024beats --overlap 0.5 --spectrum wavelet\n  neorhythm hrv night.edf --out hrv.xlsx"
    )]
    Hrv(tables::Hrv),
    /// Measure breathing variability, with one row per window
    #[command(after_help = "Example:\n  neorhythm breathing-variability night.edf --window 10m --by-state")]
    BreathingVariability(tables::Windowed),
    /// Measure a monitor's heart rate, SpO2 and breathing rate, with one row per window
    #[command(
        after_help = "Example:\n  neorhythm trends monitor.csv\n  neorhythm trends night.edf --spo2 oximeter.csv --window 1h"
    )]
    Trends(tables::Trends),
    /// Measure the coupling between heart and breathing
    #[command(subcommand, after_help = "Example:\n  neorhythm coupling transfer-entropy infant1_ecg --lags 0-3")]
    Coupling(tables::CouplingMethod),
    /// Compare the detectors with reference beats, breaths or bradycardias
    #[command(after_help = "Example:\n  neorhythm score picsdb --reference qrsc,resp,atr")]
    Score(score::Score),
    /// Check and correct beats, breaths and events in a browser
    #[command(after_help = "Example:\n  neorhythm review infant1_ecg")]
    Review(review::Review),
    /// Run a study on a cohort: a published analysis, a comparison of your own, or the hours before an event
    #[command(
        after_help = "Example:\n  neorhythm study sepsis-hrv cohort.csv --out results\n  neorhythm study sepsis-hrv cohort.xlsx --case infected --control well"
    )]
    Study(study::Study),
    /// Apply the model that a study saved to a new recording
    #[command(
        after_help = "Example:\n  neorhythm predict results/model.json night.edf --weight-g 1150 --out probability.xlsx"
    )]
    Predict(study::Predict),
    /// Simulate a recording with its ground truth, or a whole cohort
    #[command(
        after_help = "Example:\n  neorhythm simulate --hours 2 --seed 7 --out simulated\n  neorhythm simulate --cohort sepsis-hrv --out cohort"
    )]
    Simulate(simulate::Simulate),
    /// List every measure with its unit, family and meaning
    #[command(after_help = "Example:\n  neorhythm measures --out measures.xlsx")]
    Measures(Destination),
    /// Print every setting as commented TOML, ready to edit
    #[command(
        after_help = "Example:\n  neorhythm settings > mine.toml\n  neorhythm analyze night.edf --settings mine.toml"
    )]
    Settings(Measuring),
    /// Print a shell completion script
    #[command(
        after_help = "Example:\n  neorhythm completions bash > ~/.local/share/bash-completion/completions/neorhythm"
    )]
    Completions {
        /// The shell that will run the script
        shell: clap_complete::Shell,
    },
}

impl Arguments {
    /// As [`run`](Self::run), but it prints nothing.
    fn run_for_app(words: &[String], watcher: &Watcher) -> Result<Vec<Note>> {
        let parsed = Self::try_parse_from(["neorhythm"].into_iter().chain(words.iter().map(String::as_str)));
        let Self { command, general } = parsed.map_err(|problem| {
            let text = problem.to_string();
            Error::Usage(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().to_owned())
        })?;
        let progress = &watcher.progress;
        match command {
            Command::Analyze(analyze) => app::watch_batch(&analyze.plan(&general)?, watcher, 1.0),
            Command::Study(study) => app::watch_study(&study.plan(&general)?, watcher),
            Command::Predict(predict) => Ok(predict.apply(None, progress)?.notes),
            Command::Demo(demo) => app::watch_batch(&demo.simulate(&general, &progress.part(0.4))?.0, watcher, 0.6),
            Command::Simulate(simulate) => {
                Ok(simulate.cohort(&general, progress)?.map(|sheet| sheet.notes).unwrap_or_default())
            }
            _ => Err(Error::Usage("the app does not run this command".into())),
        }
    }

    pub fn run(&self, terminal: &Terminal) -> Result<()> {
        let general = &self.general;
        match &self.command {
            Command::App(app) => {
                app.run(Program { tasks: app::tasks(Self::command()), run: Self::run_for_app }, general, terminal)
            }
            Command::Demo(demo) => demo.run(general, terminal),
            Command::Analyze(analyze) => analyze.run(general, terminal),
            Command::Info(info) => info.run(general, terminal),
            Command::Export(export) => export.run(general, terminal),
            Command::Beats(beats) => beats.run(general, terminal),
            Command::Breaths(breaths) => {
                breaths.run("breaths", general, terminal, &general.settings(&[])?, crate::breaths)
            }
            Command::Events(events) => events.run(general, terminal),
            Command::Hrv(hrv) => hrv.run(general, terminal),
            Command::BreathingVariability(windowed) => {
                windowed.run("breathing_variability", general, terminal, crate::breathing_variability)
            }
            Command::Trends(trends) => trends.run(general, terminal),
            Command::Coupling(method) => method.run(general, terminal),
            Command::Score(score) => score.run(general, terminal),
            Command::Review(review) => review.run(general, terminal),
            Command::Study(study) => study.run(general, terminal),
            Command::Predict(predict) => predict.run(general, terminal),
            Command::Simulate(simulate) => simulate.run(general, terminal),
            Command::Measures(destination) => destination.open(general, &[], &[])?.deliver(
                "measures",
                &crate::measures(&general.settings(&[])?)?,
                terminal,
            ),
            Command::Settings(measuring) => print(measuring.settings(general, &[])?.to_toml()),
            Command::Completions { shell } => {
                // Through a buffer, since the generator panics on a closed pipe.
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Self::command(), "neorhythm", &mut script);
                print(script)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_examples(command: &clap::Command) {
        let help = command.get_after_help().unwrap_or_else(|| panic!("{command} has no example")).to_string();
        let examples: Vec<&str> = help.lines().filter(|line| line.starts_with("  neorhythm ")).collect();
        assert!(!examples.is_empty(), "{command} has no example");
        for example in examples {
            let words = example.split_whitespace().take_while(|word| *word != ">");
            assert!(Arguments::try_parse_from(words).is_ok(), "{example}");
        }
        command.get_subcommands().for_each(check_examples);
    }

    #[test]
    fn every_command_has_an_example_that_parses() {
        Arguments::command().debug_assert();
        check_examples(&Arguments::command());
    }
}
