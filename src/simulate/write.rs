//! Writes a simulated recording as WFDB and a table of trends, with its truth beside it.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Simulated;
use super::ectopy::Origin;
use crate::error::AtPath;
use crate::recording::{Mark, Signal, Spans, StateSpan, Table, Trends};
use crate::writers::wfdb::{annotation_bytes, write_record};
use crate::{Progress, Result, events};

/// The annotator of the true beats and breaths.
const TRUTH: &str = "truth";
/// The marks' clock. It is finer than the samples, or its steps would pass for a detector's error.
const MARK_RATE_HZ: f64 = 10_000.0;
/// Steps to the millivolt, and to the depth of a usual breath.
const ECG_GAIN: f64 = 2000.0;
const BREATHING_GAIN: f64 = 1000.0;

/// The file that names the recording.
pub(crate) fn main_file(name: &str, trends_only: bool) -> String {
    if trends_only { format!("{name}.csv") } else { format!("{name}_ecg.hea") }
}

/// Writes the records `name_ecg` and `name_resp` and the table `name.trends.csv`, or the trends alone as `name.csv`, into
/// the existing `folder`, and gives the paths of all the files.
///
/// Each record has an annotator `truth`, without the marks that an unreadable span or a movement hides. The events
/// are in `name.truth-events.csv` and the sleep states in `name.truth-states.csv`.
pub(crate) fn write(simulated: &Simulated, folder: &Path, name: &str, progress: &Progress) -> Result<Vec<PathBuf>> {
    let Simulated { ecg, breathing, trends, trends_only, truth } = simulated;
    let record = |suffix: &str, signal: &Signal, gain: f64, marks: Vec<Mark>| -> Result<Vec<PathBuf>> {
        let marks_path = folder.join(format!("{name}_{suffix}.{TRUTH}"));
        std::fs::write(&marks_path, annotation_bytes(&marks, MARK_RATE_HZ)).at(&marks_path)?;
        let [data_path, header_path] = write_record(folder, &format!("{name}_{suffix}"), signal, gain)?;
        progress.part(signal.rate_hz / (ecg.rate_hz + breathing.rate_hz)).done()?;
        Ok(vec![marks_path, data_path, header_path])
    };
    let beats = truth.beats.times_s.iter().zip(&truth.origins).map(|(&time_s, &origin)| (time_s, code_of(origin)));
    let breaths = truth.breaths.times_s.iter().map(|&time_s| (time_s, code_of(Origin::Sinus)));
    let hidden_breathing = truth.unreadable_breathing.union(&truth.movements);
    let mut paths = vec![folder.join(if *trends_only { main_file(name, true) } else { format!("{name}.trends.csv") })];
    File::create(&paths[0]).and_then(|file| write_trends(trends, BufWriter::new(file))).at(&paths[0])?;
    if !trends_only {
        let (ecg_paths, breathing_paths) = rayon::join(
            || record("ecg", ecg, ECG_GAIN, visible_marks(beats, &truth.unreadable_ecg)),
            || record("resp", breathing, BREATHING_GAIN, visible_marks(breaths, &hidden_breathing)),
        );
        paths.extend([ecg_paths?, breathing_paths?].concat());
    }
    for (content, table) in [("events", events::table(&truth.events)), ("states", states_table(&truth.states))] {
        let path = folder.join(format!("{name}.{TRUTH}-{content}.csv"));
        File::create(&path).and_then(|file| table.write_csv(file)).at(&path)?;
        paths.push(path);
    }
    Ok(paths)
}

/// Row by row, since weeks of them would be large as a `Table`.
fn write_trends(trends: &Trends, mut file: impl Write) -> io::Result<()> {
    writeln!(file, "time_s,{}", trends.iter().map(|trend| trend.label.as_str()).collect::<Vec<_>>().join(","))?;
    for (place, time_s) in trends.iter().take(1).flat_map(|trend| trend.times_s.iter()).enumerate() {
        write!(file, "{}", (time_s * 1e6).round() / 1e6)?;
        for value in trends.iter().map(|trend| trend.values[place]) {
            if value.is_finite() { write!(file, ",{value}")? } else { write!(file, ",")? }
        }
        writeln!(file)?;
    }
    file.flush()
}

/// WFDB's codes for `N`, `A` and `V`.
fn code_of(origin: Origin) -> u8 {
    match origin {
        Origin::Sinus => 1,
        Origin::Atrial => 8,
        Origin::Ventricular => 5,
    }
}

/// Each of `marks` is a time and a code.
fn visible_marks(marks: impl Iterator<Item = (f64, u8)>, hidden: &Spans) -> Vec<Mark> {
    let visible = marks.filter(|&(time_s, _)| !hidden.contains(time_s));
    visible.map(|(time_s, code)| Mark { time_s, code, is_beat: true, ..Mark::default() }).collect()
}

pub(crate) fn states_table(states: &[StateSpan]) -> Table {
    let mut table = Table::with_columns(["start_s", "end_s", "state"]);
    for StateSpan { span, state } in states {
        table.push_cells([span.start_s.into(), span.end_s.into(), state.clone().into()]);
    }
    table
}
