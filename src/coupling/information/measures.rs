//! The measures of one set of samples, with the chance level of their mutual information.

use rand::RngExt;

use super::histogram::{Bins, Histogram};
use super::{BinEdges, InformationSettings};
use crate::dsp::describe::median;
use crate::dsp::random::Random;
use crate::recording::{Measure, Measures};

/// Histogram measures of two series, x and y. Each array holds the value for x and then that for y.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Information {
    /// The pairs of values that the measures rest on.
    pub samples: usize,
    /// Shannon entropy.
    pub entropy_bits: [f64; 2],
    /// The entropy of the pairs.
    pub joint_entropy_bits: f64,
    /// Mutual information.
    pub mi_bits: f64,
    /// The mean mutual information after circular shifts of y.
    pub mi_chance_bits: f64,
    /// Mutual information less its chance level: near 0 for unrelated series.
    pub mi_excess_bits: f64,
    /// -sum p log q, with p from this series and q from the other, bins paired by index.
    pub cross_entropy_bits: [f64; 2],
    /// The share of this series that its cross-entropy skips, because the other has nothing in that bin.
    pub cross_entropy_skipped: [f64; 2],
}

impl Information {
    /// Each measure's own median.
    pub(super) fn median(repeats: &[Self]) -> Self {
        let of = |measure: &dyn Fn(&Self) -> f64| median(&repeats.iter().map(measure).collect::<Vec<_>>());
        Self {
            samples: of(&|found| found.samples as f64).round() as usize,
            entropy_bits: [0, 1].map(|place| of(&|found| found.entropy_bits[place])),
            joint_entropy_bits: of(&|found| found.joint_entropy_bits),
            mi_bits: of(&|found| found.mi_bits),
            mi_chance_bits: of(&|found| found.mi_chance_bits),
            mi_excess_bits: of(&|found| found.mi_excess_bits),
            cross_entropy_bits: [0, 1].map(|place| of(&|found| found.cross_entropy_bits[place])),
            cross_entropy_skipped: [0, 1].map(|place| of(&|found| found.cross_entropy_skipped[place])),
        }
    }
}

/// The table's columns, for series called `x` and `y`.
pub(super) fn columns(found: &Measure<Information>, [x, y]: [&str; 2]) -> Measures {
    let mut measures = Measures::default();
    let mut add = |name: String, measure: fn(Information) -> f64| measures.add(name, found.clone().map(measure));
    add(format!("entropy_{x}_bits"), |found| found.entropy_bits[0]);
    add(format!("entropy_{y}_bits"), |found| found.entropy_bits[1]);
    add("joint_entropy_bits".into(), |found| found.joint_entropy_bits);
    add("mi_bits".into(), |found| found.mi_bits);
    add("mi_chance_bits".into(), |found| found.mi_chance_bits);
    add("mi_excess_bits".into(), |found| found.mi_excess_bits);
    add(format!("cross_entropy_{x}_{y}_bits"), |found| found.cross_entropy_bits[0]);
    add(format!("cross_entropy_{y}_{x}_bits"), |found| found.cross_entropy_bits[1]);
    add(format!("skipped_{x}_{y}_fraction"), |found| found.cross_entropy_skipped[0]);
    add(format!("skipped_{y}_{x}_fraction"), |found| found.cross_entropy_skipped[1]);
    measures
}

/// The measures at the positions of each condition.
///
/// For the chance level the whole of y is shifted, so each condition keeps its runs and its x, and meets the y of
/// another time.
pub(super) fn measure<const CONDITIONS: usize>(
    [x, y]: [&[f64]; 2],
    conditions: [&[usize]; CONDITIONS],
    settings: &InformationSettings,
    random: &mut Random,
) -> [Information; CONDITIONS] {
    let length = y.len();
    let at = |series: &[f64], shift: usize| {
        let wrapped = |position: usize| if position < length { position } else { position - length };
        conditions
            .map(|positions| positions.iter().map(|position| series[wrapped(position + shift)]).collect::<Vec<_>>())
    };
    let x = at(x, 0);
    let x_bins = x.each_ref().map(|values| Bins::over(values, settings.bins));
    let histograms = |shift: usize| -> [Histogram; CONDITIONS] {
        let y = at(y, shift);
        let y_bins = y.each_ref().map(|values| Bins::over(values, settings.bins));
        let shared = x_bins.into_iter().chain(y_bins).fold(x_bins[0], Bins::spanning);
        std::array::from_fn(|condition| {
            let own = [x_bins[condition], y_bins[condition]];
            let bins = if settings.edges == BinEdges::Own { own } else { [shared; 2] };
            Histogram::new([&x[condition], &y[condition]], bins)
        })
    };

    let least_shift = ((settings.min_shift_s * settings.rate_hz) as usize).min(length / 4).max(1);
    let mut chance = [0.0; CONDITIONS];
    for _ in 0..settings.chance_shifts {
        for (mean, shifted) in
            chance.iter_mut().zip(histograms(random.random_range(least_shift..=length - least_shift)))
        {
            *mean += shifted.mutual_information() / settings.chance_shifts as f64;
        }
    }
    let observed = histograms(0);
    std::array::from_fn(|condition| {
        let histogram = &observed[condition];
        let cross_entropy = [0, 1].map(|place| histogram.cross_entropy(place));
        Information {
            samples: x[condition].len(),
            entropy_bits: [0, 1].map(|place| histogram.entropy(place)),
            joint_entropy_bits: histogram.joint_entropy(),
            mi_bits: histogram.mutual_information(),
            mi_chance_bits: chance[condition],
            mi_excess_bits: histogram.mutual_information() - chance[condition],
            cross_entropy_bits: cross_entropy.map(|found| found.bits),
            cross_entropy_skipped: cross_entropy.map(|found| found.skipped),
        }
    })
}
