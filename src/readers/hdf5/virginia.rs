//! The layout that Pre-Vent's formatconverter and the University of Virginia's tools write for bedside monitors.
//!
//! `Waveforms` and `VitalSigns` hold a group for each signal. Its `data` are scaled integers, and its `time` has a stamp in
//! milliseconds for each block of them.

use hdf5_reader::Dataset;
use hdf5_reader::group::Group;

use super::attributes::{Attributes, printable};
use super::blocks::{Blocks, Placing};
use super::file::OpenFile;
use super::numbers;
use crate::dsp::describe::median;
use crate::readers::arrays::{Line, Matrix, noted_stamps};
use crate::readers::files::quoted;
use crate::readers::limits::{self, MAX_PIECES, MAX_STAMPED_VALUES, MAX_STAMPS};
use crate::readers::samples::{Calibration, Stamps};
use crate::recording::{Clock, Notes, Recording, Signal};
use crate::{Error, Result};

const USUAL_MISSING_VALUE: f64 = -32_768.0;
/// Earlier stamps count from some event, such as the birth, and are no dates.
const EARLIEST_DATE_S: f64 = 6e8;
/// Stamps may fall this far behind the samples without a warning.
const LONGEST_LEAD_S: f64 = 5.0;
/// GE's monitors name these waveforms after the numbers that are derived from them.
const WAVEFORM_LABELS: [(&str, &str); 2] = [("RR", "Resp"), ("SPO2", "Pleth")];

struct Entry {
    label: String,
    is_waveform: bool,
    data: Dataset,
    time: Dataset,
    /// Those of the signal's group, and then those of its data.
    attributes: Attributes,
    /// Whether `time` holds indices into the file's list of times.
    is_indexed: bool,
}

struct Archive<'a> {
    file: &'a OpenFile,
    attributes: Attributes,
    /// Empty unless a signal needs it.
    global_times_ms: Vec<f64>,
    /// Those of the last trend, which the next one mostly shares.
    last_stamps: Option<(Vec<f64>, Stamps)>,
}

/// `None` if the file is not in this layout.
pub(super) fn read(file: &OpenFile, root: &Group, groups: &[Group], notes: &mut Notes) -> Result<Option<Recording>> {
    let entries = entries(file, groups, notes)?;
    let attributes = file.group_attributes(root)?;
    let is_described =
        |entry: &Entry| ["Readings Per Sample", "Scale"].iter().any(|it| entry.attributes.get(it).is_some());
    if entries.is_empty() || attributes.get("Layout Version").is_none() && !entries.iter().any(is_described) {
        return Ok(None);
    }
    let stamp_counts = entries.iter().map(|entry| entry.time.num_elements().unwrap_or(0) as usize);
    limits::check_count(&file.path, stamp_counts.fold(0, usize::saturating_add), MAX_STAMPED_VALUES, "time stamps")?;
    let mut archive = Archive { file, attributes, global_times_ms: Vec::new(), last_stamps: None };
    if entries.iter().any(|entry| entry.is_indexed) {
        archive.read_global_times(root, &entries)?;
    }
    let first_ms = |entry| archive.stamps_ms(entry).ok()?.first().copied();
    let origin_ms = entries.iter().filter_map(first_ms).fold(f64::INFINITY, f64::min);

    let (mut signals, mut problems, mut pieces) = (Vec::<Signal>::new(), Vec::new(), 0);
    for entry in &entries {
        match archive.signal(entry, origin_ms, notes) {
            Ok(mut signal) => {
                if signals.iter().any(|other| other.label == signal.label) {
                    signal.label += if entry.is_waveform { " #2" } else { " trend" };
                }
                pieces += signal.stretches.len();
                limits::check_count(&file.path, pieces, MAX_PIECES, "gaps or more over all channels")?;
                signals.push(signal);
            }
            Err(error) => problems.push(format!("{} is left out: {}", quoted(&entry.label), error.without_path())),
        }
    }
    if signals.is_empty() {
        return Err(Error::input(&file.path, format!("no signal can be read; {}", problems[0])));
    }
    problems.into_iter().for_each(|problem| notes.warn(problem));
    Ok(Some(Recording { signals, clock: archive.clock(origin_ms / 1000.0), ..Recording::default() }))
}

