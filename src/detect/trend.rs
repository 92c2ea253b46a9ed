//! A channel to a trend: one value a step, with the monitor's marks for a missing value taken out.

use std::sync::Arc;

use crate::Result;
use crate::recording::{Beats, Notes, Signal, Span, Trend, Vital, is_gap, usual_step_s};

/// A channel that is stored faster than this is reduced to one value a second.
const FASTEST_TREND_HZ: f64 = 4.0;
/// Anything larger is a code.
const LARGEST_VALUE: f32 = 1000.0;
const CHUNK_LEN: usize = 1 << 16;
/// The step of a heart rate that is made from beats.
const BEAT_STEP_S: f64 = 2.0;

settings! {
    struct TrendCleaningSettings {
        /// A higher heart rate or pulse rate counts as missing, as does one of 1 or less (our choice).
        highest_heart_rate_bpm: f64 = 300.0, 100.0..=1000.0;
        /// A higher breathing rate counts as missing; 0 is a valid rate (our choice).
        highest_breathing_rate_per_min: f64 = 200.0, 50.0..=1000.0;
        /// Drop each block of SpO2 in which one sample differs from the next by more than this many percentage points.
        /// The published rule uses 3, which also drops steep real desaturations. 0 drops nothing.
        spo2_jump_percent: f64 = 0.0, 0.0..=100.0;
        /// The number of samples in such a block.
        jump_block_samples: usize = 30, 2..=10_000;
    }
}

/// `None` if the channel has no valid value.
pub(crate) fn trend(
    signal: &Signal,
    vital: Vital,
    settings: &TrendCleaningSettings,
    notes: &mut Notes,
) -> Result<Option<Trend>> {
    let is_fast = signal.rate_hz > FASTEST_TREND_HZ;
    let mut trend = if is_fast { by_the_second(signal, vital)? } else { as_stored(signal, vital)? };
    let name = format!("the {} in '{}'", vital.name(), signal.label);
    if is_fast {
        notes.say(format!("{name} is stored at {} Hz; the median of each second is used", signal.rate_hz as f32));
    }
    if thin_out(&mut trend) {
        notes
            .say(format!("{name} has a value every {} s, which is used as its sampling interval", trend.step_s as f32));
    }
    let values = &mut trend.values;
    if vital == Vital::Spo2 && is_fraction(values) {
        values.iter_mut().for_each(|value| *value *= 100.0);
        notes.say(format!("{name} is a fraction, and was scaled to percent"));
    }
    undo_quantisation(values);
    if matches!(vital, Vital::HeartRate | Vital::PulseRate) {
        blank_lone_code(values);
    }
    if vital == Vital::Spo2 && is_fast {
        // An oximeter's analogue output scatters around 100.
        values.iter_mut().filter(|value| (100.0..101.0).contains(*value)).for_each(|value| *value = 100.0);
    }

    let valid = match vital {
        Vital::Spo2 => 1.0f32.next_up()..=100.0,
        Vital::HeartRate | Vital::PulseRate => 1.0f32.next_up()..=settings.highest_heart_rate_bpm as f32,
        Vital::BreathingRate => 0.0..=settings.highest_breathing_rate_per_min as f32,
    };
    let marks = values.iter_mut().filter(|value| !value.is_nan() && !valid.contains(*value));
    if let count @ 1.. = marks.map(|value| *value = f32::NAN).count() {
        notes.say(format!(
            "{count} values of {name} are impossible or indicate signal loss, and are treated as \
             missing"
        ));
    }
    if vital == Vital::Spo2 && settings.spo2_jump_percent > 0.0 {
        let count = drop_jumps(values, settings);
        notes.say(format!("{count} values of {name} were dropped because their block contains an abrupt jump"));
    }
    Ok(values.iter().any(|value| !value.is_nan()).then_some(trend))
}

fn as_stored(signal: &Signal, vital: Vital) -> Result<Trend> {
    let count = signal.sample_count() as usize;
    let is_unmoved = |stamps: &&Arc<Vec<f64>>| {
        stamps.len() == count && signal.stretches.first().is_some_and(|first| first.start_s == stamps[0])
    };
    let shared = signal.source.stamps().filter(is_unmoved);
    let (mut times_s, mut values) = (Vec::new(), Vec::with_capacity(count));
    signal.for_each_chunk(CHUNK_LEN, |stretch, first, samples| {
        if shared.is_none() {
            times_s.extend((first..).take(samples.len()).map(|position| signal.time_s(stretch, position)));
        }
        values.extend(samples.iter().map(|&sample| sample as f32));
        Ok(())
    })?;
    let times_s = shared.cloned().unwrap_or_else(|| Arc::new(times_s));
    let step_s = (1e6 / signal.rate_hz).round() / 1e6;
    Ok(Trend { vital, label: signal.label.clone(), step_s, times_s, values })
}

