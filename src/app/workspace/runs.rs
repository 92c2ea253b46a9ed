//! Starts what the page has chosen, and the two demonstrations.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::Workspace;
use super::command::{Choices, typed};
use super::memory::{Memory, Run};
use super::places::inside;
use crate::Result;

const DEMO: &str = "demo --out neorhythm-demo";
const PRACTICE: &str = "simulate --cohort compare --infants 12 --hours 0.5 --effect 2 --out neorhythm-practice";

#[derive(Deserialize)]
pub(super) struct Wish {
    folder: String,
    choices: Choices,
}

pub(super) fn command(site: &Arc<Workspace>, Wish { folder, choices }: Wish) -> Result<Value> {
    Ok(json!(typed(&choices.words(&folder, &site.program)?)))
}

pub(super) fn start(site: &Arc<Workspace>, Wish { folder, choices }: Wish) -> Result<Value> {
    let (words, path) = (choices.words(&folder, &site.program)?, inside(&folder, "")?);
    let result = choices.results_path();
    let about = json!({ "folder": folder, "result": result, "task": choices.task, "choices": choices });
    let own = Arc::clone(site);
    site.run.start(about, move |watcher| {
        let remember = |run: Option<Run>| {
            Memory::change(&own, &path, |memory| {
                _ = match run {
                    Some(run) => memory.runs.insert(result.clone(), run),
                    None => memory.runs.remove(&result),
                }
            })
        };
        let (earlier, mut run) =
            (Memory::of(&path).runs.remove(&result), Run { choices, started_s: 0.0, is_finished: false });
        run.started_s = remember(Some(run.clone()))?;
        match (own.program.run)(&words, watcher) {
            Ok(notes) => remember(Some(Run { is_finished: true, ..run })).map(|_| json!({ "notes": notes })),
            // A run that was refused has touched nothing, so the earlier results stand under their own choices.
            Err(error) if !watcher.has_begun() => remember(earlier).and(Err(error)),
            Err(error) => Err(error),
        }
    })
}

#[derive(Deserialize)]
pub(super) struct Demonstration {
    is_cohort: bool,
}

pub(super) fn demonstrate(site: &Arc<Workspace>, Demonstration { is_cohort }: Demonstration) -> Result<Value> {
    let words: Vec<String> = if is_cohort { PRACTICE } else { DEMO }.split(' ').map(String::from).collect();
    let about = json!({ "folder": words.last(), "result": "", "task": words[0], "command": typed(&words) });
    let run = site.program.run;
    site.run.start(about, move |watcher| Ok(json!({ "notes": run(&words, watcher)? })))
}
