//! The time-frequency table of a recording or of two columns: one row for each window, band and threshold.

use rayon::prelude::*;

use super::bands::{Tally, tally};
use super::correlation::FilterBank;
use super::regression::{chance_h2, h2};
use super::{Paired, TimeFrequencySettings, shifted};
use crate::dsp::describe::mean;
use crate::events::windows::Window;
use crate::measures::coupling::{BREAK_S, Breathing, peak, sittings};
use crate::measures::definition::{Definition, Family, Scale};
use crate::recording::{Absent, Beats, Measure, Measures, Row, Span, Table};
use crate::{Progress, Result};

pub(crate) const FRACTION_ABOVE: Definition = Definition::new(
    "fraction_above",
    "Cells with R² above the threshold",
    "",
    "The proportion of a band's time-frequency cells in which R² exceeds the threshold.",
)
.on(Scale::Share)
.after("Carrault 2009");
const CHANCE_FRACTION_ABOVE: Definition = Definition::new(
    "chance_fraction_above",
    "Cells with R² above the threshold by chance",
    "",
    "The same proportion in surrogate data, in which the signals are unrelated.",
)
.on(Scale::Share);
pub(crate) const SHARE_OF_ALL: Definition = Definition::new(
    "share_of_all_above",
    "Proportion of all cells above the threshold",
    "",
    "The proportion of all cells above the threshold that lie in this band.",
)
.on(Scale::Share)
.after("Carrault 2009");
pub(crate) const MEAN_R2: Definition =
    Definition::new("mean_r2", "Mean R²", "", "The mean squared correlation of the two signals in a band.")
        .on(Scale::Share)
        .after("Carrault 2009");
const CHANCE_MEAN_R2: Definition = Definition::new(
    "chance_mean_r2",
    "Mean R² by chance",
    "",
    "The same measure in surrogate data, in which the signals are unrelated.",
)
.on(Scale::Share);
pub(crate) const H2: Definition = Definition::new(
    "h2_*",
    "Nonlinear correlation h²",
    "",
    "The proportion of the variance of one signal that is explained by nonlinear regression on \
     the other.",
)
.after("Carrault 2009");
const CHANCE_H2: Definition = Definition::new(
    "chance_h2_*",
    "Nonlinear correlation h² by chance",
    "",
    "The same measure in surrogate data, in which the signals are unrelated.",
);
pub(crate) const BREATHING_PEAK: Definition = Definition::new(
    "breathing_peak_hz",
    "Peak frequency of breathing",
    "Hz",
    "The frequency of the highest peak in the spectrum of the breathing signal.",
)
.after("Carrault 2009");

pub(crate) const FAMILY: Family = Family {
    name: "time_frequency",
    measures: &[
        FRACTION_ABOVE,
        CHANCE_FRACTION_ABOVE,
        SHARE_OF_ALL,
        MEAN_R2,
        CHANCE_MEAN_R2,
        H2,
        CHANCE_H2,
        BREATHING_PEAK,
    ],
};

/// What the columns call the two series and the peak frequency of the second.
struct Names {
    x_to_y: &'static str,
    y_to_x: &'static str,
    peak: &'static str,
}

const OF_RECORDING: Names = Names { x_to_y: "rr_to_resp", y_to_x: "resp_to_rr", peak: BREATHING_PEAK.column };
const OF_PAIR: Names = Names { x_to_y: "x_to_y", y_to_x: "y_to_x", peak: "y_peak_hz" };

