//! Detections against reference marks.
//!
//! Every function takes ascending times and gives a row with the same columns. A reference mark inside a span that we
//! called unreadable still counts as missed: giving up on a stretch must not raise the score.

use crate::dsp::describe::{mean, median};
use crate::recording::{Row, Span, Spans};

settings! {
    /// Comparing detections with reference marks.
    struct ScoreSettings {
        /// A reference beat is matched if a detection lies this close to it, after removal of the constant offset.
        beat_tolerance_s: f64 = 0.05, 0.001..=0.5;
        /// The largest constant offset between detected and reference beats that is removed.
        largest_offset_s: f64 = 0.15, 0.0..=1.0;
        /// Beats and breaths this close to the edge of an unreadable span are not scored.
        edge_s: f64 = 0.15, 0.0..=10.0;
        /// A longer period without a reference beat is treated as unannotated, and is not scored (our choice).
        beat_hole_s: f64 = 3.0, 0.5..=1e6;
        /// A reference breath is matched if a detection lies this close to it.
        breath_tolerance_s: f64 = 0.25, 0.001..=5.0;
        /// A longer period without a reference breath is treated as unannotated, and is not scored (our choice).
        breath_hole_s: f64 = 60.0, 0.5..=1e6;
        /// A reference bradycardia is matched if a detected onset lies this close to its onset.
        bradycardia_tolerance_s: f64 = 2.0, 0.001..=600.0;
        /// If no two reference bradycardias are closer than this, as in the PICS database, further bradycardias within
        /// this time of each are treated as unannotated, and are not scored. 0 scores them all.
        bradycardia_spacing_s: f64 = 360.0, 0.0..=1e6;
    }
}

pub(crate) fn beats(found_s: &[f64], reference_s: &[f64], unreadable: &Spans, settings: &ScoreSettings) -> Row {
    let offsets_s = reference_s.iter().filter_map(|&time_s| Some(found_s[nearest(found_s, time_s)?] - time_s));
    let offset_s =
        median(&offsets_s.filter(|offset_s| offset_s.abs() <= settings.largest_offset_s).collect::<Vec<_>>());
    let shift_s = if offset_s.is_nan() { 0.0 } else { offset_s };
    let shifted_s: Vec<f64> = reference_s.iter().map(|time_s| time_s + shift_s).collect();
    let rules = Rules {
        tolerance_s: settings.beat_tolerance_s,
        unmarked: holes(&shifted_s, settings.beat_hole_s, settings.beat_tolerance_s),
        edges: edges(unreadable, &shifted_s, settings.edge_s),
    };
    rules.compare("beats", found_s, &shifted_s, unreadable).with("offset_ms", 1000.0 * offset_s)
}

pub(crate) fn breaths(found_s: &[f64], reference_s: &[f64], unreadable: &Spans, settings: &ScoreSettings) -> Row {
    let rules = Rules {
        tolerance_s: settings.breath_tolerance_s,
        unmarked: holes(reference_s, settings.breath_hole_s, settings.breath_tolerance_s),
        edges: edges(unreadable, reference_s, settings.edge_s),
    };
    rules.compare("breaths", found_s, reference_s, unreadable)
}

/// The times are onsets.
pub(crate) fn bradycardias(found_s: &[f64], reference_s: &[f64], unreadable: &Spans, settings: &ScoreSettings) -> Row {
    let spacing_s = settings.bradycardia_spacing_s;
    let thinned = reference_s.windows(2).all(|pair| pair[1] - pair[0] >= spacing_s);
    let after_each = reference_s.iter().filter(|_| thinned).map(|&onset_s| Span::new(onset_s, onset_s + spacing_s));
    let rules = Rules {
        tolerance_s: settings.bradycardia_tolerance_s,
        unmarked: after_each.collect(),
        edges: Spans::default(),
    };
    rules.compare("bradycardias", found_s, reference_s, unreadable).with("interval_error_ms", f64::NAN)
}

struct Rules {
    tolerance_s: f64,
    /// Where a detection without a reference mark is not false.
    unmarked: Spans,
    /// Where nothing counts.
    edges: Spans,
}

impl Rules {
    fn compare(&self, kind: &'static str, found_s: &[f64], reference_s: &[f64], unreadable: &Spans) -> Row {
        let partners = pair_up(found_s, reference_s, self.tolerance_s);
        let mut paired = vec![false; found_s.len()];
        let (mut hits, mut missed, mut missed_unreadable) = (0, 0, 0);
        for (&time_s, &partner) in reference_s.iter().zip(&partners) {
            let counts = usize::from(!self.edges.contains(time_s));
            if let Some(partner) = partner {
                paired[partner] = true;
                hits += counts;
            } else {
                missed += counts;
                missed_unreadable += counts * usize::from(unreadable.contains(time_s));
            }
        }
        let counts = |time_s: f64| !self.edges.contains(time_s) && !self.unmarked.contains(time_s);
        let extra = found_s.iter().zip(paired).filter(|&(&time_s, paired)| !paired && counts(time_s)).count();

        let interval_error_ms = |(times_s, partners): (&[f64], &[Option<usize>])| {
            let span = Span::new(times_s[0], times_s[1]);
            let error_s = found_s[partners[1]?] - found_s[partners[0]?] - span.duration_s();
            (!unreadable.overlaps(span) && !self.unmarked.overlaps(span)).then_some(1000.0 * error_s.abs())
        };
        let errors_ms: Vec<f64> =
            reference_s.windows(2).zip(partners.windows(2)).filter_map(interval_error_ms).collect();
        let share = |part: usize, whole: usize| part as f64 / whole as f64;
        Row::default()
            .with("kind", kind)
            .with("marked", reference_s.len())
            .with("detected", found_s.len())
            .with("hits", hits)
            .with("missed", missed)
            .with("false", extra)
            .with("sensitivity", share(hits, hits + missed))
            .with("precision", share(hits, hits + extra))
            .with("f1", share(2 * hits, 2 * hits + missed + extra))
            .with("interval_error_ms", mean(&errors_ms))
            .with("offset_ms", f64::NAN)
            .with("missed_in_unreadable", missed_unreadable)
            .with("detected_not_scored", found_s.len() - hits - extra)
    }
}

