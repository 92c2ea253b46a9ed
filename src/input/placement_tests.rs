//! Second files of every format, placed by their own start.

use super::{AnalysisInput, Input, open};
use crate::readers::test_files::build::{Edf, wfdb_marks};
use crate::readers::test_files::{Folder, assert_says, ramp, spans};

type Start = (&'static str, &'static str);
type Written = fn(f64) -> String;
const EVENING: Start = ("01.03.24", "22.00.00");

fn edf((date, time): Start, label: &'static str, length_s: usize) -> Edf {
    Edf { date, time, ..Edf::new(length_s, vec![(label, ramp(25 * length_s))]) }
}

fn annotations((date, time): Start, text: &str) -> Vec<u8> {
    let empty = Edf { date, time, record_s: "0", reserved: "EDF+C", ..Edf::new(1, Vec::new()) };
    Edf { annotations: vec![text.to_owned()], ..empty }.bytes()
}

/// Opens five minutes of ECG that begin at `start`, with one second file.
fn with_second(start: Start, option: &str, name: &str, content: impl AsRef<[u8]>) -> crate::Result<AnalysisInput> {
    let folder = Folder::new();
    let mut input = Input::new(folder.write("night.edf", edf(start, "ECG", 300).bytes()));
    let second = folder.write(name, content);
    match option {
        "states" => input.states = Some(second),
        "beats" => input.beats = Some(name.into()),
        _ => input.resp = Some(name.into()),
    }
    open(&input)
}

fn warnings(opened: &AnalysisInput) -> String {
    opened.notes.warnings().collect::<Vec<_>>().join(" | ")
}

#[test]
fn breathing_is_placed_by_its_header_and_a_mismatch_is_said() {
    let cases = [
        (EVENING, ("01.03.24", "22.02.00"), (120.0, 300.0), ""),
        (EVENING, ("01.03.24", "21.59.00"), (0.0, 120.0), ""),
        (("29.02.24", "23.59.00"), ("01.03.24", "00.01.00"), (120.0, 300.0), ""),
        (("01.01.85", "23.59.00"), ("01.01.85", "00.01.00"), (120.0, 300.0), ""),
        (EVENING, ("01.01.85", "22.02.00"), (120.0, 300.0), ""),
        (EVENING, ("09.03.24", "22.00.00"), (0.0, 180.0), "8 days after"),
        (EVENING, ("01.03.24", "23.00.00"), (0.0, 180.0), "1 h after"),
        (EVENING, ("01.03.99", "22.01.00"), (60.0, 240.0), "more than a year before"),
        (("01.03.24", "23.58.00"), ("01.01.85", "00.00.00"), (0.0, 180.0), "not treated as a time of day"),
    ];
    for (night, belt, span, warning) in cases {
        let opened = with_second(night, "resp", "belt.edf", edf(belt, "Resp", 180).bytes()).unwrap();
        assert_eq!(spans(&opened.breathing[0]), [span], "{belt:?}");
        assert_says(&warnings(&opened), warning);
        assert_eq!(warnings(&opened).is_empty(), warning.is_empty(), "{belt:?}");
    }
    let late = edf(("01.03.24", "22.00.10"), "Resp", 2).with_onsets("EDF+C", [0.25, 1.25]);
    assert_eq!(spans(&with_second(EVENING, "resp", "belt.edf", late.bytes()).unwrap().breathing[0]), [(10.25, 12.25)]);
}

#[test]
fn a_table_of_breathing_is_placed_by_any_kind_of_time_column() {
    let forms: [(Written, bool); 6] = [
        (|s| format!("22:02:{s:06.3}"), false),
        (|s| format!("2024-03-01 22:02:{s:06.3}"), false),
        (|s| format!("2024-03-01T22:02:{s:06.3}+01:00"), false),
        (|s| format!("{:.3}", 120.0 + s), false),
        (|s| format!("{:.3}", 79_320.0 + s), false),
        (|s| format!("{:.3}", 1_709_330_520.0 + s), true),
    ];
    for (time, is_doubtful) in forms {
        let rows: String = (0..500).map(|row| format!("{},{}\n", time(f64::from(row) / 25.0), row % 31)).collect();
        let opened = with_second(EVENING, "resp", "belt.csv", format!("time,resp\n{rows}")).unwrap();
        assert!((spans(&opened.breathing[0])[0].0 - 120.0).abs() < 1e-5, "{}", time(0.0));
        assert_eq!(warnings(&opened).contains("UTC"), is_doubtful, "{}", time(0.0));
    }
}

