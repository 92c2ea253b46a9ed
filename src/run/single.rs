//! One recording to its results, in memory.

use std::path::Path;

use super::Settings;
use crate::analysis::{Analysis, Needs, Physiology, Purpose, Source, prepare, transfer_entropy_request};
use crate::input::{self, Input};
use crate::measures::coupling::{information, time_frequency, transfer_entropy};
use crate::measures::{Selection, breathing, catalogue, listing};
use crate::recording::{Note, Notes, Table};
use crate::{Error, Progress, Result};

/// The longest lag of transfer entropy that may be asked for, in beats.
const LONGEST_LAG: usize = 1000;

/// A table, with what was guessed, repaired or skipped on the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// The result.
    pub table: Table,
    /// What the user should know about it.
    pub notes: Vec<Note>,
}

impl Output {
    pub(crate) fn new(table: Table, notes: Notes) -> Self {
        Self { table, notes: notes.0 }
    }

    /// A table of one recording, with that recording's notes and, if it was asked for, its time of day.
    pub(super) fn of(table: Table, physiology: Physiology) -> Self {
        Self::new(physiology.on_clock(table), physiology.notes)
    }
}

/// A measure of coupling between heart and breathing.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Coupling<'a> {
    /// Entropies and mutual information in and outside bradycardia (Porta-García 2023).
    Information,
    /// Transfer entropy in both directions at these lags, in beats (Lucchini 2020).
    TransferEntropy(&'a [usize]),
    /// Time-frequency correlation by band (Carrault 2009).
    TimeFrequency,
    /// Phase synchronisation of beats and breaths (Schäfer 1998, Lucchini 2017).
    Synchronisation,
    /// Respiratory sinus arrhythmia by the Porges-Bohrer and peak-valley methods, with coherence and gain.
    Rsa,
    /// Bivariate phase-rectified signal averaging (Joshi 2019).
    Prsa,
    /// The curves behind [`Prsa`](Self::Prsa).
    PrsaCurves,
}

/// Beats, breaths, events, variability and coupling of one recording. Nothing is written to disk.
///
/// ```no_run
/// use neorhythm::{Input, Progress, Settings};
///
/// let analysis = neorhythm::analyze(&Input::new("infant1_ecg"), &Settings::default(), &Progress::default())?;
/// let sdnn_ms = analysis.hrv().numbers("sdnn_ms");
/// # Ok::<(), neorhythm::Error>(())
/// ```
///
/// # Errors
/// If a setting is wrong, the input cannot be read, or it has neither beats nor breaths. A measure that cannot be
/// computed is no error: its cell is empty, and the row's `notes` say why.
pub fn analyze(input: &Input, settings: &Settings, progress: &Progress) -> Result<Analysis> {
    settings.check()?;
    Analysis::of(Source::open(input, &settings.analysis)?, &settings.analysis, progress)
}

/// The heartbeats of a recording, cleaned: `time_s`, `rr_ms`, `label`.
///
/// # Errors
/// If a setting is wrong, the input cannot be read, or it has neither an ECG nor beats.
pub fn beats(input: &Input, settings: &Settings, progress: &Progress) -> Result<Output> {
    let (_, physiology) = open_and_prepare(input, settings, Needs::BEATS, progress)?;
    Ok(Output::of(physiology.beats.table(), physiology))
}

/// The breaths of a recording: `time_s`, `onset_s`, `interval_s`, `label`.
///
/// # Errors
/// If a setting is wrong, the input cannot be read, or it has neither a breathing signal nor breaths.
pub fn breaths(input: &Input, settings: &Settings, progress: &Progress) -> Result<Output> {
    let (_, physiology) = open_and_prepare(input, settings, Needs::BREATHS, progress)?;
    Ok(Output::of(physiology.breath_table(), physiology))
}

/// The bradycardias, apnoeas, pauses, periodic breathing, desaturations and unreadable spans of a recording.
///
/// # Errors
/// If a setting is wrong or the input cannot be read.
pub fn events(input: &Input, settings: &Settings, progress: &Progress) -> Result<Output> {
    let (_, physiology) = open_and_prepare(input, settings, Needs::EVENTS, progress)?;
    Ok(Output::of(physiology.event_table(), physiology))
}

