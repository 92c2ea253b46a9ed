//! Annotation files in the MIT format: 16-bit words, each a 6-bit code and a 10-bit value.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::error::AtPath;
use crate::readers::FileStart;
use crate::readers::files::{self, file_name};
use crate::readers::limits::{self, MAX_ANNOTATION_BYTES, MAX_MARKS};
use crate::recording::{Annotations, Mark, Notes};
use crate::{Error, Result};

pub(crate) const NOTE: u16 = 22;
const LAST_CODE: u16 = 49;
pub(crate) const SKIP: u16 = 59;
pub(crate) const AUX: u16 = 63;
pub(crate) const VALUE_BITS: u16 = 10;
pub(crate) const TIME_RESOLUTION: &str = "## time resolution:";

/// The codes that the WFDB library counts as QRS complexes.
fn is_beat(code: u16) -> bool {
    matches!(code, 1..=13 | 25 | 30 | 31 | 34 | 35 | 38 | 41)
}

/// Whether a file starts and ends as an annotation file does. The format has no signature.
pub(in crate::readers) fn is_built_like_one(start: &FileStart) -> bool {
    let (mut marks, mut empty) = (0, 0);
    let count = |entry: Entry| *(if entry.code == 0 { &mut empty } else { &mut marks }) += 1;
    let Ok(after_end) = for_each_entry(&start.bytes, count) else { return false };
    // Small raw numbers read as code 0, which a real file has once or twice, and wide ones hold an early end mark.
    marks > 0 && empty <= 2 + marks / 4 && after_end.is_none_or(is_padding) && ends_with_end_mark(&start.path)
}

/// Old systems filled a file's last block with zeros or with the end-of-file character.
fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!(byte, 0 | 0x1a))
}

fn ends_with_end_mark(path: &Path) -> bool {
    let Ok((mut file, len)) = files::open_regular(path) else { return false };
    let mut tail = Vec::new();
    let from = SeekFrom::Start(len.saturating_sub(FileStart::LEN as u64));
    let is_read = len % 2 == 0 && file.seek(from).and_then(|_| file.read_to_end(&mut tail)).is_ok();
    is_read && tail.rchunks(2).find(|word| *word != [0x1a; 2]) == Some(&[0; 2])
}

/// Reads the marks in time order. `record_rate_hz` is asked only if the file has no time resolution of its own.
pub(crate) fn read(
    path: &Path,
    record_rate_hz: impl FnOnce(&mut Notes) -> Result<f64>,
    notes: &mut Notes,
) -> Result<Annotations> {
    let (mut file, len) = files::open_regular(path)?;
    if len > MAX_ANNOTATION_BYTES {
        return Err(Error::input(
            path,
            format!("an annotation file's size limit is {} MB", MAX_ANNOTATION_BYTES >> 20),
        ));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).at(path)?;
    let damaged = |problem| Error::input(path, format!("not a WFDB annotation file, or a damaged one: {problem}"));

    let (mut count, mut own_rate_hz) = (0, None);
    let after_end = for_each_entry(&bytes, |entry| {
        count += usize::from(entry.is_mark());
        own_rate_hz = own_rate_hz.or_else(|| entry.time_resolution_hz());
    });
    let name = file_name(path);
    match after_end.map_err(damaged)? {
        None => notes.warn(format!("{name} is truncated: it has no end mark; reading its {count} annotations")),
        Some(rest) if is_padding(rest) => {}
        Some(rest) => notes.warn(format!(
            "{name} continues for {} bytes after its end mark; reading only the {count} \
             annotations before it",
            rest.len()
        )),
    }
    limits::check_count(path, count, MAX_MARKS, "annotations")?;
    let rate_hz = own_rate_hz.map_or_else(|| record_rate_hz(notes), Ok)?;
    if !rate_hz.is_normal() || rate_hz < 0.0 {
        return Err(damaged(format!("its time resolution is {rate_hz:?}")));
    }

    let mut marks = Vec::with_capacity(count);
    let keep = |entry: Entry| marks.extend(entry.is_mark().then(|| entry.mark(rate_hz)));
    for_each_entry(&bytes, keep).map_err(damaged)?;
    if !marks.is_sorted_by_key(|mark| mark.time_s) {
        marks.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    }
    let name = path.extension().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Annotations { name, file: path.to_owned(), resolution_s: 1.0 / rate_hz, marks })
}

#[derive(Clone, Copy, Default)]
struct Entry<'a> {
    tick: i64,
    code: u16,
    aux: &'a [u8],
}

