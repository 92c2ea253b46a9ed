//! What mutual information comes to when the two series are unrelated.

use std::cmp::Ordering;

use rand::RngExt;

use super::InformationSettings;
use super::histogram::{Bins, Histogram};
use super::sampling::Run;
use crate::dsp::describe::mean;
use crate::dsp::random::Random;
use crate::recording::{Absent, Measure};

/// The mean mutual information of two whole series, of at least two values, after circular shifts of y.
pub(super) fn after_shifts(
    [x, y]: [&[f64]; 2],
    bins: [Bins; 2],
    settings: &InformationSettings,
    random: &mut Random,
) -> f64 {
    let least = ((settings.min_shift_s * settings.rate_hz) as usize).min(y.len() / 4).max(1);
    let mut shifted = || {
        let (early, late) = y.split_at(random.random_range(least..=y.len() - least));
        Histogram::new([x, &[late, early].concat()], bins).mutual_information()
    };
    (0..settings.chance_shifts).map(|_| shifted() / settings.chance_shifts as f64).sum()
}

/// How often [`loss_by_exchange`] pairs so many runs anew.
pub(crate) fn exchanges(runs: usize, settings: &InformationSettings) -> usize {
    runs.saturating_sub(1).min(settings.chance_shifts)
}

/// The mutual information that is lost, on average, when each run's x meets the y of another run.
///
/// The two runs are aligned at their starts, and the information before and after the exchange is taken over the
/// instants that both have. So y never comes from outside the condition, and whatever it does in every run alike is
/// not lost. All runs take the y of the run that is the same number of places later, which keeps slow drifts.
pub(super) fn loss_by_exchange(
    [x, y]: [&[f64]; 2],
    runs: &[Run],
    bins: [Bins; 2],
    settings: &InformationSettings,
    random: &mut Random,
) -> Measure {
    if runs.len() < 2 {
        return Err(Absent::new("the chance level needs two separate bradycardias"));
    }
    let (mut losses, mut most_shared) = (Vec::new(), 0);
    // Each sample meets many others, so its bins are found once, and kept close together.
    let binned = |run: &Run| -> Vec<Binned> {
        let [x_bins, y_bins] = bins;
        run.iter()
            .map(|&at| Binned { since_start: at - run[0], x: x_bins.index(x[at]), y: y_bins.index(y[at]) })
            .collect()
    };
    let (runs, count): (Vec<_>, _) = (runs.iter().map(binned).collect(), bins[0].count());
    for places in rand::seq::index::sample(random, runs.len() - 1, exchanges(runs.len(), settings)) {
        let [mut before, mut after] = [(); 2].map(|()| vec![0; count * count]);
        for (own, other) in runs.iter().zip(runs[places + 1..].iter().chain(&runs)) {
            for (own, other) in shared_instants(own, other) {
                before[own.x * count + own.y] += 1;
                after[own.x * count + other.y] += 1;
            }
        }
        most_shared = most_shared.max(before.iter().sum());
        let [before, after] = [before, after].map(|joint| Histogram::of_counts(joint, count).mutual_information());
        losses.push(before - after);
    }
    if most_shared < settings.min_samples {
        return Err(Absent::new("the bradycardias are too short or too unequal in length for a chance level"));
    }
    Ok(mean(&losses))
}

/// A sample's place in its run, and its bins.
#[derive(Clone, Copy)]
struct Binned {
    since_start: usize,
    x: usize,
    y: usize,
}

/// The pairs of samples that lie equally far from the starts of their runs.
fn shared_instants<'a>(first: &'a [Binned], second: &'a [Binned]) -> impl Iterator<Item = (Binned, Binned)> + 'a {
    let (mut in_first, mut in_second) = (0, 0);
    std::iter::from_fn(move || {
        loop {
            let pair = (*first.get(in_first)?, *second.get(in_second)?);
            let order = pair.0.since_start.cmp(&pair.1.since_start);
            in_first += usize::from(order.is_le());
            in_second += usize::from(order.is_ge());
            if order == Ordering::Equal {
                return Some(pair);
            }
        }
    })
}
