//! Several recordings at once.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Error, Result};

/// `work` on every item, with the results in the items' order.
///
/// No more items are under way than there are threads. A plain parallel map would start further recordings while it
/// waits inside one, and hold them all in memory.
pub(crate) fn map_bounded<T: Sync, R: Send + Sync>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let results: Vec<OnceLock<R>> = items.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    rayon::scope(|scope| {
        for _ in 0..rayon::current_num_threads().min(items.len()) {
            scope.spawn(|_| {
                let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
                for index in indices.take_while(|&index| index < items.len()) {
                    results[index].get_or_init(|| work(&items[index]));
                }
            });
        }
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// Turns a fault of ours into an error, so that it costs one recording and not the cohort.
pub(crate) fn contain_fault<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let fault = |_| {
        Err(Error::Data("an internal error occurred in neorhythm on this recording; please report it as a bug".into()))
    };
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(fault)
}
