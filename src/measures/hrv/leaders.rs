//! Multifractal analysis by wavelet leaders (Wendt 2007), as Lavanga (2021) applies it to the tachogram.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::line::Line;
use super::{ROUNDING, spread};
use crate::dsp::describe::{mean, variance};
use crate::dsp::transforms::daubechies::{FIRST_CHILD, split};
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures};

pub(crate) const C1: Definition = Definition::new(
    "c1_*",
    "Hurst exponent c1",
    "",
    "The first log-cumulant of the wavelet leaders. It is higher when the heart rate is smoother \
     across time scales.",
)
.after("Wendt 2007")
.only_in_tables();
pub(crate) const C2: Definition = Definition::new(
    "c2_*",
    "Multifractality c2",
    "",
    "The second log-cumulant of the wavelet leaders. It is 0 for a monofractal series, and more \
     negative with stronger multifractality.",
)
.after("Wendt 2007")
.only_in_tables();
const TAU: Definition = Definition::new(
    "tau_q*",
    "Scaling exponent τ(q)",
    "",
    "How the moment of order q of the wavelet leaders grows with the time scale.",
)
.after("Wendt 2007")
.only_in_tables();
const HOLDER: Definition = Definition::new(
    "holder_q*",
    "Hölder exponent h(q)",
    "",
    "The local regularity of the parts of the series that the moment of order q emphasises.",
)
.after("Wendt 2007")
.only_in_tables();
const DIMENSION: Definition = Definition::new(
    "dimension_q*",
    "Dimension D(h)",
    "",
    "The singularity spectrum: the fractal dimension of the set of times that have the Hölder \
     exponent h.",
)
.after("Wendt 2007")
.only_in_tables();
// A report shows the first default range of octaves.
const REPORTED_C1: Definition = Definition { column: "c1_3_12", is_reported: true, ..C1 };
const REPORTED_C2: Definition = Definition { column: "c2_3_12", is_reported: true, ..C2 };

pub(crate) const FAMILY: Family =
    Family { name: "leaders", measures: &[REPORTED_C1, REPORTED_C2, C1, C2, TAU, HOLDER, DIMENSION] };

const HIGHEST_OCTAVE: usize = 40;
const LARGEST_MOMENT: f64 = 20.0;

settings! {
    struct LeaderSettings {
        /// The rate of the linearly interpolated tachogram. Lavanga (2021) also tried 6 and 12.
        rate_hz: f64 = 8.0, 1.0..=32.0;
        /// The first and last octave of each fit, which name its columns. Empty leaves the analysis out.
        octaves: Vec<[usize; 2]> = vec![[3, 12], [5, 12]];
        /// A fit stops below the first octave with fewer leaders (our choice). The paper's toolbox goes on to 3.
        fewest_leaders: usize = 8, 2..=100_000;
        /// Weight each octave by its number of leaders (our choice). The paper's toolbox does not.
        weighted: bool = true;
        /// Leaders of zero, where the tachogram is flat or straight, have no logarithm. Up to this proportion of an
        /// octave's leaders may be left out; with more, the measures are empty (our choice).
        largest_flat_fraction: f64 = 0.01, 0.0..=0.5;
        /// Orders q at which to add columns for tau(q) and the spectrum D(h), such as [-2, 0, 2].
        moments: Vec<f64> = Vec::new();
    }
    check = |settings| {
        settings.octaves.iter().copied().try_for_each(check_octaves)?;
        check_moments(&settings.moments)?;
        if repeats(&settings.octaves) || repeats(&settings.moments) {
            return Err("octaves and moments are used to name columns, so give each only once".into());
        }
        Ok(())
    };
}

fn repeats<T: PartialEq>(items: &[T]) -> bool {
    items.iter().enumerate().any(|(index, item)| items[..index].contains(item))
}

pub(super) fn check_octaves([first, last]: [usize; 2]) -> Result<(), String> {
    if 1 <= first && first < last && last <= HIGHEST_OCTAVE {
        return Ok(());
    }
    Err(format!("octaves run from {first} to {last}; give two from 1 to {HIGHEST_OCTAVE}, the lower first"))
}

pub(super) fn check_moments(moments: &[f64]) -> Result<(), String> {
    match moments.iter().find(|q| !(-LARGEST_MOMENT..=LARGEST_MOMENT).contains(*q)) {
        Some(q) => Err(format!("a moment is {q}; each must be from -{LARGEST_MOMENT} to {LARGEST_MOMENT}")),
        None => Ok(()),
    }
}

/// The result of a multifractal analysis. `q`, `tau`, `h` and `d` have one entry for each order q.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Multifractal {
    /// The first log-cumulant: the commonest regularity, which for fractional Brownian motion is the Hurst exponent.
    pub c1: f64,
    /// The second log-cumulant: 0 for a monofractal, and lower the wider the spectrum.
    pub c2: f64,
    /// The first and last octave really used.
    pub octaves: (usize, usize),
    /// How many leaders in those octaves were zero, and left out.
    pub flat_leaders: usize,
    /// The orders of the moments.
    pub q: Vec<f64>,
    /// The scaling exponents tau(q), which are qH - 1 for a monofractal.
    pub tau: Vec<f64>,
    /// The Hölder exponents h(q), the slope of tau.
    pub h: Vec<f64>,
    /// The dimensions D(h) = qh - tau.
    pub d: Vec<f64>,
}

