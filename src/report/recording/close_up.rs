//! The spectrum, histogram, Poincaré plot, DFA fit and R² map of a few windows.

use rayon::prelude::*;
use serde_json::Value;

use super::intervals::{histogram, poincare, thinned};
use super::pick;
use super::variability::measured_rows;
use crate::analysis::Analysis;
use crate::document::Section;
use crate::document::figure::{Axis, Curve, Figure, HeatMap, Layer, Plot};
use crate::document::readout::moment;
use crate::document::words::counted;
use crate::dsp::describe::{median, standard_deviation};
use crate::events::windows::{Window, WindowLength};
use crate::measures::coupling::{Breathing, time_frequency};
use crate::measures::hrv::{Fluctuation, Series};
use crate::recording::{Measure, Span};
use crate::report::figure::Figures;
use crate::report::study::section;
use crate::{Progress, Result};

const MOST_CLOSE_UPS: usize = 12;
/// Of a longer window, the map shows the start.
const LONGEST_MAP_S: f64 = 600.0;
const MOST_MAP_TIMES: usize = 1200;
/// Beats this far outside a window make its tachogram the same as that of the whole recording.
const MARGIN_S: f64 = 60.0;
/// A trend reaches this many periods of its cut-off further.
const TREND_PERIODS: f64 = 3.0;

pub(super) struct CloseUps {
    /// A section for each window, in time order.
    pub parts: Vec<Value>,
    pub note: &'static str,
}

/// The most typical window, and others spread evenly over the recording.
pub(super) fn all(analysis: &Analysis, figures: &mut Figures) -> Result<CloseUps> {
    let sdnn_ms = analysis.hrv.numbers("sdnn_ms").unwrap_or_else(|| spreads_ms(analysis));
    let measured: Vec<usize> = (0..sdnn_ms.len()).filter(|&row| sdnn_ms[row].is_finite()).collect();
    let usual_ms = median(&sdnn_ms);
    let distance = |row: &usize| (sdnn_ms[*row] - usual_ms).abs();
    let typical = measured.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let spread = measured.iter().copied().step_by(measured.len().div_ceil(MOST_CLOSE_UPS).max(1));
    let mut rows: Vec<usize> = spread.chain(typical).collect();
    rows.sort_unstable();
    rows.dedup();

    let [starts_s, ends_s] = ["start_s", "end_s"].map(|column| pick(&analysis.hrv, column, &rows));
    let spans = starts_s.into_par_iter().zip(ends_s).map(|(start_s, end_s)| Span::new(start_s, end_s));
    let sections = spans.map(|span| of_window(analysis, span)).collect::<Result<Vec<_>>>()?;
    let part = |(mut window, &row): (Section, &usize)| {
        if Some(row) == typical && rows.len() > 1 {
            window.title += " (typical)";
        }
        let mut part = section(&window, figures);
        part["is_typical"] = (Some(row) == typical).into();
        part
    };
    let note = match rows.len() {
        0 | 1 => "",
        count if count == measured.len() => "The typical window is the one whose SDNN is nearest the median.",
        _ => {
            "The typical window is the one whose SDNN is nearest the median; the others are spread over the recording."
        }
    };
    Ok(CloseUps { parts: sections.into_iter().zip(&rows).map(part).collect(), note })
}

/// Stands in for the column `sdnn_ms`, where that was not chosen.
fn spreads_ms(analysis: &Analysis) -> Vec<f64> {
    let (hrv, beats) = (&analysis.hrv, &analysis.physiology.beats);
    let mut spreads_ms = vec![f64::NAN; hrv.len()];
    for row in measured_rows(hrv) {
        let [start_s, end_s] = ["start_s", "end_s"].map(|column| pick(hrv, column, &[row])[0]);
        let intervals = Span::new(start_s, end_s).select(&beats.times_s).filter_map(|index| beats.normal_ms(index));
        spreads_ms[row] = standard_deviation(&intervals.collect::<Vec<_>>());
    }
    spreads_ms
}

fn of_window(analysis: &Analysis, span: Span) -> Result<Section> {
    let settings = &analysis.settings.hrv;
    let cutoff_hz = settings.detrend.cutoff_hz;
    let margin_s = MARGIN_S + if cutoff_hz > 0.0 { TREND_PERIODS / cutoff_hz } else { 0.0 };
    let beats = analysis.physiology.beats.cropped(span.widen(margin_s + settings.tachogram.longest_bridge_s));
    let window = match analysis.settings.windows.length {
        // Such a window runs from the beat before its first interval to its last beat.
        WindowLength::Beats(_) => {
            Window { span, ..Window::over(Span::new(span.start_s + 1e-6, span.end_s + 1e-6), &beats) }
        }
        _ => Window::over(span, &beats),
    };
    let curves = Series::with_bradycardias(&beats, &analysis.physiology.bradycardias(), settings).curves(&window);
    let intervals_ms = || curves.intervals_ms.as_deref().map_err(Clone::clone);
    let panels = [
        ("spectrum", curves.spectrum.map(|points| spectrum(&points, settings.bands.edges_hz()))),
        ("histogram", intervals_ms().map(|intervals_ms| histogram(intervals_ms, settings.geometric.bin_ms))),
        ("Poincaré plot", intervals_ms().map(poincare)),
        ("fluctuation analysis", fluctuation(curves.fluctuation)),
    ];
    let [start, end] = [span.start_s, span.end_s].map(|time_s| moment(time_s, analysis.physiology.clock));
    let normal = intervals_ms().map_or(0, |all| all.iter().filter(|interval| interval.is_finite()).count());
    let basis = format!("The window from {start} to {end} has {}.", counted(normal, "normal RR interval"));
    let figures = panels.iter().filter_map(|(_, panel)| panel.clone().ok()).chain(map(analysis, span)?);
    let mut section = Section::new(format!("{start} to {end}")).figures(figures.map(|figure| figure.basis(&basis)));
    for (name, panel) in panels {
        if let Err(reason) = panel {
            section = section.text(format!("There is no {name} for this window: {reason}."));
        }
    }
    Ok(section)
}

