//! Draws the growth charts.

use crate::document::figure::{Axis, Curve, Figure, Layer, Plot};
use crate::document::words;
use crate::studies::Context;
use crate::studies::maturation::growth::Chart;
use crate::studies::maturation::scale::Scale;

pub(super) const AGE_LABEL: &str = "Postmenstrual age (weeks)";
/// The steps in which a centile is drawn.
const STEPS: u32 = 24;

impl Chart {
    /// Bands join the `centiles` in pairs from the outside in, and one that is left over is a line. `marks` lie on top.
    pub(super) fn figure(&self, title: String, centiles: &[f64], marks: impl IntoIterator<Item = Layer>) -> Figure {
        let [youngest, oldest] = self.ages_weeks;
        let age = |step: u32| youngest + (oldest - youngest) * f64::from(step) / f64::from(STEPS);
        let x: Vec<f64> = (0..=STEPS).map(age).collect();
        let along = |centile: f64| x.iter().map(|&age_weeks| self.value_at(age_weeks, centile)).collect();
        let (mut layers, mut rest) = (Vec::new(), centiles);
        while let [low, inner @ .., high] = rest {
            layers.push(Layer::Band { name: "Centiles".into(), x: x.clone(), low: along(*low), high: along(*high) });
            rest = inner;
        }
        let middle = |&centile: &f64| Layer::Line(Curve { name: "Centiles".into(), x: x.clone(), y: along(centile) });
        let label =
            |&centile: &f64| Layer::Label { text: ordinal(centile), x: oldest, y: self.value_at(oldest, centile) };
        layers.extend(rest.iter().map(middle).chain(marks).chain(centiles.iter().map(label)));
        let axis = Axis { logarithmic: self.scale == Scale::Log10, ..self.label.clone().into() };
        Figure::new(title, AGE_LABEL, axis, Plot::Layers(layers))
    }
}

/// Such as `3rd`, `50th` or `2.5th`.
fn ordinal(centile: f64) -> String {
    let suffix = match centile as u32 {
        whole if centile.fract() != 0.0 || whole / 10 == 1 => "th",
        whole => ["th", "st", "nd", "rd"].get(whole as usize % 10).unwrap_or(&"th"),
    };
    format!("{centile}{suffix}")
}

/// How to read a growth chart.
pub(super) fn bands(context: &Context) -> String {
    let centiles = words::list(context.study.maturation.centiles.iter().map(f64::to_string));
    format!("From bottom to top, the edges of the bands and the line mark the centiles {centiles}.")
}
