//! Tests of `study`, `predict` and `simulate --cohort`.

mod before_event;
mod compare;
mod coupling;
mod framework;
mod maturation;
mod nulls;
mod sepsis_hrv;
mod sepsis_model;
