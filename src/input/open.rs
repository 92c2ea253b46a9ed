//! An input made ready for analysis: its candidate channels, and whatever replaces detection.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::join::{self, WholeRecording};
use super::locate::{Half, RecordingFiles, Second};
use super::marks::{Given, read_states};
use super::trends::{self, TrendChannels};
use super::{Input, annotators, channels, elements, find_signal, shared_rate};
use crate::readers::files::{self, file_name, listed, quoted};
use crate::readers::{Format, MarkSettings, wfdb};
use crate::recording::{Beats, Breaths, Notes, Recording, Signal, StateSpan};
use crate::{Error, Result};

/// The channels, marks and states of one recording that analysis draws on.
#[derive(Clone, Debug, Default)]
pub(crate) struct AnalysisInput {
    /// With `from_s` and `to_s` worked out where they were given by the clock.
    pub input: Input,
    /// Its `files` are all that were used. Annotation files that were not used are left unread.
    pub recording: Recording,
    /// The candidates that are not flat, or the one that was named.
    pub ecg_leads: Vec<Signal>,
    /// The candidates, likeliest first.
    pub breathing: Vec<Signal>,
    /// True if the user chose the breathing signal, so that its look need not be tested.
    pub breathing_named: bool,
    /// Beats that replace detection, uncleaned.
    pub beats: Option<Arc<Beats>>,
    pub breaths: Option<Breaths>,
    pub trends: TrendChannels,
    pub states: Vec<StateSpan>,
    pub notes: Notes,
    /// Why there is no ECG lead, where the reason is not that no label matched.
    pub ecg_problem: Option<String>,
}

/// Opens an input that has beats, an ECG, breathing or trends. `from_s`, `to_s` and edits are left to the caller.
pub(crate) fn open_with(input: &Input, settings: &MarkSettings) -> Result<AnalysisInput> {
    let mut notes = Notes::default();
    let whole = join::join(input, settings, &mut notes)?;
    choose(whole, input, settings, notes)
}

#[cfg(test)]
pub(crate) fn open(input: &Input) -> Result<AnalysisInput> {
    open_with(input, &MarkSettings::default())
}

/// What [`read`](super::read()) and [`open_with`] give, from one pass over the files. The first may succeed alone.
pub(crate) fn read_and_open(
    input: &Input,
    settings: &MarkSettings,
    notes: &mut Notes,
) -> Result<(Recording, Result<AnalysisInput>)> {
    let whole = join::join(input, settings, notes)?;
    Ok((whole.with_annotators(input, notes), choose(whole, input, settings, notes.clone())))
}

fn choose(whole: WholeRecording, input: &Input, settings: &MarkSettings, notes: Notes) -> Result<AnalysisInput> {
    let WholeRecording { paths, mut recording, ecg_side, breathing_side, without_signals } = whole;
    let (beats, states) = (recording.beats.take().map(Arc::new), recording.states.clone());
    let mut opened =
        AnalysisInput { input: input.clone(), recording, beats, states, notes, ..AnalysisInput::default() };
    let (signals, [ecg_side, breathing_side]) =
        elements::keep_one(&mut opened.recording, input, [ecg_side, breathing_side], &mut opened.notes);
    let absent = |half| {
        paths.files_for(half).first().copied().filter(|record| without_signals.iter().any(|path| path == record))
    };

    opened.take_beats(&paths, absent(Half::Ecg), settings)?;
    opened.choose_ecg(&signals[ecg_side.clone()], absent(Half::Ecg))?;
    if paths.wants_breathing {
        opened.take_breaths(&paths, absent(Half::Breathing), settings)?;
        if absent(Half::Breathing).is_none() {
            opened.choose_breathing(&paths, &signals[ecg_side], &signals[breathing_side])?;
        } else if let Some(name) = &paths.breathing_channel {
            opened.notes.warn(format!("--resp {} is not used, since the signal file is missing", quoted(name)));
        }
    }
    if let Some((ecg, breathing)) = opened.ecg_leads.first().zip(opened.breathing.first()) {
        shared_rate::check(&opened.recording, ecg, breathing, &mut opened.notes);
    }
    if let Some(path) = &input.states {
        opened.states = read_states(&input.second(path), &opened.recording, &mut opened.notes)?;
        opened.uses(path);
    }
    opened.trends = trends::choose(&mut opened.recording, &signals, input, settings, &mut opened.notes)?;
    if !opened.has_waveform_or_marks() && opened.trends.is_empty() {
        return Err(opened.no_ecg_error());
    }
    opened.input = input.on_clock_of(&opened.recording, &mut opened.notes)?;
    Ok(opened)
}

