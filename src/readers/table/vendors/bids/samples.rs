//! The samples of one file.

use super::sidecar::Description;
use crate::readers::mentions::RATE;
use crate::readers::table::cells::{DecimalMark, Dialect, Lines, Rows, Separator};
use crate::readers::table::waveform::samples::{Channel, Samples};
use crate::readers::{ReadRequest, limits};
use crate::recording::{Notes, Signal, Stretch};
use crate::{Error, Result};

/// A signal for each column that has values, starting at time 0.
pub(super) fn read(
    lines: Lines,
    description: &Description,
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<Vec<Signal>> {
    let path = &lines.path().to_owned();
    let sidecar = description.files.last().unwrap_or(path);
    let rate_hz = description.number("SamplingFrequency").or(request.rate_hz);
    let rate_hz = rate_hz
        .ok_or_else(|| Error::input(sidecar, format!("no number for SamplingFrequency; add it, or pass {RATE} HZ")))?;
    limits::check_rate(sidecar, rate_hz)?;
    if let Some(given) = request.rate_hz.filter(|&given| given != rate_hz) {
        notes.warn(format!("SamplingFrequency is {rate_hz} Hz, which is used in place of {RATE} {given}"));
    }
    let names = description
        .columns()
        .ok_or_else(|| Error::input(sidecar, "Columns must list the name of each column, like [\"cardiac\"]"))?;
    let channels = names.iter().map(|&name| Channel::new(name, description.unit(name)));
    let mut samples = Samples::new(sidecar, channels.collect())?;

    let head = lines.head()?;
    let fits = |separator: &Separator| head.iter().take(100).any(|line| separator.cells(line).len() == names.len());
    let separator =
        if names.len() == 1 { None } else { Separator::ALL.into_iter().find(fits) }.unwrap_or(Separator::TAB);
    let mut rows = Rows::new(lines, Dialect { separator, decimal: DecimalMark::Both }, 0)?;
    let cells: Vec<(usize, f64)> = (0..names.len()).map(|index| (index, 1.0)).collect();
    let mut bare_rows = 0;
    while rows.advance()? {
        let is_text_or_empty = |index: usize| rows.try_number(index).is_none() || rows.cell(index).is_empty();
        if rows.filled_len() == 0 {
            // BIDS writes n/a for a missing value, so at either end of the file this is only an empty row.
            bare_rows += usize::from(samples.len() > 0);
        } else if samples.len() == 0 && (0..names.len()).all(is_text_or_empty) {
            notes.warn("skipped text above the samples, which BIDS does not allow; the names come from Columns");
        } else if rows.width() < names.len() && rows.lines.is_unterminated() {
            notes.warn(format!("the file stops in the middle of {}, which is left out", rows.place()));
        } else if rows.width() < names.len() || rows.filled_len() > names.len() {
            return Err(rows.error(format!("{} values, where Columns names {}", rows.filled_len(), names.len())));
        } else {
            (0..std::mem::take(&mut bare_rows)).try_for_each(|_| samples.push_missing())?;
            samples.push(&rows, &cells)?;
        }
    }
    rows.warn_of_empty_lines(samples.len(), notes);
    let stretches = [Stretch { start_s: 0.0, samples: 0..samples.len() }];
    samples.finish(path, rate_hz, &stretches, notes)
}
