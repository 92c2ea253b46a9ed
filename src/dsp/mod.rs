//! Numerical building blocks: slices in, slices out.

pub(crate) mod butterworth;
pub(crate) mod decimate;
pub(crate) mod describe;
pub(crate) mod interpolate;
pub(crate) mod long_quantiles;
pub(crate) mod random;
pub(crate) mod simd;
pub(crate) mod smoothness_priors;
pub(crate) mod transforms;
