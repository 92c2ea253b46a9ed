//! Tables to the sheets of an Excel workbook.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, FormatAlign, Workbook, Worksheet, XlsxError};

use crate::recording::{Cell, Table};
use crate::{Error, Result};

/// Excel's limits. One more row holds the header.
pub(crate) const MOST_ROWS: usize = 1_048_575;
pub(crate) const MOST_COLUMNS: usize = 16_384;
/// In UTF-16 units.
pub(crate) const LONGEST_TEXT: usize = 32_767;
const LONGEST_NAME: usize = 31;
/// Excel shows longer text as `####` in a cell that is formatted as text.
const LONGEST_FORMATTED_TEXT: usize = 255;
/// Column widths, in letters.
const NUMBER_WIDTH: usize = 12;
const WIDEST_TEXT: usize = 45;
const PROSE_WIDTH: usize = 110;

pub(crate) struct Sheet<'a> {
    pub name: &'a str,
    pub table: &'a Table,
    /// Whether its last column holds sentences, which are then wrapped.
    pub is_prose: bool,
}

/// Whether the workbook shortens this cell.
pub(crate) fn is_too_long(cell: &Cell) -> bool {
    cell.as_str().is_some_and(|text| text.len() > LONGEST_TEXT && text.encode_utf16().count() > LONGEST_TEXT)
}

/// The same sheets give the same bytes. Each must be within [`MOST_ROWS`] and [`MOST_COLUMNS`].
pub(crate) fn bytes(sheets: &[Sheet]) -> Result<Vec<u8>> {
    build(sheets).map_err(|problem| Error::Data(format!("the workbook could not be written: {problem}")))
}

fn build(sheets: &[Sheet]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // The library would otherwise record the time of writing.
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(1980, 1, 1)?));
    workbook.set_zip_compression_level(1);
    let mut names = Vec::new();
    for sheet in sheets {
        let name = free_name(sheet.name, &names);
        fill(workbook.add_worksheet().set_name(&name)?, sheet)?;
        names.push(name.to_lowercase());
    }
    workbook.save_to_buffer()
}

fn fill(worksheet: &mut Worksheet, sheet: &Sheet) -> Result<(), XlsxError> {
    let heading = Format::new().set_bold();
    // Without this format, Excel would make a number or a date of 007 or 1-2 once the cell is edited.
    let text_format = Format::new().set_num_format("@");
    let top = Format::new().set_align(FormatAlign::Top).set_text_wrap();
    let columns: Vec<_> = sheet.table.columns().collect();
    for (place, (name, cells)) in (0..=u16::MAX).zip(&columns) {
        worksheet.write_string_with_format(0, place, storable(name), &heading)?;
        let widest = cells.iter().filter_map(Cell::as_str).map(str::len).fold(name.len(), usize::max);
        let is_wrapped = sheet.is_prose && usize::from(place) + 1 == columns.len();
        let width = if is_wrapped { PROSE_WIDTH } else { (widest + 2).clamp(NUMBER_WIDTH, WIDEST_TEXT) };
        worksheet.set_column_width(place, width as f64)?;
    }
    for (row, index) in (1..).zip(0..sheet.table.len()) {
        for (place, (_, cells)) in (0..=u16::MAX).zip(&columns) {
            match &cells[index] {
                Cell::Empty => continue,
                Cell::Integer(integer) => worksheet.write_number(row, place, *integer as f64)?,
                // Adding zero turns -0 into 0.
                Cell::Number(number) => worksheet.write_number(row, place, number + 0.0)?,
                Cell::Text(text) if sheet.is_prose => {
                    worksheet.write_string_with_format(row, place, storable(text), &top)?
                }
                Cell::Text(text) if text.len() > LONGEST_FORMATTED_TEXT => {
                    worksheet.write_string(row, place, storable(text))?
                }
                Cell::Text(text) => worksheet.write_string_with_format(row, place, storable(text), &text_format)?,
            };
        }
    }
    worksheet.set_freeze_panes(1, u16::from(!sheet.is_prose))?;
    Ok(())
}

/// `text` within Excel's length, and without the two characters that XML cannot hold in any form.
fn storable(text: &str) -> String {
    let text = text.replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    if text.len() <= LONGEST_TEXT || text.encode_utf16().count() <= LONGEST_TEXT {
        return text;
    }
    shortened(&text, LONGEST_TEXT - 1) + "…"
}

fn shortened(text: &str, most_units: usize) -> String {
    let mut units = 0;
    let fits = |letter: &char| {
        units += letter.len_utf16();
        units <= most_units
    };
    text.chars().take_while(fits).collect()
}

/// A name that Excel accepts for a sheet. `taken` are in lower case.
fn free_name(wanted: &str, taken: &[String]) -> String {
    let allowed = wanted.replace(['[', ']', ':', '*', '?', '/', '\\', '\''], "_");
    let numbered = (2..).map(|number| format!("{} {number}", shortened(&allowed, LONGEST_NAME - 4)));
    let is_free = |name: &String| {
        let lower = name.to_lowercase();
        !["", "history"].contains(&lower.as_str()) && !taken.contains(&lower)
    };
    [shortened(&allowed, LONGEST_NAME)].into_iter().chain(numbered).find(is_free).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader, Xlsx};

    use super::*;

    fn read_back(names: &[&str], table: &Table) -> Xlsx<std::io::Cursor<Vec<u8>>> {
        let sheets: Vec<Sheet> = names.iter().map(|name| Sheet { name, table, is_prose: false }).collect();
        Xlsx::new(std::io::Cursor::new(bytes(&sheets).unwrap())).unwrap()
    }

    #[test]
    fn text_stays_text_and_numbers_keep_every_digit() {
        let texts = ["007", "1-2", "1E5", "=1+1", "MARCH1", " <a> & b "];
        let numbers = [0.1 + 0.2, 1e-300, -1.0 / 3.0, f64::MAX, 5.0, f64::NAN];
        let mut table = Table::with_columns(["text", "number"]);
        texts.into_iter().zip(numbers).for_each(|(text, number)| table.push_cells([text.into(), number.into()]));
        let mut workbook = read_back(&["a"], &table);
        let cells = workbook.worksheet_range("a").unwrap();
        for (row, (text, number)) in cells.rows().skip(1).zip(texts.into_iter().zip(numbers)) {
            assert_eq!(
                row,
                [Data::String(text.into()), if number.is_nan() { Data::Empty } else { Data::Float(number) }]
            );
        }
        assert_eq!(cells.height(), 7);
        assert!(workbook.worksheet_formula("a").unwrap().is_empty());
    }

    #[test]
    fn names_and_long_text_are_brought_within_the_limits() {
        let (long_name, long_text) = ("n".repeat(40), Cell::from("𝛼".repeat(20_000)));
        assert!(is_too_long(&long_text) && !is_too_long(&"é".repeat(LONGEST_TEXT).into()));
        let mut table = Table::with_columns(["text"]);
        table.push_cells([long_text]);
        let mut workbook = read_back(&["a/b", "A:B", &long_name, &long_name], &table);
        assert_eq!(workbook.sheet_names(), ["a_b", "A_B 2", &long_name[..31], &format!("{} 2", &long_name[..27])]);
        let kept = workbook.worksheet_range("a_b").unwrap()[(1, 0)].to_string();
        assert_eq!(kept, "𝛼".repeat(16_383) + "…");
    }
}
