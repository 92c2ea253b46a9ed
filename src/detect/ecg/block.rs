//! Runs the detector on one block of about a minute. Blocks know nothing of each other, so they run in any order.

use std::ops::Range;

use super::design::Design;
use super::matched::Matched;
use super::quality::{LeadUp, Sighting};
use super::slope::{PAD, Slope};
use super::template::{Band, Lobe, Member, Seed, Template, densest_run};
use super::{evidence, quality, rhythm};
use crate::Result;
use crate::recording::{Signal, SourceHandle, Span, Stretch};

const BLOCK_S: f64 = 60.0;
/// What is read on each side of a block, so that its edges are judged as well as its middle.
const MARGIN_S: f64 = 3.0;
/// The middle of a block, which is enough to learn from where the ECG is plain.
const EXCERPT_S: f64 = 18.0;
/// Below this ratio of beat to noise, the template is learnt again from the beats that it found.
const FAINT: f32 = 6.0;
/// This many evenly spaced complexes that the template does not fit show that the shape has changed.
const CHANGED_SHAPE_BEATS: usize = 5;
const MOST_SPLITS: usize = 3;

pub(super) struct Block<'a> {
    stretch: &'a Stretch,
    /// The samples that it answers for.
    own: Range<u64>,
    read: Range<u64>,
}

/// The beats of one shape, including those in the margins.
pub(super) struct Section {
    /// The time that it answers for.
    pub span: Span,
    pub lobes: [Lobe; 2],
    pub beats: Vec<Beat>,
}

#[derive(Clone, Copy)]
pub(super) struct Beat {
    /// The time of the middle of the template.
    pub time_s: f64,
    pub lead_up: LeadUp,
    pub signal_to_noise: f32,
}

#[derive(Default)]
pub(super) struct Findings {
    pub span: Span,
    pub sections: Vec<Section>,
    pub dead: Vec<Span>,
}

/// Buffers that a thread keeps from block to block.
#[derive(Default)]
pub(super) struct Workspace {
    samples: Vec<f64>,
    slope: Slope,
    band: Band,
    other_band: Band,
    matched: Matched,
}

/// The blocks of a signal in time order. They lie on a grid of sample positions that cropping does not move.
pub(super) fn blocks(signal: &Signal<impl SourceHandle>) -> Vec<Block<'_>> {
    let [len, margin] = [BLOCK_S, MARGIN_S].map(|duration_s| (duration_s * signal.rate_hz) as u64);
    let mut blocks = Vec::new();
    for stretch in signal.stretches.iter().filter(|stretch| !stretch.samples.is_empty()) {
        let Range { start, end } = stretch.samples;
        for number in start / len..end.div_ceil(len) {
            let own = (number * len).max(start)..((number + 1) * len).min(end);
            // A short block at an edge reads further in, to have as many beats to learn from.
            let first = own.start.min(own.end.saturating_sub(len)).saturating_sub(margin).max(start);
            let read = first..(own.end.max(own.start + len) + margin).min(end);
            blocks.push(Block { stretch, own, read });
        }
    }
    blocks
}

impl Workspace {
    pub fn examine(&mut self, signal: &Signal<impl SourceHandle>, block: &Block, design: &Design) -> Result<Findings> {
        let time_s = |position: u64| signal.time_s(block.stretch, position);
        let span = Span::new(time_s(block.own.start), time_s(block.own.end));
        signal.read(block.read.clone(), &mut self.samples)?;
        if self.samples.len() < 2 {
            return Ok(Findings { span, ..Findings::default() });
        }
        self.slope.load(&mut self.samples, time_s(block.read.start), design);
        let mut sections = Vec::new();
        match self.follow_excerpt(design) {
            Some((template, sightings)) if self.leaves_nothing_out(&sightings, design) => {
                sections.push(self.section(&template, &sightings, span, design));
            }
            first_try => {
                self.find_seeds(design);
                let all = 0..self.band.seeds.len();
                match first_try
                    .filter(|(_, found)| !found.is_empty() && self.other_shape(all.clone(), found, design).is_none())
                {
                    Some((template, sightings)) => sections.push(self.section(&template, &sightings, span, design)),
                    None => self.add_sections(all, MOST_SPLITS, span, design, &mut sections),
                }
            }
        }
        Ok(Findings { span, sections, dead: self.slope.dead.inside(span).collect() })
    }

    /// Follows a template from the middle of the block through all of it.
    fn follow_excerpt(&mut self, design: &Design) -> Option<(Template, Vec<Sighting>)> {
        let (len, excerpt_len) = (self.slope.values.len(), design.samples(EXCERPT_S) + 2 * PAD);
        let excerpt = &self.slope.values[len.checked_sub(excerpt_len)? / 2..][..excerpt_len];
        self.band.load(excerpt, &design.band_taps, design);
        let template = self.band.is_plain(design).then(|| self.band.learn(&self.band.seeds, excerpt, design))??;
        Some(self.follow_and_relearn(template, PAD..len - PAD, design))
    }

    /// Whether well-fitting beats fill the block, so that there is no room for another shape.
    fn leaves_nothing_out(&self, sightings: &[Sighting], design: &Design) -> bool {
        let fitting = well_fitting(sightings);
        let ends = fitting.clone().chain([self.slope.values.len() - PAD]);
        [PAD].into_iter().chain(fitting).zip(ends).all(|(start, end)| end.saturating_sub(start) < design.samples(1.2))
    }