/// The median is one of the stored samples, so a value that the monitor holds for a second comes back as it was.
fn by_the_second(signal: &Signal, vital: Vital) -> Result<Trend> {
    let (mut times_s, mut values, mut inside) = (Vec::new(), Vec::new(), Vec::<f32>::new());
    let take_median = |inside: &mut Vec<f32>| {
        let middle = inside.len().checked_sub(1).map(|last| last / 2);
        let median = middle.map_or(f32::NAN, |middle| *inside.select_nth_unstable_by(middle, f32::total_cmp).1);
        inside.clear();
        median
    };
    signal.for_each_chunk(CHUNK_LEN, |stretch, first, samples| {
        for (position, &sample) in (first..).zip(samples) {
            let second_s = (signal.time_s(stretch, position) + 1e-6).floor();
            if times_s.last().is_none_or(|&last_s| second_s > last_s) {
                values.extend((!times_s.is_empty()).then(|| take_median(&mut inside)));
                times_s.push(second_s);
            }
            inside.extend((!sample.is_nan()).then_some(sample as f32));
        }
        Ok(())
    })?;
    values.extend((!times_s.is_empty()).then(|| take_median(&mut inside)));
    Ok(Trend { vital, label: signal.label.clone(), step_s: 1.0, times_s: Arc::new(times_s), values })
}

/// A column that is filled in only every few rows is a slower trend, and not one that is mostly missing. Gives whether
/// it was one.
fn thin_out(trend: &mut Trend) -> bool {
    const FEWEST_VALUES: usize = 10;
    let filled = trend.values.iter().filter(|value| !value.is_nan()).count();
    let neighbours = trend.values.windows(2).filter(|pair| !pair[0].is_nan() && !pair[1].is_nan()).count();
    if filled < FEWEST_VALUES || 2 * neighbours >= filled {
        return false;
    }
    let (times_s, values): (Vec<f64>, Vec<f32>) =
        trend.valid_in(Span::ALL).map(|(time_s, value)| (time_s, value as f32)).unzip();
    let step_s = usual_step_s(&times_s);
    let is_slower = is_gap(step_s, trend.step_s);
    if is_slower {
        (trend.step_s, trend.times_s, trend.values) = (step_s, Arc::new(times_s), values);
    }
    is_slower
}

fn is_fraction(values: &[f32]) -> bool {
    let count = |range: std::ops::Range<f32>| values.iter().filter(|value| range.contains(*value)).count();
    // A lone 1 may be a mark for a missing value.
    count(0.3..0.999) > 0 && count(0.3..1.01) > 20 * count(1.01..100.5)
}

/// A file's gain and offset turn 80 into 79.97, which would pass for a value below 80.
fn undo_quantisation(values: &mut [f32]) {
    let to_tenths = |value: f32| (value * 10.0).round() / 10.0;
    let stride = values.len() / 10_000 + 1;
    let are_tenths_within = |error: f32| {
        let sample = || values.iter().step_by(stride).filter(|value| value.abs() < LARGEST_VALUE);
        100 * sample().filter(|&&value| (to_tenths(value) - value).abs() < error).count() >= 99 * sample().count()
    };
    let (round, error): (fn(f32) -> f32, f32) = match are_tenths_within(1e-3) {
        false if were_whole(values) => (f32::round, 0.5),
        false if !are_tenths_within(0.02) => return,
        _ => (to_tenths, 0.02),
    };
    let inexact = values.iter_mut().filter(|value| f32::from(**value as i16) != **value);
    inexact.filter(|value| (round(**value) - **value).abs() < error).for_each(|value| *value = round(*value));
}

/// Whether each whole number has at most one stored value, close to it.
fn were_whole(values: &[f32]) -> bool {
    let mut stored = [f32::NAN; LARGEST_VALUE as usize + 1];
    values.iter().filter(|value| (0.0..LARGEST_VALUE).contains(*value)).all(|&value| {
        let known = std::mem::replace(&mut stored[value.round() as usize], value);
        (value.round() - value).abs() < 0.3 && (known.is_nan() || known == value)
    })
}

/// Oximeters write 255 for a pulse rate that they lack. A heart that reached it would have passed the rates below.
fn blank_lone_code(values: &mut [f32]) {
    if !values.iter().any(|value| (245.0..255.0).contains(value)) {
        values.iter_mut().filter(|value| **value == 255.0).for_each(|value| *value = f32::INFINITY);
    }
}

fn drop_jumps(values: &mut [f32], settings: &TrendCleaningSettings) -> usize {
    let (mut dropped, mut last) = (0, f32::NAN);
    for block in values.chunks_mut(settings.jump_block_samples) {
        let steps = block.iter().map(|&value| (value - std::mem::replace(&mut last, value)).abs());
        if f64::from(steps.fold(0.0, f32::max)) > settings.spo2_jump_percent {
            dropped += block.iter().filter(|value| !value.is_nan()).count();
            block.fill(f32::NAN);
        }
    }
    dropped
}

