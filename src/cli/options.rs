//! The options that several commands share.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::detect::clean::Cleaning;
use crate::events::windows::{Scheme, WindowLength};
use crate::events::{BradycardiaRule, DesaturationRule, TrendBradycardiaRule};
use crate::measures::hrv::{Bands, Preset, Spectrum};
use crate::recording::{ClockTime, Moment};
use crate::setting::Setting;
use crate::{Error, Input, Result, Settings, TableKind, TimeUnit};

/// A flag that stands for a setting: the key, and the value if the flag was given.
pub(super) type Shortcut = (&'static str, Option<String>);

pub(super) fn shortcut(key: &'static str, value: Option<impl ToString>) -> Shortcut {
    (key, value.map(|value| value.to_string()))
}

pub(super) fn list_shortcut(key: &'static str, values: &[impl ToString]) -> Shortcut {
    let words: Vec<String> = values.iter().map(ToString::to_string).collect();
    (key, (!words.is_empty()).then(|| words.join(",")))
}

/// Parses one of a choice's words, which also lets the help and the shell list them.
pub(super) fn one_of<T: Setting + FromStr<Err = Error> + Clone + Send + Sync + 'static>()
-> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::choices()).try_map(|word| word.to_lowercase().parse::<T>())
}

#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub(super) struct General {
    /// Window length: a time (300s, 10m), a number of beats (1024beats), or all [default: 300s; 10m for trends]
    #[arg(long, global = true, value_name = "LENGTH", display_order = 100)]
    window: Option<WindowLength>,
    /// The method of artefact correction for the intervals
    #[arg(long, global = true, value_name = "METHOD", value_parser = one_of::<Cleaning>(), display_order = 101)]
    clean: Option<Cleaning>,
    /// A text file of settings (TOML) as `neorhythm settings` prints it, or the run.json of an earlier run
    #[arg(long = "settings", global = true, value_name = "FILE", display_order = 102)]
    pub settings_file: Option<PathBuf>,
    /// Change one setting; may be repeated
    #[arg(long = "set", global = true, value_name = "KEY=VALUE", display_order = 103)]
    changes: Vec<String>,
    /// The random seed [default: 0]
    #[arg(long, global = true, value_name = "N", display_order = 104)]
    seed: Option<u64>,
    /// How many cores to use; results do not depend on it [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), display_order = 105)]
    pub threads: Option<u16>,
    /// Print only results, warnings and errors
    #[arg(long, short, global = true, display_order = 106)]
    pub quiet: bool,
}

impl General {
    /// The defaults, changed by the settings file, then by flags, then by `--set`.
    pub fn settings(&self, shortcuts: &[Shortcut]) -> Result<Settings> {
        self.settings_over(Settings::default(), shortcuts)
    }

    /// Lets any `--window` reach a table that has a window of its own, which then judges it.
    pub fn window_as(&self, key: &'static str) -> Shortcut {
        shortcut(key, self.window)
    }

    /// Lets `--clean` reach a method that has a cleaning setting of its own.
    pub fn cleaning_as(&self, key: &'static str) -> Shortcut {
        shortcut(key, self.clean)
    }

