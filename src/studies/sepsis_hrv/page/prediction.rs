//! The report of `predict` with a model of sepsis. What the model extrapolates is drawn apart, and is in no headline.

use super::roc::area_in_words;
use super::terms;
use crate::document::figure::{Axis, Curve, Figure, Layer, Plot};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::median;
use crate::recording::describe_duration;
use crate::studies::sepsis_hrv::model::{Prediction, SepsisModel};
use crate::studies::sepsis_hrv::segments::Runs;
use crate::studies::{Context, StudyResult, papers};

/// `predictions` ascend in time, and there is at least one.
pub(in crate::studies::sepsis_hrv) fn report(
    model: &SepsisModel,
    name: &str,
    predictions: &[Prediction],
    context: &Context,
) -> StudyResult {
    let mut result = frame(model, context);
    headline(model, name, predictions, context, &mut result);
    for (place, range) in model.features.iter().enumerate() {
        match predictions.iter().filter(|own| range.is_outside(own.values[place])).count() {
            0 => {}
            _ if predictions.len() == 1 => result.notes.warn(format!("{name}: {}", range.warning())),
            outside => {
                result.notes.warn(format!("{name}: in {outside} of {} runs, {}", predictions.len(), range.warning()))
            }
        }
    }
    let section = Section::new(name).figures([course(model, name, predictions, context)]);
    result.sections.push(if model.features.is_empty() { section } else { section.table(ranges(model, predictions)) });
    result
}

fn is_supported(prediction: &Prediction) -> bool {
    !prediction.is_extrapolated && !prediction.probability.is_nan()
}

fn headline(model: &SepsisModel, name: &str, predictions: &[Prediction], context: &Context, result: &mut StudyResult) {
    let supported: Vec<&Prediction> = predictions.iter().filter(|own| is_supported(own)).collect();
    let Some(highest) = supported.iter().max_by(|a, b| a.probability.total_cmp(&b.probability)) else {
        result.findings.push(format!(
            "{name}: no probability of {} can be given, because the recording lies outside the \
             range of the model's training data. The values in predictions.csv are \
             extrapolations.",
            model.outcome
        ));
        result.key_figures.insert(0, ("Probability".into(), "Out of range".into()));
        return;
    };
    let (first, settings, mut figures) = (&predictions[0], &context.study.sepsis_hrv, Vec::new());
    let (label, basis) = match settings.segment.runs {
        Runs::First => ("Probability, first run", "for the first run of beats, which is the run that the study uses"),
        Runs::All => ("Probability", "from the median over the recording's runs of beats"),
    };
    let mut text = format!("{name}: the first run of beats gives no probability within the model's range.");
    if is_supported(first) {
        let [probability, low, high] = [first.probability, first.interval.low, first.interval.high].map(words::percent);
        let confidence = words::percent(context.study.confidence);
        text = format!(
            "{name}: the probability of {} is {probability} ({confidence} CI {low} to {high}) \
             {basis}.",
            model.outcome
        );
        figures.push((label, probability));
    }
    let extrapolated = predictions.iter().filter(|own| own.is_extrapolated).count();
    if predictions.len() > 1 {
        let probabilities: Vec<f64> = supported.iter().map(|own| own.probability).collect();
        let [typical, peak] = [median(&probabilities), highest.probability].map(words::percent);
        text += &format!(
            " Over {} within the model's range, the median probability is {typical}, and the highest is {peak}, after {}.",
            words::counted(supported.len(), "run"),
            describe_duration(highest.end_s)
        );
        figures.extend([("Median", typical), ("Highest", peak)]);
    }
    if extrapolated > 0 {
        text += &format!(
            " These results exclude {} outside the range of the training data.",
            words::counted(extrapolated, "run")
        );
        figures.push(("Runs out of range", format!("{extrapolated} of {}", predictions.len())));
    }
    if !model.beats_chance(&settings.model) {
        text += " The model was not clearly better than chance in cross-validation, so do not rely \
             on it.";
    }
    result.findings.push(text);
    result.key_figures.splice(0..0, figures.into_iter().map(|(label, value)| (label.to_owned(), value)));
}

