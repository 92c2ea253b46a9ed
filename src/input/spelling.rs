//! File names as the disk spells them. Windows and macOS ignore case, so users and their sheets do too.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use crate::readers::files::{file_name, folder_of, real_path};

/// A folder that changed more lately than this could change again without its time showing it.
const SETTLED: Duration = Duration::from_millis(50);
/// Some disks never update a folder's time.
const KEPT: Duration = Duration::from_secs(2);
const MOST_KEPT: usize = 256;

/// The names in a folder, under their lower case.
type Names = BTreeMap<String, Vec<String>>;

struct Listing {
    names: Arc<Names>,
    changed: SystemTime,
    read: SystemTime,
}

/// Each file of a folder asks about its neighbours, which must not list the folder each time.
static LISTINGS: Mutex<BTreeMap<PathBuf, Listing>> = Mutex::new(BTreeMap::new());

fn names_in(folder: &Path) -> Option<Arc<Names>> {
    crate::confinement::check(folder).ok()?;
    let (changed, now) = (folder.metadata().ok()?.modified().ok()?, SystemTime::now());
    let key = std::path::absolute(folder).ok()?;
    let mut listings = LISTINGS.lock().unwrap_or_else(PoisonError::into_inner);
    let holds = |kept: &&Listing| kept.changed == changed && now.duration_since(kept.read).is_ok_and(|age| age < KEPT);
    if let Some(kept) = listings.get(&key).filter(holds) {
        return Some(Arc::clone(&kept.names));
    }
    let mut names = Names::new();
    for name in std::fs::read_dir(folder).ok()?.flatten().filter_map(|entry| entry.file_name().into_string().ok()) {
        names.entry(name.to_lowercase()).or_default().push(name);
    }
    let names = Arc::new(names);
    if listings.len() == MOST_KEPT {
        listings.clear();
    }
    // A server's clock may be ahead of ours.
    if now.duration_since(changed).unwrap_or_else(|ahead| ahead.duration()) > SETTLED {
        listings.insert(key, Listing { names: Arc::clone(&names), changed, read: now });
    }
    Some(names)
}

/// The files and folders beside `path` whose names differ from its name at most in case.
pub(super) fn namesakes(path: &Path) -> Vec<PathBuf> {
    match names_in(folder_of(path)) {
        Some(names) => {
            let found = names.get(&file_name(path).to_lowercase()).into_iter().flatten();
            found.map(|name| path.with_file_name(name)).collect()
        }
        // A folder that cannot be listed may still give up its files.
        None => Vec::from_iter(path.exists().then(|| path.to_owned())),
    }
}

/// The one file or folder that `path` names if case is ignored, or of several the one that is spelled so.
pub(super) fn on_disk(path: &Path) -> Option<PathBuf> {
    let (folder, name) = (folder_of(path), path.file_name()?);
    let path = if folder.is_dir() { path.to_owned() } else { on_disk(folder)?.join(name) };
    match namesakes(&path)[..] {
        [ref only] => Some(only.clone()),
        _ => path.exists().then_some(path),
    }
}

/// What is the same for every way of naming a file.
pub(super) fn identity(path: &Path) -> PathBuf {
    real_path(&path.exists().then(|| on_disk(path)).flatten().unwrap_or_else(|| path.to_owned()))
}
