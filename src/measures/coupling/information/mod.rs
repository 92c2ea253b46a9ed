//! Entropies and mutual information of RR and breath intervals, in and outside bradycardia (Porta-García 2023).

mod chance;
#[cfg(test)]
mod cohort_tests;
mod erased;
mod grid;
mod histogram;
mod measures;
mod sampling;
mod table;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use crate::detect::clean::{Cleaning, CleaningSettings};
use crate::detect::resample::Interpolation;
use crate::dsp::random::{Random, stream};
use crate::recording::{Absent, Beats, Breaths, Measure};
use crate::{Progress, Result};
pub(crate) use chance::exchanges;
pub(crate) use erased::ErasedBreathing;
use grid::{Buffers, Intervals};
pub use measures::Information;
pub(super) use measures::of_pair;
use measures::{Measured, values_in};
use sampling::{Run, Samples};
pub(crate) use table::{
    BREATH_ENTROPY, CROSS_TO_BREATH, CROSS_TO_RR, FAMILY, MEAN_BREATH_INTERVAL, MUTUAL, MUTUAL_EXCESS, RR_ENTROPY,
    pair_table,
};

/// At most this many repeats run at once, since each holds a cleaned copy of the recording's intervals.
const REPEATS_AT_ONCE: usize = 8;

/// With fewer samples a bin than this, the estimates owe much to the number of samples.
const FEW_SAMPLES_PER_BIN: usize = 10;

choices! {
    pub(crate) enum Sampling {
        /// The samples outside bradycardia are drawn one by one.
        Published = "published",
        /// They are drawn in runs as long as the bradycardias, and far from any.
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
        /// How beats and breaths are cleaned for these measures. The paper's adaptive filter can erase an apnoea or a
        /// short bradycardia.
        cleaning: Cleaning = Cleaning::Adaptive;
        /// The rate of the common grid.
        rate_hz: f64 = 4.0, 0.5..=20.0;
        /// How intervals are put on the grid. Our choice.
        interpolation: Interpolation = Interpolation::Linear;
        /// The longest gap in either series that is interpolated. Our choice.
        longest_bridge_s: f64 = 5.0, 0.0..=60.0;
        /// A sample is bradycardic if its RR reaches this, and so does the mean of it and the next.
        bradycardia_rr_ms: f64 = 600.0, 200.0..=3000.0;
        /// The number of histogram bins for each series. Our choice.
        bins: usize = 32, 2..=256;
        /// `own`: the bins span each series' range in that condition. `shared`: they span both series in both
        /// conditions, so that a bin is the same interval in seconds everywhere. Our choice.
        edges: BinEdges = BinEdges::Own;
        /// How often cleaning, sampling and estimation are repeated; the table gives the medians.
        repeats: usize = 100, 1..=10_000;
        /// The number of surrogates per repeat for the chance level, in which the runs exchange their breathing (at
        /// most one for every other run). For two columns of a table it is the number of circular shifts. Our choice.
        chance_shifts: usize = 20, 1..=1000;
        /// The minimum circular shift, or a quarter of the series if that is less. Our choice.
        min_shift_s: f64 = 60.0, 0.0..=86_400.0;
        /// Matched runs lie at least this far from any bradycardia. Our choice.
        bradycardia_margin_s: f64 = 60.0, 0.0..=3600.0;
        /// Matched runs lie at least this far apart, and bradycardic samples that lie closer form one run. Our choice.
        run_gap_s: f64 = 10.0, 0.0..=600.0;
        /// A breath interval of at least this length counts as a pause. A warning is given if cleaning removes a pause
        /// during a bradycardia. Our choice.
        pause_s: f64 = 5.0, 0.5..=600.0;
        /// A warning is also given if cleaning replaces or rejects the breathing during more than this proportion of
        /// the time in bradycardia. Our choice.
        notable_erased_fraction: f64 = 0.05, 0.0..=1.0;
        /// With fewer bradycardic samples than this there are no measures. Our choice.
        min_samples: usize = 32, 2..=1_000_000;
    }
}

impl InformationSettings {
    fn are_few(&self, samples: usize) -> bool {
        samples < FEW_SAMPLES_PER_BIN * self.bins
    }

