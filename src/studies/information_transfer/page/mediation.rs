//! The tests of mediation by breathing rate, as a finding and a table.

use super::labels::DIRECTIONS;
use crate::document::{DisplayTable, Section, words};
use crate::measures::coupling::transfer_entropy::TRANSFER_ENTROPY;
use crate::studies::information_transfer::mediation::{Cause, MediationTest, Unit, tested_on_infants};
use crate::studies::page::p_or_reason;
use crate::studies::{Context, StudyResult};

/// The paper's share, which counts segments.
fn published(test: &MediationTest) -> &'static str {
    match (test.unit, test.cause) {
        (Unit::Infant, _) => "",
        (Unit::Segment, Cause::SleepState) => ["11 %", "14 %"][test.source],
        (Unit::Segment, Cause::GestationalAge) => "none",
    }
}

pub(super) fn report(all: &[MediationTest], context: &Context, result: &mut StudyResult) {
    let (lag, significance) = (context.study.information_transfer.examined_lag, context.study.significance);
    let total = format!("Total effect ({})", TRANSFER_ENTROPY.unit);
    let header =
        ["Direction and exposure", "Unit of analysis", &total, "p, total effect", "Proportion mediated", "p, Sobel"];
    let mut table = DisplayTable::new(format!("Mediation by breathing rate, at lag {lag}"), header)
        .published(["Published: proportion"])
        .caption(
            "The total effect is that of active versus quiet sleep, or of one week of gestation. \
             The proportion mediated is shown only if the total effect is significant, because \
             it is unstable otherwise. It is negative if the indirect effect through breathing \
             rate opposes the total effect, and above 100 % if the direct effect does.",
        );
    let mut mediated = Vec::new();
    for test in all {
        let (cause, direction, is_found) = (test.cause.noun(), DIRECTIONS[test.source], test.is_found(significance));
        let share = words::percent(if test.total_p < significance { test.mediated_fraction } else { f64::NAN });
        mediated.extend(is_found.then(|| format!("{share} of the effect of {cause} ({direction})")));
        table.push([
            format!("{direction}, by {cause}"),
            words::counted(test.units, test.unit.name()),
            words::number(test.total_nats),
            words::p(test.total_p),
            share,
            p_or_reason(&test.sobel),
            published(test).into(),
        ]);
        table.stress_if(is_found);
    }
    let tested: Vec<&str> = tested_on_infants(all).into_iter().map(Cause::noun).collect();
    result.findings.extend((!tested.is_empty()).then(|| match mediated.is_empty() {
        true => format!(
            "At the infant level, breathing rate does not significantly mediate any significant \
             effect of {}.",
            tested.join(" or of ")
        ),
        false => format!("At the infant level, breathing rate mediates {}.", words::list(mediated)),
    }));
    result.sections.push(Section::new("Mediation by breathing rate").table(table));
}
