//! The table of the information measures, with its notes.

use super::measures::{self, Information};
use super::{Comparison, Condition, ErasedBreathing, InformationSettings, ROWS, Typical};
use crate::measures::definition::{Definition, Family};
use crate::recording::{Absent, Measure, Measures, Row, Table};

pub(crate) const RR_ENTROPY: Definition = Definition::new(
    "entropy_rr_bits",
    "Entropy of RR",
    "bits",
    "The Shannon entropy of the histogram of RR intervals.",
)
.after("Porta-García 2023");
pub(crate) const BREATH_ENTROPY: Definition = Definition::new(
    "entropy_breath_bits",
    "Entropy of breath intervals",
    "bits",
    "The Shannon entropy of the histogram of breath intervals.",
)
.after("Porta-García 2023");
const ENTROPY: Definition =
    Definition::new("entropy_*_bits", "Entropy", "bits", "The Shannon entropy of the histogram of one series.")
        .after("Porta-García 2023");
const JOINT_ENTROPY: Definition = Definition::new(
    "joint_entropy_bits",
    "Joint entropy",
    "bits",
    "The Shannon entropy of the joint histogram of the two series.",
)
.after("Porta-García 2023");
pub(crate) const MUTUAL: Definition = Definition::new(
    "mi_bits",
    "Mutual information",
    "bits",
    "The information that one series gives about the other at the same moment. It is above 0 \
     even for unrelated series.",
)
.after("Porta-García 2023");
const MUTUAL_CHANCE: Definition = Definition::new(
    "mi_chance_bits",
    "Mutual information by chance",
    "bits",
    "The mutual information of surrogate data, in which the two series are unrelated.",
);
pub(crate) const MUTUAL_EXCESS: Definition = Definition::new(
    "mi_excess_bits",
    "Mutual information above chance",
    "bits",
    "The mutual information minus its chance level.",
);
pub(crate) const CROSS_TO_BREATH: Definition = Definition::new(
    "cross_entropy_rr_breath_bits",
    "Cross-entropy, RR to breath",
    "bits",
    "The cross-entropy of the RR distribution relative to the breath-interval distribution. It \
     is higher when the two differ.",
)
.after("Porta-García 2023");
pub(crate) const CROSS_TO_RR: Definition = Definition::new(
    "cross_entropy_breath_rr_bits",
    "Cross-entropy, breath to RR",
    "bits",
    "The cross-entropy of the breath-interval distribution relative to the RR distribution. It \
     is higher when the two differ.",
)
.after("Porta-García 2023");
const CROSS_ENTROPY: Definition = Definition::new(
    "cross_entropy_*_bits",
    "Cross-entropy",
    "bits",
    "The cross-entropy of the distribution of the first series relative to that of the second. \
     It is higher when the two differ.",
)
.after("Porta-García 2023");
pub(crate) const MEAN_BREATH_INTERVAL: Definition = Definition::new(
    "mean_breath_interval_s",
    "Mean breath interval",
    "s",
    "The mean of the cleaned breath intervals at the samples of one condition.",
);

pub(crate) const FAMILY: Family = Family {
    name: "information",
    measures: &[
        RR_ENTROPY,
        BREATH_ENTROPY,
        ENTROPY,
        JOINT_ENTROPY,
        MUTUAL,
        MUTUAL_CHANCE,
        MUTUAL_EXCESS,
        CROSS_TO_BREATH,
        CROSS_TO_RR,
        CROSS_ENTROPY,
        MEAN_BREATH_INTERVAL,
    ],
};

impl Comparison {
    /// One row for each sampling and condition.
    pub fn table(&self, settings: &InformationSettings) -> Table {
        let mut table = Table::default();
        for ((sampling, condition), typical) in ROWS.into_iter().zip(&self.rows) {
            let information = typical.clone().map(|typical| typical.measured.information);
            let no_chance = typical.as_ref().ok().and_then(|typical| typical.measured.no_chance.as_ref());
            let mut measures = columns(&information, no_chance, ["rr", "breath"], settings);
            let mean_s = typical.clone().map(|typical| typical.measured.mean_breath_interval_s);
            measures.add(MEAN_BREATH_INTERVAL.column, mean_s);
            typical.iter().flat_map(|typical| remarks(typical, settings)).for_each(|remark| measures.remark(remark));
            if condition == Condition::Bradycardic {
                self.warning(settings).into_iter().for_each(|warning| measures.remark(warning));
            }

            let keys = Row::default().with("sampling", sampling.name()).with("condition", condition.name());
            let mut row = keys.with("samples", information.ok().map(|found| found.samples));
            measures.append_to(&mut row);
            let row = row.with("runs", typical.as_ref().ok().map(|typical| typical.measured.runs));
            table.push(self.erased[condition as usize].append_to(row).with("notes", measures.notes()));
        }
        table
    }

