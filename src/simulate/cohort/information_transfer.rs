//! Healthy newborns of 35 to 40 weeks, in the groups of Lucchini et al. (2020).
//!
//! With gestational age, RR acts more on breathing in active sleep, and breathing more on RR in quiet sleep.
//! As in the paper, the first effect is clear and the second is marginal.

use rand::RngExt;

use super::{Design, Place, Visit, around, rounded, strength};
use crate::dsp::random::Random;
use crate::recording::Row;
use crate::simulate::{Episodes, Infant, Sleep};

/// Three minutes hold one segment of 300 beats.
pub(crate) const DESIGN: Design = Design { infants: 268, hours: 0.05, draw };

/// The paper's late preterm, early term and full term infants, and the week in which each group starts.
const GROUPS: [(usize, f64); 3] = [(67, 35.0), (91, 37.0), (110, 39.0)];
/// The simulator's own changes with age would be an effect, so every body is of this age.
const BODY_WEEKS: f64 = 38.0;
/// The infants' states, in turn: three active recordings to two quiet ones, as in the paper.
const STATES: [&[Sleep]; 4] = [&[Sleep::Active, Sleep::Quiet], &[Sleep::Active], &[Sleep::Quiet], &[Sleep::Active]];

fn draw(Place { index, infants, effect, .. }: Place, random: &mut Random) -> Vec<Visit> {
    let mut rank = (2 * index + 1) * DESIGN.infants / (2 * infants);
    let mut is_own = |(size, _): &(usize, f64)| rank.checked_sub(*size).inspect(|rest| rank = *rest).is_none();
    let (_, first_week) = GROUPS.into_iter().find(|group| is_own(group)).unwrap_or(GROUPS[2]);
    let ga_weeks = rounded(first_week + f64::from(random.random_range(0..14)) / 7.0, 2);
    let maturity = |papers: f64| strength(effect, papers) * (ga_weeks - BODY_WEEKS) / 3.0;

    let mut infant = Infant { pma_weeks: BODY_WEEKS, episodes: Episodes::none(), ..Infant::default() };
    infant.heart.rr_factor = around(1.05, 0.04, random);
    infant.heart.variability_factor = around(-0.1, 0.15, random).exp();
    infant.breathing.rate_factor = around(1.0, 0.1, random);
    // The paper kept only segments in which nearly every breath was like the one before.
    infant.breathing.irregularity_factor = around(0.55, 0.05, random);
    let coupling = &mut infant.coupling;
    coupling.active.rr_to_breathing = (0.35 * (around(0.0, 0.2, random) + 1.2 * maturity(0.3)).exp()).min(1.2);
    coupling.active.breathing_to_rr_ms = 2.0 * around(0.0, 0.25, random).exp();
    coupling.quiet.breathing_to_rr_ms = (3.0 * (around(0.0, 0.25, random) + 0.6 * maturity(0.1)).exp()).min(20.0);
    infant.sensors.artefacts_per_hour = 0.0;

    let mut either = |chance: f64, words: [&'static str; 2]| words[usize::from(!random.random_bool(chance))];
    let columns = Row::default()
        .with("ga_weeks", ga_weeks)
        .with("sex", either(0.5, ["male", "female"]))
        .with("delivery", either(0.6, ["vaginal", "caesarean"]))
        .with("hours_of_life", rounded(around(48.0, 12.0, random), 0));
    let visit = |&sleep: &Sleep| Visit {
        infant: Infant { sleep, ..infant.clone() },
        columns: columns.clone().with("state", sleep.name()),
    };
    STATES[index % STATES.len()].iter().map(visit).collect()
}
