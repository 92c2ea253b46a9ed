//! Runs the command and reads what it printed.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use calamine::{Data, Reader, Xlsx, open_workbook};

pub type Record = HashMap<String, String>;

pub struct Ended {
    pub code: Option<i32>,
    pub printed: String,
    pub said: String,
}

/// Runs the command in `folder`. `arguments` are parted by spaces.
pub fn neorhythm(folder: &Path, arguments: &str) -> Ended {
    run(folder, arguments.split_whitespace())
}

/// Runs the command on files that may lie anywhere: `paths` take the places of `{}` in `arguments`.
pub fn neorhythm_on(arguments: &str, paths: &[&Path]) -> Ended {
    let mut paths = paths.iter();
    let filled = |word| if word == "{}" { paths.next().unwrap().as_os_str() } else { OsStr::new(word) };
    run(Path::new("."), arguments.split_whitespace().map(filled))
}

fn run(folder: &Path, arguments: impl Iterator<Item = impl AsRef<OsStr>>) -> Ended {
    let arguments: Vec<_> = arguments.map(|word| word.as_ref().to_owned()).collect();
    let output = cargo_bin_cmd!("neorhythm").current_dir(folder).args(&arguments).output().unwrap();
    let [printed, said] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!said.contains("panicked"), "{said}");
    if let Some([_, out]) = arguments.windows(2).find(|pair| pair[0] == "--out").filter(|_| output.status.success()) {
        check_explained(&folder.join(out));
    }
    Ended { code: output.status.code(), printed, said }
}

/// Every workbook that any test has the command write must explain all its columns.
fn check_explained(out: &Path) {
    let path = if out.is_dir() { out.join("results.xlsx") } else { out.to_owned() };
    let Ok(mut workbook) = open_workbook::<Xlsx<_>, _>(path) else { return };
    let columns = workbook.worksheet_range("columns").unwrap();
    let lacking = columns.rows().filter(|row| row[2] == Data::Empty || row[4] == Data::Empty);
    let lacking: Vec<String> = lacking.map(|row| format!("{}: {}", row[0], row[1])).collect();
    assert!(lacking.is_empty(), "explain these columns in src/run/workbook/columns.txt: {lacking:?}");
}

impl Ended {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        self.ended_with(0, "")
    }

    #[track_caller]
    pub fn ended_with(self, code: i32, words: &str) -> Self {
        assert!(self.code == Some(code) && self.said.contains(words), "{:?}: {}", self.code, self.said);
        self
    }

    #[track_caller]
    pub fn rows(self) -> Vec<Record> {
        rows(self.succeeded().printed.as_bytes())
    }
}

fn rows(csv: &[u8]) -> Vec<Record> {
    csv::Reader::from_reader(csv).deserialize().map(Result::unwrap).collect()
}

pub fn read_rows(path: impl AsRef<Path>) -> Vec<Record> {
    rows(&std::fs::read(path).unwrap())
}

#[track_caller]
pub fn number(row: &Record, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("{column} is '{}'", row[column]))
}

/// The first row that has `value` in `column`.
#[track_caller]
pub fn find<'a>(rows: &'a [Record], column: &str, value: &str) -> &'a Record {
    rows.iter().find(|row| row[column] == value).unwrap_or_else(|| panic!("no row has {column} = {value}"))
}
