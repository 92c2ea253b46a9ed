//! VSCapture's waveforms, which have no titles: the file's name gives the signal, and each row has its packet's stamps.
//!
//! A row from a Philips monitor has the time, the monitor's tick count, in later versions the computer's time, and the
//! value. A row from a GE monitor has the time and the value.

use super::declared::{FileTop, Found, Titles, channel};
use crate::readers::table::cells::{DecimalMark, Separator, Stamp};
use crate::readers::table::structure::heading::Heading;

const NAME_END: &str = "WaveExport";
/// A Philips monitor sends a packet every 256 ms, and counts 8,000 ticks a second.
const PACKET_TICKS: u64 = 2048;
const TICKS_PER_SECOND: f64 = 8000.0;

pub(super) fn read(top: &FileTop) -> Found {
    let label = top.name.split_once(NAME_END).map(|(label, _)| label);
    // A bare time of day says too little of who wrote the file, unless the file's name does.
    let is_time = |cell: &str| Stamp::is_stamp(cell) && (label.is_some() || cell.contains(['-', '/', ' ']));
    let separator_of = |line: &str| {
        let splits = |separator: &Separator| matches!(separator.cells(line)[..], [time, _, ..] if is_time(time));
        Separator::ALL[..4].iter().copied().find(splits)
    };
    let first = top.signature(|line| separator_of(line).is_some());
    let Some((first, separator)) = first.and_then(|first| Some((first, separator_of(&top.lines[first])?))) else {
        return Ok(None);
    };
    let mut rows: Vec<Vec<&str>> = top.lines[first..].iter().take(1000).map(|line| separator.cells(line)).collect();
    rows.retain(|row| row.len() > 1 && is_time(row[0]));
    let ticks = |row: &[&str]| DecimalMark::Both.number(row[1]).filter(|_| row.len() > 2).map(|ticks| ticks as u64);
    let is_next = |before: &[&str], after: &[&str]| {
        ticks(after).zip(ticks(before)).is_some_and(|(next, own)| next.wrapping_sub(own) == PACKET_TICKS)
    };
    // Several packets share a stamp in whole seconds, and only their ticks tell them apart.
    let by_ticks: Vec<&[Vec<&str>]> = rows.chunk_by(|before, after| before[..2] == after[..2]).collect();
    let steps = by_ticks.windows(2).filter(|pair| is_next(&pair[0][0], &pair[1][0])).count();
    let packets = match 2 * steps >= by_ticks.len() {
        true => by_ticks,
        false => rows.chunk_by(|before, after| before[0] == after[0]).collect(),
    };
    let shares_ticks = |packet: &&[Vec<&str>]| packet.iter().all(|row| ticks(row).is_some() && row[1] == packet[0][1]);
    // A value whose decimal comma parts it in two also starts with a whole number, but a small one.
    let has_ticks = packets.iter().all(shares_ticks) && rows.iter().any(|row| ticks(row) >= Some(PACKET_TICKS));
    let has_second_time = rows.iter().all(|row| row.get(2).is_some_and(|cell| is_time(cell)));
    let has_whole_seconds = rows.iter().all(|row| Stamp::parse(row[0]).is_some_and(|it| it.seconds.fract() == 0.0));
    let unused = match (has_ticks, has_second_time, label) {
        _ if 4 * packets.len() > rows.len() => return Ok(None),
        (_, true, Some(_)) | (true, true, None) => 2,
        (true, false, Some(_)) => 1,
        (false, false, Some(_)) => 0,
        _ => return Ok(None),
    };
    let column = 1 + unused;
    let may_be_split = separator == Separator::COMMA && rows.iter().all(|row| !row[row.len() - 1].contains('.'));
    if rows.iter().any(|row| row.len() > column + 1 + usize::from(may_be_split)) {
        return Ok(None);
    }

    let is_whole_packet = |pair: &&[&[Vec<&str>]]| is_next(&pair[0][0], &pair[1][0]);
    let odd_size = packets.windows(2).skip(1).find(is_whole_packet).map(|pair| pair[0].len());
    let mut headings = vec![None; column + 1];
    (headings[0], headings[column]) = (Some(Heading::new("time", "")), Some(channel(label.unwrap_or_default(), "")));
    Ok(Some(Titles {
        line_count: first,
        headings,
        is_waveform: true,
        ticks: (has_ticks && has_whole_seconds).then_some((1, TICKS_PER_SECOND)),
        split_column: may_be_split.then_some(column),
        warning: odd_size.filter(|size| !size.is_power_of_two()).map(|size| {
            format!(
                "each 256 ms packet has {size} rows, which matches no sampling rate of a Philips \
                 monitor; VSCapture may have written two waves into this file, in which case its \
                 samples are not in order"
            )
        }),
        ..Titles::default()
    }))
}
