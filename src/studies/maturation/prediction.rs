//! `predict` with a model of age: the autonomic age, and the infant's place on the growth charts.

use super::measures::RecordingFeatures;
use super::model::{AgeModel, Estimate, SchemeModel};
use super::{AGE, page};
use crate::analysis::Physiology;
use crate::input::Member;
use crate::recording::{Row, Table};
use crate::studies::predictor::Predictor;
use crate::studies::{Context, Study, StudyResult, sheet};
use crate::{Progress, Result};

impl Predictor for AgeModel {
    fn study(&self) -> Study {
        Study::Maturation
    }

    fn check(&self) -> Result<(), String> {
        self.all().try_for_each(SchemeModel::check)
    }

    /// The true age is welcome, and not needed.
    fn predict(
        &self,
        physiology: &Physiology,
        member: &Member,
        context: &Context,
        progress: &Progress,
    ) -> Result<StudyResult> {
        let (measured, name) = (RecordingFeatures::of(physiology, &[], context, progress)?, &member.name);
        let estimate = self.estimate(&measured, sheet::number(member, AGE), context.study.confidence)?;
        let keys = Row::default().with("recording", name.clone());
        let (remarks, mut predictions) = (page::prediction::remarks(self, &estimate, context), Table::default());
        predictions.push(estimate.row(keys.clone()).with("notes", remarks.join("; ")));
        Ok(StudyResult {
            tables: vec![("predictions", predictions), ("centiles", centile_table(&keys, &estimate))],
            ..page::prediction::report(self, name, &measured, &estimate, context)
        })
    }
}

fn centile_table(keys: &Row, estimate: &Estimate) -> Table {
    let mut table = Table::with_columns(["recording", "scheme", "feature", "value"]);
    for own in estimate.feature_centiles() {
        let row = keys.clone().with("scheme", estimate.model.scheme.name()).with("feature", own.chart.name.clone());
        let row = row.with("value", own.value).with("median_for_age", own.median_for_age).with("centile", own.centile);
        table.push(row.with("in_model", if own.is_in_model { "yes" } else { "no" }));
    }
    table
}
