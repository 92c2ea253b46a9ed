//! Small versions of the nulls in `scripts/null_studies.py` that are built to fool a study: mixed monitors and repeated
//! recordings. The intervals are a real infant's where the data folder is there.

use std::fs;
use std::io::Read;
use std::path::Path;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::command::{find, neorhythm, number, read_rows};
use crate::testing::real_data;

/// Stretches of `beats` intervals in steps of 2 ms, which share no beat.
pub(super) fn stretches(beats: usize) -> Vec<Vec<f64>> {
    let rr_ms: Vec<f64> = match real_data("pics-rr/infant7_rr.csv.gz") {
        Some(path) => {
            let mut text = String::new();
            flate2::read::GzDecoder::new(fs::File::open(path).unwrap()).read_to_string(&mut text).unwrap();
            text.lines().skip(1).map(|line| line.parse().unwrap()).collect()
        }
        None => {
            let (mut random, mut wander) = (ChaCha8Rng::seed_from_u64(7), 0.0);
            let mut next = || {
                wander = 0.97 * wander + random.random_range(-5.0..5.0);
                400.0 + wander
            };
            as_sampled(&(0..180_000).map(|_| next()).collect::<Vec<_>>(), 2.0)
        }
    };
    rr_ms.chunks_exact(beats).map(Vec::from).collect()
}

/// Each beat goes to the last sample before it.
fn as_sampled(rr_ms: &[f64], step_ms: f64) -> Vec<f64> {
    let mut time_ms = 0.0;
    let mut interval = |rr_ms: &f64| {
        let before = f64::floor(time_ms / step_ms);
        time_ms += rr_ms;
        step_ms * ((time_ms / step_ms).floor() - before)
    };
    rr_ms.iter().map(&mut interval).collect()
}

pub(super) fn write(path: &Path, rr_ms: &[f64]) {
    fs::write(path, rr_ms.iter().fold("rr_ms\n".to_owned(), |text, rr_ms| text + &format!("{rr_ms}\n"))).unwrap();
}

/// The share of a family's tests with p < 0.05.
fn rejected_share(out: &Path, family: &str) -> f64 {
    let tests: Vec<_> = read_rows(out.join("tests.csv")).into_iter().filter(|row| row["family"] == family).collect();
    tests.iter().filter(|row| number(row, "p_value") < 0.05).count() as f64 / tests.len() as f64
}

#[test]
fn a_coarser_monitor_in_the_cases_is_named_and_a_common_resolution_removes_its_effect() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    let mut sheet = "recording,subject,group\n".to_owned();
    for (index, fine) in stretches(1100).iter().step_by(4).take(30).enumerate() {
        for (group, step_ms) in [("control", 2.0), ("sepsis", 4.0)] {
            write(&path.join(format!("{group}{index}.csv")), &as_sampled(fine, step_ms));
            sheet += &format!("{group}{index}.csv,{group}{index},{group}\n");
        }
    }
    fs::write(path.join("cohort.csv"), sheet).unwrap();
    let study =
        "study sepsis-hrv cohort.csv --set study.sepsis_hrv.segment.beats=1024 --set study.sepsis_hrv.model.repeats=1";

    let ended = neorhythm(path, &format!("{study} --out mixed")).succeeded();
    assert!(ended.printed.trim_start().starts_with("The groups differ in resolution"), "{}", ended.printed);
    let features = read_rows(path.join("mixed/features.csv"));
    assert_eq!(
        ["control0", "sepsis0"].map(|name| number(find(&features, "recording", name), "resolution_ms")),
        [2.0, 4.0]
    );
    let tests = read_rows(path.join("mixed/tests.csv"));
    // Every case lies above every control.
    assert_eq!(number(find(&tests, "feature", "resolution_ms"), "statistic"), 900.0);
    assert!(rejected_share(&path.join("mixed"), "measures") > 0.0);
    assert!(
        neorhythm(path, "predict mixed control0.csv --out same").succeeded().said.find("resolution of 2 ms").is_none()
    );

    // Rounding the controls makes them the cases, beat for beat but for the phase of the grid.
    let ended = neorhythm(path, &format!("{study} --out common --common-resolution")).succeeded();
    assert!(ended.said.contains("rounded to 4 ms") && !ended.printed.contains("differ in resolution"));
    assert!(ended.printed.contains("before rounding: 4 ms in sepsis, versus 2 ms in control"), "{}", ended.printed);
    assert!(read_rows(path.join("common/features.csv")).iter().all(|row| number(row, "resolution_ms") == 4.0));
    assert_eq!(rejected_share(&path.join("common"), "measures"), 0.0);

    // The model rounds a new recording as it did its own, and cannot mend a coarser one.
    assert!(neorhythm(path, "predict common control0.csv --out fine").succeeded().said.contains("rounded to 4 ms"));
    write(&path.join("coarser.csv"), &as_sampled(&stretches(1100)[1], 8.0));
    neorhythm(path, "predict common coarser.csv --out coarse")
        .ended_with(0, "a resolution of 8 ms, whereas those of the model's training cohort had 4 ms");
    neorhythm(path, "analyze coarser.csv --out analysis").succeeded();
    assert_eq!(number(&read_rows(path.join("analysis/summary.csv"))[0], "resolution_ms"), 8.0);
}

#[test]
fn repeated_recordings_with_made_up_ages_give_no_model_of_age() {
    let (mut stretches, mut claims, mut shares) = (stretches(3 * 1000), 0, Vec::new());
    let light = "--set study.maturation.least_usable_s=200 --set study.maturation.window=240s \
                 --set study.maturation.other_leaders_rates_hz=[] --set study.maturation.model.lasso_repeats=1 \
                 --set study.maturation.model.splits=8 --set hrv.leaders.octaves=[[3,12]]";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    stretches.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
    for (infant, rr_ms) in stretches.iter().take(16).enumerate() {
        rr_ms.chunks(1000).zip(0..).for_each(|(rr_ms, day)| write(&path.join(format!("{infant}_{day}.csv")), rr_ms));
    }
    // Only the ages change between the cohorts, so the recordings are measured once.
    for seed in 0..16 {
        let (mut random, mut sheet) = (ChaCha8Rng::seed_from_u64(seed), "recording,subject,pma_weeks\n".to_owned());
        for infant in 0..16 {
            let first_weeks: f64 = random.random_range(28.0..38.0);
            (0..3).for_each(|day| {
                sheet += &format!("{infant}_{day}.csv,{infant},{:.3}\n", first_weeks + f64::from(day) / 7.0)
            });
        }
        fs::write(path.join("cohort.csv"), sheet).unwrap();
        let ended = neorhythm(path, &format!("study maturation cohort.csv --out out {light}")).succeeded();
        claims += usize::from(ended.printed.contains("predicts postmenstrual age"));
        shares.push(["age_pb", "age_pb_as_published"].map(|family| rejected_share(&path.join("out"), family)));
    }
    let [by_infant, by_recording] = [0, 1].map(|way| shares.iter().map(|own| own[way]).sum::<f64>() / 16.0);
    // The features are so alike that the 400 tests count as about 60, with a standard error of 3 points.
    assert!(claims <= 1 && by_infant < 0.12 && by_recording > by_infant, "{claims} {by_infant} {by_recording}");
}
