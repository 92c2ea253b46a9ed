//! The page of `predict`: the risk over one recording.

use std::collections::BTreeSet;

use super::wording::decimals;
use crate::document::figure::{Curve, Figure, Layer, Plot};
use crate::document::{Section, words};
use crate::recording::{Notes, Span, describe_duration};
use crate::studies::before_event::model::RiskModel;
use crate::studies::before_event::settings::HOUR_S;
use crate::studies::{Context, StudyResult};

/// The risk at the end of one window.
pub(in crate::studies::before_event) struct Predicted {
    pub span: Span,
    /// NaN if there is none.
    pub probability: f64,
    pub is_alarm: bool,
    pub lacks_baseline: bool,
    /// The model's measures that have no value, and those beyond its training data.
    pub missing: BTreeSet<String>,
    pub outside: BTreeSet<String>,
}

impl Predicted {
    pub fn notes(&self) -> String {
        let notes = [
            self.lacks_baseline.then(|| "there is no baseline yet".to_owned()),
            (!self.missing.is_empty()).then(|| format!("no value of {}", words::list(&self.missing))),
            (!self.outside.is_empty()).then(|| format!("outside the model's range: {}", words::list(&self.outside))),
        ];
        notes.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }
}

pub(in crate::studies::before_event) fn report(
    model: &RiskModel,
    name: &str,
    predicted: &[Predicted],
    context: &Context,
) -> StudyResult {
    let (study, fit) = (&context.study.before_event, &model.fit);
    let known: Vec<&Predicted> = predicted.iter().filter(|own| !own.probability.is_nan()).collect();
    let alarms: Vec<&Predicted> = known.iter().copied().filter(|own| own.is_alarm).collect();
    let highest = known.iter().max_by(|a, b| a.probability.total_cmp(&b.probability));
    let (highest, at_s) = highest.map_or((f64::NAN, 0.0), |own| (own.probability / fit.prevalence, own.span.end_s));
    let raised = alarms.first().map_or("No alarm was raised".into(), |first| {
        let (count, time) = (words::counted(alarms.len(), "alarm"), describe_duration(first.span.end_s));
        format!("The model raised {count}, the first after {time}")
    });
    let accuracy = match model.auc.map(|limits| (limits[1] > 0.5, limits.map(decimals))) {
        Some((true, [area, low, high])) => format!("The model's cross-validated AUC was {area} ({low} to {high})."),
        Some((false, [area, low, high])) => format!(
            "The model did not clearly beat chance (cross-validated AUC {area}, {low} to {high}), so do not rely on this risk."
        ),
        None => "The model could not be validated, so do not rely on this risk.".into(),
    };
    let early = match known.iter().filter(|own| own.lacks_baseline).count() {
        0 => String::new(),
        count => format!(
            " In {count} of {} there was no baseline, which takes at least {} h of recording. The model cannot see a \
             change in those, so the absence of an alarm there means little.",
            words::counted(known.len(), "window"),
            words::significant(study.model.baseline_lag_h + study.least_baseline_h, 4)
        ),
    };
    let finding = format!(
        "{name}: the relative risk was highest after {}, at {}. {raised}.{early} {accuracy}",
        describe_duration(at_s),
        words::number(highest)
    );

    let mut notes = Notes::default();
    let mut mention = |names: fn(&Predicted) -> &BTreeSet<String>, text: &str| {
        let all: BTreeSet<&String> = predicted.iter().flat_map(names).collect();
        if let count @ 1.. = predicted.iter().filter(|own| !names(own).is_empty()).count() {
            notes.warn(format!("{name}: in {count} of {} windows {text}: {}", predicted.len(), words::list(all)));
        }
    };
    mention(|own| &own.missing, "a measure is missing, and counts as its event-free mean in the model's cohort");
    mention(|own| &own.outside, "a measure lies outside the range that the model was fitted on");
    StudyResult {
        title: format!("Risk of an event: {}", study.event),
        subtitle: format!("The risk of an event within {} h, from the data up to each moment.", study.horizon_h),
        key_figures: vec![
            ("Windows with a risk".into(), words::count(known.len())),
            ("Highest relative risk".into(), words::number(highest)),
            ("Alarms".into(), words::count(alarms.len())),
        ],
        findings: vec![finding],
        sections: vec![Section::new(name).figures([figure(model, name, predicted, context)])],
        methods: format!(
            "The risk of an event within {} h was estimated with neorhythm {} at the end of each window of {} h, from \
             earlier data only, by a ridge logistic model of {} that was fitted on {} and {}. The relative risk is that \
             probability divided by the prevalence in the training data ({}).",
            study.horizon_h,
            env!("CARGO_PKG_VERSION"),
            study.window_h,
            words::counted(fit.terms.len(), "term"),
            words::counted(model.cases, "case"),
            words::counted(model.controls, "control"),
            words::percent(fit.prevalence)
        ),
        notes,
        ..StudyResult::default()
    }
}

fn figure(model: &RiskModel, name: &str, predicted: &[Predicted], context: &Context) -> Figure {
    let (study, fit) = (&context.study.before_event, &model.fit);
    let point = |own: &Predicted| (own.span.end_s / HOUR_S, own.probability / fit.prevalence);
    let runs = predicted.chunk_by(|before, after| after.span.start_s - before.span.end_s < 1.0);
    let line = runs.flat_map(|run| run.iter().map(point).chain([(f64::NAN, f64::NAN)]));
    let marked = |name: &str, holds: fn(&Predicted) -> bool| {
        Some(Curve::new(name, predicted.iter().filter(|own| holds(own)).map(point))).filter(|curve| !curve.x.is_empty())
    };
    let mut layers = vec![Layer::Line(Curve::new("Relative risk", line))];
    layers.extend(
        marked("Relative risk", |own| !own.lacks_baseline).map(|points| Layer::Points { points, labels: Vec::new() }),
    );
    layers.extend(marked("No baseline yet", |own| own.lacks_baseline).map(Layer::Doubtful));
    layers.extend(marked("Alarm", |own| own.is_alarm).map(Layer::Highlight));
    layers.push(Layer::Level { name: "Alarm threshold".into(), y: fit.threshold / fit.prevalence });
    layers.push(Layer::Level { name: "The cohort's average risk".into(), y: 1.0 });
    let y = format!("Relative risk of an event within {} h", study.horizon_h);
    Figure::new(format!("Risk over {name}"), "Hours from the start of the recording", y, Plot::Layers(layers)).caption(format!(
        "The figure shows {} of {} h, each drawn at its end. A relative risk of 1 is the average in the model's cohort, a probability of {}. \
         After an alarm no other is raised for {} h.",
        words::counted(predicted.len(), "window"),
        study.window_h,
        words::percent(fit.prevalence),
        study.model.silence_h
    ))
}
