//! Cases, controls and further groups, from a column of the sheet.

use std::collections::{BTreeMap, BTreeSet};

use super::sheet::{self, plain};
use super::{Exclusion, Infant};
use crate::input::Member;
use crate::recording::Notes;
use crate::{Error, Result};

settings! {
    struct GroupSettings {
        /// The column of the sheet that holds the groups.
        column: String = "group".into();
        /// The labels of the cases; `--case` sets them. Capitals, spaces, hyphens and underscores do not matter.
        case: Vec<String> = ["sepsis", "case", "yes", "1"].map(Into::into).into();
        /// The labels of the controls; `--control` sets them.
        control: Vec<String> = ["no-sepsis", "non-sepsis", "control", "no", "0"].map(Into::into).into();
        /// The labels of further groups. One that is in no list forms a further group too, with a warning, unless it
        /// looks like a misspelling of a case or control label.
        further: Vec<String> = ["inflammation", "isolated-inflammation"].map(Into::into).into();
        /// The minimum number of cases, and of controls (our choice).
        fewest_infants: usize = 3, 3..=100_000;
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Group {
    Control,
    Case,
    Further(String),
}

/// The groups of a cohort that has enough cases and controls.
pub(super) struct Groups<'a> {
    settings: &'a GroupSettings,
    /// Each group's labels in the sheet, and its number of infants. Controls come first, then cases.
    found: BTreeMap<Group, (BTreeSet<String>, usize)>,
}

impl GroupSettings {
    /// Refuses a sheet without two sound groups, and gives the recordings that have no label.
    pub(super) fn admit(&self, members: &[Member], notes: &mut Notes) -> Result<Vec<Exclusion>> {
        sheet::require_column(members, &self.column, "the label of each recording's group")?;
        self.check_labels(&sheet::levels(members, &self.column))?;
        let groups = self.of(members)?;
        for group in groups.all().filter(|group| matches!(group, Group::Further(_))) {
            let name = groups.name(group);
            let remark = format!(
                "the label '{name}' is neither case nor control, and is treated as a further \
                 group"
            );
            if lists(&self.further, &name) { notes.say(remark) } else { notes.warn(remark) }
        }
        Ok(sheet::exclude_without(members, &self.column))
    }

    fn check_labels(&self, labels: &BTreeSet<String>) -> Result<()> {
        let found = labels.iter().take(20).map(|label| format!("'{label}'")).collect::<Vec<_>>().join(", ");
        let refuse =
            |problem: String| Err(Error::Data(format!("column '{}' contains {found}: {problem}", self.column)));
        if labels.len() < 2 {
            return refuse("that is a single group, and this study compares two".into());
        }
        let default = Self::default();
        for (flag, wanted, usual) in [("case", &self.case, &default.case), ("control", &self.control, &default.control)]
        {
            if !labels.iter().any(|label| lists(wanted, label)) {
                return refuse(format!(
                    "no label identifies a {flag} ({}); name your label with --{flag}",
                    wanted.join(", ")
                ));
            }
            let is_found = |listed: &str| labels.iter().any(|label| names(listed, label));
            if let Some(absent) = wanted.iter().find(|listed| !is_found(listed) && !usual.contains(listed)) {
                return refuse(format!("the {flag} label '{absent}' is not among them"));
            }
        }
        for label in labels {
            if lists(&self.case, label) && lists(&self.control, label) {
                return refuse(format!("'{label}' marks both cases and controls; pass both --case and --control"));
            }
            let is_known = self.group(label) != Group::Further(label.clone()) || lists(&self.further, label);
            let is_near =
                |known: &&String| strsim::damerau_levenshtein(&plain(known), label) <= (known.len() / 3).min(2);
            if let Some(known) = self.case.iter().chain(&self.control).find(is_near).filter(|_| !is_known) {
                let advice = "correct it, name it with --case or --control, or list it in study.groups.further";
                return refuse(format!("the label '{label}' is unknown but close to '{known}'; {advice}"));
            }
        }
        Ok(())
    }

    fn group(&self, label: &str) -> Group {
        match (lists(&self.case, label), lists(&self.control, label)) {
            (true, _) => Group::Case,
            (_, true) => Group::Control,
            _ => Group::Further(label.to_owned()),
        }
    }

    /// Fails if there are too few cases or controls, or an infant is in two groups.
    pub(super) fn of<'a>(&self, members: impl IntoIterator<Item = &'a Member>) -> Result<Groups<'_>> {
        let mut found = BTreeMap::from([Group::Control, Group::Case].map(|group| (group, (BTreeSet::new(), 0))));
        let mut first_labels: BTreeMap<&str, String> = BTreeMap::new();
        for member in members {
            let Some(label) = sheet::label(member, &self.column) else { continue };
            let (labels, infants) = found.entry(self.group(&label)).or_default();
            *infants += usize::from(!first_labels.contains_key(member.subject.as_str()));
            let first = first_labels.entry(&member.subject).or_insert_with(|| label.clone());
            if self.group(first) != self.group(&label) {
                let advice = format!(
                    "the tests compare independent groups, so keep each infant's recordings from \
                     one group only, or use `neorhythm study compare --by {}`, which makes \
                     within-infant comparisons",
                    self.column
                );
                return Err(Error::Data(format!(
                    "subject {} is in both '{first}' and '{label}'; {advice}",
                    member.subject
                )));
            }
            labels.insert(label);
        }
        let [controls, cases] = [Group::Control, Group::Case].map(|group| found[&group].1);
        if controls.min(cases) < self.fewest_infants {
            let need = format!("this study needs {} of each", self.fewest_infants);
            return Err(Error::Data(format!("too few infants: cases {cases}, controls {controls}; {need}")));
        }
        Ok(Groups { settings: self, found })
    }
}

fn lists(labels: &[String], label: &str) -> bool {
    labels.iter().any(|listed| names(listed, label))
}

/// `--case y` still names its rows after [`sheet::harmonise`] has spelt them `yes`.
fn names(listed: &str, label: &str) -> bool {
    let listed = plain(listed);
    listed == label || sheet::answer(&listed) == Some(label)
}

impl Groups<'_> {
    /// Controls, cases, and then the further groups.
    pub fn all(&self) -> impl Iterator<Item = &Group> {
        self.found.keys()
    }

    /// The sheet's own word for a group, unless that is only a code such as `1` or `yes`.
    pub fn name(&self, group: &Group) -> String {
        let labels = self.found.get(group).into_iter().flat_map(|(labels, _)| labels);
        let is_code = |label: &&str| label.parse::<f64>().is_ok() || ["yes", "no", "true", "false"].contains(label);
        let words = labels.map(String::as_str).filter(|label| !is_code(label)).collect::<Vec<_>>().join(" or ");
        match group {
            Group::Further(label) => label.clone(),
            _ if !words.is_empty() => words,
            Group::Case => "cases".into(),
            Group::Control => "controls".into(),
        }
    }

    pub fn infants(&self, group: &Group) -> usize {
        self.found.get(group).map_or(0, |(_, infants)| *infants)
    }

    pub fn of_member(&self, member: &Member) -> Group {
        self.settings.group(&sheet::label(member, &self.settings.column).unwrap_or_default())
    }

    pub fn of<F>(&self, infant: &Infant<F>) -> Group {
        let label =
            infant.recordings.iter().find_map(|recording| sheet::label(recording.member, &self.settings.column));
        self.settings.group(&label.unwrap_or_default())
    }
}
