//! Transfer entropy against lag, with how often its surrogate tests are significant.

use super::estimate::Estimate;
use super::grouping::Grouping;
use super::observations::{Panel, mean_of};
use crate::dsp::describe::{mean, standard_deviation};
use crate::recording::{Row, Table};
use crate::studies::Context;

/// One lag, over units that are independent of each other: infants, or simulated runs.
#[derive(Clone)]
pub(super) struct LagSummary {
    pub mean_nats: f64,
    pub error_nats: f64,
    /// The share of significant estimates under the calibrated test, and under the paper's.
    pub significant: [f64; 2],
    pub units: usize,
}

impl LagSummary {
    pub fn of(units: &[Vec<&Estimate>], significance: f64) -> Self {
        let over_units = |value: &dyn Fn(&Estimate) -> f64| -> Vec<f64> {
            units.iter().map(|estimates| mean_of(estimates, |estimate| value(estimate))).collect()
        };
        let share = |p: fn(&Estimate) -> Option<f64>| {
            // A surrogate test's p comes in steps, and with 19 surrogates the least is 0.05 itself.
            mean(&over_units(&|estimate| p(estimate).map_or(f64::NAN, |p| f64::from(p <= significance))))
        };
        let means = over_units(&|estimate| estimate.te_nats);
        Self {
            mean_nats: mean(&means),
            error_nats: standard_deviation(&means) / (means.len() as f64).sqrt(),
            significant: [share(|estimate| estimate.p_value), share(|estimate| estimate.p_shift)],
            units: units.len(),
        }
    }

    pub fn row(&self, keys: Row, lag: usize) -> Row {
        let row = keys.with("lag", lag).with("n", self.units).with("mean_te_nats", self.mean_nats);
        let row = row.with("standard_error_nats", self.error_nats).with("significant_fraction", self.significant[0]);
        row.with("significant_shift_fraction", self.significant[1])
    }
}

/// Each profile starts at lag 0.
pub(super) struct PanelProfiles<'a> {
    pub panel: Panel<'a>,
    /// Every group has one, if only an empty one, so that it has the same place in all panels.
    pub by_group: Vec<(&'a str, Vec<LagSummary>)>,
    pub of_all_groups: Vec<LagSummary>,
}

impl<'a> PanelProfiles<'a> {
    pub fn of(panel: Panel<'a>, grouping: &'a Grouping, context: &Context) -> Self {
        let (study, significance) = (&context.study.information_transfer, context.study.significance);
        let points = |groups: &[usize]| -> Vec<LagSummary> {
            let units = |lag| groups.iter().flat_map(|&group| panel.by_infant(group, lag)).collect::<Vec<_>>();
            study.lags().into_iter().map(|lag| LagSummary::of(&units(lag), significance)).collect()
        };
        let names = grouping.names.iter().enumerate();
        let by_group = names.map(|(group, name)| (name.as_str(), points(&[group]))).collect();
        let of_all_groups = points(&panel.groups());
        Self { panel, by_group, of_all_groups }
    }

    pub fn record(&self, table: &mut Table) {
        for (name, points) in self.by_group.iter().filter(|(_, points)| points[0].units > 0) {
            let keys = self.panel.keys().with("group", name.to_string());
            points.iter().enumerate().for_each(|(lag, point)| table.push(point.row(keys.clone(), lag)));
        }
    }
}
