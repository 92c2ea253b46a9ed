//! A page for checking beats, breaths, trends and events by eye, and correcting them.

mod doubts;
mod events;
mod marks;
mod measures;
mod overview;
mod questions;
mod routes;
mod session;
mod snap;
#[cfg(test)]
mod tests;
mod view;

pub(super) use routes::router;
pub(super) use session::Session;
