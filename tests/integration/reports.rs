//! What can be told of a report without a browser. The tests in `tests/browser/` open them.

use crate::command::{neorhythm, neorhythm_on};

#[test]
fn a_report_has_the_same_bytes_at_any_thread_count_and_names_no_folder() {
    let folder = tempfile::tempdir().unwrap();
    neorhythm(folder.path(), "simulate --hours 0.2 --out recording").succeeded();
    let recording = folder.path().join("recording");
    let [one, three] = ["1", "3"].map(|threads| {
        let out = folder.path().join(threads);
        neorhythm_on(&format!("analyze {{}} --out {{}} --threads {threads}"), &[&recording, &out]).succeeded();
        std::fs::read_to_string(out.join("report.html")).unwrap()
    });
    assert!(one == three, "the two reports differ");
    assert!(!one.contains(folder.path().file_name().unwrap().to_str().unwrap()));
    assert!(one.contains("default-src 'none'"));
}

#[test]
fn the_methods_paragraph_follows_the_settings_and_cites_only_what_was_used() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("rr.txt"), "400\n408\n395\n403\n411\n".repeat(100)).unwrap();
    let changed = "--set hrv.entropy.sample_m=2 --set events.bradycardia.rr_above_ms=750 --clean adaptive";
    neorhythm(folder.path(), &format!("analyze rr.txt --out out {changed}")).succeeded();
    let page = std::fs::read_to_string(folder.path().join("out/report.html")).unwrap();
    for words in ["sample entropy (m = 2;", "below 80 beats per minute", "Wessel N, Voss A", "taken as given"] {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains("Isler JR") && !page.contains("Lucchini M"));
}
