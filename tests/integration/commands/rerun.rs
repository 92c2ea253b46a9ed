use std::fs;
use std::path::Path;

use super::{contents, simulate};
use crate::command::neorhythm;

fn is_skipped(folder: &Path, arguments: &str) -> bool {
    neorhythm(folder, &format!("analyze {arguments} --out out"))
        .succeeded()
        .said
        .contains("unchanged since the last run")
}

#[test]
fn a_rerun_skips_only_what_is_wholly_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let record = simulate(folder, "infant", 1);
    assert!(!is_skipped(folder, &record));
    let first = contents(&folder.join("out"));
    assert!(is_skipped(folder, &record) && first == contents(&folder.join("out")));
    assert!(is_skipped(folder, &format!("{record} --settings out/simulated/run.json")));

    let quick = format!("{record} --skip coupling");
    for change in ["", "--seed 1", "--to 5m", "--set hrv.entropy.r_sd=0.15", ""] {
        assert!(!is_skipped(folder, &format!("{quick} {change}")), "{change}");
    }
    assert!(!folder.join("out/simulated/transfer_entropy.csv").exists());

    for lost in ["out/simulated/hrv.csv", "out/report.html"] {
        fs::remove_file(folder.join(lost)).unwrap();
        assert!(!is_skipped(folder, &quick) && folder.join(lost).exists());
    }
    let breathing = folder.join("infant/simulated_resp.dat");
    let mut samples = fs::read(&breathing).unwrap();
    samples[5000] ^= 1;
    fs::write(&breathing, samples).unwrap();
    assert!(!is_skipped(folder, &quick) && is_skipped(folder, &quick));
}

#[test]
fn files_of_the_user_are_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("rr.txt"), "400\n410\n405\n".repeat(100)).unwrap();
    for (theirs, call) in [
        ("a/summary.csv", "analyze rr.txt --out a"),
        ("b/rr/beats.csv", "analyze rr.txt --out b"),
        ("c/simulated_resp.dat", "simulate --hours 0.01 --out c"),
        ("d/rr.qrs", "beats rr.txt --wfdb d/rr.qrs"),
    ] {
        let path = folder.join(theirs);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, "theirs").unwrap();
        neorhythm(folder, call).ended_with(1, "will not overwrite");
        assert_eq!(fs::read_to_string(path).unwrap(), "theirs");
    }
}

#[test]
fn results_inside_the_input_folder_are_not_taken_for_recordings() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("rr.txt"), "400\n410\n405\n".repeat(100)).unwrap();
    assert!(!is_skipped(folder.path(), ".") && is_skipped(folder.path(), "."));
    assert_eq!(crate::command::read_rows(folder.path().join("out/summary.csv")).len(), 1);
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_the_earlier_results_whole() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let record = simulate(folder, "infant", 1);
    assert!(!is_skipped(folder, &format!("{record} --skip coupling")));
    let before = contents(&folder.join("out/simulated"));

    // A limit on file size fails a write just as a full disk does.
    let limited =
        format!("trap '' XFSZ; ulimit -f 16; exec \"$0\" analyze {record} --skip coupling --seed 1 --out out");
    let mut shell = std::process::Command::new("sh");
    let ended = shell.current_dir(folder).args(["-c", &limited, env!("CARGO_BIN_EXE_neorhythm")]).output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("beats.csv"));
    assert!(before == contents(&folder.join("out/simulated")));
}

#[test]
fn a_later_call_into_the_same_folder_loses_no_report() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, out) = (folder.path(), folder.path().join("out"));
    for name in ["a.txt", "b.txt"] {
        fs::write(folder.join(name), "400\n410\n405\n".repeat(100)).unwrap();
    }
    neorhythm(folder, "analyze a.txt --out out").succeeded();
    let first = contents(&out);
    for typos in ["typo.edf", "typo.edf other.edf"] {
        neorhythm(folder, &format!("analyze {typos} --out out")).ended_with(1, "typo.edf: no such file");
        assert!(first == contents(&out));
    }
    neorhythm(folder, "analyze b.txt --out out").ended_with(0, "the earlier results of a stay");
    assert!(fs::read(out.join("a/report.html")).unwrap() == first[Path::new("report.html")]);

    neorhythm(folder, "analyze a.txt typo.edf --out out").ended_with(1, "typo.edf");
    let summary = crate::command::read_rows(out.join("summary.csv"));
    assert_eq!(summary.iter().map(|row| &row["status"]).collect::<Vec<_>>(), ["ok", "failed"]);
}

#[test]
fn a_failed_call_leaves_nothing_behind_once_it_is_mended() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("a.txt"), "").unwrap();
    neorhythm(folder, "analyze a.txt --out out").ended_with(1, "empty");
    fs::write(folder.join("a.txt"), "400\n410\n405\n".repeat(100)).unwrap();
    for out in ["out", "fresh"] {
        neorhythm(folder, &format!("analyze a.txt --out {out}")).succeeded();
    }
    let names = |out: &str| contents(&folder.join(out)).into_keys().collect::<Vec<_>>();
    assert_eq!(names("out"), names("fresh"));
}
