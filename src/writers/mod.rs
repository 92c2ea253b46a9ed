//! Tables, signals and annotations to files.

pub(crate) mod table;
#[cfg(test)]
mod tests;
pub(crate) mod wfdb;
pub(crate) mod workbook;
