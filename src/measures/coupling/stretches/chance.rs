//! Chance levels and p-values from circular shifts of the breathing.

use rand::RngExt;

use super::StretchSettings;
use crate::dsp::describe::mean;
use crate::dsp::random::Random;
use crate::measures::Definition;
use crate::recording::{Absent, Measure, Measures};
use crate::{Progress, Result};

/// A shift that comes this close to the real value, relative to its size, reaches it.
const TIE: f64 = 1e-6;

/// A measure, its chance level and its p-value. A family lists the last only if its table has it.
#[derive(Clone, Copy)]
pub(crate) struct WithChance {
    pub value: Definition,
    pub chance: Definition,
    pub p_value: Definition,
}

/// Declares a [`WithChance`] from the measure's column, label, unit and meaning, and then its source.
macro_rules! with_chance {
    ($column:literal, $label:literal, $unit:literal, $scale:ident, $meaning:literal, $source:literal) => {{
        use $crate::measures::definition::{Definition, Scale};
        let by_chance = "The mean magnitude of the same measure in surrogate data, in which the breathing is \
             shifted in time.";
        let of_test = "The proportion of all alignments of breathing and heart, including the real one, \
             that give a value at least as large.";
        $crate::measures::coupling::stretches::WithChance {
            value: Definition::new($column, $label, $unit, $meaning).on(Scale::$scale).after($source).on_request(),
            chance: Definition::new(concat!("chance_", $column), concat!($label, " by chance"), $unit, by_chance)
                .on(Scale::$scale)
                .on_request(),
            p_value: Definition::new(concat!("p_", $column), concat!($label, ", p-value"), "", of_test)
                .on(Scale::Share)
                .on_request(),
        }
    }};
}
pub(crate) use with_chance;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Compared {
    pub value: f64,
    pub chance: f64,
    pub p_value: f64,
}

impl WithChance {
    /// Adds the measure and its chance level.
    pub fn add_untested(&self, measures: &mut Measures, compared: &Measure<Compared>) {
        measures.add(self.value.column, compared.clone().map(|compared| compared.value));
        measures.add(self.chance.column, compared.clone().map(|compared| compared.chance));
    }

    /// Adds the measure, its chance level and its p-value.
    pub fn add(&self, measures: &mut Measures, compared: &Measure<Compared>) {
        self.add_untested(measures, compared);
        measures.add(self.p_value.column, compared.clone().map(|compared| compared.p_value));
    }
}

/// Shifts as shares of a stretch, each with whether it is long enough to count towards the chance level.
pub(super) struct Shifts(Vec<(f64, bool)>);

impl Shifts {
    /// The circle is cut into equal arcs, and each gives one shift at random; that of the first arc is taken as zero.
    ///
    /// The real alignment is then just one of the draws, which makes its rank a valid p-value. Without the short shifts
    /// it would not be: the others resemble their neighbours, and it alone would have none.
    pub fn draw(shortest_stretch_s: f64, settings: &StretchSettings, random: &mut Random) -> Self {
        let origin: f64 = random.random();
        let shift = |arc: usize| {
            let turn = (arc as f64 + random.random::<f64>() - origin) / (settings.shifts + 1) as f64;
            (turn, turn.min(1.0 - turn) * shortest_stretch_s >= settings.min_shift_s)
        };
        Self((1..=settings.shifts).map(shift).collect())
    }

    pub fn apply<T>(&self, measure: impl Fn(f64) -> T, progress: &Progress) -> Result<Shifted<T>> {
        let shifted = self.0.iter().map(|&(turn, is_long)| progress.check().map(|()| (measure(turn), is_long)));
        Ok(Shifted { real: measure(0.0), shifted: shifted.collect::<Result<_>>()? })
    }
}

/// What was found at the real alignment and at every shift.
pub(crate) struct Shifted<T> {
    pub real: T,
    shifted: Vec<(T, bool)>,
}

impl<T> Shifted<T> {
    /// The chance level and the p-value go by size, whatever the sign. A shift that gives NaN is left out.
    pub fn compare(&self, number: impl Fn(&T) -> f64) -> Measure<Compared> {
        let value = number(&self.real);
        if !value.is_finite() {
            return Err(Absent::new("undefined for this data"));
        }
        let sizes = self.shifted.iter().map(|(found, is_long)| (number(found).abs(), *is_long));
        let sizes: Vec<(f64, bool)> = sizes.filter(|(size, _)| size.is_finite()).collect();
        let of_long: Vec<f64> = sizes.iter().filter(|(_, is_long)| *is_long).map(|(size, _)| *size).collect();
        let reaching = sizes.iter().filter(|(size, _)| *size >= value.abs() * (1.0 - TIE)).count();
        Ok(Compared { value, chance: mean(&of_long), p_value: (1 + reaching) as f64 / (1 + sizes.len()) as f64 })
    }
}
