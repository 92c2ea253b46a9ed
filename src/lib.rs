//! Bradycardia, sepsis and maturation measures from the ECG and breathing of premature infants.
//!
//! A research tool, not a medical device.
//!
//! - One recording, in memory: [`analyze`], or one table of it by [`info`], [`export`], [`beats`], [`breaths`],
//!   [`events()`], [`hrv()`], [`breathing_variability`], [`trends`] or [`coupling()`]. Each takes an
//!   [`Input`], [`Settings`] and a [`Progress`].
//! - Many recordings, to a folder: [`Batch`], [`study`] and [`predict`].
//! - Series that you hold: [`detect_beats`], [`sample_entropy`], [`transfer_entropy`] and the other functions on slices.
//!
//! Beside the errors that it lists, a call that takes a [`Progress`] gives [`Error::Cancelled`] once that is cancelled.
//!
//! Tables may gain columns, so find them by name. The `serde` implementations carry jobs between processes of one
//! version, and their form may change: store a table by [`Table::write_csv`], and settings by [`Settings::to_toml`].

// A module uses only those above it.
mod error;

mod progress;

mod confinement;

#[macro_use]
mod setting;

mod recording;

mod dsp;

mod stats;

mod document;

mod readers;

mod writers;

mod input;

mod detect;

mod events;

mod measures;

mod simulate;

mod analysis;

mod studies;

mod report;

mod run;

#[cfg(feature = "cli")]
mod app;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod testing;

pub use analysis::Analysis;
pub use detect::breathing::api::detect_breaths;
pub use detect::ecg::api::detect_beats;
pub use error::{Error, Result};
pub use input::Input;
pub use measures::coupling::api::{
    CmiTest, CorrelationMap, Information, NonlinearRegression, TimeFrequency, TransferEntropy, cmi_test,
    conditional_mutual_information, information_measures, nonlinear_regression, time_frequency_correlation,
    transfer_entropy,
};
pub use measures::hrv::api::{
    BandCourse, Variability, approximate_entropy, band_power_course, band_powers, dfa, multifractal_spectrum,
    multiscale_entropy, sample_entropy, sampled_band_powers, time_domain, visibility_indices, wavelet_leaders,
};
pub use measures::hrv::{Bands, Fluctuation, Multifractal, Spectrum};
pub use progress::Progress;
pub use readers::{TableKind, TimeUnit};
pub use recording::{Cell, ClockTime, Note, Table};
#[doc(hidden)]
pub use run::bindings;
pub use run::{
    Batch, Coupling, Outcome, Output, Settings, analyze, beats, breathing_variability, breaths, coupling,
    coupling_of_columns, events, export, hrv, info, measures, trends,
};
pub use run::{Clinical, Findings, StudyRun, predict, study, validate_information_transfer};
pub use studies::Study;
