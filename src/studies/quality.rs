//! How well each recording was made. Where that goes with the groups or with age, it can pass for physiology.

use serde::{Deserialize, Serialize};

use crate::analysis::{CommonStep, Physiology, resolution_ms};
use crate::recording::Row;

settings! {
    struct QualitySettings {
        /// Rounds every recording's beat times to the coarsest resolution in the cohort; `--common-resolution` sets it.
        common_resolution: bool = false;
        /// Rounds them to this resolution instead, such as that of a monitor to be used later. 0 switches that off.
        common_step_ms: f64 = 0.0, 0.0..=20.0;
        /// Before rounding, moves each finer beat at random within its own step. That is a sensitivity analysis for a
        /// coarser monitor that also times its beats less precisely.
        dither: bool = false;
        /// Resolutions that differ by no more than this are treated as equal (our choice).
        negligible_step_difference_ms: f64 = 0.25, 0.0..=20.0;
        /// A smaller difference in the mean proportion of usable time or corrected beats is not reported as a finding
        /// (our choice).
        negligible_share_difference: f64 = 0.01, 0.0..=1.0;
        /// The columns of the sheet in which an imbalance between the groups is a finding.
        balanced_columns: Vec<String> =
            ["ga_weeks", "pma_weeks", "age_days", "hours_of_life", "weight_g"].map(Into::into).into();
    }
}

choices! {
    pub(super) enum Property {
        Resolution = "resolution_ms",
        RecordedResolution = "recorded_resolution_ms",
        EcgRate = "ecg_rate_hz",
        Usable = "recording_usable_fraction",
        Corrected = "recording_corrected_fraction",
    }
}

impl Property {
    pub const ALL: [Self; 5] =
        [Self::Resolution, Self::RecordedResolution, Self::EcgRate, Self::Usable, Self::Corrected];
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Quality {
    /// 0 for beats that are timed between samples.
    pub resolution_ms: f64,
    /// What it was before, if the study rounded the beats.
    recorded_resolution_ms: Option<f64>,
    /// That of the ECG in which the beats were detected; `None` if a file gave them.
    ecg_rate_hz: Option<f64>,
    usable_fraction: f64,
    corrected_fraction: f64,
    /// True for trends or breathing alone, which have no resolution and no corrections.
    #[serde(default)]
    lacks_beats: bool,
    /// Whether an edit or a verdict of a review touches the time analysed. Features stored without it do not tell.
    #[serde(default)]
    pub(super) is_edited: Option<bool>,
}

impl Quality {
    pub fn of(physiology: &Physiology) -> Self {
        let beats = &physiology.beats;
        let corrected = (0..beats.len()).filter(|&index| beats.is_corrected(index)).count();
        Self {
            resolution_ms: resolution_ms(&physiology.raw_beats),
            recorded_resolution_ms: physiology.recorded_resolution_ms,
            ecg_rate_hz: physiology.ecg.as_ref().filter(|_| physiology.beats_detected).map(|lead| lead.rate_hz),
            // Otherwise a rank test would find meaning in a few milliseconds at the end of each recording.
            usable_fraction: (1e4 * physiology.usable_fraction()).round() / 1e4,
            corrected_fraction: corrected as f64 / beats.len().max(1) as f64,
            lacks_beats: beats.len() == 0,
            is_edited: Some(!physiology.reviewed.edits.is_empty()),
        }
    }

    /// NaN where it does not apply.
    pub(super) fn value(&self, property: Property) -> f64 {
        match property {
            _ if self.lacks_beats && property != Property::Usable => f64::NAN,
            Property::Resolution => self.resolution_ms,
            Property::RecordedResolution => self.recorded_resolution_ms.unwrap_or(f64::NAN),
            Property::EcgRate => self.ecg_rate_hz.unwrap_or(f64::NAN),
            Property::Usable => self.usable_fraction,
            Property::Corrected => self.corrected_fraction,
        }
    }

    /// Its columns of `features.csv`.
    pub(super) fn row(&self) -> Row {
        Property::ALL.into_iter().fold(Row::default(), |row, property| row.with(property.name(), self.value(property)))
    }
}

/// The resolution at which a cohort was measured, which a model of it remembers.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct CohortResolution {
    /// The finest and the coarsest, after any rounding.
    pub range_ms: [f64; 2],
    /// What all recordings were rounded to, if they were.
    pub common_step: Option<CommonStep>,
}

impl CohortResolution {
    pub fn covers(&self, resolution_ms: f64, settings: &QualitySettings) -> bool {
        let margin_ms = settings.negligible_step_difference_ms;
        (self.range_ms[0] - margin_ms..=self.range_ms[1] + margin_ms).contains(&resolution_ms)
    }
}
