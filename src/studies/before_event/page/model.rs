//! The risk model's accuracy, alarms, calibration and terms.

use super::course::HOURS;
use super::wording::{self, decimals};
use crate::document::figure::{Axis, Curve, Figure, ForestRow, Layer, Plot};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::{mean, quantile};
use crate::studies::before_event::accuracy::{Area, is_within_infants};
use crate::studies::before_event::admission::FEWEST_INFANTS;
use crate::studies::before_event::features::Followed;
use crate::studies::before_event::matching::Anchor;
use crate::studies::before_event::results::{Modelled, Results};

pub(super) fn sections(results: &Results, modelled: &Modelled) -> [Section; 4] {
    [accuracy(results, modelled), alarms(results, modelled), calibration(results, modelled), terms(modelled)]
}

fn accuracy(results: &Results, modelled: &Modelled) -> Section {
    let against = match is_within_infants(results.cohort) {
        true => "one of the same infant's event-free windows",
        false => "a window of a matched control at the same distance from its matched time",
    };
    let text = format!(
        "Every risk here comes from a model that never saw the infant. The AUC is the chance that a window before an \
         event has a higher risk than {against}. Each case counts once."
    );
    let size = format!("AUC ({})", wording::interval(results));
    let header = ["Hours before the event", &size, "Cases", "Controls", "AUC of time alone"];
    let mut table = DisplayTable::new("Cross-validated AUC", header).caption(
        "The first row is the whole horizon. The last column ranks the same windows by the hours recorded so far; far \
         from 0.5, it means that a drift over the recording could pass for a warning sign.",
    );
    let mut rows = Vec::new();
    for Area { ahead, estimate, infants, of_time } in &modelled.areas {
        let area = estimate
            .as_ref()
            .map_or_else(|why| words::sentence(&why.to_string()), |own| wording::estimate(own, decimals));
        table.push([wording::band(*ahead), area, infants[0].to_string(), infants[1].to_string(), decimals(*of_time)]);
        rows.extend(estimate.iter().map(|own| ForestRow {
            label: format!("{} before ({})", wording::band(*ahead), words::counted(infants[0], "case")),
            estimate: own.value,
            low: own.interval.low,
            high: own.interval.high,
            is_stressed: own.interval.low > 0.5,
        }));
    }
    let caption = format!(
        "The bars are {}s from resampling infants. A filled marker lies clearly above chance, which is 0.5.",
        wording::interval(results)
    );
    let x = Axis::between("Cross-validated AUC", 0.0, 1.0);
    let forest = (!rows.is_empty())
        .then(|| Figure::new("AUC by hours ahead", x, "", Plot::Forest { rows, no_effect: 0.5 }).caption(caption));
    Section::new("The risk model").text(text).figures(forest).table(table).figures([fold_risk(results, modelled)])
}

fn fold_risk(results: &Results, modelled: &Modelled) -> Figure {
    let mut layers = Vec::new();
    for (name, infants) in [("Cases", results.matching.cases(false)), ("Controls", results.matching.controls())] {
        let (mut x, mut quartiles) = (Vec::new(), [const { Vec::new() }; 3]);
        for ahead in results.study.course().into_iter().filter(|ahead| ahead.near_h >= 0.0) {
            let of_anchor = |own: &Anchor| {
                let risks = &modelled.risks[own.timeline][results.cohort.all[own.timeline].ending(own.at_h, ahead)];
                risks.iter().map(|risk| risk.fold_risk).filter(|value| !value.is_nan()).collect::<Vec<_>>()
            };
            let means = infants.iter().map(|anchors| mean(&anchors.iter().flat_map(of_anchor).collect::<Vec<_>>()));
            let means: Vec<f64> = means.filter(|value| !value.is_nan()).collect();
            if means.len() >= FEWEST_INFANTS.max(infants.len().div_ceil(2)) {
                x.push(-ahead.near_h.midpoint(ahead.far_h));
                quartiles.iter_mut().zip([0.25, 0.5, 0.75]).for_each(|(own, share)| own.push(quantile(&means, share)));
            }
        }
        let (name, [low, middle, high]) = (format!("{name} (n = {})", infants.len()), quartiles);
        if !x.is_empty() {
            layers.push(Layer::Line(Curve { name: name.clone(), x: x.clone(), y: middle }));
            layers.push(Layer::Band { name, x, low, high });
        }
    }
    layers.push(Layer::Level { name: "The cohort's average risk".into(), y: 1.0 });
    Figure::new("Relative risk before the event", HOURS, "Cross-validated relative risk", Plot::Layers(layers)).caption(format!(
        "Lines and bands are the median and IQR of the infants, where at least half have data. For a control, hour 0 is \
         its matched time. The relative risk is the probability of an event within {} h, divided by its prevalence in the \
         training data.",
        results.study.horizon_h
    ))
}

