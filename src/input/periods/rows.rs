//! One recording in several rows of a cohort sheet. A study measures each row, and `analyze` takes them together.

use std::collections::HashMap;

use super::period::Period;
use crate::input::spelling::identity;
use crate::input::{Member, locate};
use crate::recording::Cell;

/// For each member, the place of the first that is a period of the same recording; its own if it is no period.
pub(crate) fn first_rows(members: &[Member]) -> Vec<usize> {
    let mut firsts = HashMap::new();
    let mut first_of = Vec::new();
    for (place, Member { input, sheet, period, .. }) in members.iter().enumerate() {
        let key = || (identity(&locate::main_file(&input.path)), &input.ecg, &input.beats, sheet);
        first_of.push(if period.is_some() { *firsts.entry(key()).or_insert(place) } else { place });
    }
    first_of
}

/// Names the recordings by `make_unique`, and each of several rows after its recording and its period. Rows of one
/// recording that have no subject get the same one. Gives one member for each recording.
pub(crate) fn name(members: &mut [Member], make_unique: fn(&mut [Member])) -> Vec<Member> {
    let firsts = first_rows(members);
    let places: Vec<usize> = (0..members.len()).filter(|&place| firsts[place] == place).collect();
    let mut recordings: Vec<Member> = places.iter().map(|&place| members[place].clone()).collect();
    for (member, &first) in members.iter().zip(&firsts) {
        let subject = &mut recordings[places.partition_point(|&place| place < first)].subject;
        if subject.is_empty() {
            subject.clone_from(&member.subject);
        }
    }
    make_unique(&mut recordings);
    let mut counts = vec![0_usize; members.len()];
    firsts.iter().for_each(|&first| counts[first] += 1);
    for (member, &first) in members.iter_mut().zip(&firsts) {
        let recording = &recordings[places.partition_point(|&place| place < first)];
        member.name.clone_from(&recording.name);
        if member.subject.is_empty() {
            member.subject.clone_from(&recording.subject);
        }
        if let Some(period) = &mut member.period {
            period.recording.clone_from(&recording.name);
            if counts[first] > 1 {
                member.name = format!("{}_{}", recording.name, period.name.replace(' ', "_"));
            }
        }
    }
    if recordings.len() < members.len() {
        make_unique(members);
    }
    recordings
}

/// One member for each recording, whose `periods` are its rows. It keeps the cells on which they all agree.
pub(crate) fn merge(members: Vec<Member>) -> Vec<Member> {
    let firsts = first_rows(&members);
    let (mut merged, mut places) = (Vec::<Member>::new(), HashMap::new());
    for (mut member, first) in members.into_iter().zip(firsts) {
        let Some(own) = member.period.take() else {
            merged.push(member);
            continue;
        };
        let [from, to] = member.input.range();
        let period = Period { name: own.name, from, to, state: member.state.take(), columns: member.columns.clone() };
        let place = *places.entry(first).or_insert(merged.len());
        if place == merged.len() {
            member.input.set_range([None, None]);
            merged.push(Member { name: own.recording, ..member });
        }
        let whole = &mut merged[place];
        for (_, cell) in whole.columns.0.iter_mut().filter(|(name, cell)| period.columns.get(name) != cell) {
            *cell = Cell::Empty;
        }
        whole.periods.push(period);
    }
    merged
}
