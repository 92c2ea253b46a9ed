//! Entropies and mutual information of RR and breath intervals, in and outside bradycardia (Porta-García 2023).

mod grid;
mod histogram;
mod measures;
mod sampling;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use super::complete_runs;
use crate::detect::clean::{Cleaning, CleaningSettings};
use crate::detect::resample::Interpolation;
use crate::dsp::random::{Random, stream};
use crate::recording::{Absent, Beats, Breaths, Measure, Row, Table};
use crate::{Progress, Result};
use grid::{Buffers, Intervals};
pub use measures::Information;
use sampling::Samples;

/// At most this many repeats run at once, since each holds a cleaned copy of the recording's intervals.
const REPEATS_AT_ONCE: usize = 8;

/// With fewer samples a bin than this, the estimates owe much to the number of samples.
const FEW_SAMPLES_PER_BIN: usize = 10;

choices! {
    pub(crate) enum Sampling {
        /// The samples outside bradycardia are drawn one by one.
        Published = "published",
        /// They are drawn in runs as long as the bradycardias.
        Matched = "matched",
    }
}

choices! {
    pub(crate) enum Condition {
        Bradycardic = "B",
        NonBradycardic = "NB",
    }
}

choices! {
    pub(crate) enum BinEdges {
        Own = "own",
        Shared = "shared",
    }
}

settings! {
    /// Entropies and mutual information of RR and breath intervals, in and outside bradycardia (Porta-García 2023).
    struct InformationSettings {
        /// How beats and breaths are cleaned for these measures. The paper's adaptive filter can erase a short bradycardia.
        cleaning: Cleaning = Cleaning::Adaptive;
        /// The rate of the common grid.
        rate_hz: f64 = 4.0, 0.5..=20.0;
        /// How intervals are put on the grid. Our choice.
        interpolation: Interpolation = Interpolation::Linear;
        /// The longest hole in either series that is bridged. Our choice.
        longest_bridge_s: f64 = 5.0, 0.0..=60.0;
        /// A sample is bradycardic if its RR reaches this, and so does the mean of it and the next.
        bradycardia_rr_ms: f64 = 600.0, 200.0..=3000.0;
        /// Bins for each series. Our choice.
        bins: usize = 32, 2..=256;
        /// `own`: the bins span each series' range in that condition. `shared`: they span both series in both
        /// conditions, so that a bin is the same interval in seconds everywhere. Our choice.
        edges: BinEdges = BinEdges::Own;
        /// How often cleaning, drawing and measuring are repeated; the table holds the medians.
        repeats: usize = 100, 1..=10_000;
        /// Circular shifts of the breathing series in each repeat, for the chance level. Our choice.
        chance_shifts: usize = 20, 1..=1000;
        /// The least such shift, or a quarter of the series if that is less. Our choice.
        min_shift_s: f64 = 60.0, 0.0..=86_400.0;
        /// With fewer bradycardic samples than this there are no measures. Our choice.
        min_samples: usize = 32, 2..=1_000_000;
    }
}

/// A recording's beats and breaths before cleaning, and how to treat them.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub raw_beats: &'a Beats,
    pub raw_breaths: &'a Breaths,
    /// The constants of the cleaning rules; `settings.cleaning` picks the rule.
    pub cleaning: &'a CleaningSettings,
    pub settings: &'a InformationSettings,
    pub seed: u64,
}

/// The rows of the table, and of each repeat.
const ROWS: [(Sampling, Condition); 4] = [
    (Sampling::Published, Condition::Bradycardic),
    (Sampling::Published, Condition::NonBradycardic),
    (Sampling::Matched, Condition::Bradycardic),
    (Sampling::Matched, Condition::NonBradycardic),
];

/// One row for each sampling and condition, holding the medians over the repeats.
pub(crate) fn table(request: Request, progress: &Progress) -> Result<Table> {
    let settings = request.settings;
    let step = progress.each_of(settings.repeats);
    let intervals = Intervals::new(request);
    let run = |buffers: &mut Buffers, index: usize| {
        let found = Repeat::new(&intervals, request, index, buffers).measures(settings);
        step.done().map(|()| found)
    };
    let in_turn = settings.repeats.div_ceil(REPEATS_AT_ONCE);
    let repeats = (0..settings.repeats).into_par_iter().with_min_len(in_turn).map_init(Buffers::default, run);
    let repeats: Vec<_> = repeats.collect::<Result<_>>()?;

    let mut table = Table::default();
    for (place, (sampling, condition)) in ROWS.into_iter().enumerate() {
        let found: Vec<Information> = repeats.iter().filter_map(|repeat| repeat[place].clone().ok()).collect();
        // The few repeats that happen to succeed would not be typical.
        let median = match repeats.iter().find_map(|repeat| repeat[place].clone().err()) {
            Some(reason) if 2 * found.len() <= repeats.len() => Err(reason),
            _ => Ok(Information::median(&found)),
        };
        let keys = Row::default().with("sampling", sampling.name()).with("condition", condition.name());
        let remark = (median.is_ok() && found.len() < repeats.len())
            .then(|| format!("from {} of {} repeats; the others had too few samples", found.len(), repeats.len()));
        table.push(row(keys, median, ["rr", "breath"], remark, settings));
    }
    Ok(table)
}

