//! Active and quiet sleep, estimated from the regularity of breathing after Isler et al. (2016).

use crate::dsp::describe::{quantile, variance};
use crate::recording::{Absent, Breaths, Measure, Span, Spans, StateSpan, describe_duration};

pub(crate) const ACTIVE_STATE: &str = "active";
pub(crate) const QUIET_STATE: &str = "quiet";

/// A variance of the breathing rate, in (breaths a minute)², that only rounding can give.
const NO_VARIANCE: f64 = 1e-6;

settings! {
    struct SleepSettings {
        /// The length of the epochs that each get one state (unconfirmed).
        epoch_s: f64 = 60.0, 10.0..=3600.0;
        /// An epoch is active if the variance of its breathing rate is above this proportion of the recording's
        /// reference variance, and otherwise quiet (Isler et al. 2016).
        active_above_ratio: f64 = 0.29, 0.0..=10.0;
        /// The reference variance is this quantile of the epochs' variances.
        reference_quantile: f64 = 0.75, 0.1..=1.0;
        /// Rates more than this many interquartile ranges from their epoch's median are dropped (our choice).
        outlier_iqrs: f64 = 5.0, 1.0..=1000.0;
        /// An epoch with fewer breath intervals gets no state (our choice).
        fewest_breaths: usize = 10, 3..=1000;
        /// With less usable breathing than this, no state is estimated (our choice).
        least_usable_s: f64 = 3600.0, 0.0..=86400.0;
        /// No state is estimated unless the reference variance is at least this many times the 10th centile of the
        /// variances. Otherwise the method would classify a recording of only quiet sleep as active sleep (our choice).
        least_spread_ratio: f64 = 3.0, 1.0..=100.0;
    }
}

/// The estimated states in `span`, in time order. Epochs with too little breathing are left out.
pub(crate) fn estimate_states(
    breaths: &Breaths,
    unreadable: &Spans,
    span: Span,
    settings: &SleepSettings,
) -> Measure<Vec<StateSpan>> {
    let origin_s = if span.start_s.is_finite() { span.start_s } else { 0.0 };
    let epoch_of = |index: usize| ((breaths.times_s[index] - origin_s) / settings.epoch_s).floor();
    let is_usable = |&index: &usize| {
        index > 0
            && breaths.accepted_s(index).is_some_and(|interval_s| interval_s > 0.0)
            && !unreadable.overlaps(Span::new(breaths.times_s[index - 1], breaths.times_s[index]))
    };
    let usable: Vec<usize> = span.select(&breaths.times_s).filter(is_usable).collect();

    let (mut epochs, mut variances, mut usable_s) = (Vec::new(), Vec::new(), 0.0);
    for members in usable.chunk_by(|&a, &b| epoch_of(a) == epoch_of(b)) {
        if members.len() < settings.fewest_breaths {
            continue;
        }
        let edge_s = |offset: f64| origin_s + (epoch_of(members[0]) + offset) * settings.epoch_s;
        let epoch = Span::new(edge_s(0.0), edge_s(1.0)).intersect(span);
        let intervals_s = || members.iter().map(|&index| breaths.intervals_s[index]);
        usable_s += intervals_s().map(|interval_s| interval_s.min(settings.epoch_s)).sum::<f64>();
        epochs.push(epoch);
        variances
            .push(variance_without_outliers(intervals_s().map(|interval_s| 60.0 / interval_s).collect(), settings));
    }
    if epochs.is_empty() || usable_s < settings.least_usable_s {
        return Err(Absent::new(format!(
            "only {} of breathing is usable, and an estimate needs {}",
            describe_duration(usable_s.floor()),
            describe_duration(settings.least_usable_s)
        )));
    }
    let reference = quantile(&variances, settings.reference_quantile);
    if reference < NO_VARIANCE.max(settings.least_spread_ratio * quantile(&variances, 0.1)) {
        return Err(Absent::new(
            "breathing is about equally regular throughout, so sleep states cannot be \
             distinguished",
        ));
    }

    let mut states: Vec<StateSpan> = Vec::new();
    for (epoch, variance) in epochs.into_iter().zip(variances) {
        let state = if variance / reference > settings.active_above_ratio { ACTIVE_STATE } else { QUIET_STATE };
        match states.last_mut() {
            Some(last) if last.state == state && last.span.end_s == epoch.start_s => last.span.end_s = epoch.end_s,
            _ => states.push(StateSpan { span: epoch, state: state.to_owned() }),
        }
    }
    Ok(states)
}

fn variance_without_outliers(mut rates: Vec<f64>, settings: &SleepSettings) -> f64 {
    let [lower, median, upper] = [0.25, 0.5, 0.75].map(|share| quantile(&rates, share));
    rates.retain(|rate| (rate - median).abs() <= settings.outlier_iqrs * (upper - lower));
    variance(&rates)
}
