//! Preterm infants with and without sepsis, as many as Carrault et al. (2009) had.
//!
//! Sepsis strengthens a slow drive on heart and breathing, weakens each breath's effect on RR, and slows breathing.

use rand::RngExt;

use super::{Design, Place, Visit, around, rounded};
use crate::dsp::random::Random;
use crate::recording::Row;
use crate::simulate::Infant;

pub(crate) const DESIGN: Design = Design { infants: 60, hours: 0.55, draw };

fn draw(Place { index, infants, effect }: Place, random: &mut Random) -> Vec<Visit> {
    // The paper does not give its groups' sizes, but says that they were paired.
    let is_septic = index < infants / 2;
    let severity = effect * f64::from(is_septic) * random.random_range(0.4..1.0);

    let pma_weeks = rounded(random.random_range(28.5..33.0), 1);
    let mut infant = Infant { pma_weeks, ..Infant::default() };
    infant.heart.rr_factor = around(0.98, 0.03, random);
    infant.heart.variability_factor = around(0.0, 0.2, random).exp();
    // Near 1.1 Hz, where the paper's infants without sepsis had their correlation.
    infant.breathing.rate_factor = around(1.28, 0.08, random) * (1.0 - 0.08 * severity);
    infant.coupling.slow_drive = 0.2 * around(0.0, 0.35, random).exp() + 0.35 * severity;
    let breathing_to_rr_ms = 8.0 * (around(0.0, 0.25, random) - 0.8 * severity).exp();
    infant.coupling.quiet.breathing_to_rr_ms = breathing_to_rr_ms;
    infant.coupling.active.breathing_to_rr_ms = 0.75 * breathing_to_rr_ms;
    infant.sensors.ecg_rate_hz = 400.0;
    // The study needs half an hour without a gap.
    infant.sensors.artefacts_per_hour = 0.0;

    let weight_g = around(1220.0 + 90.0 * (pma_weeks - 30.75), 170.0, random);
    let columns = Row::default()
        .with("group", if is_septic { "sepsis" } else { "no-sepsis" })
        .with("pma_weeks", pma_weeks)
        .with("weight_g", weight_g.round() as usize);
    vec![Visit { infant, columns }]
}
