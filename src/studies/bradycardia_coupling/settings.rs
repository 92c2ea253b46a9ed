//! The settings under `[study.bradycardia_coupling]`.

settings! {
    struct BradycardiaCoupling {
        /// A record that has this annotator takes its beats from it, as the paper did, unless `--beats` or the sheet
        /// names another source. Empty switches that off.
        beat_annotator: String = "qrsc".into();
        /// The same for breaths.
        breath_annotator: String = "resp".into();
        /// The minimum number of infants (our choice). With fewer than 6, no two-sided test can reach p < 0.05.
        fewest_infants: usize = 3, 2..=100_000;
        /// The report draws the distributions of this many recordings, the first in the cohort.
        drawn_recordings: usize = 10, 0..=1000;
    }
}
