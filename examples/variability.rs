//! Analyses a recording and prints its variability, window by window.
//!
//! ```sh
//! neorhythm simulate --out simulated
//! cargo run --release --example variability -- simulated/simulated_ecg
//! ```

use std::io::Write;

use neorhythm::{Input, Progress, Settings};

/// Writes a line for each window of 1,024 beats in the recording at `path`.
pub fn describe(path: &str, out: &mut impl Write) -> Result<(), Box<dyn std::error::Error>> {
    let mut settings = Settings::default();
    settings.set("windows.length", "1024beats")?;
    settings.set("skip", "coupling")?;
    let analysis = neorhythm::analyze(&Input::new(path), &settings, &Progress::default())?;
    for note in analysis.notes() {
        eprintln!("{}", note.text);
    }

    let column = |name| analysis.hrv().numbers(name).unwrap_or_default();
    for ((start_s, sdnn_ms), entropy) in column("start_s").iter().zip(column("sdnn_ms")).zip(column("sampen")) {
        writeln!(out, "from {start_s:.0} s: SDNN {sdnn_ms:.1} ms, sample entropy {entropy:.2}")?;
    }
    Ok(())
}

#[cfg(not(test))]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    describe(&std::env::args().nth(1).ok_or("name a recording")?, &mut std::io::stdout())
}
