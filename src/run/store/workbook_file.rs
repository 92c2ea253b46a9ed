//! The workbook of a results folder. People keep it open, so a run that cannot replace it writes under another name.

use std::fs;
use std::path::Path;

use super::exchange::Rename;
use super::folder::{OutputFolder, withdraw};
use super::held::lock_file;
use crate::Result;
use crate::recording::Notes;

/// The name of the workbook, and those that it gets while the earlier ones are taken.
const NAMES: [&str; 4] = ["results.xlsx", "results-new.xlsx", "results-new-2.xlsx", "results-new-3.xlsx"];

/// Removes the workbooks in `folder` that can be removed. The run's own last commit reports any other.
pub(in crate::run) fn withdraw_workbooks(folder: &Path) {
    NAMES.iter().for_each(|name| drop(withdraw(folder, &[name])));
}

impl OutputFolder {
    /// Stages a workbook, or none, in the place of any earlier one. Call it last before the commit.
    pub fn stage_workbook(&mut self, content: Option<&[u8]>, notes: &mut Notes) -> Result<()> {
        self.stage_workbook_by(&|from, to| fs::rename(from, to), content, notes)
    }

    pub(super) fn stage_workbook_by(
        &mut self,
        rename: Rename,
        content: Option<&[u8]>,
        notes: &mut Notes,
    ) -> Result<()> {
        let mut pending = content;
        for name in NAMES {
            let path = self.path().join(name);
            if self.check_free([name]).is_err() {
                if pending.is_some() {
                    notes.say(format!(
                        "neorhythm did not write {name}, so it is kept and the workbook has another name"
                    ));
                }
                continue;
            }
            let is_current = pending.is_some_and(|content| fs::read(&path).is_ok_and(|stored| stored == content));
            // Renaming a file to its own name changes nothing, and fails where a real renaming would.
            if !is_current && path.exists() && rename(&path, &path).is_err() {
                self.retain(name);
                notes.warn(format!(
                    "{name} is open in another program, such as Excel, and still holds the earlier results"
                ));
                continue;
            }
            let Some(content) = pending.take() else {
                self.discard(name);
                continue;
            };
            self.stage(name, content)?;
            if name != NAMES[0] {
                notes.warn(format!("the new workbook is {name}"));
            } else if !is_current && lock_file(&path).is_some() {
                notes.warn(format!(
                    "{name} seems to be open in a spreadsheet program; reopen it to see the new results"
                ));
            }
        }
        if pending.is_some() {
            notes.warn(format!("no new workbook was written; close or move {}, and run again", NAMES[0]));
        }
        Ok(())
    }

    /// The name of the workbook, unless there is none or an outdated one is left beside it.
    pub fn only_workbook(&self) -> Option<&'static str> {
        let mut ours = NAMES.into_iter().filter(|name| self.holds(name));
        ours.next().filter(|_| ours.next().is_none())
    }
}
