//! Gathers the notes of many recordings, so that each kind is said once in the terminal and in a report.

use std::collections::HashMap;

use super::Note;

/// The words of a duration, which vary with its length.
const TIME_UNITS: [&str; 4] = ["ms", "s", "min", "h"];

/// Notes of one kind.
pub(crate) struct NoteGroup<'a> {
    /// The recordings that have such a note, in order.
    pub names: Vec<&'a str>,
    first: &'a str,
    figures_differ: bool,
}

impl NoteGroup<'_> {
    /// The first note, which stands for all.
    pub fn text(&self) -> String {
        match self.names.first().filter(|_| self.figures_differ) {
            Some(name) => format!("{} (the numbers are those of {name})", self.first),
            // A number after several names would read as their total.
            None if self.names.len() > 1 && kind(self.first) != self.first => {
                format!("{} (in each recording)", self.first)
            }
            None => self.first.to_owned(),
        }
    }
}

/// Groups `(recording, note)` pairs in the order of their first note. A warning keeps its own figures, so only equal
/// warnings share a group.
pub(crate) fn group_notes<'a>(notes: impl Iterator<Item = (&'a str, &'a Note)>) -> Vec<NoteGroup<'a>> {
    let (mut groups, mut places) = (Vec::<NoteGroup>::new(), HashMap::new());
    let mut earlier = HashMap::<_, usize>::new();
    for (name, note) in notes {
        let kind = if note.is_warning { note.text.clone() } else { kind(&note.text) };
        // Two notes of one recording, as on its two leads, never stand for each other.
        let repeats = *earlier.entry((name, kind.clone())).and_modify(|count| *count += 1).or_default();
        let place = *places.entry((kind, repeats)).or_insert(groups.len());
        if place == groups.len() {
            groups.push(NoteGroup { names: Vec::new(), first: &note.text, figures_differ: false });
        }
        let group = &mut groups[place];
        group.names.push(name);
        group.figures_differ |= group.first != note.text;
    }
    groups
}

/// A note without its numbers and durations. Stored results hold a note's text alone, so its kind is read from that.
fn kind(text: &str) -> String {
    let is_figure = |word: &str| {
        let word = word.trim_matches(|letter: char| letter.is_ascii_punctuation() && letter != '\'');
        word.parse::<f64>().is_ok() || TIME_UNITS.contains(&word)
    };
    text.split(' ').filter(|word| !is_figure(word)).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grouped(notes: &[(&str, bool, &str)]) -> Vec<String> {
        let notes: Vec<_> =
            notes.iter().map(|&(name, is_warning, text)| (name, Note { is_warning, text: text.into() })).collect();
        let groups = group_notes(notes.iter().map(|(name, note)| (*name, note)));
        groups.iter().map(|group| format!("{}: {}", group.names.join("+"), group.text())).collect()
    }

    #[test]
    fn notes_that_differ_only_in_a_figure_are_one_kind() {
        let notes = [
            ("a", false, "the last 47 s were left out"),
            ("a", false, "used 'V1'"),
            ("b", false, "the last 1 min 3.5 s were left out"),
            ("b", false, "used 'V2'"),
            ("c", false, "used 'V1'"),
        ];
        let expected =
            ["a+b: the last 47 s were left out (the numbers are those of a)", "a+c: used 'V1'", "b: used 'V2'"];
        assert_eq!(grouped(&notes), expected);
    }

    #[test]
    fn a_shared_number_is_not_a_total() {
        let notes = [("a", false, "removed 2 beats"), ("b", false, "removed 2 beats")];
        assert_eq!(grouped(&notes), ["a+b: removed 2 beats (in each recording)"]);
    }

    #[test]
    fn no_figure_of_a_warning_or_of_a_lone_recording_is_lost() {
        let notes = [
            ("a", true, "only 10 %"),
            ("b", true, "only 20 %"),
            ("a", false, "gap of 1 s"),
            ("a", false, "gap of 2 s"),
        ];
        assert_eq!(grouped(&notes), ["a: only 10 %", "b: only 20 %", "a: gap of 1 s", "a: gap of 2 s"]);
    }
}
