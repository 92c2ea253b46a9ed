//! WFDB records, pairs and annotators.

use proptest::prelude::*;
use rand::RngExt;

use super::build::{WFDB_FORMATS, wfdb_marks, wfdb_samples};
use super::{Folder, assert_says, floats, ramp, read, refusal, samples, spans};
use crate::formats::{Input, edits, open, read_breath_marks, read_marks, wfdb};
use crate::recording::{Mark, Notes, Signal, Stretch};

proptest! {
    #![proptest_config(crate::testing::seeded(60))]

    #[test]
    fn any_range_of_any_format_reads_back_as_written(
        (format, bits) in prop::sample::select(&WFDB_FORMATS[..]),
        channels in 1..4usize,
        frames in 16..12_000usize,
        seed: u64,
    ) {
        let mut random = crate::dsp::random::stream(seed, "samples", 0);
        let lowest = i32::MIN >> (32 - bits);
        let mut written: Vec<i32> = (0..frames * channels).map(|_| random.random_range(lowest..=!lowest)).collect();
        written[channels * 9] = lowest;
        let folder = Folder::new();
        folder.write("r.dat", wfdb_samples(format, channels, &written));
        let lines = format!("r.dat {format} 4(-3)/mV\n").repeat(channels);
        let (recording, warnings) = read(&folder.write("r.hea", format!("r {channels} 100 {frames}\n{lines}")));
        prop_assert_eq!(warnings, "");

        let mut found = Vec::new();
        for (channel, signal) in recording.signals.iter().enumerate() {
            let middle = random.random_range(0..frames);
            for range in [middle..frames, 0..middle] {
                signal.read(range.start as u64..range.end as u64, &mut found).unwrap();
                for (frame, &found) in range.zip(&found) {
                    let stored = written[frame * channels + channel];
                    let is_invalid = stored == lowest && format != 8;
                    let agrees = if is_invalid { found.is_nan() } else { found == (f64::from(stored) + 3.0) / 4.0 };
                    prop_assert!(agrees, "frame {}: {} for {}", frame, found, stored);
                }
            }
        }
    }
}

#[test]
fn a_short_signal_file_gives_what_is_whole_with_expected_and_found() {
    let folder = Folder::new();
    let header = folder.record("r", "ECG", 100.0, &ramp(1000));
    folder.write("r.dat", &wfdb_samples(16, 1, &ramp(1000))[..801]);
    let (recording, warnings) = read(&header);
    assert_eq!(samples(&recording.signals[0]), floats(&ramp(400)));
    assert_says(&warnings, "r.dat is truncated: expected 1000 samples, found 400");

    let flac = wfdb_samples(516, 1, &ramp(20_000));
    folder.write("f.dat", &flac[..flac.len() / 2]);
    let (recording, warnings) = read(&folder.write("f.hea", "f 1 100 20000\nf.dat 516 1\n"));
    let found = samples(&recording.signals[0]);
    assert!(found.len() > 5000 && found == floats(&ramp(found.len())));
    assert_says(&warnings, &format!("expected 20000 samples, found {}", found.len()));
}

#[test]
fn a_missing_empty_or_flat_file_is_named_as_such() {
    let folder = Folder::new();
    assert_says(&refusal(&folder.path("nothing")), "nothing: no such file");
    assert_says(&refusal(&folder.write("empty.hea", "")), "empty.hea: the file is empty");
    assert_says(&refusal(&folder.record("flat", "ECG", 100.0, &[7; 500])), "the ECG is flat");
    assert_says(&refusal(&folder.record("invalid", "ECG", 100.0, &[-32_768; 500])), "no valid sample");
    let header = folder.record("r", "ECG", 100.0, &ramp(500));
    folder.write("r.dat", "");
    assert_says(&refusal(&header), "the signal file is empty");
    std::fs::remove_file(folder.path("r.dat")).unwrap();
    assert_says(&refusal(&header), "the signal file of r.hea is missing");
    assert_says(&refusal(&folder.write("lost.dat", wfdb_samples(16, 1, &ramp(500)))), "a header lost.hea");
}

