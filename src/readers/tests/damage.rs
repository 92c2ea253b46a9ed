//! Truncated, corrupted and oversized input to each binary parser.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;

use crate::input::{Input, open, read};
use crate::readers::test_files::build::{
    Edf, mat_array, mat_cells, mat_element, mat_file, mat_level4, mat_numbers, mat_structs, mat_text, npy, wfdb_marks,
    wfdb_samples,
};
use crate::readers::test_files::{Folder, assert_says, floats, hdf5_fixture, ramp, refusal};
use crate::recording::Notes;

/// Text that makes a size, a rate or an offset extreme.
const EXTREMES: [&[u8]; 10] = [
    b"0",
    b"-1",
    b"99999999",
    b"4294967295",
    b"18446744073709551615",
    b"1e308",
    b"1e-308",
    b"nan",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\0",
];

/// The files of sound recordings. The first of each is the one to open.
static RECORDINGS: LazyLock<Vec<Files>> = LazyLock::new(recordings);

type Files = Vec<(&'static str, Vec<u8>)>;

fn recordings() -> Vec<Files> {
    let header = |format: u32| {
        format!("r 2 100 150 1:2:3\nr.dat {format}x2:1+0 10(2)/mV 8 0 0 0 0 II\nr.dat {format}x2 10 8 0 0 0 0 RESP")
    };
    let record = |format| vec![("r.hea", header(format).into_bytes()), ("r.dat", wfdb_samples(format, 2, &ramp(600)))];
    let mut annotated = record(16);
    annotated[1] = (
        "r.qrsc",
        [&b"\x00\x58\x17\xfc## time resolution: 500\0"[..], &wfdb_marks([(5, 1), (300, 1), (600, 5)])].concat(),
    );
    let segments = [
        ("m.hea", b"m/4 2 100 350\nl 0\nr 150\n~ 50\nr 150".to_vec()),
        ("l.hea", b"l 1 100 0\n~ 0x2 1 0 0 0 0 0 II".to_vec()),
    ];

    let mut edf = Edf::new(3, vec![("ECG", ramp(150)), ("Resp", ramp(30))]).with_onsets("EDF+D", [0.5, 1.5, 9.0]);
    edf.annotations[1] += "+2\x151\x14Sleep stage R\x14QRS\x14\0";
    let labels = mat_cells("", &[mat_text("", "ECG"), mat_text("", "Resp")]);
    let fields = [mat_numbers("", 1, &[100.0]), labels, mat_numbers("", 2, &floats(&ramp(80)))];
    let variables = [mat_structs("rec", &["fs", "labels", "data"], &fields)];

    let mut all = Vec::from([8, 16, 212, 310, 516].map(record));
    all.extend([annotated, [segments.to_vec(), record(80)].concat()]);
    all.extend([vec![("r.edf", edf.bytes())], vec![("r.bdf", Edf { is_bdf: true, ..edf }.bytes())]]);
    all.extend([false, true].map(|compressed| vec![("r.mat", mat_file(&variables, compressed))]));
    let samples = floats(&ramp(80));
    let labchart = [
        ("titles", 2, &[73.0, 86.0][..]),
        ("datastart", 2, &[1.0, 21.0, 41.0, 61.0]),
        ("dataend", 2, &[20.0, 40.0, 60.0, 80.0]),
        ("samplerate", 2, &[100.0; 4]),
        ("blocktimes", 1, &[739_252.5, 739_252.6]),
        ("data", 1, &samples),
    ];
    all.push(vec![("r.mat", mat_level4(&labchart))]);
    let timed = samples.iter().zip(0u8..).flat_map(|(&value, at)| [f32::from(at) / 100.0, value as f32]);
    all.push(vec![("r.npy", npy(1, "<f4", false, "(80, 2)", &timed.flat_map(f32::to_le_bytes).collect::<Vec<_>>()))]);
    let hdf5 = ["plain-earliest.h5", "plain-latest.h5", "matlab.mat", "opensignals.h5", "prevent-3-indexed.h5"];
    all.extend(hdf5.map(|name| vec![(name, std::fs::read(hdf5_fixture(name)).unwrap())]));
    all
}

/// Reads all of a recording after `damage` to one of its files. Gives the notes, or `None` after an error.
fn read_damaged(files: &[(&str, Vec<u8>)], target: usize, damage: impl Fn(&mut Vec<u8>)) -> Option<Notes> {
    let folder = Folder::new();
    for (index, (name, bytes)) in files.iter().enumerate() {
        let mut bytes = bytes.clone();
        if index == target {
            damage(&mut bytes);
        }
        folder.write(name, bytes);
    }
    let (input, mut notes) = (Input::new(folder.path(files[0].0)), Notes::default());
    let recording = read(&input, &mut notes).ok()?;
    assert!(recording.duration_s.is_finite());
    for signal in &recording.signals {
        // HDF5 reads what was never written as zeros, so a damaged size is caught only at its limit.
        if recording.format.contains("HDF5") && signal.sample_count() >= 100_000 {
            return None;
        }
        assert!(signal.sample_count() < 100_000 && signal.stretches.is_sorted_by_key(|stretch| stretch.start_s));
        let check = |_: &_, _, chunk: &[f64]| {
            assert!(!chunk.iter().any(|sample| sample.is_infinite()));
            Ok(())
        };
        signal.for_each_chunk(97, check).ok()?;
    }
    open(&input).ok().map(|_| notes)
}

#[test]
fn the_undamaged_recordings_open() {
    for files in recordings() {
        assert!(read_damaged(&files, 0, |_| ()).is_some(), "{}", files[0].0);
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(1500))]

    #[test]
    fn truncation_gives_an_error_or_a_warning(recording: Index, target: Index, cut: Index) {
        let files = recording.get(&RECORDINGS);
        let target = target.index(files.len());
        let (name, len) = (files[target].0, cut.index(files[target].1.len()));
        let notes = read_damaged(files, target, |bytes| bytes.truncate(len));
        // A header's last fields are optional, and annotations can end by chance on what looks like their end mark.
        let may_look_whole = name.ends_with(".hea") || name == "r.qrsc" && files[target].1[..len].ends_with(&[0, 0]);
        if !may_look_whole {
            let is_reported = |text: &str| ["truncated", "empty", "skipped"].iter().any(|word| text.contains(word));
            prop_assert!(notes.is_none_or(|notes| notes.warnings().any(is_reported)), "{} cut to {}", name, len);
        }
    }

    #[test]
    fn corruption_never_panics_or_invents_samples(
        recording: Index,
        target: Index,
        changes in prop::collection::vec((any::<Index>(), any::<u8>(), prop::sample::select(&EXTREMES[..]), 0..3), 1..4),
    ) {
        let files = recording.get(&RECORDINGS);
        read_damaged(files, target.index(files.len()), |bytes| {
            for (place, byte, extreme, how) in &changes {
                let place = place.index(bytes.len());
                match how {
                    0 => bytes[place] = *byte,
                    1 => bytes[place..].iter_mut().zip(*extreme).for_each(|(old, &new)| *old = new),
                    _ => drop(bytes.splice(place..=place, extreme.iter().copied())),
                }
            }
        });
    }
}

