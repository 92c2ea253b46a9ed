//! Sleep stages among the annotations, as states.

use crate::readers::labels::words;
use crate::recording::{Mark, Span, StateSpan, UNKNOWN_STATE};

/// A stage lasts for its duration or, if it has none, until the next stage or `end_s`. `marks` are in time order.
pub(crate) fn states(marks: &[Mark], end_s: f64) -> Vec<StateSpan> {
    let stages: Vec<(&Mark, &str)> =
        marks.iter().filter_map(|mark| Some((mark, state_of(mark.text.as_ref()?)?))).collect();
    let mut states: Vec<StateSpan> = Vec::new();
    for (index, &(mark, state)) in stages.iter().enumerate() {
        let next_s = stages.get(index + 1).map(|(next, _)| next.time_s);
        let own_end_s = if mark.duration_s > 0.0 { mark.time_s + mark.duration_s } else { next_s.unwrap_or(end_s) };
        let span = Span::new(mark.time_s.max(0.0), own_end_s.min(next_s.unwrap_or(f64::INFINITY)));
        match states.last_mut() {
            _ if span.is_empty() => {}
            // The allowance covers rounding in the sum of an onset and a duration.
            Some(last) if last.state == state && span.start_s - last.span.end_s < 1e-6 => last.span.end_s = span.end_s,
            _ => states.push(StateSpan { span, state: state.to_owned() }),
        }
    }
    states
}

/// In infants REM sleep is called active, and the other stages quiet.
fn state_of(text: &str) -> Option<&'static str> {
    let words = words(text);
    let names_stage = words.iter().any(|word| matches!(word.as_str(), "sleep" | "stage"));
    let rest: String = words.into_iter().filter(|word| !matches!(word.as_str(), "sleep" | "stage" | "state")).collect();
    match rest.as_str() {
        "rem" | "as" => Some("active"),
        "nrem" | "nonrem" | "qs" | "n1" | "n2" | "n3" | "n4" => Some("quiet"),
        "wake" | "awake" => Some("wake"),
        _ if !names_stage => None,
        "r" | "active" => Some("active"),
        "n" | "1" | "2" | "3" | "4" | "s1" | "s2" | "s3" | "s4" | "quiet" => Some("quiet"),
        "w" => Some("wake"),
        "t" | "transitional" | "indeterminate" => Some("indeterminate"),
        "" if text.contains('?') => Some(UNKNOWN_STATE),
        "unknown" | "unscored" => Some(UNKNOWN_STATE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stages_become_merged_states_and_other_texts_do_not() {
        let marks = [
            (0.0, 30.0, "Sleep stage N2"),
            (30.0, 30.0, "Sleep stage 3"),
            (40.0, 0.0, "Lights off"),
            (45.0, 0.0, "R"),
            (90.0, 0.0, "Active sleep"),
            (150.0, 0.0, "Sleep stage W"),
        ];
        let marks = marks.map(|(time_s, duration_s, text)| Mark {
            time_s,
            duration_s,
            text: Some(text.into()),
            ..Mark::default()
        });
        let found = states(&marks, 200.0);
        let found: Vec<_> = found.iter().map(|of| (of.span.start_s, of.span.end_s, of.state.as_str())).collect();
        assert_eq!(found, [(0.0, 60.0, "quiet"), (90.0, 150.0, "active"), (150.0, 200.0, "wake")]);
    }
}
