//! The trends as the timeline draws them; `assets/trends.js` reads them.

use rayon::prelude::*;
use serde_json::{Value, json};

use super::title;
use crate::analysis::Analysis;
use crate::recording::{Trend, Vital};
use crate::report::packed::{Packed, Shape};

/// Of more samples than this, each few are drawn as one.
const MOST_SAMPLES: usize = 1_300_000;

/// A rate is left out where the beats or breaths show it better.
pub fn data(Analysis { physiology, settings, .. }: &Analysis) -> Value {
    let is_shown = |trend: &&Trend| match trend.vital {
        Vital::HeartRate | Vital::PulseRate => physiology.beats.len() == 0,
        Vital::BreathingRate => physiology.breaths.is_none(),
        Vital::Spo2 => true,
    };
    let row = |trend: &Trend| {
        let (kind, limit) = match trend.vital {
            Vital::Spo2 => ("spo2", Some(settings.events.desaturation.rule().threshold)),
            Vital::BreathingRate => ("breathing", None),
            _ => ("heart", Some(settings.events.trend_bradycardia.rule().threshold)),
        };
        json!({
            "kind": kind,
            "name": title(trend),
            "limit": limit,
            "target": (trend.vital == Vital::Spo2).then_some(settings.trends.spo2_target_percent),
            "step_s": trend.step_s * group_len(trend) as f64,
            "times": Packed::new(points(trend).map(|(time_s, _)| time_s), 0.1, Shape::Steady),
            "values": Packed::new(points(trend).map(|(_, value)| value), 1.0, Shape::Smooth),
        })
    };
    let shown: Vec<&Trend> = physiology.trends.iter().filter(is_shown).collect();
    shown.into_par_iter().map(row).collect::<Vec<_>>().into()
}

/// Says so, if the page holds fewer samples than the trends.
pub fn thinning(analysis: &Analysis) -> Option<String> {
    let thinned = analysis.physiology.trends.iter().find(|trend| group_len(trend) > 1)?;
    let step_s = (thinned.step_s * group_len(thinned) as f64) as f32;
    Some(format!(
        "The chart shows the lowest value in each {step_s} s, but all values are used for the \
         results."
    ))
}

fn group_len(trend: &Trend) -> usize {
    trend.values.len().div_ceil(MOST_SAMPLES).max(1)
}

/// The lowest value of each group, so that no fall is lost, and a missing value in each gap, so that the line breaks.
fn points(trend: &Trend) -> impl Iterator<Item = (f64, f64)> {
    let (len, mut next) = (group_len(trend), 0);
    let groups = std::iter::from_fn(move || {
        let (first, most) = (next, trend.values.len().min(next + len));
        next = (first + 1..most).find(|&place| trend.follows_gap(place)).unwrap_or(most);
        (first < next).then_some(first..next)
    });
    groups.flat_map(|group| {
        let is_after_gap = group.start > 0 && trend.follows_gap(group.start);
        let gap = is_after_gap.then(|| (trend.times_s[group.start - 1] + trend.step_s, f64::NAN));
        let lowest = trend.values[group.clone()].iter().copied().fold(f32::NAN, f32::min);
        gap.into_iter().chain([(trend.times_s[group.start], f64::from(lowest))])
    })
}
