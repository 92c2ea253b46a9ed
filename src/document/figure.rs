//! Figures as data: what to draw, leaving how to the report. NaN is a missing value, and breaks a line.

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub title: String,
    /// How to read it; may be empty.
    pub caption: String,
    /// What it rests on, such as the number of infants. It follows the caption, so that a saved figure stands alone.
    pub basis: String,
    pub x: Axis,
    pub y: Axis,
    pub plot: Plot,
}

impl Figure {
    pub fn new(title: impl Into<String>, x: impl Into<Axis>, y: impl Into<Axis>, plot: Plot) -> Self {
        Self { title: title.into(), caption: String::new(), basis: String::new(), x: x.into(), y: y.into(), plot }
    }

    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    pub fn basis(self, basis: impl Into<String>) -> Self {
        Self { basis: basis.into(), ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    /// Plain words with the unit.
    pub label: String,
    pub logarithmic: bool,
    /// In the data's own units, also on a logarithmic axis; `None` fits the data.
    pub range: Option<[f64; 2]>,
    /// Its values are whole numbers, so no tick lies between them.
    pub whole: bool,
}

impl Axis {
    pub fn logarithmic(label: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::from(label.into()) }
    }

    pub fn whole(label: impl Into<String>) -> Self {
        Self { whole: true, ..Self::from(label.into()) }
    }

    pub fn between(label: impl Into<String>, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..Self::from(label.into()) }
    }
}

impl From<String> for Axis {
    fn from(label: String) -> Self {
        Self { label, ..Self::default() }
    }
}

impl From<&str> for Axis {
    fn from(label: &str) -> Self {
        label.to_owned().into()
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Plot {
    /// Layers over two numeric axes, the first at the back: scatter plots, lines, growth charts, time courses.
    Layers(Vec<Layer>),
    /// Overlaid histograms on shared bins. `edges` has one entry more than each series has heights.
    Histogram { edges: Vec<f64>, series: Vec<Heights> },
    /// Bars side by side within each category.
    Bars { categories: Vec<String>, series: Vec<Heights> },
    /// A box for each sample, with every value as a point. If `paired`, lines join the values at the same position.
    Boxes { samples: Vec<Sample>, paired: bool },
    /// Estimates with their intervals along `x`, one below the other, and a line at the value of no effect.
    Forest { rows: Vec<ForestRow>, no_effect: f64 },
    /// Sensitivity (`y`) against one minus specificity (`x`), in a square with the diagonal of chance.
    Roc(Vec<Curve>),
    /// A map under signals that share its `x` axis.
    HeatMap(HeatMap),
}

/// Layers and series with the same name share a colour and a legend entry; those with an empty name have no entry.
#[derive(Clone, Debug)]
pub(crate) enum Layer {
    Line(Curve),
    /// A dashed neutral line to compare with, such as the line of identity.
    Guide(Curve),
    /// Markers. `labels` is empty, or names each point on hovering, and the figure then gives their number.
    Points {
        points: Curve,
        labels: Vec<String>,
    },
    /// Large markers that stand out from the rest, such as one infant on a growth chart.
    Highlight(Curve),
    /// Hollow grey markers, for values that should not be relied on.
    Doubtful(Curve),
    /// A line with markers, and a bar of plus and minus `errors` at each.
    ErrorBars {
        line: Curve,
        errors: Vec<f64>,
    },
    /// A translucent area, such as that between two centiles.
    Band {
        name: String,
        x: Vec<f64>,
        low: Vec<f64>,
        high: Vec<f64>,
    },
    /// A few letters to the right of a point, such as the number of a centile at the end of its line.
    Label {
        text: String,
        x: f64,
        y: f64,
    },
    /// A dashed horizontal line across the plot, such as a cut or a chance level.
    Level {
        name: String,
        y: f64,
    },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    pub name: String,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Curve {
    pub fn new(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (x, y) = points.into_iter().unzip();
        Self { name: name.into(), x, y }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ForestRow {
    pub label: String,
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
    pub is_stressed: bool,
}

/// One series of a histogram or a bar chart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heights {
    pub name: String,
    pub heights: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sample {
    pub name: String,
    pub values: Vec<f64>,
    /// Empty, or names each value on hovering.
    pub labels: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct HeatMap {
    /// Each has a strip of its own above the map, labelled with its name.
    pub signals: Vec<Curve>,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// A row for each `y`, of a value for each `x`.
    pub rows: Vec<Vec<f64>>,
    pub colour: Axis,
}
