//! What the sheet says, in the report: the paper's table 1, the other factors and the further groups.

use super::published;
use crate::document::{DisplayTable, Section, words};
use crate::recording::Notes;
use crate::studies::groups::Group;
use crate::studies::page::{column_heading, p_or_reason, summary};
use crate::studies::sepsis_hrv::Infants;
use crate::studies::sepsis_hrv::centiles::FurtherInfant;
use crate::studies::sepsis_hrv::characteristics::{Characteristic, Characteristics, Values};
use crate::studies::sepsis_hrv::factors::{Factor, Factors};
use crate::studies::sepsis_hrv::measures::{MEASURES, Quantity};
use crate::studies::test_table::p_value;
use crate::studies::{Context, sheet};

pub(super) fn characteristics(
    found: &Characteristics,
    infants: &Infants,
    context: &Context,
    notes: &mut Notes,
) -> Section {
    let [controls, cases] = [Group::Control, Group::Case].map(|group| infants.groups.heading(&group));
    let mut table = DisplayTable::new("Clinical characteristics", ["Characteristic", &controls, &cases, "p", "Test"])
        .published(published::GROUP_HEADINGS)
        .caption(
            "Values are the median (IQR), or the number of infants in each category. A \
                 difference between the groups here could confound the comparison of the \
                 measures.",
        );
    for Characteristic { column, values, test_name, test, changing_infants } in &found.compared {
        if *changing_infants > 0 {
            let who = words::counted(*changing_infants, "infant");
            notes.warn(format!("the tests of {column} exclude {who} whose recordings have different values"));
        }
        let [cases, controls] = match values {
            Values::Numbers(numbers) => numbers.each_ref().map(|values| summary(values)),
            Values::Counts(counts) => counts.clone(),
        };
        let p = p_or_reason(test);
        let test_label = match *test_name {
            "mann_whitney" => "Mann-Whitney",
            "fisher" => "Fisher",
            _ => "Chi-square",
        };
        let own = [column_heading(column), &controls, &cases, &p, test_label];
        table.push(own.into_iter().chain(published::characteristic(&sheet::plain(column))));
        table.stress_if(p_value(test) < context.study.significance);
    }
    let section = match table.rows.is_empty() {
        true => Section::new("Infants").text("The sheet has no clinical column to compare between the groups."),
        false => Section::new("Infants").table(table),
    };
    if found.passed_over.is_empty() {
        return section;
    }
    let names = words::list(&found.passed_over);
    notes.say(format!(
        "the groups were not compared on these columns, which are neither numeric nor limited to \
         a few categories: {names}"
    ));
    section.text(format!(
        "These columns were not compared, because they are neither numeric nor limited to a few \
         categories: {names}."
    ))
}

pub(super) fn factors(factors: &Factors, context: &Context, notes: &mut Notes) -> Option<Section> {
    for factor in &factors.untested {
        notes.warn(format!("the exclusions left only one level of '{factor}', so it was not tested"));
    }
    let mut section = Section::new("Other factors").text(
        "These tables test whether other factors are associated with the measures. Each cell is \
         an unadjusted p-value from a Mann-Whitney test; the medians and q-values are in \
         factors.csv. The paper tested caffeine and found no association.",
    );
    for Factor { column, levels, p_values } in &factors.tested {
        let header =
            ["Measure".to_owned()].into_iter().chain(factors.populations.iter().map(|name| format!("Within {name}")));
        let mut table =
            DisplayTable::new(format!("{}: {} versus {}", column_heading(column), levels[0], levels[1]), header);
        for (quantity, p_values) in p_values {
            table.push([quantity.definition.heading()].into_iter().chain(p_values.map(words::p)));
            table.stress_if(p_values.iter().any(|&p_value| p_value < context.study.significance));
        }
        section = section.table(table);
    }
    (!factors.tested.is_empty()).then_some(section)
}

pub(super) fn further_groups(infants: &[FurtherInfant]) -> Option<Section> {
    let is_shown = |quantity: &Quantity| ["mean_rr_ms", "dfa_alpha2", "apen", "sampen"].contains(&quantity.name);
    let headings = MEASURES.into_iter().filter(is_shown).map(|quantity| quantity.definition.heading());
    let header = ["Infant", "Group"].map(String::from).into_iter().chain(headings);
    let mut table = DisplayTable::new("Centiles relative to the controls", header).caption(
        "Each value is followed by the percentage of controls with a lower value. All measures \
         are in centiles.csv. In the paper, two of three infants with inflammation but a \
         negative culture had entropies below the 20th centile.",
    );
    for infant in infants {
        let shown = infant.centiles.iter().filter(|own| is_shown(&own.quantity));
        let cells = shown.map(|own| format!("{} ({})", words::number(own.value), words::percent(own.share_below)));
        table.push([infant.subject.clone(), infant.group.clone()].into_iter().chain(cells));
    }
    (!infants.is_empty()).then(|| Section::new("Further groups").table(table))
}
