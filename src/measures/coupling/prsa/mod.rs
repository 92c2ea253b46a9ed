//! Bivariate phase-rectified signal averaging of RR and breathing (Joshi 2019; the formula after Schumann 2008).

mod average;
mod columns;
#[cfg(test)]
mod tests;

use average::Average;
pub(crate) use columns::{
    BREATHING_CAPACITY, BREATHING_CENTRE, BREATHING_CURVE, BREATHING_RANGE, FAMILY, RR_CAPACITY, RR_CENTRE, RR_CURVE,
    RR_RANGE,
};

use super::stretches::{Compared, Entry, Rhythms, Shifted, Usable, Waveform};
use crate::dsp::describe::{mean, standard_deviation};
use crate::events::windows::Window;
use crate::recording::{Absent, Cell, Measure, Measures, Row, Table};
use crate::{Progress, Result};

/// Breathing is low-passed at this share of the heart rate, midway from the fastest breathing to the heartbeat.
const LOW_PASS_SHARE: f64 = 0.75;

choices! {
    /// What one series does at the beats around which the other is averaged.
    pub(crate) enum Anchor {
        Increase = "increase",
        Decrease = "decrease",
    }
}

settings! {
    /// Bivariate phase-rectified signal averaging (Joshi 2019; the formula after Schumann 2008, unconfirmed).
    struct PrsaSettings {
        /// For each scale T, a beat is an anchor if the mean of the T values from it onwards is above, or below, the
        /// mean of the T values before it.
        scales_beats: Vec<usize> = vec![1, 10];
        /// The curves run from this many beats before the anchor to as many after.
        reach_beats: usize = 20, 2..=200;
        /// A curve needs this many anchors. Our choice.
        fewest_anchors: usize = 50, 1..=1_000_000;
    }
    check = |settings| match &settings.scales_beats {
        scales if !scales.is_empty() && scales.iter().all(|scale| (1..=settings.reach_beats).contains(scale)) => Ok(()),
        scales => Err(format!("scales_beats is {scales:?}; give one or more from 1 to reach_beats")),
    };
}

impl PrsaSettings {
    /// What the rows of one window stand for.
    fn kinds(&self) -> impl Iterator<Item = (usize, Anchor)> {
        self.scales_beats.iter().flat_map(|&scale| [Anchor::Increase, Anchor::Decrease].map(|anchor| (scale, anchor)))
    }
}

/// For each kind of anchor: breathing around the anchors of RR, and RR around those of breathing.
type Averages = Vec<[Average; 2]>;

/// A row for each window, scale and kind of anchor; and the curves, with a row for each beat of each of those.
pub(crate) fn tables(
    rhythms: Rhythms,
    windows: &[Window],
    settings: &PrsaSettings,
    progress: &Progress,
) -> Result<[Table; 2]> {
    let found = rhythms.in_windows(windows, progress, |usable| {
        let waveforms = match usable.rr_can_follow_breathing() {
            Ok(()) => usable.waveforms()?.and_then(|waveforms| without_heartbeat(usable, &waveforms)),
            Err(reason) => Err(reason),
        };
        Ok(match waveforms {
            Ok(waveforms) => {
                Ok(Curves::of(&usable.shifted(|turn| averages(usable, &waveforms, turn, settings))?, settings))
            }
            Err(reason) => Err(reason),
        })
    })?;
    Ok([summary, points].map(|entries| {
        rhythms.table(&found, |found| {
            let of_kind = |(kind, (scale, anchor)): (usize, (usize, Anchor))| {
                let keys = Row::default().with("scale_beats", scale).with("anchor", anchor.name());
                entries(keys, found.clone().map(|found| &found[kind]), settings)
            };
            settings.kinds().enumerate().flat_map(of_kind).collect()
        })
    }))
}

/// The heartbeat's artefact is the same at every beat, but after a shift it would be noise and lower the chance level.
fn without_heartbeat(usable: &Usable, waveforms: &[Waveform]) -> Measure<Vec<Waveform>> {
    let heart_rates_hz = usable.stretches.iter().map(|stretch| 1000.0 / mean(&stretch.bridged_ms));
    waveforms.iter().zip(heart_rates_hz).map(|(waveform, hz)| waveform.low_passed(LOW_PASS_SHARE * hz)).collect()
}

