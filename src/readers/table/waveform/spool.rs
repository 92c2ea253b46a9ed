//! Samples kept in an anonymous temporary file, for formats that cannot be read at random.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::AtPath;
use crate::recording::SampleSource;
use crate::{Error, Result};

const BLOCK_BYTES: usize = 1 << 20;
const VALUE_BYTES: usize = size_of::<f64>();

/// Takes rows and stores them in blocks, column after column, so that one signal reads back in long runs.
pub(crate) struct SpoolWriter {
    file: File,
    columns: usize,
    block_rows: usize,
    block: Vec<u8>,
    rows: u64,
}

impl SpoolWriter {
    pub fn new(columns: usize) -> Result<Self> {
        let block_rows = (BLOCK_BYTES / VALUE_BYTES / columns.max(1)).max(1);
        let file = tempfile::tempfile().map_err(no_room)?;
        Ok(Self { file, columns, block_rows, block: vec![0; block_rows * columns * VALUE_BYTES], rows: 0 })
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Adds one value to each column.
    pub fn push(&mut self, row: &[f64]) -> Result<()> {
        let place = (self.rows % self.block_rows as u64) as usize;
        for (column, value) in row.iter().enumerate() {
            let start = (column * self.block_rows + place) * VALUE_BYTES;
            self.block[start..start + VALUE_BYTES].copy_from_slice(&value.to_le_bytes());
        }
        self.rows += 1;
        if place + 1 == self.block_rows {
            self.file.write_all(&self.block).map_err(no_room)?;
        }
        Ok(())
    }

    /// A source for each column. The file vanishes with the last of them.
    pub fn finish(mut self) -> Result<Vec<Arc<dyn SampleSource>>> {
        if !self.rows.is_multiple_of(self.block_rows as u64) {
            self.file.write_all(&self.block).map_err(no_room)?;
        }
        let spool = Arc::new(Spool { file: Mutex::new(self.file), columns: self.columns, block_rows: self.block_rows });
        let source = |column| Arc::new(SpoolColumn { spool: Arc::clone(&spool), column }) as Arc<dyn SampleSource>;
        Ok((0..self.columns).map(source).collect())
    }
}

fn no_room(error: std::io::Error) -> Error {
    let advice = format!(
        "cannot store samples here ({error}); set TMPDIR to a folder with room for 8 bytes per \
         sample"
    );
    Error::io(std::env::temp_dir(), std::io::Error::new(error.kind(), advice))
}

struct Spool {
    file: Mutex<File>,
    columns: usize,
    block_rows: usize,
}

struct SpoolColumn {
    spool: Arc<Spool>,
    column: usize,
}

impl SampleSource for SpoolColumn {
    fn read(&self, mut first: u64, mut out: &mut [f64]) -> Result<()> {
        let block_rows = self.spool.block_rows as u64;
        let mut bytes = Vec::new();
        while !out.is_empty() {
            let (block, place) = (first / block_rows, first % block_rows);
            let (run, rest) = out.split_at_mut(out.len().min((block_rows - place) as usize));
            let start = (block * self.spool.columns as u64 + self.column as u64) * block_rows + place;
            bytes.resize(run.len() * VALUE_BYTES, 0);
            {
                let mut file = self.spool.file.lock().unwrap_or_else(PoisonError::into_inner);
                let sought = file.seek(SeekFrom::Start(start * VALUE_BYTES as u64));
                sought.and_then(|_| file.read_exact(&mut bytes)).at(std::env::temp_dir())?;
            }
            run.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, bytes)| *value = f64::from_le_bytes(*bytes));
            first += run.len() as u64;
            out = rest;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_read_across_blocks_gives_its_own_column() {
        let mut writer = SpoolWriter::new(3).unwrap();
        (0..100_000).map(f64::from).try_for_each(|row| writer.push(&[row, -row, 0.5])).unwrap();
        let mut out = vec![0.0; 99_000];
        writer.finish().unwrap()[1].read(1000, &mut out).unwrap();
        assert!(out.iter().zip(1000..).all(|(&value, row)| value == -f64::from(row)));
    }
}