/// Each window rests on its own samples alone.
pub(crate) fn table(
    beats: &Beats,
    breathing: Breathing,
    windows: &[Window],
    settings: &TimeFrequencySettings,
    progress: &Progress,
) -> Result<Table> {
    let step = progress.each_of(windows.len());
    let rows_of_window = |window: &Window| {
        let near_s = &beats.times_s[window.span.widen(BREAK_S).select(&beats.times_s)];
        let spans = sittings(near_s).map(|sitting| sitting.intersect(window.span)).filter(|span| !span.is_empty());
        let parts =
            spans.map(|span| Paired::of_recording(beats, breathing, span, settings)).collect::<Result<Vec<_>>>()?;
        let rr_ms: Vec<f64> = window.beats.clone().filter_map(|index| beats.accepted_ms(index)).collect();
        let summary = Summary::of(&parts, settings.rate_hz, settings, &step)?;
        let summary = Summary { half_heart_rate_hz: 500.0 / mean(&rr_ms), ..summary };
        step.done().map(|()| summary.rows(window.span, &OF_RECORDING, settings))
    };
    let rows = windows.par_iter().map(rows_of_window).collect::<Result<Vec<_>>>()?;

    // The rows of an empty window name the columns, so that a table without rows has them too.
    let blank = Summary::of(&[], settings.rate_hz, settings, progress)?.rows(Span::default(), &OF_RECORDING, settings);
    let mut table = Table::with_columns(blank[0].0.iter().map(|(name, _)| name.as_ref()));
    rows.into_iter().flatten().for_each(|row| table.push(row));
    Ok(table)
}

/// Two whole columns as one window; the columns' names call them x and y.
pub(crate) fn pair_table(
    names: [&str; 2],
    values: [&[f64]; 2],
    rate_hz: f64,
    settings: &TimeFrequencySettings,
    progress: &Progress,
) -> Result<Table> {
    let paired = Paired::of_columns(values, rate_hz, settings)?;
    let summary = Summary::of(std::slice::from_ref(&paired), paired.x.rate_hz, settings, progress)?;
    let mut table = Table::default();
    for row in summary.rows(Span::new(0.0, values[0].len() as f64 / rate_hz), &OF_PAIR, settings) {
        table.push(row.with("x", names[0].to_owned()).with("y", names[1].to_owned()));
    }
    progress.done().map(|()| table)
}

/// All that is measured in one window.
struct Summary {
    rate_hz: f64,
    frequencies_hz: Vec<f64>,
    /// NaN where there is no heart.
    half_heart_rate_hz: f64,
    /// The time in which both series have a value.
    usable_s: f64,
    observed: Measure<Vec<Tally>>,
    chance: Measure<Vec<Tally>>,
    peak_hz: Measure,
    /// From x to y, and back.
    h2: [Measure; 2],
    chance_h2: [Measure; 2],
}

impl Summary {
    fn of(parts: &[Paired], rate_hz: f64, settings: &TimeFrequencySettings, progress: &Progress) -> Result<Self> {
        let bank = FilterBank::new(rate_hz, settings, crate::dsp::simd::level());
        let stretches: Vec<_> = parts.iter().flat_map(|part| part.runs().into_iter().map(|run| part.at(run))).collect();
        let longest = stretches.iter().map(|[x, _]| x.len()).max().unwrap_or(0);
        let long_enough = |needed: usize| match longest >= needed {
            true => Ok(()),
            false => {
                Err(Absent::new(format!("needs {} s of both series without a gap", (needed as f64 / rate_hz).ceil())))
            }
        };
        // Shifted by all that a cell rests on, the two series share no moment.
        let support = 2 * bank.margin() + 1;
        let unrelated = shifted(&stretches, support, settings.chance_shifts);
        let [observed, chance] = tally(&bank, &stretches, support, settings, progress)?;

        let (bins, longest_delay) = (settings.regression_bins, bank.longest_delay);
        let turned = |stretches: &[[_; 2]], source: usize| -> Vec<[&[f64]; 2]> {
            stretches.iter().map(|pair| [pair[source], pair[1 - source]]).collect()
        };
        let chance_h2_from = |source: usize| {
            long_enough(support).and(long_enough(2 * support))?;
            chance_h2(&unrelated.iter().map(|shift| turned(shift, source)).collect::<Vec<_>>(), bins, longest_delay)
        };
        let h2_from =
            |source| long_enough(support).and_then(|()| Ok(h2(&turned(&stretches, source), bins, longest_delay)?.h2));
        let y: Vec<&[f64]> = stretches.iter().map(|[_, y]| *y).collect();
        Ok(Self {
            rate_hz,
            half_heart_rate_hz: f64::NAN,
            usable_s: y.iter().map(|y| y.len()).sum::<usize>() as f64 / rate_hz,
            observed: long_enough(support).map(|()| observed),
            chance: long_enough(support).and(long_enough(2 * support)).map(|()| chance),
            peak_hz: peak::frequency_hz(&y, rate_hz, settings.peak_segment_s, settings.peak_band_hz),
            h2: [0, 1].map(h2_from),
            chance_h2: [0, 1].map(chance_h2_from),
            frequencies_hz: bank.frequencies_hz,
        })
    }

