//! Puts one run's files in the place of another's, so that the two are never seen side by side.
//!
//! All old files are moved to a hidden folder before any new one gets its name. The new ledger waits in that folder, and
//! moving it out completes the exchange. Until then, a failure or the next run undoes it.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::held::not_replaced;
use super::ledger::{self, Ledger};
use super::provenance::hash_file;
use crate::error::AtPath;
use crate::{Error, Result};

const ASIDE_PREFIX: &str = ".neorhythm-aside";
const NEXT_LEDGER: &str = ".next-ledger";

/// How a file gets another name. Tests put one in its place that fails.
pub(super) type Rename<'a> = &'a dyn Fn(&Path, &Path) -> io::Result<()>;

pub(super) struct Exchange<'a> {
    pub folder: &'a Path,
    pub ledger_name: &'a str,
    pub rename: Rename<'a>,
}

impl Exchange<'_> {
    fn aside(&self) -> PathBuf {
        self.folder.join(format!("{ASIDE_PREFIX}{}", self.ledger_name))
    }

    /// `outgoing` are names, each with the name to keep it under if someone has edited it. `incoming` are names, each
    /// with the file that gets it.
    pub fn run(&self, outgoing: &[(String, Option<String>)], incoming: &[(&str, &Path)], next: &Ledger) -> Result<()> {
        let (aside, ledger_path) = (self.aside(), self.folder.join(self.ledger_name));
        fs::create_dir_all(&aside).at(self.folder)?;
        let steps = || {
            // The ledger marks the folder as ours, also if its first run is killed.
            fs::File::options()
                .append(true)
                .create(true)
                .open(&ledger_path)
                .map(drop)
                .or_else(|error| if ledger_path.exists() { Ok(()) } else { Err(Error::io(&ledger_path, error)) })?;
            fs::write(aside.join(NEXT_LEDGER), ledger::text(next)).at(self.folder)?;
            for (name, kept_as) in outgoing {
                let path = self.folder.join(name);
                let place = kept_as.as_ref().map_or_else(|| aside.join(name), |kept| self.folder.join(kept));
                (self.rename)(&path, &place).map_err(|error| not_replaced(&path, &error))?;
            }
            for (name, file) in incoming {
                let path = self.folder.join(name);
                (self.rename)(file, &path).map_err(|error| not_replaced(&path, &error))?;
            }
            (self.rename)(&aside.join(NEXT_LEDGER), &ledger_path).map_err(|error| not_replaced(&ledger_path, &error))
        };
        let outcome = steps();
        // What cannot be put back now is put back by the next run.
        let _ = self.settle();
        if outcome.is_err() {
            for (name, kept) in outgoing.iter().filter_map(|(name, kept_as)| Some((name, kept_as.as_ref()?))) {
                let _ = self.put_back(&self.folder.join(kept), name);
            }
        }
        outcome
    }

    /// Undoes an exchange that was not completed, and clears away what any has left.
    pub fn settle(&self) -> Result<()> {
        let aside = self.aside();
        if !aside.is_dir() {
            return Ok(());
        }
        if aside.join(NEXT_LEDGER).exists() {
            let current = ledger::read(&self.folder.join(self.ledger_name))?;
            for (name, hash) in ledger::read(&aside.join(NEXT_LEDGER))? {
                let path = self.folder.join(&name);
                if current.get(&name) != Some(&hash) && hash_file(&path).is_ok_and(|found| found == hash) {
                    fs::remove_file(&path).map_err(|error| not_replaced(&path, &error))?;
                }
            }
            current.keys().try_for_each(|name| self.put_back(&aside.join(name), name))?;
        }
        let _ = fs::remove_dir_all(&aside);
        Ok(())
    }

    fn put_back(&self, file: &Path, name: &str) -> Result<()> {
        let path = self.folder.join(name);
        if !file.exists() || path.exists() {
            return Ok(());
        }
        (self.rename)(file, &path).map_err(|error| not_replaced(&path, &error))
    }
}
