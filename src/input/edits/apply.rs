//! Lays edits over the beats and breaths that were detected or given.

use super::marks::{Found, Mark, Outcome};
use super::{Change, Channel, Edit, Edits};
use crate::dsp::describe::median;
use crate::recording::{Beats, Breaths, Notes, Span, Spans, Verdict};

/// Two times this close name the same beat: detectors differ by less, and no two beats lie so close.
pub(crate) const SAME_BEAT_S: f64 = 0.05;
/// Likewise for breaths.
pub(crate) const SAME_BREATH_S: f64 = 0.15;
/// An added breath rises for as long as the breaths within this time of it do.
const LIKE_BREATHS_S: f64 = 30.0;

/// Where edits apply, and what they may make.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub within: Span,
    /// The shortest and the longest interval that an infant can have.
    pub possible_s: [f64; 2],
}

impl Edits {
    /// Those that touch `span`, in the order they were made.
    pub fn touching(&self, span: Span) -> impl Iterator<Item = Edit> + '_ {
        self.content.edits.iter().copied().filter(move |edit| edit.touches(with_end(span)))
    }

    pub fn verdicts(&self, span: Span) -> impl Iterator<Item = Verdict> + '_ {
        self.touching(span).filter_map(|edit| if let Edit::Event(verdict) = edit { Some(verdict) } else { None })
    }

    /// The time that the user has marked unreadable in `channel`.
    pub fn marked_unreadable(&self, channel: Channel) -> Spans {
        self.outcome(channel, Found::default(), Span::ALL).map(|outcome| outcome.marked_unreadable).unwrap_or_default()
    }

    /// `None` if no edit of `channel` touches the time.
    fn outcome<'a>(&self, channel: Channel, found: Found<'a>, within: Span) -> Option<Outcome<'a>> {
        let own = |edit| match edit {
            Edit::Signal(edited, change) if edited == channel => Some(change),
            _ => None,
        };
        let changes: Vec<Change> = self.touching(within).filter_map(own).collect();
        (!changes.is_empty()).then(|| Outcome::of(found, with_end(within), changes.into_iter()))
    }

    /// Corrects the uncleaned `beats` and the `unreadable` spans.
    ///
    /// Added and moved beats are labelled manual, but an ectopic beat keeps its label. Deleted times go to
    /// [`Beats::removed_s`], which tells cleaning not to put them back.
    /// An interval that no edit touches keeps its exact value.
    pub fn apply_to_beats(&self, bounds: Bounds, beats: &mut Beats, unreadable: &mut Spans, notes: &mut Notes) {
        let Beats { times_s, rr_ms, labels, removed_s, resolution_ms } = &*beats;
        let found = Found { times_s, intervals: rr_ms, labels, per_second: 1000.0, same_s: SAME_BEAT_S };
        let Some(outcome) = self.outcome(Channel::Ecg, found, bounds.within) else { return };
        let breaks = outcome.revise(&unreadable.union(&found.unexplained_gaps(unreadable)));
        let marks = outcome.marks(&breaks, bounds.possible_s);
        warn_of_impossible(&marks, "RR", bounds, notes);

        let removed_s = removed_s.iter().copied().chain(outcome.deleted_s());
        let mut removed_s: Vec<f64> = removed_s.filter(|&at_s| !outcome.marked_unreadable.contains(at_s)).collect();
        removed_s.sort_by(f64::total_cmp);
        let mut edited = Beats { removed_s, resolution_ms: *resolution_ms, ..Beats::default() };
        marks.into_iter().for_each(|mark| edited.push(mark.time_s, mark.interval, mark.label));
        *unreadable = outcome.revise(unreadable);
        *beats = edited;
    }

    /// Corrects the uncleaned `breaths`, and the spans in which a fault or a movement hides them.
    pub fn apply_to_breaths(
        &self,
        bounds: Bounds,
        breaths: &mut Breaths,
        [unreadable, movement]: [&mut Spans; 2],
        notes: &mut Notes,
    ) {
        let Breaths { times_s, intervals_s, labels, .. } = &*breaths;
        let found = Found { times_s, intervals: intervals_s, labels, per_second: 1.0, same_s: SAME_BREATH_S };
        let Some(outcome) = self.outcome(Channel::Breathing, found, bounds.within) else { return };
        let hidden = unreadable.union(movement);
        let breaks = outcome.revise(&hidden.union(&found.unexplained_gaps(&hidden)));
        let marks = outcome.marks(&breaks, bounds.possible_s);
        warn_of_impossible(&marks, "breath", bounds, notes);

        let mut edited = Breaths::default();
        for Mark { time_s, interval, label, place, is_impossible } in marks {
            let onset_s = place.map_or_else(|| onset_of(time_s, breaths), |index| breaths.onsets_s[index]);
            // No inspiration starts before the last one has ended. An unknown onset stays unknown.
            let earliest_s = edited.times_s.last().copied().filter(|&previous_s| previous_s > onset_s);
            edited.onsets_s.push(earliest_s.unwrap_or(onset_s));
            edited.times_s.push(time_s);
            // The measures that follow the phase of breathing stop only at a gap.
            edited.intervals_s.push(if is_impossible { f64::NAN } else { interval });
            edited.labels.push(label);
        }
        *unreadable = outcome.revise(unreadable);
        *movement = movement.without(&outcome.marked_readable).without(unreadable);
        *breaths = edited;
    }
}

/// A list of intervals ends on its last beat, which can be edited too.
fn with_end(span: Span) -> Span {
    Span::new(span.start_s, span.end_s.next_up())
}

/// The onset of a breath that a person placed: it rises as long as the one it replaces, or else as those around it.
fn onset_of(time_s: f64, found: &Breaths) -> f64 {
    let near = |reach_s: f64| Span::new(time_s, time_s).widen(reach_s).select(&found.times_s);
    let models = [SAME_BREATH_S, LIKE_BREATHS_S, f64::INFINITY].map(near).into_iter().find(|near| !near.is_empty());
    let rises_s = models.unwrap_or_default().map(|index| found.times_s[index] - found.onsets_s[index]);
    time_s - median(&rises_s.filter(|rise_s| rise_s.is_finite()).collect::<Vec<_>>())
}

fn warn_of_impossible(marks: &[Mark], kind: &str, bounds: Bounds, notes: &mut Notes) {
    let mut impossible = marks.iter().filter(|mark| mark.is_impossible);
    if let Some(first) = impossible.next() {
        let [shortest_s, longest_s] = bounds.possible_s;
        notes.warn(format!(
            "the edits make {kind} intervals of under {shortest_s} s or over {longest_s} s, which are impossible and are \
             left out of every measure: {}, the first at {:.1} s",
            impossible.count() + 1,
            first.time_s
        ));
    }
}
