//! The command as a whole: batches, reruns, exit codes and options.

mod batch;
mod calls;
mod clock;
mod given;
mod rerun;
mod results;
mod workbooks;

#[path = "../../../examples/variability.rs"]
mod example;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::command::neorhythm;

/// Simulates six minutes into `folder/name`, and gives the record's path from `folder`.
fn simulate(folder: &Path, name: &str, seed: u32) -> String {
    let eventful = "--set simulate.episodes.bradycardias_per_hour=30";
    neorhythm(folder, &format!("simulate --hours 0.1 --seed {seed} {eventful} --out {name}")).succeeded();
    format!("{name}/simulated_ecg")
}

/// Every file under `folder`, by its path from there.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(contents(&entry.path()).into_iter().map(|(below, bytes)| (name.join(below), bytes)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// The text of a file, which for a workbook is that of all its parts.
fn text_of(bytes: Vec<u8>) -> String {
    let Ok(mut archive) = zip::ZipArchive::new(std::io::Cursor::new(bytes.clone())) else {
        return String::from_utf8(bytes).unwrap();
    };
    (0..archive.len()).map(|part| std::io::read_to_string(archive.by_index(part).unwrap()).unwrap()).collect()
}

#[test]
fn the_worked_example_runs() {
    let folder = tempfile::tempdir().unwrap();
    let record = folder.path().join(simulate(folder.path(), "infant", 1));
    let mut printed = Vec::new();
    example::describe(record.to_str().unwrap(), &mut printed).unwrap();
    let printed = String::from_utf8(printed).unwrap();
    assert!(printed.starts_with("from 0 s: SDNN ") && !printed.contains("NaN"), "{printed}");
}
