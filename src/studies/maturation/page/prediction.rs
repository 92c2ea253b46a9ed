//! The report of `predict` with a model of age.

use super::wording::fixed;
use super::{charts, methods};
use crate::document::figure::{Curve, Figure, Layer};
use crate::document::{DisplayTable, Section, words};
use crate::studies::maturation::AGE;
use crate::studies::maturation::features::Feature;
use crate::studies::maturation::fitting::Estimator;
use crate::studies::maturation::growth::Chart;
use crate::studies::maturation::measures::RecordingFeatures;
use crate::studies::maturation::model::{AgeModel, Estimate, FeatureCentile, SchemeModel};
use crate::studies::maturation::schemes::{in_words, initials};
use crate::studies::{Context, StudyResult, papers};

pub(in crate::studies::maturation) fn report(
    model: &AgeModel,
    name: &str,
    measured: &RecordingFeatures,
    estimate: &Estimate,
    context: &Context,
) -> StudyResult {
    let mut result = frame(model, measured, context);
    result.key_figures = key_figures(estimate, context);
    result.findings.push(finding(name, estimate, context));

    warnings(estimate, context).for_each(|warning| result.notes.warn(format!("{name}: {warning}")));
    if let Some(remark) = fallback(model, estimate) {
        result.notes.say(format!("{name}: {remark}"));
    }
    if estimate.true_weeks.is_nan() {
        result.notes.say(format!(
            "to place the recording on the growth chart, pass --pma-weeks or a cohort sheet with \
             {AGE}"
        ));
    }

    let place =
        |chart: &Chart, value: f64| placed(&relabelled(chart, context), name, estimate.true_weeks, value, context);
    let of_age =
        estimate.model.age_chart.iter().map(|chart| place(chart, estimate.weeks).caption(charts::bands(context)));
    let section = Section::new(name).figures(of_age).table(feature_centiles(estimate, context));
    result.sections.push(section.figures(estimate.feature_centiles().map(|own| place(own.chart, own.value))));
    result
}

/// What the report warns of and remarks on, which `predictions.csv` repeats.
pub(in crate::studies::maturation) fn remarks(model: &AgeModel, estimate: &Estimate, context: &Context) -> Vec<String> {
    warnings(estimate, context).chain(fallback(model, estimate)).collect()
}

fn warnings(estimate: &Estimate, context: &Context) -> impl Iterator<Item = String> {
    estimate.warnings.iter().cloned().chain(estimate.model.weakness(context))
}

fn fallback(model: &AgeModel, estimate: &Estimate) -> Option<String> {
    let [used, best] = [estimate.model.scheme, model.best.scheme].map(initials);
    (used != best).then(|| {
        format!(
            "the recording lacks the windows or a feature that the {best} model needs, so the \
             {used} model was used"
        )
    })
}

/// An older model's chart may hold a label that the catalogue has since changed.
fn relabelled(chart: &Chart, context: &Context) -> Chart {
    let feature = Feature::all(&context.analysis.hrv).into_iter().find(|feature| feature.name == chart.name);
    Chart { label: feature.map_or_else(|| chart.label.clone(), |feature| feature.label), ..chart.clone() }
}

fn frame(model: &AgeModel, measured: &RecordingFeatures, context: &Context) -> StudyResult {
    let describe = |model: &SchemeModel| {
        format!(
            "{} ({} recordings of {} infants; cross-validated mean absolute error {} weeks)",
            initials(model.scheme),
            model.recordings,
            model.infants,
            fixed(model.unseen_infants.mae_weeks, 2)
        )
    };
    let [youngest, oldest] = model.best.ages_weeks.map(|age_weeks| fixed(age_weeks, 1));
    let mut result = StudyResult {
        title: "Autonomic age".into(),
        subtitle: format!("From a model fitted on {} infants of {youngest} to {oldest} weeks", model.best.infants),
        methods: format!(
            "{} Autonomic age was estimated from {} of postmenstrual age, using the first of the \
             following schemes for which the recording had windows: {}.",
            methods::features(&[measured], context),
            match model.best.estimator {
                Estimator::Mixed => "the fixed effects of a linear mixed model",
                Estimator::Marginal => "a marginal linear model",
            },
            model.all().map(describe).collect::<Vec<_>>().join(", then ")
        ),
        references: vec![papers::LAVANGA.into()],
        ..StudyResult::default()
    };
    result.notes.say(
        "the estimate and the centiles compare an infant with the model's training cohort, \
             and are not clinical reference values",
    );
    result
}

