//! A cohort sheet as cells of text, for the app to show, change and write back.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::range::RangeColumns;
use super::rows::{self, SheetRow};
use super::{Remarks, Sheet, paths};
use crate::input::{Input, locate};
use crate::readers::table::cells::{self, DecimalMark, Separator};
use crate::readers::table::structure::cohort_header::{NEEDS_RECORDING, is_header, known_name};
use crate::readers::table::structure::heading::key_of;
use crate::readers::table::structure::named_table::HeaderPlace;
use crate::recording::Notes;
use crate::{Error, Result};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const FILE_COLUMNS: [&str; 7] = ["recording", "resp", "beats", "breaths", "spo2", "hr", "states"];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Grid {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// How a grid is written as text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    separator: u8,
    has_mark: bool,
    has_returns: bool,
}

impl Default for Style {
    /// Excel takes a file for UTF-8 only if it has the byte order mark.
    fn default() -> Self {
        Self { separator: b',', has_mark: true, has_returns: cfg!(windows) }
    }
}

/// A sheet as it was found on disk.
pub(crate) struct StoredGrid {
    pub grid: Grid,
    /// The number by which messages refer to each row.
    pub lines: Vec<u64>,
    pub style: Style,
    /// Whether the grid holds all that is in the file, so that writing it back loses nothing.
    pub is_whole: bool,
}

impl StoredGrid {
    /// `bytes` are the content of the file at `path`.
    pub fn read(path: &Path, bytes: &[u8]) -> Result<Self> {
        let whole = [b',', b';', b'\t'].into_iter().filter_map(|separator| Self::whole(bytes, separator));
        whole.min_by_key(|stored| usize::MAX - stored.grid.columns.len()).map_or_else(|| Self::understood(path), Ok)
    }

    /// `None` unless writing the cells gives the same bytes again.
    fn whole(bytes: &[u8], separator: u8) -> Option<Self> {
        let has_returns = str::from_utf8(bytes).ok()?.split('\n').next()?.ends_with('\r');
        let style = Style { separator, has_mark: bytes.starts_with(BYTE_ORDER_MARK), has_returns };
        let mut reader = csv::ReaderBuilder::new().delimiter(separator).has_headers(false).from_reader(bytes);
        let mut rows: Vec<Vec<String>> = reader.deserialize().collect::<Result<_, _>>().ok()?;
        let columns = (!rows.is_empty()).then(|| rows.remove(0))?;
        let grid = Grid { columns, rows };
        let (written, lines) = grid.to_text(style);
        (grid.has_recordings() && written.trim_ascii_end() == bytes.trim_ascii_end()).then_some(Self {
            grid,
            lines,
            style,
            is_whole: true,
        })
    }

    /// The cells that the command reads, without titles, comments, formats and other worksheets.
    fn understood(path: &Path) -> Result<Self> {
        let read = |width: usize| {
            let pages = cells::pages(path, u32::MAX, &mut Notes::default())?;
            let place = HeaderPlace::find(&pages, is_header)?.ok_or_else(|| Error::input(path, NEEDS_RECORDING))?;
            let table = place.open(pages)?;
            let has_semicolons = table.rows.dialect.separator == Separator::Byte(b';');
            let mut grid = Grid { columns: table.names.clone(), rows: Vec::new() };
            grid.columns.resize(width.max(grid.columns.len()), String::new());
            let keys = grid.keys();
            let rows = rows::read(table, place.page, &keys, RangeColumns::ends(&keys), &mut Notes::default())?;
            Ok::<_, Error>((grid, rows, has_semicolons))
        };
        let mut found = read(0)?;
        let width = found.1.iter().map(|row| row.filled_len).max().unwrap_or(0);
        if width > found.0.columns.len() {
            crate::readers::limits::check_channels(path, width)?;
            found = read(width)?;
        }
        let (mut grid, rows, has_semicolons) = found;
        let lines = rows.iter().map(|row| row.line).collect();
        grid.rows = rows.into_iter().map(|row| row.cells).collect();
        let style = Style { separator: if has_semicolons { b';' } else { b',' }, ..Style::default() };
        Ok(Self { grid, lines, style, is_whole: false })
    }
}

impl Grid {
    /// For each column, its known name or else its heading.
    pub fn keys(&self) -> Vec<String> {
        let key = |typed: &String| known_name(&key_of(typed)).unwrap_or(typed.trim()).to_owned();
        self.columns.iter().map(key).collect()
    }

