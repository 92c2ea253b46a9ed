//! Long work on a thread of its own, which the page watches and may cancel.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use serde::Serialize;
use serde_json::{Value, json};

use super::locked;
use crate::{Error, Outcome, Progress, Result};

/// What the work reports to.
#[derive(Default)]
pub(crate) struct Watcher {
    pub progress: Progress,
    state: Mutex<State>,
}

#[derive(Default, Serialize)]
struct State {
    recordings: usize,
    ended: usize,
    reused: usize,
    /// Recordings, each with the reason.
    failures: Vec<(String, String)>,
    end: Option<End>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum End {
    Finished(Value),
    Failed(String),
    Cancelled(bool),
}

impl Watcher {
    pub fn expect(&self, recordings: usize) {
        locked(&self.state).recordings = recordings;
    }

    /// Whether the plan was accepted, and the work on the recordings has started.
    pub(super) fn has_begun(&self) -> bool {
        locked(&self.state).recordings > 0
    }

    pub fn add(&self, outcome: &Outcome) {
        let mut state = locked(&self.state);
        state.ended += 1;
        state.reused += usize::from(outcome.reused);
        state.failures.extend(outcome.failure.clone().map(|failure| (outcome.recording.clone(), failure)));
    }
}

/// Holds one job at a time, and keeps the last one's end for a page that is opened later.
pub(super) struct Slot {
    threads: usize,
    /// With what the page needs to know about it.
    job: Mutex<Option<(Arc<Watcher>, Value)>>,
}

impl Slot {
    pub fn new(threads: usize) -> Self {
        Self { threads, job: Mutex::default() }
    }

    pub fn start(&self, about: Value, work: impl FnOnce(&Watcher) -> Result<Value> + Send + 'static) -> Result<Value> {
        let mut job = locked(&self.job);
        if job.as_ref().is_some_and(|(watcher, _)| locked(&watcher.state).end.is_none()) {
            return Err(Error::Usage("other work is under way; wait until it has ended, or cancel it".into()));
        }
        // A pool of its own, so that the page's small requests do not wait behind whole recordings.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool = pool.map_err(|problem| Error::Data(format!("the work could not be started: {problem}")))?;
        let watcher = Arc::<Watcher>::default();
        *job = Some((Arc::clone(&watcher), about));
        pool.spawn(move || {
            let end = match catch_unwind(AssertUnwindSafe(|| work(&watcher))) {
                Ok(Ok(value)) => End::Finished(value),
                Ok(Err(Error::Cancelled)) => End::Cancelled(true),
                Ok(Err(error)) => End::Failed(error.to_string()),
                Err(_) => End::Failed("neorhythm itself failed; please report this as a bug".into()),
            };
            locked(&watcher.state).end = Some(end);
        });
        drop(job);
        Ok(self.status())
    }

    pub fn status(&self) -> Value {
        json!(locked(&self.job).as_ref().map(|(watcher, about)| {
            json!({ "about": about, "fraction": watcher.progress.fraction(), "state": *locked(&watcher.state) })
        }))
    }

    /// The job ends at its next step.
    pub fn cancel(&self) -> Value {
        locked(&self.job).iter().for_each(|(watcher, _)| watcher.progress.cancel());
        self.status()
    }
}
