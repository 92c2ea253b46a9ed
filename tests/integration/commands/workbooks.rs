//! `--out FILE`, and the workbook of a results folder.

use std::fs;
use std::path::Path;

use calamine::{Data, Reader, Xlsx, open_workbook};

use super::{contents, simulate};
use crate::command::neorhythm;

fn sheet(path: &Path, name: &str) -> Vec<Vec<Data>> {
    let mut workbook: Xlsx<_> = open_workbook(path).unwrap();
    workbook.worksheet_range(name).unwrap().rows().map(<[Data]>::to_vec).collect()
}

#[track_caller]
fn assert_same_cells(sheet: &[Vec<Data>], csv: &[u8]) {
    let records: Vec<_> = csv::ReaderBuilder::new().has_headers(false).from_reader(csv).into_records().collect();
    assert_eq!(sheet.len(), records.len());
    for (cells, record) in sheet.iter().zip(records.into_iter().map(Result::unwrap)) {
        assert_eq!(cells.len(), record.len());
        for (cell, text) in cells.iter().zip(&record) {
            match cell {
                Data::Float(number) => assert_eq!(Ok(*number), text.parse()),
                Data::String(own) => assert_eq!(own, text.trim_start_matches('\'')),
                other => assert_eq!((other, text), (&Data::Empty, "")),
            }
        }
    }
}

fn with_intervals() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("rr.csv"), "400\n410\n405\n398\n".repeat(200)).unwrap();
    folder
}

#[test]
fn out_saves_the_table_that_a_command_would_print() {
    let folder = tempfile::tempdir().unwrap();
    let (path, record) = (folder.path(), simulate(folder.path(), "infant", 1));
    let part = format!("{record} --to 70s --window 60s --clock --start 23:59");
    for (call, name) in [
        (format!("beats {part}"), "beats"),
        (format!("breaths {part}"), "breaths"),
        (format!("export {record} --signal 0 --to 1s"), "export"),
        (format!("score {record} --reference truth --to 70s"), "score"),
        ("measures".into(), "measures"),
    ] {
        let printed = neorhythm(path, &call).succeeded().printed;
        assert_eq!(neorhythm(path, &format!("{call} --out new/t.XLSX")).ended_with(0, "Saved").printed, "");
        assert_same_cells(&sheet(&path.join("new/t.XLSX"), name), printed.as_bytes());
    }
    for (call, flag, file) in [("export --signal 0 --to 1s", "", "t.csv"), ("info", "--json", "t.json")] {
        neorhythm(path, &format!("{call} {record} --out {file}")).succeeded();
        let printed = neorhythm(path, &format!("{call} {record} {flag}")).printed;
        assert_eq!(fs::read_to_string(path.join(file)).unwrap(), printed);
    }
    neorhythm(path, &format!("info {record} --out info.xlsx")).succeeded();
    // The monitor's trends are read along with the recording, though the call does not name them.
    neorhythm(path, &format!("trends {record} --out infant/simulated.trends.csv")).ended_with(2, "is an input");
    neorhythm(path, &format!("analyze {record} --measures all --window 3m --out all")).succeeded();
}

#[test]
fn out_spares_inputs_and_open_files_and_a_failure_leaves_the_earlier_file() {
    let folder = with_intervals();
    let path = folder.path();
    fs::write(path.join("states.csv"), "start_s,end_s,state\n0,100,quiet\n").unwrap();
    fs::write(path.join("open.xlsx"), "earlier").unwrap();
    fs::write(path.join("~$open.xlsx"), "").unwrap();
    fs::write(path.join("earlier.csv"), "earlier").unwrap();
    let before = contents(path);
    for (call, code, words) in [
        ("hrv rr.csv --out ./rr.csv", 2, "is an input"),
        ("hrv rr.csv --states states.csv --out states.csv", 2, "is an input"),
        ("hrv absent.edf --out open.xlsx", 1, "open in another program"),
        ("hrv absent.edf --out results", 2, ".xlsx, .csv or .json"),
        ("breaths rr.csv --out earlier.csv", 1, "--resp"),
    ] {
        neorhythm(path, call).ended_with(code, words);
    }
    assert_eq!(contents(path), before);
}

#[test]
fn a_results_folder_has_a_repeatable_workbook_with_the_cells_of_its_tables() {
    let folder = with_intervals();
    let path = folder.path();
    neorhythm(path, "analyze rr.csv --out one --threads 1").succeeded();
    neorhythm(path, "analyze rr.csv --out two --threads 3").succeeded();
    let workbook = path.join("one/results.xlsx");
    assert_eq!(fs::read(&workbook).unwrap(), fs::read(path.join("two/results.xlsx")).unwrap());
    for (name, file) in [("summary", "one/summary.csv"), ("hrv", "one/rr/hrv.csv")] {
        assert_same_cells(&sheet(&workbook, name), &fs::read(path.join(file)).unwrap());
    }
    assert!(sheet(&workbook, "about").iter().any(|row| row[1].to_string().contains("only in beats.csv")));

    neorhythm(path, "analyze rr.csv --out one --skip workbook").succeeded();
    assert!(!workbook.exists() && !path.join("one/rr/results.xlsx").exists());
    fs::write(&workbook, "the user's own").unwrap();
    neorhythm(path, "analyze rr.csv --out one").ended_with(0, "results-new.xlsx");
    assert_eq!(fs::read(&workbook).unwrap(), b"the user's own");
}

#[test]
fn the_cells_of_a_cohort_sheet_stay_text() {
    let folder = with_intervals();
    let typed = ["007", "1-2", "1E5", "=1+1", "MARCH1"];
    let cohort = format!("recording,subject,a,b,c,d\nrr.csv,{}\n", typed.join(","));
    fs::write(folder.path().join("cohort.csv"), cohort).unwrap();
    neorhythm(folder.path(), "analyze cohort.csv --skip report --out out").succeeded();
    let summary = sheet(&folder.path().join("out/results.xlsx"), "summary");
    assert!(summary[1].ends_with(&typed.map(|text| Data::String(text.into()))), "{summary:?}");
}
