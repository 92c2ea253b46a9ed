//! The models of age in the report and in their tables: the paper's tables 4 and 5, and the saved model.

use super::features::Group;
use super::growth::AGE_LABEL;
use super::measures::Measured;
use super::model::{AUTONOMIC_AGE_LABEL, Accuracy, AgeModel, SchemeModel};
use super::validation::{ModelSet, Models, Split, Validated, Validation};
use super::{AGE, features, fixed, in_words, initials, page, published};
use crate::dsp::describe::{mean, quantile};
use crate::recording::{Notes, Row, Table};
use crate::studies::figure::{Curve, Figure, Layer, Plot};
use crate::studies::{Cohort, Context, DisplayTable, Section, StudyResult, sheet, words};

type Score = fn(&Split) -> f64;

/// The columns of a split.
const SCORES: [(&str, Score); 6] = [
    ("mae_weeks", |split| split.mae_weeks),
    ("baseline_mae_weeks", |split| split.baseline_mae_weeks),
    ("r2_train", |split| split.r2_train),
    ("r2_test", |split| split.r2_test),
    ("f_p_value", |split| split.f_p_value),
    ("features_kept", |split| split.features as f64),
];

pub(super) fn report(
    models: &Models,
    saved: Option<&AgeModel>,
    cohort: &Cohort<Measured>,
    context: &Context,
    result: &mut StudyResult,
) {
    models.main().for_each(|set| comment_on(set, &mut result.notes));
    let mut section = Section::new("Models of age").table(accuracy(models)).table(selections(models, context));
    if models.sets.iter().any(|set| !set.is_main_rate) {
        section = section.table(rates(models));
    }
    result.sections.push(section);
    result.tables.extend(tables(models, context));

    let best = saved.and_then(|saved| Some((saved, set_of(models, &saved.best)?)));
    let Some((saved, (set, validated))) = best else {
        result.findings.push("No model of age could be fitted and validated; models.csv says why.".into());
        result.notes.warn("no model was saved");
        return;
    };
    conclude(&saved.best, validated, context, result);
    let section = Section::new("The saved model").text(introduce(saved)).table(coefficients(saved, context));
    let chart = age_chart(&saved.best, set, context);
    result.sections.push(section.figures([unseen_figure(set, validated)].into_iter().chain(chart)));
    result.tables.push(("fitted", fitted(saved, models, cohort, context)));
}

fn set_of<'m, 'a>(models: &'m Models<'a>, saved: &SchemeModel) -> Option<(&'m ModelSet<'a>, &'m Validated)> {
    let set = models.main().find(|set| set.data.sample.scheme == saved.scheme)?;
    Some((set, set.full()?))
}

fn comment_on(set: &ModelSet, notes: &mut Notes) {
    let (data, scheme) = (&set.data, initials(set.data.sample.scheme));
    if !data.scarce.is_empty() {
        let features = words::list(data.scarce.clone());
        notes.warn(format!("{scheme}: too many recordings lack {features}, which the models therefore leave out"));
    }
    if data.incomplete > 0 {
        notes.warn(format!("{scheme}: recordings left out of the models for a missing feature: {}", data.incomplete));
    }
    if let Some((_, Err(reason))) = set.models.iter().find(|(group, _)| *group == Group::All) {
        notes.warn(format!("{scheme} has no model: {reason}"));
    }
    let splits = set.models.iter().filter_map(|(_, model)| model.as_ref().ok()).flat_map(|model| &model.splits);
    match splits.filter(|(_, split)| split.is_err()).count() {
        0 => {}
        failed => notes.warn(format!("{scheme}: splits that could not be fitted: {failed}; splits.csv says why")),
    }
}

