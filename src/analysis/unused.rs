//! Warns of changed settings that the chosen methods do not use.

use serde_json::Value;

use super::{AnalysisSettings, Stage};
use crate::detect::clean::Cleaning;
use crate::events::windows::{Scheme, WindowLength};
use crate::events::{BradycardiaRule, DesaturationRule, TrendBradycardiaRule};
use crate::measures::hrv::{Spectrum, characteristics, decelerations, long_term, visibility};
use crate::recording::Notes;
use crate::setting::join_key;

/// What the settings are used for, as far as that decides which methods run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// One table that is not of coupling.
    Table,
    /// One measure of coupling, named by its group under `[coupling]`.
    Coupling(&'static str),
    Analysis,
    /// A study, which chooses its own estimators and windows.
    Study,
}

/// Settings, or groups of them, with the reason why they have no effect.
type Unused = Vec<(String, String)>;

impl AnalysisSettings {
    pub(crate) fn warn_of_unused(&self, purpose: Purpose, notes: &mut Notes) {
        let [default, chosen] = [&Self::default(), self].map(|settings| serde_json::json!(settings));
        let changed = changed_keys("", &default, &chosen);
        let mut unused =
            [self.unused_cleaning(purpose), self.unused_rule(), self.unused_by_presets(), unused_coupling(purpose)]
                .concat();
        if purpose != Purpose::Study {
            unused.extend([self.unused_estimators(purpose), self.unused_measures(), self.unused_windows()].concat());
        }
        for (group, reason) in unused {
            for key in changed.iter().filter(|key| **key == group || key.starts_with(&format!("{group}."))) {
                notes.warn(format!("the setting {key} is not used: {reason}"));
            }
        }
    }

    fn unused_cleaning(&self, purpose: Purpose) -> Unused {
        let measures_information = match purpose {
            Purpose::Table => false,
            Purpose::Coupling(method) => method == "information",
            Purpose::Analysis => !self.skip.contains(&Stage::Coupling),
            Purpose::Study => true,
        };
        let chosen = self.cleaning.method;
        let runs = |method| method == chosen || measures_information && method == self.coupling.information.cleaning;
        let reason = |method| {
            let for_events = method == Cleaning::Default && chosen != Cleaning::None;
            let exception = if for_events { " except to find events" } else { "" };
            format!("it belongs to --clean {method}, and the cleaning method is {chosen}{exception}")
        };
        let methods = [Cleaning::Default, Cleaning::Limits, Cleaning::Adaptive];
        let idle = methods.into_iter().filter(|&method| !runs(method));
        let mut unused: Unused = idle.map(|method| (format!("cleaning.{method}"), reason(method))).collect();
        if unused.len() == methods.len() {
            unused.push(("cleaning.ectopic".into(), "--clean none does not label beats by their timing".into()));
        }
        unused
    }

    fn unused_rule(&self) -> Unused {
        let rule = self.events.bradycardia.rule;
        let names = match rule {
            BradycardiaRule::Absolute => ["median_factor", "longer_than_s"],
            BradycardiaRule::Relative => ["rr_above_ms", "fewest_intervals"],
        };
        names.map(|name| (format!("events.bradycardia.{name}"), format!("events.bradycardia.rule is {rule}"))).into()
    }

    fn unused_by_presets(&self) -> Unused {
        let (oxygen, heart) = (self.events.desaturation.rule, self.events.trend_bradycardia.rule);
        let of_oxygen: &[&str] = match oxygen {
            DesaturationRule::Default => &[],
            DesaturationRule::AnyFall => &["shortest_s", "join_within_s", "longest_s"],
            _ => &["below_percent", "inclusive", "shortest_s", "join_within_s", "longest_s"],
        };
        let of_heart: &[&str] = match heart {
            TrendBradycardiaRule::Default => &[],
            TrendBradycardiaRule::AnyFall => &["shortest_s", "join_within_s"],
            TrendBradycardiaRule::PreVent => &["below_bpm", "shortest_s", "join_within_s"],
        };
        let groups = [("desaturation", oxygen.name(), of_oxygen), ("trend_bradycardia", heart.name(), of_heart)];
        let unused = groups.into_iter().flat_map(|(group, rule, names)| {
            names.iter().map(move |name| (format!("events.{group}.{name}"), format!("events.{group}.rule is {rule}")))
        });
        unused.collect()
    }

    fn unused_estimators(&self, purpose: Purpose) -> Unused {
        let chosen = self.hrv.spectrum;
        // A report draws Welch's estimate, whichever the table holds.
        let has_report = purpose == Purpose::Analysis && !self.skip.contains(&Stage::Report);
        let runs = |estimator| estimator == chosen || has_report && estimator == Spectrum::Welch;
        let estimators = [Spectrum::Welch, Spectrum::Wavelet, Spectrum::Wigner, Spectrum::Lomb, Spectrum::Ar];
        let idle = estimators.into_iter().filter(|&estimator| !runs(estimator));
        let mut keys: Vec<String> = idle.map(|estimator| format!("hrv.{estimator}")).collect();
        if chosen == Spectrum::Lomb && !has_report && self.hrv.detrend.cutoff_hz == 0.0 {
            keys.extend(["hrv.tachogram.rate_hz", "hrv.tachogram.interpolation"].map(String::from));
        }
        keys.into_iter().map(|key| (key, format!("the spectrum is estimated by --spectrum {chosen}"))).collect()
    }

