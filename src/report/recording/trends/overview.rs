//! The key figures of the trends, and how much of them is valid.

use serde_json::{Value, json};

use super::{title, whole};
use crate::analysis::{Analysis, Physiology};
use crate::document::readout::{number, percent};
use crate::document::words::{self, significant};
use crate::measures::trends::{burden, levels, oxygenation};
use crate::recording::{Trend, describe_duration};

/// A rate for each day is given only from this much valid time on.
const LEAST_FOR_DAILY_RATE_S: f64 = 3600.0;

pub fn subtitle(physiology: &Physiology) -> Option<String> {
    let step_s = physiology.trends.iter().map(|trend| trend.step_s).reduce(f64::min)?;
    let names = words::list(physiology.trends.iter().map(|trend| trend.vital.name()));
    Some(format!("{names} every {} s", significant(step_s, 4)))
}

pub fn key_figures(analysis: &Analysis) -> Vec<Value> {
    let Some(results) = &analysis.trends else { return Vec::new() };
    let Analysis { physiology, settings, .. } = analysis;
    let value = |column: &str| whole(results, column);
    let mean = |trend: &Trend, column: &str, unit: &str, decimals: usize| {
        let lowest = trend.lowest(physiology.span).unwrap_or(f64::NAN);
        let label = format!("Mean {}", trend.vital.name());
        json!({ "label": label, "value": format!("{:.decimals$}", value(column)), "unit": unit, "detail": format!("lowest {lowest:.0}") })
    };
    let count = |label: &str, column: &str, rate_column: &str, valid_column: &str| {
        let detail = match value(valid_column) {
            LEAST_FOR_DAILY_RATE_S.. => format!("{} per day", number(value(rate_column))),
            valid_s => format!("in {}", describe_duration(valid_s)),
        };
        json!({ "label": label, "value": words::count(value(column) as usize), "detail": detail })
    };

    let mut figures = Vec::new();
    // Beats show the heart better than the monitor's average does.
    if let Some(heart) = physiology.trends.heart.as_ref().filter(|_| physiology.beats.len() == 0) {
        figures.push(mean(heart, levels::HEART[0].column, "bpm", 0));
        figures.push(count(
            "Trend bradycardias",
            "trend_bradycardias",
            burden::TREND_BRADYCARDIA[0].column,
            "hr_valid_s",
        ));
    }
    if let Some(spo2) = &physiology.trends.spo2 {
        let [low, high] = settings.trends.spo2_target_percent;
        figures.extend([
            mean(spo2, levels::SPO2[0].column, "%", 1),
            json!({
                "label": "Time in target",
                "value": percent(value(oxygenation::IN_TARGET.column)),
                "detail": format!("SpO2 {low}–{high}\u{a0}%"),
            }),
            count("Desaturations", "desaturations", burden::DESATURATION[0].column, "spo2_valid_s"),
        ]);
    }
    figures
}

/// A bar and a sentence for each trend.
pub fn quality(physiology: &Physiology) -> impl Iterator<Item = Value> {
    physiology.trends.iter().map(|trend| {
        let (valid_s, whole_s) = (trend.valid_s(physiology.span), physiology.span.duration_s());
        let share = (valid_s / whole_s).min(1.0);
        let lost =
            (whole_s - valid_s > trend.step_s).then(|| format!(" {} missing.", describe_duration(whole_s - valid_s)));
        let text = format!("{} valid, in the trend “{}”.{}", percent(share), trend.label, lost.unwrap_or_default());
        json!({ "label": title(trend), "share": share, "text": text })
    })
}
