//! What edits make of beats and breaths.

use super::file::Content;
use super::{Bounds, Change, Channel, Edit, Edits};
use crate::recording::{Beats, Breaths, Label, Notes, Span, Spans};

fn on(channel: Channel, changes: &[Change]) -> Edits {
    let edits = changes.iter().map(|&change| Edit::Signal(channel, change)).collect();
    let content = Content { format: String::new(), format_version: 2, fingerprints: Vec::new(), edits };
    Edits { path: "x.edits.json".into(), content }
}

fn apply(changes: &[Change], within: Span, beats: &mut Beats, unreadable: &mut Spans) {
    let bounds = Bounds { within, possible_s: [0.16, 3.0] };
    on(Channel::Ecg, changes).apply_to_beats(bounds, beats, unreadable, &mut Notes::default());
}

#[test]
fn an_ectopic_beat_keeps_its_label_when_it_is_moved_or_confirmed_but_not_when_it_is_placed_anew() {
    let moves =
        [Change::Move { from_s: 1.0, to_s: 1.1 }, Change::Move { from_s: 1.1, to_s: 0.9 }, Change::Add { time_s: 0.9 }];
    let anew = [Change::Delete { time_s: 1.0 }, Change::Add { time_s: 1.0 }];
    for (edits, label) in [(&moves[..], Label::Ectopic), (&anew, Label::Manual)] {
        let mut beats = Beats::from_times(vec![0.5, 1.0, 1.5]);
        beats.labels[1] = Label::Ectopic;
        apply(edits, Span::ALL, &mut beats, &mut Spans::default());
        assert_eq!(beats.labels, [Label::Normal, label, Label::Normal]);
    }
}

/// Beats every half second from 0 to 4 s, less `missing`; the interval across those is a gap.
fn regular(missing: Span) -> Beats {
    let times_s = (0..9).map(|index| f64::from(index) / 2.0).filter(|&time_s| !missing.contains(time_s));
    let mut beats = Beats::from_times(times_s.collect());
    beats.rr_ms.iter_mut().filter(|rr_ms| **rr_ms > 500.0).for_each(|rr_ms| *rr_ms = f64::NAN);
    beats
}

fn edited(mut beats: Beats, unreadable: &[Span], edits: &[Change]) -> (Beats, Vec<Span>) {
    let mut unreadable = unreadable.iter().copied().collect();
    apply(edits, Span::new(0.0, 4.5), &mut beats, &mut unreadable);
    (beats, unreadable.as_slice().to_vec())
}

/// With 0 for a gap.
fn intervals(beats: &Beats) -> Vec<u32> {
    beats.rr_ms.iter().map(|rr_ms| rr_ms.round() as u32).collect()
}

#[test]
fn edits_find_their_beats_although_another_detector_times_them_differently() {
    let edits = [
        Change::Delete { time_s: 1.02 },
        Change::Move { from_s: 1.97, to_s: 2.1 },
        Change::Add { time_s: 3.01 },
        Change::Add { time_s: 3.75 },
        Change::Add { time_s: 9.0 },
    ];
    let (beats, _) = edited(regular(Span::default()), &[], &edits);
    assert_eq!(intervals(&beats), [0, 500, 1000, 600, 400, 510, 490, 250, 250]);
    let manual: Vec<_> = (0..beats.len()).filter(|&index| beats.labels[index] == Label::Manual).collect();
    assert_eq!((manual, beats.removed_s), (vec![3, 5, 7], vec![1.0]));
}

#[test]
fn an_untouched_interval_keeps_the_value_that_the_file_gave() {
    let mut beats = regular(Span::default());
    beats.rr_ms[7] = 500.000_000_1;
    assert_eq!(edited(beats, &[], &[Change::Delete { time_s: 1.0 }]).0.rr_ms[6], 500.000_000_1);
}

#[test]
fn a_later_edit_overrules_an_earlier_one() {
    let [add, delete] = [Change::Add { time_s: 1.0 }, Change::Delete { time_s: 1.0 }];
    let (restored, _) = edited(regular(Span::default()), &[], &[delete, add]);
    assert_eq!((restored.len(), restored.removed_s.len()), (9, 0));
    assert_eq!(edited(regular(Span::default()), &[], &[add, delete]).0.len(), 8);

    let marks = [Change::Unreadable { start_s: 0.9, end_s: 3.1 }, Change::Readable { start_s: 1.9, end_s: 3.1 }];
    let (beats, unreadable) = edited(regular(Span::default()), &[], &marks);
    assert_eq!((intervals(&beats), unreadable), (vec![0, 500, 0, 500, 500, 500, 500], vec![Span::new(0.9, 1.9)]));
}

