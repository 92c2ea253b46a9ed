//! What a measure is called and what it means. Each is declared once, beside the code that computes it.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Definition {
    /// A `*` stands for a part that the settings or the input choose, such as the scale in `mse_*`.
    pub column: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    pub scale: Scale,
    /// One or two plain sentences.
    pub meaning: &'static str,
    /// Author and year; empty for a textbook statistic.
    pub source: &'static str,
    /// Whether a recording's report shows it. The tables always do.
    pub is_reported: bool,
    /// Whether it is measured without being asked for by `--measures`.
    pub is_default: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scale {
    Linear,
    /// It ranges over powers of ten.
    Logarithmic,
    /// From 0 to 1.
    Share,
}

impl Scale {
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Logarithmic => "logarithmic",
            Self::Share => "share",
        }
    }
}

/// Measures that are computed together. `--measures` takes its name.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Family {
    pub name: &'static str,
    pub measures: &'static [Definition],
}

impl Definition {
    pub const fn new(column: &'static str, label: &'static str, unit: &'static str, meaning: &'static str) -> Self {
        Self { column, label, unit, scale: Scale::Linear, meaning, source: "", is_reported: true, is_default: true }
    }

    pub const fn on(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    pub const fn after(self, source: &'static str) -> Self {
        Self { source, ..self }
    }

    pub const fn only_in_tables(self) -> Self {
        Self { is_reported: false, ..self }
    }

    /// Leaves it out of the default measures, as suits one that is slow or needs a long window.
    pub const fn on_request(self) -> Self {
        Self { is_default: false, ..self }
    }

    /// The label with its unit, for a table or an axis.
    pub fn heading(&self) -> String {
        if self.unit.is_empty() { self.label.to_owned() } else { format!("{} ({})", self.label, self.unit) }
    }

    /// Its column, with `part` in the place of the `*`.
    pub fn column_with(&self, part: impl std::fmt::Display) -> String {
        self.column.replace('*', &part.to_string())
    }

    pub fn is_column(&self, column: &str) -> bool {
        // Every column of a table is tried against every measure, and the first letter rules out most.
        if !self.column.starts_with('*') && self.column.bytes().next() != column.bytes().next() {
            return false;
        }
        match self.column.split_once('*') {
            Some((start, end)) => column.strip_prefix(start).is_some_and(|rest| rest.ends_with(end) && rest != end),
            None => column == self.column,
        }
    }
}
