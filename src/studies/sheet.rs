//! Reading the cohort sheet's columns, and refusing a cohort that lacks what a study needs.

use std::collections::BTreeSet;

use super::Exclusion;
use crate::document::words;
use crate::input::Member;
use crate::readers::files::quoted;
use crate::readers::table;
use crate::readers::table::structure::heading::key_of;
use crate::recording::{Cell, Notes, Row};
use crate::{Error, Result};

/// These say how a recording is read, not what the infant is like.
const TECHNICAL: [&str; 9] = ["recording", "subject", "ecg", "resp", "beats", "breaths", "states", "rate_hz", "notes"];

/// One spelling for `No sepsis`, `no_sepsis` and `no-sepsis`, and for `1` and `1.0`.
pub(super) fn plain(text: &str) -> String {
    let text = text.trim();
    let decimal = text.parse::<f64>().ok().filter(|_| text.contains('.'));
    let spelt = || text.to_lowercase().replace('_', " ").split_whitespace().collect::<Vec<_>>().join("-");
    decimal.map_or_else(spelt, |number| number.to_string())
}

/// `yes` or `no`, if a [`plain`] label is one of the ways to write them.
pub(super) fn answer(label: &str) -> Option<&'static str> {
    match label {
        "yes" | "y" | "true" | "1" => Some("yes"),
        "no" | "n" | "false" | "0" => Some("no"),
        _ => None,
    }
}

/// Spells each column of yes and no in one way, and warns of numbers that may be misread.
///
/// It takes a whole column to tell: beside other labels, `n` or `1` may mean anything.
pub(super) fn harmonise(members: &mut [Member], notes: &mut Notes) {
    let columns: Vec<String> = clinical_columns(members.iter()).into_iter().map(str::to_owned).collect();
    for column in columns {
        let found = levels(members.iter(), &column);
        let is_spelt = |pair: [&str; 2]| found.iter().all(|label| pair.contains(&label.as_str()));
        if found.iter().all(|label| answer(label).is_some()) && !is_spelt(["yes", "no"]) && !is_spelt(["1", "0"]) {
            for member in members.iter_mut() {
                if let Some(word) = label(member, &column).and_then(|label| answer(&label)) {
                    member.columns.set(column.clone(), word);
                }
            }
            notes.say(format!("in column '{column}', {} are read as yes or no", words::list(&found)));
        }
        let with_comma: Vec<&String> = found.iter().filter(|label| label.contains(',')).collect();
        if let Some(first) = with_comma.first().filter(|_| with_comma.iter().all(|label| looks_like_thousands(label))) {
            let read = first.replace(',', ".");
            notes.warn(format!("in column '{column}', {first} is read as {read}; write thousands without a comma"));
        }
        warn_of_words_among_numbers(members, &column, notes);
    }
}

/// One cell such as `12 d` or `<5` would keep a whole column from being taken as a quantity.
fn warn_of_words_among_numbers(members: &[Member], column: &str, notes: &mut Notes) {
    let filled = members.iter().filter(|member| label(member, column).is_some());
    let (others, numbers): (Vec<&Member>, Vec<&Member>) = filled.partition(|member| number(member, column).is_nan());
    if let Some(first) = others.first().filter(|_| others.len() < numbers.len()) {
        let text = cell(first, column).and_then(Cell::as_str).unwrap_or_default();
        notes.warn(format!(
            "column '{column}' holds numbers in all but {}, such as {} for {}; write a bare number there, or nothing",
            words::counted(others.len(), "cell"),
            quoted(text),
            first.name
        ));
    }
}

fn looks_like_thousands(label: &str) -> bool {
    let is_whole = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_digit());
    label.split_once(',').is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3 && is_whole(head) && is_whole(tail)
    })
}

fn cell<'a>(member: &'a Member, column: &str) -> Option<&'a Cell> {
    let find = |matches: &dyn Fn(&str) -> bool| member.columns.0.iter().find(|(name, _)| matches(name));
    find(&|name| name == column).or_else(|| find(&|name| plain(name) == plain(column))).map(|(_, cell)| cell)
}

