//! A table to a recording: picks the vendor or the kind of table, and hands over.

use super::cells::{self, Page, TableSource};
use super::interpretation::Plan;
use super::interpretation::column_roles::ColumnRoles;
use super::lists::beats;
use super::lists::breath_table::refuse_breaths;
use super::lists::origin::Origin;
use super::lists::spans::{SPANS, has_spans};
use super::structure::cohort_header;
use super::structure::named_table::HeaderPlace;
use super::structure::number_table::NumberTable;
use super::trends::{self, TrendColumns};
use super::vendors::bids;
use super::vendors::labchart::{self, is_labchart};
use super::waveform::signals;
use crate::readers::files::stem;
use crate::readers::{Evidence, FileStart, ReadRequest};
use crate::recording::{Notes, Recording};
use crate::{Error, Result};

const EXTENSIONS: [&str; 9] = ["csv", "tsv", "txt", "gz", "hrm", "xlsx", "xlsm", "xls", "ods"];

pub(in crate::readers) fn recognises(start: &FileStart) -> Option<Evidence> {
    if EXTENSIONS.contains(&start.extension.as_str()) {
        return Some(Evidence::Extension);
    }
    start.is_plain_text().then_some(Evidence::PlainText)
}

pub(crate) fn read(request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    let path = &request.path;
    let mut pages = TableSource::from(request).pages(notes)?;
    if bids::is_other_table(path) && request.kind.is_none() {
        return Err(Error::input(path, "a BIDS table that holds no recording; name the file that ends in _physio"));
    }
    let mut recording = if bids::has_bids_name(path) && !bids::sidecars(path).is_empty() && !pages.is_empty() {
        request.say_kind_and_unit_unused(notes);
        bids::read(pages.swap_remove(0).lines, request, notes)?
    } else if is_labchart(&pages)? {
        request.say_kind_and_unit_unused(notes);
        labchart::read(pages.swap_remove(0).lines, request, notes)?
    } else {
        read_table(pages, request, notes)?
    };
    recording.name = bids::shared_name(path).unwrap_or_else(|| stem(path));
    recording.files.insert(0, path.clone());
    let signal_ends = recording.signals.iter().map(|signal| signal.span().end_s);
    let last_beat = recording.beats.as_ref().and_then(|beats| beats.times_s.last());
    // A span leaves out its end, and the last beat must lie inside.
    recording.duration_s = signal_ends.chain(last_beat.map(|time_s| time_s.next_up())).fold(0.0, f64::max);
    Ok(recording)
}

/// Reads tab-separated `text` that was made from the numbers in another kind of file.
pub(crate) fn read_text(text: std::fs::File, request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    read_table(vec![Page { lines: cells::Lines::of_worksheet(&request.path, text)?, worksheet: None }], request, notes)
}

fn read_table(pages: Vec<Page>, request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    if request.kind.is_none() && has_spans(&pages)? {
        return Err(Error::input(&request.path, SPANS));
    }
    if HeaderPlace::find(&pages[..pages.len().min(1)], cohort_header::describes_infants)?.is_some() && is_short(&pages)?
    {
        return Err(Error::input(
            &request.path,
            format!("a table of infants, not a recording; {}", cohort_header::NEEDS_RECORDING),
        ));
    }
    let table = NumberTable::choose(&request.path, pages, notes)?;
    if request.kind.is_none() {
        refuse_breaths(&table)?;
    }
    if bids::has_bids_name(&request.path) && !table.has_known_heading() && request.rate_hz.is_none() {
        let name = stem(&request.path);
        return Err(table.error(format!("BIDS keeps the rate and the columns' names in {name}.json, which is missing")));
    }
    let container = if table.rows.lines.is_worksheet() { "xlsx" } else { "text" };
    let container = if request.held.is_some() { "in memory" } else { container };
    let container = table.titles.program.map_or(container.to_owned(), |program| format!("{program} {container}"));
    if let Some(columns) = TrendColumns::of(&table, request) {
        return Ok(Recording {
            format: format!("trends ({container})"),
            ..trends::read(table, columns, request, notes)?
        });
    }
    let roles = ColumnRoles::of(&table)?;
    let (plan, values) = (roles.plan(request)?, roles.values);
    let (content, recording) = match plan {
        Plan::Waveform { time } => ("waveform", signals::read(table, time, &values, request, notes)?),
        Plan::Intervals { .. } | Plan::BeatTimes { .. } => {
            let (beats, clock) = beats::read(table, plan, Origin::Own, request, notes)?;
            let content = if matches!(plan, Plan::Intervals { .. }) { "RR intervals" } else { "beat times" };
            (content, Recording { beats: Some(beats), clock, ..Recording::default() })
        }
    };
    Ok(Recording { format: format!("{content} ({container})"), ..recording })
}

fn is_short(pages: &[Page]) -> Result<bool> {
    Ok(pages.len() == 1 && pages[0].lines.head()?.len() < 200)
}
