//! The models on tables of features, which spares files and detection.

mod nulls;
mod reference;

use super::effects::Comparison;
use super::features::{Events, Measured};
use super::question::Question;
use super::settings::Compare;
use crate::input::Member;
use crate::recording::Row;

/// A recording of the infant with this number, in the group `g0`, `g1` or `g2`.
fn member(infant: usize, level: usize, age: f64) -> Member {
    let sex = if infant.is_multiple_of(3) { "male" } else { "female" };
    let columns = Row::default().with("group", format!("g{level}")).with("age", age).with("sex", sex);
    Member { subject: infant.to_string(), columns, ..Member::default() }
}

fn measure(values: Vec<f64>, is_logarithmic: bool) -> Measured {
    let [name, column, heading] = ["y"; 3].map(String::from);
    Measured { name, column, heading, is_logarithmic, values, events: Vec::new() }
}

/// From each recording's count and hours.
fn rate(seen: impl IntoIterator<Item = (f64, f64)>) -> Measured {
    let events = |(count, hours): (f64, f64)| Events { count: count as usize, observed_s: 3600.0 * hours };
    let (values, events) = seen.into_iter().map(|own| (own.0 / own.1, events(own))).unzip();
    Measured { events, ..measure(values, false) }
}

/// The rows of `effects.csv`.
fn compare(members: &[Member], by: &str, adjust: &[&str], measures: &[Measured]) -> Vec<Row> {
    let settings = Compare {
        by: by.into(),
        adjust: adjust.iter().map(ToString::to_string).collect(),
        reference: if by == "group" { "g0".into() } else { String::new() },
        ..Compare::default()
    };
    let members: Vec<&Member> = members.iter().collect();
    let question = Question::new(members.clone(), &members, &settings);
    super::tables::effects(&question, &Comparison::of(&question, measures, 0.95)).rows().collect()
}

#[test]
fn a_measure_that_cannot_be_compared_has_a_reason_and_the_others_stand() {
    let members: Vec<Member> = (0..12).map(|infant| member(infant, infant / 4, 30.0)).collect();
    let values = |of: fn(usize) -> f64| (0..12).map(of).collect::<Vec<_>>();
    let counts = |of: fn(usize) -> f64| rate(values(of).into_iter().map(|count| (count, 1.0)));
    let measures = [
        measure(values(|_| 1.0), false),
        measure(values(|row| if row > 8 { f64::NAN } else { row as f64 }), false),
        measure(values(|_| f64::NAN), false),
        counts(|_| 0.0),
        counts(|row| if row < 8 { 1.0 + row as f64 } else { 0.0 }),
    ];
    let rows = compare(&members, "group", &["age"], &measures);
    let expected = [
        (0, "all values are equal"),
        (3, "the group 'g2' has 1 infant"),
        (4, "the group 'g0' has 0 infants"),
        (6, "there was no event"),
        (9, "the group 'g2' had no event"),
    ];
    for (row, reason) in expected {
        assert!(rows[row].get("notes").as_str().unwrap().starts_with(reason), "{:?}", rows[row]);
        assert_eq!(rows[row].get("p_value").as_f64(), None);
    }
    crate::testing::assert_close(rows[2].get("estimate").as_f64().unwrap(), 4.0, 1e-9);
    crate::testing::assert_close(rows[8].get("estimate").as_f64().unwrap(), 26.0 / 10.0, 1e-4);
}
