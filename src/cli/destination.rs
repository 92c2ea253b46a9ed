//! Where a command's table goes: to standard output, or to the file that `--out` names.

use std::path::{Path, PathBuf};

use clap::Args;

use super::options::General;
use super::terminal::{Terminal, print_table};
use crate::recording::Note;
use crate::run::{FileFormat, TableFile};
use crate::{Error, Input, Output, Result};

#[derive(Args)]
pub(super) struct Destination {
    /// Save the table to this file (.xlsx, .csv or .json) instead of printing it
    #[arg(long, short, alias = "output", value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print the table as JSON
    #[arg(long)]
    json: bool,
}

/// A destination that has been checked, which is done before the work.
pub(super) enum Outlet {
    Printed { json: bool },
    File(TableFile),
}

impl Destination {
    pub fn new(out: Option<PathBuf>, json: bool) -> Self {
        Self { out, json }
    }

    /// `inputs` and `others` are the recordings and the further files that the command reads.
    pub fn open(&self, general: &General, inputs: &[&Input], others: &[&Path]) -> Result<Outlet> {
        let Some(path) = &self.out else { return Ok(Outlet::Printed { json: self.json }) };
        if self.json && FileFormat::of(path).is_some_and(|format| format != FileFormat::Json) {
            return Err(Error::Usage("with --out, the file's extension sets the format; leave out --json".into()));
        }
        let others: Vec<&Path> = others.iter().copied().chain(general.settings_file.as_deref()).collect();
        TableFile::plan(path, inputs, &others).map(Outlet::File)
    }
}

impl Outlet {
    /// Prints the notes of `output`, and delivers its table, which is called `name`.
    pub fn deliver(&self, name: &str, output: &Output, terminal: &Terminal) -> Result<()> {
        terminal.notes(None, &output.notes);
        self.deliver_table(name, output, terminal)
    }

    pub fn deliver_table(&self, name: &str, output: &Output, terminal: &Terminal) -> Result<()> {
        match self {
            Self::Printed { json } => print_table(&output.table, *json),
            Self::File(file) => {
                terminal.notes(None, &file.write(name, output)?);
                terminal.say_saved(file.path());
                Ok(())
            }
        }
    }
}

/// For the commands whose `--out` is a folder, where that is named like a file.
pub(super) fn warn_of_folder_name(out: &Path, terminal: &Terminal) {
    if FileFormat::of(out).is_some() && !out.exists() {
        let text = format!(
            "this command writes several files, so {} will be a folder, with results.xlsx in it",
            out.display()
        );
        terminal.notes(None, &[Note { is_warning: true, text }]);
    }
}
