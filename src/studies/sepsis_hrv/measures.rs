//! The paper's measures on one run of beats.

use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::segments::{Runs, SegmentSettings};
use crate::analysis::Physiology;
use crate::document::words;
use crate::dsp::describe::{mean, median};
use crate::events::windows::Window;
use crate::measures::Definition;
use crate::measures::hrv::{Family, HrvSettings, Series, Spectrum, entropy, fluctuation, spectrum, time_domain};
use crate::recording::{Absent, Beats, EventKind, Measure, Measures, Row, Span};
use crate::studies::{Infant, Quality};
use crate::{Progress, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Treatment {
    /// The median over the run's windows.
    Windowed,
    /// Taken on the whole run.
    Whole,
    /// Taken on the whole run, and modelled as its logarithm.
    Power,
}

/// One of the paper's measures, and how it is taken on a run.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Quantity {
    /// Its column.
    pub name: &'static str,
    pub definition: &'static Definition,
    pub kind: Treatment,
}

const fn quantity(definition: &'static Definition, kind: Treatment) -> Quantity {
    Quantity { name: definition.column, definition, kind }
}

/// In the order of the paper's table 2.
pub(super) const MEASURES: [Quantity; 15] = [
    quantity(&time_domain::MEAN_RR, Treatment::Windowed),
    quantity(&time_domain::MEDIAN_RR, Treatment::Windowed),
    quantity(&time_domain::SKEWNESS, Treatment::Windowed),
    quantity(&time_domain::KURTOSIS, Treatment::Windowed),
    quantity(&time_domain::SAMPLE_ASYMMETRY, Treatment::Windowed),
    quantity(&time_domain::SDNN, Treatment::Windowed),
    quantity(&time_domain::RMSSD, Treatment::Windowed),
    quantity(&spectrum::LF_POWER, Treatment::Power),
    quantity(&spectrum::HF_POWER, Treatment::Power),
    quantity(&spectrum::LF_HF_RATIO, Treatment::Whole),
    quantity(&spectrum::LF_HF_TOTAL, Treatment::Power),
    quantity(&fluctuation::ALPHA1, Treatment::Windowed),
    quantity(&fluctuation::ALPHA2, Treatment::Whole),
    quantity(&entropy::APPROXIMATE_ENTROPY, Treatment::Windowed),
    quantity(&entropy::SAMPLE_ENTROPY, Treatment::Windowed),
];

pub(super) fn find(name: &str) -> Option<Quantity> {
    MEASURES.into_iter().find(|quantity| quantity.name == name)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::studies) struct Features {
    /// Where the run lies, its measures, and the notes on them.
    pub row: Row,
    /// The quality of the whole recording, which a model may be adjusted for.
    quality: Row,
    /// The largest boxes that the fits of alpha1 and of alpha2 reached.
    pub largest_boxes: [BTreeSet<usize>; 2],
    /// The first run's intervals to a tenth of a millisecond, for drawing.
    pub rr_ms: Vec<Option<f64>>,
}

impl Features {
    /// What the study takes from a recording: its first run, or the median over all.
    pub(super) fn of_recording(
        physiology: &Physiology,
        segment: &SegmentSettings,
        settings: &HrvSettings,
        progress: &Progress,
    ) -> Result<Self> {
        let step_beats = if segment.runs == Runs::All { segment.beats } else { usize::MAX };
        let mut runs = Self::of_runs(physiology, step_beats, segment, settings, progress)?;
        let (row, mut largest_boxes) =
            (if runs.len() > 1 { medians(&runs) } else { runs[0].row.clone() }, [BTreeSet::new(), BTreeSet::new()]);
        for run in &runs {
            largest_boxes.iter_mut().zip(&run.largest_boxes).for_each(|(all, own)| all.extend(own));
        }
        Ok(Self { row, largest_boxes, ..runs.swap_remove(0) })
    }

    /// The first run, and after each the first that starts at least `step_beats` later. There is at least one.
    pub(super) fn of_runs(
        physiology: &Physiology,
        step_beats: usize,
        segment: &SegmentSettings,
        settings: &HrvSettings,
        progress: &Progress,
    ) -> Result<Vec<Self>> {
        let (runs, quality) = (segment.find_runs(&physiology.beats, step_beats)?, Quality::of(physiology).row());
        let (step, first) = (progress.each_of(runs.len()), runs[0].start);
        let measure = |run: Range<usize>| {
            let drawn = run.clone().filter(|_| run.start == first);
            let rr_ms = drawn
                .map(|index| physiology.beats.normal_ms(index).map(|rr_ms| (10.0 * rr_ms).round() / 10.0))
                .collect();
            let features = Self { rr_ms, ..Self::of_run(physiology, quality.clone(), run, segment, settings) };
            step.done().map(|()| features)
        };
        runs.into_par_iter().map(measure).collect()
    }

