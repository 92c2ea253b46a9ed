//! Each layout, on files that h5py wrote (scripts/hdf5_fixtures.py) and on real ones.

use crate::input::{Input, find_signal, open};
use crate::readers::test_files::{assert_says, floats, hdf5_fixture, ramp, read, refusal, samples, spans};
use crate::recording::{Clock, Recording};
use crate::testing::real_data;

/// The label, unit and rate of each signal.
fn channels(recording: &Recording) -> Vec<(&str, &str, f64)> {
    recording.signals.iter().map(|signal| (&*signal.label, &*signal.unit, signal.rate_hz)).collect()
}

fn values(recording: &Recording, name: &str) -> Vec<f64> {
    samples(find_signal(recording, name).unwrap())
}

#[test]
fn any_data_set_is_a_channel_under_its_path_in_old_and_new_files() {
    for name in ["plain-earliest.h5", "plain-latest.h5"] {
        let (recording, warnings) = read(&hdf5_fixture(name));
        let mut found = channels(&recording);
        found.sort_by_key(|channel| channel.0);
        let expected = [
            ("monitor/hr", "", 0.5),
            ("monitor/time", "", 0.5),
            ("ward/belts[:,0] Thorax", "", 50.0),
            ("ward/belts[:,1] Abdomen", "", 50.0),
            ("ward/ecg", "mV", 250.0),
            ("wide[0,:]", "", 10.0),
            ("wide[1,:]", "", 10.0),
        ];
        assert_eq!((&found[..], &*warnings), (&expected[..], ""));
        assert_eq!(values(&recording, "/ward/ecg"), floats(&ramp(600)));
        assert_eq!(values(&recording, "abdomen"), floats(&ramp(127)[7..]));
        assert_eq!(values(&recording, "hr")[..3], [151.0, 152.0, 150.0]);
        assert!(matches!(values(&recording, "wide[0,:]")[..2], [missing, -23.5] if missing.is_nan()));
    }
}

#[test]
fn matlab_structs_and_cells_have_the_names_of_level_5() {
    let path = hdf5_fixture("matlab.mat");
    let (recording, _) = read(&path);
    let expected = [
        ("other.data(:,1) Flow", "", 50.0),
        ("other.data(:,2) Pleth", "", 50.0),
        ("rec(1).ecg", "", 250.0),
        ("rec(2).ecg", "", 125.0),
    ];
    assert_eq!(channels(&recording), expected);
    assert_eq!(
        [values(&recording, "rec(2).ecg"), values(&recording, "pleth")],
        [floats(&ramp(101)[1..]), floats(&ramp(47)[7..])]
    );
    assert_says(&open(&Input::new(path)).unwrap().notes.warnings().collect::<String>(), "'rec(2).ecg' are left out");
}

#[test]
fn opensignals_gives_its_sensors_and_its_lost_frames_are_a_gap() {
    let opened = open(&Input::new(hdf5_fixture("opensignals.h5"))).unwrap();
    assert_eq!([&opened.ecg_leads[0].label, &opened.breathing[0].label], ["A1 ECG", "A2 PZT respiration"]);
    assert_eq!(spans(&opened.ecg_leads[0]), [(0.0, 0.4), (0.43, 1.03)]);
    assert_eq!(opened.recording.clock, Clock::on_date([2024, 1, 1], 43_200.5));
    assert_says(&opened.notes.warnings().collect::<String>(), "3 lost samples");
}

#[test]
fn prevent_signals_are_scaled_and_placed_by_raw_or_indexed_stamps() {
    for name in ["prevent-4.h5", "prevent-3-indexed.h5"] {
        let (recording, warnings) = read(&hdf5_fixture(name));
        assert_eq!(channels(&recording), [("II", "mV", 60.0), ("Resp", "Ohm", 10.0), ("HR", "Bpm", 0.5)]);
        assert_eq!((recording.clock, &*warnings), (Clock::Universal { utc_s: 1_704_110_400.0, offset_s: 0.0 }, ""));
        assert_eq!(spans(&recording.signals[0]), [(0.0, 6.0), (20.0, 24.0)]);
        assert_eq!(spans(&recording.signals[2]), [(2.0, 6.0), (20.0, 24.0)]);
        assert_eq!(values(&recording, "II"), floats(&ramp(600)).iter().map(|it| it / 10.0).collect::<Vec<_>>());
        assert!(matches!(values(&recording, "HR")[..], [150.5, missing, 149.0, 148.0] if missing.is_nan()));
    }
}

#[test]
fn a_data_set_or_a_chunk_far_larger_than_its_file_is_refused() {
    assert_says(&refusal(&hdf5_fixture("oversized.h5")), "80000000000 bytes, and the limit is");
    assert_says(&refusal(&hdf5_fixture("huge-chunk.h5")), "exceeds a limit");
}

#[test]
fn a_file_that_matlab_wrote_gives_the_samples_that_h5py_reads() {
    let Some(path) = real_data("vendor-files/capnobase/0009_8min.mat") else { return };
    let opened = open(&Input::new(path)).unwrap();
    let [ecg] = &opened.ecg_leads[..] else { panic!("{:?}", opened.ecg_leads) };
    assert_eq!((&*ecg.label, ecg.rate_hz, ecg.sample_count()), ("signal.ecg.y", 300.0, 144_001));
    assert_eq!((&samples(ecg)[..3], opened.notes.warnings().count()), (&[-0.31, -0.34, -0.31][..], 0));
}

#[test]
fn a_file_that_opensignals_wrote_holds_the_samples_of_its_text_export() {
    let Some(path) = real_data("vendor-files/opensignals/ecg_sample.h5") else { return };
    let text = std::fs::read_to_string(path.with_extension("txt")).unwrap();
    let rows = text.lines().filter(|line| !line.starts_with('#'));
    let expected: Vec<f64> = rows.map(|row| row.split('\t').nth(2).unwrap().parse().unwrap()).collect();
    let (recording, warnings) = read(&path);
    assert_eq!((channels(&recording), &*warnings), (vec![("CH1 ECG", "", 200.0)], ""));
    assert_eq!((expected.len(), values(&recording, "ecg")), (2370, expected));
}