    fn find_seeds(&mut self, design: &Design) {
        let slope = &self.slope.values;
        self.band.load(slope, &design.band_taps, design);
        let (count, blunt) = (self.band.seeds.len(), self.band.is_blunt(design));
        if blunt || count * design.samples(1.0) < slope.len() {
            self.other_band.load(slope, &design.upper_band_taps, design);
            if self.other_band.seeds.len() > if blunt { count * 2 / 5 } else { count * 3 / 2 } {
                std::mem::swap(&mut self.band, &mut self.other_band);
            }
        }
    }

    /// Follows one template through a run of seeds, or splits the run where the complex changes its shape.
    fn add_sections(
        &mut self,
        run: Range<usize>,
        splits_left: usize,
        block_span: Span,
        design: &Design,
        sections: &mut Vec<Section>,
    ) {
        let (seeds, len) = (&self.band.seeds, self.slope.values.len());
        let [start, end] = [run.start, run.end].map(|seed| match seed {
            0 => 0,
            _ if seed == seeds.len() => len,
            _ => (seeds[seed - 1].position + seeds[seed].position) / 2,
        });
        let [start_s, end_s] = [start, end].map(|position| self.slope.time_s(position as f64, design));
        let span = block_span.intersect(Span::new(start_s, end_s));
        if span.is_empty() {
            return;
        }
        let margin = design.samples(MARGIN_S);
        let range = start.saturating_sub(margin).max(PAD)..(end + margin).min(len - PAD);
        let template = self.band.learn(&seeds[run.clone()], &self.slope.values, design);
        let found = template.map(|template| self.follow_and_relearn(template, range, design));

        let sightings = found.as_ref().map_or(&[][..], |(_, sightings)| sightings);
        if let Some(other) = self.other_shape(run.clone(), sightings, design).filter(|_| splits_left > 0) {
            let middle = run.start.midpoint(run.end);
            let cuts = if other == run { [middle, middle] } else { [other.start, other.end] };
            for part in [run.start..cuts[0], cuts[0]..cuts[1], cuts[1]..run.end] {
                self.add_sections(part, splits_left - 1, block_span, design, sections);
            }
        } else if let Some((template, sightings)) = found {
            sections.push(self.section(&template, &sightings, span, design));
        }
    }

    /// `sightings` must be the last that were followed, since their times come from the filter's output.
    fn section(&self, template: &Template, sightings: &[Sighting], span: Span, design: &Design) -> Section {
        let beat = |&Sighting { candidate, lead_up, signal_to_noise }: &Sighting| {
            let time_s = self.slope.time_s(self.matched.refine(candidate.peak.position), design);
            Beat { time_s, lead_up, signal_to_noise }
        };
        Section { span, lobes: template.lobes(design), beats: sightings.iter().map(beat).collect() }
    }

    /// A run of seeds that come like beats, but that the template fits badly or not at all.
    fn other_shape(&self, run: Range<usize>, sightings: &[Sighting], design: &Design) -> Option<Range<usize>> {
        let seeds = &self.band.seeds[run.clone()];
        let near = design.samples(0.06);
        let mut fitting = well_fitting(sightings).peekable();
        let mut fits = |seed: &Seed| {
            while fitting.next_if(|position| position + near < seed.position).is_some() {}
            fitting.peek().is_some_and(|&position| position < seed.position + near)
        };
        let unexplained = densest_run(seeds.iter().map(|seed| !fits(seed)));
        let in_step = seeds[unexplained.clone()].windows(3).map(|three| {
            let [first, second] = [0, 1].map(|index| three[index + 1].position - three[index].position);
            10 * first.abs_diff(second) < first
        });
        (densest_run(in_step).len() >= CHANGED_SHAPE_BEATS)
            .then(|| run.start + unexplained.start..run.start + unexplained.end)
    }

    fn follow_and_relearn(
        &mut self,
        template: Template,
        range: Range<usize>,
        design: &Design,
    ) -> (Template, Vec<Sighting>) {
        let sightings = self.follow(&template, range.clone(), design);
        if 4 * sightings.iter().filter(|sighting| sighting.signal_to_noise > FAINT).count() < sightings.len() {
            let positions = sightings.iter().map(|sighting| sighting.candidate.peak.position);
            let members: Vec<Member> =
                positions.map(|position| Member { position, size: self.matched.fit[position] }).collect();
            if let Some(better) = Template::from_members(&members, &self.slope.values, design) {
                let sightings = self.follow(&better, range, design);
                return (better, sightings);
            }
        }
        (template, sightings)
    }

    fn follow(&mut self, template: &Template, range: Range<usize>, design: &Design) -> Vec<Sighting> {
        self.matched.load(&self.slope.values, template, range, design);
        let candidates = evidence::weigh(&self.matched.peaks(&self.slope, design), design);
        quality::believable(&rhythm::likeliest(&candidates, design), &candidates, &self.matched, design)
    }
}

/// The positions of the beats that have the template's shape.
fn well_fitting(sightings: &[Sighting]) -> impl Iterator<Item = usize> + Clone {
    sightings.iter().map(|sighting| sighting.candidate.peak).filter(|peak| peak.misfit < 2.0).map(|peak| peak.position)
}
