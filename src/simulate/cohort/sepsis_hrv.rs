//! Preterm infants in the groups of Beuchée et al. (2009).
//!
//! Sepsis damps the heart's own variability and its response to breathing, and brings brief decelerations; septic
//! infants are a little lighter. Well infants vary widely in the same traits, so the groups overlap. The figures are
//! chosen to give the paper's areas under the ROC curve, and medians near those of its table 2.

use rand::RngExt;

use super::{Design, Place, Visit, around, rounded};
use crate::dsp::random::Random;
use crate::recording::Row;
use crate::simulate::Infant;

pub(crate) const DESIGN: Design = Design { infants: 51, hours: 1.0, draw };

/// Of the paper's 51 infants.
const WITH_SEPSIS: usize = 10;
const WITH_INFLAMMATION: usize = 3;
/// Enough for the study to run, however small the cohort.
const FEWEST_WITH_SEPSIS: usize = 3;

fn draw(Place { index, infants, effect, .. }: Place, random: &mut Random) -> Vec<Visit> {
    let septic = (infants * WITH_SEPSIS / DESIGN.infants).max(FEWEST_WITH_SEPSIS).min(infants / 2);
    let (group, illness) = match index {
        _ if index < septic => ("sepsis", 1.0),
        _ if index < septic + infants * WITH_INFLAMMATION / DESIGN.infants => ("inflammation", 0.6),
        _ => ("no-sepsis", 0.0),
    };
    let severity = effect * illness;

    let (pma_weeks, age_days) = (rounded(random.random_range(28.5..33.0), 2), random.random_range(4..26_usize));
    let mut infant = Infant { pma_weeks, ..Infant::default() };
    infant.heart.sepsis = around(0.2 + 0.4 * severity, 0.35, random).clamp(0.0, 1.0);
    infant.heart.rr_factor = around(1.06 - 0.03 * severity, 0.07, random).clamp(0.7, 1.3);
    let log_variability = around(0.25 - 0.35 * severity, 0.55, random);
    infant.heart.variability_factor = log_variability.exp().min(3.0);
    infant.heart.scaling_shift = around(0.09 + 0.06 * severity, 0.1, random).clamp(-0.4, 0.4);
    let sinus_arrhythmia = around(log_variability - 0.15 - 0.9 * severity, 0.6, random).exp().min(10.0);
    infant.coupling.active.breathing_to_rr_ms *= sinus_arrhythmia;
    infant.coupling.quiet.breathing_to_rr_ms *= sinus_arrhythmia;
    infant.coupling.slow_drive = 0.3 * (log_variability / 2.0).exp();
    infant.breathing.rate_factor = around(1.0, 0.1, random);
    // A few deep bradycardias rule every measure of a run, and the paper's typical kurtosis of 5 to 7 leaves no room for them.
    infant.episodes.bradycardias_per_hour = 0.2;
    infant.episodes.apnoeas_with_bradycardia = 0.1;
    infant.episodes.pauses_with_bradycardia = 0.0;
    infant.sensors.ecg_rate_hz = 400.0;
    // The study needs half an hour without a gap.
    infant.sensors.artefacts_per_hour = 0.0;

    let weight_g = around(1220.0 + 90.0 * (pma_weeks - 30.75), 220.0, random) * (1.0 - 0.12 * severity.min(1.0));
    let mut either = |chance: f64, words: [&'static str; 2]| words[usize::from(!random.random_bool(chance))];
    let columns = Row::default()
        .with("group", group)
        .with("ga_weeks", rounded(pma_weeks - age_days as f64 / 7.0, 2))
        .with("pma_weeks", pma_weeks)
        .with("age_days", age_days)
        .with("weight_g", weight_g.round() as usize)
        .with("sex", either(0.6, ["male", "female"]))
        .with("caffeine", either(0.4, ["yes", "no"]))
        .with("ncpap", either(0.6, ["yes", "no"]))
        .with("haematocrit_percent", rounded(around(39.0, 5.5, random), 1));
    vec![Visit { infant, columns }]
}
