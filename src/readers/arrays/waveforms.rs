//! Series to signals: each gets its rate and its place in time.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::elements;
use super::rates::{GivenRate, Rates};
use super::series::{FASTEST_TREND_HZ, Series};
use super::time_axes::{Axis, Hint, TimeVector};
use crate::readers::ReadRequest;
use crate::readers::files::{listed, quoted};
use crate::readers::labels::Meaning;
use crate::readers::limits::{self, MAX_DURATION_S, MAX_PIECES};
use crate::readers::mentions::{KIND, RATE};
use crate::recording::{Clock, Notes, Recording, Signal, Span};
use crate::{Error, Result};

const NO_RATE: &str = "the file has neither a scalar such as fs for it nor a vector of times";

/// A signal that still starts at time 0, with the time vector's reading there.
struct Placed<'a> {
    series: &'a Series<'a>,
    signal: Signal,
    start: Option<(f64, Clock)>,
}

pub(super) fn read(all: &mut [Series], rates: &Rates, request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    let vectors = TimeVector::among(all);
    for vector in &vectors {
        let times = &mut all[vector.index];
        if !times.is_named_time() {
            // So that it is not taken for a waveform.
            times.title = "time".to_owned();
        }
    }
    let all = &*all;
    let is_time = |index: usize| vectors.iter().any(|vector| vector.index == index);
    let data: Vec<&Series> = (0..all.len()).filter(|&index| !is_time(index)).map(|index| &all[index]).collect();
    let hints: Vec<_> = all.iter().map(|series| hint(series, &data, rates, request)).collect();
    let serving: Vec<Option<usize>> = all.iter().map(|series| TimeVector::serving(&vectors, all, series)).collect();

    let mut axes: HashMap<usize, Result<Axis, String>> = HashMap::new();
    for (place, vector) in vectors.iter().enumerate() {
        let served: Vec<usize> = (0..all.len()).filter(|&it| serving[it] == Some(place) && !is_time(it)).collect();
        let Some(&main) = served.iter().min_by_key(|&&index| all[index].is_trend()) else { continue };
        let served: Vec<&Series> = served.iter().map(|&index| &all[index]).collect();
        let hint = hints[main].clone().ok().flatten();
        let axis = vector.axis(&all[vector.index], &served, hint, notes)?;
        if let (Err(problem), Some(hint)) = (&axis, hint) {
            let matters = hint.is_firm || served.iter().any(|series| series.is_telling());
            notes.tell(matters, format!("{problem}; the samples are taken as evenly spaced at {} Hz", hint.rate_hz));
        }
        axes.insert(place, axis);
    }

    let (mut placed, mut unplaced, mut pieces) = (Vec::new(), Vec::new(), 0);
    let mut rate_sources = BTreeMap::new();
    for (index, series) in all.iter().enumerate() {
        let axis = serving[index].and_then(|place| axes.get(&place));
        let (signal, start) = match (axis, &hints[index]) {
            (Some(Ok(axis)), _) => (axis.signal(series)?, Some((axis.origin_s, axis.clock))),
            (_, Ok(Some(hint))) => {
                let (len, source) = (series.len as usize, series.source.clone());
                let given = rates.for_series(series).ok().flatten();
                rate_sources.insert(series.label(), given.and_then(|given| given.source).map(str::to_owned));
                let start = rates.start_s(series).map(|start_s| (start_s, Clock::Unknown));
                (Signal::unbroken(&series.label(), &series.unit, hint.rate_hz, len, source), start)
            }
            (_, Err(cause)) | (Some(Err(cause)), _) => {
                unplaced.push((series, format!("is unknown: {cause}; pass {RATE}")));
                continue;
            }
            (None, Ok(None)) => {
                unplaced.push((series, format!("is unknown: {NO_RATE}; pass {RATE}")));
                continue;
            }
        };
        pieces += signal.stretches.len();
        limits::check_count(&request.path, pieces, MAX_PIECES, "gaps or more over all channels")?;
        let path = &request.path;
        match limits::check_rate(path, signal.rate_hz).and_then(|()| limits::check_duration(path, signal.span().end_s))
        {
            Ok(()) => placed.push(Placed { series, signal, start }),
            Err(error) => unplaced.push((series, format!("cannot be used: {}", error.without_path()))),
        }
    }
    report_unplaced(&unplaced, &placed, request, notes)?;
    Ok(Recording { rate_sources, ..on_one_clock(placed, request, notes)? })
}