#[test]
fn variable_segments_keep_their_gaps_gains_and_labels() {
    let folder = Folder::new();
    folder.write("layout.hea", "layout 2 10 0\n~ 0 1 0 0 0 0 0 II\n~ 0 1 0 0 0 0 0 RESP\n");
    folder.record("a", "II", 10.0, &[1; 10]);
    folder.write("b.dat", wfdb_samples(16, 2, &[6, 8].repeat(10)));
    folder.write("b.hea", "b 2 10 10\nb.dat 16 1 0 0 0 0 0 RESP\nb.dat 16 4 0 0 0 0 0 II\n");
    let (recording, warnings) =
        read(&folder.write("r.hea", "r/6 2 10 70\nlayout 0\na 10\nb 10\n~ 30\nlost 10\na 10\n"));
    let [ecg, breathing] = &recording.signals[..] else { panic!("two signals") };
    assert_eq!((spans(ecg), samples(ecg)), (vec![(0.0, 2.0), (6.0, 7.0)], [[1.0; 10], [2.0; 10], [1.0; 10]].concat()));
    assert_eq!((spans(breathing), samples(breathing)), (vec![(1.0, 2.0)], vec![6.0; 10]));
    assert_says(&warnings, "lost.hea");
}

#[test]
fn a_record_that_names_itself_is_an_error() {
    assert_says(
        &refusal(&Folder::new().write("r.hea", "r/2 1 250 20\nr 10\nr 10\n")),
        "segment 'r' is this record itself",
    );
}

#[test]
fn a_header_with_no_rate_says_so_and_takes_the_flag() {
    let folder = Folder::new();
    folder.write("r.dat", wfdb_samples(16, 1, &ramp(500)));
    let header = folder.write("r.hea", "r 1\nr.dat 16\n");
    assert_says(&read(&header).1, "pass --rate");
    assert_eq!(open(&Input { rate_hz: Some(400.0), ..Input::new(header) }).unwrap().ecg_leads[0].rate_hz, 400.0);
}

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
    assert_says(opened.notes.warnings().next().unwrap(), "going on without x_resp.hea");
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

#[test]
fn a_written_record_reads_back_with_its_gaps_as_invalid_samples() {
    let mut signal = Signal::from_samples("ECG II", "mV", 2.0, vec![0.25, f64::NAN, -1e9, 1.5]);
    signal.stretches = vec![Stretch { start_s: 0.0, samples: 0..3 }, Stretch { start_s: 2.5, samples: 3..4 }];
    let folder = Folder::new();
    let [data, header] = wfdb::write_record(&folder.path(""), "r", &signal, 100.0).unwrap();
    assert_eq!(std::fs::read(data).unwrap(), wfdb_samples(16, 1, &[25, -32_768, -32_767, -32_768, -32_768, 150]));
    assert_eq!(std::fs::read_to_string(header).unwrap(), "r 1 2 6\nr.dat 16 100(0)/mV 16 0 25 176 0 ECG II\n");
}

#[test]
fn written_annotations_are_the_bytes_that_wfdb_python_writes() {
    let beat = |time_s| Mark { time_s, is_beat: true, ..Mark::default() };
    let marks = [beat(0.2), beat(0.6), Mark { time_s: 200.0, code: 28, text: Some("(SBR".into()), ..Mark::default() }];
    // wfdb.wrann("r", "a", np.array([100, 300, 100000]), ["N", "N", "+"], aux_note=["", "", "(SBR"], fs=500)
    let expected = b"\x00\x58\x17\xfc## time resolution: 500\0\0\xec\xff\xff\xff\xff\x01\0\x64\x04\xc8\x04\0\xec\x01\0\x74\x85\0\x70\x04\xfc(SBR\0\0";
    assert_eq!(wfdb::annotation_bytes(&marks, 500.0), expected);
}
