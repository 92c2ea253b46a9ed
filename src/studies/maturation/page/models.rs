//! The models of age in the report: the paper's tables 4 and 5, and the saved model.

use super::charts::{self, AGE_LABEL};
use super::published;
use super::wording::fixed;
use crate::document::figure::{Curve, Figure, Layer, Plot};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::{mean, quantile};
use crate::recording::{Notes, Row};
use crate::studies::maturation::features::{self, Group};
use crate::studies::maturation::model::{AUTONOMIC_AGE_LABEL, Accuracy, AgeModel, SchemeModel};
use crate::studies::maturation::models_tables::Score;
use crate::studies::maturation::schemes::{in_words, initials};
use crate::studies::maturation::validation::{ModelSet, Models, ValidatedModel, Validation};
use crate::studies::{Context, StudyResult};

pub(super) fn report(models: &Models, saved: Option<&AgeModel>, context: &Context, result: &mut StudyResult) {
    models.main().for_each(|set| comment_on(set, &mut result.notes));
    let mut section = Section::new("Models of age").table(accuracy(models)).table(selections(models, context));
    if models.sets.iter().any(|set| !set.is_main_rate) {
        section = section.table(rates(models));
    }
    result.sections.push(section);

    let best = saved.and_then(|saved| Some((saved, saved.best.source(models)?)));
    let Some((saved, (set, validated))) = best else {
        result.findings.push("No model of age could be fitted and validated; models.csv gives the reasons.".into());
        result.notes.warn("no model was saved");
        return;
    };
    conclude(saved, models, validated, context, result);
    let section = Section::new("Saved model").text(introduce(saved)).table(coefficients(saved, context));
    let chart = age_chart(&saved.best, set, context);
    result.sections.push(section.figures([unseen_figure(set, validated)].into_iter().chain(chart)));
}

fn comment_on(set: &ModelSet, notes: &mut Notes) {
    let (data, scheme) = (&set.data, initials(set.data.sample.scheme));
    if !data.scarce.is_empty() {
        let features = words::list(data.scarce.clone());
        notes.warn(format!(
            "{scheme}: too many recordings lack {features}, so the models do not use these \
             features"
        ));
    }
    if data.incomplete > 0 {
        notes.warn(format!(
            "{scheme}: recordings excluded from the models because a feature is missing: {}",
            data.incomplete
        ));
    }
    if let Some((_, Err(reason))) = set.models.iter().find(|(group, _)| *group == Group::All) {
        notes.warn(format!("{scheme} has no model: {reason}"));
    }
    let splits = set.models.iter().filter_map(|(_, model)| model.as_ref().ok()).flat_map(|model| &model.splits);
    match splits.filter(|(_, split)| split.is_err()).count() {
        0 => {}
        failed => {
            notes.warn(format!("{scheme}: splits that could not be fitted: {failed}; splits.csv gives the reasons"))
        }
    }
}

fn conclude(
    saved: &AgeModel,
    models: &Models,
    validated: &ValidatedModel,
    context: &Context,
    result: &mut StudyResult,
) {
    let (best, overall) = (&saved.best, saved.overall_error(models));
    let Accuracy { mae_weeks, baseline_mae_weeks, q_value, beats_the_mean, .. } = best.unseen_infants;
    let as_published = |score: Score| validated.median(Validation::AsPublished, score);
    let [error, baseline, paper_error, paper_r2] =
        [mae_weeks, baseline_mae_weeks, as_published(|split| split.mae_weeks), as_published(|split| split.r2_test)]
            .map(|value| fixed(value, 2));
    let verdict = match beats_the_mean {
        true => "Heart-rate variability predicts postmenstrual age in held-out infants",
        false => "In held-out infants, the model is not clearly better than predicting the mean age",
    };
    let test = q_value.map(|q_value| format!(" ({})", words::p_equals('q', q_value))).unwrap_or_default();
    let mut finding = format!(
        "{verdict}. With the windows {}, the cross-validated mean absolute error (MAE) is \
         {error} weeks, versus a baseline MAE of {baseline} weeks for predicting the mean \
         age{test}.",
        in_words(best.scheme)
    );
    if !beats_the_mean
        && !best.features.is_empty()
        && q_value.is_some_and(|q_value| q_value < context.study.significance)
    {
        let least = words::percent(context.study.maturation.model.least_gain_fraction);
        finding += &format!(" An improvement of less than {least} is considered negligible.");
    }
    if overall.with_fallback > 0 {
        finding += &format!(
            " This applies to the {} of {} recordings that have such windows. When the fallback \
             models are used for the other recordings, the MAE is {} weeks.",
            best.recordings,
            overall.recordings,
            fixed(overall.mae_weeks, 2)
        );
    }
    result.findings.push(finding);
    result.findings.push(match best.features.is_empty() {
        true => "The LASSO selected no feature for this model.".into(),
        false => format!(
            "This model uses {}. The paper's mixed model, validated as published, has an MAE of \
             {paper_error} weeks and a test R² of {paper_r2}; these values do not apply to new \
             infants.",
            best.terms(context).join("; ")
        ),
    });
    let errors = [
        ("Cross-validated MAE", error),
        ("Baseline MAE (predicting the mean age)", baseline),
        ("MAE by the paper's method", paper_error),
    ];
    result.key_figures.extend(errors.map(|(label, weeks)| (label.to_owned(), format!("{weeks} weeks"))));
    best.weakness(context).into_iter().for_each(|weakness| result.notes.warn(weakness));
}

