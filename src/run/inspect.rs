//! What a file holds, before any analysis.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Output, Settings};
use crate::analysis::{analysed_span, choose_breathing, choose_leads};
use crate::input::{self, AnalysisInput, Input, TrendChannels};
use crate::readers::files::file_name;
use crate::recording::{Notes, Recording, Row, Signal, Span, Table, WallClock};
use crate::{Progress, Result};

pub(crate) const EXPORT_COLUMNS: [&str; 2] = ["time_s", "value"];
const CHUNK_SAMPLES: usize = 1 << 16;
const COLUMNS: [&str; 11] =
    ["kind", "index", "label", "unit", "rate_hz", "count", "start_s", "end_s", "gaps", "missing_s", "used_as"];

/// What a recording holds, and which of it would be used.
///
/// The first row, of `kind` `recording`, gives the name, the format, the duration and the `time_of_day` of the start.
/// Then comes a row for each
/// `signal`, set of `annotations`, list of `beats` and set of sleep `states`. Every sample is read, and a WFDB checksum
/// that does not hold is a warning.
///
/// # Errors
/// If a setting is wrong or the input cannot be read.
pub fn info(input: &Input, settings: &Settings, progress: &Progress) -> Result<Output> {
    settings.check()?;
    let mut notes = Notes::default();
    let (recording, opened) = input::read_and_open(input, &settings.analysis.marks, &mut notes)?;
    let uses = match opened {
        Ok(opened) => uses(&opened, settings, &mut notes)?,
        Err(problem) => {
            notes.warn(format!("it could not be analysed as it is: {problem}"));
            Uses::default()
        }
    };

    let mut table = Table::with_columns(COLUMNS);
    let whole = Span::new(0.0, recording.duration_s);
    let time_of_day = WallClock::of(recording.timebase()).map(|clock| clock.read(0.0, false).1);
    let described = row("recording", &recording.name, Some(whole)).with("format", recording.format.clone());
    table.push(described.with("time_of_day", time_of_day));
    let mut doubts = Notes::default();
    input::warn_of_doubtful_clock(&recording, &mut doubts);
    // Nothing rests on the clock here, unless an option has already earned the warning.
    doubts.0.into_iter().filter(|_| !input.uses_clock()).for_each(|doubt| notes.say(doubt.text));
    let step = progress.each_of(recording.signals.len());
    let scan = |signal: &Signal| Ok((signal.source.wrong_checksum(&step)?, gaps_of(signal, &step)?));
    let scans: Vec<Result<_>> = recording.signals.par_iter().map(scan).collect();
    for (index, (signal, scan)) in recording.signals.iter().zip(scans).enumerate() {
        let (wrong_checksum, (gaps, missing_s)) = scan?;
        if let Some(problem) = wrong_checksum {
            notes.warn(format!("signal {index}: {problem}; its file is damaged, or was changed after its header"));
        }
        let used_as = uses.signals.iter().find(|(used, _)| *used == index).map(|(_, role)| *role);
        let described =
            row("signal", &signal.label, Some(signal.span())).with("index", index).with("unit", signal.unit.clone());
        let counted = described.with("rate_hz", signal.rate_hz).with("count", signal.sample_count() as usize);
        table.push(counted.with("gaps", gaps).with("missing_s", missing_s).with("used_as", used_as));
    }
    mark_rows(&recording, &uses).for_each(|row| table.push(row));
    input.shown_clock(&recording).into_iter().for_each(|clock| clock.add_columns(&mut table));
    Ok(Output::new(table, notes))
}

