//! The measures of PRSA.

use crate::measures::coupling::stretches::{WithChance, with_chance};
use crate::measures::definition::Family;

pub(crate) const BREATHING_CURVE: WithChance = with_chance!(
    "prsa_resp_sd",
    "PRSA curve of breathing",
    "SD",
    Linear,
    "The mean breathing signal at each offset, in beats, from a change in the RR interval (the \
     anchor).",
    "Joshi 2019"
);
pub(crate) const BREATHING_RANGE: WithChance = with_chance!(
    "prsa_resp_range_sd",
    "PRSA range of breathing",
    "SD",
    Linear,
    "The range of the mean breathing signal around a change in RR.",
    "Joshi 2019"
);
pub(crate) const BREATHING_CENTRE: WithChance = with_chance!(
    "prsa_resp_central_range_sd",
    "PRSA central range of breathing",
    "SD",
    Linear,
    "The range of the PRSA curve of breathing close to the anchor, which is little affected by \
     slow oscillations.",
    ""
);
pub(crate) const BREATHING_CAPACITY: WithChance = with_chance!(
    "prsa_resp_capacity_sd",
    "PRSA capacity of breathing",
    "SD",
    Linear,
    "The step in the mean breathing signal at a change in RR. It is negative for expiration.",
    "Joshi 2019"
);
pub(crate) const RR_CURVE: WithChance = with_chance!(
    "prsa_rr_ms",
    "PRSA curve of RR",
    "ms",
    Linear,
    "The mean RR interval at each offset, in beats, from a change in the breathing signal, minus \
     the overall mean RR interval.",
    "Joshi 2019"
);
pub(crate) const RR_RANGE: WithChance = with_chance!(
    "prsa_rr_range_ms",
    "PRSA range of RR",
    "ms",
    Linear,
    "The range of the mean RR interval around a change in the breathing signal.",
    "Joshi 2019"
);
pub(crate) const RR_CENTRE: WithChance = with_chance!(
    "prsa_rr_central_range_ms",
    "PRSA central range of RR",
    "ms",
    Linear,
    "The range of the PRSA curve of RR close to the anchor, which is little affected by slow \
     oscillations.",
    ""
);
pub(crate) const RR_CAPACITY: WithChance = with_chance!(
    "prsa_rr_capacity_ms",
    "PRSA capacity of RR",
    "ms",
    Linear,
    "The step in the mean RR interval at a change in the breathing signal. It is positive when \
     the heart slows.",
    "Joshi 2019"
);

pub(crate) const FAMILY: Family = Family {
    name: "prsa",
    measures: &[
        BREATHING_RANGE.value,
        BREATHING_RANGE.chance,
        BREATHING_CENTRE.value,
        BREATHING_CENTRE.chance,
        BREATHING_CENTRE.p_value,
        BREATHING_CAPACITY.value,
        BREATHING_CAPACITY.chance,
        BREATHING_CAPACITY.p_value,
        RR_RANGE.value,
        RR_RANGE.chance,
        RR_CENTRE.value,
        RR_CENTRE.chance,
        RR_CENTRE.p_value,
        RR_CAPACITY.value,
        RR_CAPACITY.chance,
        RR_CAPACITY.p_value,
        BREATHING_CURVE.value,
        BREATHING_CURVE.chance,
        RR_CURVE.value,
        RR_CURVE.chance,
    ],
};
