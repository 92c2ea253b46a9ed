//! Cases and controls on a page.

use crate::document::figure::{Plot, Sample};
use crate::document::words;
use crate::recording::Notes;
use crate::studies::Infant;
use crate::studies::grouped::GroupedCohort;
use crate::studies::groups::{Group, Groups};

impl Groups<'_> {
    /// Such as `sepsis (n = 10)`.
    pub fn heading(&self, group: &Group) -> String {
        format!("{} (n = {})", self.name(group), self.infants(group))
    }
}

impl<F> GroupedCohort<'_, F> {
    /// A box for each group.
    pub fn boxes(&self, value: impl Fn(&Infant<F>) -> f64) -> Plot {
        let sample = |group: &Group| Sample {
            name: self.groups.name(group),
            values: self.in_group(group).map(&value).collect(),
            labels: self.in_group(group).map(|infant| infant.subject.to_owned()).collect(),
        };
        Plot::Boxes { samples: self.groups.all().map(sample).collect(), paired: false }
    }

    /// In groups too small to show any difference, finding none says nothing.
    pub fn notes(&self, significance: f64) -> Notes {
        let [cases, controls] = [Group::Case, Group::Control].map(|group| self.groups.infants(&group));
        let (least, mut notes) = (least_p_value(cases, controls), Notes::default());
        if least >= significance {
            notes.warn(format!(
                "with {cases} cases and {controls} controls an exact Mann-Whitney p cannot fall \
                 below {}, so even groups that do not overlap at all cannot differ significantly",
                words::p(least)
            ));
        }
        notes
    }

    /// Each group's number of infants, for the head of the report.
    pub fn key_figures(&self) -> Vec<(String, String)> {
        let count = |group| (format!("Infants: {}", self.groups.name(group)), self.groups.infants(group).to_string());
        self.groups.all().map(count).collect()
    }
}

/// Two-sided, of all the orderings of two groups.
fn least_p_value(cases: usize, controls: usize) -> f64 {
    (1..=cases).fold(2.0, |p_value, case| p_value * case as f64 / (controls + case) as f64)
}

/// A cell under a heading that counts the whole group: it gives its own count where some infants lack the value.
pub(in crate::studies) fn summary(values: &[f64]) -> String {
    match values.iter().filter(|value| !value.is_nan()).count() {
        known if (1..values.len()).contains(&known) => format!("{}, n = {known}", words::median_and_quartiles(values)),
        _ => words::median_and_quartiles(values),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_least_p_is_two_of_all_orderings_and_a_summary_counts_what_it_rests_on() {
        assert_close(least_p_value(3, 4), 2.0 / 35.0, 1e-12);
        assert_eq!(summary(&[1.0, f64::NAN, 2.0, 3.0]), "2.00 (1.50, 2.50), n = 3");
        assert_eq!(summary(&[1.0, 2.0, 3.0]), "2.00 (1.50, 2.50)");
    }
}
