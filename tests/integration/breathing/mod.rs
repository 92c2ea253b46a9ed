//! Breaths and events through the command, from files to tables.

use std::fmt::Write;
use std::path::Path;

use crate::command::{Record, neorhythm, number, read_rows};
use crate::testing::assert_close;

/// The start and end of each event of one kind in a table of events.
fn spans(table: &[Record], kind: &str) -> Vec<[f64; 2]> {
    table
        .iter()
        .filter(|row| row["kind"] == kind)
        .map(|row| ["start_s", "end_s"].map(|edge| number(row, edge)))
        .collect()
}

fn write_column(path: &Path, name: &str, values: impl IntoIterator<Item = f64>) {
    let mut text = format!("{name}\n");
    values.into_iter().for_each(|value| writeln!(text, "{value}").unwrap());
    std::fs::write(path, text).unwrap();
}

#[test]
fn simulated_events_are_found_from_waveforms_and_from_annotations() {
    let folder = tempfile::tempdir().unwrap();
    let eventful = "--set simulate.episodes.apnoeas_per_hour=20 --set simulate.sensors.heartbeat_size=0.5";
    neorhythm(folder.path(), &format!("simulate --hours 0.5 --seed 1 --out . {eventful}")).succeeded();
    let truth = read_rows(folder.path().join("simulated.truth-events.csv"));

    let detected = neorhythm(folder.path(), "events simulated_ecg").rows();
    let annotated = neorhythm(folder.path(), "events simulated_ecg --beats truth --breaths truth").rows();
    for kind in ["apnoea", "bradycardia"] {
        let planted = spans(&truth, kind);
        assert!(planted.len() >= 5, "{truth:?}");
        assert_eq!(spans(&detected, kind).len(), planted.len(), "{detected:?}\n{truth:?}");
        for table in [&detected, &annotated] {
            let found = spans(table, kind);
            let is_found = |planted: &[f64; 2]| {
                found.iter().any(|found| (0..2).all(|end| (found[end] - planted[end]).abs() < 2.0))
            };
            assert!(planted.iter().all(is_found), "{table:?}\n{truth:?}");
        }
    }
}

#[test]
fn intervals_alone_give_bradycardias_by_either_rule_and_a_gap_gives_none() {
    let folder = tempfile::tempdir().unwrap();
    let usual = [400.0; 100];
    let intervals_ms =
        [&usual[..], &[600.0; 10], &usual, &[700.0; 2], &usual, &[900.0; 6], &usual, &[9000.0], &usual].concat();
    write_column(&folder.path().join("rr.csv"), "rr_ms", intervals_ms);

    for (options, expected_s) in [("", &[86.0, 127.4][..]), (" --set events.bradycardia.rule=relative", &[127.4])] {
        let table = neorhythm(folder.path(), &format!("events rr.csv{options}")).rows();
        let found = spans(&table, "bradycardia");
        assert_eq!((found.len(), spans(&table, "unreadable_ecg").len()), (expected_s.len(), 1), "{table:?}");
        found.iter().zip(expected_s).for_each(|(found, &expected_s)| assert_close(found[0], expected_s, 1e-6));
    }
}
