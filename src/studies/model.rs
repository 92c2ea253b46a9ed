//! Reads `model.json`, whichever study wrote it.

use serde::Deserialize;
use serde_json::Value;

use super::before_event::RiskModel;
use super::maturation::AgeModel;
use super::model_file::{FORMAT_VERSION, ModelFile, SavedSettings};
use super::predictor::Predictor;
use super::sepsis_hrv::SepsisModel;
use crate::Result;
use crate::setting::Setting;

pub(crate) type SavedModel = ModelFile<Model>;

/// A model of any study that fits one.
#[derive(Debug, Deserialize)]
#[serde(tag = "study")]
pub(crate) enum Model {
    #[serde(rename = "sepsis-hrv")]
    Sepsis(SepsisModel),
    #[serde(rename = "maturation")]
    Age(Box<AgeModel>),
    #[serde(rename = "before-event")]
    Risk(RiskModel),
}

impl SavedModel {
    /// The error says what is wrong with the file.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let advice = "give the model.json that `neorhythm study` wrote";
        let damaged = |problem: String| format!("this is not a sound model ({problem}); {advice}");
        let json: Value = serde_json::from_slice(bytes).map_err(|problem| damaged(problem.to_string()))?;
        if let Some(found) = json["format_version"].as_u64().filter(|found| !(1..=FORMAT_VERSION).contains(found)) {
            return Err(format!(
                "its format_version is {found}, and this neorhythm reads up to {FORMAT_VERSION}; update it"
            ));
        }
        let saved = Self::deserialize(json).map_err(|problem| damaged(problem.to_string()))?;
        let SavedSettings { analysis, study } = &saved.settings;
        analysis.check("").and(study.check("study")).map_err(|problem| damaged(problem.to_string()))?;
        if saved.resolution.and_then(|resolution| resolution.common_step).is_some_and(|step| !step.is_sound()) {
            return Err(damaged("its common step is impossible".into()));
        }
        saved.predictor().check().map_err(damaged)?;
        Ok(saved)
    }

    pub fn predictor(&self) -> &dyn Predictor {
        match &self.model {
            Model::Sepsis(model) => model,
            Model::Age(model) => model.as_ref(),
            Model::Risk(model) => model,
        }
    }
}
