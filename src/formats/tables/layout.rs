//! Where a table of numbers starts, what its columns are called, and what their first values are.

use std::path::Path;

use super::cells::{self, Calendar, Dialect, Lines, Page, Rows, Separator, Stamp, is_comment, is_missing};
use super::column::{Column, Content};
use super::footer::{self, Footer};
use super::heading::{self, Heading, Role, Unit};
use crate::formats::files::quoted;
use crate::formats::limits;
use crate::recording::Notes;
use crate::{Error, Result};

/// How far below numbers in a preamble the header may still come.
const PREAMBLE_ROWS: usize = 60;

/// A table whose rows are ready to be read from the first one with data.
pub(super) struct NumberTable {
    pub rows: Rows,
    pub columns: Vec<Column>,
    /// From a line above the table, such as `Sampling rate: 500 Hz`.
    pub declared_rate_hz: Option<f64>,
    /// The number of the last line with data, once the end of the file is in sight.
    last_line: Option<u64>,
    /// How many summary rows were met between rows of data.
    inner_summaries: usize,
}

/// A line of the file's start: its index and its cells.
type HeadRow<'a> = (usize, Vec<&'a str>);

impl NumberTable {
    /// The table of a text file, or of the likeliest worksheet.
    pub fn choose(path: &Path, pages: Vec<Page>, notes: &mut Notes) -> Result<Self> {
        let (mut tables, mut problem) = (Vec::new(), None);
        for page in pages {
            let mut own_notes = Notes::default();
            match Self::new(page.lines, &mut own_notes) {
                Ok(table) => tables.push((table, page.worksheet, own_notes)),
                Err(error) => problem = problem.or(Some(error)),
            }
        }
        let promise = |table: &Self| (table.columns[0].sample.len() >= 20, table.has_known_heading());
        tables.sort_by_key(|(table, ..)| std::cmp::Reverse(promise(table)));
        let best = tables.first().map(|(table, ..)| promise(table));
        let equals = tables.iter().filter(|(table, ..)| Some(promise(table)) == best);
        cells::warn_of_unread(equals.filter_map(|(_, worksheet, _)| worksheet.as_ref()), notes);
        let first = tables.into_iter().next();
        let (table, worksheet, own_notes) = first.ok_or_else(|| problem.unwrap_or_else(|| no_numbers(path)))?;
        if let Some(worksheet) = worksheet {
            notes.say(format!("read worksheet {}", worksheet.place));
        }
        own_notes.0.into_iter().for_each(|note| notes.add(note));
        Ok(table)
    }

    pub fn open(path: &Path, notes: &mut Notes) -> Result<Self> {
        Self::choose(path, cells::pages(path, u32::MAX, notes)?, notes)
    }

    pub fn new(lines: Lines, notes: &mut Notes) -> Result<Self> {
        let dialect = Dialect::of_numbers(&lines, heading::is_unit)?;
        let head = lines.head()?;
        let is_row = |(_, line): &(usize, &&str)| !is_comment(line) && !line.trim_matches(' ').is_empty();
        let rows: Vec<HeadRow> = head
            .iter()
            .enumerate()
            .filter(is_row)
            .map(|(index, line)| (index, dialect.separator.cells(line)))
            .collect();
        let widest = rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
        limits::check_count(lines.path(), widest, limits::MAX_CHANNELS + 2, "columns (values must run down them)")?;

        let contents = contents_of(&rows, dialect);
        let finder = Finder { contents: &contents, dialect, head: &head };
        let (header, start) = finder.header_and_start(&rows).ok_or_else(|| no_numbers(lines.path()))?;
        let first_line = rows[start].0;
        let mut names = match header {
            Some(header) => finder.names(head[rows[header].0]),
            None => finder.commented_names(&head[..first_line]),
        };
        let units = header.filter(|header| header + 1 < start).map(|header| finder.names(head[rows[header + 1].0]));
        let data = &rows[start..];
        // R writes row numbers with no name above them.
        let counts_rows = data.iter().zip(1..).all(|((_, cells), number)| cells.first() == Some(&&*number.to_string()));
        if names.len() + 1 == contents.len() && !names.is_empty() && counts_rows {
            names.insert(0, String::new());
        }
        let width = if names.is_empty() { contents.len() } else { names.len() };
        let is_unnamed_number = |index: usize| index >= width && contents[index] == Content::Numbers;
        if (0..contents.len()).any(is_unnamed_number) && dialect.separator == Separator::COMMA {
            let problem = format!(
                "the header names {width} columns and the rows have {}; if numbers have decimal commas, \
                 save the file with semicolons or tabs between its columns",
                contents.len()
            );
            return Err(Error::input(lines.path(), problem));
        }
        if !names.is_empty() && (0..contents.len()).any(is_unnamed_number) && names.len() > 1 {
            let problem = format!("the header names {width} columns and the rows have {}; name each", contents.len());
            return Err(Error::input(lines.path(), problem));
        }

        let column = |index: usize| {
            let cell = |row: Option<&Vec<String>>| row.and_then(|row| row.get(index)).cloned().unwrap_or_default();
            let content = contents.get(index).copied().unwrap_or(Content::Empty);
            let heading = Heading::new(&cell(Some(&names)), &cell(units.as_ref()));
            let text = |(line, cells): &HeadRow| {
                let cell = cells.get(index).filter(|cell| content_of(cell, dialect) == Content::Text)?;
                Some((*line as u64 + 1, cell.to_string()))
            };
            let first_text = (content == Content::Text).then(|| data.iter().find_map(text)).flatten();
            Column { heading, content, sample: sample_of(data, index, content, dialect), first_text }
        };
        let mut columns: Vec<Column> = (0..width.max(contents.len())).map(column).collect();
        if let Some(footer) = Footer::find(&head[first_line..], &columns, dialect) {
            let data_rows = data.partition_point(|(line, _)| *line < first_line + footer.data_end);
            columns.iter_mut().for_each(|column| column.sample.truncate(data_rows));
        }
        let above = header.unwrap_or(start);
        if above > 0 {
            notes.say(format!("passed over the text above {}", lines.place(rows[above].0 as u64 + 1)));
        }
        let declared_rate_hz = head[..first_line].iter().find_map(|line| declared_rate(line));
        let rows = Rows::new(lines, dialect, first_line)?;
        Ok(Self { rows, columns, declared_rate_hz, last_line: None, inner_summaries: 0 })
    }

