//! A table that the caller holds in memory. It is read as text, so that it is judged exactly as a file would be.

use std::io::{self, Read, Write};
use std::sync::Arc;

/// The values of one column.
pub enum HeldColumn {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    /// Written with the fewest digits that tell them apart, as a file would have them.
    Singles(Vec<f32>),
    /// Microseconds since 1970 on the wall clock, and what follows each stamp, such as `+02:00`.
    Stamps(Vec<f64>, String),
    /// Words, or anything else.
    Texts(Vec<String>),
}

/// Columns under their headings.
pub struct HeldTable {
    /// The headings and values. The shorter columns end in missing values.
    pub columns: Vec<(String, HeldColumn)>,
    /// The rate that comes with the table. The user's rate and unit are then meant for something else.
    pub rate_hz: Option<f64>,
    /// Whether its marks count from the recording's first sample, whatever the recording's own time column reads there.
    pub counts_from_start: bool,
}

impl HeldColumn {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(values) | Self::Stamps(values, _) => values.len(),
            Self::Singles(values) => values.len(),
            Self::Texts(values) => values.len(),
        }
    }

    fn write(&self, row: usize, out: &mut Vec<u8>) -> io::Result<()> {
        match self {
            _ if row >= self.len() => write!(out, "NaN"),
            Self::Numbers(values) => write!(out, "{}", values[row]),
            Self::Singles(values) => write!(out, "{}", values[row]),
            Self::Stamps(values, zone) => match jiff::Timestamp::from_microsecond(values[row] as i64) {
                Ok(stamp) if values[row].is_finite() => {
                    write!(out, "{}{zone}", jiff::tz::Offset::UTC.to_datetime(stamp))
                }
                _ => write!(out, "NaN"),
            },
            Self::Texts(values) => write_text(&values[row], out),
        }
    }
}

fn write_text(text: &str, out: &mut Vec<u8>) -> io::Result<()> {
    out.write_all(text.replace(char::is_control, " ").replace('"', "'").as_bytes())
}

impl HeldTable {
    pub(crate) fn len(&self) -> usize {
        self.columns.iter().map(|(_, column)| column.len()).max().unwrap_or(0)
    }

    /// The headings and the rows with tabs between the cells, made as they are read.
    pub(super) fn text(self: &Arc<Self>) -> impl Read + 'static {
        Text { table: Arc::clone(self), next_line: 0, line: Vec::new(), taken: 0 }
    }
}

struct Text {
    table: Arc<HeldTable>,
    next_line: usize,
    line: Vec<u8>,
    taken: usize,
}

impl Read for Text {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.line.len() && self.next_line <= self.table.len() {
            self.line.clear();
            for (place, (heading, column)) in self.table.columns.iter().enumerate() {
                self.line.extend((place > 0).then_some(b'\t'));
                match self.next_line.checked_sub(1) {
                    Some(row) => column.write(row, &mut self.line)?,
                    None => write_text(heading, &mut self.line)?,
                }
            }
            self.line.push(b'\n');
            (self.next_line, self.taken) = (self.next_line + 1, 0);
        }
        let count = (&self.line[self.taken..]).read(out)?;
        self.taken += count;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_column_is_written_as_a_file_has_it() {
        let columns = vec![
            // As `date -u -d '2024-03-01 22:00' +%s` gives it, and a quarter of a second.
            ("time".into(), HeldColumn::Stamps(vec![1_709_330_400.25e6, f64::NAN], "+01:00".into())),
            ("rr\ts".into(), HeldColumn::Singles(vec![0.412, f32::NAN])),
            ("x".into(), HeldColumn::Numbers(vec![-1.5])),
            ("label".into(), HeldColumn::Texts(vec!["a\n\"b".into(), String::new()])),
        ];
        let text = io::read_to_string(Arc::new(HeldTable { columns, rate_hz: None, counts_from_start: false }).text())
            .unwrap();
        assert_eq!(text, "time\trr s\tx\tlabel\n2024-03-01T22:00:00.25+01:00\t0.412\t-1.5\ta 'b\nNaN\tNaN\tNaN\t\n");
    }
}
