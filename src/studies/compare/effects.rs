//! The effect of each term on each measure, and the test of all groups at once.

use super::features::Measured;
use super::model::{Checked, Kind, Model};
use super::question::{Question, slices};
use super::ranks;
use crate::recording::{Absent, Measure};
use crate::stats::Test;
use crate::stats::clustered::Slope;
use crate::stats::distributions::student_margin;
use crate::stats::folds::pick;
use crate::stats::multiple::benjamini_hochberg;
use crate::studies::rank_test::RankTest;

/// The q-values count all effects as one family, and the overall tests as another.
pub(super) struct Comparison<'a> {
    pub effects: Vec<Effect<'a>>,
    /// One for each measure, if there are three groups or more.
    pub overall: Vec<Tested<'a>>,
}

/// A hypothesis about one measure.
pub(super) struct Tested<'a> {
    pub measured: &'a Measured,
    pub kind: Kind,
    pub tests: Measure<Checked<Test>>,
    pub q_value: f64,
    pub rank: RankTest,
    /// Those that the model rests on.
    pub infants: usize,
    pub recordings: usize,
}

pub(super) struct Effect<'a> {
    pub tested: Tested<'a>,
    /// Its place among the question's terms.
    pub term: usize,
    /// On the model's scale, which is logarithmic for a ratio: the estimate, and the ends of its interval. NaN if absent.
    pub modelled: [f64; 3],
    robust: [f64; 3],
    pub slope: Option<Slope>,
    /// That of the modelled values over all recordings; NaN for a rate.
    pub deviation: f64,
    /// The level without an event, if it has no rate ratio because only one of its two groups had events.
    pub silent_level: Option<usize>,
}

impl Tested<'_> {
    /// The model's p-value and the robust one.
    pub fn p_values(&self) -> [f64; 2] {
        let both = |own: &Checked<Test>| [own.model.p_value, own.robust.as_ref().map_or(f64::NAN, |test| test.p_value)];
        self.tests.as_ref().map_or([f64::NAN; 2], both)
    }

    pub fn deciding(&self) -> Measure<(Test, bool)> {
        self.tests.as_ref().map_err(Clone::clone)?.deciding()
    }

    /// The one that the q-value rests on.
    pub fn larger_p_value(&self) -> f64 {
        self.deciding().map_or(f64::NAN, |(test, _)| test.p_value)
    }
}

impl Effect<'_> {
    /// The estimate and the ends of its interval, as a difference or as a ratio.
    pub fn bounds(&self) -> [f64; 3] {
        self.unlogged(self.modelled)
    }

    pub fn robust_bounds(&self) -> [f64; 3] {
        self.unlogged(self.robust)
    }

    /// How many times as wide as the model's interval the robust one is.
    pub fn robust_widening(&self) -> f64 {
        (self.robust[2] - self.robust[1]) / (self.modelled[2] - self.modelled[1])
    }

    fn unlogged(&self, bounds: [f64; 3]) -> [f64; 3] {
        if self.tested.kind == Kind::Difference { bounds } else { bounds.map(f64::exp) }
    }
}

impl<'a> Comparison<'a> {
    pub fn of(question: &Question, measures: &'a [Measured], confidence: f64) -> Self {
        let mut found = Self { effects: Vec::new(), overall: Vec::new() };
        measures.iter().for_each(|measured| found.add(question, measured, confidence));
        let effects: Vec<&mut Tested> = found.effects.iter_mut().map(|effect| &mut effect.tested).collect();
        for family in [effects, found.overall.iter_mut().collect()] {
            let q_values = benjamini_hochberg(&family.iter().map(|own| own.larger_p_value()).collect::<Vec<_>>());
            family.into_iter().zip(q_values).for_each(|(own, q_value)| own.q_value = q_value);
        }
        found
    }

    fn add(&mut self, question: &Question, measured: &'a Measured, confidence: f64) {
        let (known, by) = (measured.rows(), &question.by);
        let is_positive = known.iter().all(|&row| measured.values[row] > 0.0);
        let kind = match () {
            () if !measured.events.is_empty() => Kind::RateRatio,
            () if measured.is_logarithmic && question.settings.logarithms && is_positive => Kind::Ratio,
            () => Kind::Difference,
        };
        // A category without an event has a rate of zero, which no finite coefficient gives. It says nothing of the others.
        let is_silent = |rows: &[usize]| {
            kind == Kind::RateRatio && !rows.is_empty() && rows.iter().all(|&row| measured.events[row].count == 0)
        };
        let mut rows = known.clone();
        for variable in [by].into_iter().chain(&question.adjust) {
            for level in (0..variable.levels.len()).filter(|&level| is_silent(&variable.rows_at(level, &known))) {
                rows.retain(|&row| variable.values[row] != level as f64);
            }
        }
        let silent_levels = |term: usize| -> Vec<usize> {
            [0, term + 1]
                .into_iter()
                .filter(|&level| !by.is_number() && is_silent(&by.rows_at(level, &known)))
                .collect()
        };
        let predictors = question.predictors(&rows);
        let place = |term: usize| match silent_levels(term).first() {
            _ if is_silent(&known) => Err(Absent::new("there was no event")),
            Some(&level) => {
                Err(Absent::new(format!("the group '{}' had no event, so there is no rate ratio", by.levels[level])))
            }
            None => predictors.places[term].clone(),
        };
        let model = Model::fit(measured, kind, &slices(&predictors.columns), &rows, &pick(&question.infants, &rows));
        let model = || model.as_ref().map_err(Absent::clone);
        let (infants, recordings, terms) = (question.count_infants(&rows), rows.len(), question.terms().len());
        let tested = |tests, rank| Tested { measured, kind, tests, q_value: f64::NAN, rank, infants, recordings };
        let bounds = |slope: Option<Slope>| {
            slope.map_or([f64::NAN; 3], |Slope { estimate, standard_error, df }| {
                [0.0, -1.0, 1.0].map(|side| estimate + side * student_margin(confidence, df) * standard_error)
            })
        };
        for term in 0..terms {
            let slopes = place(term).and_then(|place| model()?.slope(place));
            let tests = slopes.as_ref().map(Checked::tests).map_err(Clone::clone);
            let slope = slopes.as_ref().ok().map(|slopes| slopes.model);
            self.effects.push(Effect {
                tested: tested(tests, ranks::of_term(question, measured, term)),
                term,
                modelled: bounds(slope),
                robust: bounds(slopes.and_then(|slopes| slopes.robust).ok()),
                slope,
                deviation: model().map_or(f64::NAN, |model| model.deviation),
                silent_level: if let [level] = silent_levels(term)[..] { Some(level) } else { None },
            });
        }
        if terms > 1 {
            let places = (0..terms).map(place).collect::<Measure<Vec<usize>>>();
            let tests = places.and_then(|places| model()?.joint_test(&places));
            self.overall.push(tested(tests, ranks::of_levels(question, measured, 0..=terms)));
        }
    }
}