    /// Moves to the next row of data, past any summary with a warning; false at the end.
    pub fn advance(&mut self, notes: &mut Notes) -> Result<bool> {
        const MOST_NAMED: usize = 8;
        loop {
            if self.last_line.is_none() {
                self.look_for_footer(notes)?;
            }
            if self.last_line.is_some_and(|last| self.rows.lines.number() >= last) || !self.rows.advance()? {
                return Ok(false);
            }
            let rows = &self.rows;
            // Most rows start with a number, and must cost nothing more.
            if rows.lines.current().starts_with(|first: char| first.is_ascii_digit() || first == '-') {
                return Ok(true);
            }
            let Some(label) = footer::label_among_values(&self.columns, |index| rows.cell(index)) else {
                return Ok(true);
            };
            self.inner_summaries += 1;
            notes.warn(match self.inner_summaries {
                ..=MOST_NAMED => format!("left out {} ({}) as a summary of the table", rows.place(), quoted(label)),
                _ => "left out further summary rows".to_owned(),
            });
        }
    }

    fn look_for_footer(&mut self, notes: &mut Notes) -> Result<()> {
        let (read, dialect) = (self.rows.lines.number(), self.rows.dialect);
        let Some(tail) = self.rows.lines.tail(footer::TAIL_BYTES)? else { return Ok(()) };
        let footer = Footer::find(&tail.lines().collect::<Vec<_>>(), &self.columns, dialect);
        self.last_line = Some(footer.map_or(u64::MAX, |footer| {
            notes.warn(footer.warning(|index| self.rows.lines.place(read + 1 + index as u64)));
            read + footer.data_end as u64
        }));
        Ok(())
    }

    pub fn has_known_heading(&self) -> bool {
        self.columns.iter().any(|column| column.heading.role != Role::Unknown)
    }

    pub fn find(&self, key: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.heading.key == key)
    }

    /// A column's place, with its name if that is a known one. Any other text may be a title that names a patient.
    pub fn describe(&self, index: usize) -> String {
        match &self.columns[index].heading {
            Heading { role: Role::Unknown, .. } => format!("column {}", index + 1),
            heading if heading.label.len() > 24 => format!("column {}", index + 1),
            heading => format!("column {}", quoted(&heading.label)),
        }
    }

    pub fn error(&self, problem: impl Into<String>) -> Error {
        Error::input(self.rows.path(), problem)
    }

    /// Refuses a row whose cells cannot be matched to the columns.
    pub fn check_width(&self) -> Result<()> {
        let (rows, width) = (&self.rows, self.columns.len());
        let is_surplus = |index: usize| rows.try_number(index).is_some_and(f64::is_finite);
        let is_short = rows.dialect.separator == Separator::Spaces
            && self.columns.iter().skip(rows.width()).any(Column::has_values)
            && rows.try_number(0).is_some();
        if is_short || (rows.width() > width && is_surplus(width) && rows.try_number(0).is_some()) {
            return Err(rows.error(format!(
                "{} cells where the table has {width} columns; write NaN for a missing value, and points for decimals",
                rows.width()
            )));
        }
        Ok(())
    }
}

