//! `score`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::destination::Destination;
use super::digest::Digest;
use super::options::{General, Reading, one_of};
use super::terminal::Terminal;
use crate::recording::{Notes, Row};
use crate::run::{self, Marked};
use crate::{Error, Input, Output, Result, Table, input};

#[derive(Args)]
pub(super) struct Score {
    /// Recordings, folders or a cohort sheet
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// WFDB annotators, such as qrsc,resp,atr, or a file of times
    #[arg(long, required = true, value_name = "ANNOTATIONS")]
    reference: Vec<String>,
    /// The kind of event in the reference, if its name and codes do not show it
    #[arg(long, value_parser = one_of::<Marked>())]
    marks: Option<Marked>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: Reading,
}

impl Score {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        let (settings, mut notes) = (general.settings(&[])?, Notes::default());
        let members = input::discover(&self.inputs, &self.reading.input("")?, &mut notes)?;
        terminal.notes(None, &notes.0);
        let references = self.references();
        let inputs: Vec<&Input> = members.iter().map(|member| &member.input).collect();
        let sheets = members.iter().filter_map(|member| member.sheet.as_deref());
        // An annotator stands for a file beside each recording, with that extension.
        let beside = |name| inputs.iter().map(move |one| input::main_file(&one.path).with_extension(name));
        let annotators = references.iter().filter(|name| !name.contains(std::path::is_separator));
        let annotated: Vec<PathBuf> = annotators.flat_map(beside).collect();
        let others = references.iter().map(Path::new).chain(sheets).chain(annotated.iter().map(PathBuf::as_path));
        let outlet = self.destination.open(general, &inputs, &others.collect::<Vec<_>>())?;
        let (mut table, digest) = (Table::default(), Digest::default());
        terminal.watch(|progress| {
            for member in &members {
                let step = progress.each_of(members.len());
                match step.whole(|step| run::score(&member.input, &references, self.marks, &settings, step)) {
                    Ok(scores) => {
                        digest.add(&member.name, &scores.notes);
                        let named = Row::default().with("recording", member.name.clone());
                        scores.table.rows().for_each(|row| table.push(Row([named.0.clone(), row.0].concat())));
                    }
                    Err(error @ Error::Usage(_)) => return Err(error),
                    Err(error) => {
                        digest.add(&member.name, &[]);
                        terminal.fail(&error.to_string());
                    }
                }
            }
            Ok(())
        })?;
        digest.print(terminal);
        if table.is_empty() { Ok(()) } else { outlet.deliver("score", &Output::new(table, Notes::default()), terminal) }
    }

    /// Commas part annotators, but may also stand in a file's name.
    fn references(&self) -> Vec<String> {
        let parts = |given: &String| match Path::new(given).exists() {
            true => vec![given.clone()],
            false => given.split(',').map(|name| name.trim().to_owned()).collect(),
        };
        self.reference.iter().flat_map(parts).collect()
    }
}
