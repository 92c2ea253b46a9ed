//! `study` and `predict`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::destination::{Destination, warn_of_folder_name};
use super::digest::Digest;
use super::options::{General, Reading, list_shortcut, one_of, shortcut};
use super::terminal::{Terminal, print};
use crate::input::sheet::{parse_grams, parse_weeks};
use crate::recording::Notes;
use crate::run::FileFormat;
use crate::studies::Runs;
use crate::{Clinical, Findings, Outcome, Output, Progress, Result, Settings, StudyRun};

const PREDICTION_FOLDER: &str = "neorhythm-prediction";

#[derive(Args)]
pub(super) struct Study {
    /// The analysis to run
    #[arg(value_parser = one_of::<crate::Study>())]
    name: crate::Study,
    /// A cohort sheet, or a folder of recordings
    #[arg(required_unless_present = "validate")]
    cohort: Vec<PathBuf>,
    /// For information-transfer: check the method on the paper's simulated processes, with no cohort
    #[arg(long, conflicts_with_all = ["cohort", "case", "control"])]
    validate: bool,
    /// The folder for the results; a rerun reuses the finished results in it [default: neorhythm-NAME]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The label of the cases in the sheet's column `group`; may be repeated [default: sepsis, case, yes, 1]
    #[arg(long, value_name = "LABEL")]
    case: Vec<String>,
    /// The label of the controls; may be repeated [default: no-sepsis, non-sepsis, control, no, 0]
    #[arg(long, value_name = "LABEL")]
    control: Vec<String>,
    /// For compare: the column of the sheet that the measures are compared by, a category or a number
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,
    /// For compare: the group that the others are compared with [default: the first in the sheet]
    #[arg(long, value_name = "LEVEL")]
    reference: Option<String>,
    /// For before-event: the column of the sheet with each event's time, such as 36h or 2024-03-31 14:30; empty for a control
    #[arg(long, value_name = "COLUMN")]
    event: Option<String>,
    /// For compare and before-event: default, all, events, or families and columns from `neorhythm measures`, such as sdnn_ms,apnoeas
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    measures: Vec<String>,
    /// For sepsis-hrv: fix the model's terms, such as apen,weight_g, or `published` for the paper's [default: stepwise]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    terms: Vec<String>,
    /// For compare and sepsis-hrv: adjust for these columns of the sheet, such as pma_weeks,sex
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    adjust: Vec<String>,
    /// For sepsis-hrv: measure each recording's first run of beats, or take the median over all [default: first]
    #[arg(long, value_name = "WHICH", value_parser = one_of::<Runs>())]
    runs: Option<Runs>,
    /// Round every recording's beat times to the coarsest resolution in the cohort, so that it cannot confound the results
    #[arg(long)]
    common_resolution: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Study {
    fn settings(&self, general: &General) -> Result<Settings> {
        // As a TOML list, since a label may hold a comma.
        let labels = |key, labels: &[String]| shortcut(key, (!labels.is_empty()).then(|| serde_json::json!(labels)));
        let is_comparison = self.name == crate::Study::Compare;
        general.settings(&[
            list_shortcut("measures", &self.measures),
            shortcut("study.compare.by", self.by.as_ref()),
            shortcut("study.compare.reference", self.reference.as_ref()),
            shortcut("study.before_event.event", self.event.as_ref()),
            labels("study.groups.case", &self.case),
            labels("study.groups.control", &self.control),
            labels("study.sepsis_hrv.model.terms", &self.terms),
            labels(if is_comparison { "study.compare.adjust" } else { "study.sepsis_hrv.model.adjust" }, &self.adjust),
            shortcut("study.sepsis_hrv.segment.runs", self.runs),
            shortcut("study.quality.common_resolution", self.common_resolution.then_some(true)),
        ])
    }

    pub fn plan(&self, general: &General) -> Result<StudyRun> {
        let settings = self.settings(general)?;
        let out = self.out.clone().unwrap_or_else(|| format!("neorhythm-{}", self.name).into());
        StudyRun::plan(self.name, &self.cohort, &self.reading.input("")?, out, &settings)
    }

    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        self.out.iter().for_each(|out| warn_of_folder_name(out, terminal));
        if self.validate {
            return self.run_validation(&self.settings(general)?, terminal);
        }
        let planned = self.plan(general)?;
        terminal.notes(None, planned.notes());
        let digest = Digest::default();
        let tell = |outcome: &Outcome| {
            digest.add_outcome(outcome, "reused");
            if let Some(failure) = &outcome.failure {
                terminal.fail(&format!("{}: excluded: {failure}", outcome.recording));
            }
        };
        let found = terminal.watch(|progress| planned.run(progress, tell));
        digest.print(terminal);
        let found = found?;
        terminal.notes(None, &found.notes[planned.notes().len()..]);
        print_findings(&found)
    }

