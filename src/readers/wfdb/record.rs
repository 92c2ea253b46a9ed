//! A record's segments, joined into signals on one time axis.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::header::{Header, SegmentLine, SignalLine};
use super::segment::{Segment, Track};
use crate::readers::ReadRequest;
use crate::readers::files::{self, file_name, listed, quoted};
use crate::readers::limits::{self, MAX_PIECES};
use crate::readers::mentions::RATE;
use crate::recording::{Note, Notes, Recording, SampleSource, Signal, Stretch};
use crate::{Error, Progress, Result};

/// The rate that the format prescribes for a header that gives none.
const DEFAULT_RATE_HZ: f64 = 250.0;

/// Reads a record's signals, but not its annotations.
pub(crate) fn read(request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    let path = request.path.as_path();
    let header = Header::read(path)?;
    let frame_rate_hz = frame_rate_hz(&header, request.rate_hz, notes);
    let clock = header.clock;
    let mut record = Record { frame_rate_hz, files: [path.to_owned()].into(), ..Record::default() };
    let format = if header.segments.is_empty() {
        let segment = record.open_segment(header, notes)?;
        record.declare(&segment);
        record.append(&segment, segment.frames, notes);
        record.frames = segment.frames;
        "WFDB"
    } else {
        record.append_segments(&header, notes)?;
        "WFDB, multi-segment"
    };

    let missing_files: Vec<PathBuf> = record.missing_files.into_iter().collect();
    if !missing_files.is_empty() {
        let text = format!("missing signal file: {}", listed(missing_files.iter().map(|path| file_name(path)), 5));
        // People fetch a database's headers and annotations alone on purpose.
        let is_warning = record.signals.iter().any(|signal| !signal.stretches.is_empty());
        notes.add(Note { is_warning, text });
    }
    Ok(Recording {
        name: files::stem(path),
        format: format.to_owned(),
        files: std::iter::once(path.to_owned()).chain(record.files.into_iter().filter(|file| file != path)).collect(),
        duration_s: record.frames as f64 / frame_rate_hz,
        signals: record.signals.into_iter().map(|signal| signal.finish(frame_rate_hz)).collect(),
        clock,
        missing_files,
        ..Recording::default()
    })
}

pub(super) fn frame_rate_hz(header: &Header, given_rate_hz: Option<f64>, notes: &mut Notes) -> f64 {
    header.frame_rate_hz.or(given_rate_hz).unwrap_or_else(|| {
        let name = file_name(&header.path);
        notes.warn(format!(
            "{name} gives no sampling rate, which in WFDB means {DEFAULT_RATE_HZ} Hz; if not, pass {RATE}"
        ));
        DEFAULT_RATE_HZ
    })
}

#[derive(Default)]
struct Record {
    frame_rate_hz: f64,
    /// The length so far.
    frames: u64,
    signals: Vec<GrowingSignal>,
    /// Set where segments may each hold other signals: the index of each label, counted among those of that name.
    by_label: Option<HashMap<(String, usize), usize>>,
    files: BTreeSet<PathBuf>,
    missing_files: BTreeSet<PathBuf>,
}

impl Record {
    fn open_segment(&mut self, header: Header, notes: &mut Notes) -> Result<Segment> {
        let segment = Segment::open(header, self.frame_rate_hz, notes)?;
        self.files.extend(segment.files.iter().chain([&segment.header.path]).cloned());
        self.missing_files.extend(segment.missing_files.iter().cloned());
        Ok(segment)
    }

    fn declare(&mut self, segment: &Segment) {
        let signals = segment.header.signals.iter().enumerate().map(|(index, line)| GrowingSignal {
            label: if line.label.is_empty() { format!("signal {index}") } else { line.label.clone() },
            unit: line.unit.clone(),
            per_frame: line.per_frame,
            ..GrowingSignal::default()
        });
        self.signals = signals.collect();
    }

    fn append_segments(&mut self, header: &Header, notes: &mut Notes) -> Result<()> {
        let total_frames = header.segments.iter().fold(0u64, |sum, line| sum.saturating_add(line.frames));
        limits::check_duration(&header.path, total_frames as f64 / self.frame_rate_hz)?;
        if let Some(expected) = header.frames.filter(|&frames| frames != total_frames) {
            notes
                .warn(format!("expected {expected} samples, but the segments add up to {total_frames}; reading those"));
        }
        let mut opened = HashMap::<&str, Option<Rc<Segment>>>::new();
        let mut pieces = 0;
        for (index, line) in header.segments.iter().enumerate() {
            if !opened.contains_key(line.name.as_str()) {
                opened.insert(&line.name, self.open_listed(header, line, notes)?.map(Rc::new));
            }
            if let Some(segment) = &opened[line.name.as_str()] {
                pieces += segment.tracks.len();
                limits::check_count(&header.path, pieces, MAX_PIECES, "pieces of signal")?;
                if self.signals.is_empty() {
                    self.declare(segment);
                }
                if index == 0 && line.frames == 0 {
                    self.by_label = Some(numbered_labels(&segment.header.signals).zip(0..).collect());
                }
                self.append(segment, line.frames, notes);
            } else if index == 0 && line.frames == 0 {
                return Err(Error::input(&header.path, format!("its layout header {} is missing", quoted(&line.name))));
            }
            self.frames += line.frames;
        }
        Ok(())
    }

