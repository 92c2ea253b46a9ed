//! The tagged data elements of a level 5 file, read in one pass whether or not they are compressed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Take};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use flate2::bufread::ZlibDecoder;

use crate::error::AtPath;
use crate::readers::files;
use crate::readers::limits::MAX_UNPACKED_BYTES;
use crate::readers::samples::{Bytes, Number};
use crate::{Error, Result};

pub(super) const MATRIX: u32 = 14;
pub(super) const COMPRESSED: u32 = 15;

/// The name in a field that ends at its first zero.
pub(super) fn name_of(bytes: &[u8]) -> String {
    const LONGEST_NAME: usize = 64;
    let len = bytes.iter().take(LONGEST_NAME).take_while(|&&byte| byte != 0).count();
    files::decode_text(&bytes[..len]).replace(char::is_control, "?")
}

#[derive(Clone, Copy)]
pub(super) struct Tag {
    pub kind: u32,
    pub len: u64,
    /// The position after the element's data and padding.
    pub end: u64,
}

impl Tag {
    /// How the element's numbers, or its characters, are stored.
    pub fn number(self) -> Option<Number> {
        Some(match self.kind {
            1 => Number::I8,
            2 | 16 => Number::U8,
            3 => Number::I16,
            4 | 17 => Number::U16,
            5 => Number::I32,
            6 | 18 => Number::U32,
            7 => Number::F32,
            9 => Number::F64,
            12 => Number::I64,
            13 => Number::U64,
            _ => return None,
        })
    }
}

pub(super) enum Source<'a> {
    Plain(&'a mut BufReader<File>),
    Compressed(Box<dyn BufRead + 'a>),
}

impl<'a> Source<'a> {
    pub fn compressed(bytes: Take<&'a mut BufReader<File>>) -> Self {
        Self::Compressed(Box::new(BufReader::with_capacity(1 << 16, ZlibDecoder::new(bytes))))
    }
}

/// The temporary file that takes the arrays of a compressed file, so that they can be read in any order.
#[derive(Default)]
pub(super) struct Unpacked {
    file: Option<Arc<Mutex<File>>>,
    len: u64,
}

/// One variable's elements.
pub(super) struct Elements<'a> {
    pub path: &'a Path,
    pub source: Source<'a>,
    pub big_endian: bool,
    /// In the file, or in what a compressed element unpacks to.
    pub position: u64,
    pub unpacked: &'a mut Unpacked,
}

