//! Vectors of times, which give the arrays of their length a rate and gaps.

use super::series::Series;
use super::variable::split_scope;
use crate::Result;
use crate::dsp::describe::median;
use crate::readers::beat_vectors::per_second;
use crate::readers::files::quoted;
use crate::readers::labels::{Meaning, words};
use crate::readers::limits::{MAX_STAMPED_VALUES, MAX_STAMPS};
use crate::readers::mentions::RATE;
use crate::readers::samples::Stamps;
use crate::readers::table::RateFit;
use crate::recording::{Clock, DAY_S, Notes, Signal, Stretch};

/// The times that are looked at to tell a vector's step and unit.
const JUDGED_LEN: u64 = 1000;
/// Samples this far apart or more are a trend, whose stamps may be uneven.
const SHORTEST_TREND_STEP_S: f64 = 0.2;
/// The periods at which monitors give their trends.
const TREND_STEPS_S: [f64; 5] = [1.0, 1.024, 2.0, 2.048, 5.0];
/// Unlike `resp` and `pulse`, these never name a trend.
const WAVEFORM_WORDS: [&str; 7] = ["pleth", "ppg", "thorax", "chest", "abdomen", "flow", "impedance"];
/// Seconds, milliseconds, microseconds, minutes, hours and days, as counts in a second.
const UNITS: [f64; 6] = [1.0, 1e3, 1e6, 1.0 / 60.0, 1.0 / 3600.0, 1.0 / DAY_S];
/// MATLAB's serial date number of 1 January 1970.
const DATENUM_1970: f64 = 719_529.0;

/// MATLAB's serial date number as a clock, if it lies in this century or the last.
pub(super) fn datenum_clock(days: f64) -> Option<Clock> {
    (693_962.0..767_011.0).contains(&days).then(|| Clock::Dated(((days - DATENUM_1970) * DAY_S * 1e4).round() / 1e4))
}

/// The stamps of a trend, with a note of those that cannot be used.
pub(crate) fn noted_stamps(times_s: Vec<f64>, name: &str, notes: &mut Notes) -> Stamps {
    let (count, stamps) = (times_s.len(), Stamps::new(times_s));
    if stamps.were_evened {
        notes.say(format!("the times of {} are jittered or rounded, and were evened out", quoted(name)));
    }
    if let dropped @ 1.. = stamps.dropped_count() {
        let text = format!("{dropped} of the {count} times of {} repeat, go back or are missing", quoted(name));
        notes.tell(100 * dropped > count, format!("{text}; their values are left out"));
    }
    stamps
}

/// A series that holds times.
pub(super) struct TimeVector {
    /// Its place among the series.
    pub index: usize,
    first: f64,
    /// The usual step; NaN if it does not advance.
    step: f64,
}

/// Where the samples lie that a time vector serves.
pub(super) struct Axis {
    /// What the vector reads at the first sample.
    pub origin_s: f64,
    pub clock: Clock,
    placing: Placing,
}

enum Placing {
    Even { rate_hz: f64, stretches: Vec<Stretch> },
    Stamped(Stamps),
}

/// What else gives the rate of the series that a time vector serves.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub rate_hz: f64,
    /// It cannot be meant for other arrays, so times that disagree with it are not used.
    pub is_firm: bool,
}

impl TimeVector {
    /// Those that are named as times, or that rise in even steps other than 1 and are named as nothing else.
    pub fn among(all: &[Series]) -> Vec<Self> {
        let judge = |(index, series): (usize, &Series)| {
            let is_named = series.is_named_time();
            let could_be = series.is_long() && series.place.unwrap_or(0) == 0 && series.meaning() == Meaning::Unknown;
            if !is_named && !could_be || all.iter().filter(|other| other.len == series.len).count() < 2 {
                return None;
            }
            let head = series.head(JUDGED_LEN).ok()?;
            let steps: Vec<f64> = head.windows(2).map(|pair| pair[1] - pair[0]).filter(|it| it.is_finite()).collect();
            let step = usual_step(&steps);
            let even = steps.iter().filter(|&&one| (one / step - 1.0).abs() < 0.35).count();
            let is_even = head.is_sorted_by(|one, next| one < next) && 10 * even >= 9 * head.len() && step != 1.0;
            (is_named || is_even).then_some(Self { index, first: head[0], step })
        };
        all.iter().enumerate().filter_map(judge).collect()
    }

