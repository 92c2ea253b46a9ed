//! The measures that look beyond their window, on simulated intervals with planted truth.

use super::HrvSettings;
use super::tests::{beats_of, noisy, notes, number, table_of};
use crate::events::windows::Window;
use crate::recording::{Beats, Row, Span};

fn rows(beats: &Beats, edges_s: &[f64], settings: &HrvSettings, measures: &str) -> Vec<Row> {
    let windows: Vec<Window> =
        edges_s.array_windows().map(|&[from, to]| Window::over(Span::new(from, to), beats)).collect();
    table_of(beats, &windows, settings, measures).rows().collect()
}

fn with_records_of(intervals: usize) -> HrvSettings {
    let mut settings = HrvSettings::default();
    settings.characteristics.record_intervals = intervals;
    settings
}

#[test]
fn a_record_ends_with_its_window_and_a_long_window_takes_the_median() {
    // Three records, which alternate about 400 ms by 2, 8 and 4 ms.
    let beats = beats_of(&[2.0, 8.0, 4.0].map(|swing| [400.0 - swing, 400.0 + swing].repeat(250)).concat());
    let mut settings = with_records_of(500);
    let short = rows(&beats, &[0.0, 100.0, 200.1, 300.0, 400.1], &settings, "characteristics");
    assert_eq!(notes(&short[0]), "fewer than 500 intervals up to the window's end");
    let found = |row: &Row| (number(row, "hrc_sd_ms").round(), number(row, "hrc_records"));
    assert_eq!([found(&short[1]), found(&short[3])], [(2.0, 1.0), (8.0, 1.0)]);
    assert_eq!(found(&rows(&beats, &[0.0, 600.1], &settings, "characteristics")[0]), (4.0, 3.0));

    settings.characteristics.history_s = 500.0;
    let scored = rows(&beats, &[100.0, 200.1, 500.0, 600.1], &settings, "characteristics");
    assert!(notes(&scored[0]).starts_with("records cover too little"));
    assert_eq!(found(&scored[2]), (4.0, 3.0));
}

#[test]
fn no_record_joins_intervals_that_lie_hours_apart() {
    let mut beats = noisy(1000);
    beats.times_s[400..].iter_mut().for_each(|time_s| *time_s += 7200.0);
    beats.rr_ms[400] = f64::NAN;
    let found = rows(&beats, &[7370.0, 7470.0, 7590.0], &with_records_of(500), "hrc_sd_ms");
    assert_eq!(notes(&found[0]), "long gaps interrupt the last 500 intervals");
    assert!(found[1].get("hrc_sd_ms").as_f64().is_some());
}

#[test]
fn planted_decelerations_are_counted_once_in_the_window_of_their_peak() {
    let mut rr_ms = vec![400.0; 1500];
    let deep = [420.0, 440.0, 480.0, 500.0, 480.0, 440.0, 420.0];
    let [shallow, brief] = [[440.0, 480.0, 499.0, 480.0], [400.0, 500.0, 600.0, 500.0]];
    for (first, shape) in [(100, &deep[..]), (300, &shallow), (500, &brief), (744, &deep), (1200, &deep)] {
        rr_ms[first..][..shape.len()].copy_from_slice(shape);
    }
    let mut beats = beats_of(&rr_ms);
    beats.rr_ms[1205] = f64::NAN;
    // The edge falls just after the peak of the fourth, and a gap cuts the fifth.
    let edge_s = beats.times_s[748] + 0.1;
    for edge_s in [edge_s, edge_s - 0.2] {
        let found = rows(&beats, &[0.0, edge_s, 600.0], &HrvSettings::default(), "decelerations");
        let first = if edge_s > beats.times_s[748] { 2.0 } else { 1.0 };
        assert_eq!([0, 1].map(|row| number(&found[row], "deceleration_count")), [first, 2.0 - first]);
        assert_eq!(
            ["deceleration_height_ms", "deceleration_width_s"].map(|name| number(&found[0], name)),
            [100.0, 2.34]
        );
    }
}