    fn rows(&self, span: Span, names: &Names, settings: &TimeFrequencySettings) -> Vec<Row> {
        let usable_fraction = if span.is_empty() { 0.0 } else { (self.usable_s / span.duration_s()).min(1.0) };
        let mut rows = Vec::new();
        for (level, &threshold) in settings.thresholds.iter().enumerate() {
            for (band, edges_hz) in settings.band_edges_hz.windows(2).enumerate() {
                let mut row = Row::default()
                    .with("start_s", span.start_s)
                    .with("end_s", span.end_s)
                    .with("low_hz", edges_hz[0])
                    .with("high_hz", edges_hz[1])
                    .with("threshold", threshold);
                let measures = self.measures(band, level, names, settings);
                measures.append_to(&mut row);
                let cells = self.observed.as_ref().map_or(0, |tallies| tallies[band].cells);
                rows.push(
                    row.with("cells", cells).with("usable_fraction", usable_fraction).with("notes", measures.notes()),
                );
            }
        }
        rows
    }

    fn measures(&self, band: usize, level: usize, names: &Names, settings: &TimeFrequencySettings) -> Measures {
        let (low_hz, high_hz) = (settings.band_edges_hz[band], settings.band_edges_hz[band + 1]);
        let no_cells = Absent::new(if low_hz >= self.rate_hz / 2.0 {
            "the band lies above half the sampling rate"
        } else if self.frequencies_hz.iter().any(|frequency_hz| (low_hz..high_hz).contains(frequency_hz)) {
            "one of the two series does not vary"
        } else {
            "no filter lies in this band"
        });
        let in_band = |tallies: &Measure<Vec<Tally>>| {
            let tally = &tallies.as_ref().map_err(Absent::clone)?[band];
            if tally.cells > 0 { Ok(tally.clone()) } else { Err(no_cells.clone()) }
        };
        let fraction_above = |tally: Tally| tally.above[level] as f64 / tally.cells as f64;
        let mean_r2 = |tally: Tally| tally.sum / tally.cells as f64;
        let share_of_all = |tally: Tally| match self.observed.iter().flatten().map(|of| of.above[level]).sum() {
            0usize => Err(Absent::new("no cell in any band is above the threshold")),
            in_all_bands => Ok(tally.above[level] as f64 / in_all_bands as f64),
        };

        let mut measures = Measures::default();
        measures.add(FRACTION_ABOVE.column, in_band(&self.observed).map(fraction_above));
        measures.add(CHANCE_FRACTION_ABOVE.column, in_band(&self.chance).map(fraction_above));
        measures.add(SHARE_OF_ALL.column, in_band(&self.observed).and_then(share_of_all));
        measures.add(MEAN_R2.column, in_band(&self.observed).map(mean_r2));
        measures.add(CHANCE_MEAN_R2.column, in_band(&self.chance).map(mean_r2));
        measures.add(names.peak, self.peak_hz.clone());
        for (source, direction) in [names.x_to_y, names.y_to_x].into_iter().enumerate() {
            measures.add(H2.column_with(direction), self.h2[source].clone());
            measures.add(CHANCE_H2.column_with(direction), self.chance_h2[source].clone());
        }
        if in_band(&self.observed).is_ok() {
            if high_hz * settings.filter_s < 1.0 {
                measures.remark(format!("filters of {} s cannot separate this band from the next", settings.filter_s));
            }
            if high_hz > self.half_heart_rate_hz {
                let extent = if low_hz < self.half_heart_rate_hz { "partly above" } else { "above" };
                measures.remark(format!("{extent} half the heart rate, where RR carries no independent information"));
            }
        }
        measures
    }
}
