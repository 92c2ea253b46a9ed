//! The settings of the measures of trends.

use super::oxygenation::IndexSettings;
use crate::detect::trend::TrendCleaningSettings;
use crate::events::windows::WindowLength;

settings! {
    struct TrendSettings {
        /// The window of the features: a time such as "10m", or "all".
        window: WindowLength = WindowLength::Seconds(600.0);
        /// The features are taken on a grid of this step, or of the trend's own where that is longer.
        grid_s: f64 = 2.0, 0.25..=600.0;
        /// A feature needs valid values at this proportion of its window's grid points (our choice).
        least_valid_fraction: f64 = 2.0 / 3.0, 0.01..=1.0;
        /// The largest lag of the cross-correlation, in either direction (Fairchild et al. 2017).
        longest_lag_s: f64 = 30.0, 0.0..=600.0;
        /// For its chance level, one series is shifted by at least this much (our choice).
        least_shift_s: f64 = 60.0, 1.0..=86400.0;
        /// The target range of SpO2, with both ends included.
        spo2_target_percent: [f64; 2] = [90.0, 95.0];
        /// The oximeter's averaging time, which the report states. It changes no result. 0 means unknown.
        spo2_averaging_s: f64 = 0.0, 0.0..=60.0;
        /// Which values count as missing.
        cleaning: TrendCleaningSettings = TrendCleaningSettings::default();
        /// The oxygen desaturation index and the delta index.
        index: IndexSettings = IndexSettings::default();
    }
    check = |trends| match (trends.window, trends.spo2_target_percent) {
        (WindowLength::Beats(_), _) => Err("trends have no beats, so their window is a time such as 10m, or all".into()),
        (_, [low, high]) if !(50.0 <= low && low <= high && high <= 100.0) => {
            Err("spo2_target_percent must be two levels from 50 to 100, the lower first".into())
        }
        _ => Ok(()),
    };
}
