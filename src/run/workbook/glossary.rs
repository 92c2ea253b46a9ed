//! What a column means. The catalogue explains the measures, and `columns.txt` every other column.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::measures::catalogue;

/// The sections of `columns.txt` that hold for any table, and for the columns of a cohort sheet.
const ANY_TABLE: &str = "any";
const COHORT_SHEET: &str = "sheet";
/// The section whose entries qualify another column, which stands in the place of the `*`.
const VARIANTS: &str = "variants";

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Explanation {
    pub label: String,
    pub unit: String,
    pub meaning: String,
}

/// Column, label, unit and meaning.
pub(super) type Entry = [&'static str; 4];

pub(super) static SECTIONS: LazyLock<HashMap<&str, Vec<Entry>>> = LazyLock::new(|| {
    let (mut sections, mut tables) = (HashMap::<_, Vec<Entry>>::new(), "");
    for line in include_str!("columns.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(names) = line.strip_prefix('[') {
            tables = names.trim_end_matches(']');
            continue;
        }
        let mut fields = line.splitn(4, '|').map(str::trim);
        let entry = std::array::from_fn(|_| fields.next().unwrap_or_default());
        tables.split(' ').for_each(|table| sections.entry(table).or_default().push(entry));
    }
    sections
});

/// The entries of a section that fit `column`, each with the part of it that the `*` stands for.
fn matches<'a>(section: &str, column: &'a str) -> impl Iterator<Item = (Entry, &'a str)> + use<'a> {
    SECTIONS.get(section).into_iter().flatten().filter_map(move |entry| {
        let part = match entry[0].split_once('*') {
            Some((start, end)) => column.strip_prefix(start)?.strip_suffix(end).filter(|part| !part.is_empty())?,
            None => (entry[0] == column).then_some("")?,
        };
        Some((*entry, part))
    })
}

fn declared(section: &str, column: &str) -> Option<Explanation> {
    let ([_, label, unit, meaning], part) = matches(section, column).next()?;
    Some(Explanation { label: label.replace('*', part), unit: unit.into(), meaning: meaning.replace('*', part) })
}

fn of_measure(column: &str) -> Option<Explanation> {
    let measure = catalogue::find(column)?;
    let source = if measure.source.is_empty() { String::new() } else { format!(" Source: {}.", measure.source) };
    let part = measure.column.split_once('*').and_then(|(start, end)| column.strip_prefix(start)?.strip_suffix(end));
    let label = part.map_or_else(|| measure.label.to_owned(), |part| format!("{} ({part})", measure.label));
    Some(Explanation { label, unit: measure.unit.into(), meaning: format!("{}{source}", measure.meaning) })
}

/// In such an entry, the `*` in the label, the unit and the meaning stands for those of the other column.
fn of_variant(study: &str, table: &str, column: &str) -> Option<Explanation> {
    matches(VARIANTS, column).find_map(|([_, label, unit, meaning], part)| {
        // The columns that `--clock` adds lack the unit of the one that they stand beside.
        let other = find(study, table, part).or_else(|| declared(ANY_TABLE, &format!("{part}_s")))?;
        Some(Explanation {
            label: label.replace('*', &other.label),
            unit: unit.replace('*', &other.unit),
            meaning: meaning.replace('*', &other.meaning),
        })
    })
}

/// `compare` adds the condition, band or scale to a measure's name, as in `mean_r2_0.2_0.4`.
fn of_measure_with_keys(is_compared: bool, column: &str) -> Option<Explanation> {
    let mut splits = column.rmatch_indices('_').filter(|_| is_compared).map(|(at, _)| column.split_at(at));
    let (measure, keys) = splits.find_map(|(name, keys)| Some((of_measure(name)?, keys[1..].replace('_', ", "))))?;
    let meaning = format!("{} The end of the name gives the condition, band (Hz) or scale.", measure.meaning);
    Some(Explanation { label: format!("{} ({keys})", measure.label), meaning, ..measure })
}

/// `study` may be empty, and `table` is the name of the table's file without `.csv`.
pub(super) fn find(study: &str, table: &str, column: &str) -> Option<Explanation> {
    let of_study = (!study.is_empty()).then(|| format!("{study}/{table}"));
    let mut found = (of_study.as_deref().into_iter().chain([study, table, ANY_TABLE]))
        .find_map(|section| declared(section, column))
        .or_else(|| of_measure(column))
        .or_else(|| of_variant(study, table, column))
        .or_else(|| of_measure_with_keys((study, table) == ("compare", "features"), column))?;
    if ["summary", "periods"].contains(&table) && catalogue::is_windowed(column) {
        found.meaning += " This is the median over the windows.";
    }
    Some(found)
}

/// Whether a study declares this column for one of its tables. It may have added it to the rows of the cohort sheet.
pub(super) fn is_declared_by(study: &str, table: &str, column: &str) -> bool {
    matches(&format!("{study}/{table}"), column).next().is_some()
}

pub(super) fn is_known_in_sheet(heading: &str) -> bool {
    matches(COHORT_SHEET, heading).next().is_some()
}

pub(super) fn of_sheet_column(heading: &str) -> Explanation {
    let known =
        declared(COHORT_SHEET, heading).unwrap_or(Explanation { label: heading.into(), ..Explanation::default() });
    Explanation {
        meaning: format!("{} This column comes from the cohort sheet.", known.meaning).trim().into(),
        ..known
    }
}
