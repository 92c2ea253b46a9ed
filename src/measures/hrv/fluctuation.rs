//! Detrended fluctuation analysis (Peng 1995).

use super::line::Line;
use super::{Intervals, at_least, spread};
use crate::dsp::describe::mean;
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures};

pub(crate) const ALPHA1: Definition = Definition::new(
    "dfa_alpha1",
    "DFA α1",
    "",
    "The short-term scaling exponent of detrended fluctuation analysis: 0.5 for white noise, 1 \
     for 1/f noise and 1.5 for Brownian noise.",
)
.after("Peng 1995");
pub(crate) const ALPHA2: Definition = Definition::new(
    "dfa_alpha2",
    "DFA α2",
    "",
    "The long-term scaling exponent, over tens to hundreds of beats. It is interpreted in the \
     same way as α1.",
)
.after("Peng 1995");

pub(crate) const FAMILY: Family = Family { name: "fluctuation", measures: &[ALPHA1, ALPHA2] };

/// A line through fewer points leaves no residual.
pub(super) const SMALLEST_BOX: usize = 3;

/// A fluctuation below this share of the series' standard deviation is rounding.
const NO_FLUCTUATION: f64 = 1e-7;

/// NeuroKit2 drops a box that leaves no more than this share of the largest residual variance.
const FLAT_BOX: f64 = 1e-8;

choices! {
    /// How boxes are sized and placed.
    pub(crate) enum Convention {
        Peng = "peng",
        Neurokit = "neurokit",
    }
}

settings! {
    struct FluctuationSettings {
        /// The smallest and largest box of `dfa_alpha1`, in beats (Beuchée 2009).
        alpha1_beats: [usize; 2] = [4, 40];
        /// The smallest and largest box of `dfa_alpha2`, in beats (Beuchée 2009).
        alpha2_beats: [usize; 2] = [40, 1000];
        /// The number of box sizes per octave.
        sizes_per_octave: usize = 8, 1..=64;
        /// A size is used if the window contains this many boxes of it.
        fewest_boxes: usize = 4, 1..=1000;
        /// An exponent is given if the window contains this many of its smallest boxes.
        fewest_smallest_boxes: usize = 10, 1..=1000;
        /// "peng" uses non-overlapping boxes. "neurokit" uses every size, overlaps boxes by half and drops those that a
        /// line fits exactly, as NeuroKit2 does.
        convention: Convention = Convention::Peng;
    }
    check = |settings| [settings.alpha1_beats, settings.alpha2_beats].into_iter().try_for_each(check_boxes);
}

impl FluctuationSettings {
    /// The sizes from `smallest` to `largest` that are used on this many intervals.
    pub(crate) fn box_sizes(&self, [smallest, largest]: [usize; 2], intervals: usize) -> Vec<usize> {
        match self.convention {
            Convention::Peng => box_sizes(smallest, largest.min(intervals / self.fewest_boxes), self.sizes_per_octave),
            // It counts the beats, which are one more.
            Convention::Neurokit => (smallest..=largest.min((intervals + 1) / self.fewest_boxes))
                .take_while(|&size| size < intervals)
                .collect(),
        }
    }
}

pub(super) fn check_boxes([smallest, largest]: [usize; 2]) -> Result<(), String> {
    if SMALLEST_BOX <= smallest && smallest < largest {
        return Ok(());
    }
    Err(format!("boxes run from {smallest} to {largest}; give a smallest of {SMALLEST_BOX} or more, then a larger one"))
}

/// A scaling exponent from detrended fluctuation analysis, with the points behind it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fluctuation {
    /// The slope of ln F on ln size.
    pub alpha: f64,
    /// The fitted line is ln F = `intercept` + `alpha` ln size.
    pub intercept: f64,
    /// The box sizes used, ascending.
    pub box_sizes: Vec<usize>,
    /// F at each size, in the unit of the series.
    pub fluctuations: Vec<f64>,
}

