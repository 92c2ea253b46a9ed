//! The settings that a study runs under.

use serde_json::Value;

use super::quality::CohortResolution;
use super::{Study, StudySettings};
use crate::Result;
use crate::analysis::{AnalysisSettings, Source};
use crate::input::Member;
use crate::recording::Notes;
use crate::setting::join_key;

#[derive(Clone)]
pub(crate) struct Context<'a> {
    /// The general settings, with the study's preset laid over them.
    pub analysis: AnalysisSettings,
    pub study: &'a StudySettings,
    /// True once the cohort is known to be simulated, which its model then says of itself.
    pub is_simulated: bool,
    /// Known once all recordings are measured.
    pub resolution: CohortResolution,
    /// Every row of the sheet, the excluded ones too. Known when the study concludes.
    pub listed: &'a [Member],
    /// The recording as it was opened. Known while that recording is measured.
    pub source: Option<&'a Source>,
}

impl<'a> Context<'a> {
    /// Warns of each general setting that the user changed and the study overrules.
    pub fn new(
        study: Study,
        general: &AnalysisSettings,
        settings: &'a StudySettings,
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut analysis = general.clone();
        if settings.protocol(study).follows_paper() {
            analysis.measures = Default::default();
            analysis.hrv.keep_to_papers();
        }
        let as_published = serde_json::json!(analysis);
        settings.protocol(study).preset(&mut analysis);
        crate::setting::Setting::check(&analysis, "")?;
        let [default, chosen, used] =
            [&AnalysisSettings::default(), general, &analysis].map(|settings| serde_json::json!(settings));
        for key in overruled("", &default, &chosen, &as_published) {
            notes.warn(format!(
                "the setting {key} is not used, because a study calculates its measures as its \
                 paper does"
            ));
        }
        for key in overruled("", &default, &as_published, &used) {
            let group = study.name().replace('-', "_");
            notes.warn(format!(
                "the setting {key} is not used, because this study has its own under \
                 [study.{group}]"
            ));
        }
        analysis.warn_of_unused(crate::analysis::Purpose::Study, notes);
        Ok(Self {
            analysis,
            study: settings,
            is_simulated: false,
            resolution: CohortResolution::default(),
            listed: &[],
            source: None,
        })
    }
}

fn overruled(key: &str, default: &Value, chosen: &Value, used: &Value) -> Vec<String> {
    let Some(members) = chosen.as_object() else {
        return (chosen != default && chosen != used).then(|| key.to_owned()).into_iter().collect();
    };
    members
        .iter()
        .flat_map(|(name, value)| overruled(&join_key(key, name), &default[name], value, &used[name]))
        .collect()
}
