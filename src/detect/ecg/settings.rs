//! The settings of beat detection.

settings! {
    /// Finding heartbeats in the ECG. Every value is our choice.
    struct BeatSettings {
        /// The shortest interval between two beats; four fifths of it applies if both have an unusual morphology. 0.16
        /// s allows 375 beats per minute.
        shortest_interval_s: f64 = 0.16, 0.1..=0.4;
        /// A longer stretch without a beat is unreadable, since a loose lead looks the same as a pause.
        longest_pause_s: f64 = 3.0, 1.0..=60.0;
        /// The middle of the band in which the first QRS complexes are sought, before their shape is known.
        qrs_frequency_hz: f64 = 24.0, 12.0..=35.0;
        /// A signal that keeps one value for this long is flat or clipped.
        shortest_flat_s: f64 = 0.2, 0.05..=10.0;
        /// Missing samples are bridged by a straight line for up to this long.
        longest_bridge_s: f64 = 0.012, 0.0..=0.05;
        /// The ECG is readable while its beats are at least this many standard deviations above the noise. The peaks of
        /// pure noise reach about 2.5.
        readable_signal_to_noise: f64 = 3.2, 2.0..=10.0;
        /// Where beats are fewer standard deviations than this above the noise, the ECG is poor and could hide a beat.
        clean_signal_to_noise: f64 = 5.0, 1.0..=20.0;
        /// A run of longer intervals is unreadable unless the ECG would have shown a beat in them.
        slow_interval_s: f64 = 0.6, 0.2..=3.0;
        /// The largest number of leads that are read, clearest first. The first gives the beat times, and the others
        /// resolve doubtful beats.
        most_leads: usize = 3, 1..=12;
    }
}
