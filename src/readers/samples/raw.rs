//! Numbers that lie uncompressed in a file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Cursor, Number, Store};
use crate::error::AtPath;
use crate::{Error, Result};

/// Where the bytes are.
#[derive(Clone)]
pub(crate) struct Bytes {
    pub path: PathBuf,
    /// A temporary file that holds what was unpacked from `path`, and is read in its place.
    pub unpacked: Option<Arc<Mutex<File>>>,
    pub offset: u64,
}

impl Bytes {
    pub fn in_file(path: impl Into<PathBuf>, offset: u64) -> Self {
        Self { path: path.into(), unpacked: None, offset }
    }
}

#[derive(Clone)]
pub(crate) struct RawStore {
    pub bytes: Bytes,
    pub number: Number,
    pub big_endian: bool,
}

impl RawStore {
    fn read(&self, file: &mut File, first: u64, buffer: &mut Vec<u8>, out: &mut [f64]) -> Result<()> {
        let (group_bytes, group_len) = self.number.group();
        let skipped = (first % group_len) as usize;
        let groups = ((skipped + out.len()) as u64).div_ceil(group_len);
        buffer.resize((groups * group_bytes) as usize, 0);
        let found = fill(file, self.bytes.offset + first / group_len * group_bytes, buffer).at(&self.bytes.path)?;
        if self.number.count_in(found as u64) < (skipped + out.len()) as u64 {
            return Err(Error::input(&self.bytes.path, "the file became shorter while it was being read"));
        }
        if self.big_endian {
            buffer.chunks_exact_mut(group_bytes as usize).for_each(<[u8]>::reverse);
        }
        if group_len == 1 {
            self.number.decode(buffer, out);
        } else {
            let mut whole_groups = vec![0.0; (groups * group_len) as usize];
            self.number.decode(buffer, &mut whole_groups);
            out.copy_from_slice(&whole_groups[skipped..][..out.len()]);
        }
        Ok(())
    }
}

impl Store for RawStore {
    fn cursor(&self) -> Result<Cursor<'_>> {
        let mut buffer = Vec::new();
        if let Some(shared) = &self.bytes.unpacked {
            return Ok(Box::new(move |first, out| {
                self.read(&mut shared.lock().unwrap_or_else(PoisonError::into_inner), first, &mut buffer, out)
            }));
        }
        let mut file = crate::confinement::open(&self.bytes.path).at(&self.bytes.path)?;
        Ok(Box::new(move |first, out| self.read(&mut file, first, &mut buffer, out)))
    }
}

/// Reads from `offset` until `buffer` is full or the file ends, and gives the count.
fn fill(file: &mut File, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    file.seek(SeekFrom::Start(offset))?;
    let mut filled = 0;
    while filled < buffer.len() {
        match file.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}
