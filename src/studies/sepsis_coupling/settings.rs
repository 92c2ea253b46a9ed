//! The settings under `[study.sepsis_coupling]`.

settings! {
    struct SepsisCoupling {
        /// The threshold of R2 on which the findings and the figures are based.
        threshold: f64 = 0.9, 0.0..=0.999;
        /// The levels that it is compared with. Together they replace coupling.time_frequency.thresholds.
        compared_thresholds: Vec<f64> = vec![0.6, 0.7, 0.8, 0.9];
        /// A band has a floor effect if more than this proportion of the cases, and of the controls, have no cell above
        /// the threshold (our choice).
        floor_fraction: f64 = 0.5, 0.0..=1.0;
        /// The number of successive RR intervals. Each recording gives its first such run without a gap (our choice).
        beats: usize = 4096, 128..=100_000;
        /// The largest proportion of them that cleaning may have inserted, replaced or rejected (our choice).
        most_corrected_fraction: f64 = 0.05, 0.0..=1.0;
        /// The minimum proportion of the run's time in which breathing must be readable (our choice).
        least_breathing_fraction: f64 = 0.8, 0.0..=1.0;
        /// The duration, from the middle of a run, that the report's maps show.
        map_s: f64 = 240.0, 60.0..=3600.0;
    }
    check = |study| match study.compared_thresholds.iter().all(|threshold| (0.0..1.0).contains(threshold)) {
        true => Ok(()),
        false => Err(format!("compared_thresholds is {:?}; give values from 0 up to 1", study.compared_thresholds)),
    };
}

impl SepsisCoupling {
    /// Ascending, each once.
    pub(super) fn thresholds(&self) -> Vec<f64> {
        let mut thresholds = [&self.compared_thresholds[..], &[self.threshold]].concat();
        thresholds.sort_by(f64::total_cmp);
        thresholds.dedup();
        thresholds
    }
}
