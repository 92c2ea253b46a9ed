//! Refuses a sheet that has a slip in it, or that cannot answer the question, and lists every problem.

use super::question::{Question, is_declared_category};
use super::settings::Compare;
use crate::document::words;
use crate::input::Member;
use crate::readers::files::{listed, quoted};
use crate::recording::Notes;
use crate::studies::Exclusion;
use crate::studies::sheet::{self, plain};
use crate::studies::slips::{refuse_any, spelt_twice, subjects_spelt_twice};
use crate::{Error, Result};

const MOST_LISTED: usize = 20;
/// A column of no more whole numbers than this may hold codes.
const MOST_CODES: usize = 5;

pub(super) fn admit(members: &[Member], settings: &Compare, notes: &mut Notes) -> Result<Vec<Exclusion>> {
    if settings.by.trim().is_empty() {
        let columns = sheet::clinical_columns(members);
        let offer = if columns.is_empty() { String::new() } else { format!("; it has {}", columns.join(", ")) };
        return Err(Error::Usage(format!("name a column of the cohort sheet with --by{offer}")));
    }
    let named: Vec<&String> = [&settings.by].into_iter().chain(&settings.adjust).collect();
    let mut problems = Vec::new();
    // Those adjustments that have no slip, so that the design can be checked in the same pass.
    let mut sound = Compare { adjust: Vec::new(), ..settings.clone() };
    let mut is_readable = true;
    for (place, column) in named.iter().enumerate() {
        let found = match named[..place].iter().any(|earlier| plain(earlier) == plain(column)) {
            true => vec![format!("the column '{column}' is named twice in --by and --adjust")],
            false => slips(members, column, settings),
        };
        match place {
            0 => is_readable = found.is_empty(),
            _ if found.is_empty() => sound.adjust.push((*column).clone()),
            _ => {}
        }
        problems.extend(found);
    }
    problems.extend(unknown_reference(members, settings));
    problems.extend(subjects_spelt_twice(members));

    let lacking = |member: &Member| {
        let columns = [&sound.by].into_iter().chain(&sound.adjust);
        words::list(columns.filter(|column| sheet::label(member, column).is_none()))
    };
    let (complete, incomplete): (Vec<&Member>, Vec<&Member>) = members.iter().partition(|own| lacking(own).is_empty());
    if is_readable {
        let question = Question::new(complete, &members.iter().collect::<Vec<_>>(), &sound);
        problems.extend(unanswerable(&question));
        comment_on_codes(&question, notes);
    }
    refuse_any(&problems)?;
    Ok(incomplete.into_iter().map(|own| Exclusion::new(own, format!("the sheet gives no {}", lacking(own)))).collect())
}

fn slips(members: &[Member], column: &str, settings: &Compare) -> Vec<String> {
    if let Err(Error::Data(problem)) = sheet::require_column(members, column, "a value for each recording") {
        return vec![problem];
    }
    if ["subject", "recording"].contains(&plain(column).as_str()) {
        return vec![format!(
            "'{column}' cannot be compared or adjusted for; the model already allows for each infant"
        )];
    }
    let filled = members.iter().filter(|member| sheet::label(member, column).is_some());
    let (texts, numbers): (Vec<&Member>, Vec<&Member>) = filled.partition(|own| sheet::number(own, column).is_nan());
    let mut problems = Vec::new();
    if !texts.is_empty() && texts.len() <= numbers.len() && !is_declared_category(column, settings) {
        let cells = texts.iter().map(|own| format!("{} for {}", quoted(&sheet::typed(own, column)), own.name));
        problems.push(format!(
            "the column '{column}' holds numbers, but also {}; write a bare number or nothing, or list the column in \
             study.compare.categories",
            listed(cells, MOST_LISTED)
        ));
    }
    for ways in spelt_twice(texts.iter().map(|member| sheet::typed(member, column)), plain) {
        problems.push(format!("the column '{column}' writes one category as {ways}; write it in one way"));
    }
    problems
}

fn unknown_reference(members: &[Member], settings: &Compare) -> Option<String> {
    let Compare { by, reference, .. } = settings;
    let levels = sheet::levels(members, by);
    let is_known = levels.iter().any(|label| sheet::names_label(reference, by, label));
    (!is_known && !reference.is_empty() && !levels.is_empty()).then(|| {
        let found = listed(levels.iter().map(|label| quoted(label)), MOST_LISTED);
        format!("the reference '{reference}' is not in the column '{by}', which holds {found}")
    })
}

/// Each reason why a term has no effect even if every recording gives every measure.
pub(super) fn unanswerable(question: &Question) -> Vec<String> {
    if let [only] = &question.by.levels[..] {
        return vec![format!("the column '{}' holds only '{only}', so there is nothing to compare", question.by.name)];
    }
    let mut reasons: Vec<String> = Vec::new();
    for reason in question.predictors(&question.rows()).places.into_iter().filter_map(Result::err) {
        let reason = format!("this design cannot answer the question: {reason}");
        if !reasons.contains(&reason) {
            reasons.push(reason);
        }
    }
    reasons
}

fn comment_on_codes(question: &Question, notes: &mut Notes) {
    for variable in [&question.by].into_iter().chain(&question.adjust).filter(|variable| variable.is_number()) {
        let distinct = sheet::levels(question.members.iter().copied(), &variable.name).len();
        if (3..=MOST_CODES).contains(&distinct) && variable.values.iter().all(|value| value.fract() == 0.0) {
            notes.warn(format!(
                "the column '{0}' is taken as a quantity, with the same effect for each step; if its {distinct} values \
                 are codes, pass --set study.compare.categories={0}",
                variable.name
            ));
        }
    }
}
