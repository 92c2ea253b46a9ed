//! What is wrong between the rows of a sheet: a recording listed twice, or an infant spelled in two ways.

use std::collections::{HashMap, HashSet};

use super::remarks::Remarks;
use crate::input::periods::rows::first_rows;
use crate::input::{Input, Member};
use crate::recording::{Cell, Notes};

/// Gives the problems, with their row numbers.
pub(super) fn compare_rows(
    members: &[Member],
    lines: &[u64],
    remarks: &mut Remarks,
    notes: &mut Notes,
) -> Vec<(u64, String)> {
    let mut problems = Vec::new();
    let mut seen = HashMap::new();
    let mut spellings: HashMap<(&str, String), (&str, u64)> = HashMap::new();
    for (member, &line) in members.iter().zip(lines) {
        let Input { path, ecg, beats, .. } = &member.input;
        if member.columns.get("recording") != &Cell::Empty
            && let Some(first) =
                seen.insert((path, ecg, beats, &member.state, format!("{:?}", member.input.range())), line)
        {
            problems.push((
                line,
                format!("the same recording as in row {first}; list each once, or give each row its own from and to"),
            ));
        }
        // 7 and 007, or Ab and ab, would count as two infants.
        let subject = member.subject.as_str();
        let key = ("subject", subject.trim_start_matches('0').to_lowercase());
        let (first, first_line) = *spellings.entry(key).or_insert((subject, line));
        if first != subject && !subject.is_empty() && !first.is_empty() {
            let text = format!(
                "the subjects of rows {first_line} and {line} differ only in zeros or capitals, and count as two infants"
            );
            remarks.warn("have subjects that differ from others only in zeros or capitals", text, notes);
        }
    }
    let reading = |member: &Member| {
        let mut input = member.input.with_path("");
        input.set_range([None, None]);
        input
    };
    let firsts = first_rows(members);
    for (place, first) in firsts.iter().copied().enumerate().filter(|(place, first)| place != first) {
        let ([own, other], line, first) = ([&members[place], &members[first]], lines[place], lines[first]);
        if reading(own) != reading(other) {
            let columns = "resp, breaths, spo2, hr, states, start and rate_hz";
            problems.push((
                line,
                format!("the recording of row {first} is read in another way; give both rows the same {columns}"),
            ));
        }
        if own.subject != other.subject && !own.subject.is_empty() && !other.subject.is_empty() {
            let text = format!("rows {first} and {line} of the sheet name one recording, but not the same subject");
            remarks.warn("give one recording several subjects", text, notes);
        }
    }
    // Merged cells leave such rows when a workbook is saved as CSV.
    let named: HashSet<usize> =
        firsts.iter().zip(members).filter(|it| !it.1.subject.is_empty()).map(|it| *it.0).collect();
    let unnamed: Vec<u64> = lines.iter().zip(&firsts).filter(|it| !named.contains(it.1)).map(|it| *it.0).collect();
    if let Some(first) = unnamed.first().filter(|_| unnamed.len() < members.len()) {
        notes.warn(format!(
            "{} rows of the sheet have no subject, the first being row {first}; each of their recordings counts as an infant of its own",
            unnamed.len()
        ));
    }
    problems
}
