//! Finding the recordings in a folder.

use crate::input::{Input, Member, discover, only_match, open};
use crate::readers::test_files::build::{Edf, mat_file, mat_numbers, wfdb_marks};
use crate::readers::test_files::{Folder, assert_says, floats, ramp};
use crate::recording::Notes;

fn members(folder: &Folder, paths: &[&str]) -> (Vec<Member>, Vec<String>) {
    let (paths, mut notes) = (paths.iter().map(|path| folder.path(path)).collect::<Vec<_>>(), Notes::default());
    let members = discover(&paths, &Input::default(), &mut notes).unwrap();
    (members, notes.0.into_iter().map(|note| note.text).collect())
}

fn names(members: &[Member]) -> Vec<&str> {
    members.iter().map(|member| member.name.as_str()).collect()
}

#[test]
fn companions_are_silent_other_files_take_one_line_and_broken_recordings_stay() {
    let folder = Folder::new();
    folder.record("a_ecg", "II", 100.0, &ramp(200));
    folder.record("a_resp", "RESP", 10.0, &ramp(200));
    folder.write("a_ecg.qrsc", wfdb_marks([(10, 1)]));
    for sidecar in ["a_ecg.beats.csv", "a.truth-states.csv", "a.edits.json", "b.edf.unreadable.csv", ".hidden.csv"] {
        folder.write(sidecar, "time_s\n1\n1.4\n1.8\n");
    }
    folder.write("b.edf", Edf::new(2, vec![("ECG", ramp(200))]).bytes());
    folder.write("b.edf.qrs", wfdb_marks([(10, 1)]));
    folder
        .write("c.mat", mat_file(&[mat_numbers("ecg", 1, &floats(&ramp(200))), mat_numbers("fs", 1, &[100.0])], true));
    folder.record("d_0001", "II", 100.0, &ramp(200));
    folder.write("d.hea", "d/2 1 100\nd_0001 200\nd_0001 200\n");
    folder.write("empty.edf", "");
    folder.write("loop.hea", "loop/1 1 100\nloop 5\n");
    folder.write("photo.png", b"\x89PNG\0\0\x01");
    folder.write("hypnogram.edf", Edf::new(1, Vec::new()).with_onsets("EDF+C", [0.0]).bytes());
    folder.write("results/.neorhythm-results", "0123  beats.csv\n");
    folder.write("results/beats.csv", "time_s\n1\n1.4\n1.8\n");
    folder.write("results/changed-1-beats.csv", "time_s\n1\n1.4\n1.8\n");

    let (members, notes) = members(&folder, &[""]);
    assert_eq!(names(&members), ["a", "b", "c", "d", "empty", "loop"]);
    assert_eq!(notes, ["skipped, because they are not recordings: hypnogram.edf, photo.png"]);
    assert_eq!(
        members.iter().map(|member| open(&member.input).is_ok()).collect::<Vec<_>>(),
        [true, true, true, true, false, false]
    );
}

#[test]
fn a_recording_counts_once_however_it_is_named_and_namesakes_stay_apart() {
    let folder = Folder::new();
    for name in ["ward1/x_ecg", "ward1/x_resp", "ward2/x"] {
        folder.record(name, "II", 100.0, &ramp(200));
    }
    let (members, _) =
        members(&folder, &["ward1/x_resp.hea", "ward1/x_ecg.dat", "ward1/x_ecg", "", "ward2/../ward2/x.hea", "lost"]);
    assert_eq!(names(&members), ["ward1_x", "ward2_x", "lost"]);
    assert_eq!(members[1].subject, "ward2_x");
}

#[test]
fn a_pattern_gives_its_matches_in_any_case_without_lock_files() {
    let folder = Folder::new();
    for name in ["[2024]/n10.csv", "[2024]/n2.CSV", "[2024]/~$n2.csv", "[2024]/.n3.csv", "[2024]/m.txt"] {
        folder.write(name, "rr_ms\n400\n410\n");
    }
    let (found, notes) = members(&folder, &["[2024]/*.csv", "*/*.edf"]);
    assert_eq!((names(&found), notes), (vec!["n2", "n10"], vec!["*.edf: no file matches this pattern".to_owned()]));
    assert_eq!(names(&members(&folder, &["[2024]/m.txt", "[2024]/~$n2.csv"]).0), ["m"]);
    let only = |pattern: &str| only_match(&folder.path(pattern)).map_err(|error| error.to_string());
    assert_eq!(only("*/n?.csv"), Ok(folder.path("[2024]/n2.CSV")));
    assert_says(&only("*/n*").unwrap_err(), "matches 2 files (n2.CSV, n10.csv)");
    assert_says(&only("*.edf").unwrap_err(), "no file matches");
}

#[test]
fn the_halves_of_a_pair_may_differ_in_case() {
    let folder = Folder::new();
    let write = |name: &str, label| folder.write(name, Edf::new(2, vec![(label, ramp(200))]).bytes());
    for [ecg, resp] in [["x_ECG.edf", "x_resp.edf"], ["Y_Ecg.EDF", "y_RESP.edf"]] {
        write(ecg, "ECG");
        write(resp, "Resp");
    }
    let (found, _) = members(&folder, &[""]);
    assert_eq!(names(&found), ["x", "Y"]);
    assert!(found.iter().all(|member| open(&member.input).unwrap().breathing.len() == 1));

    // Only a disk that heeds case can hold another infant under the same letters.
    if !folder.path("X_ECG.edf").exists() {
        write("X_ECG.edf", "ECG");
        let (found, _) = members(&folder, &[""]);
        assert_eq!(names(&found), ["X_ECG", "x", "Y"]);
        assert_eq!([0, 1].map(|index| open(&found[index].input).unwrap().breathing.len()), [0, 1]);
    }
}

#[cfg(unix)]
#[test]
fn a_link_back_to_the_folder_is_not_followed_twice() {
    let folder = Folder::new();
    folder.record("inner/x", "II", 100.0, &ramp(200));
    std::os::unix::fs::symlink(folder.path(""), folder.path("inner/again")).unwrap();
    assert_eq!(names(&members(&folder, &[""]).0), ["x"]);
}

#[test]
fn a_folder_with_no_recording_is_an_error_that_says_what_it_holds() {
    let folder = Folder::new();
    folder.write("photo.png", b"\x89PNG\0\0\x01");
    let error = discover(&[folder.path("")], &Input::default(), &mut Notes::default()).unwrap_err().to_string();
    assert_says(&error, "no recordings found");
    assert_says(&error, "photo.png");
}

#[test]
fn a_sheet_in_a_folder_describes_the_recordings_that_it_lists() {
    let folder = Folder::new();
    for name in ["a_ecg", "a_resp", "b", "belt", "unlisted"] {
        folder.record(name, "II", 100.0, &ramp(200));
    }
    folder.write("sleep.csv", "start_s,end_s,state\n0,2,quiet\n");
    folder.write("cohort.csv", "recording,subject,resp,states\na_ecg,007,,sleep.csv\nb.hea,008,belt.hea,\n");
    let (found, notes) = members(&folder, &[""]);
    assert_eq!(names(&found), ["a", "b", "unlisted"]);
    assert_eq!(found.iter().map(|member| member.subject.as_str()).collect::<Vec<_>>(), ["007", "008", "unlisted"]);
    assert_eq!(notes.len(), 1, "{notes:?}");
    assert_says(&notes[0], "also unlisted.hea, which it does not list");
    assert_eq!(names(&members(&folder, &["cohort.csv"]).0), ["a", "b"]);
}
