//! The files of one recording, each placed by its `StartTime`.

use std::path::{Path, PathBuf};

use super::names::{has_bids_name, is_tsv, split_part};
use super::samples;
use super::sidecar::Description;
use crate::readers::files::{file_name, folder_of};
use crate::readers::labels::{Meaning, meaning};
use crate::readers::table::cells::{self, Lines};
use crate::readers::{ReadRequest, limits, subjects};
use crate::recording::{Clock, Notes, Recording, Signal, Span};
use crate::{Error, Result};

const MAX_PARTS: usize = 64;

struct Part {
    path: PathBuf,
    /// What follows `recording-` in its name.
    label: String,
    /// Empty where the sidecar is missing or damaged.
    columns: Vec<String>,
}

impl Part {
    /// BIDS calls a pulse wave `cardiac` too.
    fn holds_ecg(&self) -> bool {
        self.columns.iter().any(|name| names_ecg(name)) && meaning(&self.label, "") != Meaning::OtherWaveform
    }
}

fn names_ecg(name: &str) -> bool {
    meaning(name, "") == Meaning::Ecg
}

/// The parts of the recording that `path` belongs to, with the one that holds the ECG first. Empty if it stands alone.
fn parts_of(path: &Path) -> Vec<Part> {
    let is_part = |path: &Path| has_bids_name(path) && is_tsv(path);
    if !is_part(path) || !path.is_file() {
        return Vec::new();
    }
    let shared = split_part(path).0;
    let entries = std::fs::read_dir(folder_of(path)).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| path.with_file_name(entry.file_name())).collect();
    paths.retain(|other| is_part(other) && split_part(other).0 == shared);
    // A table that was unpacked beside its archive counts once.
    paths.sort_by_key(|other| (split_part(other).1, other != path, other.clone()));
    paths.dedup_by_key(|other| split_part(other).1);
    if !(2..=MAX_PARTS).contains(&paths.len()) {
        return Vec::new();
    }
    let part = |path: PathBuf| {
        let description = Description::of(&path).unwrap_or_default();
        let columns = description.columns().unwrap_or_default().into_iter().map(str::to_owned).collect();
        (!description.is_eye_tracking()).then(|| Part { label: split_part(&path).1, path, columns })
    };
    let mut parts: Vec<Part> = paths.into_iter().filter_map(part).collect();
    parts.sort_by_key(|part| {
        let is_cardiac = part.columns.iter().any(|name| names_ecg(name));
        (!part.holds_ecg(), !is_cardiac, subjects::is_adult(&part.label), !names_ecg(&part.label))
    });
    if parts.len() > 1 && parts.iter().any(|part| part.path == path) { parts } else { Vec::new() }
}

/// The file that stands for the recording, if it has several.
pub(crate) fn main_part(path: &Path) -> Option<PathBuf> {
    parts_of(path).into_iter().next().map(|part| part.path)
}

/// The parts, with `path` first if it holds an ECG of its own.
fn parts_from(path: &Path) -> Vec<Part> {
    let mut parts = parts_of(path);
    parts.sort_by_key(|part| !(part.path == path && part.holds_ecg()));
    parts
}

/// The file that supplies the ECG when `path` is named, if the recording has several files.
pub(crate) fn ecg_part(path: &Path) -> Option<PathBuf> {
    parts_from(path).into_iter().next().map(|part| part.path)
}

/// The name of a recording that has several files. A further file with an ECG keeps its own.
pub(crate) fn shared_name(path: &Path) -> Option<String> {
    (main_part(path)? == ecg_part(path)?).then(|| split_part(path).0)
}

/// The element of each part, where the parts are of several subjects or each hold an ECG.
fn elements_of(parts: &[Part]) -> Vec<Option<String>> {
    let has_several_ecgs = parts.iter().filter(|part| part.holds_ecg()).count() > 1;
    let own = |part: &Part| (has_several_ecgs && part.holds_ecg()).then(|| format!("{}/", part.label));
    parts.iter().map(|part| subjects::of(&part.label).or_else(|| own(part))).collect()
}