/// Returns the highest octave used.
pub(super) fn add(measures: &mut Measures, tachogram: Measure<&[f64]>, settings: &LeaderSettings) -> Option<usize> {
    let leaders = tachogram.and_then(|values| Leaders::of(values, ROUNDING, &settings.octaves, settings));
    let mut top_octave = None;
    for &[first, last] in &settings.octaves {
        let fit = leaders.as_ref().map_err(Absent::clone).and_then(|leaders| leaders.fit([first, last], settings));
        let mut add = |measure: Definition, order: &str, of: &dyn Fn(&Multifractal) -> f64| {
            measures.add(
                measure.column_with(format!("{order}{first}_{last}")),
                fit.as_ref().map(of).map_err(Absent::clone),
            );
        };
        add(C1, "", &|fit| fit.c1);
        add(C2, "", &|fit| fit.c2);
        for (index, q) in settings.moments.iter().enumerate() {
            let order = (q + 0.0).to_string().replace('-', "m").replace('.', "p") + "_";
            add(TAU, &order, &|fit| fit.tau[index]);
            add(HOLDER, &order, &|fit| fit.h[index]);
            add(DIMENSION, &order, &|fit| fit.d[index]);
        }
        if let Ok(fit) = fit {
            top_octave = top_octave.max(Some(fit.octaves.1));
            if fit.flat_leaders > 0 {
                measures.remark("leaders of zero, where the tachogram is flat, were left out");
            }
        }
    }
    top_octave
}

struct Octave {
    number: usize,
    /// The logarithms of the leaders that are not zero.
    logs: Vec<f64>,
    flat: usize,
}

/// The leaders of each octave that has enough of them.
pub(super) struct Leaders(Vec<Octave>);

impl Leaders {
    /// Keeps the octaves that lie in any of `ranges`. A leader below the share `rounding` of the largest value is zero.
    pub fn of(values: &[f64], rounding: f64, ranges: &[[usize; 2]], settings: &LeaderSettings) -> Measure<Self> {
        spread(values)?;
        let floor = rounding * values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let mut octaves = Vec::new();
        let (mut approximation, mut suprema) = (Vec::new(), Vec::<f64>::new());
        let mut scale = 1.0;
        for number in 1..=ranges.iter().map(|&[_, last]| last).max().unwrap_or(0) {
            let (coarser, mut details) = split(if number == 1 { values } else { &approximation });
            scale *= FRAC_1_SQRT_2;
            details.iter_mut().for_each(|detail| *detail = detail.abs() * scale);
            for (detail, children) in details.iter_mut().zip(suprema.chunks_exact(2).skip(FIRST_CHILD / 2)) {
                *detail = detail.max(children[0]).max(children[1]);
            }
            (approximation, suprema) = (coarser, details);

            let leaders = suprema.windows(3).map(|three| three[0].max(three[1]).max(three[2]));
            let count = leaders.len();
            if count < settings.fewest_leaders {
                break;
            }
            if ranges.iter().any(|&[first, last]| (first..=last).contains(&number)) {
                let logs: Vec<f64> = leaders.filter(|&leader| leader > floor).map(f64::ln).collect();
                octaves.push(Octave { number, flat: count - logs.len(), logs });
            }
        }
        Ok(Self(octaves))
    }

    pub fn fit(&self, [first, last]: [usize; 2], settings: &LeaderSettings) -> Measure<Multifractal> {
        let used: Vec<&Octave> = self.0.iter().filter(|octave| (first..=last).contains(&octave.number)).collect();
        let [lowest, .., highest] = used[..] else {
            let fewest = settings.fewest_leaders;
            return Err(Absent::new(format!("too short for {fewest} leaders in octave {}", first + 1)));
        };
        let is_flat = |octave: &&Octave| {
            let allowed = settings.largest_flat_fraction * (octave.flat + octave.logs.len()) as f64;
            octave.flat as f64 > allowed || octave.logs.len() < 2
        };
        if used.iter().any(is_flat) {
            return Err(Absent::new("too much of the series is flat or straight, where leaders are zero"));
        }
        let slope = |of: &dyn Fn(&[f64]) -> f64| {
            let weight = |octave: &Octave| if settings.weighted { octave.logs.len() as f64 } else { 1.0 };
            Line::through(used.iter().map(|octave| (octave.number as f64, of(&octave.logs), weight(octave)))).slope
                / LN_2
        };
        let q = settings.moments.clone();
        let tau: Vec<f64> = q.iter().map(|&q| slope(&|logs| tilted(logs, q).log_moment) - 1.0).collect();
        let h: Vec<f64> = q.iter().map(|&q| slope(&|logs| tilted(logs, q).mean_log)).collect();
        Ok(Multifractal {
            c1: slope(&mean),
            c2: slope(&variance),
            octaves: (lowest.number, highest.number),
            flat_leaders: used.iter().map(|octave| octave.flat).sum(),
            d: q.iter().zip(&h).zip(&tau).map(|((q, h), tau)| q * h - tau).collect(),
            q,
            tau,
            h,
        })
    }
}

/// One octave's leaders L, each weighted by L^q.
struct Tilted {
    /// The logarithm of the mean weight.
    log_moment: f64,
    /// The weighted mean of ln L, which is the derivative of `log_moment` in q.
    mean_log: f64,
}

fn tilted(logs: &[f64], q: f64) -> Tilted {
    // Weights are taken relative to the largest, so that none overflows.
    let largest = logs.iter().map(|log| q * log).fold(f64::NEG_INFINITY, f64::max);
    let (total, weighted) = logs.iter().fold((0.0, 0.0), |(total, weighted), log| {
        let weight = (q * log - largest).exp();
        (total + weight, weighted + weight * log)
    });
    Tilted { log_moment: largest + (total / logs.len() as f64).ln(), mean_log: weighted / total }
}
