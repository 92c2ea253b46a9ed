//! What a typed worksheet shows beyond its values: merged cells, number formats, and sums that are meant as text.

use std::collections::HashMap;
use std::path::Path;

use calamine::DataRef;

use super::formulas::Formulas;
use super::workbook::{self, damaged};
use crate::Result;

/// A row, counted from 1 as the lines of a page are, and a column from 0.
type Place = (u64, usize);

#[derive(Default)]
pub(crate) struct TypedCells {
    /// The last row of each merged range, by its first cell.
    pub merged_down_to: HashMap<Place, u64>,
    /// The two terms of each formula such as `=30+5`.
    pub sums: HashMap<Place, (u32, u32)>,
    /// Numbers as their formats show them, such as `P007` or `1.10`.
    pub shown: HashMap<Place, String>,
    /// The cells that are formatted as a time of day, and not as a duration: whether each shows its seconds.
    pub times_of_day: HashMap<Place, bool>,
}

impl TypedCells {
    /// `page` counts the visible worksheets from 0. Only the columns `labels` are rendered, and only `max_rows` rows.
    pub fn read(path: &Path, page: usize, labels: &[usize], max_rows: u32) -> Result<Self> {
        let (mut workbook, names) = workbook::open(path)?;
        let name = names.get(page).ok_or_else(|| damaged(path, "it changed while it was read"))?;
        let place = |(row, column): (u32, u32)| (u64::from(row) + 1, column as usize);
        let merges = workbook.merge_cells_by_sheet_name(name).map_err(|error| damaged(path, error))?;
        let merged_down_to = merges.iter().map(|range| (place(range.start), place(range.end).0)).collect();
        let sums = Formulas::read(&mut workbook, name, max_rows).sums;
        let sums = sums.into_iter().map(|(position, terms)| (place(position), terms)).collect();

        let mut cells = workbook.worksheet_cells_reader(name).map_err(|error| damaged(path, error))?;
        let formats: Vec<_> = cells.styles().iter().map(|style| style.number_format.clone()).collect();
        let (mut shown, mut times_of_day) = (HashMap::new(), HashMap::new());
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(|error| damaged(path, error))? {
            let (position, format) = (cell.get_position(), formats.get(style).and_then(Option::as_ref));
            if position.0 >= max_rows || !labels.contains(&(position.1 as usize)) {
                continue;
            }
            let shows = |letters: [char; 2]| format.is_none_or(|format| format.format_code.contains(letters));
            match (cell.get_value(), format) {
                (&DataRef::Float(value), Some(format)) => {
                    shown.extend(as_shown(value, &format.format_code).map(|text| (place(position), text)));
                }
                (DataRef::DateTime(time), _) if !time.is_duration() && time.as_f64() < 1.0 && shows(['h', 'H']) => {
                    times_of_day.insert(place(position), shows(['s', 'S']));
                }
                _ => {}
            }
        }
        Ok(Self { merged_down_to, sums, shown, times_of_day })
    }
}

/// A number in a format of digits and fixed text. `None` for any other format, and where it would hide a digit.
fn as_shown(value: f64, format: &str) -> Option<String> {
    // The format's characters, each with whether it is fixed text.
    let (mut marks, mut characters) = (Vec::new(), format.chars());
    while let Some(character) = characters.next() {
        match character {
            ';' => break,
            '"' => marks.extend(characters.by_ref().take_while(|&it| it != '"').map(|it| (it, true))),
            '\\' => marks.push((characters.next()?, true)),
            '_' | '*' => _ = characters.next(),
            '[' => _ = characters.find(|&it| it == ']'),
            '0' | '#' | '.' => marks.push((character, false)),
            '-' | ' ' | '(' | ')' => marks.push((character, true)),
            _ => return None,
        }
    }
    let point = marks.iter().position(|&mark| mark == ('.', false)).unwrap_or(marks.len());
    let first_digit = marks[..point].iter().position(|&(_, is_fixed)| !is_fixed).filter(|_| value >= 0.0)?;
    let text = value.to_string();
    let (whole, decimals) = text.split_once('.').unwrap_or((&text, ""));
    let (mut whole, mut decimals) = (whole.chars().rev(), decimals.chars());
    let fill = |digits: &mut dyn Iterator<Item = char>, (mark, is_fixed): (char, bool)| match mark {
        _ if is_fixed || mark == '.' => Some(mark),
        _ => digits.next().or((mark == '0').then_some('0')),
    };
    let mut shown: Vec<char> = marks[first_digit..point].iter().rev().filter_map(|&it| fill(&mut whole, it)).collect();
    shown.extend(whole.chain(marks[..first_digit].iter().rev().map(|&(mark, _)| mark)));
    shown.reverse();
    shown.extend(marks[point..].iter().filter_map(|&mark| fill(&mut decimals, mark)));
    decimals.next().is_none().then(|| String::from_iter(shown).trim().to_owned())
}

#[cfg(test)]
mod tests {
    use super::as_shown;

    #[test]
    fn a_number_is_shown_as_its_format_says_unless_that_hides_a_digit() {
        let shown = [
            (7.0, r#""P"000"#, "P007"),
            (1234.0, r"\P00", "P1234"),
            (1.1, "0.00", "1.10"),
            (1007.0, r"00\-000", "01-007"),
            (7.0, r#"[Blue]#"b"_);(0)"#, "7b"),
        ];
        for (value, format, text) in shown {
            assert_eq!(as_shown(value, format).as_deref(), Some(text), "{format}");
        }
        assert!(["0.0", "General", "0%", "@", ""].iter().all(|format| as_shown(1.25, format).is_none()));
    }
}