/// The cell in its [`plain`] spelling, unless it is missing.
pub(super) fn label(member: &Member, column: &str) -> Option<String> {
    let cell = cell(member, column)?;
    let Some(text) = cell.as_str() else { return cell.as_f64().map(|number| number.to_string()) };
    let label = plain(text);
    let word = match (plain(column).as_str(), label.as_str()) {
        ("sex" | "gender", "m" | "boy") => "male",
        ("sex" | "gender", "f" | "girl") => "female",
        ("delivery", "cesarean" | "caesarean-section" | "cesarean-section" | "c-section" | "cs") => "caesarean",
        // A category of its own, as under ventilation.
        (_, "none") => "none",
        (_, word) if word == "unknown" || table::is_missing(text.trim()) => return None,
        (_, word) => word,
    };
    Some(word.to_owned())
}

/// The cell as it was typed; empty if there is none.
pub(super) fn typed(member: &Member, column: &str) -> String {
    let text = cell(member, column).and_then(Cell::as_str).map(|text| text.trim().to_owned());
    text.or_else(|| label(member, column)).unwrap_or_default()
}

/// Whether `text`, from a flag, means this `label` of `column`, as `M` means `male` and `y` means `yes`.
pub(super) fn names_label(text: &str, column: &str, wanted: &str) -> bool {
    let member = Member { columns: Row::default().with(column.to_owned(), text.to_owned()), ..Member::default() };
    label(&member, column).is_some_and(|own| own == wanted || answer(&own) == Some(wanted))
}

/// The distinct labels in a column.
pub(super) fn levels<'a>(members: impl IntoIterator<Item = &'a Member>, column: &str) -> BTreeSet<String> {
    members.into_iter().filter_map(|member| label(member, column)).collect()
}

/// NaN unless the cell is a number, with a decimal point or comma.
pub(super) fn number(member: &Member, column: &str) -> f64 {
    let typed = |text: &str| text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
    cell(member, column).and_then(|cell| cell.as_f64().or_else(|| typed(cell.as_str()?))).unwrap_or(f64::NAN)
}

/// The columns that describe the infants, in the sheet's order.
pub(super) fn clinical_columns<'a>(members: impl IntoIterator<Item = &'a Member>) -> Vec<&'a str> {
    let mut seen = BTreeSet::from(TECHNICAL);
    let (mut names, mut read) = (Vec::new(), BTreeSet::new());
    for member in members {
        let own = member.columns.0.iter().map(|(name, _)| name.as_ref());
        names.extend(own.filter(|name| seen.insert(name)));
        read.extend(columns_read(member));
    }
    names.retain(|name| !read.contains(&key_of(name).as_str()));
    names
}

/// Those of the columns that may also hold something clinical, such as the hospital that an infant came from, which for
/// this row say how it is read.
fn columns_read(member: &Member) -> impl Iterator<Item = &'static str> {
    let kinds: [(bool, &[&str]); 4] = [
        (member.period.is_some(), &["from", "to", "from_s", "to_s"]),
        (member.input.start_time.is_some(), &["start", "start_time"]),
        (member.input.spo2.is_some(), &["spo2"]),
        (member.input.hr.is_some(), &["hr"]),
    ];
    kinds.into_iter().filter(|(is_read, _)| *is_read).flat_map(|(_, names)| names.iter().copied())
}

pub(super) fn has_column<'a>(members: impl IntoIterator<Item = &'a Member>, column: &str) -> bool {
    members.into_iter().any(|member| label(member, column).is_some())
}

/// `content` says what the column holds, such as "each infant's age in weeks".
pub(super) fn require_column(members: &[Member], column: &str, content: &str) -> Result<()> {
    if has_column(members, column) {
        return Ok(());
    }
    let need = format!("this study needs a column '{column}' with {content}");
    Err(Error::Data(match members.iter().find(|member| !member.columns.0.is_empty()) {
        None => format!("{need}; name a cohort sheet that has it, and a column 'recording' with each file's path"),
        Some(member) if cell(member, column).is_some() => format!("{need}, and the sheet's is empty"),
        Some(member) => {
            let names: Vec<&str> = member.columns.0.iter().map(|(name, _)| name.as_ref()).collect();
            format!("{need}; the sheet has {}", names.join(", "))
        }
    }))
}

/// The recordings whose cell in `column` is missing.
pub(super) fn exclude_without(members: &[Member], column: &str) -> Vec<Exclusion> {
    let without = members.iter().filter(|member| label(member, column).is_none());
    without.map(|member| Exclusion::new(member, format!("the sheet gives no {column}"))).collect()
}

