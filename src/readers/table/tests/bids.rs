//! A BIDS recording in several files.

use super::*;

const STEM: &str = "sub-01/beh/sub-01_task-rest";

/// A cardiac file that starts at -2 s and a respiratory one at `start_s`, with their events. Gives the two files.
fn data_set(folder: &Folder, start_s: f64) -> [PathBuf; 2] {
    folder.save(&format!("{STEM}_events.tsv"), "onset\tduration\n".to_owned() + &"1\t0\n".repeat(200));
    folder.save(&format!("{STEM}_recording-ecg_physioevents.tsv.gz"), gzip("0.4\t0\n0.8\t0\n1.2\t0\n"));
    [("ecg", "cardiac", 100, -2.0), ("belt", "respiratory", 10, start_s)].map(|(label, column, rate_hz, start_s)| {
        let sidecar = format!(r#"{{"SamplingFrequency": {rate_hz}, "StartTime": {start_s}, "Columns": ["{column}"]}}"#);
        folder.save(&format!("{STEM}_recording-{label}_physio.json"), sidecar);
        let rows: String = (0..10 * rate_hz).map(|row| format!("{row}\n")).collect();
        folder.save(&format!("{STEM}_recording-{label}_physio.tsv.gz"), gzip(rows))
    })
}

#[test]
fn either_file_gives_both_signals_placed_by_their_start_times() {
    for (start_s, expected_s, first_value) in [(-0.5, 1.5, 0), (-3.0, 0.0, 10)] {
        let folder = Folder::new();
        for path in data_set(&folder, start_s) {
            let opened = input::open(&Input::new(path)).unwrap();
            let (ecg, breathing) = (&opened.ecg_leads[0], &opened.breathing[0]);
            assert_eq!((opened.recording.name.as_str(), opened.recording.files.len()), ("sub-01_task-rest_physio", 4));
            assert_eq!((ecg.rate_hz, ecg.span().start_s), (100.0, 0.0));
            assert_eq!((breathing.rate_hz, breathing.span().start_s), (10.0, expected_s));
            assert_eq!(breathing.stretches[0].samples.start, first_value);
        }
    }
}

#[test]
fn a_folder_or_its_files_are_one_recording_and_events_are_none() {
    let folder = Folder::new();
    let [ecg, belt] = data_set(&folder, 0.0);
    for paths in [vec![folder.0.path().to_owned()], vec![belt.clone(), ecg.clone()], vec![belt.with_file_name("*")]] {
        let members = input::discover(&paths, &Input::default(), &mut Notes::default()).unwrap();
        let found: Vec<_> = members.iter().map(|member| (member.name.as_str(), &member.input.path)).collect();
        assert_eq!(found, [("sub-01_task-rest_physio", &ecg)]);
    }
    let events = Input::new(ecg.with_file_name("sub-01_task-rest_recording-ecg_physioevents.tsv.gz"));
    assert!(read_input(&events, &mut Notes::default()).unwrap_err().to_string().contains("holds no recording"));
}

#[test]
fn a_damaged_part_costs_only_itself() {
    let folder = Folder::new();
    let [ecg, belt] = data_set(&folder, 0.0);
    std::fs::write(belt, b"\x1f\x8b damaged").unwrap();
    let opened = input::open(&Input::new(ecg)).unwrap();
    assert_eq!((opened.ecg_leads.len(), opened.breathing.len()), (1, 0));
    assert!(opened.notes.warnings().any(|warning| warning.contains("continuing without")));
}

#[test]
fn a_named_file_with_an_ecg_supplies_it_and_takes_no_other_subjects_breathing() {
    let folder = Folder::new();
    let [infant, adult] = [("infant", r#""cardiac""#, 100), ("adult", r#""cardiac", "respiratory""#, 200)].map(
        |(label, columns, rate_hz)| {
            let sidecar = format!(r#"{{"SamplingFrequency": {rate_hz}, "StartTime": 0, "Columns": [{columns}]}}"#);
            folder.save(&format!("{STEM}_recording-{label}_physio.json"), sidecar);
            let rows: String = (0..500).map(|row| vec![row.to_string(); rate_hz / 100].join("\t") + "\n").collect();
            folder.save(&format!("{STEM}_recording-{label}_physio.tsv.gz"), gzip(rows))
        },
    );
    let rates = |input: Input| {
        let opened = input::open(&input).unwrap();
        [opened.ecg_leads, opened.breathing].map(|signals| signals.iter().map(|it| it.rate_hz).collect::<Vec<_>>())
    };
    assert_eq!(rates(Input::new(&infant)), [vec![100.0], vec![]]);
    assert_eq!(rates(Input::new(&adult)), [[200.0], [200.0]]);
    assert_eq!(rates(Input { resp: Some(adult.display().to_string()), ..Input::new(&infant) }), [[100.0], [200.0]]);
    let members = input::discover(&[folder.0.path().to_owned()], &Input::default(), &mut Notes::default()).unwrap();
    assert_eq!(members.iter().map(|member| &member.input.path).collect::<Vec<_>>(), [&infant]);
}
