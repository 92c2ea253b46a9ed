//! The synchrogram, and synchronisation, RSA and PRSA against their chance levels.

use super::{commonest_note, pick};
use crate::analysis::{Analysis, Stage};
use crate::document::figure::{Axis, Curve, Figure, Layer, Plot};
use crate::document::readout::{self, number};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::{mean, median};
use crate::measures::coupling::stretches::WithChance;
use crate::measures::coupling::synchronisation::Synchrogram;
use crate::measures::coupling::{prsa, rsa, synchronisation};
use crate::recording::WallClock;
use crate::{Result, Table};

/// Over a longer time the lines of a synchrogram cannot be made out.
const SYNCHROGRAM_S: f64 = 300.0;

pub(super) fn add_to(section: Section, analysis: &Analysis) -> Result<Section> {
    let Analysis { physiology, settings, .. } = analysis;
    let is_wanted = physiology.beats.len() > 0 && !settings.skip.contains(&Stage::Coupling);
    let Some(rhythms) = physiology.rhythms(settings).filter(|_| is_wanted) else { return Ok(section) };
    let section = match Synchrogram::of_longest_stretch(rhythms, SYNCHROGRAM_S, &settings.coupling.synchronisation)? {
        Ok(found) => section.figures([synchrogram(&found, physiology.clock)]),
        Err(reason) => section.text(format!("No synchrogram could be drawn. {}", words::sentence(&reason.0))),
    };
    Ok(against_chance(section, analysis).figures(analysis.prsa_curves().into_iter().flat_map(prsa_curves)))
}

fn synchrogram(found: &Synchrogram, clock: Option<WallClock>) -> Figure {
    let layer = |(name, is_locked): (&str, bool)| {
        let beats = found.beats.iter().filter(|beat| beat.is_locked == is_locked);
        let points = Curve::new(name, beats.map(|beat| (beat.time_s - found.span.start_s, beat.phase)));
        (!points.x.is_empty()).then_some(Layer::Points { points, labels: Vec::new() })
    };
    let layers = [("Other beats", false), ("Synchronised beats", true)].into_iter().filter_map(layer).collect();
    let share = match &found.locked_fraction {
        Ok(locked) => {
            let ratio = found.ratio.map(|ratio| format!(", mostly at {}:{}", ratio.beats, ratio.breaths));
            format!(
                "Heartbeat and breathing are synchronised for {} of this period{}, versus a \
                 chance level of {} ({}).",
                words::percent(locked.value),
                ratio.unwrap_or_default(),
                words::percent(locked.chance),
                words::p_equals('p', locked.p_value)
            )
        }
        Err(reason) => format!("Synchronisation was not measured: {reason}."),
    };
    let x = Axis::between(
        format!("Time from {} (s)", readout::moment(found.span.start_s, clock)),
        0.0,
        found.span.duration_s(),
    );
    let y = Axis::between("Phase of breathing (breaths)", 0.0, found.breaths as f64);
    Figure::new("Synchrogram", x, y, Plot::Layers(layers))
        .caption(format!(
            "Each point is a heartbeat, plotted at the phase of breathing at which it occurred. When \
         n beats are synchronised with m breaths (n:m), the points form n horizontal lines. \
         {share} The figure shows up to {} min of the longest period of uninterrupted breathing.",
            SYNCHROGRAM_S / 60.0
        ))
        .basis(format!("The stretch has {}.", words::counted(found.beats.len(), "beat")))
}

fn against_chance(mut section: Section, analysis: &Analysis) -> Section {
    let tested =
        |measures: &[WithChance]| measures.iter().map(|measure| (measure.value, Some(*measure))).collect::<Vec<_>>();
    let methods = [
        (
            "Synchronisation",
            analysis.synchronisation(),
            tested(&[synchronisation::LOCKED, synchronisation::INDEX, synchronisation::EPISODE]),
        ),
        (
            "RSA",
            analysis.rsa(),
            [vec![(rsa::PORGES_BOHRER, None)], tested(&[rsa::PEAK_VALLEY, rsa::COHERENCE, rsa::GAIN])].concat(),
        ),
        (
            "PRSA",
            analysis.prsa(),
            tested(&[prsa::BREATHING_CENTRE, prsa::BREATHING_CAPACITY, prsa::RR_CENTRE, prsa::RR_CAPACITY]),
        ),
    ];
    let header = ["Measure", "Median", "Chance level", "Windows with p ≤ 0.05", "Description"];
    let mut summary = DisplayTable::new("Synchronisation, respiratory sinus arrhythmia (RSA) and PRSA", header)
        .caption(
            "The chance level comes from surrogate data in which the breathing signal is shifted in \
         time. About 1 window in 20 has p ≤ 0.05 by chance. Phase-rectified signal averaging \
         (PRSA) is shown for anchors at increases, at the first scale.",
        );
    for (name, table, measures) in methods {
        let Some(table) = table.filter(|table| !table.is_empty()) else { continue };
        let (rows, before) = (first_row_of_each_window(table), summary.rows.len());
        for (measure, with_chance) in measures {
            let value = median(&pick(table, measure.column, &rows));
            let [chance, small] = match with_chance {
                Some(of) => [
                    number(median(&pick(table, of.chance.column, &rows))),
                    small_p(&pick(table, of.p_value.column, &rows)),
                ],
                None => [words::MISSING; 2].map(String::from),
            };
            if value.is_finite() {
                summary.push([measure.heading(), number(value), chance, small, measure.meaning.into()]);
            }
        }
        if summary.rows.len() == before {
            section = section.text(format!("{name} could not be measured. {}", commonest_note(table, rows)));
        }
    }
    if summary.rows.is_empty() { section } else { section.table(summary) }
}