    fn settings_over(&self, mut settings: Settings, shortcuts: &[Shortcut]) -> Result<Settings> {
        if let Some(path) = &self.settings_file {
            settings.load(path)?;
        }
        let own = [
            shortcut("windows.length", self.window),
            shortcut("trends.window", self.window.filter(|window| !matches!(window, WindowLength::Beats(_)))),
            shortcut("cleaning.method", self.clean),
            shortcut("seed", self.seed),
        ];
        for (key, value) in own.iter().chain(shortcuts) {
            value.as_ref().map(|value| settings.set(key, value)).transpose()?;
        }
        for change in &self.changes {
            let malformed =
                || Error::Usage(format!("--set takes KEY=VALUE, such as windows.overlap=0.5, not '{change}'"));
            let (key, value) = change.split_once('=').ok_or_else(malformed)?;
            settings.set(key, value)?;
        }
        settings.check()?;
        Ok(settings)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading the input")]
pub(super) struct Reading {
    /// The ECG channel: its label, or its index from 0. In a list of RR intervals or beat times, the column
    #[arg(long, value_name = "NAME")]
    ecg: Option<String>,
    /// The breathing channel, another file that contains it, or none
    #[arg(long, value_name = "NAME_OR_FILE")]
    resp: Option<String>,
    /// Take these beats in place of detection
    #[arg(long, value_name = "FILE_OR_ANNOTATOR")]
    beats: Option<String>,
    /// Take these breaths in place of detection
    #[arg(long, value_name = "FILE_OR_ANNOTATOR")]
    breaths: Option<String>,
    /// The SpO2 channel, another file that contains it, or none
    #[arg(long, value_name = "NAME_OR_FILE")]
    spo2: Option<String>,
    /// The monitor's heart rate or pulse rate: a channel, another file that contains it, or none
    #[arg(long, value_name = "NAME_OR_FILE")]
    hr: Option<String>,
    /// Sleep states, as a table of start_s, end_s and state
    #[arg(long, value_name = "FILE")]
    states: Option<PathBuf>,
    /// The file of edits, if it is not beside the recording
    #[arg(long, value_name = "FILE")]
    edits: Option<PathBuf>,
    /// The sampling rate, for a file that gives none
    #[arg(long, value_name = "HZ", value_parser = parse_rate)]
    rate: Option<f64>,
    /// The kind of data in a table
    #[arg(long, value_parser = one_of::<TableKind>())]
    kind: Option<TableKind>,
    /// The unit of a table's times or intervals
    #[arg(long, value_parser = one_of::<TimeUnit>())]
    unit: Option<TimeUnit>,
    /// Start here: 90s or 2h30m from the start, or a time of day such as @22:00 or @day2-06:00
    #[arg(long, value_name = "TIME")]
    from: Option<Moment>,
    /// End here; a time of day is the next such time after --from
    #[arg(long, value_name = "TIME")]
    to: Option<Moment>,
    /// Show the time of day beside the time from the start of the recording
    #[arg(long)]
    clock: bool,
    /// The time of day of the first sample, such as 21:30, where the file gives none or a wrong one
    #[arg(long, value_name = "TIME_OF_DAY", value_parser = ClockTime::parse_start)]
    start: Option<ClockTime>,
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    let rate_hz = text.to_lowercase().trim_end_matches("hz").trim().parse().ok();
    rate_hz
        .filter(|rate_hz: &f64| rate_hz.is_finite() && *rate_hz > 0.0)
        .ok_or("give the sampling rate in Hz, such as 500")
}

impl Reading {
    pub fn input(&self, path: impl AsRef<Path>) -> Result<Input> {
        let [(from_s, from_clock), (to_s, to_clock)] = [self.from, self.to].map(Moment::split);
        let input = Input {
            path: crate::input::only_match(path.as_ref())?,
            ecg: self.ecg.clone(),
            resp: self.resp.clone(),
            beats: self.beats.clone(),
            breaths: self.breaths.clone(),
            spo2: self.spo2.clone(),
            hr: self.hr.clone(),
            states: self.states.clone(),
            edits: self.edits.clone(),
            rate_hz: self.rate,
            kind: self.kind,
            unit: self.unit,
            from_s,
            to_s,
            from_clock,
            to_clock,
            start_time: self.start,
            clock: self.clock,
            ..Input::default()
        };
        // A wrong range is a wrong call, and not the failure of each recording in turn.
        crate::analysis::analysed_span(&input, f64::INFINITY)?;
        Ok(input)
    }
}

#[derive(Args)]
pub(super) struct EventRules {
    /// absolute: two or more RR intervals above 0.6 s; relative: RR above 1.5 times the median for over 4 s
    #[arg(long, value_name = "RULE", value_parser = one_of::<BradycardiaRule>())]
    bradycardia: Option<BradycardiaRule>,
    /// default: SpO2 below 80 % for 10 s; the others are published rules, which `neorhythm settings` explains
    #[arg(long, value_name = "RULE", value_parser = one_of::<DesaturationRule>())]
    desaturation: Option<DesaturationRule>,
    /// default: the monitor's heart rate below 100 beats per minute for 4 s
    #[arg(long, value_name = "RULE", value_parser = one_of::<TrendBradycardiaRule>())]
    trend_bradycardia: Option<TrendBradycardiaRule>,
}

impl EventRules {
    pub fn shortcuts(&self) -> [Shortcut; 3] {
        [
            shortcut("events.bradycardia.rule", self.bradycardia),
            shortcut("events.desaturation.rule", self.desaturation),
            shortcut("events.trend_bradycardia.rule", self.trend_bradycardia),
        ]
    }
}

#[derive(Args)]
#[command(next_help_heading = "Measures")]
pub(super) struct Measuring {
    /// default, all, or families and columns from `neorhythm measures`, such as default,visibility or sdnn_ms,entropy
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    measures: Vec<String>,
    /// Use the bands, entropy, fluctuation analysis and detrending of another tool; other flags and --set override it
    #[arg(long, value_name = "TOOL", ignore_case = true, value_parser = one_of::<Preset>())]
    preset: Option<Preset>,
    /// The estimator of band powers [default: welch]
    #[arg(long, value_name = "ESTIMATOR", value_parser = one_of::<Spectrum>())]
    spectrum: Option<Spectrum>,
    /// default, beuchee, lavanga, or the edges of the three frequency bands in Hz, such as 0,0.04,0.15,0.4
    #[arg(long)]
    bands: Option<Bands>,
    /// Remove the trend below this frequency from the spectra, by smoothness priors; 0 removes none [default: 0]
    #[arg(long, value_name = "HZ")]
    detrend: Option<f64>,
    /// Leave bradycardias out of the variability measures
    #[arg(long)]
    without_bradycardias: bool,
    /// The overlap between successive windows, such as 0.5 or 50%
    #[arg(long, value_name = "SHARE", value_parser = parse_share)]
    overlap: Option<f64>,
    /// Keep each window within one sleep state
    #[arg(long)]
    by_state: bool,
    /// Ten-minute windows within (wb), after (pb) or between (bb) bradycardias by the relative rule (Lavanga 2021)
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = one_of::<Scheme>())]
    scheme: Vec<Scheme>,
    /// The target range of SpO2 in percent [default: 90,95]
    #[arg(long, value_delimiter = ',', value_name = "LOW,HIGH")]
    spo2_target: Vec<f64>,
    #[command(flatten)]
    events: EventRules,
}