impl AnalysisInput {
    pub fn has_heart(&self) -> bool {
        self.beats.is_some() || !self.ecg_leads.is_empty()
    }

    pub fn has_waveform_or_marks(&self) -> bool {
        self.has_heart() || self.breaths.is_some() || !self.breathing.is_empty()
    }

    /// Whether there is a waveform that may be an ECG under a label that does not say so.
    pub fn has_unused_waveform(&self) -> bool {
        channels::has_waveform(&self.recording.signals)
    }

    /// The error for a caller that needs beats where there are neither beats nor ECG leads.
    pub fn no_ecg_error(&self) -> Error {
        let unmatched = || {
            if !self.trends.is_empty() && !self.has_unused_waveform() {
                return "it contains a monitor's trends, and no ECG or beats. Monitors average the \
                     heart rate, so it cannot replace the intervals between beats; use `trends`, \
                     `events` or `analyze` for trends"
                    .to_owned();
            }
            let example = channels::likely_ecg(&self.recording.signals).map(|name| format!(", such as --ecg {name}"));
            let (list, example) = (channels::list(&self.recording), example.unwrap_or_default());
            format!("no channel is labelled as an ECG; {list}; name one with --ecg{example}")
        };
        Error::input(&self.input.path, self.ecg_problem.clone().unwrap_or_else(unmatched))
    }

    pub(super) fn uses(&mut self, path: &Path) {
        if !self.recording.files.iter().any(|file| file == path) {
            self.recording.files.push(PathBuf::from(path));
        }
    }

    fn take_beats(&mut self, paths: &RecordingFiles, absent: Option<&Path>, settings: &MarkSettings) -> Result<()> {
        let Self { input, recording, notes, .. } = self;
        let given = match (&input.beats, absent) {
            (Some(name), _) => Some(Given::find(recording, input, name, Half::Ecg, notes)?),
            (None, Some(record)) if !paths.is_reversed() || paths.second.is_some() => {
                Given::standing_in(record, Half::Ecg, recording, input, notes)
            }
            (None, None) if !input.held.has(&paths.main) && Format::of(&paths.main)? == Format::WfdbAnnotations => {
                recording.annotations.first().cloned().map(Given::Annotations)
            }
            _ => None,
        };
        if let Some(given) = given {
            let beats = given.beats(recording, settings, notes)?;
            self.admit(given.path(), &beats.times_s, "beats");
            self.beats = Some(Arc::new(beats));
        }
        Ok(())
    }

    fn take_breaths(&mut self, paths: &RecordingFiles, absent: Option<&Path>, settings: &MarkSettings) -> Result<()> {
        let Self { input, recording, notes, .. } = self;
        let has_own_record = paths.second.is_some() || paths.main_is_breathing;
        let given = match (&input.breaths, absent) {
            (Some(name), _) => Some(Given::find(recording, input, name, Half::Breathing, notes)?),
            (None, Some(record)) if has_own_record || annotators::has_breath_annotator(record) => {
                Given::standing_in(record, Half::Breathing, recording, input, notes)
            }
            _ => None,
        };
        if let Some(given) = given {
            let breaths = given.breaths(recording, settings, notes)?;
            self.admit(given.path(), &breaths.times_s, "breaths");
            self.breaths = Some(breaths);
        } else if let Some(record) = absent.filter(|_| has_own_record) {
            notes.warn(format!("no breathing: the signal file of {} is missing", file_name(record)));
        }
        Ok(())
    }