/// One row for two whole columns, which the columns' names call x and y. Rows that lack either value are left out.
pub(crate) fn pair_table(names: [&str; 2], values: [&[f64]; 2], settings: &InformationSettings, seed: u64) -> Table {
    let found = of_pair(values, settings, seed);
    let left_out = found.as_ref().map_or(0, |found| values[0].len() - found.samples);
    let remark = (left_out > 0).then(|| format!("{left_out} rows with a missing value were left out"));
    let keys = Row::default().with("sampling", "all").with("condition", "all");
    let mut table = Table::default();
    table.push(
        row(keys, found, ["x", "y"], remark, settings).with("x", names[0].to_owned()).with("y", names[1].to_owned()),
    );
    table
}

/// The measures over all the positions at which both series have a value.
pub(super) fn of_pair(values: [&[f64]; 2], settings: &InformationSettings, seed: u64) -> Measure<Information> {
    let runs = complete_runs(values);
    let [x, y] = values.map(|series| runs.iter().flat_map(|run| &series[run.clone()]).copied().collect::<Vec<_>>());
    if x.len() < settings.min_samples {
        return Err(Absent::new(format!("{} pairs of values are fewer than {}", x.len(), settings.min_samples)));
    }
    if x.iter().chain(&y).any(|value| value.abs() > f64::MAX / 2.0) {
        return Err(Absent::new("the values are too large to put into bins"));
    }
    let [found] =
        measures::measure([&x, &y], [&(0..x.len()).collect::<Vec<_>>()], settings, &mut stream(seed, "information", 0));
    Ok(found)
}

/// The intervals that one repeat measured in one row of the table, in seconds.
#[derive(Clone, Debug)]
pub(crate) struct Distribution {
    pub sampling: Sampling,
    pub condition: Condition,
    pub rr_s: Vec<f64>,
    pub breath_s: Vec<f64>,
}

/// The samples behind the first repeat, for plotting. A row of the table that has none is left out.
pub(crate) fn distributions(request: Request) -> Vec<Distribution> {
    let mut buffers = Buffers::default();
    let Repeat { samples, drawn, .. } = Repeat::new(&Intervals::new(request), request, 0, &mut buffers);
    let conditions =
        drawn.into_iter().zip(ROWS.chunks(2)).filter_map(|(drawn, rows)| Some(drawn.ok()?.into_iter().zip(rows)));
    let distribution = |(positions, &(sampling, condition)): (Vec<usize>, _)| {
        let [rr_s, breath_s] =
            [&samples.rr_s, &samples.breath_s].map(|of| positions.iter().map(|&at| of[at]).collect());
        Distribution { sampling, condition, rr_s, breath_s }
    };
    conditions.flatten().map(distribution).collect()
}

fn row(
    keys: Row,
    found: Measure<Information>,
    names: [&str; 2],
    remark: Option<String>,
    settings: &InformationSettings,
) -> Row {
    let samples = found.as_ref().ok().map(|found| found.samples);
    let mut measures = measures::columns(&found, names);
    remark.into_iter().for_each(|remark| measures.remark(remark));
    if samples.is_some_and(|samples| samples < FEW_SAMPLES_PER_BIN * settings.bins) {
        measures.remark(format!("few samples for {} bins: compare mi_bits with its chance level", settings.bins));
    }
    let mut row = keys.with("samples", samples);
    measures.append_to(&mut row);
    row.with("notes", measures.notes())
}

/// One pass of cleaning and drawing.
struct Repeat<'a> {
    samples: &'a Samples,
    /// For each sampling, the positions of each condition, in the order of [`ROWS`].
    drawn: [Measure<[Vec<usize>; 2]>; 2],
    random: Random,
}

impl<'a> Repeat<'a> {
    fn new(intervals: &Intervals, request: Request, index: usize, buffers: &'a mut Buffers) -> Self {
        let settings = request.settings;
        let mut random = stream(request.seed, "information", index as u64);
        let samples = intervals.cleaned_samples(settings, &mut random, buffers);
        let bradycardic = samples.bradycardic_positions();
        let count = bradycardic.len();
        let drawn = if count < settings.min_samples {
            let needed = settings.min_samples;
            let reason = format!(
                "too few bradycardic samples: {count} after {} cleaning, where {needed} are needed",
                settings.cleaning
            );
            [(); 2].map(|()| Err(Absent::new(reason.clone())))
        } else {
            let scattered = samples
                .draw_scattered(count, &mut random)
                .ok_or("most samples are bradycardic, so as many others cannot be drawn");
            let runs = samples
                .draw_runs(&mut random)
                .ok_or("too little time outside bradycardia for runs of the same lengths");
            [scattered, runs].map(|others| Ok([bradycardic.clone(), others.map_err(Absent::new)?]))
        };
        Self { samples, drawn, random }
    }

    /// In the order of [`ROWS`].
    fn measures(self, settings: &InformationSettings) -> Vec<Measure<Information>> {
        let of_sampling = |drawn: Measure<[Vec<usize>; 2]>| {
            // Both samplings get the same shifts, so that they agree on the bradycardic samples.
            let mut random = self.random.clone();
            let series = [&self.samples.rr_s[..], &self.samples.breath_s];
            let found = drawn
                .map(|[bradycardic, others]| measures::measure(series, [&bradycardic, &others], settings, &mut random));
            [0, 1].map(|condition| found.clone().map(|found| found[condition].clone()))
        };
        self.drawn.into_iter().flat_map(of_sampling).collect()
    }
}