fn averages(usable: &Usable, waveforms: &[Waveform], turn: f64, settings: &PrsaSettings) -> Averages {
    let mut averages: Averages =
        settings.kinds().map(|_| [(); 2].map(|()| Average::new(settings.reach_beats))).collect();
    for (stretch, waveform) in usable.stretches.iter().zip(waveforms) {
        let breathing: Vec<f64> =
            stretch.beats_s.iter().map(|beat_s| waveform.at(beat_s + stretch.shift_s(turn))).collect();
        let breathing = centred(&breathing, standard_deviation(&breathing));
        let rr_ms = centred(&stretch.bridged_ms, 1.0);
        for ([of_breathing, of_rr], (scale, anchor)) in averages.iter_mut().zip(settings.kinds()) {
            of_breathing.add(&rr_ms, &breathing, anchor, scale);
            of_rr.add(&breathing, &rr_ms, anchor, scale);
        }
    }
    averages
}

fn centred(values: &[f64], unit: f64) -> Vec<f64> {
    let centre = mean(values);
    values.iter().map(|value| (value - centre) / unit).collect()
}

/// One series around one kind of anchor in the other, against chance.
struct Curves {
    anchors: usize,
    range: Measure<Compared>,
    centre: Measure<Compared>,
    capacity: Measure<Compared>,
    points: Vec<Measure<Compared>>,
}

impl Curves {
    fn of(shifted: &Shifted<Averages>, settings: &PrsaSettings) -> Vec<[Self; 2]> {
        let one = |kind: usize, scale: usize, series: usize| {
            let anchors = shifted.real[kind][series].anchors;
            let compare = |number: &dyn Fn(&Average) -> f64| match anchors >= settings.fewest_anchors {
                true => shifted.compare(|averages| number(&averages[kind][series])),
                false => Err(Absent::new(format!("fewer than {} anchors", settings.fewest_anchors))),
            };
            let points = offsets(settings).map(|offset| compare(&|average| average.at(offset))).collect();
            let centre = compare(&|average| average.range_within(scale + 1));
            Self { anchors, range: compare(&Average::range), centre, capacity: compare(&Average::capacity), points }
        };
        settings.kinds().enumerate().map(|(kind, (scale, _))| [0, 1].map(|series| one(kind, scale, series))).collect()
    }
}

fn offsets(settings: &PrsaSettings) -> impl Iterator<Item = isize> {
    -(settings.reach_beats as isize)..=settings.reach_beats as isize
}

fn summary(keys: Row, found: Measure<&[Curves; 2]>, _: &PrsaSettings) -> Vec<Entry> {
    let (mut measures, mut basis) = (Measures::default(), Row::default());
    let columns = [
        (BREATHING_RANGE, BREATHING_CENTRE, BREATHING_CAPACITY, "anchors_in_rr"),
        (RR_RANGE, RR_CENTRE, RR_CAPACITY, "anchors_in_resp"),
    ];
    for (series, (range, centre, capacity, anchors)) in columns.into_iter().enumerate() {
        let curves = found.clone().map(|found| &found[series]);
        // A short shift only moves the swing along the curve, so a test of the whole range would have little power.
        range.add_untested(&mut measures, &curves.clone().and_then(|curves| curves.range.clone()));
        centre.add(&mut measures, &curves.clone().and_then(|curves| curves.centre.clone()));
        capacity.add(&mut measures, &curves.clone().and_then(|curves| curves.capacity.clone()));
        basis.set(anchors, curves.ok().map(|curves| curves.anchors));
    }
    vec![Entry { keys, measures, basis }]
}

fn points(keys: Row, found: Measure<&[Curves; 2]>, settings: &PrsaSettings) -> Vec<Entry> {
    let point = |(place, offset): (usize, isize)| {
        let mut measures = Measures::default();
        for (series, curve) in [BREATHING_CURVE, RR_CURVE].into_iter().enumerate() {
            curve.add_untested(&mut measures, &found.clone().and_then(|found| found[series].points[place].clone()));
        }
        Entry { keys: keys.clone().with("offset_beats", Cell::Integer(offset as i64)), measures, ..Entry::default() }
    };
    offsets(settings).enumerate().map(point).collect()
}
