//! What the cross-validated alarms would have done, and how well the probabilities are calibrated.

use super::accuracy::Scorer;
use super::matching::Anchor;
use super::resampling::{Bootstrap, Estimate, ratio};
use super::timeline::Phase;
use super::validation::{HeldOut, Risk};
use crate::dsp::describe::{mean, quantile};

pub(super) struct Alarms {
    /// For each event-free day.
    pub false_per_day: Estimate,
    /// For each day that is event-free or before an event.
    pub all_per_day: Estimate,
    /// The share of the alarms that an event followed within the horizon.
    pub true_share: Estimate,
    /// The share of the events with an alarm within the horizon.
    pub warned: Estimate,
    /// The same for the controls' matched times, which is what chance gives.
    pub controls_warned: Option<Estimate>,
    /// The quartiles of the time from the first such alarm to the event.
    pub lead_h: [f64; 3],
}

/// A group of windows with similar probabilities.
pub(super) struct CalibrationGroup {
    pub windows: usize,
    pub infants: usize,
    pub predicted: f64,
    pub observed: Estimate,
}

impl Scorer<'_> {
    /// For each repeat that has an alarm within the horizon, the time from the first to the anchor.
    pub fn leads_h(&self, anchor: &Anchor) -> Vec<f64> {
        let timeline = &self.cohort.all[anchor.timeline];
        let lead_h = |repeat: &Vec<HeldOut>| {
            let first =
                timeline.usable(anchor.at_h, self.study.horizon()).find(|&place| repeat[anchor.timeline].alarms[place]);
            Some((anchor.at_h - timeline.windows[first?].end_h).max(0.0))
        };
        self.validation.repeats.iter().filter_map(lead_h).collect()
    }

    pub fn warned_share(&self, anchor: &Anchor) -> f64 {
        self.leads_h(anchor).len() as f64 / self.validation.repeats.len() as f64
    }

    pub fn alarms(&self, risks: &[Vec<Risk>], bootstrap: &Bootstrap) -> Alarms {
        let [mut false_ones, mut all, mut true_ones] = [(); 3].map(|()| vec![[0.0; 2]; self.cohort.infants.len()]);
        let add = |sums: &mut [f64; 2], [above, below]: [f64; 2]| *sums = [sums[0] + above, sums[1] + below];
        for (infant, is_before, risk) in self.judged(risks) {
            let (raised, days) = (risk.alarm_share, self.study.window_h / 24.0);
            add(&mut all[infant], [raised, days]);
            add(&mut true_ones[infant], [if is_before { raised } else { 0.0 }, raised]);
            if !is_before {
                add(&mut false_ones[infant], [raised, days]);
            }
        }
        let warned = |anchors: &[Anchor]| {
            let mut parts = vec![[0.0; 2]; self.cohort.infants.len()];
            anchors.iter().for_each(|anchor| add(&mut parts[anchor.infant], [self.warned_share(anchor), 1.0]));
            share(&parts, bootstrap)
        };
        let [events, controls] = [self.matching.cases(false).concat(), self.matching.controls().concat()];
        let leads_h: Vec<f64> = events.iter().flat_map(|event| self.leads_h(event)).collect();
        Alarms {
            false_per_day: bootstrap.rate(&false_ones),
            all_per_day: bootstrap.rate(&all),
            true_share: share(&true_ones, bootstrap),
            warned: warned(&events),
            controls_warned: (!controls.is_empty()).then(|| warned(&controls)),
            lead_h: [0.25, 0.5, 0.75].map(|share| quantile(&leads_h, share)),
        }
    }

    pub fn calibration(&self, risks: &[Vec<Risk>], bootstrap: &Bootstrap) -> Vec<CalibrationGroup> {
        let mut windows = self.judged(risks);
        windows.sort_by(|a, b| a.2.probability.total_cmp(&b.2.probability));
        let group = |own: &[(usize, bool, Risk)]| {
            let mut parts = vec![[0.0; 2]; self.cohort.infants.len()];
            for &(infant, is_before, _) in own {
                parts[infant] = [parts[infant][0] + f64::from(is_before), parts[infant][1] + 1.0];
            }
            CalibrationGroup {
                windows: own.len(),
                infants: contributing(&parts),
                predicted: mean(&own.iter().map(|(.., risk)| risk.probability).collect::<Vec<_>>()),
                observed: share(&parts, bootstrap),
            }
        };
        let groups = self.study.model.calibration_groups;
        let edge = |place: usize| place * windows.len() / groups;
        (0..groups)
            .map(|place| &windows[edge(place)..edge(place + 1)])
            .filter(|own| !own.is_empty())
            .map(group)
            .collect()
    }

    /// The Brier score of the model, and that of always giving the prevalence.
    pub fn brier(&self, risks: &[Vec<Risk>]) -> [f64; 2] {
        let pair = |(_, is_before, risk): (usize, bool, Risk)| {
            (f64::from(is_before), (f64::from(is_before) - risk.probability).powi(2))
        };
        let (outcomes, errors): (Vec<f64>, Vec<f64>) = self.judged(risks).into_iter().map(pair).unzip();
        [mean(&errors), mean(&outcomes) * (1.0 - mean(&outcomes))]
    }

    /// The windows that have a risk and a known outcome: the infant, whether an event followed, and the risk.
    fn judged(&self, risks: &[Vec<Risk>]) -> Vec<(usize, bool, Risk)> {
        let mut found = Vec::new();
        for (timeline, risks) in self.cohort.all.iter().zip(risks) {
            for (window, risk) in timeline.windows.iter().zip(risks) {
                if matches!(window.phase, Phase::Before | Phase::EventFree) && !risk.probability.is_nan() {
                    found.push((timeline.infant, window.phase == Phase::Before, *risk));
                }
            }
        }
        found
    }
}

fn contributing(parts: &[[f64; 2]]) -> usize {
    parts.iter().filter(|own| own[1] > 0.0).count()
}

fn share(parts: &[[f64; 2]], bootstrap: &Bootstrap) -> Estimate {
    bootstrap.share(ratio(parts), contributing(parts), 1.0, [0.0, 1.0])
}
