//! Indices of the natural (Lacasa 2008) and horizontal (Luque 2009) visibility graphs, as Leon (2021) uses them.

mod graph;
#[cfg(test)]
mod tests;

use self::graph::Graph;
use super::Intervals;
use super::at_least;
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures};

const fn of_graph(column: &'static str, label: &'static str, meaning: &'static str) -> Definition {
    Definition::new(column, label, "", meaning).after("Leon 2021").on_request()
}

/// Each graph's indices, in the order of [`Graph::indices`].
const INDICES: [Definition; 8] = [
    of_graph(
        "vg_mean_degree",
        "VG mean degree",
        "The mean number of links per interval in the natural visibility graph (VG).",
    ),
    of_graph(
        "vg_clustering",
        "VG clustering",
        "The mean clustering coefficient of the visibility graph (VG): the proportion of pairs \
         of a node's neighbours that are linked.",
    ),
    of_graph(
        "vg_transitivity",
        "VG transitivity",
        "The proportion of all paths of two links in the visibility graph (VG) that close into a \
         triangle.",
    ),
    of_graph(
        "vg_assortativity",
        "VG assortativity",
        "The correlation between the degrees of linked nodes in the visibility graph (VG).",
    ),
    of_graph(
        "hvg_mean_degree",
        "HVG mean degree",
        "The mean degree of the horizontal visibility graph (HVG). It is 4 for random intervals, \
         and lower with ties.",
    ),
    of_graph(
        "hvg_clustering",
        "HVG clustering",
        "The mean clustering coefficient of the horizontal visibility graph (HVG). It is 0.648 \
         for random intervals.",
    ),
    of_graph(
        "hvg_transitivity",
        "HVG transitivity",
        "The transitivity of the horizontal visibility graph (HVG). It is 1/3 for random \
         intervals.",
    ),
    of_graph("hvg_assortativity", "HVG assortativity", "The assortativity of the horizontal visibility graph (HVG)."),
];

pub(crate) const FAMILY: Family = Family { name: "visibility", measures: &INDICES };

settings! {
    struct VisibilitySettings {
        /// The graphs need this many intervals (our choice).
        fewest_intervals: usize = 100, 3..=1_000_000;
    }
}

pub(super) fn add(measures: &mut Measures, intervals: &Measure<Intervals>, settings: &VisibilitySettings) {
    let runs = intervals.as_ref().map_err(Absent::clone).and_then(|intervals| {
        at_least(settings.fewest_intervals, &intervals.accepted)?;
        Ok(whole_heights(&intervals.with_gaps))
    });
    let graphs = [Graph::natural, Graph::horizontal].into_iter().flat_map(|build| {
        match runs.as_ref().map_err(Absent::clone).and_then(|runs| build(runs)) {
            Ok(graph) => graph.indices(),
            Err(absent) => std::array::from_fn(|_| Err(absent.clone())),
        }
    });
    INDICES.iter().zip(graphs).for_each(|(definition, index)| measures.add(definition.column, index));
}

/// Each unbroken run in whole microseconds, so that rounding decides no tie and no three points in a line.
///
/// A series that is too small or too large to be in milliseconds is first moved by powers of ten.
fn whole_heights(with_gaps: &[f64]) -> Vec<Vec<i64>> {
    // Intervals on a grid of 1/128 s lie halfway between two microseconds, and must all go the same way.
    const JUST_OVER_HALF: f64 = 0.505;
    let digits = with_gaps.iter().fold(1e-290, |largest, value| value.abs().max(largest)).log10().floor() as i32;
    let scale = 10f64.powi(3 + digits.clamp(2, 11) - digits);
    let runs = with_gaps.split(|value| value.is_nan());
    runs.map(|run| run.iter().map(|value| (value * scale + JUST_OVER_HALF).floor() as i64).collect()).collect()
}
