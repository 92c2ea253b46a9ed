//! The lines of a text file, whatever its compression, encoding and line ends.

use std::fs::File;
use std::io::{self, BufReader, Read, Take};
use std::ops::Range;
use std::path::{Path, PathBuf};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::MultiGzDecoder;

use crate::error::AtPath;
use crate::readers::limits::{MAX_LINE_BYTES, MAX_UNPACKED_BYTES};
use crate::recording::Notes;
use crate::{Error, Result};

/// The start of the file, from which its encoding and layout are found.
const HEAD_BYTES: usize = MAX_LINE_BYTES + 4;
const HEAD_LINES: usize = 8000;
const CHUNK_BYTES: usize = 1 << 18;
/// Recorded numbers pack 3 to 30 times; only a file of one repeated line comes near this.
pub(super) const MAX_PACKING_RATIO: u64 = 100;
/// What may be unpacked before the ratio counts.
pub(super) const FREE_UNPACKED_BYTES: u64 = 8 << 20;

pub(crate) struct Lines {
    path: PathBuf,
    source: Box<dyn Read>,
    decoder: Decoder,
    bytes: Vec<u8>,
    /// Decoded text, with every line end made `\n`.
    text: String,
    after_carriage_return: bool,
    current: Range<usize>,
    next: usize,
    number: u64,
    exhausted: bool,
    from_workbook: bool,
    is_held: bool,
}

impl Lines {
    pub(super) fn of_text(path: &Path, notes: &mut Notes) -> Result<Self> {
        Self::new(path, Box::new(crate::confinement::open(path).at(path)?), notes)
    }

    pub(super) fn of_gzip(path: &Path, notes: &mut Notes) -> Result<Self> {
        let packed = BufReader::new(crate::confinement::open(path).at(path)?).take(u64::MAX);
        Self::new(path, Box::new(BoundedGzip { decoder: MultiGzDecoder::new(packed), unpacked: 0 }), notes)
    }

    pub fn of_worksheet(path: &Path, text: File) -> Result<Self> {
        Ok(Self { from_workbook: true, ..Self::new(path, Box::new(text), &mut Notes::default())? })
    }

    /// The text of a table in memory, which has one line of headings.
    pub(super) fn of_held(path: &Path, text: impl Read + 'static) -> Result<Self> {
        Ok(Self { from_workbook: true, is_held: true, ..Self::new(path, Box::new(text), &mut Notes::default())? })
    }

    fn new(path: &Path, mut source: Box<dyn Read>, notes: &mut Notes) -> Result<Self> {
        let mut bytes = Vec::new();
        source.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut bytes).at(path)?;
        let mut lines = Self {
            path: path.to_owned(),
            source,
            decoder: encoding_of(&bytes, notes).new_decoder(),
            exhausted: bytes.len() < HEAD_BYTES,
            bytes,
            text: String::new(),
            after_carriage_return: false,
            current: 0..0,
            next: 0,
            number: 0,
            from_workbook: false,
            is_held: false,
        };
        lines.decode();
        let is_binary = |byte: &u8| matches!(byte, 0..=8 | 14..=25);
        if lines.text.bytes().take(512).filter(is_binary).count() > 2 {
            return Err(Error::input(path, "not a text file, nor a format that neorhythm reads"));
        }
        Ok(lines)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_worksheet(&self) -> bool {
        self.from_workbook
    }

    /// The first whole lines that are not yet read, while no more than a file's titles have been.
    pub fn head(&self) -> Result<Vec<&str>> {
        let rest = &self.text[self.next..];
        let end = if self.exhausted { Some(rest.len()) } else { rest.rfind('\n') };
        let end = end.ok_or_else(|| self.too_long(self.number + 1))?;
        Ok(rest[..end].lines().take(HEAD_LINES).collect())
    }

    pub fn current(&self) -> &str {
        &self.text[self.current.clone()]
    }

    /// The number of the current line, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// A line's place in the words of the program that shows the file.
    pub fn place(&self, number: u64) -> String {
        match number.checked_sub(2) {
            Some(position) if self.is_held => format!("position {position}"),
            _ => format!("{} {number}", if self.from_workbook { "row" } else { "line" }),
        }
    }

    /// Whether the file stops in the current line, with no line end.
    pub fn is_unterminated(&self) -> bool {
        self.current.end == self.text.len()
    }

    /// Moves to the next line; false at the end of the file.
    pub fn advance(&mut self) -> Result<bool> {
        self.current = self.next..self.next;
        self.extend()
    }

    /// Adds the next line to the current one; false at the end of the file.
    pub fn extend(&mut self) -> Result<bool> {
        loop {
            let rest = &self.text.as_bytes()[self.next..];
            let line_end = rest.iter().position(|&byte| byte == b'\n');
            let end = self.next + line_end.unwrap_or(rest.len());
            if end - self.current.start > MAX_LINE_BYTES {
                return Err(self.too_long(self.number + 1));
            }
            if line_end.is_some() || (self.exhausted && !rest.is_empty()) {
                self.current.end = end;
                self.next = (end + 1).min(self.text.len());
                self.number += 1;
                return Ok(true);
            }
            if self.exhausted {
                return Ok(false);
            }
            self.refill()?;
        }
    }

    /// All that follows the current line, once that is at most `most` bytes.
    pub fn tail(&mut self, most: usize) -> Result<Option<&str>> {
        while !self.exhausted && self.text.len() - self.next <= most {
            self.refill()?;
        }
        Ok((self.text.len() - self.next <= most).then(|| &self.text[self.next..]))
    }

