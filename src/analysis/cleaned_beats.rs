//! Cleans the beats that were found, and says what that changed.

use super::{AnalysisSettings, FoundBeats};
use crate::detect::clean;
use crate::dsp::long_quantiles::long_quantiles;
use crate::dsp::random::stream;
use crate::recording::{Beats, Label, Notes, Span, describe_duration};

impl FoundBeats {
    pub fn cleaned(&self, cleaning: &clean::CleaningSettings, seed: u64) -> Beats {
        clean::beats(&self.beats, self.poor.as_ref(), cleaning, &mut stream(seed, "clean beats", 0))
    }

    /// Says what cleaning did, and warns of what makes the results doubtful.
    pub(super) fn comment_on(&self, cleaned: &Beats, settings: &AnalysisSettings, notes: &mut Notes) {
        let gaps = |beats: &Beats| beats.rr_ms.iter().filter(|rr_ms| rr_ms.is_nan()).count();
        let rejected = |beats: &Beats| {
            (0..beats.len())
                .filter(|&index| beats.labels[index] == Label::Rejected && !beats.rr_ms[index].is_nan())
                .count()
        };
        let newly = |count: &dyn Fn(&Beats) -> usize| count(cleaned).saturating_sub(count(&self.beats));
        // Under default cleaning this label only follows from the other changes.
        let is_default = settings.cleaning.method == clean::Cleaning::Default;
        let replaced = if is_default { 0 } else { newly(&|beats| beats.count(Label::Replaced)) };
        let changes = [
            (newly(&|beats| beats.removed_s.len()), "extra beats removed"),
            (newly(&|beats| beats.count(Label::Inserted)), "missed beats inserted"),
            (replaced, "intervals replaced"),
            (newly(&rejected), "intervals rejected"),
            (newly(&gaps), "long intervals treated as gaps"),
        ];
        let listed: Vec<_> =
            changes.iter().filter(|(count, _)| *count > 0).map(|(n, what)| format!("{what}: {n}")).collect();
        if !listed.is_empty() {
            let changed: usize = changes.iter().map(|(count, _)| count).sum();
            let text =
                format!("{} cleaning of {} beats; {}", settings.cleaning.method, self.beats.len(), listed.join(", "));
            notes.tell(changed as f64 > settings.quality.most_corrected_fraction * self.beats.len() as f64, text);
        }

        comment_on_ectopic_beats(cleaned, settings, notes);
        if self.poor.is_none() {
            self.comment_on_multiples(cleaned, settings, notes);
        }

        let usable = cleaned.usable_fraction(self.span);
        if usable < settings.quality.least_usable_fraction {
            notes.warn(format!("only {:.0} % of the time has usable beats", (100.0 * usable).floor()));
        }
        if self.unreadable.total_s() > 0.0 {
            notes.say(format!("the ECG is unreadable for {} in total", describe_duration(self.unreadable.total_s())));
        }

        let accepted = (0..cleaned.len()).filter_map(|index| cleaned.accepted_ms(index));
        let rate_bpm = 60_000.0 / long_quantiles(accepted, [0.5])[0];
        let [slowest, fastest] = settings.quality.expected_rate_bpm;
        if rate_bpm < slowest || rate_bpm > fastest {
            let advice = "check the sampling rate and unit; the default rules and bands suit infants only";
            notes.warn(format!("the median heart rate, {rate_bpm:.0} bpm, is unusual for an infant: {advice}"));
        }
    }

    /// Without an ECG, nothing tells missed beats from a conduction block.
    fn comment_on_multiples(&self, cleaned: &Beats, settings: &AnalysisSettings, notes: &mut Notes) {
        let runs = clean::multiple_runs(&self.beats, &settings.cleaning);
        let spans =
            runs.iter().map(|run| Span::new(self.beats.times_s[run.start - 1], self.beats.times_s[run.end - 1]));
        let (gaps, kept): (Vec<Span>, Vec<Span>) = spans.partition(|&span| cleaned.usable_fraction(span) == 0.0);
        for (spans, is_warning, outcome) in [
            (gaps, false, "they were treated as a gap"),
            (kept, true, "they were kept, and can count as a bradycardia"),
        ] {
            let Some(first) = spans.first() else { continue };
            let others = match spans.len() - 1 {
                0 => String::new(),
                1 => " and in 1 other place".to_owned(),
                count => format!(" and in {count} other places"),
            };
            notes.tell(
                is_warning,
                format!(
                    "at {:.1} s{others}, consecutive intervals are whole multiples of those \
                     around them, which indicates missed beats or a conduction block; there is \
                     no ECG to distinguish the two, and {outcome}",
                    first.start_s
                ),
            );
        }
    }
}

fn comment_on_ectopic_beats(cleaned: &Beats, settings: &AnalysisSettings, notes: &mut Notes) {
    let count = cleaned.count(Label::Ectopic);
    if count > 0 {
        notes.tell(
            count as f64 > settings.quality.most_corrected_fraction * cleaned.len() as f64,
            format!(
                "ectopic beats: {count} of {}; they are included in the heart rate and events, \
                 but the intervals before and after each are excluded from the variability and \
                 coupling measures",
                cleaned.len()
            ),
        );
    }
}
