use std::fs;

use super::{contents, simulate};
use crate::command::{neorhythm, number, read_rows};
use crate::testing::real_data;

#[test]
fn the_real_excerpts_give_ten_recordings_with_their_marked_beats() {
    let Some(excerpts) = real_data("pics-excerpts") else { return };
    let out = tempfile::tempdir().unwrap();
    neorhythm(&excerpts, &format!("analyze . --out {}", out.path().display())).succeeded();
    let summary = read_rows(out.path().join("summary.csv"));
    assert_eq!(summary.len(), 10);
    for row in &summary {
        assert_eq!(row["status"], "ok", "{}", row["message"]);
        let folder = out.path().join(&row["recording"]);
        assert!(read_rows(folder.join("transfer_entropy.csv")).len() == 2 && folder.join("report.html").exists());
        assert!(read_rows(folder.join("time_frequency.csv")).iter().all(|band| number(band, "mean_r2") > 0.0));
    }
    let scores = neorhythm(&excerpts, "score . --reference fvw --marks beats").rows();
    let [hits, missed, extra] =
        ["hits", "missed", "false"].map(|name| scores.iter().map(|row| number(row, name)).sum::<f64>());
    assert!(2.0 * hits / (2.0 * hits + missed + extra) >= 0.995);
}

#[test]
fn broken_recordings_are_listed_and_the_others_finish() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let good = simulate(folder, "good", 1);
    let samples = fs::read(folder.join("good/simulated_ecg.dat")).unwrap();
    for (name, bytes) in [("empty", &[][..]), ("flat", &vec![0; samples.len()]), ("short", &samples[..100_001])] {
        let header = format!("{name} 1 500 {}\n{name}.dat 16 200 16 0 0 0 0 ECG\n", samples.len() / 2);
        fs::write(folder.join(format!("{name}.hea")), header).unwrap();
        fs::write(folder.join(format!("{name}.dat")), bytes).unwrap();
    }
    neorhythm(folder, &format!("analyze missing empty flat short {good} --out out")).ended_with(1, "missing");

    let summary = read_rows(folder.join("out/summary.csv"));
    let statuses: Vec<&str> = summary.iter().map(|row| row["status"].as_str()).collect();
    assert_eq!(statuses[..4], ["failed", "failed", "failed", "warning"]);
    for (row, words) in summary.iter().zip(["missing", "empty", "flat", "50000"]) {
        assert!(row["message"].contains(words), "{}", row["message"]);
    }
    assert!(statuses[4] != "failed" && number(&summary[4], "beats") > 700.0);
}

#[test]
fn every_thread_count_writes_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let records = [simulate(folder, "a", 1), simulate(folder, "b", 2)].join(" ");
    for threads in [1, 3] {
        neorhythm(folder, &format!("analyze {records} --window 3m --threads {threads} --out out{threads}")).succeeded();
    }
    let written = contents(&folder.join("out1"));
    assert_eq!(written.keys().filter(|path| path.ends_with("information.csv")).count(), 2);
    assert!(written == contents(&folder.join("out3")));
}

#[test]
fn a_sheet_gives_states_and_its_columns_pass_through() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("rr.txt"), "400\n410\n405\n".repeat(300)).unwrap();
    fs::write(folder.join("cohort.csv"), "recording,subject,state,status,ward\nrr.txt,007,quiet,home,=B2\n").unwrap();
    neorhythm(folder, "analyze cohort.csv --by-state --out out").ended_with(0, "no breathing signal");
    let row = &read_rows(folder.join("out/summary.csv"))[0];
    assert_eq!(
        ["subject", "status", "sheet_status", "ward", "apnoeas"].map(|name| &row[name]),
        ["007", "ok", "home", "'=B2", ""]
    );
    assert_eq!(read_rows(folder.join("out/rr/hrv.csv"))[0]["state"], "quiet");
}

#[test]
fn the_demo_writes_a_report_that_shows_events() {
    let folder = tempfile::tempdir().unwrap();
    let ended = neorhythm(folder.path(), "demo --out demo").succeeded();
    assert!(ended.printed.contains("report.html") && folder.path().join("demo/report.html").exists());
    let row = &read_rows(folder.path().join("demo/summary.csv"))[0];
    assert!(row["status"] == "ok" && number(row, "bradycardias") > 0.0 && number(row, "apnoeas") > 0.0);
}

#[test]
fn the_terminal_gives_the_median_heart_rate_as_the_report_does() {
    let folder = tempfile::tempdir().unwrap();
    // The median is 150 bpm, and the mean interval would give 125.
    fs::write(folder.path().join("rr.txt"), "400\n".repeat(300) + &"600\n".repeat(200)).unwrap();
    let printed = neorhythm(folder.path(), "analyze rr.txt --out out --skip report").succeeded().printed;
    assert!(printed.contains("150 bpm"), "{printed}");
    assert_eq!(read_rows(folder.path().join("out/summary.csv"))[0]["median_heart_rate_bpm"], "150");
}

#[test]
fn a_repeated_note_is_said_once_and_the_warnings_come_last() {
    let folder = tempfile::tempdir().unwrap();
    for (name, interval) in [("a.txt", "900\n"), ("b.txt", "400\n"), ("c.txt", "400\n")] {
        fs::write(folder.path().join(name), interval.repeat(100)).unwrap();
    }
    let said = neorhythm(folder.path(), "analyze . --out out --skip report").succeeded().said;
    assert_eq!(said.matches("no breathing signal").count(), 1, "{said}");
    assert!(said.contains("3 recordings (a, b, c): there is no breathing signal"), "{said}");
    assert!(said.lines().last().unwrap().starts_with("warning: a: "), "{said}");
    assert!(fs::read_to_string(folder.path().join("out/c/run.json")).unwrap().contains("no breathing signal"));
}