/// The channel that is meant when one of a recording's own files is named as the breathing of `main`.
pub(crate) fn breathing_label(main: &Path, path: &Path) -> Option<String> {
    let parts = parts_from(main);
    let index = parts.iter().position(|part| file_name(&part.path) == file_name(path))?;
    let columns = &parts[index].columns;
    let labelled = columns.iter().find(|name| matches!(meaning(name, ""), Meaning::Breathing { .. }));
    Some(label_among(&parts, index, labelled.or(columns.first().filter(|_| columns.len() == 1))?))
}

/// A column whose name an earlier part has too gets its part's label.
fn label_among(parts: &[Part], index: usize, column: &String) -> String {
    let is_taken = parts[..index].iter().any(|part| part.columns.contains(column));
    if is_taken { format!("{column} ({})", parts[index].label) } else { column.clone() }
}

/// `lines` are those of the requested file, whose first sample is time 0.
pub(crate) fn read(lines: Lines, request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    let description = Description::of(&request.path)?;
    let start_s = description.number("StartTime");
    if let Some(start_s) = start_s.filter(|&start_s| start_s != 0.0) {
        notes.say(format!("StartTime is {start_s} s; times here count from the first sample"));
    }
    let mut recording = Recording {
        format: "BIDS physio".into(),
        signals: samples::read(lines, &description, request, notes)?,
        files: description.files,
        clock: start_s.map_or(Clock::Unknown, Clock::Session),
        ..Recording::default()
    };
    let parts = parts_from(&request.path);
    let elements = elements_of(&parts);
    let own = parts.iter().position(|part| part.path == request.path).and_then(|index| elements[index].as_ref());
    recording.elements.extend(recording.signals.iter().filter_map(|signal| Some((signal.label.clone(), own?.clone()))));
    for (index, part) in parts.iter().enumerate().filter(|(_, part)| part.path != request.path) {
        recording.files.push(part.path.clone());
        match read_part(&part.path, start_s, &mut recording.files, request, notes) {
            Ok(signals) => {
                for signal in signals {
                    let label = label_among(&parts, index, &signal.label);
                    recording.elements.extend(elements[index].clone().map(|element| (label.clone(), element)));
                    recording.signals.push(Signal { label, ..signal });
                }
            }
            Err(error) => notes.warn(format!("continuing without {}: {}", file_name(&part.path), error.without_path())),
        }
    }
    limits::check_channels(&request.path, recording.signals.len())?;
    Ok(recording)
}

/// The signals of a further part, on the time of the part that starts at `zero_s`. Its sidecars are added to `files`.
fn read_part(
    path: &Path,
    zero_s: Option<f64>,
    files: &mut Vec<PathBuf>,
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<Vec<Signal>> {
    let (description, name) = (Description::of(path)?, file_name(path));
    files.extend(description.files.iter().filter(|file| !files.contains(file)).cloned().collect::<Vec<_>>());
    let page = cells::pages(path, u32::MAX, notes)?.into_iter().next().filter(|_| !description.files.is_empty());
    let page = page.ok_or_else(|| Error::input(path, "its JSON file, with the rate and the columns, is missing"))?;
    let mut signals = samples::read(page.lines, &description, request, notes)?;
    let Some(lag_s) = description.number("StartTime").zip(zero_s).map(|(start_s, zero_s)| start_s - zero_s) else {
        notes.warn(format!("a StartTime is missing, so {name} is assumed to start with the recording"));
        return Ok(signals);
    };
    for signal in &mut signals {
        signal.stretches.iter_mut().for_each(|stretch| stretch.start_s += lag_s);
        limits::check_duration(path, signal.span().end_s.abs().max(lag_s.abs()))?;
        *signal = signal.cropped(Span::new(0.0, f64::INFINITY));
    }
    if signals.iter().all(|signal| signal.stretches.is_empty()) {
        return Err(Error::input(path, "by its StartTime it ends before the recording starts"));
    }
    let cut = if lag_s < 0.0 { ", and what lies before 0 s is left out" } else { "" };
    notes.say(format!("{name} is part of this recording; by its StartTime it starts at {} s{cut}", lag_s as f32));
    Ok(signals)
}
