//! Each measure in bradycardia against the rest of the time, paired by infant.

use super::features::Features;
use crate::coupling::information::{Condition, Sampling};
use crate::dsp::describe::{mean, median, standard_deviation};
use crate::recording::{Measure, Row};
use crate::stats::ranks::wilcoxon;
use crate::stats::{Alternative, Test};
use crate::studies::figure::{Figure, Plot, Sample};
use crate::studies::test_table::{p_or_reason, p_value};
use crate::studies::{Context, DisplayTable, Infant, Section, StudyResult, TestTable, words};

pub(super) const CONDITION_NAMES: [&str; 2] = ["Bradycardia (B)", "Outside (NB)"];
const CONDITIONS: [Condition; 2] = [Condition::Bradycardic, Condition::NonBradycardic];
const MUTUAL: &str = "mi_bits";
const EXCESS: &str = "mi_excess_bits";

struct Quantity {
    column: &'static str,
    label: &'static str,
    /// The paper's mean and SD in B and in NB, and its p-value.
    published: [&'static str; 3],
}

static QUANTITIES: [Quantity; 6] = [
    Quantity {
        column: "entropy_rr_bits",
        label: "Entropy of RR",
        published: ["3.656 ± 1.052", "4.343 ± 0.941", "0.0371"],
    },
    Quantity {
        column: "entropy_breath_bits",
        label: "Entropy of breath intervals",
        published: ["3.950 ± 0.726", "4.358 ± 0.880", "0.0244"],
    },
    Quantity { column: MUTUAL, label: "Mutual information", published: ["0.390 ± 0.118", "0.658 ± 0.311", "0.0137"] },
    Quantity {
        column: "cross_entropy_rr_breath_bits",
        label: "Cross-entropy, RR to breath",
        published: ["5.804 ± 2.944", "5.640 ± 2.531", "0.3477"],
    },
    Quantity {
        column: "cross_entropy_breath_rr_bits",
        label: "Cross-entropy, breath to RR",
        published: ["6.701 ± 3.923", "6.272 ± 2.766", "0.500"],
    },
    Quantity { column: EXCESS, label: "Mutual information above chance", published: [""; 3] },
];

/// One measure under one sampling, on the infants that have it in both conditions.
struct Comparison {
    quantity: &'static Quantity,
    sampling: Sampling,
    subjects: Vec<String>,
    /// In B, and in NB.
    values: [Vec<f64>; 2],
    test: Measure<Test>,
    /// One-sided, for B below NB.
    p_lower: f64,
    test_row: usize,
}

impl Comparison {
    fn new(
        quantity: &'static Quantity,
        sampling: Sampling,
        infants: &[Infant<Features>],
        tests: &mut TestTable,
    ) -> Self {
        let (mut subjects, mut b, mut nb) = (Vec::new(), Vec::new(), Vec::new());
        for infant in infants {
            let [in_b, in_nb] = CONDITIONS.map(|condition| {
                infant.median(|recording| recording.features.value(sampling, condition, quantity.column))
            });
            if !(in_b - in_nb).is_nan() {
                subjects.push(infant.subject.to_owned());
                b.push(in_b);
                nb.push(in_nb);
            }
        }
        let test = wilcoxon(&b, &nb, Alternative::TwoSided);
        let [p_lower, p_higher] =
            [Alternative::Less, Alternative::Greater].map(|side| p_value(&wilcoxon(&b, &nb, side)));
        let mut details = Row::default().with("sampling", sampling.name()).with("n", subjects.len());
        for (condition, values) in [("b", &b), ("nb", &nb)] {
            details.set(format!("mean_{condition}"), mean(values));
            details.set(format!("sd_{condition}"), standard_deviation(values));
            details.set(format!("median_{condition}"), median(values));
        }
        let details = details.with("p_lower_in_b", p_lower).with("p_higher_in_b", p_higher);
        let test_row = tests.add(sampling.name(), quantity.column, "wilcoxon", &test, details);
        Self { quantity, sampling, subjects, values: [b, nb], test, p_lower, test_row }
    }

    /// Such as `is lower in bradycardia: mean 0.1 against 0.4 bits, lower in 9 of 10 infants, p = 0.004`.
    fn in_words(&self, significance: f64) -> String {
        let p = match &self.test {
            Ok(test) => test.p_value,
            Err(reason) => return format!("could not be compared: {reason}"),
        };
        let verdict = match (p < significance, self.p_lower < 0.5) {
            (false, _) => "does not differ significantly in bradycardia",
            (true, true) => "is lower in bradycardia",
            (true, false) => "is higher in bradycardia",
        };
        let [b, nb] = &self.values;
        let lower = b.iter().zip(nb).filter(|(b, nb)| b < nb).count();
        let [in_b, in_nb] = [b, nb].map(|values| words::number(mean(values)));
        let p = words::p_equals('p', p);
        format!("{verdict}: mean {in_b} against {in_nb} bits outside it, lower in {lower} of {} infants, {p}", b.len())
    }

