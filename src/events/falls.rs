//! Falls of a trend below a threshold: desaturations, and bradycardias in a monitor's heart rate.

use std::ops::Range;

use super::exceeds;
use crate::recording::{Event, EventKind, Span, Trend, Vital};

choices! {
    pub(crate) enum DesaturationRule {
        Default = "default",
        AnyFall = "any-fall",
        Intermittent = "intermittent-hypoxaemia",
        Prolonged = "prolonged-hypoxaemia",
        PreVent80 = "pre-vent-80",
        PreVent90 = "pre-vent-90",
    }
}

choices! {
    pub(crate) enum TrendBradycardiaRule {
        Default = "default",
        AnyFall = "any-fall",
        PreVent = "pre-vent",
    }
}

settings! {
    struct DesaturationSettings {
        /// `default`: the values below, which are those of Nagraj et al. 2019. `any-fall`: one sample below
        /// `below_percent`. `intermittent-hypoxaemia`: 80 % or less for 10 to 180 s (Di Fiore et al. 2012).
        /// `prolonged-hypoxaemia`: below 80 % for 60 s (Jensen et al. 2021). `pre-vent-80` and `pre-vent-90`: below
        /// that level for 10 to 300 s (unconfirmed).
        rule: DesaturationRule = DesaturationRule::Default;
        /// SpO2 must be below this.
        below_percent: f64 = 80.0, 2.0..=100.0;
        /// Count a value that equals the threshold too.
        inclusive: bool = false;
        /// It must stay there for at least this long.
        shortest_s: f64 = 10.0, 0.0..=3600.0;
        /// Falls at most this far apart, with no gap between them, count as one.
        join_within_s: f64 = 10.0, 0.0..=3600.0;
        /// A longer desaturation is counted separately as sustained. 0 sets no limit.
        longest_s: f64 = 0.0, 0.0..=86400.0;
    }
}

settings! {
    struct TrendBradycardiaSettings {
        /// `default`: the values below, which are those of Nagraj et al. 2019. `any-fall`: one sample below
        /// `below_bpm`. `pre-vent`: below 80 beats per minute for 5 s (unconfirmed).
        rule: TrendBradycardiaRule = TrendBradycardiaRule::Default;
        /// The monitor's heart rate must be below this.
        below_bpm: f64 = 100.0, 2.0..=300.0;
        /// It must stay there for at least this long.
        shortest_s: f64 = 4.0, 0.0..=3600.0;
        /// Falls at most this far apart, with no gap between them, count as one.
        join_within_s: f64 = 4.0, 0.0..=3600.0;
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FallRule {
    pub threshold: f64,
    pub inclusive: bool,
    pub shortest_s: f64,
    pub join_within_s: f64,
    pub longest_s: Option<f64>,
    /// Author and year; empty for a rule that the user has changed.
    pub source: &'static str,
}

impl FallRule {
    pub const fn any_below(threshold: f64) -> Self {
        Self { threshold, inclusive: false, shortest_s: 0.0, join_within_s: 0.0, longest_s: None, source: "" }
    }

    fn lasting(self, shortest_s: f64, longest_s: Option<f64>, source: &'static str) -> Self {
        Self { shortest_s, longest_s, source, ..self }
    }
}

const NAGRAJ: &str = "Nagraj et al. 2019";
const PRE_VENT: &str = "after the Pre-Vent study";

impl DesaturationSettings {
    pub fn rule(&self) -> FallRule {
        let below = FallRule::any_below;
        match self.rule {
            DesaturationRule::Default => FallRule {
                threshold: self.below_percent,
                inclusive: self.inclusive,
                shortest_s: self.shortest_s,
                join_within_s: self.join_within_s,
                longest_s: (self.longest_s > 0.0).then_some(self.longest_s),
                source: if *self == Self::default() { NAGRAJ } else { "" },
            },
            DesaturationRule::AnyFall => FallRule { inclusive: self.inclusive, ..below(self.below_percent) },
            DesaturationRule::Intermittent => {
                FallRule { inclusive: true, ..below(80.0) }.lasting(10.0, Some(180.0), "Di Fiore et al. 2012")
            }
            DesaturationRule::Prolonged => below(80.0).lasting(60.0, None, "Jensen et al. 2021"),
            DesaturationRule::PreVent80 => below(80.0).lasting(10.0, Some(300.0), PRE_VENT),
            DesaturationRule::PreVent90 => below(90.0).lasting(10.0, Some(300.0), PRE_VENT),
        }
    }
}

impl TrendBradycardiaSettings {
    pub fn rule(&self) -> FallRule {
        let own = FallRule::any_below(self.below_bpm);
        match self.rule {
            TrendBradycardiaRule::Default => {
                let source = if *self == Self::default() { NAGRAJ } else { "" };
                FallRule { join_within_s: self.join_within_s, ..own }.lasting(self.shortest_s, None, source)
            }
            TrendBradycardiaRule::AnyFall => own,
            TrendBradycardiaRule::PreVent => FallRule::any_below(80.0).lasting(5.0, None, PRE_VENT),
        }
    }
}

/// In time order. Each runs from its first sample to one step after its last.
pub(crate) fn falls(trend: &Trend, rule: FallRule) -> Vec<Event> {
    let (times_s, values, threshold) = (&trend.times_s, &trend.values, rule.threshold as f32);
    let is_low = |place: &usize| values[*place] < threshold || rule.inclusive && values[*place] == threshold;
    let mut runs: Vec<Range<usize>> = Vec::new();
    for place in (0..values.len()).filter(is_low) {
        match runs.last_mut() {
            Some(run) if run.end == place && !trend.follows_gap(place) => run.end += 1,
            _ => runs.push(place..place + 1),
        }
    }
    let fewest = ((rule.shortest_s - trend.jitter_s()) / trend.step_s).ceil() as usize;
    runs.retain(|run| run.len() >= fewest);
    runs.dedup_by(|next, kept| {
        let joins = !exceeds(times_s[next.start] - times_s[kept.end - 1], rule.join_within_s + trend.jitter_s())
            && !(kept.end..=next.start).any(|place| trend.follows_gap(place));
        if joins {
            kept.end = next.end;
        }
        joins
    });
    runs.into_iter().map(|run| describe(trend, run, rule)).collect()
}

fn describe(trend: &Trend, run: Range<usize>, rule: FallRule) -> Event {
    let span = Span::new(trend.times_s[run.start], trend.times_s[run.end - 1] + trend.step_s);
    let values = || trend.valid_at(run.clone()).map(|(_, value)| value);
    let lowest = values().reduce(f64::min);
    let is_blind_before = trend.follows_gap(run.start) || trend.values[run.start - 1].is_nan();
    let is_blind_after = trend.values.get(run.end).is_none_or(|next| next.is_nan() || trend.follows_gap(run.end));
    let is_sustained = rule.longest_s.is_some_and(|longest_s| exceeds(span.duration_s(), longest_s + trend.jitter_s()));
    let event = match trend.vital {
        Vital::Spo2 => {
            let kind = if is_sustained { EventKind::SustainedDesaturation } else { EventKind::Desaturation };
            Event { lowest_spo2_percent: lowest, ..Event::new(kind, span) }
        }
        _ => Event { lowest_rate_bpm: lowest, ..Event::new(EventKind::TrendBradycardia, span) },
    };
    Event {
        area: Some(trend.step_s * values().map(|value| (rule.threshold - value).max(0.0)).sum::<f64>()),
        is_cut_short: Some(is_blind_before || is_blind_after),
        ..event
    }
}