    /// Gives `None` for a null segment, and for one whose header is missing.
    fn open_listed(&mut self, parent: &Header, line: &SegmentLine, notes: &mut Notes) -> Result<Option<Segment>> {
        if line.name == "~" {
            return Ok(None);
        }
        let path = parent.locate(&format!("{}.hea", line.name));
        if !path.is_file() {
            self.missing_files.insert(path);
            return Ok(None);
        }
        let header = Header::read(&path)?;
        let refuse =
            |problem: &str| Err(Error::input(&parent.path, format!("segment {} {problem}", quoted(&line.name))));
        if !header.segments.is_empty() {
            return refuse("is this record itself or another list of segments, which WFDB forbids");
        }
        // Headers round a rate such as 1/60 Hz to different numbers of digits.
        if let Some(rate_hz) = header.frame_rate_hz.filter(|rate_hz| (rate_hz / self.frame_rate_hz - 1.0).abs() > 1e-6)
        {
            return refuse(&format!("is sampled at {rate_hz} Hz, but the record at {} Hz", self.frame_rate_hz));
        }
        let segment = self.open_segment(header, notes)?;
        if segment.frames != line.frames && line.frames > 0 {
            notes.warn(format!("{}: expected {} samples, found {}", file_name(&path), line.frames, segment.frames));
        }
        Ok(Some(segment))
    }

    /// Places up to `frames` of `segment` at the present end of the record.
    fn append(&mut self, segment: &Segment, frames: u64, notes: &mut Notes) {
        let lines = &segment.header.signals;
        for (index, (key, track)) in numbered_labels(lines).zip(&segment.tracks).enumerate() {
            let (Some(track), line) = (track, &lines[index]) else { continue };
            let place = self.by_label.as_ref().map_or(Some(index), |by_label| by_label.get(&key).copied());
            let Some(signal) = place.and_then(|place| self.signals.get_mut(place)) else { continue };
            if signal.stretches.is_empty() {
                (signal.per_frame, signal.unit) = (line.per_frame, line.unit.clone());
            } else if line.per_frame != signal.per_frame {
                notes.warn(format!(
                    "{} has a different rate in some segments, which become gaps",
                    quoted(&signal.label)
                ));
                continue;
            } else if line.unit != signal.unit {
                notes.warn(format!(
                    "{} has a different unit in some segments, which is not converted",
                    quoted(&signal.label)
                ));
            }
            signal.push(track, self.frames, frames.min(track.len / line.per_frame), self.frame_rate_hz);
        }
    }
}

/// Each label with the number of times that it came before.
fn numbered_labels(lines: &[SignalLine]) -> impl Iterator<Item = (String, usize)> {
    let mut seen = HashMap::<&str, usize>::new();
    lines.iter().map(move |line| {
        let count = seen.entry(&line.label).or_default();
        *count += 1;
        (line.label.clone(), *count - 1)
    })
}

#[derive(Default)]
struct GrowingSignal {
    label: String,
    unit: String,
    per_frame: u64,
    stretches: Vec<Stretch>,
    end_frame: u64,
    tracks: Tracks,
}

impl GrowingSignal {
    fn push(&mut self, track: &Track, start_frame: u64, frames: u64, frame_rate_hz: f64) {
        if frames == 0 {
            return;
        }
        let first = self.stretches.last().map_or(0, |stretch| stretch.samples.end);
        let samples = first..first + frames * self.per_frame;
        self.tracks.0.push((samples.end, track.clone()));
        match self.stretches.last_mut() {
            Some(last) if self.end_frame == start_frame => last.samples.end = samples.end,
            _ => self.stretches.push(Stretch { start_s: start_frame as f64 / frame_rate_hz, samples }),
        }
        self.end_frame = start_frame + frames;
    }

    fn finish(self, frame_rate_hz: f64) -> Signal {
        let Self { label, unit, per_frame, stretches, tracks, .. } = self;
        Signal { label, unit, rate_hz: frame_rate_hz * per_frame as f64, stretches, source: Arc::new(tracks) }
    }
}

/// Tracks laid end to end, each with the position at which it ends.
#[derive(Default)]
struct Tracks(Vec<(u64, Track)>);

impl SampleSource for Tracks {
    fn read(&self, mut position: u64, mut out: &mut [f64]) -> Result<()> {
        let mut index = self.0.partition_point(|&(end, _)| end <= position);
        while !out.is_empty() {
            let start = index.checked_sub(1).map_or(0, |before| self.0[before].0);
            let (end, track) = &self.0[index];
            let (part, rest) = out.split_at_mut((end - position).min(out.len() as u64) as usize);
            track.read(position - start, part)?;
            (index, position, out) = (index + 1, *end, rest);
        }
        Ok(())
    }

    fn wrong_checksum(&self, progress: &Progress) -> Result<Option<String>> {
        // A record may list one segment any number of times.
        let mut seen = HashSet::new();
        let mut tracks = self.0.iter().map(|(_, track)| track).filter(|track| seen.insert(track.identity()));
        tracks.find_map(|track| track.wrong_checksum(progress).transpose()).transpose()
    }
}
