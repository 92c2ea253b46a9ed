//! The step that a study rounds all its recordings to, which must be known before any of them is measured.

use super::Settings;
use super::parallel::{contain_fault, map_bounded};
use crate::analysis::{CommonStep, Source, resolution_ms};
use crate::input::Member;
use crate::recording::Notes;
use crate::studies::resolution_in_words;

/// `None` unless the settings ask for one and there is something to round to. It opens every recording, but detects
/// no beats: those have no step.
pub(super) fn find(members: &[Member], settings: &Settings, notes: &mut Notes) -> Option<CommonStep> {
    let wanted = &settings.study.quality;
    if !wanted.common_resolution && wanted.common_step_ms == 0.0 {
        return None;
    }
    let own_step_ms = |member: &Member| {
        let source = contain_fault(|| Source::of_member(member, &settings.analysis));
        // A recording that cannot be opened is reported when its turn comes.
        source.ok().and_then(|source| source.opened.beats).map_or(0.0, |beats| resolution_ms(&beats))
    };
    let steps_ms = map_bounded(members, own_step_ms);
    let (coarsest, &coarsest_ms) = members.iter().zip(&steps_ms).rev().max_by(|a, b| a.1.total_cmp(b.1))?;
    let (step_ms, origin) = match wanted.common_step_ms {
        0.0 => (coarsest_ms, format!("the resolution of {}, the coarsest in the cohort", coarsest.name)),
        chosen_ms => (chosen_ms, "as set by study.quality.common_step_ms".into()),
    };
    let (common, step) =
        (CommonStep { dither: wanted.dither, ..CommonStep::new(step_ms, &steps_ms) }, resolution_in_words(step_ms));
    match step_ms {
        _ if common.is_sound() => notes.say(format!("finer beat times are rounded to {step}, {origin}")),
        ..1.0 => notes.say("no recording's beat times come in steps, so none was rounded"),
        _ => notes.warn(format!("no beat times are rounded, because {step} ({origin}) is too coarse for a monitor")),
    }
    Some(common).filter(|common| common.is_sound())
}
