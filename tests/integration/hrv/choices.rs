//! Choosing measures, presets and bradycardias, on simulated intervals.

use std::fs;

use tempfile::TempDir;

use crate::command::{find, neorhythm, number, read_rows};
use crate::testing::assert_close;

/// Ten minutes with an SD of 10 ms; in the first five, the heart slows once to 900 ms.
fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let rr_ms = (0..1500).map(|beat| {
        let slowing_ms = 500.0 * (-(f64::from(beat - 300) / 8.0).powi(2)).exp();
        format!("{:.3}\n", 400.0 + 200f64.sqrt() * (f64::from(beat) / 3.0).sin() + slowing_ms)
    });
    fs::write(folder.path().join("rr.csv"), format!("rr_ms\n{}", rr_ms.collect::<String>())).unwrap();
    folder
}

#[test]
fn each_row_counts_its_bradycardias_which_can_be_left_out() {
    let folder = folder();
    let [with, without] =
        ["", "--without-bradycardias"].map(|flag| neorhythm(folder.path(), &format!("hrv rr.csv {flag}")).rows());
    for rows in [&with, &without] {
        assert_eq!([&rows[0]["bradycardias"], &rows[1]["bradycardias"], &rows[0]["ectopic_beats"]], ["1", "0", "0"]);
    }
    assert!(number(&with[0], "sdnn_ms") > 40.0);
    assert_close(number(&without[0], "sdnn_ms"), 10.0, 0.1);
    assert_close(number(&without[0], "total_ms2"), 100.0, 2.0);
    assert!(without[0]["notes"].contains("in or around bradycardias") && !without[1]["notes"].contains("bradycardia"));
    assert_eq!(
        [&with[0]["usable_fraction"], &with[1]["sdnn_ms"]],
        [&without[0]["usable_fraction"], &without[1]["sdnn_ms"]]
    );
    assert_eq!(neorhythm(folder.path(), "hrv rr.csv --clean none --measures sdnn_ms").rows()[0]["ectopic_beats"], "");
}

#[test]
fn the_default_starts_with_the_released_columns_and_the_catalogue_lists_them_all() {
    let folder = folder();
    let header = |call: &str| neorhythm(folder.path(), call).succeeded().printed.lines().next().unwrap().to_owned();
    let (default, all) = (header("hrv rr.csv --to 60s"), header("hrv rr.csv --to 60s --measures all"));
    assert!(
        default.starts_with("start_s,end_s,beats,usable_fraction,mean_rr_ms,median_rr_ms,sdnn_ms,rmssd_ms,skewness")
    );
    assert!(
        default.contains("c2_5_12,spectrum,bands,dfa_largest_box,leaders_top_octave,bradycardias,ectopic_beats,pnn5_")
    );
    assert!(header("measures").starts_with("column,label,unit,family,"));
    let catalogue = neorhythm(folder.path(), "measures").rows();
    let others = "start_s end_s beats usable_fraction spectrum bands dfa_largest_box leaders_top_octave bradycardias \
                  ectopic_beats hrc_records notes";
    for column in all.split(',').filter(|column| !others.split(' ').any(|other| other == *column)) {
        let is_default = default.split(',').any(|name| name == column);
        assert_eq!(find(&catalogue, "column", column)["default"] == "yes", is_default, "{column}");
    }
    assert!(all.contains("vg_transitivity") && !default.contains("vg_"));
}

#[test]
fn a_wrong_choice_is_refused_with_advice() {
    let folder = folder();
    neorhythm(folder.path(), "hrv rr.csv --measures visibilty").ended_with(2, "the nearest is visibility");
    neorhythm(folder.path(), "hrv rr.csv --measures te_nats").ended_with(2, "does not contain te_nats");
    neorhythm(folder.path(), "hrv rr.csv --measures te_nats,sdnn_ms").ended_with(0, "does not contain te_nats");
    neorhythm(folder.path(), "hrv rr.csv --detrend 0.0001").ended_with(2, "give at least 0.002");
}

#[test]
fn analyze_stores_the_choice_and_reports_only_what_was_measured() {
    let folder = folder();
    neorhythm(folder.path(), "analyze rr.csv --measures vg_mean_degree --out results").succeeded();
    let summary = &read_rows(folder.path().join("results/summary.csv"))[0];
    assert!(
        number(summary, "vg_mean_degree") > 2.0 && !summary.contains_key("sdnn_ms") && summary["bradycardias"] == "1"
    );
    let page = fs::read_to_string(folder.path().join("results/report.html")).unwrap();
    assert!(["VG mean degree", "RR histogram", "occurs in 1 measured window"].iter().all(|words| page.contains(words)));
    assert!(!page.contains("Power in the bands"));
    let again = neorhythm(folder.path(), "hrv rr.csv --settings results/rr/run.json").rows();
    assert_eq!(again, read_rows(folder.path().join("results/rr/hrv.csv")));
}

#[test]
fn a_preset_outranks_a_settings_file_and_yields_to_flags() {
    let folder = folder();
    fs::write(folder.path().join("mine.toml"), "hrv.entropy.sample_m = 5\nmeasures = 'all'").unwrap();
    let call = "settings --settings mine.toml --preset kubios --detrend 0.01 --set hrv.entropy.r_sd=0.1";
    let printed = neorhythm(folder.path(), call).succeeded().printed;
    let lines = ["sample_m = 2", "alpha2_beats = [13,64]", "cutoff_hz = 0.01", "r_sd = 0.1", "measures = [\"all\"]"];
    lines.iter().for_each(|line| assert!(printed.contains(&format!("\n{line}\n")), "{line}"));

    let ended = neorhythm(folder.path(), "hrv rr.csv --preset kubios --spectrum ar");
    assert!(!ended.said.contains("not used"), "{}", ended.said);
    let row = &ended.rows()[1];
    assert_eq!([&row["bands"], &row["detrend_hz"], &row["dfa_largest_box"]], ["0,0.04,0.15,0.4", "0.0355", "64"]);
    assert_close(number(row, "lf_ms2"), 100.0, 3.0);
}
