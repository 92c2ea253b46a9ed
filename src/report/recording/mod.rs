//! The page of one recording.

mod breathing;
mod close_up;
mod coupling;
mod intervals;
mod methods;
mod overview;
mod periods;
mod rhythms;
#[cfg(test)]
mod tests;
mod timeline;
mod trends;
mod variability;
mod variability_methods;
mod waveforms;

use serde_json::json;

use super::figure::Figures;
use super::page::{Page, Script, plotting_script};
use super::study::section;
use crate::analysis::{Analysis, Physiology};
use crate::document::words;
use crate::report::parts;
use crate::{Result, Table};
use waveforms::{Coverage, Waveforms};

/// The signals fill a page up to this size, plotly.js included, which leaves room for its text and keeps it fit to
/// send by e-mail.
const LARGEST_PAGE_BYTES: usize = 14_500_000;
/// What the signals get even where weeks of beats have filled the page.
const LEAST_SIGNAL_BYTES: usize = 1_000_000;

/// The report of one recording. It reads the signals around the events, which can fail.
pub(crate) fn recording(analysis: &Analysis, settings_toml: &str, script: Script) -> Result<String> {
    let physiology = &analysis.physiology;
    let mut figures = Figures::default();
    let close_ups = close_up::all(analysis, &mut figures)?;
    let coupling = expects_beats(physiology).then(|| rhythms::add_to(coupling::section(analysis), analysis));
    let coupling = section(&coupling.transpose()?.unwrap_or_default(), &mut figures);
    let breathing_variability = section(&breathing::section(analysis), &mut figures);
    let variability = expects_beats(physiology).then(|| variability::section(analysis));
    let [days, oxygen, variability] = [trends::days::section(analysis), trends::oxygen::section(analysis), variability]
        .map(|part| part.map(|part| section(&part, &mut figures)));

    let periods = periods::section(analysis).map(|part| section(&part, &mut figures));

    let mut data = timeline::data(analysis);
    data["periods"] = periods::lanes(analysis);
    data["figures"] = figures.into_data();
    let room = LARGEST_PAGE_BYTES.saturating_sub(plotting_script().len() + data.to_string().len());
    let waveforms = waveforms::waveforms(physiology, room.max(LEAST_SIGNAL_BYTES))?;
    data["ecg"] = json!(waveforms.ecg);
    data["breathing"] = json!(waveforms.breathing);

    let signals = signal_names(&waveforms);
    let kept = [signals.map(|names| signals_kept(names, waveforms.coverage)), trends::timeline::thinning(analysis)];
    let finest = if expects_beats(physiology) { "beats" } else { "values" };
    let methods = methods::write(analysis);
    let text = json!({
        "title": physiology.name,
        "subtitle": overview::subtitle(physiology),
        "key_figures": overview::key_figures(analysis),
        "quality": overview::quality(physiology),
        "notes": parts::notes(&physiology.notes),
        "signals_kept": kept.into_iter().flatten().collect::<Vec<_>>().join(" "),
        "finest": finest,
        "has_spo2": physiology.trends.spo2.is_some(),
        "periods": periods,
        "days": days,
        "oxygen": oxygen,
        "event_hint": format!("Choose an event to see its {}.", signals.unwrap_or(finest)),
        "no_events": no_events(physiology),
        "definitions": methods::definitions(analysis),
        "variability": variability,
        "close_ups": close_ups.parts,
        "close_up_note": close_ups.note,
        "breathing_variability": breathing_variability,
        "coupling": coupling,
        "methods": methods.paragraph,
        "references": methods.references,
        "settings": settings_toml,
    });
    Page { template: "recording.html", text, data, plotting: Some(script) }.render()
}

/// Whether the page has a part on the beats: it has, even if none was found, unless there is only breathing or trends.
fn expects_beats(physiology: &Physiology) -> bool {
    physiology.beats.len() > 0
        || physiology.ecg.is_some()
        || physiology.breaths.is_none() && physiology.trends.is_empty()
}

fn no_events(physiology: &Physiology) -> String {
    let sought = [
        (expects_beats(physiology) || physiology.trends.heart.is_some(), "bradycardia"),
        (physiology.trends.spo2.is_some(), "desaturation"),
        (physiology.breaths.is_some(), "apnoea"),
        (physiology.breaths.is_some(), "pause"),
    ];
    let names = words::list(sought.into_iter().filter(|(was_sought, _)| *was_sought).map(|(_, name)| name));
    let limit =
        if physiology.breaths.is_none() { " A breathing signal is needed to detect apnoeas and pauses." } else { "" };
    format!("No {} was found.{limit}", names.replace(" and ", " or "))
}

fn signal_names(waveforms: &Waveforms) -> Option<&'static str> {
    match (&waveforms.ecg, &waveforms.breathing) {
        (Some(_), Some(_)) => Some("ECG and breathing"),
        (Some(_), None) => Some("ECG"),
        (None, Some(_)) => Some("breathing"),
        (None, None) => None,
    }
}

fn signals_kept(names: &str, coverage: Coverage) -> String {
    let extent = match coverage {
        Coverage::Whole => "",
        Coverage::EveryEvent => ", which this report includes around each event",
        Coverage::WorstEvents => {
            ", which this report includes around as many events as its size allows, with \
             priority for apnoeas and bradycardias"
        }
    };
    format!("Views of about 3 minutes or less show the {names}{extent}.")
}

/// The numbers of `column` in `rows`; NaN where there is none.
fn pick(table: &Table, column: &str, rows: &[usize]) -> Vec<f64> {
    let cells = table.column(column).unwrap_or_default();
    rows.iter().map(|&row| cells.get(row).and_then(|cell| cell.as_f64()).unwrap_or(f64::NAN)).collect()
}

/// The commonest note in `rows`, to say why they hold no measure.
fn commonest_note(table: &Table, rows: impl IntoIterator<Item = usize>) -> String {
    let notes = table.column("notes").unwrap_or_default();
    let mut counts = std::collections::BTreeMap::new();
    for note in rows.into_iter().filter_map(|row| notes.get(row)?.as_str()) {
        *counts.entry(note).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(note, _)| words::sentence(note)).unwrap_or_default()
}
