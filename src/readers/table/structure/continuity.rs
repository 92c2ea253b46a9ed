//! Signs that a row does not follow on from the one above it: a counter that jumps, or another infant's name.

use super::heading::Role;
use super::number_table::NumberTable;
use crate::Result;
use crate::readers::table::cells::Rows;
use crate::recording::Notes;

/// A column that numbers the rows, and so shows where some were deleted.
pub(crate) struct Counter {
    index: usize,
    name: String,
    previous: Option<f64>,
    rows_since: f64,
    jumps: usize,
    first_jump: Option<String>,
}

impl Counter {
    /// `in_use` are the columns that are read as something else.
    pub fn find(table: &NumberTable, in_use: &[usize]) -> Option<Self> {
        let index = (0..table.columns.len()).filter(|index| !in_use.contains(index)).find(|&index| {
            let column = &table.columns[index];
            let is_filled = 2 * column.values().count() > column.sample.len();
            matches!(column.heading.role, Role::Beat | Role::Index | Role::Unknown) && is_filled && column.counts()
        })?;
        Some(Self { index, name: table.describe(index), previous: None, rows_since: 0.0, jumps: 0, first_jump: None })
    }

    /// How many rows are missing above the current one; 1 where the count stalls or starts again.
    pub fn missing_rows(&mut self, rows: &Rows) -> u32 {
        self.rows_since += 1.0;
        let Some(now) = rows.try_number(self.index).filter(|now| now.is_finite()) else { return 0 };
        let rows_since = std::mem::take(&mut self.rows_since);
        let Some(before) = self.previous.replace(now) else { return 0 };
        // A device counts in one or two bytes.
        let wraps = now == 0.0 && (before == 255.0 || before == 65_535.0);
        if wraps || (1.0..=rows_since).contains(&(now - before)) {
            return 0;
        }
        self.jumps += 1;
        self.first_jump.get_or_insert_with(|| format!("from {before} to {now} in {}", rows.place()));
        (now - before - rows_since).max(1.0) as u32
    }

    pub fn warn(self, notes: &mut Notes) {
        let Some(first) = self.first_jump else { return };
        let more = if self.jumps > 1 { format!(", and in {} more places", self.jumps - 1) } else { String::new() };
        notes.warn(format!("the count in {} jumps {first}{more}; a jump is treated as a gap", self.name));
    }
}

/// A column that says whose each row is.
pub(crate) struct Owner {
    index: usize,
    first: Option<String>,
}

impl Owner {
    pub fn find(table: &NumberTable) -> Option<Self> {
        let names_infant =
            |key: &str| matches!(key.trim_end_matches("_id"), "subject" | "infant" | "patient" | "baby" | "bed");
        let index = table.columns.iter().position(|column| names_infant(&column.heading.key))?;
        Some(Self { index, first: None })
    }

    /// Refuses a second infant, whose beats would be joined to those of the first.
    pub fn check(&mut self, rows: &Rows) -> Result<()> {
        let cell = rows.cell(self.index);
        if cell.is_empty() || self.first.get_or_insert_with(|| cell.to_owned()) == cell {
            return Ok(());
        }
        Err(rows.error(format!("column {} names another infant; save each in a file of its own", self.index + 1)))
    }
}
