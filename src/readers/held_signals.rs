//! Evenly sampled channels that the caller holds in memory.

use std::path::Path;
use std::sync::Arc;

use super::{edf, files, limits};
use crate::Result;
use crate::recording::{Annotations, Clock, Mark, Recording, SampleSource, Signal};

/// One channel, which starts with the recording.
pub struct HeldChannel {
    /// It says what the channel holds, as in a file.
    pub label: String,
    /// Empty if it is not known.
    pub unit: String,
    /// The sampling rate.
    pub rate_hz: f64,
    /// In physical units, with NaN for an invalid one.
    pub samples: Arc<Vec<f64>>,
}

/// When the first sample was taken.
#[derive(Clone, Copy)]
pub enum HeldStart {
    /// Seconds since midnight.
    TimeOfDay(f64),
    /// Seconds since 1970 on the wall clock.
    Dated(f64),
    /// Seconds since 1970 in UTC.
    Universal(f64),
}

/// The channels of one recording.
pub struct HeldSignals {
    /// Where they come from, in a few words.
    pub format: String,
    /// The channels.
    pub channels: Vec<HeldChannel>,
    /// The start, if it is known.
    pub start: Option<HeldStart>,
    /// The time and the duration in seconds, and the text, of each annotation. They are read as those of EDF+ are.
    pub annotations: Vec<(f64, f64, String)>,
}

impl HeldSignals {
    /// `path` stands for it in messages.
    pub(crate) fn read(&self, path: &Path) -> Result<Recording> {
        limits::check_channels(path, self.channels.len())?;
        let signal = |HeldChannel { label, unit, rate_hz, samples }: &HeldChannel| {
            limits::check_rate(path, *rate_hz)?;
            let source: Arc<dyn SampleSource> = samples.clone();
            let mut signal = Signal::unbroken(label, unit, *rate_hz, samples.len(), source);
            signal.stretches.retain(|stretch| !stretch.samples.is_empty());
            Ok(signal)
        };
        let signals: Vec<Signal> = self.channels.iter().map(signal).collect::<Result<_>>()?;
        let duration_s = signals.iter().map(|signal| signal.span().end_s).fold(0.0, f64::max);
        limits::check_duration(path, duration_s)?;

        let timed = self.annotations.iter().filter(|(time_s, duration_s, _)| (time_s + duration_s).is_finite());
        let mark = |&(time_s, duration_s, ref text): &(f64, f64, String)| Mark {
            time_s,
            duration_s,
            text: Some(text.as_str().into()),
            ..Mark::default()
        };
        let mut marks: Vec<Mark> = timed.map(mark).collect();
        marks.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        let states = edf::states(&marks, duration_s);
        let own = Annotations { name: edf::ANNOTATOR.to_owned(), file: path.to_owned(), resolution_s: 0.0, marks };
        Ok(Recording {
            name: files::stem(path),
            format: self.format.clone(),
            files: vec![path.to_owned()],
            duration_s,
            clock: match self.start {
                Some(HeldStart::TimeOfDay(wall_s)) => Clock::TimeOfDay(wall_s),
                Some(HeldStart::Dated(wall_s)) => Clock::Dated(wall_s),
                Some(HeldStart::Universal(utc_s)) => Clock::Universal { utc_s, offset_s: 0.0 },
                None => Clock::Unknown,
            },
            signals,
            annotations: Some(own).filter(|own| !own.marks.is_empty()).into_iter().collect(),
            states,
            ..Recording::default()
        })
    }
}
