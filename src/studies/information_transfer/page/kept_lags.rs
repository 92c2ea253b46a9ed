//! How often each past value is kept: the paper's figures 2 and 4.

use super::labels::panel_title;
use crate::document::Section;
use crate::document::figure::{Axis, Figure, Heights, Plot};
use crate::studies::Context;
use crate::studies::information_transfer::kept_lags::{GroupKeptLags, KeptLags, KeptLagsComparison};

pub(super) fn figure(title: &str, kept: &KeptLags) -> Figure {
    let heights = |group: &GroupKeptLags| Heights {
        name: format!("{} (n = {})", if group.name.is_empty() { "All" } else { &group.name }, group.units),
        heights: group.of_source().iter().map(|(_, share)| 100.0 * share).collect(),
    };
    let categories = kept.of_source().iter().map(|(candidate, _)| candidate.to_string()).collect();
    let plot = Plot::Bars { categories, series: kept.groups.iter().map(heights).collect() };
    Figure::new(
        title,
        "Delay of the source value (steps)",
        Axis::between("Selected for the embedding (%)", 0.0, 102.0),
        plot,
    )
}

pub(super) fn section(panels: &[KeptLagsComparison], q_values: &[f64], context: &Context) -> Section {
    let (lag, significance) = (context.study.information_transfer.examined_lag, context.study.significance);
    let (mut figures, mut tested) = (Vec::new(), Vec::new());
    for comparison in panels {
        let title = panel_title(&comparison.panel);
        figures.push(figure(&title, &comparison.kept));
        tested.extend(comparison.test_rows.iter().map(|&(candidate, row)| (row, format!("{candidate} ({title})"))));
    }
    let differing: Vec<&str> =
        tested.iter().filter(|(row, _)| q_values[*row] < significance).map(|(_, name)| &**name).collect();
    let differing = match differing.is_empty() {
        true if tested.iter().all(|(row, _)| q_values[*row].is_nan()) => "not tested".to_owned(),
        true => "none".to_owned(),
        false => differing.join("; "),
    };
    Section::new(format!("Past values selected at lag {lag}")).figures(figures).text(format!(
        "Delays that are selected with different frequency in the groups (Kruskal-Wallis test at \
         the infant level, q < {significance}): {differing}. In the paper, all past values of RR \
         are selected about equally often, whereas for breathing mostly the first two are \
         selected, in both sleep states and at all ages."
    ))
}