    /// `run` holds the beats at which the intervals end. Nothing outside it has any effect on the measures.
    fn of_run(
        physiology: &Physiology,
        quality: Row,
        run: Range<usize>,
        segment: &SegmentSettings,
        settings: &HrvSettings,
    ) -> Self {
        let beats = &physiology.beats;
        let span = Span::new(beats.times_s[run.start - 1], beats.times_s[run.end - 1]);
        let with_start = run.start - 1..run.end;
        let mut own = Beats { resolution_ms: beats.resolution_ms, ..Beats::default() };
        with_start.for_each(|index| own.push(beats.times_s[index], beats.rr_ms[index], beats.labels[index]));
        own.rr_ms[0] = f64::NAN;

        let measures = measure(&own, segment, settings);
        let corrected = run.clone().filter(|&index| beats.is_corrected(index)).count();
        let mut row = Row::default().with("start_s", span.start_s).with("end_s", span.end_s).with("runs", 1_usize);
        row.set("corrected_fraction", corrected as f64 / run.len() as f64);
        let bradycardias = physiology.events.iter().filter(|event| event.kind == EventKind::Bradycardia);
        row.set("bradycardias", bradycardias.filter(|event| !event.span.intersect(span).is_empty()).count());
        measures.append_to(&mut row);
        let largest_box = |boxes: [usize; 2], part: Range<usize>| {
            let accepted = part.filter_map(|index| own.normal_ms(index + 1)).count();
            settings.dfa.box_sizes(boxes, accepted).pop()
        };
        let largest_boxes = [
            segment.windows().filter_map(|window| largest_box(settings.dfa.alpha1_beats, window)).collect(),
            largest_box(settings.dfa.alpha2_beats, 0..segment.beats).into_iter().collect(),
        ];
        Self { row: row.with("notes", measures.notes()), quality, largest_boxes, rr_ms: Vec::new() }
    }

    /// NaN where the measure is absent.
    pub(super) fn value(&self, name: &str) -> f64 {
        self.row.get(name).as_f64().or(self.quality.get(name).as_f64()).unwrap_or(f64::NAN)
    }
}

/// One row for several runs. The measures are medians, and the corrections and bradycardias are means.
fn medians(runs: &[Features]) -> Row {
    let values = |name: &str| runs.iter().map(|run| run.value(name)).collect::<Vec<_>>();
    let mut row = runs[0].row.clone().with("end_s", values("end_s").pop()).with("runs", runs.len());
    for name in ["corrected_fraction", "bradycardias"] {
        row.set(name, mean(&values(name)));
    }
    MEASURES.iter().for_each(|quantity| row.set(quantity.name, median(&values(quantity.name))));
    let noted: Vec<&str> = runs.iter().filter_map(|run| run.row.get("notes").as_str()).collect();
    let note =
        noted.first().map(|first| format!("{} of {} runs have notes, such as: {first}", noted.len(), runs.len()));
    row.with("notes", note)
}

/// The median of a measure over an infant's recordings.
pub(super) fn of_infant(infant: &Infant<Features>, name: &str) -> f64 {
    infant.median(|recording| recording.features.value(name))
}

fn measure(beats: &Beats, segment: &SegmentSettings, settings: &HrvSettings) -> Measures {
    let series = Series::new(beats, settings);
    let over = |intervals: Range<usize>, families: &[Family]| {
        series.measures(&Window::of_beats(intervals.start + 1..intervals.end + 1, beats), families)
    };
    let in_window = |window| over(window, &[Family::TimeDomain, Family::Entropy, Family::Fluctuation]);
    let windows: Vec<Measures> = segment.windows().map(in_window).collect();
    let whole = over(0..segment.beats, &[Family::Fluctuation, Family::Spectrum(Spectrum::Welch)]);

    let mut measures = Measures::default();
    for Quantity { name, kind, .. } in MEASURES {
        let value = match (name, kind) {
            ("total_ms2", _) => pick(&whole, "lf_ms2").and_then(|lf| Ok(lf + pick(&whole, "hf_ms2")?)),
            (_, Treatment::Whole | Treatment::Power) => pick(&whole, name),
            (_, Treatment::Windowed) => median_over(&windows, name, &mut measures),
        };
        measures.add(name, value);
    }
    // The windows' remarks differ only in their figures, so the first stands for all.
    if let Some(remark) = windows.iter().flat_map(Measures::remarks).next() {
        let count = windows.iter().filter(|window| window.remarks().next().is_some()).count();
        measures.remark(format!("{remark} (in {count} of {})", words::counted(windows.len(), "window")));
    }
    whole.remarks().for_each(|remark| measures.remark(remark));
    measures
}

fn pick(measures: &Measures, name: &str) -> Measure {
    measures.get(name).cloned().unwrap_or(Err(Absent::new("not measured")))
}

fn median_over(windows: &[Measures], name: &str, remarks: &mut Measures) -> Measure {
    let values: Vec<f64> = windows.iter().filter_map(|window| pick(window, name).ok()).collect();
    if values.is_empty() {
        return pick(&windows[0], name);
    }
    if values.len() < windows.len() {
        remarks.remark(format!("{name} is based on {} of {} windows", values.len(), windows.len()));
    }
    Ok(median(&values))
}
