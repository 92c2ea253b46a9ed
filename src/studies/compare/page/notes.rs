//! The warnings about the design, and about measures that are missing.

use crate::document::words;
use crate::readers::files::listed;
use crate::recording::Notes;
use crate::studies::Context;
use crate::studies::compare::effects::Effect;
use crate::studies::compare::features::{Features, requirements};
use crate::studies::compare::question::Question;

const MOST_LISTED: usize = 5;
/// Times of day are rounded, so rows that merely touch may share this much.
const TOUCHING_S: f64 = 1.0;

pub(super) fn of(question: &Question, features: &[&Features], effects: &[Effect], context: &Context) -> Notes {
    let mut notes = Notes::default();
    if question.has_replicates() {
        notes.warn(
            "some infants are compared with themselves several times, so quote the robust confidence intervals: the \
             model's are too narrow if infants differ in their response. The q-values allow for that",
        );
    }
    if let overlapping @ [_, ..] = &overlapping_rows(question, features)[..] {
        notes.warn(format!(
            "some rows of the sheet cover the same time of one recording, which therefore counts twice; check from and \
             to for {}",
            listed(overlapping.iter().cloned(), MOST_LISTED)
        ));
    }
    let untested = effects.iter().filter(|effect| effect.tested.tests.is_err()).count();
    if untested > 0 {
        let all = words::counted(effects.len(), "effect");
        notes.warn(format!("{untested} of {all} could not be estimated; effects.csv gives the reasons"));
    }
    let measures = || effects.iter().filter(|effect| effect.term == 0).map(|effect| effect.tested.measured);
    if let count @ 1.. = measures().filter(|own| own.rows().len() < question.members.len()).count() {
        let lacking = words::counted(count, "measure");
        notes.say(format!(
            "some recordings lack a value of {lacking}; each effect rests on the recordings that have one"
        ));
    }
    let is_absent = |name: &&str| !measures().any(|own| own.is_named_by(name));
    let absent: Vec<&str> = context.analysis.measures.names().filter(is_absent).collect();
    if !absent.is_empty() {
        notes.warn(format!("no recording gives a value of {}{}", words::list(absent.clone()), requirements(&absent)));
    }
    notes
}

fn overlapping_rows(question: &Question, features: &[&Features]) -> Vec<String> {
    let recording = |row: usize| question.members[row].period.as_ref().map(|period| &period.recording);
    let overlaps = |row: usize, other: usize| {
        let shared_s = features[row].span.intersect(features[other].span).duration_s();
        row != other && recording(row).is_some() && recording(row) == recording(other) && shared_s > TOUCHING_S
    };
    let rows = (0..features.len()).filter(|&row| (0..features.len()).any(|other| overlaps(row, other)));
    rows.map(|row| question.members[row].name.clone()).collect()
}
