//! The cleaning methods for beat and breath intervals.
//!
//! Beats and breaths keep their clock time under every method, and every change gets a label.

mod adaptive;
mod repair;
mod timing;

use std::ops::Range;

use self::adaptive::{AdaptiveSettings, Filter};
use self::repair::RepairSettings;
use self::timing::{EctopicSettings, Finding};
use crate::dsp::random::Random;
use crate::recording::{Beats, Breaths, Label, Spans};

/// Keeps a value that lies on a limit but for rounding.
const ROUNDING: f64 = 1e-9;

choices! {
    pub(crate) enum Cleaning {
        Default = "default",
        None = "none",
        Adaptive = "adaptive",
        Limits = "limits",
    }
}

settings! {
    /// Cleaning the intervals between beats and between breaths.
    struct CleaningSettings {
        /// `default` corrects single missed and extra beats and leaves decelerations unchanged. `limits` (Lucchini) and
        /// `adaptive` (Wessel) also clean the breaths, and can remove a bradycardia. `none` keeps the intervals as
        /// given.
        method: Cleaning = Cleaning::Default;
        /// Labelling premature beats by their timing, which every method but `none` does first. Every value is our choice.
        ectopic: EctopicSettings = EctopicSettings::default();
        /// The `default` method. Every value is our choice.
        default: RepairSettings = RepairSettings::default();
        /// The `limits` method.
        limits: LimitSettings = LimitSettings::default();
        /// The `adaptive` method.
        adaptive: AdaptiveSettings = AdaptiveSettings::default();
    }
}

settings! {
    struct LimitSettings {
        /// The shortest and the longest RR interval that is accepted.
        rr_ms: [f64; 2] = [300.0, 667.0];
        /// The largest accepted change from the previous RR interval, as a proportion of that interval.
        rr_change: f64 = 0.1, 0.0..=10.0;
        /// The shortest and the longest breath interval that is accepted.
        breath_interval_s: [f64; 2] = [0.5, 2.5];
        /// The largest accepted change from the previous breath interval, as a proportion of that interval.
        breath_change: f64 = 0.4, 0.0..=10.0;
    }
    check = |limits| ascending("rr_ms", limits.rr_ms).and(ascending("breath_interval_s", limits.breath_interval_s));
}

/// `poor_ecg` is where the ECG could hide a beat, or `None` if the beats do not come from an ECG.
pub(crate) fn beats(raw: &Beats, poor_ecg: Option<&Spans>, settings: &CleaningSettings, random: &mut Random) -> Beats {
    let (mut beats, filter) = beats_before_draws(raw, poor_ecg, settings);
    Series { intervals: &mut beats.rr_ms, labels: &mut beats.labels }.finish(filter, random);
    beats
}

/// The default method leaves breaths alone: an infant's breathing is too irregular to tell a missed breath from a pause.
pub(crate) fn breaths(raw: &Breaths, settings: &CleaningSettings, random: &mut Random) -> Breaths {
    let (mut breaths, filter) = breaths_before_draws(raw, settings);
    Series { intervals: &mut breaths.intervals_s, labels: &mut breaths.labels }.finish(filter, random);
    breaths
}

fn beats_before_draws(raw: &Beats, poor_ecg: Option<&Spans>, settings: &CleaningSettings) -> (Beats, Option<Filter>) {
    let (mut beats, mut filter) = (labelled_by_timing(raw, settings), None);
    if settings.method == Cleaning::Default {
        repair::repair(&mut beats, poor_ecg, &settings.default);
        return (beats, None);
    }
    let mut series = Series { intervals: &mut beats.rr_ms, labels: &mut beats.labels };
    let CleaningSettings { limits, adaptive, .. } = settings;
    match settings.method {
        Cleaning::Limits => series.limit(limits.rr_ms, limits.rr_change),
        Cleaning::Adaptive => filter = Filter::new(&mut series, adaptive.rr_ms, adaptive.allowance_ms, adaptive),
        Cleaning::Default | Cleaning::None => {}
    }
    (beats, filter)
}

/// The published methods have rules of their own for intervals that no heart gives.
fn labelled_by_timing(raw: &Beats, settings: &CleaningSettings) -> Beats {
    let mut beats = raw.clone();
    if settings.method == Cleaning::None {
        return beats;
    }
    let is_default = settings.method == Cleaning::Default;
    let repair = if is_default { &settings.default } else { &RepairSettings::default() };
    for finding in timing::find(raw, &settings.ectopic, repair) {
        match finding {
            Finding::Premature(run) => beats.labels[run].fill(Label::Ectopic),
            Finding::Misplaced(run) if is_default => {
                let is_open = |label: &&mut Label| **label == Label::Normal;
                beats.labels[run].iter_mut().filter(is_open).for_each(|label| *label = Label::Rejected);
            }
            Finding::Misplaced(_) => {}
        }
    }
    beats
}