    /// Records a file of marks as used. Marks that outlast the recording are the sign of a wrong rate or file.
    fn admit(&mut self, path: &Path, times_s: &[f64], things: &str) {
        const ALLOWANCE_S: f64 = 1.0;
        self.uses(path);
        // The header beside an annotation file gives its rate and its start.
        if matches!(Format::of(path), Ok(Format::WfdbAnnotations)) {
            wfdb::annotator::header_beside(path).into_iter().for_each(|(header, _)| self.uses(&header));
        }
        let (last_s, duration_s) = (times_s.last().copied().unwrap_or(0.0), self.recording.duration_s);
        if duration_s > 0.0 && last_s > duration_s + ALLOWANCE_S && !self.recording.signals.is_empty() {
            self.notes.warn(format!(
                "the {things} in {} run to {last_s:.0} s, but the recording ends at {duration_s:.0} s; check their rate and unit",
                file_name(path)
            ));
        }
        self.recording.duration_s = duration_s.max(last_s.next_up());
    }

    /// `own` are the signals of the file that should hold the ECG.
    fn choose_ecg(&mut self, own: &[Signal], absent: Option<&Path>) -> Result<()> {
        if let Some(name) = self.input.ecg.as_ref().filter(|_| absent.is_some()) {
            self.notes.warn(format!("--ecg {} is not used, since the signal file is missing", quoted(name)));
        }
        if let Some(record) = absent {
            let (header, name) = (file_name(record), files::stem(record));
            self.ecg_problem = Some(format!(
                "the signal file of {header} is missing, and no annotation file such as \
                 {name}.qrsc contains beats; put either beside the header, or pass --beats"
            ));
            return Ok(());
        }
        let mut candidates = match &self.input.ecg {
            // In a list of beats it has named the column.
            Some(_) if own.is_empty() && self.beats.is_some() => Vec::new(),
            Some(name) => vec![find_signal(&self.recording, name)?],
            None => channels::labelled_ecg(own),
        };
        let named_as_breathing = self.input.resp.as_ref().and_then(|name| find_signal(&self.recording, name).ok());
        if candidates.is_empty()
            && let Some(only) = channels::only_unlabelled(own)
            && named_as_breathing.is_none_or(|signal| signal.label != only.label)
        {
            self.notes.say(format!("{} is the only waveform, so it is taken as the ECG", quoted(&only.label)));
            candidates.push(only);
        }
        let mut flat = Vec::new();
        for &signal in &candidates {
            if channels::is_flat(signal)? {
                flat.push(quoted(&signal.label))
            } else {
                self.ecg_leads.push(signal.clone())
            }
        }
        if !own.is_empty() && own.iter().all(|signal| signal.stretches.is_empty()) {
            self.ecg_problem = Some("the signal file is empty: it contains no samples".to_owned());
        } else if !flat.is_empty() {
            let problem = format!("the ECG is flat or has no valid sample in {}", listed(flat, 12));
            self.notes.say(&problem);
            self.ecg_problem = Some(format!("{problem}; {}", channels::list(&self.recording)));
        }
        Ok(())
    }

    /// `own` are the signals of a file that should hold the breathing; `others` are the rest.
    fn choose_breathing(&mut self, paths: &RecordingFiles, others: &[Signal], own: &[Signal]) -> Result<()> {
        let found = if let Some(name) = &paths.breathing_channel {
            self.breathing_named = true;
            vec![find_signal(&self.recording, name).map_err(|error| {
                Error::input(&paths.main, format!("--resp names no file, and {}", error.without_path()))
            })?]
        } else {
            let mut found = channels::labelled_breathing(own);
            found.extend(channels::only_unlabelled(own));
            if let Some(Second::Named(path)) = &paths.second {
                if found.is_empty() && own.len() > 1 {
                    let problem = format!("no channel is labelled as breathing; {}", channels::list(&self.recording));
                    return Err(Error::input(path, problem));
                }
                found = if found.is_empty() { own.iter().collect() } else { found };
                self.breathing_named = found.len() == 1;
            } else {
                found.extend(channels::labelled_breathing(others));
            }
            // A channel that the user calls the ECG is not breathing, whatever its label.
            found.retain(|signal| {
                !self.ecg_leads.iter().any(|lead| std::sync::Arc::ptr_eq(&lead.source, &signal.source))
            });
            found
        };
        self.breathing = found.into_iter().filter(|signal| !signal.stretches.is_empty()).cloned().collect();
        Ok(())
    }
}
