//! The three studies of coupling, from files to results.

use std::fs;
use std::path::{Path, PathBuf};

use crate::command::{Record, neorhythm, number, read_rows};

#[track_caller]
fn only<'a>(rows: &'a [Record], wanted: &[(&str, &str)]) -> &'a Record {
    let found: Vec<&Record> =
        rows.iter().filter(|row| wanted.iter().all(|&(column, value)| row[column] == value)).collect();
    assert_eq!(found.len(), 1, "{wanted:?}");
    found[0]
}

fn files(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Copies a simulated cohort to `pics` under that database's names, with the true marks as its annotations.
fn lay_out_like_pics(folder: &Path) {
    let pics = folder.join("pics");
    fs::create_dir(&pics).unwrap();
    for file in files(&folder.join("cohort")) {
        let name = file.file_name().unwrap().to_str().unwrap();
        let name = name.replace("_ecg.truth", "_ecg.qrsc").replace("_resp.truth", "_resp.resp");
        if [".hea", ".dat", ".qrsc", ".resp"].iter().any(|end| name.ends_with(end)) {
            fs::copy(&file, pics.join(&name)).unwrap();
        }
        // Three onsets of bradycardia, which must not pass for the beats: code 1 after 1,000 samples each.
        if name.ends_with(".qrsc") {
            fs::write(pics.join(name).with_extension("atr"), [0xe8, 0x07, 0xe8, 0x07, 0xe8, 0x07, 0, 0]).unwrap();
        }
    }
}

#[test]
fn bradycardia_coupling_finds_its_effect_in_waveforms_and_takes_a_pics_folder_as_it_is() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    neorhythm(folder, "simulate --cohort bradycardia-coupling --infants 7 --hours 0.5 --effect 1.5 --out cohort")
        .succeeded();
    neorhythm(
        folder,
        "study bradycardia-coupling cohort/cohort.csv --set coupling.information.repeats=9 --out detected",
    )
    .succeeded();
    lay_out_like_pics(folder);
    neorhythm(folder, "study bradycardia-coupling pics --out with-signals").succeeded();
    for file in files(&folder.join("pics")).iter().filter(|file| file.extension().unwrap() == "dat") {
        fs::remove_file(file).unwrap();
    }
    let ended = neorhythm(folder, "study bradycardia-coupling pics").succeeded();
    assert!(ended.said.contains("7 of 7 recordings take their beats from the annotator qrsc"), "{}", ended.said);

    let outs = ["detected", "with-signals", "neorhythm-bradycardia-coupling"].map(|out| folder.join(out));
    for (out, origin) in outs.iter().zip(["detected", "given", "given"]) {
        let tests = read_rows(out.join("tests.csv"));
        let test = only(&tests, &[("family", "matched"), ("feature", "mi_excess_bits")]);
        assert!(number(test, "p_value") < 0.05 && number(test, "mean_b") < number(test, "mean_nb"), "{test:?}");
        assert!(read_rows(out.join("recordings.csv")).iter().all(|row| row["beats_origin"] == origin));
    }
    assert_eq!(read_rows(outs[1].join("features.csv")), read_rows(outs[2].join("features.csv")));

    let ended = neorhythm(folder, "study bradycardia-coupling pics/infant01_ecg.hea pics/infant02_ecg.hea --out two");
    assert!(
        ended.code.is_some_and(|code| code != 0)
            && ended.said.contains("too few infants: 2")
            && !folder.join("two/recordings").exists()
    );
}

#[test]
fn information_transfer_finds_its_effect_in_waveforms() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    neorhythm(folder, "simulate --cohort information-transfer --infants 32 --effect 2 --out cohort").succeeded();
    let brief = "--set study.information_transfer.longest_lag=1 --set study.information_transfer.surrogate_tests=false";
    neorhythm(folder, &format!("study information-transfer cohort/cohort.csv {brief} --out out")).succeeded();
    let tests = read_rows(folder.join("out/tests.csv"));
    for (state, source) in [("active", "rr"), ("quiet", "resp")] {
        let test = only(&tests, &[("family", "infants"), ("state", state), ("source", source)]);
        assert!(number(test, "p_value") < 0.05, "{test:?}");
    }

    let validate =
        format!("study information-transfer --validate {brief} --set study.information_transfer.validation_runs=2");
    assert!(neorhythm(folder, &format!("{validate} --out out")).said.contains("holds the results of a cohort"));
    assert!(neorhythm(folder, &validate).succeeded().printed.contains("X → Y"));
    assert_eq!(read_rows(folder.join("neorhythm-information-transfer-validation/features.csv")).len(), 2 * 2 * 2);
    assert!(neorhythm(folder, "study sepsis-coupling --validate").said.contains("only information-transfer"));
}

#[test]
fn sepsis_coupling_finds_its_effect_in_waveforms_and_refuses_unsound_groups() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    neorhythm(folder, "simulate --cohort sepsis-coupling --infants 12 --hours 0.15 --effect 2 --out cohort")
        .succeeded();
    neorhythm(folder, "study sepsis-coupling cohort/cohort.csv --set study.sepsis_coupling.beats=1024 --out out")
        .succeeded();
    let tests = read_rows(folder.join("out/tests.csv"));
    let band = |low_hz: f64| {
        tests.iter().find(|row| row["family"] == "fraction_above 0.9" && number(row, "low_hz") == low_hz).unwrap()
    };
    for (test, is_higher) in [(band(0.02), true), (band(1.0), false)] {
        assert!(number(test, "p_value") < 0.05 && (number(test, "roc_area") > 0.5) == is_higher, "{test:?}");
    }

    let sheet = fs::read_to_string(folder.join("cohort/cohort.csv")).unwrap();
    for (changed, problem) in [
        (sheet.replace("group", "arm"), "needs a column 'group'"),
        (sheet.replace("no-sepsis", "sepsis"), "a single group"),
        (sheet.replacen(",sepsis", ",sepsos", 1), "'sepsos' is unknown"),
        (sheet.replacen(",sepsis", ",no-sepsis", 4), "too few infants"),
    ] {
        fs::write(folder.join("cohort/changed.csv"), changed).unwrap();
        let ended = neorhythm(folder, "study sepsis-coupling cohort/changed.csv --out refused");
        assert!(ended.said.contains(problem) && !folder.join("refused/recordings").exists(), "{}", ended.said);
    }
}
