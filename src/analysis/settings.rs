//! The settings of every stage of one recording's analysis.

use crate::detect::breathing::BreathSettings;
use crate::detect::clean::CleaningSettings;
use crate::detect::ecg::BeatSettings;
use crate::detect::score::ScoreSettings;
use crate::events::windows::WindowSettings;
use crate::events::{EventSettings, SleepSettings};
use crate::measures::breathing::BreathingVariabilitySettings;
use crate::measures::coupling::CouplingSettings;
use crate::measures::hrv::HrvSettings;
use crate::measures::trends::TrendSettings;
use crate::measures::{Selection, listing};
use crate::readers::MarkSettings;

choices! {
    /// A part of `analyze` that can be left out.
    pub(crate) enum Stage {
        Coupling = "coupling",
        Report = "report",
        Workbook = "workbook",
    }
}

settings! {
    struct AnalysisSettings {
        /// The random seed for surrogate data, sampling, cross-validation folds and simulations.
        seed: u64 = 0, 0..=i64::MAX as u64;
        /// The parts of the analysis that `analyze` skips.
        skip: Vec<Stage> = Vec::new();
        /// What `hrv` and `analyze` measure: "default", "all", or the families and columns that `neorhythm measures`
        /// lists. Entries can be combined, as in ["default", "visibility"].
        measures: Selection = Selection::default();
        /// Finding heartbeats in the ECG.
        beats: BeatSettings = BeatSettings::default();
        /// Finding breaths.
        breaths: BreathSettings = BreathSettings::default();
        /// Beats and breaths that are read from a file of times.
        marks: MarkSettings = MarkSettings::default();
        /// Repairing or rejecting doubtful intervals.
        cleaning: CleaningSettings = CleaningSettings::default();
        /// The limits of signal quality beyond which a recording gets a warning.
        quality: QualitySettings = QualitySettings::default();
        /// Bradycardia, apnoea, pauses, periodic breathing and desaturation.
        events: EventSettings = EventSettings::default();
        /// Estimating sleep states from breathing, where none are given.
        sleep: SleepSettings = SleepSettings::default();
        /// The windows that variability and coupling are measured in.
        windows: WindowSettings = WindowSettings::default();
        /// Heart-rate variability.
        hrv: HrvSettings = HrvSettings::default();
        /// Breathing variability.
        breathing_variability: BreathingVariabilitySettings = BreathingVariabilitySettings::default();
        /// Coupling between heart and breathing.
        coupling: CouplingSettings = CouplingSettings::default();
        /// The trends of heart rate, SpO2 and breathing rate that a monitor stores.
        trends: TrendSettings = TrendSettings::default();
        /// How `score` matches detections to a reference.
        score: ScoreSettings = ScoreSettings::default();
    }
    check = |settings| listing::check(&settings.measures, &settings.hrv);
}

impl AnalysisSettings {
    /// The shortest and the longest RR interval that an edit may make.
    pub fn possible_rr_s(&self) -> [f64; 2] {
        [self.beats.shortest_interval_s, self.cleaning.default.longest_interval_s]
    }

    /// Likewise between breaths.
    pub fn possible_breath_interval_s(&self) -> [f64; 2] {
        [self.breaths.shortest_interval_s, self.breaths.longest_stop_with_heartbeat_s]
    }
}

settings! {
    struct QualitySettings {
        /// Warn if less than this proportion of the time has usable beats, or readable breathing (our choice).
        least_usable_fraction: f64 = 0.8, 0.0..=1.0;
        /// Warn if cleaning changed more than this proportion of the beats, or if more than this proportion are ectopic
        /// (our choice).
        most_corrected_fraction: f64 = 0.05, 0.0..=1.0;
        /// Warn if the median heart rate lies outside this range, which suggests a wrong sampling rate or unit (our
        /// choice).
        expected_rate_bpm: [f64; 2] = [90.0, 220.0];
        /// Warn if the median breathing rate is above this, which suggests that heartbeats were mistaken for breaths
        /// (our choice).
        most_breaths_per_minute: f64 = 110.0, 10.0..=1000.0;
    }
}
