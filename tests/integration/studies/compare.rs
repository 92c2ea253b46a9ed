//! `study compare` from the files to its tables.

use std::fs;

use super::framework::{cohort, write_sheet};
use crate::command::{find, neorhythm, number, read_rows};
use crate::testing::assert_close;

#[test]
fn a_sheet_with_slips_is_refused_with_every_problem_before_any_recording_is_read() {
    let folder = cohort();
    let refused = |flags: &str, expected: &[&str]| {
        let ended = neorhythm(folder.path(), &format!("study compare cohort.csv --out out {flags}"));
        assert!(ended.code != Some(0) && expected.iter().all(|words| ended.said.contains(words)), "{}", ended.said);
        assert!(!folder.path().join("out").exists());
    };
    write_sheet(folder.path(), "arm,dose,drug,site,twin", |row| {
        let (arm, dose) = (if row == 2 { "A" } else { ["a", "b"][row % 2] }, ["5", "7.5", "10", "5 mg"][row % 4]);
        format!("{arm},{dose},{},{},{}", ["yes", "no"][row % 2], ["x", "y"][row % 2], ["no", "yes"][row / 9])
    });
    let slips = ["4 problems", "'a' and 'A'", "'5 mg' for rr3", "'5 mg' for rr7", "column 'wieght'", "reference 'c'"];
    refused("--by arm --adjust dose,wieght --reference c", &slips);
    refused("--by drug --adjust twin,site", &["drug is completely confounded with site,"]);
    refused("--by twin", &["the group 'yes' has 1 infant"]);
    refused("--by drug --adjust Drug", &["named twice"]);
    refused("", &["with --by"]);
}

#[test]
fn infants_are_compared_with_themselves_and_a_failed_recording_changes_no_reference() {
    let folder = cohort();
    let path = folder.path();
    write_sheet(path, "subject,group", |row| format!("{},{}", row % 5, u8::from(row < 5)));
    assert!(neorhythm(path, "study sepsis-hrv cohort.csv --out other").said.contains("study compare --by group"));
    let study = "study compare cohort.csv --by group --measures mean_rr_ms,bradycardias --out out";
    neorhythm(path, study).succeeded();
    let effect = || find(&read_rows(path.join("out/effects.csv")), "feature", "mean_rr_ms").clone();
    // The planted means differ by 75 ms in four infants, and by 15 ms in the fifth.
    let first = effect();
    assert!((number(&first, "estimate") - 63.0).abs() < 3.0 && first["term"] == "0", "{first:?}");
    assert_eq!((first["rank_test"].as_str(), number(&first, "rank_p_value")), ("wilcoxon", 2.0 / 32.0));
    let features = read_rows(path.join("out/features.csv"));
    assert_close(number(&features[0], "bradycardias_observed_s"), number(&features[0], "duration_s"), 1.0);

    assert!(neorhythm(path, &format!("{study} --reference 0")).succeeded().said.contains("so reused"));
    assert_close(number(&effect(), "estimate"), -number(&first, "estimate"), 1e-6);

    fs::write(path.join("rr0.csv"), [0, 159, 146, 150]).unwrap();
    write_sheet(path, "subject,group", |row| format!("{},{}", row % 5, u8::from(row == 0 || row > 5)));
    assert_eq!(neorhythm(path, study).code, Some(1));
    assert!(read_rows(path.join("out/excluded.csv"))[0]["reason"].starts_with("rr0.csv"));
    assert_eq!((effect()["reference"].as_str(), number(&effect(), "recordings")), ("1", 9.0));
}

