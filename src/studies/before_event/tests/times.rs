//! The cells of the event's column.

use crate::studies::before_event::event_cell::{EventTime, date_order, parse};

#[test]
fn an_event_is_read_in_each_form_and_what_could_be_misread_is_refused() {
    let hours = |hours: f64| EventTime::Elapsed(3600.0 * hours);
    for (cell, column, expected) in [
        ("36h; 1,5 d", "culture", vec![hours(36.0), hours(36.0)]),
        ("-5h", "culture", vec![hours(-5.0)]),
        ("36:30:00", "culture", vec![hours(36.5)]),
        ("36", "Culture (hours)", vec![hours(36.0)]),
        ("7200", "culture", vec![EventTime::Bare(7200.0)]),
        ("NA", "culture", vec![]),
        ("day2 14:30", "culture", vec![EventTime::Clock("@day2-14:30".parse().unwrap())]),
        // As `date -u -d '2024-03-01 22:00' +%s` gives it.
        ("2024-03-01 22:00", "culture", vec![EventTime::Dated([Some(1_709_330_400.0); 2])]),
        ("1.3.2024 10:00 PM", "culture", vec![EventTime::Dated([Some(1_709_330_400.0); 2])]),
    ] {
        assert_eq!(parse(cell, column), Ok(expected), "{cell}");
    }
    for cell in ["0", "yes", "?", "#VALUE!", "2024-03-01", "14:30:00", "2024-02-30 10:00", "36h; soon", "inf", "é:é"]
    {
        assert!(parse(cell, "culture").is_err(), "{cell}");
    }
}

#[test]
fn one_clear_date_settles_the_order_of_day_and_month_for_the_sheet() {
    let order = |cells: &str| {
        let dated = |event| if let EventTime::Dated(readings) = event { readings } else { panic!("{event:?}") };
        date_order(&parse(cells, "").unwrap().into_iter().map(dated).collect::<Vec<_>>()).ok()
    };
    assert_eq!(order("03/04/2024 10:00; 13/04/2024 10:00"), Some(0));
    assert_eq!(order("03/04/2024 10:00; 04/13/2024 10:00"), Some(1));
    assert_eq!([order("03/04/2024 10:00"), order("13/04/2024 10:00; 04/13/2024 10:00")], [None, None]);
}