/// Counting one infant's recordings as several infants makes every test and model look better than it is.
pub(crate) fn unnamed_subjects_warning(members: &[Member]) -> Option<String> {
    let is_named = |member: &&Member| member.columns.get("subject") != &Cell::Empty;
    // The periods of one file are one infant's.
    let file = |member: &Member| member.period.as_ref().map_or(&member.name, |period| &period.recording).clone();
    let all = members.iter().map(file).collect::<BTreeSet<_>>().len();
    let unnamed = all - members.iter().filter(is_named).map(file).collect::<BTreeSet<_>>().len();
    (unnamed > 0).then(|| {
        format!(
            "{unnamed} of {all} recordings {} no subject, so each counts as an infant of its own; if an infant has \
             several, say so in a sheet's column `subject`, or the results will look surer than they are",
            if unnamed == 1 { "names" } else { "name" }
        )
    })
}

pub(super) fn count_infants<'a>(members: impl IntoIterator<Item = &'a Member>) -> usize {
    members.into_iter().map(|member| &member.subject).collect::<BTreeSet<_>>().len()
}

pub(super) fn require_infants<'a>(members: impl IntoIterator<Item = &'a Member>, fewest: usize) -> Result<()> {
    match count_infants(members) {
        count if count < fewest => Err(Error::Data(format!("too few infants: {count}, and this study needs {fewest}"))),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn member(column: &'static str, text: &'static str) -> Member {
        Member { name: column.into(), columns: Row::default().with(column, text), ..Member::default() }
    }

    #[test]
    fn one_category_has_one_label_however_it_is_typed() {
        for (column, typed, expected) in [
            ("sex", "M", Some("male")),
            ("sex", "Male ", Some("male")),
            ("group", "1.0", Some("1")),
            ("group", "No  Sepsis", Some("no-sepsis")),
            ("delivery", "C-section", Some("caesarean")),
            ("caffeine", "-", None),
            ("caffeine", "#VALUE!", None),
            ("ventilation", "None", Some("none")),
        ] {
            assert_eq!(label(&member(column, typed), column).as_deref(), expected, "{typed}");
        }
    }

    #[test]
    fn recordings_with_no_subject_earn_a_warning() {
        let members = [member("subject", "007"), member("infant", "007")];
        assert_eq!(unnamed_subjects_warning(&members[..1]), None);
        assert!(unnamed_subjects_warning(&members).unwrap().starts_with("1 of 2 recordings names no subject"));
    }

    fn harmonised(cells: &[&'static str]) -> (Vec<String>, Notes) {
        let mut members: Vec<Member> = cells.iter().map(|cell| member("x", cell)).collect();
        let mut notes = Notes::default();
        harmonise(&mut members, &mut notes);
        (members.iter().filter_map(|member| label(member, "x")).collect(), notes)
    }

    #[test]
    fn the_ways_to_write_yes_and_no_are_one_only_in_a_column_of_nothing_else() {
        let (labels, notes) = harmonised(&["Y", "yes", "TRUE", "1", "n/a", "n", "No", "false", "0.0"]);
        assert_eq!(labels, [["yes"; 4], ["no"; 4]].concat());
        assert_eq!(notes.0.len(), 1);
        for cells in [["n", "y", "cpap"], ["0", "1", "2"], ["0", "1", "1"]] {
            assert_eq!(harmonised(&cells), (cells.map(String::from).to_vec(), Notes::default()));
        }
    }

    #[test]
    fn a_word_among_numbers_is_named() {
        let (_, notes) = harmonised(&["3", "12 d", "n/a", "7", "<5", "4"]);
        assert!(notes.warnings().any(|warning| warning.contains("all but 2 cells, such as '12 d'")), "{notes:?}");
        assert_eq!(harmonised(&["3", "cpap", "n/a", "room air"]).1, Notes::default());
    }

    #[test]
    fn a_comma_that_may_mark_thousands_earns_a_warning() {
        assert!(harmonised(&["950", "1,200"]).1.warnings().any(|warning| warning.contains("read as 1.200")));
        assert_eq!(harmonised(&["0,950", "1,200"]).1, Notes::default());
    }
}
