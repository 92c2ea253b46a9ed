//! Synchronisation, RSA, PRSA and breathing variability through the command.

use crate::command::{Record, neorhythm, neorhythm_on, number, read_rows};
use crate::testing::{assert_close, real_data};

#[test]
fn a_short_real_excerpt_gives_every_measure_and_analyze_gives_the_same() {
    let Some(record) = real_data("pics-excerpts/infant1_segment3_ecg.hea") else { return };
    let out = tempfile::tempdir().unwrap();
    neorhythm_on("analyze {} --out {} --measures breathing,synchronisation,rsa,prsa", &[&record, out.path()])
        .succeeded();
    let summary = &read_rows(out.path().join("summary.csv"))[0];
    let folder = out.path().join(&summary["recording"]);
    for (command, file, rows, column) in [
        ("breathing-variability {}", "breathing_variability.csv", 1, "breath_iqr_s"),
        ("coupling synchronisation {}", "synchronisation.csv", 1, "chance_sync_index"),
        ("coupling rsa {}", "rsa.csv", 1, "coherence"),
        ("coupling prsa {}", "prsa.csv", 4, "prsa_rr_range_ms"),
        ("coupling prsa {} --curves", "prsa_curves.csv", 4 * 41, "chance_prsa_resp_sd"),
    ] {
        let printed = neorhythm_on(command, &[&record]).rows();
        assert!(printed.len() == rows && printed.iter().all(|row| number(row, column) > 0.0), "{printed:?}");
        assert_eq!(printed, read_rows(folder.join(file)));
        assert_eq!(summary.get(column), (rows == 1).then(|| &printed[0][column]));
    }
    let page = std::fs::read_to_string(folder.join("report.html")).unwrap();
    let parts = [
        "Synchrogram",
        "IQR of breath intervals",
        "RSA, peak-valley",
        "RR interval around increases",
        "99 circular shifts",
    ];
    parts.iter().for_each(|part| assert!(page.contains(part), "the report lacks {part}"));
}

#[test]
fn real_breathing_at_under_two_beats_a_breath_leaves_rsa_and_prsa_empty() {
    let Some(record) = real_data("pics-excerpts/infant2_segment2_ecg.hea") else { return };
    let row = |command: &str| -> Record { neorhythm_on(command, &[&record]).rows().remove(0) };
    for (command, column) in [("coupling rsa {}", "rsa_peak_valley_ms"), ("coupling prsa {}", "prsa_rr_range_ms")] {
        let row = row(command);
        assert!(row[column].is_empty() && row["notes"].starts_with("breathing is too fast"), "{row:?}");
        assert!(number(&row, "fast_breaths_fraction") > 0.9);
    }
    assert!(number(&row("coupling synchronisation {}"), "sync_index") > 0.0);
}

#[test]
fn lists_of_beats_and_breaths_are_enough_for_synchronisation_and_variability() {
    let folder = tempfile::tempdir().unwrap();
    let time_s = |beat: u32| 0.4 * f64::from(beat) + 0.5 * (f64::from(beat) / 17.0).sin();
    for (name, step) in [("beats.csv", 1), ("breaths.csv", 3)] {
        let times: String =
            (1..500).step_by(step).map(|beat| format!("{}\n", time_s(beat) + 0.05 * step as f64)).collect();
        std::fs::write(folder.path().join(name), format!("time_s\n{times}")).unwrap();
    }
    let run = |command: &str| neorhythm(folder.path(), &format!("{command} beats.csv --breaths breaths.csv"));
    let row = &run("coupling synchronisation").rows()[0];
    assert_eq!([number(row, "locked_fraction"), number(row, "ratio_beats")], [1.0, 3.0]);
    assert_close(number(&run("breathing-variability").rows()[0], "breathing_rate_per_min"), 50.0, 0.3);
    run("coupling prsa").ended_with(1, "needs the breathing waveform");

    run("analyze --out results").succeeded();
    let written = |name: &str| folder.path().join("results/beats").join(name).exists();
    assert_eq!(["breathing_variability.csv", "synchronisation.csv", "rsa.csv"].map(written), [true, false, false]);
}