#[test]
fn a_beat_added_in_a_gap_makes_no_long_interval_until_the_span_is_called_readable() {
    let hidden = Span::new(1.25, 2.25);
    let add = Change::Add { time_s: 1.5 };
    for unreadable in [&[hidden][..], &[]] {
        assert_eq!(intervals(&edited(regular(hidden), unreadable, &[add]).0), [0, 500, 500, 0, 0, 500, 500, 500]);
        let all = [add, Change::Add { time_s: 2.0 }, Change::Readable { start_s: 1.0, end_s: 2.5 }];
        let (beats, left) = edited(regular(hidden), unreadable, &all);
        assert_eq!((&intervals(&beats)[1..], left), (&[500; 8][..], vec![]));
    }
}

#[test]
fn a_gap_survives_deleting_or_moving_the_beat_that_ends_it() {
    let gapped = || regular(Span::new(1.25, 2.25));
    assert_eq!(intervals(&edited(gapped(), &[], &[Change::Delete { time_s: 2.5 }]).0), [0, 500, 500, 0, 500, 500]);
    let (moved, _) = edited(gapped(), &[], &[Change::Move { from_s: 2.5, to_s: 2.4 }]);
    assert_eq!(intervals(&moved), [0, 500, 500, 0, 600, 500, 500]);
}

#[test]
fn an_impossible_interval_is_rejected_with_the_other_interval_of_the_added_beat() {
    for (time_s, rejected) in [(1.084, [3, 4]), (0.916, [2, 3])] {
        let (beats, _) = edited(regular(Span::default()), &[], &[Change::Add { time_s }]);
        assert_eq!(Vec::from_iter((0..beats.len()).filter(|&index| beats.labels[index] == Label::Rejected)), rejected);
        assert!((0..beats.len()).filter_map(|index| beats.accepted_ms(index)).all(|rr_ms| rr_ms == 500.0));
    }
    let deletions: Vec<_> = (1..8).map(|index| Change::Delete { time_s: f64::from(index) / 2.0 }).collect();
    let (beats, _) = edited(regular(Span::default()), &[], &deletions);
    assert_eq!((intervals(&beats), beats.labels), (vec![0, 0], vec![Label::Normal, Label::Rejected]));
}

/// A breath each second from 0 to 9 s that rises for 0.4 s, but that a movement hides those at 4 and 5 s.
fn edited_breaths(channel: Channel, changes: &[Change]) -> (Breaths, [Vec<Span>; 2]) {
    let mut breaths = Breaths::from_times(vec![0.0, 1.0, 2.0, 3.0, 6.0, 7.0, 8.0, 9.0]);
    breaths.onsets_s = breaths.times_s.iter().map(|time_s| time_s - 0.4).collect();
    breaths.intervals_s[4] = f64::NAN;
    let mut hidden = [Spans::default(), [Span::new(3.5, 5.5)].into_iter().collect()];
    let bounds = Bounds { within: Span::new(0.0, 10.0), possible_s: [0.33, 120.0] };
    on(channel, changes).apply_to_breaths(bounds, &mut breaths, hidden.each_mut(), &mut Notes::default());
    (breaths, hidden.map(|spans| spans.as_slice().to_vec()))
}

#[test]
fn breaths_in_a_movement_count_once_it_is_called_readable() {
    let added = [Change::Add { time_s: 4.0 }, Change::Add { time_s: 5.0 }];
    let (breaths, _) = edited_breaths(Channel::Breathing, &added);
    assert!(breaths.intervals_s[4..=6].iter().all(|interval_s| interval_s.is_nan()));

    let all = [&added[..], &[Change::Readable { start_s: 3.0, end_s: 6.0 }]].concat();
    let (breaths, hidden) = edited_breaths(Channel::Breathing, &all);
    assert_eq!((&breaths.intervals_s[1..], hidden), (&[1.0; 9][..], [vec![], vec![]]));
    assert_eq!(breaths.labels[4..6], [Label::Manual; 2]);
    assert!((breaths.onsets_s[4] - 3.6).abs() < 1e-9);
    assert_eq!(edited_breaths(Channel::Ecg, &all).0.len(), 8);
}

#[test]
fn a_breath_is_deleted_hidden_or_rejected_as_too_close() {
    let changes =
        [Change::Delete { time_s: 1.1 }, Change::Unreadable { start_s: 5.0, end_s: 6.5 }, Change::Add { time_s: 8.25 }];
    let (breaths, hidden) = edited_breaths(Channel::Breathing, &changes);
    let accepted: Vec<_> = (0..breaths.len()).map(|index| breaths.accepted_s(index)).collect();
    assert_eq!(accepted, [None, Some(2.0), Some(1.0), None, Some(1.0), None, None]);
    assert_eq!(breaths.onsets_s[5], 8.0);
    assert_eq!(hidden, [[Span::new(5.0, 6.5)], [Span::new(3.5, 5.0)]]);
}
