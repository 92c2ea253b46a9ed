//! The comparisons of the two conditions as findings, tables and figures.

use crate::document::figure::{Figure, Plot, Sample};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::mean;
use crate::measures::Definition;
use crate::measures::coupling::information;
use crate::measures::coupling::information::Sampling;
use crate::studies::bradycardia_coupling::comparison::{PairedComparison, PairedComparisons, Quantity};
use crate::studies::page::p_or_reason;

pub(super) const CONDITION_NAMES: [&str; 2] = ["Bradycardia (B)", "No bradycardia (NB)"];

/// So many findings, the first, are about the matched sampling.
pub(super) const ON_MATCHED_SAMPLING: usize = 3;

/// Its definition, and the paper's mean and SD in B and in NB with its p-value.
fn described(quantity: Quantity) -> (Definition, [&'static str; 3]) {
    match quantity {
        Quantity::RrEntropy => (information::RR_ENTROPY, ["3.656 ± 1.052", "4.343 ± 0.941", "0.0371"]),
        Quantity::BreathEntropy => (information::BREATH_ENTROPY, ["3.950 ± 0.726", "4.358 ± 0.880", "0.0244"]),
        Quantity::Mutual => (information::MUTUAL, ["0.390 ± 0.118", "0.658 ± 0.311", "0.0137"]),
        Quantity::CrossEntropyToBreath => (information::CROSS_TO_BREATH, ["5.804 ± 2.944", "5.640 ± 2.531", "0.3477"]),
        Quantity::CrossEntropyToRr => (information::CROSS_TO_RR, ["6.701 ± 3.923", "6.272 ± 2.766", "0.500"]),
        Quantity::Excess => (information::MUTUAL_EXCESS, [""; 3]),
        Quantity::BreathInterval => (information::MEAN_BREATH_INTERVAL, [""; 3]),
    }
}

/// Such as `is lower in bradycardia: mean 0.1 against 0.4 bits outside it, lower in 9 of 10 infants, p = 0.004`.
fn in_words(comparison: &PairedComparison, significance: f64) -> String {
    let p = match &comparison.test {
        Ok(test) => words::p_equals('p', test.p_value),
        Err(reason) => return format!("could not be compared: {reason}"),
    };
    let unit = described(comparison.quantity).0.unit;
    let [lower, higher] = match comparison.quantity {
        Quantity::BreathInterval => ["shorter", "longer"],
        _ => ["lower", "higher"],
    };
    let is_lower = comparison.is_lower(significance);
    let side = if is_lower == Some(false) { higher } else { lower };
    let verdict = is_lower.map_or("does not differ significantly".to_owned(), |_| format!("is {side}"));
    let [b, nb] = &comparison.values;
    let count = b.iter().zip(nb).filter(|(b, nb)| if side == lower { b < nb } else { b > nb }).count();
    let [in_b, in_nb] = [b, nb].map(|values| words::number(mean(values)));
    format!(
        "{verdict} during bradycardia (mean {in_b} versus {in_nb} {unit} outside bradycardia; \
         {side} in {count} of {} infants; {p})",
        b.len()
    )
}

/// `kept_pauses` are the breathing pauses during bradycardia that cleaning left in.
pub(super) fn findings(comparisons: &PairedComparisons, kept_pauses: usize, significance: f64) -> Vec<String> {
    let describe = |sampling, quantity| in_words(comparisons.of(sampling, quantity), significance);
    let is_lower = |quantity| comparisons.of(Sampling::Matched, quantity).is_lower(significance);
    let [in_b, in_nb] = comparisons.above_chance.each_ref().map(|test| match test {
        Ok(test) => words::p_equals('p', test.p_value),
        Err(reason) => format!("no result ({reason})"),
    });
    let on_sensitivity = match is_lower(Quantity::Excess) {
        Some(_) if !comparisons.is_change_in_coupling(significance) => {
            " This is not evidence of a change in coupling, because even the higher of the two \
             values does not exceed its chance level."
        }
        Some(true) => {
            " This does not necessarily mean that coupling weakens, because the large change in \
             RR interval during a bradycardia can mask coupling that is unchanged."
        }
        _ => "",
    };
    let on_pauses = match kept_pauses {
        0 => String::new(),
        count => format!(
            " The bradycardias contain {}, which can make the value during bradycardia negative \
             even without coupling.",
            words::counted(count, "breathing pause")
        ),
    };
    let on_shared_change = match is_lower(Quantity::BreathInterval) {
        Some(_) => {
            " A change in breathing that is the same in every bradycardia is not counted as \
             coupling."
        }
        None => "",
    };
    vec![
        format!(
            "With matched sampling, mutual information above chance {}.{on_sensitivity}{on_pauses}",
            describe(Sampling::Matched, Quantity::Excess)
        ),
        format!(
            "One-sided tests of whether mutual information exceeds its chance level give {in_b} \
             during bradycardia and {in_nb} outside it."
        ),
        format!("The breath interval {}.{on_shared_change}", describe(Sampling::Matched, Quantity::BreathInterval)),
        format!(
            "With the published sampling, mutual information {}. This comparison is biased: it \
             finds a difference even when heart rate and breathing are unrelated.",
            describe(Sampling::Published, Quantity::Mutual)
        ),
        format!(
            "With the published sampling, the entropy of breath intervals {}.",
            describe(Sampling::Published, Quantity::BreathEntropy)
        ),
    ]
}

pub(super) fn sections(comparisons: &PairedComparisons, q_values: &[f64], significance: f64) -> [Section; 2] {
    let matched = Section::new("Coupling during bradycardia: matched sampling").text(
        "The non-bradycardic (NB) samples are drawn in runs of the same lengths as the \
         bradycardias (B), and far from any bradycardia. The main result is the mutual \
         information above chance, in the last row. It is the mutual information that is lost in \
         surrogate data, in which the RR intervals of each run are paired with the breathing of \
         another run of the same condition. Slower breathing or an apnoea that is the same in \
         every bradycardia does not increase it.",
    );
    let published = Section::new("Published sampling").text(
        "The non-bradycardic samples are drawn individually, whereas the bradycardic samples \
         occur in runs. This difference in sampling is enough to make the measures differ. With \
         either sampling, the entropy of RR intervals also differs simply because bradycardia is \
         defined by the RR interval.",
    );
    [(Sampling::Matched, matched), (Sampling::Published, published)].map(|(sampling, section)| {
        let compared = comparisons.under(sampling);
        let drawn = compared.iter().filter(|comparison| !comparison.subjects.is_empty());
        section.table(table(compared, sampling, q_values, significance)).figures(drawn.map(boxes))
    })
}

fn table(compared: &[PairedComparison], sampling: Sampling, q_values: &[f64], significance: f64) -> DisplayTable {
    let header = ["Measure", "Infants", "B", "NB", "p, two-sided", "p, one-sided (B < NB)", "q"];
    let caption = "p-values are from Wilcoxon signed-rank tests. q is the two-sided p-value adjusted for \
         the false discovery rate across the six measures.";
    let mut table = DisplayTable::new(format!("Mean ± SD across infants, in {}", information::MUTUAL.unit), header)
        .caption(caption);
    if sampling == Sampling::Published {
        table = table.published(["Published: B", "Published: NB", "Published: p"]).caption(format!(
            "{caption} The paper (10 infants) does not state its histogram bins, on which every \
             value depends. For ten pairs without ties, its p of 0.0371 is a two-sided value, \
             whereas 0.0244 and 0.3477 are one-sided values."
        ));
    }
    for comparison in compared {
        let (measure, published) = described(comparison.quantity);
        let [b, nb] = comparison.values.each_ref().map(|values| words::mean_and_deviation(values));
        let [one_sided, q] = [comparison.p_lower, q_values[comparison.test_row]].map(words::p);
        let infants = comparison.subjects.len().to_string();
        let own = [measure.label.to_owned(), infants, b, nb, p_or_reason(&comparison.test), one_sided, q];
        // The row is cut to the header, so only the paper's sampling shows its values.
        table.push(own.into_iter().chain(published.map(String::from)));
        table.stress_if(comparison.is_lower(significance).is_some());
    }
    table
}

fn boxes(comparison: &PairedComparison) -> Figure {
    let sample = |(name, values): (&&str, &Vec<f64>)| Sample {
        name: name.to_string(),
        values: values.clone(),
        labels: comparison.subjects.clone(),
    };
    let samples = CONDITION_NAMES.iter().zip(&comparison.values).map(sample).collect();
    let (measure, _) = described(comparison.quantity);
    Figure::new(measure.label, "", measure.heading(), Plot::Boxes { samples, paired: true })
        .basis("Each line joins the two values of one infant.")
}
