//! Transfer entropy against lag, and the share of significant estimates: the paper's figures 1 and 3.

use super::labels::panel_title;
use crate::document::Section;
use crate::document::figure::{Axis, Curve, Figure, Layer, Plot};
use crate::measures::coupling::transfer_entropy::{Convention, TRANSFER_ENTROPY};
use crate::studies::Context;
use crate::studies::information_transfer::profile::{LagSummary, PanelProfiles};

fn curve(name: &str, points: &[LagSummary], value: impl Fn(&LagSummary) -> f64) -> Curve {
    Curve::new(name, (0_u32..).map(f64::from).zip(points.iter().map(value)))
}

fn units(points: &[LagSummary]) -> usize {
    points.iter().map(|point| point.units).max().unwrap_or(0)
}

/// A line for each named profile, which starts at lag 0.
pub(super) fn figure(title: &str, lag_axis: &str, profiles: &[(&str, Vec<LagSummary>)]) -> Figure {
    let layer = |(name, points): &(&str, Vec<LagSummary>)| Layer::ErrorBars {
        line: curve(&format!("{name} (n = {})", units(points)), points, |point| point.mean_nats),
        errors: points.iter().map(|point| point.error_nats).collect(),
    };
    Figure::new(
        title,
        Axis::whole(lag_axis),
        TRANSFER_ENTROPY.heading(),
        Plot::Layers(profiles.iter().map(layer).collect()),
    )
    .basis("Points show the mean, and bars its standard error.")
}

/// The shares of significant estimates over all the profiles' units, unless none was tested.
pub(super) fn significance_figure(
    title: &str,
    lag_axis: &str,
    points: &[LagSummary],
    significance: f64,
) -> Option<Figure> {
    let line = |(place, name)| Layer::Line(curve(name, points, |point: &LagSummary| 100.0 * point.significant[place]));
    let mut layers: Vec<Layer> = ["Calibrated test", "Published test"].into_iter().enumerate().map(line).collect();
    layers.push(Layer::Level { name: "Chance".into(), y: 100.0 * significance });
    let figure = Figure::new(
        title,
        Axis::whole(lag_axis),
        Axis::between("Significant estimates (%)", 0.0, 102.0),
        Plot::Layers(layers),
    )
    .basis(format!("Lines show the mean (n = {}).", units(points)));
    points.iter().flat_map(|point| point.significant).any(|share| !share.is_nan()).then_some(figure)
}

pub(super) const ON_SIGNIFICANCE: &str = "The figures show the percentage of estimates that are significant in each surrogate test. \
     The published test reuses an embedding that was selected on the same data, so it gives too \
     many false positives. Use the calibrated test.";

pub(super) fn section(panels: &[PanelProfiles], context: &Context) -> Section {
    const AXIS: &str = "Lag (beats)";
    let (study, significance) = (&context.study.information_transfer, context.study.significance);
    let (mut means, mut shares) = (Vec::new(), Vec::new());
    for profiles in panels {
        let title = panel_title(&profiles.panel);
        means.push(figure(&title, AXIS, &profiles.by_group));
        shares.extend(significance_figure(&title, AXIS, &profiles.of_all_groups, significance));
    }
    let mut section = Section::new(format!("{} at each lag", TRANSFER_ENTROPY.label))
        .text("Points show the mean across infants, and error bars show its standard error.");
    if study.convention == Convention::Published {
        section = section.text(
            "With the published alignment of the two series, the estimate for RR → breathing \
             includes future RR intervals from lag 2 onwards. Its long plateau may therefore \
             reflect the effect of breathing on later beats, and is not evidence that the heart \
             drives breathing for that long. The convention \"causal\" uses only past values.",
        );
    }
    section = section.figures(means);
    if shares.is_empty() { section } else { section.text(ON_SIGNIFICANCE).figures(shares) }
}