fn conclude(best: &SchemeModel, validated: &Validated, context: &Context, result: &mut StudyResult) {
    let Accuracy { mae_weeks, baseline_mae_weeks, q_value, beats_the_mean, .. } = best.unseen_infants;
    let as_published = |score: Score| validated.median(Validation::AsPublished, score);
    let [error, baseline, paper_error, paper_r2] =
        [mae_weeks, baseline_mae_weeks, as_published(|split| split.mae_weeks), as_published(|split| split.r2_test)]
            .map(|value| fixed(value, 2));
    let verdict = match beats_the_mean {
        true => "Heart-rate variability tells the age of infants that the model has not seen",
        false => "On infants that it has not seen, the model of age does not clearly beat the mean age",
    };
    let test = q_value.map(|q_value| format!(" ({})", words::p_equals('q', q_value))).unwrap_or_default();
    result.findings.push(format!(
        "{verdict}: from the windows {}, its mean absolute error is {error} weeks, against {baseline} for the mean \
         age{test}.",
        in_words(best.scheme)
    ));
    result.findings.push(match best.features.is_empty() {
        true => "The LASSO kept no feature for that model.".into(),
        false => format!(
            "That model uses {}. Validated as in the paper, its error is {paper_error} weeks and its test R² \
             {paper_r2}.",
            best.terms(context).join("; ")
        ),
    });
    let errors = [
        ("Error on unseen infants", error),
        ("Error of the mean age", baseline),
        ("Error, the paper's way", paper_error),
    ];
    result.key_figures.extend(errors.map(|(label, weeks)| (label.to_owned(), format!("{weeks} weeks"))));
    best.weakness().into_iter().for_each(|weakness| result.notes.warn(weakness));
}

/// The median with the interquartile range, as the paper prints it.
fn with_range(model: &Validated, validation: Validation, score: Score) -> String {
    let values = model.values(validation, score);
    let [low, middle, high] = [0.25, 0.5, 0.75].map(|share| quantile(&values, share));
    if middle.is_nan() { fixed(middle, 2) } else { format!("{middle:.2} ({:.2})", high - low) }
}

fn name(set: &ModelSet, group: Group) -> String {
    format!("{}, {group}", initials(set.data.sample.scheme))
}

fn accuracy(models: &Models) -> DisplayTable {
    let header = [
        "Model",
        "Unseen infants: MAE",
        "MAE of the mean",
        "Test R²",
        "Paper's way: MAE",
        "Train R²",
        "Test R²",
        "F-test p",
    ];
    let mut table = DisplayTable::new("Accuracy, in weeks", header).published(["Published MAE"]).caption(
        "Median (interquartile range) over the splits; MAE is the mean absolute error. The first three columns hold \
         whole infants out and choose the features without them: they say what to expect for a new infant. The paper's \
         way chooses the features on all recordings and lets an infant fall on both sides of a split. Its best R² is \
         0.75 in its abstract and 0.68 in its conclusion.",
    );
    for set in models.main() {
        for (group, model) in &set.models {
            let mut cells = vec![name(set, *group)];
            if let Ok(model) = model {
                let unseen = |score| with_range(model, Validation::UnseenInfants, score);
                let paper = |score| with_range(model, Validation::AsPublished, score);
                cells.extend([unseen(|s| s.mae_weeks), unseen(|s| s.baseline_mae_weeks), unseen(|s| s.r2_test)]);
                cells.extend([paper(|s| s.mae_weeks), paper(|s| s.r2_train), paper(|s| s.r2_test)]);
                cells.push(words::p(model.median(Validation::AsPublished, |split| split.f_p_value)));
            }
            cells.resize(header.len(), words::number(f64::NAN));
            cells.push(published::error(set.data.sample.scheme, *group).into());
            table.push(cells);
            table.stress_if(*group == Group::All);
        }
    }
    table
}

fn kept_in_words(set: &ModelSet, model: &Validated) -> String {
    let kept = model.selection.votes.iter().filter(|(feature, _)| model.selection.kept.contains(feature));
    let kept: Vec<String> =
        kept.map(|&(feature, runs)| format!("{} ({runs})", set.data.candidates[feature].name)).collect();
    if kept.is_empty() { "none".into() } else { kept.join(", ") }
}

fn selections(models: &Models, context: &Context) -> DisplayTable {
    let settings = &context.study.maturation.model;
    let (runs, folds) = (words::counted(settings.lasso_repeats, "run"), settings.lasso_folds);
    let sameness = match models.main().any(|set| set.full().is_some() && set.data.sample.infant_count() <= folds) {
        true => format!(
            " In a scheme with {folds} infants or fewer, every run has the same folds, so their agreement is no evidence."
        ),
        false => String::new(),
    };
    let table = DisplayTable::new("The features that the LASSO kept", ["Model", "Features"]).published(["Published"]);
    let mut table = table.caption(format!(
        "In brackets, how many of the {runs} chose it. The three estimators of a band nearly coincide, so which \
         of them is chosen is largely chance.{sameness}"
    ));
    for set in models.main() {
        for (group, model) in set.models.iter().filter(|(group, _)| *group != Group::Temporal) {
            let kept = model.as_ref().map_or_else(ToString::to_string, |model| kept_in_words(set, model));
            table.push([name(set, *group), kept, published::selection(set.data.sample.scheme, *group).into()]);
        }
    }
    table
}

