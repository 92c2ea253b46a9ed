//! Tests of `study`, `predict` and `simulate --cohort`.

mod coupling;
mod framework;
mod maturation;
mod sepsis_hrv;
