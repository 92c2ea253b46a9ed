//! The cohort sheet: one row a recording.

mod compare;
#[cfg(feature = "cli")]
mod grid;
mod paths;
mod range;
mod remarks;
mod rows;
mod start;
#[cfg(test)]
mod tests;
mod values;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

#[cfg(feature = "cli")]
pub(crate) use grid::{Grid, StoredGrid, Style};
use range::RangeColumns;
use remarks::Remarks;
use rows::SheetRow;
use start::start_time;

use super::{Input, Member};
use crate::readers::files::{file_name, quoted, stem};
use crate::readers::table::cells::{self, DecimalMark, Page, Stamp, is_missing};
use crate::readers::table::state_name;
use crate::readers::table::structure::cohort_header::{
    self, NEEDS_RECORDING, describes_infants, is_header, known_name,
};
use crate::readers::table::structure::footer::is_statistic;
use crate::readers::table::structure::named_table::{HeaderPlace, NamedTable};
use crate::readers::{TableKind, TimeUnit, limits};
use crate::recording::{Cell, Notes, Row};
use crate::setting::Setting;
use crate::{Error, Result};

/// The problems listed in one message.
const MAX_PROBLEMS: usize = 200;

/// The error for a table of infants that would be a cohort sheet if it had a column `recording`.
pub(super) fn lacks_recording_column(path: &Path) -> Option<Error> {
    const ROWS: u32 = 500;
    let pages = cells::pages(path, ROWS, &mut Notes::default()).ok()?;
    let is_short = pages.len() == 1 && pages[0].lines.head().ok()?.len() < 200;
    let mut table = HeaderPlace::find(&pages, describes_infants).ok()??.open(pages).ok()?;
    let Some(column) = table.keys.iter().position(|key| cohort_header::likely_name(key) == Some("recording")) else {
        return is_short.then(|| Error::input(path, NEEDS_RECORDING));
    };
    let mut next_cell = || table.advance().ok()?.then(|| table.rows.text(column));
    // A recording may repeat its file's name in every row, or have it in a title.
    let cells = [next_cell(), next_cell()].map(|cell| cell.filter(|cell| cell.contains(char::is_alphabetic)));
    let is_path = cells.iter().all(Option::is_some) && cells[0] != cells[1];
    let advice = format!("if {} holds them, rename it", quoted(&table.names[column]));
    (is_path || is_short).then(|| Error::input(path, format!("{NEEDS_RECORDING}; {advice}")))
}

/// Weeks from an age in any form that a sheet takes, such as `30+5`.
pub(crate) fn parse_weeks(text: &str) -> Result<f64> {
    values::weeks(text).map_err(|problem| Error::Usage(format!("{} {problem}", quoted(text))))
}

/// Grams from a weight in any form that a sheet takes, such as `1.25 kg`.
pub(crate) fn parse_grams(text: &str) -> Result<f64> {
    values::grams(text, false).map_err(|problem| Error::Usage(format!("{} {problem}", quoted(text))))
}

/// Whether the rows name recordings. Under a title such as `Recording,night 2` they hold samples.
pub(crate) fn lists_paths(mut table: NamedTable) -> bool {
    let sheet = Sheet::new(&table, &mut Notes::default());
    let column = sheet.names.iter().position(|name| name == "recording").unwrap_or(0);
    let mut values = 0;
    for _ in 0..100 {
        if !table.advance().unwrap_or(false) {
            break;
        }
        let cell = table.rows.cell(column);
        let first_word = cell.split([' ', ',', ';', '\t']).next().unwrap_or_default();
        let is_value = DecimalMark::Both.number(first_word).is_some() || Stamp::is_stamp(cell);
        values += usize::from(is_value && paths::find(&sheet.folder, cell).is_none());
    }
    values < 50
}