fn entries(file: &OpenFile, groups: &[Group], notes: &mut Notes) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for (kind, is_waveform) in [("Waveforms", true), ("VitalSigns", false)] {
        let Some(parent) = groups.iter().find(|group| group.name() == kind) else { continue };
        for group in file.members(parent)?.0 {
            let sets = file.members(&group)?.1;
            let set = |name: &str| sets.iter().find(|set| set.name() == name).cloned();
            let Some((data, time)) = set("data").zip(set("time")) else { continue };
            let (mut attributes, of_time) = (file.group_attributes(&group)?, file.set_attributes(&time)?);
            attributes.0.extend(file.set_attributes(&data)?.0);
            let mut label = attributes.text("Data Label").map_or_else(|| printable(group.name()), str::to_owned);
            if let Some((_, known)) = WAVEFORM_LABELS.iter().find(|it| is_waveform && it.0.eq_ignore_ascii_case(&label))
            {
                notes.say(format!("the waveform {} is listed as '{known}'", quoted(&label)));
                label = (*known).to_owned();
            }
            // Some versions of the converter say so only in the description of the column.
            let is_indexed =
                ["Time Source", "Columns"].iter().any(|it| of_time.text(it).is_some_and(|it| it.starts_with("index")));
            entries.push(Entry { label, is_waveform, data, time, attributes, is_indexed });
            limits::check_channels(&file.path, entries.len())?;
        }
    }
    Ok(entries)
}