/// The median with the interquartile range, as the paper prints it.
fn with_range(model: &ValidatedModel, validation: Validation, score: Score) -> String {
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
        "Cross-validated MAE",
        "Baseline MAE",
        "Test R²",
        "Paper's method: MAE",
        "Training R²",
        "Test R²",
        "F-test p",
    ];
    let mut table = DisplayTable::new("Accuracy (MAE in weeks)", header).published(["Published MAE"]).caption(
        "Values are the median (width of the IQR) over the splits. The baseline MAE is the error \
         of predicting the mean age. The first three columns describe the marginal model, for \
         which whole infants are held out and take no part in feature selection; they estimate \
         the accuracy in new infants. The other columns describe the paper's mixed model, for \
         which features are selected on all recordings and the same infant can be in both the \
         training and the test set. The paper's best R² is 0.75 in its abstract and 0.68 in its \
         conclusion.",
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

fn kept_in_words(set: &ModelSet, model: &ValidatedModel) -> String {
    let selection = &model.marginal.selection;
    let kept = selection.votes.iter().filter(|(feature, _)| selection.kept.contains(feature));
    let kept: Vec<String> =
        kept.map(|&(feature, runs)| format!("{} ({runs})", set.data.candidates[feature].name)).collect();
    if kept.is_empty() { "none".into() } else { kept.join(", ") }
}

fn selections(models: &Models, context: &Context) -> DisplayTable {
    let settings = &context.study.maturation.model;
    let (runs, folds) = (words::counted(settings.lasso_repeats, "run"), settings.lasso_folds);
    let sameness = match models.main().any(|set| set.full().is_some() && set.data.sample.infant_count() <= folds) {
        true => format!(
            " In a scheme with {folds} infants or fewer, every run has the same folds, so \
             agreement between the runs is not evidence of stability."
        ),
        false => String::new(),
    };
    let table = DisplayTable::new("Features selected by the LASSO", ["Model", "Features"]).published(["Published"]);
    let mut table = table.caption(format!(
        "These are the features of the marginal models. The brackets show in how many of the \
         {runs} each feature was selected. The three spectral estimators give almost the same \
         power in a band, so the choice among them is largely random.{sameness}"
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
    let mut table = DisplayTable::new(
        "Sensitivity to the resampling rate of the fractal features",
        ["Model".into()].into_iter().chain(headings),
    )
    .caption(
        "Values are the MAE in weeks of the mixed model, validated as published. The paper \
             found that the rate has little effect.",
    );
    for (main, group) in models.main().flat_map(|set| [(set, Group::Fractal), (set, Group::All)]) {
        let error = |set: &&ModelSet| match set.models.iter().find(|(own, _)| *own == group) {
            Some((_, Ok(model))) => with_range(model, Validation::AsPublished, |split| split.mae_weeks),
            _ => words::number(f64::NAN),
        };
        table.push([name(main, group)].into_iter().chain(of_scheme(main).map(error)));
    }
    table
}

fn introduce(saved: &AgeModel) -> String {
    let mut text = format!(
        "model.json contains the marginal model built from all features of the windows {}. Its \
         features were selected and fitted on all recordings with such windows, by the same \
         procedure that was cross-validated.",
        in_words(saved.best.scheme)
    );
    if !saved.fallbacks.is_empty() {
        let others: Vec<String> = saved.fallbacks.iter().map(|model| initials(model.scheme)).collect();
        text += &format!(
            " This scheme had the lowest cross-validated MAE{}; because it is the best of \
             several, that estimate is slightly optimistic. For a recording without such \
             windows, the predict command falls back on {}.",
            if saved.best.unseen_infants.beats_the_mean {
                " among those that were better than the baseline"
            } else {
                ""
            },
            others.join(", then ")
        );
    }
    text
}

fn coefficients(saved: &AgeModel, context: &Context) -> DisplayTable {
    let best = &saved.best;
    let header = ["Term", "Weeks per unit", "Standard error", "Range in this cohort"];
    let mut table = DisplayTable::new("Coefficients", header).caption(format!(
        "The residual SD is {} weeks. The standard errors treat the infant as the unit of \
         analysis, and do not account for the selection of the features on these data.",
        fixed(best.residual_sd_weeks, 2)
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

fn unseen_figure(set: &ModelSet, model: &ValidatedModel) -> Figure {
    let (data, estimates) = (&set.data, model.unseen_estimates(&set.data));
    let points = Curve::new("", data.ages.iter().copied().zip(estimates.iter().map(|own| mean(own))));
    let identity =
        Curve::new("Line of identity", [0.0, 1.0].map(|share| quantile(&data.ages, share)).map(|age| (age, age)));
    let layers = vec![Layer::Guide(identity), Layer::Points { points, labels: data.sample.names() }];
    Figure::new("Cross-validated estimates of age", AGE_LABEL, AUTONOMIC_AGE_LABEL, Plot::Layers(layers)).caption(
        "Each point is the mean estimate for one recording over the splits in which its \
             infant was held out.",
    )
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
    Some(figure.caption(format!("The points are the estimates of the saved model. {}", charts::bands(context))))
}
