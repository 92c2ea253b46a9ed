//! Every measure. Reports and studies take their labels, units and meanings from here.

use super::coupling::{information, prsa, rsa, synchronisation, time_frequency, transfer_entropy};
use super::definition::{Definition, Family};
use super::hrv::{
    asymmetry, characteristics, decelerations, entropy, fluctuation, fragmentation, geometric, leaders, long_term,
    spectrum, time_domain, visibility,
};
use super::trends::{burden, correlation, levels, oxygenation};
use super::{Selection, breathing};

/// The columns of `hrv.csv`, in the order of a report.
const VARIABILITY: &[Family] = &[
    time_domain::FAMILY,
    long_term::FAMILY,
    geometric::FAMILY,
    asymmetry::FAMILY,
    fragmentation::FAMILY,
    entropy::FAMILY,
    fluctuation::FAMILY,
    spectrum::FAMILY,
    leaders::FAMILY,
    characteristics::FAMILY,
    decelerations::FAMILY,
    visibility::FAMILY,
];
const COUPLING: [Family; 6] = [
    information::FAMILY,
    transfer_entropy::FAMILY,
    time_frequency::FAMILY,
    synchronisation::FAMILY,
    rsa::FAMILY,
    prsa::FAMILY,
];
const TRENDS: [Family; 4] = [levels::FAMILY, correlation::FAMILY, oxygenation::FAMILY, burden::FAMILY];

fn families() -> impl Iterator<Item = &'static Family> {
    VARIABILITY.iter().chain([&breathing::FAMILY]).chain(&COUPLING).chain(&TRENDS)
}

pub(super) fn measures() -> impl Iterator<Item = (&'static Family, &'static Definition)> {
    families().flat_map(|family| family.measures.iter().map(move |measure| (family, measure)))
}

/// The first definition that fits, so a column's own comes before a pattern that would fit it too.
pub(crate) fn find(column: &str) -> Option<&'static Definition> {
    families().flat_map(|family| family.measures).find(|measure| measure.is_column(column))
}

pub(crate) fn family_of(column: &str) -> Option<&'static str> {
    measures().find(|(_, measure)| measure.is_column(column)).map(|(family, _)| family.name)
}

/// Whether a column holds a measure, rather than saying where or how it was taken.
pub(crate) fn is_measure(column: &str) -> bool {
    find(column).is_some()
}

/// Whether a column holds a measure of which a summary gives the median over the windows.
pub(crate) fn is_windowed(column: &str) -> bool {
    is_measure(column) && !TRENDS.iter().flat_map(|family| family.measures).any(|measure| measure.is_column(column))
}

/// Whether a column holds a measure that `selection` chooses.
pub(crate) fn is_chosen(column: &str, selection: &Selection) -> bool {
    families().any(|family| selection.has_column(family, column))
}

/// The names in `selection` that choose no measure of heart-rate variability.
pub(crate) fn outside_variability(selection: &Selection) -> Vec<&str> {
    let is_outside = |name: &&str| !VARIABILITY.iter().any(|family| Selection::of(name).has_family(family));
    selection.names().filter(is_outside).collect()
}

/// The measures of heart-rate variability that a recording's report shows.
pub(crate) fn reported_variability() -> impl Iterator<Item = &'static Definition> {
    VARIABILITY.iter().flat_map(|family| family.measures).filter(|measure| measure.is_reported)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measures::hrv::{self, HrvSettings};

    #[test]
    fn each_measure_is_declared_once_and_explained() {
        for family in families() {
            for measure in family.measures {
                assert_eq!(find(&measure.column_with("x")), Some(measure), "{}", family.name);
                assert!(!measure.label.is_empty() && measure.meaning.ends_with('.'), "{}", measure.column);
            }
        }
    }

    #[test]
    fn the_variability_table_and_the_catalogue_hold_the_same_measures() {
        let mut settings = HrvSettings::default();
        settings.leaders.moments = vec![2.0];
        settings.time_domain.pnn_ms.push(25);
        let columns = hrv::columns(&settings);
        columns.iter().for_each(|column| assert!(is_measure(column), "{column} is not declared"));
        for measure in VARIABILITY.iter().flat_map(|family| family.measures) {
            assert!(columns.iter().any(|column| measure.is_column(column)), "{} is not computed", measure.column);
        }
    }
}