impl Archive<'_> {
    fn error(&self, problem: impl Into<String>) -> Error {
        Error::input(&self.file.path, problem)
    }

    /// The values are in the first column. Any others hold such things as their quality.
    fn matrix(&self, set: &Dataset, calibration: Calibration) -> Result<Matrix> {
        let matrix =
            numbers::matrix(self.file, set, 0, calibration).map_err(|it| self.error(format!("it has {it}")))?;
        if matrix.channel_count() == 0 { Err(self.error("it is empty")) } else { Ok(matrix) }
    }

    fn stamps(&self, set: &Dataset) -> Result<Vec<f64>> {
        let matrix = self.matrix(set, Calibration::NONE)?;
        limits::check_count(&self.file.path, matrix.rows as usize, MAX_STAMPS, "time stamps")?;
        matrix.read(Line::Column(0))
    }

    fn read_global_times(&mut self, root: &Group, entries: &[Entry]) -> Result<()> {
        self.global_times_ms = self.stamps(&self.file.call(|| root.group("Events")?.dataset("Global_Times"))?)?;
        // The list repeats a time that a signal repeats, and yet some versions count only the distinct ones.
        let mut distinct = self.global_times_ms.clone();
        distinct.dedup();
        let indices = entries.iter().filter(|entry| entry.is_indexed).filter_map(|entry| self.stamps(&entry.time).ok());
        if indices.flatten().all(|index| index < distinct.len() as f64) {
            self.global_times_ms = distinct;
        }
        Ok(())
    }

    fn stamps_ms(&self, entry: &Entry) -> Result<Vec<f64>> {
        let look_up = |stamp: f64| match entry.is_indexed {
            true => self.global_times_ms.get(stamp as usize).copied().filter(|_| stamp >= 0.0),
            false => Some(stamp),
        };
        let stamps = self.stamps(&entry.time)?.into_iter().map(|stamp| look_up(stamp).filter(|it| it.abs() < 1e15));
        stamps.collect::<Option<_>>().ok_or_else(|| self.error("its times are damaged"))
    }

    fn signal(&mut self, entry: &Entry, origin_ms: f64, notes: &mut Notes) -> Result<Signal> {
        let Entry { label, attributes, .. } = entry;
        // Up to layout 3 the scale is the divisor itself, and since then its power of ten.
        let is_old = self.attributes.text("Layout Version").is_some_and(|it| it.starts_with(['1', '2', '3']));
        let gain = attributes.number("Scale").map_or(1.0, |scale| if is_old { scale } else { 10f64.powf(scale) });
        if !gain.is_normal() {
            return Err(self.error("its scale is damaged"));
        }
        let invalid = attributes.number("Missing Value Marker").unwrap_or(USUAL_MISSING_VALUE);
        let data = self.matrix(&entry.data, Calibration { baseline: 0.0, gain, invalid })?;
        let unit = attributes.text("Unit of Measure").unwrap_or_default();

        let mut stamps_s = self.stamps_ms(entry)?;
        let resolution_s = if stamps_s.iter().all(|stamp_ms| stamp_ms % 1000.0 == 0.0) { 1.0 } else { 1e-3 };
        stamps_s.iter_mut().for_each(|stamp| *stamp = (*stamp - origin_ms) / 1000.0);
        let (count, blocks) = (data.rows, stamps_s.len() as u64);
        let len = attributes.number("Readings Per Sample").map_or(count / blocks, |len| len as u64);
        if len.checked_mul(blocks) != Some(count) {
            return Err(
                self.error(format!("it has {count} samples for {blocks} time stamps, and {len} belong to each"))
            );
        }
        let signal = if len == 1 && !entry.is_waveform {
            let values = data.read(Line::Column(0))?.into_iter().map(|value| value as f32);
            let shared = self.last_stamps.take().filter(|(times_s, _)| *times_s == stamps_s);
            let own = shared.unwrap_or_else(|| (stamps_s.clone(), noted_stamps(stamps_s, label, notes)));
            self.last_stamps.insert(own).1.signal(label, unit, values.collect())
        } else {
            let period_s = self.period_s(entry, len, &stamps_s, notes);
            let rate_hz = len as f64 / period_s;
            limits::check_rate(&self.file.path, rate_hz)?;
            let blocks = Blocks { stamps_s: &stamps_s, period_s, len, resolution_s };
            if let Some(other_s) = blocks.other_period_s() {
                return Err(
                    self.error(format!("its blocks should last {period_s} s, but are stamped {other_s:.3} s apart"))
                );
            }
            let Placing { stretches, lead_s } = blocks.place();
            if lead_s > LONGEST_LEAD_S {
                notes.warn(format!(
                    "the time stamps of {} fall up to {lead_s:.0} s behind its samples, as when a clock is set back; \
                     the samples keep their order and their rate",
                    quoted(label)
                ));
            }
            let source = (data.line)(Line::Column(0));
            Signal { label: label.clone(), unit: unit.to_owned(), rate_hz, stretches, source }
        };
        limits::check_duration(&self.file.path, signal.span().end_s).map(|()| signal)
    }

    fn period_s(&self, entry: &Entry, len: u64, stamps_s: &[f64], notes: &mut Notes) -> f64 {
        let period_s = |attributes: &Attributes| attributes.number("Sample Period (ms)").map(|it| it / 1000.0);
        let by_rate_s = || entry.attributes.number("Sample Frequency (Hz)").map(|rate_hz| len as f64 / rate_hz);
        period_s(&entry.attributes).or_else(by_rate_s).or_else(|| period_s(&self.attributes)).unwrap_or_else(|| {
            let steps_s: Vec<f64> = stamps_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
            notes.say(format!(
                "{} gives no sample period, so its rate is derived from its time stamps",
                quoted(&entry.label)
            ));
            if steps_s.is_empty() { f64::NAN } else { median(&steps_s) }
        })
    }

    /// Stamps are in UTC, unless the converter was told to shift them to the ward's own time.
    fn clock(&self, origin_s: f64) -> Clock {
        let is_utc = self.attributes.text("Timezone").is_none_or(|zone| matches!(zone, "UTC" | "GMT"));
        match origin_s {
            ..EARLIEST_DATE_S => Clock::TimeColumn(origin_s),
            _ if is_utc && self.attributes.get("Collection Timezone").is_none() => {
                Clock::Universal { utc_s: origin_s, offset_s: 0.0 }
            }
            _ => Clock::Dated(origin_s),
        }
    }
}