#[test]
fn input_past_a_limit_is_refused_by_its_header_alone() {
    let mut many_channels = Edf::new(1, vec![("ECG", ramp(100))]).bytes();
    many_channels[252..256].copy_from_slice(b"9999");
    let nested = (0..40).fold(mat_numbers("", 1, &[1.0]), |inner, _| mat_cells("c", &[inner]));
    let huge_variable = [14u32.to_le_bytes(), 0xf000_0000u32.to_le_bytes()].concat();
    let cases = [
        ("r.hea", b"r 1 500 999999999999999\nr.dat 16".to_vec(), "days, and the limit is 366"),
        ("r.hea", b"r 1 1e9 100\nr.dat 16".to_vec(), "the limit is 100000 Hz"),
        ("r.hea", b"r 1 500 100\nr.dat 16x4000000000".to_vec(), "the limit is 100000 Hz"),
        ("r.hea", b"r 2000000000 500 100\n".to_vec(), "channels, and the limit is 4096"),
        ("r.hea", b"r/2000000000 1 500 100\n".to_vec(), "segments, and the limit"),
        ("r.hea", b"r/2 1 500\n~ 18446744073709551615\n~ 9".to_vec(), "days, and the limit"),
        ("r.edf", many_channels, "9999 channels"),
        ("r.edf", Edf { record_s: "1e-9", ..Edf::new(1, vec![("ECG", ramp(100))]) }.bytes(), "the limit is 100000 Hz"),
        (
            "r.edf",
            Edf::new(2, vec![("ECG", ramp(100))]).with_onsets("EDF+D", [0.0, 1e12]).bytes(),
            "days, and the limit",
        ),
        ("r.mat", mat_file(&[nested], true), "levels of nested"),
        ("r.mat", mat_file(&[huge_variable], true), "the limit is 2 GB"),
        ("r.mat", mat_file(&[mat_array("x", 6, [1 << 30, 1 << 30], &mat_element(9, &[0; 8]))], false), "has 8 bytes"),
        ("r.npy", npy(1, "<f8", false, "(99999999999,)", &[0; 8]), "expected 99999999999 numbers, found 1"),
        ("r.npy", npy(2, "<f8", false, "(99999, 99999)", &[0; 8]), "channels, and the limit is 4096"),
    ];
    for (name, bytes, message) in cases {
        assert_says(&refusal(&Folder::new().write(name, bytes)), message);
    }
}