    pub fn has_recordings(&self) -> bool {
        self.keys().iter().any(|key| key == "recording")
    }

    /// The file's content, and the line on which each row ends.
    pub fn to_text(&self, style: Style) -> (Vec<u8>, Vec<u64>) {
        let mut text = if style.has_mark { BYTE_ORDER_MARK.to_vec() } else { Vec::new() };
        let (mut lines, mut line) = (Vec::new(), 0);
        for row in std::iter::once(&self.columns).chain(&self.rows) {
            for column in 0..self.columns.len().max(row.len()) {
                let cell = row.get(column).map_or("", String::as_str);
                text.extend((column > 0).then_some(style.separator));
                let _ = match cell.contains(['"', '\n', '\r', char::from(style.separator)]) {
                    true => write!(text, "\"{}\"", cell.replace('"', "\"\"")),
                    false => write!(text, "{cell}"),
                };
                line += cell.matches('\n').count() as u64;
            }
            // A blank line is no row.
            if self.columns.len() == 1 && row.iter().all(String::is_empty) {
                text.extend(b"\"\"");
            }
            text.extend(if style.has_returns { &b"\r\n"[..] } else { b"\n" });
            line += 1;
            lines.push(line);
        }
        (text, lines.split_off(1))
    }

    /// The main file of each recording and second file that the rows name, for a sheet in `folder`.
    pub fn named_files(&self, folder: &Path) -> Vec<PathBuf> {
        let keys = self.keys();
        let cells = self.rows.iter().flat_map(|row| keys.iter().zip(row));
        let typed = cells.filter(|(key, cell)| FILE_COLUMNS.contains(&key.as_str()) && !cell.is_empty());
        let mains = typed.filter_map(|(_, cell)| paths::find(folder, cell.trim())).map(|path| locate::main_file(&path));
        mains.map(|main| locate::ecg_partner(&main).unwrap_or(main)).collect()
    }

    /// How the recording of the first row is read, for a sheet in `folder`. A cell that is wrong counts as empty.
    pub fn first_input(&self, folder: &Path) -> Input {
        let names = self.keys();
        let mut cells: Vec<String> = self.rows.first().into_iter().flatten().map(|cell| cell.trim().into()).collect();
        cells.resize(names.len(), String::new());
        let mut sheet = Sheet {
            names,
            folder: folder.to_owned(),
            decimal: DecimalMark::Both,
            remarks: Remarks::default(),
            problems: Vec::new(),
            decimal_ages: (0, 0),
        };
        sheet.member(&SheetRow { line: 0, cells, filled_len: 0 }, &Input::default(), &mut Notes::default()).input
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::readers::test_files::Folder;

    fn stored(text: &[u8]) -> StoredGrid {
        let folder = Folder::new();
        StoredGrid::read(&folder.write("sheet.csv", text), text).unwrap()
    }

    #[test]
    fn a_plain_sheet_is_written_back_byte_for_byte() {
        let texts = [
            "recording,notes\na.edf,\"two\nlines, \"\"quoted\"\"\"\n# left out,\n,\nb.edf, 007\n",
            "\u{feff}Recording;PMA (weeks);Größe\r\na.edf;30,5;\r\n",
            "subject\trecording\n1\ta.edf\n",
            "recording\na.edf\n\"\"\nb.edf\n",
        ];
        for text in texts {
            let found = stored(text.as_bytes());
            assert!(found.is_whole, "{text}");
            assert_eq!(found.grid.to_text(found.style).0, text.as_bytes());
        }
        assert_eq!(stored(texts[0].as_bytes()).lines, [3, 4, 5, 6]);
        assert_eq!(stored(texts[1].as_bytes()).grid.keys(), ["recording", "pma_weeks", "Größe"]);
    }

    #[test]
    fn any_other_sheet_gives_its_cells_and_is_not_to_be_overwritten() {
        let titled = stored(b"Caffeine study\n\nrecording;group\na.edf;x;stray\n");
        assert_eq!((titled.is_whole, titled.lines, titled.style.separator), (false, vec![4], b';'));
        assert_eq!(titled.grid.rows, [["a.edf", "x", "stray"]]);
        let latin = stored(b"recording,group\na.edf,contr\xF4le\nb.edf,s\xE9v\xE8re\n");
        assert_eq!((latin.is_whole, latin.grid.rows[0][1].as_str()), (false, "contrôle"));
    }
}