#[test]
fn a_group_without_events_is_named_whichever_is_the_reference() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    for row in 0..10 {
        let is_low = |time_s: usize| row >= 5 && time_s / 100 < row - 3 && (40..60).contains(&(time_s % 100));
        let line = |time_s: usize| format!("{time_s},150,{}\n", if is_low(time_s) { 70 } else { 94 + time_s % 3 });
        let text: String = (0..700).map(line).collect();
        fs::write(path.join(format!("rr{row}.csv")), format!("time_s,HR,SpO2\n{text}")).unwrap();
    }
    write_sheet(path, "drug", |row| ["a", "b"][row / 5].into());
    for reference in ["a", "b"] {
        let study =
            format!("study compare cohort.csv --by drug --reference {reference} --measures desaturations -o out");
        let printed = neorhythm(path, &study).succeeded().printed;
        assert!(printed.contains("the group 'b' had events and the group 'a' had none"), "{printed}");
        // There is no model, so the table counts the infants of the rank test.
        let report = fs::read_to_string(path.join("out/report.html")).unwrap();
        assert!(report.contains(r#"<td class="number">10</td></tr>"#));
    }
}

#[test]
fn trends_alone_give_rate_ratios_over_their_valid_time() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    for row in 0..10 {
        // The second group has the same falls in half the valid time, which doubles their rate.
        let line = |time_s: usize| match time_s {
            600..1800 if row % 2 == 1 => format!("{time_s},150,\n"),
            ..600 if time_s / 100 < 2 + row / 2 && (40..60).contains(&(time_s % 100)) => format!("{time_s},150,70\n"),
            _ => format!("{time_s},{},{}\n", 150 + time_s % 3, 94 + time_s % 3),
        };
        let text: String = (0..2400).map(line).collect();
        fs::write(path.join(format!("rr{row}.csv")), format!("time_s,HR,SpO2\n{text}")).unwrap();
    }
    write_sheet(path, "arm", |row| ["a", "b"][row % 2].into());
    neorhythm(path, "study compare cohort.csv --by arm --measures default,oxygenation --out out").succeeded();
    let effects = read_rows(path.join("out/effects.csv"));
    assert_close(number(find(&effects, "feature", "desaturations_per_day"), "estimate"), 2.0, 0.01);
    assert_eq!(find(&effects, "feature", "odi_4_per_hour")["effect"], "rate_ratio");
    assert!(number(find(&effects, "feature", "spo2_mean_percent"), "estimate") < 0.0);
    assert!(effects.iter().all(|row| row["feature"] != "bradycardias_per_hour"));
    assert_eq!(read_rows(path.join("out/features.csv"))[0]["resolution_ms"], "");
}

#[test]
fn slips_in_the_times_and_in_the_question_are_listed_together() {
    let folder = cohort();
    let times = |row: usize| ["soon", "2024-03-01 22:00"].get(row).copied().unwrap_or("0");
    write_sheet(folder.path(), "period,from,to", |row| format!("{},{},1m", ["a", "b"][row % 2], times(row)));
    let said = neorhythm(folder.path(), "study compare cohort.csv --by period --adjust wieght --out out").said;
    assert!(["from 'soon'", "from has a date", "column 'wieght'"].iter().all(|words| said.contains(words)), "{said}");
}

#[test]
fn three_periods_of_each_file_are_compared_within_infants() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    let mut sheet = "recording,period,from,to\n".to_owned();
    for infant in 0..6 {
        // RR rises by 20 ms every two minutes, give or take a millisecond.
        let (mut text, mut time_ms) = ("rr_ms\n".to_owned(), 0);
        for beat in 0..900 {
            let third = (time_ms / 120_000).min(2);
            let rr_ms = 400 + 7 * infant + 20 * third + (infant + third * third) % 3 + beat % 5;
            (text, time_ms) = (text + &format!("{rr_ms}\n"), time_ms + rr_ms);
        }
        fs::write(path.join(format!("n{infant}.csv")), text).unwrap();
        let (begins, ends) = if infant == 0 { ("110s", "1h") } else { ("2m", "6m") };
        sheet += &format!("n{infant}.csv,a,0,2m\nn{infant}.csv,b,{begins},4m\nn{infant}.csv,c,4m,{ends}\n");
    }
    fs::write(path.join("cohort.csv"), sheet).unwrap();
    let measures = "--measures mean_rr_ms,sdann_ms,mi_bits --set hrv.long_term.segment_s=30 --window 1m";
    let said = neorhythm(path, &format!("study compare cohort.csv --by period {measures} --out out")).succeeded().said;
    let expected =
        ["6 of 6 recordings name no subject", "is cut short by", "n0_a, n0_b", "need breathing and bradycardias"];
    assert!(expected.iter().all(|words| said.contains(words)), "{said}");
    let effects = read_rows(path.join("out/effects.csv"));
    let last = effects.iter().find(|row| row["feature"] == "mean_rr_ms" && row["term"] == "c").unwrap();
    assert!((number(last, "estimate") - 40.0).abs() < 1.5 && number(last, "overall_q_value") < 0.001, "{last:?}");
    assert_eq!(number(find(&effects, "feature", "sdann_ms"), "recordings"), 18.0);
    // Six infants in one order give Friedman's statistic its largest value, 12.
    assert_close(
        number(find(&read_rows(path.join("out/tests.csv")), "test", "friedman"), "p_value"),
        (-6.0_f64).exp(),
        1e-9,
    );
}
