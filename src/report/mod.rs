//! Results to HTML pages that work offline. The pages' templates, styles and scripts lie beside this file.

mod cohort;
mod distributions;
mod figure;
mod packed;
mod page;
mod parts;
mod recording;
mod study;

pub(crate) use cohort::cohort;
pub(crate) use page::{Script, plotting_script};
pub(crate) use recording::recording;
pub(crate) use study::{outline, study};

/// The colours, type and controls that the review page shares with the reports.
pub(crate) const BASE_STYLE: &str = include_str!("assets/base.css");
/// The handling of time that the review page shares with the reports.
pub(crate) const TIME_SCRIPT: &str = include_str!("assets/time.js");