fn alarms(results: &Results, Modelled { alarms, .. }: &Modelled) -> Section {
    let (settings, horizon_h) = (&results.study.model, results.study.horizon_h);
    let text = format!(
        "Each fold's threshold was fixed in its training data, to give {} false alarms a day there. After an alarm no \
         other is raised for {} h. An alarm is true if an event follows within {horizon_h} h. The figures are means over \
         the repeats of the cross-validation, which was run {}, and are not adjusted for age.",
        settings.false_alarms_per_day,
        settings.silence_h,
        words::times(settings.repeats)
    );
    let mut table = DisplayTable::new(
        "Cross-validated alarms",
        [String::new(), format!("Estimate ({})", wording::interval(results))],
    );
    let mut add = |label: &str, value: String| table.push([label.to_owned(), value]);
    add(
        &format!("Sensitivity: events with an alarm in the {horizon_h} h before"),
        wording::estimate(&alarms.warned, words::percent),
    );
    if let Some(controls) = &alarms.controls_warned {
        add(
            &format!("Controls with an alarm in their matched {horizon_h} h"),
            wording::estimate(controls, words::percent),
        );
    }
    add("False alarms per event-free day", wording::estimate(&alarms.false_per_day, decimals));
    add("All alarms per day", wording::estimate(&alarms.all_per_day, decimals));
    add("Positive predictive value of an alarm, in this cohort", wording::estimate(&alarms.true_share, words::percent));
    let [low, middle, high] = alarms.lead_h.map(words::number);
    add("Lead time of the first true alarm (h), median (IQR)", format!("{middle} ({low}, {high})"));
    Section::new("Alarms").text(text).table(table)
}

fn calibration(results: &Results, modelled: &Modelled) -> Section {
    let groups = &modelled.calibration;
    let x: Vec<f64> = groups.iter().map(|group| group.predicted).collect();
    let (low, high): (Vec<f64>, Vec<f64>) =
        groups.iter().map(|own| (own.observed.interval.low, own.observed.interval.high)).unzip();
    let top = x.iter().chain(&high).copied().fold(0.0, f64::max);
    let points = Curve::new("Observed", groups.iter().map(|group| (group.predicted, group.observed.value)));
    let layers = vec![
        Layer::Guide(Curve::new("Perfect calibration", [(0.0, 0.0), (top, top)])),
        Layer::Band { name: "Observed".into(), x, low, high },
        Layer::Points { points, labels: groups.iter().map(|group| words::counted(group.infants, "infant")).collect() },
    ];
    let (horizon_h, windows) = (results.study.horizon_h, groups.iter().map(|group| group.windows).sum());
    let y = format!("Share followed by an event within {horizon_h} h");
    let figure = Figure::new("Calibration", "Cross-validated probability", y, Plot::Layers(layers)).caption(format!(
        "{} of {} in {} groups of equal size, with the {} from resampling infants.",
        words::counted(windows, "window"),
        words::counted(results.cohort.infants.len(), "infant"),
        groups.len(),
        wording::interval(results)
    ));
    let [own, constant] = modelled.brier.map(words::number);
    let text = format!(
        "The Brier score is {own}, against {constant} for always giving the prevalence; lower is better. In this cohort \
         {} of the windows lie within {horizon_h} h before an event. A ward has a different share, usually a far \
         smaller one, so the probabilities do not carry over to it.",
        words::percent(modelled.model.fit.prevalence)
    );
    Section::new("Calibration").text(text).figures([figure])
}

fn terms(Modelled { model, chosen_shares, .. }: &Modelled) -> Section {
    let mut table = DisplayTable::new("Terms", ["Measure", "Taken as", "SD", "Odds ratio per SD", "Chosen in folds"])
        .caption("The penalty shrinks the odds ratios, and related terms share an effect, so they have no intervals.");
    for (term, &share) in model.fit.terms.iter().zip(chosen_shares) {
        table.push([
            Followed::of(&term.range.name).map(|measure| measure.heading).unwrap_or_default(),
            if term.is_change { "Change from baseline" } else { "Level" }.to_owned(),
            words::number(term.sd),
            decimals(term.coefficient.exp()),
            words::percent(share),
        ]);
    }
    let text = format!(
        "model.json holds the model of all infants. It raises an alarm above a relative risk of {}.",
        words::number(model.fit.threshold / model.fit.prevalence)
    );
    Section::new("The saved model").text(text).table(table)
}
