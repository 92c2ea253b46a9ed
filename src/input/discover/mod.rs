//! Turns the files, folders and cohort sheets that the user names into a list of recordings.

mod companions;
mod names;
mod patterns;
mod search;
#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
pub(crate) use names::{natural_key, safe as safe_name};
pub(crate) use patterns::only_match;
pub(crate) use search::{RESULTS_LEDGER, discover, rows_despite_slips};
#[cfg(feature = "cli")]
pub(crate) use search::{is_hidden, results_in, survey};
