//! An output folder in which no file is ever half-written, and no one else's file is overwritten.
//!
//! A hidden ledger in each folder lists the files written there, with their hashes.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::exchange::{Exchange, Rename};
use super::held::{check_not_held, not_replaced};
use super::ledger::{self, Ledger};
use super::lock::FolderLock;
use super::provenance::hash_file;
use crate::error::AtPath;
use crate::input::RESULTS_LEDGER;
use crate::recording::{Notes, Table};
use crate::writers::table::{Layout, TableWriter};
use crate::{Error, Result};

/// A ledger apart from that of results, since a search for recordings passes over those.
const RECORDINGS_LEDGER: &str = ".neorhythm-recordings";
const PARTIAL_PREFIX: &str = ".neorhythm-partial-";
/// The file by which the results of `analyze`, `study` and `predict` are told apart.
const MAIN_TABLES: [&str; 3] = ["summary.csv", "features.csv", "predictions.csv"];

/// Fails if the results would replace someone else's files, or those of a command whose `main_table` is another, or if
/// the folder is in use.
pub(crate) fn check_folder(out: &Path, main_table: &str, others: &[&str]) -> Result<()> {
    let _lock = FolderLock::take_if_known(out)?;
    let folder = OutputFolder::open(out)?;
    if MAIN_TABLES.iter().any(|&name| name != main_table && folder.holds(name) && out.join(name).exists()) {
        return Err(Error::input(out, "this folder holds the results of another command; pass another --out"));
    }
    let mut names = others.iter().copied().chain([main_table]);
    folder.check_free(names.clone())?;
    names.try_for_each(|name| check_not_held(&out.join(name)))
}

/// Removes those of `names` that are still as we wrote them. The ledger is left alone, so parallel jobs may all do this.
pub(crate) fn withdraw(folder: &Path, names: &[&str]) -> Result<()> {
    let ledger = ledger::read(&folder.join(RESULTS_LEDGER))?;
    for name in names {
        let path = folder.join(name);
        if hash_file(&path).is_ok_and(|hash| ledger.get(*name) == Some(&hash))
            && let Err(error) = fs::remove_file(&path)
            && path.exists()
        {
            return Err(not_replaced(&path, &error));
        }
    }
    Ok(())
}

/// Whoever opens one holds the [`FolderLock`] of it or of a folder above; parallel work takes a subfolder each.
pub(crate) struct OutputFolder {
    path: PathBuf,
    ledger_name: &'static str,
    ledger: Ledger,
    /// Complete files that wait, under temporary names, for [`commit`](Self::commit).
    staged: Vec<(String, TempPath)>,
    /// The files of ours that the commit removes.
    discarded: Vec<String>,
}

impl OutputFolder {
    /// A folder for results. It is created with the first file.
    pub fn open(path: &Path) -> Result<Self> {
        Self::with_ledger(path, RESULTS_LEDGER)
    }

    /// A folder for files that may be read as input: simulated recordings, and annotations.
    pub fn open_for_recordings(path: &Path) -> Result<Self> {
        Self::with_ledger(path, RECORDINGS_LEDGER)
    }

    fn with_ledger(path: &Path, ledger_name: &'static str) -> Result<Self> {
        super::refuse_file(path)?;
        Exchange { folder: path, ledger_name, rename: &|from, to| fs::rename(from, to) }.settle()?;
        let ledger = ledger::read(&path.join(ledger_name))?;
        let folder = Self { path: path.to_owned(), ledger_name, ledger, staged: Vec::new(), discarded: Vec::new() };
        folder.sweep_partial_files();
        Ok(folder)
    }