    fn boxes(&self) -> Figure {
        let sample = |(name, values): (&&str, &Vec<f64>)| Sample {
            name: name.to_string(),
            values: values.clone(),
            labels: self.subjects.clone(),
        };
        let samples = CONDITION_NAMES.iter().zip(&self.values).map(sample).collect();
        Figure::new(self.quantity.label, "", "Bits", Plot::Boxes { samples, paired: true })
    }
}

pub(super) struct Comparisons {
    all: Vec<Comparison>,
    /// Whether the matched mutual information exceeds its chance level, in B and in NB.
    above_chance: [Measure<Test>; 2],
}

impl Comparisons {
    pub fn new(infants: &[Infant<Features>], tests: &mut TestTable) -> Self {
        let mut all = Vec::new();
        for sampling in [Sampling::Published, Sampling::Matched] {
            all.extend(QUANTITIES.iter().map(|quantity| Comparison::new(quantity, sampling, infants, tests)));
        }
        let above_chance = CONDITIONS.map(|condition| {
            let of_infant =
                |infant: &Infant<Features>| infant.median(|it| it.features.value(Sampling::Matched, condition, EXCESS));
            let excess: Vec<f64> = infants.iter().map(of_infant).filter(|excess| !excess.is_nan()).collect();
            let test = wilcoxon(&excess, &vec![0.0; excess.len()], Alternative::Greater);
            let details = Row::default().with("sampling", Sampling::Matched.name()).with("n", excess.len());
            tests.add(
                "chance",
                "mi_bits above mi_chance_bits",
                "wilcoxon_one_sided",
                &test,
                details.with("condition", condition.name()),
            );
            test
        });
        Self { all, above_chance }
    }

    fn under(&self, sampling: Sampling) -> impl Iterator<Item = &Comparison> {
        self.all.iter().filter(move |comparison| comparison.sampling == sampling)
    }

    pub fn report(&self, tests: &TestTable, context: &Context, result: &mut StudyResult) {
        let significance = context.study.significance;
        let describe = |sampling: Sampling, column: &str| -> String {
            let wanted = self.under(sampling).filter(|comparison| comparison.quantity.column == column);
            wanted.map(|comparison| comparison.in_words(significance)).collect()
        };
        let [in_b, in_nb] = self.above_chance.each_ref().map(|test| match test {
            Ok(test) => words::p_equals('p', test.p_value),
            Err(reason) => reason.to_string(),
        });
        result.findings.extend([
            format!("With matched sampling, mutual information above chance {}.", describe(Sampling::Matched, EXCESS)),
            format!("Is there coupling at all? One-sided tests against chance give {in_b} in bradycardia and {in_nb} outside it."),
            format!(
                "With the paper's sampling, mutual information {}. That comparison is biased: it finds a difference even \
                 where heart and breathing are unrelated.",
                describe(Sampling::Published, MUTUAL)
            ),
            format!(
                "With the paper's sampling, the entropy of breath intervals {}.",
                describe(Sampling::Published, "entropy_breath_bits")
            ),
        ]);

        let matched = Section::new("Does coupling change in bradycardia? Matched sampling").text(
            "The samples outside bradycardia are drawn in runs as long as the bradycardias. The answer is in the last row: \
             mutual information less what it comes to after shifting breathing in time.",
        );
        let published = Section::new("The paper's comparison").text(
            "The samples outside bradycardia are drawn one by one, while those in it come in runs. That alone makes the \
             measures differ. So does the rule that defines bradycardia, for the entropy of RR under either sampling.",
        );
        let q_values = tests.q_values();
        for (sampling, section) in [(Sampling::Matched, matched), (Sampling::Published, published)] {
            let drawn = self.under(sampling).filter(|comparison| !comparison.subjects.is_empty());
            let table = self.table(sampling, &q_values, significance);
            result.sections.push(section.table(table).figures(drawn.map(Comparison::boxes)));
        }
    }

    fn table(&self, sampling: Sampling, q_values: &[f64], significance: f64) -> DisplayTable {
        let header = ["Measure", "Infants", "B", "NB", "p, two-sided", "p, one-sided (B < NB)", "q"];
        let caption = "Wilcoxon's signed-rank test; q corrects the two-sided p for the six measures.";
        let mut table = DisplayTable::new("Mean ± SD over infants, in bits", header).caption(caption);
        if sampling == Sampling::Published {
            table = table.published(["Published: B", "Published: NB", "Published: p"]).caption(format!(
                "{caption} The paper (10 infants) gives no binning, and every value depends on it. For ten untied pairs \
                 its 0.0371 is a two-sided value, and its 0.0244 and 0.3477 are one-sided ones."
            ));
        }
        for comparison in self.under(sampling) {
            let [b, nb] = comparison.values.each_ref().map(|values| words::mean_and_deviation(values));
            let (label, infants) = (comparison.quantity.label.to_owned(), comparison.subjects.len().to_string());
            let [one_sided, q] = [comparison.p_lower, q_values[comparison.test_row]].map(words::p);
            let own = [label, infants, b, nb, p_or_reason(&comparison.test), one_sided, q];
            // The row is cut to the header, so only the paper's sampling shows its values.
            table.push(own.into_iter().chain(comparison.quantity.published.map(String::from)));
            table.stress_if(p_value(&comparison.test) < significance);
        }
        table
    }
}
