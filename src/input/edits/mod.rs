//! A person's corrections to a recording's beats, breaths, trends and events, kept in a small JSON file.
//!
//! Edits are stored by time and in the order they were made, so they outlive a change of detector or settings, and the
//! last of them can always be undone.

mod apply;
mod edit;
mod file;
mod fingerprint;
mod marks;
#[cfg(feature = "cli")]
mod save;
#[cfg(test)]
mod tests;

pub(crate) use apply::Bounds;
#[cfg(feature = "cli")]
pub(crate) use apply::{SAME_BEAT_S, SAME_BREATH_S};
pub(crate) use edit::{Change, Channel, Edit};
#[cfg(test)]
pub(crate) use file::path_for;
pub(crate) use file::{Edits, load};
