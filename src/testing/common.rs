//! Helpers shared by the unit tests and the integration tests.

use std::path::{Path, PathBuf};

/// The path of a real-data file or folder, or `None`, with a line saying so, where there is no data folder.
///
/// Where the data folder exists, a missing file fails the test.
pub fn real_data(relative: &str) -> Option<PathBuf> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let folder = std::env::var_os("NEORHYTHM_DATA").map_or_else(default, PathBuf::from);
    if !folder.is_dir() {
        // Written past the test harness, which hides what a passing test prints.
        let line = format!("skipped: no real data for {relative}; set NEORHYTHM_DATA\n");
        std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes()).unwrap();
        return None;
    }
    let path = folder.join(relative);
    assert!(path.exists(), "{} is missing from the data folder", path.display());
    Some(path)
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected} within {tolerance}");
}
