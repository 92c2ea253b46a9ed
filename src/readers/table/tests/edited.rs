//! Tables that someone has worked on in a spreadsheet: summaries added, rows deleted, columns set side by side.

use super::*;
use crate::input::read_columns;
use crate::readers::table::read_breaths;

fn planted(count: usize) -> Vec<f64> {
    (0..count).map(|beat| (400 + beat * beat % 13) as f64).collect()
}

fn numbered(rr_ms: &[f64]) -> String {
    table("Beat,RR (ms)", rr_ms, |row, ms| format!("{},{ms}", row + 1))
}

/// The intervals after the first beat, and the warnings as one text.
#[track_caller]
fn intervals(content: impl AsRef<[u8]>, ecg: Option<&str>) -> (Vec<f64>, String) {
    let (recording, notes) = read_with(content, |input| input.ecg = ecg.map(String::from));
    (recording.unwrap().beats.unwrap().rr_ms[1..].to_vec(), notes.warnings().collect::<Vec<_>>().join("; "))
}

#[test]
fn summary_rows_under_intervals_are_left_out_and_named() {
    // The longer list ends beyond the rows that are sampled, and beyond the text that is searched for a footer.
    for rr in [planted(30), planted(12_000)] {
        let bare = table("RR (ms)", &rr, |_, ms| ms.to_string());
        let noted = table("RR (ms),Notes", &rr, |_, ms| format!("{ms},"));
        for (text, words) in [
            (numbered(&rr) + "\nMean,405\nSD,4\nMin,400\nMax,412\n", "('Mean', 'SD', 'Min', 'Max')"),
            (numbered(&rr) + "Mean RR (ms),405\nStd. dev.,4\n", "'Std. dev.'"),
            (numbered(&rr) + ",\nGennemsnit,405\n", "position at the end"),
            (numbered(&rr) + ",405\n", "position at the end"),
            (noted + "405,mean\n412,max\n", "('mean', 'max')"),
            (bare + "\n405\n412\n", &format!("{} to ", rr.len() + 3)),
        ] {
            let in_workbook = (rr.len() < 100).then(|| xlsx(&[&text]));
            for content in in_workbook.into_iter().chain([text.into_bytes()]) {
                let (found, warnings) = intervals(content, None);
                assert!(found == rr && warnings.contains(words) && !warnings.contains("NaN"), "{words}: {warnings}");
            }
        }
    }
    let (found, warnings) = intervals(numbered(&planted(99)).replace("\n41,", "\nMean,405\n41,"), None);
    assert!(found == planted(99) && warnings.contains("line 42 ('Mean')"), "{warnings}");
}

#[test]
fn data_that_only_look_like_a_summary_are_kept() {
    let rr = planted(40);
    for text in [
        numbered(&rr).replace("\n39,", "\n\n39,"),
        table("Name,RR", &rr, |_, ms| format!("Max,{ms}")),
        table("Beat,RR,Notes", &rr, |row, ms| format!("{row},{ms},{}", if row == 39 { "max" } else { "" })),
        table("RR", &rr, |_, ms| format!("{ms}\n")),
    ] {
        assert_eq!(intervals(text, None).0, rr);
    }
}

#[test]
fn summary_rows_are_left_out_of_times_waveforms_and_pairs() {
    let times = table("time_s", &planted(40), |row, _| (row as f64 / 2.0).to_string()) + "\n9.75\n";
    assert_eq!(intervals(times, None).0, [500.0; 39]);
    let wave = table("ecg,resp", &planted(40), |row, value| format!("{value},{}", row % 7)) + "\n405,3\n4,2\n";
    let recording = read_with(&wave, |input| input.rate_hz = Some(100.0)).0.unwrap();
    assert_eq!(samples(&recording.signals[0]), planted(40));
    let pair =
        read_columns(&crate::Input::new(Folder::new().save("x.csv", wave)), ["ecg", "resp"], &mut Notes::default())
            .unwrap();
    assert_eq!(pair.values[0], planted(40));
}

#[test]
fn a_jump_in_a_counter_is_a_gap() {
    let count = |row: usize| row + if row < 20 { 1 } else { 101 };
    let text = table("Beat,RR (ms)", &[400.0; 40], |row, ms| format!("{},{ms}", count(row)));
    let (found, warnings) = intervals(&text, None);
    assert!(found.len() == 41 && found[20].is_nan() && warnings.contains("from 20 to 121 in line 22"), "{warnings}");
    assert_eq!(read(&text).beats.unwrap().times_s.last(), Some(&56.0));

    let times = table("n,time_s", &[0.0; 40], |row, _| {
        format!("{},{}", count(row).min(row + 3), count(row).min(row + 3) as f64 / 2.0)
    });
    assert!(intervals(&times, None).0[19].is_nan());
    let (folder, notes) = (Folder::new(), &mut Notes::default());
    let breaths = marks_in(&Input::new(folder.save("b.csv", times)), Clock::Unknown, read_breaths, notes).unwrap();
    assert!(breaths.intervals_s[20].is_nan() && breaths.intervals_s[21] == 0.5);
    assert_eq!(
        read_columns(&crate::Input::new(folder.save("p.csv", text)), ["1", "1"], notes).unwrap().values[0].len(),
        140
    );
}