/// The mean rate of the accepted intervals that end in each two seconds, at the end of those.
pub(crate) fn heart_rate_of(beats: &Beats) -> Option<Trend> {
    let cell_end_s = |index: usize| (beats.times_s[index] / BEAT_STEP_S).ceil() * BEAT_STEP_S;
    let (mut times_s, mut sums) = (Vec::new(), Vec::<(f64, f64)>::new());
    for (index, rr_ms) in (0..beats.len()).filter_map(|index| Some((index, beats.accepted_ms(index)?))) {
        match sums.last_mut().filter(|_| times_s.last() == Some(&cell_end_s(index))) {
            Some((count, total_ms)) => (*count, *total_ms) = (*count + 1.0, *total_ms + rr_ms),
            None => {
                times_s.push(cell_end_s(index));
                sums.push((1.0, rr_ms));
            }
        }
    }
    let values: Vec<f32> = sums.into_iter().map(|(count, total_ms)| (60_000.0 * count / total_ms) as f32).collect();
    let times_s = Arc::new(times_s);
    (!values.is_empty()).then(|| Trend {
        vital: Vital::HeartRate,
        label: String::new(),
        step_s: BEAT_STEP_S,
        times_s,
        values,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cleaned(
        vital: Vital,
        rate_hz: f64,
        samples: &[f64],
        settings: &TrendCleaningSettings,
    ) -> (f64, Vec<Option<f32>>) {
        let signal = Signal::from_samples("x", "", rate_hz, samples.to_vec());
        let trend = trend(&signal, vital, settings, &mut Notes::default()).unwrap().unwrap();
        (trend.step_s, trend.values.iter().map(|&value| (!value.is_nan()).then_some(value)).collect())
    }

    fn values(vital: Vital, samples: &[f64]) -> Vec<Option<f32>> {
        cleaned(vital, 1.0, samples, &TrendCleaningSettings::default()).1
    }

    #[test]
    fn a_mark_is_missing_only_where_it_cannot_be_a_value() {
        assert_eq!(values(Vital::PulseRate, &[150.0, 255.0]), [Some(150.0), None]);
        assert_eq!(values(Vital::PulseRate, &[250.0, 255.0]), [Some(250.0), Some(255.0)]);
        let stored = [0.0, 1.0, 95.0, 127.0, 8_388_607.0, -32_767.0];
        assert_eq!(values(Vital::Spo2, &stored), [None, None, Some(95.0), None, None, None]);
        assert_eq!(values(Vital::HeartRate, &stored), [None, None, Some(95.0), Some(127.0), None, None]);
        assert_eq!(values(Vital::BreathingRate, &stored), [Some(0.0), Some(1.0), Some(95.0), Some(127.0), None, None]);
    }

    #[test]
    fn fractions_and_scaled_integers_come_back_as_whole_percent() {
        let whole = [Some(80.0), Some(100.0), None, Some(95.0)];
        assert_eq!(values(Vital::Spo2, &[0.8, 1.0, 0.0, 0.95]), whole);
        assert_eq!(values(Vital::Spo2, &[79.9991, 100.0008, 0.0007, 95.001]), whole);
        assert_eq!(values(Vital::Spo2, &[79.93, 100.06, 0.04, 94.97]), whole);
        assert_eq!(values(Vital::Spo2, &[79.9, 95.1]), [Some(79.9), Some(95.1)]);
        assert_eq!(values(Vital::Spo2, &[79.99, 93.456, 91.25]), [Some(79.99), Some(93.456), Some(91.25)]);
    }

    #[test]
    fn a_held_or_sparse_channel_gets_the_step_of_its_values() {
        let settings = TrendCleaningSettings::default();
        let held: Vec<f64> = (0..150).map(|sample| f64::from(90 + sample / 50)).collect();
        assert_eq!(cleaned(Vital::Spo2, 50.0, &held, &settings), (1.0, vec![Some(90.0), Some(91.0), Some(92.0)]));
        let sparse: Vec<f64> = (0..40).map(|row| if row % 2 == 0 { 90.0 } else { f64::NAN }).collect();
        assert_eq!(cleaned(Vital::Spo2, 1.0, &sparse, &settings), (2.0, vec![Some(90.0); 20]));
    }

    #[test]
    fn a_jump_drops_its_block_only_on_request() {
        let stored = [95.0, 92.0, 88.0, 88.0, 89.0, 90.0];
        let settings = TrendCleaningSettings { spo2_jump_percent: 3.0, jump_block_samples: 2, ..Default::default() };
        let kept = cleaned(Vital::Spo2, 1.0, &stored, &settings).1;
        assert_eq!(kept, [Some(95.0), Some(92.0), None, None, Some(89.0), Some(90.0)]);
        assert!(values(Vital::Spo2, &stored).iter().all(Option::is_some));
    }

    #[test]
    fn beats_half_a_second_apart_give_120_a_minute() {
        let beats = Beats::from_times((0..=12).map(|beat| 0.5 * f64::from(beat)).collect());
        let trend = heart_rate_of(&beats).unwrap();
        assert_eq!((&trend.times_s[..], &trend.values[..]), (&[2.0, 4.0, 6.0][..], &[120.0; 3][..]));
    }
}
