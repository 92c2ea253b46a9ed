//! Tables to CSV and JSON.

use std::fmt::Write as _;
use std::io::{self, Write};

use crate::recording::{Cell, Table};

impl Table {
    /// Writes the table as CSV, with a header row and every number in full precision.
    ///
    /// Text that a spreadsheet would run as a formula gets a leading apostrophe.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let mut writer = TableWriter::new(out, Layout::Csv, self.columns().map(|(name, _)| name))?;
        writer.table(self)?;
        writer.finish()
    }

    /// Writes the table as a JSON array with one object a row, and `null` for an empty cell.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        let mut writer = TableWriter::new(out, Layout::Json, self.columns().map(|(name, _)| name))?;
        writer.table(self)?;
        writer.finish()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    Csv,
    Json,
}

/// Writes rows as they come, so that a table need not be held whole.
pub(crate) struct TableWriter<W: Write> {
    out: io::BufWriter<W>,
    layout: Layout,
    /// The column names as JSON strings.
    keys: Vec<String>,
    line: String,
    has_rows: bool,
}

impl<W: Write> TableWriter<W> {
    pub fn new<'a>(out: W, layout: Layout, names: impl IntoIterator<Item = &'a str>) -> io::Result<Self> {
        let names: Vec<Cell> = names.into_iter().map(|name| name.to_owned().into()).collect();
        let keys = names.iter().map(|name| serde_json::to_string(name.as_str().unwrap_or_default()));
        let keys = keys.collect::<Result<_, _>>()?;
        let out = io::BufWriter::with_capacity(1 << 16, out);
        let mut writer = Self { out, layout, keys, line: String::new(), has_rows: false };
        match layout {
            Layout::Csv => writer.row(&names)?,
            Layout::Json => writer.out.write_all(b"[")?,
        }
        Ok(writer)
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = &'a Cell>) -> io::Result<()> {
        self.line.clear();
        if self.layout == Layout::Json {
            self.line.push_str(if self.has_rows { ",\n{" } else { "\n{" });
        }
        for (index, (cell, key)) in cells.into_iter().zip(&self.keys).enumerate() {
            self.line.push_str(if index > 0 { "," } else { "" });
            match self.layout {
                Layout::Csv => push_csv(&mut self.line, cell),
                Layout::Json => self.line.extend([key, ":", &serde_json::to_string(cell)?]),
            }
        }
        self.line.push(if self.layout == Layout::Csv { '\n' } else { '}' });
        self.has_rows = true;
        self.out.write_all(self.line.as_bytes())
    }

    pub fn table(&mut self, table: &Table) -> io::Result<()> {
        (0..table.len()).try_for_each(|row| self.row(table.columns().map(|(_, cells)| &cells[row])))
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.layout == Layout::Json {
            self.out.write_all(b"\n]\n")?;
        }
        self.out.flush()
    }
}

fn push_csv(line: &mut String, cell: &Cell) {
    // Writing to a string cannot fail.
    let _ = match cell {
        Cell::Empty => Ok(()),
        Cell::Integer(integer) => write!(line, "{integer}"),
        Cell::Number(number) if *number != 0.0 && !(1e-5..1e16).contains(&number.abs()) => write!(line, "{number:e}"),
        // Adding zero turns -0 into 0.
        Cell::Number(number) => write!(line, "{}", number + 0.0),
        Cell::Text(text) => {
            let guard = if would_run_as_formula(text) { "'" } else { "" };
            match text.contains([',', ';', '"', '\t', '\n', '\r']) {
                true => write!(line, "\"{guard}{}\"", text.replace('"', "\"\"")),
                false => write!(line, "{guard}{text}"),
            }
        }
    };
}

fn would_run_as_formula(text: &str) -> bool {
    let starts_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    starts_formula && !text.parse().is_ok_and(f64::is_finite)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> Table {
        let mut table = Table::with_columns(["name", "value"]);
        table.push_cells(["=1+1".into(), (0.1 + 0.2).into()]);
        table.push_cells(["a \"b\", c".into(), f64::NAN.into()]);
        table.push_cells(["-3".into(), 1e-30.into()]);
        table
    }

    #[test]
    fn csv_keeps_full_precision_and_text_stays_text() {
        let mut bytes = Vec::new();
        example().write_csv(&mut bytes).unwrap();
        let expected = "name,value\n'=1+1,0.30000000000000004\n\"a \"\"b\"\", c\",\n-3,1e-30\n";
        assert_eq!(String::from_utf8(bytes).unwrap(), expected);
    }

    #[test]
    fn json_has_one_object_a_row() {
        let mut bytes = Vec::new();
        example().write_json(&mut bytes).unwrap();
        let rows: serde_json::Value = serde_json::from_slice(&bytes).unwrap();
        assert_eq!(rows[1], serde_json::json!({"name": "a \"b\", c", "value": null}));
        assert_eq!(rows[0]["name"], "=1+1");
    }
}