fn no_numbers(path: &Path) -> Error {
    Error::input(path, "no rows of numbers: the file is empty, or is not a table of samples, intervals or beat times")
}

fn content_of(cell: &str, dialect: Dialect) -> Content {
    match dialect.decimal.number(cell) {
        _ if is_missing(cell) && !cell.eq_ignore_ascii_case("nan") => Content::Empty,
        Some(_) => Content::Numbers,
        None if Stamp::is_stamp(cell) => Content::Stamps,
        None if Stamp::is_date(cell) => Content::Dates,
        None => Content::Text,
    }
}

/// What each column mostly holds in the later half of the rows, which is below any titles.
fn contents_of(rows: &[HeadRow], dialect: Dialect) -> Vec<Content> {
    let filled: Vec<&HeadRow> = rows.iter().filter(|(_, cells)| !cells.is_empty()).collect();
    let body = &filled[filled.len() / 2..];
    let body = &body[..body.len().min(300)];
    let mut widths: Vec<usize> = body.iter().map(|(_, cells)| cells.len()).collect();
    widths.sort_unstable();
    // One damaged row must not add a column.
    let width = widths.get(widths.len().saturating_sub(1 + widths.len() / 100)).copied().unwrap_or(0);
    let column = |index: usize| {
        let found: Vec<Content> = body.iter().filter_map(|row| Some(content_of(row.1.get(index)?, dialect))).collect();
        let count = |kind: &Content| found.iter().filter(|content| *content == kind).count();
        let kinds = [Content::Text, Content::Dates, Content::Stamps, Content::Numbers];
        kinds.into_iter().max_by_key(count).filter(|kind| count(kind) > 0).unwrap_or(Content::Empty)
    };
    (0..width).map(column).collect()
}

fn sample_of(data: &[HeadRow], index: usize, content: Content, dialect: Dialect) -> Vec<f64> {
    let mut calendar = Calendar::default();
    let mut value = |cell: &str| match content {
        Content::Stamps => calendar.seconds(Stamp::parse(cell)?).ok(),
        Content::Numbers | Content::Empty => dialect.decimal.number(cell),
        Content::Dates | Content::Text => None,
    };
    data.iter().map(|(_, cells)| cells.get(index).and_then(|cell| value(cell)).unwrap_or(f64::NAN)).collect()
}

/// Tells titles, the header, units and data apart.
struct Finder<'a> {
    contents: &'a [Content],
    dialect: Dialect,
    head: &'a [&'a str],
}

