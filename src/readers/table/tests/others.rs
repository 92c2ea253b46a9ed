//! States, events, pairs of columns, and telling files apart.

use super::*;
use crate::input::read_columns;
use crate::readers::table::{Sniffed, read_states, read_times};
use crate::recording::{Event, EventKind, Span};
use crate::testing::real_data;

fn states(content: impl AsRef<[u8]>) -> Result<Vec<(f64, f64, String)>> {
    let states = read_states(&Folder::new().save("states.csv", content), Default::default(), &mut Notes::default())?;
    Ok(states.into_iter().map(|it| (it.span.start_s, it.span.end_s, it.state)).collect())
}

#[test]
fn states_read_the_same_however_they_are_saved() {
    let expected = [(0.0, 90.0, "active".to_owned()), (90.0, 630.0, "quiet".to_owned())];
    let plain = "start_s,end_s,state\n0,90,active\n90,630,quiet\n";
    let saved = [
        plain.into(),
        "Scoring, night 2\n\nState;Start (min);End (min);\nQS;1,5;10,5;\nActive sleep;0;1,5;\n;;;\n".into(),
        "onset\tduration\tstage\n0:00:00\t90\tAS\n0:01:30\t540\tQuiet\n".into(),
        utf16(plain, u16::to_le_bytes),
        xlsx(&[plain]),
    ];
    for content in saved {
        assert_eq!(states(content).unwrap(), expected);
    }
}

#[test]
fn states_that_contradict_each_other_are_refused_by_line() {
    let problem = |rows: &str| states(format!("start_s,end_s,state\n{rows}")).unwrap_err().to_string();
    assert!(problem("0,90,active\n60,120,quiet\n").contains("line 3: 'quiet' from 60 s overlaps"));
    assert!(problem("90,0,active\n").contains("line 2"));
    assert!(problem("0,10:30,active\n").contains("'10:30'"));
}

#[test]
fn our_events_table_gives_its_bradycardias_as_reference_times() {
    let events = [(EventKind::Apnoea, 5.0), (EventKind::Bradycardia, 12.5), (EventKind::Bradycardia, 700.0)];
    let events = events.map(|(kind, start_s)| Event::new(kind, Span::new(start_s, start_s + 4.0)));
    for (listed, expected) in [(&events[..], &[(12.5, 4.0), (700.0, 4.0)][..]), (&[], &[])] {
        let (folder, mut csv) = (Folder::new(), Vec::new());
        crate::events::table(listed).write_csv(&mut csv).unwrap();
        let marks =
            marks_in(&Input::new(folder.save("events.csv", csv)), Clock::Unknown, read_times, &mut Notes::default())
                .unwrap()
                .marks;
        assert_eq!(marks.iter().map(|mark| (mark.time_s, mark.duration_s)).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn a_pair_of_columns_is_found_by_name_or_index_and_keeps_its_gaps() {
    let folder = Folder::new();
    let time_s = |row: usize| (row + if row >= 30 { 2 } else { 0 }) as f64 / 2.0;
    let path = folder
        .save("x.csv", table("time_s,Heart rate,chest", &[7.0; 40], |row, it| format!("{},{row},{it}", time_s(row))));
    let pair = read_columns(&crate::Input::new(&path), ["heart_rate", "2"], &mut Notes::default()).unwrap();
    assert_eq!((pair.names, pair.rate_hz), (["Heart rate".to_owned(), "chest".to_owned()], Some(2.0)));
    assert_eq!(format!("{:?}", &pair.values[0][29..33]), "[29.0, NaN, NaN, 30.0]");
    let error = read_columns(&crate::Input::new(&path), ["hr", "chest"], &mut Notes::default()).unwrap_err();
    assert!(error.to_string().contains("0 time_s, 1 Heart rate, 2 chest"));
}

#[test]
fn the_santa_fe_extract_keeps_its_first_row() {
    let Some(path) = real_data("santa-fe/SFI-heartRate_breathVol_bloodOx-extract.txt") else { return };
    let pair = read_columns(&crate::Input::new(&path), ["0", "1"], &mut Notes::default()).unwrap();
    // numpy.loadtxt(path, comments="%"): the number of rows, and the first
    assert_eq!((pair.values[1].len(), pair.values[0][0], pair.values[1][0], pair.rate_hz), (1201, 83.66, 7485.0, None));
}

#[test]
fn files_are_told_apart_by_their_start() {
    let folder = Folder::new();
    let sniffed = |name: &str, content: &str| sniff(&folder.save(name, content));
    let titled = table("Recording,night 2\ntime_s,ecg", &[0.5; 200], |row, value| format!("{row},{value}"));
    for (name, content) in [("rr.txt", "412\n416\n"), ("empty.csv", ""), ("titled.csv", &titled)] {
        assert_eq!(sniffed(name, content), Sniffed::Recording, "{name}");
    }
    assert_eq!(sniffed("cohort.csv", "Our cohort\nSubject;Recording\n007;a.edf\n"), Sniffed::CohortSheet);
    let others = [
        ("README.txt", "Recordings of 2024\n\nEach recording lasts 20 minutes, at\n500 Hz.\n"),
        ("weights.csv", "subject,weight_g\na,1200\nb,1350\n"),
        ("states.csv", "start_s,end_s,state\n0,60,quiet\n"),
        ("summary.csv", "recording,status,message,duration_s\na,ok,,60\n"),
        ("breaths.csv", "time_s,onset_s,interval_s\n1.5,1.0,\n2.5,2.0,1.0\n"),
    ];
    for (name, content) in others {
        assert!(matches!(sniffed(name, content), Sniffed::Other(_)), "{name}");
    }
    assert_refused("subject,weight_g\na,1200\nb,1350\n", &["not a recording", "'recording'"]);
}
