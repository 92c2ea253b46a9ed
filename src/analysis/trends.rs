//! A recording's trends: which channels give them, their events, and their features by window.

use std::collections::BTreeSet;

use super::{AnalysisSettings, Physiology};
use crate::detect::trend::{heart_rate_of, trend};
use crate::events::{self, FallRule, Sieve, combined};
use crate::input::TrendChannels;
use crate::measures::catalogue;
use crate::measures::trends::{self, Series};
use crate::readers::files::{listed, quoted};
use crate::recording::{EventKind, Signal, Table, Trend, Trends, Vital, describe_duration};
use crate::{Progress, Result};

/// A channel that lies mostly below this holds something else, or has another unit.
const USUAL_SPO2_PERCENT: [f64; 2] = [50.0, 100.0];

impl Physiology {
    /// Whether it has trends and nothing else.
    pub fn has_only_trends(&self) -> bool {
        self.beats.len() == 0 && self.ecg.is_none() && self.breaths.is_none() && !self.trends.is_empty()
    }

    pub(super) fn find_trends(&mut self, channels: &TrendChannels, settings: &AnalysisSettings) -> Result<()> {
        if channels.is_empty() {
            return Ok(());
        }
        self.trends = Trends {
            heart: self.first_usable(&channels.heart, Some("--hr"), settings)?,
            spo2: self.first_usable(&channels.spo2, Some("--spo2"), settings)?,
            breathing: self.first_usable(&channels.breathing, None, settings)?,
        };
        if self.trends.heart.is_none() && self.trends.spo2.is_none() {
            self.trends = Trends::default();
        }
        Ok(())
    }

    fn first_usable(
        &mut self,
        candidates: &[(Vital, Signal)],
        flag: Option<&str>,
        settings: &AnalysisSettings,
    ) -> Result<Option<Trend>> {
        for (place, (vital, signal)) in candidates.iter().enumerate() {
            let (name, label) = (vital.name(), quoted(&signal.label));
            let Some(found) = trend(&signal.cropped(self.span), *vital, &settings.trends.cleaning, &mut self.notes)?
            else {
                let is_last = flag.is_some() && place + 1 == candidates.len();
                self.notes
                    .tell(is_last, format!("the {name} in {label} has no valid value in the time that was analysed"));
                continue;
            };
            let others = candidates[place + 1..].iter().map(|(_, other)| quoted(&other.label));
            let choice = flag.filter(|_| place + 1 < candidates.len());
            let choice =
                choice.map(|flag| format!(", and not from {}; pass {flag} to choose another", listed(others, 6)));
            self.notes
                .say(format!("the {name} is taken from the monitor's channel {label}{}", choice.unwrap_or_default()));
            if flag.is_some() {
                self.comment_on_trend(&found, settings);
            }
            return Ok(Some(found));
        }
        Ok(None)
    }

    fn comment_on_trend(&mut self, trend: &Trend, settings: &AnalysisSettings) {
        let (name, valid_s) = (trend.vital.name(), trend.valid_s(self.span));
        if valid_s < settings.quality.least_usable_fraction * self.span.duration_s() {
            let [valid, whole] = [valid_s, self.span.duration_s()].map(describe_duration);
            self.notes.warn(format!(
                "the {name} is valid for only {valid} of {whole}; event rates refer to the valid \
                 time"
            ));
        }
        let [low, high] =
            if trend.vital == Vital::Spo2 { USUAL_SPO2_PERCENT } else { settings.quality.expected_rate_bpm };
        let unusual = trend.valid_in(self.span).filter(|(_, value)| !(low..=high).contains(value)).count();
        if unusual as f64 * trend.step_s > valid_s / 2.0 {
            let label = quoted(&trend.label);
            self.notes.warn(format!(
                "most values of {label} lie outside {low} to {high}; check that it is an infant's {name}"
            ));
        }
    }

    /// Adds the falls in the trends.
    pub(super) fn find_trend_events(&mut self, settings: &AnalysisSettings, sieve: &mut Sieve) {
        let rules = &settings.events;
        let Trends { heart, spo2, .. } = &self.trends;
        let wanted: [(_, FallRule); 2] = [(heart, rules.trend_bradycardia.rule()), (spo2, rules.desaturation.rule())];
        for (trend, rule) in wanted.into_iter().filter_map(|(trend, rule)| Some((trend.as_ref()?, rule))) {
            let family = if trend.vital == Vital::Spo2 { EventKind::Desaturation } else { EventKind::TrendBradycardia };
            self.events.extend(sieve.sift(family, events::falls(trend, rule)));
            if trend.step_s > 1.01 * rule.shortest_s && rule.shortest_s > 0.0 {
                let (name, step_s, shortest_s) = (trend.vital.name(), trend.step_s as f32, rule.shortest_s);
                self.notes.warn(format!(
                    "the {name} has a value only every {step_s} s, so falls of {shortest_s} s are missed or timed wrongly"
                ));
            }
        }
        events::sort(&mut self.events);
    }

    /// Tells every event what came with it.
    pub(super) fn relate_events(&mut self, settings: &AnalysisSettings) {
        let rules = &settings.events;
        let Self { beats, unreadable_ecg, trends, span, events, .. } = self;
        combined::relate(events, &combined::Witnesses { beats, unreadable_ecg, trends, span: *span }, &rules.combined);
    }

    /// `None` without trends. Where no monitor gives the heart rate, it is made from the beats.
    pub fn trend_table(&mut self, settings: &AnalysisSettings, progress: &Progress) -> Result<Option<Table>> {
        let Trends { heart, spo2, breathing } = &self.trends;
        if self.trends.is_empty() {
            return Ok(None);
        }
        let from_beats = heart.is_none().then(|| heart_rate_of(&self.beats)).flatten();
        let series = Series {
            heart: heart.as_ref().or(from_beats.as_ref()),
            spo2: spo2.as_ref(),
            breathing: breathing.as_ref(),
        };
        let declared = trends::levels::FAMILY.measures.iter().chain(trends::correlation::FAMILY.measures);
        let chosen: BTreeSet<&str> = declared
            .map(|term| term.column)
            .filter(|column| catalogue::is_chosen(column, &settings.measures))
            .collect();
        let is_chosen = |column: &str| chosen.contains(column);
        let table = trends::table(series, self.span, settings.windows.overlap, &settings.trends, is_chosen, progress)?;
        let end_s = table.numbers("end_s").and_then(|ends_s| ends_s.last().copied()).unwrap_or(self.span.end_s);
        let rest_s = self.trends.iter().filter_map(|trend| Some(trend.times_s.last()? - end_s)).fold(0.0, f64::max);
        if rest_s >= 1.0 {
            let (rest, window) = (describe_duration(rest_s), settings.trends.window);
            self.notes.say(format!(
                "the last {rest} of the trends have no features: they are shorter than the \
                 {window} window"
            ));
        }
        Ok(Some(self.on_clock(table)))
    }
}
