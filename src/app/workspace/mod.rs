//! The app: from a folder of recordings to a report, without a terminal. It runs the command's own arguments.
//!
//! The process works in the folder that the app was started on, and every path here counts from there.

mod command;
mod folders;
mod jobs;
mod memory;
mod page;
mod places;
mod reports;
mod results;
mod reviews;
mod routes;
mod runs;
mod sheets;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use command::{Flag, Program, Task};
pub(crate) use jobs::Watcher;
pub(super) use routes::router;

struct Workspace {
    program: Program,
    /// The folder that the app was started on, as its user would write it.
    root: PathBuf,
    /// The start of the addresses under which results are served.
    results_prefix: String,
    run: jobs::Slot,
    opening_review: jobs::Slot,
    /// The folders of results that the page has opened, by the secret in their address.
    served: Mutex<HashMap<String, reports::Served>>,
    /// The open reviews by the name in their address, the latest last.
    reviews: Mutex<Vec<(String, axum::Router)>>,
    /// Held from reading a sheet or a memory to replacing it.
    saving: Mutex<()>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
