//! An open file. Every call into the HDF5 library passes through here, so that damage can give nothing but an error.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hdf5_reader::error::{Error as Fault, Result as Outcome};
use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, FileStorage, Hdf5File, OpenOptions, Storage, StorageBuffer};

use super::attributes::Attributes;
use crate::error::AtPath;
use crate::readers::files;
use crate::readers::limits::{self, MAX_ARRAYS, MAX_CHUNK_BYTES, MAX_HEADER_BYTES};
use crate::{Error, Result};

/// Unpacked chunks that are kept for the next read, which mostly starts where the last one ended.
const KEPT_CHUNKS: usize = 4;
/// Listing a group takes a few reads for each member.
const MOST_READS_IN_A_LISTING: usize = 4 * MAX_ARRAYS;

#[derive(Clone)]
pub(super) struct OpenFile {
    pub path: Arc<Path>,
    pub len: u64,
    file: Hdf5File,
    bytes: Arc<LimitedStorage>,
}

/// The library sets memory aside for what it reads, so the size and the number of its reads are what must be limited.
struct LimitedStorage {
    file: FileStorage,
    reads_left: AtomicUsize,
}

impl Storage for LimitedStorage {
    fn len(&self) -> u64 {
        self.file.len()
    }

    fn read_range(&self, offset: u64, len: usize) -> Outcome<StorageBuffer> {
        if self.reads_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err() {
            return Err(Fault::ResourceLimit(format!("a group has more than {MAX_ARRAYS} members")));
        }
        // Data that does not compress grows a little when it is packed.
        if len > MAX_CHUNK_BYTES + MAX_CHUNK_BYTES / 8 {
            return Err(Fault::ResourceLimit(format!("one of its parts takes {len} bytes")));
        }
        self.file.read_range(offset, len)
    }
}

impl OpenFile {
    pub fn new(path: &Path) -> Result<Self> {
        let (file, len) = files::open_regular(path)?;
        let file = FileStorage::from_file(file).map_err(std::io::Error::other).at(path)?;
        let bytes = Arc::new(LimitedStorage { file, reads_left: AtomicUsize::new(usize::MAX) });
        let options = OpenOptions::default()
            .with_chunk_cache_slots(KEPT_CHUNKS)
            .with_chunk_cache_bytes(MAX_CHUNK_BYTES)
            .with_max_chunk_bytes(MAX_CHUNK_BYTES)
            .with_max_read_bytes(MAX_HEADER_BYTES as usize)
            .with_max_object_header_bytes(MAX_HEADER_BYTES as usize);
        let file = guarded(path, || Hdf5File::from_storage_with_options(bytes.clone(), options))?;
        let expected = file.superblock().eof_address;
        if expected > len {
            return Err(Error::input(
                path,
                format!("the HDF5 file is truncated: expected {expected} bytes, found {len}"),
            ));
        }
        Ok(Self { path: path.into(), len, file, bytes })
    }

    pub fn call<T>(&self, call: impl FnOnce() -> Outcome<T>) -> Result<T> {
        guarded(&self.path, call)
    }

    pub fn root(&self) -> Result<Group> {
        self.call(|| self.file.root_group())
    }

    pub fn members(&self, group: &Group) -> Result<(Vec<Group>, Vec<Dataset>)> {
        self.bytes.reads_left.store(MOST_READS_IN_A_LISTING, Relaxed);
        let members = self.call(|| group.members());
        self.bytes.reads_left.store(usize::MAX, Relaxed);
        let (groups, sets) = members?;
        limits::check_count(&self.path, groups.len() + sets.len(), MAX_ARRAYS, "members in a group")?;
        Ok((groups, sets))
    }

    pub fn group_attributes(&self, group: &Group) -> Result<Attributes> {
        self.call(|| Ok(Attributes::of(&group.attributes()?)))
    }

    pub fn set_attributes(&self, set: &Dataset) -> Result<Attributes> {
        self.call(|| Ok(Attributes::of(&set.attributes())))
    }
}

fn guarded<T>(path: &Path, call: impl FnOnce() -> Outcome<T>) -> Result<T> {
    const VIRTUAL: u8 = 3;
    const LONGEST_CAUSE: usize = 160;
    let Ok(outcome) = catch_unwind(AssertUnwindSafe(call)) else {
        return Err(Error::input(path, "the HDF5 file is damaged: its parts do not fit together"));
    };
    outcome.map_err(|fault| {
        let mut cause = &fault;
        // The context is a path in the file, which may name the patient.
        while let Fault::Context { source, .. } = cause {
            cause = source;
        }
        let text: String = cause.to_string().chars().filter(|char| !char.is_control()).take(LONGEST_CAUSE).collect();
        let repack = "if the file is intact, h5repack can rewrite it with smaller chunks";
        let problem = match cause {
            Fault::InvalidMagic => "not an HDF5 file, or a truncated one: it has no signature".to_owned(),
            Fault::ResourceLimit(_) => format!("the HDF5 file is damaged or exceeds a limit ({text}); {repack}"),
            Fault::UnsupportedLayoutClass(VIRTUAL) => {
                "a virtual data set prevents its group from being read".to_owned()
            }
            Fault::UnsupportedFilter(_) => {
                format!("its compression is not supported ({text}); save it again with gzip")
            }
            _ => format!(
                "the HDF5 file is damaged or truncated, or uses a feature that is not supported: \
                 {text}"
            ),
        };
        Error::input(path, problem)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_the_library_becomes_an_error() {
        let outcome = guarded::<()>(Path::new("x.h5"), || std::panic::resume_unwind(Box::new(())));
        assert!(outcome.unwrap_err().to_string().starts_with("x.h5: the HDF5 file is damaged"));
    }
}
