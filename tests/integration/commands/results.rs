use std::fs;
use std::path::Path;

use super::contents;
use crate::command::{neorhythm, number, read_rows};

fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) {
    fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
    fs::write(folder.join(name), content).unwrap();
}

#[test]
fn a_recording_of_the_same_name_gets_a_folder_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let analyze = |name: &str, interval: &str| {
        write(folder, name, format!("{interval}\n").repeat(200));
        neorhythm(folder, &format!("analyze {name} --skip report --out out"))
    };
    let means =
        || ["rr", "rr_2"].map(|name| number(&read_rows(folder.join(format!("out/{name}/hrv.csv")))[0], "mean_rr_ms"));
    analyze("infant1/rr.csv", "400").succeeded();
    analyze("infant2/rr.csv", "450").ended_with(0, "go to rr_2");
    analyze("infant2/rr.csv", "450").ended_with(0, "unchanged since");
    analyze("moved/rr.csv", "400").ended_with(0, "unchanged since");
    assert_eq!(means(), [400.0, 450.0]);
    analyze("infant2/rr.csv", "460").ended_with(0, "when rr.csv had other content");
    assert!(means() == [400.0, 460.0] && !folder.join("out/rr_3").exists());
}

#[test]
fn a_call_says_which_time_range_it_replaces() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "rr.txt", "400\n".repeat(400));
    let analyze = |range| neorhythm(folder.path(), &format!("analyze rr.txt {range} --quiet --skip report --out out"));
    assert_eq!(analyze("--to 1m").succeeded().said, "");
    analyze("--from 1m").ended_with(0, "replaced the earlier results, which were for --to 60s");
    assert_eq!(read_rows(folder.path().join("out/summary.csv"))[0]["status"], "ok");
}

#[test]
fn no_summary_stands_beside_the_tables_of_a_later_run() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, summary) = (folder.path(), folder.path().join("out/summary.csv"));
    write(folder, "rr.txt", "400\n".repeat(200));
    neorhythm(folder, "analyze rr.txt --to 1m --skip report --out out").succeeded();
    let mut settings = neorhythm::Settings::default();
    settings.set("skip", "report").unwrap();
    let batch = neorhythm::Batch::plan(&[folder.join("rr.txt")], &Default::default(), folder.join("out"), &settings);
    batch.unwrap().run(&Default::default(), |_| assert!(!summary.exists())).unwrap();
    assert_eq!(read_rows(summary)[0]["beats"], "201");
}

#[test]
fn a_changed_header_of_the_marks_is_not_taken_for_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, "night.txt", "400\n".repeat(400));
    // A hundred normal beats, 200 samples apart, and the end mark.
    write(folder, "rr.qrs", [(1u16 << 10 | 200).to_le_bytes().repeat(100), vec![0, 0]].concat());
    for (rate_hz, rate_bpm) in [(500, "150"), (400, "120")] {
        write(folder, "rr.hea", format!("rr 0 {rate_hz}\n"));
        neorhythm(folder, "analyze night.txt --beats rr.qrs --skip report --out out").succeeded();
        assert_eq!(read_rows(folder.join("out/summary.csv"))[0]["median_heart_rate_bpm"], rate_bpm);
    }
}

#[test]
fn a_gap_of_most_of_a_year_adds_no_rows() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    neorhythm(folder, "simulate --hours 0.02 --out .").succeeded();
    for half in ["ecg", "resp"] {
        let header = fs::read_to_string(folder.join(format!("simulated_{half}.hea"))).unwrap();
        let [rate_hz, count] =
            [2, 3].map(|field| header.split_whitespace().nth(field).unwrap().parse::<u64>().unwrap());
        let (segment, gap) = (format!("simulated_{half} {count}\n"), 359 * 86_400 * rate_hz);
        let record = format!("gap_{half}/3 1 {rate_hz} {}\n{segment}~ {gap}\n{segment}", 2 * count + gap);
        write(folder, &format!("gap_{half}.hea"), record);
    }
    neorhythm(folder, "analyze gap_ecg --window 1m --out out").ended_with(0, "nothing was recorded for 8616 h");
    let starts_s: Vec<f64> =
        read_rows(folder.join("out/gap/hrv.csv")).iter().map(|row| number(row, "start_s")).collect();
    assert_eq!(starts_s, [0.0, 60.0, 359.0 * 86_400.0 + 60.0]);
    let mut tables = contents(&folder.join("out/gap")).into_iter().filter(|(name, _)| !name.ends_with("report.html"));
    assert!(tables.all(|(_, bytes)| bytes.len() < 50_000));
}

#[test]
fn folders_and_the_content_of_files_are_named_on_the_terminal_only() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, intervals) = (folder.path(), "400\n410\n".repeat(100));
    write(folder, "rec/a.csv", &intervals);
    write(folder, "Jo Quillon/states.csv", "start_s,end_s,state\n0,50,a\n20,70,b\n");
    write(folder, "rec/Quillon/beats.csv", "time_s\n0.4\n0.8\n1.2\n1.6\n");
    write(folder, "footer.csv", format!("rr_ms\n{intervals}Exported for Quillon's 'ward'\n"));
    write(folder, "heading.csv", format!("Quillon\n{intervals}"));
    write(folder, "cohort.csv", "recording,states\nrec/a.csv,Jo Quillon/states.csv\n");
    let calls = ["cohort.csv", "footer.csv heading.csv", "rec/a.csv --beats Quillon/beats.csv", "Quillon/lost.edf"];
    for (number, call) in calls.into_iter().enumerate() {
        let said = neorhythm(folder, &format!("analyze {call} --out out{number}")).said;
        assert!(said.contains("Quillon") || call.contains("--beats"), "{said}");
        for (path, bytes) in contents(&folder.join(format!("out{number}"))) {
            // What the user typed into the sheet passes through.
            let text =
                super::text_of(bytes).replace(",Jo Quillon/states.csv\n", "").replace(">Jo Quillon/states.csv<", "");
            assert!(!text.contains("Quillon"), "{call}: {}", path.display());
        }
    }
}

#[test]
fn a_second_call_into_a_folder_is_told_that_it_is_in_use() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    write(folder, "rr.txt", "400\n".repeat(200));
    let mut settings = neorhythm::Settings::default();
    settings.set("skip", "report").unwrap();
    let first = neorhythm::Batch::plan(&[folder.join("rr.txt")], &Default::default(), folder.join("out"), &settings);
    let second = || neorhythm(folder, "analyze rr.txt --skip report --out out");
    first.unwrap().run(&Default::default(), |_| drop(second().ended_with(1, "in use"))).unwrap();
    second().ended_with(0, "unchanged since");
}
