//! Simulated cohorts: a file a study, each planting that study's effect in the physiology and never in the features.

pub(crate) mod before_event;
pub(crate) mod bradycardia_coupling;
pub(crate) mod compare;
pub(crate) mod information_transfer;
pub(crate) mod maturation;
pub(crate) mod sepsis_coupling;
pub(crate) mod sepsis_hrv;

use std::path::Path;

use rand::RngExt;
use rayon::prelude::*;

use super::{Infant, Sensors};
use crate::dsp::random::{Random, stream};
use crate::error::AtPath;
use crate::recording::{Row, Table};
use crate::setting::{Setting, check_range};
use crate::{Error, Progress, Result};

pub(crate) const SHEET: &str = "cohort.csv";
/// The sheet's column, and its value, by which a study knows that its cohort is simulated.
pub(crate) const ORIGIN: (&str, &str) = ("origin", "simulated");
const MOST_INFANTS: usize = 10_000;
const LARGEST_EFFECT: f64 = 3.0;

/// What can be chosen about a simulated cohort.
#[derive(Clone, Debug, PartialEq)]
pub struct CohortOptions {
    /// The size of the planted effect, from 0, which plants none, to 3. The default is 1.
    pub effect: f64,
    /// The number of infants; by default the paper's.
    pub infants: Option<usize>,
    /// The length of each recording; by default enough for the study.
    pub hours: Option<f64>,
}

impl Default for CohortOptions {
    fn default() -> Self {
        Self { effect: 1.0, infants: None, hours: None }
    }
}

/// One study's cohort.
#[derive(Clone, Copy)]
pub(crate) struct Design {
    /// The paper's number of infants.
    pub infants: usize,
    /// The length of a recording.
    pub hours: f64,
    /// Gives one infant's recordings, at least one. With no effect, nothing may depend on the infant's group or age.
    pub draw: fn(Place, &mut Random) -> Vec<Visit>,
}

/// Which infant to draw.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// From 0 up to `infants`.
    pub index: usize,
    pub infants: usize,
    /// From 0 to 3; a design keeps each knob within its range.
    pub effect: f64,
    /// The length of each recording.
    pub hours: f64,
}

/// One recording of an infant.
pub(crate) struct Visit {
    /// Its duration is set afterwards.
    pub infant: Infant,
    /// Its cells in the sheet, after `recording` and `subject`.
    pub columns: Row,
}

/// A recording that is ready to be simulated.
pub(crate) struct Planned {
    pub name: String,
    pub subject: String,
    pub visit: Visit,
    pub seed: u64,
}

impl Design {
    /// Draws the cohort. Whatever of `sensors` is not at its default replaces the design's choice.
    pub fn plan(&self, options: &CohortOptions, sensors: &Sensors, seed: u64) -> Result<Vec<Planned>> {
        let (infants, hours) = (options.infants.unwrap_or(self.infants), options.hours.unwrap_or(self.hours));
        let refuse = |error: Error| Error::Usage(error.to_string().replacen("setting ", "--", 1));
        check_range("effect", &options.effect, 0.0..=LARGEST_EFFECT).map_err(refuse)?;
        check_range("infants", &infants, 1..=MOST_INFANTS).map_err(refuse)?;
        check_range("hours", &hours, 0.001..=1000.0).map_err(refuse)?;
        let mut planned = Vec::new();
        for index in 0..infants {
            let mut random = stream(seed, "simulated cohort", index as u64);
            let subject = format!("infant{:01$}", index + 1, infants.to_string().len().max(2));
            let visits = (self.draw)(Place { index, infants, effect: options.effect, hours }, &mut random);
            let is_alone = visits.len() == 1;
            for (mut visit, number) in visits.into_iter().zip(1..) {
                visit.infant.duration_s = 3600.0 * hours;
                visit.infant.sensors = overlaid(&visit.infant.sensors, sensors);
                visit.infant.check("simulate")?;
                let name = if is_alone { subject.clone() } else { format!("{subject}_visit{number}") };
                planned.push(Planned { name, subject: subject.clone(), visit, seed: random.random() });
            }
        }
        Ok(planned)
    }
}

fn overlaid(designed: &Sensors, chosen: &Sensors) -> Sensors {
    let [mut merged, chosen, default] =
        [designed, chosen, &Sensors::default()].map(|sensors| serde_json::json!(sensors));
    for (name, value) in chosen.as_object().into_iter().flatten().filter(|(name, value)| default[name] != **value) {
        merged[name] = value.clone();
    }
    serde_json::from_value(merged).unwrap_or_else(|_| designed.clone())
}

impl Planned {
    pub fn header_name(&self) -> String {
        super::main_file(&self.name, self.visit.infant.sensors.trends_only)
    }

    /// Its row of the sheet.
    pub fn row(&self) -> Row {
        let mut row = Row::default().with("recording", self.header_name()).with("subject", self.subject.clone());
        row.0.extend(self.visit.columns.0.iter().cloned());
        row.with(ORIGIN.0, ORIGIN.1)
    }
}

/// Writes each recording's waveforms and truth, and the sheet, which it returns.
pub(crate) fn write(cohort: &[Planned], folder: &Path, progress: &Progress) -> Result<Table> {
    let step = progress.each_of(cohort.len());
    cohort.par_iter().try_for_each(|planned| {
        step.check()?;
        super::write(&super::infant(&planned.visit.infant, planned.seed)?, folder, &planned.name, &step).map(drop)
    })?;
    let mut sheet = Table::default();
    cohort.iter().for_each(|planned| sheet.push(planned.row()));
    let path = folder.join(SHEET);
    std::fs::File::create(&path).and_then(|mut file| sheet.write_csv(&mut file)).at(&path)?;
    Ok(sheet)
}

/// A normal draw, kept within three standard deviations so that it stays in a knob's range.
fn around(mean: f64, deviation: f64, random: &mut Random) -> f64 {
    mean + deviation * super::noise::normal(random).clamp(-3.0, 3.0)
}

/// The size of a planted effect: `papers` at the default of 1, and `effect` itself from 2 on, which small cohorts need.
fn strength(effect: f64, papers: f64) -> f64 {
    if effect <= 1.0 { papers * effect } else { effect.min(papers + (effect - 1.0) * (2.0 - papers)) }
}

/// As a clinician would note it.
fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals)
}
