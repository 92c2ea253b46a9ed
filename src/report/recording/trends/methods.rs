//! What was done to the trends, in sentences fit for a manuscript.

use crate::analysis::Analysis;
use crate::document::words::{list, significant};
use crate::events::FallRule;
use crate::events::windows::WindowLength;
use crate::measures::trends::correlation::HEART_SPO2;
use crate::recording::{Trends, Vital, describe_duration};

pub fn origin(Analysis { physiology, settings, .. }: &Analysis) -> Option<String> {
    let steps = physiology.trends.iter().map(|trend| {
        let source = if trend.vital == Vital::PulseRate { "the oximeter's " } else { "" };
        format!("{source}{} (every {} s)", trend.vital.name(), significant(trend.step_s, 4))
    });
    let settings = &settings.trends;
    let mut text = format!(
        "Trends of {} were taken from the monitor. Missing values were not interpolated, and \
         rates and proportions refer to the time with valid data.",
        list(steps)
    );
    if physiology.trends.spo2.is_some() {
        text += &match settings.spo2_averaging_s {
            0.0 => {
                " The oximeter's averaging time, on which the number of desaturations depends, was not given.".into()
            }
            averaging_s => format!(" The oximeter's averaging time was {averaging_s} s."),
        };
        if let jump @ 0.001.. = settings.cleaning.spo2_jump_percent {
            let block = settings.cleaning.jump_block_samples;
            text += &format!(
                " Blocks of {block} SpO2 values with a jump of more than {jump} percentage \
                 points were excluded."
            );
        }
    }
    (!physiology.trends.is_empty()).then_some(text)
}

/// Such as `below 80 % for at least 10 s`.
fn describe(rule: FallRule, unit: &str) -> String {
    let mut text = format!("{} {} {unit}", if rule.inclusive { "at or below" } else { "below" }, rule.threshold);
    text += &match (rule.shortest_s, rule.longest_s) {
        (0.0, None) => " for any duration".into(),
        (shortest_s, None) => format!(" for at least {shortest_s} s"),
        (shortest_s, Some(longest_s)) => format!(" for {shortest_s} to {longest_s} s"),
    };
    if !rule.source.is_empty() {
        text += &format!(" ({})", rule.source);
    }
    if rule.join_within_s > 0.0 {
        text += &format!("; episodes at most {} s apart were merged", rule.join_within_s);
    }
    text + if rule.longest_s.is_some() { "; longer episodes were counted separately as sustained" } else { "" }
}

pub fn definitions(Analysis { physiology, settings, .. }: &Analysis) -> Vec<String> {
    let (Trends { heart, spo2, .. }, rules) = (&physiology.trends, &settings.events);
    let mut sentences = Vec::from_iter(heart.as_ref().map(|heart| {
        let rule = describe(rules.trend_bradycardia.rule(), "beats per minute");
        format!("A trend bradycardia was defined as the monitor's {} {rule}.", heart.vital.name())
    }));
    if spo2.is_none() {
        return sentences;
    }
    sentences.push(format!(
        "A desaturation was defined as oxygen saturation (SpO2) {}.",
        describe(rules.desaturation.rule(), "%")
    ));
    let combined = &rules.combined;
    if heart.is_some() || physiology.beats.len() > 0 {
        let within_s = combined.together_within_s;
        sentences.push(format!(
            "A bradycardia and a desaturation were considered to be associated if they were \
                 at most {within_s} s apart."
        ));
    }
    if physiology.breaths.is_some() {
        let ([heart_start_s, heart_end_s], [start_s, end_s]) =
            (combined.bradycardia_within_s, combined.desaturation_within_s);
        sentences.push(format!(
            "A cessation of breathing was associated with a desaturation if SpO2 fell below {} % \
             within {start_s} s of its start or {end_s} s of its end, and with a bradycardia if \
             one began within {heart_start_s} s of its start or {heart_end_s} s of its end \
             (after Lee et al. 2012).",
            combined.below_percent
        ));
    }
    sentences
}

pub fn features(analysis: &Analysis) -> Option<String> {
    let (features, settings) = (analysis.trends()?, &analysis.settings.trends);
    let windows = match settings.window {
        WindowLength::Seconds(length_s) => format!("in windows of {}", describe_duration(length_s)),
        _ => "over the whole recording".into(),
    };
    let mut text = format!(
        "The mean, standard deviation, skewness and kurtosis of each trend were calculated \
         {windows}."
    );
    if features.numbers(HEART_SPO2[0].column).is_some_and(|values| values.iter().any(|value| value.is_finite())) {
        let origin = if analysis.physiology.trends.heart.is_none() { ", taken from the beats every 2 s," } else { "" };
        text += &format!(
            " The maximum cross-correlation of heart rate{origin} and SpO2 was taken over lags \
             of up to {} s (Fairchild and Lake 2018), and its chance level was the mean over \
             surrogate data made by circular shifts of at least {} s.",
            settings.longest_lag_s, settings.least_shift_s
        );
    }
    Some(text)
}
