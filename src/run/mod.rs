//! What the command and Python call: recordings to tables, and batches and studies to an output folder.

mod annotate;
mod batch;
pub mod bindings;
mod common_step;
mod findings;
#[cfg(feature = "cli")]
mod glimpse;
mod inspect;
mod job;
mod notebook;
mod outcome;
mod parallel;
mod period_table;
mod predict;
mod score;
mod settings;
mod simulate;
mod single;
mod store;
mod study;
mod study_job;
mod summary_table;
mod table_file;
mod validation;
mod workbook;

pub use annotate::beats_to_wfdb;
pub use batch::Batch;
pub use findings::Findings;
#[cfg(feature = "cli")]
pub(crate) use glimpse::glimpse;
#[cfg(feature = "cli")]
pub(crate) use inspect::{EXPORT_COLUMNS, for_each_sample, sample_table, signal_to_export};
pub use inspect::{export, info};
pub use outcome::Outcome;
pub use predict::{Clinical, predict};
pub use score::{Marked, score};
pub use settings::Settings;
pub use simulate::{simulate_cohort, simulate_infant};
pub use single::{
    Coupling, Output, analyze, beats, breathing_variability, breaths, coupling, coupling_of_columns, events, hrv,
    measures, trends,
};
pub use study::{StudyRun, study};
#[cfg(feature = "cli")]
pub(crate) use table_file::{FileFormat, TableFile};
pub use validation::validate_information_transfer;
