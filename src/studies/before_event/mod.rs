//! The hours before an event: each measure's course, and a model of the risk.

mod accuracy;
mod admission;
mod alarms;
mod comparisons;
mod course;
mod event_cell;
mod features;
mod fitting;
mod matching;
mod model;
mod page;
mod placement;
mod prediction;
mod protocol;
mod resampling;
mod results;
mod settings;
mod tables;
#[cfg(test)]
mod tests;
mod timeline;
mod validation;

pub(super) use model::RiskModel;
pub(super) use settings::BeforeEvent;