/// For each reference mark, the nearest detection within the tolerance that no other mark has taken.
fn pair_up(found_s: &[f64], reference_s: &[f64], tolerance_s: f64) -> Vec<Option<usize>> {
    let mut first_free = 0;
    let partner = |&time_s: &f64| {
        let index = first_free + nearest(&found_s[first_free..], time_s)?;
        ((found_s[index] - time_s).abs() <= tolerance_s + 1e-9).then(|| {
            first_free = index + 1;
            index
        })
    };
    reference_s.iter().map(partner).collect()
}

fn nearest(times_s: &[f64], time_s: f64) -> Option<usize> {
    let after = times_s.partition_point(|&other_s| other_s < time_s);
    let distance = |index: &usize| (times_s[*index] - time_s).abs();
    (after.saturating_sub(1)..times_s.len().min(after + 1)).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// The time before the first mark, after the last, and between marks more than `hole_s` apart.
fn holes(reference_s: &[f64], hole_s: f64, tolerance_s: f64) -> Spans {
    let starts = [f64::NEG_INFINITY].iter().chain(reference_s);
    let between = starts.zip(reference_s.iter().chain(&[f64::INFINITY])).map(|(&from, &to)| Span::new(from, to));
    between.filter(|span| span.duration_s() > hole_s).map(|span| span.widen(-tolerance_s)).collect()
}

/// A span whose edges would excuse all of its marks has none, or giving up on each hard beat would raise the score.
fn edges(spans: &Spans, reference_s: &[f64], edge_s: f64) -> Spans {
    let has_marks = |span: Span| !span.is_empty() && !span.select(reference_s).is_empty();
    let with_edges = spans.iter().filter(|&span| !has_marks(span) || has_marks(span.widen(-edge_s)));
    with_edges.flat_map(|span| [span.start_s, span.end_s]).map(|at_s| Span::new(at_s, at_s).widen(edge_s)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn numbers<const N: usize>(row: &Row, names: [&str; N]) -> [f64; N] {
        names.map(|name| row.get(name).as_f64().unwrap_or(f64::NAN))
    }

    #[test]
    fn beats_are_paired_once_each_after_the_offset_is_taken_out() {
        let reference = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        let found = [1.08, 2.08, 2.1, 3.083, 5.08, 6.08];
        let row = beats(&found, &reference, &Spans::default(), &ScoreSettings::default());
        assert_eq!(numbers(&row, ["hits", "missed", "false", "f1"]), [5.0, 1.0, 1.0, 10.0 / 12.0]);
        let [offset_ms, error_ms] = numbers(&row, ["offset_ms", "interval_error_ms"]);
        assert_close(offset_ms, 80.0, 1e-9);
        assert_close(error_ms, 1.0, 1e-9);
    }

    #[test]
    fn holes_and_edges_do_not_count_but_giving_up_does() {
        let reference = [1.0, 2.0, 3.0, 4.0, 5.0, 20.0, 21.0];
        let found = [0.2, 1.0, 2.0, 5.0, 10.0, 20.0, 21.0];
        let unreadable = [Span::new(2.9, 4.5)].into_iter().collect();
        let row = beats(&found, &reference, &unreadable, &ScoreSettings::default());
        let names = ["hits", "missed", "missed_in_unreadable", "false", "detected_not_scored"];
        assert_eq!(numbers(&row, names), [5.0, 1.0, 1.0, 0.0, 2.0]);
    }

    #[test]
    fn a_brief_unreadable_span_does_not_excuse_the_beat_in_it() {
        let unreadable = [Span::new(1.9, 2.1)].into_iter().collect();
        let row = beats(&[1.0, 3.0], &[1.0, 2.0, 3.0], &unreadable, &ScoreSettings::default());
        assert_eq!(numbers(&row, ["hits", "missed", "missed_in_unreadable"]), [2.0, 1.0, 1.0]);
    }

    #[test]
    fn later_bradycardias_are_excused_only_by_a_thinned_reference() {
        let score = |reference: &[f64]| {
            let row = bradycardias(&[101.0, 200.0, 900.0], reference, &Spans::default(), &ScoreSettings::default());
            numbers(&row, ["hits", "missed", "false"])
        };
        assert_eq!(score(&[100.0, 500.0]), [1.0, 1.0, 1.0]);
        assert_eq!(score(&[100.0, 150.0]), [1.0, 1.0, 2.0]);
    }

    #[test]
    fn nothing_found_scores_zero_and_nothing_marked_scores_nothing() {
        let settings = ScoreSettings::default();
        assert_eq!(numbers(&beats(&[], &[1.0, 2.0], &Spans::default(), &settings), ["f1"]), [0.0]);
        assert!(numbers(&breaths(&[1.0], &[], &Spans::default(), &settings), ["f1"])[0].is_nan());
    }
}
