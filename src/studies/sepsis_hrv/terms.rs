//! What a model can use: the measures, facts about the recording, and the columns of the sheet.

use serde::{Deserialize, Serialize};

use super::measures::{Features, MEASURES, Quantity, Treatment};
use crate::document::words;
use crate::input::Member;
use crate::studies::quality::Property;
use crate::studies::{Context, sheet};
use crate::{Error, Result};

pub(super) const WEIGHT: &str = "weight_g";
/// Stands for the terms of the paper's table 3.
const PUBLISHED: (&str, [&str; 3]) = ("published", [WEIGHT, "apen", "dfa_alpha2"]);
const RUN_COLUMNS: [&str; 2] = ["bradycardias", "corrected_fraction"];
/// As in `features.csv`, it marks a column of the sheet that has the name of one of ours.
const SHEET_PREFIX: &str = "sheet_";

#[derive(Clone, PartialEq)]
pub(super) enum Term {
    Measure(Quantity),
    /// Another of our columns of `features.csv`.
    Recording(&'static str),
    Number(String),
    /// 1 at the level at `place` of the column, and 0 at its others.
    Level {
        column: SheetColumn,
        place: usize,
    },
}

/// A column of the sheet as a model reads it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SheetColumn {
    pub name: String,
    /// Its categories, of which the first is the reference; empty for a column of numbers.
    pub levels: Vec<String>,
}

impl SheetColumn {
    pub fn terms(&self) -> Vec<Term> {
        match self.levels.len() {
            0 => vec![Term::Number(self.name.clone())],
            count => (1..count).map(|place| Term::Level { column: self.clone(), place }).collect(),
        }
    }

    /// Another sheet may write yes and no in another way.
    fn place_of(&self, member: &Member) -> Option<usize> {
        let label = sheet::label(member, &self.name)?;
        let is_same = |level: &String| sheet::answer(level).is_some() && sheet::answer(level) == sheet::answer(&label);
        self.levels.iter().position(|level| *level == label).or_else(|| self.levels.iter().position(is_same))
    }

    fn of(name: &str, members: &[&Member], context: &Context) -> Result<Self> {
        let refuse = |problem: String| Err(Error::Data(format!("the model cannot use '{name}': {problem}")));
        let levels = Vec::from_iter(sheet::levels(members.iter().copied(), name));
        let is_number =
            |member: &&Member| sheet::label(member, name).is_none() || !sheet::number(member, name).is_nan();
        match levels.len() {
            0 => {
                let ours = words::list(Term::ours().map(|term| term.name()));
                refuse(format!("it is neither a non-empty column of the sheet nor one of {ours}"))
            }
            _ if sheet::plain(name) == sheet::plain(&context.study.groups.column) => {
                refuse("it defines the groups".into())
            }
            1 => refuse("it is the same for all cases and controls".into()),
            _ if members.iter().all(is_number) => Ok(Self { name: name.into(), levels: Vec::new() }),
            count if count <= context.study.sepsis_hrv.most_levels => Ok(Self { name: name.into(), levels }),
            count => refuse(format!(
                "it has {count} categories, more than study.sepsis_hrv.most_levels allows; if it \
                 is meant to be numeric, remove the text from it"
            )),
        }
    }
}

impl Term {
    /// What the paper chose from.
    pub fn candidates() -> impl Iterator<Item = Self> {
        MEASURES.into_iter().map(Self::Measure).chain([Self::Number(WEIGHT.into())])
    }

    /// Those that need no sheet.
    pub fn ours() -> impl Iterator<Item = Self> {
        let about_recording = RUN_COLUMNS.into_iter().chain(Property::ALL.map(Property::name));
        MEASURES.into_iter().map(Self::Measure).chain(about_recording.map(Self::Recording))
    }

    /// The terms that the user's `names` stand for among these cases and controls, each once.
    pub fn resolve(names: &[String], members: &[&Member], context: &Context) -> Result<Vec<Self>> {
        let expanded = names
            .iter()
            .map(|name| name.trim())
            .flat_map(|name| if name == PUBLISHED.0 { PUBLISHED.1.into() } else { vec![name] });
        let mut terms = Vec::new();
        for name in expanded {
            let is_named = |term: &Self| term.name() == name || matches!(term, Self::Measure(own) if own.name == name);
            let in_sheet =
                name.strip_prefix(SHEET_PREFIX).filter(|_| !sheet::has_column(members.iter().copied(), name));
            let found = match Self::ours().find(is_named) {
                Some(term) => vec![term],
                None => SheetColumn::of(in_sheet.unwrap_or(name), members, context)?.terms(),
            };
            terms.extend(found.into_iter().filter(|term| !terms.contains(term)).collect::<Vec<_>>());
        }
        Ok(terms)
    }

    pub fn is_weight(&self) -> bool {
        matches!(self, Self::Number(column) if column == WEIGHT)
    }

    pub fn is_measure(&self) -> bool {
        matches!(self, Self::Measure(_))
    }

    pub fn column(&self) -> Option<SheetColumn> {
        match self {
            Self::Measure(_) | Self::Recording(_) => None,
            Self::Number(name) => Some(SheetColumn { name: name.clone(), levels: Vec::new() }),
            Self::Level { column, .. } => Some(column.clone()),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Measure(power) if power.kind == Treatment::Power => format!("log10_{}", power.name),
            Self::Measure(Quantity { name, .. }) | Self::Recording(name) => (*name).into(),
            Self::Number(column) if Self::ours().any(|term| term.name() == *column) => {
                format!("{SHEET_PREFIX}{column}")
            }
            Self::Number(column) => column.clone(),
            Self::Level { column, place } => format!("{}={}", column.name, column.levels[*place]),
        }
    }

    /// NaN where it is absent.
    pub fn value(&self, features: &Features, member: &Member) -> f64 {
        let value = match self {
            Self::Measure(power) if power.kind == Treatment::Power => features.value(power.name).log10(),
            Self::Measure(Quantity { name, .. }) | Self::Recording(name) => features.value(name),
            Self::Number(column) => sheet::number(member, column),
            Self::Level { column, place } => column.place_of(member).map_or(f64::NAN, |own| f64::from(own == *place)),
        };
        if value.is_finite() { value } else { f64::NAN }
    }

    /// Whether the sheet gives what it needs.
    pub fn is_given(&self, member: &Member) -> bool {
        match self {
            Self::Measure(_) | Self::Recording(_) => true,
            Self::Number(column) => !sheet::number(member, column).is_nan(),
            Self::Level { column, .. } => column.place_of(member).is_some(),
        }
    }
}
