//! The model's terms in words.

use crate::document::words;
use crate::studies::page::column_heading;
use crate::studies::sepsis_hrv::measures::Treatment;
use crate::studies::sepsis_hrv::terms::{SheetColumn, Term};

impl Term {
    pub fn label(&self) -> String {
        match self {
            Self::Measure(power) if power.kind == Treatment::Power => {
                format!("log10 of {}", power.definition.heading())
            }
            Self::Measure(quantity) => quantity.definition.heading(),
            Self::Recording(column) => (*column).into(),
            Self::Number(column) => column_heading(column).into(),
            Self::Level { column: SheetColumn { name, levels }, place } => {
                format!("{} ({} versus {})", column_heading(name), levels[*place], levels[0])
            }
        }
    }
}

/// Such as `weight (g) and sample entropy`.
pub(super) fn in_words<'a>(terms: impl IntoIterator<Item = &'a Term>) -> String {
    words::list(terms.into_iter().map(|term| words::in_sentence(&term.label())))
}
