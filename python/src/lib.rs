//! The native part of the Python package: conversions only. Defaults, types and documentation are in Python.

mod calling;
mod convert;
mod held;
mod recordings;
mod series;
mod simulation;

use std::ffi::OsString;

use pyo3::prelude::*;

#[pyfunction]
fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| neorhythm::cli::main(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::calling::{NeorhythmError, Progress};
    #[pymodule_export]
    use super::held::role_of_heading;
    #[pymodule_export]
    use super::recordings::{
        Analysed, Batch, FolderLock, Study, parse_grams, parse_weeks, predict, preset_changes, run_job, settings_toml,
        table, validate_information_transfer,
    };
    #[pymodule_export]
    use super::run_command;
    #[pymodule_export]
    use super::series::{
        approximate_entropy, band_power_course, band_powers, cmi_test, conditional_mutual_information, detect_beats,
        detect_breaths, dfa, information_measures, multiscale_entropy, nonlinear_regression, sample_entropy,
        time_domain, time_frequency_correlation, transfer_entropy, visibility_indices, wavelet_leaders,
    };
    #[pymodule_export]
    use super::simulation::{simulate, simulate_cohort, simulate_to};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
