//! Figures as the JSON that `assets/figures.js` draws.

use serde_json::{Value, json};

use super::packed::Packed;
use crate::document::figure::{Axis, Curve, Figure, Heights, Layer, Plot};
use crate::document::words::significant;

/// The figures of one page. The template places each by its number, and the script draws it there.
#[derive(Default)]
pub(super) struct Figures(Vec<Value>);

impl Figures {
    /// Keeps `figure`, and gives what the `figure` macro of `parts.html` prints.
    pub fn add(&mut self, figure: &Figure) -> Value {
        self.0.push(json!({
            "title": figure.title,
            "x": axis(&figure.x),
            "y": axis(&figure.y),
            "plot": plot(&figure.plot),
        }));
        let width = match &figure.plot {
            Plot::HeatMap(_) => "wide",
            Plot::Roc(_) => "narrow",
            Plot::Boxes { samples, .. } if samples.len() <= 4 => "narrow",
            _ => "any",
        };
        // Some captions are bare statistics, without a full stop.
        let stop = if figure.caption.ends_with('.') || figure.caption.is_empty() || figure.basis.is_empty() {
            ""
        } else {
            "."
        };
        let caption = format!("{}{stop} {}", figure.caption, figure.basis);
        json!({ "index": self.0.len() - 1, "title": figure.title, "caption": caption.trim(), "width": width })
    }

    pub fn add_all(&mut self, figures: &[Figure]) -> Value {
        figures.iter().map(|figure| self.add(figure)).collect()
    }

    pub fn into_data(self) -> Value {
        self.0.into()
    }
}

/// No more digits than a figure can show; null for what is not finite.
pub(super) fn numbers(values: &[f64]) -> Value {
    values.iter().map(|&value| significant(value, 7)).collect()
}

fn axis(axis: &Axis) -> Value {
    json!({ "label": axis.label, "logarithmic": axis.logarithmic, "range": axis.range, "whole": axis.whole })
}

fn curve(kind: &str, curve: &Curve) -> Value {
    json!({ "kind": kind, "name": curve.name, "x": numbers(&curve.x), "y": numbers(&curve.y) })
}

fn with(mut object: Value, key: &str, value: Value) -> Value {
    object[key] = value;
    object
}

fn heights(series: &[Heights]) -> Value {
    let one = |of: &Heights| json!({ "name": of.name, "heights": numbers(&of.heights) });
    series.iter().map(one).collect()
}

fn layer(layer: &Layer) -> Value {
    match layer {
        Layer::Line(line) => curve("line", line),
        Layer::Guide(line) => curve("guide", line),
        Layer::Points { points, labels } => with(curve("points", points), "labels", json!(labels)),
        Layer::Highlight(points) => curve("highlight", points),
        Layer::Doubtful(points) => curve("doubtful", points),
        Layer::ErrorBars { line, errors } => with(curve("errorBars", line), "errors", numbers(errors)),
        Layer::Band { name, x, low, high } => {
            json!({ "kind": "band", "name": name, "x": numbers(x), "low": numbers(low), "high": numbers(high) })
        }
        Layer::Label { text, x, y } => json!({ "kind": "label", "name": text, "x": x, "y": y }),
        Layer::Level { name, y } => json!({ "kind": "level", "name": name, "y": y }),
    }
}

fn plot(plot: &Plot) -> Value {
    match plot {
        Plot::Layers(layers) => json!({ "kind": "layers", "layers": layers.iter().map(layer).collect::<Value>() }),
        Plot::Histogram { edges, series } => {
            json!({ "kind": "histogram", "edges": numbers(edges), "series": heights(series) })
        }
        Plot::Bars { categories, series } => {
            json!({ "kind": "bars", "categories": categories, "series": heights(series) })
        }
        Plot::Boxes { samples, paired } => {
            let samples =
                samples.iter().map(|of| json!({ "name": of.name, "values": numbers(&of.values), "labels": of.labels }));
            json!({ "kind": "boxes", "samples": samples.collect::<Value>(), "paired": paired })
        }
        Plot::Forest { rows, no_effect } => {
            let rows = rows.iter().map(|of| {
                json!({ "label": of.label, "bounds": numbers(&[of.low, of.estimate, of.high]), "stressed": of.is_stressed })
            });
            json!({ "kind": "forest", "rows": rows.collect::<Value>(), "noEffect": no_effect })
        }
        Plot::Roc(curves) => {
            json!({ "kind": "roc", "curves": curves.iter().map(|line| curve("line", line)).collect::<Value>() })
        }
        Plot::HeatMap(map) => {
            let signal =
                |of: &Curve| json!({ "name": of.name, "x": numbers(&of.x), "y": Packed::to_levels(&of.y, 1000.0) });
            json!({
                "kind": "heatMap",
                "signals": map.signals.iter().map(signal).collect::<Value>(),
                "x": numbers(&map.x),
                "y": numbers(&map.y),
                "cells": Packed::to_levels(&map.rows.concat(), 100.0),
                "colour": axis(&map.colour),
            })
        }
    }
}
