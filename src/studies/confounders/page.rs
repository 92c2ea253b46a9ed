//! The confounders in the findings, the warnings, the report and its methods paragraph.

use super::{Association, Confounders, Contrast, Variable, spread};
use crate::document::{DisplayTable, Section, words};
use crate::dsp::describe::{median, quantile};
use crate::stats::ranks::EQUAL_PAIRS;
use crate::studies::page::{column_heading, p_or_reason};
use crate::studies::quality::{CohortResolution, Property};
use crate::studies::{Context, StudyResult, sheet};

/// A monitor's setting that takes no more values than this is spelt out with its counts.
const MOST_LISTED: usize = 4;
const ADVICE: &str = "Run the study again with --common-resolution, which rounds the beat times of all recordings \
     to the coarsest resolution.";

/// Such as `4 ms`.
pub(crate) fn resolution_in_words(step_ms: f64) -> String {
    format!("{} ms", words::significant(step_ms, 3))
}

/// What to say of a recording whose resolution a model's cohort did not have.
pub(crate) fn resolution_mismatch(resolution_ms: f64, cohort: &CohortResolution) -> String {
    let [own, finest, coarsest] = [resolution_ms, cohort.range_ms[0], cohort.range_ms[1]].map(resolution_in_words);
    let range = if finest == coarsest { finest } else { format!("{finest} to {coarsest}") };
    format!(
        "the beat times have a resolution of {own}, whereas those of the model's training cohort \
         had {range}; resolution affects the measures, so the model may be less accurate for \
         this recording"
    )
}

impl Variable {
    fn label(&self) -> &str {
        match self {
            Self::Quality(Property::Resolution) => "Resolution of the beat times",
            Self::Quality(Property::RecordedResolution) => "Resolution before rounding",
            Self::Quality(Property::EcgRate) => "Sampling rate of the ECG",
            Self::Quality(Property::Usable) => "Proportion of usable time",
            Self::Quality(Property::Corrected) => "Proportion of corrected beats",
            Self::Clinical(column) => column_heading(column),
        }
    }

    fn write(&self, value: f64) -> String {
        match self {
            Self::Quality(Property::Resolution | Property::RecordedResolution) => resolution_in_words(value),
            Self::Quality(Property::EcgRate) => format!("{} Hz", words::significant(value, 4)),
            Self::Quality(_) => words::percent(value),
            Self::Clinical(_) => words::number(value),
        }
    }

    /// As [`write`](Self::write), with a word for beat times that have no step.
    fn show(&self, value: f64) -> String {
        let is_resolution = matches!(self, Self::Quality(Property::Resolution | Property::RecordedResolution));
        if is_resolution && value == 0.0 { "continuous".into() } else { self.write(value) }
    }

    /// A monitor's settings with their numbers of recordings, and anything else by the infants' median and IQR.
    fn describe(&self, by_recording: &[f64], by_infant: &[f64]) -> String {
        let mut sorted = by_recording.to_vec();
        sorted.sort_by(f64::total_cmp);
        let written: Vec<String> = sorted.into_iter().map(|value| self.show(value)).collect();
        let kinds: Vec<&[String]> = written.chunk_by(|a, b| a == b).collect();
        let is_setting =
            matches!(self, Self::Quality(Property::Resolution | Property::RecordedResolution | Property::EcgRate));
        match &kinds[..] {
            [] => words::MISSING.into(),
            [only] => only[0].clone(),
            _ if is_setting && kinds.len() <= MOST_LISTED => words::list(
                kinds.iter().map(|kind| format!("{} ({})", kind[0], words::counted(kind.len(), "recording"))),
            ),
            _ => {
                let [low, high] = [0.25, 0.75].map(|share| self.show(quantile(by_infant, share)));
                format!("{} (IQR {low} to {high})", self.show(median(by_infant)))
            }
        }
    }
}

impl Association {
    fn cells(&self) -> impl Iterator<Item = String> {
        self.by_recording.iter().zip(&self.by_infant).map(|(all, infants)| self.variable.describe(all, infants))
    }
}