#[test]
fn two_infants_in_one_list_are_refused() {
    let text = table("Infant,RR (ms)", &planted(40), |row, ms| format!("{},{ms}", ["A", "B"][row / 20]));
    assert_refused(text, &["line 22", "another infant"]);
}

#[test]
fn of_two_series_side_by_side_one_must_be_named() {
    let before = planted(40);
    let after: Vec<f64> = before.iter().map(|ms| ms + 30.0).collect();
    let wide = |header: &str| table(header, &before, |row, ms| format!("{ms},{}", after[row]));
    let text = wide("RR before (ms),RR after (ms)");
    assert_refused(&text, &["\"RR before\", \"RR after\"", "--ecg NAME"]);
    for name in ["RR after", "rr after (ms)", "after", "column 2"] {
        assert_eq!(intervals(&text, Some(name)).0, after, "{name}");
    }
    for name in ["RR", "II", "1", ""] {
        assert!(read_with(&text, |input| input.ecg = Some(name.into())).0.is_err(), "{name}");
    }
    assert_refused(wide("RR,RR"), &["\"column 1\", \"column 2\""]);

    let sum_s = |rr_ms: &[f64], row: usize| rr_ms[..=row].iter().sum::<f64>() / 1000.0;
    let times = table("R peak A,R peak B", &before, |row, _| format!("{},{}", sum_s(&before, row), sum_s(&after, row)));
    assert_refused(&times, &["beat times", "--ecg NAME"]);
    assert_eq!(intervals(&times, Some("R peak B")).0, after[1..]);
    let both = |row: usize, ms| format!("{},{ms},{},{}", sum_s(&before, row), sum_s(&after, row), after[row]);
    assert_eq!(
        intervals(table("time_a,rr_a,time_b,rr_b", &before, both), Some("rr_b")),
        (after.clone(), String::new())
    );
}

#[test]
fn one_series_in_two_units_needs_no_choice() {
    let rr = planted(40);
    for text in [
        table("rr_ms,rr_s", &rr, |_, ms| format!("{ms},{}", ms / 1000.0)),
        table("RR,IBI", &rr, |_, ms| format!("{:.2},{ms}", ms / 1000.0)),
        table("rr_ms,rr_samples", &rr, |_, ms| format!("{ms},{}", ms * 2.0)),
        table("RR,RR change", &rr, |row, ms| format!("{ms},{}", row % 5)),
    ] {
        assert_eq!(intervals(text, None).0, rr);
    }
    let sum_ms = |row: usize| rr[..=row].iter().sum::<f64>();
    let times = table("time_s,time_ms", &rr, |row, _| format!("{},{}", sum_ms(row) / 1000.0, sum_ms(row)));
    assert_eq!(intervals(times, None).0, rr[1..]);
}

#[test]
fn a_refusal_says_what_was_found() {
    let rr = planted(40);
    let monitor = table("Time,HR,RR,SpO2", &rr, |row, _| format!("{row},{},{},95", 145 + row % 3, 55 + row % 4));
    assert_eq!(read(monitor).format, "trends (text)");
    assert_refused(table("RR (/min)", &rr, |row, _| (55 + row % 4).to_string()), &["respiratory rate"]);
    let minutes = table("Time,RR (ms)", &rr, |row, ms| format!("23:{},{ms}", 50 + row / 20));
    assert_refused(minutes, &["line 2: '23:50'", "hours and minutes", "delete this column"]);
    let with_units = table("Beat,RR", &rr, |row, ms| format!("{},{ms} ms", row + 1));
    assert_refused(with_units, &["line 2: '400 ms' in column 'RR'", "heading"]);
    assert_refused(table("Beat,RR (ms)", &rr, |row, _| format!("{},", row + 1)), &["holds no numbers"]);
}

#[test]
fn the_worksheets_that_are_not_read_are_named() {
    let (found, warnings) = intervals(xlsx(&[&numbered(&planted(30)), &numbered(&planted(40))]), None);
    assert!(found == planted(30) && warnings.contains("'s0' was read, and not 's1'; to read another"), "{warnings}");
}
