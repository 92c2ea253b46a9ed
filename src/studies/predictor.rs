//! What the models of all studies have in common.

use serde::{Deserialize, Serialize};

use super::{Context, Study, StudyResult};
use crate::analysis::Physiology;
use crate::document::words;
use crate::dsp::describe::quantile;
use crate::input::Member;
use crate::{Progress, Result};

/// What `predict` asks of a model.
pub(crate) trait Predictor: Sync {
    /// The study whose preset and features it uses.
    fn study(&self) -> Study;

    /// Refuses, with the reason, numbers that no fit would have given; the file may have been edited.
    fn check(&self) -> Result<(), String>;

    /// Fails, before any long work, if the model needs something about the infant that its row of the sheet lacks.
    fn admit(&self, _member: &Member) -> Result<()> {
        Ok(())
    }

    /// The first table is `predictions`. Findings and sections name the recording, since several may share a page.
    fn predict(
        &self,
        physiology: &Physiology,
        member: &Member,
        context: &Context,
        progress: &Progress,
    ) -> Result<StudyResult>;
}

/// The values that a model's feature took in the cohort that it was fitted on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct FeatureRange {
    pub name: String,
    pub lowest: f64,
    pub highest: f64,
}

impl FeatureRange {
    /// `values` must hold a number.
    pub fn of(name: &str, values: &[f64]) -> Self {
        Self { name: name.to_owned(), lowest: quantile(values, 0.0), highest: quantile(values, 1.0) }
    }

    /// NaN is not outside.
    pub fn is_outside(&self, value: f64) -> bool {
        value < self.lowest || value > self.highest
    }

    /// The warning for a value that [`is_outside`](Self::is_outside).
    pub fn warning(&self) -> String {
        let [lowest, highest] = [self.lowest, self.highest].map(words::number);
        format!("{} lies outside the range of the model's training data ({lowest} to {highest})", self.name)
    }
}
