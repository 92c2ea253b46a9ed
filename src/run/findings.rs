//! What a study or a prediction concluded, written to a folder and handed to the caller.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::Settings;
use super::job::REPORT;
use super::store::folder::OutputFolder;
use super::store::record;
use super::workbook::{MOST_CELLS, Workbook};
use crate::input::{Member, privacy};
use crate::recording::{Note, Notes, Table};
use crate::studies::{Exclusion, StudyResult};
use crate::{Result, report};

pub(super) const MODEL: &str = "model.json";
/// What a study or a prediction writes beside its main table.
pub(super) const FILES: [&str; 6] = ["tests.csv", "effects.csv", "excluded.csv", MODEL, REPORT, record::FILE_NAME];

/// The results of [`study`](crate::study) or [`predict`](crate::predict).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// The answer in words, the most important first.
    pub statements: Vec<String>,
    /// Every table, under the name of its file without `.csv`.
    pub tables: Vec<(String, Table)>,
    /// What the reader should know before trusting the numbers.
    pub notes: Vec<Note>,
    /// The report that was written.
    pub report: PathBuf,
    /// The model that was saved, if one was.
    pub model: Option<PathBuf>,
    /// What [`report::outline`] gives.
    pub(crate) outline: String,
}

impl Findings {
    /// The table called `name`, such as `features`, `tests`, `excluded` or `predictions`.
    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables.iter().find(|(own, _)| own == name).map(|(_, table)| table)
    }
}

/// Writes the tables, the workbook, the model, the report and `run.json`, which gets the members of the object `run` too.
///
/// `named` are the paths that the user gave. The notes that are written lack the folders under them. `members`
/// bring the columns of the cohort sheet.
pub(super) fn write(
    mut result: StudyResult,
    settings: &Settings,
    run: Value,
    named: &[PathBuf],
    members: &[Member],
    out: &Path,
) -> Result<Findings> {
    let mut folder = OutputFolder::open(out)?;
    let mut notes = result.notes.clone();
    result.notes.0.iter_mut().for_each(|note| note.text = privacy::without_folders(&note.text, named));
    for (name, table) in &result.tables {
        folder.stage_table(&format!("{name}.csv"), table)?;
    }
    if let Some(model) = &result.model_json {
        folder.stage(MODEL, model)?;
    }
    folder.stage(REPORT, report::study(&result, &settings.to_toml())?)?;
    let study = run["study"].as_str().unwrap_or_default().to_owned();
    let text = record::of_findings(settings, settings.analysis.seed, &result.notes, run);
    mention_replaced(&out.join(record::FILE_NAME), &text, &mut notes);
    folder.stage(record::FILE_NAME, text)?;
    folder.discard_unstaged();
    let mut workbook = Workbook::new(members, MOST_CELLS);
    workbook.study = study;
    workbook.say("Analysis", result.title.clone());
    result.tables.iter().for_each(|(name, table)| workbook.add(name, table));
    workbook.add_notes(&result.notes);
    folder.stage_workbook(Some(&workbook.to_bytes()?), &mut notes)?;
    folder.commit(&mut notes)?;
    Ok(Findings {
        outline: report::outline(&result),
        statements: result.findings,
        tables: result.tables.into_iter().map(|(name, table)| (name.to_owned(), table)).collect(),
        notes: notes.0,
        report: out.join(REPORT),
        model: result.model_json.map(|_| out.join(MODEL)),
    })
}

/// Says so if the `run.json` at `path` is of another run than the one that `text` describes.
fn mention_replaced(path: &Path, text: &str, notes: &mut Notes) {
    let parsed = |text: &str| serde_json::from_str::<Value>(text).ok();
    let Some((earlier, now)) = std::fs::read_to_string(path).ok().and_then(|stored| parsed(&stored)).zip(parsed(text))
    else {
        return;
    };
    let sources = |run: &Value| {
        let recordings = run["recordings"].as_array().into_iter().flatten();
        recordings.map(|one| [one["inputs"].clone(), one["options"].clone()]).collect::<Vec<_>>()
    };
    let (is_warning, which) = match () {
        () if earlier["study"] != now["study"] => (true, "of another study"),
        () if sources(&earlier) != sources(&now) => {
            (true, "of other recordings, or of the same read with other options")
        }
        () if ["settings", "inputs", "model_hash"].iter().any(|key| earlier[key] != now[key]) => {
            (false, "made with other settings, or another sheet or model")
        }
        () => return,
    };
    notes.tell(
        is_warning,
        format!(
            "this run replaced the earlier results, which were {which}; pass a different --out to \
             keep both"
        ),
    );
}

pub(super) fn exclusion_table(exclusions: &[Exclusion]) -> Table {
    let mut table = Table::with_columns(["recording", "subject", "reason"]);
    for Exclusion { recording, subject, reason } in exclusions {
        table.push_cells([recording, subject, reason].map(|text| text.clone().into()));
    }
    table
}