impl Finder<'_> {
    /// What a row has in the columns that hold values.
    fn in_value_columns(&self, cells: &[&str]) -> Vec<Content> {
        let holds_values = |index: &usize| matches!(self.contents[*index], Content::Numbers | Content::Stamps);
        let content = |index: usize| content_of(cells.get(index).unwrap_or(&""), self.dialect);
        (0..self.contents.len()).filter(holds_values).map(content).collect()
    }

    fn is_data(&self, cells: &[&str]) -> bool {
        let found = self.in_value_columns(cells);
        let says_missing = cells.iter().all(|cell| is_missing(cell)) && !cells.is_empty();
        !found.contains(&Content::Text) && (says_missing || found.iter().any(|content| *content != Content::Empty))
    }

    /// Text over every column of values, though the first may go unnamed.
    fn is_header(&self, cells: &[&str]) -> bool {
        let found = self.in_value_columns(cells);
        let unnamed = found.iter().filter(|content| **content == Content::Empty).count();
        let has_values = found.contains(&Content::Numbers) || found.contains(&Content::Stamps);
        found.contains(&Content::Text) && !has_values && (unnamed == 0 || (unnamed == 1 && cells.len() > 1))
    }

    fn is_known_header(&self, (line, cells): &HeadRow) -> bool {
        let is_known = |name: &String| is_known_name(name);
        self.is_header(cells) && self.names(self.head[*line]).iter().any(is_known)
    }

    /// The positions in `rows` of the header, if any, and of the first row of data.
    fn header_and_start(&self, rows: &[HeadRow]) -> Option<(Option<usize>, usize)> {
        let mut start = rows.iter().position(|(_, cells)| self.is_data(cells))?;
        if self.in_value_columns(&[]).is_empty() {
            return None;
        }
        let is_units = |cells: &[&str]| {
            let is_unit = |cell: &&str| heading::is_unit(cell);
            cells.iter().any(is_unit)
                && self.in_value_columns(cells).iter().all(|found| *found != Content::Numbers)
                && {
                    2 * cells.iter().filter(|cell| is_unit(cell) || is_missing(cell)).count() > cells.len()
                        || cells.first().is_some_and(is_unit) && cells.len() == 2
                }
        };
        let near_start = start.saturating_sub(PREAMBLE_ROWS)..rows.len().min(start + PREAMBLE_ROWS);
        let known = |index: &usize| self.is_known_header(&rows[*index]) && !is_units(&rows[*index].1);
        let mut header = (near_start.start..start).rev().find(known);
        if header.is_none()
            && let Some(later) = (start..near_start.end.min(rows.len() / 2)).find(known)
        {
            // The numbers above it were details of the export.
            start = later + rows[later..].iter().position(|(_, cells)| self.is_data(cells))?;
            header = Some(later);
        }
        let any_text = |index: &usize| self.is_header(&rows[*index].1) && !is_units(&rows[*index].1);
        let nearest = (near_start.start..start).rev().find(any_text);
        // A title may have a known word in it. But under a single column's name, text may be a damaged value.
        let has_digit = |index: usize| rows[index].1.iter().any(|cell| cell.contains(char::is_numeric));
        if header.is_none() || nearest.is_some_and(|nearest| self.contents.len() > 1 || !has_digit(nearest)) {
            header = nearest;
        }
        // Too few names are still a header, whose mismatch with the rows must come to light.
        let names_some = |cells: &[&str]| cells.iter().filter(|cell| is_known_name(cell)).count() >= 2;
        let above = start.checked_sub(1).filter(|&above| is_units(&rows[above].1) || names_some(&rows[above].1));
        let Some(header) = header.or(above) else {
            // A first row with one damaged cell is still data.
            let is_damaged = |cells: &[&str]| self.in_value_columns(cells).first() == Some(&Content::Numbers);
            return Some((None, start - rows[..start].iter().rev().take_while(|row| is_damaged(&row.1)).count()));
        };
        let is_rule = |cells: &[&str]| !cells.is_empty() && cells.iter().all(|cell| cell.starts_with("---"));
        let skipped = rows[header + 1..start].iter().take_while(|(_, cells)| is_units(cells) || is_rule(cells));
        Some((Some(header), header + 1 + skipped.count()))
    }

    fn names(&self, line: &str) -> Vec<String> {
        let cells = self.dialect.separator.cells(line);
        let mut names: Vec<String> = cells.iter().map(|cell| cell.replace("\"\"", "\"")).collect();
        if self.dialect.separator == Separator::Spaces && names.len() > self.contents.len() {
            let wide: Vec<&str> = line.split("  ").map(str::trim).filter(|name| !name.is_empty()).collect();
            if wide.len() == self.contents.len() {
                return wide.into_iter().map(str::to_owned).collect();
            }
            names.dedup_by(|next, name| {
                let belongs = next.starts_with(['(', '[']) || heading::is_unit(next);
                if belongs {
                    *name = format!("{name} {next}");
                }
                belongs
            });
            if names.len() > self.contents.len() {
                // Words that cannot be matched to the columns are a title.
                names.clear();
            }
        }
        names
    }

    /// NumPy and others write the header as the last comment.
    fn commented_names(&self, above: &[&str]) -> Vec<String> {
        let Some(line) = above.iter().rfind(|line| is_comment(line)) else { return Vec::new() };
        let bare = line.trim_start().trim_start_matches(['#', '%']);
        let fits = |names: &Vec<String>| {
            names.len() == self.contents.len() && names.iter().any(|name| is_known_name(name)) && !bare.contains('=')
        };
        [self.names(bare), self.names(line)].into_iter().find(fits).unwrap_or_default()
    }
}

/// Whether text is a column's name and has a known meaning. A sentence with such a word in it is a title.
fn is_known_name(name: &str) -> bool {
    let heading = Heading::new(name, "");
    heading.role != Role::Unknown && heading.key.split('_').count() <= 4
}

fn declared_rate(line: &str) -> Option<f64> {
    const KEYS: [&str; 7] =
        ["fs", "samplingrate", "samplerate", "samplingfrequency", "samplefrequency", "samplingfreq", "srate"];
    let (name, rest) = line.split_at(line.find(|character: char| character.is_ascii_digit())?);
    let key = heading::key_of(name).replace('_', "");
    let unit = rest.trim_start_matches(|character: char| character.is_ascii_digit() || ".,".contains(character));
    let value = cells::DecimalMark::Unseen.number(rest[..rest.len() - unit.len()].trim_end_matches(','))?;
    let hertz = match heading::key_of(unit).split('_').next()? {
        "" | "hz" | "sps" => 1.0,
        "khz" => 1000.0,
        word if Unit::parse(word) == Some(Unit::Samples) => 1.0,
        _ => return None,
    };
    KEYS.contains(&key.trim_end_matches("hz")).then_some(value * hertz)
}
