//! Pairs of records, their annotators and their edits.

use super::{Input, edits, open, read_breath_marks, read_marks};
use crate::readers::test_files::build::wfdb_marks;
use crate::readers::test_files::{Folder, assert_says, ramp, read};
use crate::recording::Notes;

#[test]
fn a_pair_is_one_recording_from_either_half_and_resp_can_replace_it() {
    let folder = Folder::new();
    folder.record("x_ecg", "II", 250.0, &ramp(1000));
    folder.record("x_resp", "channel", 50.0, &ramp(300));
    folder.record("belt", "channel", 25.0, &ramp(100));
    let rates = |name: &str, resp: Option<&str>| {
        let opened = open(&Input { resp: resp.map(Into::into), ..Input::new(folder.path(name)) }).unwrap();
        (opened.recording.name, opened.ecg_leads[0].rate_hz, opened.breathing.first().map(|signal| signal.rate_hz))
    };
    for name in ["x_ecg", "x_ecg.hea", "x_ecg.dat", "x_resp"] {
        assert_eq!(rates(name, None), ("x".into(), 250.0, Some(50.0)));
    }
    assert_eq!(rates("x_ecg", Some("belt")).2, Some(25.0));
    assert_eq!(rates("x_resp", Some("belt")), ("x_ecg".into(), 250.0, Some(25.0)));
    assert_eq!(rates("x_ecg", Some("none")).2, None);

    folder.write("x_resp.hea", "broken");
    let opened = open(&Input::new(folder.path("x_ecg"))).unwrap();
    assert_says(opened.notes.warnings().next().unwrap(), "continuing without x_resp.hea");
}

#[test]
fn a_pair_has_one_file_of_edits_however_it_is_read() {
    let folder = Folder::new();
    for name in ["x_ecg", "x_resp", "belt", "lone_ecg", "y", "y_ecg"] {
        folder.record(name, if name.ends_with("ecg") { "II" } else { "Resp" }, 100.0, &ramp(300));
    }
    folder.write("t_ecg.csv", "time_s,ecg\n0,1\n0.01,2\n0.02,1\n0.03,3\n");
    folder.write("t_resp.csv", "time_s,resp\n0,1\n0.01,2\n0.02,1\n0.03,3\n");
    let owners =
        [("x_ecg", "x"), ("x_resp.hea", "x"), ("lone_ecg", "lone"), ("y_ecg", "y_ecg"), ("t_resp.csv", "t_ecg.csv")];
    for (name, owner) in owners {
        for resp in [None, Some("none"), Some("belt")] {
            let opened = open(&Input { resp: resp.map(Into::into), ..Input::new(folder.path(name)) }).unwrap();
            assert_eq!(edits::path_for(&opened), folder.path(&format!("{owner}.edits.json")), "{name}, {resp:?}");
        }
    }
}

#[test]
fn annotations_stand_in_for_absent_signal_files_each_at_its_own_records_rate() {
    let folder = Folder::new();
    folder.write("infant1_ecg.hea", "infant1_ecg 1 250 500000\ninfant1_ecg.dat 16 800(28)/mV 0 0 12 -25872 0 ECG\n");
    folder.write("infant1_resp.hea", "infant1_resp 1 50 100000\ninfant1_resp.dat 16 1340(-32019)/NU 0 0 0 0 0 RESP\n");
    folder.write("infant1_ecg.qrsc", wfdb_marks([(101, 1), (201, 1), (250, 14), (301, 1), (240_301, 1), (240_401, 1)]));
    folder.write("infant1_ecg.atr", wfdb_marks([(201, 32), (301, 32)]));
    folder.write("infant1_resp.resp", wfdb_marks([(50, 22), (100, 1), (1100, 42), (50_000, 22)]));

    let input = Input::new(folder.path("infant1_ecg"));
    let opened = open(&input).unwrap();
    let (beats, breaths) = (opened.beats.as_ref().unwrap(), opened.breaths.as_ref().unwrap());
    assert_eq!(beats.times_s, [0.404, 0.804, 1.204, 961.204, 961.604]);
    assert_eq!(
        (0..5).map(|beat| beats.accepted_ms(beat)).collect::<Vec<_>>(),
        [None, Some(400.0), Some(400.0), None, Some(400.0)]
    );
    assert_eq!(breaths.times_s, [1.0, 2.0, 22.0, 1000.0]);
    assert_eq!(
        (0..4).map(|breath| breaths.accepted_s(breath)).collect::<Vec<_>>(),
        [None, Some(1.0), Some(20.0), None]
    );
    assert_eq!((beats.resolution_ms, opened.recording.files.len(), opened.ecg_leads.len()), (4.0, 4, 0));
    assert_eq!(opened.notes.warnings().count(), 0);
}

#[test]
fn an_annotator_that_both_halves_have_is_taken_from_the_right_one() {
    let folder = Folder::new();
    let input = Input::new(folder.record("x_ecg", "II", 250.0, &ramp(1000)));
    folder.record("x_resp", "RESP", 50.0, &ramp(200));
    folder.write("x_ecg.ref", wfdb_marks([(100, 1)]));
    folder.write("x_resp.ref", wfdb_marks([(100, 1)]));
    let (recording, mut notes) = (read(&input.path).0, Notes::default());
    assert_eq!(read_marks(&recording, &input, "ref", &mut notes).unwrap().marks[0].time_s, 0.4);
    assert_eq!(read_breath_marks(&recording, &input, "ref", &mut notes).unwrap().marks[0].time_s, 2.0);
    assert_says(&read_marks(&recording, &input, "qrs", &mut notes).unwrap_err().to_string(), "it has ref");
    assert!(open(&input).unwrap().beats.is_none());

    // Of two rates, neither may be guessed for a file that belongs to no record.
    let stray = folder.write("stray.qrs", wfdb_marks([(100, 1)]));
    assert_says(
        &read_marks(&recording, &input, stray.to_str().unwrap(), &mut notes).unwrap_err().to_string(),
        "--rate",
    );
}
