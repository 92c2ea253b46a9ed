//! The explanations of columns, and what a workbook leaves out.

use std::collections::HashSet;

use super::glossary::{SECTIONS, find};
use super::*;
use crate::recording::Row;

#[test]
fn each_column_is_declared_once_with_a_label_and_a_sentence() {
    for (section, entries) in SECTIONS.iter() {
        let mut seen = HashSet::new();
        for [column, label, _, meaning] in entries {
            assert!(seen.insert(column), "{section}: {column} is declared twice");
            assert!(!label.is_empty() && meaning.ends_with('.') && !meaning.contains('|'), "{section}: {column}");
        }
    }
}

#[test]
fn a_column_is_explained_by_its_table_the_catalogue_or_the_column_that_it_qualifies() {
    for (table, column, label, unit) in [
        ("hrv", "beats", "NN intervals", "count"),
        ("summary", "beats", "Beats", "count"),
        ("hrv", "sdnn_ms", "SDNN", "ms"),
        ("models", "iqr_mae_weeks", "MAE, IQR", "weeks"),
        ("events", "start_clock", "Start, time of day", "hh:mm:ss"),
        ("growth_charts", "centile_97", "Centile 97", "that of the feature"),
    ] {
        let found = find("", table, column).unwrap();
        assert_eq!((found.label.as_str(), found.unit.as_str()), (label, unit));
    }
    assert!(find("compare", "features", "mean_r2_0.2_0.4").unwrap().label.ends_with("(0.2, 0.4)"));
    assert_eq!(find("", "hrv", "unheard_of_low"), None);
    let meanings = ["maturation", "before-event"].map(|study| find(study, "tests", "scale").unwrap().meaning);
    assert_ne!(meanings[0], meanings[1]);
}

#[test]
fn a_sheet_column_is_told_from_ours_and_becomes_numbers_only_where_nothing_is_lost() {
    let typed =
        |age, code| Row::default().with("subject", "12").with("beats", "qrs").with("age", age).with("code", code);
    let members = [Member { columns: typed("", ""), ..Member::default() }];
    let mut table = Table::default();
    for (age, code) in [("12", "1"), ("3.5", "007")] {
        table.push(typed(age, code).with("beats", 900_usize).with("sheet_beats", "qrs"));
    }
    let mut workbook = Workbook::new(&members, 100);
    workbook.add("summary", &table);
    let labels = ["Infant", "Beats", "age", "code", "Given beats"].map(Cell::from);
    assert_eq!(workbook.columns.column("label").unwrap(), labels);
    let written = &workbook.tables[0].1;
    assert_eq!(written.column("age").unwrap(), [12.0, 3.5].map(Cell::from));
    assert!(["subject", "code"].iter().all(|name| written.column(name) == table.column(name)));
}

#[test]
fn a_table_that_does_not_fit_is_named_and_still_explained() {
    let column = |rows: usize| {
        let mut table = Table::with_columns(["start_s"]);
        (0..rows).for_each(|_| table.push_cells([]));
        table
    };
    for (rows, most_cells) in [(11, 10), (MOST_ROWS + 1, usize::MAX)] {
        let (long, short) = (column(rows), column(10));
        let mut workbook = Workbook::new(&[], most_cells);
        workbook.add("hrv", &long);
        workbook.add("events", &short);
        assert_eq!(workbook.tables.iter().map(|(name, _)| *name).collect::<Vec<_>>(), ["events"]);
        assert_eq!(workbook.columns.column("sheet").unwrap(), ["hrv.csv", "events"].map(Cell::from));
        let said = workbook.about.column("text").unwrap().last().unwrap().as_str().unwrap();
        assert!(said.contains("only in hrv.csv") && said.contains(&count(rows)), "{said}");
    }
}
