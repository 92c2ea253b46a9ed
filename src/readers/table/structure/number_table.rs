//! Where a table of numbers starts, what its columns are called, and what their first values are.

use std::path::Path;

use super::column::{Column, Content};
use super::footer::{self, Footer};
use super::header_search::{HeadRow, HeaderSearch, content_of, contents_of};
use super::heading::{self, Heading, Role};
use super::titles::{self, Titles, stated_rate};
use crate::readers::files::quoted;
use crate::readers::limits;
use crate::readers::table::cells::{Calendar, DecimalMark, Dialect, Lines, Rows, Separator, Stamp, is_comment};
use crate::recording::Notes;
use crate::{Error, Result};

/// How far down a title may state the rate.
const RATE_LINES: usize = 200;

/// A table whose rows are ready to be read from the first one with data.
pub(crate) struct NumberTable {
    pub rows: Rows,
    pub columns: Vec<Column>,
    /// From a line above the table, such as `Sampling rate: 500 Hz`.
    pub declared_rate_hz: Option<f64>,
    /// What else the program that wrote the file says above the table.
    pub titles: Titles,
    /// Such as `worksheet 2`, where the workbook has several.
    pub(super) worksheet: Option<String>,
    /// The number of the last line with data, once the end of the file is in sight.
    last_line: Option<u64>,
    /// How many summary rows were met between rows of data.
    inner_summaries: usize,
}

impl NumberTable {
    pub fn new(mut lines: Lines, notes: &mut Notes) -> Result<Self> {
        let titles = titles::read(&lines)?;
        for _ in 0..titles.line_count {
            lines.advance()?;
        }
        let dialect = match titles.split_column {
            Some(_) => Dialect { separator: Separator::COMMA, decimal: DecimalMark::Both },
            None => Dialect::of_numbers(&lines, heading::is_unit)?,
        };
        let head = lines.head()?;
        let line_number = |index: usize| lines.number() + index as u64 + 1;
        // Over a single column, a line that states the rate would pass for its name.
        let states_rate = |index: usize| index < RATE_LINES && stated_rate(head[index]).is_some();
        let is_row = |&(index, line): &(usize, &&str)| {
            !is_comment(line) && !line.trim_matches(' ').is_empty() && !states_rate(index)
        };
        let rows: Vec<HeadRow> = head
            .iter()
            .enumerate()
            .filter(is_row)
            .map(|(index, line)| (index, dialect.separator.cells(line)))
            .collect();
        let widest = rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
        limits::check_count(lines.path(), widest, limits::MAX_CHANNELS + 2, "columns (values must run down them)")?;

        let contents = contents_of(&rows, dialect);
        let search = HeaderSearch { contents: &contents, dialect, head: &head };
        let (header, start) = search.header_and_start(&rows).ok_or_else(|| no_numbers(lines.path()))?;
        // Under a program's titles, text that names no column is a damaged value.
        let is_known = |header: usize| search.is_known_header(&rows[header]);
        let (header, start) =
            if titles.headings.is_empty() || header.is_some_and(is_known) { (header, start) } else { (None, 0) };
        let first_line = rows[start].0;
        let mut names = match header {
            Some(header) => search.names(head[rows[header].0]),
            None => search.commented_names(&head[..first_line]),
        };
        let units = header.filter(|header| header + 1 < start).map(|header| search.names(head[rows[header + 1].0]));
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
                Some((line_number(*line), cell.to_string()))
            };
            let first_text = (content == Content::Text).then(|| data.iter().find_map(text)).flatten();
            Column { heading, content, sample: sample_of(data, index, content, dialect), first_text }
        };
        let mut columns: Vec<Column> = (0..width.max(contents.len())).map(column).collect();
        name_by_titles(&mut columns, &titles).map_err(|problem| Error::input(lines.path(), problem))?;
        if let Some(footer) = Footer::find(&head[first_line..], &columns, dialect) {
            let data_rows = data.partition_point(|(line, _)| *line < first_line + footer.data_end);
            columns.iter_mut().for_each(|column| column.sample.truncate(data_rows));
        }
        let above = header.unwrap_or(start);
        if above > 0 {
            notes.say(format!("skipped the text above {}", lines.place(line_number(rows[above].0))));
        }
        titles.warning.iter().for_each(|warning| notes.warn(warning));
        let declared_rate_hz = titles.rate_hz.or_else(|| head[..first_line].iter().find_map(|line| stated_rate(line)));
        let mut rows = Rows::new(lines, dialect, first_line)?;
        rows.split_column = titles.split_column;
        Ok(Self { rows, columns, declared_rate_hz, titles, worksheet: None, last_line: None, inner_summaries: 0 })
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
            heading if !(1..=24).contains(&heading.label.len()) => format!("column {}", index + 1),
            heading => format!("column {}", quoted(&heading.label)),
        }
    }

    pub fn error(&self, problem: impl Into<String>) -> Error {
        let place = self.worksheet.as_ref().map(|worksheet| format!("{worksheet}: ")).unwrap_or_default();
        Error::input(self.rows.path(), place + &problem.into())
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

/// A column that holds nothing to read counts as text from here on.
fn name_by_titles(columns: &mut Vec<Column>, titles: &Titles) -> Result<(), String> {
    let (named, found) = (titles.headings.len(), columns.len());
    if named > found {
        return Err(format!("the title lines name {named} columns and the rows have {found}; export the file again"));
    }
    columns.truncate(titles.split_column.map_or(found, |last| last + 1));
    for (index, column) in columns.iter_mut().enumerate() {
        match titles.headings.get(index) {
            Some(Some(heading)) => column.heading = heading.clone(),
            None if !titles.ignores_rest => {}
            _ => (column.heading, column.content) = (Heading::default(), Content::Text),
        }
    }
    Ok(())
}

pub(super) fn no_numbers(path: &Path) -> Error {
    Error::input(path, "no rows of numbers: the file is empty, or is not a table of samples, intervals or beat times")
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
