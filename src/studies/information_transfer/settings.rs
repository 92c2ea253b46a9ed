//! The settings under `[study.information_transfer]`.

use super::estimate::BREATHING;
use crate::analysis::AnalysisSettings;
use crate::detect::clean::Cleaning;
use crate::measures::coupling::transfer_entropy::{Convention, Processes, Request};

pub(super) const PAPER_EDGES_WEEKS: [f64; 2] = [37.0, 39.0];

settings! {
    struct InformationTransfer {
        /// Transfer entropy is estimated at every lag from 0 to this, in beats.
        longest_lag: usize = 15, 0..=100;
        /// From breathing to RR, the groups are compared on the lags up to this only.
        longest_compared_lag_to_rr: usize = 3, 0..=100;
        /// The lag used for the mediation tests (our choice) and for counting the selected past values.
        examined_lag: usize = 0, 0..=100;
        /// What a lag means, in place of coupling.transfer_entropy.convention.
        convention: Convention = Convention::Published;
        /// How intervals are cleaned, in place of cleaning.method.
        cleaning: Cleaning = Cleaning::Limits;
        /// Whether the limit on a segment's corrected intervals holds for its breaths too.
        limit_corrected_breaths: bool = true;
        /// Whether each estimate gets its surrogate tests. They take about half the time, and no group test uses them.
        surrogate_tests: bool = true;
        /// The simulated pairs of `--validate`.
        validation_runs: usize = 100, 2..=10_000;
        /// The two processes that `--validate` simulates.
        validation: Processes = Processes::default();
        /// Which infants are compared.
        groups: GroupingSettings = GroupingSettings::default();
        /// What the comparison is adjusted for.
        covariates: CovariateSettings = CovariateSettings::default();
    }
    check = |study| match study.examined_lag <= study.longest_lag {
        true => Ok(()),
        false => Err(format!("examined_lag ({}) must be at most longest_lag ({})", study.examined_lag, study.longest_lag)),
    };
}

impl InformationTransfer {
    pub(super) fn lags(&self) -> Vec<usize> {
        (0..=self.longest_lag).collect()
    }

    /// The last of the lags on which the groups are compared in the direction from `source`.
    pub(super) fn longest_compared_lag(&self, source: usize) -> usize {
        if source == BREATHING { self.longest_compared_lag_to_rr.min(self.longest_lag) } else { self.longest_lag }
    }

    pub(super) fn request<'a>(&self, lags: &'a [usize], analysis: &'a AnalysisSettings) -> Request<'a> {
        Request { with_tests: self.surrogate_tests, ..crate::analysis::transfer_entropy_request(lags, analysis) }
    }
}

choices! {
    pub(crate) enum GroupBy {
        Auto = "auto",
        Age = "ga_weeks",
        Label = "group",
    }
}

settings! {
    struct GroupingSettings {
        /// `ga_weeks`: ranges of gestational age. `group`: the labels in the column that study.groups.column names.
        /// `auto`: the first, unless the ages give no two groups and the sheet has labels.
        by: GroupBy = GroupBy::Auto;
        /// The gestational ages at which the next group starts.
        edges_weeks: Vec<f64> = PAPER_EDGES_WEEKS.into();
    }
    check = |groups| match !groups.edges_weeks.is_empty() && groups.edges_weeks.is_sorted_by(|a, b| a < b) {
        true => Ok(()),
        false => Err(format!("edges_weeks is {:?}; give one or more ascending ages", groups.edges_weeks)),
    };
}

settings! {
    struct CovariateSettings {
        /// The columns of the sheet that enter as categories, where it has them.
        categories: Vec<String> = ["sex", "delivery"].map(Into::into).into();
        /// Those that enter as numbers.
        numbers: Vec<String> = vec!["hours_of_life".into()];
        /// A column is used if it is filled in for this proportion of the recordings; the other recordings are then
        /// left out of the analyses of variance (our choice).
        least_filled_fraction: f64 = 0.8, 0.0..=1.0;
    }
}
