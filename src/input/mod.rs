//! From what the user named to what is analysed: folders, cohort sheets, companion files, channels, marks and edits.
//!
//! [`discover()`] lists the recordings under some paths, [`read`] gives all that one of them holds, and [`open_with`] picks
//! from it what analysis needs.

mod annotated;
mod annotators;
mod channels;
mod discover;
pub(crate) mod edits;
mod elements;
mod flags;
mod held;
mod join;
mod locate;
mod marks;
mod member;
mod open;
mod options;
pub(crate) mod periods;
mod placement;
#[cfg(test)]
mod placement_tests;
pub(crate) mod privacy;
mod shared_rate;
pub(crate) mod sheet;
mod spelling;
#[cfg(test)]
mod tests;
mod time_of_day;
mod trends;

pub(crate) use annotated::GAP_TEXT;
pub(crate) use annotators::{both_have_annotator, has_annotator};
pub(crate) use channels::find_signal;
pub(crate) use discover::{RESULTS_LEDGER, discover, only_match, rows_despite_slips};
#[cfg(feature = "cli")]
pub(crate) use discover::{is_hidden, natural_key, results_in, safe_name, survey};
pub(crate) use flags::read_columns;
#[cfg(test)]
pub(crate) use flags::read_with;
pub use held::{Held, HeldFile};
pub(crate) use join::read;
pub(crate) use locate::{exists, main_file};
pub(crate) use marks::{read_breath_marks, read_marks};
pub(crate) use member::Member;
#[cfg(test)]
pub(crate) use open::open;
pub(crate) use open::{AnalysisInput, open_with, read_and_open};
pub use options::Input;
pub(crate) use time_of_day::warn_of_doubtful_clock;
pub(crate) use trends::TrendChannels;
