//! `app`, and what it takes from the command line: the analyses with their flags, and the running of arguments.

use std::path::PathBuf;

use clap::{Arg, ArgAction, Args, Command};

use super::options::General;
use super::review::Serving;
use super::terminal::Terminal;
use crate::app::{Flag, Program, Server, Task, Watcher};
use crate::recording::Notes;
use crate::{Batch, Error, Note, Result, Settings, Study, StudyRun};

/// The page names the output folder itself, and reads each recording as its row of the sheet says.
const NOT_OFFERED: &str = "out json help quiet threads validate ecg resp beats breaths spo2 hr states edits rate kind \
                           unit start weight-g pma-weeks";

#[derive(Args)]
pub(super) struct App {
    /// The app reads and writes only in this folder and its subfolders [default: your home folder]
    folder: Option<PathBuf>,
    #[command(flatten)]
    serving: Serving,
}

impl App {
    pub fn run(&self, program: Program, general: &General, terminal: &Terminal) -> Result<()> {
        if general.settings(&[])? != Settings::default() {
            let mut notes = Notes::default();
            notes.warn("the settings given here are not used; choose them in the app, under More options");
            terminal.notes(None, &notes.0);
        }
        let no_home = || Error::Usage("your home folder was not found; name a folder: neorhythm app FOLDER".into());
        let folder = self.folder.clone().or_else(std::env::home_dir).ok_or_else(no_home)?;
        let server = Server::app(&folder, program, self.serving.port)?;
        terminal.say("The app is at this address. Leave this window open while you use it; Ctrl-C ends the app.");
        self.serving.serve(server)
    }
}

/// `analyze`, each study and `predict`, as the parser of `all` commands knows them.
pub(super) fn tasks(mut all: Command) -> Vec<Task> {
    all.build();
    let task = |command: &'static str, study: Option<Study>| {
        let found = all.find_subcommand(command)?;
        let name = study.map_or(command, Study::name);
        let about = study.map(|study| study.about().to_owned()).or_else(|| Some(found.get_about()?.to_string()))?;
        let takes_model = command == "predict";
        // A model carries its own settings.
        let arguments = found.get_arguments().filter(|argument| !takes_model || !argument.is_global_set());
        Some(Task {
            name: name.to_owned(),
            about: about.trim().trim_end_matches('.').to_owned() + ".",
            words: [command].into_iter().chain(study.map(Study::name)).map(String::from).collect(),
            takes_model,
            flags: arguments.filter_map(|argument| flag(argument, study)).collect(),
        })
    };
    let studies = Study::ALL.iter().map(|&study| task("study", Some(study)));
    [task("analyze", None)].into_iter().chain(studies).chain([task("predict", None)]).flatten().collect()
}

/// A flag that only some studies have names them at the start of its help: "For compare and sepsis-hrv: ...".
fn flag(argument: &Arg, study: Option<Study>) -> Option<Flag> {
    let name = argument.get_long().filter(|name| !NOT_OFFERED.split(' ').any(|other| other == *name))?;
    let is_unused = match name {
        "case" | "control" => matches!(study, Some(Study::Compare | Study::BeforeEvent)),
        _ => name == "clock" && study.is_some(),
    };
    let help = argument.get_help()?.to_string();
    let owners = help.strip_prefix("For ").and_then(|rest| rest.split_once(": ")).zip(study);
    if is_unused
        || owners.is_some_and(|((owners, _), study)| !owners.split([' ', ',']).any(|owner| owner == study.name()))
    {
        return None;
    }
    let takes_value = argument.get_action().takes_values();
    let choices = argument.get_possible_values().into_iter().filter(|_| takes_value);
    Some(Flag {
        name: name.to_owned(),
        help: owners.map_or(help.as_str(), |((_, rest), _)| rest).to_owned(),
        value_name: takes_value.then(|| argument.get_value_names().map_or(name, |names| &names[0]).to_owned()),
        choices: choices.map(|choice| choice.get_name().to_owned()).collect(),
        is_list: argument.get_value_delimiter().is_some(),
        repeats: matches!(argument.get_action(), ArgAction::Append),
        is_particular: owners.is_some(),
    })
}

pub(super) fn watch_batch(batch: &Batch, watcher: &Watcher, share: f64) -> Result<Vec<Note>> {
    watcher.expect(batch.recordings().len());
    let summary = batch.run(&watcher.progress.part(share), |outcome| watcher.add(outcome))?;
    Ok([batch.notes(), &summary.notes].concat())
}

pub(super) fn watch_study(study: &StudyRun, watcher: &Watcher) -> Result<Vec<Note>> {
    watcher.expect(study.recordings().len());
    Ok(study.run(&watcher.progress, |outcome| watcher.add(outcome))?.notes)
}
