//! One term's forest plots and table of effects, and the table of the overall tests.

use super::{figures, wording};
use crate::document::{DisplayTable, Section, words};
use crate::studies::Context;
use crate::studies::compare::effects::{Effect, Tested};
use crate::studies::compare::question::Question;
use crate::studies::compare::ranks::infant_values;
use crate::studies::test_table::p_value;

const TESTS: [&str; 5] = ["p", "Robust p", "q", "Rank test p", "Infants"];

pub(super) fn section(question: &Question, all: &[Effect], term: usize, context: &Context) -> Section {
    let effects: Vec<&Effect> = all.iter().filter(|effect| effect.term == term).collect();
    let (contrast, adjustment) = (wording::contrast(question, term), wording::adjustment(question));
    let mut section = Section::new(format!("Effects of {contrast}"));
    for figure in figures::forests(question, &effects, term, context) {
        section = section.figures([figure]);
    }
    let confidence = words::percent(context.study.confidence);
    let header = ["Measure".into(), format!("Effect ({confidence} CI)"), format!("Robust {confidence} CI")];
    let scale = match question.by.is_number() {
        true => "An effect is a change in the measure's unit, or in per cent",
        false => "An effect is a difference in the measure's unit, or with × a ratio",
    };
    let caption = format!(
        "{scale}, for {contrast}, and is {adjustment}. {}",
        explain_tests(effects.iter().map(|effect| &effect.tested))
    );
    let mut table = DisplayTable::new("Effects", header.into_iter().chain(TESTS.map(String::from))).caption(caption);
    let mut untested = DisplayTable::new("Measures without an effect estimate", ["Measure", "Reason"]);
    for effect in &effects {
        let (tested, heading) = (&effect.tested, &effect.tested.measured.heading);
        if let Err(reason) = &tested.tests {
            untested.push([heading.clone(), words::sentence(&reason.to_string())]);
        }
        let size = if tested.tests.is_ok() { wording::size(question, effect) } else { words::MISSING.into() };
        let robust = wording::range(question, tested.kind, effect.robust_bounds());
        table.push([heading.clone(), size, robust].into_iter().chain(test_cells(tested)));
        table.stress_if(tested.q_value < context.study.significance);
    }
    section = section.table(table);
    if !question.by.is_number() {
        section = section.table(values(question, &effects, [0, term + 1]));
    }
    if untested.rows.is_empty() { section } else { section.table(untested) }
}

pub(super) fn overall(question: &Question, all: &[Tested], context: &Context) -> Option<Section> {
    all.first()?;
    let caption = format!(
        "Each F-test asks whether the {} groups of {} differ at all, and is {}. {}",
        question.by.levels.len(),
        wording::column(&question.by.name),
        wording::adjustment(question),
        explain_tests(all.iter())
    );
    let mut table = DisplayTable::new("Overall tests", ["Measure"].into_iter().chain(TESTS)).caption(caption);
    for tested in all {
        table.push([tested.measured.heading.clone()].into_iter().chain(test_cells(tested)));
        table.stress_if(tested.q_value < context.study.significance);
    }
    Some(Section::new("All groups").table(table))
}

fn test_cells(tested: &Tested) -> impl Iterator<Item = String> {
    let [model, robust] = tested.p_values();
    let tests = [model, robust, tested.q_value, p_value(&tested.rank.test)].map(words::p);
    let infants = if tested.tests.is_err() && tested.rank.test.is_ok() { tested.rank.infants } else { tested.infants };
    tests.into_iter().chain([if infants > 0 { infants.to_string() } else { words::MISSING.into() }])
}

fn explain_tests<'a>(all: impl Iterator<Item = &'a Tested<'a>> + Clone) -> String {
    let rank = match &wording::rank_tests(all)[..] {
        [] => "This design has no rank test.".to_owned(),
        names => format!("The rank test is unadjusted, and is {}.", names.join(" or ")),
    };
    format!(
        "The column p is the model's p-value. Robust p tests the same effect without assuming equal variances or the \
         same effect in every infant, so it guards against a result that rests on a few infants. Event rates have \
         only robust results. The q-value rests on the larger of p and the robust p. {rank}"
    )
}

fn values(question: &Question, effects: &[&Effect], levels: [usize; 2]) -> DisplayTable {
    let [reference, compared] = levels.map(|level| question.by.levels[level].as_str());
    let mut table = DisplayTable::new("Values in each group", ["Measure", reference, compared])
        .caption("Values are the unadjusted median (IQR) of the infants, with the number of infants.");
    for measured in effects.iter().map(|effect| effect.tested.measured) {
        let [reference, compared] = levels.map(|level| {
            let values: Vec<f64> = infant_values(question, measured, level).into_values().collect();
            format!("{}, n = {}", words::median_and_quartiles(&values), values.len())
        });
        table.push([measured.heading.clone(), reference, compared]);
    }
    table
}