#[derive(Default)]
pub(super) struct Uses {
    pub signals: Vec<(usize, &'static str)>,
    files: Vec<std::path::PathBuf>,
}

pub(super) fn uses(opened: &AnalysisInput, settings: &Settings, notes: &mut Notes) -> Result<Uses> {
    opened.notes.0.iter().for_each(|note| notes.add(note.clone()));
    let leads = choose_leads(&opened.ecg_leads, Span::ALL, &settings.analysis.beats, notes)?;
    let TrendChannels { heart, spo2, breathing } = &opened.trends;
    let trends = [heart, spo2, breathing].into_iter().filter_map(|candidates| candidates.first());
    let trends = trends.filter(|_| !opened.trends.is_empty()).map(|(vital, signal)| (Some(signal), vital.name()));
    let chosen = [(leads.first(), "ecg"), (choose_breathing(opened, notes)?, "breathing")].into_iter().chain(trends);
    let index_of = |chosen: &Signal| {
        opened.recording.signals.iter().position(|signal| Arc::ptr_eq(&signal.source, &chosen.source))
    };
    let signals = chosen.filter_map(|(signal, role)| Some((index_of(signal?)?, role))).collect();
    let has_marks = opened.beats.is_some() || opened.breaths.is_some();
    Ok(Uses { signals, files: if has_marks { opened.recording.files.clone() } else { Vec::new() } })
}

fn row(kind: &'static str, label: &str, span: Option<Span>) -> Row {
    let named = Row::default().with("kind", kind).with("label", label.to_owned());
    named.with("start_s", span.map(|span| span.start_s)).with("end_s", span.map(|span| span.end_s))
}

fn mark_rows(recording: &Recording, uses: &Uses) -> impl Iterator<Item = Row> {
    let extent = |first: Option<f64>, last: Option<f64>| first.zip(last).map(|(first, last)| Span::new(first, last));
    let annotations = recording.annotations.iter().map(move |annotations| {
        let marks = &annotations.marks;
        let span = extent(marks.first().map(|mark| mark.time_s), marks.last().map(|mark| mark.time_s));
        let used_as = uses.files.contains(&annotations.file).then_some("marks");
        row("annotations", &file_name(&annotations.file), span).with("count", marks.len()).with("used_as", used_as)
    });
    let beats = recording.beats.iter().map(move |beats| {
        let gaps = beats.rr_ms.iter().skip(1).filter(|rr_ms| rr_ms.is_nan()).count();
        let span = extent(beats.times_s.first().copied(), beats.times_s.last().copied());
        row("beats", "", span).with("count", beats.len()).with("gaps", gaps).with("used_as", "beats")
    });
    let states = &recording.states;
    let span = extent(states.first().map(|state| state.span.start_s), states.last().map(|state| state.span.end_s));
    annotations.chain(beats).chain(span.map(|span| row("states", "", Some(span)).with("count", states.len())))
}

/// The number of gaps and their total time, counting both jumps of the clock and runs of invalid samples.
fn gaps_of(signal: &Signal, progress: &Progress) -> Result<(usize, f64)> {
    let jumps = signal.gaps(signal.span());
    let (mut runs, mut invalid, mut in_run) = (0, 0_usize, false);
    signal.for_each_chunk(CHUNK_SAMPLES, |_, _, samples| {
        for is_invalid in samples.iter().map(|sample| sample.is_nan()) {
            runs += usize::from(is_invalid && !in_run);
            invalid += usize::from(is_invalid);
            in_run = is_invalid;
        }
        progress.check()
    })?;
    progress.done()?;
    Ok((jumps.as_slice().len() + runs, jumps.total_s() + invalid as f64 / signal.rate_hz))
}

/// One signal in physical units at its own rate: `time_s`, and `value`, which is empty for an invalid sample.
///
/// `signal` is a label, or an index from 0. The table is held whole, so limit a long recording by the input's `from_s`
/// and `to_s`.
///
/// # Errors
/// If a setting is wrong, or the input cannot be read or has no such signal.
pub fn export(input: &Input, signal: &str, settings: &Settings, progress: &Progress) -> Result<Output> {
    settings.check()?;
    let mut notes = Notes::default();
    let (signal, clock) = signal_to_export(input, signal, &mut notes)?;
    Ok(Output::new(sample_table(&signal, clock, progress)?, notes))
}

pub(crate) fn sample_table(signal: &Signal, clock: Option<WallClock>, progress: &Progress) -> Result<Table> {
    let mut table = Table::with_columns(EXPORT_COLUMNS);
    for_each_sample(signal, |time_s, value| {
        table.push_cells([time_s.into(), value.into()]);
        progress.check()
    })?;
    clock.into_iter().for_each(|clock| clock.add_columns(&mut table));
    progress.done()?;
    Ok(table)
}

/// With the clock to show beside its times.
pub(crate) fn signal_to_export(
    input: &Input,
    name_or_index: &str,
    notes: &mut Notes,
) -> Result<(Signal, Option<WallClock>)> {
    for flag in input.choosing_flags() {
        notes.warn(format!("export writes the signal that --signal names, so {flag} is not used"));
    }
    let recording = input::read(input, notes)?;
    let signal = input::find_signal(&recording, name_or_index)?;
    let span = analysed_span(&input.on_clock_of(&recording, notes)?, recording.duration_s.max(signal.span().end_s))?;
    Ok((signal.cropped(span), input.shown_clock(&recording)))
}

pub(crate) fn for_each_sample(signal: &Signal, mut visit: impl FnMut(f64, f64) -> Result<()>) -> Result<()> {
    signal.for_each_chunk(CHUNK_SAMPLES, |stretch, first, samples| {
        samples.iter().zip(first..).try_for_each(|(&value, position)| visit(signal.time_s(stretch, position), value))
    })
}
