//! The results that a folder holds, whether the app or a command wrote them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::command::typed;
use super::folders::Place;
use super::memory::{Memory, Run};
use super::places::{changed_s, entries, inside, relative};
use super::{Workspace, reports};
use crate::input::{self, Member, RESULTS_LEDGER, periods, results_in};
use crate::readers::files::{extension, file_name, open_regular};
use crate::readers::limits::MAX_NESTING;
use crate::recording::Notes;
use crate::{Input, Result};

const REPORT: &str = "report.html";

#[derive(Default)]
struct Walk {
    results: Vec<PathBuf>,
    last_edit_s: f64,
}

impl Walk {
    fn enter(&mut self, folder: &Path, depth: usize) {
        if folder.join(RESULTS_LEDGER).exists() {
            self.results.push(folder.to_owned());
            if depth > 0 {
                return;
            }
        }
        for path in entries(folder).unwrap_or_default() {
            if file_name(&path).ends_with(".edits.json") {
                self.last_edit_s = self.last_edit_s.max(changed_s(&path).unwrap_or_default());
            } else if depth < MAX_NESTING && path.is_dir() && !path.is_symlink() {
                self.enter(&path, depth + 1);
            }
        }
    }
}

/// The latest first.
pub(super) fn list(site: &Arc<Workspace>, Place { folder, .. }: Place) -> Result<Value> {
    let (path, mut walk) = (inside(&folder, "")?, Walk::default());
    walk.enter(&path, 0);
    let runs = Memory::of(&path).runs;
    let begun = runs.keys().filter(|name| inside(&folder, name).is_ok_and(|out| out.is_dir()));
    let mut names: Vec<String> = walk.results.iter().map(|out| relative(out, &path)).collect();
    names.retain(|name| !main_table(&path.join(name)).is_empty());
    names.extend(begun.cloned());
    names.sort();
    names.dedup();
    let mut listed = Vec::new();
    for name in names {
        let (out, run) = (inside(&folder, &name)?, runs.get(&name));
        let time_s = changed_s(&out.join(RESULTS_LEDGER)).or_else(|| changed_s(&out)).unwrap_or_default();
        let is_outdated = match run {
            Some(Run { choices, started_s, .. }) => {
                let sheet_s = inside(&folder, &choices.sheet).ok().and_then(|sheet| changed_s(&sheet));
                walk.last_edit_s.max(sheet_s.unwrap_or_default()) > *started_s
            }
            None => walk.last_edit_s > time_s,
        };
        let words = run.and_then(|run| run.choices.words(&folder, &site.program).ok());
        listed.push(json!({
            "name": name,
            "time_s": time_s,
            "choices": run.map(|run| &run.choices),
            "command": words.map(|words| typed(&words)),
            "is_finished": run.is_none_or(|run| run.is_finished),
            "is_outdated": is_outdated,
            "has_report": out.join(REPORT).is_file(),
            "files": downloads(&out),
            "address": reports::address(site, &out)?,
        }));
    }
    listed.sort_by(|one, other| {
        other["time_s"].as_f64().unwrap_or(0.0).total_cmp(&one["time_s"].as_f64().unwrap_or(0.0))
    });
    Ok(listed.into())
}

/// Empty for the subfolder of one recording.
fn main_table(out: &Path) -> &'static str {
    let written = results_in(out);
    let tables = ["summary.csv", "features.csv", "predictions.csv", "tests.csv"];
    tables.into_iter().find(|table| written.contains(*table)).unwrap_or_default()
}

fn downloads(out: &Path) -> Vec<String> {
    let is_offered = |name: &String| ["csv", "xlsx", "json"].contains(&extension(Path::new(name)).as_str());
    results_in(out).into_iter().filter(|name| is_offered(name) && out.join(name).is_file()).collect()
}

#[derive(Deserialize)]
pub(super) struct Named {
    folder: String,
    result: String,
}

impl Named {
    /// The recordings of the sheet that these results were made from, or else those of the folder.
    pub fn members(&self) -> Result<Vec<Member>> {
        let memory = Memory::of(&inside(&self.folder, "")?);
        let sheet = memory.runs.get(&self.result).map(|run| run.choices.sheet.clone()).or(memory.sheet);
        let source = inside(&self.folder, &sheet.unwrap_or_default())?;
        Ok(periods::rows::merge(input::discover(&[source], &Input::default(), &mut Notes::default())?))
    }
}

/// Each recording of the results: whether it has a report and tables of its own, and whether it can be reviewed.
pub(super) fn recordings(_: &Arc<Workspace>, named: Named) -> Result<Value> {
    let out = inside(&named.folder, &named.result)?;
    let members: Vec<String> = named.members().unwrap_or_default().into_iter().map(|member| member.name).collect();
    let names = match open_regular(&out.join("summary.csv")) {
        Ok((summary, _)) => {
            let rows = csv::Reader::from_reader(summary).into_records().map_while(Result::ok);
            // An apostrophe keeps a spreadsheet from running a name as a formula.
            let plain =
                |name: &str| name.strip_prefix('\'').filter(|_| !out.join(name).exists()).unwrap_or(name).into();
            rows.filter_map(|row| row.get(0).map(plain)).collect()
        }
        Err(_) => members.clone(),
    };
    let describe = |name: &String| {
        let has_report = results_in(&out.join(name)).contains(REPORT);
        let files = downloads(&out.join(name));
        json!({ "name": name, "has_report": has_report, "files": files, "can_review": members.contains(name) })
    };
    Ok(names.iter().map(describe).collect())
}
