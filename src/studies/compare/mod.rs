//! The user's own question: any measure against any column of the sheet, adjusted for others.

mod admission;
mod effects;
mod features;
mod model;
mod page;
mod protocol;
mod question;
mod ranks;
mod settings;
mod tables;
#[cfg(test)]
mod tests;

pub(super) use settings::Compare;
