//! The tests of the measures, and their courses around the event.

use super::wording;
use crate::document::figure::{Curve, Figure, Layer, Plot};
use crate::document::{DisplayTable, Section, words};
use crate::studies::before_event::admission::FEWEST_INFANTS;
use crate::studies::before_event::comparisons::{Against, Comparison};
use crate::studies::before_event::course::{Point, Quantity};
use crate::studies::before_event::results::Results;

pub(super) const HOURS: &str = "Hours from the event";

pub(super) fn tests(results: &Results) -> Section {
    let study = results.study;
    let mut section = Section::new(format!("The {} h before the event", study.horizon_h)).text(format!(
        "Each infant gives one value, its mean over those hours. Its baseline is its mean from {} to {} h before the \
         event. The last column names the earliest band of hours that differs on its own, with q < {} among all bands.",
        study.baseline().far_h,
        study.horizon_h,
        results.significance
    ));
    for against in Against::ALL {
        let adjusted = if results.cohort.age_column.is_some() { ", adjusted for age" } else { "" };
        let (title, caption) = match against {
            Against::ChangeInControls => (
                "Change from baseline, against that in controls",
                format!(
                    "The cases' mean change minus the controls'{adjusted}. A drift that both groups share cancels."
                ),
            ),
            Against::Controls => ("Level, against controls", format!("The cases' mean minus the controls'{adjusted}.")),
            Against::OwnBaseline => (
                "Change from the infant's own baseline",
                "The cases' mean change. It includes maturation and any other drift over these hours.".to_owned(),
            ),
        };
        if wording::ranked(results, against).is_empty() {
            continue;
        }
        let size = format!("Difference ({})", wording::interval(results));
        let infants = if against == Against::OwnBaseline { "Cases" } else { "Cases, controls" };
        let mut table =
            DisplayTable::new(title, ["Measure", &size, "p", "q", infants, "Earliest band"]).caption(caption);
        let (whole, bands): (Vec<&Comparison>, Vec<_>) = results
            .comparisons
            .iter()
            .filter(|own| own.against == against)
            .partition(|own| own.ahead == study.horizon());
        for own in whole {
            let earliest =
                bands.iter().rfind(|band| band.measure == own.measure && band.q_value < results.significance);
            let counts = own.infants.iter().take(if against == Against::OwnBaseline { 1 } else { 2 });
            table.push([
                results.cohort.measures[own.measure].heading.clone(),
                own.difference.as_ref().map_or_else(|reason| words::sentence(&reason.to_string()), wording::difference),
                words::p(own.difference.as_ref().map_or(f64::NAN, |found| found.test.p_value)),
                words::p(own.q_value),
                counts.map(ToString::to_string).collect::<Vec<_>>().join(", "),
                earliest.map_or(words::MISSING.into(), |band| wording::band(band.ahead)),
            ]);
            table.stress_if(own.q_value < results.significance);
        }
        section = section.table(table);
    }
    section
}

pub(super) fn figures(results: &Results) -> Option<Section> {
    let mut shown: Vec<usize> = Vec::new();
    let tested = Against::ALL.into_iter().flat_map(|against| wording::ranked(results, against));
    for measure in tested.map(|(own, _)| own.measure).chain(0..results.cohort.measures.len()) {
        if !shown.contains(&measure) && shown.len() < results.study.plotted_measures {
            shown.push(measure);
        }
    }
    let text = format!(
        "These are the {} of {} with the smallest p-values; course.csv has all. A control's hour 0 is its matched time. \
         Hours in which fewer than half of a group have data are not drawn.",
        shown.len(),
        words::counted(results.cohort.measures.len(), "measure")
    );
    let pairs =
        shown.iter().flat_map(|&measure| [Quantity::Level, Quantity::Change].map(|quantity| (measure, quantity)));
    let figures: Vec<Figure> = pairs.filter_map(|(measure, quantity)| figure(results, measure, quantity)).collect();
    (!figures.is_empty()).then(|| Section::new("The course around the event").text(text).figures(figures))
}

fn figure(results: &Results, measure: usize, quantity: Quantity) -> Option<Figure> {
    let (mut layers, mut sizes) = (Vec::new(), Vec::new());
    for (is_case, name) in [(true, "Cases"), (false, "Controls")] {
        let is_own = |point: &&Point| (point.measure, point.quantity, point.is_case) == (measure, quantity, is_case);
        let mut points: Vec<&Point> = results.course.iter().filter(is_own).collect();
        // Where most infants have no data, the mean would move with who is left.
        let fullest = points.iter().map(|point| point.infants).max().unwrap_or_default();
        points.retain(|point| point.infants >= FEWEST_INFANTS.max(fullest.div_ceil(2)));
        let counts = points.iter().map(|point| point.infants);
        let Some((fewest, most)) = counts.clone().min().zip(counts.max()) else { continue };
        let count = if fewest == most { most.to_string() } else { format!("{fewest} to {most}") };
        sizes.push(format!("{count} {}", name.to_lowercase()));
        let x: Vec<f64> = points.iter().map(|point| -point.ahead.near_h.midpoint(point.ahead.far_h)).collect();
        let (low, high) = points.iter().filter_map(|point| point.interval).map(|own| (own.low, own.high)).unzip();
        layers.push(Layer::Line(Curve::new(name, x.iter().copied().zip(points.iter().map(|point| point.mean)))));
        layers.push(Layer::Band { name: name.into(), x, low, high });
    }
    let (heading, is_change) = (&results.cohort.measures[measure].heading, quantity == Quantity::Change);
    layers.extend(is_change.then(|| Layer::Level { name: String::new(), y: 0.0 }));
    let (title, y) = match is_change {
        true => (format!("{heading}: change from baseline"), format!("Change in {}", words::in_sentence(heading))),
        false => (heading.clone(), heading.clone()),
    };
    let study = results.study;
    let mut caption = format!(
        "Lines and bands are the mean and {} of {}, in steps of {} h.",
        wording::interval(results),
        words::list(&sizes),
        study.course_step_h
    );
    if sizes.len() > 1 {
        caption += " For a control, hour 0 is its matched time.";
    }
    if is_change {
        let (far_h, near_h) = (study.baseline().far_h, study.horizon_h);
        caption += &format!(" The baseline is each infant's mean from {far_h} to {near_h} h before hour 0.");
    }
    (!sizes.is_empty()).then(|| Figure::new(title, HOURS, y, Plot::Layers(layers)).caption(caption))
}
