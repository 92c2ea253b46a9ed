//! The intervals of beats and breaths, cleaned anew for each repeat and put on one grid.

use std::ops::Range;

use super::sampling::Samples;
use super::{ErasedBreathing, InformationSettings, Request};
use crate::detect::clean::{Cleaner, CleaningSettings};
use crate::detect::resample::{Interpolation, draw_intervals, redraw_lines};
use crate::dsp::random::{Random, stream};
use crate::measures::coupling::{BREAK_S, sittings};
use crate::recording::{Sampled, Span, Spans};

/// What the repeats share.
pub(super) struct Intervals {
    beats: Series,
    breaths: Series,
    sittings: Vec<Span>,
}

/// The intervals of beats or of breaths.
struct Series {
    cleaner: Cleaner,
    per_second: f64,
    /// For straight lines. Any cleaning differs from this one only around its random draws.
    model: Option<Model>,
}

/// One cleaning, and its lines in each sitting.
struct Model {
    intervals: Vec<f64>,
    lines: Vec<Sampled>,
}

impl Series {
    fn new(cleaner: Cleaner, per_second: f64, sittings: &[Span], request: Request) -> Self {
        let (series, settings) = (Self { cleaner, per_second, model: None }, request.settings);
        let model = (settings.interpolation == Interpolation::Linear).then(|| {
            let mut intervals = Vec::new();
            series.cleaner.clean(&mut stream(request.seed, "information model", 0), &mut intervals);
            let lines = sittings.iter().map(|&span| series.drawn_in(Vec::new(), &intervals, span, settings)).collect();
            Model { intervals, lines }
        });
        Self { model, ..series }
    }

    /// Puts the cleaned `intervals` on the grid of a sitting, which is given by its number and its span.
    fn resample(
        &self,
        intervals: &[f64],
        (sitting, span): (usize, Span),
        settings: &InformationSettings,
        grid: &mut Sampled,
    ) {
        let mut values = std::mem::take(&mut grid.values);
        let Some(model) = &self.model else {
            *grid = self.drawn_in(values, intervals, span, settings);
            return;
        };
        values.clone_from(&model.lines[sitting].values);
        *grid = Sampled { values, ..model.lines[sitting] };
        let near = self.near(span);
        let both = [&model.intervals[..], intervals].map(|intervals| &intervals[near.clone()]);
        redraw_lines(&self.cleaner.times_s[near], both, self.per_second, settings.longest_bridge_s, grid);
    }

    /// The cleaned `intervals` on the grid of `span`, in seconds and in the memory of `values`.
    fn drawn_in(&self, values: Vec<f64>, intervals: &[f64], span: Span, settings: &InformationSettings) -> Sampled {
        let (near, mut grid) = (self.near(span), Sampled::blank_in(values, span, settings.rate_hz));
        let (times_s, intervals) = (&self.cleaner.times_s[near.clone()], &intervals[near]);
        let accepted = |index: usize| intervals[index].is_finite().then(|| intervals[index] / self.per_second);
        draw_intervals(times_s, accepted, settings.interpolation, settings.longest_bridge_s, &mut grid);
        grid
    }

    fn near(&self, span: Span) -> Range<usize> {
        span.widen(BREAK_S).select(&self.cleaner.times_s)
    }
}

/// Memory that is kept from repeat to repeat, since fresh pages would cost more than the work done in them.
#[derive(Default)]
pub(super) struct Buffers {
    rr_ms: Vec<f64>,
    breath_s: Vec<f64>,
    on_grid: [Sampled; 2],
    pub samples: Samples,
    /// When RR is bradycardic, whether or not breathing has a value.
    bradycardias: Vec<Span>,
}

impl Intervals {
    pub fn new(request: Request) -> Self {
        let cleaning = CleaningSettings { method: request.settings.cleaning, ..request.cleaning.clone() };
        let beats = Cleaner::of_beats(request.raw_beats, &cleaning);
        let breaths = Cleaner::of_breaths(request.raw_breaths, &cleaning);
        let sittings: Vec<Span> = sittings(&beats.times_s).collect();
        Self {
            beats: Series::new(beats, 1000.0, &sittings, request),
            breaths: Series::new(breaths, 1.0, &sittings, request),
            sittings,
        }
    }

    /// Cleans both series, and leaves their samples in `buffers`.
    pub fn clean(&self, settings: &InformationSettings, random: &mut Random, buffers: &mut Buffers) {
        let Buffers { rr_ms, breath_s, on_grid: [rr, breath], samples, bradycardias } = buffers;
        self.beats.cleaner.clean(random, rr_ms);
        self.breaths.cleaner.clean(random, breath_s);
        samples.clear();
        bradycardias.clear();
        for sitting in self.sittings.iter().copied().enumerate() {
            self.beats.resample(rr_ms, sitting, settings, rr);
            self.breaths.resample(breath_s, sitting, settings, breath);
            let slow = samples.append(&rr.values, &breath.values, settings);
            bradycardias.extend(slow.into_iter().map(|run| Span::new(rr.time_s(run.start), rr.time_s(run.end))));
        }
    }

    /// What the cleaning in `buffers` did to the breathing, in bradycardia and outside it.
    pub fn erased_breathing(&self, request: Request, buffers: &Buffers) -> [ErasedBreathing; 2] {
        let inside: Spans = buffers.bradycardias.iter().copied().collect();
        let outside = self.sittings.iter().flat_map(|&span| inside.complement(span).as_slice().to_vec()).collect();
        [inside, outside].map(|condition| {
            ErasedBreathing::within(&condition, request.raw_breaths, &buffers.breath_s, request.settings.pause_s)
        })
    }
}
