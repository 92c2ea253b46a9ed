//! A periods file: one row a stretch, under the headings `period`, `from` and `to`.

use super::cells::{default_name, ends, is_open};
use super::period::Period;
use super::worksheet::mark_times_of_day;
use crate::readers::files::quoted;
use crate::readers::limits;
use crate::readers::table::cells::TableSource;
use crate::readers::table::structure::cohort_header::known_name;
use crate::readers::table::structure::named_table::HeaderPlace;
use crate::recording::Notes;
use crate::{Error, Result};

const MAX_ROWS: usize = 10_000;
const MAX_PROBLEMS: usize = 200;
/// The headings of each column, the preferred first.
const NAME: &[&str] = &["period", "name", "label"];
const FROM: &[&str] = &["from", "from_s", "start", "start_s"];
const TO: &[&str] = &["to", "to_s", "end", "end_s"];

/// The error lists every problem in the file.
pub(super) fn read<'a>(source: impl Into<TableSource<'a>>, notes: &mut Notes) -> Result<Vec<Period>> {
    let source = source.into();
    let column =
        |keys: &[String], names: &[&str]| names.iter().find_map(|name| keys.iter().position(|key| key == name));
    let (path, pages) = (source.path, source.pages(notes)?);
    let no_header = || Error::input(path, "a periods file needs the columns period, from and to");
    let is_header = |keys: &[String]| column(keys, FROM).is_some() && column(keys, TO).is_some();
    let header = HeaderPlace::find(&pages, is_header)?.ok_or_else(no_header)?;
    let mut table = header.open(pages)?;
    let places = [NAME, FROM, TO].map(|names| column(&table.keys, names));

    let (mut periods, mut problems, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    for (index, (key, name)) in table.keys.iter().zip(&table.names).enumerate() {
        if matches!(known_name(key), Some("recording" | "subject")) {
            problems.push(format!(
                "it has a column {}, but its periods would apply to every recording; to give each recording its own, \
                 put period, from and to in a cohort sheet",
                quoted(name)
            ));
        } else if table.keys[..index].contains(key) && [NAME, FROM, TO].concat().contains(&key.as_str()) {
            problems.push(format!("two columns are called {}; rename one", quoted(name)));
        }
    }
    while table.advance()? {
        limits::check_count(path, rows.len() + 1, MAX_ROWS, "periods or more")?;
        let cells: Vec<String> = (0..table.names.len()).map(|place| table.rows.text(place)).collect();
        rows.push((table.rows.lines.number(), cells, table.rows.filled_len()));
    }
    if table.rows.lines.is_worksheet() && source.held.is_none() {
        let numbered = rows.iter_mut().map(|(line, cells, _)| (*line, cells)).collect();
        mark_times_of_day(path, header.page, [places[1], places[2]], numbered, notes)?;
    }
    for (line, cells, filled_len) in &rows {
        let [name, from, to] = places.map(|place| place.map(|place| cells[place].clone()).unwrap_or_default());
        let typed = [from.as_str(), to.as_str()];
        let mut found = Vec::new();
        if *filled_len > table.names.len() {
            found.push("it has more cells than column names; put quotes around a cell with a comma in it".to_owned());
        }
        if from.is_empty() && is_open(&to) {
            found.push("it gives neither from nor to".to_owned());
        }
        match ends(typed, table.rows.dialect.decimal, notes) {
            Ok([from, to]) => {
                let name = if name.is_empty() { default_name(typed) } else { name };
                periods.push(Period { name, from, to, ..Period::default() });
            }
            Err(wrong) => found.extend(wrong),
        }
        problems.extend(found.into_iter().map(|problem| format!("row {line}: {problem}")));
    }
    if rows.is_empty() {
        problems.push("there are no rows under the header".to_owned());
    }
    let heading = match problems.len() {
        0 => return Ok(periods),
        1 => "1 problem in the periods file:".to_owned(),
        several => format!("{several} problems in the periods file:"),
    };
    let rest = problems.len().checked_sub(MAX_PROBLEMS).filter(|&rest| rest > 0).map(|rest| format!("and {rest} more"));
    let lines: Vec<String> = [heading].into_iter().chain(problems.into_iter().take(MAX_PROBLEMS)).chain(rest).collect();
    Err(Error::input(path, lines.join("\n  ")))
}