/// The rate that a scalar or the user gives. The error says which scalars disagree.
fn hint(series: &Series, data: &[&Series], rates: &Rates, request: &ReadRequest) -> Result<Option<Hint>, String> {
    let requested = request.rate_hz.map(|rate_hz| GivenRate { source: None, rate_hz, is_own: false });
    let given = rates.for_series(series).or_else(|conflict| requested.map(Some).ok_or(conflict))?.or(requested);
    let Some(GivenRate { rate_hz, is_own, .. }) = given else { return Ok(None) };
    let longer = || data.iter().filter(|other| other.len > series.len);
    // A fast rate that merely stands near a trend is that of the waveforms, unless the trend has their length.
    if !is_own && rate_hz > FASTEST_TREND_HZ && longer().next().is_some() && series.is_trend() {
        let has_waveform = data.iter().any(|other| other.len == series.len && other.is_ecg_or_breathing());
        return Ok(has_waveform.then_some(Hint { rate_hz, is_firm: false }));
    }
    let is_waveform_rate = rate_hz > FASTEST_TREND_HZ && series.is_trend();
    let is_firm = is_own || !is_waveform_rate && (series.meaning() == Meaning::Ecg || longer().next().is_none());
    Ok(Some(Hint { rate_hz, is_firm }))
}

/// An array without a rate costs only itself.
fn report_unplaced(
    unplaced: &[(&Series, String)],
    placed: &[Placed],
    request: &ReadRequest,
    notes: &mut Notes,
) -> Result<()> {
    const MOST_CAUSES: usize = 8;
    let mut by_cause: BTreeMap<(bool, &str), Vec<&str>> = BTreeMap::new();
    for (series, cause) in unplaced {
        by_cause.entry((!series.is_ecg_or_breathing(), cause)).or_default().push(series.array);
    }
    let has_ecg = placed.iter().any(|it| it.series.meaning() == Meaning::Ecg);
    for ((is_other, cause), mut arrays) in by_cause.into_iter().take(MOST_CAUSES) {
        arrays.dedup();
        let problem = format!("the sampling rate of {} {cause}", listed(arrays.into_iter().map(quoted), 8));
        if placed.is_empty() {
            let advice = format!("or {KIND} if it is a list of intervals or beats");
            return Err(Error::input(&request.path, format!("{problem}, {advice}")));
        }
        notes.tell(!has_ecg || !is_other, problem);
    }
    Ok(())
}

/// Time 0 is the earliest sample of each element, and the other time vectors there start as much later as they say.
fn on_one_clock(mut placed: Vec<Placed>, request: &ReadRequest, notes: &mut Notes) -> Result<Recording> {
    let channels = placed.iter().map(|it| elements::Channel {
        array: it.series.array,
        title: &it.series.title,
        is_vector: it.series.place.is_none(),
    });
    let owners = elements::of(&channels.collect::<Vec<_>>());
    let is_dated = |clock: Clock| clock != Clock::Unknown;
    // The times of an unrelated array, such as those of a plot, must not move the ECG.
    let mut earliest: BTreeMap<(&Option<String>, bool), (bool, f64, Clock)> = BTreeMap::new();
    for (owner, Placed { series, start, .. }) in owners.iter().zip(&placed) {
        let Some((origin_s, clock)) = *start else { continue };
        let own = (!series.is_telling(), origin_s, clock);
        let first = earliest.entry((owner, is_dated(clock))).or_insert(own);
        *first = if (own.0, own.1) < (first.0, first.1) { own } else { *first };
    }
    let telling = || placed.iter().filter(|it| it.series.is_telling());
    let kinds: BTreeSet<_> = telling().map(|it| it.start.map(|(_, clock)| is_dated(clock))).collect();
    if kinds.len() > 1 && telling().any(|it| it.start.is_some_and(|(origin_s, _)| origin_s != 0.0)) {
        notes.warn(
            "the signals do not all have times on one clock; those that cannot be aligned are \
             assumed to start together",
        );
    }
    for (owner, Placed { series, signal, start }) in owners.iter().zip(&mut placed) {
        let Some((origin_s, clock)) = *start else { continue };
        let lag_s = origin_s - earliest[&(owner, is_dated(clock))].1;
        signal.stretches.iter_mut().for_each(|stretch| stretch.start_s += lag_s);
        if !series.is_telling() && (lag_s < 0.0 || signal.span().end_s > MAX_DURATION_S) {
            notes.say(format!("the part of {} that lies outside the recording is left out", quoted(series.array)));
            *signal = signal.cropped(Span::new(0.0, MAX_DURATION_S - 1.0 / signal.rate_hz));
        }
        limits::check_duration(&request.path, signal.span().end_s)?;
    }
    let clock = earliest.get(&(&None, true)).filter(|_| owners.iter().all(Option::is_none)).map(|first| first.2);
    let signals: Vec<Signal> = placed.iter().map(|it| it.signal.clone()).collect();
    let elements = elements::by_label(&signals, &owners);
    Ok(Recording { signals, elements, clock: clock.unwrap_or_default(), ..Recording::default() })
}