impl Elements<'_> {
    pub fn damaged(&self, problem: impl std::fmt::Display) -> Error {
        Error::input(self.path, format!("the MATLAB file is damaged or truncated: {problem}"))
    }

    fn reader(&mut self) -> &mut dyn BufRead {
        match &mut self.source {
            Source::Plain(file) => file,
            Source::Compressed(stream) => stream,
        }
    }

    fn read_exact(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.position += bytes.len() as u64;
        self.reader().read_exact(bytes).map_err(|error| self.damaged(error))
    }

    fn word(&mut self) -> Result<u32> {
        let mut bytes = [0; 4];
        self.read_exact(&mut bytes)?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    /// Reads the tag of an element whose data must end by `parent_end`.
    pub fn tag(&mut self, parent_end: u64) -> Result<Tag> {
        let first = self.word()?;
        // Data of up to four bytes shares its eight with a short tag.
        let tag = match u64::from(first >> 16) {
            0 => {
                let len = u64::from(self.word()?);
                Tag { kind: first, len, end: self.position + len.next_multiple_of(8) }
            }
            len @ 1..=4 => Tag { kind: first & 0xffff, len, end: self.position + 4 },
            _ => return Err(self.damaged("an element has no valid tag")),
        };
        if self.position + tag.len > parent_end {
            let found = parent_end.saturating_sub(self.position);
            return Err(self.damaged(format!("expected an element of {} bytes, found {found}", tag.len)));
        }
        Ok(Tag { end: tag.end.min(parent_end), ..tag })
    }

    /// The data of an element that is small by nature, such as a name.
    pub fn small_bytes(&mut self, tag: Tag) -> Result<Vec<u8>> {
        const LONGEST: u64 = 1 << 18;
        if tag.len > LONGEST {
            return Err(self.damaged(format!("a name or a list of sizes takes {} bytes, past the limit", tag.len)));
        }
        let mut bytes = vec![0; tag.len as usize];
        self.read_exact(&mut bytes)?;
        self.skip_to(tag.end)?;
        Ok(bytes)
    }

    pub fn small_numbers(&mut self, tag: Tag) -> Result<Vec<f64>> {
        let number = tag.number().ok_or_else(|| self.damaged(format!("data type {} holds no numbers", tag.kind)))?;
        let mut bytes = self.small_bytes(tag)?;
        if self.big_endian {
            bytes.chunks_exact_mut(number.group().0 as usize).for_each(<[u8]>::reverse);
        }
        let mut numbers = vec![0.0; number.count_in(tag.len) as usize];
        number.decode(&bytes, &mut numbers);
        Ok(numbers)
    }

    /// Passes over an element's data, and says where it can be read later.
    pub fn keep(&mut self, tag: Tag) -> Result<Bytes> {
        let mut bytes = Bytes::in_file(self.path, self.position);
        if matches!(self.source, Source::Compressed(_)) {
            let temporary = std::env::temp_dir();
            let file = match &self.unpacked.file {
                Some(file) => Arc::clone(file),
                None => {
                    Arc::clone(self.unpacked.file.insert(Arc::new(Mutex::new(tempfile::tempfile().at(&temporary)?))))
                }
            };
            bytes.offset = self.unpacked.len;
            let mut writer = file.lock().unwrap_or_else(PoisonError::into_inner);
            writer.seek(SeekFrom::Start(bytes.offset)).at(&temporary)?;
            self.unpack(tag.len, &mut *writer)?;
            drop(writer);
            bytes.unpacked = Some(file);
        }
        self.skip_to(tag.end)?;
        Ok(bytes)
    }

    pub fn skip_to(&mut self, position: u64) -> Result<()> {
        let len = position.saturating_sub(self.position);
        match &mut self.source {
            Source::Plain(file) => {
                self.position += len;
                file.seek_relative(len as i64).at(self.path)
            }
            Source::Compressed(_) => self.unpack(len, &mut io::sink()),
        }
    }

    fn unpack(&mut self, mut len: u64, out: &mut impl io::Write) -> Result<()> {
        self.position += len;
        self.unpacked.len += len;
        if self.unpacked.len > MAX_UNPACKED_BYTES {
            return Err(Error::input(
                self.path,
                format!("it unpacks to more than the limit of {} GB", MAX_UNPACKED_BYTES >> 30),
            ));
        }
        while len > 0 {
            let count = match self.reader().fill_buf() {
                Ok([]) => return Err(self.damaged("a compressed variable ends early")),
                Ok(bytes) => {
                    let bytes = &bytes[..len.min(bytes.len() as u64) as usize];
                    out.write_all(bytes).at(std::env::temp_dir())?;
                    bytes.len()
                }
                Err(error) => return Err(self.damaged(error)),
            };
            self.reader().consume(count);
            len -= count as u64;
        }
        Ok(())
    }

    /// Reaches the checksum at the end of a compressed variable, which alone shows damage to its numbers.
    pub fn finish(&mut self) -> Result<()> {
        const MOST_PADDING: u64 = 7;
        if matches!(self.source, Source::Compressed(_)) {
            let rest = io::copy(&mut self.reader().take(MOST_PADDING + 1), &mut io::sink());
            if rest.map_err(|error| self.damaged(error))? > MOST_PADDING {
                return Err(self.damaged("a compressed variable is longer than its tag says"));
            }
        }
        Ok(())
    }
}
