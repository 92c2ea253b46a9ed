//! Worksheets of an xlsx file, written out as text so that one reader serves both.

use std::collections::HashMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::formulas::Formulas;
use super::lines::{FREE_UNPACKED_BYTES, MAX_PACKING_RATIO};
use super::{Lines, Page, Worksheet};
use crate::error::AtPath;
use crate::readers::files::quoted;
use crate::readers::limits::{self, MAX_LINE_BYTES};
use crate::recording::Notes;
use crate::{Error, Result};

/// All worksheets together, as XML or as text. Excel's million rows of eight numbers take about 350 MiB.
const MAX_SHEET_BYTES: u64 = 1 << 30;
/// The parts that are held in memory: the table of texts, and all others together.
const MAX_STRINGS_BYTES: u64 = 24 << 20;
const MAX_OTHER_BYTES: u64 = 4 << 20;
const MAX_PARTS: usize = 10_000;
const MAX_WORKSHEETS: usize = 32;
const EXCEL_ROWS: u32 = 1 << 20;
/// Formulas are looked at in workbooks small enough to have been typed.
const TYPED_BYTES: u64 = 4 << 20;

type Workbook = Xlsx<BufReader<File>>;

/// The workbook and the names of its visible worksheets. Its size must have been checked.
pub(super) fn open(path: &Path) -> Result<(Workbook, Vec<String>)> {
    let workbook =
        Workbook::new(BufReader::new(crate::confinement::open(path).at(path)?)).map_err(|it| damaged(path, it))?;
    let sheets = workbook.sheets_metadata().iter();
    let shown = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let names = shown.map(|sheet| sheet.name.clone()).take(MAX_WORKSHEETS).collect();
    Ok((workbook, names))
}

pub(super) fn pages(path: &Path, max_rows: u32, notes: &mut Notes) -> Result<Vec<Page>> {
    let unpacked = check_size(path)?;
    let (mut workbook, names) = open(path)?;
    // One long shared text in many cells, or cells far apart, could otherwise fill the disk.
    let mut room = FREE_UNPACKED_BYTES + 2 * unpacked;
    let mut pages = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let formulas =
            if unpacked <= TYPED_BYTES { Formulas::read(&mut workbook, name, max_rows) } else { Formulas::default() };
        if let Some((row, column)) = formulas.without_value.first() {
            notes.warn(format!(
                "{} formulas in worksheet {} have no stored value and are read as empty or 0, the first in row {}, \
                 column {}; open the workbook in a spreadsheet program, recalculate it and save it again",
                formulas.without_value.len(),
                index + 1,
                u64::from(*row) + 1,
                u64::from(*column) + 1
            ));
        }
        let text = write_text(path, &mut workbook, name, &formulas.sums, max_rows, &mut room)?;
        let worksheet = (names.len() > 1).then(|| Worksheet { place: index + 1, name: name.clone() });
        pages.push(Page { lines: Lines::of_worksheet(path, text)?, worksheet });
    }
    Ok(pages)
}

pub(super) fn damaged(path: &Path, cause: impl Display) -> Error {
    let cause = quoted(&cause.to_string());
    Error::input(path, format!("not an xlsx workbook, or a damaged one ({cause}); save it again, or as CSV"))
}

fn too_large(path: &Path) -> Error {
    Error::input(path, "the workbook unpacks to more than the limit; save its table as CSV")
}

/// Unpacks every part once into nothing, since the sizes that an archive claims may be false. Returns their sum.
fn check_size(path: &Path) -> Result<u64> {
    let file = crate::confinement::open(path).at(path)?;
    let allowed = FREE_UNPACKED_BYTES + MAX_PACKING_RATIO / 2 * file.metadata().at(path)?.len();
    let no_archive = "not an xlsx workbook, or a damaged one (perhaps cut short or renamed); save it again, or as CSV";
    let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(|_| Error::input(path, no_archive))?;
    limits::check_count(path, archive.len(), MAX_PARTS, "parts in the workbook")?;
    let [mut sheets, mut strings, mut others] = [MAX_SHEET_BYTES, MAX_STRINGS_BYTES, MAX_OTHER_BYTES];
    let (mut total, mut buffer) = (0, vec![0; 1 << 16]);
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(|error| damaged(path, error))?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let room = match name {
            _ if name.contains("sharedstrings") => &mut strings,
            _ if ["styles", "workbook", ".rels"].iter().any(|kept| name.contains(kept)) => &mut others,
            _ => &mut sheets,
        };
        if part.size() > allowed.min(*room) {
            return Err(too_large(path));
        }
        let mut since_tag = 0;
        while let count @ 1.. = part.read(&mut buffer).map_err(|error| damaged(path, error))? {
            since_tag = if buffer[..count].contains(&b'<') { 0 } else { since_tag + count };
            total += count as u64;
            *room = room.checked_sub(count as u64).ok_or_else(|| too_large(path))?;
            if total > allowed || since_tag > MAX_LINE_BYTES {
                return Err(too_large(path));
            }
        }
    }
    Ok(total)
}

