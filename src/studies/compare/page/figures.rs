//! The forest plots, and the plots that show each infant.

use super::wording;
use crate::document::figure::{Axis, Curve, Figure, ForestRow, Layer, Plot, Sample};
use crate::document::{Section, words};
use crate::studies::Context;
use crate::studies::compare::effects::{Effect, Tested};
use crate::studies::compare::features::Measured;
use crate::studies::compare::model::Kind;
use crate::studies::compare::question::Question;
use crate::studies::compare::ranks::infant_values;
use crate::studies::page::column_heading;

/// One of the event rates, and one of the other measures.
pub(super) fn forests(question: &Question, effects: &[&Effect], term: usize, context: &Context) -> Vec<Figure> {
    let (mut rates, mut others) = (Vec::new(), Vec::new());
    for effect in effects.iter().filter(|effect| effect.tested.tests.is_ok()) {
        let Tested { measured, kind, q_value, infants, .. } = &effect.tested;
        let standardised = effect.modelled.map(|value| value / effect.deviation);
        let (rows, [estimate, low, high]) =
            if *kind == Kind::RateRatio { (&mut rates, effect.bounds()) } else { (&mut others, standardised) };
        let (label, is_stressed) =
            (format!("{}, n = {infants}", measured.heading), *q_value < context.study.significance);
        rows.push(ForestRow { label, estimate, low, high, is_stressed });
    }
    let (contrast, confidence) = (wording::contrast(question, term), words::percent(context.study.confidence));
    let caption = |more: &str| {
        format!(
            "The effects are {}.{more} Bars are {confidence} confidence intervals, which are not corrected for multiple \
             comparisons. A filled marker has q < {}, the dashed line marks no effect, and n is the number of infants.",
            wording::adjustment(question),
            context.study.significance
        )
    };
    let ratio = Axis { logarithmic: !question.by.is_number(), ..format!("Rate ratio for {contrast}").into() };
    let standardised = format!("Standardised effect (SD) of {contrast}").into();
    let divided =
        " Each is divided by the measure's SD over all recordings, on the logarithmic scale if its effect is a ratio.";
    let plots = [("Event rates", ratio, rates, 1.0, ""), ("Standardised effects", standardised, others, 0.0, divided)];
    let drawn = plots.into_iter().filter(|(_, _, rows, ..)| !rows.is_empty());
    drawn
        .map(|(title, x, rows, no_effect, more)| {
            Figure::new(title, x, "", Plot::Forest { rows, no_effect }).caption(caption(more))
        })
        .collect()
}

/// The measures with the smallest p-values.
pub(super) fn infants(question: &Question, effects: &[Effect]) -> Option<Section> {
    let mut order: Vec<&Effect> = effects.iter().collect();
    // An effect without a test comes last.
    let p_value =
        |effect: &Effect| if effect.silent_level.is_some() { 1.0 } else { effect.tested.larger_p_value().min(2.0) };
    order.sort_by(|a, b| p_value(a).total_cmp(&p_value(b)));
    let mut shown: Vec<&Tested> = Vec::new();
    for Effect { tested, .. } in order {
        let values = || tested.measured.values.iter().filter(|value| !value.is_nan());
        let varies = values().any(|value| Some(value) != values().next());
        if varies && shown.iter().all(|earlier| earlier.measured.name != tested.measured.name) {
            shown.push(tested);
        }
    }
    let mut text = "These figures show the values as they were measured.".to_owned();
    if shown.len() > question.settings.plotted_measures {
        shown.truncate(question.settings.plotted_measures);
        text += &format!(" They are of the {} measures with the smallest p-values.", shown.len());
    }
    let figure = |Tested { measured, kind, .. }: &&Tested| {
        let rows = measured.rows();
        let y = Axis { logarithmic: *kind == Kind::Ratio, ..measured.heading.clone().into() };
        let (recordings, infants) = (rows.len(), question.count_infants(&rows));
        let (plot, point) = match question.by.is_number() {
            true => (courses(question, measured), "one recording"),
            false => (boxes(question, measured), "one infant in one group"),
        };
        let has_lines =
            if question.by.is_number() { infants < recordings } else { !question.changing_infants(&rows).is_empty() };
        let caption = format!(
            "Measured values from {} of {}. Each point is {point}{}.{}",
            words::counted(recordings, "recording"),
            words::counted(infants, "infant"),
            if has_lines { ", and lines join the points of one infant" } else { "" },
            if question.adjust.is_empty() {
                ""
            } else {
                " The adjustment applies to the effects, not to these points."
            }
        );
        Figure::new(&measured.heading, column_heading(&question.by.name), y, plot).caption(caption)
    };
    (!shown.is_empty()).then(|| Section::new("Each infant").text(text).figures(shown.iter().map(figure)))
}

fn boxes(question: &Question, measured: &Measured) -> Plot {
    let infants: Vec<usize> = question.by_infant(&measured.rows()).into_keys().collect();
    let sample = |(level, name): (usize, &String)| {
        let values = infant_values(question, measured, level);
        Sample {
            name: name.clone(),
            values: infants.iter().map(|infant| values.get(infant).copied().unwrap_or(f64::NAN)).collect(),
            labels: infants.iter().map(|&infant| question.members[infant].subject.clone()).collect(),
        }
    };
    Plot::Boxes { samples: question.by.levels.iter().enumerate().map(sample).collect(), paired: true }
}

fn courses(question: &Question, measured: &Measured) -> Plot {
    let (rows, mut joined) = (measured.rows(), Vec::new());
    let point = |&row: &usize| (question.by.values[row], measured.values[row]);
    for mut own in question.by_infant(&rows).into_values().filter(|own| own.len() > 1) {
        own.sort_by(|a, b| point(a).0.total_cmp(&point(b).0));
        joined.extend(own.iter().map(point).chain([(f64::NAN, f64::NAN)]));
    }
    let labels = rows.iter().map(|&row| question.members[row].subject.clone()).collect();
    Plot::Layers(vec![
        Layer::Guide(Curve::new("", joined)),
        Layer::Points { points: Curve::new("", rows.iter().map(point)), labels },
    ])
}
