//! A monitor's trends of preterm infants, of whom every second has a blood culture late in the recording.
//!
//! The illness comes on over 18 to 36 hours, and its severity differs between infants, some showing hardly any. Well
//! infants differ from each other by about as much as the illness changes them, and swing over hours and days in the same signs. The
//! figures are our own choice, and not those of a paper.

use rand::RngExt;

use super::{Design, Place, Visit, around, rounded};
use crate::dsp::random::Random;
use crate::recording::Row;
use crate::simulate::Infant;

pub(crate) const DESIGN: Design = Design { infants: 24, hours: 48.0, draw };

fn draw(Place { index, effect, hours, .. }: Place, random: &mut Random) -> Vec<Visit> {
    let (ga_weeks, age_days) = (rounded(random.random_range(27.0..29.0), 1), random.random_range(7..18_usize));
    let pma_weeks = rounded(ga_weeks + age_days as f64 / 7.0, 2);
    let mut infant = Infant { pma_weeks, ..Infant::default() };
    infant.heart.rr_factor = around(1.0, 0.04, random);
    infant.heart.variability_factor = around(0.0, 0.25, random).exp();
    infant.oxygen.usual_percent = around(94.0, 1.0, random);
    let stops = around(-0.3, 0.4, random).exp();
    infant.episodes.apnoeas_per_hour *= stops;
    infant.episodes.pauses_per_hour *= stops;
    infant.episodes.bradycardias_per_hour *= stops;
    (infant.sensors.trends_only, infant.sensors.trend_step_s) = (true, 2.0);

    let (is_case, event_h) = (index.is_multiple_of(2), rounded(hours * random.random_range(0.75..0.92), 2).max(0.01));
    infant.illness.severity = if is_case { effect * around(1.2, 0.4, random).max(0.0) } else { 0.0 };
    infant.illness.peak_s = 3600.0 * event_h;
    // A shorter recording has a quicker illness, so that it still starts well.
    infant.illness.rise_s = (3600.0 * random.random_range(18.0..36.0) * (hours / DESIGN.hours).min(1.0)).max(1.0);
    (infant.illness.swing, infant.illness.swing_phase) = (0.25, random.random_range(0.0..1000.0));
    let columns = Row::default()
        .with("culture", is_case.then(|| format!("{event_h}h")))
        .with("ga_weeks", ga_weeks)
        .with("pma_weeks", pma_weeks);
    vec![Visit { infant, columns }]
}