    /// Of the vectors of its length in the structs around `series`, the nearest, and then the one named most like it.
    pub fn serving(vectors: &[Self], all: &[Series], series: &Series) -> Option<usize> {
        // The index of a row or a column says nothing of which trial it is.
        let own_words = words(&format!("{} {}", series.array, series.title));
        let closeness = |place: usize| {
            let times = &all[vectors[place].index];
            let scope = split_scope(times.array).0;
            let is_in_same_matrix = times.array == series.array;
            let is_near = times.len == series.len && series.array.starts_with(scope);
            is_near.then(|| {
                let shared = words(times.array).iter().filter(|word| own_words.contains(word)).count();
                (is_in_same_matrix, scope.len(), times.is_named_time(), shared, std::cmp::Reverse(place))
            })
        };
        (0..vectors.len()).filter_map(closeness).max().map(|closest| closest.4.0)
    }

    /// Reads the times. The inner error is a clause that says why they cannot be used.
    pub fn axis(
        &self,
        times: &Series,
        served: &[&Series],
        hint: Option<Hint>,
        notes: &mut Notes,
    ) -> Result<Result<Axis, String>> {
        let name = quoted(&times.name);
        if self.step.is_nan() || self.first.is_nan() {
            return Ok(Err(format!("the times in {name} do not advance")));
        }
        let firm_hz = hint.filter(|hint| hint.is_firm).map(|hint| hint.rate_hz);
        let uneven = |rate_hz: f64| format!("the times in {name} do not step evenly at {rate_hz} Hz");
        let (per_second, clock) = match self.stated_unit(times) {
            Some(stated) => stated,
            None => match (self.unit_by_rate(served, hint), firm_hz, self.unit_by_step(served)) {
                (Some(per_second), ..) => (per_second, Clock::Unknown),
                (None, Some(rate_hz), _) => return Ok(Err(uneven(rate_hz))),
                (None, None, Some(per_second)) => {
                    let step_s = (self.step / per_second) as f32;
                    let text = format!("{name} names no unit; judging by its values, it steps by {step_s} s");
                    // A sixtieth is a second in minutes or a minute in hours, and a half may be seconds or minutes.
                    match are_trends(served) && self.step < 0.95 {
                        true => notes
                            .warn(format!("{text}; if not, give the unit in its name, as in t_min, or pass {RATE}")),
                        false => notes.say(text),
                    }
                    (per_second, Clock::Unknown)
                }
                _ => return Ok(Err(format!("{name} has steps of {}, in an unknown unit", self.step as f32))),
            },
        };

        let stamps = Signal::unbroken("", "", 1.0, times.len as usize, &*times.source);
        let to_seconds = |time: &f64| (time - self.first) / per_second;
        let placing = if self.step / per_second >= SHORTEST_TREND_STEP_S {
            if let Some(rate_hz) = firm_hz.filter(|rate_hz| !self.fits(per_second, *rate_hz)) {
                return Ok(Err(uneven(rate_hz)));
            }
            if times.len > MAX_STAMPS as u64 || times.len * served.len() as u64 > MAX_STAMPED_VALUES as u64 {
                let limits = format!("{MAX_STAMPS} stamps or {MAX_STAMPED_VALUES} values");
                return Ok(Err(format!("the times in {name} exceed the limit of {limits}")));
            }
            let times_s: Vec<f64> = times.head(times.len)?.iter().map(to_seconds).collect();
            Placing::Stamped(noted_stamps(times_s, &times.name, notes))
        } else {
            let (mut fit, mut is_sound) = (RateFit::default(), true);
            stamps.for_each_chunk(1 << 16, |_, first, chunk| {
                let mut push = |(time, row): (&f64, u64)| time.is_finite() && fit.push(to_seconds(time), row).is_ok();
                is_sound = is_sound && chunk.iter().zip(first..).all(&mut push);
                Ok(())
            })?;
            let Some(timing) = is_sound.then(|| fit.finish().ok()).flatten() else {
                return Ok(Err(format!("the times in {name} go back, are missing or change their step")));
            };
            let agrees = |rate_hz: &f64| (timing.rate_hz / rate_hz - 1.0).abs() < 1e-3;
            if let Some(rate_hz) = firm_hz.filter(|rate_hz| !agrees(rate_hz)) {
                return Ok(Err(uneven(rate_hz)));
            }
            timing.note_delivery(notes);
            let gaps = timing.stretches.len().saturating_sub(1);
            if gaps > 0 {
                notes.say(format!("the times in {name} jump at {gaps} places, which are treated as gaps"));
            }
            let exact_hz = hint.map(|hint| hint.rate_hz).filter(|rate_hz| gaps == 0 && agrees(rate_hz));
            Placing::Even { rate_hz: exact_hz.unwrap_or(timing.rate_hz), stretches: timing.stretches }
        };
        Ok(Ok(Axis { origin_s: self.first / per_second, clock, placing }))
    }