fn rates(models: &Models) -> DisplayTable {
    let mut sets: Vec<&ModelSet> = models.sets.iter().collect();
    sets.sort_by(|a, b| a.rate_hz.total_cmp(&b.rate_hz));
    let of_scheme = |main: &ModelSet| {
        let scheme = main.data.sample.scheme;
        sets.iter().filter(move |set| set.data.sample.scheme == scheme)
    };
    let headings = models.main().take(1).flat_map(of_scheme).map(|set| format!("{} Hz", set.rate_hz));
    let mut table = DisplayTable::new("The rate of the fractal features", ["Model".into()].into_iter().chain(headings))
        .caption("MAE in weeks, validated in the paper's way. The paper found that the rate hardly matters.");
    for (main, group) in models.main().flat_map(|set| [(set, Group::Fractal), (set, Group::All)]) {
        let error = |set: &&ModelSet| match set.models.iter().find(|(own, _)| *own == group) {
            Some((_, Ok(model))) => with_range(model, Validation::AsPublished, |split| split.mae_weeks),
            _ => words::number(f64::NAN),
        };
        table.push([name(main, group)].into_iter().chain(of_scheme(main).map(error)));
    }
    table
}

fn tables(models: &Models, context: &Context) -> [(&'static str, Table); 3] {
    let keys = ["scheme", "feature_group", "leaders_rate_hz"];
    let [mut summary, mut splits, mut selection] = [(); 3].map(|()| Table::with_columns(keys));
    for (set, (group, model)) in models.sets.iter().flat_map(|set| set.models.iter().map(move |model| (set, model))) {
        let keys = set.data.sample.keys().with("feature_group", group.name()).with("leaders_rate_hz", set.rate_hz);
        for validation in [Validation::AsPublished, Validation::UnseenInfants] {
            if validation == Validation::UnseenInfants && !set.is_main_rate {
                continue;
            }
            let (keys, model) = (keys.clone().with("validation", validation.name()), model.as_ref());
            let mut row = keys.clone().with("splits", model.map_or(0, |model| model.of(validation).count()));
            for (name, score) in SCORES {
                let values = model.map(|model| model.values(validation, score)).unwrap_or_default();
                row.set(name, quantile(&values, 0.5));
                row.set(format!("iqr_{name}"), quantile(&values, 0.75) - quantile(&values, 0.25));
            }
            summary.push(row.with("notes", model.err().map(ToString::to_string)));

            let own = model.iter().flat_map(|model| &model.splits).filter(|(own, _)| *own == validation);
            for ((_, split), number) in own.zip(1_usize..) {
                let mut row = keys.clone().with("split", number);
                SCORES.into_iter().for_each(|(name, score)| row.set(name, split.as_ref().ok().map(score)));
                splits.push(row.with("notes", split.as_ref().err().map(ToString::to_string)));
            }
        }
        let Ok(Validated { selection: chosen, fit, .. }) = model else { continue };
        let add_estimate = |row: Row, position: Option<usize>| {
            row.with("estimate", position.map(|position| fit.coefficients.estimates[position]))
                .with("standard_error", position.map(|position| fit.coefficients.standard_error(position)))
        };
        let term = |name: String, runs: Option<usize>| {
            let runs = runs.map(|runs| runs as f64 / context.study.maturation.model.lasso_repeats as f64);
            keys.clone().with("feature", name).with("chosen_fraction", runs)
        };
        selection.push(add_estimate(term("intercept".into(), None), Some(0)));
        for feature in set.data.offered(*group) {
            let runs = chosen.votes.iter().find(|(own, _)| *own == feature).map(|&(_, runs)| runs);
            let position = chosen.kept.iter().position(|&kept| kept == feature).map(|place| place + 1);
            selection.push(add_estimate(term(set.data.candidates[feature].term(), runs), position));
        }
    }
    [("models", summary), ("splits", splits), ("coefficients", selection)]
}

fn introduce(saved: &AgeModel) -> String {
    let mut text = format!(
        "model.json holds the model of all features from the windows {}, refitted on all their recordings.",
        in_words(saved.best.scheme)
    );
    if !saved.fallbacks.is_empty() {
        let others: Vec<String> = saved.fallbacks.iter().map(|model| initials(model.scheme)).collect();
        text += &format!(
            " That scheme had the least error on unseen infants{}; as the best of several, the figure is slightly \
             flattering. For a recording without such windows, predict falls back on {}.",
            if saved.best.unseen_infants.beats_the_mean { " among those that beat the mean age" } else { "" },
            others.join(", then ")
        );
    }
    text
}

fn coefficients(saved: &AgeModel, context: &Context) -> DisplayTable {
    let best = &saved.best;
    let header = ["Term", "Weeks per unit", "Standard error", "Range in this cohort"];
    let [infant, residual] = [best.infant_sd_weeks, best.residual_sd_weeks].map(|sd| fixed(sd, 2));
    let mut table = DisplayTable::new("Fixed effects", header).caption(format!(
        "The SD between infants is {infant} weeks, and the residual SD {residual}. The standard errors do not allow \
         for the features having been chosen on these data."
    ));
    let range = |place: usize| {
        let range = &best.features[place];
        format!("{} to {}", words::number(range.lowest), words::number(range.highest))
    };
    for (position, label) in ["Intercept".into()].into_iter().chain(best.terms(context)).enumerate() {
        let [estimate, error] =
            [best.coefficients.estimates[position], best.coefficients.standard_error(position)].map(words::number);
        table.push([label, estimate, error].into_iter().chain(position.checked_sub(1).map(range)));
    }
    table
}

fn unseen_figure(set: &ModelSet, model: &Validated) -> Figure {
    let (data, estimates) = (&set.data, model.unseen_estimates(&set.data));
    let points = Curve::new("", data.ages.iter().copied().zip(estimates.iter().map(|own| mean(own))));
    let identity = Curve::new("No error", [0.0, 1.0].map(|share| quantile(&data.ages, share)).map(|age| (age, age)));
    let layers = vec![Layer::Guide(identity), Layer::Points { points, labels: data.sample.names() }];
    Figure::new("Estimates for unseen infants", AGE_LABEL, AUTONOMIC_AGE_LABEL, Plot::Layers(layers))
        .caption("Each recording's mean estimate over the splits that held its infant out.")
}

fn age_chart(best: &SchemeModel, set: &ModelSet, context: &Context) -> Option<Figure> {
    let sample = &set.data.sample;
    let estimate = |row: &Row| {
        best.coefficients
            .predict(&best.features.iter().map(|range| features::value(row, &range.name)).collect::<Vec<_>>())
    };
    let points = Curve::new("Recordings", sample.visits.iter().map(|visit| (visit.age_weeks, estimate(visit.row))));
    let marks = [Layer::Points { points, labels: sample.names() }];
    let figure = best.age_chart.as_ref()?.figure(
        "Growth chart of the autonomic age".into(),
        &context.study.maturation.centiles,
        marks,
    );
    Some(figure.caption(format!("The saved model's estimates. {}", page::bands(context))))
}

/// What `predict` would say of each recording, and what the models said that had not seen its infant.
fn fitted(saved: &AgeModel, models: &Models, cohort: &Cohort<Measured>, context: &Context) -> Table {
    let mut unseen = std::collections::HashMap::new();
    for (set, model) in saved.all().filter_map(|model| set_of(models, model)) {
        let sample = &set.data.sample;
        let keys = sample.visits.iter().map(|visit| (sample.scheme, visit.member.name.as_str()));
        unseen.extend(keys.zip(model.unseen_estimates(&set.data).iter().map(|own| mean(own))));
    }
    let mut table = Table::default();
    for recording in &cohort.recordings {
        let member = recording.member;
        let keys = Row::default().with("recording", member.name.clone()).with("subject", member.subject.clone());
        table.push(match saved.estimate(&recording.features, sheet::number(member, AGE), context.study.confidence) {
            Ok(estimate) => estimate
                .row(keys)
                .with("unseen_estimate_weeks", unseen.get(&(estimate.model.scheme, member.name.as_str())).copied())
                .with("notes", estimate.warnings.join("; ")),
            Err(reason) => keys.with("notes", reason.to_string()),
        });
    }
    table
}