    /// Says what cleaning did to the breathing during bradycardia, if that is enough to matter.
    pub fn warning(&self, settings: &InformationSettings) -> Option<String> {
        let erased = self.erased[Condition::Bradycardic as usize];
        erased.is_notable(settings.notable_erased_fraction).then(|| {
            let how = erased.in_words(settings);
            format!(
                "for the information measures, {how}; set coupling.information.cleaning = \
                 \"default\" to leave the breathing unchanged"
            )
        })
    }
}

impl ErasedBreathing {
    /// A clause on the breathing during bradycardia.
    pub fn in_words(&self, settings: &InformationSettings) -> String {
        let pauses = match (self.erased_pauses, self.pauses) {
            (0, _) => String::new(),
            (erased, all) => {
                format!(
                    ", which removed {erased} of the {all} breathing pauses of {} s or more \
                     during bradycardia",
                    settings.pause_s
                )
            }
        };
        format!(
            "{} cleaning replaced the breath intervals of {:.1} % of the time in bradycardia and rejected those of \
             {:.1} %{pauses}",
            settings.cleaning,
            100.0 * self.replaced_fraction(),
            100.0 * self.rejected_fraction(),
        )
    }
}

fn remarks(typical: &Typical, settings: &InformationSettings) -> impl Iterator<Item = String> {
    let (repeats, unmatched) = (typical.repeats, typical.measured.unmatched_runs);
    let on_repeats = (repeats < settings.repeats)
        .then(|| format!("from {repeats} of {} repeats; the others had too few samples", settings.repeats));
    let on_room = (unmatched > 0).then(|| {
        let (all, margin_s) = (unmatched + typical.measured.runs, settings.bradycardia_margin_s);
        format!(
            "{unmatched} of {all} bradycardias were left out, because too little of the recording lies {margin_s} s \
             from any bradycardia to match them"
        )
    });
    on_repeats.into_iter().chain(on_room)
}

/// One row for two whole columns, which the columns' names call x and y. Rows that lack either value are left out.
pub(crate) fn pair_table(names: [&str; 2], values: [&[f64]; 2], settings: &InformationSettings, seed: u64) -> Table {
    let found = measures::of_pair(values, settings, seed);
    let samples = found.as_ref().ok().map(|found| found.samples);
    let mut measures = columns(&found, None, ["x", "y"], settings);
    if let Some(left_out @ 1..) = samples.map(|samples| values[0].len() - samples) {
        measures.remark(format!("{left_out} rows with a missing value were left out"));
    }
    let mut row = Row::default().with("sampling", "all").with("condition", "all").with("samples", samples);
    measures.append_to(&mut row);
    let mut table = Table::default();
    table.push(row.with("notes", measures.notes()).with("x", names[0].to_owned()).with("y", names[1].to_owned()));
    table
}

/// The measures' columns, for series called `x` and `y`.
fn columns(
    found: &Measure<Information>,
    no_chance: Option<&Absent>,
    [x, y]: [&str; 2],
    settings: &InformationSettings,
) -> Measures {
    let with_chance = no_chance.map_or(found.clone(), |reason| Err(reason.clone()));
    let mut measures = Measures::default();
    let mut add = |name: String, from: &Measure<Information>, measure: fn(Information) -> f64| {
        measures.add(name, from.clone().map(measure));
    };
    add(ENTROPY.column_with(x), found, |found| found.entropy_bits[0]);
    add(ENTROPY.column_with(y), found, |found| found.entropy_bits[1]);
    add(JOINT_ENTROPY.column.into(), found, |found| found.joint_entropy_bits);
    add(MUTUAL.column.into(), found, |found| found.mi_bits);
    add(MUTUAL_CHANCE.column.into(), &with_chance, |found| found.mi_chance_bits);
    add(MUTUAL_EXCESS.column.into(), &with_chance, |found| found.mi_excess_bits);
    add(CROSS_ENTROPY.column_with(format!("{x}_{y}")), found, |found| found.cross_entropy_bits[0]);
    add(CROSS_ENTROPY.column_with(format!("{y}_{x}")), found, |found| found.cross_entropy_bits[1]);
    add(format!("skipped_{x}_{y}_fraction"), found, |found| found.cross_entropy_skipped[0]);
    add(format!("skipped_{y}_{x}_fraction"), found, |found| found.cross_entropy_skipped[1]);
    if found.as_ref().is_ok_and(|found| settings.are_few(found.samples)) {
        measures.remark(format!("few samples for {} bins: compare mi_bits with its chance level", settings.bins));
    }
    measures
}
