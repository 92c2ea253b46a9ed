//! The intervals of beats and breaths, cleaned anew for each repeat and put on one grid.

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
    /// One cleaning, and its straight lines in each sitting. Any other differs from it only around its random draws.
    model: Option<(Vec<f64>, Vec<Sampled>)>,
}

impl Series {
    fn new(cleaner: Cleaner, per_second: f64, sittings: &[Span], request: Request) -> Self {
        let (mut series, settings) = (Self { cleaner, per_second, model: None }, request.settings);
        if settings.interpolation == Interpolation::Linear {
            let (mut intervals, mut lines) = (Vec::new(), vec![Sampled::default(); sittings.len()]);
            series.cleaner.clean(&mut stream(request.seed, "information model", 0), &mut intervals);
            lines
                .iter_mut()
                .enumerate()
                .for_each(|(sitting, lines)| series.resample(&intervals, sittings, sitting, settings, lines));
            series.model = Some((intervals, lines));
        }
        series
    }

    /// Puts the cleaned `intervals` of one of `sittings` on the grid, in seconds.
    fn resample(
        &self,
        intervals: &[f64],
        sittings: &[Span],
        sitting: usize,
        settings: &InformationSettings,
        grid: &mut Sampled,
    ) {
        let (span, mut values) = (sittings[sitting], std::mem::take(&mut grid.values));
        let near = span.widen(BREAK_S).select(&self.cleaner.times_s);
        let (times_s, intervals) = (&self.cleaner.times_s[near.clone()], &intervals[near.clone()]);
        if let Some((model, lines)) = &self.model {
            values.clone_from(&lines[sitting].values);
            *grid = Sampled { values, ..lines[sitting] };
            return redraw_lines(times_s, [&model[near], intervals], self.per_second, settings.longest_bridge_s, grid);
        }
        let accepted = |index: usize| intervals[index].is_finite().then(|| intervals[index] / self.per_second);
        *grid = Sampled::blank_in(values, span, settings.rate_hz);
        draw_intervals(times_s, accepted, settings.interpolation, settings.longest_bridge_s, grid);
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
        for sitting in 0..self.sittings.len() {
            self.beats.resample(rr_ms, &self.sittings, sitting, settings, rr);
            self.breaths.resample(breath_s, &self.sittings, sitting, settings, breath);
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
