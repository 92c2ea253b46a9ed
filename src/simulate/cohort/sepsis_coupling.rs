//! Preterm infants with and without sepsis, as many as Carrault et al. (2009) had.
//!
//! Sepsis strengthens a slow drive on heart and breathing, weakens each breath's effect on RR, and slows breathing.
//! The infants scatter so widely that the groups overlap as much as the paper's p-values imply.

use rand::RngExt;

use super::{Design, Place, Visit, around, rounded, strength};
use crate::dsp::random::Random;
use crate::recording::Row;
use crate::simulate::Infant;

pub(crate) const DESIGN: Design = Design { infants: 60, hours: 0.55, draw };

fn draw(Place { index, infants, effect, .. }: Place, random: &mut Random) -> Vec<Visit> {
    // The paper does not give its groups' sizes, but says that they were paired.
    let is_septic = index < infants / 2;
    let severity = strength(effect, 0.3) * f64::from(is_septic) * random.random_range(0.4..1.0);

    let pma_weeks = rounded(random.random_range(28.5..33.0), 1);
    let mut infant = Infant { pma_weeks, ..Infant::default() };
    infant.heart.rr_factor = around(0.92, 0.03, random);
    infant.heart.variability_factor = around(0.0, 0.2, random).exp();
    // Near 1.2 Hz, where the paper's infants without sepsis had their correlation.
    infant.breathing.rate_factor = (around(1.42, 0.07, random) * (1.0 - 0.12 * severity)).clamp(0.5, 1.7);
    infant.breathing.irregularity_factor = 1.3;
    infant.coupling.slow_drive = (0.28 * (around(0.0, 1.1, random) + 3.3 * severity).exp()).min(2.5);
    let breathing_to_rr_ms = (14.0 * (around(0.0, 0.4, random) - 2.3 * severity).exp()).min(60.0);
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
