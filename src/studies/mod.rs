//! Analyses of a cohort, in memory: a folder a study, and beside them what they share.
//!
//! A study is a group of settings that implements [`Protocol`]. Its files compute typed results, and its `page`
//! folder words and draws them. The list at the end of this file names every study.

#[macro_use]
mod list;

mod before_event;
mod bradycardia_coupling;
mod cohort;
mod compare;
mod confounders;
mod context;
mod grouped;
mod groups;
mod information_transfer;
mod maturation;
pub(crate) mod model;
mod model_file;
mod page;
pub(crate) mod papers;
mod predictor;
mod protocol;
mod quality;
mod rank_test;
mod result;
mod runs;
mod sepsis_coupling;
mod sepsis_hrv;
mod sheet;
#[cfg(test)]
mod simulated;
mod slips;
mod test_table;

pub(crate) use confounders::{resolution_in_words, resolution_mismatch};
pub(crate) use context::Context;
pub(crate) use information_transfer::validate;
pub(crate) use protocol::AnyProtocol;
pub(crate) use quality::Quality;
pub(crate) use result::{Exclusion, StudyResult};
#[cfg(feature = "cli")]
pub(crate) use sepsis_hrv::Runs;
pub(crate) use sheet::unnamed_subjects_warning;

use self::cohort::{Cohort, CohortRecording, Infant};
use self::confounders::Contrast;
use self::groups::GroupSettings;
use self::protocol::Protocol;
use self::quality::QualitySettings;
use self::test_table::TestTable;

studies! {
    /// The information that heart and breathing share, in and outside bradycardia (Porta-García 2023).
    "bradycardia-coupling" =>
    /// The study `bradycardia-coupling` (Porta-García 2023). Its measures are set under coupling.information.
    bradycardia_coupling::BradycardiaCoupling;

    /// Lagged transfer entropy between heart and breathing, by gestational age and sleep state (Lucchini 2020).
    "information-transfer" =>
    /// The study `information-transfer` (Lucchini 2020). Its estimator is set under coupling.transfer_entropy.
    information_transfer::InformationTransfer;

    /// Time-frequency correlation of heart and breathing, with and without sepsis (Carrault 2009).
    "sepsis-coupling" =>
    /// The study `sepsis-coupling` (Carrault 2009). Its filters and bands are set under coupling.time_frequency.
    sepsis_coupling::SepsisCoupling;

    /// Heart-rate variability with and without sepsis, and a model of its probability (Beuchée 2009).
    "sepsis-hrv" =>
    /// The study `sepsis-hrv` (Beuchée 2009).
    sepsis_hrv::SepsisHrv;

    /// Heart-rate variability against age, with growth charts and a model of the age (Lavanga 2021).
    "maturation" =>
    /// The study `maturation` (Lavanga 2021).
    maturation::Maturation;

    /// Your own question: any measure against any column of the sheet, adjusted for others.
    "compare" =>
    /// The study `compare`. The general setting `measures` chooses what it compares.
    compare::Compare;

    /// The hours before an event in the sheet, such as a blood culture, and a model of its risk.
    "before-event" =>
    /// The study `before-event`. The general setting `measures` chooses what it follows.
    before_event::BeforeEvent;
}