/// The features of a recording's trends of heart rate, SpO2 and breathing rate, one row a window of `trends.window`.
///
/// # Errors
/// If a setting is wrong, the input cannot be read, or it has neither SpO2 nor a trend of the heart rate.
pub fn trends(input: &Input, settings: &Settings, progress: &Progress) -> Result<Output> {
    let (_, mut physiology) = open_and_prepare(input, settings, Needs::EVENTS, &progress.part(0.7))?;
    let problem = "it has no valid SpO2 and no trend of the heart rate; name a channel or a file with --spo2 or --hr";
    let table = physiology.trend_table(&settings.analysis, &progress.part(0.3))?;
    Ok(Output::new(table.ok_or_else(|| Error::input(&input.path, problem))?, physiology.notes))
}

/// Heart-rate variability of a recording, one row a window.
///
/// # Errors
/// If a setting is wrong, the input cannot be read, or it has no beats.
pub fn hrv(input: &Input, settings: &Settings, progress: &Progress) -> Result<Output> {
    settings.check()?;
    let selection = &settings.analysis.measures;
    let outside = catalogue::outside_variability(selection);
    let advice = format!("the hrv table does not contain {}; use `analyze` for that", outside.join(", "));
    if outside.len() == selection.names().count() {
        return Err(Error::Usage(advice));
    }
    let wanted = if settings.analysis.windows.by_state { Needs::EVENTS.with_sleep_states() } else { Needs::BEATS };
    let (source, mut physiology) = open_and_prepare(input, settings, wanted, &progress.part(0.7))?;
    physiology.require_beats(&source)?;
    if !outside.is_empty() {
        physiology.notes.warn(advice);
    }
    let windows = physiology.windows(&settings.analysis);
    Ok(Output::of(physiology.hrv(&windows, &settings.analysis, &progress.part(0.3))?, physiology))
}

/// Breathing variability of a recording, one row a window.
///
/// # Errors
/// If a setting is wrong, the input cannot be read, or it has neither a breathing signal nor breaths.
pub fn breathing_variability(input: &Input, settings: &Settings, progress: &Progress) -> Result<Output> {
    let wanted = if settings.analysis.windows.by_state { Needs::BREATHS.with_sleep_states() } else { Needs::BREATHS };
    let (_, mut physiology) = open_and_prepare(input, settings, wanted, &progress.part(0.9))?;
    let (windows, all) = (physiology.windows(&settings.analysis), Selection::of(breathing::FAMILY.name));
    let table = physiology.breathing_variability(&windows, &all, &settings.analysis, &progress.part(0.1))?;
    Ok(Output::of(table.unwrap_or_default(), physiology))
}

/// The catalogue, one row a measure: `column`, `label`, `unit`, `family`, `default`, `scale`, `meaning`, `source`.
///
/// The setting `measures` takes these columns and families.
///
/// # Errors
/// If a setting is wrong.
pub fn measures(settings: &Settings) -> Result<Output> {
    settings.check()?;
    Ok(Output::new(listing::table(&settings.analysis.hrv), Notes::default()))
}

/// One measure of coupling between a recording's heart and breathing, with its chance level.
///
/// # Errors
/// If a setting is wrong, the input cannot be read, or it lacks beats or breathing.
pub fn coupling(method: Coupling, input: &Input, settings: &Settings, progress: &Progress) -> Result<Output> {
    method.check()?;
    let wanted =
        if matches!(method, Coupling::Information) { Needs::BREATHS } else { Needs::BREATHS.with_sleep_states() };
    let (source, mut physiology) = prepare_for(method.purpose(), input, settings, wanted, &progress.part(0.1))?;
    physiology.require_beats(&source)?;
    let (settings, progress) = (&settings.analysis, &progress.part(0.9));
    let windows = if matches!(method, Coupling::Information) { Vec::new() } else { physiology.windows(settings) };
    let table = match method {
        Coupling::Information => physiology.information(true, settings, progress)?,
        Coupling::TransferEntropy(lags) => physiology.transfer_entropy(&windows, lags, settings, progress)?,
        Coupling::TimeFrequency => physiology.time_frequency(&windows, settings, progress)?,
        Coupling::Synchronisation => physiology.synchronisation(&windows, settings, progress)?,
        Coupling::Rsa => physiology.rsa(&windows, settings, progress)?,
        Coupling::Prsa => physiology.prsa(&windows, settings, progress)?.map(|[table, _]| table),
        Coupling::PrsaCurves => physiology.prsa(&windows, settings, progress)?.map(|[_, curves]| curves),
    };
    let problem = "this measure needs the breathing waveform, not only the times of breaths; name it with --resp";
    Ok(Output::of(table.ok_or_else(|| Error::input(&input.path, problem))?, physiology))
}