fn write_text(
    path: &Path,
    workbook: &mut Workbook,
    name: &str,
    sums: &HashMap<(u32, u32), (u32, u32)>,
    max_rows: u32,
    room: &mut u64,
) -> Result<File> {
    let folder = std::env::temp_dir();
    let mut out = BufWriter::new(tempfile::tempfile().at(&folder)?);
    let mut cells = workbook.worksheet_cells_reader(name).map_err(|error| damaged(path, error))?;
    let formats = cells.styles().iter().map(|style| style.number_format.as_ref().map(|it| it.format_code.as_str()));
    let zero_padded: Vec<usize> = formats.map(|code| code.map_or(0, padded_width)).collect();
    let mut last = None;
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(|error| damaged(path, error))? {
        let (row, column) = cell.get_position();
        let width = zero_padded.get(style).copied().unwrap_or(0);
        let sum = sums.get(&(row, column)).map(|(first, second)| (first + second).to_string());
        let text = sum.unwrap_or_else(|| text_of(cell.get_value(), width));
        if text.is_empty() {
            continue;
        }
        if row >= EXCEL_ROWS || last.is_some_and(|last| last >= (row, column)) {
            return Err(damaged(path, "cells out of order"));
        }
        if row >= max_rows {
            break;
        }
        limits::check_channels(path, column as usize)?;
        let (last_row, last_column) = last.replace((row, column)).unwrap_or((0, 0));
        let tabs = if row == last_row { column - last_column } else { column };
        let piece = "\n".repeat((row - last_row) as usize) + &"\t".repeat(tabs as usize) + &text;
        *room = room.checked_sub(piece.len() as u64).ok_or_else(|| too_large(path))?;
        out.write_all(piece.as_bytes()).at(&folder)?;
    }
    out.write_all(b"\n").at(&folder)?;
    let mut file = out.into_inner().map_err(|error| Error::io(&folder, error.into_error()))?;
    file.rewind().at(&folder)?;
    Ok(file)
}

/// The digits that a format such as `000` shows, which is how a spreadsheet keeps subject 007.
fn padded_width(format: &str) -> usize {
    if format.len() <= 20 && format.bytes().all(|byte| byte == b'0') { format.len() } else { 0 }
}

fn text_of(value: &DataRef, width: usize) -> String {
    let in_quotes = |text: &str| match text.trim() {
        "" => String::new(),
        text => format!("\"{}\"", text.replace('"', "\"\"").replace(char::is_control, " ")),
    };
    match value {
        DataRef::Int(number) => format!("{number:0width$}"),
        DataRef::Float(number) => format!("{number:0width$}"),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => in_quotes(text),
        DataRef::SharedString(text) => in_quotes(text),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(moment) => date_text(moment),
        DataRef::Error(_) => "#N/A".to_owned(),
        DataRef::Empty => String::new(),
    }
}

fn date_text(moment: &calamine::ExcelDateTime) -> String {
    const LAST_DAY: f64 = 2_958_465.0;
    let days = moment.as_f64();
    if !(0.0..=LAST_DAY).contains(&days) {
        return "#N/A".to_owned();
    }
    let clock = |days: f64| {
        // A date serial holds no more than this; finer digits are noise.
        let ticks = (days * 864_000_000.0).round() as u64;
        let seconds = ticks / 10_000;
        format!("{:02}:{:02}:{:02}.{:04}", seconds / 3600, seconds / 60 % 60, seconds % 60, ticks % 10_000)
    };
    // Times of day and elapsed times are stored as dates in the first year of the calendar.
    if moment.is_duration() || days < 367.0 {
        return clock(days);
    }
    let (year, month, day, hour, ..) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    match days.fract() {
        0.0 => date,
        // The date was rounded up to the next midnight.
        fraction if fraction > 0.5 && hour == 0 => date,
        fraction => format!("{date} {}", clock(fraction)),
    }
}
