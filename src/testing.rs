//! Helpers for the unit tests.

mod common;

pub use common::{assert_close, real_data};

/// Makes a property test try the same `cases` inputs on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