    /// The unit that its name or attribute gives, or that a date or a Unix time shows.
    fn stated_unit(&self, times: &Series) -> Option<(f64, Clock)> {
        let named = per_second(&times.unit).or_else(|| per_second(words(times.own_name()).last()?));
        let as_unix = |per_second: f64| {
            let utc_s = self.first / per_second;
            (6e8..4.2e9).contains(&utc_s).then_some((per_second, Clock::Universal { utc_s, offset_s: 0.0 }))
        };
        match named {
            Some(per_second) => as_unix(per_second).or(Some((per_second, Clock::Unknown))),
            None => match datenum_clock(self.first).filter(|_| self.step < 1e-3) {
                Some(clock) => Some((1.0 / DAY_S, clock)),
                None => [1.0, 1e3, 1e6, 1e9].into_iter().find_map(as_unix),
            },
        }
    }

    fn fits(&self, per_second: f64, rate_hz: f64) -> bool {
        (per_second / self.step / rate_hz - 1.0).abs() < 0.05
    }

    fn unit_by_rate(&self, served: &[&Series], hint: Option<Hint>) -> Option<f64> {
        // Steps of 2 beside a trend are seconds, even where the file's ECG has 500 Hz.
        let is_for_others = |hint: &Hint| !hint.is_firm && served.iter().all(|series| series.is_trend());
        let rate_hz = hint.filter(|hint| !is_for_others(hint))?.rate_hz;
        UNITS.into_iter().chain([rate_hz]).find(|&per_second| self.fits(per_second, rate_hz))
    }

    fn unit_by_step(&self, served: &[&Series]) -> Option<f64> {
        let has_ecg = served.iter().any(|series| series.meaning() == Meaning::Ecg);
        if !has_ecg && served.iter().any(|series| series.is_trend()) {
            let is_usual =
                |unit: &f64| TREND_STEPS_S.iter().any(|step_s| (self.step / unit / step_s - 1.0).abs() < 0.01);
            let in_range = match self.step {
                // No monitor gives trends so fast, so these are minutes, hours or days. Breathing may be that fast.
                ..SHORTEST_TREND_STEP_S if are_trends(served) && !served.iter().any(|it| it.is_ecg_or_breathing()) => {
                    None
                }
                ..200.0 => Some(1.0),
                _ => Some(1e3),
            };
            return UNITS.into_iter().find(is_usual).or(in_range);
        }
        let is_known = served.iter().any(|series| series.is_ecg_or_breathing());
        match self.step {
            // Samples may be counted, and no monitor samples at more than 20 kHz.
            1.0 | ..5e-5 => None,
            ..0.099 => Some(1.0),
            ..1.5 if has_ecg => Some(1e3),
            ..0.5 if is_known => Some(1.0),
            1.5..=100.0 if is_known => Some(1e3),
            _ => None,
        }
    }
}

/// Whether a trend is among them, and nothing that is surely a waveform.
fn are_trends(served: &[&Series]) -> bool {
    let is_waveform = |series: &&Series| {
        series.meaning() == Meaning::Ecg
            || words(series.own_name()).iter().any(|word| WAVEFORM_WORDS.contains(&word.as_str()))
    };
    served.iter().any(|series| series.is_trend()) && !served.iter().any(is_waveform)
}

/// The mean of the steps that are no gaps. Rounded times repeat or alternate, so no single step is the true one.
fn usual_step(steps: &[f64]) -> f64 {
    let forward: Vec<f64> = steps.iter().copied().filter(|&step| step > 0.0).collect();
    if forward.is_empty() {
        return f64::NAN;
    }
    let longest = 1.6 * median(&forward);
    let usual = steps.iter().filter(|step| (0.0..=longest).contains(*step));
    usual.clone().sum::<f64>() / usual.count() as f64
}

impl Axis {
    /// The series on this axis, with its first sample at time 0.
    pub fn signal(&self, series: &Series) -> Result<Signal> {
        let (label, unit) = (series.label(), series.unit.clone());
        Ok(match &self.placing {
            Placing::Even { rate_hz, stretches } => {
                Signal { label, unit, rate_hz: *rate_hz, stretches: stretches.clone(), source: series.source.clone() }
            }
            Placing::Stamped(stamps) => {
                stamps.signal(&label, &unit, series.head(series.len)?.into_iter().map(|value| value as f32).collect())
            }
        })
    }
}
