//! Output folders under edits, failures and killed runs.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::{fs, io};

use super::folder::OutputFolder;
use super::lock::FolderLock;
use crate::Result;
use crate::input::RESULTS_LEDGER;
use crate::recording::Notes;

fn write(path: &Path, name: &str, content: &str) -> Result<Notes> {
    let (mut folder, mut notes) = (OutputFolder::open(path)?, Notes::default());
    folder.stage(name, content)?;
    folder.discard_unstaged();
    folder.commit(&mut notes)?;
    Ok(notes)
}

#[test]
fn a_foreign_file_is_refused_and_an_edited_one_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    fs::write(folder.path().join("theirs.csv"), "theirs").unwrap();
    assert!(write(folder.path(), "theirs.csv", "ours").unwrap_err().to_string().contains("will not overwrite"));

    write(folder.path(), "ours.csv", "first").unwrap();
    assert!(write(folder.path(), "ours.csv", "second").unwrap().0.is_empty());
    fs::write(folder.path().join("ours.csv"), "edited").unwrap();
    assert_eq!(OutputFolder::open(folder.path()).unwrap().read_if_intact("ours.csv"), None);
    assert_eq!(write(folder.path(), "ours.csv", "third").unwrap().warnings().count(), 1);
    assert_eq!(["theirs.csv", "changed-1-ours.csv", "ours.csv"].map(read), ["theirs", "edited", "third"]);
}

#[test]
fn outdated_and_uncommitted_files_do_not_stay() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "old.csv", "old").unwrap();
    let mut killed = OutputFolder::open(folder.path()).unwrap();
    killed.stage("half.csv", "half").unwrap();
    std::mem::forget(killed);
    write(folder.path(), "new.csv", "new").unwrap();
    let mut names: Vec<_> = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, [RESULTS_LEDGER, "new.csv"]);
}

const OLD: [&str; 3] = ["beats.csv", "hrv.csv", "outdated.csv"];
const NEW: [&str; 3] = ["beats.csv", "hrv.csv", "added.csv"];

fn staged(path: &Path, names: [&str; 3], content: &str) -> OutputFolder {
    let mut folder = OutputFolder::open(path).unwrap();
    names.iter().for_each(|name| folder.stage(name, content).unwrap());
    folder.discard_unstaged();
    folder
}

/// The content of each file that is not hidden.
fn visible(path: &Path) -> Vec<String> {
    let entries = fs::read_dir(path).unwrap().map(Result::unwrap);
    let shown = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    shown.map(|entry| fs::read_to_string(entry.path()).unwrap()).collect()
}

#[test]
fn a_rename_that_fails_or_is_killed_at_any_step_never_mixes_two_runs() {
    for (step, is_killed, is_first_run) in (0..28).map(|case| (case / 4, case & 1 == 1, case & 2 == 2)) {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut notes) = (folder.path(), Notes::default());
        let (before, step) = if is_first_run { (Vec::new(), step % 4) } else { (vec!["old"; 3], step) };
        if !is_first_run {
            staged(path, OLD, "old").commit(&mut notes).unwrap();
        }
        let count = Cell::new(0);
        let rename = |from: &Path, to: &Path| match count.replace(count.get() + 1) == step {
            true if is_killed => resume_unwind(Box::new(())),
            true => Err(io::ErrorKind::PermissionDenied.into()),
            false => fs::rename(from, to),
        };
        match catch_unwind(AssertUnwindSafe(|| staged(path, NEW, "new").commit_by(&rename, &mut notes))) {
            Ok(outcome) => assert!(outcome.is_err() && visible(path) == before),
            Err(_) => assert!(visible(path).windows(2).all(|pair| pair[0] == pair[1]), "step {step}"),
        }
        let mut rerun = staged(path, NEW, "new");
        assert_eq!(visible(path), before, "step {step}");
        rerun.commit(&mut notes).unwrap();
        assert_eq!((visible(path), notes.0.len()), (vec!["new".to_owned(); 3], 0), "step {step}");
    }
}

#[test]
fn a_file_that_is_held_open_is_named_and_an_edit_beside_it_stays_in_place() {
    let folder = tempfile::tempdir().unwrap();
    let (path, notes) = (folder.path(), &mut Notes::default());
    staged(path, OLD, "old").commit(notes).unwrap();
    fs::write(path.join("outdated.csv"), "edited").unwrap();
    let rename = |from: &Path, to: &Path| match from.ends_with("hrv.csv") {
        true => Err(io::ErrorKind::ResourceBusy.into()),
        false => fs::rename(from, to),
    };
    let said = staged(path, NEW, "new").commit_by(&rename, notes).unwrap_err().to_string();
    assert!(said.contains("hrv.csv: this file could not be replaced") && said.contains("Excel"), "{said}");
    assert_eq!(OLD.map(|name| fs::read_to_string(path.join(name)).unwrap()), ["old", "old", "edited"]);
    assert!(visible(path).len() == 3 && notes.0.is_empty());
}

#[test]
fn a_workbook_that_is_held_open_costs_no_run_and_is_replaced_by_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let run = |content: &str, is_held: bool| {
        let rename = |from: &Path, to: &Path| match is_held && from.ends_with("results.xlsx") {
            true => Err(io::ErrorKind::ResourceBusy.into()),
            false => fs::rename(from, to),
        };
        let (mut output, mut notes) = (staged(folder.path(), OLD, content), Notes::default());
        output.stage_workbook_by(&rename, Some(content.as_bytes()), &mut notes).unwrap();
        output.commit_by(&rename, &mut notes).unwrap();
        let read = |name| fs::read_to_string(folder.path().join(name)).unwrap_or_default();
        (["hrv.csv", "results.xlsx", "results-new.xlsx"].map(read), notes.warnings().count(), output.only_workbook())
    };
    let only = Some("results.xlsx");
    assert_eq!(run("a", false), (["a", "a", ""].map(String::from), 0, only));
    assert_eq!(run("a", true), (["a", "a", ""].map(String::from), 0, only));
    assert_eq!(run("b", true), (["b", "a", "b"].map(String::from), 2, None));
    assert_eq!(run("c", false), (["c", "c", ""].map(String::from), 0, only));
}

#[test]
fn a_folder_is_in_use_until_its_lock_is_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let held = FolderLock::take(folder.path()).unwrap();
    assert!(FolderLock::take(folder.path()).unwrap_err().to_string().contains("in use"));
    drop(held);
    FolderLock::take(folder.path()).unwrap();
}
