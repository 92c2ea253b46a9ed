//! How far apart given beats and breaths may lie.

settings! {
    struct MarkSettings {
        /// A longer time between two given beats is a gap in the annotations rather than a slow beat (our choice).
        longest_beat_interval_s: f64 = 3.0, LOWEST_BEAT_LIMIT_S..=3600.0;
        /// A longer time between two given breaths is a gap in the annotations rather than an apnoea (our choice).
        longest_breath_interval_s: f64 = 60.0, 1.0..=3600.0;
    }
}

/// No shorter interval is a hole under any setting. The fingerprints in stored edits rest on this value.
pub(crate) const LOWEST_BEAT_LIMIT_S: f64 = 1.5;
