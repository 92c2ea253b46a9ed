use std::fs;

use super::contents;
use crate::command::{find, neorhythm, number, read_rows};

/// Ten minutes of beats from 23:55 on a day that no output may give, with a bradycardia at 00:01:00.
fn night() -> tempfile::TempDir {
    let intervals_ms = [[400].repeat(900), [800].repeat(5), [400].repeat(590)].concat();
    let times_ms = intervals_ms.iter().scan(0, |sum, interval_ms| Some(std::mem::replace(sum, *sum + interval_ms)));
    let stamp = |elapsed_ms: u32| {
        let ms = 86_100_000 + elapsed_ms;
        let (day, hours, minutes) = (27 + ms / 86_400_000, ms / 3_600_000 % 24, ms / 60_000 % 60);
        format!("2031-07-{day} {hours:02}:{minutes:02}:{:06.3}\n", f64::from(ms % 60_000) / 1000.0)
    };
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("night.csv"), format!("R peak\n{}", times_ms.map(stamp).collect::<String>())).unwrap();
    let rows: String = intervals_ms.iter().map(|interval_ms| format!("{interval_ms}\n")).collect();
    fs::write(folder.path().join("rr.txt"), rows).unwrap();
    folder
}

#[test]
fn tables_get_the_time_of_day_and_no_file_gets_the_date() {
    let folder = night();
    let folder = folder.path();
    assert!(neorhythm(folder, "info night.csv").succeeded().printed.contains("starts at 23:55:00"));
    for input in ["night.csv", "rr.txt --start 2031-07-27T23:55"] {
        let events = neorhythm(folder, &format!("events {input} --clock")).rows();
        let event = find(&events, "kind", "bradycardia");
        assert_eq!(["start_s", "start_clock", "start_day"].map(|name| &event[name]), ["360", "00:01:00", "2"]);
        neorhythm(folder, &format!("analyze {input} --clock --out out")).succeeded();
    }
    assert_eq!(read_rows(folder.join("out/night/beats.csv"))[1]["time_clock"], "23:55:00.400");
    assert_eq!(read_rows(folder.join("out/night/hrv.csv"))[1]["start_clock"], "00:00:00");
    assert_eq!(read_rows(folder.join("out/summary.csv"))[0]["start_clock"], "23:55:00");
    for (path, bytes) in contents(&folder.join("out")) {
        // The second is the start of its Unix time.
        let text = super::text_of(bytes);
        assert!(!text.contains("2031-") && !text.contains("19429629"), "{}", path.display());
    }
    assert!(!neorhythm(folder, "beats night.csv").rows()[0].contains_key("time_clock"));
    neorhythm(folder, "beats rr.txt --clock").ended_with(0, "--start");
}

#[test]
fn tables_with_the_time_of_day_read_back() {
    let folder = night();
    let folder = folder.path();
    neorhythm(folder, "analyze night.csv --clock --skip report --out out").succeeded();
    let expected = neorhythm(folder, "beats night.csv").rows();
    for input in ["out/night/beats.csv", "night.csv --beats out/night/beats.csv --states out/night/states.csv"] {
        assert!(neorhythm(folder, &format!("beats {input}")).rows() == expected, "{input}");
    }
    assert_eq!(neorhythm(folder, "score night.csv --reference out/night/events.csv").rows()[0]["hits"], "1");
}

#[test]
fn from_and_to_take_the_next_such_time_of_day() {
    let folder = night();
    let folder = folder.path();
    for (range, expected) in
        [("--from @23:58 --to @00:02", (180.0, 420.0)), ("--from 1m --to @day2-00:00", (60.0, 300.0))]
    {
        let window = &neorhythm(folder, &format!("hrv night.csv --window all {range}")).rows()[0];
        assert_eq!((number(window, "start_s"), number(window, "end_s")), expected);
    }
    neorhythm(folder, "hrv night.csv --from @23:00").ended_with(1, "runs from day 1, 23:55:00 to day 2, 00:04:59");
    neorhythm(folder, "hrv rr.txt --from @23:58").ended_with(1, "--start");
    neorhythm(folder, "hrv rr.txt --from @25:00").ended_with(2, "not a time of day");
}

#[test]
fn a_sheet_gives_the_start_where_its_column_holds_a_time_of_day() {
    let folder = night();
    let folder = folder.path();
    fs::copy(folder.join("rr.txt"), folder.join("other.txt")).unwrap();
    fs::write(folder.join("cohort.csv"), "recording,start\nrr.txt,08:30\nother.txt,week 2\n").unwrap();
    neorhythm(folder, "analyze cohort.csv --clock --skip report --out out").ended_with(0, "not a time of day");
    let summary = read_rows(folder.join("out/summary.csv"));
    let cells: Vec<_> = summary.iter().map(|row| [&row["start"], &row["start_clock"]]).collect();
    assert_eq!(cells, [["08:30", "08:30:00"], ["week 2", ""]]);
}
