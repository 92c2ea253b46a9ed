//! `analyze`.

use std::path::PathBuf;

use clap::Args;

use super::destination::warn_of_folder_name;
use super::digest::Digest;
use super::options::{General, Measuring, Reading, list_shortcut, one_of};
use super::terminal::{Terminal, aligned, print};
use crate::analysis::Stage;
use crate::recording::{Row, describe_duration};
use crate::{Batch, Outcome, Result, Table};

/// A longer batch is left to `summary.csv` and the report.
const MOST_ROWS_PRINTED: usize = 40;

#[derive(Args)]
pub(super) struct Analyze {
    /// Recordings, folders or a cohort sheet
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The folder for the results; a rerun reuses the finished results in it
    #[arg(long, short, value_name = "DIR", default_value = "neorhythm-results")]
    out: PathBuf,
    /// Skip these parts of the analysis
    #[arg(long, value_name = "PART", value_delimiter = ',', value_parser = one_of::<Stage>())]
    skip: Vec<Stage>,
    /// Named stretches to measure side by side, as a table of period, from and to
    #[arg(long, value_name = "FILE")]
    periods: Option<PathBuf>,
    /// Make periods of the file's own annotations that begin with these words, such as Caffeine or Feed=30m
    #[arg(long, value_name = "WORDS", value_delimiter = ',')]
    annotations: Vec<String>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    measuring: Measuring,
}

impl Analyze {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        warn_of_folder_name(&self.out, terminal);
        run_batch(&self.plan(general)?, terminal)
    }

    pub fn plan(&self, general: &General) -> Result<Batch> {
        let settings = self.measuring.settings(general, &[list_shortcut("skip", &self.skip)])?;
        let mut options = self.reading.input("")?;
        (options.periods, options.annotations) = (self.periods.clone(), self.annotations.clone());
        Batch::plan(&self.inputs, &options, &self.out, &settings)
    }
}

pub(super) fn run_batch(batch: &Batch, terminal: &Terminal) -> Result<()> {
    terminal.notes(None, batch.notes());
    let is_several = batch.recordings().len() > 1;
    let digest = Digest::default();
    let tell = |outcome: &Outcome| {
        digest.add_outcome(outcome, "skipped");
        if let Some(failure) = &outcome.failure {
            terminal.fail(&if is_several { format!("{}: {failure}", outcome.recording) } else { failure.clone() });
        }
    };
    let summary = terminal.watch(|progress| batch.run(progress, tell));
    digest.print(terminal);
    let summary = summary?;
    terminal.notes(None, &summary.notes);
    let [summary_path, report_path] = batch.written_paths();
    let places = [("Summary", summary_path), ("Report", report_path)].into_iter();
    let places: String = places.filter_map(|(what, path)| Some(format!("{what}: {}\n", path?.display()))).collect();
    print(format!("\n{}\n{places}", overview(&summary.table)))
}

fn overview(summary: &Table) -> String {
    if summary.len() > MOST_ROWS_PRINTED {
        let statuses = summary.column("status").unwrap_or_default();
        let count = |status| statuses.iter().filter(|cell| cell.as_str() == Some(status)).count();
        let [ok, warned, failed] = ["ok", "warning", "failed"].map(count);
        return format!("{} recordings: {ok} ok, {warned} with warnings, {failed} failed\n", summary.len());
    }
    let line = |row: Row| {
        let text = |name| row.get(name).as_str().unwrap_or_default().to_owned();
        let shown = |name, show: fn(f64) -> String| row.get(name).as_f64().map_or("-".into(), show);
        let only_breathing = row.get("beats").as_f64() == Some(0.0) && row.get("breaths").as_f64() > Some(0.0);
        let usable = if only_breathing { "breathing_usable_fraction" } else { "usable_fraction" };
        vec![
            text("recording"),
            text("status"),
            shown("duration_s", describe_duration),
            shown(usable, |share| format!("{:.1} %", 100.0 * share)),
            shown("median_heart_rate_bpm", |rate_bpm| format!("{rate_bpm:.0} bpm")),
            shown("sdnn_ms", |sdnn_ms| format!("{sdnn_ms:.1} ms")),
            shown("ectopic_beats", |count| count.to_string()),
            shown("bradycardias", |count| count.to_string()),
            shown("apnoeas", |count| count.to_string()),
            shown("spo2_mean_percent", |percent| format!("{percent:.1} %")),
            shown("desaturations", |count| count.to_string()),
            shown("trend_bradycardias", |count| count.to_string()),
        ]
    };
    let header = [
        "recording",
        "status",
        "duration",
        "usable",
        "median heart rate",
        "SDNN",
        "ectopic beats",
        "bradycardias",
        "apnoeas",
        "mean SpO2",
        "desaturations",
        "trend bradycardias",
    ];
    let lines: Vec<Vec<String>> = summary.rows().map(line).collect();
    // Waveforms and trends each fill only some of the columns.
    let has_value = |column: usize| column < 4 || lines.iter().any(|line| line[column] != "-");
    let is_shown = |column: usize| has_value(column) && (header[column] != "trend bradycardias" || !has_value(4));
    let kept =
        |line: Vec<String>| (0..).zip(line).filter(|(column, _)| is_shown(*column)).map(|(_, cell)| cell).collect();
    aligned([header.map(String::from).to_vec()].into_iter().chain(lines.iter().cloned()).map(kept))
}