    fn unused_measures(&self) -> Unused {
        let families = [long_term::FAMILY, characteristics::FAMILY, decelerations::FAMILY, visibility::FAMILY];
        let idle = families.into_iter().filter(|family| !self.measures.has_family(family));
        let mut unused: Unused = idle
            .map(|family| (format!("hrv.{}", family.name), format!("--measures does not include {}", family.name)))
            .collect();
        if !self.hrv.bradycardias.leave_out {
            unused.push(("hrv.bradycardias".into(), "hrv.bradycardias.leave_out is false".into()));
        }
        if self.hrv.detrend.cutoff_hz == 0.0 {
            unused.push(("hrv.detrend".into(), "hrv.detrend.cutoff_hz is 0".into()));
        }
        unused
    }

    fn unused_windows(&self) -> Unused {
        let windows = &self.windows;
        let by_length = format!("the window length is {}", windows.length);
        let without =
            |scheme| (!windows.schemes.contains(&scheme)).then(|| format!("windows.schemes does not include {scheme}"));
        let reasons = [
            ("overlap", (windows.length == WindowLength::All).then(|| by_length.clone())),
            ("shortest_fraction", (!matches!(windows.length, WindowLength::Seconds(_))).then_some(by_length)),
            ("pb_delay_s", without(Scheme::Post)),
            ("bb_delay_s", without(Scheme::Between)),
        ];
        reasons.into_iter().filter_map(|(name, reason)| Some((format!("windows.{name}"), reason?))).collect()
    }
}

fn unused_coupling(purpose: Purpose) -> Unused {
    let Purpose::Coupling(chosen) = purpose else { return Vec::new() };
    let on_stretches = ["synchronisation", "rsa", "prsa"];
    let stretches = (!on_stretches.contains(&chosen)).then_some("stretches");
    let groups = ["information", "transfer_entropy", "time_frequency"].into_iter().chain(on_stretches).chain(stretches);
    let others = groups.filter(|&method| method != chosen);
    others
        .map(|method| {
            (format!("coupling.{method}"), format!("this measure uses the settings under [coupling.{chosen}]"))
        })
        .collect()
}

fn changed_keys(key: &str, default: &Value, chosen: &Value) -> Vec<String> {
    let Some(members) = chosen.as_object() else {
        return (chosen != default).then(|| key.to_owned()).into_iter().collect();
    };
    members.iter().flat_map(|(name, value)| changed_keys(&join_key(key, name), &default[name], value)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Settings;

    fn warnings(purpose: Purpose, changes: &[&str]) -> Vec<String> {
        let (mut settings, mut notes) = (Settings::default(), Notes::default());
        for (key, value) in changes.iter().filter_map(|change| change.split_once('=')) {
            settings.set(key, value).unwrap();
        }
        settings.analysis.warn_of_unused(purpose, &mut notes);
        notes.warnings().map(str::to_owned).collect()
    }

    #[test]
    fn a_changed_setting_is_named_until_its_method_is_chosen() {
        for (change, choice) in [
            ("cleaning.limits.rr_ms=300,500", "cleaning.method=limits"),
            ("cleaning.adaptive.change=0.2", "cleaning.method=adaptive"),
            ("events.bradycardia.median_factor=2", "events.bradycardia.rule=relative"),
            ("hrv.wavelet.centre=8", "hrv.spectrum=wavelet"),
            ("hrv.lomb.oversampling=8", "hrv.spectrum=lomb"),
            ("hrv.ar.order=8", "hrv.spectrum=ar"),
            ("hrv.decelerations.above_ms=30", "measures=all"),
            ("hrv.bradycardias.margin_s=5", "hrv.bradycardias.leave_out=true"),
            ("windows.pb_delay_s=20", "windows.schemes=pb"),
        ] {
            let said = warnings(Purpose::Table, &[change]);
            assert!(said.len() == 1 && said[0].contains(change.split('=').next().unwrap()), "{said:?}");
            assert!(warnings(Purpose::Table, &[change, choice]).is_empty(), "{change}");
        }
        for (change, choice) in [
            ("cleaning.default.tolerance=0.2", "cleaning.method=limits"),
            ("cleaning.ectopic.longest_run=2", "cleaning.method=none"),
            ("events.bradycardia.rr_above_ms=700", "events.bradycardia.rule=relative"),
            ("events.desaturation.below_percent=85", "events.desaturation.rule=pre-vent-90"),
            ("hrv.welch.overlap=0.2", "hrv.spectrum=wigner"),
            ("windows.overlap=0.5", "windows.length=all"),
        ] {
            assert_eq!([&[change][..], &[change, choice]].map(|of| warnings(Purpose::Table, of).len()), [0, 1]);
        }
    }

    #[test]
    fn the_adaptive_filter_is_in_use_wherever_information_is_measured() {
        let purposes = [Purpose::Analysis, Purpose::Coupling("information"), Purpose::Coupling("time_frequency")];
        assert_eq!(purposes.map(|purpose| warnings(purpose, &["cleaning.adaptive.change=0.2"]).len()), [0, 0, 1]);
        assert_eq!(purposes.map(|purpose| warnings(purpose, &["coupling.information.bins=8"]).len()), [0, 0, 1]);
    }
}
