//! The comparisons that are not by band: the measures of the whole run, and the groups' ages and weights.

use crate::document::figure::Figure;
use crate::document::{Section, words};
use crate::measures::coupling::time_frequency::{BREATHING_PEAK, H2};
use crate::studies::StudyResult;
use crate::studies::page::column_heading;
use crate::studies::sepsis_coupling::bands::of_infant;
use crate::studies::sepsis_coupling::comparison::GroupComparison;
use crate::studies::sepsis_coupling::features::{ANY_ROW, Infants};
use crate::studies::sepsis_coupling::results::{Results, WholeRunMeasure};

/// Its label, and what the paper says of it.
fn described(measure: WholeRunMeasure) -> (String, &'static str) {
    match measure {
        WholeRunMeasure::BreathingPeak => (BREATHING_PEAK.heading(), "differs"),
        WholeRunMeasure::H2ToRr => (format!("{}, RR as a function of breathing", H2.label), "lower with sepsis"),
        WholeRunMeasure::H2ToBreathing => (format!("{}, breathing as a function of RR", H2.label), "lower with sepsis"),
    }
}

/// The paper's figure 6, and the h2 of its authors' earlier work.
pub(super) fn report(
    results: &Results,
    infants: &Infants,
    q_values: &[f64],
    significance: f64,
    result: &mut StudyResult,
) {
    let [to_rr, to_breathing] = results.chance_h2.map(words::number);
    let mut table =
        GroupComparison::table("Median (IQR)", "Measure", infants).published(["Published"]).caption(format!(
            "The median chance levels of h² in the two directions are {to_rr} and {to_breathing}. \
         The paper gives no values for these measures, and cites its authors' earlier work for \
         the result on h²."
        ));
    let (mut sentences, mut boxes) = (Vec::new(), Vec::new());
    for (measure, comparison) in &results.whole_run {
        let (label, published) = described(*measure);
        table.push(comparison.cells(&label, 1.0, q_values).into_iter().chain([published.to_string()]));
        table.stress_if(comparison.p_value() < significance);
        sentences.push(format!("{label}: {}.", comparison.in_words(1.0)));
        boxes.push(
            Figure::new(&label, "", label.as_str(), infants.boxes(of_infant(ANY_ROW, measure.name())))
                .basis("Each point is one infant."),
        );
    }
    result.findings.push(sentences.join(" "));
    result.sections.push(Section::new("Breathing frequency and nonlinear regression").table(table).figures(boxes));
}

/// The paper matched its groups for age and weight; this shows whether these are.
pub(super) fn characteristics(
    results: &Results,
    infants: &Infants,
    q_values: &[f64],
    significance: f64,
) -> Option<Section> {
    let comparisons = &results.characteristics;
    let mut table = GroupComparison::table("Median (IQR)", "Characteristic", infants).caption(
        "The paper's groups were matched for age and weight. A difference in age or weight \
             between your groups could explain a difference in coupling.",
    );
    for (column, comparison) in comparisons {
        table.push(comparison.cells(column_heading(column), 1.0, q_values));
        table.stress_if(comparison.p_value() < significance);
    }
    (!comparisons.is_empty()).then(|| Section::new("Age and weight in each group").table(table))
}
