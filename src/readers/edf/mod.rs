//! EDF, EDF+ and BDF: a text header, then data records that each hold a slice of every signal.

mod annotations;
mod header;
mod stages;
#[cfg(test)]
mod tests;
mod timeline;

use std::path::Path;
use std::sync::Arc;

use header::{Header, SignalHeader, Variant, has_signature};
pub(super) use stages::states;
use timeline::Timeline;

use super::files::{self, listed, quoted};
use super::limits::{self, MAX_PIECES};
use super::samples::{Bytes, Calibration, Channel, Layout, RawStore, Store};
use super::{Evidence, FileStart, ReadRequest};
use crate::recording::{Annotations, Notes, Recording, Signal, Stretch};
use crate::{Error, Result};

/// The name under which a file's own annotations are listed.
pub(crate) const ANNOTATOR: &str = "edf";

pub(super) fn recognises(start: &FileStart) -> Option<Evidence> {
    match start.extension.as_str() {
        "edf" | "bdf" => Some(Evidence::Extension),
        _ => has_signature(&start.bytes).then_some(Evidence::Signature),
    }
}

pub(super) fn read(request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    let path = request.path.as_path();
    let (mut file, file_len) = files::open_regular(path)?;
    let header = Header::read(path, &mut file, notes)?;
    let waveforms: Vec<&SignalHeader> = header.signals.iter().filter(|signal| !signal.holds_annotations()).collect();
    for signal in waveforms.iter().filter(|signal| signal.per_record > 0) {
        if header.record_s == 0.0 {
            return Err(Error::input(
                path,
                "EDF header: the record duration is 0, so the signals have no sampling rate",
            ));
        }
        limits::check_rate(path, signal.per_record as f64 / header.record_s)?;
    }
    let records = count_records(path, &header, file_len, notes)?;
    limits::check_duration(path, records as f64 * header.record_s)?;

    let mut timeline = Timeline::new(&header);
    let mut marks = Vec::new();
    if waveforms.len() < header.signals.len() {
        marks = annotations::read(path, file, &header, records, |onset_s| timeline.push(path, onset_s), notes)?;
        timeline.finish(header.variant, notes);
    } else {
        timeline.extend_to(records);
        if header.variant != Variant::Plain {
            notes.warn(format!(
                "the file says {} but has no annotation channel; reading it as continuous",
                header.format_name()
            ));
        }
    }
    limits::check_duration(path, timeline.end_s())?;
    limits::check_count(path, timeline.runs.len() * waveforms.len(), MAX_PIECES, "pieces of signal")?;
    // Without signals there is no first sample, and the first record may begin with the first mark.
    let origin_s = if waveforms.is_empty() { 0.0 } else { timeline.origin_s };
    marks.iter_mut().for_each(|mark| mark.time_s -= origin_s);
    marks.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    warn_of_ranges(&waveforms, notes);

    let store = RawStore { bytes: Bytes::in_file(path, header.len()), number: header.number, big_endian: false };
    let store: Arc<dyn Store> = Arc::new(store);
    let states = states(&marks, timeline.end_s());
    let annotations = Annotations { name: ANNOTATOR.to_owned(), file: path.to_owned(), resolution_s: 0.0, marks };
    Ok(Recording {
        name: files::stem(path),
        format: header.format_name(),
        files: vec![path.to_owned()],
        duration_s: timeline.end_s(),
        signals: waveforms.iter().map(|signal| signal_of(signal, &header, &timeline, &store)).collect(),
        annotations: Some(annotations).filter(|annotations| !annotations.marks.is_empty()).into_iter().collect(),
        states,
        clock: header.clock(origin_s),
        ..Recording::default()
    })
}

/// Whether the file is sound but holds no signal, as a hypnogram does.
pub(crate) fn holds_only_annotations(path: &Path) -> bool {
    let header =
        files::open_regular(path).and_then(|(mut file, _)| Header::read(path, &mut file, &mut Notes::default()));
    header.is_ok_and(|header| header.signals.iter().all(SignalHeader::holds_annotations))
}

/// The file's size decides: recorders that are switched off leave the header's count wrong.
fn count_records(path: &Path, header: &Header, file_len: u64, notes: &mut Notes) -> Result<u64> {
    let (data_len, record_bytes) = (file_len.saturating_sub(header.len()), header.record_len() * header.sample_bytes());
    let Some(found @ 1..) = data_len.checked_div(record_bytes) else {
        let problem = format!(
            "the file is empty or truncated: expected data records of {record_bytes} bytes, found {data_len} bytes"
        );
        return Err(Error::input(path, problem));
    };
    match header.declared_records {
        Some(expected) if expected > found => {
            notes
                .warn(format!("the file is truncated: expected {expected} data records, found {found}; reading those"));
        }
        Some(expected) if expected < found => {
            notes.warn(format!("expected {expected} data records, found {found}; reading all"))
        }
        Some(_) => {}
        None => notes.warn(format!("the header's count of data records is -1 or missing; found {found}")),
    }
    if let trailing @ 1.. = data_len % record_bytes {
        notes.warn(format!("{trailing} trailing bytes after the last whole data record were ignored"));
    }
    Ok(found)
}

fn warn_of_ranges(waveforms: &[&SignalHeader], notes: &mut Notes) {
    let mut warn = |applies: fn(Option<Calibration>) -> bool, problem: &str| {
        let labels = waveforms.iter().filter(|signal| applies(signal.calibration)).map(|signal| quoted(&signal.label));
        let labels = listed(labels, 5);
        if !labels.is_empty() {
            notes.warn(format!("{labels}: {problem}"));
        }
    };
    warn(|scale| scale.is_none(), "the minimum equals the maximum or is not a number, so the values are left unscaled");
    warn(
        |scale| scale.is_some_and(|scale| scale.gain < 0.0),
        "the physical minimum is above the maximum, which inverts the signal",
    );
}

fn signal_of(signal: &SignalHeader, header: &Header, timeline: &Timeline, store: &Arc<dyn Store>) -> Signal {
    let per_frame = signal.per_record;
    let stretches = timeline.runs.iter().map(|run| Stretch {
        start_s: run.start_s,
        samples: run.records.start * per_frame..run.records.end * per_frame,
    });
    let layout = Layout { first: signal.first, per_frame, frame_len: header.record_len() };
    let calibration = signal.calibration.unwrap_or(Calibration::NONE);
    Signal {
        label: signal.label.clone(),
        unit: if signal.calibration.is_some() { signal.unit.clone() } else { String::new() },
        rate_hz: if per_frame == 0 { 0.0 } else { per_frame as f64 / header.record_s },
        stretches: stretches.filter(|stretch| !stretch.samples.is_empty()).collect(),
        source: Arc::new(Channel { store: Arc::clone(store), layout, calibration }),
    }
}
