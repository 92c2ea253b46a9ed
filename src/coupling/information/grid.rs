//! The intervals of beats and breaths, cleaned anew for each repeat and put on one grid.

use super::sampling::Samples;
use super::{InformationSettings, Request};
use crate::coupling::{BREAK_S, sittings};
use crate::detect::clean::{Cleaner, CleaningSettings};
use crate::detect::resample::draw_intervals;
use crate::dsp::random::Random;
use crate::recording::{Sampled, Span};

/// What the repeats share.
pub(super) struct Intervals {
    beats: Cleaner,
    breaths: Cleaner,
    sittings: Vec<Span>,
}

/// Memory that is kept from repeat to repeat, since fresh pages would cost more than the work done in them.
#[derive(Default)]
pub(super) struct Buffers {
    rr_ms: Vec<f64>,
    breath_s: Vec<f64>,
    on_grid: [Sampled; 2],
    samples: Samples,
}

impl Intervals {
    pub fn new(request: Request) -> Self {
        let cleaning = CleaningSettings { method: request.settings.cleaning, ..request.cleaning.clone() };
        let beats = Cleaner::of_beats(request.raw_beats, &cleaning);
        let breaths = Cleaner::of_breaths(request.raw_breaths, &cleaning);
        Self { sittings: sittings(&beats.times_s).collect(), beats, breaths }
    }

    pub fn cleaned_samples<'a>(
        &self,
        settings: &InformationSettings,
        random: &mut Random,
        buffers: &'a mut Buffers,
    ) -> &'a Samples {
        let Buffers { rr_ms, breath_s, on_grid: [rr, breath], samples } = buffers;
        self.beats.clean(random, rr_ms);
        self.breaths.clean(random, breath_s);
        samples.clear();
        for &span in &self.sittings {
            let resample = |times_s: &[f64], intervals: &[f64], per_second: f64, series: &mut Sampled| {
                let near = span.widen(BREAK_S).select(times_s);
                let (times_s, intervals) = (&times_s[near.clone()], &intervals[near]);
                let accepted = |index: usize| intervals[index].is_finite().then(|| intervals[index] / per_second);
                *series = Sampled::blank_in(std::mem::take(&mut series.values), span, settings.rate_hz);
                draw_intervals(times_s, accepted, settings.interpolation, settings.longest_bridge_s, series);
            };
            resample(&self.beats.times_s, rr_ms, 1000.0, rr);
            resample(&self.breaths.times_s, breath_s, 1.0, breath);
            samples.append(&rr.values, &breath.values, settings.bradycardia_rr_ms / 1000.0);
        }
        samples
    }
}