impl Entry<'_> {
    /// Notes at time 0 describe the file (its time resolution, its own type definitions), and code 0 only moves time.
    fn describes_file(&self) -> bool {
        self.code == NOTE && self.tick == 0
    }

    fn is_mark(&self) -> bool {
        self.code != 0 && !self.describes_file()
    }

    fn text(&self) -> String {
        files::decode_text(self.aux.split(|&byte| byte == 0).next().unwrap_or_default())
    }

    fn time_resolution_hz(&self) -> Option<f64> {
        let text = self.describes_file().then(|| self.text())?;
        Some(text.strip_prefix(TIME_RESOLUTION)?.trim().parse().unwrap_or(f64::NAN))
    }

    fn mark(&self, rate_hz: f64) -> Mark {
        Mark {
            time_s: self.tick as f64 / rate_hz,
            duration_s: 0.0,
            code: self.code as u8,
            is_beat: is_beat(self.code),
            text: Some(self.text()).filter(|text| !text.is_empty()).map(Into::into),
        }
    }
}

/// Gives the bytes after the end mark, if there is one.
fn for_each_entry<'a>(bytes: &'a [u8], mut visit: impl FnMut(Entry<'a>)) -> Result<Option<&'a [u8]>, String> {
    let (mut rest, mut tick, mut entry, mut after_end) = (bytes, 0i64, Entry::default(), None);
    while let Some((&word, after)) = rest.split_first_chunk() {
        let word = u16::from_le_bytes(word);
        let (code, value) = (word >> VALUE_BITS, word % (1 << VALUE_BITS));
        rest = after;
        match code {
            0 if value == 0 => {
                after_end = Some(rest);
                break;
            }
            0..=LAST_CODE => {
                tick += i64::from(value);
                visit(std::mem::replace(&mut entry, Entry { tick, code, aux: &[] }));
            }
            SKIP => {
                let Some((&[a, b, c, d], after)) = rest.split_first_chunk() else { break };
                // The high word comes first, and each word is little-endian.
                tick += i64::from(i32::from_le_bytes([c, d, a, b]));
                rest = after;
            }
            AUX => {
                let len = usize::from(value & 0xff);
                let Some((padded, after)) = rest.split_at_checked(len.next_multiple_of(2)) else { break };
                (entry.aux, rest) = (&padded[..len], after);
            }
            // NUM, SUB and CHN set fields that nothing here uses.
            60..=62 => {}
            _ => return Err(format!("byte {} holds the unknown code {code}", bytes.len() - rest.len() - 2)),
        }
    }
    visit(entry);
    Ok(after_end)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marks_of(bytes: &[u8]) -> (Vec<(f64, u8, bool, String)>, Notes) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let mut notes = Notes::default();
        let marks = read(file.path(), |_| Ok(100.0), &mut notes).unwrap().marks.into_iter();
        (
            marks.map(|mark| (mark.time_s, mark.code, mark.is_beat, mark.text.unwrap_or_default().into())).collect(),
            notes,
        )
    }

    #[test]
    fn skip_num_sub_chn_and_aux_words_are_not_marks() {
        // N at 50 with NUM, SUB and CHN; a skip of 65,536; a rhythm mark 14 later with three bytes of text.
        let (marks, notes) =
            marks_of(b"\x32\x04\x01\xf0\x02\xf4\x03\xf8\x00\xec\x01\x00\x00\x00\x0e\x70\x03\xfc(AB\0\0\0");
        assert_eq!(marks, [(0.5, 1, true, String::new()), (656.0, 28, false, "(AB".into())]);
        assert_eq!(notes, Notes::default());
    }

    #[test]
    fn a_files_own_time_resolution_overrides_the_records_rate() {
        let (marks, _) = marks_of(b"\x00\x58\x17\xfc## time resolution: 500\0\xfa\x04\0\0");
        assert_eq!(marks, [(0.5, 1, true, String::new())]);
    }

    #[test]
    fn the_end_mark_ends_the_file() {
        for (after_end, warnings) in [(&b"\x1a\x1a\x1a\x1a"[..], 0), (b"\0\0\0\0", 0), (b"\x32\x04\0\0", 1)] {
            let (marks, notes) = marks_of(&[b"\x32\x04\x32\x04\0\0", after_end].concat());
            assert_eq!((marks.len(), notes.warnings().count()), (2, warnings));
        }
    }

    #[test]
    fn a_truncated_file_gives_its_whole_marks_and_a_warning() {
        let (marks, notes) = marks_of(b"\x32\x04\x32\x04\x00\xec\x00\x00");
        assert_eq!(marks.len(), 2);
        assert!(notes.warnings().any(|text| text.contains("truncated")));
    }
}