    fn run_validation(&self, settings: &Settings, terminal: &Terminal) -> Result<()> {
        if self.name != crate::Study::InformationTransfer {
            let advice = format!("to try {0} on simulated infants, see `neorhythm simulate --cohort {0}`", self.name);
            return Err(crate::Error::Usage(format!("only information-transfer has --validate; {advice}")));
        }
        let out = self.out.clone().unwrap_or_else(|| format!("neorhythm-{}-validation", self.name).into());
        let found = terminal.watch(|progress| crate::validate_information_transfer(out, settings, progress))?;
        terminal.notes(None, &found.notes);
        print_findings(&found)
    }
}

fn print_findings(found: &Findings) -> Result<()> {
    let statements: String = found.statements.iter().map(|text| text.replace(char::is_control, " ") + "\n\n").collect();
    let model = found.model.as_ref().map(|path| format!("Model: {}\n", path.display())).unwrap_or_default();
    print(format!("\n{statements}{model}Report: {}\n", found.report.display()))
}

#[derive(Args)]
pub(super) struct Predict {
    /// The model.json that a study wrote
    model: PathBuf,
    /// A recording, a folder or a cohort sheet
    input: PathBuf,
    /// The folder for the report and the tables, or a file (.xlsx, .csv or .json) for the predictions
    #[arg(long, short, value_name = "DIR_OR_FILE", default_value = PREDICTION_FOLDER)]
    out: PathBuf,
    /// The infant's weight, if the model uses it
    #[arg(long, value_name = "GRAMS", value_parser = parse_grams)]
    weight_g: Option<f64>,
    /// The infant's true postmenstrual age, such as 30+5 or 30.71, to compare the estimate with
    #[arg(long, value_name = "WEEKS", value_parser = parse_weeks)]
    pma_weeks: Option<f64>,
    /// Write JSON in place of CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Predict {
    /// A pattern may match several recordings here.
    fn input(&self) -> Result<crate::Input> {
        Ok(self.reading.input("")?.with_path(&self.input))
    }

    pub fn apply(&self, folder: Option<&Path>, progress: &Progress) -> Result<Findings> {
        let clinical = Clinical { weight_g: self.weight_g, pma_weeks: self.pma_weeks };
        crate::predict(&self.model, &self.input()?, &clinical, folder.unwrap_or(&self.out), progress)
    }

    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        if general.settings(&[])? != Settings::default() {
            let mut notes = Notes::default();
            notes.warn("a model contains its own settings, so those given here are not used");
            terminal.notes(None, &notes.0);
        }
        let input = self.input()?;
        let file = Some(self.out.clone()).filter(|out| FileFormat::of(out).is_some() && !out.is_dir());
        let folder = file.as_ref().map(|_| Path::new(PREDICTION_FOLDER));
        let found = file
            .as_ref()
            .map(|_| crate::input::discover(std::slice::from_ref(&input.path), &input, &mut Notes::default()));
        let members = found.transpose()?.unwrap_or_default();
        let inputs: Vec<_> = members.iter().map(|member| &member.input).collect();
        let (model, beside) =
            (self.model.join("model.json"), self.input.with_file_name(crate::simulate::cohort::SHEET));
        let sheets = members.iter().filter_map(|member| member.sheet.as_deref());
        let others: Vec<_> = sheets.chain([&self.model, &model, &beside].map(PathBuf::as_path)).collect();
        let outlet = Destination::new(file, self.json).open(general, &inputs, &others)?;
        let found = terminal.watch(|progress| self.apply(folder, progress))?;
        terminal.notes(None, &found.notes);
        for row in found.table("excluded").into_iter().flat_map(|table| table.rows()) {
            let [recording, reason] =
                ["recording", "reason"].map(|column| row.get(column).as_str().unwrap_or_default());
            terminal.fail(&format!("{recording}: {reason}"));
        }
        found.statements.iter().for_each(|statement| terminal.say(statement));
        terminal.say(&format!("Report: {}", found.report.display()));
        let Some(table) = found.table("predictions") else { return Ok(()) };
        outlet.deliver_table("predictions", &Output::new(table.clone(), Notes(found.notes.clone())), terminal)
    }
}