impl Confounders<'_> {
    pub(in crate::studies) fn report(&self, context: &Context, result: &mut StudyResult) {
        for association in self.associations.iter().filter(|association| association.is_confounder) {
            // It can produce the study's main result by itself, so the reader must meet it first.
            let is_resolution =
                matches!(association.variable, Variable::Quality(Property::Resolution | Property::RecordedResolution));
            result.findings.insert(if is_resolution { 0 } else { result.findings.len() }, self.finding(association));
        }
        let steps_ms = self.values(&Variable::Quality(Property::Resolution));
        if spread(&steps_ms) > context.study.quality.negligible_step_difference_ms {
            // A recording of trends alone has no beats.
            let known_ms: Vec<f64> = steps_ms.iter().copied().filter(|step_ms| !step_ms.is_nan()).collect();
            let found = Variable::Quality(Property::Resolution).describe(&known_ms, &known_ms);
            result.notes.warn(format!(
                "the recordings differ in the resolution of their beat times, which is {found}; \
                 this affects the measures, so consider --common-resolution, which rounds all \
                 beat times to the coarsest resolution"
            ));
        }
        result.methods += &self.methods(&steps_ms, context);
        let mut section = self.section();
        if let Some((count, edits)) = self.manual_edits() {
            result.methods += &format!(" {}", words::sentence(&edits));
            section = section.text(words::sentence(&edits));
            if count > 0 {
                result.notes.say(edits);
            }
        }
        result.sections.push(section);
    }

    /// How many recordings were edited in review, also in words. `None` if the stored features do not tell.
    fn manual_edits(&self) -> Option<(usize, String)> {
        let edited = || self.recordings.iter().map(|(_, quality)| quality.is_edited);
        let (count, is_known) = (edited().filter(|own| *own == Some(true)).count(), edited().all(|own| own.is_some()));
        if count == 0 {
            return is_known.then(|| (0, "no recording was edited manually".into()));
        }
        let text = format!(
            "manual edits from a visual review (of beats, breaths, trends or events) were applied to {}{count} of the {} \
             analysed",
            if is_known { "" } else { "at least " },
            words::counted(self.recordings.len(), "recording")
        );
        Some((count, text))
    }

    fn finding(&self, association: &Association) -> String {
        let cells = association.cells().zip(&self.parts).map(|(cell, (name, _))| format!("{cell} in {name}"));
        let test = association.test.as_ref().map(|test| format!(" ({})", words::p_equals('p', test.p_value)));
        let evidence = format!("{}{}", cells.collect::<Vec<_>>().join(", versus "), test.unwrap_or_default());
        let (opening, effect) = match self.contrast {
            Contrast::Age => ("Younger and older recordings differ in", "a change with age"),
            _ => ("The groups differ in", "a difference between the groups"),
        };
        match &association.variable {
            Variable::Quality(Property::Resolution) => format!(
                "{opening} resolution (the time step of the beat times): {evidence}. A coarser \
                 resolution changes the entropies, RMSSD and high-frequency power, and can by \
                 itself produce {effect}. {ADVICE}"
            ),
            Variable::Quality(Property::RecordedResolution) => format!(
                "{opening} the resolution that their monitors had before rounding: {evidence}. \
                 Rounding has equalised the resolution, but it does not remove other differences \
                 between the monitors. Timing jitter of one millisecond in one monitor can still \
                 produce {effect} in the entropies, so check that a result holds with \
                 study.quality.dither both off and on."
            ),
            Variable::Quality(Property::EcgRate) => format!(
                "{opening} the sampling rate of the ECG: {evidence}. Beat times are interpolated \
                 between samples, but a lower sampling rate leaves more noise in them, which may \
                 contribute to {effect}."
            ),
            Variable::Quality(_) => format!(
                "{opening} the {}: {evidence}. Gaps and corrections affect the measures, so this \
                 may contribute to {effect}.",
                words::in_sentence(association.variable.label())
            ),
            Variable::Clinical(column) => format!(
                "{opening} {}: {evidence}. Heart rate and breathing change with age and size, so this imbalance may \
                 explain {effect}.{}",
                words::in_sentence(association.variable.label()),
                self.adjustment(column)
            ),
        }
    }

    fn adjustment(&self, column: &str) -> String {
        let Contrast::Groups(groups) = &self.contrast else { return String::new() };
        match &groups.adjusted {
            Some(named) if named.iter().any(|own| sheet::plain(own) == sheet::plain(column)) => {
                " The adjusted tests control for it.".into()
            }
            Some(_) => format!(" Pass --adjust {column} to adjust for it."),
            None => String::new(),
        }
    }

    fn section(&self) -> Section {
        // A group keeps the sheet's own spelling.
        let heading = |(name, _): &(String, _)| match self.contrast {
            Contrast::Groups(_) => name.clone(),
            _ => format!("In {name}"),
        };
        let names = self.parts.iter().map(heading);
        let (title, test) = match self.contrast {
            Contrast::Groups(_) => ("Balance between the groups", "The infant is the unit of analysis."),
            Contrast::Age => (
                "Recording quality and age",
                "Each p-value tests the slope with age, with the infant as the unit of analysis.",
            ),
            Contrast::WithinInfants => (
                "Recording quality",
                "Each infant is its own control, so these variables cannot produce the result. \
                 If the sheet gives the age, each p-value tests the slope with age.",
            ),
        };
        let is_unchanged = |own: &Association| p_or_reason(&own.test) == EQUAL_PAIRS;
        let mut caption = test.to_owned();
        if self.associations.iter().any(is_unchanged) {
            caption += " The test compares the infants that are in both groups with themselves. Where none of them \
                        changes, any difference between the columns comes from infants that are in one group only.";
        }
        caption += " A continuous resolution means that the beat times are not rounded to a step, as when they are \
                    interpolated between the samples of an ECG.";
        let mut table =
            DisplayTable::new(title, [String::new()].into_iter().chain(names).chain(["p".into()])).caption(caption);
        for association in &self.associations {
            let p = match (&self.contrast, &association.test) {
                (Contrast::WithinInfants, Err(_)) => words::MISSING.into(),
                _ if is_unchanged(association) => "no change within infants".into(),
                (_, test) => p_or_reason(test),
            };
            table.push([association.variable.label().to_owned()].into_iter().chain(association.cells()).chain([p]));
            table.stress_if(association.is_confounder);
        }
        Section::new("Possible confounders").table(table)
    }

    fn methods(&self, steps_ms: &[f64], context: &Context) -> String {
        let rates_hz = self.values(&Variable::Quality(Property::EcgRate));
        let (detected, given): (Vec<usize>, Vec<usize>) =
            (0..rates_hz.len()).filter(|&row| !steps_ms[row].is_nan()).partition(|&row| !rates_hz[row].is_nan());
        let range = |property: Property, values: &[f64], rows: &[usize]| {
            let values = crate::stats::folds::pick(values, rows);
            let [low, high] = [0.0, 1.0].map(|share| Variable::Quality(property).write(quantile(&values, share)));
            if low == high { low } else { format!("{low} to {high}") }
        };
        let mut text = String::new();
        if !detected.is_empty() {
            let (count, rates) =
                (words::counted(detected.len(), "recording"), range(Property::EcgRate, &rates_hz, &detected));
            text += &format!(
                " In {count}, beats were detected in an ECG sampled at {rates}, and their \
                     times were interpolated between samples."
            );
        }
        if !given.is_empty() {
            let resolution = match context.resolution.common_step {
                Some(_) => String::new(),
                None if given.iter().all(|&row| steps_ms[row] == 0.0) => {
                    " and showed no rounding of their times".into()
                }
                None => format!(" with a resolution of {}", range(Property::Resolution, steps_ms, &given)),
            };
            text +=
                &format!(" In {}, beats were read from a file{resolution}.", words::counted(given.len(), "recording"));
        }
        if let Some(common) = context.resolution.common_step {
            text +=
                &format!(" Before cleaning, finer beat times were rounded to {}", resolution_in_words(common.step_ms));
            if common.dither {
                text += " after random dithering within their own resolution";
            }
            if common.unaligned_ms > 0.0 {
                let unaligned = resolution_in_words(common.unaligned_ms);
                text += &format!(
                    ", and random timing error was added to match the recordings whose \
                         resolution was {unaligned}"
                );
            }
            text += ".";
        }
        text
    }
}