/// The runs of intervals that are whole multiples of the rhythm around them, in beats that have no ECG to vouch for them.
pub(crate) fn multiple_runs(raw: &Beats, settings: &CleaningSettings) -> Vec<Range<usize>> {
    repair::multiple_runs(raw, &settings.default)
}

fn breaths_before_draws(raw: &Breaths, settings: &CleaningSettings) -> (Breaths, Option<Filter>) {
    let (mut breaths, mut filter) = (raw.clone(), None);
    let mut series = Series { intervals: &mut breaths.intervals_s, labels: &mut breaths.labels };
    let CleaningSettings { limits, adaptive, .. } = settings;
    match settings.method {
        Cleaning::Limits => series.limit(limits.breath_interval_s, limits.breath_change),
        Cleaning::Adaptive => {
            filter = Filter::new(&mut series, adaptive.breath_interval_s, adaptive.allowance_ms / 1000.0, adaptive);
        }
        Cleaning::Default | Cleaning::None => {}
    }
    (breaths, filter)
}

/// Cleans one series many times over, doing only once what no random draw changes.
pub(crate) struct Cleaner {
    pub times_s: Vec<f64>,
    accepted: Vec<f64>,
    filter: Option<Filter>,
}

impl Cleaner {
    /// Its intervals are normal-to-normal ones, in milliseconds.
    pub fn of_beats(raw: &Beats, settings: &CleaningSettings) -> Self {
        let (beats, filter) = beats_before_draws(raw, None, settings);
        let accepted = (0..beats.len()).map(|index| beats.normal_ms(index).unwrap_or(f64::NAN)).collect();
        Self { times_s: beats.times_s, accepted, filter }
    }

    /// Its intervals are in seconds.
    pub fn of_breaths(raw: &Breaths, settings: &CleaningSettings) -> Self {
        let (breaths, filter) = breaths_before_draws(raw, settings);
        let accepted = (0..breaths.len()).map(|index| breaths.accepted_s(index).unwrap_or(f64::NAN)).collect();
        Self { times_s: breaths.times_s, accepted, filter }
    }

    /// Replaces the content of `intervals` with the one that ends at each time, or NaN where none is accepted.
    pub fn clean(&self, random: &mut Random, intervals: &mut Vec<f64>) {
        intervals.clone_from(&self.accepted);
        if let Some(filter) = &self.filter {
            filter.run(random, |index, interval| intervals[index] = interval);
        }
    }
}

/// The intervals of beats or of breaths, in their own unit.
struct Series<'a> {
    intervals: &'a mut [f64],
    labels: &'a mut [Label],
}

impl Series<'_> {
    /// The intervals beside an ectopic beat stay as measured: heart rate needs them, and no other measure takes them.
    fn is_accepted(&self, index: usize) -> bool {
        self.intervals[index].is_finite()
            && self.labels[index] != Label::Rejected
            && !Label::is_beside_ectopic(self.labels, index)
    }

    /// A manual beat keeps its label, so its interval becomes a gap instead.
    fn reject(&mut self, index: usize) {
        match self.labels[index] {
            Label::Manual => self.intervals[index] = f64::NAN,
            _ => self.labels[index] = Label::Rejected,
        }
    }

    fn finish(&mut self, filter: Option<Filter>, random: &mut Random) {
        if let Some(filter) = filter {
            filter.run(random, |index, interval| self.replace(index, interval));
        }
    }

    fn replace(&mut self, index: usize, interval: f64) {
        self.intervals[index] = interval;
        if self.labels[index] == Label::Normal {
            self.labels[index] = Label::Replaced;
        }
    }

    /// Rejects intervals outside `range`, and those that differ from the one before by more than `change` of it.
    fn limit(&mut self, range: [f64; 2], change: f64) {
        let mut previous = f64::NAN;
        for index in 0..self.intervals.len() {
            let interval = self.intervals[index];
            let inside = (range[0] - ROUNDING..=range[1] + ROUNDING).contains(&interval);
            if self.is_accepted(index) && (!inside || (interval - previous).abs() > (change + ROUNDING) * previous) {
                self.reject(index);
            }
            previous = interval;
        }
    }
}

fn ascending(name: &str, [low, high]: [f64; 2]) -> Result<(), String> {
    if 0.0 <= low && low < high {
        return Ok(());
    }
    Err(format!("{name} is [{low}, {high}]; give two values from 0 up, the lower one first"))
}

#[cfg(test)]
mod tests;
