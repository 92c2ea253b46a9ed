//! The check of the sheet before any recording is read, which also settles where the groups come from.

use super::grouping::{AGE_COLUMN, BY_LABEL, CHOICE_COLUMN, Grouping};
use super::settings::{GroupBy, GroupingSettings};
use crate::input::Member;
use crate::recording::Notes;
use crate::studies::groups::GroupSettings;
use crate::studies::{Exclusion, sheet};
use crate::{Error, Result};

/// Refuses a sheet without two sound groups, and gives the recordings that are in none.
pub(super) fn admit(
    members: &mut [Member],
    settings: &GroupingSettings,
    shared: &GroupSettings,
    notes: &mut Notes,
) -> Result<Vec<Exclusion>> {
    let by_age = settings.goes_by_age(members.iter(), shared);
    let (column, fewest) = (if by_age { AGE_COLUMN } else { &shared.column }, shared.fewest_infants);
    match (by_age, settings.by) {
        (false, GroupBy::Auto) if !sheet::has_column(members.iter(), column) => sheet::require_column(
            members,
            AGE_COLUMN,
            &format!("the gestational age at birth, or else a column '{column}'"),
        )?,
        (true, _) => sheet::require_column(members, column, "the gestational age at birth")?,
        (false, _) => sheet::require_column(members, column, "the label of each recording's group")?,
    }
    if by_age && settings.by == GroupBy::Auto && sheet::has_column(members.iter(), &shared.column) {
        let other = &shared.column;
        notes.warn(format!("the groups come from {AGE_COLUMN}; to compare the labels in '{other}', set {BY_LABEL}"));
    }
    if !by_age && settings.by == GroupBy::Auto && sheet::has_column(members.iter(), AGE_COLUMN) {
        notes.warn(format!(
            "the groups come from the labels in '{column}', because {AGE_COLUMN} does not give \
             two groups of at least {fewest} infants"
        ));
    }
    let default = GroupSettings::default();
    if (&shared.case, &shared.control) != (&default.case, &default.control) {
        notes.warn(
            "--case and --control are ignored, because this study compares all its groups with \
             each other",
        );
    }
    let grouping = Grouping::new(members.iter(), by_age, settings, shared)?;
    if let Some((name, count)) = grouping.names.iter().zip(&grouping.infants).find(|(_, count)| **count < fewest) {
        let problem = format!(
            "too few infants in the group '{name}': it has {count}, and at least {fewest} are \
             needed"
        );
        if !by_age {
            return Err(Error::Data(format!("{problem}; correct that label in column '{column}', or remove its rows")));
        }
        notes.warn(problem);
    }
    // Settled on the whole sheet: recordings that fail later must not change what is compared.
    members.iter_mut().for_each(|member| member.columns.set(CHOICE_COLUMN, column.to_owned()));
    Ok(sheet::exclude_without(members, column))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recording::Row;
    use crate::studies::information_transfer::settings::InformationTransfer;
    use crate::studies::simulated::Trial;
    use crate::studies::{Protocol, Study};

    fn member(index: usize, columns: Row) -> Member {
        Member { name: format!("r{index}"), subject: format!("s{index}"), columns, ..Member::default() }
    }

    fn admit(column: &'static str, cells: &[&'static str]) -> Result<usize> {
        let trial = Trial::new(Study::InformationTransfer, 0.0, 1, 1.0);
        let mut members: Vec<Member> =
            cells.iter().enumerate().map(|(at, &cell)| member(at, Row::default().with(column, cell))).collect();
        Ok(InformationTransfer::default().admit(&mut members, &trial.context(), &mut Notes::default())?.len())
    }

    #[test]
    fn a_cohort_without_two_sound_groups_is_refused() {
        let problem = |column, cells: &[&'static str]| admit(column, cells).unwrap_err().to_string();
        assert_eq!(admit("ga_weeks", &["35", "36", "36.9", "37", "38", "38.9", ""]).unwrap(), 1);
        assert_eq!(admit("group", &["a", "A", "a", "b", "b", "b"]).unwrap(), 0);
        assert!(problem("sex", &["f"; 6]).contains("needs a column 'ga_weeks'"));
        assert!(problem("ga_weeks", &["39"; 6]).contains("6 in 'full term': that is a single group"));
        assert!(
            problem("ga_weeks", &["33", "36", "39", "39", "40"])
                .contains("2 in 'preterm' and 3 in 'full term': too few")
        );
        assert!(
            problem("group", &["term", "term", "term", "trem", "pre", "pre", "pre"]).contains("group 'trem': it has 1")
        );
    }

    #[test]
    fn labels_form_the_groups_where_the_ages_give_none_and_exclusions_do_not_change_that() {
        let trial = Trial::new(Study::InformationTransfer, 0.0, 1, 1.0);
        let (study, shared) = (&trial.settings.information_transfer, &trial.settings.groups);
        let admitted = |ages_weeks: [usize; 9]| {
            let row = |at: usize| Row::default().with("ga_weeks", ages_weeks[at]).with("group", ["a", "b"][at % 2]);
            let (mut members, mut notes) = ((0..9).map(|at| member(at, row(at))).collect::<Vec<_>>(), Notes::default());
            study.admit(&mut members, &trial.context(), &mut notes).unwrap();
            (members, notes.warnings().collect::<String>())
        };
        for ages_weeks in [[30; 9], [30, 30, 30, 30, 30, 30, 30, 30, 40]] {
            let (members, warnings) = admitted(ages_weeks);
            assert!(warnings.contains("come from the labels in 'group'"), "{warnings}");
            assert_eq!(Grouping::of(members.iter(), &study.groups, shared).unwrap().names, ["a", "b"]);
        }
        let (members, warnings) = admitted([30, 30, 30, 30, 30, 30, 40, 40, 40]);
        assert!(warnings.contains("come from ga_weeks"), "{warnings}");
        assert!(Grouping::of(members[..6].iter(), &study.groups, shared).is_err());
    }
}