/// The members of a cohort, with `options` for whatever their rows leave open.
///
/// The error lists every problem in the sheet. A recording that is not there is only a warning, and fails when read.
pub(crate) fn read(path: &Path, options: &Input, notes: &mut Notes) -> Result<Vec<Member>> {
    let (members, problems) = read_despite_slips(path, options, notes)?;
    problems.map_or(Ok(members), Err)
}

/// Every row, as far as it could be read, and the error that lists the problems.
pub(super) fn read_despite_slips(
    path: &Path,
    options: &Input,
    notes: &mut Notes,
) -> Result<(Vec<Member>, Option<Error>)> {
    let pages = cells::pages(path, u32::MAX, notes)?;
    let place = HeaderPlace::find(&pages, is_header)?.ok_or_else(|| Error::input(path, NEEDS_RECORDING))?;
    let is_sheet = |page: &&Page| matches!(HeaderPlace::find(std::slice::from_ref(*page), is_header), Ok(Some(_)));
    cells::warn_of_unread(pages.iter().filter(is_sheet).filter_map(|page| page.worksheet.as_ref()), notes);
    let lock_files = [format!("~${}", file_name(path)), format!(".~lock.{}#", file_name(path))];
    if lock_files.iter().any(|name| path.with_file_name(name).exists()) {
        notes.warn("the cohort sheet is open in a spreadsheet program; changes that are not yet saved are not read");
    }
    let table = place.open(pages)?;
    let mut sheet = Sheet::new(&table, notes);
    let (mut members, mut lines, mut without_times) = (Vec::new(), Vec::new(), Vec::new());
    let rows = rows::read(table, place.page, &sheet.names, RangeColumns::ends(&sheet.names), notes)?;
    let range = RangeColumns::find(&sheet.names, &rows, sheet.decimal, notes);
    for row in rows {
        if let Some(label) = sheet.summary_label(&row) {
            let text = format!("left out row {} of the sheet ({}) as a summary", row.line, quoted(label));
            sheet.remarks.warn("are left out as summaries", text, notes);
            continue;
        }
        let mut member = sheet.member(&row, options, notes);
        let problems = range.as_ref().map(|range| range.apply(&row, &mut member, notes)).unwrap_or_default();
        if !problems.is_empty() {
            // Without its times it would seem to repeat the other rows of its recording.
            sheet.problems.extend(problems.into_iter().map(|problem| (row.line, problem)));
            without_times.push(member);
            continue;
        }
        members.push(member);
        lines.push(row.line);
    }
    sheet.problems.extend(compare::compare_rows(&members, &lines, &mut sheet.remarks, notes));
    sheet.warn_of_decimal_ages(notes);
    sheet.remarks.warn_of_the_rest(notes);
    if members.is_empty() && sheet.problems.is_empty() {
        sheet.problems.push((0, "there are no rows under the header".to_owned()));
    }
    members.extend(without_times);
    Ok((members, sheet.into_error(path)))
}

fn choice<T: Setting>(text: &str) -> Result<Cell, String> {
    let word = T::choices().iter().find(|word| word.eq_ignore_ascii_case(text));
    word.map(|&word| word.into()).ok_or_else(|| format!("is not one of: {}", T::choices().join(", ")))
}

struct Sheet {
    /// For each column, its known name or its heading as typed; empty if it has none.
    names: Vec<String>,
    folder: PathBuf,
    decimal: DecimalMark,
    remarks: Remarks,
    /// With their row numbers.
    problems: Vec<(u64, String)>,
    /// The ages typed with a decimal mark, and how many of those look like weeks and days.
    decimal_ages: (usize, usize),
}

