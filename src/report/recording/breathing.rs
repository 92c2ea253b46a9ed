//! The table of a recording's breathing variability.

use super::commonest_note;
use super::variability::{describe_windows, middle_half};
use crate::analysis::Analysis;
use crate::document::readout::number;
use crate::document::words::counted;
use crate::document::{DisplayTable, Section};
use crate::dsp::describe::median;
use crate::measures::breathing::FAMILY;

pub(super) fn section(analysis: &Analysis) -> Section {
    let section = Section::new("Breathing variability");
    let Some(found) = analysis.breathing_variability().filter(|table| !table.is_empty()) else { return section };
    let chosen = FAMILY.measures.iter().filter_map(|measure| {
        let mut values = found.numbers(measure.column)?;
        values.retain(|value| value.is_finite());
        Some((measure, values))
    });
    let chosen: Vec<_> = chosen.collect();
    if chosen.iter().all(|(_, values)| values.is_empty()) {
        return section.text(format!("No window could be measured. {}", commonest_note(found, 0..found.len())));
    }

    let is_several = found.len() > 1;
    let header = if is_several { &["Measure", "Median", "IQR"][..] } else { &["Measure", "Value"] };
    let mut table = DisplayTable::new("", header.iter().copied().chain(["Description"])).caption(
        "A median does not reflect what happens in only a few windows, such as periodic \
             breathing. The values for every window are in breathing_variability.csv.",
    );
    for (measure, values) in chosen {
        let meaning = match values.len() {
            0 => "Not measured: see the notes in breathing_variability.csv.".to_owned(),
            count if count < found.len() => format!("{} (Based on {}.)", measure.meaning, counted(count, "window")),
            _ => measure.meaning.to_owned(),
        };
        let spread = is_several.then(|| middle_half(&values));
        table.push([measure.heading(), number(median(&values))].into_iter().chain(spread).chain([meaning]));
    }
    section.text(format!("Measured in {}.", describe_windows(analysis))).table(table)
}
