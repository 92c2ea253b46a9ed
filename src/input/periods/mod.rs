//! Named stretches of a recording, from a cohort sheet's rows, a periods file or the recording's own annotations.

mod annotations;
pub(super) mod cells;
mod file;
mod period;
mod place;
pub(crate) mod rows;
#[cfg(test)]
mod tests;
pub(crate) mod worksheet;

pub(crate) use period::{Period, PeriodTime};
pub(crate) use place::{check, place};
