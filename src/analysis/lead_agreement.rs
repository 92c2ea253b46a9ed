//! Whether channels that are labelled as ECG leads show one heart.

use crate::detect::ecg::{self, BeatDetection, BeatSettings};
use crate::recording::{Notes, Signal, Span};
use crate::{Error, Progress, Result};

/// The leads are compared in this many excerpts of this length, spread over the span.
const EXCERPTS: f64 = 3.0;
const EXCERPT_S: f64 = 30.0;
/// Two leads show the same beat within this of each other.
const SAME_BEAT_S: f64 = 0.075;
const FEWEST_BEATS: usize = 20;
/// Unrelated hearts share up to half their beats by chance, at 200 bpm.
const LEAST_SHARED: f64 = 0.6;

/// Warns of each further lead whose clear beats are not those of the first.
pub(super) fn check(leads: &[Signal], span: Span, settings: &BeatSettings, notes: &mut Notes) -> Result<()> {
    let Some((first, others)) = leads.split_first().filter(|_| leads.len() > 1) else { return Ok(()) };
    let span = span.intersect(first.span());
    let count = (span.duration_s() / EXCERPT_S).floor().clamp(1.0, EXCERPTS);
    let excerpt = |index: u8| {
        let middle_s = span.start_s + (f64::from(index) + 0.5) * span.duration_s() / count;
        Span::new(middle_s, middle_s).widen(EXCERPT_S / 2.0).intersect(span)
    };
    let detect = |lead: &Signal| -> Result<Vec<BeatDetection>> {
        let one = |index| match ecg::detect(&[lead.cropped(excerpt(index))], settings, &Progress::default()) {
            // The lead's rate does not suit the detector.
            Err(Error::Data(_)) => Ok(BeatDetection::default()),
            detection => detection,
        };
        (0..count as u8).map(one).collect()
    };
    let own = detect(first)?;
    for other in others {
        let (mut shared, mut comparable) = (0, 0);
        for (one, two) in own.iter().zip(&detect(other)?) {
            let is_clear = |time_s: &f64| [one, two].iter().all(|it| is_clear_at(it, *time_s));
            let mut both = [one, two].map(|it| it.beats.times_s.iter().copied().filter(is_clear).collect::<Vec<_>>());
            // A lead that also counts T waves still has all the beats of the other.
            both.sort_by_key(Vec::len);
            let has_partner =
                |&&time_s: &&f64| !Span::new(time_s, time_s).widen(SAME_BEAT_S).select(&both[1]).is_empty();
            shared += both[0].iter().filter(has_partner).count();
            comparable += both[0].len();
        }
        if comparable >= FEWEST_BEATS && (shared as f64) < LEAST_SHARED * comparable as f64 {
            notes.warn(format!(
                "'{0}' and '{1}' do not share their beats, so they may come from different \
                 subjects or times rather than being leads of one ECG; '{0}' was analysed, so \
                 check that it and any breathing signal belong to the infant, or choose the \
                 channels with --ecg and --resp",
                first.label, other.label
            ));
        }
    }
    Ok(())
}

fn is_clear_at(detection: &BeatDetection, time_s: f64) -> bool {
    let times_s = &detection.beats.times_s;
    let is_among_beats =
        times_s.first().zip(times_s.last()).is_some_and(|(first, last)| (*first..=*last).contains(&time_s));
    is_among_beats && !detection.poor.contains(time_s) && !detection.unreadable.contains(time_s)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leads_of_two_hearts_earn_a_warning_and_leads_of_one_do_not() {
        let lead = |period: i32, delay: i32| {
            let peak = |index: i32| (-(f64::from((index + delay) % period - 50) / 2.0).powi(2)).exp();
            Signal::from_samples("ECG", "", 250.0, (0..7500).map(peak).collect())
        };
        let warnings = |other: Signal| {
            let mut notes = Notes::default();
            check(&[lead(100, 0), other], Span::new(0.0, 30.0), &BeatSettings::default(), &mut notes).unwrap();
            notes.warnings().count()
        };
        let flat = Signal::from_samples("ECG", "", 250.0, vec![0.0; 7500]);
        assert_eq!([lead(100, 4), flat, lead(113, 0), lead(187, 0)].map(warnings), [0, 0, 1, 1]);
    }
}