#[test]
fn marks_count_from_the_start_of_their_own_file() {
    let first_s =
        |name, content: &[u8]| with_second(EVENING, "beats", name, content).unwrap().beats.unwrap().times_s[0];
    let later = annotations(("01.03.24", "22.02.00"), "+0\x14\x14\0+0.0666\x14QRS\x14\0+0.5\x14QRS\x14\0");
    assert_eq!(first_s("marks.edf", &later), 120.0666);
    assert_eq!(first_s("marks.edf", &annotations(EVENING, "+0.4\x14\x14R-wave\x14\0+0.8\x14R-wave\x14\0")), 0.4);
    for minute in ["22:02", "2024-03-01 22:02", "00:02"] {
        let rows: String = (0..20).map(|beat| format!("{minute}:{:06.3}\n", 0.5 + 0.4 * f64::from(beat))).collect();
        assert!((first_s("marks.csv", format!("time\n{rows}").as_bytes()) - 120.5).abs() < 1e-6, "{minute}");
    }
}

#[test]
fn states_are_placed_however_their_times_are_written() {
    let found = |start, name, content: &[u8]| {
        let states = with_second(start, "states", name, content).unwrap().states;
        states.iter().map(|state| (state.span.start_s, state.span.end_s)).collect::<Vec<_>>()
    };
    let hypnogram = annotations(("01.03.24", "22.02.00"), "+0\x14\x14\0+0\x1560\x14Sleep stage R\x14\0");
    assert_eq!(found(EVENING, "hypnogram.edf", &hypnogram), [(120.0, 180.0)]);
    let tables = [
        "start,end,state\n23:59:00,00:01:00,AS\n00:01:00,00:02:00,QS\n",
        "start,end,state\n23:59,00:01,AS\n00:01,00:02,QS\n",
        "start,end,state\n11:59 PM,12:01 AM,AS\n12:01 AM,12:02 AM,QS\n",
        "start,duration,state\n23:59:00,120,AS\n00:01:00,0:01:00,QS\n",
        "start,end,state\n2024-03-01 23:59,2024-03-02 00:01,AS\n2024-03-02 00:01,2024-03-02 00:02,QS\n",
        "date,start,end,state\n2024-03-01,23:59,00:01,AS\n2024-03-02,00:01,00:02,QS\n",
        "start,end,state\n0:01:00,0:03:00,AS\n0:03:00,0:04:00,QS\n",
    ];
    for table in tables {
        let states = found(("01.03.24", "23.58.00"), "states.csv", table.as_bytes());
        assert_eq!(states, [(60.0, 180.0), (180.0, 240.0)], "{table}");
    }
    let elsewhere = "start,end,state\n2024-03-05 10:00,2024-03-05 11:00,AS\n";
    assert_says(&with_second(EVENING, "states", "s.csv", elsewhere).unwrap_err().to_string(), "4 days after");
}

#[test]
fn annotators_move_with_their_record_and_time_starts_with_the_ecg() {
    let folder = Folder::new();
    for (name, label, time) in
        [("x_ecg", "II", "23:59:50"), ("x_resp", "RESP", "00:00:10"), ("other", "II", "23:59:55")]
    {
        folder.record(name, label, 100.0, &ramp(6000));
        folder.write(&format!("{name}.hea"), format!("{name} 1 100 6000 {time}\n{name}.dat 16 1 16 0 0 0 0 {label}\n"));
    }
    folder.write("x_resp.resp", wfdb_marks([(100, 22), (200, 22)]));
    folder.write("other.qrs", wfdb_marks([(50, 1), (90, 1)]));
    for name in ["x_ecg", "x_resp"] {
        let (breaths, beats) = (Some("resp".into()), Some("other.qrs".into()));
        let opened = open(&Input { breaths, beats, ..Input::new(folder.path(name)) }).unwrap();
        assert_eq!([spans(&opened.ecg_leads[0]), spans(&opened.breathing[0])], [[(0.0, 60.0)], [(20.0, 80.0)]]);
        assert_eq!(
            [opened.breaths.unwrap().times_s, opened.beats.unwrap().times_s.clone()],
            [[21.0, 22.0], [5.5, 5.9]]
        );
        assert!(opened.recording.files.contains(&folder.path("other.hea")));
    }
}
