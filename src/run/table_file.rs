//! One table to the file that `--out` names.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::store::held::{check_not_open, not_replaced};
use super::workbook::Workbook;
use super::{Output, Settings};
use crate::analysis::Source;
use crate::document::words::count;
use crate::error::AtPath;
use crate::input::{Input, main_file, privacy};
use crate::readers::files::{extension, folder_of};
use crate::recording::{Note, Notes};
use crate::writers::workbook::{self, MOST_ROWS};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FileFormat {
    Csv,
    Json,
    Xlsx,
}

impl FileFormat {
    pub fn of(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "csv" => Some(Self::Csv),
            "json" => Some(Self::Json),
            "xlsx" => Some(Self::Xlsx),
            _ => None,
        }
    }
}

/// A file that a table can be written to. It is checked before the work, and replaced whole or not at all.
#[derive(Debug)]
pub struct TableFile {
    path: PathBuf,
    pub(crate) format: FileFormat,
}

impl TableFile {
    /// `inputs` are the recordings that the call reads, and `others` any further files that it reads.
    ///
    /// # Errors
    /// If the extension is not `xlsx`, `csv` or `json`, or the file is an input, is open elsewhere or cannot be written.
    pub fn plan(path: &Path, inputs: &[&Input], others: &[&Path]) -> Result<Self> {
        let Some(format) = FileFormat::of(path).filter(|_| !path.is_dir()) else {
            let problem = if path.is_dir() { "is a folder" } else { "does not" };
            let rule = "--out takes a file whose name ends in .xlsx, .csv or .json";
            return Err(Error::Usage(format!("{rule}, and {} {problem}", path.display())));
        };
        if let Ok(real) = path.canonicalize() {
            let is_it = |other: &Path| other.canonicalize().is_ok_and(|other| other == real);
            if others.iter().any(|other| is_it(other)) || inputs.iter().any(|input| reads(input, path, is_it)) {
                let problem = "is an input of this command and will not be overwritten; choose another name for --out";
                return Err(Error::Usage(format!("{} {problem}", path.display())));
            }
        }
        let file = Self { path: path.to_owned(), format };
        check_not_open(path)?;
        file.create_partial()?;
        Ok(file)
    }

    /// Writes the table of `output`. `name` is that of its file in a results folder, such as `hrv`, and names the sheet.
    ///
    /// # Errors
    /// If the table is too long for Excel, or the file cannot be written.
    pub fn write(&self, name: &str, output: &Output) -> Result<Vec<Note>> {
        let (table, mut notes) = (&output.table, Notes::default());
        self.check_rows(table.len())?;
        self.replace_with(|file| match self.format {
            FileFormat::Csv => table.write_csv(file).at(&self.path),
            FileFormat::Json => table.write_json(file).at(&self.path),
            FileFormat::Xlsx => {
                let mut workbook = Workbook::new(&[], usize::MAX);
                workbook.add(name, table);
                workbook.add_notes(&privacy::stored_notes(&Notes(output.notes.clone())));
                if table.columns().any(|(_, cells)| cells.iter().any(workbook::is_too_long)) {
                    notes.warn("some text was cut at Excel's limit for a cell; a .csv file holds all of it");
                }
                file.write_all(&workbook.to_bytes()?).at(&self.path)
            }
        })?;
        Ok(notes.0)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn check_rows(&self, rows: usize) -> Result<()> {
        if self.format != FileFormat::Xlsx || rows <= MOST_ROWS {
            return Ok(());
        }
        let problem = format!("the table has {} rows, and an Excel sheet holds {}", count(rows), count(MOST_ROWS));
        Err(Error::input(&self.path, format!("{problem}; write a .csv file, or choose a part with --from and --to")))
    }

    pub(crate) fn replace_with(&self, write: impl FnOnce(&mut fs::File) -> Result<()>) -> Result<()> {
        let mut partial = self.create_partial()?;
        write(partial.as_file_mut())?;
        partial.persist(&self.path).map(drop).map_err(|failure| not_replaced(&self.path, &failure.error))
    }

    fn create_partial(&self) -> Result<tempfile::NamedTempFile> {
        let folder = folder_of(&self.path);
        // Created as any other file is, since a temporary file would be private to its owner.
        let create = |path: &Path| -> io::Result<_> { fs::File::create_new(path) };
        fs::create_dir_all(folder).at(folder)?;
        tempfile::Builder::new().prefix(".neorhythm-saving-").make_in(folder, create).at(&self.path)
    }
}

/// Whether the file at `path`, which `is_it` recognises, is among those that `input` names or that are read along with it.
fn reads(input: &Input, path: &Path, is_it: impl Fn(&Path) -> bool) -> bool {
    let main = main_file(&input.path);
    let typed =
        [&input.resp, &input.beats, &input.breaths, &input.spo2, &input.hr].into_iter().flatten().map(Path::new);
    let paths = [&input.states, &input.edits, &input.periods].into_iter().flatten().chain([&input.path, &main]);
    if typed.chain(paths.map(PathBuf::as_path)).any(&is_it) {
        return true;
    }
    // Companions lie beside the recording, and only opening it tells which they are.
    let is_beside = folder_of(path).canonicalize().ok() == folder_of(&main).canonicalize().ok();
    is_beside && Source::open(input, &Settings::default().analysis).is_ok_and(|source| source.files().any(is_it))
}