    /// Removes what a killed run left behind. Whatever cannot be removed does no harm.
    fn sweep_partial_files(&self) {
        for entry in fs::read_dir(&self.path).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(PARTIAL_PREFIX) {
                let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
            }
        }
    }

    /// Fails if writing any of `names` would overwrite someone else's file. Call it before long work.
    pub fn check_free<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        for name in names {
            let path = self.path.join(name);
            if !self.ledger.contains_key(name) && path.symlink_metadata().is_ok() {
                let problem = "neorhythm did not write this file and will not overwrite it";
                return Err(Error::input(path, format!("{problem}; move it, or write somewhere else")));
            }
        }
        Ok(())
    }

    /// The content of a file that we wrote, if it and all the others are still as we wrote them.
    pub fn read_if_intact(&self, name: &str) -> Option<Vec<u8>> {
        let intact = self.ledger.contains_key(name) && self.ledger.keys().all(|name| self.is_as_written(name));
        intact.then(|| fs::read(self.path.join(name)).ok())?
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn holds(&self, name: &str) -> bool {
        self.ledger.contains_key(name)
    }

    fn is_as_written(&self, name: &str) -> bool {
        hash_file(&self.path.join(name)).is_ok_and(|hash| self.ledger.get(name) == Some(&hash))
    }

    pub fn stage(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        self.stage_with(name, |file| file.write_all(content.as_ref()))
    }

    pub fn stage_table(&mut self, name: &str, table: &Table) -> Result<()> {
        self.stage_with(name, |file| table.write_csv(file))
    }

    /// One table that comes in parts, which all have the same columns.
    pub fn stage_parts(&mut self, name: &str, first: &Table, mut rest: impl Iterator<Item = Table>) -> Result<()> {
        self.stage_with(name, |file| {
            let mut writer = TableWriter::new(file, Layout::Csv, first.columns().map(|(name, _)| name))?;
            writer.table(first)?;
            rest.try_for_each(|part| writer.table(&part))?;
            writer.finish()
        })
    }

    fn stage_with(&mut self, name: &str, write: impl FnOnce(&mut fs::File) -> io::Result<()>) -> Result<()> {
        self.check_free([name])?;
        let partial = self.write_partial(write).at(self.path.join(name))?;
        self.retain(name);
        self.staged.push((name.to_owned(), partial));
        Ok(())
    }

    fn write_partial(&self, write: impl FnOnce(&mut fs::File) -> io::Result<()>) -> io::Result<TempPath> {
        fs::create_dir_all(&self.path)?;
        // Created as any other file is, since a temporary file would be private to its owner.
        let create = |path: &Path| fs::File::create_new(path);
        let mut partial = tempfile::Builder::new().prefix(PARTIAL_PREFIX).make_in(&self.path, create)?;
        write(partial.as_file_mut())?;
        Ok(partial.into_temp_path())
    }

    /// Lets `write` fill an empty scratch folder with files, and then commits them all.
    pub fn adopt<T>(&mut self, notes: &mut Notes, write: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
        fs::create_dir_all(&self.path).at(&self.path)?;
        let scratch = tempfile::Builder::new().prefix(PARTIAL_PREFIX).tempdir_in(&self.path).at(&self.path)?;
        let outcome = write(scratch.path())?;
        for entry in fs::read_dir(scratch.path()).at(&self.path)? {
            let entry = entry.at(&self.path)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            self.check_free([name.as_str()])?;
            self.staged.push((name, TempPath::try_from_path(entry.path()).at(&self.path)?));
        }
        self.commit(notes)?;
        Ok(outcome)
    }

    /// Has the commit remove a file, if it is ours.
    pub fn discard(&mut self, name: &str) {
        self.retain(name);
        self.discarded.extend(self.holds(name).then(|| name.to_owned()));
    }

    /// Undoes the discarding of a file.
    pub(super) fn retain(&mut self, name: &str) {
        self.discarded.retain(|discarded| discarded != name);
    }

    /// Has the commit remove what an earlier run wrote and this one did not, which would pass for a current result.
    pub fn discard_unstaged(&mut self) {
        let is_staged = |name: &String| self.staged.iter().any(|(staged, _)| staged == name);
        self.discarded = self.ledger.keys().filter(|name| !is_staged(name)).cloned().collect();
    }

    /// Gives the staged files their names, in the order they were staged: all of them, or none.
    pub fn commit(&mut self, notes: &mut Notes) -> Result<()> {
        self.commit_by(&|from, to| fs::rename(from, to), notes)
    }

    pub(super) fn commit_by(&mut self, rename: Rename, notes: &mut Notes) -> Result<()> {
        let (staged, mut leaving) = (std::mem::take(&mut self.staged), std::mem::take(&mut self.discarded));
        let (mut next, mut incoming) = (self.ledger.clone(), Vec::new());
        next.retain(|name, _| !leaving.contains(name));
        for (name, partial) in &staged {
            let hash = hash_file(partial)?;
            // A file that stays the same is not touched, so it does not matter who has it open.
            if next.insert(name.clone(), hash.clone()) != Some(hash) || !self.is_as_written(name) {
                incoming.push((name.as_str(), &**partial));
                leaving.push(name.clone());
            }
        }
        leaving.retain(|name| self.path.join(name).exists());
        let outgoing: Vec<_> =
            leaving.into_iter().rev().map(|name| (name.clone(), self.name_if_changed(&name))).collect();
        Exchange { folder: &self.path, ledger_name: self.ledger_name, rename }.run(&outgoing, &incoming, &next)?;
        for (name, kept) in outgoing.iter().filter_map(|(name, kept_as)| Some((name, kept_as.as_ref()?))) {
            notes.warn(format!("{name} was changed after neorhythm wrote it; that version is kept as {kept}"));
        }
        self.ledger = next;
        Ok(())
    }

    /// The name under which a file of ours is kept, if someone has edited it since.
    fn name_if_changed(&self, name: &str) -> Option<String> {
        let mut numbered = (1..).map(|number| format!("changed-{number}-{name}"));
        if self.is_as_written(name) { None } else { numbered.find(|kept| !self.path.join(kept).exists()) }
    }
}