    /// Uses up the file to count its line ends, stopping at `most`.
    pub fn count_up_to(&mut self, most: usize) -> Result<usize> {
        let mut count = 0;
        loop {
            count += self.text.bytes().filter(|&byte| byte == b'\n').count();
            if count >= most || self.exhausted {
                return Ok(count.min(most));
            }
            self.next = self.text.len();
            self.current = self.next..self.next;
            self.refill()?;
        }
    }

    fn refill(&mut self) -> Result<()> {
        self.text.drain(..self.current.start);
        self.next -= self.current.start;
        self.current = 0..self.current.len();
        self.bytes.clear();
        self.source.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut self.bytes).at(&self.path)?;
        self.exhausted = self.bytes.len() < CHUNK_BYTES;
        self.decode();
        Ok(())
    }

    fn decode(&mut self) {
        let mut decoded = String::with_capacity(3 * self.bytes.len() + 16);
        // With room for the worst case the decoder takes all its input, so it has nothing to report.
        let _ = self.decoder.decode_to_string(&self.bytes, &mut decoded, self.exhausted);
        for (index, mut piece) in decoded.split('\r').enumerate() {
            if index > 0 {
                self.text.push('\n');
                self.after_carriage_return = true;
            }
            if self.after_carriage_return && !piece.is_empty() {
                piece = piece.strip_prefix('\n').unwrap_or(piece);
                self.after_carriage_return = false;
            }
            self.text.push_str(piece);
        }
    }

    fn too_long(&self, number: u64) -> Error {
        let problem = format!(
            "{} is longer than the limit of {MAX_LINE_BYTES} bytes; values must run down the columns, \
             and every quote must be closed",
            self.place(number)
        );
        Error::input(&self.path, problem)
    }
}

fn encoding_of(head: &[u8], notes: &mut Notes) -> &'static Encoding {
    if let Some((marked, _)) = Encoding::for_bom(head) {
        return marked;
    }
    // In UTF-16 every other byte of a digit or separator is zero.
    let start = &head[..head.len().min(4096)];
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    for (encoding, high) in [(UTF_16LE, 1), (UTF_16BE, 0)] {
        if zeros(high) > start.len() / 4 && zeros(1 - high) < zeros(high) / 8 + 1 {
            return encoding;
        }
    }
    match std::str::from_utf8(head) {
        Err(error) if error.error_len().is_some() && is_mostly_utf8(head) => {
            notes.warn("some bytes are not UTF-8, though the rest of the text is; they are read as \u{FFFD}");
            UTF_8
        }
        Err(error) if error.error_len().is_some() => {
            let guess = code_page_of(head);
            notes.say(format!("the text is not UTF-8; read as {}", guess.name()));
            guess
        }
        _ => UTF_8,
    }
}

/// Text in a code page forms a valid UTF-8 character only now and then, by chance.
fn is_mostly_utf8(head: &[u8]) -> bool {
    let valid: usize = head.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|it| !it.is_ascii()).count()).sum();
    valid > 3 * head.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

fn code_page_of(head: &[u8]) -> &'static Encoding {
    // The signs in µV, °C and ms² are too little for the detector to go on.
    if head.iter().all(|byte| byte.is_ascii() || b"\xB5\xB0\xB2\xA0".contains(byte)) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = head.split_inclusive(|&byte| byte == b'\n' || byte == b'\r');
    for line in lines.filter(|line| !line.is_ascii()).take(200) {
        detector.feed(&line[..line.len().min(1000)], false);
    }
    detector.guess(None, Utf8Detection::Deny)
}

/// Unpacks gzip, and stops as soon as the output is out of all proportion to the input.
struct BoundedGzip {
    decoder: MultiGzDecoder<Take<BufReader<File>>>,
    unpacked: u64,
}

impl Read for BoundedGzip {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let damaged = |error| io::Error::other(format!("the gzip data are damaged or cut short ({error})"));
        let count = self.decoder.read(out).map_err(damaged)?;
        self.unpacked += count as u64;
        let packed = u64::MAX - self.decoder.get_ref().limit();
        if self.unpacked > (FREE_UNPACKED_BYTES + MAX_PACKING_RATIO * packed).min(MAX_UNPACKED_BYTES) {
            return Err(io::Error::other(format!(
                "it unpacks to more than the limit of {MAX_PACKING_RATIO} times its size or {} GiB; \
                 if it is a real recording, unpack it first",
                MAX_UNPACKED_BYTES >> 30
            )));
        }
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_of(bytes: Vec<u8>) -> Vec<String> {
        let mut lines = Lines::new(Path::new("t"), Box::new(io::Cursor::new(bytes)), &mut Notes::default()).unwrap();
        std::iter::from_fn(|| lines.advance().unwrap().then(|| lines.current().to_owned())).collect()
    }

    #[test]
    fn every_line_end_counts_once() {
        assert_eq!(lines_of(b"a\r\nb\rc\n\nd\r\re".to_vec()), ["a", "b", "c", "", "d", "", "e"]);
    }

    #[test]
    fn a_line_end_or_character_may_straddle_two_chunks() {
        for padding in 0..4 {
            let lines = lines_of(("x".repeat(padding) + &"µ\r\n".repeat(400_000)).into_bytes());
            assert_eq!(lines.len(), 400_000);
            assert!(lines[1..].iter().all(|line| line == "µ"));
        }
    }
}
