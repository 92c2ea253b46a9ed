//! Data that the caller holds in memory, in the place of files.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::readers::table::cells::TableSource;
use crate::readers::{HeldSignals, HeldTable};
use crate::recording::Notes;

/// What stands in for one file.
#[derive(Clone)]
pub enum HeldFile {
    /// Channels, as a binary file has them.
    Signals(Arc<HeldSignals>),
    /// Columns, as a text file has them.
    Table(Arc<HeldTable>),
}

/// Each item goes by a name such as `<beats>`, which the input gives where it would give a path.
#[derive(Clone, Default)]
pub struct Held {
    /// What the results call the recording, if that is held.
    pub name: String,
    /// The items by their names.
    pub files: BTreeMap<PathBuf, HeldFile>,
    /// What the caller chose or repaired in making them, each after whether it is a warning.
    pub notes: Vec<(bool, String)>,
}

impl Held {
    pub(crate) fn has(&self, path: &Path) -> bool {
        self.files.contains_key(path)
    }

    pub(super) fn tell(&self, notes: &mut Notes) {
        self.notes.iter().for_each(|(is_warning, text)| notes.tell(*is_warning, text));
    }

    pub(super) fn table(&self, path: &Path) -> Option<&Arc<HeldTable>> {
        if let Some(HeldFile::Table(table)) = self.files.get(path) { Some(table) } else { None }
    }

    /// The table at `path`, whether it is held or a file.
    pub(super) fn source<'a>(&'a self, path: &'a Path) -> TableSource<'a> {
        TableSource { path, held: self.table(path) }
    }
}

impl PartialEq for Held {
    /// Only the very same data are equal.
    fn eq(&self, other: &Self) -> bool {
        let is_same = |pair: (&HeldFile, &HeldFile)| match pair {
            (HeldFile::Signals(one), HeldFile::Signals(other)) => Arc::ptr_eq(one, other),
            (HeldFile::Table(one), HeldFile::Table(other)) => Arc::ptr_eq(one, other),
            _ => false,
        };
        self.name == other.name
            && self.files.keys().eq(other.files.keys())
            && self.files.values().zip(other.files.values()).all(is_same)
    }
}

impl fmt::Debug for Held {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.files.keys()).finish()
    }
}
