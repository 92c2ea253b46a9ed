//! The settings under `[study.before_event]`. Every value is our choice unless it names a source.

pub(super) const HOUR_S: f64 = 3600.0;

settings! {
    struct BeforeEvent {
        /// The column of the sheet that holds the time of each event; `--event` sets it.
        event: String = String::new();
        /// Each window of this length is measured on its own, and gets a risk at its end.
        window_h: f64 = 1.0, 0.05..=24.0;
        /// A measure needs a usable signal in this share of a window.
        least_usable_fraction: f64 = 0.5, 0.01..=1.0;
        /// The risk is that of an event within this time (Kausch et al. 2023).
        horizon_h: f64 = 24.0, 0.05..=720.0;
        /// The limits of the bands of hours ahead that get an AUC and tests of their own.
        hours_ahead: Vec<f64> = vec![3.0, 6.0, 12.0, 24.0, 48.0];
        /// The longest period that serves as an infant's own baseline.
        baseline_h: f64 = 48.0, 0.05..=2000.0;
        /// A baseline needs windows that add up to this.
        least_baseline_h: f64 = 6.0, 0.05..=2000.0;
        /// After an event this time is left out, and a further event within it belongs to the same episode.
        recovery_h: f64 = 168.0, 0.05..=10_000.0;
        /// Matches controls by the sheet's pma_weeks, or else its age_days or hours_of_life.
        match_age: bool = true;
        /// The largest difference in age between an infant at its event and a control.
        age_caliper_days: f64 = 7.0, 0.01..=1000.0;
        /// The course of each measure is given for these hours before and after the event.
        course_h: [f64; 2] = [48.0, 24.0];
        /// The course has a point for each period of this length.
        course_step_h: f64 = 3.0, 0.05..=240.0;
        /// The report draws the course of this many measures, those with the smallest p-values.
        plotted_measures: usize = 6, 0..=1000;
        /// The risk model, its alarms and its validation.
        model: ModelSettings = ModelSettings::default();
    }
    check = |study| match study {
        _ if study.horizon_h < study.window_h => Err("horizon_h must be at least window_h".into()),
        _ if study.baseline_h < study.least_baseline_h => Err("baseline_h must be at least least_baseline_h".into()),
        _ if !study.hours_ahead.is_sorted_by(|a, b| a < b) || study.hours_ahead.iter().any(|&hours| hours <= 0.0) => {
            Err("hours_ahead must be above 0 and ascending".into())
        }
        _ if study.course_h.iter().any(|&hours| !(0.0..=1000.0 * study.course_step_h).contains(&hours)) => {
            Err("course_h must be from 0 to 1000 times course_step_h".into())
        }
        _ => Ok(()),
    };
}

settings! {
    struct ModelSettings {
        /// A measure's level is its mean over the windows that ended within this time.
        smoothing_h: f64 = 3.0, 0.05..=240.0;
        /// The baseline that a level is compared with ends this long before it.
        baseline_lag_h: f64 = 12.0, 0.05..=720.0;
        /// The model takes at most this many levels and changes, those that best separate its training data.
        most_terms: usize = 8, 1..=100;
        /// A term must be known in this share of the windows before events.
        least_known_fraction: f64 = 0.5, 0.01..=1.0;
        /// A term is cut off at this many standard deviations from its mean, so that no artefact rules the risk.
        limit_sd: f64 = 3.0, 0.5..=100.0;
        /// The ridge penalty on the standardised coefficients, where each infant counts as one observation of a class.
        penalty: f64 = 2.0, 0.001..=1e6;
        /// The alarm threshold is set to give this many false alarms a day in the training data.
        false_alarms_per_day: f64 = 0.25, 0.0..=100.0;
        /// After an alarm, no other is raised for this time.
        silence_h: f64 = 8.0, 0.05..=720.0;
        /// The fewest infants with data before an event for which a model is fitted.
        fewest_cases: usize = 5, 3..=100_000;
        /// The folds of the cross-validation, which hold whole infants.
        folds: usize = 5, 2..=100;
        /// How often the cross-validation is repeated with other folds.
        repeats: usize = 20, 1..=1000;
        /// The bootstrap samples of infants behind each interval.
        resamples: usize = 1000, 20..=100_000;
        /// The calibration is given in this many groups of windows, of equal size.
        calibration_groups: usize = 5, 2..=100;
    }
}

/// The time from `far_h` down to `near_h` before an event. It is negative after the event.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ahead {
    pub near_h: f64,
    pub far_h: f64,
}

impl BeforeEvent {
    pub(super) fn horizon(&self) -> Ahead {
        Ahead { near_h: 0.0, far_h: self.horizon_h }
    }

    /// The baseline of the tests and the course, which ends where the horizon begins.
    pub(super) fn baseline(&self) -> Ahead {
        Ahead { near_h: self.horizon_h, far_h: self.horizon_h + self.baseline_h }
    }

    /// The whole horizon, and then each band of `hours_ahead` that differs from it.
    pub(super) fn bands(&self) -> Vec<Ahead> {
        let limits = [0.0].iter().chain(&self.hours_ahead).zip(&self.hours_ahead);
        let bands = limits.map(|(&near_h, &far_h)| Ahead { near_h, far_h }).filter(|band| *band != self.horizon());
        [self.horizon()].into_iter().chain(bands).collect()
    }

    /// In time order, with a limit at the event.
    pub(super) fn course(&self) -> Vec<Ahead> {
        let [before, after] = self.course_h.map(|hours| (hours / self.course_step_h).ceil() as i32);
        let hours = |steps: i32| f64::from(steps) * self.course_step_h;
        (-after..before).rev().map(|step| Ahead { near_h: hours(step), far_h: hours(step + 1) }).collect()
    }

    pub(super) fn is_baseline(&self, windows: usize) -> bool {
        windows as f64 * self.window_h >= self.least_baseline_h - 1e-9
    }
}
