//! Counts and sums of the cells of R2(t, f), by band.

use rayon::prelude::*;

use super::correlation::{Cells, FilterBank, LANES, Overlap, Place};
use super::{TimeFrequencySettings, pieces, shift};
use crate::{Progress, Result};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Tally {
    pub cells: usize,
    pub sum: f64,
    /// The number of cells above each threshold.
    pub above: Vec<usize>,
}

/// Two series that are short enough to be filtered whole.
struct Piece<'a> {
    pair: [&'a [f64]; 2],
    overlaps: Vec<Overlap>,
    /// How many of `overlaps`, from the first, are not shifted.
    observed: usize,
}

/// One tally a band over all the stretches, and one over their shifts by at least `least_shift`.
///
/// `progress` is only checked.
pub(super) fn tally(
    bank: &FilterBank,
    stretches: &[[&[f64]; 2]],
    least_shift: usize,
    settings: &TimeFrequencySettings,
    progress: &Progress,
) -> Result<[Vec<Tally>; 2]> {
    let nothing = Tally { cells: 0, sum: 0.0, above: vec![0; settings.thresholds.len()] };
    let blank = vec![nothing; settings.band_edges_hz.len() - 1];
    let band_of = |frequency_hz: &f64| {
        // The allowance puts a filter that lies on an edge but for rounding into the band above.
        let edges_below = settings.band_edges_hz.partition_point(|edge_hz| *edge_hz <= frequency_hz + 1e-9);
        edges_below.checked_sub(1).filter(|&band| band < blank.len())
    };
    let bands: Vec<Option<usize>> = bank.frequencies_hz.iter().map(band_of).collect();

    let tally_piece = |piece: &Piece| {
        progress.check()?;
        let mut tallies = [blank.clone(), blank.clone()];
        bank.correlate(piece.pair, &piece.overlaps, |Place { overlap, first_frequency }, cells| {
            let tallies = &mut tallies[usize::from(overlap >= piece.observed)];
            let (defined, sums) = (count_above(cells, -1.0), sums(cells));
            let above: Vec<_> = settings.thresholds.iter().map(|&threshold| count_above(cells, threshold)).collect();
            for (lane, band) in bands[first_frequency..].iter().take(LANES).enumerate() {
                let Some(band) = *band else { continue };
                tallies[band].add(defined[lane], sums[lane], above.iter().map(|counts| counts[lane]));
            }
        });
        Ok(tallies)
    };
    let pieces: Vec<Piece> = stretches
        .iter()
        .flat_map(|&pair| pieces_of(pair, bank.margin(), least_shift, settings.chance_shifts))
        .collect();
    let mut totals = [blank.clone(), blank.clone()];
    for tallies in pieces.par_iter().map(tally_piece).collect::<Result<Vec<_>>>()? {
        for (total, Tally { cells, sum, above }) in totals.iter_mut().flatten().zip(tallies.into_iter().flatten()) {
            total.add(cells, sum, above.into_iter());
        }
    }
    Ok(totals)
}

/// A stretch that fits in one piece shares its filtering with its shifts.
fn pieces_of(pair: [&[f64]; 2], margin: usize, least_shift: usize, shifts: usize) -> Vec<Piece<'_>> {
    let length = pair[0].len();
    let shifted = (0..shifts).filter_map(|index| shift(length, least_shift, index, shifts)).flatten();
    let overlaps: Vec<Overlap> = std::iter::once(Overlap::unshifted(length)).chain(shifted).collect();
    if pieces(length, margin).count() <= 1 {
        return vec![Piece { pair, overlaps, observed: 1 }];
    }
    let cut_up = |(number, overlap): (usize, &Overlap)| {
        let whole = overlap.of(pair);
        pieces(overlap.x.len(), margin).map(move |part| Piece {
            pair: whole.map(|series| &series[part.clone()]),
            overlaps: vec![Overlap::unshifted(part.len())],
            observed: usize::from(number == 0),
        })
    };
    overlaps.iter().enumerate().flat_map(cut_up).collect()
}

impl Tally {
    fn add(&mut self, cells: usize, sum: f64, above: impl Iterator<Item = usize>) {
        self.cells += cells;
        self.sum += sum;
        self.above.iter_mut().zip(above).for_each(|(total, count)| *total += count);
    }
}

fn count_above(cells: &[Cells], threshold: f64) -> [usize; LANES] {
    let mut counts = [0; LANES];
    for at_time in cells {
        counts.iter_mut().zip(at_time).for_each(|(count, &cell)| *count += usize::from(cell > threshold));
    }
    counts
}

fn sums(cells: &[Cells]) -> Cells {
    let mut sums = [0.0; LANES];
    for at_time in cells {
        // The maximum of NaN and 0 is 0.
        sums.iter_mut().zip(at_time).for_each(|(sum, cell)| *sum += cell.max(0.0));
    }
    sums
}
