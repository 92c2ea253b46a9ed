//! Calls into the library: without the GIL, on our own threads, with errors as exceptions.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use neorhythm::Error;
use pyo3::exceptions::{PyFileNotFoundError, PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pyo3::create_exception!(neorhythm, NeorhythmError, PyValueError, "An input, an argument or a setting cannot be used.");

/// Lets the thread that gets Ctrl-C stop the one that works.
#[pyclass(frozen)]
#[derive(Default)]
pub struct Progress(pub neorhythm::Progress);

#[pymethods]
impl Progress {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn cancel(&self) {
        self.0.cancel();
    }
}

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Io { source, .. } => std::io::Error::new(source.kind(), message).into(),
        Error::Input { path, .. } if is_missing(&path) => PyFileNotFoundError::new_err(message),
        Error::Cancelled => PyKeyboardInterrupt::new_err(()),
        _ => NeorhythmError::new_err(message),
    }
}

/// A name such as `<beats>` stands for data in memory.
fn is_missing(path: &Path) -> bool {
    !path.to_string_lossy().starts_with('<') && !path.exists() && !path.with_added_extension("hea").exists()
}

/// Runs `work` without the GIL, on `threads` threads or else on all cores.
pub fn call<T: Send>(
    py: Python,
    threads: Option<usize>,
    work: impl FnOnce() -> neorhythm::Result<T> + Send,
) -> PyResult<T> {
    let pool = threads.map_or_else(shared_pool, new_pool)?;
    py.detach(|| pool.install(work)).map_err(exception)
}

fn new_pool(threads: usize) -> PyResult<Arc<ThreadPool>> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map(Arc::new).map_err(|problem| PyRuntimeError::new_err(problem.to_string()))
}

/// A forked process inherits a pool without its threads and would wait on it for ever, so each process makes its own.
fn shared_pool() -> PyResult<Arc<ThreadPool>> {
    static POOLS: Mutex<Vec<(u32, Arc<ThreadPool>)>> = Mutex::new(Vec::new());
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = pools.last().filter(|(process, _)| *process == std::process::id()) {
        return Ok(Arc::clone(pool));
    }
    let pool = new_pool(0)?;
    pools.push((std::process::id(), Arc::clone(&pool)));
    Ok(pool)
}
