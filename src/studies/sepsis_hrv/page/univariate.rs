//! Each measure alone in the report: the paper's table 2, and the ROC curves.

use super::published;
use super::roc::{area_in_words, roc_figure};
use crate::document::figure::{Axis, Curve, Figure};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::quantile;
use crate::studies::groups::Group;
use crate::studies::page::{p_or_reason, summary};
use crate::studies::sepsis_hrv::Infants;
use crate::studies::sepsis_hrv::measures::{self, Quantity, Treatment};
use crate::studies::sepsis_hrv::univariate::{Comparison, Comparisons, is_compared};
use crate::studies::test_table::p_value;
use crate::studies::{Context, StudyResult};

impl Comparisons {
    pub(super) fn report(&self, infants: &Infants, q_values: &[f64], context: &Context, result: &mut StudyResult) {
        result.findings.extend(self.findings(infants, q_values, context));
        let differences = Section::new("Heart-rate variability in each group")
            .table(self.medians(infants, q_values, context))
            .figures(self.measures.iter().map(|measure| boxes(measure.quantity, infants)));
        let [cases, controls] = [Group::Case, Group::Control].map(|group| infants.groups.heading(&group));
        let sizes = format!("The curves compare {cases} with {controls}.");
        let mut accuracy = Section::new("Discrimination by each measure")
            .figures([self.curves(context).basis(sizes)])
            .table(self.areas(context));
        if !self.pairs.is_empty() {
            accuracy = accuracy.table(self.pair_table(context));
        }
        result.sections.extend([differences, accuracy]);
    }

    fn findings(&self, infants: &Infants, q_values: &[f64], context: &Context) -> Vec<String> {
        let significance = context.study.significance;
        let [cases, controls] = [Group::Case, Group::Control].map(|group| infants.groups.name(&group));
        let direction = |measure: &Comparison| if measure.sign < 0.0 { "lower" } else { "higher" };
        let describe = |measure: &Comparison| {
            let [in_cases, in_controls] =
                [&measure.cases, &measure.controls].map(|values| words::number(quantile(values, 0.5)));
            let (label, p) = (measure.quantity.definition.heading(), words::p_equals('p', p_value(&measure.test)));
            format!("{label}: median {in_cases} versus {in_controls}, {p}")
        };
        let papers = self.measures.iter().filter(|measure| !published::roc(measure.quantity.name)[0].is_empty());
        let mut findings = vec![format!(
            "The paper's three markers compare as follows in this cohort ({cases} versus \
             {controls}). {}.",
            papers.map(describe).collect::<Vec<_>>().join(". ")
        )];
        let different = self.measures.iter().filter(|measure| q_values[measure.test_row] < significance);
        let different: Vec<String> = different
            .map(|measure| {
                format!("{} {}", direction(measure), words::in_sentence(&measure.quantity.definition.heading()))
            })
            .collect();
        let tested = self.measures.iter().filter(|measure| measure.test.is_ok()).count();
        let correction = format!(
            "After false discovery rate correction for {} (q < {significance})",
            words::counted(tested, "measure")
        );
        findings.push(match different.is_empty() {
            true if tested == 0 => "No measure could be tested; tests.csv gives the reasons.".into(),
            true => format!("{correction}, none differs significantly between the groups."),
            false => format!("{correction}, the cases have {}.", words::list(different)),
        });
        findings
    }

    fn medians(&self, infants: &Infants, q_values: &[f64], context: &Context) -> DisplayTable {
        let [controls, cases] = [Group::Control, Group::Case].map(|group| infants.groups.heading(&group));
        let mut table = DisplayTable::new("Median (IQR) of each measure", ["Measure", &controls, &cases, "p", "q"])
            .published(published::GROUP_HEADINGS.into_iter().chain(["Published: p"]))
            .caption(
                "p is from the Mann-Whitney test, and q is p adjusted for the false discovery \
                 rate across the measures. The published band powers are about 100 times the \
                 variance and must be on a different scale, so compare only the LF/HF ratio.",
            );
        for measure in &self.measures {
            let [controls, cases] = [&measure.controls, &measure.cases].map(|values| summary(values));
            let p = p_or_reason(&measure.test);
            let own = [measure.quantity.definition.heading(), controls, cases, p, words::p(q_values[measure.test_row])];
            table.push(own.into_iter().chain(published::measure(measure.quantity.name).map(String::from)));
            table.stress_if(p_value(&measure.test) < context.study.significance);
        }
        table
    }

    fn areas(&self, context: &Context) -> DisplayTable {
        let confidence = context.study.confidence;
        let mut shown =
            DisplayTable::new("AUC and optimal cut-off", ["Measure", "AUC", "Cut-off", "Sensitivity", "Specificity"])
                .published(["Published: AUC", "Published: cut-off"])
                .caption(format!(
                    "The brackets give {} confidence intervals. An AUC of 0.5 indicates no \
             discrimination. The direction and the cut-off were chosen in these same infants, so \
             performance will be lower in other infants.",
                    words::percent(confidence)
                ));
        for measure in &self.measures {
            let found = measure.discrimination(confidence);
            let area = words::with_interval(found.area.0, found.area.1, area_in_words);
            let [sensitivity, specificity] = [found.sensitivity, found.specificity]
                .map(|(value, interval)| words::with_interval(value, interval, words::percent));
            let rule = found.cut.map(|cut| format!("{} {}", measure.side(), words::number(cut))).unwrap_or_default();
            let own = [measure.quantity.definition.heading(), area, rule, sensitivity, specificity];
            shown.push(own.into_iter().chain(published::roc(measure.quantity.name).map(String::from)));
        }
        shown
    }

    fn curves(&self, context: &Context) -> Figure {
        let drawn = |measure: &&Comparison| {
            is_compared(measure, context) || context.study.sepsis_hrv.compared_measures.is_empty()
        };
        let curve = |measure: &Comparison| {
            let roc = measure.roc().ok()?;
            Some(Curve::new(
                format!("{}: {}", measure.quantity.definition.heading(), area_in_words(roc.area())),
                roc.curve(),
            ))
        };
        roc_figure("ROC curves, with their AUCs", self.measures.iter().filter(drawn).filter_map(curve).collect())
    }

    fn pair_table(&self, context: &Context) -> DisplayTable {
        let mut table = DisplayTable::new("Comparison of the AUCs", ["Measures", "p"])
            .published(["Published: p"])
            .caption("p-values are from DeLong's test for paired ROC curves.");
        for ([first, second], test) in &self.pairs {
            let p = p_or_reason(test);
            table.push([
                &format!("{} versus {}", first.definition.heading(), second.definition.heading()),
                &p,
                published::roc_comparison([first.name, second.name]),
            ]);
            table.stress_if(p_value(test) < context.study.significance);
        }
        table
    }
}

fn boxes(quantity: Quantity, infants: &Infants) -> Figure {
    let heading = quantity.definition.heading();
    let axis =
        if quantity.kind == Treatment::Power { Axis::logarithmic(heading.as_str()) } else { heading.as_str().into() };
    Figure::new(heading, "", axis, infants.boxes(|infant| measures::of_infant(infant, quantity.name)))
        .basis("Each point is one infant.")
}
