//! `info` and `export`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::destination::{Destination, Outlet};
use super::options::{General, Reading};
use super::terminal::{STANDARD_OUTPUT, Terminal, aligned, print};
use crate::error::AtPath;
use crate::recording::{Notes, Row, Signal, WallClock, describe_duration};
use crate::run::FileFormat;
use crate::writers::table::{Layout, TableWriter};
use crate::{Output, Result, Table, run};

#[derive(Args)]
pub(super) struct Info {
    /// A recording, or a table of RR intervals or beat times
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: Reading,
}

impl Info {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        let (input, settings) = (self.reading.input(&self.input)?, general.settings(&[])?);
        let outlet = self.destination.open(general, &[&input], &[])?;
        let info = terminal.watch(|progress| crate::info(&input, &settings, progress))?;
        if !matches!(outlet, Outlet::Printed { json: false }) {
            return outlet.deliver("info", &info, terminal);
        }
        terminal.notes(None, &info.notes);
        print(describe(&info.table))
    }
}

fn describe(info: &Table) -> String {
    let text = |row: &Row, name: &str| row.get(name).as_str().unwrap_or_default().to_owned();
    let number = |row: &Row, name: &str| {
        row.get(name).as_f64().map(|value| ((value * 1e6).round() / 1e6).to_string()).unwrap_or_default()
    };
    let time = |row: &Row, name: &str| row.get(name).as_f64().map(describe_duration).unwrap_or_default();
    let moment =
        |row: &Row, name: &str| match [text(row, &format!("{name}_clock")), number(row, &format!("{name}_day"))] {
            [clock, _] if clock.is_empty() => time(row, &format!("{name}_s")),
            [clock, day] if day.is_empty() => clock,
            [clock, day] => format!("day {day}, {clock}"),
        };
    let line = |row: Row| {
        let gaps = match row.get("missing_s").as_f64() {
            Some(missing_s) if missing_s > 0.0 => {
                format!("{} ({})", number(&row, "gaps"), describe_duration(missing_s))
            }
            _ => number(&row, "gaps"),
        };
        let what = format!("{} {}", text(&row, "kind"), number(&row, "index"));
        let [label, unit, used_as] = ["label", "unit", "used_as"].map(|name| text(&row, name));
        vec![
            what,
            label,
            unit,
            number(&row, "rate_hz"),
            number(&row, "count"),
            moment(&row, "start"),
            moment(&row, "end"),
            gaps,
            used_as,
        ]
    };
    let mut rows = info.rows();
    let whole = rows.next().unwrap_or_default();
    let starts = whole.get("time_of_day").as_str().map(|time| format!(", starts at {time}")).unwrap_or_default();
    let title = format!(
        "{}: {}, {} ({} s){starts}",
        text(&whole, "label"),
        text(&whole, "format"),
        time(&whole, "end_s"),
        number(&whole, "end_s")
    );
    let header =
        ["", "label", "unit", "rate (Hz)", "count", "from", "to", "gaps", "used as"].map(String::from).to_vec();
    format!("{title}\n\n{}", aligned([header].into_iter().chain(rows.map(line))))
}

#[derive(Args)]
pub(super) struct Export {
    /// A recording
    input: PathBuf,
    /// The signal: its label, or its index from 0
    #[arg(long, value_name = "NAME_OR_INDEX")]
    signal: String,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: Reading,
}

impl Export {
    pub fn run(&self, general: &General, terminal: &Terminal) -> Result<()> {
        let (input, mut notes) = (self.reading.input(&self.input)?, Notes::default());
        let outlet = self.destination.open(general, &[&input], &[])?;
        let (signal, clock) = run::signal_to_export(&input, &self.signal, &mut notes)?;
        terminal.notes(None, &notes.0);
        match &outlet {
            Outlet::Printed { json } => stream(&signal, clock, *json, io::stdout().lock(), STANDARD_OUTPUT.as_ref()),
            Outlet::File(file) if file.format == FileFormat::Xlsx => {
                file.check_rows(signal.sample_count() as usize)?;
                let table = run::sample_table(&signal, clock, &crate::Progress::default())?;
                outlet.deliver_table("export", &Output::new(table, notes), terminal)
            }
            Outlet::File(file) => {
                file.replace_with(|out| stream(&signal, clock, file.format == FileFormat::Json, out, file.path()))?;
                terminal.say_saved(file.path());
                Ok(())
            }
        }
    }
}

/// Writes the samples as they are read. `place` names `out` in an error.
fn stream(signal: &Signal, clock: Option<WallClock>, json: bool, out: impl Write, place: &Path) -> Result<()> {
    let [time, value] = run::EXPORT_COLUMNS;
    let added = clock.map(|clock| clock.names_beside(time)).unwrap_or_default();
    let names = [time].into_iter().chain(added.iter().map(String::as_str)).chain([value]);
    let mut writer = TableWriter::new(out, if json { Layout::Json } else { Layout::Csv }, names).at(place)?;
    let mut cells = Vec::new();
    run::for_each_sample(signal, |time_s, value| {
        cells.clear();
        cells.push(time_s.into());
        clock.into_iter().for_each(|clock| cells.extend(clock.cells_beside(time, Some(time_s))));
        cells.push(value.into());
        writer.row(&cells).at(place)
    })?;
    writer.finish().at(place)
}