pub(super) fn parse_share(text: &str) -> Result<f64, std::num::ParseFloatError> {
    text.strip_suffix('%').map_or_else(|| text.parse(), |percent| Ok(percent.trim().parse::<f64>()? / 100.0))
}

impl Measuring {
    pub fn settings(&self, general: &General, further: &[Shortcut]) -> Result<Settings> {
        let mut base = Settings::default();
        if !self.scheme.is_empty() {
            base.analysis.windows.length = WindowLength::Seconds(600.0);
            base.analysis.events.bradycardia.rule = BradycardiaRule::Relative;
        }
        let own = [
            list_shortcut("measures", &self.measures),
            shortcut("hrv.spectrum", self.spectrum),
            shortcut("hrv.bands", self.bands),
            shortcut("hrv.detrend.cutoff_hz", self.detrend),
            shortcut("hrv.bradycardias.leave_out", self.without_bradycardias.then_some(true)),
            shortcut("windows.overlap", self.overlap),
            shortcut("windows.by_state", self.by_state.then_some(true)),
            list_shortcut("windows.schemes", &self.scheme),
            list_shortcut("trends.spo2_target_percent", &self.spo2_target),
        ];
        let changes = self.preset.into_iter().flat_map(|preset| preset.changes(self.spectrum));
        let preset: Vec<Shortcut> = changes.map(|(key, value)| shortcut(key, Some(value))).collect();
        general.settings_over(base, &[&preset[..], &own, &self.events.shortcuts(), further].concat())
    }
}