impl Sheet {
    fn new(table: &NamedTable, notes: &mut Notes) -> Self {
        let name = |(typed, key): (&String, &String)| known_name(key).map_or_else(|| typed.clone(), str::to_owned);
        let names: Vec<String> = table.names.iter().zip(&table.keys).map(name).collect();
        let mut problems = Vec::new();
        let stored: Vec<String> = names.iter().map(|name| name.replace("weight_kg", "weight_g")).collect();
        for (index, name) in stored.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            if let Some(first) = stored[..index].iter().position(|other| other == name) {
                let problem = format!("columns {} and {} are both {}; rename one", first + 1, index + 1, quoted(name));
                problems.push((table.rows.lines.number(), problem));
            }
        }
        cohort_header::warn_of_near_misses(&names, notes);
        let folder = table.rows.path().parent().unwrap_or(Path::new("")).to_owned();
        let decimal = table.rows.dialect.decimal;
        Self { names, folder, decimal, remarks: Remarks::default(), problems, decimal_ages: (0, 0) }
    }

    /// The label of a row that has `Mean` or the like in place of a recording.
    fn summary_label<'a>(&self, row: &'a SheetRow) -> Option<&'a str> {
        let cell = &row.cells[self.names.iter().position(|name| name == "recording")?];
        (is_statistic(cell) && paths::find(&self.folder, cell).is_none()).then_some(cell)
    }

    fn member(&mut self, row: &SheetRow, options: &Input, notes: &mut Notes) -> Member {
        let line = row.line;
        let mut columns = Row::default();
        for (index, text) in row.cells.iter().enumerate() {
            let name = self.names[index].clone();
            let cell = self.cell(&name, text, self.decimal).unwrap_or_else(|problem| {
                self.problems.push((line, format!("{name} {} {problem}", quoted(text))));
                Cell::Empty
            });
            if !name.is_empty() {
                columns.0.push((if name == "weight_kg" { "weight_g".into() } else { name.into() }, cell));
            }
        }
        if row.filled_len > self.names.len() {
            let (found, named) = (row.filled_len, self.names.len());
            let advice = "name every column, and put quotes around a cell with a comma in it";
            self.problems.push((line, format!("{found} cells under {named} column names; {advice}")));
        }
        if let (Some(pma), Some(ga)) = (columns.get("pma_weeks").as_f64(), columns.get("ga_weeks").as_f64())
            && pma < ga - 1.0
        {
            self.problems.push((line, format!("pma_weeks ({pma:.2}) is below ga_weeks ({ga:.2}); are they swapped?")));
        }

        let text = |name: &str| columns.get(name).as_str();
        let recording = text("recording").unwrap_or_default();
        let folder = &self.folder;
        let find = |typed: &str| {
            let found = paths::find(folder, typed);
            (found.is_some(), found.unwrap_or_else(|| paths::resolve(folder, typed)))
        };
        let (is_there, path) = find(recording);
        if recording.is_empty() {
            self.problems.push((line, "the recording is empty; give its path, or delete the row".to_owned()));
        } else if !is_there {
            let text = format!("row {line} of the sheet: there is no recording {}", quoted(recording));
            self.remarks.warn("name recordings that are not there", text, notes);
        } else if path != paths::resolve(folder, recording) {
            notes.say("some paths in the sheet differ from their files' names in upper and lower case only");
        }
        // A cell may name a channel or an annotator as well as a file.
        let file_or_name = |name: &str| {
            let (typed, (is_there, path)) = text(name).map(|typed| (typed, find(typed)))?;
            let is_file = is_there || typed.contains('\\') || (typed.contains('/') && typed.contains('.'));
            Some(if is_file { path.to_string_lossy().into_owned() } else { typed.to_owned() })
        };
        let mut input = options.with_path(&path);
        input.ecg = text("ecg").map(str::to_owned).or(input.ecg);
        input.resp = file_or_name("resp").or(input.resp);
        input.beats = file_or_name("beats").or(input.beats);
        input.breaths = file_or_name("breaths").or(input.breaths);
        // A column of this name may hold a clinical value, such as the SpO2 on admission.
        let trend = |name: &str| file_or_name(name).filter(|typed| typed.contains(char::is_alphabetic));
        (input.spo2, input.hr) = (trend("spo2").or(input.spo2), trend("hr").or(input.hr));
        input.states = text("states").map(|typed| find(typed).1).or(input.states);
        input.start_time = start_time(&columns, line, options, &mut self.remarks, notes).or(input.start_time);
        input.rate_hz = columns.get("rate_hz").as_f64().or(input.rate_hz);
        input.kind = text("table_kind").and_then(|word| word.parse().ok()).or(input.kind);
        input.unit = text("time_unit").and_then(|word| word.parse().ok()).or(input.unit);
        if let Some(typed) = text("states").filter(|typed| !find(typed).0) {
            let text = format!("row {line} of the sheet: there is no states file {}", quoted(typed));
            self.remarks.warn("name states files that are not there", text, notes);
        }
        let subject = text("subject").unwrap_or_default().to_owned();
        let state = text("state").map(str::to_owned);
        Member { name: stem(&path), subject, state, input, columns, ..Member::default() }
    }

    fn cell(&mut self, name: &str, text: &str, decimal: DecimalMark) -> Result<Cell, String> {
        let within = |value: f64, range: RangeInclusive<f64>, unit: &str| match range.contains(&value) {
            true => Ok(Cell::Number(value)),
            false => Err(format!("is not from {} to {} {unit}", range.start(), range.end())),
        };
        // In a column of words, "none" is a value.
        let is_word = text.eq_ignore_ascii_case("none") && !name.contains('_');
        if text.is_empty() || (is_missing(text) && !is_word && known_name(name).is_some()) {
            return Ok(Cell::Empty);
        }
        match name {
            "pma_weeks" | "ga_weeks" => {
                let weeks = values::weeks(text)?;
                if let Some((_, decimals)) = text.split_once(['.', ',']).filter(|_| weeks.fract() != 0.0) {
                    self.decimal_ages.0 += 1;
                    self.decimal_ages.1 += usize::from(matches!(decimals.as_bytes(), [b'1'..=b'6']));
                }
                if (10_000.0..80_000.0).contains(&weeks) {
                    return Err("is the number of a date, which a spreadsheet makes of 30/5; write it like 30+5".into());
                }
                within(weeks, 20.0..=if name == "ga_weeks" { 46.0 } else { 150.0 }, "weeks")
            }
            "weight_g" | "weight_kg" => within(values::grams(text, name == "weight_kg")?, 200.0..=20_000.0, "grams"),
            "hours_of_life" => within(values::hours(text, decimal)?, 0.0..=20_000.0, "hours"),
            "rate_hz" => within(decimal.number(text).ok_or("is not a number")?, 0.1..=limits::MAX_RATE_HZ, "Hz"),
            "table_kind" => choice::<TableKind>(text),
            "time_unit" => choice::<TimeUnit>(text),
            "state" => Ok(state_name(text).into()),
            _ => Ok(text.to_owned().into()),
        }
    }

    fn warn_of_decimal_ages(&self, notes: &mut Notes) {
        if self.decimal_ages.0 >= 5 && self.decimal_ages.0 == self.decimal_ages.1 {
            notes.warn("every age with a decimal ends in .1 to .6; 30.5 is read as 30½ weeks, so if it means 5 days write 30+5");
        }
    }

    fn into_error(mut self, path: &Path) -> Option<Error> {
        let count = Some(self.problems.len()).filter(|&count| count > 0)?;
        self.problems.sort_by_key(|(line, _)| *line);
        let mut message = format!("{count} problem{} in the cohort sheet:", if count == 1 { "" } else { "s" });
        for (line, problem) in self.problems.iter().take(MAX_PROBLEMS) {
            message += &if *line == 0 { format!("\n  {problem}") } else { format!("\n  row {line}: {problem}") };
        }
        if count > MAX_PROBLEMS {
            message += &format!("\n  and {} more", count - MAX_PROBLEMS);
        }
        Some(Error::input(path, message))
    }
}