    fn samples_in(&self, duration_s: f64) -> usize {
        (duration_s * self.rate_hz).ceil() as usize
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

/// A recording's measures in and outside bradycardia.
pub(crate) struct Comparison {
    /// In the order of [`ROWS`].
    rows: [Measure<Typical>; 4],
    /// In each condition of the first repeat.
    pub erased: [ErasedBreathing; 2],
    /// The RR and the breath intervals in each condition of the first repeat's published sampling, if it had enough.
    pub first_samples_s: Option<[[Vec<f64>; 2]; 2]>,
}

/// The medians over the repeats that had enough samples.
#[derive(Clone)]
struct Typical {
    measured: Measured,
    repeats: usize,
}

impl Comparison {
    pub fn of(request: Request, progress: &Progress) -> Result<Self> {
        let settings = request.settings;
        let step = progress.each_of(settings.repeats);
        let intervals = Intervals::new(request);
        let run = |buffers: &mut Buffers, index: usize| {
            let found = Repeat::new(&intervals, request, index, buffers).measures(&buffers.samples, settings);
            step.done().map(|()| found)
        };
        let in_turn = settings.repeats.div_ceil(REPEATS_AT_ONCE);
        let repeats = (0..settings.repeats).into_par_iter().with_min_len(in_turn).map_init(Buffers::default, run);
        let repeats: Vec<_> = repeats.collect::<Result<_>>()?;

        let rows = ROWS.map(|(sampling, condition)| {
            let own = || repeats.iter().map(|repeat| &repeat[sampling as usize]);
            let found: Vec<&Measured> = own().flatten().map(|conditions| &conditions[condition as usize]).collect();
            // The few repeats that happen to succeed would not be typical.
            match own().find_map(|repeat| repeat.as_ref().err()) {
                Some(reason) if 2 * found.len() <= repeats.len() => Err(reason.clone()),
                _ => Ok(Typical { measured: Measured::median(&found), repeats: found.len() }),
            }
        });
        let mut buffers = Buffers::default();
        let Repeat { drawn: [published, _], .. } = Repeat::new(&intervals, request, 0, &mut buffers);
        let series = [&buffers.samples.rr_s, &buffers.samples.breath_s];
        let first_samples_s =
            published.ok().map(|drawn| series.map(|series| drawn.each_ref().map(|runs| values_in(runs, series))));
        Ok(Self { rows, erased: intervals.erased_breathing(request, &buffers), first_samples_s })
    }

    /// The fewest repeats that any row with measures rests on.
    pub fn fewest_repeats(&self) -> Option<usize> {
        self.rows.iter().flatten().map(|typical| typical.repeats).min()
    }

    /// Whether a measure is missing, or rests on few samples, or on fewer repeats or bradycardias than there were.
    pub fn is_scant(&self, settings: &InformationSettings) -> bool {
        let is_whole = |Typical { measured, repeats }: &Typical| {
            let has_all = *repeats == settings.repeats && measured.unmatched_runs == 0 && measured.no_chance.is_none();
            has_all && !settings.are_few(measured.information.samples)
        };
        !self.rows.iter().all(|row| row.as_ref().is_ok_and(is_whole))
    }

    /// The bradycardias that the matched sampling had to leave out, if it gave measures.
    pub fn unmatched_runs(&self) -> usize {
        self.rows.iter().flatten().map(|typical| typical.measured.unmatched_runs).max().unwrap_or(0)
    }
}

/// One pass of cleaning and drawing.
struct Repeat {
    /// For each sampling, the runs of each condition.
    drawn: [Measure<[Vec<Run>; 2]>; 2],
    random: Random,
}

impl Repeat {
    fn new(intervals: &Intervals, request: Request, index: usize, buffers: &mut Buffers) -> Self {
        let (settings, needed) = (request.settings, request.settings.min_samples);
        let mut random = stream(request.seed, "information", index as u64);
        intervals.clean(settings, &mut random, buffers);
        let samples = &buffers.samples;
        let count_in = |runs: &[Run]| runs.iter().map(Vec::len).sum::<usize>();
        let count = count_in(&samples.bradycardic);
        if count < needed {
            let cleaning = settings.cleaning;
            let reason =
                format!("too few bradycardic samples: {count} after {cleaning} cleaning, where {needed} are needed");
            return Self { drawn: [(); 2].map(|()| Err(Absent::new(reason.clone()))), random };
        }
        let published = match samples.draw_scattered(count, &mut random) {
            Some(others) => Ok([samples.bradycardic.clone(), others]),
            None => Err(Absent::new(
                "most samples are bradycardic, so an equal number of other samples cannot be \
                 drawn",
            )),
        };
        let matched = match samples.draw_matched(settings.samples_in(settings.run_gap_s), &mut random) {
            runs if count_in(&runs[0]) >= needed => Ok(runs),
            _ => Err(Absent::new(format!(
                "too little of the recording lies {} s from any bradycardia to draw runs of the same lengths",
                settings.bradycardia_margin_s
            ))),
        };
        Self { drawn: [published, matched], random }
    }

    /// For each sampling, in each condition.
    fn measures(self, samples: &Samples, settings: &InformationSettings) -> [Measure<[Measured; 2]>; 2] {
        // Both samplings get the same exchanges, so that they agree on the bradycardic samples.
        self.drawn.map(|drawn| Ok(Measured::of_conditions(samples, &drawn?, settings, &mut self.random.clone())))
    }
}
