//! The tests of each measure before the event, on one value from each infant.

use super::admission::FEWEST_INFANTS;
use super::course::{Quantity, Series};
use super::matching::Matching;
use super::settings::{Ahead, BeforeEvent};
use super::timeline::Timelines;
use crate::dsp::describe::{mean, variance};
use crate::recording::{Absent, Measure, Row, Table};
use crate::stats::distributions::student_margin;
use crate::stats::{Interval, Test};
use crate::studies::TestTable;

choices! {
    /// What the hours before the event are compared with. The better guarded against chance differences comes first.
    pub(super) enum Against {
        /// Their change from the baseline, with that in the controls.
        ChangeInControls = "change_against_controls",
        Controls = "against_controls",
        OwnBaseline = "against_baseline",
    }
}

impl Against {
    pub const ALL: [Self; 3] = [Self::ChangeInControls, Self::Controls, Self::OwnBaseline];
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Difference {
    pub estimate: f64,
    pub interval: Interval,
    pub test: Test,
}

impl Difference {
    fn new(estimate: f64, variance: f64, df: f64, size: f64, confidence: f64) -> Measure<Self> {
        if variance.is_nan() || variance.sqrt() <= 1e-12 * size {
            return Err(Absent::new("the values do not vary, so there is no test"));
        }
        let reach = student_margin(confidence, df) * variance.sqrt();
        let interval = Interval { low: estimate - reach, high: estimate + reach };
        Ok(Self { estimate, interval, test: Test::student(estimate / variance.sqrt(), df) })
    }
}

pub(super) struct Comparison {
    pub measure: usize,
    pub against: Against,
    pub ahead: Ahead,
    /// The cases and the controls.
    pub infants: [usize; 2],
    pub difference: Measure<Difference>,
    pub q_value: f64,
}

/// With `tests.csv`. The whole horizon and the bands within it are separate families.
pub(super) fn all(
    cohort: &Timelines,
    matching: &Matching,
    study: &BeforeEvent,
    confidence: f64,
) -> (Vec<Comparison>, Table) {
    let (cases, matched, controls) = (matching.cases(false), matching.cases(true), matching.controls());
    let (mut found, mut tests) = (Vec::new(), TestTable::default());
    let bands = study.bands().into_iter().filter(|band| band.far_h <= study.horizon_h);
    for (ahead, against) in bands.flat_map(|band| Against::ALL.map(|against| (band, against))) {
        if against != Against::OwnBaseline && cohort.count_controls() == 0 {
            continue;
        }
        let family = against.name().to_owned() + if ahead == study.horizon() { "" } else { "_by_hours" };
        for (measure, followed) in cohort.measures.iter().enumerate() {
            let quantity = if against == Against::Controls { Quantity::Level } else { Quantity::Change };
            let of = |infants| Series { cohort, measure, study }.by_infant(infants, quantity, ahead);
            let (name, groups) = match against {
                Against::OwnBaseline => ("paired_t", [of(&cases), Vec::new()]),
                _ => ("welch_t", [of(&matched), of(&controls)]),
            };
            let difference = match against {
                Against::OwnBaseline => from_zero(&groups[0], confidence),
                _ => between(&groups, cohort.age_column.is_some(), confidence),
            };
            let (infants, known) = (groups.each_ref().map(Vec::len), difference.as_ref().ok());
            let details = Row::default()
                .with("from_h", -ahead.far_h)
                .with("to_h", 0.0 - ahead.near_h)
                .with("scale", if followed.is_logarithmic { "log10" } else { "linear" })
                .with("mean_difference", known.map(|known| known.estimate))
                .with("low", known.map(|known| known.interval.low))
                .with("high", known.map(|known| known.interval.high))
                .with("cases", infants[0])
                .with("controls", infants[1]);
            tests.add(&family, &followed.column, name, &difference.clone().map(|known| known.test), details);
            found.push(Comparison { measure, against, ahead, infants, difference, q_value: f64::NAN });
        }
    }
    found.iter_mut().zip(tests.q_values()).for_each(|(comparison, q_value)| comparison.q_value = q_value);
    (found, tests.table())
}

fn from_zero(changes: &[(f64, f64)], confidence: f64) -> Measure<Difference> {
    if changes.len() < FEWEST_INFANTS {
        return Err(Absent::new(format!("fewer than {FEWEST_INFANTS} cases have this measure with a baseline")));
    }
    let (values, count): (Vec<f64>, _) = (changes.iter().map(|own| own.0).collect(), changes.len() as f64);
    Difference::new(mean(&values), variance(&values) / count, count - 1.0, mean(&values).abs(), confidence)
}

/// The first group's mean less the second's, from each infant's value and age.
///
/// Matching leaves small differences in age, so the difference is that of a regression on the group and the age. Its
/// HC2 variance and its degrees of freedom are Welch's where there is no age.
pub(super) fn between(groups: &[Vec<(f64, f64)>; 2], has_ages: bool, confidence: f64) -> Measure<Difference> {
    if groups.iter().any(|group| group.len() < FEWEST_INFANTS) {
        return Err(Absent::new(format!("fewer than {FEWEST_INFANTS} matched cases or controls have this value")));
    }
    let means = groups.each_ref().map(|group| {
        let (values, ages_h): (Vec<f64>, Vec<f64>) = group.iter().copied().unzip();
        (mean(&values), mean(&ages_h))
    });
    let centred = |group: usize| groups[group].iter().map(move |own| (own.0 - means[group].0, own.1 - means[group].1));
    let both = || centred(0).chain(centred(1));
    let squares: f64 = both().map(|(_, age_h)| age_h * age_h).sum();
    let per_square = if has_ages && squares > 1e-6 { squares.recip() } else { 0.0 };
    let slope = both().map(|(value, age_h)| value * age_h).sum::<f64>() * per_square;
    let older_h = means[0].1 - means[1].1;
    let [(first, first_df), (second, second_df)] = [(0, 1.0), (1, -1.0)].map(|(group, sign)| {
        let count = groups[group].len() as f64;
        let share = |(value, age_h): (f64, f64)| {
            let (weight, leverage) =
                (sign / count - older_h * age_h * per_square, 1.0 / count + age_h * age_h * per_square);
            (weight * (value - slope * age_h)).powi(2) / (1.0 - leverage).max(1e-9)
        };
        let spent = centred(group).map(|(_, age_h)| age_h * age_h * per_square).sum::<f64>();
        (centred(group).map(share).sum::<f64>(), count - 1.0 - spent)
    });
    let df = (first + second).powi(2) / (first * first / first_df + second * second / second_df);
    Difference::new(means[0].0 - means[1].0 - slope * older_h, first + second, df, means[0].0.abs(), confidence)
}