fn spectrum(points: &[(f64, f64)], edges_hz: [f64; 4]) -> Figure {
    let shown: Vec<(f64, f64)> = points.iter().copied().filter(|&(hz, density)| hz > 0.0 && density > 0.0).collect();
    let band = |(name, edges_hz): (&str, &[f64])| {
        let [first, end] = [0, 1].map(|edge| shown.partition_point(|&(hz, _)| hz < edges_hz[edge]));
        // One point of the next band closes the line.
        Layer::Line(Curve::new(name, thinned(shown[first..shown.len().min(end + 1)].to_vec())))
    };
    let layers = ["VLF", "LF", "HF"].into_iter().zip(edges_hz.windows(2)).map(band).collect();
    let [x, y] = ["Frequency (Hz)", "Power spectral density (ms²/Hz)"].map(Axis::logarithmic);
    Figure::new("Power spectrum", x, y, Plot::Layers(layers)).caption(
        "The distribution of RR variability over frequency, estimated by Welch's method. 1 \
             Hz is 60 cycles per minute.",
    )
}

fn fluctuation(fits: [Measure<Fluctuation>; 2]) -> Measure<Figure> {
    if let [Err(reason), Err(_)] = &fits {
        return Err(reason.clone());
    }
    let mut layers = Vec::new();
    for (symbol, fit) in ["α1", "α2"].into_iter().zip(fits) {
        let Ok(Fluctuation { alpha, intercept, box_sizes, fluctuations }) = fit else { continue };
        let name = format!("{symbol} = {alpha:.2}");
        let sizes = || box_sizes.iter().map(|&size| size as f64);
        layers.push(Layer::Points { points: Curve::new(&name, sizes().zip(fluctuations)), labels: Vec::new() });
        layers.push(Layer::Line(Curve::new(name, sizes().map(|size| (size, (intercept + alpha * size.ln()).exp())))));
    }
    let [x, y] = ["Box size (beats)", "Fluctuation (ms)"].map(Axis::logarithmic);
    Ok(Figure::new("Detrended fluctuation analysis (DFA)", x, y, Plot::Layers(layers)).caption(
        "Fluctuation is plotted against box size on logarithmic axes. The slopes are the \
             exponents α1 and α2.",
    ))
}

/// `None` if coupling was not measured, or if the two signals are nowhere both there for long enough.
fn map(analysis: &Analysis, window: Span) -> Result<Option<Figure>> {
    let Analysis { physiology, settings, .. } = analysis;
    let Some(signal) = physiology.breathing.as_ref().filter(|_| analysis.time_frequency.is_some()) else {
        return Ok(None);
    };
    let breathing = Breathing { signal, unreadable: &physiology.unreadable_breathing, settings: &settings.breaths };
    let span = Span::new(window.start_s, window.end_s.min(window.start_s + LONGEST_MAP_S));
    let settings = &settings.coupling.time_frequency;
    let map = time_frequency::map(&physiology.beats, breathing, span, MOST_MAP_TIMES, settings, &Progress::default())?;
    if map.r2.iter().all(|cell| cell.is_nan()) {
        return Ok(None);
    }

    let seconds: Vec<f64> = map.times_s.iter().map(|time_s| time_s - span.start_s).collect();
    let signal = |name: &str, values: Vec<f64>| Curve::new(name, seconds.iter().copied().zip(values));
    // R² changes slowly, so one time in four is enough for the eye.
    let (stride, frequencies) = (seconds.len().div_ceil(MOST_MAP_TIMES / 4), map.frequencies_hz.len());
    let row = |frequency: usize| map.r2[frequency..].iter().copied().step_by(stride * frequencies).collect();
    let heat_map = HeatMap {
        rows: (0..frequencies).map(row).collect(),
        signals: vec![signal("RR interval (ms)", map.x), signal("Breathing signal", map.y)],
        x: seconds.iter().copied().step_by(stride).collect(),
        y: map.frequencies_hz,
        colour: Axis::between("R² (0 to 1)", 0.0, 1.0),
    };
    let time = format!("Time from {} (s)", moment(span.start_s, physiology.clock));
    let caption = "Yellow marks the times and frequencies at which heart rate and breathing are strongly \
         correlated. Scattered patches occur by chance, especially at low frequencies, whereas a \
         continuous band at the breathing rate indicates coupling.";
    Ok(Some(
        Figure::new("Time-frequency correlation (R² map)", time, "Frequency (Hz)", Plot::HeatMap(heat_map))
            .caption(caption),
    ))
}