/// One measure of coupling between any two columns of a table, each named by its header or its index from 0.
///
/// # Errors
/// If a setting is wrong or the columns cannot be read; for time-frequency correlation, also if there is no rate.
/// Synchronisation, RSA and PRSA need a recording, and are refused.
pub fn coupling_of_columns(
    method: Coupling,
    input: &Input,
    columns: [&str; 2],
    settings: &Settings,
    progress: &Progress,
) -> Result<Output> {
    method.check()?;
    settings.check()?;
    if input.from_s.is_some() || input.to_s.is_some() || input.uses_clock() {
        return Err(Error::Usage("--pair takes whole columns; leave out --from and --to, and --clock".into()));
    }
    let others = [input.resp.as_ref().map(|_| "--resp"), input.kind.map(|_| "--kind"), input.unit.map(|_| "--unit")];
    if let Some(flag) = input.choosing_flags().chain(others.into_iter().flatten()).next() {
        return Err(Error::Usage(format!("--pair takes its two columns as they are; leave out {flag}")));
    }
    let (settings, mut notes) = (&settings.analysis, Notes::default());
    settings.warn_of_unused(method.purpose(), &mut notes);
    let pair = input::read_columns(input, columns, &mut notes)?;
    let (names, values) = (pair.names.each_ref().map(String::as_str), pair.values.each_ref().map(Vec::as_slice));
    let rate_hz = input.rate_hz.or(pair.rate_hz);
    let table = match method {
        Coupling::Information => information::pair_table(names, values, &settings.coupling.information, settings.seed),
        Coupling::TransferEntropy(lags) => {
            transfer_entropy::pair_table(names, values, rate_hz, transfer_entropy_request(lags, settings), progress)?
        }
        Coupling::TimeFrequency => {
            let rate_hz = rate_hz.ok_or_else(|| no_rate(&input.path))?;
            time_frequency::pair_table(names, values, rate_hz, &settings.coupling.time_frequency, progress)?
        }
        Coupling::Synchronisation | Coupling::Rsa | Coupling::Prsa | Coupling::PrsaCurves => {
            return Err(Error::Usage(
                "this measure needs the beats and breaths of a recording; leave out --pair".into(),
            ));
        }
    };
    Ok(Output::new(table, notes))
}

fn no_rate(path: &Path) -> Error {
    Error::input(path, "frequencies need a sampling rate, and the table has no time column; pass --rate")
}

impl Coupling<'_> {
    fn purpose(self) -> Purpose {
        Purpose::Coupling(match self {
            Self::Information => "information",
            Self::TransferEntropy(_) => "transfer_entropy",
            Self::TimeFrequency => "time_frequency",
            Self::Synchronisation => "synchronisation",
            Self::Rsa => "rsa",
            Self::Prsa | Self::PrsaCurves => "prsa",
        })
    }

    fn check(self) -> Result<()> {
        match self {
            Self::TransferEntropy(lags) if lags.is_empty() || lags.iter().any(|&lag| lag > LONGEST_LAG) => {
                Err(Error::Usage(format!("give one or more lags from 0 to {LONGEST_LAG}")))
            }
            _ => Ok(()),
        }
    }
}

pub(crate) fn open_and_prepare(
    input: &Input,
    settings: &Settings,
    wanted: Needs,
    progress: &Progress,
) -> Result<(Source, Physiology)> {
    prepare_for(Purpose::Table, input, settings, wanted, progress)
}

fn prepare_for(
    purpose: Purpose,
    input: &Input,
    settings: &Settings,
    wanted: Needs,
    progress: &Progress,
) -> Result<(Source, Physiology)> {
    settings.check()?;
    let input = if wanted.takes_trends() { input } else { &input.without_companion() };
    let source = Source::open(input, &settings.analysis)?;
    let mut physiology = prepare(&source, &settings.analysis, wanted, progress)?;
    settings.analysis.warn_of_unused(purpose, &mut physiology.notes);
    Ok((source, physiology))
}