fn key_figures(estimate: &Estimate, context: &Context) -> Vec<(String, String)> {
    let [weeks, low, high] = [estimate.weeks, estimate.interval.low, estimate.interval.high].map(|age| fixed(age, 1));
    let mut figures = vec![
        ("Autonomic age".to_owned(), format!("{weeks} weeks")),
        (format!("{} prediction interval", words::percent(context.study.confidence)), format!("{low} to {high}")),
    ];
    if !estimate.true_weeks.is_nan() {
        let gap = format!("{:+.1} weeks", estimate.weeks - estimate.true_weeks);
        figures.extend([
            ("Difference from postmenstrual age".into(), gap),
            ("Centile for age".into(), centile(estimate.centile)),
        ]);
    }
    let error = fixed(estimate.model.unseen_infants.mae_weeks, 2);
    figures.push(("The model's cross-validated MAE".into(), format!("{error} weeks")));
    figures
}

fn finding(name: &str, estimate: &Estimate, context: &Context) -> String {
    let [weeks, low, high] = [estimate.weeks, estimate.interval.low, estimate.interval.high].map(|age| fixed(age, 1));
    let mut text = format!(
        "{name}: the autonomic age is {weeks} weeks ({} prediction interval {low} to {high}), \
         estimated from the windows {}.",
        words::percent(context.study.confidence),
        in_words(estimate.model.scheme)
    );
    let gap = estimate.weeks - estimate.true_weeks;
    if !gap.is_nan() {
        let side = if gap < 0.0 { "behind" } else { "ahead of" };
        text += &format!(
            " This is {:.1} weeks {side} the postmenstrual age of {:.1} weeks",
            gap.abs(),
            estimate.true_weeks
        );
        if !estimate.centile.is_nan() {
            text += &format!("; the centile for that age is {}", centile(estimate.centile));
        }
        text += ".";
    }
    if estimate.is_extrapolated {
        text += " This is an extrapolation, because a feature lies outside the range of the model's \
             training data.";
    }
    if let Some(weakness) = estimate.model.weakness(context) {
        text += &format!(" Do not rely on it, because {weakness}.");
    }
    text
}

/// A chart says little about its far tails.
fn centile(value: f64) -> String {
    match value {
        ..1.0 => "below 1".into(),
        _ if value > 99.0 => "above 99".into(),
        _ => fixed(value, 0),
    }
}

fn feature_centiles(estimate: &Estimate, context: &Context) -> DisplayTable {
    let header = ["Feature", "This recording", "Median for age", "Centile for age", "Used by the model"];
    let mut table = DisplayTable::new(format!("Features of the windows {}", in_words(estimate.model.scheme)), header);
    for FeatureCentile { chart, value, median_for_age, centile: place, is_in_model } in estimate.feature_centiles() {
        let (label, used) = (relabelled(chart, context).label, if is_in_model { "yes" } else { "no" });
        table.push([label, words::number(value), words::number(median_for_age), centile(place), used.into()]);
    }
    table
}

/// Without the true age, the value is a level across the chart.
fn placed(chart: &Chart, name: &str, true_weeks: f64, value: f64, context: &Context) -> Figure {
    let mark = match true_weeks.is_nan() {
        true => Layer::Level { name: name.into(), y: value },
        false => Layer::Highlight(Curve::new(name, [(true_weeks, value)])),
    };
    chart.figure(format!("Growth chart: {}", chart.label), &context.study.maturation.centiles, [mark])
}
