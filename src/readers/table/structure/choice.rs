//! Which worksheet of a workbook holds the table.

use std::path::Path;

use super::heading::{Heading, Role};
use super::number_table::{NumberTable, no_numbers};
use crate::Result;
use crate::readers::table::cells::{self, Page, TableSource, Worksheet};
use crate::recording::Notes;

impl NumberTable {
    pub fn open(source: TableSource, notes: &mut Notes) -> Result<Self> {
        Self::choose(source.path, source.pages(notes)?, notes)
    }

    /// The table of a text file, or of the likeliest worksheet.
    pub fn choose(path: &Path, pages: Vec<Page>, notes: &mut Notes) -> Result<Self> {
        let (mut tables, mut problem) = (Vec::new(), None);
        for page in pages {
            let mut own_notes = Notes::default();
            let table = Self::new(page.lines, &mut own_notes);
            match table.and_then(|table| table.on_worksheet(page.worksheet.as_ref(), &mut own_notes)) {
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

    /// Where no column says what it holds, a worksheet called `IBI` or `RR` says it for all of them.
    fn on_worksheet(mut self, worksheet: Option<&Worksheet>, notes: &mut Notes) -> Result<Self> {
        let Some(Worksheet { place, name }) = worksheet else { return Ok(self) };
        let named = Heading::new(name, "");
        // Any longer name may be the patient's.
        let is_plain = named.role != Role::Unknown && named.key.split('_').skip(1).all(is_plain_word);
        self.worksheet = Some(if is_plain { format!("worksheet '{name}'") } else { format!("worksheet {place}") });
        if named.role != Role::Interval || self.has_known_heading() {
            return Ok(self);
        }
        // MindWare gives each segment a column, under its number.
        let is_numbered = self
            .columns
            .iter()
            .zip(1..)
            .all(|(column, number)| column.sample.first() == Some(&f64::from(number)) && column.median() > 100.0);
        if is_numbered {
            self.rows.advance()?;
            self.columns.iter_mut().for_each(|column| _ = column.sample.remove(0));
            notes.say(format!("{} numbers the columns, and holds no intervals", self.rows.place()));
        }
        for column in self.columns.iter_mut().filter(|column| column.has_values() && !column.ascends()) {
            (column.heading.role, column.heading.unit) = (Role::Interval, column.heading.unit.or(named.unit));
            // Unknown text must not be quoted as a known heading would be.
            column.heading.label.clear();
        }
        Ok(self)
    }
}

fn is_plain_word(word: &str) -> bool {
    matches!(word, "series" | "data" | "stats" | "intervals" | "ms" | "s")
}
