//! One recording's features: the median over each scheme's windows.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::features::{ESTIMATORS, Feature, Group, name_at_rate};
use super::schemes::SCHEMES;
use crate::analysis::Physiology;
use crate::dsp::describe::{mean, median};
use crate::events::windows::{Scheme, Window, WindowSettings, windows};
use crate::measures::hrv::{Family, HrvSettings, Series};
use crate::recording::{Absent, Event, EventKind, Measures, Row, Span, describe_duration};
use crate::studies::Context;
use crate::{Error, Progress, Result};

/// The points of the trace that shows where the windows lie.
const TRACE_POINTS: u32 = 900;
/// Among a window's measures, though it is no feature.
const TOP_OCTAVE: &str = "leaders_top_octave";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::studies) struct RecordingFeatures {
    /// The recording's length and its bradycardias.
    pub(super) summary: Row,
    /// One for each scheme, with or without windows.
    pub(super) schemes: Vec<SchemeFeatures>,
    /// The octaves at which the windows' fractal fits ended.
    pub(super) top_octaves: BTreeSet<usize>,
    /// The time in seconds and the longest interval of each of some equal parts of the recording.
    pub(super) trace: Vec<(f64, Option<f64>)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SchemeFeatures {
    pub scheme: Scheme,
    /// The start and end of each usable window.
    pub windows_s: Vec<[f64; 2]>,
    /// The features, and the notes on them.
    pub row: Row,
}

impl RecordingFeatures {
    /// Fails, with [`Error::Data`], if the recording is too short or has no usable window.
    pub(super) fn of(
        physiology: &Physiology,
        other_rates_hz: &[f64],
        context: &Context,
        progress: &Progress,
    ) -> Result<Self> {
        let (span, beats, settings) = (physiology.span, &physiology.beats, &context.analysis);
        let (usable_s, least_s) =
            (beats.usable_fraction(span) * span.duration_s(), context.study.maturation.least_usable_s);
        if usable_s + 1e-6 < least_s {
            let [usable, least] = [usable_s, least_s].map(describe_duration);
            return Err(Error::Data(format!("too short: {usable} is usable, and this study needs {least}")));
        }

        let placed = place(physiology, &settings.windows);
        let is_usable =
            |window: &&Window| beats.usable_fraction(window.span) + 1e-9 >= settings.hrv.least_usable_fraction;
        let usable: Vec<&Window> = placed.iter().filter(is_usable).collect();
        if usable.is_empty() {
            let cause = match placed.is_empty() {
                true => "the recording is too short for one",
                false => "every window has too many gaps",
            };
            return Err(Error::Data(format!("no window of {} can be used: {cause}", settings.windows.length)));
        }

        let (features, measures) = measure(physiology, &usable, other_rates_hz, &settings.hrv, progress)?;
        let of_scheme = |scheme: Scheme| {
            let own = usable.iter().zip(&measures).filter(|(window, _)| window.scheme == Some(scheme));
            let (windows_s, own): (Vec<_>, Vec<_>) =
                own.map(|(window, measures)| ([window.span.start_s, window.span.end_s], measures)).unzip();
            let lost = placed.iter().filter(|window| window.scheme == Some(scheme)).count() - own.len();
            SchemeFeatures { scheme, windows_s, row: medians(&features, &own, lost) }
        };
        Ok(Self {
            summary: summary(physiology, usable_s),
            schemes: SCHEMES.map(of_scheme).into(),
            top_octaves: measures.iter().filter_map(|own| Some(own.get(TOP_OCTAVE)?.clone().ok()? as usize)).collect(),
            trace: trace(physiology),
        })
    }

    /// `None` if the scheme has no usable window here.
    pub(super) fn in_scheme(&self, scheme: Scheme) -> Option<&SchemeFeatures> {
        self.schemes.iter().find(|own| own.scheme == scheme && !own.windows_s.is_empty())
    }

    /// Its rows of `features.csv`.
    pub(super) fn rows(&self) -> Vec<Row> {
        let row = |own: &SchemeFeatures| {
            let keys = Row::default().with("scheme", own.scheme.name()).with("windows", own.windows_s.len());
            Row([&keys.0[..], &self.summary.0, &own.row.0].concat())
        };
        self.schemes.iter().map(row).collect()
    }
}

/// If the bradycardias all come too late for a window, the time before them counts as a recording without one.
fn place(Physiology { span, beats, events, .. }: &Physiology, settings: &WindowSettings) -> Vec<Window> {
    let placed = windows(*span, beats, &[], events, settings);
    match events.iter().find(|event| event.kind == EventKind::Bradycardia).filter(|_| placed.is_empty()) {
        Some(first) => windows(Span::new(span.start_s, first.span.start_s), beats, &[], &[], settings),
        None => placed,
    }
}

/// The features, and each window's measures under their names.
fn measure(
    physiology: &Physiology,
    windows: &[&Window],
    other_rates_hz: &[f64],
    settings: &HrvSettings,
    progress: &Progress,
) -> Result<(Vec<Feature>, Vec<Measures>)> {
    let (series, step) = (Series::new(&physiology.beats, settings), progress.each_of(windows.len()));
    let of_window = |window: &&Window| {
        let (mut measures, top) = series.measures_and_top_octave(window, &[Family::TimeDomain, Family::Leaders]);
        top.into_iter().for_each(|octave| measures.add(TOP_OCTAVE, Ok(octave as f64)));
        for (estimator, _) in ESTIMATORS {
            let spectral = series.measures(window, &[Family::Spectrum(estimator)]);
            merge(&mut measures, &spectral, |name| format!("{estimator}_{name}"));
        }
        step.done().map(|()| measures)
    };
    let mut measures: Vec<Measures> = windows.par_iter().map(of_window).collect::<Result<_>>()?;

    let mut features = Feature::all(settings);
    let fractal: Vec<Feature> = features.iter().filter(|feature| feature.is_in(Group::Fractal)).cloned().collect();
    for &rate_hz in other_rates_hz {
        progress.check()?;
        let mut settings = settings.clone();
        settings.leaders.rate_hz = rate_hz;
        let series = Series::new(&physiology.beats, &settings);
        measures.par_iter_mut().zip(windows).for_each(|(measures, window)| {
            merge(measures, &series.measures(window, &[Family::Leaders]), |name| name_at_rate(name, rate_hz));
        });
        features.extend(fractal.iter().map(|feature| feature.at_rate(rate_hz)));
    }
    Ok((features, measures))
}

fn merge(all: &mut Measures, more: &Measures, rename: impl Fn(&str) -> String) {
    more.iter().for_each(|(name, measure)| all.add(rename(name), measure.clone()));
    more.remarks().for_each(|remark| all.remark(remark));
}

/// `lost` counts the windows that were placed and could not be used.
fn medians(features: &[Feature], windows: &[&Measures], lost: usize) -> Row {
    let (mut medians, mut partial) = (Measures::default(), Vec::new());
    for Feature { name, .. } in features {
        let measures = || windows.iter().filter_map(|window| window.get(name).cloned());
        let values: Vec<f64> = measures().flatten().collect();
        let absent = || measures().next().unwrap_or(Err(Absent::new("no usable window in this scheme")));
        medians.add(name.clone(), if values.is_empty() { absent() } else { Ok(median(&values)) });
        partial.extend((1..windows.len()).contains(&values.len()).then_some(name.as_str()));
    }
    if !partial.is_empty() {
        medians.remark(format!("{}: missing in some of the windows", partial.join(", ")));
    }
    if lost > 0 {
        medians.remark(format!("windows excluded because of gaps: {lost}"));
    }
    windows.iter().flat_map(|window| window.remarks()).for_each(|remark| medians.remark(remark));
    let mut row = Row::default();
    medians.append_to(&mut row);
    row.with("notes", medians.notes())
}

fn summary(physiology: &Physiology, usable_s: f64) -> Row {
    let events: Vec<&Event> = physiology.events.iter().filter(|event| event.kind == EventKind::Bradycardia).collect();
    let average = |of: fn(&Event) -> Option<f64>| mean(&events.iter().copied().filter_map(of).collect::<Vec<_>>());
    Row::default()
        .with("usable_s", usable_s)
        .with("bradycardias", events.len())
        .with("mean_bradycardia_duration_s", average(|event| Some(event.span.duration_s())))
        .with("mean_bradycardia_rr_ms", average(|event| event.mean_rr_ms))
}

fn trace(Physiology { span, beats, .. }: &Physiology) -> Vec<(f64, Option<f64>)> {
    let step_s = span.duration_s() / f64::from(TRACE_POINTS);
    let point = |index: u32| {
        let start_s = span.start_s + f64::from(index) * step_s;
        let inside = Span::new(start_s, start_s + step_s).select(&beats.times_s);
        let longest_ms = inside.filter_map(|beat| beats.accepted_ms(beat)).reduce(f64::max);
        ((10.0 * start_s + 5.0 * step_s).round() / 10.0, longest_ms.map(f64::round))
    };
    (0..TRACE_POINTS).map(point).collect()
}
