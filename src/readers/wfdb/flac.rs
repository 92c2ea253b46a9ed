//! Formats 508, 516 and 524: signal files that are FLAC streams.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use flac_codec::decode::{FlacSampleReader, Metadata};

use crate::error::AtPath;
use crate::readers::limits::MAX_UNPACKED_BYTES;
use crate::readers::samples::{Cursor, Store};
use crate::{Error, Result};

/// The signature, the first block's header and the stream information.
const PREAMBLE_LEN: usize = 42;
/// Numbers between two places at which decoding can start.
const CHECKPOINT_SPACING: u64 = 4096;

/// The channels' samples interleaved one by one. WFDB files have no seek table, so opening one builds an index.
pub(super) struct FlacStore {
    path: PathBuf,
    preamble: [u8; PREAMBLE_LEN],
    /// A FLAC frame's first number, and its offset in the file.
    checkpoints: Vec<(u64, u64)>,
    /// The numbers that come before the end or the first damage.
    pub len: u64,
}

struct Decoder {
    frames: FlacSampleReader<io::Chain<io::Cursor<[u8; PREAMBLE_LEN]>, Counted>>,
    /// The offset in the file of the next FLAC frame.
    offset: Arc<AtomicU64>,
    /// The index of the next number.
    index: u64,
}

struct Counted(BufReader<File>, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.store(self.1.load(Ordering::Relaxed) + count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl FlacStore {
    /// Indexes the file up to `wanted` numbers.
    pub fn open(path: &Path, channels: usize, wanted: u64) -> Result<Self> {
        let (preamble, first_frame) = read_preamble(&mut BufReader::new(crate::confinement::open(path).at(path)?))
            .map_err(|_| Error::input(path, "the header gives a FLAC format, but this is not a whole FLAC file"))?;
        let mut store = Self { path: path.to_owned(), preamble, checkpoints: vec![(0, first_frame)], len: 0 };
        let mut decoder = store.decoder_at(0)?;
        let found = usize::from(decoder.frames.channel_count());
        if found != channels {
            return Err(Error::input(path, format!("expected {channels} FLAC channels, found {found}")));
        }
        let mut last_checkpoint = 0;
        let mut ahead = BufReader::new(crate::confinement::open(path).at(path)?);
        // The decoder can panic on a damaged frame, which it reads before it tests the frame's checksum.
        while store.len < wanted && is_intact_frame(&mut ahead, decoder.offset.load(Ordering::Relaxed)).at(path)? {
            let decoded = catch_unwind(AssertUnwindSafe(|| decoder.frames.fill_buf().map(<[i32]>::len)));
            let Ok(Ok(count @ 1..)) = decoded else { break };
            decoder.frames.consume(count);
            store.len += count as u64;
            if store.len > MAX_UNPACKED_BYTES / size_of::<f64>() as u64 {
                return Err(Error::input(
                    path,
                    format!("it unpacks to more than the limit of {} GB", MAX_UNPACKED_BYTES >> 30),
                ));
            }
            if store.len - last_checkpoint >= CHECKPOINT_SPACING {
                last_checkpoint = store.len;
                store.checkpoints.push((store.len, decoder.offset.load(Ordering::Relaxed)));
            }
        }
        Ok(store)
    }

    fn checkpoint_before(&self, index: u64) -> (u64, u64) {
        self.checkpoints[self.checkpoints.partition_point(|&(first, _)| first <= index) - 1]
    }

    fn decoder_at(&self, index: u64) -> Result<Decoder> {
        let (index, offset) = self.checkpoint_before(index);
        let mut file = crate::confinement::open(&self.path).at(&self.path)?;
        file.seek(SeekFrom::Start(offset)).at(&self.path)?;
        let offset = Arc::new(AtomicU64::new(offset));
        let stream = io::Cursor::new(self.preamble).chain(Counted(BufReader::new(file), Arc::clone(&offset)));
        Ok(Decoder { frames: FlacSampleReader::new(stream).map_err(|error| self.damaged(error))?, offset, index })
    }

    fn read(&self, kept: &mut Option<Decoder>, first: u64, mut out: &mut [f64]) -> Result<()> {
        let within_reach = self.checkpoint_before(first).0..=first;
        let decoder = match kept.take().filter(|decoder| within_reach.contains(&decoder.index)) {
            Some(decoder) => kept.insert(decoder),
            None => kept.insert(self.decoder_at(first)?),
        };
        while !out.is_empty() {
            let numbers = decoder.frames.fill_buf().map_err(|error| self.damaged(error))?;
            if numbers.is_empty() {
                return Err(self.damaged("it ends early"));
            }
            let skipped = numbers.len().min(first.saturating_sub(decoder.index) as usize);
            let (filled, rest) = out.split_at_mut(out.len().min(numbers.len() - skipped));
            filled.iter_mut().zip(&numbers[skipped..]).for_each(|(sample, &number)| *sample = number.into());
            decoder.frames.consume(skipped + filled.len());
            decoder.index += (skipped + filled.len()) as u64;
            out = rest;
        }
        Ok(())
    }

    fn damaged(&self, problem: impl std::fmt::Display) -> Error {
        Error::input(&self.path, format!("the FLAC stream is damaged: {problem}"))
    }
}

impl Store for FlacStore {
    fn cursor(&self) -> Result<Cursor<'_>> {
        let mut decoder = None;
        Ok(Box::new(move |first, out| self.read(&mut decoder, first, out)))
    }
}

/// Whether the bytes from `offset` up to some frame's start, or to the end of the file, have a valid checksum.
fn is_intact_frame(file: &mut BufReader<File>, offset: u64) -> io::Result<bool> {
    /// Eight channels of 65,535 uncompressed samples fit in this.
    const LONGEST_FRAME: u64 = 4 << 20;
    let position = file.stream_position()?;
    file.seek_relative(offset as i64 - position as i64)?;
    let mut checksum = 0u16;
    let mut may_start_frame = false;
    for (index, byte) in file.take(LONGEST_FRAME).bytes().enumerate() {
        let byte = byte?;
        if may_start_frame && byte & 0xfe == 0xf8 {
            return Ok(true);
        }
        may_start_frame = index > 0 && checksum == 0 && byte == 0xff;
        // CRC-16 with the polynomial 0x8005, a byte at a time.
        let top = checksum >> 8 ^ u16::from(byte);
        let parity = if top.count_ones() % 2 == 1 { 0x8003 } else { 0 };
        checksum = checksum << 8 ^ top << 2 ^ top << 1 ^ parity;
    }
    Ok(checksum == 0)
}

/// Gives a preamble that can stand before any frame of the stream, and the offset of the first frame.
fn read_preamble(file: &mut BufReader<File>) -> io::Result<([u8; PREAMBLE_LEN], u64)> {
    const LAST_BLOCK: u8 = 0x80;
    let mut preamble = [0; PREAMBLE_LEN];
    file.read_exact(&mut preamble)?;
    if !matches!(preamble, [b'f', b'L', b'a', b'C', 0 | LAST_BLOCK, 0, 0, 34, ..]) {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut block = [preamble[4], 0, 0, 0];
    while block[0] & LAST_BLOCK == 0 {
        file.read_exact(&mut block)?;
        file.seek_relative(u32::from_be_bytes([0, block[1], block[2], block[3]]).into())?;
    }
    preamble[4] = LAST_BLOCK;
    // The 36-bit count of samples becomes "unknown".
    preamble[21] &= 0xf0;
    preamble[22..26].fill(0);
    Ok((preamble, file.stream_position()?))
}
