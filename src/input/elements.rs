//! Keeps to one recording where a file holds several, as a struct array of infants or of trials does.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Input, channels, find_signal};
use crate::readers::files::{listed, quoted};
use crate::readers::labels::{Meaning, meaning};
use crate::readers::subjects;
use crate::recording::{Notes, Recording, Signal};

/// The signals that channels are chosen from, and where the two files' `sides` lie among them.
///
/// Those in another element than the ECG's are left out, unless they are named, and the recording ends with the rest.
pub(super) fn keep_one(
    recording: &mut Recording,
    input: &Input,
    sides: [Range<usize>; 2],
    notes: &mut Notes,
) -> (Vec<Signal>, [Range<usize>; 2]) {
    let is_told_by_labels = recording.elements.is_empty();
    if is_told_by_labels {
        recording.elements = subjects::elements(&recording.signals);
    }
    let is_parents = |signal: &&Signal| is_told_by_labels && subjects::is_adult(&signal.label);
    let (signals, elements) = (&recording.signals, &recording.elements);
    let named = |name: &Option<String>| find_signal(recording, name.as_ref()?).ok();
    let (named_ecg, named_breathing) = (named(&input.ecg), named(&input.resp));
    let [own, second] = sides.clone().map(|side| &signals[side]);
    let is_trend = |signal: &&Signal| meaning(&signal.label, &signal.unit) == Meaning::NotWaveform;
    let element = |signal: &Signal| elements.get(&signal.label);
    let leading = named_ecg
        .or(named_breathing.filter(|signal| element(signal).is_some()))
        .or(named(&input.spo2).or(named(&input.hr)).filter(|signal| element(signal).is_some()))
        .or_else(|| channels::labelled_ecg(own).into_iter().min_by_key(is_parents))
        .or_else(|| channels::labelled_breathing(own).into_iter().min_by_key(is_parents))
        .or_else(|| own.iter().find(is_trend));
    // A second file that is divided alike gives the same element, and any other its first.
    let belts = channels::labelled_breathing(second);
    let alike = belts.iter().find(|belt| element(belt).is_some() && element(belt) == leading.and_then(element));
    let leaders = [leading, alike.or(belts.first()).copied()];

    let mut kept: Vec<usize> = (0..signals.len()).collect();
    for (side, leader, is_chosen) in [(0, leaders[0], named_ecg.is_some()), (1, leaders[1], alike.is_some())] {
        let Some((leader, chosen)) = leader.and_then(|leader| Some((leader, element(leader)?))) else { continue };
        let (mut seen, mut others) = (BTreeSet::new(), Vec::new());
        kept.retain(|index| {
            let signal = &signals[*index];
            let is_named = named_breathing.is_some_and(|named| named.label == signal.label);
            let other = element(signal).filter(|other| !other.starts_with(chosen) && !chosen.starts_with(*other));
            let Some(other) = other.filter(|_| sides[side].contains(index) && !is_named) else { return true };
            others.extend(seen.insert(other).then(|| quoted(&signal.label)));
            false
        });
        if !others.is_empty() {
            let (leader, others) = (quoted(&leader.label), listed(others, 8));
            let advice = ["; choose with --ecg, or give each a row in a cohort sheet", ""][side];
            let text = format!("a file contains several recordings, and only the one with {leader} is analysed");
            notes.tell(!is_chosen, format!("{text}; those with {others} are left out{advice}"));
        }
    }
    if kept.len() == signals.len() {
        return (signals.clone(), sides);
    }
    let place = |index: usize| kept.partition_point(|&kept| kept < index);
    let sides = sides.map(|side| place(side.start)..place(side.end));
    let kept: Vec<Signal> = kept.iter().map(|&index| signals[index].clone()).collect();
    recording.duration_s = kept.iter().map(|signal| signal.span().end_s).fold(0.0, f64::max);
    (kept, sides)
}