/// The line breaks where two runs do not touch, and at an extrapolated one.
fn course(model: &SepsisModel, name: &str, predictions: &[Prediction], context: &Context) -> Figure {
    let last_s = predictions.last().map_or(0.0, |own| own.end_s);
    let (unit, unit_s) = if last_s > 3.0 * 3600.0 { ("hours", 3600.0) } else { ("minutes", 60.0) };
    let mut drawn: Vec<Option<&Prediction>> = Vec::new();
    for (place, own) in predictions.iter().enumerate() {
        drawn.extend((place > 0 && predictions[place - 1].end_s < own.start_s).then_some(None));
        drawn.push(is_supported(own).then_some(own));
    }
    let along = |value: &dyn Fn(&Prediction) -> f64| drawn.iter().map(|own| own.map_or(f64::NAN, value)).collect();
    let line =
        Curve { name: "Probability".into(), x: along(&|own| own.end_s / unit_s), y: along(&|own| own.probability) };
    let (low, high) = (along(&|own| own.interval.low), along(&|own| own.interval.high));
    let mut layers = vec![Layer::Level { name: "Prevalence in the training cohort".into(), y: model.prevalence() }];
    if predictions.iter().any(is_supported) {
        let band = Layer::Band { name: line.name.clone(), x: line.x.clone(), low, high };
        layers.extend([band, Layer::Line(line.clone()), Layer::Points { points: line, labels: Vec::new() }]);
    }
    let outside = predictions.iter().filter(|own| own.is_extrapolated).map(|own| (own.end_s / unit_s, own.probability));
    let outside = Curve::new("Extrapolated: outside the model's range", outside);
    layers.extend((!outside.x.is_empty()).then_some(Layer::Doubtful(outside)));

    let (time, chance) =
        (format!("Time from the start of the recording ({unit})"), format!("Probability of {}", model.outcome));
    // The margin keeps a marker at 0 or 1 whole.
    Figure::new(
        format!("Probability over time: {name}"),
        time,
        Axis::between(chance, -0.03, 1.03),
        Plot::Layers(layers),
    )
    .caption(format!(
        "Each point is plotted at the end of the run of beats from which it was calculated. The \
         band is the {} confidence interval, which reflects only the uncertainty of the \
         coefficients.",
        words::percent(context.study.confidence)
    ))
}

fn ranges(model: &SepsisModel, predictions: &[Prediction]) -> DisplayTable {
    let header = ["Feature", "This recording: median (IQR)", "Range in the training cohort", "Values out of range"];
    let mut shown = DisplayTable::new("Features used by the model", header);
    for (place, (term, range)) in model.terms().iter().zip(&model.features).enumerate() {
        let values: Vec<f64> = predictions.iter().map(|own| own.values[place]).collect();
        let outside = values.iter().filter(|&&value| range.is_outside(value)).count();
        let extent = format!("{} to {}", words::number(range.lowest), words::number(range.highest));
        shown.push([
            term.label(),
            words::median_and_quartiles(&values),
            extent,
            format!("{outside} of {}", values.len()),
        ]);
        shown.stress_if(outside > 0);
    }
    shown
}

/// What does not depend on the recording.
fn frame(model: &SepsisModel, context: &Context) -> StudyResult {
    let settings = &context.study.sepsis_hrv;
    let area = words::with_interval(model.cross_validated_area, model.area_interval(), area_in_words);
    let (runs, subject) = match settings.segment.runs {
        Runs::First => (format!("advanced in steps of {} beats", settings.model.prediction_step_beats), "each run's"),
        Runs::All => ("and their medians were taken over all such runs".into(), "the recording's"),
    };
    let mut result = StudyResult {
        title: format!("Probability of {}", model.outcome),
        subtitle: format!("From a logistic model fitted on {} cases and {} controls", model.cases, model.controls),
        key_figures: vec![("The model's cross-validated AUC".into(), area.clone())],
        methods: format!(
            "The measures of Beuchée et al. (2009) were calculated with neorhythm {} on runs of \
             {} RR intervals without a gap, {runs}. A logistic model{}, fitted to {} cases and \
             {} controls with a cross-validated area under the receiver operating characteristic \
             curve (AUC) of {area}, was used to estimate {subject} probability. Probabilities \
             for which a term lay outside its range in the training cohort were marked as \
             extrapolated and excluded from the summary.",
            env!("CARGO_PKG_VERSION"),
            settings.segment.beats,
            if model.features.is_empty() { String::new() } else { format!(" of {}", terms::in_words(&model.terms())) },
            model.cases,
            model.controls,
        ),
        references: vec![papers::BEUCHEE.into()],
        ..StudyResult::default()
    };
    let share = words::percent(model.prevalence());
    result.notes.say(format!(
        "the probability applies to infants similar to the training cohort, of whom {share} were \
         cases"
    ));
    if model.features.is_empty() {
        result.notes.warn(
            "the model contains no feature, so the probability for every recording is the \
             prevalence in the training cohort",
        );
    } else if !model.beats_chance(&settings.model) {
        result.notes.warn(format!("this model was not clearly better than chance: its cross-validated AUC is {area}"));
    }
    result
}
