//! One measure's model, and the two tests of each of its effects.

use super::features::Measured;
use crate::dsp::describe::standard_deviation;
use crate::recording::{Absent, Measure};
use crate::stats::Test;
use crate::stats::clustered::{Sandwich, Slope};
use crate::stats::mixed::Mixed;
use crate::stats::rates::fit_rates;

choices! {
    pub(super) enum Kind {
        Difference = "difference",
        Ratio = "ratio",
        RateRatio = "rate_ratio",
    }
}

/// What a model gives, and the same with cluster-robust standard errors. For a rate both are the robust one.
#[derive(Clone)]
pub(super) struct Checked<T> {
    pub model: T,
    pub robust: Measure<T>,
}

impl Checked<Test> {
    /// The test with the larger p-value, and whether that is the robust one. A result is significant only if both are.
    pub fn deciding(&self) -> Measure<(Test, bool)> {
        let robust = self.robust.clone()?;
        Ok(if robust.p_value > self.model.p_value { (robust, true) } else { (self.model, false) })
    }
}

impl Checked<Slope> {
    pub fn tests(&self) -> Checked<Test> {
        Checked { model: self.model.test(), robust: self.robust.clone().map(|slope| slope.test()) }
    }
}

/// On the logarithmic scale for a ratio.
pub(super) struct Model {
    /// Absent for a rate.
    mixed: Option<Mixed>,
    sandwich: Measure<Sandwich>,
    /// That of the modelled values over all recordings; NaN for a rate.
    pub deviation: f64,
}

impl Model {
    pub fn fit(
        measured: &Measured,
        kind: Kind,
        predictors: &[&[f64]],
        rows: &[usize],
        infants: &[usize],
    ) -> Measure<Self> {
        if kind == Kind::RateRatio {
            let events = rows.iter().map(|&row| measured.events[row]);
            let (counts, times_s): (Vec<f64>, Vec<f64>) = events.map(|own| (own.count as f64, own.observed_s)).unzip();
            let sandwich = Ok(fit_rates(predictors, &counts, &times_s, infants)?);
            return Ok(Self { mixed: None, sandwich, deviation: f64::NAN });
        }
        let modelled =
            |&row: &usize| if kind == Kind::Ratio { measured.values[row].ln() } else { measured.values[row] };
        let response: Vec<f64> = rows.iter().map(modelled).collect();
        if response.iter().all(|&value| value == response[0]) {
            return Err(Absent::new("all values are equal"));
        }
        let mixed = Mixed::fit(predictors, &response, infants)?;
        let sandwich = Sandwich::of_mixed(&mixed, predictors, &response, infants);
        Ok(Self { mixed: Some(mixed), sandwich, deviation: standard_deviation(&response) })
    }

    /// That of the predictor at `place`.
    pub fn slope(&self, place: usize) -> Measure<Checked<Slope>> {
        let of_mixed = |mixed: &Mixed| Slope {
            estimate: mixed.coefficients.estimates[place + 1],
            standard_error: mixed.coefficients.standard_error(place + 1),
            df: mixed.df_slopes[place],
        };
        self.both(of_mixed, |sandwich| sandwich.slope(place))
    }

    /// That the slopes at `places` are all zero.
    pub fn joint_test(&self, places: &[usize]) -> Measure<Checked<Test>> {
        let positions: Vec<usize> = places.iter().map(|place| place + 1).collect();
        self.both(|mixed| mixed.joint_test(&positions), |sandwich| sandwich.joint_test(places))
    }

    fn both<T: Clone>(
        &self,
        of_mixed: impl Fn(&Mixed) -> T,
        of_sandwich: impl Fn(&Sandwich) -> Measure<T>,
    ) -> Measure<Checked<T>> {
        let robust = self.sandwich.as_ref().map_err(Clone::clone).and_then(of_sandwich);
        Ok(Checked { model: self.mixed.as_ref().map(of_mixed).map_or_else(|| robust.clone(), Ok)?, robust })
    }
}