/// The short-range and the long-range fit.
pub(super) fn fits(intervals: &Measure<Intervals>, settings: &FluctuationSettings) -> [Measure<Fluctuation>; 2] {
    let fit = |boxes| fit(&intervals.as_ref().map_err(Absent::clone)?.accepted, boxes, settings);
    [settings.alpha1_beats, settings.alpha2_beats].map(fit)
}

/// Returns the largest box used.
pub(super) fn add(
    measures: &mut Measures,
    intervals: &Measure<Intervals>,
    settings: &FluctuationSettings,
) -> Option<usize> {
    let fits = fits(intervals, settings);
    let largest_box = fits.iter().flatten().filter_map(|fit| fit.box_sizes.last().copied()).max();
    for (name, fit) in [ALPHA1.column, ALPHA2.column].into_iter().zip(fits) {
        measures.add(name, fit.map(|fit| fit.alpha));
    }
    largest_box
}

pub(super) fn fit(
    values: &[f64],
    [smallest, largest]: [usize; 2],
    settings: &FluctuationSettings,
) -> Measure<Fluctuation> {
    at_least(smallest.saturating_mul(settings.fewest_smallest_boxes), values)?;
    let spread = spread(values)?;
    let box_sizes = settings.box_sizes([smallest, largest], values.len());
    if box_sizes.len() < 2 {
        return Err(Absent::new("fewer than two box sizes fit"));
    }
    let (mean, mut sum) = (mean(values), 0.0);
    let summed = values.iter().map(|value| {
        sum += value - mean;
        sum
    });
    let profile: Vec<f64> = summed.collect();
    let fluctuations: Vec<f64> =
        box_sizes.iter().map(|&size| fluctuation(&profile, size, settings.convention)).collect();
    if fluctuations.iter().any(|&fluctuation| fluctuation <= NO_FLUCTUATION * spread) {
        return Err(Absent::new("no fluctuation is left at some box size"));
    }
    let points = box_sizes.iter().zip(&fluctuations).map(|(&size, found)| ((size as f64).ln(), found.ln(), 1.0));
    let Line { slope, intercept } = Line::through(points);
    Ok(Fluctuation { alpha: slope, intercept, box_sizes, fluctuations })
}

fn box_sizes(smallest: usize, largest: usize, per_octave: usize) -> Vec<usize> {
    let sizes = (0..).map(|step| (smallest as f64 * (f64::from(step) / per_octave as f64).exp2()).round() as usize);
    let mut sizes: Vec<usize> = sizes.take_while(|&size| size <= largest).collect();
    sizes.dedup();
    sizes
}

/// The root mean square distance of `profile` from a line in each whole box.
fn fluctuation(profile: &[f64], size: usize, convention: Convention) -> f64 {
    let times: Vec<f64> = (0..size).map(|index| index as f64 - (size - 1) as f64 / 2.0).collect();
    let time_squares: f64 = times.iter().map(|time| time * time).sum();
    let squared_residuals = |values: &[f64]| {
        let points = || values.iter().zip(&times);
        let (sum, moment) =
            points().fold((0.0, 0.0), |(sum, moment), (value, time)| (sum + value, moment + value * time));
        let (level, slope) = (sum / size as f64, moment / time_squares);
        points().map(|(value, time)| (value - level - slope * time).powi(2)).sum::<f64>()
    };
    if convention == Convention::Neurokit {
        let starts = (0..profile.len() - size).step_by(size / 2);
        let mut squares: Vec<f64> = starts.map(|start| squared_residuals(&profile[start..][..size])).collect();
        let largest = squares.iter().copied().fold(0.0, f64::max);
        squares.retain(|&sum| sum > FLAT_BOX * largest);
        return (squares.iter().sum::<f64>() / (size * squares.len().max(1)) as f64).sqrt();
    }
    let covered = profile.len() / size * size;
    (profile.chunks_exact(size).map(squared_residuals).sum::<f64>() / covered as f64).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn box_sizes_grow_by_eighths_of_an_octave_without_repeats() {
        assert_eq!(box_sizes(4, 20, 8), [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 16, 17, 19]);
    }
}