/// Such as "3 of 20".
pub(super) fn small_p(p_values: &[f64]) -> String {
    match p_values.iter().filter(|p_value| p_value.is_finite()).count() {
        0 => words::MISSING.into(),
        all => {
            let small = p_values.iter().filter(|&&p_value| p_value <= 0.05).count();
            format!("{} of {}", words::count(small), words::count(all))
        }
    }
}

/// The rows with the same scale and anchor as the first, which is all of them in a table that has no such columns.
fn first_row_of_each_window(table: &Table) -> Vec<usize> {
    let keys: Vec<_> = ["scale_beats", "anchor"].into_iter().filter_map(|column| table.column(column)).collect();
    (0..table.len()).filter(|&row| keys.iter().all(|cells| cells[row] == cells[0])).collect()
}

fn prsa_curves(table: &Table) -> Vec<Figure> {
    let mut rows = first_row_of_each_window(table);
    let offsets = table.numbers("offset_beats").unwrap_or_default();
    rows.sort_by(|&a, &b| offsets[a].total_cmp(&offsets[b]));
    let at_offsets: Vec<&[usize]> = rows.chunk_by(|&a, &b| offsets[a] == offsets[b]).collect();
    let figure = |(title, curve): (&str, WithChance)| {
        let means = at_offsets.iter().map(|rows| {
            let mut values = pick(table, curve.value.column, rows);
            values.retain(|value| value.is_finite());
            (offsets[rows[0]], mean(&values))
        });
        let line = Curve::new("", means);
        let known =
            |rows: &&[usize]| pick(table, curve.value.column, rows).iter().filter(|value| value.is_finite()).count();
        let windows = at_offsets.iter().map(known).max();
        line.y.iter().any(|value| value.is_finite()).then(|| {
            Figure::new(title, "Beats from the anchor", curve.value.heading(), Plot::Layers(vec![Layer::Line(line)]))
                .caption(
                    "The curve is the mean across windows. Without coupling it shows only noise \
                     and slow oscillations.",
                )
                .basis(format!("The figure is based on {}.", words::counted(windows.unwrap_or(0), "window")))
        })
    };
    let curves = [
        ("Breathing around heart-rate decelerations", prsa::BREATHING_CURVE),
        ("RR interval around increases in the breathing signal", prsa::RR_CURVE),
    ];
    curves.into_iter().filter_map(figure).collect()
}

/// For the report's methods.
pub(super) fn methods(analysis: &Analysis) -> Vec<String> {
    let settings = &analysis.settings.coupling;
    let measured = |table: Option<&Table>, column: &str| {
        table.and_then(|table| table.numbers(column)).is_some_and(|values| values.iter().any(|value| value.is_finite()))
    };
    let [low_hz, high_hz] = settings.rsa.porges_bohrer.band_hz;
    let described = [
        measured(analysis.synchronisation(), synchronisation::LOCKED.value.column).then(|| {
            let of = &settings.synchronisation;
            format!(
                "Beats were counted as phase-synchronised with breathing where the n:m synchronisation index over {} beats \
                 reached {}.",
                of.window_beats, of.threshold
            )
        }),
        measured(analysis.rsa(), rsa::PORGES_BOHRER.column).then(|| {
            format!("Respiratory sinus arrhythmia was measured by the Porges-Bohrer method at {low_hz} to {high_hz} Hz.")
        }),
        measured(analysis.rsa(), rsa::PEAK_VALLEY.value.column).then(|| {
            let extension = settings.rsa.extension_rr;
            format!("For the peak-valley method, both phases of each breath were extended by \
                 {extension} times the mean RR interval.")
        }),
        measured(analysis.rsa(), rsa::COHERENCE.value.column).then(|| {
            format!(
                "Coherence and gain were calculated at the peak of the breathing spectrum, from \
                 Hann-windowed segments of {} s with 50 % overlap.",
                settings.rsa.coherence.segment_s
            )
        }),
        measured(analysis.prsa(), prsa::RR_RANGE.value.column).then(|| {
            let reach = settings.prsa.reach_beats;
            format!("Bivariate phase-rectified signal averages covered {reach} beats on each side of an anchor.")
        }),
    ];
    let mut sentences: Vec<String> = described.into_iter().flatten().collect();
    if !sentences.is_empty() {
        sentences.push(format!(
            "These coupling measures used only uninterrupted periods of at least {} s, and their \
             chance levels were estimated from surrogate data ({} circular shifts of the \
             breathing signal).",
            settings.stretches.shortest_s, settings.stretches.shifts
        ));
    }
    sentences
}
