//! Between the user's flags and the readers, which know none: makes their requests, and words their messages.

use super::Input;
use super::options::NONE;
use crate::readers::table::{self, Columns};
use crate::readers::{MarkSettings, ReadRequest, mentions};
use crate::recording::Notes;
use crate::{Error, Result};

const FLAGS: [(&str, &str); 8] = [
    (mentions::RATE, "--rate"),
    (mentions::KIND, "--kind"),
    (mentions::UNIT, "--unit"),
    (mentions::COLUMN, "--ecg"),
    (mentions::BREATHS, "--breaths"),
    (mentions::TREND, "--spo2 or --hr"),
    (mentions::PAIR, "--pair"),
    (mentions::START, "--start"),
];

/// Calls a reader on the file of `input`. Its notes and its error come back with the flags' names in them.
pub(crate) fn read_with<T>(
    input: &Input,
    settings: &MarkSettings,
    notes: &mut Notes,
    read: impl FnOnce(&ReadRequest, &mut Notes) -> Result<T>,
) -> Result<T> {
    let held = input.held.table(&input.path);
    let own_rate_hz = held.and_then(|table| table.rate_hz);
    let request = ReadRequest {
        path: input.path.clone(),
        held: held.cloned(),
        rate_hz: own_rate_hz.or(input.rate_hz),
        kind: input.kind,
        unit: input.unit.filter(|_| own_rate_hz.is_none()),
        column: input.ecg.clone(),
        trend_columns: [&input.spo2, &input.hr].into_iter().flatten().filter(|name| *name != NONE).cloned().collect(),
        has_given_beats: input.beats.is_some(),
        has_given_breaths: input.breaths.is_some(),
        marks: settings.clone(),
    };
    let mut own_notes = Notes::default();
    let mut outcome = read(&request, &mut own_notes);
    for mut note in own_notes.0 {
        name_flags(&mut note.text);
        notes.add(note);
    }
    if let Err(Error::Input { message, .. } | Error::Data(message) | Error::Usage(message)) = &mut outcome {
        name_flags(message);
    }
    outcome
}

fn name_flags(text: &mut String) {
    for (mention, flag) in FLAGS {
        *text = text.replace(mention, flag);
    }
}

/// The two columns of a table that `--pair` names.
pub(crate) fn read_columns(input: &Input, wanted: [&str; 2], notes: &mut Notes) -> Result<Columns> {
    input.held.tell(notes);
    read_with(input, &MarkSettings::default(), notes, |request, notes| table::read_columns(request, wanted, notes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::readers::mentions::{COLUMN, RATE};

    #[test]
    fn the_notes_and_the_error_of_a_reader_get_the_names_of_the_flags() {
        let mut notes = Notes::default();
        let outcome: Result<()> =
            read_with(&Input::new("x"), &MarkSettings::default(), &mut notes, |request, notes| {
                notes.warn(format!("pick with {COLUMN}"));
                Err(Error::input(&request.path, format!("pass {RATE} HZ")))
            });
        assert_eq!(outcome.unwrap_err().to_string(), "x: pass --rate HZ");
        assert_eq!(notes.warnings().collect::<Vec<_>>(), ["pick with --ecg"]);
    }
}
